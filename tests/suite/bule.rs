//! Bule programs: random ones against a naive evaluator, the standard library, and the original's command line.

use std::collections::BTreeSet;

use fastrand::Rng;
use soq::{Format, Input};

use crate::common::*;
use crate::oracles::meaning::{COMPARISONS, compares};
use crate::oracles::seeds::check;

const RANGE: i64 = 4;

/// A variable, by its number, plus an offset; or with no variable, the offset alone.
#[derive(Clone, Copy)]
struct Term(Option<usize>, i64);

enum Condition {
    Atom(bool, usize, [Term; 2]),
    Compare(&'static str, [Term; 2]),
}

type Database = BTreeSet<(usize, [i64; 2])>;

impl Term {
    fn random(rng: &mut Rng) -> Term {
        if rng.u8(..6) == 0 {
            Term(None, rng.i64(..).rem_euclid(RANGE))
        } else {
            Term(Some(rng.usize(..3)), i64::from(rng.u8(..5) == 0))
        }
    }

    fn text(self) -> String {
        self.0.map_or(self.1.to_string(), |var| format!("{}{}", ["X", "Y", "Z"][var], ["", "+1"][self.1 as usize]))
    }

    fn value(self, values: [i64; 3]) -> i64 {
        self.0.map_or(0, |var| values[var]) + self.1
    }
}

/// Conditions on predicates below `positive`, and negated ones below `negative`; and their text in random order.
fn guard(rng: &mut Rng, positive: usize, negative: usize) -> (Vec<Condition>, String) {
    let mut texts: Vec<String> = ["d[X]", "d[Y]", "d[Z]"].map(str::to_owned).to_vec();
    let condition = |_| {
        let terms = [Term::random(rng), Term::random(rng)];
        let [a, b] = terms.map(Term::text);
        let condition = match rng.u8(..5) {
            0 => Condition::Compare(COMPARISONS[rng.usize(..6)], terms),
            1 => Condition::Atom(false, rng.usize(..negative), terms),
            _ => Condition::Atom(true, rng.usize(..positive), terms),
        };
        texts.push(match condition {
            Condition::Compare(operator, _) => format!("{a} {} {b}", if operator == "=" { "==" } else { operator }),
            Condition::Atom(sign, predicate, _) => format!("{}p{predicate}[{a},{b}]", if sign { "" } else { "~" }),
        });
        condition
    };
    let conditions = (0..1 + positive % 3).map(condition).collect();
    rng.shuffle(&mut texts);
    (conditions, texts.join(", "))
}

fn matches(conditions: &[Condition], database: &Database) -> Vec<[i64; 3]> {
    let holds = |condition: &Condition, values| match *condition {
        Condition::Atom(sign, predicate, terms) => {
            database.contains(&(predicate, terms.map(|t| t.value(values)))) == sign
        }
        Condition::Compare(operator, [a, b]) => {
            compares(operator, a.value(values) <= b.value(values), a.value(values) >= b.value(values))
        }
    };
    let all = (0..RANGE.pow(3)).map(|at| [at / RANGE / RANGE, at / RANGE % RANGE, at % RANGE]);
    all.filter(|&values| conditions.iter().all(|condition| holds(condition, values))).collect()
}

#[test]
fn random_stratified_programs_agree_with_a_naive_evaluator() {
    check(1000, |rng, size| {
        let mut database: Database =
            (0..12).map(|_| (rng.usize(..2), [rng.i64(0..RANGE), rng.i64(0..RANGE)])).collect();
        let mut lines: Vec<String> = database.iter().map(|(p, [a, b])| format!("#ground p{p}[{a},{b}].")).collect();
        lines.push(format!("#ground d[0..{}]. #exists[0] v(0..{RANGE},f(0..{RANGE})).", RANGE - 1));
        // A stratum has two predicates, which may read each other.
        for first in (2..=2 * size).step_by(2) {
            let mut rules = Vec::new();
            for head in (0..5).map(|rule| first + rule % 2) {
                let (readable, terms) = (first + rng.usize(..3), [Term::random(rng), Term::random(rng)]);
                let (conditions, text) = guard(rng, readable, first);
                lines.push(format!("{text} :: #ground p{head}[{},{}].", terms[0].text(), terms[1].text()));
                rules.push((head, terms, conditions));
            }
            let mut before = 0;
            while std::mem::replace(&mut before, database.len()) < database.len() {
                for (head, terms, conditions) in &rules {
                    database.extend(
                        matches(conditions, &database)
                            .into_iter()
                            .map(|values| (*head, terms.map(|t| t.value(values)))),
                    );
                }
            }
        }
        let ((conditions, text), last) = (guard(rng, 2 * size + 2, 2 * size), 2 * size + 1);
        lines.push(format!("{text} :: v(X,f(Y)) -> p{last}[Z,W] : v(W,f(Z))."));
        let clause = |[x, y, z]: [i64; 3]| {
            let heads = database
                .iter()
                .filter(|fact| fact.0 == last && fact.1[0] == z)
                .map(|fact| format!("v({},f({z}))", fact.1[1]));
            heads.chain([format!("~v({x},f({y}))")]).collect::<BTreeSet<_>>()
        };
        rng.shuffle(&mut lines);
        let (program, expected) =
            (lines.join("\n"), matches(&conditions, &database).into_iter().map(clause).collect::<BTreeSet<_>>());
        let problem = load("random.bul", &program);
        let output = export(&problem.ground(Default::default()).unwrap(), Format::Bule);
        let clauses = output.lines().filter(|line| !line.starts_with(['#', '%']));
        let found: BTreeSet<BTreeSet<_>> =
            clauses.map(|line| line.trim_end_matches('.').split(" | ").map(str::to_owned).collect()).collect();
        assert_eq!(found, expected, "{program}");
        let facts: BTreeSet<String> = problem.facts().into_iter().filter(|fact| fact.starts_with('p')).collect();
        assert_eq!(facts, database.iter().map(|(p, [a, b])| format!("p{p}[{a},{b}]")).collect(), "{program}");
    });
}

#[test]
fn each_cardinality_encoding_has_a_binomial_number_of_models() {
    let binomial = |n: i64, k: i64| (0..k).fold(1, |product, at| product * (n - at) / (at + 1));
    for (n, encoding) in (0..=7).flat_map(|n| ["counter", "total", "adder"].map(|encoding| (n, encoding))) {
        for (k, (name, operator)) in
            (-1..=n + 1).flat_map(|k| [("leq", "<="), ("geq", ">="), ("eq", "=")].map(|c| (k, c)))
        {
            let program = format!(
                "#ground cardinality_var[c,1..{n}], cardinality_constraint[c,{name},{k},{encoding}].\n#exists[0] var(1..{n})."
            );
            let expected: i64 = (0..=n).filter(|&j| compares(operator, j <= k, j >= k)).map(|j| binomial(n, j)).sum();
            let formula = ground_input(Input::new().text("c.bul", &program).file("std/bule/cardinality"));
            assert_eq!(all_models(&formula).len() as i64, expected, "{program}");
        }
    }
}

#[test]
fn both_reachability_encodings_agree_with_breadth_first_search() {
    check(80, |rng, size| {
        let (fluents, length) = (size.min(3), rng.usize(..=11));
        let (mut facts, states) = (String::new(), 1u32 << fluents);
        let mut mask = |rng: &mut Rng, name: &str, action: &str, within: u32| {
            let mask = rng.u32(..states) & within;
            facts.extend((0..fluents).filter(|f| mask >> f & 1 == 1).map(|f| format!("{name}({action}{f}).\n")));
            mask
        };
        let (initial, goal) = (mask(rng, "initial", "", !0), mask(rng, "goal", "", !0));
        let action = |a: usize| {
            let (needs, adds) = (mask(rng, "needs", &format!("{a},"), !0), mask(rng, "adds", &format!("{a},"), !0));
            [needs, mask(rng, "forbids", &format!("{a},"), !needs), adds, mask(rng, "deletes", &format!("{a},"), !adds)]
        };
        let actions: Vec<[u32; 4]> = (0..6).map(action).collect();
        let step = |layer: BTreeSet<u32>, _| {
            let after = |s: u32| {
                actions.iter().filter(move |a| s & a[0] == a[0] && s & a[1] == 0).map(move |a| s & !a[3] | a[2])
            };
            layer.into_iter().flat_map(after).collect()
        };
        let expected = (0..length).fold(BTreeSet::from([initial]), step).iter().any(|state| state & goal == goal);
        for encoding in ["direct", "binary"] {
            let setup = format!(
                "#ground fluent[0..{}], action[0..5], reach_length[plan,{length}], reach_choose[plan,{encoding}].",
                fluents - 1
            );
            let input = Input::new().file(project("examples/bule/strips.bul")).file("std/bule/reachability");
            assert_eq!(
                is_true(&ground_input(input.text("s.bul", &setup).text("f.lp", &facts))),
                expected,
                "{setup}\n{facts}"
            );
        }
    });
}

#[test]
fn index_and_log_follow_their_interface() {
    let input =
        Input::new().text("p.bul", "#ground index_input[i,7], index_input[i,b], index_input[i,a], log_input[l,6].");
    let problem = input.file("std/bule/index").file("std/bule/log").load(&Default::default()).unwrap();
    problem.ground(Default::default()).unwrap();
    let mut facts = problem.facts();
    facts.sort();
    insta::assert_snapshot!(facts.join("\n"));
}

#[test]
#[cfg(unix)]
fn started_under_the_name_bule_it_takes_the_original_flags() {
    let folder =
        Folder::with(&[("e.bul", "#exists[0] a, b.\na | b."), ("a.bul", "#forall[0] a.\n#exists[1] b.\na | b, ~b.")]);
    std::os::unix::fs::symlink(SOQ, folder.path("bule")).unwrap();
    let all = folder.shell("./bule e.bul --solve --models 0").exits(0);
    assert_eq!((all.out.as_str(), all.err.matches("Model").count()), ("SAT\n", 3));
    assert_eq!(folder.shell("./bule a.bul --mode solve").out, "INVALID\n");
    assert!(folder.shell("./bule e.bul --output qdimacs").out.ends_with("e 1 2 0\n1 2 0\n"));
}

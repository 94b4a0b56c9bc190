//! Inductive definitions over the data.

use super::*;

/// Whether a rule derives `path(x, y)`, given `path`, `e` and `f`.
type Derives = fn(Holds<'_>, Holds<'_>, Holds<'_>, i64, i64) -> bool;

const RULES: [(&str, Derives); 17] = [
    ("x = y", |_, _, _, x, y| x == y),
    ("(exists z :: V : path(x, z) & e(z, y))", |p, e, _, x, y| some(|z| p(x, z) && e(z, y))),
    ("(exists z :: V : path(x, z) & f(y, z))", |p, _, f, x, y| some(|z| p(x, z) && f(y, z))),
    ("(exists z :: V : f(x, z) & path(z, y))", |p, _, f, x, y| some(|z| f(x, z) && p(z, y))),
    ("(exists z :: V : e(x, z) & (z = y | path(z, y)))", |p, e, _, x, y| some(|z| e(x, z) && (z == y || p(z, y)))),
    ("(exists z :: V : path(x, z) & path(z, y))", |p, _, _, x, y| some(|z| p(x, z) && p(z, y))),
    ("(exists z :: V : path(z, y) & z > 0 & path(x, z))", |p, _, _, x, y| some(|z| p(z, y) && z > 0 && p(x, z))),
    ("(exists a, b :: V : path(x, a) & f(a, b) & path(b, y))", |p, _, f, x, y| {
        some(|a| p(x, a) && some(|b| f(a, b) && p(b, y)))
    }),
    ("(exists z :: V : path(z + 1, y) & path(x, z))", |p, _, _, x, y| some(|z| p(z + 1, y) && p(x, z))),
    ("(path(x, 1) & path(2, y))", |p, _, _, x, y| p(x, 1) && p(2, y)),
    ("(exists z :: V : path(x, z) & path(z + x, y))", |p, _, _, x, y| some(|z| p(x, z) && p(z + x, y))),
    ("(exists z :: V : path(x, z + y) & path(z, y))", |p, _, _, x, y| some(|z| p(x, z + y) && p(z, y))),
    ("path(y, x)", |p, _, _, x, y| p(y, x)),
    ("path(x + 2, y)", |p, _, _, x, y| p(x + 2, y)),
    ("(exists z :: V : path(x, z) & f(z, y) & x < y)", |p, _, f, x, y| some(|z| p(x, z) && f(z, y) && x < y)),
    ("(exists z :: V : path(z, x) & path(z, y) & f(x, z))", |p, _, f, x, y| some(|z| p(z, x) && p(z, y) && f(x, z))),
    ("(f(x, y) & forall z :: V : e(y, z) => path(x, z))", |p, e, f, x, y| f(x, y) && !some(|z| e(y, z) && !p(x, z))),
];

/// Ways to ask for a part of `path`, each with the pairs that it is about.
type Asked = fn(i64, i64) -> bool;
const QUESTIONS: [(&str, Asked); 7] = [
    ("forall y :: V : t(1, y) <=> path(1, y)", |x, _| x == 1),
    ("forall x :: V : t(x, 2) <=> path(x, 2)", |_, y| y == 2),
    ("(t(0, 3) <=> path(0, 3)) & ~path(3 + 4, 3)", |x, y| (x, y) == (0, 3)),
    ("forall x in {0; 4}, y :: V : t(x, y) <=> path(x, y)", |x, _| x == 0 || x == 4),
    ("forall x, y :: V where y > 4 : (path(x, y) => t(x, y)) & (t(x, y) => path(x, y))", |_, y| y > 4),
    ("forall x :: V where x < 0 : count{y :: V : path(x, y) & ~t(x, y) | t(x, y) & ~path(x, y)} = 0", |x, _| x < 0),
    ("forall x, y :: V where x > 9 : t(x, y) <=> path(x, y)", |_, _| false),
];

#[test]
fn a_closure_that_is_asked_at_a_few_values_has_the_tuples_of_the_whole() {
    reaching(&[Technique::SlicedInduction, Technique::FactoredInduction, Technique::FactoredBridge], || {
        check(1500, |rng, size| {
            let (e, f) = (some_pairs(3 * size, rng), some_pairs(2 * size, rng));
            let rules: Vec<_> = (0..rng.usize(1..=3)).map(|_| RULES[rng.usize(..RULES.len())]).collect();
            let mut path = e.clone();
            loop {
                let [in_path, in_e, in_f] = [&path, &e, &f].map(|pairs| move |x: i64, y: i64| pairs.contains(&(x, y)));
                let derived =
                    all_pairs().filter(|&(x, y)| rules.iter().any(|rule| rule.1(&in_path, &in_e, &in_f, x, y)));
                let next = &path | &derived.collect();
                if std::mem::replace(&mut path, next) == path {
                    break;
                }
            }
            let questions: Vec<_> = (0..rng.usize(1..=2)).map(|_| QUESTIONS[rng.usize(..QUESTIONS.len())]).collect();
            let asked: Pairs =
                all_pairs().filter(|&(x, y)| questions.iter().any(|question| question.1(x, y))).collect();
            let text = format!(
                "e, f, asked :: (V, V)\ne = {}\nf = {}\nasked = {}\ninductive path(x, y :: V) := e(x, y) | {}.\nt <= asked.\n{}",
                spell(&e),
                spell(&f),
                spell(&asked),
                rules.iter().map(|rule| rule.0).collect::<Vec<_>>().join(" | "),
                questions.iter().map(|question| format!("{}.\n", question.0)).collect::<String>(),
            );
            assert_defines(&text, &(&path & &asked), rng);
        })
    });
}

/// One of several definitions that call each other.
struct Member {
    /// Its two types go from these up to `HIGH`.
    lows: [i64; 2],
    /// Each is one of `RULES`, with the member that it calls in place of `path`.
    rules: Vec<(&'static str, Derives, usize)>,
}

impl Member {
    fn new(next: usize, count: usize, rng: &mut Rng) -> Member {
        // Most rules take a step before their call, or nearly no group could be factored.
        let is_step_before = |text: &str| text.contains("(x, z) & ") && !text.contains("path(x, z)");
        let rule = |callee: usize, rng: &mut Rng| {
            let is_any = rng.u8(..4) == 0;
            let choices: Vec<_> = RULES.iter().filter(|(text, _)| is_any || is_step_before(text)).collect();
            let (text, derives) = *choices[rng.usize(..choices.len())];
            (text, derives, callee)
        };
        let mut rules = vec![rule(next, rng)];
        if rng.bool() {
            rules.push(rule(rng.usize(..count), rng));
        }
        Member { lows: [(); 2].map(|()| if rng.u8(..3) == 0 { 0 } else { LOW }), rules }
    }

    /// Even members start from `e`, and odd ones from `f`.
    fn text(&self, number: usize) -> String {
        let [first, second] = self.lows.map(|low| if low == LOW { "V" } else { "Natural" });
        let rules: Vec<_> =
            self.rules.iter().map(|(text, _, callee)| text.replace("path", &format!("p{callee}"))).collect();
        let base = ["e", "f"][number % 2];
        format!("inductive p{number}(x :: {first}, y :: {second}) := {base}(x, y) | {}.\n", rules.join(" | "))
    }
}

#[test]
fn definitions_that_call_each_other_have_their_tuples_where_they_are_asked() {
    reaching(&[Technique::FactoredGroup], || {
        check(1500, |rng, size| {
            let (e, f, count) = (some_pairs(4 * size, rng), some_pairs(4 * size, rng), rng.usize(2..=3));
            let members: Vec<_> = (0..count).map(|number| Member::new((number + 1) % count, count, rng)).collect();
            let mut tuples = vec![Pairs::new(); count];
            loop {
                let [in_e, in_f] = [&e, &f].map(|pairs| move |x: i64, y: i64| pairs.contains(&(x, y)));
                let derived = |(number, Member { lows, rules }): (usize, &Member)| {
                    let follows = |x, y| {
                        rules.iter().any(|&(_, derives, callee)| {
                            derives(&|a, b| tuples[callee].contains(&(a, b)), &in_e, &in_f, x, y)
                        })
                    };
                    let typed = all_pairs().filter(|&(x, y)| x >= lows[0] && y >= lows[1]);
                    typed.filter(|&(x, y)| [in_e, in_f][number % 2](x, y) || follows(x, y)).collect()
                };
                let next: Vec<Pairs> = members.iter().enumerate().map(derived).collect();
                if std::mem::replace(&mut tuples, next) == tuples {
                    break;
                }
            }
            let (chosen, (question, is_asked)) = (rng.usize(..count), QUESTIONS[rng.usize(..QUESTIONS.len())]);
            let asked: Pairs = all_pairs().filter(|&(x, y)| is_asked(x, y)).collect();
            let text = format!(
                "type Natural = {{0..{HIGH}}}\ne, f, asked :: (V, V)\ne = {}\nf = {}\nasked = {}\n{}t <= asked.\n{}.",
                spell(&e),
                spell(&f),
                spell(&asked),
                members.iter().enumerate().map(|(number, member)| member.text(number)).collect::<String>(),
                question.replace("path", &format!("p{chosen}")),
            );
            assert_defines(&text, &(&tuples[chosen] & &asked), rng);
        })
    });
}

/// A random formula over `e`, `f` and the unary `p`, which is monotone in that. It is a chain of definitions, so that
/// no two of its quantifiers are merged. Its variables are the first of `v0`, `v1` and so on.
enum Nested {
    Edge { is_in_e: bool, is_negated: bool, ends: [usize; 2] },
    Recursion(usize),
    Junction { is_and: bool, parts: Vec<Nested> },
    Quantified { is_forall: bool, body: Box<Nested> },
}

impl Nested {
    fn new(variables: usize, depth: usize, rng: &mut Rng) -> Nested {
        if depth == 0 {
            return Nested::Recursion(variables - 1);
        }
        let (is_forall, newest) = (rng.u8(..3) > 0, variables);
        let mut parts = vec![Nested::new(variables + 1, depth - 1, rng)];
        for _ in 0..rng.usize(1..=2) {
            let mut ends = [rng.usize(..variables), newest];
            rng.shuffle(&mut ends);
            parts.push(Nested::Edge { is_in_e: rng.bool(), is_negated: is_forall, ends });
        }
        if rng.u8(..4) == 0 {
            parts.push(Nested::new(variables + 1, rng.usize(..depth), rng));
        }
        Nested::Quantified { is_forall, body: Box::new(Nested::Junction { is_and: !is_forall, parts }) }
    }

    fn text(&self, variables: usize, definitions: &mut Vec<String>) -> String {
        match self {
            Nested::Edge { is_in_e, is_negated, ends: [from, to] } => {
                format!("{}{}(v{from}, v{to})", if *is_negated { "~" } else { "" }, if *is_in_e { "e" } else { "f" })
            }
            Nested::Recursion(variable) => format!("p(v{variable})"),
            Nested::Junction { is_and, parts } => {
                let parts: Vec<String> = parts.iter().map(|part| part.text(variables, definitions)).collect();
                parts.join(if *is_and { " & " } else { " | " })
            }
            Nested::Quantified { is_forall, body } => {
                let (word, body) =
                    (if *is_forall { "forall" } else { "exists" }, body.text(variables + 1, definitions));
                let name = format!("d{}", definitions.len());
                let outer = (0..variables).map(|number| format!("v{number}")).collect::<Vec<_>>().join(", ");
                definitions.push(format!("define {name}({outer} :: V) := {word} v{variables} :: V : {body}.\n"));
                format!("{name}({outer})")
            }
        }
    }

    fn holds(&self, values: &[i64], graphs: &Graphs, p: &BTreeSet<i64>) -> bool {
        match self {
            Nested::Edge { is_in_e, is_negated, ends: [from, to] } => {
                (if *is_in_e { &graphs.e } else { &graphs.f }).contains(&(values[*from], values[*to])) != *is_negated
            }
            Nested::Recursion(variable) => p.contains(&values[*variable]),
            Nested::Junction { is_and: true, parts } => parts.iter().all(|part| part.holds(values, graphs, p)),
            Nested::Junction { parts, .. } => parts.iter().any(|part| part.holds(values, graphs, p)),
            Nested::Quantified { is_forall, body } => {
                some(|value| body.holds(&[values, &[value]].concat(), graphs, p) != *is_forall) != *is_forall
            }
        }
    }
}

#[test]
fn recursion_under_nested_quantifiers_derives_what_loops_do() {
    reaching(&[Technique::RenamedBinder], || {
        check(1500, |rng, _| {
            let graphs = Graphs { e: some_pairs(rng.usize(40..150), rng), f: some_pairs(rng.usize(10..40), rng) };
            let body = Nested::new(1, rng.usize(2..=3), rng);
            let mut p = BTreeSet::from([1]);
            while let Some(new) = (LOW..=HIGH).find(|x| !p.contains(x) && body.holds(&[*x], &graphs, &p)) {
                p.insert(new);
            }
            let mut definitions = Vec::new();
            let call = body.text(1, &mut definitions);
            let text = format!(
                "e, f :: (V, V)\ne = {}\nf = {}\n{}inductive p(v0 :: V) := v0 = 1 | {call}.\n\
                 forall x, y :: V : t(x, y) <=> x = y & p(x).",
                spell(&graphs.e),
                spell(&graphs.f),
                definitions.concat(),
            );
            assert_defines(&text, &p.iter().map(|&x| (x, x)).collect(), rng);
        })
    });
}

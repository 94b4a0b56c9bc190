//! Reads each printed step of `trace`, and holds it to the rule that it names.

use soq::System;

use crate::common::*;
use crate::oracles::formula::RandomFormula;
use crate::oracles::seeds::check;

/// A literal, or 0 for `⊥`, and the quantifier that marks it as a decision.
type Entry = (i32, Option<char>);

#[derive(Clone, Debug, Default, PartialEq)]
struct State {
    control: String,
    record: Vec<Entry>,
    stack: Vec<Vec<Entry>>,
}

/// A formula over the variables that occur in it.
struct Rules {
    blocks: Vec<(bool, Vec<i32>)>,
    clauses: Vec<Vec<i32>>,
}

/// Each prime adds 100, for the copies that expansion makes.
fn literal(word: &str) -> i32 {
    let var = word
        .trim_matches(['~', '\'', '{', '}'])
        .parse::<i32>()
        .map_or(0, |var| var + 100 * word.matches('\'').count() as i32);
    if word.contains('~') { -var } else { var }
}

fn record(text: &str) -> Vec<Entry> {
    let entry =
        |word: &str| (literal(word.split('^').next().unwrap()), word.chars().last().filter(|_| word.contains('^')));
    text.split(' ').filter(|word| *word != "∅").map(entry).collect()
}

fn state(text: &str) -> State {
    let (control, rest) = text.split_once('(').unwrap_or(("", text));
    let mut parts = rest.split(" ; ");
    let (own, stack, level) = (parts.next().unwrap(), parts.next().unwrap_or(""), parts.next().unwrap_or("0"));
    State {
        control: control.to_owned(),
        record: record(own),
        stack: stack.split(" :: ").take(level.parse().unwrap()).map(record).collect(),
    }
}

impl Rules {
    fn new(blocks: Vec<(bool, Vec<i32>)>, mut clauses: Vec<Vec<i32>>) -> Rules {
        clauses.retain(|clause| clause.iter().all(|lit| !clause.contains(&-lit)));
        let vars = blocks.iter().flat_map(|(player, vars)| vars.iter().map(|&var| (*player, var)));
        let vars: Vec<_> = vars.filter(|(_, var)| clauses.iter().flatten().any(|lit| lit.abs() == *var)).collect();
        Rules {
            blocks: vars.chunk_by(|a, b| a.0 == b.0).map(|b| (b[0].0, b.iter().map(|v| v.1).collect())).collect(),
            clauses,
        }
    }

    fn level(&self, lit: i32) -> usize {
        self.blocks.iter().position(|block| block.1.contains(&lit.abs())).unwrap()
    }

    fn exists_at(&self, level: usize) -> bool {
        self.blocks.get(level).is_none_or(|block| block.0)
    }

    fn allows(&self, rule: &str, from: &State, to: &State) -> bool {
        let all: Vec<i32> = from.stack.iter().flatten().chain(&from.record).map(|entry| entry.0).collect();
        let (is_consistent, level) = (all.iter().all(|lit| !all.contains(&-lit)), from.stack.len());
        let (is_free, exists) =
            (|lit: i32| !all.contains(&lit) && !all.contains(&-lit), |lit| self.exists_at(self.level(lit)));
        let open = || self.clauses.iter().filter(|clause| clause.iter().all(|lit| !all.contains(lit)));
        let is_pure = |lit: i32| is_free(lit) && open().all(|clause| !clause.contains(&-lit));
        let is_done =
            |levels: usize| self.blocks.iter().take(levels).flat_map(|block| &block.1).all(|&var| !is_free(var));
        let is_model = is_consistent && is_done(usize::MAX) && open().count() == 0;
        let becomes = |control: &str, record: &[Entry], stack: &[Vec<Entry>]| {
            to.control == control && to.record == record && to.stack == stack
        };
        let last = |kind: char| from.record.iter().rposition(|entry| entry.1 == Some(kind));
        let flips = |kind| {
            last(kind).is_some_and(|at| {
                becomes("", &[&from.record[..at], &[(-from.record[at].0, None)]].concat(), &from.stack)
            })
        };
        let (lit, mark) = to.record.last().copied().unwrap_or_default();
        let appends = is_consistent && becomes("", &[&from.record[..], &[(lit, mark)]].concat(), &from.stack);
        let (outer, rest) = from.stack.split_last().map_or((&[][..], &[][..]), |(outer, rest)| (outer, rest));
        let (retries, has_choice) =
            (becomes("", &[outer, &[(0, None)]].concat(), rest), outer.iter().any(|entry| entry.1.is_some()));
        let is_end = |name: &str| to.control == name;
        match (from.control.as_str(), rule) {
            ("", "Unit") if lit == 0 => {
                appends && open().any(|clause| clause.iter().all(|&l| !exists(l) && !is_free(l)))
            }
            ("", "Unit") => {
                let is_lost = |&other: &i32| {
                    other == lit || all.contains(&-other) || !exists(other) && self.level(other) > self.level(lit)
                };
                appends
                    && mark.is_none()
                    && exists(lit)
                    && open().any(|clause| clause.contains(&lit) && clause.iter().all(is_lost))
            }
            ("", "Monotone1") => appends && mark.is_none() && exists(lit) && is_pure(lit),
            ("", "Monotone2") => appends && mark.is_none() && !exists(lit) && is_pure(-lit),
            ("", "Decide") => {
                let is_marked = mark
                    == Some(if exists(lit) || self.level(lit) == level && mark == Some('∃') { '∃' } else { '∀' });
                appends && is_marked && is_free(lit) && is_done(self.level(lit))
            }
            ("", "Backtrack∃") => !is_consistent && flips('∃'),
            ("", "Backtrack∀") => is_model && flips('∀'),
            ("", "Backtrack") => !is_consistent && flips('∃') && (self.exists_at(level) || all.last() == Some(&0)),
            ("", "Fail") if is_end("Unsat") => !is_consistent && last('∃').is_none(),
            ("", "Succeed") if is_end("Valid") => is_model && last('∀').is_none(),
            ("", "Fail") => {
                !is_consistent
                    && (last('∃').is_none() || !self.exists_at(level))
                    && becomes("Failure", &from.record, &from.stack)
            }
            ("", "Succeed") => is_consistent && is_done(level + 1) && becomes("Cont", &from.record, &from.stack),
            ("Cont", "Continue") => becomes("", &[], &[&from.stack[..], std::slice::from_ref(&from.record)].concat()),
            ("Cont", "FullAssign") => is_model && becomes("Success", &from.record, &from.stack),
            ("Failure", "Failure∀") => !self.exists_at(level) && retries,
            ("Failure", "Failure∃") => self.exists_at(level) && becomes("Failure", outer, rest),
            ("Success", "Success∀") => !self.exists_at(level) && becomes("Success", outer, rest),
            ("Success", "Success∃") => self.exists_at(level) && has_choice && retries,
            ("Success", "Success∃'") => self.exists_at(level) && !has_choice && becomes("Success", outer, rest),
            ("Failure", "FailureFinal") => level == 0 && is_end("Unsat"),
            ("Success", "SuccessFinal") => level == 0 && is_end("Valid"),
            _ => false,
        }
    }

    /// The formula that an `Expand` line prints. Up to the names of copies, it must be both halves of this one.
    fn expanded(&self, text: &str) -> Rules {
        let (var, clauses) = text.split_once(" :").map(|(var, clauses)| (literal(var), clauses.trim())).unwrap();
        assert!(
            !self.exists_at(self.level(var))
                && self.blocks[self.level(var) + 1..].iter().all(|block| block.0 || block.1.is_empty())
        );
        let clause = |text: &str| text.split(' ').map(literal).filter(|&lit| lit != 0).collect::<Vec<i32>>();
        let clauses: Vec<Vec<i32>> = clauses.split_terminator('}').map(clause).collect();
        let shapes = |clauses: &[Vec<i32>]| {
            let shape = |clause: &Vec<i32>| {
                clause
                    .iter()
                    .filter(|lit| lit.abs() != var)
                    .map(|lit| lit % 100)
                    .collect::<std::collections::BTreeSet<_>>()
            };
            clauses.iter().map(shape).collect::<std::collections::BTreeSet<_>>()
        };
        assert!(clauses.iter().flatten().all(|lit| lit.abs() != var) && shapes(&clauses) == shapes(&self.clauses));
        let mut blocks: Vec<_> =
            self.blocks.iter().map(|b| (b.0, b.1.iter().copied().filter(|&v| v != var).collect())).collect();
        // Each later variable has a copy, under the first name that is free.
        let mut copies: Vec<i32> = Vec::new();
        for &later in self.blocks[self.level(var) + 1..].iter().flat_map(|block| &block.1) {
            let is_free =
                |name: &i32| !copies.contains(name) && self.blocks.iter().all(|block| !block.1.contains(name));
            copies.extend((later..).step_by(100).find(is_free));
        }
        blocks.push((true, copies));
        Rules { blocks, clauses }
    }
}

fn check_traces(formula: &RandomFormula) {
    let (name, text) = formula.file();
    for system in [System::Single, System::Layered, System::Expansion] {
        let (mut bytes, mut rules, mut from) =
            (Vec::new(), Rules::new(formula.blocks(), formula.clauses.clone()), State::default());
        let truth = ground(name, &text).trace(system, false, &mut bytes).unwrap();
        let printed = String::from_utf8(bytes).unwrap();
        for (rule, to) in printed.lines().map(|line| line.split_once(" ⟹ ").unwrap()) {
            if rule.trim() == "Expand" {
                rules = rules.expanded(to);
                continue;
            }
            if system == System::Expansion {
                assert!(rules.blocks.iter().all(|block| block.0 || block.1.is_empty()));
                rules.blocks = vec![(true, rules.blocks.into_iter().flat_map(|block| block.1).collect())];
            }
            let to = if ["Valid", "Unsat"].contains(&to) {
                State { control: to.to_owned(), ..State::default() }
            } else {
                state(to)
            };
            assert!(rules.allows(rule.trim(), &from, &to), "{rule} from {from:?} to {to:?}\n{text}{printed}");
            from = to;
        }
        assert_eq!((truth, from.control == "Valid"), (formula.truth_after(&[]), truth), "{text}{printed}");
    }
}

#[test]
fn each_step_on_the_examples_of_brochenin_and_maratea_follows_its_rule() {
    let clauses = vec![vec![-1, -2, 3], vec![-2, -3], vec![3, 4], vec![1, -2, -4], vec![2, 3, -4]];
    check_traces(&RandomFormula { is_existential: vec![true, false, true, true], gates: Vec::new(), clauses });
    check_traces(&RandomFormula {
        is_existential: vec![true; 3],
        gates: Vec::new(),
        clauses: vec![vec![1, 2], vec![-1, 3]],
    });
}

#[test]
fn each_step_on_random_formulas_follows_its_rule() {
    check(1000, |rng, size| check_traces(&RandomFormula::clausal(rng, 2 * size)));
}

#[test]
fn traces_speak_of_source_atoms() {
    let folder = Folder::with(&[(
        "t.bul",
        "#exists[0] a. #forall[1] d. #exists[2] b, c.\n~a | ~d | b, ~d | ~b, b | c, a | ~d | ~c, d | b | ~c.",
    )]);
    insta::assert_snapshot!(
        ["", "--system layered", "--system expansion", "--format dot"]
            .map(|flags| folder.soq(&format!("trace t.bul {flags}")).out)
            .join("\n")
    );
}

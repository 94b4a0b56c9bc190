//! Joins and fixpoints over the data, against loops.

mod aggregates;
mod comparisons;
mod compound_terms;
mod comprehensions;
mod recursion;

use std::collections::BTreeSet;
use std::rc::Rc;

use fastrand::Rng;
use soq::{Element, Interpretation, Technique};

use crate::common::*;
use crate::oracles::meaning::{COMPARISONS, arithmetic, compares};
use crate::oracles::seeds::check;

const LOW: i64 = -3;
const HIGH: i64 = 6;

type Pairs = BTreeSet<(i64, i64)>;
type Holds<'h> = &'h dyn Fn(i64, i64) -> bool;

fn some(holds: impl Fn(i64) -> bool) -> bool {
    (LOW..=HIGH).any(holds)
}

fn all_pairs() -> impl Iterator<Item = (i64, i64)> {
    (LOW..=HIGH).flat_map(|x| (LOW..=HIGH).map(move |y| (x, y)))
}

fn some_pairs(count: usize, rng: &mut Rng) -> Pairs {
    (0..count).map(|_| (rng.i64(LOW..=HIGH), rng.i64(LOW..=HIGH))).collect()
}

fn spell(pairs: &Pairs) -> String {
    format!("{{{}}}", pairs.iter().map(|(x, y)| format!("{x},{y}")).collect::<Vec<_>>().join("; "))
}

/// `text` must have one model, in which `t` is `expected`.
#[track_caller]
fn assert_defines(text: &str, expected: &Pairs, rng: &mut Rng) {
    let text = format!("type V = {{{LOW}..{HIGH}}}\nt :: (V, V)\n{text}");
    let (problem, tuning) = load_tuned(&text, rng);
    let mut ground = soq::GroundOptions::default();
    ground.bounds = rng.bool();
    let found = models(&problem.ground(ground).unwrap(), &options(soq::Engine::Auto, 2));
    let expected = Interpretation::Relation(expected.iter().map(|&(x, y)| vec![Element::from(x), y.into()]).collect());
    assert!(
        found.iter().map(|model| model.get("t")).eq([Some(&expected)]),
        "{text}\n{tuning:?}\n{found:?}\n{expected}"
    );
}

/// Text with its value for each `x` and `y`.
#[derive(Clone)]
struct Term(String, Rc<dyn Fn(i64, i64) -> Option<i64>>);

/// Two sparse relations `e` and `f`.
struct Graphs {
    e: Pairs,
    f: Pairs,
}

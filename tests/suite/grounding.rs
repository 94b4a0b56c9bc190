//! Encodings and joins at sizes that the random specifications do not reach.

use std::collections::BTreeSet;

use soq::{Element, Format, GroundOptions, InductiveEncoding, Interpretation};

use crate::common::*;
use crate::oracles::meaning::{COMPARISONS, arithmetic, compares};
use crate::oracles::seeds::check;

fn rows(tuples: impl IntoIterator<Item = (usize, usize)>) -> String {
    tuples.into_iter().map(|(a, b)| format!("{a},{b}")).collect::<Vec<_>>().join("; ")
}

/// Grounds with no bounds, so that the circuit has to find what `facts` force.
fn holds_under(declarations: &str, facts: &str, claim: &str, inductive: InductiveEncoding) -> bool {
    let mut options = GroundOptions::default();
    (options.bounds, options.inductive) = (false, inductive);
    let can_hold =
        |claim: &str| is_true(&load("t.soq", &format!("{declarations}\n{facts}.\n{claim}.")).ground(options).unwrap());
    let holds = can_hold(claim);
    assert_ne!(holds, can_hold(&format!("~({claim})")), "{declarations}\n{facts}\n{claim}");
    holds
}

#[test]
fn totalizers_sorting_networks_and_adders_count_right() {
    check(60, |rng, size| {
        let (n, weighted) = ([9, 40, 150, 1300][size - 1], rng.bool());
        let chosen: Vec<usize> = (1..=n).filter(|_| rng.bool()).collect();
        let total: i64 = chosen.iter().map(|&x| if weighted { x as i64 % 7 - 2 } else { 1 }).sum();
        let (bound, operator) = (total + rng.i64(-1..=1), COMPARISONS[rng.usize(..6)]);
        let term = if weighted { "sum{x in p : x mod 7 - 2}" } else { "count{x :: T : p(x)}" };
        let facts = format!("p <= {chosen:?} & p >= {chosen:?}").replace('[', "{").replace(']', "}");
        let holds = holds_under(
            &format!("type T = {{1..{n}}}\np :: (T)"),
            &facts,
            &format!("{term} {operator} {bound}"),
            Default::default(),
        );
        assert_eq!(holds, compares(operator, total <= bound, total >= bound));
    });
}

#[test]
fn arithmetic_on_large_ranges_is_exact() {
    check(100, |rng, size| {
        let (range, operator) = ([20, 300, 5000, 1_000_000][size - 1], ["+", "-", "*", "/", "mod"][rng.usize(..5)]);
        let (x, y, slip) = (rng.i64(-range..=range), rng.i64(-range..=range) / rng.i64(1..50), rng.i64(-1..=1));
        let (result, declarations) = (arithmetic(operator, x, y), format!("type T = {{-{range}..{range}}}\nx, y :: T"));
        let claim = format!("x {operator} y = {}", result.unwrap_or(0) + slip);
        let holds = holds_under(&declarations, &format!("x = {x} & y = {y}"), &claim, Default::default());
        assert_eq!(holds, result.is_some() && slip == 0, "{x} {y} {claim}");
    });
}

#[test]
fn the_graph_library_agrees_with_a_closure_under_both_encodings() {
    check(60, |rng, size| {
        let n = 2 * size + 1;
        let edges: BTreeSet<(usize, usize)> =
            (0..rng.usize(..2 * n)).map(|_| (rng.usize(..n), rng.usize(..n))).collect();
        let closure = |mut paths: BTreeSet<(usize, usize)>| {
            for (via, from, to) in (0..n * n * n).map(|at| (at / n / n, at / n % n, at % n)) {
                paths.extend((paths.contains(&(from, via)) && paths.contains(&(via, to))).then_some((from, to)));
            }
            paths
        };
        let (paths, undirected) =
            (closure(edges.clone()), closure(edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).collect()));
        let declarations = format!("include \"std/graphs\"\ntype Node = {{0..{}}}\ne :: (Node, Node)", n - 1);
        for (claim, expected) in [
            ("reachable(e, 0, 1)", paths.contains(&(0, 1))),
            ("acyclic(e)", (0..n).all(|x| !paths.contains(&(x, x)))),
            ("connected(e)", undirected.len() == n * n),
            ("strongly_connected(e)", paths.len() == n * n),
        ] {
            let encoding = [InductiveEncoding::Unrolled, InductiveEncoding::Ranked][rng.usize(..2)];
            let facts = format!("{{{0}}} <= e & e <= {{{0}}}", rows(edges.clone()));
            assert_eq!(holds_under(&declarations, &facts, claim, encoding), expected, "{claim} {edges:?}");
        }
    });
}

#[test]
fn joins_find_what_loops_find() {
    type Loop = fn(&dyn Fn(i64, i64) -> bool, i64, i64, i64) -> bool;
    let patterns: [(&str, Loop); 6] = [
        ("e(x, y) & e(y, z) & e(x, z)", |e, x, y, z| e(x, y) && e(y, z) && e(x, z)),
        ("e(y, x) & e(z, x) & y < z", |e, x, y, z| e(y, x) && e(z, x) && y < z),
        ("(e(x, y) | e(y, x)) & (z = x + y | 2 * z = x - y)", |e, x, y, z| {
            (e(x, y) || e(y, x)) && (z == x + y || 2 * z == x - y)
        }),
        ("e(x + 1, y) & ~e(y, z) & abs(z - x) <= 1", |e, x, y, z| e(x + 1, y) && !e(y, z) && (z - x).abs() <= 1),
        ("e(x, y) & e(x, z) | e(y, x) & e(z, x)", |e, x, y, z| e(x, y) && e(x, z) || e(y, x) && e(z, x)),
        ("e(z, z) & e(z, y) & exists w :: V : e(w, x) & e(w, y)", |e, x, y, z| {
            e(z, z) && e(z, y) && (0..30).any(|w| e(w, x) && e(w, y))
        }),
    ];
    check(60, |rng, size| {
        let edges: BTreeSet<(usize, usize)> =
            (0..size * size * 30).map(|_| (rng.usize(..30), rng.usize(..30))).collect();
        let (pattern, holds) = patterns[rng.usize(..6)];
        let text = format!(
            "type V = {{0..29}}\ne :: (V, V)\ne = {{{}}}\nt :: (V, V, V)\nforall x, y, z :: V : t(x, y, z) <=> {pattern}.",
            rows(edges.clone())
        );
        let has = |a: i64, b: i64| edges.contains(&(a as usize, b as usize));
        let triples = (0..27_000).map(|at| [at / 900, at / 30 % 30, at % 30]).filter(|&[x, y, z]| holds(&has, x, y, z));
        let expected = Interpretation::Relation(triples.map(|row| row.map(Element::from).to_vec()).collect());
        assert!(
            all_models(&ground("t.soq", &text)).iter().map(|model| model.get("t")).eq([Some(&expected)]),
            "{pattern}"
        );
    });
}

#[test]
fn bounds_reach_through_an_inclusion_into_a_quantifier() {
    let size = |n: usize| {
        let matches = |s: &str| {
            format!("(forall x, y :: V : {s}(x, y) => e(x, y)) & forall x, y, z :: V : {s}(x, y) & {s}(x, z) => y = z")
        };
        let edges = rows((1..n).flat_map(|x| [(x, x + 1), (x, x * 7 % n + 1)]));
        let text = format!(
            "type V = {{1..{n}}}\ne, m :: (V, V)\ne = {{{edges}}}\n{}.\n~exists more :: (V, V) : m < more & {}.",
            matches("m"),
            matches("more")
        );
        export(&ground("t.soq", &text), Format::Qdimacs).lines().count()
    };
    assert!(size(10_000) < 11 * size(1000));
}

#[test]
fn pairs_are_ordered_only_where_the_sentence_is_symmetric() {
    let count = |sentence: &str| all_models(&ground("t.soq", &format!("type T = {{c; a; b}}\n{sentence}."))).len();
    assert_eq!(count("f :: (T) -> T\nforall x, y :: T : x != y => f(x) != f(y)"), 6);
    assert_eq!(count("m :: (T, T)\nforall x, y, z :: T : m(x, y) & m(x, z) | m(y, x) & m(z, x) => y = z"), 34);
    assert_eq!(count("p :: (T)\nexists x, y :: T : x != y & p(x) & p(y)"), 4);
    assert_eq!(count("p :: (T)\nexists x, y :: T : x != y & p(x) & ~p(y)"), 6);
    assert_eq!(count("p :: (T)\nforall x, y :: T : p(x) & ~p(y) => x = y"), 2);
    assert_eq!(count("f :: (T) -> T\nforall x, y :: T : x = y | f(x) <= f(y)"), 3);
}

#[test]
fn a_false_guard_ends_a_recursion_that_is_asserted() {
    for guard in ["k > 0", "positive(k)", "(forall x :: T : x <= k)"] {
        let text = format!(
            "type T = {{1}}\np :: ()\ndefine positive(k :: Int) := k > 0.\ndefine d(k :: Int) := {guard} & d(k - 1).\n"
        );
        assert!(!is_true(&ground("t.soq", &format!("{text}d(3).\nd(2)."))));
        assert_eq!(all_models(&ground("t.soq", &format!("{text}p | d(3)."))).len(), 1);
    }
}

#[test]
fn savitch_grows_with_the_logarithm_of_the_path() {
    let size = |depth: &str| {
        let input = soq::Input::new().file(project("examples/savitch.soq")).file(project("examples/data/hanoi.lp"));
        export(&ground_input(input.constant("depth", depth)), Format::Qdimacs).lines().count()
    };
    assert!(size("20") < 3 * size("10"));
}

#[test]
fn a_clause_longer_than_any_buffer_is_written_whole() {
    let text = "type V = {1..50000}\np :: (V)\nexists x :: V : p(x).\nforall x :: V : x < 3000 => ~p(x) | ~p(x + 1).";
    let written = export(&ground("t.soq", text), Format::Qdimacs);
    let clauses = written.lines().filter(|line| !line.starts_with(['c', 'p', 'e']));
    let clauses: Vec<Vec<i32>> =
        clauses.map(|line| line.split(' ').map(|word| word.parse().unwrap()).collect()).collect();
    assert_eq!(clauses.len(), 3000);
    assert_eq!(clauses[0], Vec::from_iter((1..=50_000).chain([0])));
    assert!((1..).zip(&clauses[1..]).all(|(x, clause)| *clause == [-x, -x - 1, 0]));
}

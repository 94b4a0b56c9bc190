//! Joins and fixpoints over the data, against loops.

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

/// A full table `g`, and the tables `h` and `w` with an `else`.
struct Tables {
    g: Vec<i64>,
    h: Pairs,
    w: Pairs,
}

impl Tables {
    fn text(&self) -> String {
        let rows = |rows: Vec<String>| rows.join("; ");
        format!(
            "g, h :: (V) -> V\nw :: (V, V) -> V\ne :: (V, V)\ng = {{{}}}\nh = {{{}}} else 1\nw = {{{}}} else 0\ne = {}\n",
            rows((LOW..).zip(&self.g).map(|(x, y)| format!("{x} -> {y}")).collect()),
            rows((LOW..=HIGH).filter_map(|x| Some(format!("{x} -> {}", self.listed(x)?))).collect()),
            rows(self.w.iter().map(|(x, y)| format!("{x},{y} -> {}", (x + y).rem_euclid(4))).collect()),
            spell(&self.w),
        )
    }

    fn listed(&self, x: i64) -> Option<i64> {
        self.h.iter().find(|row| row.0 == x).map(|row| row.1)
    }
}

fn term(depth: usize, tables: &Rc<Tables>, rng: &mut Rng) -> Term {
    if depth == 0 {
        let constant = rng.i64(-1..=4);
        return match rng.u8(..5) {
            0 | 1 => Term("x".into(), Rc::new(|x, _| Some(x))),
            2 | 3 => Term("y".into(), Rc::new(|_, y| Some(y))),
            _ => Term(format!("({constant})"), Rc::new(move |_, _| Some(constant))),
        };
    }
    let [Term(a, left), Term(b, right)] = [depth - 1, rng.usize(..depth)].map(|depth| term(depth, tables, rng));
    let (own, modulus) = (tables.clone(), rng.i64(1..=5));
    let within = |value: Option<i64>| value.filter(|value| (LOW..=HIGH).contains(value));
    match rng.u8(..13) {
        0 => Term(format!("g({a})"), Rc::new(move |x, y| Some(own.g[(within(left(x, y))? - LOW) as usize]))),
        1 => Term(format!("h({a})"), Rc::new(move |x, y| Some(own.listed(within(left(x, y))?).unwrap_or(1)))),
        2 => Term(
            format!("w({a}, {b})"),
            Rc::new(move |x, y| {
                let (a, b) = (within(left(x, y))?, within(right(x, y))?);
                Some(if own.w.contains(&(a, b)) { (a + b).rem_euclid(4) } else { 0 })
            }),
        ),
        3 => Term(format!("abs({a})"), Rc::new(move |x, y| Some(left(x, y)?.abs()))),
        4 => Term(format!("(abs({a}) + abs({b}))"), Rc::new(move |x, y| Some(left(x, y)?.abs() + right(x, y)?.abs()))),
        5 => Term(format!("({a} * {a})"), Rc::new(move |x, y| Some(left(x, y)?.pow(2)))),
        6 | 7 => Term(
            format!("(({a} - {b}) mod {modulus})"),
            Rc::new(move |x, y| Some((left(x, y)? - right(x, y)?).rem_euclid(modulus))),
        ),
        8 => Term(
            format!("sum{{z :: V where e({a}, z) : w(z, {b}) * 2}}"),
            Rc::new(move |x, y| {
                let next = own.w.iter().filter(|row| Some(row.0) == left(x, y)).map(|row| row.1);
                let weight =
                    |z: i64| right(x, y).filter(|&b| own.w.contains(&(z, b))).map(|b| (z + b).rem_euclid(4) * 2);
                Some(next.filter_map(weight).sum())
            }),
        ),
        _ => {
            let operator = ["+", "-", "-", "-", "*", "/", "mod"][rng.usize(..7)];
            Term(format!("({a} {operator} {b})"), Rc::new(move |x, y| arithmetic(operator, left(x, y)?, right(x, y)?)))
        }
    }
}

/// A comparison or its negation, with the pairs that satisfy it.
fn literal(size: usize, tables: &Rc<Tables>, rng: &mut Rng) -> (String, Pairs) {
    let [Term(a, left), Term(b, right)] = [size.div_ceil(2), rng.usize(..2)].map(|depth| term(depth, tables, rng));
    let (operator, is_negated) = (COMPARISONS[rng.usize(..6).min(rng.usize(..12))], rng.bool());
    let holds = |&(x, y): &(i64, i64)| {
        left(x, y).zip(right(x, y)).is_some_and(|(a, b)| compares(operator, a <= b, a >= b)) != is_negated
    };
    (format!("{}({a} {operator} {b})", if is_negated { "~" } else { "" }), all_pairs().filter(holds).collect())
}

#[test]
fn comparisons_are_solved_for_the_pairs_that_satisfy_them() {
    let techniques = [
        Technique::RestatedComparison,
        Technique::InvertedTerm,
        Technique::SolvedCongruence,
        Technique::PrunedWalk,
        Technique::SumAsGuard,
    ];
    reaching(&techniques, || {
        check(4000, |rng, size| {
            let g = (LOW..=HIGH).map(|_| rng.i64(LOW..=HIGH)).collect();
            let tables = Rc::new(Tables { g, h: some_pairs(4, rng), w: some_pairs(20, rng) });
            let (mut condition, mut expected) = literal(size, &tables, rng);
            if rng.bool() {
                let (other, pairs) = literal(size, &tables, rng);
                (condition, expected) = match rng.bool() {
                    true => (format!("{condition} & {other}"), &expected & &pairs),
                    false => (format!("({condition} | {other})"), &expected | &pairs),
                };
            }
            // In the second form, each join runs with `x` bound.
            let sentences = match rng.bool() {
                true => {
                    format!("forall x, y :: V : {condition} => t(x, y).\nforall x, y :: V : t(x, y) => {condition}.")
                }
                false => format!(
                    "forall x :: V : count{{y :: V : {condition} & ~t(x, y)}} + count{{y :: V : ~({condition}) & t(x, y)}} = 0."
                ),
            };
            assert_defines(&(tables.text() + &sentences), &expected, rng);
        })
    });
}

#[test]
fn membership_of_a_term_over_tables_selects_the_pairs_that_loops_find() {
    reaching(&[Technique::RowsAsGuard], || {
        check(1500, |rng, size| {
            let g = (LOW..=HIGH).map(|_| rng.i64(LOW..=HIGH)).collect();
            let tables = Rc::new(Tables { g, h: some_pairs(4, rng), w: some_pairs(20, rng) });
            let [Term(a, left), Term(b, right)] = [(); 2].map(|()| term(rng.usize(..size.min(2)), &tables, rng));
            let (shift, members) = (rng.i64(0..=1), BTreeSet::from([rng.i64(0..=4), rng.i64(0..=4)]));
            let is_member = |&(x, y): &(i64, i64)| {
                let within = |value: Option<i64>| value.filter(|value| (LOW..=HIGH).contains(value));
                let Some((a, b)) = within(left(x, y)).zip(within(right(x, y))) else { return false };
                members.contains(&(shift + if tables.w.contains(&(a, b)) { (a + b).rem_euclid(4) } else { 0 }))
            };
            let set = members.iter().map(i64::to_string).collect::<Vec<_>>().join("; ");
            let condition = format!("w({a}, {b}) + {shift} in {{{set}}}");
            let sentences =
                format!("forall x, y :: V : {condition} => t(x, y).\nforall x, y :: V : t(x, y) => {condition}.");
            assert_defines(&(tables.text() + &sentences), &all_pairs().filter(is_member).collect(), rng);
        })
    });
}

#[test]
fn products_and_quotients_are_solved_in_a_range_and_in_a_list() {
    type Relates = fn(i64, i64, i64) -> bool;
    const CONDITIONS: [(&str, Relates); 13] = [
        ("x * y = k", |x, y, k| x * y == k),
        ("abs(x - 1) * abs(y - x) = k", |x, y, k| (x - 1).abs() * (y - x).abs() == k),
        ("k = abs((x + y) * (x - y))", |x, y, k| k == ((x + y) * (x - y)).abs()),
        ("x < y & x * y <= k", |x, y, k| x < y && x * y <= k),
        ("~(x / y != k)", |x, y, k| y == 0 || arithmetic("/", x, y) == Some(k)),
        ("y mod x = k", |x, y, k| arithmetic("mod", y, x) == Some(k)),
        ("(x - y) / 3 = k", |x, y, k| (x - y).div_euclid(3) == k),
        ("(x + y) / 4 < k", |x, y, k| (x + y).div_euclid(4) < k),
        ("(x + y) / 4 <= k", |x, y, k| (x + y).div_euclid(4) <= k),
        ("k = abs(x - y) / 2", |x, y, k| (x - y).abs() / 2 == k),
        ("~(x * y / 7 > k)", |x, y, k| (x * y).div_euclid(7) <= k),
        ("abs(x - y) > 30 + k", |x, y, k| (x - y).abs() > 30 + k),
        ("(exists z :: T : x * z = y + k)", |x, y, k| (-20..=20).any(|z| x * z == y + k)),
    ];
    reaching(&[Technique::PrunedWalk, Technique::SolvedQuotient], || {
        check(400, |rng, _| {
            let ((condition, relates), k) = (CONDITIONS[rng.usize(..CONDITIONS.len())], rng.i64(-6..=12));
            let mut elements: Vec<String> = (-20..=20).map(|element| element.to_string()).collect();
            if rng.bool() {
                rng.shuffle(&mut elements);
            }
            let text = format!(
                "const k = {k}\ntype T = {{{}}}\nt :: (T, T)\nforall x, y :: T : {condition} => t(x, y).\n\
                 forall x, y :: T : t(x, y) => {condition}.",
                elements.join("; ")
            );
            let (problem, tuning) = load_tuned(&text, rng);
            let found = models(&problem.ground(Default::default()).unwrap(), &options(soq::Engine::Auto, 2));
            let [model] = &found[..] else { panic!("{} models of {text}\n{tuning:?}", found.len()) };
            let Some(Interpretation::Relation(rows)) = model.get("t") else { panic!("{model}") };
            let pairs = (-20..=20).flat_map(|x| (-20..=20).map(move |y| (x, y))).filter(|&(x, y)| relates(x, y, k));
            let expected: BTreeSet<String> = pairs.map(|(x, y)| format!("{x},{y}")).collect();
            let rows: BTreeSet<String> = rows.iter().map(|row| format!("{},{}", row[0], row[1])).collect();
            assert_eq!(rows, expected, "{text}\n{tuning:?}");
        })
    });
}

#[test]
fn halving_follows_the_order_of_a_type_of_names() {
    reaching(&[Technique::PrunedWalk], || {
        check(100, |rng, _| {
            let mut names: Vec<String> = (0..70).map(|number| format!("e{number}")).collect();
            rng.shuffle(&mut names);
            let images: Vec<usize> = names.iter().map(|_| rng.usize(..names.len())).collect();
            let rows: Vec<String> = names.iter().zip(&images).map(|(x, &y)| format!("{x} -> {}", names[y])).collect();
            let pairs = (0..70).flat_map(|x| (0..70).map(move |y| (x, y)));
            let expected = pairs.filter(|&(x, y)| x < y && images[y] <= images[x]).count();
            let text = format!(
                "type N = {{{}}}\nf :: (N) -> N\nf = {{{}}}\ncount{{x, y :: N : x < y & f(y) <= f(x)}} = {expected}.",
                names.join("; "),
                rows.join("; ")
            );
            let (problem, tuning) = load_tuned(&text, rng);
            assert!(is_true(&problem.ground(Default::default()).unwrap()), "{text}\n{tuning:?}");
        })
    });
}

#[test]
fn a_root_is_found_in_a_range_that_no_loop_could_walk() {
    let text = "type T = {-2000000000..2000000000}\ntype Few = {0..9}\nroots :: (Few)\n\
                forall k :: Few : roots(k) <=> count{x :: T : x * x = 1234567890 * 1234567890} = k.";
    let ran = crate::limits::capped(&Folder::with(&[("t.soq", text)]), "solve t.soq");
    assert!(ran.out.contains("roots = {2}"), "{ran:?}");
}

type Holds<'h> = &'h dyn Fn(i64, i64) -> bool;

/// What may be said of `z`, given `e`, `f`, `x` and `y`.
type OfThird = fn(Holds<'_>, Holds<'_>, i64, i64, i64) -> bool;
const OF_THIRD: [(&str, OfThird); 12] = [
    ("e(x, z)", |e, _, x, _, z| e(x, z)),
    ("f(z, y)", |_, f, _, y, z| f(z, y)),
    ("e(x, z) & e(z, y)", |e, _, x, y, z| e(x, z) && e(z, y)),
    ("e(x, z) & ~f(y, z)", |e, f, x, y, z| e(x, z) && !f(y, z)),
    ("~e(y, z) | f(x, z)", |e, f, x, y, z| !e(y, z) || f(x, z)),
    ("e(x, z) <=> e(y, z)", |e, _, x, y, z| e(x, z) == e(y, z)),
    ("e(x, z) & ~f(z, z) => f(z, y) | z = y", |e, f, x, y, z| !e(x, z) || f(z, z) || f(z, y) || z == y),
    ("e(z, y) => f(x, z) & z != x", |e, f, x, y, z| !e(z, y) || f(x, z) && z != x),
    ("e(x, z) => f(y, 6 / z)", |e, f, x, y, z| !e(x, z) || arithmetic("/", 6, z).is_some_and(|it| f(y, it))),
    ("e(x, z) => exists w :: V : f(z, w) & e(w, y)", |e, f, x, y, z| !e(x, z) || some(|w| f(z, w) && e(w, y))),
    ("z < x", |_, _, x, _, z| z < x),
    ("x <= z & z + 1 < y", |_, _, x, y, z| x <= z && z + 1 < y),
];

/// Two sparse relations `e` and `f`.
struct Graphs {
    e: Pairs,
    f: Pairs,
}

impl Graphs {
    fn new(size: usize, rng: &mut Rng) -> Graphs {
        Graphs { e: some_pairs(rng.usize(..=6 * size), rng), f: some_pairs(rng.usize(..=20 * size), rng) }
    }

    /// The values of `z` of which `holds` is true.
    fn thirds(&self, holds: OfThird, x: i64, y: i64) -> Vec<i64> {
        let [in_e, in_f] = [&self.e, &self.f].map(|pairs| move |a: i64, b: i64| pairs.contains(&(a, b)));
        (LOW..=HIGH).filter(|&z| holds(&in_e, &in_f, x, y, z)).collect()
    }

    /// The condition must hold of just the pairs that pass `holds`, whichever of its variables is bound first.
    #[track_caller]
    fn assert_selects(&self, condition: &str, holds: impl Fn(i64, i64) -> bool, rng: &mut Rng) {
        let both_ways = |inner: &str, it: &str| {
            format!("(forall {inner} :: V : {it} => t(x, y)) & (forall {inner} :: V : t(x, y) => {it})")
        };
        let sentences = match rng.u8(..4) {
            0 => both_ways("x, y", &format!("({condition})")),
            1 => {
                format!("define row(x :: V) := {}.\nforall x :: V : row(x)", both_ways("y", &format!("({condition})")))
            }
            2 => format!(
                "define column(y :: V) := {}.\nforall y :: V : column(y)",
                both_ways("x", &format!("({condition})"))
            ),
            // The two relations change places in the second call.
            _ => format!(
                "define it(E, F :: (V, V), x, y :: V) := {}.\nother :: (V, V)\n\
                 forall x, y :: V : (it(f, e, x, y) => other(x, y)) & (other(x, y) => it(f, e, x, y)).\n{}",
                condition.replace("e(", "E(").replace("f(", "F("),
                both_ways("x, y", "it(e, f, x, y)")
            ),
        };
        let text = format!("e, f :: (V, V)\ne = {}\nf = {}\n{sentences}.", spell(&self.e), spell(&self.f));
        assert_defines(&text, &all_pairs().filter(|&(x, y)| holds(x, y)).collect(), rng);
    }
}

/// A count or a sum, with its value for each `x` and `y`.
fn aggregate(graphs: &Rc<Graphs>, rng: &mut Rng) -> Term {
    type Weight = fn(i64, i64) -> Option<i64>;
    const WEIGHTS: [(&str, Weight); 4] = [
        ("z", |_, z| Some(z)),
        ("6 / z", |_, z| arithmetic("/", 6, z)),
        ("z - x", |x, z| Some(z - x)),
        ("count{w :: V : w < z}", |_, z| Some(z - LOW)),
    ];
    let ((body, holds), graphs) = (OF_THIRD[rng.usize(..OF_THIRD.len())], graphs.clone());
    if rng.bool() {
        let count = move |x, y| Some(graphs.thirds(holds, x, y).len() as i64);
        return Term(format!("count{{z :: V : {body}}}"), Rc::new(count));
    }
    let (weight, weigh) = WEIGHTS[rng.usize(..WEIGHTS.len())];
    let sum = move |x, y| Some(graphs.thirds(holds, x, y).into_iter().filter_map(|z| weigh(x, z)).sum());
    Term(format!("sum{{z :: V where ({body}) : {weight}}}"), Rc::new(sum))
}

#[test]
fn sums_over_the_data_select_the_pairs_that_loops_find() {
    reaching(&[Technique::TabulatedSum, Technique::CountedRange], || {
        check(1500, |rng, size| {
            let graphs = Rc::new(Graphs::new(size, rng));
            let (Term(a, left), constant) = (aggregate(&graphs, rng), rng.i64(0..=3));
            let Term(b, right) = match rng.u8(..5) {
                0 => Term("x".into(), Rc::new(|x, _| Some(x))),
                1 => Term(format!("y - {constant}"), Rc::new(move |_, y| Some(y - constant))),
                2 => Term(format!("{constant} / y"), Rc::new(move |_, y| arithmetic("/", constant, y))),
                _ => aggregate(&graphs, rng),
            };
            let operator = COMPARISONS[rng.usize(..6).min(rng.usize(..12))];
            let passes = |x, y| left(x, y).zip(right(x, y)).is_some_and(|(a, b)| compares(operator, a <= b, a >= b));
            graphs.assert_selects(&format!("{a} {operator} {b}"), passes, rng);
        })
    });
}

#[test]
fn a_universal_condition_selects_the_pairs_that_loops_find() {
    reaching(&[Technique::DividedJoin, Technique::TabulatedAbsence], || {
        check(1500, |rng, size| {
            let graphs = Graphs::new(size, rng);
            let [(body, holds), (other, other_holds)] = [(); 2].map(|()| OF_THIRD[rng.usize(..OF_THIRD.len())]);
            let [thirds, others] = [holds, other_holds].map(|holds| {
                let graphs = &graphs;
                move |x, y| BTreeSet::from_iter(graphs.thirds(holds, x, y))
            });
            let (condition, passes): (String, Holds<'_>) = match rng.u8(..5) {
                0 => (format!("forall z :: V : {body}"), &|x, y| thirds(x, y).len() == (LOW..=HIGH).count()),
                1 => (format!("x < y & ~exists z :: V : {body}"), &|x, y| x < y && thirds(x, y).is_empty()),
                2 => (format!("{{z :: V : {body}}} <= {{z :: V : {other}}}"), &|x, y| {
                    thirds(x, y).is_subset(&others(x, y))
                }),
                3 => (format!("{{z :: V : {body}}} = {{z :: V : {other}}}"), &|x, y| thirds(x, y) == others(x, y)),
                _ => (format!("(forall z :: V : {body}) & exists z :: V : {other}"), &|x, y| {
                    thirds(x, y).len() == (LOW..=HIGH).count() && !others(x, y).is_empty()
                }),
            };
            graphs.assert_selects(&condition, passes, rng);
        })
    });
}

#[test]
fn a_count_beside_a_constant_selects_the_pairs_that_loops_find() {
    reaching(&[Technique::CountAsQuantifier], || {
        check(800, |rng, size| {
            let (graphs, (body, holds)) = (Graphs::new(size, rng), OF_THIRD[rng.usize(..OF_THIRD.len())]);
            let (operator, bound) = (COMPARISONS[rng.usize(..6)], [-1, 0, 1, 2, 8, 9, 10, 11][rng.usize(..8)]);
            let (count, is_on_left) = (format!("count{{z :: V : {body}}}"), rng.bool());
            let condition =
                if is_on_left { format!("{count} {operator} {bound}") } else { format!("{bound} {operator} {count}") };
            let passes = |x, y| {
                let count = graphs.thirds(holds, x, y).len() as i64;
                let (a, b) = if is_on_left { (count, bound) } else { (bound, count) };
                compares(operator, a <= b, a >= b)
            };
            graphs.assert_selects(&condition, passes, rng);
        })
    });
}
/// Whether a rule derives `path(x, y)`, given `path`, `e` and `f`.
type Derives = fn(Holds<'_>, Holds<'_>, Holds<'_>, i64, i64) -> bool;

fn some(holds: impl Fn(i64) -> bool) -> bool {
    (LOW..=HIGH).any(holds)
}

const RULES: [(&str, Derives); 12] = [
    ("x = y", |_, _, _, x, y| x == y),
    ("(exists z :: V : path(x, z) & e(z, y))", |p, e, _, x, y| some(|z| p(x, z) && e(z, y))),
    ("(exists z :: V : path(x, z) & f(y, z))", |p, _, f, x, y| some(|z| p(x, z) && f(y, z))),
    ("(exists z :: V : f(x, z) & path(z, y))", |p, _, f, x, y| some(|z| f(x, z) && p(z, y))),
    ("(exists z :: V : e(x, z) & (z = y | path(z, y)))", |p, e, _, x, y| some(|z| e(x, z) && (z == y || p(z, y)))),
    ("(exists z :: V : path(x, z) & path(z, y))", |p, _, _, x, y| some(|z| p(x, z) && p(z, y))),
    ("(exists z :: V : path(z, y) & z > 0 & path(x, z))", |p, _, _, x, y| some(|z| p(z, y) && z > 0 && p(x, z))),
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
    reaching(&[Technique::SlicedInduction, Technique::FactoredInduction], || {
        check(3000, |rng, size| {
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

/// Whether `(a, b)` is a member where the free variable is `x`, given `e` and `q`.
type Member = fn(Holds<'_>, Holds<'_>, i64, i64, i64) -> bool;
const COMPREHENSIONS: [(&str, Member); 6] = [
    ("~e(b, a)", |e, _, a, b, _| !e(b, a)),
    ("a < b | ~e(a, b) & q(b, a)", |e, q, a, b, _| a < b || !e(a, b) && q(b, a)),
    ("e(b, a) & a != x", |e, _, a, b, x| e(b, a) && a != x),
    ("q(a, b) | b = x", |_, q, a, b, x| q(a, b) || b == x),
    ("e(a, x) & ~q(b, a)", |e, q, a, b, x| e(a, x) && !q(b, a)),
    ("exists c :: V : e(a, c) & q(c, b) & c >= x", |e, q, a, b, x| some(|c| e(a, c) && q(c, b) && c >= x)),
];

/// The body of `d(R, i, j)`.
type Body = fn(Holds<'_>, i64, i64) -> bool;
const CALLEES: [(&str, Body); 6] = [
    ("R(i, j)", |r, i, j| r(i, j)),
    ("~R(j + 2, i) & R(j, j)", |r, i, j| !r(j + 2, i) && r(j, j)),
    ("exists k :: V : R(j, k) & ~R(k, i)", |r, i, j| some(|k| r(j, k) && !r(k, i))),
    ("has(R, j, i - 1)", |r, i, j| r(j, i - 1)),
    ("exists k :: V : has({l, m :: V : R(m, l) & l != j}, k, i)", |r, i, j| some(|k| r(i, k) && k != j)),
    ("~has({k, l :: V : R(l, k) & k > i}, j, 0)", |r, i, j| !(r(0, j) && j > i)),
];

#[test]
fn a_comprehension_that_is_passed_on_has_the_members_that_loops_find() {
    reaching(
        &[Technique::InlinedComprehension, Technique::UnlistedComprehension, Technique::DenseComprehension],
        || {
            check(900, |rng, size| {
                let (e, q) = (some_pairs(15 * size, rng), some_pairs(40, rng));
                let ((members, is_member), (body, holds)) = (COMPREHENSIONS[rng.usize(..6)], CALLEES[rng.usize(..6)]);
                let [in_e, in_q] = [&e, &q].map(|pairs| move |x: i64, y: i64| pairs.contains(&(x, y)));
                let is_in_type = |a: i64| (LOW..=HIGH).contains(&a);
                let is_true = |&(x, y): &(i64, i64)| {
                    holds(&|a, b| is_in_type(a) && is_in_type(b) && is_member(&in_e, &in_q, a, b, x), x, y)
                };
                let call = format!("d({{a, b :: V : {members}}}, x, y)");
                let text = format!(
                    "e, q :: (V, V)\ne = {}\n(q = {}).\ndefine has(R :: (V, V), i, j :: V) := R(i, j).\n\
                 define d(R :: (V, V), i, j :: V) := {body}.\n\
                 forall x, y :: V : ({call} => t(x, y)) & (t(x, y) => {call}).",
                    spell(&e),
                    spell(&q),
                );
                assert_defines(&text, &all_pairs().filter(is_true).collect(), rng);
            })
        },
    );
}

#[test]
fn bule_joins_inside_compound_terms_find_what_loops_find() {
    reaching(&[Technique::SubtermIndex], || {
        check(100, |rng, size| {
            let hops = some_pairs(10 * size, rng);
            let facts: String =
                hops.iter().map(|(x, y)| format!("#ground link[hop({}, at({}))].\n", x - LOW, y - LOW)).collect();
            let program = facts
                + "#ground link[plain], link[hop(1)], link[jump(1, at(2))], link[hop(2, by(3))].
                   link[hop(A, at(B))], link[hop(B, at(C))] :: #ground two[A, C].
                   link[hop(A, at(B))], link[hop(C, at(B + 1))] :: #ground beside[A, C].
                   link[hop(A, at(B))], ~link[hop(B, at(_))] :: #ground stuck[A, B].
                   link[hop(A, at(B))] :: #ground far[way(A, B)].
                   far[way(A, B)], far[way(B, C)] :: #ground far[way(A, C)].";
            let problem = load("p.bul", &program);
            problem.ground(Default::default()).unwrap();
            let found: BTreeSet<String> =
                problem.facts().into_iter().filter(|fact| !fact.starts_with("link")).collect();
            let (has, mut far) = (|x, y| hops.contains(&(x, y)), hops.clone());
            for z in LOW..=HIGH {
                far.extend(Vec::from_iter(
                    all_pairs().filter(|&(x, y)| far.contains(&(x, z)) && far.contains(&(z, y))),
                ));
            }
            let mut expected = BTreeSet::new();
            for (x, y) in all_pairs() {
                let args = format!("{},{}", x - LOW, y - LOW);
                let facts = [
                    (format!("two[{args}]"), some(|z| has(x, z) && has(z, y))),
                    (format!("beside[{args}]"), some(|z| has(x, z) && has(y, z + 1))),
                    (format!("stuck[{args}]"), has(x, y) && !some(|z| has(y, z))),
                    (format!("far[way({args})]"), far.contains(&(x, y))),
                ];
                expected.extend(facts.into_iter().filter(|fact| fact.1).map(|fact| fact.0));
            }
            assert_eq!(found, expected, "{program}");
        })
    });
}

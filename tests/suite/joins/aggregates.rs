//! Counts, sums and universal conditions.

use super::*;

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
        check(750, |rng, size| {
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
        check(750, |rng, size| {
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
        check(400, |rng, size| {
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

//! Comparisons of arithmetic and of tables.

use super::*;

/// A full table `g`, and the tables `h` and `w` with an `else`.
struct Tables {
    g: Vec<i64>,
    h: Pairs,
    w: Pairs,
}

impl Tables {
    fn new(rng: &mut Rng) -> Tables {
        let g = (LOW..=HIGH).map(|_| rng.i64(LOW..=HIGH)).collect();
        Tables { g, h: some_pairs(4, rng), w: some_pairs(20, rng) }
    }

    fn text(&self) -> String {
        let rows = |rows: Vec<String>| rows.join("; ");
        let (of_one, of_two) = (
            rows((LOW..=HIGH).filter_map(|x| Some(format!("{x} -> {}", self.listed(x)?))).collect()),
            rows(self.w.iter().map(|(x, y)| format!("{x},{y} -> {}", (x + y).rem_euclid(4))).collect()),
        );
        let partial = format!(
            "partial some_h :: V -> V\npartial some_w :: (V, V) -> V\nsome_h = {{{of_one}}}\nsome_w = {{{of_two}}}\n"
        );
        format!(
            "g, h :: (V) -> V\nw :: (V, V) -> V\ne :: (V, V)\ng = {{{}}}\nh = {{{of_one}}} else 1\nw = {{{of_two}}} else 0\ne = {}\n{partial}",
            rows((LOW..).zip(&self.g).map(|(x, y)| format!("{x} -> {y}")).collect()),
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
    match rng.u8(..17) {
        13 => Term(format!("some_h({a})"), Rc::new(move |x, y| own.listed(left(x, y)?))),
        14 => Term(
            format!("some_w({a}, {b})"),
            Rc::new(move |x, y| own.w.get(&(left(x, y)?, right(x, y)?)).map(|(a, b)| (a + b).rem_euclid(4))),
        ),
        15 => Term(format!("min({a}, {b})"), Rc::new(move |x, y| Some(left(x, y)?.min(right(x, y)?)))),
        16 => Term(format!("max({a}, {b})"), Rc::new(move |x, y| Some(left(x, y)?.max(right(x, y)?)))),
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
        check(2000, |rng, size| {
            let tables = Rc::new(Tables::new(rng));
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
            let tables = Rc::new(Tables::new(rng));
            let [Term(a, left), Term(b, right)] = [(); 2].map(|()| term(rng.usize(..size.min(2)), &tables, rng));
            let (shift, members) = (rng.i64(0..=1), BTreeSet::from([rng.i64(0..=4), rng.i64(0..=4)]));
            let is_member = |&(x, y): &(i64, i64)| {
                let within = |value: Option<i64>| value.filter(|value| (LOW..=HIGH).contains(value));
                let Some((a, b)) = within(left(x, y)).zip(within(right(x, y))) else { return false };
                members.contains(&(shift + if tables.w.contains(&(a, b)) { (a + b).rem_euclid(4) } else { 0 }))
            };
            let set = members.iter().map(i64::to_string).collect::<Vec<_>>().join("; ");
            let members = if rng.bool() { "Members".into() } else { format!("{{{set}}}") };
            let condition = format!("w({a}, {b}) + {shift} in {members}");
            let sentences = format!(
                "type Members = {{{set}}}\nforall x, y :: V : {condition} => t(x, y).\n\
                 forall x, y :: V : t(x, y) => {condition}."
            );
            assert_defines(&(tables.text() + &sentences), &all_pairs().filter(is_member).collect(), rng);
        })
    });
}

#[test]
fn a_shifted_argument_has_no_value_beyond_the_ends_of_its_type() {
    type Shift = fn(i64, i64) -> Option<i64>;
    const SHIFTS: [(&str, Shift); 5] = [
        ("@ + d", |x, d| Some(x + d)),
        ("d - @", |x, d| Some(d - x)),
        ("2 * @ - d", |x, d| Some(2 * x - d)),
        ("@ + 2 / d", |x, d| Some(x + arithmetic("/", 2, d)?)),
        ("@", |x, _| Some(x)),
    ];
    reaching(&[Technique::SolvedMisfit], || {
        check(600, |rng, _| {
            let tables = Tables::new(rng);
            let [(left, shift_x), (right, shift_y)] = [(); 2].map(|()| SHIFTS[rng.usize(..SHIFTS.len())]);
            let operator = ["!=", "<", "<="][rng.usize(..3)];
            let g = |arg: Option<i64>| tables.g.get(usize::try_from(arg? - LOW).ok()?);
            let holds = |x, y, d| {
                g(shift_x(x, d)).zip(g(shift_y(y, d))).is_some_and(|(a, b)| compares(operator, a <= b, a >= b))
            };
            let (first, last) = (rng.i64(-1..=1), rng.i64(1..=2));
            let expected = all_pairs().filter(|&(x, y)| !(first..=last).all(|d| holds(x, y, d))).collect();
            let claim = format!("g({}) {operator} g({})", left.replace('@', "x"), right.replace('@', "y"));
            let sentences = format!(
                "type D = {{{first}..{last}}}\nforall d :: D, x, y :: V : ~t(x, y) => {claim}.\n\
                 forall x, y :: V : t(x, y) => exists d :: D : ~({claim})."
            );
            assert_defines(&(tables.text() + &sentences), &expected, rng);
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

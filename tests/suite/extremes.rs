//! `min` and `max` in objectives against brute force: the best models, and the value of each model on the way.

use std::ops::RangeInclusive;

use fastrand::Rng;
use soq::Technique;

use crate::common::*;
use crate::oracles::notation::Specification;
use crate::oracles::questions::Outcome;
use crate::oracles::seeds::check;
use crate::questions::compare;

fn subsets(points: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..1 << points).map(move |bits: u32| (1..=points).filter(|x| bits >> (x - 1) & 1 == 1).collect())
}

fn best(name: &str, values: impl Iterator<Item = i64>) -> Option<i64> {
    if name == "min" { values.min() } else { values.max() }
}

fn random_prices(points: usize, rng: &mut Rng) -> (Vec<i64>, String) {
    prices_within(-9..=9, points, rng)
}

/// With their declaration.
fn prices_within(range: RangeInclusive<i64>, points: usize, rng: &mut Rng) -> (Vec<i64>, String) {
    let prices: Vec<i64> = (0..points).map(|_| rng.i64(range.clone())).collect();
    let rows: Vec<String> = (1..).zip(&prices).map(|(x, price)| format!("{x} -> {price}")).collect();
    (prices, format!("price :: T -> Int\nprice = {{{}}}", rows.join("; ")))
}

/// Optimises `term` either way, over the sets `P` of up to some number of the points `T`.
fn compare_over_sets(points: usize, data: &str, term: &str, value: impl Fn(&[usize]) -> Option<i64>, rng: &mut Rng) {
    let (most, (word, sign)) = (rng.usize(1..=points), [("minimize", 1), ("maximize", -1)][rng.usize(..2)]);
    let text = format!("type T = {{1..{points}}}\n{data}\nP :: (T)\n|P| <= {most}.\n{word} {term}.\n");
    let outcome = |set: Vec<usize>| {
        let (value, members) = (value(&set), Vec::from_iter(set.iter().map(usize::to_string)));
        let cost = vec![value.map_or(i64::MAX, |value| sign * value)];
        Outcome { shown: format!("P = {{{}}}\n", members.join("; ")), objective: vec![value], cost }
    };
    let all: Vec<Outcome> = subsets(points).filter(|set| set.len() <= most).map(outcome).collect();
    // The literal translation of many quantifiers takes long.
    let has_plain = points <= 2 || !term.contains("R <= T");
    compare(&text, &all, &[false, true][..1 + usize::from(has_plain)], rng);
}

/// `command` finds `text` in `a.soq`.
fn assert_optimum(text: &str, command: &str, optimum: i64) {
    let ran = Folder::with(&[("a.soq", text)]).soq(command).exits(0);
    assert!(ran.out.contains(&format!("# objective: {optimum} (optimal)")), "{}", ran.out);
}

#[test]
fn wherever_they_stand_in_the_objectives() {
    reaching(&[Technique::TakenUpSlack, Technique::SkippedImprovement, Technique::WaivedCost], || {
        check(200, |rng, size| {
            let Specification { text, models, .. } = Specification::optimising_extremes(rng, size.min(3));
            compare(&text, &models, &[false, true][..rng.usize(1..=2)], rng);
        })
    });
}

#[test]
fn beside_terms_of_either_sign_or_both() {
    reaching(&[Technique::TakenUpSlack], || {
        check(250, |rng, _| {
            let ((prices, data), name) = (random_prices(3, rng), ["min", "max"][rng.usize(..2)]);
            let (factor, offset) = (rng.i64(-1..=1), rng.i64(-3..=3));
            let (operator, is_first) = (["*", "*", "/", "-", "mod"][rng.usize(..5)], rng.bool());
            let mut sides = [format!("{name}{{x in P : price(x)}}"), format!("({factor} * |P| + {offset})")];
            sides.rotate_left(usize::from(!is_first));
            let value = |set: &[usize]| {
                let mut sides = [best(name, set.iter().map(|x| prices[x - 1]))?, factor * set.len() as i64 + offset];
                sides.rotate_left(usize::from(!is_first));
                let [left, right] = sides;
                let quotient = (right != 0).then(|| (left as f64 / right as f64).floor() as i64);
                match operator {
                    "*" => Some(left * right),
                    "-" => Some(left - right),
                    "/" => quotient,
                    _ => Some(left - quotient? * right),
                }
            };
            compare_over_sets(3, &data, &sides.join(&format!(" {operator} ")), value, rng);
        })
    });
}

#[test]
fn that_stand_in_several_places() {
    reaching(&[Technique::SharedExtreme], || {
        check(120, |rng, _| {
            let (prices, data) = random_prices(3, rng);
            // Each has a factor, a name, and an element that it leaves out.
            let parts = [(); 3].map(|()| (rng.i64(-2..=2), ["min", "max"][rng.usize(..2)], rng.usize(..2)));
            let [a, b, c] =
                parts.map(|(factor, name, out)| format!("({factor}) * {name}{{x in P where x != {out} : price(x)}}"));
            let value = |set: &[usize]| {
                let [a, b, c] = parts.map(|(factor, name, out)| {
                    Some(factor * best(name, set.iter().filter(|&&x| x != out).map(|x| prices[x - 1]))?)
                });
                Some(a? + if set.contains(&2) { b? } else { c? })
            };
            compare_over_sets(3, &data, &format!("{a} + (if P(2) then {b} else {c})"), value, rng);
        })
    });
}

#[test]
fn in_branches_that_have_terms_in_common() {
    reaching(&[Technique::CommonTerm], || {
        check(150, |rng, _| {
            let ((prices, data), name) = (prices_within(-30..=30, 3, rng), ["min", "max"][rng.usize(..2)]);
            // Each branch has the extreme some times, the size some times, and a constant.
            let branches = [(); 2].map(|()| (rng.usize(..3), rng.usize(..3), rng.i64(-5..=5)));
            let extreme = format!("{name}{{x in P where x != 1 : price(x)}} + ");
            let [a, b] = branches.map(|(extremes, sizes, rest)| {
                format!("{}{}({rest})", extreme.repeat(extremes), "|P| + ".repeat(sizes))
            });
            let chooser = ["if", "min", "max"][rng.usize(..3)];
            let value = |set: &[usize]| {
                let extreme = best(name, set.iter().filter(|&&x| x != 1).map(|x| prices[x - 1]));
                let [a, b] = branches.map(|(extremes, sizes, rest)| {
                    Some((0..extremes).map(|_| extreme).sum::<Option<i64>>()? + (sizes * set.len()) as i64 + rest)
                });
                match chooser {
                    "if" => [b, a][usize::from(set.contains(&2))],
                    _ => best(chooser, [a?, b?].into_iter()),
                }
            };
            let term =
                if chooser == "if" { format!("if P(2) then {a} else {b}") } else { format!("{chooser}({a}, {b})") };
            compare_over_sets(3, &data, &term, value, rng);
        })
    });
}

#[test]
fn added_up_over_groups_that_may_be_empty() {
    type Weight = fn(i64, [i64; 2], Option<i64>) -> Option<i64>;
    let weights: [(&str, Weight); 9] = [
        ("MAX", |_, [_, max], _| Some(max)),
        ("5 + MIN", |_, [min, _], _| Some(5 + min)),
        ("MAX - MIN", |_, [min, max], _| Some(max - min)),
        ("(2 * y - 1) * MAX + y", |y, [_, max], _| Some((2 * y - 1) * max + y)),
        ("MAX * MIN", |_, [min, max], _| Some(max * min)),
        ("(MIN - 3) * (MIN - 3)", |_, [min, _], _| Some((min - 3) * (min - 3))),
        ("(MAX + 3) * (MAX + 3)", |_, [_, max], _| Some((max + 3) * (max + 3))),
        ("MIN + 6 / y", |y, [min, _], _| Some(min + 6i64.checked_div(y)?)),
        ("MAX + max{x in P where x mod 2 != y : price(x)}", |_, [_, max], elsewhere| Some(max + elsewhere?)),
    ];
    reaching(&[Technique::LinearExtremes, Technique::TakenUpSlack], || {
        check(200, |rng, _| {
            let range = rng.choice([-9..=9, 3..=5, -5..=-3, 50..=53, -53..=-50]).unwrap();
            let ((prices, data), (text, weight)) = (prices_within(range, 4, rng), rng.choice(weights).unwrap());
            let group = "{x in P where x mod 2 = y : price(x)}";
            let text = text.replace("MAX", &format!("max{group}")).replace("MIN", &format!("min{group}"));
            let (sum, is_squared) = (format!("sum{{y :: {{0..1}} : {text}}}"), rng.u8(..4) == 0);
            let value = |set: &[usize]| {
                let of = |name, y: i64| best(name, set.iter().filter(|&&x| x as i64 % 2 == y).map(|x| prices[x - 1]));
                let sum: i64 =
                    (0..=1).filter_map(|y| weight(y, [of("min", y)?, of("max", y)?], of("max", 1 - y))).sum();
                Some(if is_squared { sum * sum } else { sum })
            };
            compare_over_sets(4, &data, &if is_squared { format!("{sum} * {sum}") } else { sum }, value, rng);
        })
    });
}

/// The extreme always has an instance, so the only condition around it is the user's.
#[test]
fn the_other_branch_beside_an_extreme_still_counts_in_a_sum() {
    let text = "type T = {1..3}\nP :: (T)\ng :: T -> T\n~P(1).
minimize sum{y :: T : if P(y) then max{x :: T : g(y)} else 9}.";
    assert_optimum(text, "solve a.soq", 11);
}

#[test]
fn added_up_over_the_sides_of_a_split() {
    reaching(&[Technique::RaisedFloor], || {
        check(100, |rng, size| {
            let (points, name, factor) = (size + 1, ["min", "max"][rng.usize(..2)], rng.i64(-2..=2));
            let (prices, data) = prices_within(rng.choice([-40..=40, 1..=40]).unwrap(), points, rng);
            let side = format!("{name}{{x :: T where P(x) <=> y = 1 : price(x)}}");
            let value = |set: &[usize]| {
                let side = |y: i64| (1..=points).filter(move |x| set.contains(x) == (y == 1));
                let extreme = |y: i64| best(name, side(y).map(|x| prices[x - 1]));
                Some((0..=1).filter_map(|y| Some((1 + factor * y) * extreme(y)?)).sum())
            };
            let term = format!("sum{{y :: {{0..1}} : (1 + {factor} * y) * {side}}}");
            compare_over_sets(points, &data, &term, value, rng);
        })
    });
}

#[test]
fn over_chosen_pairs_of_which_there_may_be_none() {
    reaching(&[Technique::Factored], || {
        check(30, |rng, size| {
            let (points, name) = (size + 2, ["min", "max"][rng.usize(..2)]);
            let pairs = (1..=points).flat_map(|x| (x + 1..=points).map(move |y| (x, y)));
            let mut roads: Vec<(usize, usize, i64)> = pairs.map(|(x, y)| (x, y, rng.i64(-5..40))).collect();
            roads.retain(|_| rng.u8(..4) > 0);
            let rows: Vec<String> = roads.iter().map(|(x, y, length)| format!("{x},{y},{length}")).collect();
            let data = format!("road :: (T, T, {{-5..40}})\nroad = {{{}}}", rows.join("; "));
            let term = format!("{name}{{(x, y, length) in road where P(x) & P(y) : length}}");
            let value = |set: &[usize]| {
                best(name, roads.iter().filter(|(x, y, _)| set.contains(x) && set.contains(y)).map(|road| road.2))
            };
            compare_over_sets(points, &data, &term, value, rng);
        })
    });
}

#[test]
fn over_elements_and_then_over_sets() {
    reaching(&[Technique::TakenUpSlack, Technique::TermsAsDigits], || {
        check(30, |rng, size| {
            let (points, length, [outer, inner]) =
                (size.min(3) + 1, rng.usize(1..=2), [(); 2].map(|()| ["min", "max"][rng.usize(..2)]));
            let (prices, data) = random_prices(points, rng);
            let bill = "sum{y in R : if P(y) then y else price(y)}";
            let term = format!("{outer}{{x :: T : {inner}{{R <= T where R(x) & |R| = {length} : {bill}}}}}");
            let value = |set: &[usize]| {
                let price = |y: &usize| if set.contains(y) { *y as i64 } else { prices[y - 1] };
                let groups =
                    |x: usize| subsets(points).filter(move |group| group.contains(&x) && group.len() == length);
                let of_element = |x: usize| best(inner, groups(x).map(|group| group.iter().map(price).sum()));
                best(outer, (1..=points).filter_map(of_element))
            };
            compare_over_sets(points, &data, &term, value, rng);
        })
    });
}

#[test]
fn over_what_a_recursion_derives() {
    reaching(&[Technique::TakenUpSlack], || {
        check(75, |rng, size| {
            let (points, name) = (size + 2, ["min", "max"][rng.usize(..2)]);
            let (prices, data) = random_prices(points, rng);
            let data = data + "\ninductive linked(x :: T) := P(x) & (x = 1 | linked(x - 1) | linked(x + 1)).";
            let value = |set: &[usize]| best(name, (1..).take_while(|x| set.contains(x)).map(|x| prices[x - 1]));
            compare_over_sets(points, &data, &format!("{name}{{x :: T where linked(x) : price(x)}}"), value, rng);
        })
    });
}

/// The ranks are outermost variables, whose constraint does not read the bound.
#[test]
fn a_cycle_that_supports_only_itself_gives_no_instance_under_ranks() {
    let text = "type T = {1..4}\nprice :: T -> Int\nprice = {1 -> -3; 2 -> 4; 3 -> -5; 4 -> 2}\nP :: (T)\n|P| = 2.
inductive linked(x :: T) := P(x) & (x = 1 | linked(x - 1) | linked(x + 1)).
minimize max{x :: T where linked(x) : price(x)}.";
    assert_optimum(text, "solve a.soq --inductive-encoding ranked", -3);
}

#[test]
fn of_recursive_sums_that_grow_too_fast_to_stay_sums() {
    reaching(&[Technique::RecursiveSumAsBits], || {
        check(20, |rng, _| {
            let ((prices, data), name) = (random_prices(3, rng), ["min", "max"][rng.usize(..2)]);
            let step = format!("{name}(t(k - 1, 1), t(k - 1, 2) + price(x))");
            let data = format!("{data}\ndefine t(k :: Int, x :: T) := if k <= 0 then |P - {{x}}| else {step}.");
            let value = |set: &[usize]| {
                let mut level = [1, 2].map(|x| set.iter().filter(|&&own| own != x).count() as i64);
                for _ in 0..9 {
                    level = [0, 1].map(|at| best(name, [level[0], level[1] + prices[at]].into_iter()).unwrap());
                }
                Some(level[0])
            };
            compare_over_sets(3, &data, "t(9, 1)", value, rng);
        })
    });
}

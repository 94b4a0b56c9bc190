//! Comprehensions as the arguments of definitions.

use super::*;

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

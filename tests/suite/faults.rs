//! Single inputs, each with its right answer, for the corners that the random specifications do not reach.

use crate::common::*;
use crate::limits::capped;

fn solve(text: &str) -> Ran {
    Folder::with(&[("a.soq", text)]).soq("solve a.soq -n 0")
}

/// What solving prints, which must be the same for each order of the declarations.
#[track_caller]
fn in_any_order(declarations: [&str; 2], rest: &str) -> Ran {
    let [one, other] =
        [[0, 1], [1, 0]].map(|[a, b]| solve(&format!("{}\n{}\n{rest}", declarations[a], declarations[b])));
    let sorted = |ran: &Ran| std::collections::BTreeSet::from_iter(ran.out.lines().map(str::to_owned));
    assert_eq!((one.code, sorted(&one)), (other.code, sorted(&other)), "{rest}");
    one
}

#[test]
fn types_that_order_their_elements_differently_cannot_be_compared_across() {
    let opposed = ["type T = {a; b; c}", "type U = {b; a}"];
    for sentence in ["x :: T\ny :: U\nx < y.", "x :: T\ny :: U\ny <= x.", "a < b.", "exists x, y in {a; b} : x < y."] {
        in_any_order(opposed, sentence).refuses("order their elements differently");
    }
    in_any_order(["type T = {2; 1; a}", "type U = {1; 2}"], "x :: T\ny :: U\nx < y.").refuses("differently");
    assert!(in_any_order(opposed, "y :: U\ny < a.").exits(0).out.contains("y = b\n# 1 in all"));
    assert!(in_any_order(opposed, "y :: U\nexists x in {a; b} : x < y.").exits(0).out.contains("y = a\n# 1 in all"));
    assert!(in_any_order(opposed, "x :: T\ny :: U\nx = y & a < c.").exits(0).out.contains("# 2 in all"));
    let agreeing = ["type T = {a; b; c}", "type U = {a; c}"];
    assert!(in_any_order(agreeing, "x :: T\ny :: U\nx < y.").exits(0).out.contains("# 2 in all"));
}

#[test]
fn a_literal_set_has_just_its_elements_and_the_order_of_their_types() {
    let types = ["type All = {a; b; c}", "type Sub = {a; b}"];
    for sentence in [
        "p :: (Sub)\nforall x in {a; b} : p(x).",
        "forall x in {a; b} : x != c & x < c.",
        "forall x in {b; a}, y in {c} : x < y & x != y.",
        "forall x, y in {b; a} : x < y => x = a.",
        "{a} <= {a; c} & {a; b} != {b; c} & {x in {a; b} : true} != {c}.",
        "forall x in {} : x = c.",
    ] {
        assert!(in_any_order(types, sentence).exits(0).out.contains("# 1 in all"), "{sentence}");
    }
    in_any_order(types, "p :: (Sub)\nforall x in {a; c} : p(x).").refuses("has type `{a; c}`");
}

#[test]
fn the_range_of_all_integers_has_both_its_ends() {
    for (objective, value) in [("maximize", i64::MAX), ("minimize", i64::MIN)] {
        let text =
            format!("type N = {{{}..{}}}\nx :: N\n{objective} x.\nexists y :: () -> N : y = x.", i64::MIN, i64::MAX);
        assert!(solve(&text).exits(0).out.contains(&format!("\nx = {value}\n")));
    }
    let text = format!("type N = {{{}..{}}}\n~exists y :: () -> N : y = {1}.", i64::MIN, i64::MAX);
    assert!(solve(&text).exits(0).out.contains(&format!("counterexample: y = {}\n", i64::MAX)));
}

#[test]
fn a_sum_overflows_only_if_its_values_can() {
    let run = |values: &str, terms: usize, sentence: &str| {
        let text = format!("type N = {{{values}}}\ntype T = {{1..{terms}}}\nf :: (T) -> N\n{sentence}.");
        Folder::with(&[("a.soq", &text)]).soq("solve a.soq")
    };
    let (wide, few) = ("0..1000000000000000000", "4000000000000000000; 4000000000000000001; 4000000000000000003");
    run(wide, 10, "sum{i :: T : f(i)} = 5").refuses("overflow");
    run(wide, 3, "4 * sum{i :: T : f(i)} = 4").refuses("overflow");
    for (values, terms, sentence, verdict) in [
        (wide, 9, "sum{i :: T : f(i)} = 9000000000000000000", "SATISFIABLE"),
        (wide, 9, "sum{i :: T : f(i)} > 9000000000000000000", "UNSATISFIABLE"),
        (wide, 3, "3 * sum{i :: T : f(i)} = 6", "SATISFIABLE"),
        (wide, 3, "sum{i :: T : sum{j :: T : f(j)}} = 7", "UNSATISFIABLE"),
        (few, 2, "sum{i :: T : f(i)} = 8000000000000000004", "SATISFIABLE"),
        (few, 2, "sum{i :: T : f(i)} = 8000000000000000005", "UNSATISFIABLE"),
        (
            few,
            2,
            "(sum{i :: T : f(i)} - 8000000000000000000) * 1000000000000000000 = 6000000000000000000",
            "SATISFIABLE",
        ),
    ] {
        assert!(run(values, terms, sentence).exits(0).out.starts_with(verdict), "{sentence}");
    }
}

#[test]
fn a_call_overflows_only_where_its_own_conditions_allow() {
    let text =
        "type V = {0..99}\nu, v :: V\ndefine d(a, b :: V) := a < 2 & a * 9000000000000000000 > b & b > 97.\nd(u, v).";
    assert!(solve(text).exits(0).out.contains("# 2 in all"));
}

#[test]
fn a_forecast_refuses_what_is_huge_and_nothing_that_only_begins_so() {
    let run = |sentence: &str| {
        let text = format!(
            "type V = {{1..100000}}\np, q :: (V)\nr :: (V, V)\ndefine most(x :: V) := exists y :: V : y != x & p(y).\n{sentence}."
        );
        capped(&Folder::with(&[("a.soq", &text)]), "ground a.soq --no-names -o f.qcir")
    };
    run("forall x :: V : q(x) | exists y :: V : (x <= 40 & y != x | y = x) & p(y)").exits(0);
    run("forall x :: V : q(x) | most(x mod 40 + 1)").exits(0);
    run("forall x, y :: V : x < y => r(x, y) | r(y, x)").refuses("grounding this takes about");
    run("forall x :: V : q(x) | exists y :: V : (x + y) mod 3 != 0 & r(x, y)").refuses("grounding this takes about");
}

#[test]
fn decoding_gives_no_counterexample_of_a_sentence_that_holds() {
    let valid = "type T = {a; b}\nforall P :: (T) : (P(a) <=> P(b)) | P(a) & ~P(b) | P(b) & ~P(a).\n";
    let folder =
        Folder::with(&[("a.soq", &format!("{valid}forall Q :: (T) : Q(a) <=> Q(b).")), ("answer", "s cnf 0\n")]);
    folder.soq("ground a.soq -o f.qdimacs").exits(0);
    folder.shell("soq solve f.qdimacs > whole").exits(20);
    for command in ["decode f.qdimacs answer", "decode f.qdimacs whole --trust", "solve a.soq --certificate c.aag"] {
        let out = folder.soq(command).exits(0).out;
        assert!(out.contains("counterexample: Q = {") && !out.contains("P = "), "{command}: {out}");
    }
}

#[test]
fn explaining_keeps_the_guard_that_ends_a_recursion() {
    let text = "define d(k :: Int) := k = 0 | k != 0 & d(k - 1).\ndefine e(k :: Int) := k < 0 | ~d(k).\n~e(-1).";
    assert!(Folder::with(&[("a.soq", text)]).soq("explain a.soq").exits(0).out.contains("a.soq:3:"));
}

#[test]
fn the_models_of_a_bule_program_are_checked() {
    let program = "#ground lamp[1..3], lamp[\"a b\"].\nlamp[X] :: #exists[0] lit(X).\n#forall[1] rain.\n#exists[2] wet.\n\
                   lamp[X], X != 3 :: lit(X).\n~lit(3) | rain.\nwet | ~rain.\n";
    let folder = Folder::with(&[("a.bul", program)]);
    let check = |model: &str| {
        folder.write("model", model);
        folder.soq("check a.bul --model model")
    };
    assert_eq!(check(&folder.soq("solve a.bul -n 0").exits(0).out).exits(0).out, "This is a model.\n");
    assert!(
        check("lit(1) lit( \"a b\" )")
            .exits(1)
            .out
            .ends_with("a.bul:5:1: lamp[X], X != 3 :: lit(X).\n    for lit(2); where X = 2\n")
    );
    assert!(check("lit(1) lit(2)\nlit(3) lit(\"a b\")").exits(1).out.contains("a.bul:6:1"));
    check("lit(1)\nlit(4)").refuses("model:2:1");
    check("lit(1) ~lit(1)").refuses("both values");
    check("wet").refuses("not outermost");
    check("lit(1").refuses("is no variable");
}

#[test]
fn a_large_table_with_an_else_reads_as_a_small_one_does() {
    let rows: Vec<String> = (1..=500).map(|x| format!("{x} -> {}", x % 7)).collect();
    for ending in [" else 9\n", "\n  else n - 1. ", " else\n9 # nine\n"] {
        let text = format!(
            "const n = 10\ntype V = {{0..600}}\nf :: (V) -> V\nf = {{{}}}{ending}f(600) = 9 & f(8) = 1.",
            rows.join("; ")
        );
        assert!(solve(&text).exits(0).out.starts_with("SATISFIABLE"), "{ending}");
    }
    solve(&format!("type V = {{0..600}}\nf :: (V) -> V\nf = {{{}}} else &\n", rows.join("; "))).refuses("a.soq:3:");
}

#[test]
fn recursion_under_two_universal_quantifiers_misses_no_tuple() {
    let ran = solve(
        "type V = {1..4}\ne, f, g :: (V, V)\nt :: (V)\n\
         e = {2,1; 2,2; 4,1}\nf = {1,1; 2,4}\ng = {1,2; 1,4; 4,2}\n\
         define q(z, x :: V) := forall w :: V : f(z, w) & g(w, x) => p(w).\n\
         inductive p(x :: V) := x = 1 | forall z :: V : e(x, z) => q(z, x).\n\
         forall x :: V : t(x) <=> p(x).",
    );
    assert!(ran.exits(0).out.contains("t = {1; 2; 3; 4}\n# 1 in all"));
}

#[test]
fn at_most_one_still_holds_if_one_of_its_members_is_a_fact() {
    let ran = solve(
        "type N = {0..7}\nf :: (N) -> N\nf(0) != 2 & f(7) = f(6).\n\
         forall x, y :: N where 0 < x & x < y : abs(f(x) - f(x - 1)) != abs(f(y) - f(y - 1)).",
    );
    assert!(ran.exits(0).out.ends_with("# 14433 in all\n"));
}

//! Warnings fire on what was surely not meant, and on nothing else. Words that became keywords are still names.

use soq::{Budget, Input};

use crate::common::*;

const PRELUDE: &str =
    "const n = 4\ntype T = {1..n}\ntype C = {red; blue}\ne :: (T, T)\np :: (T)\nk :: T\nhue :: (T, C)\n";

fn warnings(text: &str) -> String {
    load("a.soq", &format!("{PRELUDE}{text}\n")).warnings().to_string()
}

#[test]
fn a_comment_that_was_meant_as_code_draws_a_warning() {
    for (text, help) in [
        ("const m = 7 % 4", "`mod`"),
        ("const m = 7 % n", "`mod`"),
        ("forall x :: T : k = x % 2\n  | p(x).", "`mod`"),
        ("forall x, y :: T : p(x) => k > x % (y + 1)\n.", "`mod`"),
        ("#maximize{1, X : p(X)}.", "`maximize count"),
        ("#minimize { 1, X : p(X) }.", "`minimize count"),
        ("k <= #{x :: T : p(x)}\n  1.", "`count{"),
        ("k <= #count{X : p(X)}\n  2.", "without `#`"),
    ] {
        assert!(warnings(text).contains(help), "{text}\n{}", warnings(text));
    }
}

#[test]
fn an_ordinary_comment_draws_none() {
    for text in [
        "const m = 7 % the number of days",
        "const m = 7 % 7 days in a week",
        "const m = 7 % days",
        "const m = 7   % m = 7 is enough",
        "const m = 50 # 50% of all",
        "type U = {1..3} % 3",
        "q :: (T) % 1..n",
        "p(1). % 2",
        "p(1) & % (1)\n  p(2). % (2)",
        "forall x :: T : p(x)   % x is chosen\n  | k = x.",
        "% 7 % 4",
        "# {x :: T : p(x)} is the set of chosen ones",
        "# count{x :: T : p(x)} = 2.",
        "#count{x :: T : p(x)} = 2.",
        "# maximize count{x :: T : p(x)}.",
        "#{{{ a fold\n#}}}",
        "p(1). # the set {1; 2}",
        "%% Section {one}",
        "type S = {\"7 % 4\"; \"#{x : y}\"}",
    ] {
        assert_eq!(warnings(text), "", "{text}");
    }
}

#[test]
fn a_binder_that_hides_a_name_draws_a_warning_with_the_join_that_was_meant() {
    for (text, help) in [
        ("forall x :: T : exists (x, y) in e : p(y).", "(x', y) in e where x' = x"),
        ("forall (x, y) in e : exists (y, z) in e : p(z).", "(y', z) in e where y' = y"),
        ("exists (n, y) in e : p(y).", "where n' = n"),
        ("exists (k, y) in e : p(y).", "where k' = k"),
        ("forall (x, red) in hue : p(x).", "where red' = red"),
        ("forall x :: T : count{x in p} = x.", "x' in p where x' = x"),
    ] {
        assert!(warnings(text).contains(help), "{text}\n{}", warnings(text));
    }
    for text in [
        "forall (x, y) in e, (y, z) in e : e(x, z).",
        "(exists x in p : k = x) | exists x in p : k < x.",
        "forall (_, y) in e : exists (_, z) in e : y = z.",
        "forall x :: T : exists x :: T : p(x).",
    ] {
        assert_eq!(warnings(text), "", "{text}");
    }
}

#[test]
fn an_element_that_only_the_data_has_may_be_hidden() {
    let text = "type Node\ngiven edge :: (Node, Node)\nforall (x, y) in edge : x != y.\n";
    let problem = Input::new().text("a.soq", text).text("a.lp", "edge(x,y).").load(&Budget::default()).unwrap();
    assert_eq!(problem.warnings().to_string(), "");
}

fn count(text: &str) -> usize {
    all_models(&ground("a.soq", text)).len()
}

#[test]
fn each_new_word_is_still_a_name_in_each_role() {
    let words = ["if", "then", "min", "max", "distinct", "defined", "partial", "assert", "count", "sum", "Decimal"];
    let roles = [
        ("@ :: (T)\n@(1) & ~@(2).", 1),
        ("@ :: (T)\n@ (1).", 2),
        ("@ :: ()\nq :: ()\n@ | q.", 3),
        ("@ :: (T, T)\nforall x, y :: T : @(x, y) <=> x < y.", 1),
        ("@ :: (T, T) -> T\nforall x, y :: T : @(x, y) = 3 - x.\n@(1, 2) = 2.", 1),
        ("@ :: T\n@ - 1 = 1.", 1),
        ("const @ = 2\nk :: T\nk = @ - 1.", 1),
        ("type U = {@; other}\nk :: U\nk != @.", 1),
        ("type @ = {a; b; c}\nk :: @", 3),
        ("p :: (T)\nforall @ :: T : p(@) | @ = 1.", 2),
        ("p :: (T)\ndefine @(x :: T) := ~p(x).\n@(1).", 2),
        ("p :: (T)\ndefine has(@ :: (T)) := @(1).\nhas(p).", 2),
        ("@, q :: ()\n@ & q.", 1),
    ];
    for (word, (role, models)) in words.iter().flat_map(|word| roles.map(|role| (word, role))) {
        let text = format!("type T = {{1; 2}}\n{}\n", role.replace('@', word));
        assert_eq!(count(&text), models, "{text}");
    }
}

#[test]
fn a_bar_or_a_point_means_what_it_did_wherever_that_can_be_read() {
    let count = |text: &str| count(&format!("type T = {{1; 2}}\nq :: ()\nk :: T\n{text}\n"));
    assert_eq!(count("k = 1\n| q."), 3);
    assert_eq!(count("p :: (T)\n|p| = 1."), 8);
    assert_eq!(count("k > 1.2 > k."), 0);
    assert_eq!(count("k > 0.2 > k."), 2);
}

#[test]
fn a_name_of_the_user_does_not_reach_into_a_library() {
    for name in ["T", "S", "x", "min", "count"] {
        let text = format!("include \"std/argumentation\"\nconst {name} = 1\nchosen :: (Arg)\npreferred(chosen).");
        let problem = Input::new().text("a.soq", text).text("a.apx", "arg(a). arg(b). att(a,b). att(b,a).");
        let problem = problem.load(&Budget::default()).unwrap();
        assert_eq!(problem.warnings().to_string(), "");
        assert_eq!(all_models(&problem.ground(Default::default()).unwrap()).len(), 2, "{name}");
    }
}

#[test]
fn a_form_of_another_notation_is_refused_with_ours() {
    for (text, help) in [
        ("max{k + x : x in p} = 2.", "binders first, as in `max{"),
        ("min{k + 1, 2} = 2.", "`max(s, t)`"),
        ("|{x + 1 : x in p}| = 2.", "the values of a term are"),
        ("{x + 1 | x in p} = p.", "the values of a term are"),
        ("forall x in p, e(x, x).", "`where` and a condition"),
        ("forall S <= p, |S| = 2 : S(1).", "`where` and a condition"),
        ("k = argmax{x :: T : x}.", "f(best) = max{"),
        ("e <= p × p.", "`{x in A, y in B}`"),
        ("k / 2.5 = 1.", "of type `Decimal`"),
        ("alldifferent(k, n).", "`distinct{"),
        ("q :: Bool", "()"),
        ("forall i in 1..n : p(i).", "in braces, as in `{1..n}`"),
        ("k in 1 .. 2.", "in braces, as in `{1..n}`"),
        ("q :: 1..n", "in braces, as in `{1..n}`"),
        ("type U = 1..3", "in braces, as in `{1..n}`"),
        ("type U = T + C", "`define U := A + B.`"),
        ("const Evens = {2; 4}", "`define S := {1; 2}.`"),
        ("cost: minimize k.", "only a sentence has a label"),
        ("let y = k + 1 in p(y).", "a statement of its own"),
        ("k = 1.\n|p | p| = 2.", "`A + B`"),
        ("k !in p.", "`~(x in S)`"),
    ] {
        let error = Input::new().text("a.soq", format!("{PRELUDE}{text}\n")).load(&Budget::default()).err().unwrap();
        assert!(error.to_string().contains(help), "{text}\n{error}");
    }
}

#[test]
fn supersets_lie_within_a_type_that_was_declared_and_is_not_in_doubt() {
    let prelude = "type T = {1..4}\ntype U = {1..6}\nknown :: (Int)\nknown = {2}\ndefine some(x :: T) := {2..2}.\nsize :: {0..9}\n";
    let largest = |limit: &str| {
        Folder::with(&[("a.soq", &format!("{prelude}size = max{{Y >= {limit} : |Y|}}."))]).soq("solve a.soq")
    };
    for limit in ["T * some(1)", "some(1) * T", "T * known", "known * T", "{2} * T", "T - U"] {
        assert!(largest(limit).exits(0).out.contains("size = 4\n"), "{limit}");
    }
    for limit in ["{2}", "some(1)"] {
        largest(limit).refuses("not clear of which type");
    }
}

#[test]
fn a_range_in_a_declaration_may_end_at_a_term_over_the_data() {
    let prelude = "type Node = {a; b; c}\nn :: Int\nn = 2\nfree :: {1; 2}\n";
    let solve = |text: &str| Folder::with(&[("a.soq", &format!("{prelude}{text}\nmaximize k."))]).soq("solve a.soq");
    for (text, most) in [
        ("k :: {1..|Node|}", 3),
        ("type Step = {0..n * |Node| - 1}\nk :: Step", 5),
        ("k, other :: {n..n + 1}\nthird :: {0..n}", 3),
        ("const m = 7\nk :: {0..min(m, 9); 1..n}", 7),
    ] {
        assert!(solve(text).exits(0).out.contains(&format!("k = {most}\n")), "{text}");
    }
    solve("k :: {1..free}").refuses("this reads `free`, which is unknown");
    solve("type Step = {1..|Step|}\nk :: Step").refuses("in terms of itself");
    solve("k :: {1..2}\nexists f :: Node -> {1..n} : f(a) = k.").refuses("a `const` can name any term");
}

#[test]
fn a_value_for_a_symbol_on_the_command_line_draws_one_error() {
    let ran = Folder::with(&[("a.soq", "given budget :: Int\nbudget > 1.")]).soq("solve a.soq -c budget=3");
    assert_eq!(ran.err.matches("error").count(), 1, "{}", ran.err);
    ran.refuses("`const budget = 0`");
}

#[test]
fn a_range_in_a_binder_may_end_at_a_term_over_types_alone() {
    for end in ["|T|", "count(T)", "max(T)", "sum(T) - 3", "count{x :: T}", "min(|T|, 4)", "if true then 3 else 0"] {
        let text = format!("type T = {{1..3}}\np :: ({{1..5}})\nforall i :: {{1..{end}}} : p(i).");
        assert_eq!(count(&text), 4, "{end}");
    }
}

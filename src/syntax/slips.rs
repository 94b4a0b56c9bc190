//! Says how to write what a syntax error looks like an attempt at, often in the notation of another language.

use super::extent::{first_word, is_decimal_point};

/// `before` is the statement up to the error, and `after` is the rest of the file.
pub fn help_for_slip(before: &str, after: &str, wants_else: bool) -> Option<String> {
    let last_word = last_word(before);
    let rest_of_line = after.lines().next().unwrap_or_default();
    let starts = |slips: &[&str]| slips.iter().any(|slip| after.starts_with(slip));
    if let Some(doubled) = doubled_operator(before, after) {
        return Some(format!("write a single `{doubled}`"));
    }
    let help = if before.ends_with('<') && starts(&["->", "-->"])
        || before.ends_with("<-") && starts(&["->"])
        || starts(&["↔"])
    {
        "\"if and only if\" is `<=>`"
    } else if starts(&["->"]) {
        "implication is `=>`"
    } else if starts(&["→"]) {
        "implication is `=>` or `⇒`"
    } else if starts(&["\""]) && rest_of_line.matches('"').count() == 1 {
        "a string ends on the line where it starts"
    } else if starts(&["{", "["]) && is_all_different(last_word) {
        ALL_DIFFERENT
    } else if starts(&["{"]) && is_aggregate(last_word) {
        BINDERS_FIRST
    } else if starts(&["{", "("]) && matches!(last_word, "argmax" | "argmin") {
        "declare a constant `best`, and write `f(best) = max{x :: T : f(x)}`"
    } else if starts(&["×"]) {
        "the pairs of two sets are `{x in A, y in B}`, and the product of two numbers is `*`"
    } else if starts(&["/\\", "\\/"]) || before.ends_with('/') && starts(&["\\"]) {
        "\"and\" is `&`, and \"or\" is `|`"
    } else if starts(&["\\"]) {
        "the difference of two sets is `A - B`"
    } else if let Some(help) = for_word(first_word(after)) {
        help
    } else if before.ends_with('<') && starts(&[">"]) {
        "\"unequal\" is `!=`"
    } else if starts(&["∉", "!in ", "~in ", "notin "])
        || first_word(after) == "not" && after[3..].trim_start().starts_with("in ")
    {
        "write `~(x in S)`"
    } else if starts(&["&"]) && before.matches('|').count() % 2 == 1 && !before.trim_end().ends_with(['&', '|']) {
        "the intersection of two sets is `A * B`"
    } else if is_at_bare_range(before, after) {
        "a range stands in braces, as in `{1..n}`"
    } else if first_word(before.trim_start()) == "type" && before.trim_end().ends_with('=') {
        "a type lists its elements in braces; any other set is named as in `define U := A + B.`"
    } else if matches!(last_word, "minimize" | "maximize") && before.contains(':') {
        "only a sentence has a label; a term is named as in `define cost := ….`"
    } else if before.split_whitespace().last() == Some("let") {
        "a term is named by a statement of its own, as in `define y(x :: T) := x + 1.`"
    } else if before.trim_start().starts_with('|')
        && before.matches('|').count() == 2
        && before.trim_end().ends_with('|')
        && rest_of_line.contains('|')
    {
        "the union of two sets is `A + B`"
    } else if starts(&["∅"]) {
        "the empty set is `{}`"
    } else if is_at_decimal(before, after) {
        NEEDS_DECIMAL
    } else if wants_else && before.split_whitespace().any(|word| word == "then") {
        "`if` needs an `else`; without one, write an implication with `=>`"
    } else {
        help_for_binders(before, after)?
    };
    Some(help.to_owned())
}

const BINDERS_FIRST: &str =
    "an aggregate has its binders first, as in `max{x :: T : f(x)}`; of two terms, it is `max(s, t)`";

pub const NEEDS_DECIMAL: &str =
    "a number with a point is read only in a specification that has a column or parameter of type `Decimal`";

fn is_aggregate(word: &str) -> bool {
    matches!(word, "min" | "max" | "count" | "sum" | "distinct")
}

/// The error is at the points of `1..n`, or at its start where a type is expected.
fn is_at_bare_range(before: &str, after: &str) -> bool {
    let is_in_braces = before.matches('{').count() > before.matches('}').count();
    let from_points = after.trim_start_matches(|c: char| c.is_alphanumeric() || "-_ ".contains(c));
    let is_at_points = from_points.starts_with("..") || before.ends_with('.') && after.starts_with('.');
    let is_ended =
        from_points.trim_start_matches(['.', ' ']).starts_with(|c: char| c.is_alphanumeric() || "-(|".contains(c));
    is_at_points && is_ended && !is_in_braces
}

fn last_word(text: &str) -> &str {
    text.trim_end().rsplit(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default()
}

/// Textbooks put the term before the binders, and a comma before a condition.
fn help_for_binders(before: &str, after: &str) -> Option<&'static str> {
    let has_binder = |text: &str| [":", " in ", "∈"].iter().any(|mark| text.contains(mark));
    if let Some((outside, inside)) = before.rsplit_once('{')
        && !inside.contains('}')
        && !has_binder(inside)
    {
        let image = "a set has its binders first; the values of a term are `{y :: U : exists x in S : y = f(x)}`";
        return if is_aggregate(last_word(outside)) {
            Some(BINDERS_FIRST)
        } else {
            after.starts_with([':', '|']).then_some(image)
        };
    }
    let binders = &before[["forall ", "exists ", "∀", "∃"].iter().filter_map(|word| before.rfind(word)).max()?..];
    let (earlier, last) = binders.rsplit_once(',')?;
    let is_open = !earlier.replace("::", "").contains([':', '(']) && !earlier.contains(" where ");
    (is_open && !has_binder(last) && after.starts_with(['(', '|', '~']))
        .then_some("after the binders comes `where` and a condition, or `:` and the formula")
}

/// For a name that is not declared, but that another language has built in.
pub fn help_for_name(name: &str) -> Option<&'static str> {
    Some(match name {
        _ if is_all_different(name) || name == "distinct" => ALL_DIFFERENT,
        "card" | "cardinality" => "the size of a set is `|S|`",
        "bool2int" => "write `if F then 1 else 0`",
        "True" | "False" | "TRUE" | "FALSE" => "the truth values are `true` and `false`",
        _ => return None,
    })
}

const ALL_DIFFERENT: &str = "write `distinct{x :: T : f(x)}`";

/// Whether it is what a constraint language calls `distinct`.
fn is_all_different(word: &str) -> bool {
    matches!(word.to_lowercase().replace('_', "").as_str(), "alldifferent" | "alldiff" | "alldistinct")
}

fn for_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "union" | "intersect" | "diff" => {
            "the union of two sets is `+`, their intersection `*` and their difference `-`"
        }
        "subset" | "subseteq" => "\"is a subset of\" is `<=`",
        "iff" => "\"if and only if\" is `<=>`",
        "implies" => "implication is `=>`",
        "xor" => "write `~(p <=> q)`",
        "div" => "division, which rounds down, is `/`",
        "endif" => "the branch after `else` reaches as far as it can, and brackets end it",
        _ => return None,
    })
}

fn doubled_operator(before: &str, after: &str) -> Option<char> {
    // The second bar has been taken for the start of a size.
    if before.contains("||") {
        return Some('|');
    }
    after.chars().next().filter(|&next| "&|=".contains(next) && before.ends_with(next))
}

/// The error is at the point of `0.5`, or in the statement that its fraction has been taken to begin.
fn is_at_decimal(before: &str, after: &str) -> bool {
    after.starts_with('.')
        && is_decimal_point(&format!("{before}{}", &after[..after.ceil_char_boundary(2)]), before.len())
}

//! The number of blocks against an exhaustive search over the orders of a quantifier tree.

use soq::Format;

use crate::common::*;
use crate::oracles::seeds::check;

/// Each quantifier's parent, and whether it is universal.
type Tree = Vec<(Option<usize>, bool)>;

/// Every body reads all the quantifiers above it, so no quantifier can leave its parent.
fn spell(tree: &Tree, node: usize, above: &str) -> String {
    let parity = format!("(q{node} <=> {above})");
    let children =
        (0..tree.len()).filter(|&child| tree[child].0 == Some(node)).map(|child| spell(tree, child, &parity));
    let body =
        children.chain([parity.clone()]).collect::<Vec<_>>().join(if node.is_multiple_of(2) { " & " } else { " | " });
    format!("({} q{node} :: () : {body})", if tree[node].1 { "forall" } else { "exists" })
}

fn fewest_blocks(tree: &Tree, placed: u32, last: Option<bool>) -> usize {
    let is_ready =
        |&node: &usize| placed >> node & 1 == 0 && tree[node].0.is_none_or(|parent| placed >> parent & 1 == 1);
    let blocks = |node: usize| {
        usize::from(last != Some(tree[node].1)) + fewest_blocks(tree, placed | 1 << node, Some(tree[node].1))
    };
    (0..tree.len()).filter(is_ready).map(blocks).min().unwrap_or(0)
}

#[test]
fn no_order_of_the_quantifiers_has_fewer_blocks() {
    check(500, |rng, size| {
        let tree: Tree = (0..size + 3).map(|node| (rng.usize(..=node).checked_sub(1), rng.bool())).collect();
        let has_unknown = rng.bool();
        let roots = (0..tree.len()).filter(|&node| tree[node].0.is_none());
        let sentences: Vec<String> =
            roots.map(|root| spell(&tree, root, if has_unknown { "u" } else { "true" })).collect();
        let text = format!("u :: ()\n{}.", sentences.join(" | "));
        // Bounds would settle some of the quantifiers.
        let mut options = soq::GroundOptions::default();
        options.bounds = false;
        let output = export(&load("tree.soq", &text).ground(options).unwrap(), Format::Text);
        let blocks = output.lines().filter(|line| line.starts_with("exists ") || line.starts_with("forall ")).count();
        let fewest = usize::from(has_unknown) + fewest_blocks(&tree, 0, has_unknown.then_some(false));
        assert_eq!(blocks, fewest, "{text}\n{output}");
    });
}

#[test]
fn nested_equivalences_stay_linear() {
    let size = |n: usize| {
        let nested = (2..=n).fold("p(1)".to_owned(), |inner, at| format!("(p({at}) <=> {inner})"));
        export(&ground("iff.soq", &format!("type T = {{1..{n}}}\np :: (T)\n{nested}.")), Format::Qdimacs)
            .lines()
            .count()
    };
    assert!(size(200) < 5 * size(50));
}

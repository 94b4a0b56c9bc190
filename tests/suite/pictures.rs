//! Pictures: that they show the model and nothing else, that names stay text, and that large ones are cut.

use std::collections::BTreeSet;

use roxmltree::{Document, Node};
use soq::Engine;

use crate::assumptions::PIGEONS;
use crate::common::*;
use crate::examples::copy_of_examples;
use crate::oracles::notation::Specification;
use crate::oracles::seeds::check;

fn drawn(text: &str, format: &str) -> String {
    Folder::with(&[("a.soq", text)]).soq(&format!("solve a.soq --output-format {format}")).exits(0).out
}

fn groups<'d>(document: &'d Document<'_>, class: &str) -> Vec<Node<'d, 'd>> {
    document.descendants().filter(|node| node.attribute("class") == Some(class)).collect()
}

fn texts(node: Node<'_, '_>) -> Vec<String> {
    let whole = |text: Node<'_, '_>| text.descendants().filter(Node::is_text).filter_map(|part| part.text()).collect();
    node.descendants().filter(|node| node.has_tag_name("text")).map(whole).collect()
}

fn child<'d>(node: Node<'d, 'd>, tag: &str) -> Node<'d, 'd> {
    node.children().find(|child| child.has_tag_name(tag)).unwrap()
}

/// Left, top, right and bottom.
fn frame(node: Node<'_, '_>) -> [f64; 4] {
    let [x, y, width, height] =
        ["x", "y", "width", "height"].map(|key| child(node, "rect").attribute(key).unwrap().parse::<f64>().unwrap());
    [x, y, x + width, y + height]
}

/// The pairs that the edges stand for, read from where their ends lie. The faint ones come first.
fn pairs_on_the_page(document: &Document<'_>) -> [BTreeSet<[String; 2]>; 2] {
    let (nodes, mut pairs) = (groups(document, "node"), [BTreeSet::new(), BTreeSet::new()]);
    let nearest = |point: &[f64]| {
        let distance = |node: &&Node<'_, '_>| {
            let [left, top, right, bottom] = frame(**node);
            (point[0].clamp(left, right) - point[0]).hypot(point[1].clamp(top, bottom) - point[1])
        };
        texts(*nodes.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap()).remove(0)
    };
    for edge in groups(document, "edge") {
        let path = child(edge, "path");
        let numbers: Vec<f64> = path.attribute("d").unwrap().split(' ').filter_map(|word| word.parse().ok()).collect();
        let (from, to) = (nearest(&numbers[..2]), nearest(&numbers[6..]));
        let own = &mut pairs[usize::from(path.attribute("stroke-width") == Some("2"))];
        if edge.children().filter(|part| part.has_tag_name("polygon")).count() != 1 {
            own.insert([to.clone(), from.clone()]);
        }
        own.insert([from, to]);
    }
    pairs
}

#[test]
fn a_graph_has_just_the_pairs_and_colours_of_the_model_and_no_two_nodes_overlap() {
    check(40, |rng, size| {
        let names: Vec<String> =
            (0..rng.usize(1..6 * size)).map(|at| format!("n{at}{}", "x".repeat(rng.usize(..12)))).collect();
        let mut relation = || {
            let (count, is_symmetric) = (rng.usize(1..2 * names.len() + 1), rng.u8(..3) == 0);
            let pairs: Vec<[String; 2]> =
                (0..count).map(|_| [(); 2].map(|()| rng.choice(&names).unwrap().clone())).collect();
            let converse = pairs.iter().filter(|_| is_symmetric).map(|[a, b]| [b.clone(), a.clone()]);
            pairs.iter().cloned().chain(converse).collect::<BTreeSet<[String; 2]>>()
        };
        let (relations, members) = ([relation(), relation()], rng.usize(1..=names.len()));
        let [known, chosen] = relations
            .each_ref()
            .map(|pairs| pairs.iter().map(|pair| pair.join(",")).collect::<Vec<String>>().join("; "));
        let text = format!(
            "type T = {{{}}}\nk, r :: (T, T)\ns :: (T)\nk = {{{known}}}\n(r = {{{chosen}}}).\n(s = {{{}}}).",
            names.join("; "),
            names[..members].join("; ")
        );
        let problem = load("a.soq", &text);
        let svg = problem.draw(&all_models(&problem.ground(Default::default()).unwrap())[0]).svg();
        let document = Document::parse(&svg).unwrap();
        assert_eq!(pairs_on_the_page(&document), relations, "{text}");
        let nodes = groups(&document, "node");
        assert_eq!(nodes.iter().map(|&node| texts(node).remove(0)).collect::<Vec<String>>(), names);
        for (at, &node) in nodes.iter().enumerate() {
            assert_eq!(child(node, "rect").attribute("fill") != Some("#ffffff"), at < members, "{text}");
            let is_apart = |&other: &Node<'_, '_>| {
                let [a, b] = [frame(node), frame(other)];
                a[2] < b[0] || b[2] < a[0] || a[3] < b[1] || b[3] < a[1]
            };
            assert!(nodes[..at].iter().all(is_apart), "{text}");
        }
    });
}

#[test]
fn a_symbol_over_two_ranges_is_a_grid() {
    let types = "type R = {1..2}\ntype C = {0..2}\n";
    for (rest, expected) in [
        ("p :: (R, C)\n(p = {1,2; 2,0}).", "..●●.."),
        ("f :: R -> C\nf(1) = 1 & f(2) = 2.", ".●...●"),
        ("partial f :: (R, C) -> {a; b}\nforall r :: R, c :: C : (f(r, c) = b <=> c = r) & ~(f(r, c) = a).", ".b...b"),
    ] {
        let svg = drawn(&format!("{types}{rest}"), "svg");
        let document = Document::parse(&svg).unwrap();
        let cells: String =
            groups(&document, "cell").into_iter().map(|cell| texts(cell).pop().unwrap_or(".".into())).collect();
        assert_eq!(cells, expected, "{rest}");
    }
    let colouring = drawn(&format!("{types}e :: (R, R)\ne = {{1,2}}\nf :: R -> C"), "svg");
    assert_eq!(
        ["node", "edge", "cell"].map(|class| groups(&Document::parse(&colouring).unwrap(), class).len()),
        [2, 1, 0]
    );
}

#[test]
fn a_number_in_two_columns_is_one_node() {
    let svg = drawn("e :: (Int, Int)\ne = {1,5; 5,9; 7,1}\nshow e.", "svg");
    assert_eq!(["node", "edge"].map(|class| groups(&Document::parse(&svg).unwrap(), class).len()), [4, 3]);
    assert!(!svg.contains("Cut"));
}

#[test]
fn each_symbol_of_any_model_is_named_in_its_picture() {
    let symbols = std::cell::Cell::new(0);
    check(150, |rng, size| {
        let text = Specification::random(rng, size.min(2)).text;
        let problem = load("a.soq", &text);
        let Ok(formula) = problem.ground(Default::default()) else { return };
        let consequences = formula.consequences(soq::Consequences::Brave, &options(Engine::Auto, 1)).unwrap();
        for model in models(&formula, &options(Engine::Auto, 1)).into_iter().chain(consequences) {
            let svg = problem.draw(&model).svg();
            let lines = texts(Document::parse(&svg).unwrap().root());
            for (name, _) in model.values() {
                assert!(
                    lines.iter().any(|line| line.split([' ', ':']).next() == Some(name)),
                    "{name}\n{text}\n{lines:?}"
                );
                symbols.update(|count| count + 1);
            }
        }
    });
    assert!(symbols.get() > 100);
}

const AWKWARD: [&str; 6] = ["say \"hi\"", "<b>&amp;", "two\nlines", "back\\slash \\N \\n", "it's ]]> $x$", "a & b"];

/// Each name is a node, a result, and a cell of a table.
fn awkward_specification() -> String {
    let names: Vec<String> = AWKWARD.iter().map(|&name| soq::Element::from(name).to_string()).collect();
    format!(
        "type T = {{{}}}\ntype R = {{1..6}}\nf :: R -> T\ns :: (T)\nt :: (T, R, R)\n\
         distinct{{r :: R : f(r)}}.\nforall x :: T, a, b :: R : t(x, a, b) <=> a + b = 2.",
        names.join("; ")
    )
}

#[test]
fn names_are_text_in_svg() {
    let svg = drawn(&awkward_specification(), "svg");
    let document = Document::parse(&svg).unwrap();
    for name in AWKWARD {
        for (class, text) in [("node", name.to_owned()), ("cell", name.to_owned()), ("key", format!("f = {name}"))] {
            assert!(groups(&document, class).into_iter().flat_map(texts).any(|own| own == text), "{class}: {name}");
        }
    }
    assert!(Document::parse(&drawn("type T = {\"a\\u{1}b\\u{fffe}\"}\np :: (T)", "svg")).is_ok());
}

fn through_graphviz(dot: &str) -> String {
    let ran = peer(&["dot", "-Tsvg"], dot);
    assert_eq!((ran.code, ran.err.as_str()), (Some(0), ""), "{dot}");
    ran.out[ran.out.find("<svg").unwrap()..].to_owned()
}

#[test]
#[ignore = "needs Graphviz"]
fn names_are_text_in_dot() {
    let svg = through_graphviz(&drawn(&awkward_specification(), "dot"));
    // It makes a piece of text of each line, and of each run in a table.
    let all = texts(Document::parse(&svg).unwrap().root()).concat().replace('\u{a0}', " ");
    for name in AWKWARD {
        assert_eq!(all.matches(&name.replace('\n', "")).count(), 4, "{name} in {all}");
    }
}

#[test]
fn a_large_model_is_cut_and_says_so() {
    for (text, class, count, words) in [
        ("type T = {1..1000000000}\np :: (T)\np(777777).", "node", 80, "Cut: 80 of 1000000000 elements are shown."),
        ("type T = {1..50}\np :: (T, T)\np(1, 1).", "cell", 1600, "Cut: the first 40 × 40 of 50 × 50 cells are shown."),
        ("type T = {a; b; c}\np :: (T, T, T, T)\n|p| = 81.", "cell", 160, "Cut: the first 40 of 81 rows are shown."),
        (
            "type T = {0; 2..30}\np :: (T, T)\nforall x, y :: T : p(x, y) <=> x < y.",
            "edge",
            300,
            "Cut: 30 of 30 elements are shown, and 135 pairs are left out.",
        ),
    ] {
        let svg = drawn(text, "svg");
        assert_eq!(groups(&Document::parse(&svg).unwrap(), class).len(), count, "{text}");
        assert!(svg.contains(words) && drawn(text, "dot").contains(words), "{text}");
    }
    assert!(drawn("type T = {1..1000000000}\np :: (T)\np(777777).", "svg").contains(">777777<"));
    assert!(drawn("type T = {1..5}\np :: (T)", "svg -n 0").contains("Cut: the first 20 of 32 models are shown."));
}

#[test]
fn every_kind_of_answer_is_a_picture() {
    let folder = Folder::with(&[("a.soq", "type T = {a; b}\np :: (T)\np(a)."), ("a.cnf", "p cnf 2 2\n1 0\n-2 0\n")]);
    folder.write("hard.soq", format!("{PIGEONS}\nstrict."));
    for (arguments, code, expected) in [
        ("a.soq --assume ~p(a)", 0, "UNSATISFIABLE|to blame: ~p(a)"),
        ("a.soq --count", 0, "SATISFIABLE|models: 2"),
        ("a.soq --consequences cautious", 0, "SATISFIABLE|consequences|a|b|p"),
        ("hard.soq --time-limit 0.1", 3, "UNKNOWN"),
        ("a.cnf", 0, "SATISFIABLE|literals|1|-2"),
    ] {
        let ran = folder.soq(&format!("solve {arguments} --output-format svg"));
        let found = texts(Document::parse(&ran.out).unwrap().root()).join("|");
        assert_eq!((ran.code, found.as_str()), (Some(code), expected), "{arguments}");
    }
    folder.soq("decode a.cnf a.cnf --output-format svg").exits(2);
}

/// In one format, for each true and each false instance that the gallery's page lists.
fn gallery(format: &str) -> Vec<String> {
    let folder = copy_of_examples();
    let page = folder.read("README.md");
    let rows = page.lines().filter(|line| line.starts_with("| [`")).map(|line| line.split('`').collect::<Vec<&str>>());
    let calls = rows.flat_map(|row| [3, 5].map(|at| format!("solve {} {} --output-format {format}", row[1], row[at])));
    let pictures: Vec<String> = calls.map(|call| folder.soq(&call).exits(0).out).collect();
    assert!(pictures.len() >= 48);
    pictures
}

#[test]
fn the_gallery_is_drawn_with_no_cut() {
    for svg in gallery("svg") {
        assert!(Document::parse(&svg).is_ok() && !svg.contains("NaN") && !svg.contains("Cut:"), "{svg}");
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_lays_out_the_gallery() {
    for dot in gallery("dot") {
        assert!(through_graphviz(&dot).contains("SATISFIABLE"));
    }
}

#[test]
fn the_pictures_in_the_docs_are_those_that_it_draws() {
    for (file, arguments) in [
        ("linked", "reachability.soq data/roads.lp"),
        ("companies", "strategic_companies.soq data/companies.lp data/companies_acme_cora.lp --threads 1"),
    ] {
        let drawn = copy_of_examples().soq(&format!("solve {arguments} --output-format svg")).exits(0).out;
        assert_eq!(drawn, std::fs::read_to_string(project(&format!("docs/{file}.svg"))).unwrap(), "{file}");
    }
}

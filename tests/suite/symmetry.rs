//! Symmetry: what is found, and that breaking it changes no verdict, optimum, listing or count.

use std::cell::Cell;

use soq::Technique::*;
use soq::{Engine, Input};

use crate::common::*;
use crate::oracles::reading::Kind;
use crate::oracles::seeds::check;
use crate::oracles::symmetry::{Flaw, planted_symmetry};
use crate::oracles::worlds::World;
use crate::questions::compare;

/// Holds the witnesses of the first model, or else the counterexample, against the conditions of their quantifiers. Gives
/// how many it has checked.
fn check_witnesses(world: &mut World, rng: &mut fastrand::Rng) -> u32 {
    let mut options = options(Engine::Auto, 1);
    options.tuning = random_tuning(rng).breaking_at_once();
    let mut models = ground("s.soq", &world.text).solve(&options).unwrap();
    let model = models.next().map(Result::unwrap);
    if let Some(model) = &model {
        for (name, kind) in world.unknowns.clone() {
            world.assume(name, kind, &model.get(name).unwrap().to_string());
        }
    }
    let chosen = model.map_or_else(|| models.counterexample(), |model| model.witnesses().cloned()).unwrap_or_default();
    for (name, value) in chosen.values() {
        let (_, rest) = world.text.split_once(&format!("exists {name} :: ")).unwrap();
        let (sort, conditions) = rest.split_once(".\n").unwrap().0.split_once(" : ").unwrap();
        let kind = match sort {
            "(T)" => Kind::Relation(1),
            "(T) -> T" => Kind::Function,
            _ => Kind::Element,
        };
        let conditions = conditions.to_owned();
        world.assume(name, kind, &value.to_string());
        assert!(world.holds(&conditions), "{name} = {value}\n{}", world.text);
    }
    chosen.values().count() as u32
}

/// How many specifications had some symmetry as a whole, and how many had none.
fn compare_planted(flaw: Flaw, cases: u32) -> [u32; 2] {
    let (tally, witnesses) = ([Cell::new(0), Cell::new(0)], Cell::new(0));
    reaching(&[BrokenSymmetry, RestrictedQuantifier, InterchangeableInData, CliqueFirst], || {
        check(cases, |rng, size| {
            let mut world = planted_symmetry(rng, size, flaw);
            let models = world.models();
            compare(&world.text, &models, &[false], rng);
            witnesses.set(witnesses.get() + check_witnesses(&mut world, rng));
            let found = ground("s.soq", &world.text).measure().symmetries;
            tally[usize::from(found.iter().all(|own| own.quantifier.is_some()))].update(|count| count + 1);
        })
    });
    assert!(witnesses.get() >= 30, "{witnesses:?}");
    tally.map(Cell::into_inner)
}

#[test]
fn planted_symmetry_is_broken_soundly() {
    let [found, none] = compare_planted(Flaw::None, 150);
    assert!(found > 2 * none, "{found} with and {none} without");
}

#[test]
fn data_that_nearly_has_it() {
    assert!(compare_planted(Flaw::Data, 125).iter().all(|&count| count > 20));
}

#[test]
fn sentences_that_nearly_have_it() {
    assert!(compare_planted(Flaw::Text, 125).iter().all(|&count| count > 20));
}

/// The type and the sizes of the classes of each symmetry, with a `*` for one within a quantifier.
fn found(text: &str) -> String {
    let spelt = |own: soq::SymmetryStatistics| {
        format!("{}{:?}{}", own.type_name, own.classes, if own.quantifier.is_some() { "*" } else { "" })
    };
    ground("s.soq", text).measure().symmetries.into_iter().map(spelt).collect::<Vec<String>>().join(" ")
}

#[test]
fn what_tells_elements_apart() {
    let base = "type T = {1..6}\ntype Even = {2; 4; 6}\ntype Word = {a; b; c; d}\nU :: (T)\nshow U.\n";
    for (rest, expected) in [
        ("exists x :: T : U(x).", "T[6]"),
        ("U(3).", "T[5]"),
        ("const n = 3\nU(n).", "T[5]"),
        ("exists x :: Even : U(x).", "T[3, 3]"),
        ("exists x in {1; 2} : U(x).", "T[2, 4]"),
        ("exists x :: T : U(x + 1).", ""),
        ("exists x, y :: T : x < y & U(x) & ~U(y).", ""),
        ("exists x, y :: T : x < y & U(x) & U(y).", "T[6]"),
        ("minimize sum{x in U : x}.", ""),
        ("minimize count{x :: T : U(x)}.", "T[6]"),
        ("w :: (T) -> T\nw = {1 -> 5; 2 -> 5} else 1\nminimize sum{x in U : w(x)}.", "T[2, 4]"),
        ("w :: (T) -> T\nw = {} else 1\nforall x in U : U(w(x)).", "T[5]"),
        ("e :: (T, T)\ne = {1,2; 2,1; 3,4; 5,4}\nforall (x, y) in e : U(x) | U(y).", "T[2, 2]"),
        ("e :: (T, T)\ne = {1,2; 2,3; 3,1}\nforall (x, y) in e : U(x) | U(y).", "T[3]"),
        ("define low(x :: T) := x < 3.\nexists x in U : low(x).", ""),
        ("define low(x :: T) := x < 3.\nexists x :: T : U(x).\nexists y :: T : low(y).", "T[6]"),
        ("V :: (Word)\nU(1 + 1).\nexists x, y :: Word : x < y & V(x) & ~V(y).", ""),
        ("V :: (Word)\nU(1 + 1).\nV(b).", "Word[3]"),
        ("~exists S :: (T) : S < U & count{x :: T : S(x)} = 2.", "T[6]"),
        ("~exists f :: (T) -> Word : forall x, y in U : x = y | f(x) != f(y).", "T[6] Word[4]*"),
    ] {
        assert_eq!(found(&format!("{base}{rest}")), expected, "{rest}");
    }
}

#[test]
fn an_order_that_takes_each_set_once_is_none() {
    let triangle = "~exists x, y, z :: V : x < y < z & e(x, y) & e(y, z) & e(x, z).";
    let undirected = "forall x, y :: V : e(x, y) => e(y, x).";
    for (sentences, expected) in [
        ([undirected, triangle], "V[5]"),
        ([undirected, "maximize count{x, y :: V : x < y & e(x, y)}."], "V[5]"),
        ([undirected, "maximize sum{x, y :: V where x < y & e(x, y) : count{z :: V : e(x, z)}}."], ""),
        ([undirected, &triangle.replace(" & e(x, z)", "")], ""),
        ([undirected, &triangle.replace("x < y < z", "x < y <= z")], ""),
        ([undirected, &triangle.replace("x < y < z", "x < y & x < z")], ""),
        (["forall x, y :: V : e(x, y) | e(y, x).", triangle], ""),
        (["forall x, y in {1; 2} : e(x, y) <=> e(y, x).", triangle], ""),
    ] {
        assert_eq!(
            found(&format!("type V = {{1..5}}\ne :: (V, V)\n{}", sentences.join("\n"))),
            expected,
            "{sentences:?}"
        );
    }
}

#[test]
fn the_uses_of_one_type_are_renamed_apart() {
    let latin = "type N = {1..4}\nat :: (N, N) -> N
        forall r, c, d :: N where c != d : at(r, c) != at(r, d).
        forall c, r, s :: N where r != s : at(r, c) != at(s, c).";
    assert_eq!(found(latin), "N[4] N[4] N[4]");
    assert_eq!(found(&format!("{latin}\nforall x :: N : at(x, x) = x.")), "N[4]");
    assert_eq!(ground("latin.soq", latin).count(&options(Engine::Auto, 1)).unwrap().to_u128(), Some(576));
}

#[test]
fn the_colours_of_a_clique_are_fixed_wherever_it_is() {
    let clique = [9, 4, 12, 7];
    let mut edges: Vec<[i64; 2]> = (1..12).map(|node| [node, node + 1]).collect();
    edges.extend(clique.iter().flat_map(|&a| clique.iter().filter(move |&&b| a < b).map(move |&b| [a, b])));
    let by_relation = "type Node\ntype Colour = {1..30}\ngiven edge :: (Node, Node)\nhas :: (Node, Colour)
        forall x :: Node : count{c :: Colour : has(x, c)} = 1.
        forall (x, y) in edge, c :: Colour : ~has(x, c) | ~has(y, c).";
    let gallery = std::fs::read_to_string(project("examples/chromatic_number.soq")).unwrap();
    let mut options = options(Engine::Auto, 1);
    options.tuning = options.tuning.breaking_at_once();
    for text in [by_relation, &gallery] {
        let formula = ground_input(Input::new().text("c.soq", text).facts("edge", edges.clone()));
        let tuples = crate::oracles::questions::tuples(&models(&formula, &options)[0].to_string());
        let colour =
            |node: i64| (1..=30).find(|colour| tuples.iter().any(|own| own.ends_with(&format!("({node},{colour})"))));
        let mut colours = clique.map(colour);
        colours.sort();
        assert_eq!(colours, [1, 2, 3, 4].map(Some), "{tuples:?}");
    }
}

#[test]
fn the_statistics_say_what_was_found() {
    let folder = Folder::with(&[("p.soq", "type T = {1..5}\nU :: (T)\ne :: (T)\ne = {1; 2}\nexists x in e : U(x).")]);
    assert!(
        folder
            .soq("solve p.soq --stats")
            .err
            .contains("symmetry   5 elements of `T` are interchangeable, in 2 classes\n")
    );
    assert!(!folder.soq("solve p.soq --stats --plain").err.contains("symmetry"));
}

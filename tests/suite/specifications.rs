//! Random specifications against brute force.

use std::collections::BTreeSet;

use fastrand::Rng;
use soq::{
    Engine, Format, Formula, FunctionEncoding, GroundOptions, InductiveEncoding, Technique, Tuning, Verification,
};

use crate::common::*;
use crate::oracles::seeds::check;
use crate::oracles::specification::Specification;

/// With all that was drawn, for a failure to show.
pub fn ground_somehow(text: &str, bounds: bool, rng: &mut Rng) -> (Formula, (GroundOptions, Tuning)) {
    let mut options = GroundOptions::default();
    (options.bounds, options.plain) = (bounds, rng.bool());
    options.functions = [FunctionEncoding::Auto, FunctionEncoding::OneHot, FunctionEncoding::Binary][rng.usize(..3)];
    options.inductive =
        [InductiveEncoding::Auto, InductiveEncoding::Unrolled, InductiveEncoding::Ranked][rng.usize(..3)];
    let (problem, tuning) = load_tuned(text, rng);
    (problem.ground(options).unwrap_or_else(|error| panic!("{error}\n{text}{tuning:?}")), (options, tuning))
}

#[test]
fn model_sets_are_those_of_brute_force_with_and_without_bounds() {
    let techniques = [
        Technique::RestatedComparison,
        Technique::InvertedTerm,
        Technique::InlinedComprehension,
        Technique::SumAsGuard,
        Technique::SymbolicCall,
        Technique::IndexedAtom,
        Technique::SearchedWitness,
        Technique::SampledForecast,
        Technique::BinaryNumber,
        Technique::Adder,
        Technique::SortingNetwork,
        Technique::HashedAtoms,
    ];
    reaching(&techniques, || check(1250, compare_model_sets));
}

fn compare_model_sets(rng: &mut Rng, size: usize) {
    let specification = Specification::random(rng, size);
    let expected = Vec::from_iter(specification.answers());
    for bounds in [true, false] {
        let (formula, chosen) = ground_somehow(&specification.text, bounds, rng);
        let engine = ENGINES[rng.usize(..5)];
        let found = models(&formula, &options(engine, 0));
        let mut found: Vec<_> = found.iter().map(|model| (model.to_string(), model.objective().to_vec())).collect();
        found.sort();
        assert!(found == expected, "{}{chosen:?} {engine:?}\nfound {found:?}\nwanted {expected:?}", specification.text);
    }
}

#[test]
fn the_generator_reaches_every_construct_and_both_answers() {
    let samples: Vec<_> = (0..300).map(|seed| Specification::random(&mut Rng::with_seed(seed), 4)).collect();
    for word in
        ["inductive", ":: Int", "count{", "sum{", "minimize", "show", " mod ", "abs(", " in ", "<=>", ") -> ", " else "]
    {
        assert!(samples.iter().filter(|sample| sample.text.contains(word)).count() > 10, "{word}");
    }
    let satisfiable = samples.iter().filter(|sample| sample.is_satisfiable()).count();
    assert!((75..225).contains(&satisfiable), "{satisfiable}");
    let blocks =
        |sample: &Specification| export(&ground("s.soq", &sample.text), Format::Qcir).matches("\nforall").count();
    assert!(samples.iter().any(|sample| blocks(sample) >= 2));
}

#[test]
fn exports_repeat_and_read_back_with_the_same_answer() {
    check(200, |rng, size| {
        let specification = Specification::random(rng, size);
        for (name, format) in [("f.qdimacs", Format::Qdimacs), ("f.qcir", Format::Qcir), ("f.bul", Format::Bule)] {
            let text = export(&ground("random.soq", &specification.text), format);
            assert_eq!(text, export(&ground("random.soq", &specification.text), format));
            assert_eq!(is_true(&ground(name, &text)), specification.is_satisfiable(), "{}", specification.text);
        }
    });
}

#[test]
fn certificates_prove_the_right_answer() {
    check(400, |rng, size| {
        let specification = Specification::random(rng, size);
        let formula = ground_somehow(&specification.text, true, rng).0;
        let (certificate, answer) = formula.certify(&options(Engine::Auto, 1)).unwrap();
        assert_eq!(formula.verify(&certificate).unwrap(), Verification::Proves(specification.is_satisfiable()));
        let is_model = |model: soq::Model| specification.models().any(|known| known.shown == model.to_string());
        assert_eq!(answer.model.is_some_and(is_model), specification.is_satisfiable(), "{}", specification.text);
    });
}

#[test]
#[ignore = "needs depqbf"]
fn depqbf_agrees_and_its_answer_decodes_to_a_model() {
    check(600, |rng, size| {
        let specification = Specification::random(rng, size);
        let (text, formula) = (&specification.text, ground_somehow(&specification.text, rng.bool(), rng).0);
        let (qdimacs, qcir) = (export(&formula, Format::Qdimacs), export(&formula, Format::Qcir));
        assert_eq!(depqbf(&qdimacs), specification.is_satisfiable(), "{text}");
        assert_eq!(
            depqbf(&export(&ground("f.qcir", &qcir), Format::Qdimacs)),
            specification.is_satisfiable(),
            "{text}"
        );
        let folder = Folder::with(&[("f.qdimacs", &qdimacs), ("answer", &peer(&["depqbf", "--qdo"], &qdimacs).out)]);
        let (limits, budget) = Default::default();
        let decoded = soq::decode(&folder.path("f.qdimacs"), &folder.path("answer"), false, &limits, &budget).unwrap();
        let is_model = |model: soq::Model| specification.models().any(|known| known.shown == model.to_string());
        assert_eq!(decoded.model.is_some_and(is_model), specification.is_satisfiable(), "{text}");
    });
}

#[test]
#[ignore = "needs depqbf"]
fn depqbf_as_the_solver_lists_the_same_models() {
    check(40, |rng, size| {
        let (specification, mut external) = (Specification::random(rng, size), options(Engine::Auto, 0));
        external.external = ["depqbf", "--qdo"][..rng.usize(1..=2)].iter().map(|word| word.to_string()).collect();
        let found = models(&ground("random.soq", &specification.text), &external);
        let found: BTreeSet<_> = found.iter().map(|model| (model.to_string(), model.objective().to_vec())).collect();
        assert_eq!(found, specification.answers(), "{}", specification.text);
    });
}

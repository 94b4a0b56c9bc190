//! All that is printed beside a verdict, against brute force: witnesses, counterexamples and conflicts.

use std::cell::Cell;
use std::collections::BTreeSet;

use soq::{Culprit, Engine, Format, Model};

use crate::common::*;
use crate::oracles::seeds::check;
use crate::oracles::specification::Specification;
use crate::specifications::ground_somehow;

fn values_of(model: &Model) -> Vec<(String, String)> {
    model.values().map(|(name, value)| (name.to_owned(), value.to_string())).collect()
}

/// The variables of an instance that have a name in the text.
fn elements_of(instance: &soq::Instance) -> Vec<(String, String)> {
    let pairs = instance.elements.split(", ").filter_map(|pair| pair.split_once(" = "));
    pairs.filter(|(name, _)| name.starts_with('s')).map(|(name, value)| (name.to_owned(), value.to_owned())).collect()
}

fn sentence_number(culprit: &Culprit) -> usize {
    culprit.place.rsplit(':').nth(1).unwrap().parse::<usize>().unwrap() - 1
}

/// Counts how often something was there to be checked.
#[derive(Default)]
struct Tally(Cell<usize>);

impl Tally {
    fn count(&self) {
        self.0.update(|count| count + 1);
    }

    #[track_caller]
    fn is_at_least(&self, least: usize) {
        assert!(self.0.get() >= least, "only {}", self.0.get());
    }
}

fn check_witnesses(specification: &Specification, model: &Model, tally: &Tally) {
    let Some(witnesses) = model.witnesses() else { return };
    tally.count();
    let works = |candidate| {
        let pinned = specification.pinned(candidate, &values_of(witnesses));
        pinned.all_decide && !pinned.satisfies.contains(&false)
    };
    let mut alike = specification.models().filter(|candidate| candidate.shown == model.to_string());
    assert!(alike.any(works), "{}{model}{witnesses}", specification.text);
}

/// It must break its own quantifier, and leave no model when it is all that the quantifier ranges over.
fn check_counterexample(specification: &Specification, counterexample: Option<Model>, tally: &Tally) {
    let Some(counterexample) = counterexample else { return };
    tally.count();
    let values = values_of(&counterexample);
    let pinned: Vec<_> =
        specification.candidates().iter().map(|candidate| specification.pinned(candidate, &values)).collect();
    assert!(pinned.iter().any(|pinned| pinned.all_decide), "{}{counterexample}", specification.text);
    assert!(pinned.iter().all(|pinned| pinned.satisfies.contains(&false)), "{}{counterexample}", specification.text);
}

#[test]
fn witnesses_and_counterexamples_of_solving_and_certifying_are_right() {
    let [witnesses, counterexamples, certified] = [(); 3].map(|()| Tally::default());
    check(1500, |rng, size| {
        let specification = Specification::random(rng, size);
        let formula = ground_somehow(&specification.text, rng.bool(), rng).0;
        let mut models = formula.solve(&options(ENGINES[rng.usize(..5)], 3)).unwrap();
        for model in models.by_ref() {
            check_witnesses(&specification, &model.unwrap(), &witnesses);
        }
        check_counterexample(&specification, models.counterexample(), &counterexamples);
        let (_, answer) = formula.certify(&options(Engine::Auto, 1)).unwrap();
        if let Some(model) = &answer.model {
            check_witnesses(&specification, model, &witnesses);
        }
        check_counterexample(&specification, answer.counterexample, &certified);
    });
    for tally in [witnesses, counterexamples, certified] {
        tally.is_at_least(50);
    }
}

#[test]
fn witnesses_and_counterexamples_of_decoding_and_joining_are_right() {
    let [witnesses, decoded_ones, joined_ones] = [(); 3].map(|()| Tally::default());
    check(5000, |rng, size| {
        let specification = Specification::random(rng, size);
        let mut ground = soq::GroundOptions::default();
        (ground.objectives, ground.bounds) = (false, rng.bool());
        let formula = load_tuned(&specification.text, rng).0.ground(ground).unwrap();
        let text = export(&formula, Format::Qdimacs);
        if !formula.is_led_by_forall() && !text.contains("symbol witness") {
            return;
        }
        let verdict = format!("s cnf {}\n", u8::from(specification.is_satisfiable()));
        let folder = Folder::with(&[("f.qdimacs", &text), ("answer", &verdict)]);
        let (limits, budget) = Default::default();
        let decoded = soq::decode(&folder.path("f.qdimacs"), &folder.path("answer"), false, &limits, &budget).unwrap();
        if let Some(model) = &decoded.model {
            check_witnesses(&specification, model, &witnesses);
        }
        check_counterexample(&specification, decoded.counterexample, &decoded_ones);
        if formula.is_led_by_forall() {
            formula.split(3, None, &folder.path("jobs")).unwrap();
            folder.shell("for part in jobs/part*; do soq solve $part --threads 1 > $part.out; done; true").exits(0);
            let joined = soq::join(&folder.path("jobs"), rng.bool(), &limits, &budget).unwrap();
            assert_eq!(joined.truth, Some(specification.is_satisfiable()), "{}", specification.text);
            check_counterexample(&specification, joined.counterexample, &joined_ones);
        }
    });
    for tally in [witnesses, decoded_ones, joined_ones] {
        tally.is_at_least(10);
    }
}

#[test]
fn explanations_are_minimal_conflicts_of_the_instances_that_they_name() {
    let [with_elements, counterexamples] = [(); 2].map(|()| Tally::default());
    check(1500, |rng, size| {
        let specification = Specification::random(rng, size);
        let (text, candidates) = (&specification.text, specification.candidates());
        let can_hold = |sentences: &[usize]| candidates.iter().any(|c| sentences.iter().all(|&s| c.satisfies[s]));
        let Some(culprits) = load_tuned(text, rng).0.explain(Default::default(), &options(Engine::Auto, 1)).unwrap()
        else {
            return assert!(specification.is_satisfiable(), "{text}");
        };
        let sentences: Vec<usize> = culprits.iter().map(sentence_number).collect();
        for at in 0..sentences.len() {
            assert!(can_hold(&[&sentences[..at], &sentences[at + 1..]].concat()), "{text}{culprits:?}");
        }
        let mut claims = Vec::new();
        for (culprit, &sentence) in culprits.iter().zip(&sentences) {
            // An instance about which there is nothing to say is not listed.
            let is_all_listed = culprit.instances.iter().any(|instance| instance.counterexample.is_some())
                || text.lines().nth(sentence).unwrap().starts_with("(forall");
            if culprit.instances.is_empty() || !is_all_listed {
                claims.push((sentence, Vec::new()));
            }
            for instance in &culprit.instances {
                let mut values = elements_of(instance);
                if !values.is_empty() {
                    with_elements.count();
                }
                if let Some(counterexample) = &instance.counterexample {
                    counterexamples.count();
                    values.extend(values_of(counterexample));
                }
                claims.push((sentence, values));
            }
        }
        let escapes = |candidate| {
            claims.iter().all(|(sentence, values)| specification.pinned(candidate, values).satisfies[*sentence])
        };
        assert!(!candidates.iter().any(escapes), "{text}{culprits:?}");
    });
    with_elements.is_at_least(50);
    counterexamples.is_at_least(50);
}

#[test]
fn checking_a_candidate_names_the_sentences_and_the_values_that_break_it() {
    let counterexamples = Tally::default();
    check(1000, |rng, size| {
        let specification = Specification::random(rng, size);
        let Some(candidate) = rng.choice(specification.candidates()) else { return };
        let (text, folder) = (&specification.text, Folder::with(&[("model.soq", &candidate.whole)]));
        let culprits = load_tuned(text, rng).0.check_model(&folder.path("model.soq"), &options(Engine::Auto, 1));
        let culprits = culprits.unwrap().unwrap_or_default();
        let broken: BTreeSet<usize> = (0..candidate.satisfies.len()).filter(|&at| !candidate.satisfies[at]).collect();
        assert_eq!(BTreeSet::from_iter(culprits.iter().map(sentence_number)), broken, "{text}{}", candidate.whole);
        for (culprit, instance) in
            culprits.iter().flat_map(|culprit| culprit.instances.iter().map(move |one| (culprit, one)))
        {
            let mut values = elements_of(instance);
            if let Some(counterexample) = &instance.counterexample {
                counterexamples.count();
                assert!(specification.pinned(candidate, &values_of(counterexample)).all_decide, "{text}{instance:?}");
                values.extend(values_of(counterexample));
            }
            let holds = specification.pinned(candidate, &values).satisfies[sentence_number(culprit)];
            assert!(!holds, "{text}{}{instance:?}", candidate.whole);
        }
    });
    counterexamples.is_at_least(50);
}

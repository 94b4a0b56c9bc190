//! What a program that embeds the library relies on.

use soq::{Budget, Engine, Error, Formula, Input, Model, Models, Problem, Severity};

use crate::common::*;

const PAIRS: &str = "type T = {1..3}\np :: (T)\ncount{x :: T : p(x)} = 2.\n";

#[test]
fn problems_and_formulas_are_shared_between_threads() {
    fn is_shared<T: Send + Sync + 'static>() {}
    is_shared::<(Input, Problem, Formula, Model, Error)>();
    let problem = load("p.soq", PAIRS);
    let formula = std::thread::spawn(move || problem.ground(Default::default()).unwrap()).join().unwrap();
    std::thread::scope(|scope| {
        for worker in [(); 3].map(|()| scope.spawn(|| all_models(&formula).len())) {
            assert_eq!(worker.join().unwrap(), 3);
        }
    });
}

#[test]
fn models_outlive_their_formula() {
    let models: Models<'static> = ground("p.soq", PAIRS).solve(&options(Engine::Auto, 0)).unwrap();
    assert_eq!(models.count(), 3);
}

#[test]
fn a_spent_budget_stops_one_call_and_no_other() {
    let (formula, spent) = (ground("p.soq", PAIRS), Budget::default());
    spent.cancel();
    let first = formula.with_budget(&spent).solve(&Default::default()).and_then(|mut models| models.next().unwrap());
    assert!(matches!(first, Err(Error::Stopped(_))));
    assert!(is_true(&formula));
}

#[test]
fn diagnostics_and_statistics_are_data() {
    let Err(Error::Invalid(report)) = Input::new().text("p.soq", "p :: ()\np & q.").load(&Budget::default()) else {
        panic!("`q` is not declared")
    };
    let [message] = report.messages() else { panic!("there is one error") };
    let place = message.place.as_ref().unwrap();
    assert_eq!((message.severity, place.line, place.column), (Severity::Error, 2, 5));
    let statistics = ground("p.soq", PAIRS).measure();
    assert_eq!((statistics.variables, statistics.sentences.len(), statistics.sentences[0].place.line), (3, 1, 3));
}

//! Questions under assumptions: against brute force on every kind of specification, and as the command line asks them.

use std::cell::Cell;
use std::time::Duration;

use fastrand::Rng;
use soq::Technique::{self, *};
use soq::{Blame, Budget, Engine, Error, FunctionEncoding, GroundOptions, Input, Interpretation, SolveOptions, Stop};

use crate::common::*;
use crate::oracles::assumptions::{Assumption, Symbols};
use crate::oracles::formula::RandomFormula;
use crate::oracles::games::{Asking, random_game};
use crate::oracles::questions::{Outcome, ranked};
use crate::oracles::seeds::check;
use crate::oracles::symmetry::{Flaw, planted_symmetry};
use crate::oracles::{constraints, minimality, notation};
use crate::questions::compare_best;

/// The blamed ones have no model, and have one with any left out.
fn check_blame(blame: Option<Blame>, count: usize, has_model: impl Fn(&[usize]) -> bool, context: &str) {
    assert_eq!(blame.is_none(), has_model(&Vec::from_iter(0..count)), "{context}");
    let Some(Blame { assumptions, is_minimal, .. }) = blame else { return };
    assert!(!has_model(&assumptions), "{assumptions:?}{context}");
    for at in (0..assumptions.len()).filter(|_| is_minimal) {
        assert!(has_model(&[&assumptions[..at], &assumptions[at + 1..]].concat()), "{assumptions:?}{context}");
    }
}

/// Asks one session several times. At times only one symbol is shown, so that the assumptions are about hidden ones.
fn compare(text: &str, all: &[Outcome], rng: &mut Rng, verdicts: &[Cell<u32>; 2]) {
    let (symbols, budget) = (Symbols::of(all), Budget::default());
    let Some(&first) = symbols.names().first().filter(|_| all.len() <= 2000) else { return };
    let hides = !text.contains("show ") && rng.u8(..3) == 0;
    let text = if hides { format!("{text}\nshow {first}.\n") } else { text.to_owned() };
    let as_shown = |model: &Outcome| {
        let lines = model.shown.lines().filter(|line| !hides || line.starts_with(&format!("{first} = ")));
        let shown = lines.map(|line| format!("{line}\n")).collect();
        Outcome { shown, objective: model.objective.clone(), cost: model.cost.clone() }
    };
    let mut ground = GroundOptions::default();
    (ground.plain, ground.bounds) = (rng.u8(..6) == 0, rng.bool());
    if rng.u8(..4) == 0 {
        ground.functions = FunctionEncoding::Binary;
    }
    let mut session = load_tuned(&text, rng).0.session(ground);
    let mut options = options(Engine::Auto, 0);
    (options.tuning, options.seed, options.threads) = (random_tuning(rng), rng.u32(..3), [1, 1, 2][rng.usize(..3)]);
    if rng.bool() {
        options.tuning = options.tuning.breaking_at_once();
    }
    for round in 0..5 {
        let assumptions: Vec<Assumption> =
            (0..rng.usize(usize::from(round > 0)..4)).map(|_| symbols.random(rng)).collect();
        let texts: Vec<String> = assumptions.iter().map(Assumption::text).collect();
        let context = format!("\n{text}\nround {round}: {texts:?}\n{ground:?}\n{options:?}");
        let agrees = |model: &Outcome, chosen: &[usize]| chosen.iter().all(|&at| assumptions[at].holds(model));
        let every = Vec::from_iter(0..texts.len());
        let left: Vec<Outcome> = all.iter().filter(|model| agrees(model, &every)).map(as_shown).collect();
        verdicts[usize::from(!left.is_empty())].update(|count| count + 1);

        let answer = session.solve(&texts, &options, &budget).unwrap_or_else(|error| panic!("{error}{context}"));
        assert_eq!(answer.truth, Some(!left.is_empty()), "{context}");
        if let Some(model) = answer.model {
            let least = &ranked(&left)[0].cost;
            assert!(left.iter().any(|own| own.shown == model.to_string() && own.cost == *least), "{model}{context}");
        }
        let has_model = |chosen: &[usize]| all.iter().any(|model| agrees(model, chosen));
        check_blame(session.blame(&texts, &options, &budget).unwrap(), texts.len(), has_model, &context);
        if round == 2 {
            compare_best(&session.formula(&texts, &options, &budget).unwrap(), &options, &left, 25, &context);
        }
    }
}

fn compare_many(cases: u32, techniques: &[Technique], make: impl Fn(&mut Rng, usize) -> (String, Vec<Outcome>)) {
    let verdicts = [Cell::new(0), Cell::new(0)];
    reaching(&[techniques, &[KeptSolver, GroundAssumption]].concat(), || {
        check(cases, |rng, size| {
            let (text, models) = make(rng, size);
            compare(&text, &models, rng, &verdicts);
        })
    });
    assert!(verdicts.iter().all(|count| count.get() >= 10), "false and true: {verdicts:?}");
}

#[test]
fn symmetry_is_broken_only_among_the_elements_that_no_assumption_names() {
    compare_many(60, &[SymmetryUnderAssumptions, BrokenSymmetry, RepairedModel], |rng, size| {
        let mut world = planted_symmetry(rng, size, Flaw::None);
        let models = world.models();
        (world.text, models)
    });
}

#[test]
fn rewritten_minimality_keeps_its_models() {
    compare_many(60, &[NestedSearch], |rng, size| {
        use minimality::Theme::*;
        let theme = [Fixpoint, Monotone, Minimal, Derived][rng.usize(..4)];
        let statement = minimality::random_statement(rng, size, theme);
        (statement.text, statement.models)
    });
}

#[test]
fn sums_recursion_and_numbers() {
    use constraints::Theme;
    compare_many(40, &[UnfoundedSet, LinearNumber], |rng, size| {
        let (theme, has_quantifiers) = ([Theme::Graph, Theme::Functions, Theme::Numbers][rng.usize(..3)], rng.bool());
        constraints::random_problem(rng, size, theme, has_quantifiers)
    });
}

#[test]
fn short_forms_and_places_that_no_sentence_reads() {
    compare_many(80, &[FixedUnread], |rng, size| {
        let specification = notation::Specification::random(rng, size.min(2));
        (specification.text, specification.models)
    });
}

#[test]
fn games_beside_unknowns() {
    compare_many(100, &[], |rng, size| {
        let game = random_game(rng, size, Asking::AnyWay);
        (game.world.text, game.models)
    });
}

#[test]
fn literals_of_formula_files_by_each_engine() {
    reaching(&[KeptSolver], || {
        check(150, |rng, size| {
            let formula = RandomFormula::random(rng, size);
            let (true, outermost) = formula.blocks().swap_remove(0) else { return };
            let ((name, text), width) = (formula.file(), outermost.len().min(8));
            let play = |bits: u32| (0..width).map(|at| bits >> at & 1 == 1).collect::<Vec<bool>>();
            let wins: Vec<Vec<bool>> = (0..1 << width).map(play).filter(|play| formula.truth_after(play)).collect();
            let engine =
                [Engine::Auto, Engine::Auto, Engine::Abstraction, Engine::Expansion, Engine::Search][rng.usize(..5)];
            let (mut session, options, budget) =
                (load(name, &text).session(Default::default()), options(engine, 1), Budget::default());
            for _ in 0..4 {
                let lits: Vec<(usize, bool)> = (0..rng.usize(1..4)).map(|_| (rng.usize(..width), rng.bool())).collect();
                let texts: Vec<String> =
                    lits.iter().map(|&(at, sign)| format!("{}{}", if sign { "" } else { "-" }, at + 1)).collect();
                let has_model =
                    |chosen: &[usize]| wins.iter().any(|win| chosen.iter().all(|&at| win[lits[at].0] == lits[at].1));
                let context = format!("\n{text}{texts:?} {engine:?}");
                let kept =
                    session.solve(&texts, &options, &budget).unwrap_or_else(|error| panic!("{error}{context}")).model;
                let fresh = models(&session.formula(&texts, &options, &budget).unwrap(), &options).pop();
                for model in [kept, fresh] {
                    assert_eq!(model.is_some(), has_model(&Vec::from_iter(0..lits.len())), "{context}");
                    let Some(model) = model else { continue };
                    let play: Vec<bool> =
                        model.values().map(|(_, value)| *value == Interpretation::Truth(true)).collect();
                    assert!(formula.truth_after(&play) && lits.iter().all(|&(at, sign)| play[at] == sign), "{context}");
                }
                check_blame(session.blame(&texts, &options, &budget).unwrap(), texts.len(), has_model, &context);
            }
        })
    });
}

/// Too large for brute force, so each model is checked here, and each refutation by a fresh solver.
#[test]
fn models_of_a_colouring_are_mended() {
    let spec = "type Node\ngiven edge :: (Node, Node)\nc :: Node -> {1..3}\nforall (x, y) in edge : c(x) != c(y).\n";
    let refuted = Cell::new(0);
    reaching(&[RepairedModel], || {
        check(20, |rng, size| {
            let nodes = 15 * size as i64;
            let pairs = (0..4 * nodes).map(|_| [rng.i64(0..nodes), rng.i64(0..nodes)]);
            let edges: Vec<[i64; 2]> = pairs.filter(|[a, b]| a % 3 != b % 3).collect();
            let input = |text: &str| Input::new().text("c.soq", text).facts("edge", edges.clone());
            let (budget, options) = (Budget::default(), options(Engine::Auto, 1));
            let mut session = input(spec).load(&budget).unwrap().session(Default::default());
            for _ in 0..15 {
                let fixed: Vec<[i64; 2]> = (0..4).map(|_| [rng.choice(&edges).unwrap()[0], rng.i64(1..=3)]).collect();
                let texts: Vec<String> = fixed.iter().map(|[node, colour]| format!("c({node}) = {colour}.")).collect();
                let Some(model) = session.solve(&texts, &options, &budget).unwrap().model else {
                    assert!(
                        !is_true(&ground_input(input(&(spec.to_owned() + &texts.join("\n"))))),
                        "{edges:?} {texts:?}"
                    );
                    refuted.update(|count| count + 1);
                    continue;
                };
                let Some(Interpretation::Function(rows)) = model.get("c") else { panic!("{model}") };
                let colour = |node: i64| &rows.iter().find(|(args, _)| args[0] == node.into()).unwrap().1;
                assert!(edges.iter().all(|&[a, b]| colour(a) != colour(b)), "{edges:?} {model}");
                assert!(fixed.iter().all(|&[node, own]| *colour(node) == own.into()), "{texts:?} {model}");
            }
        })
    });
    assert!(refuted.get() >= 10);
}

/// Here mending meets conflicts, which take back what has mended other clauses.
#[test]
fn models_of_tight_clauses_are_mended() {
    reaching(&[RepairedModel], || {
        check(30, |rng, size| {
            let variables = 20 * size as i32;
            let mut literal = || rng.i32(1..=variables) * if rng.bool() { 1 } else { -1 };
            let clauses: Vec<[i32; 3]> = (0..variables * 36 / 10).map(|_| [(); 3].map(|()| literal())).collect();
            let lines: String = clauses.iter().map(|[a, b, c]| format!("{a} {b} {c} 0\n")).collect();
            let text = format!("p cnf {variables} {}\n{lines}", clauses.len());
            let mut session = load("a.cnf", &text).session(Default::default());
            for _ in 0..40 {
                let assumed = [(); 3].map(|()| clauses[literal().unsigned_abs() as usize][0] * literal().signum());
                let answer =
                    session.solve(&assumed.map(|own| own.to_string()), &options(Engine::Auto, 1), &Budget::default());
                let Some(model) = answer.unwrap().model else { continue };
                let holds = |own: &i32| model.get(&own.abs().to_string()) == Some(&Interpretation::Truth(*own > 0));
                assert!(
                    assumed.iter().all(holds) && clauses.iter().all(|clause| clause.iter().any(holds)),
                    "{text}{assumed:?}"
                );
            }
        })
    });
}

/// The order keeps its symmetry from being found, so that no solver refutes it in a lifetime.
pub const PIGEONS: &str = "type P = {1..30}\ntype H = {1..29}\nat :: (P, H)\nstrict :: ()
    forall p :: P : strict => exists h :: H : at(p, h).
    forall p, q :: P, h :: H where p < q : ~at(p, h) | ~at(q, h) | p + h < 0.
    forall p :: P, h :: H where p = h + 1 & p < 3 : ~at(p, h).";

#[test]
fn a_session_is_usable_after_a_call_was_stopped() {
    let (mut session, options) = (load("p.soq", PIGEONS).session(Default::default()), SolveOptions::default());
    assert_eq!(session.solve(&["~strict"], &options, &Budget::default()).unwrap().truth, Some(true));
    let short = Budget::new(Some(Duration::from_millis(200)), None);
    assert!(matches!(session.solve(&["strict"], &options, &short), Err(Error::Stopped(Stop::Time))));
    assert_eq!(session.solve(&["at(3, 1)", "at(4, 1)"], &options, &Budget::default()).unwrap().truth, Some(false));

    // Stopping the budget of a call that is over does not reach the solver.
    let (over, before) = (Budget::default(), KeptSolver.uses());
    session.solve(&["~strict"], &options, &over).unwrap();
    over.cancel();
    assert_eq!(session.solve(&["~strict", "at(5, 5)"], &options, &Budget::default()).unwrap().truth, Some(true));
    assert_eq!(KeptSolver.uses(), before + 2);
}

#[test]
fn blame_does_not_wait_for_a_problem_that_is_hard_by_itself() {
    let folder = Folder::with(&[("p.soq", &format!("{PIGEONS}\nstrict."))]);
    let ran = folder.soq("solve p.soq --assume at(3,1) --assume at(4,1) --output-format json").exits(0).json();
    assert_eq!(ran["blame"], serde_json::json!(["at(3,1)", "at(4,1)"]));
    assert_eq!(ran["blame_minimal"], false);
}

#[test]
fn fixing_atoms_and_cells_needs_no_new_grounding() {
    let text = "type T = {1..4}\np :: (T)\nq :: ()\nf :: T -> T\npartial g :: T -> {a; b}\nn :: {0..1000000}
        p(1) | f(1) = 2 | g(1) = a | n > 7.";
    let (mut session, before) = (load("a.soq", text).session(Default::default()), GroundAssumption.uses());
    let assumptions =
        ["p(2) & ~p(1)", "q = true", "f(1) != 2", "3 = f(4)", "g(2) = b. # so", "~(g(1) = a)", "n = 12345 # why not."];
    let model = session.solve(&assumptions, &SolveOptions::default(), &Budget::default()).unwrap().model.unwrap();
    for part in ["p = {2}", "q = true", "4 -> 3}", "2 -> b}", "n = 12345"] {
        assert!(model.to_string().contains(part), "{part} in {model}");
    }
    assert_eq!(GroundAssumption.uses(), before);
}

#[test]
fn the_command_line_names_the_assumptions_to_blame() {
    let folder = Folder::with(&[
        ("a.soq", "type T = {1..3}\nf :: T -> T\ndistinct{x :: T : f(x)}."),
        ("none.soq", "p, q :: ()\np & ~p."),
        ("a.bul", "#exists[0] p(1). #exists[0] p(2). #forall[1] u.\n~p(1) | ~p(2). u | p(1) | p(2)."),
        ("a.cnf", "p cnf 2 1\n1 2 0\n"),
    ]);
    for (arguments, code, expected) in [
        ("a.soq --assume f(1)=3 --assume 'f(2) < f(3)'", 0, "SATISFIABLE\nf = {1 -> 3; 2 -> 1; 3 -> 2}\n"),
        ("a.soq --assume f(1)=3 --count", 0, "2\n"),
        (
            "a.soq --assume f(1)=3 --assume f(2)=1 --assume 'f(3)\n>2'",
            0,
            "UNSATISFIABLE\n# to blame: f(1)=3\n# to blame: f(3) >2\n",
        ),
        ("a.soq --assume f(1)=3 --assume f(2)=3 --count", 0, "0\n"),
        ("none.soq --assume q", 0, "UNSATISFIABLE\n# no assumption is to blame\n"),
        ("a.bul --assume '~p(1)'", 0, "SATISFIABLE\np(2)\n"),
        ("a.cnf --assume -1 --assume -2", 20, "s cnf 0 2 1\nc to blame: -1\nc to blame: -2\n"),
    ] {
        assert_eq!(folder.soq(&format!("solve {arguments}")).exits(code).out, expected, "{arguments}");
    }
    for (arguments, words) in [
        ("a.soq --assume f(1)=1 --assume 'g(1)'", "<assumption 2>:1:1"),
        ("a.soq --assume 'f(1) ='", "<assumption 1>:1:7"),
        ("a.soq --assume 'f(1) < 1.5'", "has a decimal"),
        ("a.soq --assume 'type U = {1}'", "an assumption is a sentence"),
        ("a.soq --assume 'include \"a.soq\"'", "an assumption is a sentence"),
        ("a.soq --assume ''", "expected a sentence"),
        ("a.bul --assume u", "not outermost and existential"),
        ("a.cnf --assume 3", "there is no variable `3`"),
    ] {
        folder.soq(&format!("solve {arguments}")).refuses(words);
    }
}

#[test]
fn an_answer_under_assumptions_is_no_answer_to_a_part() {
    let folder = Folder::with(&[("a.soq", "type T = {1..4}\np :: (T)\n|p| = 2.")]);
    folder.soq("split a.soq --parts 2 --format soq -o jobs").exits(0);
    let part = files_under(&folder.path("jobs")).into_iter().find(|path| path.extension().unwrap() == "soq").unwrap();
    let lines = |more: &str| folder.soq(&format!("solve {} {more}", part.display())).exits(0).out.lines().count();
    assert_eq!([lines(""), lines("--assume true")], [3, 2]);
}

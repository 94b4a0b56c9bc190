//! The evaluator of games: against brute force, and on games whose theory is known.

use std::cell::Cell;

use soq::Technique::*;
use soq::{Engine, Formula, Input, Model, SolveOptions};

use crate::common::*;
use crate::oracles::games::{Asking, Opening, RandomGame, random_game, random_puzzle};
use crate::oracles::seeds::check;
use crate::oracles::worlds::World;
use crate::questions::compare;

/// The first model, or else any counterexample.
fn first(formula: &Formula, options: &SolveOptions) -> Result<Model, Option<Box<Model>>> {
    let mut models = formula.solve(options).unwrap();
    models.next().map(Result::unwrap).ok_or_else(|| models.counterexample().map(Box::new))
}

fn assert_wins(moves: &Model, opening: &Opening, world: &mut World) {
    for &(name, kind) in &opening.symbols {
        let printed = moves.get(name).unwrap_or_else(|| panic!("no {name} in {moves}\n{}", world.text)).to_string();
        world.assume(&format!("w_{name}"), kind, &printed);
    }
    assert!(world.holds(&opening.sentence), "{moves}{}", world.text);
}

#[test]
fn random_games_have_the_models_of_brute_force_and_their_first_moves_win() {
    let techniques = [
        EvaluatedGame,
        SkippedGame,
        RecalledPosition,
        RecalledLesson,
        SkippedMove,
        GlancedWin,
        SecondWindow,
        ForgottenPositions,
        ForgottenBodies,
        SharedSearch,
        PinnedMove,
        BranchedMove,
        ForcedCell,
        InductiveCondition,
        MinimalCut,
        RememberedTest,
        GameWonByEngines,
    ];
    let checked_moves = [Cell::new(0), Cell::new(0)];
    reaching(&techniques, || {
        check(300, |rng, size| {
            let RandomGame { mut world, models, opening } = random_game(rng, size, Asking::AnyWay);
            compare(&world.text, &models, &[false], rng);
            let Some(opening) = opening.filter(|opening| opening.goal != models.is_empty()) else { return };
            let (formula, mut options) = (ground("game.soq", &world.text), options(Engine::Auto, 1));
            (options.tuning, options.threads) = (random_tuning(rng), rng.usize(1..=2));
            let moves = first(&formula, &options)
                .map_or_else(|refutation| refutation.map(|own| *own), |model| model.witnesses().cloned());
            // A `forall` that has no move to make at all fails with no counterexample.
            if let Some(moves) = moves {
                assert_wins(&moves, &opening, &mut world);
                checked_moves[usize::from(opening.goal)].update(|count| count + 1);
            }
        })
    });
    assert!(checked_moves.iter().all(|count| count.get() >= 10), "{checked_moves:?}");
}

#[test]
fn each_move_of_a_random_puzzle_wins() {
    let long_lines = Cell::new(0);
    check(400, |rng, size| {
        let (mut puzzle, mut options) = (random_puzzle(rng, size), options(Engine::Auto, 1));
        (options.tuning, options.threads) = (random_tuning(rng), rng.usize(1..=2));
        let found = first(&ground("puzzle.soq", &puzzle.world.text), &options).ok();
        assert_eq!(found.is_some(), !puzzle.world.survivors.is_empty(), "{}", puzzle.world.text);
        let Some(witnesses) = found.as_ref().and_then(Model::witnesses) else { return };
        let values: Vec<String> = witnesses.values().map(|(_, value)| value.to_string()).collect();
        let moves: Vec<Vec<String>> = values.chunks(puzzle.symbols.len()).map(<[String]>::to_vec).collect();
        assert!(puzzle.is_won_after(&moves), "{witnesses}{}", puzzle.world.text);
        long_lines.update(|count| count + u32::from(moves.len() > 1));
    });
    assert!(long_lines.get() >= 50, "{long_lines:?}");
}

#[test]
fn each_reason_holds_for_the_other_positions_that_it_is_used_on() {
    reaching(&[RecalledLesson, SkippedMove, RecalledPosition, MinimalCut, SecondWindow], || {
        check(400, |rng, size| {
            let RandomGame { world, models, .. } = random_game(rng, size.max(2), Asking::Everywhere);
            let mut options = options(Engine::Auto, 1);
            options.tuning = random_tuning(rng).leaving_games_to_the_evaluator();
            let input = Input::new().text("game.soq", &world.text).tuning(options.tuning);
            let found = first(&ground_input(input), &options).unwrap();
            assert_eq!(found.objective(), models[0].objective, "{}{:?}", world.text, options.tuning);
        })
    });
}

#[test]
fn random_games_have_the_same_truth_in_play() {
    check(150, |rng, size| {
        let RandomGame { world, models, .. } = random_game(rng, size, Asking::AnyWay);
        if !world.unknowns.is_empty() {
            return;
        }
        let formula = ground("game.soq", &world.text);
        let mut game = formula.play(&options(Engine::Auto, 1)).unwrap();
        assert_eq!(game.truth(), !models.is_empty(), "{}", world.text);
        // soq checks at each of its moves that it has one that wins.
        while let Some(question) = game.question() {
            let element = rng.u64(1..=world.structure.size).to_string();
            let text = match question.subject.split_once(" :: ") {
                None => "1".to_owned(),
                Some((_, "(T) -> T")) => format!("{{}} else {element}"),
                Some(_) => element,
            };
            game.answer(&text).unwrap_or_else(|error| panic!("{error}\n{}", world.text));
        }
    });
}

const MATCHES: &str = "
    const heap = 10
    type Take = {1..3}
    type Heap = {0..heap}
    define wins(turns :: Int, left :: () -> Heap) :=
      turns > 0 & exists take :: () -> Take, rest :: () -> Heap : rest = left - take & ~wins(turns - 1, rest).
    exists start :: () -> Heap : start = heap & wins(heap, start).";

/// The witnesses of the first model, and the number of positions that were searched for it.
fn solved(text: &str) -> (Option<String>, u64) {
    let mut models = ground("game.soq", text).solve(&options(Engine::Auto, 1)).unwrap();
    let witnesses = models.next().map(|model| model.unwrap().witnesses().map(Model::to_string).unwrap_or_default());
    let method = models.method();
    let positions = method.strip_prefix("evaluation of ").unwrap_or_else(|| panic!("{method}"));
    (witnesses, positions.split(' ').next().unwrap().parse().unwrap())
}

#[test]
fn a_counter_that_cannot_matter_splits_no_position() {
    let first_order = "
        const heap = 10
        type Take = {1..3}
        define wins(turns, left :: Int) := turns > 0 & exists take :: Take : take <= left & ~wins(turns - 1, left - take).
        wins(heap, heap).";
    for heap in [2000, 2003] {
        let (witnesses, positions) = solved(&MATCHES.replace("= 10", &format!("= {heap}")));
        assert_eq!(witnesses, (heap == 2003).then(|| "start = 2003\ntake = 3\nrest = 2000\n".to_owned()));
        let (witnesses, also) = solved(&first_order.replace("= 10", &format!("= {heap}")));
        assert_eq!(witnesses.is_some(), heap == 2003);
        assert!(positions.max(also) <= heap + 1, "{positions} and {also} positions");
    }
}

#[test]
fn nim_is_won_by_making_the_sum_without_carries_zero() {
    for heaps in [[3, 5, 6], [3, 5, 7], [1, 4, 7], [0, 6, 6]] {
        let text = format!(
            "type Pile = {{1..3}}\ntype Size = {{0..7}}\nstart :: (Pile) -> Size\nstart = {{1 -> {}; 2 -> {}; 3 -> {}}}
            define wins(heap :: (Pile) -> Size) := exists next :: (Pile) -> Size, p :: () -> Pile :
              next(p) < heap(p) & (forall q :: Pile : q = p | next(q) = heap(q)) & ~wins(next).
            wins(start).",
            heaps[0], heaps[1], heaps[2]
        );
        let sum = |line: &str| line.split("-> ").skip(1).fold(0, |sum, rest| sum ^ (rest.as_bytes()[0] - b'0'));
        let after = solved(&text).0.map(|witnesses| sum(witnesses.lines().next().unwrap()));
        assert_eq!(after, (heaps[0] ^ heaps[1] ^ heaps[2] != 0).then_some(0), "{heaps:?}");
    }
}

#[test]
fn replies_far_from_a_threat_are_not_searched() {
    let hex = std::fs::read_to_string(project("examples/hex.soq")).unwrap();
    let positions = |cells: u32| {
        let board = format!(
            "type Cell = {{1..{cells}}}\non = {{a,1; a,2; a,3; b,1; b,2; b,4; c,1; c,5; c,6; d,1; d,5; d,7}}\n"
        );
        let (witnesses, positions) = solved(&(hex.clone() + &board));
        assert_eq!(witnesses.as_deref(), Some("m = 1\n"));
        positions
    };
    let [small, large] = [7, 100].map(positions);
    assert!(large <= 2 * small, "{small} and {large} positions");
}

#[test]
fn a_puzzle_gives_its_whole_solution_and_witnesses_keep_the_order_of_the_text() {
    let text = "type N = {1..20}
        define reaches(k :: Int, n :: () -> N) := n = 11 | k > 0 & exists m :: () -> N : (m = 2 * n | m = n + 1) & reaches(k - 1, m).
        p :: (N)
        exists m :: () -> N : m = 7 & p(m).
        exists n :: () -> N : n = 2 & reaches(4, n).
        exists m :: () -> N : m = 9 & p(m).";
    assert_eq!(solved(text).0.unwrap(), "m = 7\nn = 2\nm@2 = 4\nm@3 = 5\nm@4 = 10\nm@5 = 11\nm@6 = 9\n");
}

#[test]
fn the_witness_goes_with_the_unknown_constant_of_each_model() {
    let text = MATCHES.replace("exists start :: () -> Heap : start = heap &", "start :: Heap\n");
    let found = all_models(&ground("game.soq", &text));
    let number = |model: &Model, name: &str| model.get(name).unwrap().to_string().parse::<u32>().unwrap();
    let mut moves: Vec<_> =
        found.iter().map(|own| (number(own, "start"), number(own.witnesses().unwrap(), "take"))).collect();
    moves.sort();
    assert_eq!(moves, [1, 2, 3, 5, 6, 7, 9, 10].map(|start| (start, start % 4)));
}

#[test]
fn what_is_beyond_the_evaluator_goes_to_the_engines() {
    let text = "type T = {1..40}
        define grows(k :: Int, S :: (T)) := k = 0 | k > 0 & exists R :: (T, T) : S < {x :: T : R(x, x)} &
          count{x :: T : R(x, x)} > 37 & grows(k - 1, {x :: T : R(x, x)}).
        grows(STEPS, {}).";
    reaching(&[GameLeftToEngines], || {
        for steps in 1..=6 {
            let formula = ground("grow.soq", &text.replace("STEPS", &steps.to_string()));
            assert_eq!(
                first(&formula, &options(Engine::Auto, 1)).is_ok_and(|model| model.witnesses().is_some()),
                steps < 4
            );
        }
    });
}

#[test]
fn a_game_that_does_not_end_or_overflows_is_refused() {
    let folder = Folder::with(&[]);
    for (definition, words) in [
        ("g(k :: Int) := k >= 0 & exists q :: () : ~g(k + 1)", "does not end"),
        ("g(k :: Int) := k >= 0 & exists q :: () : ~g(k)", "comes back to the same arguments"),
        ("g(k :: Int) := k >= 0 & exists q :: () : ~g(3 * k + 1)", "overflow"),
    ] {
        folder.write("g.soq", format!("define {definition}.\ng(0)."));
        folder.soq("solve g.soq --max-depth 5000").refuses(words);
    }
}

#[test]
fn a_limit_stops_the_evaluator_and_the_statistics_name_it() {
    let domineering = Input::new().file(project("examples/domineering.soq"));
    let statistics = ground_input(domineering).measure();
    assert_eq!(statistics.quantifiers.len(), 4);
    assert!(statistics.quantifiers.iter().all(|own| own.method == "evaluated position by position"));
    let arguments =
        format!("solve '{}' -c rows=12 -c columns=12 --time-limit 0.5", project("examples/domineering.soq").display());
    assert_eq!(Folder::with(&[]).soq(&arguments).out, "UNKNOWN\n");
}

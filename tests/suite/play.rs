//! `play` must win whatever the user does.

use soq::{Game, Input};

use crate::common::*;
use crate::examples::copy_of_examples;
use crate::oracles::formula::RandomFormula;
use crate::oracles::seeds::check;

/// Tries every move at every turn, and gives each whole line: the user's moves and the replies, in order.
fn every_line(game: &mut Game<'_>, moves: &dyn Fn(&str) -> Vec<String>) -> Vec<Vec<String>> {
    let replies = game.replies().to_vec();
    let Some(question) = game.question() else { return vec![replies] };
    let mut lines = Vec::new();
    for own in moves(&question.subject) {
        game.answer(&own).unwrap();
        lines.extend(
            every_line(game, moves).into_iter().map(|rest| [replies.clone(), vec![own.clone()], rest].concat()),
        );
        assert!(game.undo());
    }
    lines
}

#[test]
fn every_line_of_a_random_formula_ends_in_a_win() {
    let assignments = |subject: &str| {
        let vars: Vec<&str> = subject.split(' ').collect();
        let spell = |bits: usize| {
            vars.iter().enumerate().map(|(at, var)| format!("{}{var} ", ["~", ""][bits >> at & 1])).collect()
        };
        (0..1 << vars.len()).map(spell).collect()
    };
    check(200, |rng, size| {
        let random = RandomFormula::random(rng, size.min(3));
        let ((name, text), truth) = (random.file(), random.truth_after(&[]));
        let formula = ground(name, &text);
        let mut game = formula.play(&options(soq::Engine::Auto, 1)).unwrap();
        assert_eq!(game.truth(), truth);
        for line in every_line(&mut game, &assignments).iter().map(|line| line.join(" ")) {
            // What nobody chose must not matter.
            let said = |word: String| line.split(' ').any(|own| own == word);
            let value = |var: usize| said(var.to_string()) || (!said(format!("~{var}")) && rng.bool());
            let play: Vec<bool> = (1..=random.is_existential.len()).map(value).collect();
            assert_eq!(random.matrix_holds(&play), truth, "{text}{line}");
        }
    });
}

#[test]
fn every_line_of_hex_ends_with_a_path() {
    let board = project("examples/data/hex_3x3.lp");
    let formula = ground_input(Input::new().file(project("examples/hex.soq")).file(&board));
    let cells = |_: &str| (0..9).map(|at| format!("{}{}", ["a", "b", "c"][at / 3], at % 3 + 1)).collect();
    let lines = every_line(&mut formula.play(&Default::default()).unwrap(), &cells);
    assert_eq!(lines.len(), 81);
    for line in lines {
        let is_ours =
            |cell: &str| line.iter().find(|played| played.ends_with(cell)).is_some_and(|first| first.contains('='));
        let is_complete = |path: &str| path.split(' ').all(|fact| is_ours(&fact[fact.len() - 4..fact.len() - 2]));
        assert!(
            std::fs::read_to_string(&board).unwrap().lines().filter(|line| line.starts_with("on")).any(is_complete),
            "{line:?}"
        );
    }
}

#[test]
fn the_dialogue_survives_mistakes_and_undoes() {
    let script = "printf 'b9\\nundo\\nb2\\nundo\\na1\\nb1\\n' | soq play tic_tac_toe.soq data/grid.lp data/grid_empty.soq --threads 1";
    let ran = copy_of_examples().shell(script).exits(0);
    assert!(ran.err.contains("`b9`"), "{ran:?}");
    for words in
        ["you play `exists`", "x :: Cell>", "no move to take back", "is taken back", "soq plays o = b2", "unfinished"]
    {
        assert!(ran.out.contains(words), "{words}: {ran:?}");
    }
}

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

/// Each cell of the board, by its row and column.
fn cells(game: &Game<'_>) -> Vec<Vec<char>> {
    let rows = game.position().lines().skip(1).filter(|line| line.starts_with(' '));
    rows.map(|line| line.split_whitespace().skip(1).flat_map(str::chars).collect()).collect()
}

#[test]
fn at_domineering_soq_moves_legally_and_last_whatever_the_user_does() {
    /// The user lays flat dominoes. Gives the number of lines.
    fn every_reply(game: &mut Game<'_>, mut free: Vec<Vec<char>>) -> usize {
        let number = |reply: &String| reply[4..].parse::<usize>().unwrap() - 1;
        let [row, column] = game.replies().iter().map(number).collect::<Vec<usize>>()[..] else {
            panic!("soq is stuck")
        };
        assert_eq!([free[row][column], free[row + 1][column]], ['F'; 2]);
        (free[row][column], free[row + 1][column]) = ('.', '.');
        assert_eq!(cells(game), free);
        let mut lines = 0;
        for (row, column) in (0..4).flat_map(|row| (0..3).map(move |column| (row, column))) {
            if free[row][column..column + 2] == ['F'; 2] {
                game.answer(&(row + 1).to_string()).and_then(|()| game.answer(&(column + 1).to_string())).unwrap();
                let mut rest = free.clone();
                rest[row][column..column + 2].fill('.');
                lines += every_reply(game, rest);
                assert!(game.undo());
            }
        }
        assert_eq!(game.question().is_none(), lines == 0);
        lines.max(1)
    }
    let formula = ground_input(Input::new().file(project("examples/domineering.soq")));
    assert!(every_reply(&mut formula.play(&Default::default()).unwrap(), vec![vec!['F'; 4]; 4]) > 10);
}

#[test]
fn a_move_that_loses_on_the_spot_is_explained_and_can_be_taken_back() {
    let play = |moves: &str| {
        copy_of_examples()
            .shell(&format!("printf '%s\\n' {moves} | soq play domineering.soq -c rows=5 -c columns=5"))
            .exits(0)
            .out
    };
    let mistake =
        "That move loses on the spot: it breaks `Free(r + 1, c)`, at domineering.soq:8:67.\nTake it back? [Y/n] ";
    assert!(play("5 1 n").ends_with(&format!("{mistake}n\nsoq wins.\n")));
    assert!(play("5 1").ends_with("soq wins.\n"));
    let again = play("5 1 y 4 1");
    assert!(again.contains("taken back.\nChoose one element; Row") && again.contains("\n 5 . "), "{again}");
}

#[test]
fn what_follows_from_a_move_is_not_asked_and_a_choice_of_parts_is() {
    let text = "type Take = {1..3}\ntype Heap = {0..8}
        define wins(left :: () -> Heap) := exists take :: () -> Take, rest :: () -> Heap : rest = left - take & ~wins(rest).
        exists small, large :: () -> Heap : small = 4 & large = 8 & (wins(small) | wins(large)).";
    let formula = ground("matches.soq", text);
    let mut game = formula.play(&Default::default()).unwrap();
    assert_eq!(game.question().unwrap().hint, "what to show: 1 for `wins(small)`; 2 for `wins(large)`");
    assert!(game.answer("3").is_err() && !game.undo());
    game.answer("2").and_then(|()| game.answer("1")).unwrap();
    assert_eq!((game.replies(), game.position()), (&["take = 3".to_owned(), "rest = 4".to_owned()][..], "left = 4\n"));
}

#[test]
fn two_sets_share_a_grid() {
    let formula = ground_input(Input::new().file(project("examples/connect.soq")).constant("length", "4"));
    let mut game = formula.play(&Default::default()).unwrap();
    game.answer("2").unwrap();
    assert!(game.position().starts_with("   1 2 3 4   R: Red, Y: Yellow\n"), "{}", game.position());
    let cells = cells(&game);
    assert_eq!((cells[3][1], cells.concat().iter().filter(|&&cell| cell != '.').count()), ('R', 2));
}

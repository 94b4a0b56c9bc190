//! Boards for symbols over two ranges, and tables for any symbol.

use super::figure::{Cell, Grid, Key, Sample};
use super::palette::{FILLS, Fills, KNOWN_FILL};
use super::subject::{Subject, Symbol};
use crate::data::Value;
use crate::model::Model;

/// Of rows, and of columns.
pub const MOST_LINES: usize = 40;

const MARK: &str = "●";

fn cut_rows(shown: usize, all: usize) -> Option<String> {
    (shown < all).then(|| format!("Cut: the first {shown} of {all} rows are shown."))
}

fn plain(text: String) -> Cell {
    Cell { text, fill: None }
}

pub fn table(symbol: &Symbol, subject: &Subject<'_>) -> Grid {
    let cells = |row: &[Value]| {
        row.iter().zip(&symbol.columns).map(|(&value, domain)| plain(subject.text(value, domain))).collect()
    };
    let rows: Vec<Vec<Cell>> = symbol.rows().take(MOST_LINES).map(cells).collect();
    let mut top: Vec<String> = symbol.columns.iter().map(|domain| domain.name.clone()).collect();
    if symbol.is_function {
        top[symbol.arity()].insert_str(0, "→ ");
    }
    Grid { title: symbol.title(), top, cut: cut_rows(rows.len(), symbol.len()), rows, ..Grid::default() }
}

/// For a Bule program or a formula file.
pub fn of_literals(model: &Model) -> Grid {
    const IN_A_ROW: usize = 5;
    let literals: Vec<String> = model.literals().collect();
    let row = |literals: &[String]| literals.iter().cloned().map(plain).collect();
    let rows: Vec<Vec<Cell>> = literals.chunks(IN_A_ROW).take(MOST_LINES).map(row).collect();
    let shown = MOST_LINES * IN_A_ROW;
    let cut =
        (shown < literals.len()).then(|| format!("Cut: the first {shown} of {} literals are shown.", literals.len()));
    Grid { title: "literals".to_owned(), rows, cut, ..Grid::default() }
}

/// The first column gives the rows, the second the columns, and any third what is in a cell.
pub fn board(symbol: &Symbol, subject: &Subject<'_>) -> Grid {
    let ([down, across], universe) = ([&symbol.columns[0], &symbol.columns[1]], subject.universe);
    let [side, top] = [down, across].map(|domain| {
        domain.values(universe).take(MOST_LINES).map(|value| subject.text(value, domain)).collect::<Vec<String>>()
    });
    let place = |row: &[Value]| {
        let [y, x] = [down.position(row[0], universe)?, across.position(row[1], universe)?];
        (y < side.len() as u64 && x < top.len() as u64).then_some((y as usize, x as usize))
    };
    let (mut rows, mut legend) = (vec![vec![Cell::default(); top.len()]; side.len()], Vec::new());

    let is_on_board = |known: &&Symbol| {
        known.arity() == 2 && known.columns[0].name == down.name && known.columns[1].name == across.name
    };
    if let Some(known) = subject.known.iter().find(is_on_board).filter(|_| symbol.columns.len() == 2) {
        for (y, x) in known.rows().filter_map(place) {
            rows[y][x].fill = Some(KNOWN_FILL);
        }
        legend.push(Key { sample: Sample::Fill(KNOWN_FILL), text: known.title() });
    }

    let (last, on_board) =
        (&symbol.columns[symbol.columns.len() - 1], symbol.rows().filter(|row| place(row).is_some()));
    let results = subject.in_order(on_board.filter_map(|row| row.get(2).copied()), last);
    let names: Vec<String> = results.iter().map(|&value| subject.text(value, last)).collect();
    let fills = Fills::default().for_each(&names).filter(|_| symbol.is_function);
    for (row, (y, x)) in symbol.rows().filter_map(|row| Some((row, place(row)?))) {
        let cell = &mut rows[y][x];
        match row.get(2).and_then(|result| results.iter().position(|own| own == result)) {
            Some(at) => {
                cell.text += if cell.text.is_empty() { "" } else { ", " };
                cell.text += &names[at];
                cell.fill = fills.as_ref().map(|fills| fills[at]);
            }
            None => {
                *cell = Cell { text: MARK.to_owned(), fill: cell.fill.or(Some(FILLS[0]).filter(|_| legend.is_empty())) }
            }
        }
    }

    let is_cut = (side.len() as u64) < down.len() || (top.len() as u64) < across.len();
    let cut = is_cut.then(|| {
        format!("Cut: the first {} × {} of {} × {} cells are shown.", side.len(), top.len(), down.len(), across.len())
    });
    Grid {
        title: format!("{}: {} down, {} across", symbol.title(), down.name, across.name),
        top,
        side,
        rows,
        legend,
        cut,
    }
}

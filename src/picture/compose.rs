//! Chooses a figure for each symbol of a model.

use super::figure::Figure;
use super::subject::{Subject, Symbol};
use super::{Picture, graphs, grids};
use crate::load::{Content, Loaded};
use crate::model::{Element, Model};
use crate::source::with_stack_for;

pub fn draw(model: &Model, loaded: &Loaded) -> Picture {
    let mut picture = Picture::default();
    if !model.objective().is_empty() {
        let spell = |value: &Option<Element>| value.as_ref().map_or("undefined".to_owned(), Element::to_string);
        let values: Vec<String> = model.objective_values().iter().map(spell).collect();
        let standing = if model.is_optimal() { "optimal" } else { "not proved optimal" };
        picture.caption(format!("objective: {} ({standing})", values.join(" ")));
    }
    let (Content::Specification(theory), Some(context)) = (&loaded.content, &loaded.context) else {
        picture.figures.push(Figure::Grid(grids::of_literals(model)));
        return picture;
    };
    let subject = with_stack_for(loaded.limits.nesting, || Subject::of(model, theory, context, &loaded.universe));
    if subject.shown.is_empty() && subject.others.is_empty() {
        picture.caption("There is no unknown symbol to show.");
    }
    for (name, value) in &subject.others {
        picture.caption(format!("{name} = {value}"));
    }
    let (mut in_graph, mut others) = (Vec::new(), Vec::new());
    for symbol in &subject.shown {
        picture.tables.push(grids::table(symbol, &subject));
        match symbol.columns.len() {
            _ if is_grid(symbol, &subject) => others.push(Figure::Grid(grids::board(symbol, &subject))),
            _ if symbol.arity() == 0 => {
                let result = symbol.rows().next().map(|row| subject.text(row[0], &symbol.columns[0]));
                picture.caption(format!("{} = {}", symbol.title(), result.as_deref().unwrap_or("undefined")));
                in_graph.extend(has_edges(symbol, &subject).then_some(symbol));
            }
            1 | 2 => {
                picture
                    .figures
                    .extend((symbol.len() == 0).then(|| Figure::Line(format!("{} is empty", symbol.title()))));
                in_graph.push(symbol);
            }
            _ => others.push(Figure::Grid(grids::table(symbol, &subject))),
        }
    }
    if !in_graph.is_empty() {
        let (graph, cut) = graphs::graph(&in_graph, &subject);
        picture.figures.push(Figure::Graph(graph));
        picture.figures.extend(cut.map(Figure::Line));
    }
    picture.figures.extend(others);
    picture
}

fn is_grid(symbol: &Symbol, subject: &Subject<'_>) -> bool {
    let has_two_ranges = symbol.columns.iter().take(2).filter(|domain| subject.is_range(domain)).count() == 2;
    match (symbol.columns.len(), symbol.arity()) {
        // As a colouring of numbered nodes it belongs in their graph, and a wide range of results needs no cell for each.
        (2, 1) => has_two_ranges && !has_edges(symbol, subject) && symbol.columns[1].len() <= grids::MOST_LINES as u64,
        (2 | 3, _) => has_two_ranges,
        _ => false,
    }
}

/// Whether a known relation has the type of its first column at an end.
fn has_edges(symbol: &Symbol, subject: &Subject<'_>) -> bool {
    let mut relations = subject.known.iter().filter(|known| known.arity() == 2);
    relations.any(|known| known.columns.iter().any(|domain| domain.name == symbol.columns[0].name))
}

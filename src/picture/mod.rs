//! Draws a model. `compose` decides what is shown, as figures that know no format, and each writer spells those.

mod compose;
mod dot;
mod figure;
mod graphs;
mod grids;
mod html;
mod layout;
mod markup;
mod palette;
mod routes;
mod subject;
mod svg;

pub use compose::draw;
use figure::{Figure, Grid};

/// One or more models as graphs, grids and lines of text, one below the other.
///
/// ```
/// let text = "type Line = {1..2}\non :: (Line, Line)\nforall x, y :: Line : on(x, y) <=> x = y.";
/// let problem = soq::Input::new().text("a.soq", text).load(&soq::Budget::default())?;
/// let model = problem.ground(Default::default())?.solve(&Default::default())?.next().expect("there is one")?;
/// assert_eq!(problem.draw(&model).svg().matches('●').count(), 2);
/// # Ok::<(), soq::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Picture {
    figures: Vec<Figure>,
    /// The rows of each symbol.
    tables: Vec<Grid>,
}

impl Picture {
    /// Adds a line of text.
    pub fn caption(&mut self, text: impl Into<String>) {
        self.figures.push(Figure::Line(text.into()));
    }

    /// Adds another picture.
    pub fn append(&mut self, other: Picture) {
        self.figures.extend(other.figures);
        self.tables.extend(other.tables);
    }

    /// A document that is laid out, and needs no other file.
    pub fn svg(&self) -> String {
        svg::document(&self.figures)
    }

    /// A graph for Graphviz to lay out.
    pub fn dot(&self) -> String {
        dot::document(&self.figures)
    }

    /// A fragment with the SVG, and a table of each symbol's rows.
    pub fn html(&self) -> String {
        html::fragment(&self.svg(), &self.tables)
    }
}

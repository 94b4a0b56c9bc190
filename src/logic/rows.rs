//! Reads a literal set as rows of a given width.

use super::vocabulary::{Vocabulary, counted};
use crate::data::readers::{ColumnRange, Facts};
use crate::data::{Tuple, Value};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Expr, Item, Kind};

/// A value, or the two ends of a range.
#[derive(Clone, Copy)]
pub struct Cell<'a> {
    pub value: &'a Expr,
    pub high: Option<&'a Expr>,
}

impl<'a> Cell<'a> {
    fn single(value: &'a Expr) -> Self {
        Cell { value, high: None }
    }

    pub fn ends(self) -> impl Iterator<Item = &'a Expr> {
        std::iter::once(self.value).chain(self.high)
    }
}

/// The arguments, followed by the result if the set is a function's.
pub struct Row<'a> {
    pub cells: Vec<Cell<'a>>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Shape {
    /// The elements of a type, between any mix of `,` and `;`.
    Elements,
    Relation(usize),
    Function(usize),
}

impl Shape {
    pub fn width(self) -> usize {
        match self {
            Shape::Elements => 1,
            Shape::Relation(arity) => arity,
            Shape::Function(arity) => arity + 1,
        }
    }
}

fn row_of(items: &[Item]) -> Row<'_> {
    let mut cells = Vec::new();
    for item in items {
        match &item.value.kind {
            Kind::Tuple(parts) if items.len() == 1 && item.high.is_none() => {
                cells.extend(parts.iter().map(Cell::single))
            }
            _ => cells.push(Cell { value: &item.value, high: item.high.as_ref() }),
        }
        cells.extend(item.result.iter().map(Cell::single));
    }
    Row { cells, span: items[0].span().to(items[items.len() - 1].span()) }
}

/// The arity that a set suggests where nothing else tells.
pub fn natural_arity(groups: &[Vec<Item>]) -> usize {
    match groups {
        [first, ..] if matches!(first[0].value.kind, Kind::Tuple(_)) => row_of(&first[..1]).cells.len(),
        [first, _, ..] => first.len(),
        _ => 1,
    }
}

impl Vocabulary<'_> {
    pub fn rows<'e>(&mut self, groups: &'e [Vec<Item>], shape: Shape) -> Option<Vec<Row<'e>>> {
        let mut rows = Vec::new();
        let mut is_regular = true;
        for group in groups {
            let each_is_a_row = match shape {
                Shape::Elements => true,
                Shape::Relation(1) if groups.len() == 1 => true,
                _ => group.iter().all(|item| matches!(item.value.kind, Kind::Tuple(_))),
            };
            for items in group.split_inclusive(|item| each_is_a_row || item.result.is_some()) {
                let (row, has_result) = (row_of(items), items[items.len() - 1].result.is_some());
                let problem = match shape {
                    Shape::Function(_) if !has_result => "expected `->` and a result after this".to_owned(),
                    Shape::Elements | Shape::Relation(_) if has_result => {
                        "only the value of a function has `->`".to_owned()
                    }
                    _ if row.cells.len() != shape.width() => {
                        let (wanted, found) =
                            (shape.width() - usize::from(has_result), row.cells.len() - usize::from(has_result));
                        format!("expected a tuple of {}, found {found}", counted(wanted, "element"))
                    }
                    _ => {
                        rows.push(row);
                        continue;
                    }
                };
                is_regular = false;
                self.report(
                    Diagnostic::at(row.span, problem)
                        .help("elements of a tuple are separated by `,` and tuples by `;`"),
                );
            }
        }
        is_regular.then_some(rows)
    }

    /// Lists the rows, each once for every combination of values in its ranges.
    pub fn expand(&mut self, name: &str, rows: &[Row<'_>], width: usize) -> Option<Facts> {
        let mut facts = Facts::new(name, width);
        let mut is_sound = true;
        for row in rows {
            is_sound &= self.expand_row(row, &mut facts).is_some();
        }
        is_sound.then_some(facts)
    }

    fn expand_row(&mut self, row: &Row<'_>, facts: &mut Facts) -> Option<()> {
        let (mut tuple, mut ranges) = (Tuple::new(), Vec::new());
        for (column, Cell { value, high }) in row.cells.iter().enumerate() {
            match high {
                Some(high) => ranges.push(ColumnRange { column, low: self.integer(value)?, high: self.integer(high)? }),
                None => tuple.push(self.literal(value)?),
            }
            tuple.resize(column + 1, Value::default());
        }
        let count = ranges.iter().map(ColumnRange::count).fold(1, u128::saturating_mul);
        if count.saturating_add(facts.len() as u128) > u128::from(self.limits.domain) {
            return self.fail(
                Diagnostic::limit("this set lists too many elements", self.limits.domain, "--max-domain")
                    .placed(row.span),
            );
        }
        for mut rank in 0..count {
            for range in ranges.iter().rev() {
                tuple[range.column] = self.universe.integer(range.low + (rank % range.count()) as i64);
                rank /= range.count();
            }
            facts.push(&tuple, row.span);
        }
        Some(())
    }
}

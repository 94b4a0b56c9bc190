//! Data that a program passes in as columns of values, such as a data frame.
//!
//! No value is ever parsed. The rows are only written out so that an error can show one.

use crate::data::readers::{Facts, Missing, find_column};
use crate::data::{LARGEST_ARITY, Tuple, Universe, Value};
use crate::model::Element;
use crate::source::{Diagnostic, FileId, Sources, Span, nearest};
use crate::syntax::ast::{Statement, TypeExpr};

/// The rows of one symbol, by columns. It is public for the Python package, and no part of the stable interface.
#[derive(Clone, Debug, Default)]
pub struct Columns {
    /// How many there are. With no column, one row means true.
    pub rows: usize,
    /// Each has a cell for each row.
    pub columns: Vec<Column>,
    /// More elements for the type of the first column, if that is open: the nodes of a graph.
    pub elements: Vec<Element>,
}

/// One of [`Columns`].
#[derive(Clone, Debug)]
pub struct Column {
    /// Unless all but an index have one, they count by position.
    pub heading: Option<String>,
    /// Whether it is an index, which a symbol with too few columns for it does without.
    pub is_index: bool,
    /// Or why they are no elements, which matters only if the column is taken.
    pub cells: Result<Vec<Option<Element>>, String>,
}

/// What the declaration of a symbol or type asks of its rows.
#[derive(Default)]
pub struct Wanted<'w> {
    /// Absent if any will do.
    width: Option<usize>,
    headings: Vec<&'w str>,
    may_lack_results: bool,
    /// That of its first column, if it is open.
    pub open_type: Option<&'w str>,
}

impl<'w> Wanted<'w> {
    /// An error unless it is a `given` symbol or an open type.
    pub fn by(name: &str, statements: &'w [Statement]) -> Result<Wanted<'w>, Diagnostic> {
        let types = |has_elements: bool| {
            statements.iter().filter_map(move |statement| match statement {
                Statement::Type { name, elements, .. } if elements.is_some() == has_elements => {
                    Some(name.text.as_str())
                }
                _ => None,
            })
        };
        let open: Vec<&str> = types(false).filter(|own| types(true).all(|closed| closed != *own)).collect();
        let mut takers = open.clone();
        for statement in statements {
            let Statement::Symbols { declared, is_given: true, headings, otherwise } = statement else { continue };
            if declared.names.iter().any(|own| own.text == name) {
                let first = declared.types().next();
                return Ok(Wanted {
                    width: Some(declared.types().count()),
                    headings: headings.iter().map(|heading| heading.text.as_str()).collect(),
                    may_lack_results: declared.is_partial || otherwise.is_some(),
                    open_type: open
                        .into_iter()
                        .find(|own| matches!(first, Some(TypeExpr::Named(ty)) if ty.text == *own)),
                });
            }
            takers.extend(declared.names.iter().map(|own| own.text.as_str()));
        }
        if open.iter().any(|own| own.to_lowercase() == name.to_lowercase()) {
            return Ok(Wanted { width: Some(1), ..Wanted::default() });
        }
        let error = Diagnostic::new(format!("there is data for `{name}`, which is no `given` symbol and no open type"));
        Err(error.suggest(nearest(name, takers)))
    }
}

impl Columns {
    fn chosen(&self, name: &str, wanted: &Wanted<'_>) -> Result<Vec<&Column>, Diagnostic> {
        let is_headed = self.columns.iter().all(|column| column.heading.is_some() || column.is_index);
        if is_headed && !self.columns.is_empty() && !wanted.headings.is_empty() {
            return self.by_name(name, &wanted.headings);
        }
        let takes_index = wanted.width.is_none_or(|width| width >= self.columns.len());
        let chosen: Vec<&Column> = self.columns.iter().filter(|column| takes_index || !column.is_index).collect();
        match wanted.width {
            Some(width) if width != chosen.len() && self.rows > 0 => {
                let message = format!("the rows for `{name}` have {} cells, but it takes {width}", chosen.len());
                Err(Diagnostic::new(message)
                    .help("a symbol that names its columns takes those of a table, and ignores the others"))
            }
            _ if chosen.len() > LARGEST_ARITY => {
                Err(Diagnostic::new(format!("a fact has at most {LARGEST_ARITY} arguments")))
            }
            _ => Ok(chosen),
        }
    }

    /// An index with no heading stands in for a missing column, but only if all others are taken: else one is misspelt.
    fn by_name(&self, name: &str, headings: &[&str]) -> Result<Vec<&Column>, Diagnostic> {
        let header: Vec<String> =
            self.columns.iter().map(|column| column.heading.clone().unwrap_or_default()).collect();
        let takes_all = headings.len() == header.len()
            && self
                .columns
                .iter()
                .flat_map(|own| &own.heading)
                .all(|own| headings.iter().any(|heading| find_column(heading, std::slice::from_ref(own)).is_ok()));
        let mut unnamed = self.columns.iter().filter(|column| takes_all && column.heading.is_none());
        let refusal = |what: String| Diagnostic::new(format!("the data for `{name}` has {what}"));
        let column = |heading: &&str| match find_column(heading, &header) {
            Ok(at) => Ok(&self.columns[at]),
            Err(Missing::Repeated) => Err(refusal(format!("several columns called `{heading}`"))),
            Err(Missing::Absent) => unnamed.next().ok_or_else(|| {
                refusal(format!("no column `{heading}`")).suggest(nearest(heading, header.iter().map(String::as_str)))
            }),
        };
        headings.iter().map(column).collect()
    }

    /// `file` gets the text of the rows.
    pub(crate) fn facts(
        &self,
        name: &str,
        wanted: &Wanted<'_>,
        file: FileId,
        sources: &mut Sources,
        universe: &Universe,
    ) -> Result<Facts, Diagnostic> {
        let chosen = self.chosen(name, wanted)?;
        let refusal = |why: &String| Diagnostic::new(format!("in the data for `{name}`, {why}"));
        let columns =
            chosen.iter().map(|column| column.cells.as_ref().map_err(refusal)).collect::<Result<Vec<_>, _>>()?;
        let (mut facts, mut text) = (Facts { is_stated: true, ..Facts::new(name, columns.len()) }, String::new());
        for number in 0..self.rows {
            let row: Tuple = columns.iter().map_while(|cells| Some(cells[number].as_ref()?.intern(universe))).collect();
            if row.len() == columns.len() {
                facts.push(&row, write_row(name, &row, file, universe, &mut text));
            } else if row.len() + 1 < columns.len() || !wanted.may_lack_results {
                let column =
                    chosen[row.len()].heading.as_ref().map_or((row.len() + 1).to_string(), |own| format!("`{own}`"));
                let error = refusal(&format!("row {} has no value in the column {column}", number + 1));
                return Err(error.help("a function that is `partial`, or has an `else`, may lack results"));
            }
        }
        sources.fill(file, text);
        Ok(facts)
    }
}

/// Adds a line with the row as a fact, and gives its place.
pub fn write_row(name: &str, row: &[Value], file: FileId, universe: &Universe, text: &mut String) -> Span {
    let start = text.len();
    universe.write_application(name, row, text);
    text.push_str(".\n");
    Span::new(file, start, text.len() - 1)
}

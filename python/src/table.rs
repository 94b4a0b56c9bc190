//! Python's values as rows of elements.

use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyList, PyString, PyTuple};
use soq::{Column, Columns, Decimal, Element};

use crate::errors::refusal;

/// It is used up when it is passed to a problem.
#[pyclass(module = "soq._native")]
pub struct Table(pub Columns);

/// Nothing if it is missing. An error says why it is no element.
type Cell = Result<Option<Element>, String>;

/// A signal waits no longer than this many rows take.
const ROWS_PER_LOOK: usize = 1 << 16;

pub fn element(value: &Bound<'_, PyAny>) -> PyResult<Cell> {
    if let Ok(integer) = value.cast::<PyInt>() {
        return Ok(integer
            .extract()
            .map(|own| Some(Element::Integer(own)))
            .map_err(|_| format!("{value} does not fit in 64 bits")));
    }
    if let Ok(name) = value.cast::<PyString>() {
        return Ok(name.to_str().map(|own| Some(own.into())).map_err(|_| format!("{value:?} is not valid Unicode")));
    }
    if let Ok(float) = value.cast::<PyFloat>() {
        // The shortest digits that read back as the float are those that its writer meant.
        return Ok(if float.value().is_nan() { Ok(None) } else { number(&float.value().to_string()) });
    }
    if value.is_none() {
        return Ok(Ok(None));
    }
    let (kind, text): (String, String) = helpers(value.py())?.call_method1("described", (value,))?.extract()?;
    Ok(match kind.as_str() {
        "missing" => Ok(None),
        "number" => number(&text),
        "name" => Ok(Some(text.into())),
        _ => Err(format!("{text} is no element: those are integers, strings, decimals and dates")),
    })
}

fn helpers(py: Python<'_>) -> PyResult<Bound<'_, PyModule>> {
    py.import("soq._data")
}

fn number(text: &str) -> Cell {
    match Decimal::parse(text, '.') {
        Some(whole) if whole.places() == 0 => Ok(Some(whole.units().into())),
        Some(decimal) => Ok(Some(decimal.into())),
        None => Err(format!("{text} is no number of at most 18 digits")),
    }
}

fn push(column: &mut Column, value: &Bound<'_, PyAny>) -> PyResult<()> {
    if let Ok(cells) = &mut column.cells {
        if cells.len() % ROWS_PER_LOOK == 0 {
            value.py().check_signals()?;
        }
        match element(value)? {
            Ok(cell) => cells.push(cell),
            Err(why) => column.cells = Err(format!("row {}: {why}", cells.len() + 1)),
        }
    }
    Ok(())
}

/// The cells of a row, or just the row if it is a bare element.
fn cells_of<'py>(row: Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyAny>>> {
    if let Ok(tuple) = row.cast::<PyTuple>() {
        return Ok(tuple.iter().collect());
    }
    let is_plain = row.is_instance_of::<PyInt>() || row.is_instance_of::<PyString>();
    if row.is_instance_of::<PyList>()
        || (!is_plain && helpers(row.py())?.call_method1("is_row", (&row,))?.is_truthy()?)
    {
        return row.try_iter()?.collect();
    }
    Ok(vec![row])
}

#[pymethods]
impl Table {
    #[staticmethod]
    fn of_rows(name: &str, rows: &Bound<'_, PyAny>) -> PyResult<Table> {
        let mut table = Columns::default();
        for row in rows.try_iter()? {
            let cells = cells_of(row?)?;
            if table.rows == 0 {
                table.columns = vec![Column { heading: None, is_index: false, cells: Ok(Vec::new()) }; cells.len()];
            }
            table.rows += 1;
            if cells.len() != table.columns.len() {
                let (row, found, wanted) = (table.rows, cells.len(), table.columns.len());
                return Err(refusal(format!(
                    "in the data for `{name}`, row {row} has {found} cells, but the first has {wanted}"
                )));
            }
            for (column, cell) in table.columns.iter_mut().zip(&cells) {
                push(column, cell)?;
                column.cells.as_ref().map_err(|why| refusal(format!("in the data for `{name}`, {why}")))?;
            }
        }
        Ok(Table(table))
    }

    /// Each comes with its heading, and whether it is an index. They are equally long.
    #[staticmethod]
    fn of_columns(columns: Vec<(Option<String>, bool, Bound<'_, PyList>)>) -> PyResult<Table> {
        let mut table = Columns::default();
        for (heading, is_index, values) in columns {
            let mut column = Column { heading, is_index, cells: Ok(Vec::with_capacity(values.len())) };
            for value in &values {
                push(&mut column, &value)?;
            }
            table.rows = values.len();
            table.columns.push(column);
        }
        Ok(Table(table))
    }

    fn add_elements(&mut self, name: &str, elements: &Bound<'_, PyAny>) -> PyResult<()> {
        for value in elements.try_iter()? {
            self.0
                .elements
                .extend(element(&value?)?.map_err(|why| refusal(format!("in the data for `{name}`, {why}")))?);
        }
        Ok(())
    }
}

pub fn taken(tables: Vec<(String, PyRefMut<'_, Table>)>) -> Vec<(String, Columns)> {
    tables.into_iter().map(|(name, mut table)| (name, std::mem::take(&mut table.0))).collect()
}

/// A name is always in quotes, so that it cannot be taken for a symbol or a `const`.
#[pyfunction]
pub fn quote(value: &Bound<'_, PyAny>) -> PyResult<String> {
    match element(value)?.map_err(refusal)? {
        Some(name @ Element::Name(_)) if !name.to_string().starts_with('"') => Ok(format!("\"{name}\"")),
        Some(element) => Ok(element.to_string()),
        None => Err(refusal(format!("{value:?} is no element"))),
    }
}

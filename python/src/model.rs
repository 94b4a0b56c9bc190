//! Models as Python's values, which are only made when they are asked for.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFrozenSet, PyTuple};
use soq::{Culprit, Decoded, Element, Interpretation};

use crate::errors::refusal;

#[pyclass(frozen, module = "soq._native")]
pub struct Model {
    model: soq::Model,
    origin: Origin,
}

/// What a model is of.
#[derive(Clone)]
pub enum Origin {
    Problem(soq::Problem),
    /// An answer that was found elsewhere.
    File {
        is_formula: bool,
    },
}

impl Origin {
    pub fn model(&self, model: soq::Model) -> Model {
        Model { model, origin: self.clone() }
    }

    pub fn outcome(&self, answer: Decoded) -> Outcome {
        let [model, counterexample] = [answer.model, answer.counterexample].map(|own| own.map(|own| self.model(own)));
        Outcome {
            truth: answer.truth,
            model,
            counterexample,
            count: answer.count.map(|own| own.to_string()),
            gaps: answer.gaps,
        }
    }

    pub fn culprits(&self, culprits: Vec<Culprit>) -> Vec<Fault> {
        let instance =
            |own: soq::Instance| (own.elements, own.bindings, own.facts, own.counterexample.map(|own| self.model(own)));
        let fault = |own: Culprit| (own.place, own.text, own.label, own.instances.into_iter().map(instance).collect());
        culprits.into_iter().map(fault).collect()
    }
}

/// A dictionary.
#[derive(IntoPyObject)]
pub struct Outcome {
    truth: Option<bool>,
    model: Option<Model>,
    counterexample: Option<Model>,
    count: Option<String>,
    gaps: Vec<String>,
}

/// The fields of a `Culprit`, and last those of each `Instance`.
pub type Fault = (String, String, Option<String>, Vec<(String, String, Vec<String>, Option<Model>)>);

fn element<'py>(py: Python<'py>, element: &Element) -> PyResult<Bound<'py, PyAny>> {
    match element {
        Element::Integer(integer) => integer.into_bound_py_any(py),
        Element::Name(name) => name.into_bound_py_any(py),
        decimal => py.import("decimal")?.call_method1("Decimal", (decimal.to_string(),)),
    }
}

/// One column needs no tuple.
fn row<'py>(py: Python<'py>, row: &[Element]) -> PyResult<Bound<'py, PyAny>> {
    match row {
        [only] => element(py, only),
        _ => Ok(PyTuple::new(py, row.iter().map(|own| element(py, own)).collect::<PyResult<Vec<_>>>()?)?.into_any()),
    }
}

fn numbers<'py>(py: Python<'py>, numbers: Vec<Option<Element>>) -> PyResult<Vec<Option<Bound<'py, PyAny>>>> {
    numbers.iter().map(|number| number.as_ref().map(|own| element(py, own)).transpose()).collect()
}

impl Model {
    fn value<'py>(&self, py: Python<'py>, name: &str, value: &Interpretation) -> PyResult<Bound<'py, PyAny>> {
        match value {
            Interpretation::Truth(truth) => truth.into_bound_py_any(py),
            Interpretation::Constant(own) => element(py, own),
            Interpretation::Relation(rows) => {
                Ok(PyFrozenSet::new(py, rows.iter().map(|own| row(py, own)).collect::<PyResult<Vec<_>>>()?)?.into_any())
            }
            Interpretation::Function(_) if matches!(&self.origin, Origin::Problem(own) if own.is_constant(name)) => {
                Ok(py.None().into_bound(py))
            }
            Interpretation::Function(rows) => {
                let function = PyDict::new(py);
                for (args, result) in rows {
                    function.set_item(row(py, args)?, element(py, result)?)?;
                }
                Ok(function.into_any())
            }
            _ => unreachable!("the library is of the same version"),
        }
    }
}

#[pymethods]
impl Model {
    /// The numbered variables of a formula go by integers.
    fn values<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let is_formula = match &self.origin {
            Origin::Problem(problem) => problem.is_formula_file(),
            Origin::File { is_formula } => *is_formula,
        };
        let values = PyDict::new(py);
        for (name, value) in self.model.values() {
            match name.parse::<i64>().ok().filter(|number| is_formula && number.to_string() == name) {
                Some(number) => values.set_item(number, self.value(py, name, value)?)?,
                None => values.set_item(name, self.value(py, name, value)?)?,
            }
        }
        Ok(values)
    }

    fn witnesses(&self) -> Option<Model> {
        self.model.witnesses().map(|own| self.origin.model(own.clone()))
    }

    fn objective<'py>(&self, py: Python<'py>) -> PyResult<Vec<Option<Bound<'py, PyAny>>>> {
        numbers(py, self.model.objective_values())
    }

    fn bound<'py>(&self, py: Python<'py>) -> PyResult<Vec<Option<Bound<'py, PyAny>>>> {
        numbers(py, self.model.bound_values())
    }

    fn is_optimal(&self) -> bool {
        self.model.is_optimal()
    }

    fn text(&self) -> String {
        self.model.to_string()
    }

    fn json(&self) -> String {
        self.model.to_json()
    }

    fn can_be_drawn(&self) -> bool {
        matches!(self.origin, Origin::Problem(_))
    }

    fn draw(&self, py: Python<'_>, format: &str) -> PyResult<String> {
        let Origin::Problem(problem) = &self.origin else {
            return Err(refusal("a picture needs the specification, and this model was read from a file".to_owned()));
        };
        let spell = crate::options::meaning(
            format,
            &[
                ("svg", soq::Picture::svg as fn(&soq::Picture) -> String),
                ("dot", soq::Picture::dot),
                ("html", soq::Picture::html),
            ],
        )?;
        Ok(py.detach(|| spell(&problem.draw(&self.model))))
    }
}

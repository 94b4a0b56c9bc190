//! The extension module `soq._native`. It converts values and waits for the library; the package around it has the
//! documented interface.

mod certificate;
mod errors;
mod game;
mod listing;
mod model;
mod options;
mod parts;
mod problem;
mod table;
mod waiting;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::certificate::Certificate;
    #[pymodule_export]
    use super::game::Game;
    #[pymodule_export]
    use super::listing::Listing;
    #[pymodule_export]
    use super::model::Model;
    #[pymodule_export]
    use super::parts::{decode, join, pending, run_job};
    #[pymodule_export]
    use super::problem::Problem;
    #[pymodule_export]
    use super::table::{Table, quote};

    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
        py.detach(|| soq::cli::main(arguments))
    }

    #[pyfunction]
    fn abandon() {
        soq::abandon();
    }

    #[pyfunction]
    fn version() -> &'static str {
        env!("CARGO_PKG_VERSION")
    }
}

//! Readers and writers of formulas, certificates and solvers' answers.

mod aiger;
mod answer;
mod bule_write;
mod formula_file;
mod numbering;
mod qcir_read;
mod qcir_tokens;
mod qcir_write;
mod qdimacs_read;
mod qdimacs_write;
mod readable;

pub use aiger::Aiger;
pub use answer::read_answer;
pub use bule_write::write_bule;
pub use formula_file::{FormulaFile, digest, table_lines};
pub use numbering::{Labels, Unlabelled, WriteError};
pub use qcir_read::read_qcir;
pub use qcir_write::write_qcir;
pub use qdimacs_read::read_qdimacs;
pub use qdimacs_write::write_qdimacs;
pub use readable::{dot_string, write_dot, write_text};

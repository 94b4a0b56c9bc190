//! Readers and writers of formulas, certificates and solvers' answers.

mod aiger;
mod answer;
mod bule_write;
mod fingerprint;
mod formula_file;
mod layout;
mod numbering;
mod projection;
mod qcir_read;
mod qcir_tokens;
mod qcir_write;
mod qdimacs_read;
mod qdimacs_write;
mod readable;

pub use aiger::Aiger;
pub use answer::{PrintedVerdict, read_answer};
pub use bule_write::write_bule;
pub use fingerprint::{Fingerprint, fingerprint, sha256};
pub use formula_file::{Counts, FormulaFile, TableText, table_lines};
pub use layout::{Layout, Renumbered, Syntax};
pub use numbering::{Labels, Unlabelled, WriteError};
pub use projection::projected_variables;
pub use qcir_read::read_qcir;
pub use qdimacs_read::read_qdimacs;
pub use qdimacs_write::QdimacsLayout;
pub use readable::{QuantifierNode, dot_string, write_dot, write_text};

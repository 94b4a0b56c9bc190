//! The words for the values of options, which the Python package shares.

use std::path::Path;

use soq::{Consequences, Engine, ExternalFormat, Format, FunctionEncoding, InductiveEncoding, System};

pub use super::compression::Compression;

pub type Table<T> = &'static [(&'static str, T)];

pub const ENGINES: Table<Engine> = &[
    ("auto", Engine::Auto),
    ("abstraction", Engine::Abstraction),
    ("expansion", Engine::Expansion),
    ("search", Engine::Search),
    ("residual", Engine::Residual),
    ("elimination", Engine::Elimination),
    ("diagrams", Engine::Diagrams),
    ("skolem", Engine::Skolem),
];

pub const FORMATS: Table<Format> = &[
    ("qdimacs", Format::Qdimacs),
    ("qcir", Format::Qcir),
    ("dimacs", Format::Dimacs),
    ("bule", Format::Bule),
    ("text", Format::Text),
    ("dot", Format::Dot),
];

pub const SOLVER_FORMATS: Table<ExternalFormat> =
    &[("qdimacs", ExternalFormat::Qdimacs), ("qcir", ExternalFormat::Qcir), ("dimacs", ExternalFormat::Dimacs)];

pub const FUNCTION_ENCODINGS: Table<FunctionEncoding> =
    &[("auto", FunctionEncoding::Auto), ("one-hot", FunctionEncoding::OneHot), ("binary", FunctionEncoding::Binary)];

pub const INDUCTIVE_ENCODINGS: Table<InductiveEncoding> = &[
    ("auto", InductiveEncoding::Auto),
    ("unrolled", InductiveEncoding::Unrolled),
    ("ranked", InductiveEncoding::Ranked),
];

pub const CONSEQUENCES: Table<Consequences> = &[("cautious", Consequences::Cautious), ("brave", Consequences::Brave)];

pub const SYSTEMS: Table<System> =
    &[("single", System::Single), ("layered", System::Layered), ("expansion", System::Expansion)];

/// How a formula is written to a file, by its endings. Nothing if they name no format.
pub fn written_as(path: &Path) -> (Compression, Option<Format>) {
    let aliases = [("cnf", Format::Dimacs), ("bul", Format::Bule), ("txt", Format::Text), ("gv", Format::Dot)];
    let (compression, ending) = Compression::by_ending(path);
    (compression, FORMATS.iter().chain(&aliases).find(|(known, _)| *known == ending).map(|&(_, format)| format))
}

//! All integration tests, as one program so that it links once.

mod answers;
mod bule;
mod cases;
mod certificates;
mod common;
mod docs;
mod engines;
mod examples;
mod faults;
mod fuzz;
mod grounding;
mod joins;
mod library;
mod limits;
mod oracles;
mod other_solvers;
mod play;
mod prenexing;
mod questions;
mod saved_files;
mod scripts;
mod specifications;
mod splitting;
mod stored;
mod trace;
mod wordings;

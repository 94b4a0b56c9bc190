//! All integration tests, as one program so that it links once.

mod answers;
mod assumptions;
mod bule;
mod cases;
mod certificates;
#[cfg(unix)]
mod clusters;
mod common;
mod docs;
mod editors;
mod engines;
mod examples;
mod extremes;
mod fact_files;
mod faults;
mod fuzz;
mod games;
mod grounding;
mod hints;
mod joins;
mod library;
mod limits;
mod notation;
mod oracles;
mod other_solvers;
mod pictures;
mod play;
mod prenexing;
mod questions;
mod saved_files;
mod scripts;
mod second_order;
mod specifications;
mod splitting;
mod stored;
#[cfg(unix)]
mod surroundings;
mod symmetry;
mod tables;
mod trace;
mod wordings;

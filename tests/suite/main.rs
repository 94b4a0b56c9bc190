//! All integration tests, as one program so that it links once.

mod bule;
mod cases;
mod certificates;
mod common;
mod docs;
mod engines;
mod examples;
mod fuzz;
mod grounding;
mod limits;
mod oracles;
mod other_solvers;
mod play;
mod prenexing;
mod saved_files;
mod specifications;
mod splitting;
mod stored;
mod trace;

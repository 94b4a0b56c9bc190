//! An exported formula, read back with its variable table, and other solvers' answers to it.

use std::path::Path;

use hashbrown::{HashMap, HashSet};

use super::{Translation, Verdict};
use crate::budget::{Budget, Limits};
use crate::circuit::{Lit, Quantifier, Var};
use crate::formats::{PrintedVerdict, Syntax, TableText, read_answer, table_lines};
use crate::load::{Content, Origin, Request, load_formula, read_file};
use crate::naming::{Atoms, Naming};
use crate::report::{Error, Rendered};
use crate::solve::{Answer, SolveOptions, decide};

pub struct Exported {
    pub translation: Translation,
    pub syntax: Syntax,
    /// By their names in the file.
    pub variables: HashMap<String, Var>,
}

/// What becomes of a first move that has a value for every variable of its block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CompleteMove {
    Checked,
    Trusted,
}

impl Exported {
    pub fn read(path: &Path, limits: &Limits, budget: &Budget) -> Result<Exported, Error> {
        let request = Request { origins: vec![Origin::File(path.to_owned())], limits: *limits, ..Request::default() };
        let mut loaded = load_formula(&request, budget)?;
        let Content::File(file, syntax) = &mut loaded.content else {
            return Err(Error::message(
                "the formula must be a QDIMACS, DIMACS or QCIR file, as `soq ground` writes them",
            ));
        };
        let (mut file, syntax) = (std::mem::take(file), *syntax);
        let (source, variables) = (loaded.sources.text(0), file.variables_by_name());
        let naming = match table_lines(source).rendered(&loaded.sources)? {
            None => Naming::Atoms(Atoms::of_file(&file)),
            Some(TableText { kind, lines }) => {
                let mut variable = |name: Option<&str>| match name.and_then(|name| variables.get(name)) {
                    Some(&var) => Lit::positive(var),
                    None => file.qbf.circuit.variable(0),
                };
                Naming::read_table(source, kind, &lines, &mut variable).rendered(&loaded.sources)?
            }
        };
        // A dummy first block must not hide a universal one.
        file.qbf.prefix = file.qbf.prefix.restricted(&file.qbf.used());
        let translation = Translation { counts: file.counts, ..Translation::plain(file.qbf, naming, &loaded) };
        Ok(Exported { translation, syntax, variables })
    }

    /// Reads what a solver printed about it.
    pub fn decode_file(&self, path: &Path, complete: CompleteMove, budget: &Budget) -> Result<Verdict, Error> {
        let sources = read_file(path, &self.translation.limits, budget)?;
        let (source, counts, mut moves) = (sources.text(0), self.translation.counts, Vec::new());
        let printed = read_answer(source).rendered(&sources)?;
        for literal in &printed.assignment {
            let name = literal.name;
            // Solvers also print variables that the header counts but no clause has, and QCIR solvers gates.
            let is_counted = || name.parse::<u64>().is_ok_and(|number| number <= counts.variables + counts.clauses);
            match self.variables.get(name) {
                Some(&var) => moves.push(Lit::positive(var).under(literal.sign)),
                None if is_counted() => {}
                None => {
                    let error = source.error(name, format!("`{name}` is no variable of the formula"));
                    return Err(error.help("is this the answer to another formula?")).rendered(&sources);
                }
            }
        }
        match printed.verdict {
            Some(PrintedVerdict::Decided(truth)) => self.decode(Quantifier::winner(truth), &moves, complete, budget),
            Some(PrintedVerdict::Unknown) => {
                Ok(Verdict::Unknown(vec!["the solver did not decide the formula".to_owned()]))
            }
            None => {
                let error = source.error(source.end(), "there is no verdict here");
                Err(error.help("expected a line such as `s cnf 1 …`, `s SATISFIABLE` or `UNSAT`")).rendered(&sources)
            }
        }
    }

    /// Completes `moves` to a winning first move.
    pub fn decode(
        &self,
        winner: Quantifier,
        moves: &[Lit],
        complete: CompleteMove,
        budget: &Budget,
    ) -> Result<Verdict, Error> {
        let Translation { qbf, sources, .. } = &self.translation;
        let block: HashSet<Var> = qbf.prefix.leading(winner).iter().copied().collect();
        let mut moves: Vec<Lit> = moves.iter().copied().filter(|lit| block.contains(&lit.var())).collect();
        moves.sort_unstable();
        moves.dedup();
        if moves.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Err(Error::message("the answer gives one variable both values"));
        }
        let chosen = moves.iter().filter(|lit| lit.is_positive()).map(|lit| lit.var()).collect();
        let mut answer = Answer { truth: winner.is_exists(), chosen };
        let is_settled = block.is_empty() || (complete == CompleteMove::Trusted && moves.len() == block.len());
        if !is_settled {
            let found = decide(&qbf.assigned(&moves), &SolveOptions::default(), budget).rendered(sources)?;
            if found.truth != answer.truth {
                let why = "this answer is wrong for this formula: its assignment does not win, however it is completed";
                return Err(Error::message(why));
            }
            answer.chosen.extend(block.iter().copied().filter(|&var| found.chosen.contains(var)));
        }
        Ok(self.translation.verdict(&answer, &SolveOptions::default(), budget))
    }
}

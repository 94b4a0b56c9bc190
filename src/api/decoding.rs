//! Turns another solver's printed answer into source terms.

use std::path::Path;

use hashbrown::HashMap;

use super::error::Rendered;
use super::loading::Loader;
use super::naming::{Atoms, Naming};
use super::problem::Content;
use super::{Error, Formula, Input, Model};
use crate::budget::{Budget, Limits};
use crate::circuit::{Lit, Prefix, Quantifier, Var};
use crate::formats::{read_answer, table_lines};
use crate::solve::{Answer, Session, SolveOptions, Use};
use crate::source::Diagnostic;

/// One answer, as solving would give it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Decoded {
    /// Absent if it is unknown.
    pub truth: Option<bool>,
    /// If it is true.
    pub model: Option<Model>,
    /// If it is false because of a leading `forall`.
    pub counterexample: Option<Model>,
    /// Why it is unknown.
    pub gaps: Vec<String>,
    /// The formula's number of variables and of clauses.
    pub counts: (u64, u64),
    /// Whether the answer is in the terms of a plain formula file.
    pub is_of_formula_file: bool,
}

/// An exported formula, read back with its variable table.
pub(super) struct Exported {
    pub formula: Formula,
    pub variables: HashMap<String, Var>,
}

impl Exported {
    pub fn load(input: &Input, budget: &Budget) -> Result<Exported, Error> {
        let problem = input.load(budget)?;
        let Content::File(mut file, _) = problem.content else {
            return Err(Error::message(
                "the formula must be a QDIMACS, DIMACS or QCIR file, as `soq ground` writes them",
            ));
        };
        let (source, variables) = (problem.sources.text(0), file.variables_by_name());
        let naming = match table_lines(source).rendered(&problem.sources)? {
            None => Naming::Atoms(Atoms::of_file(&file)),
            Some((kind, lines)) => {
                let mut variable = |name: Option<&str>| {
                    name.and_then(|name| variables.get(name))
                        .map_or_else(|| file.qbf.circuit.variable(0), |&var| Lit::positive(var))
                };
                Naming::read_table(source, kind, &lines, &mut variable).rendered(&problem.sources)?
            }
        };
        // A dummy first block must not hide a universal one.
        file.qbf.prefix = file.qbf.prefix.restricted(&file.qbf.used());
        Ok(Exported {
            formula: Formula {
                counts: file.counts,
                ..Formula::new(file.qbf, naming, problem.sources, problem.limits, problem.budget)
            },
            variables,
        })
    }

    /// Completes `moves` to a winning first move. With `trusts`, a complete one is taken as it is.
    pub fn decode(&self, truth: bool, moves: &[Lit], trusts: bool) -> Result<Decoded, Error> {
        let (formula, winner) = (&self.formula, Quantifier::winner(truth));
        let block: hashbrown::HashSet<Var> = formula.qbf.prefix.leading(winner).iter().copied().collect();
        let mut moves: Vec<Lit> = moves.iter().copied().filter(|lit| block.contains(&lit.var())).collect();
        moves.sort_unstable();
        moves.dedup();
        if moves.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Err(Error::message("the answer gives one variable both values"));
        }
        let mut answer =
            Answer { truth, chosen: moves.iter().filter(|lit| lit.is_positive()).map(|lit| lit.var()).collect() };
        let is_settled = block.is_empty() || (trusts && moves.len() == block.len());
        if !is_settled {
            let rest = formula.qbf.assigned(&moves);
            let found = Session::new(&rest, &rest.prefix, &SolveOptions::default(), Use::Once, &formula.budget)
                .and_then(|mut session| session.solve(&[]))
                .rendered(&formula.sources)?;
            if found.truth != truth {
                return Err(Error::message(
                    "this answer is wrong for this formula: its assignment does not win, however it is completed",
                ));
            }
            answer.chosen.extend(found.chosen.into_iter().filter(|var| block.contains(var)));
        }
        Ok(formula.decoded(&formula.qbf.prefix, &answer))
    }
}

impl Formula {
    pub(super) fn decoded(&self, prefix: &Prefix, answer: &Answer) -> Decoded {
        let counterexample = (!answer.truth).then(|| self.refutation(prefix, answer)).flatten();
        Decoded {
            truth: Some(answer.truth),
            model: answer.truth.then(|| self.model(prefix, answer, &[])),
            counterexample,
            ..self.undecided(Vec::new())
        }
    }

    pub(super) fn undecided(&self, gaps: Vec<String>) -> Decoded {
        let is_of_formula_file =
            matches!(&self.naming, Naming::Atoms(atoms) if atoms.style == super::model::Style::Formula);
        Decoded { gaps, counts: self.counts, is_of_formula_file, ..Decoded::default() }
    }
}

/// Reads what a solver printed about an exported formula. Its assignment is checked and completed by the built-in
/// solver, unless it is complete and `trusts` is set. A verdict that comes with no first move is taken on trust.
pub fn decode(formula: &Path, answer: &Path, trusts: bool, limits: &Limits, budget: &Budget) -> Result<Decoded, Error> {
    let exported = Exported::load(&Input::new().file(formula).limits(*limits), budget)?;
    let mut loader = Loader::new(limits, budget);
    let file = loader.read(answer).rendered(&loader.sources)?;
    let source = loader.sources.text(file);
    let printed = read_answer(source).rendered(&loader.sources)?;
    let literal = |&(name, value): &(&str, bool)| match exported.variables.get(name) {
        Some(&var) => Ok(Some(Lit::new(var, value))),
        // Solvers also print variables that the header counts but no clause has, and QCIR solvers gates.
        None if name
            .parse::<u64>()
            .is_ok_and(|number| number <= exported.formula.counts.0 + exported.formula.counts.1) =>
        {
            Ok(None)
        }
        None => Err(source
            .error(name, format!("`{name}` is no variable of the formula"))
            .help("is this the answer to another formula?")),
    };
    let moves: Vec<Option<Lit>> =
        printed.assignment.iter().map(literal).collect::<Result<_, Diagnostic>>().rendered(&loader.sources)?;
    match printed.verdict {
        Some(Some(truth)) => exported.decode(truth, &moves.into_iter().flatten().collect::<Vec<Lit>>(), trusts),
        Some(None) => Ok(exported.formula.undecided(vec!["the solver did not decide the formula".to_owned()])),
        None => Err(source
            .error(source.end(), "there is no verdict here")
            .help("expected a line such as `s cnf 1 …`, `s SATISFIABLE` or `UNSAT`"))
        .rendered(&loader.sources),
    }
}

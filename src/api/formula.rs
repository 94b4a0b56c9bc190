//! A ground formula, and writing it.

use std::io::Write;
use std::time::Duration;

use hashbrown::HashMap;

use super::naming::{Atoms, Labelled, Naming};
use super::{Error, Report};
use crate::budget::{Budget, Limits};
use crate::bule::DefaultShow;
use crate::circuit::{Group, Lit, Qbf, Quantifier, QuantifierTree, Var, to_cnf};
use crate::formats::{WriteError, write_bule, write_dot, write_qcir, write_qdimacs, write_text};
use crate::ground::{GroundOptions, Score, SentenceCost};
use crate::source::Sources;
use crate::trace::{System, trace};

/// How a formula is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Prenex clauses.
    #[default]
    Qdimacs,
    /// A prenex circuit.
    Qcir,
    /// Clauses with no prefix, for a formula with no universal variable.
    Dimacs,
    /// A ground Bule program.
    Bule,
    /// For reading, with source names.
    Text,
    /// The tree of quantifiers, for Graphviz.
    Dot,
}

/// A prenex formula, with the way back from its variables to the user's names.
pub struct Formula {
    pub(super) qbf: Qbf,
    pub(super) naming: Naming,
    pub(super) tree: Option<QuantifierTree>,
    pub(super) scores: Vec<Score>,
    pub(super) claims: Vec<(usize, Vec<Group>)>,
    /// For a prenex formula file, which is then the first of the sources: whether it is QCIR.
    pub(super) own_file: Option<bool>,
    pub(super) counts: (u64, u64),
    pub(super) options: GroundOptions,
    pub(super) constants: Vec<(String, String)>,
    pub(super) warnings: Report,
    pub(super) costs: Vec<SentenceCost>,
    pub(super) bounds_time: Duration,
    pub(super) grounding_time: Duration,
    pub(super) sources: Sources,
    pub(super) limits: Limits,
    pub(super) budget: Budget,
}

impl Formula {
    pub(super) fn new(qbf: Qbf, naming: Naming, sources: Sources, limits: Limits, budget: Budget) -> Formula {
        Formula {
            counts: (qbf.prefix.vars().count() as u64, qbf.clauses.len() as u64),
            qbf,
            naming,
            tree: None,
            scores: Vec::new(),
            claims: Vec::new(),
            own_file: None,
            options: GroundOptions::default(),
            constants: Vec::new(),
            warnings: Report::default(),
            costs: Vec::new(),
            bounds_time: Duration::ZERO,
            grounding_time: Duration::ZERO,
            sources,
            limits,
            budget,
        }
    }

    /// What looked wrong while grounding, but has a meaning.
    pub fn warnings(&self) -> &Report {
        &self.warnings
    }

    /// The number of variables and of clauses, as a formula file's header gives them.
    pub fn counts(&self) -> (u64, u64) {
        self.counts
    }

    /// Whether its outermost block is universal, so that it has counterexamples instead of models.
    pub fn is_led_by_forall(&self) -> bool {
        !self.qbf.prefix.leading(Quantifier::Forall).is_empty()
    }

    /// Whether it has `minimize` or `maximize` terms.
    pub fn has_objective(&self) -> bool {
        !self.scores.is_empty()
    }

    /// Chooses which literals of a Bule program are shown where the program does not say.
    pub fn show_by_default(&mut self, default: DefaultShow) {
        if let Naming::Atoms(atoms) = &mut self.naming {
            atoms.show(default);
        }
    }

    /// Sizes and times, in all and for each sentence, as lines for people to read.
    pub fn statistics(&self) -> String {
        const MOST_SENTENCES: usize = 50;
        let (used, circuit) = (self.qbf.used(), &self.qbf.circuit);
        let prefix = self.qbf.prefix.restricted(&used);
        let gates = (1..circuit.len() as Var).filter(|&var| used[var as usize] && !circuit.is_variable(var)).count();
        let (variables, clauses, literals) =
            (prefix.vars().count(), self.qbf.clauses.len(), self.qbf.clauses.lits().len());
        let mut text = format!(
            "formula    {variables} variables in {} blocks, {gates} gates, {clauses} clauses with {literals} literals\n",
            prefix.len()
        );
        text += &format!(
            "grounding  {:.3} s, of which bounds {:.3} s\n",
            self.grounding_time.as_secs_f64(),
            self.bounds_time.as_secs_f64()
        );
        let mut costs = self.costs.clone();
        costs.sort_by_key(|cost| std::cmp::Reverse(cost.size));
        costs.truncate(MOST_SENTENCES);
        costs.sort_by_key(|cost| cost.span);
        for cost in &costs {
            text += &format!(
                "sentence   {:.3} s, size {}: {}\n",
                cost.time.as_secs_f64(),
                cost.size,
                self.sources.place(cost.span)
            );
        }
        text + &if costs.len() < self.costs.len() {
            format!("           and {} smaller sentences\n", self.costs.len() - costs.len())
        } else {
            String::new()
        }
    }

    /// Writes the same bytes on every run. `with_names` puts the variable table in the comments.
    pub fn write(&self, format: Format, with_names: bool, out: &mut dyn Write) -> Result<(), Error> {
        self.budget.announce("writing".to_owned());
        let (qbf, labels, budget) = (&self.qbf, Labelled(&self.naming, with_names), &self.budget);
        match format {
            Format::Qdimacs | Format::Dimacs => {
                write_qdimacs(qbf, &labels, format == Format::Qdimacs, out, budget).map(drop)
            }
            Format::Qcir => write_qcir(qbf, &labels, out, budget).map(drop),
            Format::Text => write_text(qbf, &self.naming.names(qbf), out, budget),
            Format::Dot => write_dot(&self.quantifier_nodes(), out).map_err(WriteError::Io),
            Format::Bule => self.write_bule(with_names, out),
        }
        .map_err(Error::from_write)
    }

    fn write_bule(&self, with_names: bool, out: &mut dyn Write) -> Result<(), WriteError> {
        if let Naming::Atoms(Atoms { names, program: Some(program), .. }) = &self.naming {
            let line = |(code, shows): (usize, &Option<bool>)| {
                let sign = if Lit::from_code(code).is_positive() { "" } else { "~" };
                shows.map(|shows| format!("{} {sign}{}.", if shows { "#show" } else { "#hide" }, names[code / 2]))
            };
            let visibility: Vec<String> = program.visibility.iter().enumerate().filter_map(line).collect();
            return write_bule(&program.declared, &self.qbf.clauses, names, &visibility, out, &self.budget);
        }
        let (cnf, labels) = (to_cnf(&self.qbf, &self.budget)?, self.naming.names(&self.qbf));
        let (mut names, mut comments) = (vec![String::new(); cnf.nodes], Vec::new());
        for (number, var) in (1..).zip(cnf.prefix.vars().map(|var| var as usize)) {
            names[var] = format!("v({number})");
            comments
                .extend((with_names && !labels[var].is_empty()).then(|| format!("% v({number}) is {}", labels[var])));
        }
        write_bule(&cnf.prefix, &cnf.clauses, &names, &comments, out, &self.budget)
    }

    /// The binders of a specification by what they wait for, or else the blocks in a chain.
    fn quantifier_nodes(&self) -> Vec<(Quantifier, String, Option<usize>)> {
        const MOST_NAMES: usize = 6;
        let listed = |names: Vec<&str>| {
            format!(
                "{}{}",
                names[..names.len().min(MOST_NAMES)].join(", "),
                if names.len() > MOST_NAMES { ", …" } else { "" }
            )
        };
        let label = |names: Vec<&str>, count: usize| {
            format!("{}\n{count} variable{}", listed(names), if count == 1 { "" } else { "s" })
        };
        let (Some(tree), Naming::Symbols(legend)) = (&self.tree, &self.naming) else {
            let names = self.naming.names(&self.qbf);
            let node = |(level, block): (usize, &crate::circuit::Block)| {
                (
                    block.quantifier,
                    label(block.vars.iter().map(|&var| names[var as usize].as_str()).collect(), block.vars.len()),
                    level.checked_sub(1),
                )
            };
            return self.qbf.prefix.iter().enumerate().map(node).collect();
        };
        let mut names: HashMap<Group, Vec<&str>> = HashMap::new();
        legend.entries.iter().for_each(|entry| names.entry(entry.group).or_default().push(&entry.name));
        let node = |binder: &crate::circuit::Binder| {
            (
                binder.quantifier,
                label(names.get(&binder.group).cloned().unwrap_or(vec!["ranks"]), binder.vars.len()),
                binder.after.iter().max().copied(),
            )
        };
        tree.binders.iter().map(node).collect()
    }

    /// Writes the path of an abstract solver on its clauses, one rule a line, or the search tree for Graphviz.
    /// Gives the truth of the formula.
    pub fn trace(&self, system: System, as_dot: bool, out: &mut dyn Write) -> Result<bool, Error> {
        trace(
            to_cnf(&self.qbf, &self.budget)?,
            self.naming.names(&self.qbf),
            system,
            as_dot,
            &self.limits,
            &self.budget,
            out,
        )
        .map_err(Error::from_write)
    }
}

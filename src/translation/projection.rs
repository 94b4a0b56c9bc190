//! Narrows what the models of a formula file show to the variables that its comments name.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::Translation;
use crate::circuit::{Block, Prefix, Quantifier, Var};
use crate::formats::{Syntax, projected_variables};
use crate::model::Style;
use crate::naming::{Atoms, Naming};
use crate::source::Diagnostic;

impl Translation {
    /// After an error it is as it was.
    pub fn project(&mut self) -> Result<(), Diagnostic> {
        let Naming::Atoms(atoms @ Atoms { style: Style::Formula, .. }) = &mut self.naming else {
            return Err(Diagnostic::new("only a formula file can be projected")
                .help("a specification has `show`, and Bule `#show`"));
        };
        let source = self.sources.text(0);
        let listed = projected_variables(source)?.ok_or_else(|| {
            Diagnostic::new("the formula does not say which variables to show")
                .help("add a line such as `c p show 1 2 0`")
        })?;
        let known: HashMap<u32, Var> = atoms.numbers.iter().copied().zip(0..).collect();
        let outermost: HashSet<Var> = self.qbf.prefix.leading(Quantifier::Exists).iter().copied().collect();
        let mut shown: BTreeMap<u32, Option<Var>> = BTreeMap::new();
        for (number, word) in listed {
            match known.get(&number) {
                Some(var) if !outermost.contains(var) => {
                    return Err(source.error(word, format!("variable {number} is not outermost and existential")));
                }
                None if u64::from(number) > self.counts.variables => {
                    return Err(source.error(word, format!("the formula has no variable {number}")));
                }
                var => shown.insert(number, var.copied()),
            };
        }
        // A variable that only the header counts is free.
        let (mut vars, mut prefix) = (Vec::new(), Prefix::default());
        for (number, var) in shown {
            vars.push(var.unwrap_or_else(|| {
                let var = Arc::make_mut(&mut self.qbf).circuit.variable(0).var();
                atoms.add_numbered(var, number);
                prefix.push(Quantifier::Exists, [var]);
                var
            }));
        }
        if !prefix.is_empty() {
            for block in self.qbf.prefix.iter() {
                prefix.push(block.quantifier, block.vars.iter().copied());
            }
            Arc::make_mut(&mut self.qbf).prefix = prefix;
        }
        if !self.qbf.prefix.leading(Quantifier::Exists).is_empty() {
            atoms.outermost = Some(Block { quantifier: Quantifier::Exists, vars });
        }
        atoms.is_projected = true;
        Ok(())
    }

    /// How many variables the header of a QDIMACS file counts that stand nowhere else in it, and might be missed.
    pub fn absent_variables(&self) -> u64 {
        let present = self.qbf.prefix.vars().count() as u64;
        let is_projected = matches!(&self.naming, Naming::Atoms(atoms) if atoms.is_projected);
        if !is_projected && self.own_file == Some(Syntax::Qdimacs) {
            self.counts.variables.saturating_sub(present)
        } else {
            0
        }
    }
}

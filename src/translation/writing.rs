//! Writes a translation in the formats that speak of its source: as a Bule program, and as a tree of quantifiers.

use std::io::Write;

use hashbrown::HashMap;

use super::Translation;
use crate::budget::Budget;
use crate::bule::Visibility;
use crate::circuit::{Group, Lit, to_cnf};
use crate::formats::{Labels, QuantifierNode, WriteError, write_bule};
use crate::naming::{Atoms, Naming};

impl Translation {
    /// The names of the variables are put in comments if `labels` have a table.
    pub fn write_bule(&self, labels: &dyn Labels, out: &mut dyn Write, budget: &Budget) -> Result<(), WriteError> {
        let mut extra = Vec::new();
        if let Naming::Atoms(Atoms { names, program: Some(program), .. }) = &self.naming {
            for (code, visibility) in program.visibility.iter().enumerate() {
                let directive = match visibility {
                    Some(Visibility::Shown) => "#show",
                    Some(Visibility::Hidden) => "#hide",
                    None => continue,
                };
                extra.push(format!("{directive} {}.", Lit::from_code(code).spelt(names)));
            }
            return write_bule(&program.declared, &self.qbf.clauses, names, &extra, out, budget);
        }
        let (cnf, meanings) = (to_cnf(&self.qbf, budget)?, self.naming.names(&self.qbf));
        let mut names = vec![String::new(); cnf.nodes];
        for (number, var) in (1..).zip(cnf.prefix.vars().map(|var| var as usize)) {
            names[var] = format!("v({number})");
            if labels.table_kind().is_some() && !meanings[var].is_empty() {
                extra.push(format!("% v({number}) is {}", meanings[var]));
            }
        }
        write_bule(&cnf.prefix, &cnf.clauses, &names, &extra, out, budget)
    }

    /// The binders of a specification by what they wait for, or else the blocks in a chain.
    pub fn quantifier_nodes(&self) -> Vec<QuantifierNode> {
        let mut nodes = Vec::new();
        if let (Some(tree), Naming::Symbols(legend)) = (&self.tree, &self.naming) {
            let mut names: HashMap<Group, Vec<&str>> = HashMap::new();
            for entry in &legend.entries {
                names.entry(entry.group).or_default().push(&entry.name);
            }
            for binder in &tree.binders {
                let label = label(names.get(&binder.group).map_or(&["ranks"], Vec::as_slice), binder.vars.len());
                let parent = binder.after.iter().max().copied();
                nodes.push(QuantifierNode { quantifier: binder.quantifier, label, parent });
            }
        } else {
            let names = self.naming.names(&self.qbf);
            for (level, block) in self.qbf.prefix.iter().enumerate() {
                let own: Vec<&str> = block.vars.iter().map(|&var| names[var as usize].as_str()).collect();
                let (label, parent) = (label(&own, own.len()), level.checked_sub(1));
                nodes.push(QuantifierNode { quantifier: block.quantifier, label, parent });
            }
        }
        nodes
    }
}

fn label(names: &[&str], variables: usize) -> String {
    const MOST_NAMES: usize = 6;
    let listed = names[..names.len().min(MOST_NAMES)].join(", ");
    let more = if names.len() > MOST_NAMES { ", …" } else { "" };
    format!("{listed}{more}\n{variables} variable{}", if variables == 1 { "" } else { "s" })
}

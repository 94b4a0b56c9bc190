//! Expands the universal variables, innermost first, until a SAT formula is left.

use hashbrown::HashMap;

use super::log::Log;
use crate::budget::Limits;
use crate::circuit::{Cnf, Lit, Prefix, Quantifier, Var};
use crate::formats::WriteError;

/// Every step prints all clauses, so more would be of no use to a reader.
const MOST_LITERALS: u64 = 1_000_000;

pub fn expand_all(
    cnf: &mut Cnf,
    names: &mut Vec<String>,
    limits: &Limits,
    log: &mut Log<'_>,
) -> Result<(), WriteError> {
    while let Some(universal) = cnf.prefix.vars_of(Quantifier::Forall).last() {
        if cnf.clauses.lits().len() as u64 > limits.ground.min(MOST_LITERALS) {
            return Err(WriteError::Unsuitable(
                "the expansion has grown past a million literals, or `--max-ground`; trace a smaller formula",
            ));
        }
        expand(cnf, names, universal);
        let literal = |lit: &Lit| format!("{}{}", if lit.is_positive() { "" } else { "~" }, names[lit.index()]);
        let clauses: Vec<String> = cnf
            .clauses
            .iter()
            .map(|clause| format!("{{{}}}", clause.iter().map(literal).collect::<Vec<String>>().join(" ")))
            .collect();
        log.step("Expand", &format!("{} : {}", names[universal as usize], clauses.join(" ")), &[])?;
    }
    Ok(())
}

/// The clauses with the variable false, and with it true over copies of the variables that come after it.
fn expand(cnf: &mut Cnf, names: &mut Vec<String>, universal: Var) {
    let later: Vec<Var> = cnf.prefix.vars().skip_while(|&var| var != universal).skip(1).collect();
    let copies: HashMap<Var, Var> = later.iter().copied().zip(cnf.nodes as Var..).collect();
    let mut taken: hashbrown::HashSet<String> = names.iter().cloned().collect();
    for &var in &later {
        let mut name = names[var as usize].clone();
        while !taken.insert(name.clone()) {
            name.push('\'');
        }
        names.push(name);
    }
    let under = |value: bool| {
        let is_affected =
            |clause: &[Lit]| clause.iter().any(|lit| lit.var() == universal || copies.contains_key(&lit.var()));
        let kept = cnf
            .clauses
            .iter()
            .filter(move |clause| !clause.contains(&Lit::new(universal, value)) && (!value || is_affected(clause)));
        let copies = &copies;
        let image = move |lit: &Lit| match copies.get(&lit.var()) {
            Some(&copy) if value => Lit::new(copy, lit.is_positive()),
            _ => *lit,
        };
        kept.map(move |clause| clause.iter().filter(|lit| lit.var() != universal).map(image).collect::<Vec<Lit>>())
    };
    let clauses = under(false).chain(under(true)).collect();
    let mut prefix: Prefix = cnf.prefix.filter_map(|var| (var != universal).then_some(var));
    prefix.push(Quantifier::Exists, later.iter().map(|var| copies[var]));
    *cnf = Cnf { clauses, prefix, nodes: cnf.nodes + later.len() };
}

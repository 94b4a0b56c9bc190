//! Support clauses for the second term of a table, such as `f(y)` in `edge(f(x), f(y))`.
//!
//! The atom is a selection by the first term, whose ways each allow some values of the second. Its own clauses drop a
//! value of the first term once all its partners are gone. These do the same for the second.
//!
//! They lose no model: the way that holds allows a value that the second term has, and that term has only one.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::Compiler;
use crate::circuit::{Lit, Var, ways_of};
use crate::technique::Technique;

/// For values of the second term, the conditions of the ways that allow each.
type Partners = BTreeMap<Lit, Vec<Lit>>;

impl Compiler<'_> {
    /// For a selection that holds unless one of some names does.
    pub(super) fn support_second_term(&mut self, unless: &[Lit], selection: Var) {
        let Some(partners) = self.partners(selection) else { return };
        Technique::ConverseSupport.note();
        for (value, conditions) in partners {
            let (value, is_supported) = (self.name(value), self.some_condition(conditions));
            self.add_clause(unless.iter().copied().chain([!value, is_supported]));
        }
    }

    /// Nothing unless the results are disjunctions of one term's values. In a dense table, a value rarely loses all
    /// its partners before the other term is settled.
    fn partners(&self, selection: Var) -> Option<Partners> {
        let ways = ways_of(self.circuit.inputs(selection));
        let most_pairs = self.tuning.most_partners * ways.clone().count();
        if ways.clone().map(|way| self.circuit.inputs(way.value.var()).len()).sum::<usize>() > most_pairs {
            return None;
        }
        let (mut partners, mut second_term) = (Partners::new(), None);
        for way in ways {
            for value in self.disjuncts(way.value) {
                let (member, set) = self.cells.alternatives_of(value.var())?;
                if member != value || *second_term.get_or_insert(set) != set {
                    return None;
                }
                partners.entry(value).or_default().push(way.when);
            }
        }
        let values = self.cells.alternatives()[second_term? as usize].members.iter();
        for &value in
            values.filter(|value| self.circuit.is_variable(value.var()) && self.names[value.index()].is_some())
        {
            partners.entry(value).or_default();
        }
        Some(partners)
    }

    fn disjuncts(&self, lit: Lit) -> SmallVec<[Lit; 16]> {
        let is_disjunction = !lit.is_positive() && self.circuit.is_conjunction(lit.var());
        match is_disjunction && self.cells.alternatives_of(lit.var()).is_none() {
            true => self.circuit.inputs(lit.var()).iter().map(|&input| !input).collect(),
            false => [lit].into_iter().collect(),
        }
    }

    /// A name for their disjunction, which all atoms with the same first term and table share.
    fn some_condition(&mut self, conditions: Vec<Lit>) -> Lit {
        match conditions[..] {
            [] => return Lit::FALSE,
            [only] => return self.name(only),
            _ => {}
        }
        if let Some(&name) = self.disjunctions.get(&conditions) {
            return name;
        }
        let names: Vec<Lit> = conditions.iter().map(|&condition| self.name(condition)).collect();
        let some = self.instance.new_variable();
        for &name in &names {
            self.add_clause([!name, some]);
        }
        self.add_clause(names.into_iter().chain([!some]));
        self.disjunctions.insert(conditions, some);
        some
    }
}

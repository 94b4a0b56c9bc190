//! The gates and clauses that have been made so far.

use hashbrown::HashMap;

use super::Setting;
use super::encode::{Distinctions, Encoder, PairTables};
use crate::circuit::{Circuit, Clauses, Lit, Var};
use crate::data::Miss;
use crate::source::{Fallible, Fault, Span};

#[derive(Clone)]
pub struct Matrix<'a> {
    setting: &'a Setting<'a>,
    pub circuit: Circuit,
    pub clauses: Clauses,
    pub tables: PairTables,
    /// Variables that stand for an overflow. It is an error only if one survives simplification.
    overflows: HashMap<Var, Span>,
}

impl<'a> Matrix<'a> {
    pub fn new(setting: &'a Setting<'a>) -> Self {
        Matrix {
            setting,
            circuit: Circuit::default(),
            clauses: Clauses::default(),
            tables: PairTables::default(),
            overflows: HashMap::new(),
        }
    }

    #[inline]
    pub fn encoder(&mut self) -> Encoder<'_> {
        Encoder::new(&mut self.circuit, &mut self.tables, self.setting, self.clauses.lits().len() as u64)
    }

    pub fn distinguish(&mut self, distinctions: &Distinctions) -> Fallible<()> {
        let size_elsewhere = self.clauses.lits().len() as u64;
        Encoder::new(&mut self.circuit, &mut self.tables, self.setting, size_elsewhere)
            .distinguish(distinctions, &mut self.clauses)
    }

    /// Gates and literals.
    #[inline]
    pub fn size(&self) -> u64 {
        (self.circuit.size() + self.clauses.lits().len()) as u64
    }

    #[inline]
    pub fn check_size(&self) -> Fallible<()> {
        self.expect_size(0)
    }

    /// Refuses the input if `more` gates and literals would take it past the limit.
    #[inline]
    pub fn expect_size(&self, more: u64) -> Fallible<()> {
        self.setting.expect_size(self.size(), more)
    }

    /// An outermost variable that is equivalent to `lit`.
    pub fn outermost_name(&mut self, lit: Lit) -> Lit {
        let name = self.circuit.variable(0);
        self.clauses.push(&[!name, lit]);
        self.clauses.push(&[name, !lit]);
        name
    }

    /// A stand-in for an atom whose term overflows at `span`.
    pub fn overflow(&mut self, span: Span) -> Lit {
        let marker = self.circuit.variable(0);
        self.overflows.insert(marker.var(), span);
        marker
    }

    pub fn depends_on_overflow(&self, lit: Lit) -> bool {
        !self.overflows.is_empty()
            && self.circuit.cone([lit], |_| true).iter().any(|var| self.overflows.contains_key(var))
    }

    /// Fails if a clause from `first_clause` on depends on an overflow.
    pub fn check_overflows(&self, first_clause: usize) -> Fallible<()> {
        if self.overflows.is_empty() {
            return Ok(());
        }
        let roots = (first_clause..self.clauses.len()).flat_map(|index| self.clauses.get(index)).copied();
        match self.circuit.cone(roots, |_| true).iter().find_map(|var| self.overflows.get(var)) {
            Some(&span) => Err(Fault::from(Miss::Overflow).or_at(span)),
            None => Ok(()),
        }
    }
}

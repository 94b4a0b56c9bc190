//! The store of symbols: where the atoms of each relation, and the cells of each function, are kept.
//!
//! An instance is a declared symbol, one instance of a quantified one, or a relation that grounding has computed.
//! Others read instances by indexing the store, and change them only through its methods.

mod computed;
mod functions;
mod instance;
mod places;
mod relations;
mod slices;
mod sums;
mod terms;
mod unlisted;

use std::sync::Arc;

use hashbrown::HashMap;

pub use computed::{Application, Member};
pub use functions::Cell;
pub use instance::{Bounds, Constraints, Contents, Instance, InstanceId};
pub use slices::Focus;
pub use sums::SumOver;

use super::matrix::Matrix;
use super::{FunctionEncoding, Role, Setting};
use crate::data::{KnownFunction, product};
use crate::logic::{Known, Symbol, SymbolRef};
use crate::source::{Diagnostic, Fallible};

pub struct Store<'a> {
    setting: &'a Setting<'a>,
    /// The theory's symbols come first, under their own numbers.
    instances: Vec<Instance>,
    /// By symbol of the theory: whether it is kept as numbers whatever its size, for the solver to bound.
    magnitudes: Vec<bool>,
    inductions: HashMap<Application, InstanceId>,
    /// By site: the comprehensions that the data decides and that have no free slots.
    closed_relations: HashMap<usize, InstanceId>,
    by_content: HashMap<computed::RelationContent, InstanceId>,
    terms: HashMap<terms::TermIdentity, InstanceId>,
    sum_tables: HashMap<sums::SumIdentity, Arc<KnownFunction>>,
    /// By site.
    unlisted: HashMap<usize, unlisted::UnlistedSite<'a>>,
}

/// Whether a symbol has any value left within its bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Feasibility {
    Possible,
    Impossible,
}

impl Feasibility {
    pub fn and(self, other: Feasibility) -> Feasibility {
        if self == Feasibility::Possible { other } else { self }
    }
}

impl std::ops::Index<InstanceId> for Store<'_> {
    type Output = Instance;

    #[inline]
    fn index(&self, id: InstanceId) -> &Instance {
        &self.instances[id.index()]
    }
}

impl<'a> Store<'a> {
    /// Makes an instance of each symbol of the theory. The unknown ones are still to be settled.
    pub fn new(setting: &'a Setting<'a>) -> Fallible<Self> {
        let Setting { theory, limits, .. } = setting;
        let mut instances = Vec::new();
        for symbol in &theory.symbols {
            let contents = match &symbol.value {
                Some(Known::Relation(relation)) => Contents::Known(relation.clone()),
                Some(Known::Function(function)) => Contents::KnownFunction(function.clone()),
                None => Contents::Unsettled,
            };
            instances.push(Instance::new(&symbol.name, symbol.signature.clone(), contents));
        }
        for &number in &theory.shown {
            let symbol = &theory.symbols[number];
            instances[number].role = Role::Shown;
            if symbol.signature.result.is_some() && product(&symbol.signature.sort) > limits.domain {
                let what = format!("`{}` has too many arguments to list its value", symbol.name);
                return Err(Diagnostic::limit(what, limits.domain, "--max-domain").placed(symbol.span).into());
            }
        }
        let (inductions, closed_relations, by_content, terms, sum_tables, unlisted) = Default::default();
        let magnitudes = magnitudes(setting);
        Ok(Store {
            setting,
            instances,
            magnitudes,
            inductions,
            closed_relations,
            by_content,
            terms,
            sum_tables,
            unlisted,
        })
    }

    pub fn setting(&self) -> &'a Setting<'a> {
        self.setting
    }

    pub fn add(&mut self, instance: Instance) -> InstanceId {
        self.instances.push(instance);
        InstanceId::of_number(self.instances.len() - 1)
    }

    /// The unknown symbols of the theory.
    pub fn unknowns(&self) -> Vec<InstanceId> {
        let symbols = &self.setting.theory.symbols;
        (0..symbols.len()).filter(|&number| symbols[number].value.is_none()).map(InstanceId::of_number).collect()
    }

    pub fn is_magnitude(&self, id: InstanceId) -> bool {
        self.magnitudes.get(id.index()) == Some(&true)
    }

    #[inline]
    pub fn resolve(&self, symbol: SymbolRef, frame: &[crate::data::Value]) -> InstanceId {
        match symbol {
            SymbolRef::Global(number) => InstanceId::of_number(number),
            SymbolRef::Local(slot) => InstanceId::in_slot(frame[slot]),
        }
    }

    pub fn set_bounds(&mut self, id: InstanceId, bounds: Option<Bounds>) {
        self.instances[id.index()].bounds = bounds;
    }

    /// Gives an unknown or quantified symbol the contents that suit its bounds. `depth` is the number of
    /// second-order quantifiers around it.
    pub fn settle(
        &mut self,
        id: InstanceId,
        constraints: Constraints,
        depth: usize,
        matrix: &mut Matrix<'_>,
    ) -> Fallible<Feasibility> {
        if self[id].signature.result.is_some() {
            return self.settle_function(id, constraints, matrix);
        }
        self.settle_relation(id, depth, &mut matrix.circuit);
        Ok(Feasibility::Possible)
    }

    pub fn instances(&self) -> &[Instance] {
        &self.instances
    }

    pub fn into_instances(self) -> Vec<Instance> {
        self.instances
    }
}

fn magnitudes(Setting { theory, options, tuning, .. }: &Setting<'_>) -> Vec<bool> {
    let has_many_values = |symbol: &Symbol| {
        let result = symbol.signature.result.as_ref().filter(|_| symbol.value.is_none());
        result.is_some_and(|result| result.as_range().is_some() && result.len() > tuning.largest_listed_magnitude)
    };
    if options.plain || options.functions != FunctionEncoding::Auto || !theory.symbols.iter().any(has_many_values) {
        return Vec::new();
    }
    theory
        .symbols
        .iter()
        .zip(theory.magnitudes(tuning.largest_pair_table as u64))
        .map(|(symbol, is_ordered)| is_ordered && has_many_values(symbol))
        .collect()
}

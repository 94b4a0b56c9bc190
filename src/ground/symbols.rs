//! Instances of symbols: where the atoms of one relation, or the cells of one function, are kept.

use std::rc::Rc;

use super::Role;
use super::functions::Cells;
use super::grounder::{Frame, Grounder};
use crate::circuit::{Group, Lit};
use crate::data::{KnownFunction, Relation, Sort, Tuple, TupleSet, Universe, Value, product};
use crate::logic::{Known, Signature, SymbolRef};
use crate::source::{Diagnostic, Fallible};

pub type InstanceId = usize;

/// What is sure about a relation, or the graph of a function, before its atoms have values.
#[derive(Clone, Debug)]
pub struct Bounds {
    /// If present, no other tuple is true.
    pub possible: Option<std::sync::Arc<Relation>>,
    pub certain: std::sync::Arc<Relation>,
    pub excluded: std::sync::Arc<Relation>,
}

impl Bounds {
    pub fn open(sort: &Sort) -> Bounds {
        Bounds { possible: None, certain: Relation::growing(sort), excluded: Relation::growing(sort) }
    }

    pub fn says_nothing(&self) -> bool {
        self.possible.is_none() && self.certain.is_empty() && self.excluded.is_empty()
    }
}

pub struct Instance {
    pub name: String,
    pub role: Role,
    pub group: Group,
    pub signature: Rc<Signature>,
    pub bounds: Option<Bounds>,
    pub store: Store,
}

pub enum Store {
    Known(std::sync::Arc<Relation>),
    KnownFunction(std::sync::Arc<KnownFunction>),
    /// A literal for each row of the table; every other tuple is false.
    Listed(std::sync::Arc<Relation>, Vec<Lit>),
    /// Atoms get a variable when they are first used.
    OnDemand(Places, Vec<Lit>),
    Function(Cells),
    /// Atoms of a definition over these symbols, computed when they are first used.
    Inductive(usize, Tuple, TupleSet, Vec<Lit>),
}

/// Numbers the tuples of a sort in the order in which they are first used.
pub enum Places {
    /// One more than the number, by the rank of the tuple; and the tuples in the order of their numbers.
    Dense(Vec<u32>, Vec<Value>, u32),
    Sparse(TupleSet),
}

impl Places {
    /// A table over the whole sort is faster, but only a top-level symbol can afford a large one.
    pub fn new(sort: &Sort, is_top_level: bool) -> Places {
        let most_dense = if is_top_level { 1 << 22 } else { 64 };
        let tuples = product(sort);
        if tuples <= most_dense {
            Places::Dense(vec![0; tuples as usize], Vec::new(), 0)
        } else {
            Places::Sparse(TupleSet::default())
        }
    }

    /// The tuple's number and whether it is new; nothing if it is outside the sort.
    #[inline]
    pub fn number(&mut self, sort: &Sort, row: &[Value], universe: &Universe) -> Option<(usize, bool)> {
        let mut rank: u64 = 0;
        for (domain, &value) in sort.iter().zip(row) {
            rank = rank.wrapping_mul(domain.len()).wrapping_add(domain.position(value, universe)?);
        }
        Some(match self {
            Places::Sparse(set) => set.insert(row),
            Places::Dense(numbers, rows, count) => {
                let is_new = numbers[rank as usize] == 0;
                if is_new {
                    *count += 1;
                    numbers[rank as usize] = *count;
                    rows.extend(row.iter().copied());
                }
                (numbers[rank as usize] as usize - 1, is_new)
            }
        })
    }

    pub fn into_rows(self) -> Vec<Value> {
        match self {
            Places::Dense(_, rows, _) => rows,
            Places::Sparse(set) => set.into_cells(),
        }
    }
}

impl Instance {
    /// A relation that has no name in the text.
    pub fn unnamed(sort: &Sort, bounds: Option<Bounds>, store: Store) -> Instance {
        let signature = Rc::new(Signature { sort: sort.clone(), result: None });
        Instance { name: String::new(), role: Role::Hidden, group: 0, signature, bounds, store }
    }

    /// An unknown or quantified symbol, whose store waits for its bounds.
    pub fn unsettled(name: &str, role: Role, group: Group, signature: &Signature) -> Instance {
        let store = Store::OnDemand(Places::Sparse(TupleSet::default()), Vec::new());
        Instance { name: name.to_owned(), role, group, signature: Rc::new(signature.clone()), bounds: None, store }
    }

    /// The table that has all its true tuples, if there is one.
    pub fn support(&self) -> Option<&std::sync::Arc<Relation>> {
        match &self.store {
            Store::Known(table) | Store::Listed(table, _) => Some(table),
            _ => None,
        }
    }

    /// Whether a join can learn anything from it.
    pub fn is_informative(&self) -> bool {
        self.bounds.is_some() || matches!(self.store, Store::Known(_) | Store::KnownFunction(_))
    }
}

impl<'a> Grounder<'a> {
    pub fn add_instance(&mut self, instance: Instance) -> InstanceId {
        self.instances.push(instance);
        self.instances.len() - 1
    }

    #[inline]
    pub fn resolve(&self, symbol: SymbolRef, frame: &Frame) -> InstanceId {
        match symbol {
            SymbolRef::Global(number) => number,
            SymbolRef::Local(slot) => frame[slot].0 as InstanceId,
        }
    }

    /// Makes an instance of each symbol of the theory.
    pub fn declare_symbols(&mut self, with_bounds: bool) -> Fallible<()> {
        let theory = self.theory;
        let mut unknown = Vec::new();
        for (number, symbol) in theory.symbols.iter().enumerate() {
            let mut instance = Instance::unsettled(&symbol.name, Role::Hidden, 0, &symbol.signature);
            match &symbol.value {
                Some(Known::Relation(relation)) => instance.store = Store::Known(relation.clone()),
                Some(Known::Function(function)) => instance.store = Store::KnownFunction(function.clone()),
                None => unknown.push(number),
            }
            self.add_instance(instance);
        }
        for &number in &theory.shown {
            let symbol = &theory.symbols[number];
            self.instances[number].role = Role::Shown;
            if symbol.signature.result.is_some() && product(&symbol.signature.sort) > self.limits.domain {
                let what = format!("`{}` has too many arguments to list its value", symbol.name);
                return Err(Diagnostic::limit(what, self.limits.domain, "--max-domain").placed(symbol.span).into());
            }
        }
        let mut is_consistent = true;
        if with_bounds {
            let sentences: Vec<_> = theory.sentences.iter().map(|sentence| &sentence.formula).collect();
            let frame_size = theory.sentences.iter().map(|sentence| sentence.frame_size).max().unwrap_or(0);
            is_consistent = self.derive_bounds(&unknown, &sentences, true, &mut vec![Value::default(); frame_size])?;
        }
        for number in unknown {
            is_consistent &= self.settle(number, None).map_err(|fault| fault.or_at(theory.symbols[number].span))?;
        }
        if !is_consistent {
            self.clauses.push(&[]);
        }
        Ok(())
    }

    /// Gives a symbol the store that suits its bounds. `binder` says whether it is universal, and is absent
    /// where its constraints are top-level clauses. Returns false if the symbol can have no value.
    pub fn settle(&mut self, id: InstanceId, binder: Option<bool>) -> Fallible<bool> {
        let instance = &mut self.instances[id];
        let (sort, group) = (instance.signature.sort.clone(), instance.group);
        if instance.signature.result.is_some() {
            return self.settle_function(id, binder);
        }
        instance.store = match &instance.bounds {
            Some(Bounds { possible: Some(possible), certain, .. }) => {
                let lit = |row: &[Value]| {
                    if !certain.is_empty() && certain.contains(row) { Lit::TRUE } else { self.circuit.variable(group) }
                };
                Store::Listed(possible.clone(), possible.table().rows().map(lit).collect())
            }
            bounds => {
                let (mut places, mut lits) =
                    (Places::new(&sort, self.scopes.len() <= 1 && id < self.theory.symbols.len() + 16), Vec::new());
                for (fixed, lit) in
                    bounds.iter().flat_map(|bounds| [(&bounds.certain, Lit::TRUE), (&bounds.excluded, Lit::FALSE)])
                {
                    let is_new = |row: &&[Value]| places.number(&sort, row, self.universe).is_some_and(|place| place.1);
                    lits.extend(fixed.table().rows().filter(is_new).map(|_| lit));
                }
                Store::OnDemand(places, lits)
            }
        };
        Ok(true)
    }

    /// The literal of one atom of a relation.
    #[inline]
    pub fn atom_at(&mut self, id: InstanceId, row: &[Value]) -> Fallible<Lit> {
        let instance = &mut self.instances[id];
        Ok(match &mut instance.store {
            Store::OnDemand(places, lits) => match places.number(&instance.signature.sort, row, self.universe) {
                None => Lit::FALSE,
                Some((number, is_new)) => {
                    if is_new {
                        lits.push(self.circuit.variable(instance.group));
                    }
                    lits[number]
                }
            },
            Store::Listed(table, lits) => table.table().find(row).map_or(Lit::FALSE, |row| lits[row]),
            Store::Known(table) => {
                let holds = table.contains(row);
                if self.facts_read.is_some() {
                    self.note_fact(id, row, if holds { "" } else { "~" }, None);
                }
                Lit::constant(holds)
            }
            _ => return self.inductive_atom(id, row),
        })
    }

    #[cold]
    pub fn note_fact(&mut self, id: InstanceId, row: &[Value], sign: &str, result: Option<Value>) {
        let (name, Some(facts)) = (&self.instances[id].name, &mut self.facts_read) else { return };
        let mut fact = format!("{sign}{}", super::legend::application(name, row, self.universe));
        result.into_iter().for_each(|result| fact += &format!(" = {}", self.universe.literal(result)));
        if !name.is_empty() && !facts.contains(&fact) {
            facts.push(fact);
        }
    }
}

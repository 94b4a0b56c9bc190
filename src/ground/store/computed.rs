//! Relations that grounding computes: comprehensions, and inductive definitions at their arguments.

use std::sync::Arc;

use super::{Bounds, Contents, Instance, InstanceId, Store};
use crate::circuit::{Circuit, Lit};
use crate::data::{Numbered, Relation, Sort, Table, Tuple, TupleSet, Value, product};
use crate::logic::{Scope, Signature};

/// An inductive definition with the ids of its relation and function arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Application {
    pub definition: usize,
    pub symbols: Tuple,
}

/// A tuple, and the condition under which it is in a comprehension.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Member {
    pub row: Tuple,
    pub lit: Lit,
}

/// What makes two computed relations the same.
#[derive(PartialEq, Eq, Hash)]
pub struct RelationContent {
    /// The addresses of the types of its columns.
    types: Vec<usize>,
    cells: Vec<Value>,
    lits: Vec<Lit>,
}

/// An atom of an inductive definition.
#[derive(Clone, Copy)]
pub struct DerivedAtom {
    pub place: Numbered,
    /// A placeholder variable, until [`Store::define_atom`] gives it its value.
    pub lit: Lit,
}

impl Store<'_> {
    /// Relations with the same members are one instance, however they were written.
    pub fn relation_of(&mut self, sort: &Sort, mut members: Vec<Member>) -> InstanceId {
        members.sort_unstable();
        let table_of = |is_wanted: fn(Lit) -> bool| {
            let wanted = || members.iter().filter(move |member| is_wanted(member.lit));
            let cells = wanted().flat_map(|member| member.row.iter().copied()).collect();
            Relation::new(sort, Table::new(sort.len(), cells, wanted().count()))
        };
        let (rows, lits): (_, Vec<Lit>) = (table_of(|_| true), members.iter().map(|member| member.lit).collect());
        let types = sort.iter().map(|domain| Arc::as_ptr(domain) as usize).collect();
        let content = RelationContent { types, cells: rows.table().cells().to_vec(), lits: lits.clone() };
        if let Some(&id) = self.by_content.get(&content) {
            return id;
        }
        let (signature, certain) = (Signature::relation(sort), table_of(|lit| lit == Lit::TRUE));
        let instance = if certain.len() == members.len() {
            Instance::new("", signature, Contents::Known(rows))
        } else {
            let is_sparse = 2 * (members.len() as u64) < product(sort);
            let bounds = Bounds { possible: is_sparse.then(|| rows.clone()), certain, ..Bounds::open(sort) };
            Instance {
                bounds: bounds.if_informative(),
                ..Instance::new("", signature, Contents::Listed { rows, lits })
            }
        };
        let id = self.add(instance);
        self.by_content.insert(content, id);
        id
    }

    pub fn closed_relation(&self, scope: &Scope) -> Option<InstanceId> {
        self.closed_relations.get(&scope.site.id).copied()
    }

    pub fn add_closed_relation(&mut self, scope: &Scope, id: InstanceId) {
        self.closed_relations.insert(scope.site.id, id);
    }

    pub fn induction(&self, application: &Application) -> Option<InstanceId> {
        self.inductions.get(application).copied()
    }

    /// `table` is its value, if the data decides it. That takes the place of any slices.
    pub fn add_induction(&mut self, application: Application, table: Option<Arc<Relation>>) {
        let definition = &self.setting.theory.definitions[application.definition];
        let contents = match table {
            Some(table) => Contents::Known(table),
            None => Contents::Derived { application: application.clone(), rows: TupleSet::default(), lits: Vec::new() },
        };
        let instance = Instance::new(&definition.name, Signature::relation(&definition.sort()), contents);
        match self.induction(&application) {
            Some(id) => self.instances[id.index()] = instance,
            None => {
                let id = self.add(instance);
                self.inductions.insert(application, id);
            }
        }
    }

    /// Nothing if its type or its bounds make the atom false.
    pub fn derived_atom(&mut self, id: InstanceId, row: &[Value], circuit: &mut Circuit) -> Option<DerivedAtom> {
        let Instance { signature, bounds, contents, .. } = &mut self.instances[id.index()];
        let Contents::Derived { rows, lits, .. } = contents else { unreachable!("only a definition derives atoms") };
        let possible = bounds.as_ref().and_then(|bounds| bounds.possible.as_ref());
        if !signature.sort.iter().zip(row).all(|(domain, &value)| domain.contains(value, self.setting.universe))
            || possible.is_some_and(|possible| !possible.contains(row))
        {
            return None;
        }
        let place = rows.insert(row);
        if place.is_new {
            lits.push(circuit.variable(0));
        }
        Some(DerivedAtom { place, lit: lits[place.number] })
    }

    pub fn define_atom(&mut self, id: InstanceId, number: usize, value: Lit) {
        let Contents::Derived { lits, .. } = &mut self.instances[id.index()].contents else {
            unreachable!("only a definition derives atoms")
        };
        lits[number] = value;
    }
}

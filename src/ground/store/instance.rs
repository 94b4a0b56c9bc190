//! One relation or function in the store.

use std::rc::Rc;
use std::sync::Arc;

use super::Application;
use super::functions::Cells;
use super::places::Places;
use super::slices::Slices;
use crate::circuit::{Group, Lit};
use crate::connectives::Sign;
use crate::data::{KnownFunction, Relation, Sort, Tuple, TupleSet, Value};
use crate::ground::Role;
use crate::ground::encode::Operand;
use crate::logic::Signature;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct InstanceId(u32);

impl InstanceId {
    #[inline]
    pub fn of_number(number: usize) -> InstanceId {
        InstanceId(number as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// A frame holds the id of a relation or function where it would hold an element.
    #[inline]
    pub fn in_slot(value: Value) -> InstanceId {
        InstanceId(value.0)
    }

    #[inline]
    pub fn for_slot(self) -> Value {
        Value(self.0)
    }
}

/// What is sure about a relation, or the graph of a function, before its atoms have values.
#[derive(Clone, Debug)]
pub struct Bounds {
    /// If present, no other tuple is true.
    pub possible: Option<Arc<Relation>>,
    pub certain: Arc<Relation>,
    pub excluded: Arc<Relation>,
}

impl Bounds {
    /// Bounds that say nothing.
    pub fn open(sort: &Sort) -> Bounds {
        Bounds { possible: None, certain: Relation::empty(sort), excluded: Relation::empty(sort) }
    }

    /// The tuples that are listed as having `value`.
    pub fn fixed_to(&self, value: Sign) -> &Arc<Relation> {
        if value.is_positive() { &self.certain } else { &self.excluded }
    }

    /// Themselves, unless they say nothing.
    pub fn if_informative(self) -> Option<Bounds> {
        (self.possible.is_some() || !self.certain.is_empty() || !self.excluded.is_empty()).then_some(self)
    }
}

/// Where the constraints go that make the variables of a function spell a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Constraints {
    /// Among the clauses of the formula.
    TopLevel,
    /// In the body of its quantifier.
    InBody,
}

#[derive(Clone)]
pub struct Instance {
    /// Empty for a relation that has no name in the text.
    pub name: String,
    pub role: Role,
    pub group: Group,
    pub signature: Rc<Signature>,
    pub bounds: Option<Bounds>,
    pub contents: Contents,
}

#[derive(Clone)]
pub enum Contents {
    /// An unknown or quantified symbol that waits for its bounds.
    Unsettled,
    Known(Arc<Relation>),
    KnownFunction(Arc<KnownFunction>),
    /// A literal for each row of the table; every other tuple is false.
    Listed {
        rows: Arc<Relation>,
        lits: Vec<Lit>,
    },
    /// Atoms get a variable when they are first used.
    OnDemand {
        places: Places,
        lits: Vec<Lit>,
    },
    Function(Cells),
    /// A comprehension, with the values of its free slots.
    Unlisted {
        site: usize,
        free: Tuple,
    },
    /// An unknown term, as a function of no arguments.
    Term(Operand),
    /// An inductive definition that the data decides, as far as it has been evaluated.
    Sliced(Slices),
    /// The atoms of an inductive definition that the data does not decide, as far as they have been asked for.
    Derived {
        application: Application,
        rows: TupleSet,
        lits: Vec<Lit>,
    },
}

impl Instance {
    pub fn new(name: &str, signature: Signature, contents: Contents) -> Instance {
        let (name, signature) = (name.to_owned(), Rc::new(signature));
        Instance { name, role: Role::Hidden, group: 0, signature, bounds: None, contents }
    }

    /// The table that has all its true tuples, if there is one.
    pub fn support(&self) -> Option<&Arc<Relation>> {
        match &self.contents {
            Contents::Known(rows) | Contents::Listed { rows, .. } => Some(rows),
            _ => None,
        }
    }

    #[inline]
    pub fn is_known(&self) -> bool {
        matches!(self.contents, Contents::Known(_) | Contents::KnownFunction(_))
    }

    #[inline]
    pub fn is_sliced(&self) -> bool {
        matches!(self.contents, Contents::Sliced(_))
    }

    /// Whether a join can learn anything from it.
    #[inline]
    pub fn is_informative(&self) -> bool {
        self.bounds.is_some() || self.is_known()
    }
}

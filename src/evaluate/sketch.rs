//! The body of a definition for one shape: gates over the bits of a position, its counter, and the calls that it makes.
//!
//! A gate's inputs have smaller numbers. Only the equations of a system may have larger ones than its members.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};
use smallvec::SmallVec;

use super::shapes::Shape;
use crate::circuit::Lit;

pub type Wires = SmallVec<[Lit; 6]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Gate {
    True,
    Bit(usize),
    CounterAtMost(i64),
    /// Sorted. None is itself a conjunction.
    All(Wires),
    /// The weights are positive.
    AtLeast {
        terms: Vec<(Lit, i64)>,
        bound: i64,
    },
    /// An atom in the least solution of a system of equations.
    Member {
        system: usize,
        atom: usize,
    },
    /// An atom of the system in whose equations it stands. It is only read positively.
    Own(usize),
    /// An atom of a quantified relation, while it is seen whether its conditions fix it.
    Trial(usize),
    Call(Box<Successor>),
}

/// The position that a call leads to.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Successor {
    pub shape: Shape,
    pub bits: Vec<Lit>,
    pub counter: Count,
    /// The same for the same move in every shape.
    pub label: u16,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Count {
    Known(i64),
    /// The caller's, with this added.
    Shifted(i64),
}

/// What lies under a gate.
#[derive(Clone, Copy, Default)]
pub struct Reads {
    pub position: bool,
    pub call: bool,
    pub own: bool,
    pub trial: bool,
}

impl Reads {
    fn and(self, other: Reads) -> Reads {
        Reads {
            position: self.position | other.position,
            call: self.call | other.call,
            own: self.own | other.own,
            trial: self.trial | other.trial,
        }
    }
}

pub struct Sketch {
    gates: Vec<Gate>,
    reads: Vec<Reads>,
    /// For each system, the formula of each of its atoms.
    systems: Vec<Vec<Lit>>,
    numbers: HashTable<u32>,
    hasher: DefaultHashBuilder,
    /// Gates and inputs.
    size: usize,
}

impl Default for Sketch {
    fn default() -> Sketch {
        let (systems, numbers, hasher) = Default::default();
        Sketch { gates: vec![Gate::True], reads: vec![Reads::default()], systems, numbers, hasher, size: 0 }
    }
}

impl Sketch {
    pub fn len(&self) -> usize {
        self.gates.len()
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn gate(&self, wire: Lit) -> &Gate {
        &self.gates[wire.index()]
    }

    pub fn reads(&self, wire: Lit) -> Reads {
        self.reads[wire.index()]
    }

    pub fn equations(&self, system: usize) -> &[Lit] {
        &self.systems[system]
    }

    pub fn joint_reads(&self, wires: impl IntoIterator<Item = Lit>) -> Reads {
        wires.into_iter().fold(Reads::default(), |reads, wire| reads.and(self.reads(wire)))
    }

    /// The wires whose conjunction it is.
    pub fn conjuncts(&self, wire: Lit) -> Wires {
        match self.gate(wire) {
            Gate::True if wire.is_positive() => Wires::new(),
            Gate::All(parts) if wire.is_positive() => parts.clone(),
            _ => Wires::from_slice(&[wire]),
        }
    }

    fn add(&mut self, gate: Gate, reads: Reads, inputs: usize) -> Lit {
        let (hash, Sketch { gates, numbers, hasher, .. }) = (self.hasher.hash_one(&gate), &mut *self);
        if let Some(&known) = numbers.find(hash, |&known| gates[known as usize] == gate) {
            return Lit::positive(known);
        }
        let number = gates.len() as u32;
        gates.push(gate);
        numbers.insert_unique(hash, number, |&known| hasher.hash_one(&gates[known as usize]));
        self.reads.push(reads);
        self.size += 1 + inputs;
        Lit::positive(number)
    }

    pub fn bit(&mut self, bit: usize) -> Lit {
        self.add(Gate::Bit(bit), Reads { position: true, ..Reads::default() }, 0)
    }

    pub fn counter_at_most(&mut self, most: i64) -> Lit {
        /// No counter comes near this.
        const BEYOND_REACH: i64 = 1 << 62;
        if !(-BEYOND_REACH..BEYOND_REACH).contains(&most) {
            return Lit::constant(most > 0);
        }
        self.add(Gate::CounterAtMost(most), Reads { position: true, ..Reads::default() }, 0)
    }

    pub fn own(&mut self, atom: usize) -> Lit {
        self.add(Gate::Own(atom), Reads { own: true, ..Reads::default() }, 0)
    }

    /// A new one.
    pub fn trial(&mut self) -> Lit {
        self.add(Gate::Trial(self.gates.len()), Reads { trial: true, ..Reads::default() }, 0)
    }

    pub fn call(&mut self, successor: Successor) -> Lit {
        let (reads, inputs) = (self.joint_reads(successor.bits.iter().copied()), successor.bits.len());
        self.add(Gate::Call(Box::new(successor)), Reads { call: true, ..reads }, inputs)
    }

    /// The members of a new system.
    pub fn system(&mut self, equations: Vec<Lit>) -> Vec<Lit> {
        let reads = Reads { own: false, ..self.joint_reads(equations.iter().copied()) };
        let (system, atoms) = (self.systems.len(), 0..equations.len());
        self.systems.push(equations);
        atoms.map(|atom| self.add(Gate::Member { system, atom }, reads, 0)).collect()
    }

    pub fn all(&mut self, wires: impl IntoIterator<Item = Lit>) -> Lit {
        let mut parts = Wires::new();
        for wire in wires {
            match self.gate(wire) {
                Gate::True if wire.is_positive() => {}
                Gate::True => return Lit::FALSE,
                Gate::All(inner) if wire.is_positive() => parts.extend_from_slice(inner),
                _ => parts.push(wire),
            }
        }
        parts.sort_unstable();
        parts.dedup();
        match parts.as_slice() {
            [] => Lit::TRUE,
            [only] => *only,
            _ if parts.windows(2).any(|pair| pair[0] == !pair[1]) => Lit::FALSE,
            _ => {
                let (reads, inputs) = (self.joint_reads(parts.iter().copied()), parts.len());
                self.add(Gate::All(parts), reads, inputs)
            }
        }
    }

    pub fn any(&mut self, wires: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(wires.into_iter().map(|wire| !wire))
    }

    pub fn iff(&mut self, left: Lit, right: Lit) -> Lit {
        let ways = [self.any([!left, right]), self.any([left, !right])];
        self.all(ways)
    }

    /// The absolute weights must have a sum that fits.
    pub fn at_least(&mut self, terms: &[(Lit, i64)], mut bound: i128) -> Lit {
        let mut positive = Vec::new();
        for &(wire, weight) in terms.iter().filter(|(_, weight)| *weight != 0) {
            positive.push((wire.signed(weight > 0), weight.abs()));
            bound -= i128::from(weight.min(0));
        }
        let total: i128 = positive.iter().map(|&(_, weight)| i128::from(weight)).sum();
        let least = positive.iter().map(|&(_, weight)| i128::from(weight)).fold(i128::MAX, i128::min);
        let wires = positive.iter().map(|&(wire, _)| wire);
        if bound <= 0 || bound > total {
            Lit::constant(bound <= 0)
        } else if bound <= least {
            self.any(wires)
        } else if bound > total - least {
            self.all(wires)
        } else {
            let (reads, inputs) = (self.joint_reads(wires), positive.len());
            self.add(Gate::AtLeast { terms: positive, bound: bound as i64 }, reads, inputs)
        }
    }
}

//! An inductive definition becomes a system with one equation for each atom that the first one leads to.
//!
//! Its recursion passes relations and functions on unchanged, so all calls of its component within a system belong to
//! that. The atoms of an earlier system lead to none outside it, and have their final values.

use hashbrown::HashMap;

use super::{Binding, Draft, Frame, GAVE_UP, Made};
use crate::circuit::Lit;
use crate::evaluate::sketch::{Gate, Sketch};
use crate::technique::Technique;

const MOST_ATOMS: usize = 100_000;

/// A definition with its arguments.
type Atom = (usize, Frame);

#[derive(Default)]
pub struct Inductions {
    finished: HashMap<Atom, Lit>,
    /// The innermost last.
    open: Vec<OpenSystem>,
}

struct OpenSystem {
    component: usize,
    atoms: Vec<Atom>,
    numbers: HashMap<Atom, usize>,
}

impl OpenSystem {
    fn number(&mut self, atom: Atom) -> usize {
        *self.numbers.entry(atom.clone()).or_insert_with(|| {
            self.atoms.push(atom);
            self.atoms.len() - 1
        })
    }
}

impl Draft<'_, '_, '_> {
    pub(super) fn inductive(&mut self, number: usize, passed: &Frame) -> Made<Lit> {
        let atom = (number, passed.iter().map(|binding| self.closed(binding)).collect::<Made<Vec<Binding>>>()?);
        if let Some(&known) = self.inductions.finished.get(&atom) {
            return Ok(known);
        }
        let component = self.context.rules.theory.definitions[number].component;
        if let Some(system) = self.inductions.open.last_mut().filter(|system| system.component == component) {
            let own = system.number(atom);
            return Ok(self.sketch.own(own));
        }
        let mut system = OpenSystem { component, atoms: Vec::new(), numbers: HashMap::new() };
        system.number(atom);
        self.inductions.open.push(system);
        // What is unfolded in here may read the system's own atoms, which mean nothing outside it.
        let outer = std::mem::take(&mut self.unfolded);
        let equations = self.equations();
        self.unfolded = outer;
        let (system, equations) = (self.inductions.open.pop().expect("it was opened above"), equations?);
        let reads = self.sketch.joint_reads(equations.iter().copied());
        let members = if reads.position || reads.trial {
            Technique::InductiveCondition.note();
            self.sketch.system(equations)
        } else {
            self.least_solution(&equations)?
        };
        self.inductions.finished.extend(system.atoms.into_iter().zip(members.iter().copied()));
        Ok(members[0])
    }

    fn equations(&mut self) -> Made<Vec<Lit>> {
        let (own, mut equations) = (self.inductions.open.len() - 1, Vec::new());
        while let Some((number, passed)) = self.inductions.open[own].atoms.get(equations.len()).cloned() {
            if equations.len() >= MOST_ATOMS {
                return Err(GAVE_UP);
            }
            equations.push(self.body_with(number, &passed)?);
        }
        Ok(equations)
    }

    /// For equations that read nothing but each other.
    fn least_solution(&mut self, equations: &[Lit]) -> Made<Vec<Lit>> {
        let mut values = vec![false; equations.len()];
        loop {
            let (mut known, mut has_grown) = (HashMap::new(), false);
            // An atom was mostly found before those that it rests on.
            for atom in (0..equations.len()).rev() {
                if !values[atom] && holds(&self.sketch, equations[atom], &values, &mut known) {
                    (values[atom], has_grown) = (true, true);
                }
            }
            self.pulse.tick(equations.len() + 3 * known.len())?;
            if !has_grown {
                return Ok(values.into_iter().map(Lit::constant).collect());
            }
        }
    }
}

/// `known` may be from earlier `values`. An equation is monotone, so that only puts off finding it true.
fn holds(sketch: &Sketch, wire: Lit, values: &[bool], known: &mut HashMap<Lit, bool>) -> bool {
    if let Some(&truth) = known.get(&wire) {
        return truth;
    }
    let truth = match sketch.gate(wire) {
        Gate::True => return wire.is_positive(),
        Gate::Own(atom) => return values[*atom] == wire.is_positive(),
        Gate::All(parts) => crate::source::deeper(|| parts.iter().all(|&part| holds(sketch, part, values, known))),
        _ => unreachable!("recursive calls stand only under conjunctions and disjunctions"),
    };
    known.insert(wire, truth == wire.is_positive());
    truth == wire.is_positive()
}

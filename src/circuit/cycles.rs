//! The least solution of a cycle of monotone equations `atom = body`, as gates.
//!
//! Unrolling makes one copy of the cycle for each of its atoms. Ranking gives each atom an existential rank: an atom
//! is true exactly if its body is, and a true atom's body holds with the atoms of lower rank alone. That has one
//! solution in the atoms whatever the inputs are, so it is right at both polarities.

use hashbrown::HashMap;

use super::{Bits, Circuit, Group, Lit, Var};
use crate::source::Fallible;

pub struct Equation {
    /// The variable that stands for the atom in the bodies.
    pub placeholder: Var,
    pub body: Lit,
    /// The gates of the body that depend on placeholders, and those placeholders, in id order.
    pub cone: Vec<Var>,
}

/// New variables, and the constraint that the caller must put on them. It has a solution whatever its inputs are.
#[derive(Clone, Copy)]
pub struct Ranks {
    pub group: Group,
    pub constraint: Lit,
}

/// Equations that depend on each other.
pub struct Cycle<'c> {
    pub members: &'c [&'c Equation],
    /// Fails when the circuit has grown too large, or the budget is spent.
    pub check: &'c dyn Fn(&Circuit) -> Fallible<()>,
}

/// Each method is given the values of the placeholders outside the cycle, and adds those of its members.
impl Cycle<'_> {
    /// The gates that unrolling takes at most.
    pub fn unrolled_size(&self) -> usize {
        self.members.len() * self.members.iter().map(|member| member.cone.len()).sum::<usize>()
    }

    /// Each round makes at least one more atom true until the fixpoint, so as many rounds as atoms reach it.
    pub fn unroll(&self, circuit: &mut Circuit, values: &mut HashMap<Var, Lit>) -> Fallible<()> {
        values.extend(self.members.iter().map(|member| (member.placeholder, Lit::FALSE)));
        for _ in self.members {
            let mut has_changed = false;
            for member in self.members {
                let value = self.body_under(circuit, member, |_, var| values[&var])?;
                has_changed |= values.insert(member.placeholder, value) != Some(value);
            }
            if !has_changed {
                break;
            }
        }
        Ok(())
    }

    /// The cycle must have more than one member.
    pub fn rank(&self, circuit: &mut Circuit, values: &mut HashMap<Var, Lit>) -> Fallible<Ranks> {
        let group = circuit.new_group();
        let width = (self.members.len() - 1).ilog2() + 1;
        let mut ranks: HashMap<Var, Bits> = HashMap::new();
        for member in self.members {
            values.insert(member.placeholder, circuit.variable(group));
            let bits: Vec<Lit> = (0..width).map(|_| circuit.variable(group)).collect();
            ranks.insert(member.placeholder, Bits::unsigned(&bits, (1 << width) - 1));
        }
        let mut constraints = Vec::new();
        for member in self.members {
            let (atom, rank) = (values[&member.placeholder], &ranks[&member.placeholder]);
            let body = self.body_under(circuit, member, |_, var| values[&var])?;
            let founded = self.body_under(circuit, member, |circuit, var| match ranks.get(&var) {
                _ if var == member.placeholder => Lit::FALSE,
                Some(other) => {
                    let is_lower = other.less(circuit, rank);
                    circuit.and(values[&var], is_lower)
                }
                None => values[&var],
            })?;
            constraints.extend([circuit.or(atom, !body), circuit.or(!atom, founded)]);
        }
        Ok(Ranks { group, constraint: circuit.and_of(&mut constraints) })
    }

    fn body_under(
        &self,
        circuit: &mut Circuit,
        equation: &Equation,
        mut image: impl FnMut(&mut Circuit, Var) -> Lit,
    ) -> Fallible<Lit> {
        (self.check)(circuit)?;
        let mut images = HashMap::new();
        for &var in &equation.cone {
            if circuit.is_variable(var) {
                images.insert(var, image(circuit, var));
            }
        }
        Ok(circuit.substitute(equation.body, &equation.cone, &mut images))
    }
}

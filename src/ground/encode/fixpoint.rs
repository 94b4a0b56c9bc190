//! The least solution of monotone equations `atom = body`, as a circuit, one strongly connected component at a time.
//!
//! An acyclic atom is just its body. A small cycle is unrolled. A large one gets existential ranks: an atom
//! is true exactly if its body is, and a true atom's body holds with the atoms of lower rank alone. That has
//! one solution in the atoms whatever the inputs are, so it is right at both polarities.

use hashbrown::{HashMap, HashSet};

use super::Encoder;
use crate::circuit::{Bits, Circuit, Group, Lit, Var};
use crate::data::graph_of_size;
use crate::ground::InductiveEncoding;
use crate::source::Fallible;

/// Atoms that are defined in terms of each other.
pub struct Recursion<'r> {
    /// A variable for each atom. The first is newer than any gate that depends on none of them.
    pub placeholders: &'r [Lit],
    pub bodies: &'r [Lit],
    /// The gates that one cycle may take unrolled.
    pub largest_unrolling: usize,
}

/// New variables, and the constraint that the caller must put on them. It has a solution whatever its inputs are.
#[derive(Clone, Copy)]
pub struct Ranks {
    pub group: Group,
    pub constraint: Lit,
}

pub struct Solution {
    /// One for each placeholder.
    pub values: Vec<Lit>,
    /// Each may read those before it.
    pub ranks: Vec<Ranks>,
}

struct Equation {
    placeholder: Var,
    body: Lit,
    /// The gates of the body that depend on placeholders, and those placeholders, in id order.
    cone: Vec<Var>,
}

impl Encoder<'_> {
    pub fn least_fixpoint(&mut self, recursion: &Recursion<'_>) -> Fallible<Solution> {
        let Recursion { placeholders, bodies, largest_unrolling } = *recursion;
        let numbers: HashMap<Var, usize> = placeholders.iter().enumerate().map(|(at, lit)| (lit.var(), at)).collect();
        let first = placeholders[0].var();
        let mut dependent: HashSet<Var> = numbers.keys().copied().collect();
        for var in self.circuit.cone(bodies.iter().copied(), |var| var > first) {
            if self.circuit.inputs(var).iter().any(|input| dependent.contains(&input.var())) {
                dependent.insert(var);
            }
        }
        let equation = |(placeholder, &body): (&Lit, &Lit)| Equation {
            placeholder: placeholder.var(),
            body,
            cone: self.circuit.cone([body], |var| dependent.contains(&var)),
        };
        let equations: Vec<Equation> = placeholders.iter().zip(bodies).map(equation).collect();
        let mut graph = graph_of_size(equations.len());
        for (at, equation) in equations.iter().enumerate() {
            graph.extend_with_edges(
                equation.cone.iter().filter_map(|var| numbers.get(var)).map(|&used| (at as u32, used as u32)),
            );
        }
        let (mut values, mut ranks) = (HashMap::new(), Vec::new());
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let members: Vec<&Equation> = component.iter().map(|node| &equations[node.index()]).collect();
            let gates: usize = members.iter().map(|member| member.cone.len()).sum();
            let is_ranked = match self.setting.options.inductive {
                InductiveEncoding::Auto => {
                    members.len() * gates > largest_unrolling && !self.is_decided(&members, &dependent, &values)
                }
                chosen => chosen == InductiveEncoding::Ranked,
            };
            if is_ranked && members.len() > 1 {
                ranks.push(self.rank_cycle(&members, &mut values)?);
            } else {
                self.unroll(&members, &mut values)?;
            }
        }
        Ok(Solution { values: placeholders.iter().map(|placeholder| values[&placeholder.var()]).collect(), ranks })
    }

    /// Whether the component has no input but constants, so that unrolling just computes it.
    fn is_decided(&self, members: &[&Equation], dependent: &HashSet<Var>, values: &HashMap<Var, Lit>) -> bool {
        members.iter().flat_map(|member| &member.cone).all(|var| {
            values.get(var).is_none_or(|value| value.is_constant())
                && self.circuit.inputs(*var).iter().all(|input| dependent.contains(&input.var()))
        })
    }

    fn body_under(&mut self, equation: &Equation, mut image: impl FnMut(&mut Circuit, Var) -> Lit) -> Fallible<Lit> {
        self.expect_size(0)?;
        let mut images = HashMap::new();
        for &var in &equation.cone {
            if self.circuit.is_variable(var) {
                images.insert(var, image(self.circuit, var));
            }
        }
        Ok(self.circuit.substitute(equation.body, &equation.cone, &mut images))
    }

    /// Each round makes at least one more atom true until the fixpoint, so as many rounds as atoms reach it.
    fn unroll(&mut self, members: &[&Equation], values: &mut HashMap<Var, Lit>) -> Fallible<()> {
        values.extend(members.iter().map(|member| (member.placeholder, Lit::FALSE)));
        for _ in members {
            let mut has_changed = false;
            for member in members {
                let value = self.body_under(member, |_, var| values[&var])?;
                has_changed |= values.insert(member.placeholder, value) != Some(value);
            }
            if !has_changed {
                break;
            }
        }
        Ok(())
    }

    fn rank_cycle(&mut self, members: &[&Equation], values: &mut HashMap<Var, Lit>) -> Fallible<Ranks> {
        let group = self.circuit.new_group();
        let width = (members.len() - 1).ilog2() + 1;
        let mut ranks: HashMap<Var, Bits> = HashMap::new();
        for member in members {
            values.insert(member.placeholder, self.circuit.variable(group));
            let bits: Vec<Lit> = (0..width).map(|_| self.circuit.variable(group)).collect();
            ranks.insert(member.placeholder, Bits::unsigned(&bits, (1 << width) - 1));
        }
        let mut constraints = Vec::new();
        for member in members {
            let (atom, rank) = (values[&member.placeholder], &ranks[&member.placeholder]);
            let body = self.body_under(member, |_, var| values[&var])?;
            let founded = self.body_under(member, |circuit, var| match ranks.get(&var) {
                _ if var == member.placeholder => Lit::FALSE,
                Some(other) => {
                    let is_lower = other.less(circuit, rank);
                    circuit.and(values[&var], is_lower)
                }
                None => values[&var],
            })?;
            constraints.extend([self.circuit.or(atom, !body), self.circuit.or(!atom, founded)]);
        }
        Ok(Ranks { group, constraint: self.circuit.and_of(&mut constraints) })
    }
}

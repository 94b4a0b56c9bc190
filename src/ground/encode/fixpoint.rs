//! The least solution of monotone equations `atom = body`, as a circuit, one strongly connected component at a time.
//!
//! An acyclic atom is just its body. A cycle becomes a fixpoint node. In the literal translation a small
//! one is unrolled, and a large one is ranked.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::Encoder;
use crate::circuit::{Circuit, Cycle, Equation, Lit, Program, Ranks, Var};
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

pub struct Solution {
    /// One for each placeholder.
    pub values: Vec<Lit>,
    /// Each may read those before it.
    pub ranks: Vec<Ranks>,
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
        let (setting, size_elsewhere) = (self.setting, self.size_elsewhere);
        let check = |circuit: &Circuit| setting.expect_size(circuit.size() as u64 + size_elsewhere, 0);
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let members: Vec<&Equation> = component.iter().map(|node| &equations[node.index()]).collect();
            let cycle = Cycle { members: &members, check: &check };
            let options = self.setting.options;
            if !options.plain && options.inductive == InductiveEncoding::Auto && members.len() > 1 {
                self.keep_whole(&members, &mut values)?;
                continue;
            }
            let is_ranked = match options.inductive {
                InductiveEncoding::Auto => {
                    cycle.unrolled_size() > largest_unrolling && !self.is_decided(&members, &dependent, &values)
                }
                chosen => chosen == InductiveEncoding::Ranked,
            };
            if is_ranked && members.len() > 1 {
                ranks.push(cycle.rank(self.circuit, &mut values)?);
            } else {
                cycle.unroll(self.circuit, &mut values)?;
            }
        }
        Ok(Solution { values: placeholders.iter().map(|placeholder| values[&placeholder.var()]).collect(), ranks })
    }

    fn keep_whole(&mut self, members: &[&Equation], values: &mut HashMap<Var, Lit>) -> Fallible<()> {
        let (program, mut parameters) = Program::of_cycle(self.circuit, members, values);
        self.expect_size(program.size() as u64)?;
        if parameters.is_empty() {
            parameters.push(Lit::TRUE);
        }
        let fixpoint = self.circuit.fixpoint(&Arc::new(program), &parameters);
        for (atom, member) in (0..).zip(members) {
            values.insert(member.placeholder, self.circuit.member(fixpoint, atom));
        }
        Ok(())
    }

    /// Whether the component has no input but constants, so that unrolling just computes it.
    fn is_decided(&self, members: &[&Equation], dependent: &HashSet<Var>, values: &HashMap<Var, Lit>) -> bool {
        members.iter().flat_map(|member| &member.cone).all(|var| {
            values.get(var).is_none_or(|value| value.is_constant())
                && self.circuit.inputs(*var).iter().all(|input| dependent.contains(&input.var()))
        })
    }
}

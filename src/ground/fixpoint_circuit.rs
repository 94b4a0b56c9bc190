//! The least solution of monotone equations `atom = body`, as a circuit, one strongly connected component at a time.
//!
//! An acyclic atom is just its body. A small cycle is unrolled. A large one gets existential ranks: an atom
//! is true exactly if its body is, and a true atom's body holds with the atoms of lower rank alone. That has
//! one solution in the atoms whatever the inputs are, so it is right at both polarities.

use hashbrown::{HashMap, HashSet};
use petgraph::graph::DiGraph;

use super::InductiveEncoding;
use super::grounder::Grounder;
use crate::circuit::{Bits, Lit, Node, Var};
use crate::source::Fallible;

/// Under a quantifier ranks cost an alternation, so unrolling may be much larger there.
const LARGEST_UNROLLING: [usize; 2] = [5_000, 500_000];

struct Equation {
    placeholder: Var,
    body: Lit,
    /// The gates of the body that depend on placeholders, and those placeholders, in id order.
    cone: Vec<Var>,
}

impl Grounder<'_> {
    /// The value of each placeholder, all of which are newer than any gate that does not depend on them.
    pub fn least_fixpoint(&mut self, placeholders: &[Lit], bodies: &[Lit]) -> Fallible<Vec<Lit>> {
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
        let mut graph = DiGraph::<(), ()>::new();
        equations.iter().for_each(|_| _ = graph.add_node(()));
        for (at, equation) in equations.iter().enumerate() {
            graph.extend_with_edges(
                equation.cone.iter().filter_map(|var| numbers.get(var)).map(|&used| (at as u32, used as u32)),
            );
        }
        let mut values: HashMap<Var, Lit> = HashMap::new();
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let members: Vec<&Equation> = component.iter().map(|node| &equations[node.index()]).collect();
            let gates: usize = members.iter().map(|member| member.cone.len()).sum();
            let is_small = members.len() * gates <= LARGEST_UNROLLING[usize::from(!self.scopes.is_empty())];
            let is_ranked = match self.options.inductive {
                InductiveEncoding::Auto => !is_small && !self.is_decided(&members, &dependent, &values),
                chosen => chosen == InductiveEncoding::Ranked,
            };
            if is_ranked && members.len() > 1 {
                self.rank(&members, &mut values)?
            } else {
                self.unroll(&members, &mut values)?
            }
        }
        Ok(placeholders.iter().map(|placeholder| values[&placeholder.var()]).collect())
    }

    /// Whether the component has no input but constants, so that unrolling just computes it.
    fn is_decided(&self, members: &[&Equation], dependent: &HashSet<Var>, values: &HashMap<Var, Lit>) -> bool {
        members.iter().flat_map(|member| &member.cone).all(|var| {
            values.get(var).is_none_or(|value| value.is_constant())
                && self.circuit.inputs(*var).iter().all(|input| dependent.contains(&input.var()))
        })
    }

    fn body_under(&mut self, equation: &Equation, mut image: impl FnMut(&mut Self, Var) -> Lit) -> Fallible<Lit> {
        self.check_size()?;
        let mut images = HashMap::new();
        for &var in &equation.cone {
            if self.circuit.is_variable(var) {
                images.insert(var, image(self, var));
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

    fn rank(&mut self, members: &[&Equation], values: &mut HashMap<Var, Lit>) -> Fallible<()> {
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
            let founded = self.body_under(member, |grounder, var| match ranks.get(&var) {
                _ if var == member.placeholder => Lit::FALSE,
                Some(other) => {
                    let is_lower = other.less(&mut grounder.circuit, rank);
                    grounder.circuit.and(values[&var], is_lower)
                }
                None => values[&var],
            })?;
            constraints.extend([self.circuit.or(atom, !body), self.circuit.or(!atom, founded)]);
        }
        let constraint = self.circuit.and_of(&mut constraints);
        match self.innermost_scope_of(constraint) {
            Some(depth) => self.scopes[depth].lets.push((group, constraint)),
            None => self.clauses.push(&[constraint]),
        }
        Ok(())
    }

    /// The deepest open quantifier whose variables, or whose ranks, `lit` depends on.
    fn innermost_scope_of(&self, lit: Lit) -> Option<usize> {
        self.scopes.last()?;
        let group = |var: Var| if let Node::Variable(group) = self.circuit.node(var) { Some(group) } else { None };
        let groups: HashSet<u32> = self.circuit.cone([lit], |_| true).into_iter().filter_map(group).collect();
        self.scopes.iter().rposition(|scope| {
            groups.contains(&scope.group) || scope.lets.iter().any(|(ranks, _)| groups.contains(ranks))
        })
    }
}

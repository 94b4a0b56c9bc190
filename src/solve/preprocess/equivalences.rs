//! Literals on a cycle of binary clauses are equal in every model, so each existential one can copy the outermost.

use petgraph::graph::DiGraph;

use super::clausal::Clausal;
use super::trail::Step;
use crate::arrange::Arrange;
use crate::circuit::Lit;
use crate::solve::meter::Halting;

impl Clausal {
    pub(super) fn substitute_equivalences(&mut self) -> Halting<()> {
        let binary = self.clauses.iter().filter_map(|clause| <[Lit; 2]>::try_from(clause.lits.as_slice()).ok());
        let graph = DiGraph::<(), ()>::from_edges(
            binary.flat_map(|[a, b]| [(!a, b), (!b, a)]).map(|(from, to)| (from.code() as u32, to.code() as u32)),
        );
        self.meter.tick(self.clauses.len() + 10 * (graph.node_count() + graph.edge_count()))?;
        for component in petgraph::algo::kosaraju_scc(&graph).into_iter().filter(|component| component.len() > 1) {
            let mut equal: Vec<Lit> = component.into_iter().map(|node| Lit::from_code(node.index())).collect();
            equal.arrange_by_key(|&lit| (self.level(lit), lit));
            if equal.windows(2).any(|pair| pair[0] == !pair[1]) {
                self.add(Vec::new());
            }
            // The complements form a component of their own, which says the same.
            if !equal[0].is_positive() {
                continue;
            }
            for &lit in &equal[1..] {
                if self.is_existential(lit) {
                    self.replace(lit, equal[0])?;
                }
            }
        }
        Ok(())
    }

    fn replace(&mut self, old: Lit, new: Lit) -> Halting<()> {
        for (old, new) in [(old, new), (!old, !new)] {
            self.meter.tick(30 * self.count(old))?;
            self.trail.steps.push(Step::Flip(old, vec![!new]));
            for clause in self.remove_all_with(old) {
                self.add(clause.into_iter().map(|lit| if lit == old { new } else { lit }).collect());
            }
        }
        Ok(())
    }
}

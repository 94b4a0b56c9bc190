//! Universal expansion: an innermost universal variable is replaced by both its values, with a copy of the
//! existential variables that its clauses are connected to.

use hashbrown::HashMap;

use super::clausal::{Clausal, ClauseId};
use super::trail::Step;
use crate::circuit::{Copied, Lit, Var};
use crate::solve::meter::Halting;

pub struct Expansion {
    universal: Lit,
    /// The literals that it adds, at most.
    pub cost: usize,
    /// How many universal variables its block has.
    block_size: usize,
}

impl Clausal {
    /// Simplifies, and expands for as long as that is cheap or promises to remove a block.
    pub fn simplify_and_expand(&mut self) -> Halting<()> {
        self.simplify()?;
        let (limit, mut simplified_size) = (self.meter.tuning().expansion_growth * self.size(), self.size());
        while let Some(expansion) = self.cheapest_expansion()?
            && self.rules.expansion
        {
            let is_outermost = self.is_led_by_forall
                && self.active().into_iter().all(|lit| self.level(lit) >= self.level(expansion.universal));
            let removes_block = expansion.block_size <= self.meter.tuning().largest_expanded_block
                && self.size() + (expansion.cost << expansion.block_size) <= self.meter.tuning().affordable_expansion;
            if is_outermost
                || !(removes_block || (expansion.cost <= self.meter.tuning().cheap_expansion && self.size() < limit))
            {
                break;
            }
            self.expand(expansion)?;
            let growth = self.size().saturating_sub(simplified_size);
            if removes_block || growth * self.meter.tuning().resimplified_growth > simplified_size {
                self.simplify()?;
                simplified_size = self.size();
            }
        }
        self.simplify()
    }

    pub fn cheapest_expansion(&mut self) -> Halting<Option<Expansion>> {
        self.propagate()?;
        self.close_gaps();
        let universals: Vec<Lit> =
            self.active().into_iter().filter(|&lit| !self.is_existential(lit) && !self.is_false).collect();
        let Some(level) = universals.iter().map(|&lit| self.level(lit)).max() else { return Ok(None) };
        self.meter.tick(3 * self.size() + 3 * self.levels.len())?;
        let mut components = petgraph::unionfind::UnionFind::<usize>::new(self.levels.len());
        let inner = |id: ClauseId| self.lits(id).iter().filter(|&&lit| self.level(lit) > level).map(|lit| lit.index());
        let mut sizes = vec![0; self.levels.len()];
        for id in 0..self.clauses.len() as ClauseId {
            for (a, b) in inner(id).zip(inner(id).skip(1)) {
                components.union(a, b);
            }
        }
        for id in 0..self.clauses.len() as ClauseId {
            if let Some(first) = inner(id).next() {
                sizes[components.find_mut(first)] += self.lits(id).len();
            }
        }
        let block: Vec<Lit> = universals.into_iter().filter(|&lit| self.level(lit) == level).collect();
        let price = |&universal: &Lit| {
            let own = || self.occurrences[universal.code()].iter().chain(&self.occurrences[(!universal).code()]);
            let touched: hashbrown::HashSet<usize> =
                own().filter_map(|&id| inner(id).next()).map(|var| components.find(var)).collect();
            let cost = touched
                .iter()
                .map(|&component| sizes[component])
                .sum::<usize>()
                .saturating_sub(own().map(|&id| self.lits(id).len()).sum());
            Expansion { universal, cost, block_size: block.len() }
        };
        Ok(block.iter().map(price).min_by_key(|expansion| expansion.cost))
    }

    pub fn expand(&mut self, Expansion { universal, cost, .. }: Expansion) -> Halting<()> {
        self.meter.tick(20 * cost)?;
        self.meter.require_memory(self.memory() + 60 * cost)?;
        let (mut copies, mut pairs) = (HashMap::<Var, Var>::new(), Vec::new());
        let (mut clauses, mut pending) = (Vec::new(), vec![universal]);
        while let Some(lit) = pending.pop() {
            for clause in [self.remove_all_with(lit), self.remove_all_with(!lit)].concat() {
                for &inner in &clause {
                    if self.level(inner) > self.level(universal) && !copies.contains_key(&inner.var()) {
                        let (original, copy) = (inner.var(), self.copy_variable(inner));
                        pairs.push(Copied { original, copy });
                        copies.insert(original, copy);
                        pending.push(inner);
                    }
                }
                clauses.push(clause);
            }
        }
        self.trail.steps.push(Step::Merge(universal.var(), pairs));
        for clause in clauses {
            let under = |value: bool| {
                let image = |&lit: &Lit| match copies.get(&lit.var()) {
                    _ if lit.var() == universal.var() => Lit::constant(value == lit.is_positive()),
                    Some(&copy) if value => Lit::new(copy, lit.is_positive()),
                    _ => lit,
                };
                clause.iter().map(image).collect()
            };
            self.add(under(false));
            self.add(under(true));
        }
        self.propagate().map(drop)
    }

    fn copy_variable(&mut self, original: Lit) -> Var {
        self.levels.push(self.level(original));
        self.is_touched.push(true);
        self.occurrences.resize(2 * self.levels.len(), Vec::new());
        self.counts.extend([0; 2]);
        self.marks.extend([false; 2]);
        self.levels.len() as Var - 1
    }
}

//! Symbolic multi-resolution, after QMRes (Pan and Vardi) and Chatalic and Simon's clause sets as ZDDs.
//!
//! Variables are eliminated innermost first, in maximum-cardinality order within a block. That is also the order
//! of the diagram, so the next variable is always at the top. A set of clauses is kept free of subsumed ones.

use hashbrown::HashMap;

use super::nodes::{BYTES_PER_NODE, Diagram, MOST_NODES, Node, Nodes};
use crate::circuit::{Cnf, Lit, Quantifier, Var};
use crate::solve::engine::Task;
use crate::solve::meter::{Halting, Meter};
use crate::solve::strategy::Strategy;
use crate::source::deeper;

/// Of clauses. No node has `NONE` as its high branch.
type Set = Diagram;

const NONE: Set = Diagram::ZERO;
const ONLY_EMPTY: Set = Diagram::ONE;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Union,
    /// The clauses of the first set that none of the second subsumes.
    Unsubsumed,
    /// Each clause of the first joined with each of the second, without tautologies.
    Distribute,
}

/// Variable number `n` of the order has its positive literal at level `2n` and its negative one just below.
struct Sets<'m> {
    nodes: Nodes,
    results: HashMap<(Operation, Set, Set), Set>,
    meter: &'m Meter,
}

/// Innermost blocks first. Within a block, the reverse of the order in which each next variable has the most
/// neighbours among those before it.
fn elimination_order(cnf: &Cnf) -> Vec<Var> {
    let mut clauses_of: Vec<Vec<usize>> = vec![Vec::new(); cnf.nodes];
    for (at, clause) in cnf.clauses.iter().enumerate() {
        for lit in clause {
            clauses_of[lit.index()].push(at);
        }
    }
    let (mut neighbours, mut is_placed, mut is_counted) =
        (vec![0u32; cnf.nodes], vec![false; cnf.nodes], vec![false; cnf.clauses.len()]);
    let (levels, mut order) = (cnf.prefix.levels(cnf.nodes), Vec::new());
    for block in cnf.prefix.iter() {
        let mut heap: std::collections::BinaryHeap<(u32, Var)> =
            block.vars.iter().map(|&var| (neighbours[var as usize], var)).collect();
        while let Some((_, var)) = heap.pop() {
            if std::mem::replace(&mut is_placed[var as usize], true) {
                continue;
            }
            order.push(var);
            for &at in clauses_of[var as usize].iter().filter(|&&at| !std::mem::replace(&mut is_counted[at], true)) {
                for other in cnf.clauses.get(at) {
                    neighbours[other.index()] += 1;
                    heap.extend(
                        (levels[other.index()] == levels[var as usize])
                            .then_some((neighbours[other.index()], other.var())),
                    );
                }
            }
        }
    }
    order.reverse();
    order
}

pub fn decide(cnf: &Cnf, task: &Task) -> Halting<Strategy> {
    let order = elimination_order(cnf);
    let mut ranks = vec![0; cnf.nodes];
    for (rank, &var) in (0..).zip(&order) {
        ranks[var as usize] = rank;
    }
    let capacity = (task.meter.memory() / BYTES_PER_NODE).min(MOST_NODES) + 4 * order.len();
    let mut sets = Sets { nodes: Nodes::new(capacity), results: HashMap::new(), meter: &task.meter };
    let most_garbage = task.meter.tuning().diagram_garbage.min(capacity / 8);
    // Each clause waits in the bucket of its first variable, so that an elimination touches only what it must.
    let mut buckets: Vec<Set> = vec![NONE; order.len() + 1];
    for clause in cnf.clauses.iter() {
        let mut levels: Vec<u32> =
            clause.iter().map(|lit| 2 * ranks[lit.index()] + u32::from(!lit.is_positive())).collect();
        levels.sort_unstable();
        levels.dedup();
        let set = levels.iter().rev().try_fold(ONLY_EMPTY, |set, &level| sets.node(level, NONE, set))?;
        sets.file(set, &mut buckets)?;
    }
    let (levels, mut positives) = (cnf.prefix.levels(cnf.nodes), Vec::new());
    for (rank, &var) in order.iter().enumerate() {
        if buckets[order.len()] != NONE {
            break;
        }
        let [positive, negative, _] = sets.split(std::mem::replace(&mut buckets[rank], NONE), rank as u32);
        let is_existential = cnf.prefix[levels[var as usize] as usize].quantifier.is_exists();
        let rest =
            sets.apply(if is_existential { Operation::Distribute } else { Operation::Union }, positive, negative)?;
        sets.file(rest, &mut buckets)?;
        if levels[var as usize] == 0 {
            positives.push((rank, if is_existential { positive } else { negative }));
        }
        if sets.results.len() > most_garbage {
            sets.results.clear();
            sets.nodes.collect(buckets.iter_mut().chain(positives.iter_mut().map(|(_, set)| set)));
        }
    }
    // An outermost variable is true if that satisfies, or for a universal one falsifies, a clause that the later ones leave false.
    let mut values = vec![false; order.len()];
    for &(rank, needs_true) in positives.iter().rev() {
        values[rank] = sets.has_false_clause(needs_true, &values, &mut hashbrown::HashSet::new());
    }
    Ok(Strategy::first_move(
        Quantifier::winner(buckets[order.len()] == NONE),
        order.iter().zip(values).map(|(&var, value)| Lit::new(var, value)),
    ))
}

impl Sets<'_> {
    fn node(&mut self, level: u32, low: Set, high: Set) -> Halting<Set> {
        if high == NONE { Ok(low) } else { self.nodes.add(Node { level, low, high }) }
    }

    fn top_rank(&self, set: Set) -> u32 {
        self.nodes.get(set).level / 2
    }

    /// The clauses with the variable of this rank positive, with it negative and without it, each without it.
    fn split(&self, set: Set, rank: u32) -> [Set; 3] {
        let peel = |set: Set, level: u32| match self.nodes.get(set) {
            top if top.level == level => (top.high, top.low),
            _ => (NONE, set),
        };
        let (positive, rest) = peel(set, 2 * rank);
        let (negative, rest) = peel(rest, 2 * rank + 1);
        [positive, negative, rest]
    }

    fn join(&mut self, rank: u32, [positive, negative, rest]: [Set; 3]) -> Halting<Set> {
        let rest = self.node(2 * rank + 1, rest, negative)?;
        self.node(2 * rank, rest, positive)
    }

    /// Adds each clause to the bucket of its first variable. The last bucket takes the empty clause.
    fn file(&mut self, mut set: Set, buckets: &mut [Set]) -> Halting<()> {
        while set != NONE && set != ONLY_EMPTY {
            let rank = self.top_rank(set);
            let [positive, negative, rest] = self.split(set, rank);
            let first = self.join(rank, [positive, negative, NONE])?;
            buckets[rank as usize] = self.apply(Operation::Union, buckets[rank as usize], first)?;
            set = rest;
        }
        if set == ONLY_EMPTY {
            buckets[buckets.len() - 1] = set;
        }
        Ok(())
    }

    fn apply(&mut self, operation: Operation, a: Set, b: Set) -> Halting<Set> {
        let settled = match operation {
            Operation::Union if a == NONE || b == ONLY_EMPTY || a == b => Some(b),
            Operation::Union if b == NONE || a == ONLY_EMPTY => Some(a),
            Operation::Unsubsumed if a == NONE || b == ONLY_EMPTY || a == b => Some(NONE),
            Operation::Unsubsumed if b == NONE || a == ONLY_EMPTY => Some(a),
            Operation::Distribute if a == NONE || b == ONLY_EMPTY || a == b => Some(a),
            Operation::Distribute if b == NONE || a == ONLY_EMPTY => Some(b),
            _ => None,
        };
        if let Some(result) = settled.or_else(|| self.results.get(&(operation, a, b)).copied()) {
            return Ok(result);
        }
        self.meter.tick(120)?;
        self.meter.require_memory(64 * self.results.len())?;
        let result = deeper(|| self.recurse(operation, a, b))?;
        self.results.insert((operation, a, b), result);
        Ok(result)
    }

    fn recurse(&mut self, operation: Operation, a: Set, b: Set) -> Halting<Set> {
        let rank = self.top_rank(a).min(self.top_rank(b));
        let (a, b) = (self.split(a, rank), self.split(b, rank));
        let rest = self.apply(operation, a[2], b[2])?;
        let mut side = |sign: usize| {
            let mut clauses = self.apply(operation, a[sign], b[sign])?;
            if operation == Operation::Distribute {
                for (left, right) in [(a[sign], b[2]), (a[2], b[sign])] {
                    let more = self.apply(operation, left, right)?;
                    clauses = self.apply(Operation::Union, clauses, more)?;
                }
            }
            self.apply(Operation::Unsubsumed, clauses, if operation == Operation::Unsubsumed { b[2] } else { rest })
        };
        let parts = [side(0)?, side(1)?, rest];
        self.join(rank, parts)
    }

    fn has_false_clause(&self, set: Set, values: &[bool], tried: &mut hashbrown::HashSet<Set>) -> bool {
        if set == ONLY_EMPTY || set == NONE || !tried.insert(set) {
            return set == ONLY_EMPTY;
        }
        let rank = self.top_rank(set);
        let parts = self.split(set, rank);
        deeper(|| {
            self.has_false_clause(parts[2], values, tried)
                || self.has_false_clause(parts[usize::from(values[rank as usize])], values, tried)
        })
    }
}

//! Symbolic multi-resolution, after QMRes (Pan and Vardi) and Chatalic and Simon's clause sets as ZDDs.
//!
//! Variables are eliminated innermost first, in maximum-cardinality order within a block. That is also the order
//! of the diagram, so the next variable is always at the top. A set of clauses is kept free of subsumed ones.

use hashbrown::HashMap;
use oxidd::zbdd::{ZBDDFunction as Set, ZBDDManagerRef};
use oxidd::{BooleanFunction, BooleanVecSet, Function, HasLevel, Manager, ManagerRef, Node};

use crate::circuit::{Cnf, Lit, Quantifier, Var};
use crate::solve::engine::Task;
use crate::solve::meter::{Halt, Halting, Meter};
use crate::solve::strategy::Strategy;
use crate::source::deeper;

pub const BYTES_PER_NODE: usize = 200;
pub const MOST_NODES: usize = 1 << 22;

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
    none: Set,
    only_empty: Set,
    results: HashMap<(Operation, Set, Set), Set>,
    meter: &'m Meter,
}

pub fn allocated<T, E>(result: Result<T, E>) -> Halting<T> {
    result.map_err(|_| Halt::GaveUp)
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
    let capacity = (task.meter.memory() / BYTES_PER_NODE).min(MOST_NODES).min(1 << order.len().clamp(12, 30));
    let manager: ZBDDManagerRef = oxidd::zbdd::new_manager(capacity + 4 * order.len(), 1 << 12, 1);
    let (none, only_empty) = manager.with_manager_exclusive(|manager| {
        manager.add_vars(2 * order.len() as u32);
        (Set::empty(manager), Set::base(manager))
    });
    let mut sets = Sets { none, only_empty, results: HashMap::new(), meter: &task.meter };
    // Each clause waits in the bucket of its first variable, so that an elimination touches only what it must.
    let mut buckets: Vec<Set> = vec![sets.none.clone(); order.len() + 1];
    for clause in cnf.clauses.iter() {
        let mut levels: Vec<u32> =
            clause.iter().map(|lit| 2 * ranks[lit.index()] + u32::from(!lit.is_positive())).collect();
        levels.sort_unstable();
        let set = levels.iter().rev().try_fold(sets.only_empty.clone(), |set, &level| allocated(set.change(level)))?;
        sets.file(set, &mut buckets)?;
    }
    let (levels, mut positives) = (cnf.prefix.levels(cnf.nodes), Vec::new());
    for (rank, &var) in order.iter().enumerate() {
        if buckets[order.len()] != sets.none {
            break;
        }
        let [positive, negative, _] =
            sets.split(&std::mem::replace(&mut buckets[rank], sets.none.clone()), rank as u32);
        let is_existential = cnf.prefix[levels[var as usize] as usize].quantifier.is_exists();
        let rest =
            sets.apply(if is_existential { Operation::Distribute } else { Operation::Union }, &positive, &negative)?;
        sets.file(rest, &mut buckets)?;
        if levels[var as usize] == 0 {
            positives.push((rank, if is_existential { positive } else { negative }));
        }
        if sets.results.len() > capacity / 8 {
            sets.results.clear();
            manager.with_manager_shared(|manager| manager.gc());
        }
    }
    // An outermost variable is true if that satisfies, or for a universal one falsifies, a clause that the later ones leave false.
    let mut values = vec![false; order.len()];
    for (rank, needs_true) in positives.iter().rev() {
        values[*rank] = sets.has_false_clause(needs_true, &values, &mut hashbrown::HashSet::new());
    }
    Ok(Strategy::first_move(
        Quantifier::winner(buckets[order.len()] == sets.none),
        order.iter().zip(values).map(|(&var, value)| Lit::new(var, value)),
    ))
}

fn top_level(set: &Set) -> u32 {
    set.with_manager_shared(|manager, edge| match manager.get_node(edge) {
        Node::Inner(node) => node.level(),
        Node::Terminal(_) => u32::MAX,
    })
}

impl Sets<'_> {
    /// The clauses with the variable of this rank positive, with it negative and without it, each without it.
    fn split(&self, set: &Set, rank: u32) -> [Set; 3] {
        let peel = |set: &Set, level: u32| match set.cofactors() {
            Some(halves) if top_level(set) == level => halves,
            _ => (self.none.clone(), set.clone()),
        };
        let (positive, rest) = peel(set, 2 * rank);
        let (negative, rest) = peel(&rest, 2 * rank + 1);
        [positive, negative, rest]
    }

    fn join(&self, rank: u32, [positive, negative, rest]: [Set; 3]) -> Halting<Set> {
        let attach = |rest: Set, (set, level): (Set, u32)| {
            if set == self.none { Ok(rest) } else { allocated(set.change(level).and_then(|set| set.union(&rest))) }
        };
        [(negative, 2 * rank + 1), (positive, 2 * rank)].into_iter().try_fold(rest, attach)
    }

    /// Adds each clause to the bucket of its first variable. The last bucket takes the empty clause.
    fn file(&mut self, mut set: Set, buckets: &mut [Set]) -> Halting<()> {
        while set != self.none {
            let rank = top_level(&set) / 2;
            let [positive, negative, rest] =
                if set == self.only_empty { [0; 3].map(|_| self.none.clone()) } else { self.split(&set, rank) };
            let first =
                if set == self.only_empty { set } else { self.join(rank, [positive, negative, self.none.clone()])? };
            let bucket = (rank as usize).min(buckets.len() - 1);
            buckets[bucket] = self.apply(Operation::Union, &buckets[bucket], &first)?;
            set = rest;
        }
        Ok(())
    }

    fn apply(&mut self, operation: Operation, a: &Set, b: &Set) -> Halting<Set> {
        let (none, only_empty) = (&self.none, &self.only_empty);
        let settled = match operation {
            Operation::Union if a == none || b == only_empty || a == b => Some(b),
            Operation::Union if b == none || a == only_empty => Some(a),
            Operation::Unsubsumed if a == none || b == only_empty || a == b => Some(none),
            Operation::Unsubsumed if b == none || a == only_empty => Some(a),
            Operation::Distribute if a == none || b == only_empty || a == b => Some(a),
            Operation::Distribute if b == none || a == only_empty => Some(b),
            _ => None,
        };
        if let Some(result) = settled.or_else(|| self.results.get(&(operation, a.clone(), b.clone()))) {
            return Ok(result.clone());
        }
        self.meter.tick(120)?;
        self.meter.require_memory(64 * self.results.len())?;
        let result = deeper(|| self.recurse(operation, a, b))?;
        self.results.insert((operation, a.clone(), b.clone()), result.clone());
        Ok(result)
    }

    fn recurse(&mut self, operation: Operation, a: &Set, b: &Set) -> Halting<Set> {
        let rank = top_level(a).min(top_level(b)) / 2;
        let (a, b) = (self.split(a, rank), self.split(b, rank));
        let rest = self.apply(operation, &a[2], &b[2])?;
        let mut side = |sign: usize| {
            let mut clauses = self.apply(operation, &a[sign], &b[sign])?;
            if operation == Operation::Distribute {
                for (left, right) in [(&a[sign], &b[2]), (&a[2], &b[sign])] {
                    let more = self.apply(operation, left, right)?;
                    clauses = self.apply(Operation::Union, &clauses, &more)?;
                }
            }
            self.apply(Operation::Unsubsumed, &clauses, if operation == Operation::Unsubsumed { &b[2] } else { &rest })
        };
        let parts = [side(0)?, side(1)?, rest];
        self.join(rank, parts)
    }

    fn has_false_clause(&self, set: &Set, values: &[bool], tried: &mut hashbrown::HashSet<Set>) -> bool {
        if *set == self.only_empty || *set == self.none || !tried.insert(set.clone()) {
            return *set == self.only_empty;
        }
        let rank = top_level(set) / 2;
        let parts = self.split(set, rank);
        deeper(|| {
            self.has_false_clause(&parts[2], values, tried)
                || self.has_false_clause(&parts[usize::from(values[rank as usize])], values, tried)
        })
    }
}

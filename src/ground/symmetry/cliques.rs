//! Orders the nodes of a graph: a large clique first, and then always one with the most neighbours before it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::arrange::Arrange;
use crate::technique::Technique;

pub struct Graph {
    neighbours: Vec<Vec<usize>>,
    /// A condition comes once for each value, so the same clique comes many times in a row.
    last_clique: Vec<usize>,
}

impl Graph {
    pub fn new(nodes: usize) -> Graph {
        Graph { neighbours: vec![Vec::new(); nodes], last_clique: Vec::new() }
    }

    /// Gives the work that it took.
    pub fn add_clique(&mut self, nodes: &[usize]) -> usize {
        if nodes.len() < 2 || nodes == self.last_clique {
            return 0;
        }
        for &node in nodes {
            self.neighbours[node].extend(nodes.iter().filter(|&&other| other != node));
        }
        nodes.clone_into(&mut self.last_clique);
        nodes.len() * nodes.len()
    }

    /// By node. Those that nothing tells apart stay in their order.
    pub fn ranks(mut self) -> Vec<usize> {
        for own in &mut self.neighbours {
            own.sort_unstable();
            own.dedup();
        }
        let (count, mut clique) = (self.neighbours.len(), self.large_clique().into_iter());
        let (mut ranks, mut placed_neighbours) = (vec![None; count], vec![0; count]);
        let entry = |node: usize, placed: usize| (placed, self.neighbours[node].len(), Reverse(node));
        let mut queue: BinaryHeap<_> = (0..count).map(|node| entry(node, 0)).collect();
        let mut placed = 0;
        while let Some(node) = clique.next().or_else(|| queue.pop().map(|(_, _, Reverse(node))| node)) {
            if ranks[node].is_some() {
                continue;
            }
            (ranks[node], placed) = (Some(placed), placed + 1);
            for &other in self.neighbours[node].iter().filter(|&&other| ranks[other].is_none()) {
                placed_neighbours[other] += 1;
                queue.push(entry(other, placed_neighbours[other]));
            }
        }
        ranks.into_iter().map(|rank| rank.expect("each node was in the queue")).collect()
    }

    /// The best that is grown greedily from each of the busiest nodes.
    fn large_clique(&self) -> Vec<usize> {
        const MOST_WORK: usize = 2_000_000;
        let mut starts: Vec<usize> = (0..self.neighbours.len()).collect();
        starts.arrange_by_key(|&node| Reverse(self.neighbours[node].len()));
        let (mut best, mut work) = (Vec::new(), 0);
        for start in starts {
            if work > MOST_WORK || self.neighbours[start].len() < best.len() {
                break;
            }
            let (mut clique, mut candidates) = (vec![start], self.neighbours[start].clone());
            loop {
                let are_adjacent = |one: usize, other: &usize| self.neighbours[one].binary_search(other).is_ok();
                // Counting the neighbours among the candidates is quadratic, so it is for when they are few.
                let is_affordable = work + candidates.len().pow(2) <= MOST_WORK;
                work += candidates.len().pow(if is_affordable { 2 } else { 1 });
                let promise = |&&node: &&usize| {
                    let inside =
                        is_affordable.then(|| candidates.iter().filter(|other| are_adjacent(node, other)).count());
                    (inside, self.neighbours[node].len(), Reverse(node))
                };
                let Some(&next) = candidates.iter().max_by_key(promise) else { break };
                clique.push(next);
                candidates.retain(|other| are_adjacent(next, other));
            }
            if clique.len() > best.len() {
                best = clique;
            }
        }
        if best.len() > 2 {
            Technique::CliqueFirst.note();
        }
        best
    }
}

//! Sees terms that must all differ as one injection.
//!
//! If terms differ pairwise, at most one of them has each value. If there are as many values as terms, each value is
//! also taken, and if there are fewer there is no model. A solver would need exponential time to find either out.

use std::collections::BTreeMap;
use std::rc::Rc;

use hashbrown::HashMap;

use super::{Cases, Encoder, common_options};
use crate::arrange::Arrange;
use crate::circuit::{Clauses, Lit, Weighted};
use crate::data::Value;
use crate::source::Fallible;
use crate::technique::Technique;

/// Pairs of terms that must differ. Each term of a pair has a value everywhere.
#[derive(Default)]
pub struct Distinctions {
    terms: Vec<Rc<Cases>>,
    /// The position of each among those.
    numbers: HashMap<Rc<Cases>, u32>,
    pairs: Vec<[u32; 2]>,
}

impl Distinctions {
    pub fn add(&mut self, left: &Rc<Cases>, right: &Rc<Cases>) {
        let pair = [self.number(left), self.number(right)];
        self.pairs.push(pair);
    }

    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }

    /// For each pair, a clause over one variable of each term. It only says which terms they are.
    pub fn samples(&self) -> Clauses {
        let sample = |term: u32| self.terms[term as usize].options.first().map_or(Lit::TRUE, |case| case.when);
        self.pairs.iter().map(|pair| pair.map(sample)).collect()
    }

    fn number(&mut self, term: &Rc<Cases>) -> u32 {
        *self.numbers.entry(term.clone()).or_insert_with(|| {
            self.terms.push(term.clone());
            self.terms.len() as u32 - 1
        })
    }
}

#[derive(Clone, Copy)]
struct Edge {
    to: u32,
    /// Whether an injection has both ends.
    is_covered: bool,
}

/// The edges of each term, sorted.
struct Graph(Vec<Vec<Edge>>);

impl Graph {
    fn new(distinctions: &Distinctions) -> Graph {
        let mut edges = vec![Vec::new(); distinctions.terms.len()];
        for &[a, b] in &distinctions.pairs {
            edges[a as usize].push(Edge { to: b, is_covered: false });
            edges[b as usize].push(Edge { to: a, is_covered: false });
        }
        for own in &mut edges {
            own.sort_unstable_by_key(|edge| edge.to);
            own.dedup_by_key(|edge| edge.to);
        }
        Graph(edges)
    }

    fn position(&self, from: u32, to: u32) -> Option<usize> {
        self.0[from as usize].binary_search_by_key(&to, |edge| edge.to).ok()
    }

    /// A maximal clique with both terms, found greedily. Adds its steps to `work`.
    fn clique_with(&self, first: u32, second: u32, work: &mut usize) -> Vec<u32> {
        let mut candidates = self.0[first as usize].clone();
        // Those with an edge that no injection covers yet are taken first.
        candidates.arrange_by_key(|edge| (edge.to == second, !edge.is_covered));
        let mut clique = vec![first];
        while let Some(next) = candidates.pop() {
            *work += candidates.len();
            if next.to != first {
                clique.push(next.to);
                candidates.retain(|other| self.position(next.to, other.to).is_some());
            }
        }
        clique
    }

    fn edges_within(&self, clique: &[u32]) -> Vec<(usize, usize)> {
        let pairs =
            clique.iter().flat_map(|&from| clique.iter().filter(move |&&to| to != from).map(move |&to| (from, to)));
        pairs.map(|(from, to)| (from as usize, self.position(from, to).expect("it is a clique"))).collect()
    }
}

impl Encoder<'_> {
    /// Adds clauses which say that each pair differs.
    pub fn distinguish(&mut self, distinctions: &Distinctions, clauses: &mut Clauses) -> Fallible<()> {
        let (terms, mut graph) = (&distinctions.terms, Graph::new(distinctions));
        self.cover_by_injections(terms, &mut graph, clauses)?;
        for (from, edges) in graph.0.iter().enumerate() {
            for edge in edges.iter().filter(|edge| !edge.is_covered && edge.to as usize >= from) {
                common_options(&terms[from].options, &terms[edge.to as usize].options, |a, b| clauses.push(&[!a, !b]));
            }
            self.setting.expect_size((self.circuit.size() + clauses.lits().len()) as u64, 0)?;
        }
        Ok(())
    }

    fn cover_by_injections(&mut self, terms: &[Rc<Cases>], graph: &mut Graph, clauses: &mut Clauses) -> Fallible<()> {
        /// Searches that find nothing may take this many steps for each edge.
        const WASTE_PER_EDGE: usize = 16;
        let allowed_waste = WASTE_PER_EDGE * graph.0.iter().map(Vec::len).sum::<usize>();
        let (largest_pairwise, mut waste) = (self.setting.tuning.largest_pairwise, 0);
        for from in 0..terms.len() {
            self.expect_size(0)?;
            let least_size = terms[from].options.len().min(largest_pairwise + 1).max(3);
            if graph.0[from].len() + 1 < least_size {
                continue;
            }
            for at in 0..graph.0[from].len() {
                let Edge { to, is_covered } = graph.0[from][at];
                if is_covered || to as usize <= from || waste > allowed_waste {
                    continue;
                }
                let mut work = 0;
                let clique = graph.clique_with(from as u32, to, &mut work);
                let edges = if clique.len() >= least_size { graph.edges_within(&clique) } else { Vec::new() };
                // Its constraints must be no larger than the clauses that they replace.
                if edges.iter().filter(|&&(term, at)| !graph.0[term][at].is_covered).count() < 2 * clique.len() {
                    waste += work + edges.len();
                    continue;
                }
                for (term, at) in edges {
                    graph.0[term][at].is_covered = true;
                }
                self.injection(clique.iter().map(|&term| &*terms[term as usize]).collect(), clauses);
            }
        }
        Ok(())
    }

    fn injection(&mut self, terms: Vec<&Cases>, clauses: &mut Clauses) {
        Technique::Injection.note();
        let mut takers: BTreeMap<Value, Vec<Lit>> = BTreeMap::new();
        for case in terms.iter().flat_map(|term| &term.options) {
            takers.entry(case.value).or_default().push(case.when);
        }
        if takers.len() < terms.len() {
            return clauses.push(&[]);
        }
        for lits in takers.values() {
            self.at_most_one(lits, clauses);
            if takers.len() == terms.len() {
                clauses.push(lits);
            }
        }
    }

    pub fn at_most_one(&mut self, lits: &[Lit], clauses: &mut Clauses) {
        let tuning = self.setting.tuning;
        if self.setting.options.plain || lits.len() <= tuning.largest_pairwise {
            return self.circuit.at_most_one(lits, tuning, |clause| clauses.push(&clause));
        }
        let terms: Vec<_> = lits.iter().map(|&lit| Weighted { lit, weight: 1 }).collect();
        clauses.push(&[!self.circuit.linear(&terms, 2)]);
    }
}

//! Which variables to take cases on first: those that cut the formula into parts, and the parts into smaller ones.
//!
//! Variables are neighbours if a short conjunct reads both. They are eliminated in rounds, those with the fewest
//! neighbours first, and whatever is left at the end separates the most. The order has no effect on the count.

use std::collections::{BTreeMap, BTreeSet};

use crate::arrange::Arrange;
use crate::budget::{Budget, Stop};
use crate::circuit::{Circuit, Lit, Var};

/// A conjunct over more nodes is ignored, since no few cases would cut it.
const LARGEST_CONE: usize = 200;
/// Nor would all cases of a wider separator ever be tried.
const MOST_NEIGHBOURS: usize = 48;
/// Each looks at the whole graph.
const MOST_ROUNDS: u32 = 200;

type Graph = BTreeMap<Var, BTreeSet<Var>>;

/// By node. The greater comes first.
pub fn priorities(circuit: &Circuit, conjuncts: &[Lit], budget: &Budget) -> Result<Vec<u32>, Stop> {
    let (mut graph, mut rounds) = (neighbours(circuit, conjuncts), vec![u32::MAX; circuit.len()]);
    for round in 0..MOST_ROUNDS {
        budget.check()?;
        let Some(fewest) = graph.values().map(BTreeSet::len).min().filter(|&fewest| fewest <= MOST_NEIGHBOURS) else {
            break;
        };
        // Taking many at once, and not only the very best, cuts a path in the middle and not at one end.
        let mut candidates: Vec<Var> =
            graph.keys().copied().filter(|var| graph[var].len() <= fewest.max(1) + 1).collect();
        candidates.arrange_by_key(|var| graph[var].len());
        let mut touched = BTreeSet::new();
        for var in candidates {
            if !touched.contains(&var) {
                rounds[var as usize] = round;
                touched.extend(eliminate(&mut graph, var));
            }
        }
    }
    Ok((0..circuit.len() as Var).map(|node| rounds[representative(circuit, node) as usize]).collect())
}

/// The values of a function at one argument count as one variable.
fn representative(circuit: &Circuit, var: Var) -> Var {
    let set = circuit.cells.alternatives_of(var).map(|(_, set)| &circuit.cells.alternatives()[set as usize]);
    set.map_or(var, |set| set.members[0].var())
}

fn neighbours(circuit: &Circuit, conjuncts: &[Lit]) -> Graph {
    let mut graph = Graph::new();
    for conjunct in conjuncts {
        let (mut pending, mut vars, mut visits) = (vec![conjunct.var()], BTreeSet::new(), 0);
        while visits <= LARGEST_CONE
            && let Some(node) = pending.pop()
        {
            visits += 1;
            pending.extend(circuit.inputs(node).iter().take(LARGEST_CONE + 1).map(|input| input.var()));
            vars.extend(circuit.is_variable(node).then(|| representative(circuit, node)));
        }
        if pending.is_empty() && vars.len() <= MOST_NEIGHBOURS {
            connect(&mut graph, &vars);
        }
    }
    graph
}

fn connect(graph: &mut Graph, vars: &BTreeSet<Var>) {
    for &var in vars {
        graph.entry(var).or_default().extend(vars.iter().filter(|&&other| other != var));
    }
}

/// Gives its neighbours, which become each other's.
fn eliminate(graph: &mut Graph, var: Var) -> BTreeSet<Var> {
    let neighbours = graph.remove(&var).expect("it is eliminated once");
    connect(graph, &neighbours);
    for neighbour in &neighbours {
        graph.get_mut(neighbour).expect("it has just been connected").remove(&var);
    }
    neighbours
}

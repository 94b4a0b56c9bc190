//! Cuts a formula on its outermost variables, by look-ahead, as in cube and conquer (Heule et al.).

use hashbrown::HashSet;

use super::engine::Game;
use super::engines::residue::{Residue, Workspace};
use crate::budget::{Budget, Stop};
use crate::circuit::{Lit, Qbf, Var};

const CANDIDATES: usize = 48;
const PROPAGATION_ROUNDS: usize = 4;

/// Assignments to some of `block` that exclude each other and cover all cases: `parts`, if there are that many.
pub fn split_into_cubes(qbf: &Qbf, block: &[Var], parts: usize, budget: &Budget) -> Result<Vec<Vec<Lit>>, Stop> {
    let (game, mut workspace) = (Game::new(qbf), Workspace::default());
    let whole = Residue::new(&game.circuit, game.root, &game.prefix, &mut workspace);
    let outermost: HashSet<Var> = block.iter().copied().collect();
    let mut leaves: Vec<(Vec<Lit>, usize)> = vec![(Vec::new(), whole.size())];
    while leaves.len() < parts {
        // Each further variable is expected to take a good part off the work, whatever it does to the size.
        let work = |&at: &usize| (leaves[at].1 as f64 * 0.7f64.powi(leaves[at].0.len() as i32)).to_bits();
        let Some(at) = (0..leaves.len()).filter(|&at| leaves[at].0.len() < block.len()).max_by_key(work) else { break };
        let cube = leaves.remove(at).0;
        let residue = after(&whole, &cube, &mut workspace);
        let mut wires = vec![0; residue.size()];
        residue.gates().flatten().for_each(|input| wires[input.index()] += 1);
        let mut nodes: Vec<usize> =
            (1..residue.vars.len()).filter(|&node| outermost.contains(&residue.vars[node])).collect();
        nodes.sort_by_key(|&node| std::cmp::Reverse(wires[node]));
        let any_other = block.iter().copied().find(|&var| cube.iter().all(|lit| lit.var() != var));
        let mut best = (Vec::new(), 0);
        for var in nodes.into_iter().take(CANDIDATES).map(|node| residue.vars[node]).chain(any_other) {
            budget.check()?;
            let halves: Vec<(Lit, usize)> = [false, true]
                .map(|value| Lit::new(var, value))
                .map(|lit| (lit, after(&residue, &[lit], &mut workspace).size()))
                .to_vec();
            // A half that is decided at once leaves all the work to the other.
            let gain = |half: &(Lit, usize)| if half.1 == 0 { 1 } else { 2 + residue.size() - half.1 };
            let score = halves.iter().map(gain).product();
            if score > best.1 {
                best = (halves, score);
            }
        }
        leaves.splice(at..at, best.0.into_iter().map(|(lit, size)| ([cube.as_slice(), &[lit]].concat(), size)));
    }
    Ok(leaves.into_iter().map(|leaf| leaf.0).collect())
}

/// What is left after `moves` and the units that they lead to. It only serves to compare sizes.
fn after(residue: &Residue, moves: &[Lit], workspace: &mut Workspace) -> Residue {
    let node = |lit: &Lit| {
        residue.vars.iter().position(|&var| var == lit.var()).map(|node| Lit::new(node as Var, lit.is_positive()))
    };
    let mut rest = if residue.root.is_constant() {
        residue.clone()
    } else {
        residue.cofactor(&moves.iter().filter_map(node).collect::<Vec<Lit>>(), workspace)
    };
    for _ in 0..PROPAGATION_ROUNDS {
        let inputs = if rest.root.is_constant() { &[] } else { rest.inputs_of(rest.root.var()) };
        let units: Vec<Lit> = inputs.iter().copied().filter(|input| input.index() < rest.vars.len()).collect();
        if units.is_empty() {
            break;
        }
        rest = rest.cofactor(&units, workspace);
    }
    rest
}

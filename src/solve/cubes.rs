//! Cuts a formula on its outermost variables, by look-ahead, as in cube and conquer (Heule et al.).

use hashbrown::HashSet;

use super::engine::Game;
use super::engines::residue::{Residue, Workspace};
use crate::arrange::Arrange;
use crate::budget::{Budget, Stop};
use crate::circuit::{Lit, Qbf, Var};
use crate::tuning::Tuning;

/// Each further variable is expected to leave this share of the work, whatever it does to the size.
const WORK_LEFT_BY_A_VARIABLE: f64 = 0.7;

/// A cube that may be cut further, and the size of the formula under it.
struct Leaf {
    cube: Vec<Lit>,
    size: usize,
}

impl Leaf {
    fn work(&self) -> f64 {
        self.size as f64 * WORK_LEFT_BY_A_VARIABLE.powi(self.cube.len() as i32)
    }
}

/// Assignments to some of `block` that exclude each other and cover all cases: `parts`, if there are that many.
pub fn split_into_cubes(
    qbf: &Qbf,
    block: &[Var],
    parts: usize,
    tuning: &Tuning,
    budget: &Budget,
) -> Result<Vec<Vec<Lit>>, Stop> {
    let (game, mut workspace) = (Game::new(qbf), Workspace::default());
    let whole = Residue::new(&game.circuit, game.root, &game.prefix, &mut workspace);
    let outermost: HashSet<Var> = block.iter().copied().collect();
    let mut leaves = vec![Leaf { cube: Vec::new(), size: whole.size() }];
    while leaves.len() < parts {
        let cuttable = (0..leaves.len()).filter(|&at| leaves[at].cube.len() < block.len());
        let Some(at) = cuttable.max_by(|&a, &b| leaves[a].work().total_cmp(&leaves[b].work())) else { break };
        let cube = leaves.remove(at).cube;
        let residue = after(&whole, &cube, tuning, &mut workspace);
        let mut wires = vec![0; residue.size()];
        for input in residue.gates().flatten() {
            wires[input.index()] += 1;
        }
        let mut nodes: Vec<usize> =
            (1..residue.vars.len()).filter(|&node| outermost.contains(&residue.vars[node])).collect();
        nodes.arrange_by_key(|&node| std::cmp::Reverse(wires[node]));
        let any_other = block.iter().copied().find(|&var| cube.iter().all(|lit| lit.var() != var));
        let (mut best_halves, mut best_score) = (None, 0);
        for var in nodes.into_iter().take(tuning.cube_candidates).map(|node| residue.vars[node]).chain(any_other) {
            budget.check()?;
            let halves = [!Lit::positive(var), Lit::positive(var)].map(|lit| Leaf {
                cube: [cube.as_slice(), &[lit]].concat(),
                size: after(&residue, &[lit], tuning, &mut workspace).size(),
            });
            // A half that is decided at once leaves all the work to the other.
            let gain = |half: &Leaf| if half.size == 0 { 1 } else { 2 + residue.size() - half.size };
            let score: usize = halves.iter().map(gain).product();
            if score > best_score {
                (best_halves, best_score) = (Some(halves), score);
            }
        }
        leaves.splice(at..at, best_halves.expect("the cube leaves a variable of the block open"));
    }
    Ok(leaves.into_iter().map(|leaf| leaf.cube).collect())
}

/// What is left after `moves` and the units that they lead to. It only serves to compare sizes.
fn after(residue: &Residue, moves: &[Lit], tuning: &Tuning, workspace: &mut Workspace) -> Residue {
    let node = |lit: &Lit| {
        residue.vars.iter().position(|&var| var == lit.var()).map(|node| Lit::new(node as Var, lit.is_positive()))
    };
    let mut rest = if residue.root.is_constant() {
        residue.clone()
    } else {
        residue.cofactor(&moves.iter().filter_map(node).collect::<Vec<Lit>>(), workspace)
    };
    for _ in 0..tuning.cube_propagation_rounds {
        let inputs = if rest.root.is_constant() { &[] } else { rest.inputs_of(rest.root.var()) };
        let units: Vec<Lit> = inputs.iter().copied().filter(|input| input.index() < rest.vars.len()).collect();
        if units.is_empty() {
            break;
        }
        rest = rest.cofactor(&units, workspace);
    }
    rest
}

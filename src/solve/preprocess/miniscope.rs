//! Parts of the root that share no variable outside the outermost block are separate games, so each needs
//! only the alternations that it has itself.

use petgraph::unionfind::UnionFind;

use crate::circuit::{Block, Circuit, Lit, Prefix, Quantifier, Var};
use crate::solve::engine::conjuncts;

/// `outermost` is the block whose values are asked for. Its variables stay first.
pub fn tighten_prefix(circuit: &Circuit, root: Lit, prefix: &Prefix, outermost: Option<&Block>) -> Prefix {
    let (Some(outermost), true) = (outermost, prefix.len() > 3) else { return prefix.clone() };
    let mut is_inner = vec![false; circuit.len()];
    for var in prefix.vars() {
        is_inner[var as usize] = true;
    }
    for &var in &outermost.vars {
        is_inner[var as usize] = false;
    }
    let mut parts = UnionFind::<Var>::new(circuit.len());
    for gate in circuit.cone(conjuncts(circuit, [Lit::positive(root.var())]), |var| !circuit.is_variable(var)) {
        for input in circuit.inputs(gate) {
            if is_inner[input.index()] {
                parts.union(gate, input.var());
                is_inner[gate as usize] = true;
            }
        }
    }
    let mut reached = vec![0usize; circuit.len()];
    let mut blocks: Vec<Vec<Var>> = vec![Vec::new(); prefix.len() + 1];
    let quantifier = |level: usize| Quantifier::winner(level.is_multiple_of(2) == outermost.quantifier.is_exists());
    for block in prefix.iter() {
        for &var in &block.vars {
            let level = &mut reached[parts.find_mut(var) as usize];
            *level += usize::from(quantifier(*level) != block.quantifier);
            blocks[*level].push(var);
        }
    }
    let mut tight = Prefix::default();
    for (level, vars) in blocks.into_iter().enumerate() {
        tight.push(quantifier(level), vars);
    }
    tight
}

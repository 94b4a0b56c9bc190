//! Prenex formulas: a prefix, and clauses over the nodes of a circuit.

use super::{Circuit, Clauses, Lit, Quantifier, Var};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    pub quantifier: Quantifier,
    pub vars: Vec<Var>,
}

/// Blocks that alternate and are not empty, outermost first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Prefix(Vec<Block>);

impl Prefix {
    /// Quantifies `vars` inside everything that is there.
    pub fn push(&mut self, quantifier: Quantifier, vars: impl IntoIterator<Item = Var>) {
        let mut vars = vars.into_iter().peekable();
        match self.0.last_mut() {
            Some(last) if last.quantifier == quantifier => last.vars.extend(vars),
            _ if vars.peek().is_some() => self.0.push(Block { quantifier, vars: vars.collect() }),
            _ => {}
        }
    }

    /// The prefix with each variable renamed, or dropped where `rename` gives nothing.
    pub fn filter_map(&self, mut rename: impl FnMut(Var) -> Option<Var>) -> Prefix {
        let mut prefix = Prefix::default();
        for block in &self.0 {
            prefix.push(block.quantifier, block.vars.iter().filter_map(|&var| rename(var)));
        }
        prefix
    }

    pub fn restricted(&self, keep: &[bool]) -> Prefix {
        self.filter_map(|var| keep[var as usize].then_some(var))
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.0.iter().flat_map(|block| block.vars.iter().copied())
    }

    /// The variables of one player, outermost first.
    pub fn vars_of(&self, player: Quantifier) -> impl Iterator<Item = Var> + '_ {
        self.0.iter().filter(move |block| block.quantifier == player).flat_map(|block| block.vars.iter().copied())
    }

    /// The outermost block, if it is `player`'s.
    pub fn leading(&self, player: Quantifier) -> &[Var] {
        self.0.first().filter(|block| block.quantifier == player).map_or(&[], |block| &block.vars)
    }

    /// For each of `nodes` nodes the index of its block, or 0.
    pub fn levels(&self, nodes: usize) -> Vec<u32> {
        let mut levels = vec![0; nodes];
        for (level, block) in self.0.iter().enumerate() {
            for &var in &block.vars {
                levels[var as usize] = level as u32;
            }
        }
        levels
    }

    /// The same blocks under the other quantifiers.
    pub fn dual(&self) -> Prefix {
        let flip = |block: &Block| Block { quantifier: block.quantifier.opposite(), vars: block.vars.clone() };
        Prefix(self.0.iter().map(flip).collect())
    }
}

impl std::ops::Deref for Prefix {
    type Target = [Block];

    fn deref(&self) -> &[Block] {
        &self.0
    }
}

/// A closed prenex formula. Every gate under its clauses is read as the conjunction of its inputs.
#[derive(Clone, Debug, Default)]
pub struct Qbf {
    pub circuit: Circuit,
    /// The matrix is the conjunction of these, so top-level clauses need no gate.
    pub clauses: Clauses,
    /// It binds every variable under the clauses, and perhaps others.
    pub prefix: Prefix,
}

impl Qbf {
    /// Marks the nodes that the matrix depends on.
    pub fn used(&self) -> Vec<bool> {
        self.circuit.reachable(self.clauses.lits().iter().copied())
    }

    /// The matrix as one gate.
    pub fn root(&mut self) -> Lit {
        let mut clauses: Vec<Lit> =
            self.clauses.iter().map(|clause| self.circuit.any(clause.iter().copied())).collect();
        self.circuit.and_of(&mut clauses)
    }

    /// The negation, over the same variables.
    pub fn negated(&self) -> Qbf {
        let mut qbf = self.clone();
        let root = qbf.root();
        Qbf { circuit: qbf.circuit, clauses: [[!root]].into_iter().collect(), prefix: self.prefix.dual() }
    }

    /// The formula after the moves in `fixed`. The other variables keep their ids.
    pub fn assigned(&self, fixed: &[Lit]) -> Qbf {
        let mut circuit = self.circuit.clone();
        let mut images: Vec<Lit> = (0..circuit.len() as Var).map(Lit::positive).collect();
        for lit in fixed {
            images[lit.index()] = Lit::constant(lit.is_positive());
        }
        circuit.import(&self.circuit, &self.used(), &mut images);
        let mapped = |clause: &[Lit]| clause.iter().map(|lit| lit.mapped(&images)).collect::<Vec<Lit>>();
        let clauses =
            self.clauses.iter().map(mapped).filter_map(|mut c| super::normalise(&mut c).then_some(c)).collect();
        let prefix = self.prefix.filter_map(|var| (!images[var as usize].is_constant()).then_some(var));
        Qbf { circuit, clauses, prefix }
    }
}

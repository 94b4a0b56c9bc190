//! Clausal abstraction on circuits, after QuAbS (Tentrup) and CQESTO (Janota).
//!
//! Each block has a SAT solver that looks for a move which keeps its player's goal possible. Gates are split
//! by level, so that outer moves reach it only as the values of outer nodes. When it has no move, its core is
//! a clause over outer nodes that its player must satisfy. The opponent's last move is taken out of that clause
//! by keeping just the nodes that justify it, and the player's previous block learns what is left.
//!
//! Every such clause holds in each play that its player wins, provided that the opponent makes the recorded move
//! whenever the clause is false. So the recorded moves, in order, are the winner's strategy.

use hashbrown::HashMap;

use crate::arrange::Arrange;
use crate::circuit::{Circuit, Lit, Prefix, Qbf, Quantifier, Var};
use crate::solve::engine::{Decider, Game, Task, node_levels, same_variables};
use crate::solve::meter::Halting;
use crate::solve::oracle::{Oracle, Reading};

use crate::solve::strategy::{GuardedMove, Owners, Strategy};
use crate::technique::Technique;

pub struct Abstraction {
    circuit: Circuit,
    root: Lit,
    prefix: Prefix,
    /// For each node, the levels of the outermost and the innermost variable under it.
    lowest: Vec<u32>,
    highest: Vec<u32>,
    levels: Vec<Level>,
    values: Vec<bool>,
    /// For each gate of the level being justified, roughly how many outer nodes its value rests on.
    costs: Vec<u32>,
    visited: Vec<u64>,
    round: u64,
    task: Task,
}

#[derive(Default)]
struct Level {
    oracle: Option<Oracle>,
    gates: Vec<Var>,
    wires: usize,
    /// For certificates.
    refutations: Vec<Refutation>,
}

/// A clause that a block's move has refuted, with that move.
struct Refutation {
    clause: Vec<Lit>,
    played: Vec<Lit>,
}

/// The game with each gate's inputs gathered level by level, outermost first.
fn split_by_level(game: &Game) -> (Circuit, Lit) {
    let levels = node_levels(&game.circuit, &game.prefix);
    let (mut circuit, mut images) = same_variables(&game.prefix, game.circuit.len());
    for var in (1..game.circuit.len() as Var).filter(|&var| !game.circuit.is_variable(var)) {
        let mut inputs = game.circuit.inputs(var).to_vec();
        inputs.arrange_by_key(|input| levels[input.index()]);
        let extend =
            |outer: Lit, layer: &[Lit]| circuit.all(layer.iter().map(|input| input.mapped(&images)).chain([outer]));
        images[var as usize] = inputs.chunk_by(|a, b| levels[a.index()] == levels[b.index()]).fold(Lit::TRUE, extend);
    }
    (circuit, game.root.mapped(&images))
}

impl Abstraction {
    pub fn new(qbf: &Qbf, task: &Task) -> Halting<Abstraction> {
        let game = Game::new(qbf);
        let (circuit, root) = split_by_level(&game);
        task.meter.tick(20 * circuit.size())?;
        let (highest, mut lowest) = (node_levels(&circuit, &game.prefix), game.prefix.levels(circuit.len()));
        let mut levels: Vec<Level> = game.prefix.iter().map(|_| Level::default()).collect();
        let used = circuit.reachable([root]);
        for var in (1..circuit.len() as Var).filter(|&var| used[var as usize] && !circuit.is_variable(var)) {
            lowest[var as usize] = circuit.inputs(var).iter().map(|input| lowest[input.index()]).min().unwrap_or(0);
            levels[highest[var as usize] as usize].gates.push(var);
            levels[highest[var as usize] as usize].wires += circuit.inputs(var).len();
        }
        let (nodes, task) = (circuit.len(), task.clone());
        let (values, costs, visited) = (vec![true; nodes], vec![0; nodes], vec![0; nodes]);
        Ok(Abstraction {
            circuit,
            root,
            prefix: game.prefix,
            lowest,
            highest,
            levels,
            values,
            costs,
            visited,
            round: 0,
            task,
        })
    }

    fn goal(&self, player: Quantifier) -> Lit {
        self.root.signed(player.is_exists())
    }

    /// Adds a clause to a block's solver, which starts with its player's goal.
    fn require(&mut self, level: usize, clause: &[Lit]) {
        let looks_ahead = self.levels.len() * self.circuit.size() <= self.task.meter.tuning().largest_lookahead;
        if !looks_ahead {
            Technique::IgnoredInnerBlocks.note();
        }
        let read = |var: Var| match level as u32 {
            level if self.highest[var as usize] < level => Reading::Given,
            level if self.lowest[var as usize] > level && !looks_ahead => Reading::Ignored,
            _ => Reading::Own,
        };
        let goal = self.goal(self.prefix[level].quantifier);
        let oracle = self.levels[level].oracle.get_or_insert_with(|| {
            let mut oracle = Oracle::new(self.task.backend.after(level, &self.task.meter), &self.task.meter);
            oracle.add_clause(&self.circuit, &[goal], &read);
            oracle
        });
        oracle.add_clause(&self.circuit, clause, &read);
    }

    /// Makes the block's move, or gives the clause over outer nodes that its player has failed.
    fn play(&mut self, level: usize, assumptions: &[Lit]) -> Halting<Option<Vec<Lit>>> {
        if self.levels[level].oracle.is_none() {
            self.require(level, &[Lit::TRUE]);
            self.task.meter.tick(30 * self.levels[level].oracle.as_ref().map_or(0, |oracle| oracle.size))?;
        }
        let Level { oracle: Some(oracle), gates, wires, .. } = &mut self.levels[level] else {
            unreachable!("it was just made")
        };
        if !oracle.solve(&self.values, assumptions)? {
            return Ok(Some(oracle.core(&self.values)));
        }
        for &var in &self.prefix[level].vars {
            self.values[var as usize] = oracle.value(var);
        }
        for &gate in gates.iter() {
            self.values[gate as usize] = self.circuit.inputs(gate).iter().all(|input| input.holds(&self.values));
        }
        self.task.meter.tick(*wires + 3 * self.prefix[level].vars.len())?;
        Ok(None)
    }

    /// Outer literals, all false, which together with this block's move make the clause false.
    fn justify(&mut self, mut pending: Vec<Lit>, level: usize) -> Vec<Lit> {
        let cost =
            |this: &Self, lit: Lit| if this.highest[lit.index()] < level as u32 { 1 } else { this.costs[lit.index()] };
        for &gate in &self.levels[level].gates {
            let inputs = self.circuit.inputs(gate).iter().copied();
            self.costs[gate as usize] = match self.values[gate as usize] {
                true => inputs.fold(0, |sum: u32, input| sum.saturating_add(cost(self, input))),
                false => {
                    inputs.filter(|input| !input.holds(&self.values)).map(|input| cost(self, input)).min().unwrap_or(0)
                }
            };
        }
        self.round += 1;
        let mut outer = Vec::new();
        while let Some(lit) = pending.pop() {
            if lit.is_constant() || std::mem::replace(&mut self.visited[lit.index()], self.round) == self.round {
                continue;
            }
            let inputs = self.circuit.inputs(lit.var()).iter().copied();
            if self.highest[lit.index()] < level as u32 {
                outer.push(lit);
            } else if !lit.is_positive() {
                pending.extend(inputs.filter(|&input| cost(self, input) > 0).map(|input| !input));
            } else {
                let extra_cost =
                    |input: &Lit| if self.visited[input.index()] == self.round { 0 } else { cost(self, *input) };
                pending.extend(inputs.filter(|input| !input.holds(&self.values)).min_by_key(extra_cost));
            }
        }
        outer
    }

    fn current_move(&self, level: usize) -> Vec<Lit> {
        self.prefix[level].vars.iter().map(|&var| Lit::new(var, self.values[var as usize])).collect()
    }

    /// Takes the loser's false clause outward from block `below`. Gives the block that learns it, if any can.
    fn blame(&mut self, loser: Quantifier, mut clause: Vec<Lit>, below: usize) -> Option<usize> {
        let mut level = below;
        loop {
            clause.retain(|lit| !lit.is_constant());
            level = clause
                .iter()
                .map(|lit| self.highest[lit.index()] as usize)
                .max()
                .filter(|&innermost| innermost < level)?;
            if self.prefix[level].quantifier == loser {
                self.require(level, &clause);
                return Some(level);
            }
            clause = self.justify(clause, level);
            if self.task.certifies {
                let played = self.current_move(level).iter().map(|lit| Lit::constant(lit.is_positive())).collect();
                self.levels[level].refutations.push(Refutation { clause: clause.clone(), played });
            }
        }
    }

    fn strategy(&self, winner: Quantifier) -> Strategy {
        if !self.task.certifies {
            let leads = self.prefix.first().is_some_and(|block| block.quantifier == winner);
            return Strategy::first_move(winner, if leads { self.current_move(0) } else { Vec::new() });
        }
        let (mut strategy, owners, mut images) = (Strategy::whole(winner), Owners::new(&self.prefix), HashMap::new());
        for (block, level) in self.prefix.iter().zip(&self.levels).filter(|(block, _)| block.quantifier == winner) {
            strategy.follow(
                &self.circuit,
                level.refutations.iter().flat_map(|refutation| &refutation.clause).copied(),
                &owners,
                &mut images,
            );
            let mut is_false = |clause: &[Lit]| {
                strategy.circuit.all(clause.iter().map(|lit| images[&lit.var()].signed(!lit.is_positive())))
            };
            let guarded = |Refutation { clause, played }: &Refutation| GuardedMove {
                condition: is_false(clause),
                values: played.clone(),
            };
            let moves: Vec<GuardedMove> = level.refutations.iter().map(guarded).collect();
            strategy.set_decision_list(&block.vars, &moves);
        }
        strategy
    }
}

impl Decider for Abstraction {
    fn add_clause(&mut self, clause: &[Lit]) {
        if self.prefix.leading(Quantifier::Exists).is_empty() {
            self.root = Lit::FALSE
        } else {
            self.require(0, clause)
        }
    }

    fn solve(&mut self, assumptions: &[Lit]) -> Halting<Strategy> {
        if self.root == Lit::FALSE {
            return Ok(Strategy { is_whole: self.task.certifies, ..Strategy::whole(Quantifier::Forall) });
        }
        let mut level = 0;
        loop {
            let (loser, clause) = match self.prefix.get(level).map(|block| block.quantifier) {
                None => {
                    let loser = Quantifier::winner(!self.root.holds(&self.values));
                    (loser, vec![self.goal(loser)])
                }
                Some(player) => match self.play(level, if level == 0 { assumptions } else { &[] })? {
                    Some(core) => (player, core),
                    None => {
                        level += 1;
                        continue;
                    }
                },
            };
            let Some(learner) = self.blame(loser, clause, level) else { return Ok(self.strategy(loser.opposite())) };
            level = learner;
            self.task.meter.tick(self.levels.get(level + 1).map_or(0, |next| next.wires))?;
            if self.round.is_multiple_of(256) {
                let recorded = |level: &Level| {
                    level.refutations.len()
                        * level.refutations.last().map_or(0, |last| 4 * (last.clause.len() + last.played.len()) + 64)
                };
                self.task.meter.require_memory(
                    self.levels
                        .iter()
                        .map(|level| level.oracle.as_ref().map_or(0, Oracle::bytes) + recorded(level))
                        .sum(),
                )?;
            }
        }
    }
}

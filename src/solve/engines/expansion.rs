//! Recursive counterexample-guided expansion, after RAReQS (Janota et al.), with learnt strategies after QFUN (Janota).
//!
//! A player must win several subgames at once. It proposes a move by SAT. When the opponent has an answer in
//! some subgame, that answer is put into a fresh copy of the subgame, which the player must then win as well.
//! Any function of the outer variables may stand for the answer, since the opponent is free to play it.

use hashbrown::HashMap;

use super::decision_tree::{Sample, learn};
use crate::circuit::{Circuit, Lit, Prefix, Qbf, Quantifier, Var};
use crate::solve::engine::{Decider, Game, Task, conjuncts};
use crate::solve::meter::{Halt, Halting};
use crate::solve::oracle::{Oracle, Reading};

use crate::solve::strategy::{GuardedMove, Owners, Strategy};
use crate::source::deeper;
use crate::technique::Technique;

/// A node with its place in the table of gates, its value, chooser and image, and the slack of those lists.
const BYTES_PER_NODE: usize = 64;
const BYTES_PER_WIRE: usize = 8;

pub struct Expansion {
    board: Board,
    prefix: Prefix,
    first: Player,
}

/// What all players share.
struct Board {
    circuit: Circuit,
    values: Vec<bool>,
    /// For each variable, the number of the player who chooses it.
    chooser: Vec<u32>,
    players: u32,
    images: Vec<Lit>,
    /// The literals that all solvers have got.
    encoded: usize,
    /// The memory of all players, with their solvers and subgames.
    bytes: usize,
    task: Task,
}

struct Player {
    number: u32,
    oracle: Oracle,
    own: Vec<Var>,
    /// Those with the fewest blocks come first, since they are the cheapest to lose.
    subgames: Vec<Subgame>,
}

struct Subgame {
    /// The opponent's block comes first.
    blocks: Vec<Vec<Var>>,
    goal: Lit,
    /// The gates of the goal that depend on the blocks, in order, and the variables outside them that it reads.
    gates: Vec<Var>,
    features: Vec<Var>,
    opponent: Option<Box<Player>>,
    /// For each of the opponent's variables, an outer one that it is compared with; empty if few have one.
    mirrors: Vec<Option<Var>>,
    samples: Vec<Sample>,
    learnt: Vec<Lit>,
    /// For certificates: each answer, to be played where its copy of the goal fails.
    answers: Vec<GuardedMove>,
}

/// A subgame after one answer.
struct Instance {
    blocks: Vec<Vec<Var>>,
    goal: Lit,
}

impl Board {
    fn variable(&mut self) -> Var {
        let var = self.circuit.variable(0).var();
        self.values.resize(self.circuit.len(), false);
        self.chooser.resize(self.circuit.len(), 0);
        var
    }

    /// A player who moves in `blocks[0]` and wants `goal`.
    fn player(&mut self, blocks: &[Vec<Var>], goal: Lit) -> Halting<Player> {
        let oracle = Oracle::new(self.task.backend.after(self.players as usize, &self.task.meter), &self.task.meter);
        self.players += 1;
        self.bytes += oracle.bytes();
        let mut player = Player { number: self.players, oracle, own: Vec::new(), subgames: Vec::new() };
        self.extend(&mut player, blocks, goal);
        self.check_memory()?;
        self.task.meter.tick(20_000).map(|()| player)
    }

    fn check_memory(&self) -> Halting<()> {
        let circuit = BYTES_PER_NODE * self.circuit.len() + BYTES_PER_WIRE * self.circuit.size();
        self.task.meter.require_memory(circuit + self.bytes)
    }

    fn require(&mut self, player: &mut Player, clause: &[Lit]) {
        let read = |var: Var| {
            if self.circuit.is_variable(var) && self.chooser[var as usize] != player.number {
                Reading::Given
            } else {
                Reading::Own
            }
        };
        let (size, bytes) = (player.oracle.size, player.oracle.bytes());
        player.oracle.add_clause(&self.circuit, clause, &read);
        self.encoded += player.oracle.size - size;
        self.bytes += player.oracle.bytes() - bytes;
    }

    /// Gives the player `blocks[0]` to choose, and `goal` to reach against the rest of `blocks`.
    fn extend(&mut self, player: &mut Player, blocks: &[Vec<Var>], goal: Lit) {
        for &var in blocks.first().into_iter().flatten() {
            self.chooser[var as usize] = player.number;
            player.own.push(var);
        }
        if blocks.len() <= 1 {
            return self.require(player, &[goal]);
        }
        let mut inner: hashbrown::HashSet<Var> = blocks[1..].iter().flatten().copied().collect();
        for var in self.circuit.cone([goal], |_| true) {
            if self.circuit.inputs(var).iter().any(|input| inner.contains(&input.var())) {
                inner.insert(var);
            }
        }
        let (mut contested, settled): (Vec<Lit>, Vec<Lit>) =
            conjuncts(&self.circuit, [goal]).into_iter().partition(|lit| inner.contains(&lit.var()));
        for lit in settled {
            self.require(player, &[lit]);
        }
        let goal = self.circuit.and_of(&mut contested);
        if goal.is_constant() {
            return self.require(player, &[goal]);
        }
        inner.insert(goal.var());
        let cone = self.circuit.cone([goal], |_| true);
        let gates: Vec<Var> =
            cone.iter().copied().filter(|var| inner.contains(var) && !self.circuit.is_variable(*var)).collect();
        let features: Vec<Var> =
            cone.iter().copied().filter(|var| !inner.contains(var) && self.circuit.is_variable(*var)).collect();
        let occurring =
            |block: &Vec<Var>| block.iter().copied().filter(|var| cone.binary_search(var).is_ok()).collect();
        let blocks: Vec<Vec<Var>> = blocks[1..].iter().map(occurring).collect();
        let mirrors = find_mirrors(&self.circuit, &gates, &blocks[0], |var| !inner.contains(&var));
        let at = player.subgames.partition_point(|other| other.blocks.len() < blocks.len());
        let learnt = vec![Lit::FALSE; blocks[0].len()];
        let listed = gates.capacity() + features.capacity() + blocks.iter().map(Vec::capacity).sum::<usize>();
        self.bytes += size_of::<Subgame>() + size_of::<Vec<Var>>() * blocks.len() + size_of::<Var>() * listed;
        player.subgames.insert(
            at,
            Subgame {
                blocks,
                goal,
                gates,
                features,
                opponent: None,
                mirrors,
                samples: Vec::new(),
                learnt,
                answers: Vec::new(),
            },
        );
    }

    /// Whether the player wins after the outer moves in `values`. If so, its own move is left there.
    fn wins(&mut self, player: &mut Player, assumptions: &[Lit]) -> Halting<bool> {
        'propose: while player.oracle.solve(&self.values, assumptions)? {
            for &var in &player.own {
                self.values[var as usize] = player.oracle.value(var);
            }
            self.task.meter.tick(3 * player.own.len())?;
            for (at, subgame) in player.subgames.iter_mut().enumerate() {
                let opponent = match &mut subgame.opponent {
                    Some(opponent) => opponent,
                    absent => absent.insert(Box::new(self.player(&subgame.blocks, !subgame.goal)?)),
                };
                if deeper(|| self.wins(opponent, &[]))? {
                    self.refine(player, at)?;
                    continue 'propose;
                }
            }
            return Ok(true);
        }
        Ok(false)
    }

    fn refine(&mut self, player: &mut Player, at: usize) -> Halting<()> {
        let (before, subgame) = (self.encoded, &mut player.subgames[at]);
        let value = |var: &Var| self.values[*var as usize];
        let played: Vec<bool> = subgame.blocks[0].iter().map(value).collect();
        let mut answers = vec![played.iter().map(|&value| Lit::constant(value)).collect::<Vec<Lit>>()];
        if !subgame.mirrors.is_empty() {
            // Copying the outer move wherever the answer did is what refutes a set that is not minimal.
            let copy = |(mirror, &own): (&Option<Var>, &bool)| {
                mirror.filter(|mirror| value(mirror) == own).map_or(Lit::constant(own), Lit::positive)
            };
            answers.push(subgame.mirrors.iter().zip(&played).map(copy).collect());
        }
        subgame.samples.push(Sample { features: subgame.features.iter().map(value).collect(), played });
        let mut work = subgame.features.len();
        if subgame.samples.len() == self.task.meter.tuning().samples_per_lesson {
            Technique::LearntStrategy.note();
            work +=
                learn(&mut self.circuit, &subgame.features, &std::mem::take(&mut subgame.samples), &mut subgame.learnt);
            answers.push(subgame.learnt.clone());
        }
        answers.dedup();
        let copies: Vec<Instance> = answers.into_iter().map(|answer| self.instantiate(subgame, answer)).collect();
        work += 8 * copies.len() * subgame.gates.len();
        for copy in &copies {
            self.extend(player, &copy.blocks, copy.goal);
        }
        self.check_memory()?;
        self.task.meter.tick(work + 10 * (self.encoded - before))
    }

    /// The subgame after `answer`, over fresh copies of the blocks that follow it.
    fn instantiate(&mut self, subgame: &mut Subgame, answer: Vec<Lit>) -> Instance {
        let blocks: Vec<Vec<Var>> =
            subgame.blocks[1..].iter().map(|block| block.iter().map(|_| self.variable()).collect()).collect();
        let originals = || subgame.blocks.iter().flatten().copied();
        self.images.extend((self.images.len() as Var..=subgame.goal.var()).map(Lit::positive));
        for (var, image) in
            originals().zip(answer.iter().copied().chain(blocks.iter().flatten().map(|&copy| Lit::positive(copy))))
        {
            self.images[var as usize] = image;
        }
        let mut inputs = Vec::new();
        for &gate in &subgame.gates {
            inputs.clear();
            inputs.extend(self.circuit.inputs(gate).iter().map(|input| input.mapped(&self.images)));
            self.images[gate as usize] = self.circuit.apply(&self.circuit.function(gate), &mut inputs);
        }
        let goal = subgame.goal.mapped(&self.images);
        for var in originals().chain(subgame.gates.iter().copied()) {
            self.images[var as usize] = Lit::positive(var);
        }
        if self.task.certifies {
            subgame.answers.push(GuardedMove { condition: !goal, values: answer });
        }
        Instance { blocks, goal }
    }
}

/// Pairs each variable of `block` with the one outer variable that shares a two-input gate with it.
fn find_mirrors(circuit: &Circuit, gates: &[Var], block: &[Var], is_outer: impl Fn(Var) -> bool) -> Vec<Option<Var>> {
    let mut partners: HashMap<Var, Option<Var>> = HashMap::new();
    for &gate in gates {
        if let &[a, b] = circuit.inputs(gate) {
            for (own, other) in [(a.var(), b.var()), (b.var(), a.var())]
                .into_iter()
                .filter(|&(_, other)| circuit.is_variable(other) && is_outer(other))
            {
                partners.entry(own).or_insert(Some(other)).take_if(|partner| *partner != other);
            }
        }
    }
    let mirrors: Vec<Option<Var>> = block.iter().map(|var| partners.get(var).copied().flatten()).collect();
    if 2 * mirrors.iter().flatten().count() > block.len() { mirrors } else { Vec::new() }
}

impl Expansion {
    pub fn new(qbf: &Qbf, task: &Task) -> Halting<Expansion> {
        let Game { circuit, root, prefix } = Game::new(qbf);
        let (values, chooser) = (vec![false; circuit.len()], vec![0; circuit.len()]);
        let mut board = Board {
            circuit,
            values,
            chooser,
            players: 0,
            images: Vec::new(),
            encoded: 0,
            bytes: 0,
            task: task.clone(),
        };
        let blocks: Vec<Vec<Var>> = prefix.iter().map(|block| block.vars.clone()).collect();
        let first =
            board.player(&blocks, root.signed(prefix.first().is_none_or(|block| block.quantifier.is_exists())))?;
        Ok(Expansion { board, prefix, first })
    }

    /// Adds the winner's second block, which is the opponent's last word against `loser`. With more blocks
    /// after it, the copies do not tell which answer to play when.
    fn add_answers(&self, loser: &Player, strategy: &mut Strategy) -> Halting<()> {
        let (owners, mut images) = (Owners::new(&self.prefix), HashMap::new());
        let subgame = match loser.subgames.as_slice() {
            [] => return Ok(()),
            [only] if only.blocks.len() == 1 => only,
            _ => return Err(Halt::GaveUp),
        };
        strategy.follow(
            &self.board.circuit,
            subgame.answers.iter().flat_map(|answer| answer.values.iter().chain([&answer.condition])).copied(),
            &owners,
            &mut images,
        );
        let image = |lit: &Lit| images[&lit.var()].signed(lit.is_positive());
        let followed = |answer: &GuardedMove| GuardedMove {
            condition: image(&answer.condition),
            values: answer.values.iter().map(image).collect(),
        };
        let moves: Vec<GuardedMove> = subgame.answers.iter().map(followed).collect();
        strategy.set_decision_list(&subgame.blocks[0], &moves);
        Ok(())
    }
}

impl Decider for Expansion {
    fn add_clause(&mut self, clause: &[Lit]) {
        self.board.require(&mut self.first, clause);
    }

    fn solve(&mut self, assumptions: &[Lit]) -> Halting<Strategy> {
        let certifies = self.board.task.certifies;
        if certifies && self.prefix.len() > 3 {
            return Err(Halt::GaveUp);
        }
        let leader = self.prefix.first().map_or(Quantifier::Exists, |block| block.quantifier);
        let leader_wins = self.board.wins(&mut self.first, assumptions)?;
        let played = if leader_wins { self.prefix.leading(leader) } else { &[] };
        let opening = played.iter().map(|&var| Lit::new(var, self.board.values[var as usize]));
        let mut strategy = Strategy {
            is_whole: certifies,
            ..Strategy::first_move(if leader_wins { leader } else { leader.opposite() }, opening)
        };
        if certifies && !leader_wins {
            self.add_answers(&self.first, &mut strategy)?;
        } else if certifies {
            let opponent = self
                .first
                .subgames
                .iter()
                .find(|subgame| subgame.blocks.len() == 2)
                .and_then(|subgame| subgame.opponent.as_ref());
            if let Some(opponent) = opponent {
                self.add_answers(opponent, &mut strategy)?;
            }
        }
        Ok(strategy)
    }
}

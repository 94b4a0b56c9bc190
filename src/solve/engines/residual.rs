//! Game-tree search for prefixes of small blocks.
//!
//! A position is the circuit that remains after the moves so far, so move orders that lead to the same
//! circuit are searched once. Moves that have won before are tried first. The last few variables are
//! decided by a truth table, and a large last block by SAT.

use hashbrown::{HashMap, HashSet};

use super::residue::{Fingerprint, Residue, Workspace};
use crate::circuit::{Lit, Qbf, Quantifier, Var};
use crate::solve::engine::{Game, Task};
use crate::solve::meter::Halting;
use crate::solve::oracle::{Oracle, Reading};
use crate::solve::sat::Backend;
use crate::solve::strategy::{Owners, Strategy};
use crate::source::deeper;

/// The largest values of the thresholds `widest_move` and `most_table_variables`.
const WIDEST_MOVE: usize = 6;
const TABLE_VARIABLES: usize = 10;
const TABLE_WORDS: usize = 1 << (TABLE_VARIABLES - 6);
const BYTES_PER_POSITION: usize = 48;

/// What is known of a position that has been decided.
#[derive(Clone, Copy)]
struct Outcome {
    truth: bool,
    /// The move by which its mover wins, where the mover has a choice and does win.
    winning_move: u8,
}

struct Search<'t> {
    levels: Vec<u32>,
    owners: Owners,
    known: HashMap<Fingerprint, Outcome>,
    /// For each player, how much work each move has saved by winning.
    history: [[u64; 1 << WIDEST_MOVE]; 2],
    /// The last winning move at each level.
    killers: Vec<u8>,
    workspace: Workspace,
    table: Vec<[u64; TABLE_WORDS]>,
    task: &'t Task,
}

/// How a position goes on.
enum Turn {
    /// Moves that one player or the other has no reason to avoid.
    Forced(Vec<Lit>),
    /// The player chooses the first so many variable nodes.
    Choice(Quantifier, usize),
    /// All that is left is this player's.
    Alone(Quantifier),
}

pub fn decide(qbf: &Qbf, task: &Task) -> Halting<Strategy> {
    let tuning = task.meter.tuning();
    assert!(tuning.widest_move <= WIDEST_MOVE && tuning.most_table_variables <= TABLE_VARIABLES);
    let game = Game::new(qbf);
    let mut workspace = Workspace::default();
    let start = Residue::new(&game.circuit, game.root, &game.prefix, &mut workspace);
    let (levels, owners, killers) =
        (game.prefix.levels(game.circuit.len()), Owners::new(&game.prefix), vec![0; game.prefix.len()]);
    let mut search = Search {
        levels,
        owners,
        known: HashMap::new(),
        history: [[0; 1 << WIDEST_MOVE]; 2],
        killers,
        workspace,
        table: Vec::new(),
        task,
    };
    let winner = Quantifier::winner(search.truth(&start)?);
    search.strategy(start, winner)
}

fn spell(code: u8, width: usize) -> smallvec::SmallVec<[Lit; WIDEST_MOVE]> {
    (0..width).map(|bit| Lit::new(bit as Var + 1, code >> bit & 1 == 1)).collect()
}

impl Search<'_> {
    fn owner(&self, position: &Residue, node: usize) -> Quantifier {
        self.owners.of(position.vars[node])
    }

    fn level(&self, position: &Residue, node: usize) -> u32 {
        self.levels[position.vars[node] as usize]
    }

    fn turn(&self, position: &Residue) -> Turn {
        let (count, player) = (position.vars.len() - 1, self.owner(position, 1));
        let is_pure = |node: &usize| position.polarity[*node] != 3;
        let best = |node: usize| {
            Lit::new(node as Var, (position.polarity[node] == 1) == self.owner(position, node).is_exists())
        };
        let mut forced: Vec<Lit> = (1..=count).filter(is_pure).map(best).collect();
        // A variable that is an input of the root decides the game if it takes the wrong value.
        let needs_it = Quantifier::winner(position.root.is_positive());
        let units = position
            .inputs_of(position.root.var())
            .iter()
            .filter(|input| input.index() <= count && !is_pure(&input.index()));
        forced.extend(units.map(|unit| unit.signed(self.owner(position, unit.index()) == needs_it)));
        forced.sort_by_key(|lit| lit.var());
        forced.dedup_by_key(|lit| lit.var());
        if !forced.is_empty() {
            return Turn::Forced(forced);
        }
        let widest = self.task.meter.tuning().widest_move;
        if count > widest && (1..=count).all(|node| self.owner(position, node) == player) {
            return Turn::Alone(player);
        }
        Turn::Choice(
            player,
            (1..=count.min(widest)).take_while(|&node| self.level(position, node) == self.level(position, 1)).count(),
        )
    }

    fn after(&mut self, position: &Residue, moves: &[Lit]) -> Halting<Residue> {
        self.task.meter.tick(position.size() / 3 + 20)?;
        Ok(position.cofactor(moves, &mut self.workspace))
    }

    fn truth(&mut self, position: &Residue) -> Halting<bool> {
        if position.root.is_constant() {
            return Ok(position.root == Lit::TRUE);
        }
        if position.vars.len() <= self.task.meter.tuning().most_table_variables + 1 {
            self.task.meter.tick(position.size() / 3)?;
            return Ok(self.truth_by_table(position));
        }
        if let Some(known) = self.known.get(&position.fingerprint) {
            return Ok(known.truth);
        }
        let outcome = deeper(|| self.decide_position(position))?;
        if self.task.meter.require_memory(2 * BYTES_PER_POSITION * self.known.len()).is_err() {
            self.known.clear();
        }
        self.known.insert(position.fingerprint, outcome);
        Ok(outcome.truth)
    }

    fn decide_position(&mut self, position: &Residue) -> Halting<Outcome> {
        let truth = match self.turn(position) {
            Turn::Forced(moves) => {
                let next = self.after(position, &moves)?;
                self.truth(&next)?
            }
            Turn::Alone(player) => self.play_alone(position, player)?.is_some() == player.is_exists(),
            Turn::Choice(player, width) => match self.winning_move(position, player, width)? {
                Some(winning_move) => return Ok(Outcome { truth: player.is_exists(), winning_move }),
                None => !player.is_exists(),
            },
        };
        Ok(Outcome { truth, winning_move: 0 })
    }

    fn winning_move(&mut self, position: &Residue, player: Quantifier, width: usize) -> Halting<Option<u8>> {
        let (side, level) = (usize::from(player.is_exists()), self.level(position, 1) as usize);
        let mut codes: smallvec::SmallVec<[u8; 1 << WIDEST_MOVE]> = (0..1 << width).collect();
        codes.sort_by_key(|&code| (code != self.killers[level], std::cmp::Reverse(self.history[side][code as usize])));
        for code in codes {
            let next = self.after(position, &spell(code, width))?;
            if self.truth(&next)? == player.is_exists() {
                self.history[side][code as usize] += position.vars.len().pow(2) as u64;
                self.killers[level] = code;
                return Ok(Some(code));
            }
        }
        Ok(None)
    }

    fn play_alone(&mut self, position: &Residue, player: Quantifier) -> Halting<Option<Vec<Lit>>> {
        let ((circuit, root), mut oracle) = (position.to_circuit(), Oracle::new(Backend::Batsat, &self.task.meter));
        oracle.add_clause(&circuit, &[root.signed(player.is_exists())], &|_| Reading::Own);
        self.task.meter.tick(1000 + 10 * oracle.size)?;
        Ok(oracle
            .solve(&[], &[])?
            .then(|| (1..position.vars.len() as Var).map(|node| Lit::new(node, oracle.value(node))).collect()))
    }

    /// Variable node `n` is bit `n - 1` of a row's number, and the innermost is folded away first.
    fn truth_by_table(&mut self, position: &Residue) -> bool {
        const WITHIN_WORD: [u64; 6] = [
            0xaaaa_aaaa_aaaa_aaaa,
            0xcccc_cccc_cccc_cccc,
            0xf0f0_f0f0_f0f0_f0f0,
            0xff00_ff00_ff00_ff00,
            0xffff_0000_ffff_0000,
            0xffff_ffff_0000_0000,
        ];
        let column = |node: usize| {
            std::array::from_fn(|word| {
                WITHIN_WORD.get(node - 1).copied().unwrap_or_else(|| 0u64.wrapping_sub(word as u64 >> (node - 7) & 1))
            })
        };
        let mut rows = position.simulate(column, &mut self.table);
        for node in (1..position.vars.len()).rev() {
            let fold =
                |low: u64, high: u64| if self.owner(position, node).is_exists() { low | high } else { low & high };
            match node.checked_sub(7) {
                Some(bit) => (0..1 << bit).for_each(|word| rows[word] = fold(rows[word], rows[word + (1 << bit)])),
                None => rows[0] = fold(rows[0], rows[0] >> (1 << (node - 1))),
            }
        }
        rows[0] & 1 == 1
    }

    /// The ways on from a position that `winner` wins: its own move, or each of the loser's.
    fn lines(&mut self, position: &Residue, winner: Quantifier) -> Halting<Ways> {
        let own = |moves: Option<Vec<Lit>>| Ways { moves: Vec::from_iter(moves), is_losers_choice: false };
        Ok(match self.turn(position) {
            Turn::Forced(moves) => own(Some(moves)),
            Turn::Alone(player) if player == winner => own(self.play_alone(position, player)?),
            Turn::Alone(_) => own(None),
            Turn::Choice(player, width) if player == winner => {
                let code = match self.known.get(&position.fingerprint) {
                    Some(known) => Some(known.winning_move),
                    None => self.winning_move(position, player, width)?,
                };
                own(code.map(|code| spell(code, width).to_vec()))
            }
            Turn::Choice(_, width) if (1..position.vars.len()).all(|node| self.owner(position, node) != winner) => {
                Ways { moves: Vec::new(), is_losers_choice: width > 0 }
            }
            Turn::Choice(_, width) => Ways {
                moves: (0..1 << width).map(|code| spell(code, width).to_vec()).collect(),
                is_losers_choice: true,
            },
        })
    }

    /// Lists the positions that can come up under the winner's moves, each after all that it leads to.
    fn explore(
        &mut self,
        position: &Residue,
        winner: Quantifier,
        seen: &mut HashSet<Fingerprint>,
        steps: &mut Vec<Step>,
    ) -> Halting<()> {
        let is_past_first_move = |search: &Self| {
            !search.task.certifies && (search.level(position, 1) > 0 || search.owner(position, 1) != winner)
        };
        if position.root.is_constant() || is_past_first_move(self) || !seen.insert(position.fingerprint) {
            return Ok(());
        }
        let Ways { moves: lines, is_losers_choice } = self.lines(position, winner)?;
        let mut step = Step { from: position.fingerprint, is_losers_choice, lines: Vec::new() };
        for moves in lines {
            let next = self.after(position, &moves)?;
            deeper(|| self.explore(&next, winner, seen, steps))?;
            let moves = moves.iter().map(|lit| Lit::new(position.vars[lit.index()], lit.is_positive())).collect();
            step.lines.push(Line { moves, to: next.fingerprint });
        }
        steps.push(step);
        self.task.meter.require_memory(2000 * steps.len())
    }

    /// Each of the winner's variables is true in the positions where its move makes it so.
    fn strategy(&mut self, start: Residue, winner: Quantifier) -> Halting<Strategy> {
        let (mut strategy, mut steps) =
            (Strategy { is_whole: self.task.certifies, ..Strategy::whole(winner) }, Vec::new());
        self.explore(&start, winner, &mut HashSet::new(), &mut steps)?;
        let mut arrivals: HashMap<Fingerprint, Vec<Lit>> = HashMap::from([(start.fingerprint, vec![Lit::TRUE])]);
        let mut true_when: std::collections::BTreeMap<Var, Vec<Lit>> = std::collections::BTreeMap::new();
        for step in steps.into_iter().rev() {
            let is_here = strategy.circuit.any(arrivals.remove(&step.from).unwrap_or_default());
            for Line { moves, to } in step.lines {
                let asked: &[Lit] = if step.is_losers_choice { &moves } else { &[] };
                let chosen: Vec<Lit> = asked.iter().map(|&lit| strategy.value(lit, &self.owners)).collect();
                let chosen = strategy.circuit.all(chosen);
                arrivals.entry(to).or_default().push(strategy.circuit.and(is_here, chosen));
                for lit in moves.iter().filter(|lit| lit.is_positive() && self.owners.of(lit.var()) == winner) {
                    true_when.entry(lit.var()).or_default().push(is_here);
                }
            }
        }
        strategy.functions = true_when.into_iter().map(|(var, ways)| (var, strategy.circuit.any(ways))).collect();
        Ok(strategy)
    }
}

/// A position of the strategy, and each move from it with where that leads.
struct Step {
    from: Fingerprint,
    is_losers_choice: bool,
    lines: Vec<Line>,
}

struct Line {
    moves: Vec<Lit>,
    to: Fingerprint,
}

/// The moves from a position that a strategy has to follow.
struct Ways {
    moves: Vec<Vec<Lit>>,
    is_losers_choice: bool,
}

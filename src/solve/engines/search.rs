//! Q-DPLL with watched literals, pure literals, backjumping and learning, after QuBE and DepQBF.
//!
//! Cubes are kept negated, as clauses that the universal player must satisfy, so one routine serves both. Each
//! player has its own copy of the gates, which gives the universal player initial cubes without searching for
//! models (dual propagation, Goultiaeva and Bacchus). Learning is long-distance Q-resolution.

use super::search_order::DecisionOrder;
use crate::circuit::{Lit, Qbf, Quantifier, Var};
use crate::solve::engine::{Game, Task, conjuncts, node_levels};
use crate::solve::meter::Halting;
use crate::solve::strategy::Strategy;
use crate::technique::Technique;

const NO_REASON: u32 = u32::MAX;

/// A clause that `player` must satisfy. It has been falsified when none of that player's literals is left.
struct Constraint {
    lits: Vec<Lit>,
    player: Quantifier,
    /// Two of the player's literals, or one of them and a literal of the opponent's that comes before it.
    watched: [Lit; 2],
    /// When it was last used in learning; absent for a part of the formula.
    last_used: Option<u64>,
}

enum Status {
    Satisfied(Lit),
    Open([Lit; 2]),
    Unit(Lit),
    Falsified,
}

struct Search {
    /// Even levels are existential.
    levels: Vec<u32>,
    constraints: Vec<Constraint>,
    /// By literal: the constraints that watch it, each with a literal whose truth makes a visit needless.
    watches: Vec<Vec<Watch>>,
    /// By literal: the existential player's clauses of the formula that have it.
    occurrences: Vec<Vec<u32>>,
    is_true: Vec<bool>,
    saved: Vec<bool>,
    reasons: Vec<u32>,
    depths: Vec<u32>,
    /// Variables that follow from unit clauses alone, and so need not stay in what is learnt.
    is_fact: Vec<bool>,
    trail: Vec<Lit>,
    decisions: Vec<usize>,
    propagated: usize,
    order: DecisionOrder,
    in_lesson: Vec<bool>,
    conflicts: u64,
    learnt: usize,
    work: usize,
}

pub fn decide(qbf: &Qbf, task: &Task) -> Halting<Strategy> {
    let game = Game::new(qbf);
    let (mut search, mut falsified) = Search::new(&game);
    let tuning = task.meter.tuning();
    let (mut next_restart, mut most_learnt) = (tuning.conflicts_per_restart, tuning.first_most_learnt);
    loop {
        task.meter.tick(std::mem::take(&mut search.work) + 10)?;
        let Some(conflict) = falsified.take().or_else(|| search.propagate()) else {
            if search.conflicts >= next_restart {
                next_restart = search.conflicts + tuning.conflicts_per_restart + search.conflicts.isqrt();
                search.backtrack(0);
            }
            if search.learnt > most_learnt {
                Technique::ForgottenConstraints.note();
                most_learnt += tuning.more_learnt;
                search.forget();
                task.meter
                    .require_memory(search.constraints.iter().map(|constraint| 4 * constraint.lits.len() + 80).sum())?;
            }
            search.decide();
            continue;
        };
        let loser = search.constraints[conflict as usize].player;
        if let Err(last) = search.learn(conflict) {
            let opening = game.prefix.leading(loser.opposite());
            let opening: hashbrown::HashSet<Var> = opening.iter().copied().collect();
            return Ok(Strategy::first_move(
                loser.opposite(),
                last.into_iter().filter(|lit| opening.contains(&lit.var())).map(|lit| !lit),
            ));
        }
    }
}

impl Search {
    /// Also gives a constraint that is falsified from the start, if there is one.
    fn new(game: &Game) -> (Search, Option<u32>) {
        let (circuit, nodes) = (&game.circuit, game.circuit.len());
        let shift = u32::from(game.prefix.first().is_some_and(|block| !block.quantifier.is_exists()));
        let inner: Vec<u32> = node_levels(circuit, &game.prefix).iter().map(|level| level + shift).collect();
        // A gate's own id is the existential player's copy, and that id plus `nodes` the universal player's.
        let own_level = |var: usize| {
            if var < nodes && circuit.is_variable(var as Var) {
                inner[var]
            } else {
                inner[var % nodes] + u32::from(inner[var % nodes] % 2 != (var / nodes) as u32)
            }
        };
        let levels: Vec<u32> = (0..2 * nodes).map(own_level).collect();
        let mut search = Search {
            order: DecisionOrder::new(levels.clone()),
            levels,
            constraints: Vec::new(),
            watches: vec![Vec::new(); 4 * nodes],
            occurrences: vec![Vec::new(); 4 * nodes],
            is_true: vec![false; 4 * nodes],
            saved: vec![false; 2 * nodes],
            reasons: vec![NO_REASON; 2 * nodes],
            depths: vec![0; 2 * nodes],
            is_fact: vec![false; 2 * nodes],
            trail: Vec::new(),
            decisions: Vec::new(),
            propagated: 0,
            in_lesson: vec![false; 4 * nodes],
            conflicts: 0,
            learnt: 0,
            work: 20 * circuit.size(),
        };
        for player in [Quantifier::Exists, Quantifier::Forall] {
            let copy = |lit: Lit| {
                if player.is_exists() || circuit.is_variable(lit.var()) {
                    lit
                } else {
                    Lit::new(lit.var() + nodes as Var, lit.is_positive())
                }
            };
            let as_clause = |lit: Lit| {
                if lit.is_positive() || circuit.is_variable(lit.var()) {
                    vec![lit]
                } else {
                    circuit.inputs(lit.var()).iter().map(|&input| !input).collect()
                }
            };
            let mut clauses: Vec<Vec<Lit>> =
                conjuncts(circuit, [game.root.signed(player.is_exists())]).into_iter().map(as_clause).collect();
            for var in circuit.cone(clauses.iter().flatten().copied(), |var| !circuit.is_variable(var)) {
                clauses.extend(circuit.inputs(var).iter().map(|&input| vec![!Lit::positive(var), input]));
                clauses.push(circuit.inputs(var).iter().map(|&input| !input).chain([Lit::positive(var)]).collect());
            }
            for clause in clauses {
                let lits: Vec<Lit> = clause.into_iter().map(copy).collect();
                if player.is_exists() {
                    for lit in &lits {
                        search.occurrences[lit.code()].push(search.constraints.len() as u32);
                    }
                }
                search.constraints.push(Constraint { lits, player, watched: [Lit::FALSE; 2], last_used: None });
            }
        }
        for var in game.prefix.vars().filter(|&var| {
            !search.occurrences[Lit::positive(var).code()].is_empty()
                || !search.occurrences[(!Lit::positive(var)).code()].is_empty()
        }) {
            search.order.offer(var);
        }
        let statuses: Vec<Status> = search.constraints.iter().map(|constraint| search.status(constraint)).collect();
        let mut falsified = None;
        for (number, status) in (0..).zip(statuses) {
            match status {
                Status::Open(pair) => search.watch(number, pair),
                Status::Unit(lit) if search.is_free(lit) => search.assign(lit, number),
                Status::Unit(lit) if search.is_true[lit.code()] => {}
                _ => falsified = Some(number),
            }
        }
        (search, falsified)
    }

    #[inline]
    fn owner(&self, lit: Lit) -> Quantifier {
        Quantifier::winner(self.levels[lit.index()].is_multiple_of(2))
    }

    #[inline]
    fn is_free(&self, lit: Lit) -> bool {
        !self.is_true[lit.code()] && !self.is_true[(!lit).code()]
    }

    fn status(&self, constraint: &Constraint) -> Status {
        let (mut own, mut outermost): (Option<Lit>, Option<Lit>) = (None, None);
        for &lit in constraint.lits.iter().filter(|lit| !self.is_true[(!**lit).code()]) {
            if self.is_true[lit.code()] {
                return Status::Satisfied(lit);
            } else if self.owner(lit) != constraint.player {
                outermost =
                    outermost.filter(|other| self.levels[other.index()] <= self.levels[lit.index()]).or(Some(lit));
            } else if let Some(first) = own.replace(lit) {
                return Status::Open([first, lit]);
            }
        }
        match (own, outermost) {
            (None, _) => Status::Falsified,
            (Some(own), Some(other)) if self.levels[other.index()] < self.levels[own.index()] => {
                Status::Open([own, other])
            }
            (Some(own), _) => Status::Unit(own),
        }
    }

    /// Entries for literals that are no longer watched are dropped when they are next met.
    fn watch(&mut self, number: u32, pair: [Lit; 2]) {
        let old = std::mem::replace(&mut self.constraints[number as usize].watched, pair);
        for (lit, other) in [(pair[0], pair[1]), (pair[1], pair[0])].into_iter().filter(|(lit, _)| !old.contains(lit)) {
            self.watches[lit.code()].push(Watch { number, blocker: other });
        }
    }

    fn assign(&mut self, lit: Lit, reason: u32) {
        self.is_true[lit.code()] = true;
        (self.reasons[lit.index()], self.depths[lit.index()]) = (reason, self.decisions.len() as u32);
        if self.decisions.is_empty() {
            self.is_fact[lit.index()] = self.constraints[reason as usize]
                .lits
                .iter()
                .all(|&other| other == lit || (self.is_fact[other.index()] && self.owner(other) == self.owner(lit)));
        }
        self.trail.push(lit);
    }

    /// Gives a falsified constraint, if one comes up.
    fn propagate(&mut self) -> Option<u32> {
        while let Some(falsified) = self.trail.get(self.propagated).map(|&lit| !lit) {
            self.propagated += 1;
            let mut watchers = std::mem::take(&mut self.watches[falsified.code()]);
            let mut conflict = None;
            self.work += 2 + watchers.len() / 2;
            watchers.retain_mut(|Watch { number, blocker }| {
                if conflict.is_some() || self.is_true[blocker.code()] {
                    return true;
                }
                let constraint = &self.constraints[*number as usize];
                if !constraint.watched.contains(&falsified) {
                    return false;
                }
                self.work += 2 + constraint.lits.len() / 8;
                match self.status(constraint) {
                    Status::Satisfied(lit) => *blocker = lit,
                    Status::Unit(lit) => self.assign(lit, *number),
                    Status::Falsified => conflict = Some(*number),
                    Status::Open(pair) => {
                        self.watch(*number, pair);
                        return false;
                    }
                }
                true
            });
            self.watches[falsified.code()] = watchers;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Opens the outermost variable. If it is pure in the clauses that are still open, that settles its value.
    fn decide(&mut self) {
        let free = std::iter::from_fn(|| self.order.next())
            .find(|&var| !self.is_true[2 * var as usize] && !self.is_true[2 * var as usize + 1]);
        let lit = Lit::positive(free.expect("once every input has a value, one player's goal is false"));
        let is_open =
            |number: &u32| !self.constraints[*number as usize].lits.iter().any(|lit| self.is_true[lit.code()]);
        let is_needed = |lit: Lit| self.occurrences[lit.code()].iter().any(is_open);
        let value = match (is_needed(lit), is_needed(!lit)) {
            (positive, negative) if positive != negative => positive == self.owner(lit).is_exists(),
            _ => self.saved[lit.index()],
        };
        self.work += 10;
        self.decisions.push(self.trail.len());
        self.assign(lit.signed(value), NO_REASON);
    }

    fn backtrack(&mut self, depth: usize) {
        let Some(&length) = self.decisions.get(depth) else { return };
        self.work += 2 * (self.trail.len() - length);
        for lit in self.trail.drain(length..) {
            (self.is_true[lit.code()], self.saved[lit.index()]) = (false, lit.is_positive());
            self.order.offer(lit.var());
        }
        self.decisions.truncate(depth);
        self.propagated = length;
    }

    /// Resolves back along the trail until the constraint is unit after a backjump, and asserts it. If none of
    /// its player's literals is left, that player has lost, and the opponent's literals are given instead.
    fn learn(&mut self, conflict: u32) -> Result<(), Vec<Lit>> {
        let player = self.constraints[conflict as usize].player;
        self.conflicts += 1;
        let (mut own, mut others): (Vec<Lit>, Vec<Lit>) = (Vec::new(), Vec::new());
        let mut own_at_depth = vec![0u32; self.decisions.len() + 1];
        let (mut reason, mut position, mut pivot) = (conflict, self.trail.len(), Lit::TRUE);
        loop {
            let constraint = &mut self.constraints[reason as usize];
            constraint.last_used = constraint.last_used.map(|_| self.conflicts);
            self.work += constraint.lits.len() + 4;
            for &lit in &self.constraints[reason as usize].lits {
                let is_own = self.owner(lit) == player;
                if lit != pivot
                    && !(is_own && self.is_fact[lit.index()])
                    && !std::mem::replace(&mut self.in_lesson[lit.code()], true)
                {
                    self.order.bump(lit.var());
                    own_at_depth[self.depths[lit.index()] as usize * usize::from(is_own)] += u32::from(is_own);
                    if is_own { own.push(lit) } else { others.push(lit) }
                }
            }
            let is_pivot = |lit: &Lit| self.in_lesson[(!*lit).code()] && self.owner(*lit) == player;
            position = self.trail[..position].iter().rposition(is_pivot).ok_or_else(|| others.clone())?;
            pivot = self.trail[position];
            let depth = self.depths[pivot.index()];
            let is_settled = |lit: &Lit| {
                self.levels[lit.index()] > self.levels[pivot.index()]
                    || (self.is_true[(!*lit).code()] && self.depths[lit.index()] < depth)
            };
            if depth > 0 && own_at_depth[depth as usize] == 1 && others.iter().all(is_settled) {
                break;
            }
            self.in_lesson[(!pivot).code()] = false;
            own_at_depth[depth as usize] -= 1;
            reason = self.reasons[pivot.index()];
        }
        own.retain(|lit| std::mem::take(&mut self.in_lesson[lit.code()]));
        for lit in &others {
            self.in_lesson[lit.code()] = false;
        }
        let innermost = own.iter().map(|lit| self.levels[lit.index()]).max().unwrap_or(0);
        let lits: Vec<Lit> =
            own.into_iter().chain(others.into_iter().filter(|lit| self.levels[lit.index()] < innermost)).collect();
        let blocks_it = |lit: &&Lit| {
            **lit != !pivot && (self.owner(**lit) == player || self.levels[lit.index()] < self.levels[pivot.index()])
        };
        let last_to_fall = lits.iter().filter(blocks_it).copied().max_by_key(|lit| self.depths[lit.index()]);
        self.backtrack(last_to_fall.map_or(0, |lit| self.depths[lit.index()] as usize));
        let number = self.constraints.len() as u32;
        self.constraints.push(Constraint { lits, player, watched: [Lit::FALSE; 2], last_used: Some(self.conflicts) });
        if let Some(other) = last_to_fall {
            self.watch(number, [!pivot, other]);
        }
        self.assign(!pivot, number);
        self.learnt += 1;
        self.order.decay();
        Ok(())
    }

    /// Drops the half of what was learnt that has gone unused the longest.
    fn forget(&mut self) {
        self.backtrack(0);
        let mut ages: Vec<u64> = self.constraints.iter().filter_map(|constraint| constraint.last_used).collect();
        let middle = ages.len() / 2;
        let cutoff = *ages.select_nth_unstable(middle).1;
        let reasons: hashbrown::HashSet<u32> = self.trail.iter().map(|lit| self.reasons[lit.index()]).collect();
        let mut numbers = vec![NO_REASON; self.constraints.len()];
        self.watches.iter_mut().for_each(Vec::clear);
        self.learnt = 0;
        for (old, mut constraint) in std::mem::take(&mut self.constraints).into_iter().enumerate() {
            if constraint.last_used.is_none_or(|used| used >= cutoff)
                || constraint.lits.len() <= 3
                || reasons.contains(&(old as u32))
            {
                let pair = std::mem::replace(&mut constraint.watched, [Lit::FALSE; 2]);
                self.learnt += usize::from(constraint.last_used.is_some() && constraint.lits.len() > 3);
                numbers[old] = self.constraints.len() as u32;
                self.constraints.push(constraint);
                self.watch(numbers[old], pair);
            }
        }
        for lit in &self.trail {
            self.reasons[lit.index()] = numbers[self.reasons[lit.index()] as usize];
        }
        self.work += 4 * numbers.len();
    }
}

/// A constraint that watches a literal. While `blocker` is true, it need not be looked at.
#[derive(Clone, Copy)]
struct Watch {
    number: u32,
    blocker: Lit,
}

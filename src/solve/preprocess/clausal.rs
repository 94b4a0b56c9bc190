//! Prenex clauses under simplification: units, pure literals, universal reduction, and the order of the other rules.
//!
//! Invariants: a clause is sorted, universally reduced and never changed in place. Occurrence lists may hold
//! removed clauses; counts never do.

use super::trail::{Step, Trail};
use crate::arrange::Arrange;
use crate::circuit::{Cnf, Lit, Prefix, Qbf, Quantifier, Var, normalise};
use crate::solve::engine::same_variables;
use crate::solve::meter::{Halting, Meter};
use crate::solve::strategy::Owners;

/// The rules that may be switched off. Units and universal reduction always apply.
#[derive(Clone, Copy, Debug)]
pub struct ClauseRules {
    pub pure_literals: bool,
    pub equivalences: bool,
    pub subsumption: bool,
    pub blocked_clauses: bool,
    pub blocked_literals: bool,
    pub elimination: bool,
    pub expansion: bool,
}

impl ClauseRules {
    pub fn all() -> ClauseRules {
        ClauseRules::chosen(|_| true)
    }

    pub fn chosen(is_on: impl Fn(usize) -> bool) -> ClauseRules {
        let [pure_literals, equivalences, subsumption, blocked_clauses, blocked_literals, elimination, expansion] =
            std::array::from_fn(is_on);
        ClauseRules {
            pure_literals,
            equivalences,
            subsumption,
            blocked_clauses,
            blocked_literals,
            elimination,
            expansion,
        }
    }
}

pub type ClauseId = u32;

pub struct Clause {
    /// Empty once it has been removed.
    pub lits: Vec<Lit>,
    /// One bit for each variable, hashed.
    pub signature: u64,
}

pub struct Clausal {
    pub(super) clauses: Vec<Clause>,
    pub(super) occurrences: Vec<Vec<ClauseId>>,
    pub(super) counts: Vec<u32>,
    /// Even levels are existential.
    pub(super) levels: Vec<u32>,
    /// Scratch marks by literal, all false between uses.
    pub(super) marks: Vec<bool>,
    /// Variables whose clauses have changed since elimination last looked at them.
    pub(super) is_touched: Vec<bool>,
    /// Clauses from here on have not yet been used to subsume others.
    pub(super) first_fresh: usize,
    pub(super) trail: Trail,
    pub(super) rules: ClauseRules,
    pub(super) meter: Meter,
    pub(super) is_false: bool,
    /// Whether the outermost block is universal, so that its values may be asked for.
    pub(super) is_led_by_forall: bool,
    units: Vec<Lit>,
    literals: usize,
}

impl Clausal {
    pub fn new(cnf: &Cnf, rules: ClauseRules, meter: &Meter) -> Clausal {
        let is_led_by_forall = !cnf.prefix.leading(Quantifier::Forall).is_empty();
        let mut formula = Clausal {
            clauses: Vec::new(),
            occurrences: vec![Vec::new(); 2 * cnf.nodes],
            counts: vec![0; 2 * cnf.nodes],
            levels: cnf.prefix.levels(cnf.nodes).into_iter().map(|level| level + u32::from(is_led_by_forall)).collect(),
            marks: vec![false; 2 * cnf.nodes],
            is_touched: vec![true; cnf.nodes],
            first_fresh: 0,
            trail: Trail { steps: Vec::new(), owners: Owners::new(&cnf.prefix) },
            rules,
            meter: meter.clone(),
            is_false: false,
            is_led_by_forall,
            units: Vec::new(),
            literals: 0,
        };
        for clause in cnf.clauses.iter() {
            formula.add(clause.to_vec());
        }
        formula
    }

    /// The number of literals.
    pub fn size(&self) -> usize {
        self.literals
    }

    pub fn memory(&self) -> usize {
        40 * self.literals + 60 * self.clauses.len() + 100 * self.levels.len() + 80 * self.trail.steps.len()
    }

    #[inline]
    pub(super) fn level(&self, lit: Lit) -> u32 {
        self.levels[lit.index()]
    }

    #[inline]
    pub(super) fn is_existential(&self, lit: Lit) -> bool {
        self.level(lit).is_multiple_of(2)
    }

    #[inline]
    pub(super) fn lits(&self, id: ClauseId) -> &[Lit] {
        &self.clauses[id as usize].lits
    }

    #[inline]
    pub(super) fn count(&self, lit: Lit) -> usize {
        self.counts[lit.code()] as usize
    }

    /// The positive literals of the variables that occur.
    pub(super) fn active(&self) -> Vec<Lit> {
        (1..self.levels.len() as Var).map(Lit::positive).filter(|&lit| self.count(lit) + self.count(!lit) > 0).collect()
    }

    pub fn has_universals(&self) -> bool {
        !self.is_false && self.active().into_iter().any(|lit| !self.is_existential(lit))
    }

    /// The clauses that have `lit`.
    pub(super) fn with(&mut self, lit: Lit) -> &[ClauseId] {
        let list = &mut self.occurrences[lit.code()];
        if list.len() > self.counts[lit.code()] as usize {
            list.retain(|&id| !self.clauses[id as usize].lits.is_empty());
        }
        list
    }

    pub(super) fn add(&mut self, mut lits: Vec<Lit>) {
        if self.is_false || !normalise(&mut lits) {
            return;
        }
        // Universal literals after every existential one go, innermost first: their player makes them false last.
        while let Some(at) =
            (0..lits.len()).max_by_key(|&at| self.level(lits[at])).filter(|&at| !self.is_existential(lits[at]))
        {
            let reduced = lits.remove(at);
            self.trail.steps.push(Step::Flip(!reduced, lits.clone()));
        }
        self.is_false = lits.is_empty();
        if let [unit] = lits[..] {
            self.units.push(unit);
        }
        for lit in &lits {
            self.occurrences[lit.code()].push(self.clauses.len() as ClauseId);
            self.counts[lit.code()] += 1;
            self.is_touched[lit.index()] = true;
        }
        self.literals += lits.len();
        self.clauses.push(Clause { signature: lits.iter().fold(0, |bits, lit| bits | 1 << (lit.var() % 64)), lits });
    }

    pub(super) fn remove(&mut self, id: ClauseId) -> Vec<Lit> {
        let lits = std::mem::take(&mut self.clauses[id as usize].lits);
        for lit in &lits {
            self.counts[lit.code()] -= 1;
            self.is_touched[lit.index()] = true;
        }
        self.literals -= lits.len();
        lits
    }

    pub(super) fn remove_all_with(&mut self, lit: Lit) -> Vec<Vec<Lit>> {
        self.with(lit).to_vec().into_iter().map(|id| self.remove(id)).collect()
    }

    pub(super) fn strengthen(&mut self, id: ClauseId, without: Lit) {
        let mut lits = self.remove(id);
        lits.retain(|&lit| lit != without);
        self.add(lits);
    }

    fn assign(&mut self, lit: Lit) -> Halting<()> {
        self.meter.tick(30 * (self.count(lit) + self.count(!lit)))?;
        self.trail.steps.push(Step::Flip(lit, Vec::new()));
        self.remove_all_with(lit);
        let weakened = self.with(!lit).to_vec();
        for id in weakened {
            self.strengthen(id, !lit);
        }
        Ok(())
    }

    /// Returns false once the formula is known to be false.
    pub(super) fn propagate(&mut self) -> Halting<bool> {
        while !self.is_false
            && let Some(unit) = self.units.pop()
        {
            if self.count(unit) > 0 {
                self.assign(unit)?;
            }
        }
        Ok(!self.is_false)
    }

    /// An existential variable with one sign is made to satisfy its clauses, and a universal one to shorten them.
    fn assign_pure_literals(&mut self) -> Halting<()> {
        for lit in self.active().into_iter().flat_map(|lit| [lit, !lit]) {
            if self.propagate()? && self.count(lit) > 0 && self.count(!lit) == 0 {
                self.assign(lit.signed(self.is_existential(lit)))?;
            }
        }
        Ok(())
    }

    /// Joins the blocks that no variable separates any more.
    pub(super) fn close_gaps(&mut self) {
        let mut is_used = vec![false; self.levels.iter().max().map_or(0, |&level| level as usize + 1)];
        for lit in self.active() {
            is_used[self.level(lit) as usize] = true;
        }
        let mut current = 0;
        let step = |(level, is_used): (usize, &bool)| {
            current += u32::from(*is_used && current % 2 != level as u32 % 2);
            current
        };
        let renumbered: Vec<u32> = is_used.iter().enumerate().map(step).collect();
        for level in &mut self.levels {
            *level = renumbered[*level as usize];
        }
    }

    /// Applies every rule but expansion until they stop paying.
    pub fn simplify(&mut self) -> Halting<()> {
        type Rule = fn(&mut Clausal) -> Halting<()>;
        let (on, mut rules) = (self.rules, Vec::<Rule>::new());
        if on.pure_literals {
            rules.push(Clausal::assign_pure_literals);
        }
        if on.equivalences {
            rules.push(Clausal::substitute_equivalences);
        }
        if on.subsumption {
            rules.push(Clausal::subsume);
        }
        if on.blocked_clauses || on.blocked_literals {
            rules.push(Clausal::remove_blocked);
        }
        if on.elimination {
            rules.push(Clausal::eliminate_variables);
        }
        if on.subsumption {
            rules.push(Clausal::subsume);
        }
        for _ in 0..self.meter.tuning().most_clause_rounds {
            let (literals, variables) = (self.literals, self.active().len());
            for rule in &rules {
                self.meter.tick(self.levels.len())?;
                if self.propagate()? {
                    rule(self)?;
                }
            }
            self.propagate()?;
            self.close_gaps();
            let parts = self.meter.tuning().least_round_gain;
            let has_shrunk = |before: usize, after: usize| parts * after < (parts - 1) * before;
            if self.is_false || !(has_shrunk(literals, self.literals) || has_shrunk(variables, self.active().len())) {
                break;
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> SimplifiedClauses {
        let mut active = if self.is_false { Vec::new() } else { self.active() };
        active.arrange_by_key(|&lit| self.level(lit));
        let mut prefix = Prefix::default();
        for lit in active {
            prefix.push(Quantifier::winner(self.is_existential(lit)), [lit.var()]);
        }
        self.clauses.retain(|clause| !clause.lits.is_empty());
        let clauses = if self.is_false {
            [[]].into_iter().collect()
        } else {
            self.clauses.iter().map(|clause| &clause.lits).collect()
        };
        SimplifiedClauses { qbf: Qbf { circuit: same_variables(&prefix, 0).0, clauses, prefix }, trail: self.trail }
    }
}

/// What is left of a formula, and the way back to it.
pub struct SimplifiedClauses {
    pub qbf: Qbf,
    pub trail: Trail,
}

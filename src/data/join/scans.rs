//! The moves that take values straight from a relation or a type.

use super::linear::Bound;
use super::partial::{Move, Partial, Pending};
use super::{Lookup, Step};
use crate::connectives::Sign;
use crate::data::{Cond, Expr, Variable};
use crate::tuning::Tuning;

/// How an atom is looked up, and the variables of its other columns, each with the type of its column.
struct Access {
    lookup: Lookup,
    binds: Vec<Variable>,
}

impl Partial {
    /// Nothing unless the conjunct that is pending at `at` is an atom.
    fn lookup(&self, at: usize) -> Option<Access> {
        let Cond::Atom(Sign::Positive, relation, args) = &self.pending[at].cond else { return None };
        let (mut lookup, mut binds) = (Lookup { relation: relation.clone(), mask: 0, key: Vec::new() }, Vec::new());
        for (column, arg) in args.iter().enumerate() {
            match arg {
                Expr::Slot(slot) if self.is_open(*slot) => {
                    binds.push(Variable { slot: *slot, domain: relation.sort.get(column).cloned() })
                }
                _ => {
                    lookup.mask |= 1 << column;
                    lookup.key.push(arg.clone());
                }
            }
        }
        Some(Access { lookup, binds })
    }

    /// Scans the pending atom at `at`, or intersects it with the other atoms that lack the same one variable.
    pub fn scan(&self, at: usize) -> Move {
        let Access { lookup, binds } = self.lookup(at).expect("only positive atoms are scanned");
        let fan_out = lookup.relation.fan_out(lookup.mask);
        let index_cost = |lookup: &Lookup| {
            if lookup.mask & (lookup.mask + 1) == 0 { 0.0 } else { 2.0 * lookup.relation.len() as f64 }
        };
        let mut setup = index_cost(&lookup);
        if let [Variable { slot, domain }] = binds.as_slice()
            && lookup.mask != 0
        {
            let (mut lookups, mut enforces, mut share, mut work) = (vec![lookup.clone()], vec![at], 1.0, fan_out);
            for other in (0..self.pending.len()).filter(|&other| other != at) {
                if let Some(Access { lookup: peer, binds: peer_binds }) = self.lookup(other)
                    && matches!(peer_binds.as_slice(), [same] if same.slot == *slot)
                    && peer.mask != 0
                {
                    let width = peer.relation.fan_out(peer.mask);
                    share *= domain.as_ref().map_or(0.5, |domain| (width / domain.len().max(1) as f64).min(1.0));
                    (work, setup) = (work + width.min(fan_out), setup + index_cost(&peer));
                    enforces.push(other);
                    lookups.push(peer);
                }
            }
            if lookups.len() > 1 {
                return Move {
                    step: Step::Intersect(*slot, lookups),
                    binds,
                    enforces,
                    fan_out: fan_out * share,
                    work,
                    setup,
                };
            }
        }
        let step = Step::Scan(lookup, binds.iter().map(|bind| bind.slot).collect());
        Move { step, binds, enforces: vec![at], fan_out, work: fan_out, setup }
    }

    /// Walks a variable's type, within the linear bounds on it. That is a last resort where a scan binds it.
    pub fn walk_type(&self, var: &Variable, scans: &[Move], tuning: &Tuning) -> Option<Move> {
        let domain = var.domain.clone()?;
        let (mut bounds, mut enforces) = (Vec::new(), Vec::new());
        for (at, Pending { cond, slots }) in self.pending.iter().enumerate() {
            if let Cond::Compare(Sign::Positive, comparison, left, right) = cond
                && domain.integers().is_some()
                && self.open(slots).eq([var.slot])
                && let Some(bound) = Bound::isolate(var.slot, *comparison, left, right)
            {
                bounds.push(bound);
                enforces.push(at);
            }
        }
        let size = domain.len() as f64;
        let fan_out = match (bounds.iter().any(Bound::is_upper), bounds.iter().any(|bound| !bound.is_upper())) {
            (true, true) => size.sqrt(),
            (false, false) => size,
            _ => size / 2.0,
        };
        let is_scanned = |scan: &&Move| {
            matches!(scan.step, Step::Scan(..) | Step::Intersect(..))
                && scan.binds.iter().any(|bind| bind.slot == var.slot)
        };
        if fan_out > size.sqrt() && scans.iter().any(|scan| is_scanned(&scan)) {
            return None;
        }

        let step = if !bounds.is_empty() {
            Step::Range(var.slot, Some(domain.clone()), bounds)
        } else if tuning.tabulates(domain.len())
            && let Some(filtered) = self.filtered_walk(var.slot, &domain)
        {
            filtered
        } else {
            Step::Each(var.slot, domain.clone())
        };
        Some(Move::single(self.pruned(step, &enforces, tuning), var.slot, Some(domain), enforces, fan_out))
    }
}

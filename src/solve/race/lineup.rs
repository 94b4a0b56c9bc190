//! Which workers take part in a race, on which threads, and with what share of the time.

use super::board::Goal;
use crate::solve::instance::Instance;
use crate::tuning::Tuning;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// With propagators. Under a cost it looks for better and better models.
    Improving,
    /// With propagators. Under a cost it raises the bound.
    Proving,
    /// CaDiCaL, on the instance lowered to clauses.
    Clausal,
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub role: Role,
    /// How many of the same role come before it. Each is configured differently.
    pub variant: u32,
}

/// Workers share only facts and bounds, so many more would mostly repeat each other.
const MOST_THREADS: usize = 8;
/// A cost with so few terms loses little by being lowered.
const FEW_TERMS: usize = 64;
const BYTES_PER_LITERAL: u64 = 60;

/// The workers of each thread. The first of all is `Improving`.
pub fn lineup(instance: &Instance, threads: usize, memory: u64) -> Vec<Vec<Entry>> {
    let roles: &[Role] = match instance.costs.is_empty() {
        true => &[Role::Improving, Role::Clausal],
        false => &[Role::Improving, Role::Proving, Role::Clausal],
    };
    let affordable = memory / 2 / (BYTES_PER_LITERAL * (1 + instance.size() as u64));
    let threads = threads.min(affordable as usize).clamp(1, MOST_THREADS);
    let mut crews = vec![Vec::new(); threads];
    for number in 0..threads.max(roles.len()) {
        let entry = Entry { role: roles[number % roles.len()], variant: (number / roles.len()) as u32 };
        crews[number.min(threads - 1)].push(entry);
    }
    crews
}

impl Role {
    /// Its part of a thread's time, in proportion to the others'. `docs/one-block.md` gives the reasons.
    pub fn weight(self, goal: &Goal, instance: &Instance, tuning: &Tuning) -> u64 {
        match (self, goal) {
            (Role::Proving, Goal::Model { .. }) => 0,
            (Role::Clausal, Goal::Model { caps: 0, .. }) if !instance.needs_propagators() => {
                match instance.has_alternatives {
                    true => tuning.functional_share,
                    false => tuning.clausal_share,
                }
            }
            (Role::Clausal, Goal::Cheaper(gap))
                if !instance.needs_propagators() && instance.costs[gap.level].increments.len() <= FEW_TERMS =>
            {
                tuning.small_cost_share
            }
            (Role::Clausal, _) => 1,
            (Role::Proving, _) => tuning.proving_share,
            (Role::Improving, _) => tuning.improving_share,
        }
    }
}

impl std::fmt::Display for Role {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Role::Improving => "search with propagators",
            Role::Proving => "raising the bound, with propagators",
            Role::Clausal => "CaDiCaL on the lowered formula",
        })
    }
}

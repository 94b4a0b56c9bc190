//! Which pipelines run for a formula, in which order, and with what share of the time.

use super::Engine::{Abstraction, Auto, Diagrams, Elimination, Expansion, Residual, Search, Skolem};
use super::pipeline::Preparation::{Circuit, Clauses, ClausesReversibly};
use super::pipeline::{Preparation, Recipe};
use super::sat::Backend::{self, Batsat, IncrementalCadical as Cadical};
use super::session::Use;
use super::{Engine, SolveOptions};
use crate::circuit::{Qbf, Quantifier};

type Share = (Preparation, Engine, Backend, u64);

const FEW_UNIVERSALS: usize = 64;
const SMALL_BLOCK: usize = 6;

/// `docs/solver.md` says where the weights come from.
fn portfolio(qbf: &Qbf, usage: Use) -> Vec<Share> {
    // A formula that is asked many questions is left as it is, so that engines keep what they learn.
    let light = if usage == Use::Repeated { Preparation::None } else { Circuit };
    let (is_shallow, is_clausal) = (qbf.prefix.len() <= 3, qbf.circuit.size() == qbf.circuit.len());
    let is_game = !is_shallow && qbf.prefix.vars_of(Quantifier::Forall).count() <= FEW_UNIVERSALS;
    let mut shares = vec![
        (light, Expansion, Batsat, 8),
        (light, Abstraction, Batsat, 4),
        (Clauses, Residual, Batsat, if is_shallow { 1 } else { 4 }),
        (Clauses, Abstraction, Cadical, 2),
        (light, Search, Batsat, 2),
        (Clauses, Elimination, Cadical, 1),
    ];
    match (is_shallow, is_game) {
        (true, _) => shares.insert(0, (light, Expansion, Cadical, if is_clausal { 4 } else { 12 })),
        (_, true) if is_clausal => shares.push((light, Residual, Batsat, 2)),
        _ if qbf.prefix.iter().all(|block| block.vars.len() <= SMALL_BLOCK) => {
            shares.insert(0, (Preparation::None, Residual, Batsat, 100))
        }
        (_, true) => shares.insert(0, (light, Residual, Batsat, 12)),
        _ => {}
    }
    shares
}

/// The pipelines with their weights. The first runs alone for one slice.
pub fn select(qbf: &Qbf, options: &SolveOptions, usage: Use) -> Vec<(Recipe, u64)> {
    let mut shares: Vec<Share> = match options.engine {
        Auto => portfolio(qbf, usage),
        engine @ (Elimination | Diagrams | Skolem) => vec![(Clauses, engine, Cadical, 1)],
        engine if usage == Use::Repeated => vec![(Preparation::None, engine, Cadical, 1)],
        engine @ (Abstraction | Expansion) => {
            vec![(Circuit, engine, Batsat, 2), (Circuit, engine, Cadical, 1), (Clauses, engine, Cadical, 1)]
        }
        engine => vec![(Circuit, engine, Batsat, 1), (Clauses, engine, Batsat, 1)],
    };
    if usage == Use::Certified {
        shares.retain(|share| matches!(share.1, Abstraction | Expansion | Residual));
        let reversible = |&(preparation, engine, backend, weight): &Share| {
            (preparation == Clauses).then_some((ClausesReversibly, engine, backend, weight.div_ceil(2)))
        };
        shares.extend(shares.iter().filter_map(reversible).collect::<Vec<Share>>());
        // It certifies any formula.
        shares.push((Circuit, Abstraction, Cadical, 2));
    }
    let mut chosen: Vec<(Recipe, u64)> = Vec::new();
    for (preparation, engine, backend, weight) in shares {
        let preparation = if options.preprocess { preparation } else { Preparation::None };
        let recipe = Recipe { preparation, engine, backend };
        if chosen.iter().all(|known| known.0 != recipe) {
            chosen.push((recipe, weight));
        }
    }
    chosen
}

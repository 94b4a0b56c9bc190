//! Which pipelines run for a formula, in which order, and with what share of the time.

use super::Engine::{Abstraction, Auto, Diagrams, Elimination, Expansion, Residual, Search, Skolem};
use super::pipeline::Preparation::{Circuit, Clauses, ClausesReversibly};
use super::pipeline::{Preparation, Recipe};
use super::sat::Backend::{self, Batsat, IncrementalCadical as Cadical, Propagating};
use super::session::Use;
use super::{Engine, SolveOptions};
use crate::circuit::{Qbf, Quantifier};
use crate::tuning::Tuning;

/// A pipeline, and its part of the time in proportion to the others'.
#[derive(Clone, Copy)]
pub struct Share {
    pub recipe: Recipe,
    pub weight: u64,
}

fn share(preparation: Preparation, engine: Engine, backend: Backend, weight: u64) -> Share {
    Share { recipe: Recipe { preparation, engine, backend }, weight }
}

/// `docs/solver.md` says where the weights come from.
fn portfolio(qbf: &Qbf, usage: Use, tuning: &Tuning) -> Vec<Share> {
    // A formula that is asked many questions is left as it is, so that engines keep what they learn.
    let light = if usage == Use::Repeated { Preparation::None } else { Circuit };
    let (is_shallow, is_clausal) = (qbf.prefix.len() <= 3, qbf.circuit.size() == qbf.circuit.len());
    let is_game = !is_shallow && qbf.prefix.vars_of(Quantifier::Forall).count() <= tuning.few_universals;
    let mut shares = vec![
        share(light, Expansion, Batsat, 8),
        share(light, Abstraction, Batsat, 4),
        share(Clauses, Residual, Batsat, if is_shallow { 1 } else { 4 }),
        share(Clauses, Abstraction, Cadical, 2),
        share(light, Search, Batsat, 2),
        share(Clauses, Elimination, Cadical, 1),
    ];
    match (is_shallow, is_game) {
        (true, _) => shares.insert(0, share(light, Expansion, Cadical, if is_clausal { 4 } else { 12 })),
        (_, true) if is_clausal => shares.push(share(light, Residual, Batsat, 2)),
        _ if qbf.prefix.iter().all(|block| block.vars.len() <= tuning.small_block) => {
            shares.insert(0, share(Preparation::None, Residual, Batsat, 100))
        }
        (_, true) => shares.insert(0, share(light, Residual, Batsat, 12)),
        _ => {}
    }
    if qbf.circuit.has_constraints() {
        let (place, weight) = if is_shallow { (0, 16) } else { (1, 4) };
        shares.insert(place, share(Preparation::None, Expansion, Propagating, weight));
    }
    shares
}

/// The pipelines with their weights. The first runs alone for one slice.
pub fn select(qbf: &Qbf, options: &SolveOptions, usage: Use) -> Vec<Share> {
    let mut shares: Vec<Share> = match options.engine {
        Auto => portfolio(qbf, usage, &options.tuning),
        engine @ (Elimination | Diagrams | Skolem) => vec![share(Clauses, engine, Cadical, 1)],
        engine if usage == Use::Repeated => vec![share(Preparation::None, engine, Cadical, 1)],
        engine @ (Abstraction | Expansion) => {
            vec![
                share(Circuit, engine, Batsat, 2),
                share(Circuit, engine, Cadical, 1),
                share(Clauses, engine, Cadical, 1),
            ]
        }
        engine => vec![share(Circuit, engine, Batsat, 1), share(Clauses, engine, Batsat, 1)],
    };
    if usage == Use::Certified {
        shares.retain(|share| matches!(share.recipe.engine, Abstraction | Expansion | Residual));
        for Share { recipe, weight } in shares.clone() {
            if recipe.preparation == Clauses {
                shares.push(share(ClausesReversibly, recipe.engine, recipe.backend, weight.div_ceil(2)));
            }
        }
        // It certifies any formula.
        shares.push(share(Circuit, Abstraction, Cadical, 2));
    }
    let mut chosen: Vec<Share> = Vec::new();
    for mut share in shares {
        if !options.preprocess {
            share.recipe.preparation = Preparation::None;
        }
        if chosen.iter().all(|known| known.recipe != share.recipe) {
            chosen.push(share);
        }
    }
    chosen
}

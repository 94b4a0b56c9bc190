//! Which pipelines run for a formula, in which order, and with what share of the time.

use super::pipeline::{Preparation, Recipe};
use super::session::Use;
use super::{Engine, SolveOptions};
use crate::circuit::{Qbf, Quantifier};

/// The pipelines with their weights. The first runs alone for one slice.
pub fn select(qbf: &Qbf, options: &SolveOptions, usage: Use) -> Vec<(Recipe, u64)> {
    use Engine::{Abstraction, Diagrams, Elimination, Expansion, Residual, Search, Skolem};
    use Preparation::{Circuit, Clauses, ClausesReversibly};
    let is_clausal = qbf.circuit.size() == qbf.circuit.len();
    // A circuit that is asked many questions is left as it is, so that engines keep what they learn.
    let light = if usage == Use::Repeated && !is_clausal { Preparation::None } else { Circuit };
    let universals = qbf.prefix.vars_of(Quantifier::Forall).count();
    let is_game = qbf.prefix.len() > 3 && universals <= 8 * qbf.prefix.len().div_ceil(2);
    let is_shallow = qbf.prefix.len() <= 3;
    let mut mix: Vec<(Preparation, Engine, u64)> = match options.engine {
        Engine::Auto if is_shallow => vec![
            (light, Expansion, 6),
            (light, Abstraction, 3),
            (Clauses, Expansion, 4),
            (Clauses, Abstraction, 2),
            (light, Search, 2),
            (Clauses, Search, 1),
        ],
        Engine::Auto if is_game => vec![
            (light, Residual, if is_clausal { 3 } else { 12 }),
            (light, Abstraction, 4),
            (Clauses, Abstraction, 4),
            (light, Search, 2),
            (Clauses, Search, 2),
            (Clauses, Expansion, 1),
        ],
        Engine::Auto => vec![
            (light, Abstraction, 3),
            (Clauses, Abstraction, 4),
            (light, Search, 2),
            (Clauses, Search, 2),
            (Clauses, Expansion, 2),
            (light, Expansion, 1),
        ],
        engine @ (Elimination | Diagrams | Skolem) => vec![(Clauses, engine, 1)],
        engine if is_clausal && usage != Use::Repeated && engine != Residual => vec![(Clauses, engine, 1)],
        engine => vec![(if usage == Use::Repeated { Preparation::None } else { Circuit }, engine, 1)],
    };
    if options.engine == Engine::Auto {
        mix.push((Clauses, Elimination, 1));
        if usage == Use::Repeated && is_clausal {
            mix.insert(0, (Preparation::None, if is_shallow { Expansion } else { Abstraction }, 4));
        }
    }
    if let Ok(text) = std::env::var("RECIPE") {
        let preparation = match &text[..1] {
            "n" => Preparation::None,
            "g" => Circuit,
            "r" => ClausesReversibly,
            _ => Clauses,
        };
        mix = vec![(preparation, options.engine, 1)];
    }
    if usage == Use::Certified {
        mix.retain(|(_, engine, _)| matches!(engine, Abstraction | Expansion | Residual));
        let reversible: Vec<_> = mix
            .iter()
            .filter(|entry| entry.0 == Clauses)
            .map(|&(_, engine, weight)| (ClausesReversibly, engine, weight.div_ceil(2)))
            .collect();
        mix.extend(reversible);
        // It is the one engine that certifies any formula.
        if mix.iter().all(|entry| entry.1 == Expansion) {
            mix.push((Circuit, Abstraction, 1));
        }
    }
    let mut chosen: Vec<(Recipe, u64)> = Vec::new();
    for (preparation, engine, weight) in mix {
        let recipe = Recipe { preparation: if options.preprocess { preparation } else { Preparation::None }, engine };
        if chosen.iter().all(|known| known.0 != recipe) {
            chosen.push((recipe, weight));
        }
    }
    chosen
}

//! The answers to all questions, from a list of all models.

use std::collections::{BTreeMap, BTreeSet};

/// One model, whether it is optimal or not.
pub struct Outcome {
    /// Value statements, one a line.
    pub shown: String,
    pub objective: Vec<Option<i64>>,
    /// The objective with less always better, and undefined last.
    pub cost: Vec<i64>,
}

/// Each value of what is shown once, with its best cost, from the best downward.
pub fn ranked(models: &[Outcome]) -> Vec<&Outcome> {
    let mut best: BTreeMap<&str, &Outcome> = BTreeMap::new();
    for model in models {
        let known = best.entry(&model.shown).or_insert(model);
        if model.cost < known.cost {
            *known = model;
        }
    }
    let mut ranked: Vec<&Outcome> = best.into_values().collect();
    ranked.sort_by_key(|model| &model.cost);
    ranked
}

/// Each tuple of some value statements, after its symbol. A result is the last element of its tuple.
pub fn tuples(statements: &str) -> BTreeSet<String> {
    let mut tuples = BTreeSet::new();
    for (name, value) in statements.lines().map(|line| line.split_once(" = ").unwrap()) {
        let rows = value.trim_matches(['{', '}']).split("; ").filter(|row| !["", "false"].contains(row));
        tuples.extend(rows.map(|row| format!("{name}({})", row.replace(" -> ", ","))));
    }
    tuples
}

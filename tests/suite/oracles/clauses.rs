//! Random clauses with a weighted objective, and their models by trying every assignment.

use fastrand::Rng;

use super::questions::Outcome;

/// The text of a problem, and all its models with no regard for the objective.
pub fn weighted_clauses(rng: &mut Rng, size: usize) -> (String, Vec<Outcome>) {
    let (variables, heaviest) = (11 + size, [1, 5, 1000][rng.usize(..3)]);
    let mut text = format!("type T = {{0..{}}}\np :: (T)\n", variables - 1);
    let mut models: Vec<u32> = (0..1 << variables).collect();
    for _ in 0..4 * variables {
        let vars = rng.choose_multiple(0..variables, 3);
        let clause: Vec<(usize, bool)> = vars.into_iter().map(|var| (var, rng.u8(..3) > 0)).collect();
        models.retain(|bits| clause.iter().any(|&(var, sign)| (bits >> var & 1 == 1) == sign));
        let literals = clause.iter().map(|&(var, sign)| format!("{}p({var})", if sign { "" } else { "~" }));
        text += &format!("{}.\n", literals.collect::<Vec<_>>().join(" | "));
    }
    let weights: Vec<i64> = (0..variables).map(|_| rng.i64(1..=heaviest)).collect();
    let terms = weights.iter().enumerate().map(|(var, weight)| format!("sum{{x in p where x = {var} : {weight}}}"));
    text += &format!("minimize {}.\n", terms.collect::<Vec<_>>().join(" + "));
    let outcome = |bits: u32| {
        let members = (0..variables).filter(|var| bits >> var & 1 == 1);
        let cost = members.clone().map(|var| weights[var]).sum();
        let shown = format!("p = {{{}}}\n", members.map(|var| var.to_string()).collect::<Vec<_>>().join("; "));
        Outcome { shown, objective: vec![Some(cost)], cost: vec![cost] }
    };
    (text, models.into_iter().map(outcome).collect())
}

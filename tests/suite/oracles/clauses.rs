//! Random clauses with a weighted objective, and their models by trying every assignment.

use std::collections::BTreeSet;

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

/// The minimal sets of some random clauses that have no model, or the maximal ones that have one, in several wordings.
pub fn extreme_subsets(rng: &mut Rng, size: usize) -> (String, Vec<Outcome>) {
    let (variables, count) = (2 + size / 2, 5 + size);
    let mut literal = || (rng.usize(..variables), rng.bool());
    let clauses: Vec<[(usize, bool); 2]> = (0..count).map(|_| [literal(), literal()]).collect();
    let members = |set: u32| (0..count).filter(move |at| set >> at & 1 == 1);
    let is_satisfiable = |set: u32| {
        let satisfies =
            |values: u32, at: usize| clauses[at].iter().any(|&(var, sign)| (values >> var & 1 == 1) == sign);
        (0..1 << variables).any(|values| members(set).all(|at| satisfies(values, at)))
    };
    let wordings = [
        (false, "~ok(p) & forall S :: (C) where S < p : ok(S)."),
        (false, "~ok(p).\nforall c in p : ok({d :: C : p(d) & d != c})."),
        (true, "ok(p) & ~exists S :: (C) : p < S & ok(S)."),
        (true, "ok(p).\nforall c :: C : p(c) | ~ok({d :: C : p(d) | c = d})."),
    ];
    let (has_model, sentences) = wordings[rng.usize(..4)];
    let is_extreme = |&set: &u32| {
        let is_beyond = |other: &u32| *other != set && (other & set) == if has_model { set } else { *other };
        is_satisfiable(set) == has_model
            && (0..1 << count).filter(is_beyond).all(|other| is_satisfiable(other) != has_model)
    };
    let outcome = |set: u32| {
        let shown = format!("p = {{{}}}\n", members(set).map(|at| at.to_string()).collect::<Vec<_>>().join("; "));
        Outcome { shown, objective: Vec::new(), cost: Vec::new() }
    };
    let table = |wanted: bool| {
        let literals = clauses.iter().enumerate().flat_map(|(at, clause)| clause.map(|literal| (at, literal)));
        let rows = literals.filter(|(_, (_, sign))| *sign == wanted).map(|(at, (var, _))| format!("{at},{var}"));
        rows.collect::<BTreeSet<_>>().into_iter().collect::<Vec<_>>().join("; ")
    };
    let text = format!(
        "type C = {{0..{}}}\ntype V = {{0..{}}}\npos, neg :: (C, V)\npos = {{{}}}\nneg = {{{}}}\np :: (C)\n\
         define ok(S :: (C)) := exists On :: (V) : forall c in S : exists v :: V : pos(c, v) & On(v) | neg(c, v) & ~On(v).\n\
         {sentences}\n",
        count - 1,
        variables - 1,
        table(true),
        table(false)
    );
    (text, (0..1 << count).filter(is_extreme).map(outcome).collect())
}

//! Checks a strategy. It shares nothing with the engines or the preprocessor: it tests what each function reads,
//! puts the functions in place of the winner's variables, and leaves one question for a SAT solver.

use hashbrown::HashMap;

use crate::circuit::{Circuit, Lit, Prefix, Qbf, Quantifier, Var};
use crate::formats::Aiger;

/// A formula that is satisfiable exactly if the loser can beat the strategy.
pub struct Challenge {
    pub claim: bool,
    pub formula: Qbf,
    /// What each variable of the original formula is in it.
    pub images: Vec<Lit>,
}

/// A node of a strategy's graph.
#[derive(Clone, Copy)]
struct Function {
    lit: Lit,
    /// The latest of the loser's variables under it.
    latest: Option<Input>,
}

/// They are ordered as the prefix has them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Input {
    level: u32,
    var: Var,
}

/// What a literal of the graph stands for.
fn read(nodes: &[Function], code: u32) -> Function {
    let node = nodes[code as usize / 2];
    Function { lit: node.lit.signed(code.is_multiple_of(2)), ..node }
}

/// The truth value that a strategy says its formula has.
pub fn claim(aiger: &Aiger) -> Result<bool, String> {
    match aiger.outputs.last() {
        Some((name, code @ (0 | 1))) if name == "result" => Ok(*code == 1),
        _ => Err("its last output must be `result`, and constant".to_owned()),
    }
}

/// `names` has the name of each variable of `qbf`, by node. An error says why `aiger` is no strategy for it.
pub fn challenge(qbf: &Qbf, names: &[String], aiger: &Aiger) -> Result<Challenge, String> {
    let (claim, functions) = (claim(aiger)?, &aiger.outputs[..aiger.outputs.len() - 1]);
    let (winner, levels) = (Quantifier::winner(claim), qbf.prefix.levels(qbf.circuit.len()));
    let by_name: HashMap<&str, Var> = qbf.prefix.vars().map(|var| (names[var as usize].as_str(), var)).collect();
    let variable = |name: &str, owner: Quantifier| match by_name.get(name) {
        None => Err(format!("`{name}` is no variable of the formula")),
        Some(&var) if qbf.prefix[levels[var as usize] as usize].quantifier == owner => Ok(var),
        Some(_) => Err(format!("`{name}` belongs to the other player")),
    };
    let (mut circuit, mut images, mut prefix) =
        (Circuit::default(), vec![Lit::TRUE; qbf.circuit.len()], Prefix::default());
    for var in qbf.prefix.vars_of(winner.opposite()) {
        images[var as usize] = circuit.variable(0);
        prefix.push(Quantifier::Exists, [images[var as usize].var()]);
    }
    let mut nodes = vec![Function { lit: Lit::FALSE, latest: None }];
    for name in &aiger.inputs {
        let var = variable(name, winner.opposite())?;
        nodes.push(Function { lit: images[var as usize], latest: Some(Input { level: levels[var as usize], var }) });
    }
    for &[left, right] in &aiger.gates {
        let (left, right) = (read(&nodes, left), read(&nodes, right));
        nodes.push(Function { lit: circuit.and(left.lit, right.lit), latest: left.latest.max(right.latest) });
    }
    let mut has_function = vec![false; qbf.circuit.len()];
    for (name, code) in functions {
        let (var, function) = (variable(name, winner)? as usize, read(&nodes, *code));
        if let Some(later) = function.latest.filter(|input| input.level > levels[var]) {
            return Err(format!(
                "the function of `{name}` reads `{}`, which is quantified after it",
                names[later.var as usize]
            ));
        }
        if std::mem::replace(&mut has_function[var], true) {
            return Err(format!("`{name}` has two functions"));
        }
        images[var] = function.lit;
    }
    let used = qbf.used();
    if let Some(var) = qbf.prefix.vars_of(winner).find(|&var| used[var as usize] && !has_function[var as usize]) {
        return Err(format!("`{}` has no function", names[var as usize]));
    }
    circuit.import(&qbf.circuit, &used, &mut images);
    let mut clauses: Vec<Lit> =
        qbf.clauses.iter().map(|clause| circuit.any(clause.iter().map(|lit| lit.mapped(&images)))).collect();
    let loser_wins = circuit.and_of(&mut clauses).signed(!claim);
    Ok(Challenge { claim, formula: Qbf { circuit, clauses: [[loser_wins]].into_iter().collect(), prefix }, images })
}

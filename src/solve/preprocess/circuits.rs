//! Simplifies a circuit by substitution: constants, pure inputs, and variables that outer ones define.
//!
//! A player whose variable is replaced by a function of outer variables follows that function; if the
//! opponent's is, it can only lose by doing otherwise. So undoing a round just evaluates its functions.

use hashbrown::HashMap;

use super::definitions::{Definition, Finder, Sides};
use super::miniscope::tighten_prefix;
use crate::circuit::{Circuit, Lit, Prefix, Qbf, Quantifier, Var, normalise};
use crate::solve::engine::{Game, conjuncts, node_levels};
use crate::solve::meter::{Halting, Meter};
use crate::solve::strategy::{Owners, Strategy};

#[derive(Clone, Copy, Debug)]
pub struct CircuitRules {
    pub constants: bool,
    pub pure_inputs: bool,
    pub definitions: bool,
    pub one_sided: bool,
    /// It reorders independent variables, which a certificate must not.
    pub miniscoping: bool,
}

impl CircuitRules {
    pub fn chosen(is_on: impl Fn(usize) -> bool) -> CircuitRules {
        let [constants, pure_inputs, definitions, one_sided, miniscoping] = std::array::from_fn(is_on);
        CircuitRules { constants, pure_inputs, definitions, one_sided, miniscoping }
    }
}

struct Replaced {
    var: Var,
    by: Lit,
}

pub struct Simplified {
    pub qbf: Qbf,
    /// For each round, the variables that it removed, as functions of those that it left.
    rounds: Vec<Vec<Replaced>>,
    owners: Owners,
}

impl Simplified {
    pub fn undo(&self, mut strategy: Strategy) -> Strategy {
        for round in self.rounds.iter().rev() {
            let own: Vec<&Replaced> =
                round.iter().filter(|replaced| self.owners.of(replaced.var) == strategy.winner).collect();
            let mut images = HashMap::new();
            strategy.follow(&self.qbf.circuit, own.iter().map(|replaced| replaced.by), &self.owners, &mut images);
            for Replaced { var, by } in own {
                strategy.functions.insert(*var, images[&by.var()].signed(by.is_positive()));
            }
        }
        strategy
    }
}

struct Simplifier<'a> {
    circuit: Circuit,
    root: Lit,
    prefix: Prefix,
    owners: Owners,
    rounds: Vec<Vec<Replaced>>,
    meter: &'a Meter,
}

pub fn simplify_circuit(qbf: &Qbf, rules: CircuitRules, meter: &Meter) -> Halting<Simplified> {
    let Game { circuit, root, prefix } = Game::new(qbf);
    let mut simplifier = Simplifier { circuit, root, owners: Owners::new(&prefix), prefix, rounds: Vec::new(), meter };
    // Definitions go first, because a constant would cut the patterns of the gates that it meets.
    for round in 0..meter.tuning().most_circuit_rounds {
        let before = simplifier.rounds.len();
        if rules.definitions && round < meter.tuning().definition_rounds {
            simplifier.substitute_definitions(if rules.one_sided && round == 0 { Sides::One } else { Sides::Both })?;
        }
        simplifier.substitute_constants(rules)?;
        if simplifier.rounds.len() == before {
            break;
        }
    }
    let Simplifier { circuit, root, mut prefix, owners, rounds, .. } = simplifier;
    prefix = prefix.restricted(&circuit.reachable([root]));
    if rules.miniscoping {
        prefix = tighten_prefix(&circuit, root, &prefix, qbf.prefix.first());
    }
    let clauses = conjuncts(&circuit, [root]).into_iter().map(|conjunct| [conjunct]).collect();
    Ok(Simplified { qbf: Qbf { circuit, clauses, prefix }, rounds, owners })
}

impl Simplifier<'_> {
    /// The player for whom the root is a conjunction.
    fn burdened(&self) -> Quantifier {
        Quantifier::winner(self.root.is_positive())
    }

    fn substitute_constants(&mut self, rules: CircuitRules) -> Halting<()> {
        let mut is_wanted = vec![false; 2 * self.circuit.len()];
        is_wanted[self.root.code()] = true;
        for lit in (2..is_wanted.len()).rev().map(Lit::from_code) {
            if is_wanted[lit.code()] {
                for input in self.circuit.inputs(lit.var()) {
                    is_wanted[input.signed(lit.is_positive()).code()] = true;
                }
            }
        }
        let mut values: std::collections::BTreeMap<Var, bool> = std::collections::BTreeMap::new();
        if rules.pure_inputs {
            for lit in self.prefix.vars().map(Lit::positive) {
                if is_wanted[lit.code()] != is_wanted[(!lit).code()] {
                    values.insert(lit.var(), is_wanted[lit.code()] == self.owners.of(lit.var()).is_exists());
                }
            }
        }
        if rules.constants {
            for unit in conjuncts(&self.circuit, [Lit::positive(self.root.var())]) {
                if self.circuit.is_variable(unit.var()) {
                    values.insert(unit.var(), unit.is_positive() == (self.owners.of(unit.var()) == self.burdened()));
                }
            }
        }
        let replaced: HashMap<Var, Lit> = values.into_iter().map(|(var, value)| (var, Lit::constant(value))).collect();
        self.substitute(self.root, &replaced)
    }

    /// The clauses that `goal` asks for, over variables and gates.
    fn clauses_of(&self, goal: Lit) -> Vec<Vec<Lit>> {
        let circuit = &self.circuit;
        let mut clauses = Vec::new();
        for conjunct in conjuncts(circuit, [goal]) {
            let pair = |lit: Lit| match *circuit.inputs(lit.var()) {
                [first, second] if !lit.is_positive() => Some([first, second]),
                _ => None,
            };
            match pair(conjunct).and_then(|[first, second]| pair(first).zip(pair(second))) {
                // An equivalence, as either of its two cases.
                Some(([a, b], other)) if other == [!a, !b] => clauses.extend([vec![!a, b], vec![a, !b]]),
                _ if circuit.is_variable(conjunct.var()) => clauses.push(vec![conjunct]),
                _ => clauses.push(circuit.inputs(conjunct.var()).iter().map(|&input| !input).collect()),
            }
        }
        clauses.retain_mut(normalise);
        clauses
    }

    fn substitute_definitions(&mut self, weakest: Sides) -> Halting<()> {
        if self.root.is_constant() {
            return Ok(());
        }
        let (player, levels) = (self.burdened(), node_levels(&self.circuit, &self.prefix));
        let clauses = self.clauses_of(Lit::positive(self.root.var()));
        let is_own = |var: Var| self.circuit.is_variable(var) && self.owners.of(var) == player;
        let definitions = Finder::new(&self.circuit, &clauses, &levels, &is_own, self.meter).find(weakest)?;
        if definitions.is_empty() {
            return Ok(());
        }
        let mut is_consumed = vec![false; clauses.len()];
        let mut replaced = HashMap::new();
        for Definition { lit, body, implied } in definitions {
            for &at in body.iter().chain(&implied) {
                is_consumed[at] = true;
            }
            let mut parts: Vec<Lit> = body
                .iter()
                .map(|&at| self.circuit.any(clauses[at].iter().copied().filter(|&other| other != !lit)))
                .collect();
            replaced.insert(lit.var(), self.circuit.and_of(&mut parts).signed(lit.is_positive()));
        }
        let mut rest: Vec<Lit> = clauses
            .iter()
            .zip(is_consumed)
            .filter(|(_, is_consumed)| !is_consumed)
            .map(|(clause, _)| self.circuit.any(clause.iter().copied()))
            .collect();
        let root = self.circuit.and_of(&mut rest).signed(player.is_exists());
        self.substitute(root, &replaced)
    }

    /// Makes `root` the root, with each replaced variable unfolded to the end.
    fn substitute(&mut self, root: Lit, replaced: &HashMap<Var, Lit>) -> Halting<()> {
        if replaced.is_empty() {
            return Ok(());
        }
        let mut vars: Vec<Var> = replaced.keys().copied().collect();
        vars.sort_unstable();
        let mut images: Vec<Option<Lit>> = vec![None; self.circuit.len()];
        let mut pending: Vec<Var> = [root.var()].into_iter().chain(vars.iter().rev().copied()).collect();
        while let Some(&var) = pending.last() {
            let inputs: smallvec::SmallVec<[Lit; 8]> =
                replaced.get(&var).map_or(self.circuit.inputs(var), std::slice::from_ref).into();
            let waiting = pending.len();
            self.meter.tick(5 + 2 * inputs.len())?;
            pending.extend(inputs.iter().map(|input| input.var()).filter(|&input| images[input as usize].is_none()));
            if pending.len() == waiting {
                let mapped = inputs.iter().filter_map(|input| Some(images[input.index()]?.signed(input.is_positive())));
                images[var as usize] =
                    Some(if inputs.is_empty() { Lit::positive(var) } else { self.circuit.all(mapped) });
                pending.pop();
            }
        }
        let image = |var: Var| images[var as usize].expect("the root and the replaced variables were pending");
        self.root = image(root.var()).signed(root.is_positive());
        self.rounds.push(vars.into_iter().map(|var| Replaced { var, by: image(var) }).collect());
        self.prefix = self.prefix.restricted(&self.circuit.reachable([self.root]));
        Ok(())
    }
}

//! A cycle of monotone equations apart from any circuit: what a fixpoint node computes from its inputs.

use hashbrown::HashMap;

use super::{Circuit, Equation, Lit, Node, Var, ways_of};
use crate::connectives::Connective;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Premise {
    Rule(u32),
    /// An input of the fixpoint node, by position.
    Parameter(u32),
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub connective: Connective,
    pub premises: Vec<Premise>,
}

/// The first rules are those of the atoms. Each later one reads only parameters and rules before it. A conjunction
/// reads at least one rule.
#[derive(Debug)]
pub struct Program {
    pub atoms: usize,
    pub rules: Vec<Rule>,
}

impl Program {
    /// The program of a cycle and its parameters. `values` has those of all placeholders outside the cycle.
    pub fn of_cycle(circuit: &mut Circuit, members: &[&Equation], values: &HashMap<Var, Lit>) -> (Program, Vec<Lit>) {
        let unfilled = Rule { connective: Connective::Or, premises: Vec::new() };
        let mut reader = Reader {
            rules: vec![unfilled; members.len()],
            rising: (0..).zip(members).map(|(atom, member)| (Lit::positive(member.placeholder), atom)).collect(),
            images: HashMap::new(),
            parameters: Vec::new(),
            positions: HashMap::new(),
        };
        let mut cone: Vec<Var> = members.iter().flat_map(|member| member.cone.iter().copied()).collect();
        cone.sort_unstable();
        cone.dedup();
        for var in cone {
            if !circuit.is_variable(var) {
                reader.read_gate(circuit, var);
            } else if let Some(&value) = values.get(&var) {
                reader.images.insert(var, value);
            }
        }
        for (atom, member) in members.iter().enumerate() {
            reader.rules[atom] = match reader.premise(member.body) {
                Premise::Rule(body) if body as usize >= members.len() => reader.rules[body as usize].clone(),
                premise => Rule { connective: Connective::Or, premises: vec![premise] },
            };
        }
        (Program { atoms: members.len(), rules: reader.rules }.without_unused_rules(), reader.parameters)
    }

    fn without_unused_rules(self) -> Program {
        let mut is_used: Vec<bool> = (0..self.rules.len()).map(|number| number < self.atoms).collect();
        for number in (0..self.atoms).chain((self.atoms..self.rules.len()).rev()) {
            for premise in &self.rules[number].premises {
                if let (true, Premise::Rule(used)) = (is_used[number], premise) {
                    is_used[*used as usize] = true;
                }
            }
        }
        let (mut numbers, mut rules) = (Vec::new(), Vec::new());
        for (rule, is_used) in self.rules.into_iter().zip(is_used) {
            numbers.push(rules.len() as u32);
            rules.extend(is_used.then_some(rule));
        }
        for premise in rules.iter_mut().flat_map(|rule| &mut rule.premises) {
            if let Premise::Rule(number) = premise {
                *number = numbers[*number as usize];
            }
        }
        Program { atoms: self.atoms, rules }
    }

    /// Rules and premises.
    pub fn size(&self) -> usize {
        self.rules.iter().map(|rule| 1 + rule.premises.len()).sum()
    }

    /// The program is monotone, so its fixpoint lies between those with all open parameters false and all true.
    pub fn decided_atoms(&self, parameters: &[Lit]) -> Vec<Option<bool>> {
        let least = self.derived(|parameter| parameters[parameter] == Lit::TRUE);
        let greatest = self.derived(|parameter| parameters[parameter] != Lit::FALSE);
        (0..self.atoms).map(|atom| (least[atom] == greatest[atom]).then_some(least[atom])).collect()
    }

    /// The truth of each rule in the least fixpoint.
    fn derived(&self, holds: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut readers: Vec<Vec<usize>> = vec![Vec::new(); self.rules.len()];
        let mut missing = Vec::new();
        for (number, rule) in self.rules.iter().enumerate() {
            let mut needed = if rule.connective == Connective::And { rule.premises.len() } else { 1 };
            for premise in &rule.premises {
                match *premise {
                    Premise::Rule(read) => readers[read as usize].push(number),
                    Premise::Parameter(position) if holds(position as usize) => needed = needed.saturating_sub(1),
                    Premise::Parameter(_) => {}
                }
            }
            missing.push(needed);
        }
        let mut pending: Vec<usize> = (0..missing.len()).filter(|&number| missing[number] == 0).collect();
        while let Some(derived) = pending.pop() {
            for &reader in &readers[derived] {
                if missing[reader] == 1 {
                    pending.push(reader);
                }
                missing[reader] = missing[reader].saturating_sub(1);
            }
        }
        missing.into_iter().map(|missing| missing == 0).collect()
    }

    /// Its equations as gates over `parameters` and a new placeholder for each atom.
    pub fn equations(&self, circuit: &mut Circuit, parameters: &[Lit]) -> Vec<Equation> {
        let mut lits: Vec<Lit> = (0..self.atoms).map(|_| circuit.variable(0)).collect();
        let gate = |circuit: &mut Circuit, rule: &Rule, lits: &[Lit]| {
            let inputs = rule.premises.iter().map(|premise| match *premise {
                Premise::Rule(number) => lits[number as usize],
                Premise::Parameter(position) => parameters[position as usize],
            });
            if rule.connective == Connective::And { circuit.all(inputs) } else { circuit.any(inputs) }
        };
        for rule in &self.rules[self.atoms..] {
            lits.push(gate(circuit, rule, &lits));
        }
        let equation = |(placeholder, rule): (&Lit, &Rule)| {
            let body = gate(circuit, rule, &lits);
            Equation { placeholder: placeholder.var(), body, cone: circuit.cone([body], |var| var >= lits[0].var()) }
        };
        lits.iter().zip(&self.rules[..self.atoms]).map(equation).collect()
    }
}

/// Goes through the gates of a cycle in order.
struct Reader {
    rules: Vec<Rule>,
    /// The rule for that literal of each node which can only rise as the atoms of the cycle do.
    rising: HashMap<Lit, u32>,
    /// The nodes that depend on placeholders outside the cycle alone, with the values of those put in.
    images: HashMap<Var, Lit>,
    parameters: Vec<Lit>,
    positions: HashMap<Lit, u32>,
}

impl Reader {
    fn image(&self, lit: Lit) -> Lit {
        self.images.get(&lit.var()).map_or(lit, |image| image.signed(lit.is_positive()))
    }

    fn premise(&mut self, lit: Lit) -> Premise {
        if let Some(&rule) = self.rising.get(&lit) {
            return Premise::Rule(rule);
        }
        assert!(!self.rising.contains_key(&!lit), "an inductive definition calls itself only positively");
        self.parameter(self.image(lit))
    }

    fn parameter(&mut self, parameter: Lit) -> Premise {
        Premise::Parameter(*self.positions.entry(parameter).or_insert_with(|| {
            self.parameters.push(parameter);
            self.parameters.len() as u32 - 1
        }))
    }

    fn add_rule(&mut self, connective: Connective, premises: Vec<Premise>) -> u32 {
        self.rules.push(Rule { connective, premises });
        self.rules.len() as u32 - 1
    }

    fn read_gate(&mut self, circuit: &mut Circuit, gate: Var) {
        let mut inputs = circuit.inputs(gate).to_vec();
        let rises = inputs.iter().any(|input| self.rising.contains_key(input));
        if !rises && !inputs.iter().any(|&input| self.rising.contains_key(&!input)) {
            for input in &mut inputs {
                *input = self.image(*input);
            }
            self.images.insert(gate, circuit.apply(&circuit.function(gate), &mut inputs));
            return;
        }
        let rising = Lit::new(gate, rises);
        let (all, any) = (Connective::And.under(rising.sign()), Connective::Or.under(rising.sign()));
        let rule = if let Node::Select(_) = circuit.node(gate) {
            let mut ways = Vec::new();
            for way in ways_of(&inputs) {
                let both = [way.when, way.value].map(|lit| lit.signed(rises));
                ways.push(if both.iter().any(|lit| self.rising.contains_key(lit)) {
                    let premises = both.map(|lit| self.premise(lit)).to_vec();
                    Premise::Rule(self.add_rule(all, premises))
                } else {
                    self.parameter(circuit.and(self.image(way.when), self.image(way.value)).signed(rises))
                });
            }
            self.add_rule(any, ways)
        } else {
            assert_eq!(circuit.node(gate), Node::And, "no recursive call stands in a sum or under a quantifier");
            let premises = inputs.iter().map(|input| self.premise(input.signed(rises))).collect();
            self.add_rule(all, premises)
        };
        self.rising.insert(rising, rule);
    }
}

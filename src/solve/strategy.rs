//! What the winner plays.

use hashbrown::HashMap;

use crate::circuit::{Circuit, Lit, Prefix, Quantifier, Var};
use crate::source::deeper;

/// Either a whole strategy, or just the winner's first move: then every function is a constant, and only
/// those of the outermost block mean anything.
#[derive(Clone, Debug)]
pub struct Strategy {
    pub winner: Quantifier,
    pub is_whole: bool,
    pub circuit: Circuit,
    /// The variable of `circuit` that stands for each of the loser's.
    pub inputs: HashMap<Var, Lit>,
    /// The winner's variables as functions of the inputs. One that is missing is false.
    pub functions: HashMap<Var, Lit>,
}

/// Values for the variables of a block, and when they are played.
pub struct GuardedMove {
    pub condition: Lit,
    pub values: Vec<Lit>,
}

/// Who owns each variable.
#[derive(Clone, Debug, Default)]
pub struct Owners(Vec<Quantifier>);

impl Owners {
    pub fn new(prefix: &Prefix) -> Owners {
        let mut owners = vec![Quantifier::Exists; prefix.vars().max().map_or(0, |var| var as usize + 1)];
        for var in prefix.vars_of(Quantifier::Forall) {
            owners[var as usize] = Quantifier::Forall;
        }
        Owners(owners)
    }

    /// Variables that were added later are existential.
    #[inline]
    pub fn of(&self, var: Var) -> Quantifier {
        self.0.get(var as usize).copied().unwrap_or(Quantifier::Exists)
    }
}

impl Strategy {
    /// A whole strategy that makes every variable false.
    pub fn whole(winner: Quantifier) -> Strategy {
        Strategy { is_whole: true, ..Strategy::first_move(winner, []) }
    }

    pub fn first_move(winner: Quantifier, lits: impl IntoIterator<Item = Lit>) -> Strategy {
        let functions = lits.into_iter().map(|lit| (lit.var(), Lit::constant(lit.is_positive()))).collect();
        Strategy { winner, is_whole: false, circuit: Circuit::default(), inputs: HashMap::new(), functions }
    }

    /// The value of a literal of the formula when the winner follows the strategy.
    pub fn value(&mut self, lit: Lit, owners: &Owners) -> Lit {
        let value = match owners.of(lit.var()) {
            owner if owner == self.winner => self.functions.get(&lit.var()).copied().unwrap_or(Lit::FALSE),
            _ if self.is_whole => *self.inputs.entry(lit.var()).or_insert_with(|| self.circuit.variable(0)),
            _ => Lit::FALSE,
        };
        value.signed(lit.is_positive())
    }

    /// Extends `images`, the values of the nodes of `source` under the strategy, to the nodes under `roots`.
    pub fn follow(
        &mut self,
        source: &Circuit,
        roots: impl IntoIterator<Item = Lit>,
        owners: &Owners,
        images: &mut HashMap<Var, Lit>,
    ) {
        images.insert(0, Lit::TRUE);
        for var in source.cone(roots, |var| !images.contains_key(&var)) {
            let image = match source.is_variable(var) {
                true => self.value(Lit::positive(var), owners),
                false => self
                    .circuit
                    .all(source.inputs(var).iter().map(|input| images[&input.var()].signed(input.is_positive()))),
            };
            images.insert(var, image);
        }
    }

    /// Sets `vars` by the first move whose condition holds.
    pub fn set_decision_list(&mut self, vars: &[Var], moves: &[GuardedMove]) {
        let mut is_first = Vec::with_capacity(moves.len());
        let mut none_before = Lit::TRUE;
        for GuardedMove { condition, .. } in moves {
            is_first.push(self.circuit.and(none_before, *condition));
            none_before = self.circuit.and(none_before, !*condition);
        }
        for (at, &var) in vars.iter().enumerate() {
            let mut ways: Vec<Lit> = moves
                .iter()
                .zip(&is_first)
                .map(|(chosen, &fires)| self.circuit.and(fires, chosen.values[at]))
                .collect();
            let function = self.circuit.or_of(&mut ways);
            self.functions.insert(var, function);
        }
    }

    /// Replaces inputs that are gates of `source`, as clauses name them, by what those gates compute.
    pub fn without_gate_inputs(self, source: &Circuit, owners: &Owners) -> Strategy {
        if self.inputs.keys().all(|&var| source.is_variable(var)) {
            return self;
        }
        let originals = self.inputs.iter().map(|(&var, input)| (input.var(), var)).collect();
        let mut unfolder =
            Unfolder { old: &self, originals, source, owners, new: Strategy::whole(self.winner), done: HashMap::new() };
        let mut vars: Vec<Var> = self.functions.keys().copied().collect();
        vars.sort_unstable();
        for var in vars {
            let function = unfolder.image(Home::Strategy, self.functions[&var]);
            unfolder.new.functions.insert(var, function);
        }
        unfolder.new
    }
}

/// The circuit that a literal belongs to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Home {
    Source,
    Strategy,
}

struct Unfolder<'a> {
    old: &'a Strategy,
    originals: HashMap<Var, Var>,
    source: &'a Circuit,
    owners: &'a Owners,
    new: Strategy,
    done: HashMap<(Home, Var), Lit>,
}

impl Unfolder<'_> {
    /// The two circuits refer to each other, but always to outer blocks, so this ends.
    fn image(&mut self, home: Home, lit: Lit) -> Lit {
        let (circuit, var) = (if home == Home::Source { self.source } else { &self.old.circuit }, lit.var());
        let image = self.done.get(&(home, var)).copied().unwrap_or_else(|| {
            deeper(|| match home {
                _ if !circuit.is_variable(var) => {
                    let inputs: Vec<Lit> = circuit.inputs(var).iter().map(|&input| self.image(home, input)).collect();
                    self.new.circuit.all(inputs)
                }
                Home::Strategy => self.image(Home::Source, Lit::positive(self.originals[&var])),
                Home::Source if self.owners.of(var) == self.old.winner => {
                    self.image(Home::Strategy, self.old.functions.get(&var).copied().unwrap_or(Lit::FALSE))
                }
                Home::Source => self.new.value(Lit::positive(var), self.owners),
            })
        });
        self.done.insert((home, var), image);
        image.signed(lit.is_positive())
    }
}

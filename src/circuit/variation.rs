//! Some conjuncts under one substitution, and what becomes of them when a few variables get constants instead.
//!
//! Only the gates above those variables are looked at. Every gate is monotone in its input literals, so it is known
//! whether a conjunct can only have become truer. Such a one still holds if it did before, and is not made again.

use hashbrown::HashMap;

use super::free_groups::{NEGATIVE, POSITIVE, through};
use super::{Circuit, Function, Lit, Var};

/// A conjunction with more inputs than this gets gates for its beginnings and ends, which all changes of one share.
const WIDE: usize = 8;

/// A further fixpoint costs a solver far more than so many gates do.
const WORK_PER_PREMISE: usize = 50;

pub struct Variation {
    /// In the order of their ids. Literals in here speak of their positions.
    nodes: Vec<Node>,
    positions: HashMap<Var, u32>,
    conjuncts: Vec<Lit>,
    /// The conjuncts that every change is to give.
    constant_concerns: Vec<usize>,
    /// The steps taken so far.
    pub work: usize,
}

#[derive(Default)]
struct Node {
    source: Var,
    /// Absent for a variable, and for a gate that reads none of those that may change.
    function: Option<Function>,
    inputs: Vec<Lit>,
    /// Each with the position of this node among its inputs.
    readers: Vec<(u32, u32)>,
    conjuncts: Vec<usize>,
    image: Lit,
    /// Of a conjunction: the positions of the inputs whose images are not true.
    live: Vec<u32>,
    /// Of a wide one, once they are needed: the conjunctions of the first and of the last so many of those.
    ends: Option<[Vec<Lit>; 2]>,
}

/// What a change does to one node.
#[derive(Default)]
struct Effect {
    /// `POSITIVE` if it may have become true, and `NEGATIVE` if false.
    trend: u8,
    /// The positions of its inputs that have changed.
    inputs: Vec<u32>,
    is_needed: bool,
    image: Option<Lit>,
}

impl Variation {
    /// `is_open` accepts the variables that are substituted, and the gates that read one.
    pub fn new(circuit: &Circuit, conjuncts: &[Lit], is_open: impl Fn(Var) -> bool) -> Variation {
        let open = circuit.cone(conjuncts.iter().copied(), &is_open);
        let read = open.iter().flat_map(|&node| circuit.inputs(node)).chain(conjuncts).map(|lit| lit.var());
        let mut sources: Vec<Var> = read.collect();
        sources.sort_unstable();
        sources.dedup();
        let positions: HashMap<Var, u32> = sources.iter().copied().zip(0..).collect();
        let local = |lit: &Lit| Lit::new(positions[&lit.var()], lit.is_positive());
        let mut nodes: Vec<Node> = sources.iter().map(|&source| Node { source, ..Node::default() }).collect();
        for gate in open.into_iter().filter(|&node| !circuit.is_variable(node)) {
            let (own, inputs) = (positions[&gate], circuit.inputs(gate).iter().map(local).collect::<Vec<Lit>>());
            for (at, input) in (0..).zip(&inputs) {
                nodes[input.index()].readers.push((own, at));
            }
            (nodes[own as usize].function, nodes[own as usize].inputs) = (Some(circuit.function(gate)), inputs);
        }
        let conjuncts: Vec<Lit> = conjuncts.iter().map(local).collect();
        for (number, conjunct) in conjuncts.iter().enumerate() {
            nodes[conjunct.index()].conjuncts.push(number);
        }
        Variation { nodes, positions, conjuncts, constant_concerns: Vec::new(), work: 0 }
    }

    /// Nodes and wires.
    pub fn size(&self) -> usize {
        self.nodes.iter().map(|node| 1 + node.inputs.len()).sum()
    }

    /// Gives the conjuncts in `target`, with `image` for each variable and for each gate that is not open.
    pub fn substitute(&mut self, target: &mut Circuit, image: impl Fn(Var) -> Lit) -> Vec<Lit> {
        for own in 0..self.nodes.len() {
            let mut inputs: Vec<Lit> = self.nodes[own].inputs.iter().map(|&input| self.image(input)).collect();
            let node = &mut self.nodes[own];
            node.live = (0..).zip(&inputs).filter(|(_, input)| **input != Lit::TRUE).map(|(at, _)| at).collect();
            node.image = match &node.function {
                Some(function) => target.apply(function, &mut inputs),
                None if node.source == 0 => Lit::TRUE,
                None => image(node.source),
            };
        }
        self.conjuncts.iter().map(|&conjunct| self.image(conjunct)).collect()
    }

    /// For a conjunct that is not taken to hold under the substitution.
    pub fn always_give(&mut self, conjunct: usize) {
        self.constant_concerns.push(conjunct);
    }

    /// What a literal of the source has become, if a conjunct reads it.
    pub fn image_of(&self, lit: Lit) -> Option<Lit> {
        let own = self.positions.get(&lit.var());
        own.map(|&own| self.image(Lit::new(own, lit.is_positive()))).or(lit.is_constant().then_some(lit))
    }

    fn image(&self, lit: Lit) -> Lit {
        self.nodes[lit.index()].image.signed(lit.is_positive())
    }

    /// The conjuncts that making `lits` true may break, as they then are.
    pub fn broken_by(&mut self, lits: &[Lit], target: &mut Circuit) -> Vec<Lit> {
        let (mut effects, order) = self.effects(lits);
        let mut concerns = self.constant_concerns.clone();
        for own in &order {
            let may_fall = |&number: &usize| through(self.conjuncts[number], effects[own].trend) & NEGATIVE != 0;
            concerns.extend(self.nodes[*own as usize].conjuncts.iter().copied().filter(may_fall));
        }
        for &number in &concerns {
            effects.entry(self.conjuncts[number].var()).and_modify(|effect| effect.is_needed = true);
        }
        for own in order.iter().rev() {
            if !effects[own].is_needed {
                continue;
            }
            for at in effects[own].inputs.clone() {
                let input = self.nodes[*own as usize].inputs[at as usize].var();
                effects.get_mut(&input).expect("it has changed").is_needed = true;
            }
        }
        for own in order {
            if effects[&own].is_needed && effects[&own].image.is_none() {
                let image = self.rebuilt(own, &effects, target);
                effects.get_mut(&own).expect("it has changed").image = Some(image);
            }
        }
        concerns.into_iter().map(|number| self.changed_image(self.conjuncts[number], &effects)).collect()
    }

    /// With the nodes that they are about, in order.
    fn effects(&mut self, lits: &[Lit]) -> (HashMap<u32, Effect>, Vec<u32>) {
        let (mut effects, mut order) = (HashMap::<u32, Effect>::new(), Vec::new());
        let mut pending = std::collections::BTreeSet::new();
        for lit in lits {
            let Some(&own) = self.positions.get(&lit.var()) else { continue };
            let image = Some(Lit::constant(lit.is_positive()));
            effects.insert(own, Effect { trend: through(*lit, POSITIVE), image, ..Effect::default() });
            pending.insert(own);
        }
        while let Some(own) = pending.pop_first() {
            let (trend, readers) = (effects[&own].trend, &self.nodes[own as usize].readers);
            self.work += 1 + readers.len();
            for &(reader, at) in readers {
                let effect = effects.entry(reader).or_default();
                effect.trend |= through(self.nodes[reader as usize].inputs[at as usize], trend);
                effect.inputs.push(at);
                pending.insert(reader);
            }
            order.push(own);
        }
        (effects, order)
    }

    fn changed_image(&self, lit: Lit, effects: &HashMap<u32, Effect>) -> Lit {
        let image = effects.get(&lit.var()).map(|effect| effect.image.expect("what is needed is made in order"));
        image.map_or_else(|| self.image(lit), |image| image.signed(lit.is_positive()))
    }

    fn rebuilt(&mut self, own: u32, effects: &HashMap<u32, Effect>, target: &mut Circuit) -> Lit {
        let (node, changed) = (&self.nodes[own as usize], &effects[&own].inputs);
        let image = |at: &u32| self.changed_image(node.inputs[*at as usize], effects);
        let function = node.function.clone().expect("a variable has its constant");
        let mut inputs: Vec<Lit> = match (&function, changed.as_slice()) {
            (Function::And, [only]) if node.live.len() > WIDE => {
                let changed = image(only);
                self.all_but(own, *only, target).into_iter().chain([changed]).collect()
            }
            (Function::And, _) => node.live.iter().chain(changed).map(image).collect(),
            _ => node.inputs.iter().map(|&input| self.changed_image(input, effects)).collect(),
        };
        self.work += inputs.len()
            + if let Function::Fixpoint(program) = &function { WORK_PER_PREMISE * program.size() } else { 0 };
        target.apply(&function, &mut inputs)
    }

    /// The conjunctions of the inputs of a wide gate before and after one.
    fn all_but(&mut self, own: u32, left_out: u32, target: &mut Circuit) -> [Lit; 2] {
        let node = &self.nodes[own as usize];
        let (before, after) =
            (node.live.partition_point(|&at| at < left_out), node.live.partition_point(|&at| at <= left_out));
        let counts = [before, node.live.len() - after];
        if node.ends.is_none() {
            let images: Vec<Lit> = node.live.iter().map(|&at| self.image(node.inputs[at as usize])).collect();
            let mut growing = |images: &mut dyn Iterator<Item = &Lit>| {
                let mut gates = vec![Lit::TRUE];
                for &image in images {
                    gates.push(target.and(gates[gates.len() - 1], image));
                }
                gates
            };
            self.nodes[own as usize].ends = Some([growing(&mut images.iter()), growing(&mut images.iter().rev())]);
        }
        let [first, last] = self.nodes[own as usize].ends.as_ref().expect("they have been made");
        [first[counts[0]], last[counts[1]]]
    }
}

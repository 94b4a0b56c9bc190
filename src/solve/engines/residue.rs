//! What is left of a circuit after some moves: a small, flat copy that is cheap to cofactor again.

use crate::circuit::{Circuit, Lit, Prefix, Var};

/// Equal circuits have equal fingerprints. With 128 bits, a billion different ones collide with odds below 10⁻²⁰.
pub type Fingerprint = u128;

/// Node 0 is true, the variables follow in the order of the prefix, and then the gates. All are under the root.
#[derive(Clone, Debug, Default)]
pub struct Residue {
    /// The variable of the formula that each of the first nodes stands for; the first entry is unused.
    pub vars: Vec<Var>,
    ends: Vec<u32>,
    inputs: Vec<Lit>,
    pub root: Lit,
    pub fingerprint: Fingerprint,
    /// For each node, whether it is under the root positively (bit 0) and negatively (bit 1).
    pub polarity: Vec<u8>,
}

/// Buffers that every cofactoring reuses.
#[derive(Default)]
pub struct Workspace {
    images: Vec<Lit>,
    ends: Vec<u32>,
    inputs: Vec<Lit>,
    polarity: Vec<u8>,
    prints: Vec<[u64; 2]>,
}

/// A bijection on 64 bits, from SplitMix64.
#[inline]
fn mix(mut word: u64) -> u64 {
    word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ word >> 31
}

#[inline]
fn scramble([low, high]: [u64; 2]) -> [u64; 2] {
    let high = high ^ mix(low.wrapping_add(0x9e37_79b9_7f4a_7c15));
    [low ^ mix(high), high]
}

/// The print of a literal and, in the next place, that of its complement.
#[inline]
fn both_signs(sum: [u64; 2]) -> [[u64; 2]; 2] {
    let positive = scramble(sum);
    [positive, scramble([positive[1], !positive[0]])]
}

impl Residue {
    pub fn new(circuit: &Circuit, root: Lit, prefix: &Prefix, workspace: &mut Workspace) -> Residue {
        let mut whole = Residue { vars: [0].into_iter().chain(prefix.vars()).collect(), ..Residue::default() };
        let mut images = vec![Lit::TRUE; circuit.len()];
        for (node, &var) in (0..).zip(&whole.vars) {
            images[var as usize] = Lit::positive(node);
        }
        for gate in (1..circuit.len() as Var).filter(|&var| !circuit.is_variable(var)) {
            images[gate as usize] = Lit::positive((whole.vars.len() + whole.ends.len()) as Var);
            whole.inputs.extend(circuit.inputs(gate).iter().map(|input| input.mapped(&images)));
            whole.ends.push(whole.inputs.len() as u32);
        }
        whole.root = root.mapped(&images);
        whole.cofactor(&[], workspace)
    }

    pub fn size(&self) -> usize {
        self.vars.len() + self.ends.len() + self.inputs.len()
    }

    /// Each gate's inputs, in order.
    #[inline]
    pub fn gates(&self) -> impl Iterator<Item = &[Lit]> {
        let mut start = 0;
        self.ends.iter().map(move |&end| &self.inputs[std::mem::replace(&mut start, end as usize)..end as usize])
    }

    /// The inputs of a node; none for a variable.
    pub fn inputs_of(&self, node: Var) -> &[Lit] {
        let Some(gate) = (node as usize).checked_sub(self.vars.len()) else { return &[] };
        &self.inputs[if gate == 0 { 0 } else { self.ends[gate - 1] as usize }..self.ends[gate] as usize]
    }

    /// The residue after making `moves`, which are literals of its own variable nodes, true.
    pub fn cofactor(&self, moves: &[Lit], workspace: &mut Workspace) -> Residue {
        let Workspace { images, ends, inputs, .. } = workspace;
        images.clear();
        images.extend((0..self.vars.len() as Var).map(Lit::positive));
        for lit in moves {
            images[lit.index()] = Lit::constant(lit.is_positive());
        }
        ends.clear();
        inputs.resize(inputs.len().max(self.inputs.len() + 1), Lit::TRUE);
        let mut length = 0;
        for gate in self.gates() {
            let (start, mut is_false) = (length, false);
            for input in gate {
                let image = input.mapped(images);
                inputs[length] = image;
                length += usize::from(!image.is_constant());
                is_false |= image == Lit::FALSE;
            }
            if is_false || length < start + 2 {
                images.push(if is_false {
                    Lit::FALSE
                } else if length == start {
                    Lit::TRUE
                } else {
                    inputs[start]
                });
                length = start;
            } else {
                images.push(Lit::positive((self.vars.len() + ends.len()) as Var));
                ends.push(length as u32);
            }
        }
        let root = self.root.mapped(images);
        if root.is_constant() {
            Residue { root, fingerprint: root.code() as u128, ..Residue::default() }
        } else {
            self.collect(root, workspace)
        }
    }

    /// Copies what is under `root` out of the workspace.
    fn collect(&self, root: Lit, workspace: &mut Workspace) -> Residue {
        let Workspace { images, ends, inputs, polarity, prints } = workspace;
        let first_gate = self.vars.len();
        let range = |gate: usize| if gate == 0 { 0 } else { ends[gate - 1] as usize }..ends[gate] as usize;
        polarity.clear();
        polarity.resize(first_gate + ends.len(), 0);
        polarity[root.index()] = 1 << (root.code() & 1);
        let (mut gates, mut wires) = (0, 0);
        for gate in (0..ends.len()).rev() {
            let outer = polarity[first_gate + gate];
            if outer != 0 {
                let through = [outer, (outer & 1) << 1 | outer >> 1];
                for input in &inputs[range(gate)] {
                    polarity[input.index()] |= through[input.code() & 1];
                }
                (gates, wires) = (gates + 1, wires + range(gate).len());
            }
        }
        let mut residue = Residue {
            vars: vec![0],
            ends: Vec::with_capacity(gates),
            inputs: Vec::with_capacity(wires),
            polarity: vec![0],
            ..Residue::default()
        };
        residue.vars.reserve(first_gate);
        residue.polarity.reserve(first_gate + gates);
        prints.clear();
        prints.extend([[0; 2]; 2]);
        for node in (1..polarity.len()).filter(|&node| polarity[node] != 0) {
            images[node] = Lit::positive(residue.polarity.len() as Var);
            residue.polarity.push(polarity[node]);
            let mut sum = [0u64; 2];
            if node < first_gate {
                residue.vars.push(self.vars[node]);
                sum = [u64::from(self.vars[node]), 1];
            } else {
                for input in inputs[range(node - first_gate)].iter().map(|input| input.mapped(images)) {
                    residue.inputs.push(input);
                    sum = [sum[0].wrapping_add(prints[input.code()][0]), sum[1].wrapping_add(prints[input.code()][1])];
                }
                residue.ends.push(residue.inputs.len() as u32);
            }
            prints.extend(both_signs(sum));
        }
        residue.root = root.mapped(images);
        let [low, high] = prints[residue.root.code()];
        Residue { fingerprint: u128::from(high) << 64 | u128::from(low), ..residue }
    }

    /// The value of every node under 64 × `WORDS` assignments at once. `variable` gives those of a variable node.
    pub fn simulate<const WORDS: usize>(
        &self,
        variable: impl Fn(usize) -> [u64; WORDS],
        table: &mut Vec<[u64; WORDS]>,
    ) -> [u64; WORDS] {
        table.clear();
        table.push([u64::MAX; WORDS]);
        table.extend((1..self.vars.len()).map(variable));
        let read = |table: &[[u64; WORDS]], lit: Lit| {
            table[lit.index()].map(|word| word ^ 0u64.wrapping_sub(lit.code() as u64 & 1))
        };
        for gate in self.gates() {
            let mut value = [u64::MAX; WORDS];
            for &input in gate {
                for (word, other) in value.iter_mut().zip(read(table, input)) {
                    *word &= other;
                }
            }
            table.push(value);
        }
        read(table, self.root)
    }

    /// The same circuit in a factory, with each variable node as the variable of the same id.
    pub fn to_circuit(&self) -> (Circuit, Lit) {
        let mut circuit = Circuit::default();
        let mut images: Vec<Lit> =
            [Lit::TRUE].into_iter().chain(self.vars[1..].iter().map(|_| circuit.variable(0))).collect();
        for gate in self.gates() {
            images.push(circuit.all(gate.iter().map(|input| input.mapped(&images))));
        }
        (circuit, self.root.mapped(&images))
    }
}

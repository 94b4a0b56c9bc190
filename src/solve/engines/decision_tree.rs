//! Learns a function for each variable of a block from recent moves and the answers that beat them.

use crate::circuit::{Circuit, Lit, Var};

pub struct Sample {
    pub features: Vec<bool>,
    pub played: Vec<bool>,
}

#[derive(Clone, Copy)]
struct Feature {
    var: Var,
    /// One bit for each sample.
    true_in: u64,
}

/// Replaces each function of `learnt` that disagrees with the samples, of which there are at most 64, by a
/// decision tree over `features` that agrees. Returns the work done.
pub fn learn(circuit: &mut Circuit, features: &[Var], samples: &[Sample], learnt: &mut [Lit]) -> usize {
    let column = |bit: &dyn Fn(&Sample) -> bool| {
        samples.iter().enumerate().fold(0u64, |word, (at, sample)| word | u64::from(bit(sample)) << at)
    };
    let all = column(&|_| true);
    let mut columns: Vec<Feature> = features
        .iter()
        .enumerate()
        .map(|(at, &var)| Feature { var, true_in: column(&|sample| sample.features[at]) })
        .collect();
    let mut words: hashbrown::HashMap<Var, u64> =
        columns.iter().map(|feature| (feature.var, feature.true_in)).collect();
    words.insert(Lit::TRUE.var(), u64::MAX);
    let word = |words: &hashbrown::HashMap<Var, u64>, lit: Lit| {
        if lit.is_positive() { words[&lit.var()] } else { !words[&lit.var()] }
    };
    for gate in circuit.cone(learnt.iter().copied(), |var| !circuit.is_variable(var)) {
        let value = circuit.inputs(gate).iter().fold(u64::MAX, |value, &input| value & word(&words, input));
        words.insert(gate, value);
    }
    columns.retain(|feature| feature.true_in != 0 && feature.true_in != all);
    let mut work = samples.len() * (features.len() + learnt.len());
    for (at, function) in learnt.iter_mut().enumerate() {
        let wanted = column(&|sample| sample.played[at]);
        if word(&words, *function) & all != wanted {
            *function = grow(circuit, &columns, all, wanted, &mut work);
        }
    }
    work
}

/// Splits the samples in `rows` on the feature that leaves the purest halves, as ID3 does.
fn grow(circuit: &mut Circuit, features: &[Feature], rows: u64, wanted: u64, work: &mut usize) -> Lit {
    if wanted & rows == 0 || !wanted & rows == 0 {
        return Lit::constant(wanted & rows != 0);
    }
    let impurity =
        |half: u64| ((half & wanted).count_ones() * (half & !wanted).count_ones() * 1024) / half.count_ones();
    let splits = features.iter().filter(|feature| feature.true_in & rows != 0 && !feature.true_in & rows != 0);
    *work += features.len();
    match splits.min_by_key(|feature| impurity(feature.true_in & rows) + impurity(!feature.true_in & rows)) {
        None => Lit::constant(2 * (wanted & rows).count_ones() > rows.count_ones()),
        Some(&Feature { var, true_in }) => {
            let then = grow(circuit, features, rows & true_in, wanted, work);
            let otherwise = grow(circuit, features, rows & !true_in, wanted, work);
            circuit.ite(Lit::positive(var), then, otherwise)
        }
    }
}

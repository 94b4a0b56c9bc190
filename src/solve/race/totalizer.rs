//! Counts true literals in unary, and only as far as it is asked. Its clauses make an output true where enough inputs
//! are, and never the other way round.

use crate::circuit::Lit;
use crate::solve::cdcl::Solver;

pub struct Totalizer {
    inputs: usize,
    /// Output `i` is for more than `i` true inputs.
    outputs: Vec<Lit>,
    halves: Option<Box<[Totalizer; 2]>>,
}

impl Totalizer {
    pub fn new(inputs: &[Lit]) -> Totalizer {
        if let [only] = inputs {
            return Totalizer { inputs: 1, outputs: vec![*only], halves: None };
        }
        let (left, right) = inputs.split_at(inputs.len() / 2);
        let halves = Some(Box::new([Totalizer::new(left), Totalizer::new(right)]));
        Totalizer { inputs: inputs.len(), outputs: Vec::new(), halves }
    }

    /// Nothing if it has too few inputs for that.
    pub fn at_least(&mut self, count: usize, solver: &mut Solver) -> Option<Lit> {
        self.extend(count, solver);
        self.outputs.get(count - 1).copied()
    }

    fn extend(&mut self, count: usize, solver: &mut Solver) {
        let Some([left, right]) = self.halves.as_deref_mut() else { return };
        for total in self.outputs.len() + 1..=count.min(self.inputs) {
            left.extend(total, solver);
            right.extend(total, solver);
            let output = solver.new_variable();
            let reaches = |half: &Totalizer, share: usize| if share == 0 { Lit::TRUE } else { half.outputs[share - 1] };
            for share in total.saturating_sub(right.inputs)..=total.min(left.inputs) {
                solver.add_clause(&[!reaches(left, share), !reaches(right, total - share), output]);
            }
            self.outputs.push(output);
        }
    }
}

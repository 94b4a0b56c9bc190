//! Raises the lower bound of each number in a cost, as far as propagation alone refutes the values below it.
//!
//! A bound has no literal, so the solver cannot learn one as a fact. Its clauses would go on giving reasons for what holds
//! in every model. Each floor follows from what the solver has, so no model is lost.

use crate::circuit::Lit;
use crate::solve::cdcl::{Inequality, Scaled, Solver};
use crate::solve::instance::{Cost, Instance, Terms};
use crate::solve::meter::Halting;
use crate::technique::Technique;

/// Each takes a propagation, which may run through all the others.
const MOST_NUMBERS: usize = 256;

/// A number whose floor is being sought.
struct Open {
    view: usize,
    greatest: i128,
    /// It has been shown to be no less than this.
    least: i128,
    /// Propagation does not show it to be above this.
    most: i128,
    /// How many values to rule out next. Most floors are near, so it starts small.
    step: i128,
    /// An assumption under which it is at most some value, and that value.
    trial: Option<(Lit, i128)>,
}

pub struct Floors(Vec<Open>);

impl Floors {
    pub fn new(cost: &Cost, instance: &Instance) -> Floors {
        let Terms::Numbers(terms) = &cost.linear.terms else { return Floors(Vec::new()) };
        let open = |&Scaled { view, .. }: &Scaled| {
            let greatest = (1 << instance.numbers[view / 2].digits.len()) - 1;
            (greatest > 1).then_some(Open { view, greatest, least: 0, most: greatest, step: 1, trial: None })
        };
        // The floor of an only term is the bound on the cost itself.
        Floors(terms.iter().filter(|_| terms.len() > 1).filter_map(open).take(MOST_NUMBERS).collect())
    }

    /// After a halt it goes on where it was.
    pub fn raise(&mut self, solver: &mut Solver) -> Halting<()> {
        while let Some(number) = self.0.last_mut() {
            match number.trial {
                Some((guard, tried)) => number.run_trial(guard, tried, solver)?,
                None => {
                    number.trial = number.next_trial(solver);
                    self.0.pop_if(|number| number.trial.is_none());
                }
            }
        }
        Ok(())
    }
}

impl Open {
    fn next_trial(&self, solver: &mut Solver) -> Option<(Lit, i128)> {
        let least = Some(solver.floor_of(self.view).max(self.least)).filter(|&least| least < self.most)?;
        let (guard, tried) = (solver.new_variable(), (least + self.step - 1).min(least.midpoint(self.most)));
        limit(solver, guard, self.view, tried);
        Some((guard, tried))
    }

    fn run_trial(&mut self, guard: Lit, tried: i128, solver: &mut Solver) -> Halting<()> {
        if solver.refutes(&[guard], 0)? {
            Technique::RaisedFloor.note();
            limit(solver, Lit::TRUE, self.view ^ 1, self.greatest - (tried + 1));
            (self.least, self.step) = (tried + 1, (2 * self.step).min(self.greatest));
        } else {
            self.most = tried;
        }
        solver.add_clause(&[!guard]);
        self.trial = None;
        Ok(())
    }
}

fn limit(solver: &mut Solver, condition: Lit, view: usize, capacity: i128) {
    solver.add_inequality(&Inequality { condition, terms: vec![Scaled { view, factor: 1 }], capacity });
}

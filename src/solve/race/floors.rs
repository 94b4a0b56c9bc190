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
    /// It is known to be no less than this.
    least: i128,
    /// Propagation does not show it to be above this.
    most: i128,
    /// Under this assumption it is at most [`Open::tried`].
    guard: Option<Lit>,
}

pub struct Floors(Vec<Open>);

impl Floors {
    pub fn new(cost: &Cost, instance: &Instance) -> Floors {
        let Terms::Numbers(terms) = &cost.linear.terms else { return Floors(Vec::new()) };
        let open = |&Scaled { view, .. }: &Scaled| {
            let greatest = (1 << instance.numbers[view / 2].digits.len()) - 1;
            (greatest > 1).then_some(Open { view, greatest, least: 0, most: greatest, guard: None })
        };
        // The floor of an only term is the bound on the cost itself.
        Floors(terms.iter().filter(|_| terms.len() > 1).filter_map(open).take(MOST_NUMBERS).collect())
    }

    /// After a halt it goes on where it was.
    pub fn raise(&mut self, solver: &mut Solver) -> Halting<()> {
        while let Some(number) = self.0.last_mut() {
            while number.least < number.most {
                number.narrow(solver)?;
            }
            self.0.pop();
        }
        Ok(())
    }
}

impl Open {
    /// Most floors are low, so the steps start small.
    fn tried(&self) -> i128 {
        (2 * self.least).min(self.least.midpoint(self.most))
    }

    fn narrow(&mut self, solver: &mut Solver) -> Halting<()> {
        let (view, tried) = (self.view, self.tried());
        let guard = *self.guard.get_or_insert_with(|| {
            let guard = solver.new_variable();
            limit(solver, guard, view, tried);
            guard
        });
        if solver.refutes(&[guard], 0)? {
            Technique::RaisedFloor.note();
            self.least = tried + 1;
            limit(solver, Lit::TRUE, view ^ 1, self.greatest - self.least);
        } else {
            self.most = tried;
        }
        solver.add_clause(&[!guard]);
        self.guard = None;
        Ok(())
    }
}

fn limit(solver: &mut Solver, condition: Lit, view: usize, capacity: i128) {
    solver.add_inequality(&Inequality { condition, terms: vec![Scaled { view, factor: 1 }], capacity });
}

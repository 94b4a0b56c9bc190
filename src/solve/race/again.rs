//! A race that is asked about the same formula under one set of assumptions after another.

use std::sync::Arc;

use super::Race;
use super::board::Goal;
use super::crew::Setting;
use crate::budget::Stop;
use crate::circuit::Lit;
use crate::solve::Answer;
use crate::solve::cdcl::{Damaged, Occurrences, Repair};
use crate::technique::Technique;

impl Race {
    /// Nothing unless this much work answers it. No clause or cap may have been added.
    pub fn solve_again(&mut self, assumptions: &[Lit], work: u64) -> Result<Option<Answer>, Stop> {
        let assumptions: Arc<[Lit]> = self.translate(assumptions);
        if let Some(answer) = self.repair(&assumptions)? {
            return Ok(Some(answer));
        }
        // Other assumptions tend to leave most of the last model as it is.
        let preferred = self.best.iter().flat_map(|last| last.lits()).collect();
        self.ask(Goal::Model { assumptions, preferred, caps: 0 });
        let answer = self.work_until(work);
        self.setting.board.dismiss_help();
        answer
    }

    /// Nothing unless a few conflicts mend the last model, or refute the assumptions.
    fn repair(&mut self, assumptions: &[Lit]) -> Result<Option<Answer>, Stop> {
        let Setting { board, budget, tuning, .. } = &self.setting;
        let instance = &board.instance;
        let Some(last) = self.best.as_ref().filter(|_| !instance.needs_propagators() && instance.numbers.is_empty())
        else {
            return Ok(None);
        };
        let occurrences =
            self.occurrences.get_or_insert_with(|| Occurrences::of(&instance.clauses, instance.variables as usize));
        let damaged = Damaged { held: |lit| last.holds(lit), clauses: &instance.clauses, occurrences };
        let outcome =
            self.crew.lead().and_then(|lead| lead.solver.repair(assumptions, &damaged, tuning.conflicts_of_repair));
        let mended = match outcome {
            Ok(Repair::Done(changes)) => last.with(changes),
            Ok(Repair::Impossible) => return Ok(Some(Answer::default())),
            Ok(Repair::GivenUp) | Err(_) => return budget.check().map(|()| None),
        };
        Technique::RepairedModel.note();
        let mended = self.best.insert(Arc::new(mended));
        Ok(Some(Race::answer(&self.outputs, |lit| mended.holds(lit))))
    }
}

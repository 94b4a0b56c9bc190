//! The questions that one thread can put to an evaluator.

use super::compile::{Frame, Question};
use super::pulse::{Checkpoint, Halt, Halting, Pulse};
use super::search::Decider;
use super::{Chain, Evaluator};
use crate::logic::Formula;
use crate::technique::Technique;

/// It keeps its code and its order of moves from question to question. The table is the evaluator's.
pub struct Judge<'j> {
    pub(super) evaluator: &'j Evaluator<'j>,
    decider: Box<dyn Decider<'j> + 'j>,
}

impl<'j> Judge<'j> {
    pub fn new(evaluator: &'j Evaluator<'j>) -> Self {
        Judge { evaluator, decider: evaluator.memory.decider(&evaluator.context) }
    }

    pub fn decide(&mut self, question: &Question<'_>, checkpoint: Checkpoint<'_>) -> Halting<bool> {
        Technique::EvaluatedGame.note();
        self.decider.decide(question, self.evaluator.threads, checkpoint)
    }

    /// The number of positions that have been searched.
    pub fn searched(&self) -> u64 {
        self.decider.searched()
    }

    fn pulse<'p>(&self, checkpoint: Checkpoint<'p>) -> Pulse<'p> {
        Pulse::new(self.evaluator.context.tuning.work_between_checkpoints, checkpoint)
    }

    /// Whether it is decided without a look at any further position.
    pub fn is_plain(&mut self, question: &Question<'_>, checkpoint: Checkpoint<'_>) -> Halting<bool> {
        let mut pulse = self.pulse(checkpoint);
        Ok(self.decider.compiler().question(question, &mut pulse)?.1.is_constant())
    }

    /// For a call: the frame of its definition. Nothing if an argument is undefined or outside its type.
    pub fn callee_frame(&mut self, call: &Question<'_>, checkpoint: Checkpoint<'_>) -> Halting<Option<Frame>> {
        let mut pulse = self.pulse(checkpoint);
        self.decider.compiler().callee_frame(call, &mut pulse)
    }

    /// For a quantifier: the frames after the moves of its chain that do not plainly lose, or after one that plainly wins.
    pub fn moves(&mut self, question: &Question<'_>, checkpoint: Checkpoint<'_>) -> Halting<Vec<Frame>> {
        let mut pulse = self.pulse(checkpoint);
        self.decider.compiler().moves(question, &mut pulse)
    }

    /// For a quantifier whose player wins: what is left to decide after a winning move, through its whole chain.
    pub fn winning_move<'q>(&mut self, question: &Question<'q>, checkpoint: Checkpoint<'_>) -> Halting<Question<'q>> {
        let (quantifier, formula) = match (Chain::of(question.formula), question.formula) {
            (Some(chain), _) => (chain.quantifier, chain.body),
            (None, Formula::SecondOrder(quantifier, binder)) => (*quantifier, &binder.body),
            _ => unreachable!("the question is a quantifier"),
        };
        let frames = self.moves(question, checkpoint)?;
        let after = |frame: Frame| Question { formula, frame, constants: question.constants };
        self.any_with(frames.into_iter().map(after).collect(), quantifier.is_exists(), checkpoint)
    }

    /// One of the questions that has this value, given that there is one.
    ///
    /// The search has seen one, but not necessarily the others. So each gets a little work, and then more.
    pub fn any_with<'q>(
        &mut self,
        mut questions: Vec<Question<'q>>,
        value: bool,
        checkpoint: Checkpoint<'_>,
    ) -> Halting<Question<'q>> {
        let mut patience = self.evaluator.context.tuning.work_between_checkpoints.max(1);
        let mut has_given_up = false;
        while questions.len() > usize::from(!has_given_up) {
            let mut open = Vec::new();
            for question in questions {
                let mut left = patience;
                let limited = &mut |work| {
                    checkpoint(work)?;
                    left = left.saturating_sub(work);
                    if left == 0 { Err(Halt::Stopped) } else { Ok(()) }
                };
                match self.decide(&question, limited) {
                    Ok(own) if own == value => return Ok(question),
                    Ok(_) => {}
                    Err(Halt::Stopped) if left == 0 => open.push(question),
                    Err(Halt::GaveUp) => has_given_up = true,
                    Err(halt) => return Err(halt),
                }
            }
            (questions, patience) = (open, patience.saturating_mul(4));
        }
        assert!(has_given_up || !questions.is_empty(), "one of them has that value");
        questions.pop().ok_or(Halt::GaveUp)
    }
}

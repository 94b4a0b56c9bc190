//! Grounds `minimize` and `maximize` terms.

use super::Emitter;
use crate::circuit::{Lit, NEGATIVE, Node, Var, polarities};
use crate::data::{Miss, Value};
use crate::ground::encode::{Operand, Score, Spelling};
use crate::ground::store::Contents;
use crate::logic::Objective;
use crate::source::{Fallible, Fault};

impl<'a> Emitter<'a> {
    pub(super) fn scores(&mut self) -> Fallible<Vec<Score>> {
        let (objectives, mut scores) = (&self.setting.theory.objectives, Vec::new());
        if self.setting.options.plain {
            for objective in objectives {
                let value = self.value_of_objective(objective)?;
                scores.push(self.score(objective, &value, Spelling::Digits)?);
            }
            return Ok(scores);
        }
        let values: Vec<Operand> =
            objectives.iter().map(|objective| self.value_of_objective(objective)).collect::<Fallible<_>>()?;
        // The engines for several blocks take nothing but assumptions on outermost variables.
        let spelling = if self.has_one_block(&values) { Spelling::Terms } else { Spelling::Digits };
        objectives.iter().zip(&values).map(|(objective, value)| self.score(objective, value, spelling)).collect()
    }

    pub(super) fn slack_variables(&self) -> Vec<Var> {
        let mut vars = Vec::new();
        for symbol in self.setting.slack_symbols() {
            if let Contents::Function(function) = &self.store.instances()[symbol].contents {
                let lits = function.cells.iter().flat_map(|cell| &cell.lits);
                vars.extend(lits.filter(|lit| !lit.is_constant()).map(|lit| lit.var()));
            }
        }
        vars
    }

    /// Whether all quantifiers of the sentences are existential, and the objectives have none.
    fn has_one_block(&mut self, objectives: &[Operand]) -> bool {
        if objectives.is_empty() || !self.matrix.circuit.has_binders() {
            return true;
        }
        let mut terms = Vec::new();
        for value in objectives {
            terms.extend(self.matrix.encoder().sum_of(value).terms.iter().map(|term| term.lit));
            terms.push(value.defined());
        }
        let circuit = &self.matrix.circuit;
        let (in_sentences, in_terms) = (polarities(circuit, self.matrix.clauses.lits()), circuit.reachable(terms));
        (0..circuit.len()).all(|node| match circuit.node(node as Var) {
            Node::Exists(_) => !in_terms[node] && in_sentences[node] & NEGATIVE == 0,
            Node::Let(_) => !in_terms[node],
            _ => true,
        })
    }

    fn value_of_objective(&mut self, objective: &'a Objective) -> Fallible<Operand> {
        let first_clause = self.matrix.clauses.len();
        let operand = self.term(&objective.term, &mut vec![Value::default(); objective.frame_size]);
        self.matrix.check_overflows(first_clause)?;
        match operand.map_err(|fault| fault.or_at(objective.span))? {
            Operand::Overflow(span) => Err(Fault::from(Miss::Overflow).or_at(span)),
            operand => Ok(operand),
        }
    }

    fn score(&mut self, objective: &Objective, value: &Operand, spelling: Spelling) -> Fallible<Score> {
        let first_clause = self.matrix.clauses.len();
        let mut score = self.matrix.encoder().score(value, objective.direction, spelling);
        if spelling == Spelling::Digits {
            for lit in score.undefined.iter_mut().chain(score.penalties.iter_mut().map(|penalty| &mut penalty.lit)) {
                *lit = self.matrix.outermost_name(*lit);
            }
        } else {
            // This clause always holds. It makes the terms part of the formula, so that their variables are quantified.
            self.matrix.clauses.push(&[Lit::TRUE].into_iter().chain(score.lits()).collect::<Vec<Lit>>());
        }
        self.matrix.check_overflows(first_clause)?;
        Ok(Score { places: objective.places, ..score })
    }
}

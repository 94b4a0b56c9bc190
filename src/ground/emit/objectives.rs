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
                let operand = self.objective(objective)?;
                scores.push(self.score(objective, &operand, Spelling::Digits)?);
            }
            return Ok(scores);
        }
        let operands: Vec<Operand> =
            objectives.iter().map(|objective| self.objective(objective)).collect::<Fallible<_>>()?;
        // The engines for several blocks take nothing but assumptions on outermost variables.
        let spelling = if self.has_one_block(&operands) { Spelling::Terms } else { Spelling::Digits };
        objectives.iter().zip(&operands).map(|(objective, operand)| self.score(objective, operand, spelling)).collect()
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
        for operand in objectives {
            terms.extend(self.matrix.encoder().sum_of(operand).terms.iter().map(|term| term.lit));
            terms.push(operand.defined());
        }
        let circuit = &self.matrix.circuit;
        let (in_sentences, in_terms) = (polarities(circuit, self.matrix.clauses.lits()), circuit.reachable(terms));
        (0..circuit.len()).all(|node| match circuit.node(node as Var) {
            Node::Exists(_) => !in_terms[node] && in_sentences[node] & NEGATIVE == 0,
            Node::Let(_) => !in_terms[node],
            _ => true,
        })
    }

    fn objective(&mut self, objective: &'a Objective) -> Fallible<Operand> {
        let first_clause = self.matrix.clauses.len();
        let operand = self.term(&objective.term, &mut vec![Value::default(); objective.frame_size]);
        self.matrix.check_overflows(first_clause)?;
        match operand.map_err(|fault| fault.or_at(objective.span))? {
            Operand::Overflow(span) => Err(Fault::from(Miss::Overflow).or_at(span)),
            operand => Ok(operand),
        }
    }

    fn score(&mut self, objective: &Objective, operand: &Operand, spelling: Spelling) -> Fallible<Score> {
        let first_clause = self.matrix.clauses.len();
        let mut score = self.matrix.encoder().score(operand, objective.direction, spelling);
        if spelling == Spelling::Digits {
            score.undefined = score.undefined.map(|lit| self.matrix.outermost_name(lit));
        }
        for penalty in &mut score.penalties {
            let is_incurred = self.matrix.circuit.and(penalty.lit, operand.defined());
            penalty.lit =
                if spelling == Spelling::Digits { self.matrix.outermost_name(is_incurred) } else { is_incurred };
        }
        if spelling == Spelling::Terms {
            // This clause always holds. It makes the terms part of the formula, so that their variables are quantified.
            self.matrix.clauses.push(&[Lit::TRUE].into_iter().chain(score.lits()).collect::<Vec<Lit>>());
        }
        self.matrix.check_overflows(first_clause)?;
        Ok(Score { places: objective.places, ..score })
    }
}

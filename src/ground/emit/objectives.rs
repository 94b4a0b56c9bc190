//! Grounds `minimize` and `maximize` terms.

use super::Emitter;
use crate::circuit::{Lit, NEGATIVE, Node, Var, polarities};
use crate::data::{Miss, Value};
use crate::ground::encode::{Operand, Score, Spelling};
use crate::ground::store::Contents;
use crate::logic::{Objective, Term};
use crate::source::{Fallible, Fault};

/// The term of an objective.
struct Measure {
    /// Right wherever the term is defined.
    value: Operand,
    is_defined: Lit,
    /// Where this is false the value must not count, so that all models in which the term is undefined cost the same.
    counts: Lit,
}

impl<'a> Emitter<'a> {
    pub(super) fn scores(&mut self) -> Fallible<Vec<Score>> {
        let (objectives, mut scores) = (&self.setting.theory.objectives, Vec::new());
        if self.setting.options.plain {
            for objective in objectives {
                let measure = self.measure(objective)?;
                scores.push(self.score(objective, &measure, Spelling::Digits)?);
            }
            return Ok(scores);
        }
        let measures: Vec<Measure> =
            objectives.iter().map(|objective| self.measure(objective)).collect::<Fallible<_>>()?;
        // The engines for several blocks take nothing but assumptions on outermost variables.
        let spelling = if self.has_one_block(&measures) { Spelling::Terms } else { Spelling::Digits };
        objectives.iter().zip(&measures).map(|(objective, measure)| self.score(objective, measure, spelling)).collect()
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
    fn has_one_block(&mut self, objectives: &[Measure]) -> bool {
        if objectives.is_empty() || !self.matrix.circuit.has_binders() {
            return true;
        }
        let mut terms = Vec::new();
        for Measure { value, is_defined, .. } in objectives {
            terms.extend(self.matrix.encoder().sum_of(value).terms.iter().map(|term| term.lit));
            terms.push(*is_defined);
        }
        let circuit = &self.matrix.circuit;
        let (in_sentences, in_terms) = (polarities(circuit, self.matrix.clauses.lits()), circuit.reachable(terms));
        (0..circuit.len()).all(|node| match circuit.node(node as Var) {
            Node::Exists(_) => !in_terms[node] && in_sentences[node] & NEGATIVE == 0,
            Node::Let(_) => !in_terms[node],
            _ => true,
        })
    }

    fn measure(&mut self, objective: &'a Objective) -> Fallible<Measure> {
        let value = self.part_of_objective(objective, &objective.term)?;
        let is_defined = value.defined();
        if objective.is_named && !is_defined.is_constant() && matches!(objective.term, Term::If(..) | Term::Within(..))
        {
            // Behind the gates of its condition, the digits of the unknown would no longer be a number to the solver.
            let value = self.part_of_objective(objective, &objective.term.children()[0])?;
            return Ok(Measure { value, is_defined: self.matrix.circuit.factored(is_defined), counts: Lit::TRUE });
        }
        Ok(Measure { value, is_defined, counts: is_defined })
    }

    fn part_of_objective(&mut self, objective: &Objective, term: &'a Term) -> Fallible<Operand> {
        let first_clause = self.matrix.clauses.len();
        let operand = self.term(term, &mut vec![Value::default(); objective.frame_size]);
        self.matrix.check_overflows(first_clause)?;
        match operand.map_err(|fault| fault.or_at(objective.span))? {
            Operand::Overflow(span) => Err(Fault::from(Miss::Overflow).or_at(span)),
            operand => Ok(operand),
        }
    }

    fn score(&mut self, objective: &Objective, measure: &Measure, spelling: Spelling) -> Fallible<Score> {
        let first_clause = self.matrix.clauses.len();
        let mut score = self.matrix.encoder().score(&measure.value, objective.direction, spelling);
        score.undefined = (measure.is_defined != Lit::TRUE).then_some(!measure.is_defined);
        if spelling == Spelling::Digits {
            score.undefined = score.undefined.map(|lit| self.matrix.outermost_name(lit));
        }
        for penalty in &mut score.penalties {
            let is_incurred = self.matrix.circuit.and(penalty.lit, measure.counts);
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

//! The way from one of the user's turns to the next. soq makes its own choices, and those that the user has no say in.

use super::claims::{Claim, Symbol, symbols_of};
use super::{Mistake, PositionPlay, State, Turn};
use crate::connectives::{Quantifier, Sign};
use crate::evaluate::{Binding, Chain, Halt, Halting, Judge, Question, graph};
use crate::logic::{Definition, Formula};
use crate::naming::interpretation;
use crate::play::board;

/// What comes of one claim.
pub(super) enum Step<'a> {
    To(Claim<'a>),
    Wait(Turn<'a>),
}

pub struct Walk<'w, 'a> {
    play: &'w PositionPlay<'a>,
    judge: Judge<'w>,
    replies: Vec<String>,
    position: String,
}

impl<'w, 'a> Walk<'w, 'a> {
    pub fn new(play: &'w PositionPlay<'a>, position: String) -> Self {
        Walk { play, judge: Judge::new(&play.evaluator), replies: Vec::new(), position }
    }

    fn checkpoint(&self) -> impl FnMut(u64) -> Halting<()> + use<'w, 'a> {
        let budget = self.play.budget;
        move |_| budget.check().map_err(|_| Halt::Stopped)
    }

    /// The truth of the theory, and the user's first turn.
    pub(super) fn open(mut self) -> Halting<(bool, State<'a>)> {
        let mut claims = Vec::new();
        for sentence in &self.play.theory.sentences {
            let question = Question {
                formula: &sentence.formula,
                frame: vec![Binding::default(); sentence.frame_size],
                constants: &[],
            };
            let (value, names) =
                (self.judge.decide(&question, &mut self.checkpoint())?, vec![String::new(); sentence.frame_size]);
            claims.push(Claim { question, value, names, definition: None, statement: sentence.span });
            if !value {
                return Ok((false, self.finish(Step::To(claims.remove(claims.len() - 1)))?));
            }
        }
        let step = self.users_part(claims)?;
        Ok((true, self.finish(step)?))
    }

    pub(super) fn finish(mut self, mut step: Step<'a>) -> Halting<State<'a>> {
        // soq's moves need not bring the end any nearer, in a game that has no counter.
        for _ in 0..self.play.loaded.limits.depth {
            match step {
                Step::To(claim) => step = self.step(claim)?,
                Step::Wait(turn) => return Ok(State { replies: self.replies, position: self.position, turn }),
            }
        }
        Err(Halt::GaveUp)
    }

    fn has_moves(&self, claim: &Claim<'_>) -> bool {
        let formula = claim.question.formula;
        self.play.evaluator.rules().leads_to_game(formula) || formula.has_second_order()
    }

    fn step(&mut self, claim: Claim<'a>) -> Halting<Step<'a>> {
        match claim.question.formula {
            Formula::Junction(connective, parts) if connective.neutral() != claim.value => {
                self.own_part(parts.iter().map(|part| claim.about(part)).collect())
            }
            _ if !self.has_moves(&claim) => Ok(self.end(&claim)),
            Formula::Junction(_, parts) => self.users_part(parts.iter().map(|part| claim.about(part)).collect()),
            Formula::Call(sign, call) if !self.play.theory.definitions[call.definition].is_inductive => {
                self.enter(&claim, *sign, call.definition)
            }
            Formula::FirstOrder(quantifier, _) | Formula::SecondOrder(quantifier, _) => {
                if *quantifier == Quantifier::winner(claim.value) {
                    self.own_move(claim)
                } else {
                    self.users_move(claim, 0)
                }
            }
            _ => Ok(self.end(&claim)),
        }
    }

    fn end(&self, claim: &Claim<'_>) -> Step<'a> {
        let span = match claim.question.formula {
            Formula::Atom { span, .. } => *span,
            Formula::Call(_, call) => call.span,
            Formula::FirstOrder(_, scope) => scope.site.span,
            _ => claim.statement,
        };
        let mistake = || Mistake { condition: self.play.denial(claim), place: self.play.loaded.sources.place(span) };
        Step::Wait(Turn::Over(self.replies.is_empty().then(mistake)))
    }

    fn enter(&mut self, call: &Claim<'a>, sign: Sign, number: usize) -> Halting<Step<'a>> {
        let Some(frame) = self.judge.callee_frame(&call.question, &mut self.checkpoint())? else {
            return Ok(self.end(call));
        };
        let Definition { body, parameter_names, span, frame_size, .. } = &self.play.theory.definitions[number];
        let mut names = parameter_names.clone();
        names.resize(*frame_size, String::new());
        let question = Question { formula: body, frame, constants: &[] };
        let claim = Claim {
            question,
            value: call.value == sign.is_positive(),
            names,
            definition: Some(number),
            statement: *span,
        };
        self.show(&claim);
        Ok(Step::To(claim))
    }

    fn show(&mut self, claim: &Claim<'_>) {
        let rules = self.play.evaluator.rules();
        if let Some(definition) = claim.definition.filter(|&number| rules.layout(number).is_some()) {
            self.position = board::draw(definition, &claim.question.frame, rules, &self.play.loaded.universe);
        }
    }

    /// Where soq needs just one part, it takes one that ends the game if it can.
    fn own_part(&mut self, claims: Vec<Claim<'a>>) -> Halting<Step<'a>> {
        let (deep, shallow): (Vec<_>, Vec<_>) = claims.into_iter().partition(|claim| self.has_moves(claim));
        for claim in shallow {
            if self.judge.decide(&claim.question, &mut self.checkpoint())? == claim.value {
                return Ok(Step::To(claim));
            }
        }
        let Some(first) = deep.first() else { return Ok(Step::Wait(Turn::Over(None))) };
        let questions = deep.iter().map(|claim| claim.question.clone()).collect();
        let question = self.judge.any_with(questions, first.value, &mut self.checkpoint())?;
        Ok(Step::To(Claim { question, ..first.clone() }))
    }

    /// The user is only asked if more than one part is worth doubting.
    fn users_part(&mut self, mut claims: Vec<Claim<'a>>) -> Halting<Step<'a>> {
        claims.retain(|claim| self.has_moves(claim));
        if claims.len() > 1 {
            let mut open = Vec::new();
            for claim in claims {
                if !self.judge.is_plain(&claim.question, &mut self.checkpoint())? {
                    open.push(claim);
                }
            }
            claims = open;
        }
        Ok(match claims.len() {
            0 => Step::Wait(Turn::Over(None)),
            1 => Step::To(claims.remove(0)),
            _ => Step::Wait(Turn::Part(claims)),
        })
    }

    fn own_move(&mut self, mut claim: Claim<'a>) -> Halting<Step<'a>> {
        let (symbols, universe) = (symbols_of(claim.question.formula).0, &self.play.loaded.universe);
        claim.question = self.judge.winning_move(&claim.question, &mut self.checkpoint())?;
        for Symbol { name, slot, signature } in symbols {
            let rows = graph(&claim.question.frame[slot], &signature, self.play.theory, universe);
            self.replies.push(format!("{name} = {}", interpretation(&signature, &rows, universe)));
            name.clone_into(&mut claim.names[slot]);
        }
        Ok(Step::To(claim))
    }

    /// Goes on from the symbol after those that are `chosen`. The user is not asked for what follows from the others.
    pub(super) fn users_move(&mut self, mut claim: Claim<'a>, chosen: usize) -> Halting<Step<'a>> {
        let (symbols, body) = symbols_of(claim.question.formula);
        let mut moves = self.judge.moves(&claim.question, &mut self.checkpoint())?;
        if moves.is_empty() {
            return Ok(Step::Wait(Turn::Over(None)));
        }
        let chain = Chain::of(claim.question.formula);
        for (at, Symbol { name, slot, signature }) in symbols.iter().enumerate() {
            (*name).clone_into(&mut claim.names[*slot]);
            if at >= chosen {
                let is_forced = moves.iter().all(|frame| frame[*slot] == moves[0][*slot]);
                let follows = |chain: &Chain<'_>| {
                    let is_helper = !chain.links[at].is_reported && chain.links[0].is_reported;
                    chain.is_fixed_by_earlier(at) || (is_helper && is_forced)
                };
                let Some(domain) = signature.result.as_ref().filter(|_| chain.as_ref().is_some_and(follows)) else {
                    return Ok(Step::Wait(Turn::Symbol(claim, at)));
                };
                let any = || Binding::Element(domain.value(0, &self.play.loaded.universe));
                claim.question.frame[*slot] = moves.first().map_or_else(any, |frame| frame[*slot].clone());
            }
            moves.retain(|frame| frame[*slot] == claim.question.frame[*slot]);
        }
        Ok(Step::To(claim.about(body)))
    }
}

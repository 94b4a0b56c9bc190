//! Play by the evaluator. soq claims a value for a formula, and each move leads to a smaller claim that is still true.

use std::sync::Arc;

use super::spelling::Speller;
use super::{Question as Prompt, board, moves};
use crate::budget::{Budget, Stop};
use crate::connectives::{Quantifier, Sign};
use crate::evaluate::{Binding, Chain, Evaluator, Halt, Halting, Judge, Question, Resources, Rules, graph};
use crate::load::Loaded;
use crate::logic::{Definition, Formula, Signature, Theory};
use crate::naming::interpretation;
use crate::report::Error;
use crate::solve::SolveOptions;
use crate::source::{Place, Span, with_stack_for};

/// Why a move loses on the spot.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mistake {
    /// The condition that it breaks, in the specification's notation.
    pub condition: String,
    /// Where that stands, or else the statement that it is in.
    pub place: Place,
}

pub struct PositionPlay<'a> {
    loaded: &'a Loaded,
    theory: &'a Theory,
    budget: &'a Budget,
    evaluator: Evaluator<'a>,
    truth: bool,
    /// At each of the user's turns, the present one last.
    history: Vec<State<'a>>,
}

#[derive(Clone)]
struct Claim<'a> {
    question: Question<'a>,
    value: bool,
    /// By slot.
    names: Vec<String>,
    /// Absent in a sentence.
    definition: Option<usize>,
    statement: Span,
}

struct State<'a> {
    /// soq's moves since the user's last.
    replies: Vec<String>,
    position: String,
    turn: Turn<'a>,
}

enum Turn<'a> {
    /// The user chooses for a quantifier, of whose symbols this many have their values.
    Symbol(Claim<'a>, usize),
    /// The user chooses which of these to doubt.
    Part(Vec<Claim<'a>>),
    Over(Option<Mistake>),
}

/// What comes of one claim.
enum Step<'a> {
    To(Claim<'a>),
    Wait(Turn<'a>),
}

/// One that a quantifier or its chain binds.
struct Symbol<'a> {
    name: &'a str,
    slot: usize,
    signature: Signature,
}

/// With the formula that is left once they all have values.
fn symbols_of(formula: &Formula) -> (Vec<Symbol<'_>>, &Formula) {
    match (Chain::of(formula), formula) {
        (Some(chain), _) => {
            let links = chain.links.iter();
            let symbols = links.map(|link| Symbol {
                name: link.name,
                slot: link.slot,
                signature: Signature::constant(link.domain),
            });
            (symbols.collect(), chain.body)
        }
        (None, Formula::SecondOrder(_, binder)) => {
            (vec![Symbol { name: &binder.name, slot: binder.slot, signature: binder.signature.clone() }], &binder.body)
        }
        _ => unreachable!("it is a quantifier"),
    }
}

impl<'a> Claim<'a> {
    fn about(&self, formula: &'a Formula) -> Claim<'a> {
        Claim { question: Question { formula, ..self.question.clone() }, ..self.clone() }
    }
}

impl<'a> PositionPlay<'a> {
    /// Decides the theory, and makes the winner's moves up to the user's first turn. Nothing unless it is a game with no
    /// unknown symbol, and one that the evaluator can decide.
    pub fn start(
        loaded: &'a Loaded,
        theory: &'a Theory,
        options: &SolveOptions,
        budget: &'a Budget,
    ) -> Result<Option<PositionPlay<'a>>, Error> {
        let is_fit = |rules: &Rules| theory.sentences.iter().all(|own| rules.has_self_contained_calls(&own.formula));
        let has_unknown = theory.symbols.iter().any(|symbol| symbol.value.is_none());
        let Some(rules) = Rules::of(theory).filter(|rules| !has_unknown && is_fit(rules)) else { return Ok(None) };
        let resources = Resources::within(budget, &loaded.limits, &loaded.tuning, options.thread_count());
        let evaluator = Evaluator::new(Arc::new(rules), &loaded.universe, resources);
        let mut play = PositionPlay { loaded, theory, budget, evaluator, truth: true, history: Vec::new() };
        budget.announce("solving".to_owned());
        match play.walk(String::new(), |walk| walk.open()) {
            Ok((truth, state)) => {
                play.truth = truth;
                play.history.push(state);
                Ok(Some(play))
            }
            Err(Stop::GaveUp) => Ok(None),
            Err(stop) => Err(stop.into()),
        }
    }

    fn walk<T>(&self, position: String, work: impl FnOnce(Walk<'_, 'a>) -> Halting<T>) -> Result<T, Stop> {
        let walk = Walk { play: self, judge: Judge::new(&self.evaluator), replies: Vec::new(), position };
        with_stack_for(self.loaded.limits.nesting, || work(walk))
            .map_err(|_| self.budget.stopped().unwrap_or(Stop::GaveUp))
    }

    pub fn truth(&self) -> bool {
        self.truth
    }

    fn now(&self) -> &State<'a> {
        self.history.last().expect("the first position is never taken back")
    }

    pub fn replies(&self) -> &[String] {
        &self.now().replies
    }

    pub fn position(&self) -> &str {
        &self.now().position
    }

    pub fn mistake(&self) -> Option<&Mistake> {
        if let (Turn::Over(mistake), 2..) = (&self.now().turn, self.history.len()) { mistake.as_ref() } else { None }
    }

    pub fn question(&self) -> Option<Prompt> {
        match &self.now().turn {
            Turn::Symbol(claim, chosen) => {
                let Symbol { name, signature, .. } = &symbols_of(claim.question.formula).0[*chosen];
                Some(Prompt::about_symbol(name, signature, &self.loaded.universe))
            }
            Turn::Part(claims) => Some(Prompt::about_parts(claims.iter().map(|claim| self.denial(claim)))),
            Turn::Over(_) => None,
        }
    }

    /// What the user would need to be true.
    fn denial(&self, claim: &Claim<'_>) -> String {
        let denial = claim.question.formula.clone().under(Sign::of(!claim.value));
        Speller { theory: self.theory, loaded: self.loaded, names: claim.names.clone() }.formula(&denial)
    }

    pub fn answer(&mut self, text: &str) -> Result<(), Error> {
        let State { position, turn, .. } = self.now();
        let Loaded { universe, limits, .. } = self.loaded;
        let state = match turn {
            Turn::Symbol(claim, chosen) => {
                let (Symbol { name, slot, signature }, mut claim) =
                    (&symbols_of(claim.question.formula).0[*chosen], claim.clone());
                let value = moves::read_known(name, signature, text, universe, limits, self.budget)?;
                claim.question.frame[*slot] = Binding::of(&value, signature, universe);
                self.walk(position.clone(), |mut walk| {
                    let step = walk.users_move(claim, chosen + 1)?;
                    walk.finish(step)
                })?
            }
            Turn::Part(claims) => {
                let claim = claims[moves::read_number(text, claims.len())?].clone();
                self.walk(position.clone(), |walk| walk.finish(Step::To(claim)))?
            }
            Turn::Over(_) => return Err(Error::message("the game is over")),
        };
        self.history.push(state);
        Ok(())
    }

    /// A move of several symbols is taken back whole.
    pub fn undo(&mut self) -> bool {
        let before = self.history[..self.history.len() - 1].iter().rposition(|state| !self.is_within_move(state));
        before.inspect(|before| self.history.truncate(before + 1)).is_some()
    }

    fn is_within_move(&self, state: &State<'_>) -> bool {
        let Turn::Symbol(claim, chosen) = &state.turn else { return false };
        let chain = Chain::of(claim.question.formula);
        chain.is_some_and(|chain| (0..*chosen).any(|link| !chain.is_fixed_by_earlier(link)))
    }
}

/// The way from one of the user's turns to the next.
struct Walk<'w, 'a> {
    play: &'w PositionPlay<'a>,
    judge: Judge<'w>,
    replies: Vec<String>,
    position: String,
}

impl<'w, 'a> Walk<'w, 'a> {
    fn checkpoint(&self) -> impl FnMut(u64) -> Halting<()> + use<'w, 'a> {
        let budget = self.play.budget;
        move |_| budget.check().map_err(|_| Halt::Stopped)
    }

    /// The truth of the theory, and the user's first turn.
    fn open(mut self) -> Halting<(bool, State<'a>)> {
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

    fn finish(mut self, mut step: Step<'a>) -> Halting<State<'a>> {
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
    fn users_move(&mut self, mut claim: Claim<'a>, chosen: usize) -> Halting<Step<'a>> {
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

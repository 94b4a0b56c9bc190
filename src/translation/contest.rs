//! Decides one game: by the evaluator, with the grounder and the engines beside it.
//!
//! The evaluator lends them its thread for their share of the work, so with one thread a run repeats exactly. Grounding
//! cannot be paused, and starts afresh with more patience until it has finished once.

use std::sync::Arc;

use hashbrown::HashSet;

use super::games::Games;
use super::{Translation, Verdict};
use crate::budget::{Budget, Stop};
use crate::connectives::Sign;
use crate::data::{Domain, KnownFunction, Relation, Table, Value};
use crate::evaluate::{Binding, Choice, Column, Halt, Halting, Judge, Question, StandIn};
use crate::ground::{GameAtom, GroundOptions, Patience, Setting};
use crate::logic::{Argument, Formula, Known, Sentence, Signature, Symbol, SymbolRef, Term, Theory};
use crate::model::Model;
use crate::naming::{interpretation, named_apart};
use crate::solve::{Answer, Contender, SolveOptions, Space, any_model};
use crate::source::{Fallible, Fault, Span};
use crate::technique::Technique;

pub struct Decision {
    pub truth: bool,
    /// The winner's first moves, if they were asked for.
    pub opening: Model,
}

pub struct Contest<'c> {
    judge: Judge<'c>,
    arena: Arena<'c>,
    won_by_engines: u64,
    /// The stand-ins for which the evaluator has given up once. It would most likely do so again.
    hopeless: HashSet<usize>,
}

#[derive(Clone, Copy)]
struct Arena<'a> {
    games: &'a Games,
    ground: GroundOptions,
    options: &'a SolveOptions,
    budget: &'a Budget,
}

/// The grounder and the engines, at one game.
struct Rival<'r> {
    arena: Arena<'r>,
    atom: &'r GameAtom,
    /// The game is asserted to have this value.
    sign: Sign,
    /// That of the evaluator so far.
    work: u64,
    stage: Stage,
}

enum Stage {
    /// It is next tried once the evaluator has done this much work.
    Grounding(u64),
    Solving(Box<Attempt>),
    Won(Decision),
    Out,
}

struct Attempt {
    translation: Translation,
    space: Space,
    contender: Contender,
}

impl<'c> Contest<'c> {
    pub fn new(
        games: &'c Games,
        judge: Judge<'c>,
        ground: GroundOptions,
        options: &'c SolveOptions,
        budget: &'c Budget,
    ) -> Self {
        Contest { judge, arena: Arena { games, ground, options, budget }, won_by_engines: 0, hopeless: HashSet::new() }
    }

    /// It grows with the work so far, by one for each position.
    pub fn progress(&self) -> u64 {
        const POSITIONS_PER_GROUNDING: u64 = 10_000;
        self.judge.searched() + POSITIONS_PER_GROUNDING * self.won_by_engines
    }

    pub fn method(&self) -> String {
        let searched = format!("evaluation of {} positions", self.judge.searched());
        match self.won_by_engines {
            0 => searched,
            games => format!("the engines for {games} of the games, beside {searched}"),
        }
    }

    /// `lead` is the value that it must have, if it leads a sentence.
    pub fn decide(&mut self, atom: &GameAtom, lead: Option<Sign>) -> Fallible<Decision> {
        let (arena, sign) = (self.arena, lead.unwrap_or(Sign::Positive));
        let stage = Stage::Grounding(arena.options.tuning.work_before_rival);
        let mut rival = Rival { arena, atom, sign, work: 0, stage };
        let halt = match self.evaluate(atom, lead.is_some(), &mut |work| rival.checkpoint(work)) {
            Ok(decision) => return Ok(decision),
            Err(halt) => halt,
        };
        self.won_by_engines += 1;
        if let Stage::Won(decision) = rival.stage {
            Technique::GameWonByEngines.note();
            return Ok(decision);
        }
        arena.budget.check()?;
        assert_eq!(halt, Halt::GaveUp, "nothing else stops the evaluator");
        Technique::GameLeftToEngines.note();
        self.hopeless.insert(atom.symbol);
        rival.finish()
    }

    fn evaluate(
        &mut self,
        atom: &GameAtom,
        wants_opening: bool,
        checkpoint: &mut dyn FnMut(u64) -> Halting<()>,
    ) -> Halting<Decision> {
        if self.hopeless.contains(&atom.symbol) {
            return Err(Halt::GaveUp);
        }
        let Games { stand_ins, loaded, .. } = self.arena.games;
        let StandIn { formula, frame_size, columns, .. } = stand_ins.of_symbol(atom.symbol);
        let (mut frame, mut constants) = (vec![Binding::default(); *frame_size], Vec::new());
        for (column, &value) in columns.iter().zip(&atom.row) {
            match column {
                Column::Variable(slot) | Column::Local(slot, _) => frame[*slot] = Binding::Element(value),
                Column::Unknown(number) => constants.push((*number, value)),
            }
        }
        // Each question counts its own work, and a quick one comes to no checkpoint.
        checkpoint(0)?;
        let question = Question { formula, frame, constants: &constants };
        let truth = self.judge.decide(&question, checkpoint)?;
        let choices = if wants_opening { self.judge.opening(&question, truth, checkpoint)? } else { Vec::new() };
        let value = |Choice { name, signature, rows }| (name, interpretation(&signature, &rows, &loaded.universe));
        Ok(Decision { truth, opening: named_apart(choices.into_iter().map(value)) })
    }
}

impl Rival<'_> {
    fn checkpoint(&mut self, work: u64) -> Halting<()> {
        /// About 20 ms.
        const BETWEEN_LOOKS_AT_MEMORY: u64 = 2_000_000;
        let is_time_to_look = (self.work + work) / BETWEEN_LOOKS_AT_MEMORY > self.work / BETWEEN_LOOKS_AT_MEMORY;
        self.work += work;
        // The evaluator keeps within its share, and must not be stopped for theirs.
        if is_time_to_look && self.arena.budget.is_short_of_memory() {
            self.stage = Stage::Out;
        }
        // An error may come of grounding what no play reaches, so it only counts once the evaluator has given up.
        let stage = std::mem::replace(&mut self.stage, Stage::Out);
        self.stage = self.advance(stage).unwrap_or(Stage::Out);
        if matches!(self.stage, Stage::Won(_)) || self.arena.budget.stopped().is_some() {
            Err(Halt::Stopped)
        } else {
            Ok(())
        }
    }

    fn advance(&self, stage: Stage) -> Fallible<Stage> {
        let Arena { options, budget, .. } = self.arena;
        let tuning = &options.tuning;
        Ok(match stage {
            Stage::Grounding(due) if self.work >= due => {
                match self.translate(Patience::Work(self.work * tuning.game_rivals_share / 100)) {
                    Err(Fault::Stopped(Stop::GaveUp)) => Stage::Grounding(4 * self.work.max(1)),
                    translation => {
                        let translation = translation?;
                        let space = translation.space(options, budget);
                        Stage::Solving(Box::new(Attempt { contender: Contender::new(&space)?, translation, space }))
                    }
                }
            }
            Stage::Solving(mut attempt) => {
                // With no opponent it is a puzzle, where a SAT solver is as likely to be the faster.
                let is_puzzle = matches!(attempt.contender, Contender::OneBlock(_));
                let share = if is_puzzle { tuning.puzzle_rivals_share } else { tuning.game_rivals_share };
                match attempt.contender.work_until(1 + self.work * share / 100)? {
                    Some(answer) => Stage::Won(self.decision(&attempt.translation, &attempt.space, &answer)),
                    None => Stage::Solving(attempt),
                }
            }
            stage => stage,
        })
    }

    fn finish(self) -> Fallible<Decision> {
        let Arena { options, budget, .. } = self.arena;
        let rival = Rival { stage: Stage::Out, ..self };
        let translation = rival.translate(Patience::Endless)?;
        let translation = translation.settled(options, budget)?.unwrap_or(translation);
        let space = translation.space(options, budget);
        Ok(rival.decision(&translation, &space, &any_model(&space)?))
    }

    fn decision(&self, translation: &Translation, space: &Space, answer: &Answer) -> Decision {
        let opening = match translation.verdict_under(&space.prefix, answer, self.arena.options, self.arena.budget) {
            Verdict::True(model) => model.witnesses.map(|witnesses| *witnesses),
            Verdict::False(counterexample) => counterexample,
            Verdict::Unknown(_) => None,
        };
        Decision { truth: answer.truth == self.sign.is_positive(), opening: opening.unwrap_or_default() }
    }

    fn translate(&self, patience: Patience) -> Fallible<Translation> {
        let Arena { games, ground, budget, .. } = self.arena;
        let theory = self.theory();
        // Deciding those could not be paused.
        let sets_aside_closed = patience == Patience::Endless;
        let setting = Setting { patience, sets_aside_closed, ..games.loaded.setting(&theory, ground, budget) };
        let translation = Translation::of_ground(&setting, &games.loaded);
        budget.announce("solving".to_owned());
        budget.report_size(0);
        Ok(Translation { options: ground, ..translation?.0 })
    }

    /// The theory whose only sentence is the game, with its arguments put in.
    fn theory(&self) -> Theory {
        let stand_ins = &self.arena.games.stand_ins;
        let StandIn { formula, frame_size, columns, span } = stand_ins.of_symbol(self.atom.symbol);
        let (mut theory, mut formula) = (Theory::clone(&stand_ins.rules.theory), formula.clone().under(self.sign));
        for (column, &value) in columns.iter().zip(&self.atom.row) {
            match column {
                Column::Variable(slot) => formula.walk_mut(&mut |_| {}, &mut |term| {
                    if matches!(term, Term::Var(own, _) if own == slot) {
                        *term = Term::Const(value);
                    }
                }),
                Column::Local(slot, domain) => {
                    rename(&mut formula, SymbolRef::Local(*slot), SymbolRef::Global(theory.symbols.len()));
                    theory.symbols.push(constant(domain, value, *span));
                }
                Column::Unknown(number) => {
                    let domain = theory.symbols[*number].signature.result.clone().expect("it is a constant");
                    theory.symbols[*number] = constant(&domain, value, *span);
                }
            }
        }
        // The game reads no unknown. One that can have no value must not make it false.
        for symbol in theory.symbols.iter_mut().filter(|symbol| symbol.value.is_none()) {
            symbol.signature = Signature::default();
        }
        let sentence = Sentence::new(formula, *frame_size, *span);
        Theory { sentences: vec![sentence], objectives: Vec::new(), shown: Vec::new(), ..theory }
    }
}

fn constant(domain: &Arc<Domain>, value: Value, span: Span) -> Symbol {
    let graph = Relation::new(&vec![domain.clone()], Table::new(1, vec![value], 1));
    let value = Some(Known::Function(Arc::new(KnownFunction { graph, otherwise: None })));
    Symbol { name: String::new(), span, signature: Signature::constant(domain), value }
}

fn rename(formula: &mut Formula, old: SymbolRef, new: SymbolRef) {
    let in_call = &mut |part: &mut Formula| {
        let Formula::Call(_, call) = part else { return };
        for arg in call.args.iter_mut().filter(|arg| matches!(arg, Argument::Symbol(own) if *own == old)) {
            *arg = Argument::Symbol(new);
        }
    };
    formula.walk_mut(in_call, &mut |term| {
        if matches!(term, Term::Apply(own, _) if *own == old) {
            *term = Term::Apply(new, Vec::new());
        }
    });
}

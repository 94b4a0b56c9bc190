//! Makes sketches: evaluates a formula as far as the data and the known arguments allow, and leaves gates for the rest.
//!
//! Every quantifier is spelt out over its values. A call of a searched definition becomes a gate, and any other is
//! unfolded.

mod bindings;
mod calls;
mod chains;
mod choices;
mod forcing;
mod inductive;
mod symbols;
mod terms;

use std::rc::Rc;

use hashbrown::HashMap;

pub use bindings::{Binding, Frame};
pub use chains::Chain;

use super::Context;
use super::pulse::{Halt, Halting, Pulse};
use super::shapes::Shape;
use super::sketch::{Sketch, Wires};
use crate::circuit::Lit;
use crate::connectives::{Connective, Quantifier};
use crate::data::{Tuple, Value};
use crate::logic::Formula;
use crate::source::deeper;

/// The most gates and inputs of one sketch.
const LARGEST_SKETCH: usize = 20_000_000;

/// What one thread keeps from sketch to sketch.
pub struct Compiler<'c> {
    context: &'c Context<'c>,
    /// By the site of the first quantifier.
    plans: HashMap<usize, Rc<chains::Plan>>,
    /// The calls with only elements for arguments, by definition, that have turned out constant.
    facts: HashMap<(usize, Tuple), bool>,
}

/// A formula, with values for all that it reads beside the data.
#[derive(Clone)]
pub struct Question<'q> {
    pub formula: &'q Formula,
    pub frame: Frame,
    /// Unknown constants, by their numbers.
    pub constants: &'q [(usize, Value)],
}

/// Why a formula has no wire.
#[derive(Clone, Copy)]
enum Snag {
    Halted(Halt),
    /// It depends on a cell of a quantified symbol that has no value yet.
    Needs {
        symbol: usize,
        cell: usize,
    },
}

type Made<T> = Result<T, Snag>;

const GAVE_UP: Snag = Snag::Halted(Halt::GaveUp);

impl From<Halt> for Snag {
    fn from(halt: Halt) -> Snag {
        Snag::Halted(halt)
    }
}

impl Snag {
    fn into_halt(self) -> Halt {
        let Snag::Halted(halt) = self else { unreachable!("a quantifier supplies the cells of its symbol") };
        halt
    }
}

/// One sketch in the making.
struct Draft<'d, 'c, 'p> {
    context: &'c Context<'c>,
    compiler: &'d mut Compiler<'c>,
    pulse: &'d mut Pulse<'p>,
    constants: &'d [(usize, Value)],
    sketch: Sketch,
    open_symbols: Vec<symbols::OpenSymbol>,
    inductions: inductive::Inductions,
    unfolded: HashMap<(usize, Frame), Lit>,
    /// The same for the definitions of terms.
    values: HashMap<(usize, Frame), terms::Operand>,
    site: Site,
}

/// Where the formula in hand stands.
#[derive(Clone, Copy, Default)]
struct Site {
    /// A hash of the values that the quantifiers around it have.
    label: u64,
    unfoldings: usize,
    /// Within an argument, a sum or an inductive definition. The search cannot go on from there, so all is unfolded.
    is_within_term: bool,
}

impl<'c> Compiler<'c> {
    pub fn new(context: &'c Context<'c>) -> Self {
        Compiler { context, plans: HashMap::new(), facts: HashMap::new() }
    }

    fn draft<'d, 'p>(&'d mut self, constants: &'d [(usize, Value)], pulse: &'d mut Pulse<'p>) -> Draft<'d, 'c, 'p> {
        let (sketch, open_symbols, inductions, unfolded, values, site) = Default::default();
        let context = self.context;
        Draft { context, compiler: self, pulse, constants, sketch, open_symbols, inductions, unfolded, values, site }
    }

    pub fn question(&mut self, question: &Question<'_>, pulse: &mut Pulse<'_>) -> Halting<(Sketch, Lit)> {
        let mut draft = self.draft(question.constants, pulse);
        let root = draft.formula(question.formula, &mut question.frame.clone()).map_err(Snag::into_halt)?;
        Ok((draft.sketch, root))
    }

    /// The sketch of a shape, with the number of its definition.
    pub fn body(&mut self, shape: Shape, pulse: &mut Pulse<'_>) -> Halting<(usize, Sketch, Lit)> {
        let mut draft = self.draft(&[], pulse);
        let (number, mut frame) = draft.frame_of(shape);
        let body = &draft.context.rules.theory.definitions[number].body;
        let root = draft.formula(body, &mut frame).map_err(Snag::into_halt)?;
        Ok((number, draft.sketch, root))
    }

    /// The frames after those moves of a chain that do not plainly lose, or after one that plainly wins. The question
    /// must be its first quantifier.
    pub fn moves(&mut self, question: &Question<'_>, pulse: &mut Pulse<'_>) -> Halting<Vec<Frame>> {
        let (mut draft, mut frames) = (self.draft(question.constants, pulse), Vec::new());
        let mut keep = |draft: &mut Draft<'_, '_, '_>, frame: &Frame, wins: Lit| {
            if wins == Lit::TRUE {
                frames.clear();
            }
            frames.push(frame.iter().map(|binding| draft.completed(binding)).collect());
            Ok(if wins == Lit::TRUE { Progress::Decided } else { Progress::Open })
        };
        let _ = draft.each_move(question.formula, &mut question.frame.clone(), &mut keep).map_err(Snag::into_halt)?;
        Ok(frames)
    }

    /// The frame of the definition that the question calls. Nothing if an argument is undefined or outside its type.
    pub fn callee_frame(&mut self, question: &Question<'_>, pulse: &mut Pulse<'_>) -> Halting<Option<Frame>> {
        let Formula::Call(_, call) = question.formula else { unreachable!("the question is a call") };
        self.draft(question.constants, pulse)
            .known_arguments(call, &mut question.frame.clone())
            .map_err(Snag::into_halt)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[must_use]
enum Progress {
    Open,
    Decided,
}

/// Gets each value of a quantifier that does not plainly lose, with the wire which says that it wins.
type Visit<'v> = &'v mut dyn FnMut(&mut Draft<'_, '_, '_>, &Frame, Lit) -> Made<Progress>;

impl Draft<'_, '_, '_> {
    fn formula(&mut self, formula: &Formula, frame: &mut Frame) -> Made<Lit> {
        self.pulse.tick(3)?;
        match formula {
            Formula::Atom { sign, symbol, args, .. } => Ok(self.atom(*symbol, args, frame)?.under(*sign)),
            Formula::Compare { sign, comparison, sides } => {
                Ok(self.comparison(*comparison, sides, frame)?.under(*sign))
            }
            _ if self.sketch.size() > LARGEST_SKETCH => Err(GAVE_UP),
            Formula::Call(sign, call) => Ok(deeper(|| self.call(call, frame))?.under(*sign)),
            Formula::Junction(connective, parts) => deeper(|| self.junction(*connective, parts.iter(), frame)),
            Formula::Iff(sides) => {
                let left = deeper(|| self.formula(&sides[0], frame))?;
                let right = deeper(|| self.formula(&sides[1], frame))?;
                Ok(self.sketch.iff(left, right))
            }
            Formula::FirstOrder(quantifier, _) | Formula::SecondOrder(quantifier, _) => {
                deeper(|| self.quantified(*quantifier, formula, frame))
            }
        }
    }

    /// It goes on past a part that needs a cell, since a later one may decide it without that.
    fn junction<'f>(
        &mut self,
        connective: Connective,
        parts: impl Iterator<Item = &'f Formula>,
        frame: &mut Frame,
    ) -> Made<Lit> {
        let (neutral, mut wires, mut need) = (connective.neutral(), Wires::new(), None);
        for part in parts {
            if need.is_some() && self.context.rules.theory.may_unfold_endlessly(part) {
                // What guards it may be the part that has no value.
                break;
            }
            match self.formula(part, frame) {
                Ok(wire) if wire == Lit::constant(!neutral) => return Ok(wire),
                Ok(wire) if wire.is_constant() => {}
                Ok(wire) => wires.push(wire.signed(neutral)),
                Err(snag @ Snag::Needs { .. }) => need = need.or(Some(snag)),
                Err(snag) => return Err(snag),
            }
        }
        need.map_or_else(|| Ok(self.sketch.all(wires).signed(neutral)), Err)
    }

    fn quantified(&mut self, quantifier: Quantifier, formula: &Formula, frame: &mut Frame) -> Made<Lit> {
        let mut ways = Vec::new();
        let progress = self.each_move(formula, frame, &mut |_, _, wins| {
            ways.push(wins);
            Ok(if wins == Lit::TRUE { Progress::Decided } else { Progress::Open })
        })?;
        let wins = if progress == Progress::Decided { Lit::TRUE } else { self.sketch.any(ways) };
        Ok(wins.under(quantifier.goal()))
    }

    fn each_move(&mut self, formula: &Formula, frame: &mut Frame, visit: Visit<'_>) -> Made<Progress> {
        match formula {
            Formula::SecondOrder(quantifier, binder) if !binder.signature.is_constant() => {
                self.each_symbol(*quantifier, binder, frame, visit)
            }
            _ => self.each_in_chain(formula, frame, visit),
        }
    }

    /// Runs `work` for another site, and comes back to this one.
    fn at<T>(&mut self, site: Site, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.site, site);
        let result = work(self);
        self.site = outer;
        result
    }
}

impl Site {
    fn after(self, choice: u64) -> Site {
        Site { label: (self.label.rotate_left(29) ^ choice).wrapping_mul(0x9e37_79b9_7f4a_7c15), ..self }
    }

    fn within_term(self) -> Site {
        Site { is_within_term: true, ..self }
    }
}

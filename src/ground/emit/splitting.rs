//! Cuts a sentence into items: through conjunctions, universal quantifiers and calls, as far as the data allows.

use std::rc::Rc;

use hashbrown::hash_map::Entry;
use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use super::quantifiers::Claimed;
use super::unfolding::GroundCall;
use super::{Emitter, Progress};
use crate::circuit::Lit;
use crate::connectives::{Connective, Quantifier, Sign};
use crate::data::Tuple;
use crate::ground::setting::Frame;
use crate::logic::{Call, Formula, Scope, SecondOrder, Sentence, TypedVariable};
use crate::record::{Claim, Item, Record};
use crate::source::{Fallible, deeper};

/// A step on the way from a sentence down to one of its items. The last step is the item itself.
pub struct Step<'a> {
    pub before: Trail<'a>,
    /// The variables that it gives values to.
    pub vars: &'a [TypedVariable],
    /// The parts of the sentence that it has dealt with.
    pub parts: SmallVec<[&'a Formula; 2]>,
    /// The value that one of those is to have.
    pub value: Sign,
    pub frame: Frame,
}

type Trail<'a> = Option<Rc<Step<'a>>>;

/// A piece of a sentence: one of `parts` has `value`.
#[derive(Clone, Copy)]
struct Piece<'p, 'a> {
    parts: &'p [&'a Formula],
    value: Sign,
    trail: &'p Trail<'a>,
    /// Whether it is in the last of several alternatives, of which the others are false.
    is_last_resort: bool,
}

#[derive(Default)]
pub struct Splitter<'a> {
    /// For each item so far, the last step to it.
    pub trails: Vec<Rc<Step<'a>>>,
    /// Those of the sentence in hand.
    items: Vec<Item>,
    /// The calls that it has made items of. Doing so again could take exponential time.
    calls: HashSet<(GroundCall, Sign)>,
    /// By site and the values of its free slots.
    quantifiers: HashMap<(usize, Tuple), Claimed>,
}

impl<'a> Splitter<'a> {
    pub fn sentence(&mut self, emitter: &mut Emitter<'a>, sentence: &'a Sentence) -> Fallible<Record> {
        let whole =
            Piece { parts: &[&sentence.as_written], value: Sign::Positive, trail: &None, is_last_resort: false };
        let record = emitter.record(sentence, |emitter, frame| self.split(emitter, whole, frame))?;
        self.calls.clear();
        Ok(Record { items: std::mem::take(&mut self.items), ..record })
    }

    fn split(&mut self, emitter: &mut Emitter<'a>, piece: Piece<'_, 'a>, frame: &mut Frame) -> Fallible<()> {
        let value = piece.value;
        match *piece.parts {
            [] => self.add(emitter, Lit::FALSE, piece, frame),
            [Formula::Junction(connective, parts)] if connective.under(value) == Connective::And => {
                self.split_conjunction(emitter, parts, piece, frame)?
            }
            [Formula::Junction(_, parts)] => {
                deeper(|| self.split(emitter, Piece { parts: &Vec::from_iter(parts), ..piece }, frame))?
            }
            [Formula::FirstOrder(quantifier, scope)] if quantifier.under(value) == Quantifier::Forall => {
                self.split_instances(emitter, *quantifier, scope, piece, frame)?
            }
            [Formula::SecondOrder(quantifier, binder)] if quantifier.under(value) == Quantifier::Forall => {
                self.add_claim(emitter, *quantifier, binder, piece, frame)?
            }
            [Formula::Call(sign, call)] if !emitter.setting.theory.definitions[call.definition].is_recursive => {
                self.split_call(emitter, *sign, call, piece, frame)?
            }
            [only] => {
                let lit = emitter.formula(only, frame)?;
                self.add(emitter, lit.under(value), piece, frame)
            }
            [ref others @ .., last] => {
                let either = Connective::Or.under(value);
                let is_excused = emitter.junction(either, others.iter().copied(), frame)?.under(value);
                if is_excused == Lit::FALSE {
                    // All rests on the last part, which is the dearest, and so the one with most to tell.
                    let step = Step {
                        before: piece.trail.clone(),
                        vars: &[],
                        parts: others.into(),
                        value,
                        frame: frame.clone(),
                    };
                    self.split(
                        emitter,
                        Piece { parts: &[last], value, trail: &Some(Rc::new(step)), is_last_resort: true },
                        frame,
                    )?
                } else if is_excused != Lit::TRUE {
                    let lit = emitter.formula(last, frame)?.under(value);
                    let lit = emitter.matrix.circuit.or(is_excused, lit);
                    self.add(emitter, lit, piece, frame)
                }
            }
        }
        Ok(())
    }

    fn split_conjunction(
        &mut self,
        emitter: &mut Emitter<'a>,
        conjuncts: &'a [Formula],
        piece: Piece<'_, 'a>,
        frame: &mut Frame,
    ) -> Fallible<()> {
        let (theory, mut has_failed) = (emitter.setting.theory, false);
        for conjunct in conjuncts {
            // A false conjunct may be the guard that ends a recursion in those after it, or that says that this
            // alternative does not apply.
            if has_failed && (piece.is_last_resort || theory.may_unfold_endlessly(conjunct)) {
                continue;
            }
            let known = self.items.len();
            deeper(|| self.split(emitter, Piece { parts: &[conjunct], ..piece }, frame))?;
            has_failed |= self.items[known..].iter().any(|item| item.is_false);
        }
        Ok(())
    }

    fn split_instances(
        &mut self,
        emitter: &mut Emitter<'a>,
        quantifier: Quantifier,
        scope: &'a Scope,
        piece: Piece<'_, 'a>,
        frame: &mut Frame,
    ) -> Fallible<()> {
        let _ = emitter.each_instance(quantifier, scope, frame, |emitter, open, frame| {
            let is_decided = |part: &&Formula| !open.iter().any(|open| std::ptr::eq(*open, *part));
            let parts = scope.body.parts(quantifier.guard_connective()).iter().filter(is_decided).collect();
            let step = Step {
                before: piece.trail.clone(),
                vars: &scope.vars,
                parts,
                value: piece.value,
                frame: frame.clone(),
            };
            deeper(|| self.split(emitter, Piece { parts: open, trail: &Some(Rc::new(step)), ..piece }, frame))?;
            Ok(Progress::Open)
        })?;
        Ok(())
    }

    fn split_call(
        &mut self,
        emitter: &mut Emitter<'a>,
        sign: Sign,
        call: &'a Call,
        piece: Piece<'_, 'a>,
        frame: &mut Frame,
    ) -> Fallible<()> {
        let (arguments, value) = (emitter.arguments(call, frame)?, sign.under(piece.value));
        let Some(ground) = emitter.plain_call(call, &arguments) else {
            let lit = emitter.call_with(call, arguments)?;
            self.add(emitter, lit.under(value), piece, frame);
            return Ok(());
        };
        let known = self.items.len();
        if self.calls.contains(&(ground.clone(), value)) {
            return Ok(());
        }
        let body = Piece { parts: &[&emitter.setting.theory.definitions[call.definition].body], value, ..piece };
        deeper(|| emitter.unfold(&ground, call.span, |emitter, frame| self.split(emitter, body, frame)))?;
        // A false one must go on guarding the conjunctions that it stands in.
        if !self.items[known..].iter().any(|item| item.is_false) {
            self.calls.insert((ground, value));
        }
        Ok(())
    }

    fn add_claim(
        &mut self,
        emitter: &mut Emitter<'a>,
        quantifier: Quantifier,
        binder: &'a SecondOrder,
        piece: Piece<'_, 'a>,
        frame: &mut Frame,
    ) -> Fallible<()> {
        let key = (binder.site.id, binder.site.free.iter().map(|&slot| frame[slot]).collect());
        let claimed = match self.quantifiers.entry(key) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(emitter.claimed(quantifier, binder, frame)?),
        };
        let lit = claimed.lit.under(piece.value);
        if lit != Lit::TRUE {
            emitter.claims.push(Claim { clause: emitter.matrix.clauses.len(), groups: claimed.groups.clone() });
        }
        self.add(emitter, lit, piece, frame);
        Ok(())
    }

    /// Makes an item of the piece, whose literal is `lit`.
    fn add(&mut self, emitter: &mut Emitter<'a>, lit: Lit, piece: Piece<'_, 'a>, frame: &Frame) {
        if lit != Lit::TRUE {
            let switch = emitter.matrix.circuit.variable(0);
            self.items.push(Item { clause: emitter.matrix.clauses.len(), is_false: lit == Lit::FALSE });
            emitter.matrix.clauses.push(&[!switch, lit]);
            let step = Step {
                before: piece.trail.clone(),
                vars: &[],
                parts: piece.parts.into(),
                value: piece.value,
                frame: frame.clone(),
            };
            self.trails.push(Rc::new(step));
        }
    }
}

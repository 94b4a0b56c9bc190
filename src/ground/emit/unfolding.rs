//! Keeps the chain of calls that are being unfolded, and refuses one that does not end.

use hashbrown::HashSet;

use super::Emitter;
use crate::budget::Stop;
use crate::connectives::Sign;
use crate::data::{Tuple, Value};
use crate::ground::setting::{Frame, Patience};
use crate::ground::store::InstanceId;
use crate::logic::{Parameter, Theory};
use crate::source::{Diagnostic, Fallible, Span};

/// A definition with a value for each parameter.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct GroundCall {
    pub definition: usize,
    pub args: Tuple,
}

impl GroundCall {
    /// Puts the two kinds of argument back in the order of the parameters.
    pub fn new(definition: usize, elements: &[Value], symbols: &[Value], theory: &Theory) -> GroundCall {
        let (mut elements, mut symbols) = (elements.iter(), symbols.iter());
        let next = |parameter: &Parameter| match parameter {
            Parameter::Element(_) => *elements.next().expect("each element parameter has an argument"),
            Parameter::Symbol(_) => *symbols.next().expect("each symbol parameter has an argument"),
        };
        GroundCall { definition, args: theory.definitions[definition].parameters.iter().map(next).collect() }
    }

    /// The frame in which its body is ground.
    pub fn frame(&self, theory: &Theory) -> Frame {
        let mut frame = self.args.to_vec();
        frame.resize(theory.definitions[self.definition].frame_size, Value::default());
        frame
    }
}

#[derive(Default)]
pub struct Calls {
    /// The outermost first.
    chain: Vec<GroundCall>,
    /// Where the calls begin that the innermost inductive atom has made.
    start: usize,
    /// Those whose value is among the clauses already.
    asserted: HashSet<(GroundCall, Sign)>,
    unfolded: u64,
}

impl Calls {
    pub fn is_asserted(&self, call: &GroundCall, value: Sign) -> bool {
        self.asserted.contains(&(call.clone(), value))
    }

    pub fn note_asserted(&mut self, call: GroundCall, value: Sign) {
        self.asserted.insert((call, value));
    }

    /// A cycle of calls comes back to the call at the last power of two, as in Brent's cycle detection.
    fn is_repeated_by(&self, call: &GroundCall) -> bool {
        let chain = &self.chain[self.start..];
        chain.len().checked_ilog2().is_some_and(|power| chain[(1 << power) - 1] == *call)
    }
}

impl Emitter<'_> {
    /// Runs `work` on the body of an inductive atom. A call in it may repeat one that led to the atom: when it comes
    /// to the atom again it finds a placeholder, and ends.
    pub(super) fn below_inductive_atom<T>(&mut self, work: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        let outer = std::mem::replace(&mut self.calls.start, self.calls.chain.len());
        let result = work(self);
        self.calls.start = outer;
        result
    }

    /// Runs `work` on a new frame for the call, unless the unfolding shows no sign of ending.
    pub(super) fn unfold<T>(
        &mut self,
        call: &GroundCall,
        span: Span,
        work: impl FnOnce(&mut Self, &mut Frame) -> Fallible<T>,
    ) -> Fallible<T> {
        const ENDLESS: &str = "the unfolding of this call does not end";
        self.matrix.check_size()?;
        self.check_patience()?;
        let (repeats, most) = (self.calls.is_repeated_by(call), self.setting.limits.depth);
        self.calls.chain.push(call.clone());
        if repeats {
            let error = Diagnostic::at(span, format!("{ENDLESS}: it comes back to the same arguments"));
            return Err(error.help("for a least fixpoint, write `inductive`").help(self.describe_chain()).into());
        }
        if self.calls.chain.len() > most {
            let error = Diagnostic::limit(ENDLESS, format!("{most} nested calls"), "--max-depth");
            return Err(error.placed(span).help(self.describe_chain()).into());
        }
        let result = work(self, &mut call.frame(self.setting.theory));
        self.calls.chain.pop();
        result
    }

    fn check_patience(&mut self) -> Result<(), Stop> {
        const WORK_PER_CALL: u64 = 1000;
        const WORK_PER_WIRE: u64 = 20;
        self.calls.unfolded += 1;
        match self.setting.patience {
            Patience::Work(most) if WORK_PER_CALL * self.calls.unfolded + WORK_PER_WIRE * self.matrix.size() > most => {
                Err(Stop::GaveUp)
            }
            _ => Ok(()),
        }
    }

    #[cold]
    fn describe_chain(&self) -> String {
        const SHOWN_AT_EACH_END: usize = 4;
        let chain = &self.calls.chain;
        let (head, tail) = chain.split_at(chain.len().min(SHOWN_AT_EACH_END));
        let skipped = tail.len().saturating_sub(SHOWN_AT_EACH_END);
        let mut calls: Vec<String> = head.iter().map(|call| self.describe_call(call)).collect();
        if skipped > 0 {
            calls.push(format!("… {skipped} more …"));
        }
        calls.extend(tail[skipped..].iter().map(|call| self.describe_call(call)));
        format!("the calls are {}", calls.join(" → "))
    }

    fn describe_call(&self, call: &GroundCall) -> String {
        let definition = &self.setting.theory.definitions[call.definition];
        let text = |(parameter, &arg): (&Parameter, &Value)| match parameter {
            Parameter::Element(domain) => domain.spell(arg, self.setting.universe),
            Parameter::Symbol(_) => match self.store[InstanceId::in_slot(arg)].name.as_str() {
                "" => "{…}".to_owned(),
                name => name.to_owned(),
            },
        };
        let args: Vec<String> = definition.parameters.iter().zip(&call.args).map(text).collect();
        if args.is_empty() { definition.name.clone() } else { format!("{}({})", definition.name, args.join(", ")) }
    }
}

//! Walks over formulas and terms, and what those find out.

use std::sync::Arc;

use super::{Argument, Call, Formula, Scope, Symbol, SymbolRef, Term};
use crate::arrange::Arrange;
use crate::data::{Domain, Slot};

/// What stands directly in a formula without being a subformula.
pub struct Operands<T, S> {
    pub terms: Vec<T>,
    pub comprehensions: Vec<S>,
}

/// Collects them by shared or, with `mut`, by exclusive reference.
macro_rules! operands_of {
    ($formula:expr $(, $exclusive:tt)?) => {{
        let mut operands = Operands { terms: Vec::new(), comprehensions: Vec::new() };
        match $formula {
            Formula::Atom { args, .. } => operands.terms.extend(args),
            Formula::Compare { sides, .. } => operands.terms.extend(& $($exclusive)? **sides),
            Formula::Call(_, Call { args, .. }) => {
                for arg in args {
                    match arg {
                        Argument::Element(term) => operands.terms.push(term),
                        Argument::Comprehension(scope) => operands.comprehensions.push(& $($exclusive)? **scope),
                        Argument::Symbol(_) => {}
                    }
                }
            }
            _ => {}
        }
        operands
    }};
}

impl Formula {
    /// Whether the data alone decides it: it calls nothing, and all its symbols have values.
    pub fn is_known(&self, symbols: &[Symbol]) -> bool {
        let has_value =
            |symbol: &SymbolRef| matches!(symbol, SymbolRef::Global(number) if symbols[*number].value.is_some());
        let (mut atoms_are_known, mut terms_are_known) = (true, true);
        self.walk(
            &mut |part| match part {
                Formula::Atom { symbol, .. } => atoms_are_known &= has_value(symbol),
                Formula::Call(..) => atoms_are_known = false,
                _ => {}
            },
            &mut |term| terms_are_known &= !matches!(term, Term::Apply(symbol, _) if !has_value(symbol)),
        );
        atoms_are_known && terms_are_known
    }

    /// Whether it or any formula within it passes `test`.
    pub fn contains(&self, test: impl Fn(&Formula) -> bool) -> bool {
        let mut is_found = false;
        self.walk(&mut |part| is_found |= test(part), &mut |_| {});
        is_found
    }

    /// The definitions that it calls itself, with repeats.
    pub fn callees(&self) -> Vec<usize> {
        let mut found = Vec::new();
        let mut note = |part: &Formula| {
            if let Formula::Call(_, call) = part {
                found.push(call.definition);
            }
        };
        self.walk(&mut note, &mut |_| {});
        found
    }

    /// The number of its formulas and terms.
    pub fn size(&self) -> usize {
        let (mut formulas, mut terms) = (0, 0);
        self.walk(&mut |_| formulas += 1, &mut |_| terms += 1);
        formulas + terms
    }

    pub fn has_second_order(&self) -> bool {
        self.contains(|part| matches!(part, Formula::SecondOrder(..)))
    }

    /// Unsorted, and with repeats.
    pub fn free_slots(&self) -> Vec<Slot> {
        let mut slots = Vec::new();
        self.collect_slots(&mut slots);
        slots
    }

    fn collect_slots(&self, slots: &mut Vec<Slot>) {
        match self {
            Formula::Atom { symbol, args, .. } => {
                symbol.collect_slots(slots);
                for arg in args {
                    arg.collect_slots(slots);
                }
            }
            Formula::Call(_, call) => call.args.iter().for_each(|arg| match arg {
                Argument::Element(term) => term.collect_slots(slots),
                Argument::Symbol(symbol) => symbol.collect_slots(slots),
                Argument::Comprehension(scope) => slots.extend(&scope.site.free),
            }),
            Formula::Compare { sides, .. } => sides.iter().for_each(|side| side.collect_slots(slots)),
            Formula::Junction(_, parts) => parts.iter().for_each(|part| part.collect_slots(slots)),
            Formula::Iff(sides) => sides.iter().for_each(|side| side.collect_slots(slots)),
            Formula::FirstOrder(_, scope) => slots.extend(&scope.site.free),
            Formula::SecondOrder(_, binder) => slots.extend(&binder.site.free),
        }
    }

    pub fn operands(&self) -> Operands<&Term, &Scope> {
        operands_of!(self)
    }

    pub fn operands_mut(&mut self) -> Operands<&mut Term, &mut Scope> {
        operands_of!(self, mut)
    }

    /// Its direct subformulas, not counting those in operands.
    pub fn children(&self) -> &[Formula] {
        match self {
            Formula::Junction(_, parts) => parts,
            Formula::Iff(sides) => sides.as_slice(),
            Formula::FirstOrder(_, scope) => std::slice::from_ref(&scope.body),
            Formula::SecondOrder(_, binder) => std::slice::from_ref(&binder.body),
            _ => &[],
        }
    }

    /// Visits every subformula, also those in sums and comprehensions, and every subterm.
    pub fn walk<'a>(&'a self, formula: &mut impl FnMut(&'a Formula), term: &mut impl FnMut(&'a Term)) {
        formula(self);
        let Operands { terms, comprehensions } = self.operands();
        for operand in terms {
            operand.walk(formula, term);
        }
        for child in comprehensions.into_iter().map(|scope| &scope.body).chain(self.children()) {
            child.walk(formula, term);
        }
    }

    /// The same, for changes that leave the free slots as they are.
    pub fn walk_mut(&mut self, formula: &mut impl FnMut(&mut Formula), term: &mut impl FnMut(&mut Term)) {
        formula(self);
        let Operands { terms, comprehensions } = self.operands_mut();
        for operand in terms {
            operand.walk_mut(formula, term);
        }
        for scope in comprehensions {
            scope.body.walk_mut(formula, term);
        }
        let children: &mut [Formula] = match self {
            Formula::Junction(_, parts) => parts,
            Formula::Iff(sides) => sides.as_mut_slice(),
            Formula::FirstOrder(_, scope) => std::slice::from_mut(&mut scope.body),
            Formula::SecondOrder(_, binder) => std::slice::from_mut(&mut binder.body),
            _ => &mut [],
        };
        for child in children {
            child.walk_mut(formula, term);
        }
    }
}

/// A slot that holds an element, with the type that it has where it is read.
pub struct FreeVariable<'a> {
    pub slot: Slot,
    pub domain: &'a Arc<Domain>,
}

impl Scope {
    fn walk<'a>(&'a self, formula: &mut impl FnMut(&'a Formula), term: &mut impl FnMut(&'a Term)) {
        self.body.walk(formula, term);
        if let Some(weight) = &self.weight {
            weight.walk(formula, term);
        }
    }

    /// In the order of their slots. Nothing if one of those is read with two types.
    pub fn free_variables(&self) -> Option<Vec<FreeVariable<'_>>> {
        let mut free = Vec::new();
        self.walk(&mut |_| {}, &mut |term| {
            if let Term::Var(slot, domain) = term
                && self.site.free.contains(slot)
            {
                free.push(FreeVariable { slot: *slot, domain });
            }
        });
        free.arrange_by_key(|var| var.slot);
        free.dedup_by(|a, b| a.slot == b.slot && Arc::ptr_eq(a.domain, b.domain));
        free.is_sorted_by(|a, b| a.slot < b.slot).then_some(free)
    }

    /// The free slots that it reads as relations and functions, in order.
    pub fn free_symbols(&self) -> Vec<Slot> {
        let (mut relations, mut functions) = (Vec::new(), Vec::new());
        self.walk(&mut |part| part.note_relations(&mut relations), &mut |term| term.note_function(&mut functions));
        self.site.free.iter().copied().filter(|slot| relations.contains(slot) || functions.contains(slot)).collect()
    }
}

impl Formula {
    /// The slots that are read as relations and functions anywhere in it, bound or not, with repeats.
    pub fn symbol_slots(&self) -> Vec<Slot> {
        let (mut relations, mut functions) = (Vec::new(), Vec::new());
        self.walk(&mut |part| part.note_relations(&mut relations), &mut |term| term.note_function(&mut functions));
        [relations, functions].concat()
    }

    /// Calls `visit` with each relation and function that stands in it, not counting the definitions that it calls.
    pub fn each_symbol(&self, visit: impl FnMut(SymbolRef)) {
        let (mut in_formulas, mut in_terms) = (Vec::new(), Vec::new());
        self.walk(
            &mut |part| match part {
                Formula::Atom { symbol, .. } => in_formulas.push(*symbol),
                Formula::Call(_, call) => in_formulas.extend(call.symbols()),
                _ => {}
            },
            &mut |term| {
                if let Term::Apply(symbol, _) = term {
                    in_terms.push(*symbol);
                }
            },
        );
        in_formulas.into_iter().chain(in_terms).for_each(visit);
    }

    fn note_relations(&self, slots: &mut Vec<Slot>) {
        match self {
            Formula::Atom { symbol, .. } => symbol.collect_slots(slots),
            Formula::Call(_, call) => call.symbols().for_each(|symbol| symbol.collect_slots(slots)),
            _ => {}
        }
    }
}

impl SymbolRef {
    fn collect_slots(self, slots: &mut Vec<Slot>) {
        if let SymbolRef::Local(slot) = self {
            slots.push(slot);
        }
    }
}

impl Term {
    pub fn children(&self) -> &[Term] {
        match self {
            Term::Apply(_, args) => args,
            Term::Binary(_, sides, _) => sides.as_slice(),
            Term::If(_, branches) => branches.as_slice(),
            Term::Abs(inner, _) | Term::Rank(_, inner) | Term::Within(_, inner) => std::slice::from_ref(inner),
            _ => &[],
        }
    }

    /// That of an aggregate.
    pub fn scope(&self) -> Option<&Scope> {
        if let Term::Sum(scope) | Term::Extreme(_, scope) = self { Some(scope) } else { None }
    }

    /// The one that stands directly in it: the body of an aggregate, a condition or a call.
    pub fn formula(&self) -> Option<&Formula> {
        match self {
            Term::If(formula, _) | Term::Value(formula) => Some(formula),
            _ => self.scope().map(|scope| &scope.body),
        }
    }

    fn note_function(&self, slots: &mut Vec<Slot>) {
        if let Term::Apply(symbol, _) = self {
            symbol.collect_slots(slots);
        }
    }

    /// Unsorted, and with repeats.
    pub fn free_slots(&self) -> Vec<Slot> {
        let mut slots = Vec::new();
        self.collect_slots(&mut slots);
        slots
    }

    pub fn mentions(&self, slot: Slot) -> bool {
        self.free_slots().contains(&slot)
    }

    /// Whether it may have several values even where its variables have one. It errs on the side of yes.
    pub fn may_be_unknown(&self, symbols: &[Symbol]) -> bool {
        match self {
            Term::Apply(SymbolRef::Global(number), _) if symbols[*number].value.is_none() => true,
            Term::Apply(SymbolRef::Local(_), _) => true,
            _ => self.formula().is_some() || self.children().iter().any(|child| child.may_be_unknown(symbols)),
        }
    }

    pub fn children_mut(&mut self) -> &mut [Term] {
        match self {
            Term::Apply(_, args) => args,
            Term::Binary(_, sides, _) => sides.as_mut_slice(),
            Term::If(_, branches) => branches.as_mut_slice(),
            Term::Abs(inner, _) | Term::Rank(_, inner) | Term::Within(_, inner) => std::slice::from_mut(inner),
            _ => &mut [],
        }
    }

    pub(super) fn collect_slots(&self, slots: &mut Vec<Slot>) {
        match self {
            Term::Var(slot, _) => slots.push(*slot),
            Term::Apply(symbol, _) => symbol.collect_slots(slots),
            Term::Sum(scope) | Term::Extreme(_, scope) => slots.extend(&scope.site.free),
            Term::If(formula, _) | Term::Value(formula) => formula.collect_slots(slots),
            _ => {}
        }
        for child in self.children() {
            child.collect_slots(slots);
        }
    }

    pub fn walk<'a>(&'a self, formula: &mut impl FnMut(&'a Formula), term: &mut impl FnMut(&'a Term)) {
        term(self);
        match self {
            Term::Sum(scope) | Term::Extreme(_, scope) => scope.walk(formula, term),
            Term::If(inner, _) | Term::Value(inner) => inner.walk(formula, term),
            _ => {}
        }
        for child in self.children() {
            child.walk(formula, term);
        }
    }

    pub fn walk_mut(&mut self, formula: &mut impl FnMut(&mut Formula), term: &mut impl FnMut(&mut Term)) {
        term(self);
        match self {
            Term::Sum(scope) | Term::Extreme(_, scope) => {
                scope.body.walk_mut(formula, term);
                if let Some(weight) = &mut scope.weight {
                    weight.walk_mut(formula, term);
                }
            }
            Term::If(inner, _) | Term::Value(inner) => inner.walk_mut(formula, term),
            _ => {}
        }
        for child in self.children_mut() {
            child.walk_mut(formula, term);
        }
    }
}

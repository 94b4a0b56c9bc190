//! What a checked specification declares, kept so that more sentences can be checked without reading it again.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::definitions::Heading;
use super::natural_order::NaturalOrder;
use super::statements::Parts;
use super::vocabulary::{Global, Vocabulary};
use super::{Formula, Sentence, Theory, recursion};
use crate::budget::Limits;
use crate::data::{Domain, Universe, Value};
use crate::source::{Diagnostic, FileId, Sources, Span};
use crate::syntax::ast::Claim;

/// The lasting fields of a [`Vocabulary`].
#[derive(Clone)]
pub struct Context {
    /// It has not been prepared, and its sentences are kept apart, since checking reads none.
    theory: Theory,
    sentences: Arc<[Stated]>,
    types: Vec<Arc<Domain>>,
    type_numbers: HashMap<String, usize>,
    occurring_types: Vec<Arc<Domain>>,
    computed_types: Vec<Arc<Domain>>,
    partial_types: Vec<Arc<Domain>>,
    natural_orders: Vec<(Arc<Domain>, NaturalOrder)>,
    consts: HashMap<String, Value>,
    decimal_consts: HashSet<String>,
    globals: HashMap<String, Global>,
    headings: Vec<Heading>,
    libraries: Vec<FileId>,
    integers: Arc<Domain>,
    decimals: Option<Arc<Domain>>,
    /// The types whose elements come from the data.
    open_types: Vec<Arc<Domain>>,
}

/// A sentence that has not been prepared, without the second copy of its formula.
struct Stated {
    formula: Formula,
    frame_size: usize,
    span: Span,
    label: Option<Arc<str>>,
}

impl Stated {
    fn of(Sentence { formula, frame_size, span, label, .. }: &Sentence) -> Stated {
        Stated { formula: formula.clone(), frame_size: *frame_size, span: *span, label: label.clone() }
    }

    fn sentence(&self) -> Sentence {
        Sentence { label: self.label.clone(), ..Sentence::new(self.formula.clone(), self.frame_size, self.span) }
    }
}

/// Sentences that were checked in a context.
pub struct Additions {
    /// With any symbols and definitions that they have brought.
    pub theory: Theory,
    /// The specification's own.
    stated: Arc<[Stated]>,
    /// One for each claim.
    pub sentences: Vec<Sentence>,
}

impl Vocabulary<'_> {
    /// Gives its theory and its diagnostics too.
    pub fn finish(self) -> (Theory, Context, Vec<Diagnostic>) {
        let mut theory = self.theory;
        let sentences = std::mem::take(&mut theory.sentences);
        let context = Context {
            theory: theory.clone(),
            sentences: sentences.iter().map(Stated::of).collect(),
            types: self.types,
            type_numbers: self.type_numbers,
            occurring_types: self.occurring_types,
            computed_types: self.computed_types,
            partial_types: self.partial_types,
            natural_orders: self.natural_orders,
            consts: self.consts,
            decimal_consts: self.decimal_consts,
            globals: self.globals,
            headings: self.headings,
            libraries: self.libraries,
            integers: self.integers,
            decimals: self.decimals,
            open_types: self.open_types,
        };
        (Theory { sentences, ..theory }, context, self.diagnostics)
    }
}

impl Context {
    pub fn has_decimals(&self) -> bool {
        self.decimals.is_some()
    }

    pub fn is_open(&self, domain: &Arc<Domain>) -> bool {
        self.open_types.iter().any(|own| Arc::ptr_eq(own, domain))
    }

    /// The additions are only complete if none of the diagnostics is an error.
    pub fn check(
        &self,
        claims: Vec<Claim>,
        sources: &Sources,
        universe: &Universe,
        limits: &Limits,
    ) -> (Additions, Vec<Diagnostic>) {
        let own = self.clone();
        let mut vocabulary = Vocabulary {
            theory: own.theory,
            types: own.types,
            type_numbers: own.type_numbers,
            occurring_types: own.occurring_types,
            computed_types: own.computed_types,
            partial_types: own.partial_types,
            natural_orders: own.natural_orders,
            consts: own.consts,
            decimal_consts: own.decimal_consts,
            globals: own.globals,
            headings: own.headings,
            libraries: own.libraries,
            integers: own.integers,
            decimals: own.decimals,
            open_types: own.open_types,
            ..Vocabulary::new(sources, universe, limits)
        };
        let parts = Parts { sentences: claims, ..Parts::default() };
        vocabulary.declare_elements_of_binders(&parts);
        let sentences: Vec<Sentence> = parts.sentences.iter().filter_map(|claim| vocabulary.claim(claim)).collect();
        assert!(sentences.len() == parts.sentences.len() || vocabulary.has_errors(), "a failed check says why");
        vocabulary.report_hidden_elements();
        let Vocabulary { mut theory, mut diagnostics, .. } = vocabulary;
        diagnostics.extend(recursion::analyse(&mut theory.definitions));
        (Additions { theory, stated: own.sentences, sentences }, diagnostics)
    }
}

impl Additions {
    /// The whole specification with some of them, not yet prepared.
    pub fn theory_with(&self, numbers: impl Iterator<Item = usize>) -> Theory {
        let mut theory = self.theory.clone();
        theory.sentences.extend(self.stated.iter().map(Stated::sentence));
        theory.sentences.extend(numbers.map(|number| self.sentences[number].clone()));
        theory
    }
}

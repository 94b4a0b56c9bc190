//! Checks the statements of a specification in the order of their dependencies, whatever their order in the text.
//!
//! First comes all that needs no computed `const`, and the data. Each computed one then has a stage, which completes
//! what it reads. The last stage completes the rest.

use super::constants::Evaluate;
use super::context::Context;
use super::data_files::Data;
use super::known::Declared;
use super::scope::Checker;
use super::stages::{Dependencies, Stage};
use super::statements::{AssertionText, ObjectiveText, Parts, ValueText};
use super::types::DeclaredType;
use super::vocabulary::Vocabulary;
use super::{Formula, Objective, Sentence, Theory, recursion};
use crate::arrange::Arrange;
use crate::budget::Limits;
use crate::data::Universe;
use crate::source::{Diagnostic, FileId, Sources, Span};
use crate::syntax::ast::{Claim, Statement};

/// Everything that was read for one specification.
#[derive(Debug, Default)]
pub struct Inputs {
    pub statements: Vec<Statement>,
    /// Names from statements with syntax errors.
    pub doubtful: Vec<String>,
    pub data: Data,
    /// Names and values that override `const` declarations.
    pub overrides: Vec<(String, String)>,
    /// Those of their names that a fact file has as a constant, so that no `const` need have them.
    pub data_constants: Vec<String>,
    /// The built-in files, whose text means the same whatever the others declare.
    pub libraries: Vec<FileId>,
    /// If it has decimals: the most places of those in its text.
    pub places: Option<u32>,
    /// Whether its data is still to come. Nothing is then reported that some data could put right.
    pub is_draft: bool,
}

/// Its theories have not been prepared, and are only fit for that if none of the diagnostics is an error.
pub struct Analysed {
    pub theory: Theory,
    pub context: Context,
    /// Their own theory, if there are any.
    pub assertions: Option<Theory>,
    pub diagnostics: Vec<Diagnostic>,
}

/// What is still to be done with the declarations.
pub struct Agenda {
    pub parts: Parts,
    /// By number.
    pub types: Vec<DeclaredType>,
    /// By number.
    pub symbols: Vec<Declared>,
}

pub fn analyse<E>(
    inputs: Inputs,
    sources: &Sources,
    universe: &Universe,
    limits: &Limits,
    evaluate: Evaluate<'_, E>,
) -> Result<Analysed, E> {
    let mut vocabulary = Vocabulary::new(sources, universe, limits);
    vocabulary.doubtful.extend(inputs.doubtful);
    (vocabulary.libraries, vocabulary.is_draft) = (inputs.libraries, inputs.is_draft);
    let mut parts = Parts::of(inputs.statements);
    let mut types = vocabulary.declare_types(std::mem::take(&mut parts.types));
    let symbols = vocabulary.declare_symbols(&parts.symbols, &mut types);
    vocabulary.declare_definitions(&parts.definitions, &symbols);
    let mut agenda = Agenda { parts, types, symbols };

    vocabulary.override_consts(&mut agenda, &inputs.overrides, &inputs.data_constants, inputs.places.is_some());
    vocabulary.name_computed_bounds(&mut agenda);
    let mut dependencies = Dependencies::of(&agenda, &vocabulary);
    let computed = vocabulary.define_plain_consts(&agenda, &dependencies);
    vocabulary.take_what_is_ready(&mut agenda);
    vocabulary.take_data(&mut agenda, inputs.data);
    if let Some(places) = inputs.places {
        vocabulary.choose_places(places, &agenda.symbols);
    }
    for number in computed {
        vocabulary.complete(&mut agenda, &dependencies.stage_for(number));
        vocabulary.compute_const(&agenda.parts.consts[number], evaluate)?;
    }
    vocabulary.complete(&mut agenda, &dependencies.last_stage());
    vocabulary.check_consts(&agenda.parts.consts);

    let assertions = vocabulary.check_claims(&mut agenda.parts);
    vocabulary.check_objectives(&agenda.parts.objectives);
    vocabulary.choose_shown(&agenda.parts.shown);
    vocabulary.report_hidden_elements();
    let (mut theory, context, mut diagnostics) = vocabulary.finish();
    diagnostics.extend(recursion::analyse(&mut theory.definitions));
    let assertions = (!assertions.is_empty()).then(|| Theory { sentences: assertions, ..theory.known_part() });
    Ok(Analysed { theory, context, assertions, diagnostics })
}

impl Vocabulary<'_> {
    /// The types and value statements whose `const`s all have values by now.
    fn take_what_is_ready(&mut self, agenda: &mut Agenda) {
        self.list_ready_types(&mut agenda.types);
        let (ready, waiting): (Vec<ValueText>, _) = std::mem::take(&mut agenda.parts.values)
            .into_iter()
            .partition(|text| !self.awaits_const(&text.value, text.otherwise.as_ref()));
        agenda.parts.values = waiting;
        for text in ready {
            let sentence = self.take_value(&mut agenda.symbols, text);
            agenda.parts.sentences.extend(sentence.map(|formula| Claim { label: None, formula }));
        }
    }

    fn complete(&mut self, agenda: &mut Agenda, stage: &Stage) {
        self.take_what_is_ready(agenda);
        self.take_defaults(&mut agenda.symbols);
        for &number in &stage.types {
            self.close_if_open(number, &mut agenda.types[number], &agenda.symbols);
        }
        for &number in &stage.symbols {
            self.complete_symbol(number, &mut agenda.symbols[number]);
        }
        if stage.is_last {
            self.declare_elements_of_binders(&agenda.parts);
        }
        self.check_definitions(&agenda.parts.definitions, &stage.definitions);
    }

    /// Adds the sentences to the theory, and gives the assertions.
    fn check_claims(&mut self, parts: &mut Parts) -> Vec<Sentence> {
        let is_declared = self.globals.contains_key("assert") || self.consts.contains_key("assert");
        let (is_name, mut assertions) = (is_declared || self.element("assert").is_some(), Vec::new());
        for AssertionText { claim, as_sentence } in std::mem::take(&mut parts.assertions) {
            match as_sentence.filter(|_| is_name) {
                Some(formula) => parts.sentences.push(Claim { formula, ..claim }),
                None => assertions.push(claim),
            }
        }
        parts.sentences.arrange_by_key(|claim| claim.formula.span);
        for claim in &parts.sentences {
            let sentence = self.claim(claim);
            self.theory.sentences.extend(sentence);
        }
        assertions.iter().filter_map(|claim| self.assertion(claim)).collect()
    }

    fn assertion(&mut self, claim: &Claim) -> Option<Sentence> {
        let sentence = self.claim(claim)?;
        let help = "an assertion checks the data; without `assert`, a sentence says what the models are";
        self.expect_known(&sentence.formula, sentence.span, help).map(|()| sentence)
    }

    pub fn claim(&mut self, Claim { label, formula }: &Claim) -> Option<Sentence> {
        let sentence = self.sentence(formula.span, |checker| checker.formula(formula))?;
        Some(Sentence { label: label.as_ref().map(|label| label.text.as_str().into()), ..sentence })
    }

    pub fn sentence(
        &mut self,
        span: Span,
        check: impl FnOnce(&mut Checker<'_, '_>) -> Option<Formula>,
    ) -> Option<Sentence> {
        let mut checker = Checker::new(self);
        let formula = check(&mut checker)?;
        Some(Sentence::new(formula, checker.slots, span))
    }

    fn check_objectives(&mut self, texts: &[ObjectiveText]) {
        for ObjectiveText { direction, term: text } in texts {
            let mut checker = Checker::new(self);
            if let Some((term, ty)) = checker.number(text) {
                let (frame_size, places) = (checker.slots, ty.places());
                self.theory.objectives.push(Objective {
                    term,
                    direction: *direction,
                    places,
                    frame_size,
                    span: text.span,
                });
            }
        }
    }
}

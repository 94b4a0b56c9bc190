//! Questions under assumptions: sentences, or literals, that hold for one question only.
//!
//! An assumption that only fixes atoms and cells becomes literals over the formula that is there, and the solver is
//! kept. Any other is ground with the specification, as one more sentence, and that formula is kept until the next.

mod blame;
mod fixings;
mod grounded;
mod literals;
mod sentences;

use std::sync::Arc;

pub use blame::narrow;
use grounded::Grounded;
use sentences::Sentences;

use crate::budget::Budget;
use crate::circuit::Lit;
use crate::ground::{Fixed, GroundOptions};
use crate::load::Loaded;
use crate::report::{Error, Rendered, Report};
use crate::solve::SolveOptions;
use crate::source::{Diagnostic, FileId, Sources, decode};
use crate::technique::Technique;
use crate::translation::{Translation, Verdict};

/// Some assumptions, checked. They go by their positions.
pub enum Assumptions {
    Sentences(Box<Sentences>),
    /// For a Bule program or a formula file, or if there are none.
    Literals(Vec<Vec<Lit>>),
}

/// One question: some of a list of assumptions, and the means to answer it.
#[derive(Clone, Copy)]
pub struct Question<'q> {
    pub assumptions: &'q Assumptions,
    pub chosen: &'q [usize],
    pub options: &'q SolveOptions,
    pub budget: &'q Budget,
}

/// What is kept from one question about an input to the next.
pub struct Memory {
    loaded: Arc<Loaded>,
    options: GroundOptions,
    /// The input by itself.
    base: Option<Grounded>,
    /// With the sentences of the last question that needed any, and their texts.
    extended: Option<(Vec<String>, Grounded)>,
    /// Those of the last assumptions that were read.
    pub warnings: Report,
}

impl Memory {
    pub fn new(loaded: Arc<Loaded>, options: GroundOptions) -> Memory {
        Memory { loaded, options, base: None, extended: None, warnings: Report::default() }
    }

    /// An engine or solver that is named reads only the literal translation.
    pub fn ground_options(&self, options: &SolveOptions) -> GroundOptions {
        GroundOptions { plain: self.options.plain || !options.has_choice_of_method(), ..self.options }
    }

    pub fn read(&mut self, texts: &[String], options: &SolveOptions, budget: &Budget) -> Result<Assumptions, Error> {
        if texts.is_empty() {
            self.warnings = Report::default();
            return Ok(Assumptions::Literals(Vec::new()));
        }
        let (loaded, mut sources) = (self.loaded.clone(), self.loaded.sources.clone());
        let mut files: Vec<FileId> = Vec::new();
        for (number, text) in (1..).zip(texts) {
            let name = format!("<assumption {number}>");
            let (text, _) = decode(&name, text.clone().into_bytes()).rendered(&sources)?;
            files.push(sources.add(name, if loaded.context.is_some() { sentences::completed(text) } else { text }));
        }
        let mut diagnostics = Vec::new();
        let assumptions = match &loaded.context {
            Some(context) => Sentences::read(&files, &sources, context, &loaded, &mut diagnostics)?
                .map(|sentences| Assumptions::Sentences(Box::new(sentences))),
            None => {
                let names = self.base(options, budget)?.variables();
                Some(Assumptions::Literals(
                    files.iter().map(|&file| names.read(sources.text(file), &mut diagnostics)).collect(),
                ))
            }
        };
        self.keep_warnings(&diagnostics, &sources)?;
        Ok(assumptions.expect("only an error leaves none"))
    }

    fn keep_warnings(&mut self, diagnostics: &[Diagnostic], sources: &Sources) -> Result<(), Error> {
        let report = Report::new(diagnostics, sources);
        if diagnostics.iter().any(|diagnostic| !diagnostic.is_warning) {
            return Err(Error::Invalid(report));
        }
        self.warnings = report;
        Ok(())
    }

    /// The input with the chosen assumptions as sentences, if it is a specification.
    pub fn stated(&self, question: Question<'_>) -> Option<Arc<Loaded>> {
        match question.assumptions {
            Assumptions::Sentences(sentences) => Some(sentences.added_to(&self.loaded, question.chosen)),
            Assumptions::Literals(_) => self.loaded.context.is_some().then(|| self.loaded.clone()),
        }
    }

    /// A formula whose models are those in which the chosen assumptions hold.
    pub fn translation(&mut self, question: Question<'_>) -> Result<Arc<Translation>, Error> {
        if question.chosen.is_empty() {
            return Ok(self.base(question.options, question.budget)?.translation.clone());
        }
        self.with_formula(question, |grounded, fixed| Ok(Arc::new(grounded.assuming(fixed))))
    }

    /// With any model, and no regard for an objective.
    pub fn verdict(&mut self, question: Question<'_>) -> Result<(Arc<Translation>, Verdict), Error> {
        self.with_formula(question, |grounded, fixed| {
            Ok((grounded.translation.clone(), grounded.verdict(fixed, question)?))
        })
    }

    pub fn has_model(&mut self, question: Question<'_>) -> Result<bool, Error> {
        self.with_formula(question, |grounded, fixed| grounded.has_model(fixed, question))
    }

    fn base(&mut self, options: &SolveOptions, budget: &Budget) -> Result<&mut Grounded, Error> {
        let ground = self.ground_options(options);
        self.base.take_if(|base| base.translation.options.plain != ground.plain);
        match &mut self.base {
            Some(base) => Ok(base),
            absent => Ok(absent.insert(Grounded::of(&self.loaded, ground, budget)?)),
        }
    }

    /// The input with the assumptions in `added` as sentences.
    fn extended(
        &mut self,
        sentences: &Sentences,
        added: &[usize],
        question: Question<'_>,
    ) -> Result<&mut Grounded, Error> {
        if added.is_empty() {
            return self.base(question.options, question.budget);
        }
        let (ground, texts) = (self.ground_options(question.options), sentences.texts(added));
        self.extended.take_if(|(own, grounded)| *own != texts || grounded.translation.options.plain != ground.plain);
        match &mut self.extended {
            Some((_, grounded)) => Ok(grounded),
            absent => {
                Technique::GroundAssumption.note();
                let grounded = Grounded::of(&sentences.added_to(&self.loaded, added), ground, question.budget)?;
                Ok(&mut absent.insert((texts, grounded)).1)
            }
        }
    }

    /// Gives `answer` a formula with the assumptions that need grounding, and what the others come to in that.
    fn with_formula<T>(
        &mut self,
        question: Question<'_>,
        answer: impl FnOnce(&mut Grounded, &Fixed) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let sentences = match question.assumptions {
            Assumptions::Sentences(sentences) => sentences,
            Assumptions::Literals(literals) => {
                let mut fixed = Fixed::default();
                fixed.lits.extend(question.chosen.iter().flat_map(|&number| &literals[number]));
                return answer(self.base(question.options, question.budget)?.settled(question)?, &fixed);
            }
        };
        let (mut fixing, mut added): (Vec<usize>, Vec<usize>) =
            question.chosen.iter().partition(|&&number| sentences.fixings(number).is_some());
        loop {
            added.sort_unstable();
            let grounded = self.extended(sentences, &added, question)?.settled(question)?;
            let (mut fixed, before) = (Fixed::default(), added.len());
            let (legend, directory) = grounded.places();
            let fixings = |number: usize| sentences.fixings(number).into_iter().flatten();
            added.extend(
                fixing.extract_if(.., |number| !fixings(*number).all(|own| directory.add(own, legend, &mut fixed))),
            );
            if added.len() == before {
                return answer(grounded, &fixed);
            }
        }
    }
}

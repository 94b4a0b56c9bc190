//! Says which sentences are at fault: in a problem with no model, or under a candidate that is none.

mod candidate;
mod claims;
mod culprit;
mod switched;

use std::path::Path;

pub use culprit::{Culprit, Instance};

use crate::budget::Budget;
use crate::circuit::Qbf;
use crate::ground::{GroundOptions, Itemised};
use crate::load::{Content, Loaded};
use crate::logic::Theory;
use crate::record::Record;
use crate::report::{Error, Rendered};
use crate::solve::SolveOptions;
use crate::source::{Fallible, with_stack_for};
use claims::Claims;
use switched::{Switched, with_switches};

/// Questions about one input.
pub struct Inquiry<'i> {
    pub loaded: &'i Loaded,
    pub options: &'i SolveOptions,
    pub budget: &'i Budget,
}

/// Nothing if there is a model.
pub type Blame = Option<Vec<Culprit>>;

impl Inquiry<'_> {
    pub fn explain(&self, ground: GroundOptions) -> Result<Blame, Error> {
        let Inquiry { loaded, budget, .. } = *self;
        let explain = || match &loaded.content {
            Content::Specification(theory) => self.explain_theory(theory, ground),
            Content::Bule(bule) => {
                let program = loaded.ground_bule(bule, budget, &mut Vec::new())?;
                self.explain_clauses(&program.qbf, program.records, |clause| {
                    let lits = program.qbf.clauses.get(clause).iter().map(|lit| lit.spelt(&program.names));
                    lits.collect::<Vec<String>>().join(" | ")
                })
            }
            Content::File(file, _) => {
                let record = |(at, &span)| Record { span, clauses: at..at + 1, ..Record::default() };
                self.explain_clauses(&file.qbf, file.places.iter().enumerate().map(record).collect(), |_| String::new())
            }
        };
        with_stack_for(loaded.limits.nesting, explain).rendered(&loaded.sources)
    }

    fn explain_theory(&self, theory: &Theory, ground: GroundOptions) -> Fallible<Blame> {
        let setting = self.loaded.setting(theory, ground, self.budget);
        let (mut itemised, grounding) = Itemised::ground(&setting)?;
        let mut switched = Switched::new(&grounding.qbf, &grounding.records, self.options, self.budget)?;
        let Some(conflict) = switched.conflict()? else { return Ok(None) };
        let claims = Claims::of(&grounding);
        let instance = |item: usize| {
            let counterexample = claims.counterexample(item, self.options, self.budget)?;
            Ok(Instance { elements: itemised.elements(item), facts: itemised.facts(item)?, counterexample })
        };
        switched.culprits(&conflict, &self.loaded.sources, instance).map(Some)
    }

    /// Each clause is an item, which `spell` describes.
    fn explain_clauses(&self, qbf: &Qbf, mut records: Vec<Record>, spell: impl Fn(usize) -> String) -> Fallible<Blame> {
        let qbf = with_switches(qbf, &mut records);
        let mut switched = Switched::new(&qbf, &records, self.options, self.budget)?;
        let Some(conflict) = switched.conflict()? else { return Ok(None) };
        let instance = |item: usize| Ok(Instance { elements: spell(item), ..Instance::default() });
        switched.culprits(&conflict, &self.loaded.sources, instance).map(Some)
    }

    /// What the first model in the file at `path` breaks.
    pub fn check_model(&self, path: &Path) -> Result<Blame, Error> {
        let Inquiry { loaded, budget, .. } = *self;
        let Content::Specification(theory) = &loaded.content else {
            return Err(Error::message("only the models of specifications can be checked"));
        };
        with_stack_for(loaded.limits.nesting, || {
            self.check_theory(&candidate::theory_with(theory, path, loaded, budget)?).rendered(&loaded.sources)
        })
    }

    fn check_theory(&self, candidate: &Theory) -> Fallible<Blame> {
        let setting = self.loaded.setting(candidate, GroundOptions::default(), self.budget);
        let (itemised, grounding) = Itemised::ground(&setting)?;
        let mut switched = Switched::new(&grounding.qbf, &grounding.records, self.options, self.budget)?;
        let Some(broken) = switched.broken()? else { return Ok(None) };
        let claims = Claims::of(&grounding);
        let instance = |item: usize| {
            let counterexample = claims.counterexample(item, self.options, self.budget)?;
            Ok(Instance { elements: itemised.elements(item), facts: Vec::new(), counterexample })
        };
        switched.culprits(&broken, &self.loaded.sources, instance).map(Some)
    }
}

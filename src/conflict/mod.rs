//! Says which sentences are at fault: in a problem with no model, or under a candidate that is none.

mod assertions;
mod candidate;
mod claims;
mod clauses;
mod culprit;
mod switched;

pub use candidate::Offer;
pub use culprit::{Culprit, Instance};

use crate::budget::Budget;
use crate::bule::{GroundProgram, Matching};
use crate::circuit::Lit;
use crate::formats::FormulaFile;
use crate::ground::{GroundOptions, Itemised};
use crate::load::{BuleProgram, Content, Loaded};
use crate::logic::Theory;
use crate::record::Record;
use crate::report::{Error, Rendered};
use crate::solve::{Means, SolveOptions, Symbols};
use crate::source::{Fallible, with_stack_for};
use claims::Claims;
use clauses::{Origin, SwitchedClauses};
use switched::{Sought, Switched};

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
        let loaded = self.loaded;
        let explain = || match &loaded.content {
            Content::Specification(theory) => self.blame_sentences(theory, ground, Sought::Conflict),
            Content::Bule(bule) => self.blame_templates(&self.ground_bule(bule)?, &[], Sought::Conflict),
            Content::File(file, _) => self.blame_clauses(file),
        };
        with_stack_for(loaded.limits.nesting, explain).rendered(&loaded.sources)
    }

    /// What the candidate breaks.
    pub fn check_model(&self, offer: Offer<'_>) -> Result<Blame, Error> {
        let Inquiry { loaded, budget, .. } = *self;
        with_stack_for(loaded.limits.nesting, || match &loaded.content {
            Content::Specification(theory) => {
                let candidate = candidate::theory_with(theory, offer, loaded, budget)?;
                self.blame_sentences(&candidate, GroundOptions::default(), Sought::Broken).rendered(&loaded.sources)
            }
            Content::Bule(bule) => {
                let program = self.ground_bule(bule).rendered(&loaded.sources)?;
                let given = candidate::literals_of(&program, offer, loaded, budget)?;
                self.blame_templates(&program, &given, Sought::Broken).rendered(&loaded.sources)
            }
            Content::File(..) => {
                Err(Error::message("only the models of specifications and Bule programs can be checked"))
            }
        })
    }

    fn ground_bule(&self, bule: &BuleProgram) -> Fallible<GroundProgram> {
        self.loaded.ground_bule(bule, Matching::Kept, self.budget, &mut Vec::new())
    }

    fn blame_sentences(&self, theory: &Theory, ground: GroundOptions, sought: Sought) -> Fallible<Blame> {
        let Inquiry { loaded, options, budget } = *self;
        let setting = loaded.setting(theory, GroundOptions { plain: true, ..ground }, budget);
        let (mut itemised, grounding) = Itemised::ground(&setting)?;
        let (claims, symbols) = (Claims::of(&grounding), Symbols::default());
        let means = Means { symbols: &symbols, is_plain: true, options, limits: &loaded.limits, budget };
        let describe = |item: usize| {
            Ok(Instance {
                elements: itemised.elements(item),
                // Under a candidate, nearly everything is a fact.
                facts: if sought == Sought::Conflict { itemised.facts(item)? } else { Vec::new() },
                counterexample: claims.counterexample(item, means)?,
                bindings: String::new(),
            })
        };
        Switched::new(&grounding.qbf, &grounding.records, options, budget)?.blame(sought, &loaded.sources, describe)
    }

    fn blame_templates(&self, program: &GroundProgram, given: &[Lit], sought: Sought) -> Fallible<Blame> {
        let Inquiry { loaded, options, budget } = *self;
        let SwitchedClauses { qbf, records, origins } =
            SwitchedClauses::new(&program.qbf, program.records.clone(), given);
        let describe = |item: usize| {
            let Origin { record, clause } = origins[item];
            let lits: Vec<String> =
                program.qbf.clauses.get(clause).iter().map(|lit| lit.spelt(&program.names)).collect();
            let bindings = program.matches[record].spell(clause - records[record].clauses.start, &loaded.universe);
            Ok(Instance { elements: lits.join(" | "), bindings, ..Instance::default() })
        };
        Switched::new(&qbf, &records, options, budget)?.blame(sought, &loaded.sources, describe)
    }

    fn blame_clauses(&self, file: &FormulaFile) -> Fallible<Blame> {
        let record = |(at, &span)| Record { span, clauses: at..at + 1, ..Record::default() };
        let switched = SwitchedClauses::new(&file.qbf, file.places.iter().enumerate().map(record).collect(), &[]);
        let search = Switched::new(&switched.qbf, &switched.records, self.options, self.budget)?;
        search.blame(Sought::Conflict, &self.loaded.sources, |_| Ok(Instance::default()))
    }
}

//! Says which sentences are at fault: in a problem with no model, or under a candidate that is none.

use std::path::Path;

use super::error::Rendered;
use super::loading::Loader;
use super::problem::Content;
use super::{Error, Problem, Report};
use crate::circuit::{Lit, Prefix, Qbf, Quantifier};
use crate::ground::{GroundOptions, Item, itemise};
use crate::logic::{Theory, read_candidate};
use crate::solve::{Session, SolveOptions, Use, minimal_conflict};
use crate::source::{Diagnostic, Fallible, Span, with_stack_for};

/// A sentence, clause template or clause that is at fault.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Culprit {
    /// `FILE:LINE:COLUMN`.
    pub place: String,
    /// Its text, on one line and cut short if it is long.
    pub text: String,
    /// The instances that matter.
    pub instances: Vec<Instance>,
}

/// One instance of a [`Culprit`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instance {
    /// Such as `x = a, y = b`, or a ground clause of a Bule program. Empty if there is only the one.
    pub elements: String,
    /// The known atoms that it rests on.
    pub facts: Vec<String>,
}

/// A formula in which each item holds only while its switch is on.
struct Switched {
    session: Session,
    items: Vec<Item>,
    /// The place of each sentence.
    places: Vec<Span>,
}

impl Switched {
    fn switches(&self, items: &[usize]) -> Vec<Lit> {
        items.iter().map(|&item| self.items[item].switch).collect()
    }

    fn holds(&mut self, items: &[usize]) -> Fallible<bool> {
        Ok(self.session.solve(&self.switches(items))?.truth)
    }

    fn by_sentence(&self) -> Vec<Vec<usize>> {
        let all: Vec<usize> = (0..self.items.len()).collect();
        all.chunk_by(|&a, &b| self.items[a].sentence == self.items[b].sentence).map(<[usize]>::to_vec).collect()
    }

    fn minimal_items(&mut self, items: &[usize]) -> Fallible<Vec<usize>> {
        let switches: Vec<Vec<Lit>> = self.switches(items).into_iter().map(|switch| vec![switch]).collect();
        Ok(minimal_conflict(&mut self.session, &switches)?.into_iter().map(|at| items[at]).collect())
    }

    /// A minimal set of items out of a minimal set of sentences, or nothing if there is a model.
    fn conflict(&mut self) -> Fallible<Option<Vec<usize>>> {
        let sentences = self.by_sentence();
        if self.holds(&sentences.concat())? {
            return Ok(None);
        }
        let groups: Vec<Vec<Lit>> = sentences.iter().map(|items| self.switches(items)).collect();
        let needed: Vec<usize> =
            minimal_conflict(&mut self.session, &groups)?.into_iter().flat_map(|at| sentences[at].clone()).collect();
        self.minimal_items(&needed).map(Some)
    }

    /// The items of each sentence that cannot hold even alone, or failing that a conflict among them.
    fn broken(&mut self) -> Fallible<Option<Vec<usize>>> {
        if self.items.iter().all(|item| !item.is_false) && self.holds(&(0..self.items.len()).collect::<Vec<usize>>())? {
            return Ok(None);
        }
        let mut broken = Vec::new();
        for items in self.by_sentence() {
            let plainly: Vec<usize> = items.iter().copied().filter(|&item| self.items[item].is_false).collect();
            broken.extend(if plainly.is_empty() && !self.holds(&items)? {
                self.minimal_items(&items)?
            } else {
                plainly
            });
        }
        if broken.is_empty() { self.conflict() } else { Ok(Some(broken)) }
    }
}

impl Problem {
    fn switched_theory(&self, theory: &Theory, ground: GroundOptions, options: &SolveOptions) -> Fallible<Switched> {
        let (grounding, items) = itemise(theory, &self.universe, ground, &[], &self.limits, &self.budget)?;
        let session = Session::new(&grounding.qbf, &grounding.qbf.prefix, options, Use::Repeated, &self.budget)?;
        Ok(Switched { session, items, places: theory.sentences.iter().map(|sentence| sentence.span).collect() })
    }

    /// `units` has each template or clause with the number of clauses up to its last; `names` spell the clauses.
    fn switched_clauses(
        &self,
        qbf: &Qbf,
        units: &[(Span, usize)],
        names: Option<&[String]>,
        options: &SolveOptions,
    ) -> Fallible<Switched> {
        let (mut switched, mut items) =
            (Qbf { circuit: qbf.circuit.clone(), clauses: Default::default(), prefix: Prefix::default() }, Vec::new());
        for (number, clause) in qbf.clauses.iter().enumerate() {
            let switch = switched.circuit.variable(0);
            switched.prefix.push(Quantifier::Exists, [switch.var()]);
            switched.clauses.push(&[&[!switch], clause].concat());
            let spell = |names: &[String]| {
                clause
                    .iter()
                    .map(|lit| format!("{}{}", if lit.is_positive() { "" } else { "~" }, names[lit.index()]))
                    .collect::<Vec<String>>()
                    .join(" | ")
            };
            let sentence = units.partition_point(|unit| unit.1 <= number);
            items.push(Item {
                sentence,
                elements: names.map(spell).unwrap_or_default(),
                switch,
                is_false: clause.is_empty(),
                facts: Vec::new(),
            });
        }
        qbf.prefix.iter().for_each(|block| switched.prefix.push(block.quantifier, block.vars.iter().copied()));
        let session = Session::new(&switched, &switched.prefix, options, Use::Repeated, &self.budget)?;
        Ok(Switched { session, items, places: units.iter().map(|unit| unit.0).collect() })
    }

    fn culprits(&self, places: &[Span], items: &[Item], chosen: &[usize]) -> Vec<Culprit> {
        let culprit = |chosen: &[usize]| {
            let span = places[items[chosen[0]].sentence];
            let mut instances: Vec<Instance> = chosen
                .iter()
                .map(|&item| Instance { elements: items[item].elements.clone(), facts: items[item].facts.clone() })
                .collect();
            instances.dedup();
            instances.retain(|instance| !instance.elements.is_empty() || !instance.facts.is_empty());
            Culprit { place: self.sources.place(span), text: self.sources.excerpt(span), instances }
        };
        chosen.chunk_by(|&a, &b| items[a].sentence == items[b].sentence).map(culprit).collect()
    }

    /// Sentences that have no model together but have one with any left out, narrowed to instances of which the same
    /// holds. Nothing if the problem has a model.
    pub fn explain(&self, ground: GroundOptions, options: &SolveOptions) -> Result<Option<Vec<Culprit>>, Error> {
        let explain = || -> Fallible<Option<Vec<Culprit>>> {
            let mut switched = match &self.content {
                Content::Specification(theory) => self.switched_theory(theory, ground, options)?,
                Content::Bule(bule) => {
                    let program = self.ground_bule(&bule.0, &bule.1, &mut Vec::new())?;
                    self.switched_clauses(&program.qbf, &program.templates, Some(&program.names), options)?
                }
                Content::File(file, _) => self.switched_clauses(
                    &file.qbf,
                    &file.places.iter().copied().zip(1..).collect::<Vec<_>>(),
                    None,
                    options,
                )?,
            };
            let Some(conflict) = switched.conflict()? else { return Ok(None) };
            if let Content::Specification(theory) = &self.content {
                switched.items = itemise(theory, &self.universe, ground, &conflict, &self.limits, &self.budget)?.1;
            }
            Ok(Some(self.culprits(&switched.places, &switched.items, &conflict)))
        };
        with_stack_for(self.limits.nesting, explain).rendered(&self.sources)
    }

    /// The sentences that the first model in the file at `path` breaks; nothing if it is a model. Symbols that it
    /// leaves out may take any value.
    pub fn check_model(&self, path: &Path, options: &SolveOptions) -> Result<Option<Vec<Culprit>>, Error> {
        let Content::Specification(theory) = &self.content else {
            return Err(Error::message("only the models of specifications can be checked"));
        };
        with_stack_for(self.limits.nesting, || {
            let candidate = self.candidate(theory, path)?;
            let mut switched =
                self.switched_theory(&candidate, GroundOptions::default(), options).rendered(&self.sources)?;
            Ok(switched
                .broken()
                .rendered(&self.sources)?
                .map(|broken| self.culprits(&switched.places, &switched.items, &broken)))
        })
    }

    fn candidate(&self, theory: &Theory, path: &Path) -> Result<Theory, Error> {
        let mut loader = Loader::new(&self.limits, &self.budget);
        let read = loader.read(path).rendered(&loader.sources)?;
        let (mut sources, whole) = (self.sources.clone(), loader.sources.file(read));
        let first_model = whole.text.find("\n# model 2").map_or(whole.text.as_str(), |end| &whole.text[..end]);
        let file = sources.add(whole.name.clone(), first_model.to_owned());
        if let Some(verdict) =
            sources.text(file).lines().next().filter(|line| ["UNSATISFIABLE", "UNKNOWN"].contains(line))
        {
            return Err(Diagnostic::at(sources.text(file).span(verdict), "this answer has no model to check"))
                .rendered(&sources);
        }
        let parsed = crate::syntax::parse(&sources, file, &self.universe, &self.limits, &self.budget)?;
        let (candidate, errors) = read_candidate(theory, parsed.statements, &sources, &self.universe, &self.limits);
        if parsed.errors.is_empty() && errors.is_empty() {
            Ok(candidate)
        } else {
            Err(Error::Invalid(Report::new(parsed.errors.iter().chain(&errors), &sources)))
        }
    }
}

//! Spells out quantifiers over elements. Those of one kind that follow each other are taken together.
//!
//! Each part of the body is evaluated as soon as its variables have values. A variable takes its candidates from an
//! equation or from the data where it can. That only leaves out values for which the same part would lose.

use std::rc::Rc;
use std::sync::Arc;

use smallvec::SmallVec;

use super::terms::Operand;
use super::{Binding, Draft, Frame, GAVE_UP, Made, Progress, Snag, Visit};
use crate::circuit::Lit;
use crate::connectives::{Quantifier, Sign};
use crate::data::{Comparison, Domain, Slot, Tuple};
use crate::logic::{Formula, Known, Scope, SymbolRef, Term, Theory};

/// No more values than this are tried for one variable.
const MOST_VALUES: u64 = 10_000_000;
/// Planning takes the square of the number of variables, and spelling them out far more.
const MOST_LINKS: usize = 64;

/// Quantifiers over elements, first-order or not, that follow each other.
pub struct Chain<'f> {
    pub quantifier: Quantifier,
    pub links: SmallVec<[Link<'f>; 4]>,
    pub body: &'f Formula,
    site: usize,
}

#[derive(Clone, Copy)]
pub struct Link<'f> {
    pub name: &'f str,
    pub slot: Slot,
    pub domain: &'f Arc<Domain>,
    /// Whether it gives a witness or a counterexample where it leads a sentence.
    pub is_reported: bool,
}

impl<'f> Chain<'f> {
    /// Nothing unless the formula is such a quantifier.
    pub fn of(formula: &'f Formula) -> Option<Chain<'f>> {
        let (quantifier, site) = match formula {
            Formula::FirstOrder(quantifier, scope) => (*quantifier, scope.site.id),
            Formula::SecondOrder(quantifier, binder) if binder.signature.is_constant() => (*quantifier, binder.site.id),
            _ => return None,
        };
        let mut chain = Chain { quantifier, links: SmallVec::new(), body: formula, site };
        loop {
            match chain.body {
                Formula::FirstOrder(kind, scope) if *kind == quantifier => {
                    chain.links.extend(links_of(scope));
                    chain.body = &scope.body;
                }
                Formula::SecondOrder(kind, binder) if *kind == quantifier && binder.signature.is_constant() => {
                    let domain = binder.signature.result.as_ref().expect("a constant has a type");
                    let (name, slot, is_reported) = (&binder.name, binder.slot, binder.is_reported);
                    chain.links.push(Link { name, slot, domain, is_reported });
                    chain.body = &binder.body;
                }
                _ => return Some(chain),
            }
        }
    }

    /// Whether an equation leaves a link no choice, once those before it have their values.
    pub fn is_fixed_by_earlier(&self, link: usize) -> bool {
        let is_known = |term: &Term| self.links[link..].iter().all(|later| !term.mentions(later.slot));
        equation_for(self.links[link].slot, self.parts(), self.quantifier.goal(), &is_known).is_some()
    }

    /// All must have the value that the player wants.
    fn parts(&self) -> &'f [Formula] {
        self.body.parts(self.quantifier.guard_connective())
    }
}

fn links_of(scope: &Scope) -> impl Iterator<Item = Link<'_>> {
    scope.vars.iter().map(|var| Link { name: &var.name, slot: var.slot, domain: &var.domain, is_reported: false })
}

/// It speaks of links and parts by their positions.
pub struct Plan {
    steps: Vec<Step>,
    /// For each number of steps that have been taken: the parts that are then evaluated.
    checks: Vec<Vec<usize>>,
}

struct Step {
    link: usize,
    source: Source,
}

#[derive(Clone, Copy)]
enum Source {
    Type,
    Equation {
        part: usize,
        other_side: usize,
    },
    /// `known` has a bit for each column whose term has a value by then.
    Atom {
        part: usize,
        column: usize,
        known: u64,
    },
}

fn is_variable(term: &Term, slot: Slot) -> bool {
    matches!(term, Term::Var(own, _) | Term::Apply(SymbolRef::Local(own), _) if *own == slot)
}

impl Plan {
    fn new(chain: &Chain<'_>, theory: &Theory) -> Plan {
        let (parts, goal) = (chain.parts(), chain.quantifier.goal());
        let (mut steps, mut left): (Vec<Step>, Vec<usize>) = (Vec::new(), (0..chain.links.len()).collect());
        while !left.is_empty() {
            let is_known = |term: &Term| left.iter().all(|&link| !term.mentions(chain.links[link].slot));
            let equation = |link: usize, is_known: &dyn Fn(&Term) -> bool| {
                equation_for(chain.links[link].slot, parts, goal, is_known)
            };
            // One that an equation will fix waits for the others.
            let fixed = left.iter().position(|&link| equation(link, &is_known).is_some());
            let free = left.iter().position(|&link| equation(link, &|_| true).is_none());
            let at = fixed.or(free).unwrap_or_default();
            let (link, slot) = (left[at], chain.links[left[at]].slot);
            let source = equation(link, &is_known).or_else(|| atom_for(slot, parts, goal, &is_known));
            steps.push(Step { link, source: source.unwrap_or(Source::Type) });
            left.remove(at);
        }
        let mut checks = vec![Vec::new(); steps.len() + 1];
        for (number, part) in parts.iter().enumerate() {
            // A part that recurs comes after all that may guard it.
            let (free, is_last) = (part.free_slots(), theory.may_unfold_endlessly(part));
            let needed = steps.iter().rposition(|step| is_last || free.contains(&chain.links[step.link].slot));
            checks[needed.map_or(0, |step| step + 1)].push(number);
        }
        Plan { steps, checks }
    }
}

fn equation_for(slot: Slot, parts: &[Formula], goal: Sign, is_known: &dyn Fn(&Term) -> bool) -> Option<Source> {
    parts.iter().enumerate().find_map(|(part, formula)| {
        let Formula::Compare { sign, comparison, sides } = formula else { return None };
        let is_equation = *comparison == if *sign == goal { Comparison::Equal } else { Comparison::Unequal };
        let fixes = |&side: &usize| is_variable(&sides[1 - side], slot) && is_known(&sides[side]);
        (0..2).find(fixes).filter(|_| is_equation).map(|other_side| Source::Equation { part, other_side })
    })
}

fn atom_for(slot: Slot, parts: &[Formula], goal: Sign, is_known: &dyn Fn(&Term) -> bool) -> Option<Source> {
    parts.iter().enumerate().find_map(|(part, formula)| {
        let Formula::Atom { sign, symbol: SymbolRef::Global(_), args, .. } = formula else { return None };
        let column = args.iter().position(|arg| is_variable(arg, slot)).filter(|_| *sign == goal)?;
        let known = (0..args.len()).filter(|&at| is_known(&args[at])).map(|at| 1 << at).sum();
        Some(Source::Atom { part, column, known })
    })
}

impl Draft<'_, '_, '_> {
    pub(super) fn each_in_chain(&mut self, formula: &Formula, frame: &mut Frame, visit: Visit<'_>) -> Made<Progress> {
        self.each_row(&Chain::of(formula).expect("it is a quantifier over elements"), frame, visit)
    }

    /// For a comprehension or a sum.
    pub(super) fn each_member(&mut self, scope: &Scope, frame: &mut Frame, visit: Visit<'_>) -> Made<Progress> {
        let (links, site) = (links_of(scope).collect(), scope.site.id);
        self.each_row(&Chain { quantifier: Quantifier::Exists, links, body: &scope.body, site }, frame, visit)
    }

    fn each_row(&mut self, chain: &Chain<'_>, frame: &mut Frame, visit: Visit<'_>) -> Made<Progress> {
        if chain.links.len() > MOST_LINKS {
            return Err(GAVE_UP);
        }
        let theory = &self.context.rules.theory;
        let plan = self.compiler.plans.entry(chain.site).or_insert_with(|| Rc::new(Plan::new(chain, theory))).clone();
        self.at(self.site.after(chain.site as u64), |draft| draft.rows_from((chain, &plan), 0, Lit::TRUE, frame, visit))
    }

    /// `so_far` says that the parts before those of this step have the wanted value.
    fn rows_from(
        &mut self,
        (chain, plan): (&Chain<'_>, &Plan),
        taken: usize,
        so_far: Lit,
        frame: &mut Frame,
        visit: Visit<'_>,
    ) -> Made<Progress> {
        let (quantifier, parts) = (chain.quantifier, chain.parts());
        let own = plan.checks[taken].iter().map(|&part| &parts[part]);
        let own = self.junction(quantifier.guard_connective(), own, frame)?.under(quantifier.goal());
        let so_far = if so_far == Lit::TRUE { own } else { self.sketch.all([so_far, own]) };
        if so_far == Lit::FALSE {
            return Ok(Progress::Open);
        }
        let Some(step) = plan.steps.get(taken) else { return visit(self, frame, so_far) };
        let (Link { slot, domain, .. }, universe) = (chain.links[step.link], self.context.universe);
        let listed = self.candidates(step.source, parts, domain, frame)?;
        let count = listed.as_ref().map_or(domain.len(), |listed| listed.len() as u64);
        if count > MOST_VALUES {
            return Err(GAVE_UP);
        }
        let mut need = None;
        for at in 0..count {
            self.pulse.tick(2)?;
            let value = listed.as_ref().map_or_else(|| domain.value(at, universe), |listed| listed[at as usize]);
            frame[slot] = Binding::Element(value);
            let site = self.site.after(value.0.into());
            match self.at(site, |draft| draft.rows_from((chain, plan), taken + 1, so_far, frame, visit)) {
                Ok(Progress::Open) => {}
                Err(snag @ Snag::Needs { .. }) => need = need.or(Some(snag)),
                outcome => return outcome,
            }
        }
        need.map_or(Ok(Progress::Open), Err)
    }

    /// Nothing if they are the whole type.
    fn candidates(
        &mut self,
        source: Source,
        parts: &[Formula],
        domain: &Domain,
        frame: &mut Frame,
    ) -> Made<Option<Tuple>> {
        let mut values = match source {
            Source::Equation { part, other_side } => {
                let Formula::Compare { sides, .. } = &parts[part] else { unreachable!("the plan has seen it") };
                let Operand::Known(value) = self.term(&sides[other_side], frame)? else { return Ok(None) };
                Tuple::from_slice(&[value])
            }
            Source::Atom { part, column, known } if domain.len() > self.context.tuning.most_tried_elements => {
                let Formula::Atom { symbol: SymbolRef::Global(number), args, .. } = &parts[part] else {
                    unreachable!("the plan has seen it")
                };
                let mut key = Tuple::new();
                for at in (0..args.len()).filter(|at| known >> at & 1 == 1) {
                    let Operand::Known(value) = self.term(&args[at], frame)? else { return Ok(None) };
                    key.push(value);
                }
                let Known::Relation(relation) = self.data(*number) else { unreachable!("atoms are of relations") };
                let index = relation.table().index(known);
                let place = key.len() + (0..column).filter(|at| known >> at & 1 == 0).count();
                index.matching(&key).map(|row| index.cell(row, place)).collect()
            }
            _ => return Ok(None),
        };
        self.pulse.tick(values.len())?;
        values.sort_unstable();
        values.dedup();
        values.retain(|value| domain.contains(*value, self.context.universe));
        Ok(Some(values))
    }
}

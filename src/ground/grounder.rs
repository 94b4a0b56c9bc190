//! The grounder's state, and the run over a whole theory.

use std::rc::Rc;
use std::time::{Duration, Instant};

use hashbrown::HashMap;

use super::inductive::Exploration;
use super::instances::GuardedPlan;
use super::memo::Memo;
use super::operand::Operand;
use super::symbols::{Instance, InstanceId};
use super::{GroundOptions, Legend, Role, Score};
use crate::budget::{Budget, Limits};
use crate::circuit::{Circuit, Clauses, Group, Lit, Qbf, QuantifierTree, Var};
use crate::data::{Join, Miss, Tuple, Universe, Value};
use crate::logic::Theory;
use crate::source::{Diagnostic, Fallible, Fault, Sources, Span};

/// The values of a statement's slots: elements, and the ids of relations and functions.
pub type Frame = Vec<Value>;

/// What makes two computed relations the same: their column types, their rows, and the literal of each row.
type RelationContent = (Vec<usize>, Vec<Value>, Vec<Lit>);

pub struct Grounding {
    pub qbf: Qbf,
    pub tree: QuantifierTree,
    pub legend: Legend,
    pub scores: Vec<Score>,
    /// For each sentence that starts with `forall` over symbols: its clause, and the groups of those symbols.
    pub claims: Vec<(usize, Vec<Group>)>,
    pub costs: Vec<SentenceCost>,
    pub bounds_time: Duration,
}

#[derive(Clone, Copy, Debug)]
pub struct SentenceCost {
    pub span: Span,
    /// Gates and literals.
    pub size: u64,
    pub time: Duration,
}

/// A second-order quantifier whose body is being ground.
pub struct OpenScope {
    pub group: Group,
    /// Groups of rank variables that depend on it, with their constraints.
    pub lets: Vec<(Group, Lit)>,
}

pub struct Grounder<'a> {
    pub theory: &'a Theory,
    pub universe: &'a std::sync::Arc<Universe>,
    pub options: GroundOptions,
    pub limits: &'a Limits,
    pub budget: &'a Budget,
    pub circuit: Circuit,
    pub clauses: Clauses,
    /// The inputs of the gates and clauses under construction.
    pub stack: Vec<Lit>,
    /// The height of the stack, if its literals have been asserted alone. Nothing that extends that clause matters.
    pub refuted_at: Option<usize>,
    /// The theory's symbols come first, under their own numbers.
    pub instances: Vec<Instance>,
    pub scopes: Vec<OpenScope>,
    pub plans: Vec<Option<Rc<GuardedPlan<'a>>>>,
    pub sites: Vec<Memo<Lit>>,
    pub sums: HashMap<usize, Memo<Operand>>,
    pub comprehensions: HashMap<usize, Memo<InstanceId>>,
    pub relations_by_content: HashMap<RelationContent, InstanceId>,
    pub calls: Vec<Memo<Lit>>,
    pub asserted_calls: hashbrown::HashSet<(usize, bool, Tuple)>,
    pub call_chain: Vec<(usize, Tuple, Span)>,
    pub inductions: HashMap<(usize, Tuple), InstanceId>,
    pub exploration: Exploration,
    /// Variables that stand for an overflow. It is an error only if one survives simplification.
    pub overflows: HashMap<Var, Span>,
    /// Whether the formula in hand stands under an odd number of negated calls. It only guides encodings.
    pub is_negated: bool,
    pub claims: Vec<(usize, Vec<Group>)>,
    /// While present, collects the known atoms that are read.
    pub facts_read: Option<Vec<String>>,
}

pub fn ground(
    theory: &Theory,
    universe: &std::sync::Arc<Universe>,
    sources: &Sources,
    options: GroundOptions,
    limits: &Limits,
    budget: &Budget,
) -> Fallible<Grounding> {
    let mut grounder = Grounder::new(theory, universe, options, limits, budget);
    let started = Instant::now();
    budget.announce("deriving bounds".to_owned());
    grounder.declare_symbols(options.bounds)?;
    let bounds_time = started.elapsed();
    let mut costs = Vec::new();
    let mut last_announced = started;
    for (number, sentence) in theory.sentences.iter().enumerate() {
        let (started, size, first_clause) = (Instant::now(), grounder.size(), grounder.clauses.len());
        // Finding a line number takes a pass over the file, which is not for every one of a million sentences.
        if number < 20 || last_announced.elapsed() > Duration::from_millis(500) {
            budget.announce(format!("grounding {}", sources.place(sentence.span)));
            last_announced = started;
        }
        let outcome = grounder.assert_sentence(&sentence.formula, &mut vec![Value::default(); sentence.frame_size]);
        outcome.and_then(|()| grounder.check_size()).map_err(|fault| fault.or_at(sentence.span))?;
        grounder.check_overflows(first_clause)?;
        costs.push(SentenceCost { span: sentence.span, size: grounder.size() - size, time: started.elapsed() });
    }
    let objectives = theory.objectives.iter().filter(|_| options.objectives);
    let scores = objectives
        .map(|objective| grounder.score(objective).map_err(|fault| fault.or_at(objective.span)))
        .collect::<Fallible<_>>()?;
    Ok(Grounding { scores, costs, bounds_time, ..grounder.finish()? })
}

impl<'a> Grounder<'a> {
    pub fn new(
        theory: &'a Theory,
        universe: &'a std::sync::Arc<Universe>,
        options: GroundOptions,
        limits: &'a Limits,
        budget: &'a Budget,
    ) -> Self {
        Grounder {
            theory,
            universe,
            options,
            limits,
            budget,
            circuit: Circuit::default(),
            clauses: Clauses::default(),
            stack: Vec::new(),
            refuted_at: None,
            instances: Vec::new(),
            scopes: Vec::new(),
            plans: vec![None; theory.sites],
            sites: vec![Memo::default(); theory.sites],
            sums: HashMap::new(),
            comprehensions: HashMap::new(),
            relations_by_content: HashMap::new(),
            calls: vec![Memo::default(); theory.definitions.len()],
            asserted_calls: hashbrown::HashSet::new(),
            call_chain: Vec::new(),
            inductions: HashMap::new(),
            exploration: Exploration::default(),
            overflows: HashMap::new(),
            is_negated: false,
            claims: Vec::new(),
            facts_read: None,
        }
    }

    pub fn join(&self) -> Join<'a> {
        Join {
            universe: self.universe,
            budget: self.budget,
            is_strict: false,
            widest_span: self.limits.domain,
            allowance: None,
        }
    }

    /// Gates and literals so far.
    #[inline]
    pub fn size(&self) -> u64 {
        (self.circuit.size() + self.clauses.lits().len()) as u64
    }

    #[inline]
    pub fn check_size(&self) -> Fallible<()> {
        self.expect_size(0)
    }

    /// Refuses the input if `more` gates and literals would take it past the limit.
    #[inline]
    pub fn expect_size(&self, more: u64) -> Fallible<()> {
        // Arenas are indexed by 32 bits, whatever the limit says.
        let limit = self.limits.ground.min(i32::MAX as u64);
        if self.size().saturating_add(more) > limit {
            return Err(self.too_large(more, limit));
        }
        Ok(self.budget.check()?)
    }

    #[cold]
    fn too_large(&self, more: u64, limit: u64) -> Fault {
        let size =
            if more == 0 { "too many".to_owned() } else { format!("about {:.1e}", self.size() as f64 + more as f64) };
        Diagnostic::limit(format!("grounding this takes {size} gates and literals"), limit, "--max-ground").into()
    }

    /// A stand-in for an atom whose term overflows at `span`.
    pub fn overflow(&mut self, span: Span) -> Lit {
        let marker = self.circuit.variable(0);
        self.overflows.insert(marker.var(), span);
        marker
    }

    pub fn check_overflows(&self, first_clause: usize) -> Fallible<()> {
        if self.overflows.is_empty() {
            return Ok(());
        }
        let roots = (first_clause..self.clauses.len()).flat_map(|index| self.clauses.get(index)).copied();
        let survivor = self.circuit.cone(roots, |_| true).iter().find_map(|var| self.overflows.get(var).copied());
        survivor.map_or(Ok(()), |span| Err(Fault::from(Miss::Overflow).or_at(span)))
    }

    pub fn finish(mut self) -> Fallible<Grounding> {
        self.budget.announce("prenexing".to_owned());
        let tree = QuantifierTree::lift(&mut self.circuit, &mut self.clauses, self.limits, self.budget)?;
        let prefix = tree.shortest_prefix(|binder| binder.group == 0);
        let mut legend = Legend::new(std::mem::take(&mut self.instances), self.theory, self.universe);
        legend.add_copies(&tree.copies, &self.circuit);
        debug_assert!(legend.entries.iter().all(|entry| entry.group == 0 || entry.role != Role::Shown));
        let qbf = Qbf { circuit: self.circuit, clauses: self.clauses, prefix };
        Ok(Grounding {
            qbf,
            tree,
            legend,
            scores: Vec::new(),
            claims: self.claims,
            costs: Vec::new(),
            bounds_time: Duration::ZERO,
        })
    }
}

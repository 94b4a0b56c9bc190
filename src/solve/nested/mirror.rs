//! Counterexamples as changes to the proposal itself.
//!
//! Let each variable of an inner level copy an outer one, as a smaller set copies the set that it is to beat. Any
//! function of the outer variables may stand for a counterexample, so the copy with a few constants in it may too. Most
//! conjuncts then hold because the proposal satisfies them. What is left is short, and refutes every proposal that the
//! same change would beat. For sets these lessons are loop formulas, and for single elements the completion.

use hashbrown::{HashMap, HashSet};

use super::Surroundings;
use super::layout::{Layout, Posed};
use super::level::Level;
use super::proposer::Proposer;
use super::symbols::Symbols;
use crate::circuit::{Circuit, Lit, Qbf, Var, Variation};
use crate::solve::implied::unimplied;
use crate::solve::meter::{Halt, Halting};
use crate::technique::Technique;

pub struct Mirror {
    /// For each own variable of the inner level, the literal that it copies.
    pub images: Vec<Lit>,
    /// That those conjuncts hold of the plain copy of which that is not known.
    pub premise: Lit,
    /// The conjuncts of the plain copy, but for the strictness, if every proposal is known to satisfy them.
    shared: Option<Vec<Lit>>,
    variation: Variation,
}

impl Mirror {
    /// Nothing unless the copy has much of what the inner level wants. `outer` has the circuit and clauses of `layout`.
    pub fn new(posed: &Posed, layout: &Layout, outer: &mut Qbf, around: &Surroundings) -> Halting<Option<Mirror>> {
        let inner = &*posed.inner;
        if !inner.posed.is_empty() || inner.givens.is_empty() {
            return Ok(None);
        }
        let Some(images) = counterparts(posed, layout, &around.symbols) else { return Ok(None) };
        let mut variation = Variation::new(&inner.circuit, &inner.goal(), |_| true);
        let own: HashMap<Var, Lit> = inner.own.iter().map(|own| own.lit.var()).zip(images.iter().copied()).collect();
        let image = |var: Var| own.get(&var).copied().unwrap_or_else(|| posed.outer(Lit::positive(var)));
        let copies = variation.substitute(&mut outer.circuit, image);
        let (mut premises, mut is_faithful) = (Vec::new(), true);
        for (number, copy) in copies.into_iter().enumerate() {
            let is_strictness = number == inner.clauses.len();
            if is_strictness || copy == Lit::FALSE {
                variation.always_give(number);
                is_faithful &= is_strictness;
            } else {
                premises.push(copy);
            }
        }
        around.meter.tick(20 * (variation.size() + outer.circuit.size()))?;
        let left = unimplied(outer, &premises, around.meter.tuning(), &around.budget).map_err(|_| Halt::Stopped)?;
        if !left.is_empty() && inner.order.is_none() {
            return Ok(None);
        }
        let shared = (is_faithful && left.is_empty()).then_some(premises);
        Ok(Some(Mirror { images, premise: outer.circuit.all(left), shared, variation }))
    }

    /// Whether every proposal is itself a move that satisfies all but the strictness, and in which `lit` is as `image`.
    pub fn is_faithful_on(&self, mut pairs: impl Iterator<Item = (Lit, Lit)>) -> bool {
        self.shared.is_some() && pairs.all(|(lit, image)| self.variation.image_of(lit) == Some(image))
    }

    /// Whether every move that satisfies the inner conjuncts is also a proposal, once each variable is copied back.
    pub fn is_onto(&self, posed: &Posed, layout: &Layout, outer: &mut Qbf, around: &Surroundings) -> Halting<bool> {
        let (inner, Some(shared)) = (&*posed.inner, &self.shared) else { return Ok(false) };
        let (mut seen, mut fixed) = (HashSet::new(), Vec::new());
        for (own, &image) in inner.own.iter().zip(&self.images) {
            // What is shown below takes for granted that functions have legal values, which a set need not give them.
            let is_in_cell = |circuit: &Circuit, lit: Lit| circuit.cells.alternatives_of(lit.var()).is_some();
            if is_in_cell(&outer.circuit, image) && !is_in_cell(&inner.circuit, own.lit) {
                return Ok(false);
            }
            if image.is_constant() {
                fixed.push(own.lit.signed(image == Lit::TRUE));
            } else if !outer.circuit.is_variable(image.var()) || !seen.insert(image.var()) {
                return Ok(false);
            }
        }
        let implies = |qbf: &Qbf, candidates: &[Lit]| {
            around.meter.tick(20 * qbf.circuit.size())?;
            Ok(unimplied(qbf, candidates, around.meter.tuning(), &around.budget).map_err(|_| Halt::Stopped)?.is_empty())
        };
        if !fixed.is_empty()
            && !implies(
                &Qbf { circuit: inner.circuit.clone(), clauses: inner.clauses.clone(), ..Qbf::default() },
                &fixed,
            )?
        {
            return Ok(false);
        }
        let wanted: Vec<Lit> = layout.clauses.iter().map(|clause| outer.circuit.any(clause.iter().copied())).collect();
        let own =
            std::mem::replace(&mut outer.clauses, shared.iter().chain([&posed.claim]).map(|&lit| [lit]).collect());
        let is_onto = implies(outer, &wanted);
        outer.clauses = own;
        is_onto
    }

    /// Literals that all hold only if the copy, with `changes` made true, is a counterexample.
    fn after(&mut self, changes: &[Lit], circuit: &mut Circuit) -> Vec<Lit> {
        let mut conjuncts = self.variation.broken_by(changes, circuit);
        conjuncts.push(self.premise);
        conjuncts
    }

    /// The steps that it has taken since it was last asked.
    fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.variation.work)
    }

    /// The conditions of the counterexample that is nearest to the proposal. `inner` must have one for `question`.
    pub fn least_change(
        &mut self,
        inner: &mut Level,
        question: &[Lit],
        proposer: &mut Proposer,
        around: &Surroundings,
    ) -> Halting<Option<Vec<Lit>>> {
        let same: Vec<Lit> = {
            let holds = proposer.model();
            if !holds(self.premise) {
                return Ok(None);
            }
            inner.layout.own.iter().zip(&self.images).map(|(own, &image)| own.lit.signed(holds(image))).collect()
        };
        let is_found = inner.solve(question, Some(&same))?;
        assert!(is_found, "it has just had a counterexample");
        Technique::LeastChange.note();
        let holds = inner.proposer.model();
        let changes: Vec<Lit> = same.into_iter().map(|lit| !lit).filter(|&change| holds(change)).collect();
        let conditions = self.after(&changes, &mut proposer.circuit);
        around.meter.tick(10 * self.take_work())?;
        Ok(Some(conditions))
    }

    /// The conditions of each change that has one gain and nothing else, as far as they are small.
    pub fn single_changes(
        &mut self,
        posed: &Posed,
        circuit: &mut Circuit,
        around: &Surroundings,
    ) -> Halting<Vec<Vec<Lit>>> {
        let (inner, mut changes) = (&*posed.inner, Vec::new());
        let gains = inner.order.iter().flat_map(|order| &order.gains).map(|gain| gain.inner);
        let most_work = around.meter.tuning().most_test_work(self.variation.size());
        for gain in gains.filter(|gain| inner.circuit.is_variable(gain.var())) {
            if self.variation.work > most_work {
                break;
            }
            Technique::SingleChange.note();
            changes.push(self.after(&[gain], circuit));
        }
        around.meter.tick(10 * self.take_work())?;
        Ok(changes)
    }
}

/// A variable copies what its link bounds it by, or else the same atom of the outer symbol that is most like its own.
/// Nothing if no variable has either.
fn counterparts(posed: &Posed, layout: &Layout, symbols: &Symbols) -> Option<Vec<Lit>> {
    let inner = &*posed.inner;
    let mut linked: HashMap<Var, Lit> = HashMap::new();
    for link in inner.links.values().filter(|link| inner.order.is_some() && inner.circuit.is_variable(link.inner.var()))
    {
        if let [bound] = link.outer[..] {
            linked.insert(link.inner.var(), posed.outer(bound).signed(!link.inner.is_positive()));
        }
    }
    let variables = || layout.own.iter().chain(&layout.givens);
    let local: HashMap<Var, Lit> = variables().map(|image| (image.source, image.lit)).collect();
    let sources: HashMap<Var, Var> = variables().map(|image| (image.lit.var(), image.source)).collect();
    let tables_under = |roots: &mut dyn Iterator<Item = Lit>| {
        symbols
            .tables_of(layout.circuit.cone(roots, |_| true).into_iter().filter_map(|node| sources.get(&node).copied()))
    };
    let (outer_tables, read) =
        (symbols.tables_of(local.keys().copied()), tables_under(&mut posed.givens.iter().copied()));
    let (mut partners, mut taken) = (HashMap::new(), HashSet::new());
    for table in symbols.tables_of(inner.own.iter().map(|own| own.source)) {
        let members = inner.own.iter().filter(|own| symbols.table_of(own.source) == Some(table));
        let bounds = tables_under(&mut members.filter_map(|own| linked.get(&own.lit.var()).copied()));
        let is_alike =
            |other: &&usize| symbols.table(**other).kind == symbols.table(table).kind && !taken.contains(*other);
        let likeness = |other: &&usize| {
            (bounds.contains(other), symbols.table(**other).name == symbols.table(table).name, read.contains(other))
        };
        let partner = outer_tables.iter().filter(is_alike).max_by_key(likeness);
        if let Some(&partner) = partner.filter(|other| likeness(other) != (false, false, false)) {
            partners.insert(table, partner);
            taken.insert(partner);
        }
    }
    let counterpart = |source: Var| {
        let lit = symbols.counterpart(source, *partners.get(&symbols.table_of(source)?)?)?;
        if lit.is_constant() { Some(lit) } else { local.get(&lit.var()).map(|image| image.signed(lit.is_positive())) }
    };
    let images: Vec<Option<Lit>> =
        inner.own.iter().map(|own| linked.get(&own.lit.var()).copied().or_else(|| counterpart(own.source))).collect();
    images.iter().any(Option::is_some).then(|| images.into_iter().map(|image| image.unwrap_or(Lit::FALSE)).collect())
}

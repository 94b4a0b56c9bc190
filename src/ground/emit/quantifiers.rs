//! Grounds second-order quantifiers, with fresh variables for each instance.

use hashbrown::{HashMap, HashSet};

use super::assertions::Place;
use super::census::Census;
use super::{Emitter, Progress};
use crate::circuit::{Group, Lit, Node, Ranks, Tests, Unbound, Var};
use crate::connectives::Quantifier;
use crate::data::{Slot, Tuple, product};
use crate::ground::setting::Frame;
use crate::ground::store::{Constraints, Contents, Feasibility, Instance, InstanceId};
use crate::ground::{InductiveEncoding, Role};
use crate::logic::{Formula, Instances, SecondOrder};
use crate::record::Claim;
use crate::source::{Fallible, deeper};
use crate::technique::Technique;

/// A second-order quantifier whose body is being ground.
struct OpenQuantifier {
    group: Group,
    /// The ranks that depend on it.
    ranks: Vec<Ranks>,
    /// The site of a quantifier of the same kind that is its whole body.
    next_in_chain: Option<usize>,
}

#[derive(Default)]
pub struct Quantifiers {
    /// The outermost first.
    open: Vec<OpenQuantifier>,
    /// By site.
    histories: HashMap<usize, History>,
    /// The symbols that instances share, by their site and the relations and functions in its free slots.
    shared: HashMap<(usize, Tuple), Option<InstanceId>>,
    /// The tests that have taken the place of a quantifier, where no other was open.
    pub tests: Vec<Tests>,
    pub census: Census,
}

/// What the instances of one quantifier have been like.
#[derive(Default)]
struct History {
    instances: usize,
    /// The most steps that bounds could save in one of them.
    most_at_stake: f64,
    /// Of a shared one: its free slots that hold relations and functions.
    free_symbols: Option<Vec<Slot>>,
}

impl Quantifiers {
    pub fn depth(&self) -> usize {
        self.open.len()
    }
}

/// A quantifier as a gate, with the groups of its symbol and of those that follow it at once in the same way.
pub struct Claimed {
    pub lit: Lit,
    pub groups: Vec<Group>,
}

impl<'a> Emitter<'a> {
    /// Makes the symbol and puts it in its slot. Gives nothing if the body rules out every value of it.
    fn bind_symbol(
        &mut self,
        quantifier: Quantifier,
        binder: &'a SecondOrder,
        role: Role,
        constraints: Constraints,
        frame: &mut Frame,
    ) -> Fallible<Option<InstanceId>> {
        self.bind_for(&[&binder.body], quantifier, binder, (role, constraints), frame)
    }

    /// The same symbol for all instances that differ only in elements. It is bounded by what they have in common.
    fn bind_shared(
        &mut self,
        quantifier: Quantifier,
        binder: &'a SecondOrder,
        frame: &mut Frame,
    ) -> Fallible<Option<InstanceId>> {
        let history = self.quantifiers.histories.entry(binder.site.id).or_default();
        let symbols = history.free_symbols.get_or_insert_with(|| {
            let symbols = binder.body.symbol_slots();
            binder.site.free.iter().copied().filter(|slot| symbols.contains(slot)).collect()
        });
        let key = (binder.site.id, symbols.iter().map(|&slot| frame[slot]).collect());
        if let Some(&known) = self.quantifiers.shared.get(&key) {
            if let Some(id) = known {
                frame[binder.slot] = id.for_slot();
            }
            Technique::SharedSymbol.note();
            return Ok(known);
        }
        let is_common =
            |part: &&Formula| part.free_slots().iter().all(|slot| *slot == binder.slot || symbols.contains(slot));
        let common: Vec<&Formula> = binder.body.parts(quantifier.guard_connective()).iter().filter(is_common).collect();
        let id = self.bind_for(&common, quantifier, binder, (Role::Bound, Constraints::InBody), frame)?;
        self.quantifiers.shared.insert(key, id);
        Ok(id)
    }

    /// `parts` are those of the body that bound the symbol.
    fn bind_for(
        &mut self,
        parts: &[&'a Formula],
        quantifier: Quantifier,
        binder: &'a SecondOrder,
        (role, constraints): (Role, Constraints),
        frame: &mut Frame,
    ) -> Fallible<Option<InstanceId>> {
        let group = self.matrix.circuit.new_group();
        let unsettled = Instance::new(&binder.name, binder.signature.clone(), Contents::Unsettled);
        let id = self.store.add(Instance { role, group, ..unsettled });
        frame[binder.slot] = id.for_slot();
        let bounded = self.bound_symbol(id, parts, quantifier, binder, frame)?;
        let settled = self.store.settle(id, constraints, self.quantifiers.depth(), &mut self.matrix)?;
        Ok((bounded.and(settled) == Feasibility::Possible).then_some(id))
    }

    /// A value outside the bounds cannot give the body the value that its player wants, so it need not be offered.
    fn bound_symbol(
        &mut self,
        id: InstanceId,
        parts: &[&'a Formula],
        quantifier: Quantifier,
        binder: &'a SecondOrder,
        frame: &mut Frame,
    ) -> Fallible<Feasibility> {
        let (tuning, history) = (self.setting.tuning, self.quantifiers.histories.entry(binder.site.id).or_default());
        history.instances += 1;
        let is_among_first = history.instances <= tuning.bounded_instances;
        let is_small = product(&binder.signature.graph_sort()) <= tuning.small_symbol
            || history.most_at_stake < tuning.small_body as f64;
        if !self.setting.options.bounds || (is_small && !is_among_first) {
            return Ok(Feasibility::Possible);
        }
        let free_work = if is_among_first { tuning.free_bound_work / history.instances as u64 } else { 0 };
        let bounded = self.derive_bounds(&[id], parts, quantifier.goal(), free_work, frame)?;
        let history = self.quantifiers.histories.entry(binder.site.id).or_default();
        history.most_at_stake = history.most_at_stake.max(bounded.at_stake);
        Ok(bounded.feasibility)
    }

    pub(super) fn second_order(
        &mut self,
        quantifier: Quantifier,
        binder: &'a SecondOrder,
        frame: &mut Frame,
    ) -> Fallible<Lit> {
        self.quantifier_gate(quantifier, binder, Role::Bound, frame, |emitter, _, frame| {
            emitter.formula(&binder.body, frame)
        })
    }

    /// Grounds a quantifier whose symbols are to be shown as a counterexample, should it fail.
    pub(super) fn claimed(
        &mut self,
        quantifier: Quantifier,
        binder: &'a SecondOrder,
        frame: &mut Frame,
    ) -> Fallible<Claimed> {
        let mut groups = Vec::new();
        let lit = self.quantifier_gate(quantifier, binder, Role::Counterexample, frame, |emitter, group, frame| {
            groups.push(group);
            match &binder.body {
                Formula::SecondOrder(kind, inner) if *kind == quantifier => {
                    let inner = deeper(|| emitter.claimed(quantifier, inner, frame))?;
                    groups.extend(inner.groups);
                    Ok(inner.lit)
                }
                body => emitter.formula(body, frame),
            }
        })?;
        Ok(Claimed { lit, groups })
    }

    fn quantifier_gate(
        &mut self,
        quantifier: Quantifier,
        binder: &'a SecondOrder,
        role: Role,
        frame: &mut Frame,
        body: impl FnOnce(&mut Self, Group, &mut Frame) -> Fallible<Lit>,
    ) -> Fallible<Lit> {
        let (goal, first_node) = (quantifier.goal(), self.matrix.circuit.len() as Var);
        // Ranks are bound by the instance that first needs them, so the next could not use their gates.
        let is_shared =
            binder.instances == Instances::Shared && self.setting.options.inductive != InductiveEncoding::Ranked;
        let id = if is_shared {
            self.bind_shared(quantifier, binder, frame)?
        } else {
            self.bind_symbol(quantifier, binder, role, Constraints::InBody, frame)?
        };
        let Some(id) = id else {
            self.quantifiers.census.note_ruled_out(binder, quantifier);
            return Ok(Lit::FALSE.under(goal));
        };
        let group = self.store[id].group;
        let next_in_chain = match &binder.body {
            Formula::SecondOrder(kind, inner) if *kind == quantifier => Some(inner.site.id),
            _ => None,
        };
        self.quantifiers.open.push(OpenQuantifier { group, ranks: Vec::new(), next_in_chain });
        let body = body(self, group, frame)?;
        let closed = self.quantifiers.open.pop().expect("it was opened above");
        // A universal quantifier is a negated existential one, so legality becomes its premise.
        let circuit = &mut self.matrix.circuit;
        let legality = self.store.legality(id, circuit);
        let mut reaches_goal = circuit.and(legality, body.under(goal));
        for ranks in closed.ranks.into_iter().rev() {
            reaches_goal = circuit.let_in(ranks.group, ranks.constraint, reaches_goal);
        }
        Ok(self.close(Unbound { group, body: reaches_goal, first_node }, id, quantifier, binder, role).under(goal))
    }

    /// The gate for a quantifier whose body has been ground, or tests that say the same. A chain is taken whole, by its
    /// first quantifier.
    fn close(
        &mut self,
        unbound: Unbound,
        id: InstanceId,
        quantifier: Quantifier,
        binder: &'a SecondOrder,
        role: Role,
    ) -> Lit {
        let (circuit, quantifiers) = (&mut self.matrix.circuit, &mut self.quantifiers);
        let is_in_chain = quantifiers.open.last().is_some_and(|open| open.next_in_chain == Some(binder.site.id));
        if is_in_chain || self.setting.options.plain {
            return self.restricted_gate(unbound, id, binder);
        }
        let may_test = binder.instances != Instances::Shared && binder.signature.result.is_none();
        let tests = may_test.then(|| circuit.one_element_tests(unbound, self.setting.tuning)).flatten();
        // A claim about the data alone keeps its variables, for the counterexample.
        let reads_unknown = |tests: &Tests| {
            circuit.cone([tests.gate], |_| true).into_iter().any(|node| circuit.node(node) == Node::Variable(0))
        };
        let Some(tests) = tests.filter(|tests| role != Role::Counterexample || reads_unknown(tests)) else {
            quantifiers.census.note_ground(binder, quantifier, unbound.group);
            return self.restricted_gate(unbound, id, binder);
        };
        quantifiers.census.note_tested(binder, quantifier);
        let gate = tests.gate;
        if quantifiers.open.is_empty() {
            quantifiers.tests.push(tests);
        }
        gate
    }

    /// The place must have no prefix. An existential there needs no gate: its variables are outermost, like those of
    /// unknown symbols.
    pub(super) fn assert_second_order(
        &mut self,
        quantifier: Quantifier,
        binder: &'a SecondOrder,
        place: Place,
        frame: &mut Frame,
    ) -> Fallible<Progress> {
        let place = place.leading_if(binder.is_reported);
        if quantifier.under(place.value) == Quantifier::Exists {
            let role = if place.is_leading { Role::Witness } else { Role::Bound };
            return match self.bind_symbol(quantifier, binder, role, Constraints::TopLevel, frame)? {
                Some(id) => {
                    self.quantifiers.census.note_outermost(binder, self.store[id].group);
                    let first_clause = self.matrix.clauses.len();
                    let progress = self.assert(&binder.body, place, frame)?;
                    self.restrict_outermost(id, binder, first_clause);
                    Ok(progress)
                }
                None => {
                    self.quantifiers.census.note_ruled_out(binder, quantifier);
                    Ok(self.assert_lit(Lit::FALSE.under(place.value), place))
                }
            };
        }
        if !place.is_leading {
            let lit = self.second_order(quantifier, binder, frame)?;
            return Ok(self.assert_lit(lit, place));
        }
        let (tests, Claimed { lit, groups }) = (self.quantifiers.tests.len(), self.claimed(quantifier, binder, frame)?);
        let has_variables = self.quantifiers.tests.len() == tests;
        if has_variables && lit.under(place.value) != Lit::TRUE {
            self.claims.push(Claim { clause: self.matrix.clauses.len(), groups });
        }
        Ok(self.assert_lit(lit, place))
    }

    /// Binds ranks within the deepest open quantifier whose variables or ranks they depend on, or else outermost.
    pub(super) fn constrain(&mut self, ranks: Ranks) {
        let circuit = &self.matrix.circuit;
        if !self.quantifiers.open.is_empty() {
            let group = |var| if let Node::Variable(group) = circuit.node(var) { Some(group) } else { None };
            let read: HashSet<Group> =
                circuit.cone([ranks.constraint], |_| true).into_iter().filter_map(group).collect();
            let is_read = |open: &&mut OpenQuantifier| {
                read.contains(&open.group) || open.ranks.iter().any(|earlier| read.contains(&earlier.group))
            };
            if let Some(open) = self.quantifiers.open.iter_mut().rfind(is_read) {
                return open.ranks.push(ranks);
            }
        }
        self.matrix.clauses.push(&[ranks.constraint]);
    }
}

//! Inductive definitions: a table where the data decides them, else circuits for the atoms that are asked for.

use super::grounder::Grounder;
use super::guards::Guards;
use super::symbols::{Bounds, Instance, InstanceId, Store};
use crate::circuit::Lit;
use crate::data::{Cond, Expr, Query, Relation, Rule, Tuple, TupleSet, Value, saturate};
use crate::logic::Scope;
use crate::source::{Diagnostic, Fallible, deeper};

/// The search for the atoms that one atom depends on. Until it ends, each is a placeholder variable.
#[derive(Default)]
pub struct Exploration {
    /// 0 while there is none.
    pub epoch: u32,
    epochs_begun: u32,
    pub placeholders_read: u64,
    /// The component being explored, and its relation and function arguments.
    subject: Option<(usize, Tuple)>,
    /// Each atom's instance and number there, and its placeholder.
    atoms: Vec<(InstanceId, usize, Lit)>,
}

/// The rules of the inductive definitions of one component.
struct Program {
    relations: Vec<std::sync::Arc<Relation>>,
    rules: Vec<Rule>,
    is_exact: bool,
}

impl<'a> Grounder<'a> {
    fn members(&self, definition: usize) -> Vec<usize> {
        let definitions = &self.theory.definitions;
        let is_member = |&other: &usize| {
            definitions[other].is_inductive && definitions[other].component == definitions[definition].component
        };
        if definitions[definition].is_recursive {
            (0..definitions.len()).filter(is_member).collect()
        } else {
            vec![definition]
        }
    }

    /// The relation that a definition stands for at these relation and function arguments.
    pub fn induction(&mut self, definition: usize, symbols: &[Value]) -> Fallible<InstanceId> {
        let key = (definition, Tuple::from_slice(symbols));
        if let Some(&id) = self.inductions.get(&key) {
            return Ok(id);
        }
        let members = self.members(definition);
        let program = deeper(|| self.program(&members, symbols))?.filter(|program| program.is_exact);
        if let Some(program) = &program {
            saturate(&program.relations, &program.rules, &mut Vec::new(), self.join(), self.limits)?;
            program.relations.iter().for_each(|relation| relation.finish());
        }
        for (at, &member) in members.iter().enumerate() {
            let definition = &self.theory.definitions[member];
            let on_demand = || Store::Inductive(member, key.1.clone(), TupleSet::default(), Vec::new());
            let store = program.as_ref().map_or_else(on_demand, |program| Store::Known(program.relations[at].clone()));
            let id = self.add_instance(Instance {
                name: definition.name.clone(),
                ..Instance::unnamed(&definition.sort(), None, store)
            });
            self.inductions.insert((member, key.1.clone()), id);
        }
        Ok(self.inductions[&key])
    }

    /// Rules that derive every tuple that can be in the definitions. There are none over `Int`.
    fn program(&mut self, members: &[usize], symbols: &[Value]) -> Fallible<Option<Program>> {
        let definitions = &self.theory.definitions;
        if members.iter().flat_map(|&member| definitions[member].sort()).any(|domain| domain.len() == u64::MAX) {
            return Ok(None);
        }
        let relations: Vec<std::sync::Arc<Relation>> =
            members.iter().map(|&member| Relation::growing(&definitions[member].sort())).collect();
        let frame = Vec::new();
        let mut guards = Guards::new(self, &frame);
        (guards.fuel, guards.recursive) = (2000, members.iter().copied().zip(relations.iter().cloned()).collect());
        let (mut rules, mut is_exact) = (Vec::new(), true);
        for (target, definition) in members.iter().map(|&member| (member, &definitions[member])).enumerate() {
            let (vars, context) = guards.parameters(definition.0, symbols);
            for part in definition.1.body.parts(false) {
                let guard = guards.may_be(true, part, &context)?;
                is_exact &= guard.is_exact;
                let args = vars.iter().map(|var| Expr::Slot(var.slot)).collect();
                rules.push(Rule {
                    target,
                    args,
                    body: Query::new(vars.clone(), guard.cond, guards.next_slot),
                    span: definition.1.span,
                });
            }
        }
        Ok(Some(Program { relations, rules, is_exact }))
    }

    /// Gives the definitions over unknown relations the tuples that they can have at most, if the data limits those.
    pub fn bound_induction(&mut self, definition: usize, symbols: &[Value]) -> Fallible<()> {
        let id = self.induction(definition, symbols)?;
        let is_explored = self
            .exploration
            .subject
            .as_ref()
            .is_some_and(|subject| subject.0 == self.theory.definitions[definition].component);
        if is_explored || self.instances[id].is_informative() {
            return Ok(());
        }
        let members = self.members(definition);
        let Some(program) = self.program(&members, symbols)? else { return Ok(()) };
        let is_data = |part: &Cond| matches!(part, Cond::Atom(true, relation, _) if !program.relations.iter().any(|own| std::sync::Arc::ptr_eq(own, relation)));
        if program.rules.iter().any(|rule| rule.body.cond.contains(&is_data)) {
            saturate(&program.relations, &program.rules, &mut Vec::new(), self.join(), self.limits)?;
            program.relations.iter().for_each(|relation| relation.finish());
            for (member, possible) in members.into_iter().zip(program.relations) {
                let id = self.induction(member, symbols)?;
                self.instances[id].bounds =
                    Some(Bounds { possible: Some(possible.clone()), ..Bounds::open(&possible.sort) });
            }
        }
        Ok(())
    }

    /// The relation of a comprehension that the data decides and that has no free slots.
    pub fn closed_relation(&mut self, scope: &'a Scope) -> Fallible<Option<InstanceId>> {
        let is_known = |symbol: &crate::logic::SymbolRef| matches!(symbol, crate::logic::SymbolRef::Global(number) if self.theory.symbols[*number].value.is_some());
        let (mut atoms, mut terms, mut slots) =
            (scope.site.free.is_empty(), true, scope.vars.iter().map(|var| var.slot + 1).max().unwrap_or(0));
        let mut formula = |part: &crate::logic::Formula| match part {
            crate::logic::Formula::Atom(_, symbol, _) => atoms &= is_known(symbol),
            crate::logic::Formula::Call(..) | crate::logic::Formula::SecondOrder(..) => atoms = false,
            crate::logic::Formula::FirstOrder(_, inner) => {
                slots = inner.vars.iter().fold(slots, |most, var| most.max(var.slot + 1))
            }
            _ => {}
        };
        scope.body.walk(&mut formula, &mut |term| match term {
            crate::logic::Term::Apply(symbol, _) => terms &= is_known(symbol),
            crate::logic::Term::Sum(_) => terms = false,
            _ => {}
        });
        if atoms && terms { self.comprehension(scope, &mut vec![Value::default(); slots]).map(Some) } else { Ok(None) }
    }

    pub fn inductive_atom(&mut self, id: InstanceId, row: &[Value]) -> Fallible<Lit> {
        let instance = &mut self.instances[id];
        let Store::Inductive(definition, symbols, rows, lits) = &mut instance.store else { return Ok(Lit::FALSE) };
        let is_within =
            instance.signature.sort.iter().zip(row).all(|(domain, &value)| domain.contains(value, self.universe));
        if !is_within
            || instance.bounds.iter().flat_map(|bounds| &bounds.possible).any(|possible| !possible.contains(row))
        {
            return Ok(Lit::FALSE);
        }
        let subject = Some((self.theory.definitions[*definition].component, symbols.clone()));
        let (number, is_new) = rows.insert(row);
        if is_new {
            lits.push(self.circuit.variable(0));
        }
        let atom = (id, number, lits[number]);
        if self.exploration.subject == subject {
            self.exploration.placeholders_read += 1;
            self.exploration.atoms.extend(is_new.then_some(atom));
        } else if is_new {
            let epoch = self.exploration.epochs_begun + 1;
            let own = Exploration { epoch, epochs_begun: epoch, placeholders_read: 0, subject, atoms: vec![atom] };
            let outer = std::mem::replace(&mut self.exploration, own);
            let lit = self.explore();
            self.exploration = Exploration { epochs_begun: self.exploration.epochs_begun, ..outer };
            return lit;
        }
        Ok(atom.2)
    }

    /// Grounds the body of every atom that the first depends on, and replaces the placeholders by the fixpoint.
    fn explore(&mut self) -> Fallible<Lit> {
        let mut bodies = Vec::new();
        while let Some(&(id, number, _)) = self.exploration.atoms.get(bodies.len()) {
            let instance = &self.instances[id];
            let Store::Inductive(member, symbols, rows, _) = &instance.store else { break };
            let definition = &self.theory.definitions[*member];
            if bodies.len() > self.limits.depth && instance.signature.sort.iter().any(|domain| domain.len() == u64::MAX)
            {
                let what = format!("`{}` keeps asking for new integers", definition.name);
                return Err(Diagnostic::limit(what, format!("{} atoms", self.limits.depth), "--max-depth")
                    .placed(definition.span)
                    .into());
            }
            let mut frame = self
                .frame_for(*member, &self.in_order(*member, rows.row(number, instance.signature.sort.len()), symbols));
            bodies.push(self.formula(&definition.body, &mut frame)?);
            self.check_size()?;
        }
        let atoms = std::mem::take(&mut self.exploration.atoms);
        let values = self.least_fixpoint(&atoms.iter().map(|atom| atom.2).collect::<Vec<Lit>>(), &bodies)?;
        for (&(id, number, _), &value) in atoms.iter().zip(&values) {
            if let Store::Inductive(.., lits) = &mut self.instances[id].store {
                lits[number] = value;
            }
        }
        Ok(values[0])
    }
}

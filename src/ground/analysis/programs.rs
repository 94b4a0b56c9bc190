//! Inductive definitions as rules over known relations.

use std::sync::Arc;

use super::context::{Binding, Context};
use super::{Analysed, Analysis, Purpose};
use crate::connectives::{Connective, Sign};
use crate::data::{Expr, Query, Relation, Rule, Value, Variable};
use crate::ground::store::{InstanceId, Store};
use crate::logic::{Definition, Parameter};

/// Rules that derive every tuple that can be in the inductive definitions of one component.
pub struct Program {
    /// One for each definition, still empty.
    pub relations: Vec<Arc<Relation>>,
    pub rules: Vec<Rule>,
    /// Whether they derive no other tuple.
    pub is_exact: bool,
}

impl Program {
    /// `symbols` are the ids of the relation and function arguments, which all `members` share.
    pub fn of<'a>(members: &[usize], symbols: &[Value], store: &Store<'a>) -> Analysed<'a, Program> {
        let definitions = &store.setting().theory.definitions;
        let relations: Vec<Arc<Relation>> =
            members.iter().map(|&member| Relation::growing(&definitions[member].sort())).collect();
        let purpose = Purpose::Program(members.iter().copied().zip(relations.iter().cloned()).collect());
        let mut analysis = Analysis::new(store, &[], purpose);
        let mut program = Program { relations, rules: Vec::new(), is_exact: true };
        for (target, &member) in members.iter().enumerate() {
            let definition = &definitions[member];
            let (vars, context) = analysis.parameters(definition, symbols);
            for part in definition.body.parts(Connective::Or) {
                let guard = analysis.may_be(Sign::Positive, part, &context);
                program.is_exact &= guard.is_exact;
                let args = vars.iter().map(|var| Expr::Slot(var.slot)).collect();
                let body = Query::new(vars.clone(), guard.cond, analysis.next_slot);
                program.rules.push(Rule { target, args, body, span: definition.span });
            }
        }
        Analysed { result: program, needs: analysis.needs }
    }

    /// Ends the growth of its relations.
    pub fn finish(&self) {
        for relation in &self.relations {
            relation.finish();
        }
    }
}

impl<'a> Analysis<'_, 'a> {
    /// A context for the body of a definition, with new variables for its elements.
    fn parameters(&mut self, definition: &Definition, symbols: &[Value]) -> (Vec<Variable>, Context<'a>) {
        let (mut vars, mut context, mut symbols) = (Vec::new(), Context::default().called(), symbols.iter());
        for (slot, parameter) in definition.parameters.iter().enumerate() {
            match parameter {
                Parameter::Symbol(_) => {
                    let id = symbols.next().expect("definitions that call each other share their symbol parameters");
                    context.bind(slot, Binding::Symbol(InstanceId::in_slot(*id)));
                }
                Parameter::Element(domain) => {
                    let (variable, term) = self.variable(domain);
                    vars.push(variable);
                    context.bind(slot, Binding::Term(term));
                }
            }
        }
        (vars, context)
    }
}

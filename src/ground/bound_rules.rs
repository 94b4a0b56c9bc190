//! Lifted unit propagation: reads off a formula that must hold the rules by which it fixes tuples.
//!
//! A disjunct must be true wherever its siblings are certainly false, and the body of an existential must
//! be true for the only element that can make it so.

use super::guards::{Context, DEEPEST_INLINING, Guards, KnownTerm, exprs};
use super::symbols::{InstanceId, Store};
use crate::data::{Comparison, Cond, Expr, Variable};
use crate::logic::{Formula, Scope, Term};
use crate::source::Fallible;

/// Bounds are optional, so a formula that is mostly ground facts is left to the solver.
const MOST_RULES: usize = 1000;
const WIDEST_DISJUNCTION: usize = 24;
const DEEPEST: usize = 40;

/// Wherever `cond` holds for `vars`, the tuple `args` of the symbol has `value`.
pub struct BoundRule {
    pub symbol: InstanceId,
    pub value: bool,
    pub args: Vec<Expr>,
    pub vars: Vec<Variable>,
    pub cond: Cond,
}

pub struct RuleFinder<'r, 'g, 'a> {
    pub guards: &'r mut Guards<'g, 'a>,
    pub targets: &'r hashbrown::HashSet<InstanceId>,
    pub rules: Vec<BoundRule>,
    pub vars: Vec<Variable>,
    pub conds: Vec<Cond>,
    /// Subformulas left to visit. Inlined definitions could otherwise make the walk exponential.
    pub visits: usize,
}

impl<'a> RuleFinder<'_, '_, 'a> {
    /// Collects the rules that follow from `formula` having `value` wherever the conditions so far hold.
    pub fn require(&mut self, value: bool, formula: &'a Formula, context: &Context) -> Fallible<()> {
        let is_too_deep = self.conds.len() + self.vars.len() > DEEPEST || context.names() > 2 * DEEPEST;
        if self.rules.len() >= MOST_RULES || self.visits == 0 || is_too_deep {
            return Ok(());
        }
        self.visits -= 1;
        match formula {
            Formula::Atom(sign, symbol, args) => {
                let target = self.guards.symbol(*symbol, context).filter(|id| self.targets.contains(id));
                if let Some((id, args)) = target.and_then(|id| Some((id, self.guards.plain_terms(args, context)?))) {
                    self.add(id, *sign == value, &args, None);
                }
                self.restrict_function(value, formula, context)
            }
            Formula::Compare(..) => self.restrict_function(value, formula, context),
            Formula::Junction(is_and, parts) if *is_and == value => {
                parts.iter().try_for_each(|part| self.require(value, part, context))
            }
            Formula::Junction(_, parts) if parts.len() > WIDEST_DISJUNCTION => Ok(()),
            Formula::Junction(_, parts) => {
                let failing =
                    parts.iter().map(|part| self.surely(!value, part, context)).collect::<Fallible<Vec<Cond>>>()?;
                parts.iter().enumerate().try_for_each(|(at, part)| {
                    let others = Cond::all(failing[..at].iter().chain(&failing[at + 1..]).cloned());
                    self.assuming(Vec::new(), others, |finder| finder.require(value, part, context))
                })
            }
            Formula::Iff(sides) => {
                [(0, true), (0, false), (1, true), (1, false)].into_iter().try_for_each(|(side, its_value)| {
                    let cond = self.surely(its_value, &sides[side], context)?;
                    self.assuming(Vec::new(), cond, |finder| {
                        finder.require(its_value == value, &sides[1 - side], context)
                    })
                })
            }
            Formula::FirstOrder(is_universal, scope) => {
                let mut inner = context.clone();
                let vars = self.guards.rename(&scope.vars, &mut inner);
                let cond =
                    if *is_universal == value { Cond::TRUE } else { self.only_witness(value, scope, &vars, &inner)? };
                self.assuming(vars, cond, |finder| finder.require(value, &scope.body, &inner))
            }
            Formula::SecondOrder(_, binder)
                if binder.signature.result.as_ref().is_some_and(|result| result.is_empty()) =>
            {
                Ok(())
            }
            Formula::SecondOrder(_, binder) => {
                let mut inner = context.clone();
                inner.hide(binder.slot);
                self.require(value, &binder.body, &inner)
            }
            Formula::Call(sign, number, args, _) => {
                let definition = &self.guards.grounder.theory.definitions[*number];
                if definition.is_inductive || definition.is_recursive || context.depth >= DEEPEST_INLINING {
                    return Ok(());
                }
                let (inner, in_types, is_complete) = self.guards.inline(*number, args, context);
                // A false call says nothing about its body where an argument may be outside its type.
                let cond = if is_complete || *sign == value { in_types } else { Cond::FALSE };
                self.assuming(Vec::new(), cond, |finder| finder.require(*sign == value, &definition.body, &inner))
            }
        }
    }

    fn surely(&mut self, value: bool, formula: &'a Formula, context: &Context) -> Fallible<Cond> {
        self.guards.fuel = 60;
        Ok(!self.guards.may_be(!value, formula, context)?.cond)
    }

    fn assuming(
        &mut self,
        vars: Vec<Variable>,
        cond: Cond,
        work: impl FnOnce(&mut Self) -> Fallible<()>,
    ) -> Fallible<()> {
        if cond.as_constant() == Some(false) {
            return Ok(());
        }
        let known = self.vars.len();
        self.vars.extend(vars);
        self.conds.push(cond);
        let outcome = work(self);
        self.conds.pop();
        self.vars.truncate(known);
        outcome
    }

    /// That `vars` can give the body `value`, and no other tuple can.
    fn only_witness(&mut self, value: bool, scope: &'a Scope, vars: &[Variable], context: &Context) -> Fallible<Cond> {
        let this = !self.surely(!value, &scope.body, context)?;
        if !this.contains(&|part| matches!(part, Cond::Atom(true, ..)))
            && crate::data::product(&scope.vars.iter().map(|var| var.domain.clone()).collect::<Vec<_>>()) > 1 << 12
        {
            return Ok(Cond::FALSE);
        }
        let mut other = context.clone();
        let rivals = self.guards.rename(&scope.vars, &mut other);
        let differs = Cond::any(
            vars.iter()
                .zip(&rivals)
                .map(|(a, b)| Cond::Compare(true, Comparison::Unequal, Expr::Slot(a.slot), Expr::Slot(b.slot))),
        );
        let rival = Cond::all([differs, !self.surely(!value, &scope.body, &other)?]);
        Ok(Cond::all([this, !Cond::exists(rivals, rival)]))
    }

    /// A literal with one application of an unknown function excludes the results that would break it.
    fn restrict_function(&mut self, value: bool, literal: &'a Formula, context: &Context) -> Fallible<()> {
        let mut applications = Vec::new();
        let mut pending: Vec<&'a Term> = literal.operands().0;
        while let Some(term) = pending.pop() {
            pending.extend(term.children());
            if let Term::Apply(symbol, args) = term {
                let id = self.guards.symbol(*symbol, context);
                if id.is_none_or(|id| !matches!(self.guards.grounder.instances[id].store, Store::KnownFunction(_))) {
                    applications.push((term, id, args));
                }
            }
        }
        let [(term, Some(id), args)] = applications[..] else { return Ok(()) };
        let result = self.guards.grounder.instances[id].signature.result.clone();
        // Listing what is left of a large range would cost more than its binary encoding.
        let is_listable = |result: &std::sync::Arc<crate::data::Domain>| {
            result.as_range().is_none()
                || result.len() <= 256
                || matches!(literal, Formula::Atom(sign, ..) if *sign == value)
        };
        let (Some(result), Some(mut args)) =
            (result.filter(is_listable).filter(|_| self.targets.contains(&id)), self.guards.plain_terms(args, context))
        else {
            return Ok(());
        };
        let (variable, stand_in) = self.guards.variable(&result);
        args.push(stand_in.clone());
        self.guards.pinned = Some((term, stand_in));
        let breaks = self.surely(!value, literal, context);
        self.guards.pinned = None;
        self.add(id, false, &args, Some((variable, breaks?)));
        Ok(())
    }

    fn add(&mut self, symbol: InstanceId, value: bool, args: &[KnownTerm], more: Option<(Variable, Cond)>) {
        let (variable, extra) = more.unzip();
        let cond = Cond::all(self.conds.iter().cloned().chain(extra));
        let vars: Vec<Variable> = self.vars.iter().cloned().chain(variable).collect();
        let has_instances = vars.iter().all(|var| var.domain.as_ref().is_none_or(|domain| !domain.is_empty()));
        if has_instances && cond.as_constant() != Some(false) {
            let mut used = cond.free_slots();
            args.iter().for_each(|arg| arg.expr.collect_slots(&mut used));
            self.rules.push(BoundRule {
                symbol,
                value,
                args: exprs(args),
                vars: vars.into_iter().filter(|var| used.contains(&var.slot)).collect(),
                cond,
            });
        }
    }
}

//! Lifted unit propagation: reads off a formula that must hold the rules by which it fixes tuples.
//!
//! A disjunct must be true wherever its siblings are certainly false, and the body of an existential must
//! be true for the only element that can make it so. Leaving a rule out is always sound.

use hashbrown::HashSet;

use super::calls::Inlined;
use super::context::Context;
use super::terms::{KnownTerm, StandIn, exprs};
use super::{Analysed, Analysis, Purpose};
use crate::arrange::Arrange;
use crate::connectives::{Connective, Quantifier, Sign};
use crate::data::{Comparison, Cond, Expr, Value, Variable, product};
use crate::ground::store::{InstanceId, Store};
use crate::logic::{Call, Formula, Scope, Term};

/// Wherever `cond` holds for `vars`, the tuple `args` of the symbol has `value`.
pub struct BoundRule {
    pub symbol: InstanceId,
    pub value: Sign,
    pub args: Vec<Expr>,
    pub vars: Vec<Variable>,
    pub cond: Cond,
    /// Whether it has to search for the only witness of an existential, which is dear and seldom succeeds.
    pub is_search: bool,
}

pub struct BoundRules {
    pub rules: Vec<BoundRule>,
    /// The first slot that no rule uses.
    pub frame_size: usize,
}

impl BoundRules {
    /// The rules for `targets` that follow from each of `formulas` having `value`.
    pub fn of<'a>(
        targets: &[InstanceId],
        formulas: &[&'a Formula],
        value: Sign,
        store: &Store<'a>,
        frame: &[Value],
    ) -> Analysed<'a, BoundRules> {
        let mut finder = RuleFinder {
            analysis: Analysis::new(store, frame, Purpose::Bounds),
            targets: targets.iter().copied().collect(),
            rules: Vec::new(),
            vars: Vec::new(),
            visits: store.setting().tuning.most_bound_visits,
            searches: 0,
        };
        // Quantified sentences come first: they are the ones whose bounds save much.
        let mut parts: Vec<&'a Formula> =
            formulas.iter().flat_map(|formula| formula.parts(Connective::And.under(value))).collect();
        parts.arrange_by_key(|part| !matches!(part, Formula::FirstOrder(..) | Formula::Call(..)));
        for part in parts {
            finder.require(value, part, &Context::default());
        }
        let result = BoundRules { rules: finder.rules, frame_size: finder.analysis.next_slot };
        Analysed { result, needs: finder.analysis.needs }
    }
}

struct RuleFinder<'s, 'a> {
    analysis: Analysis<'s, 'a>,
    targets: HashSet<InstanceId>,
    rules: Vec<BoundRule>,
    /// The formula in hand must have its value for all `vars` that satisfy the conditions beside it.
    vars: Vec<Variable>,
    /// Subformulas left to visit.
    visits: usize,
    /// How many existentials the formula in hand stands in.
    searches: usize,
}

impl<'a> RuleFinder<'_, 'a> {
    /// Collects the rules that follow from `formula` having `value` wherever the conditions so far hold.
    fn require(&mut self, value: Sign, formula: &'a Formula, context: &Context<'a>) {
        let tuning = self.analysis.setting.tuning;
        let is_too_deep = self.analysis.beside.len() + self.vars.len() > tuning.deepest_bound_rule
            || context.names() > 2 * tuning.deepest_bound_rule;
        if self.rules.len() >= tuning.most_bound_rules || self.visits == 0 || is_too_deep {
            return;
        }
        self.visits -= 1;
        match formula {
            Formula::Atom { sign, symbol, args, .. } => {
                if let Some(inlined) = self.analysis.inline_membership(*symbol, args, context) {
                    return self.require_inlined(sign.under(value), inlined);
                }
                if let Some(id) = self.analysis.symbol(*symbol, context)
                    && self.targets.contains(&id)
                    && let Some(args) = self.analysis.plain_terms(args, context)
                {
                    self.add(id, sign.under(value), &args);
                }
                self.restrict_function(value, formula, context);
            }
            Formula::Compare { .. } => self.restrict_function(value, formula, context),
            Formula::Junction(connective, parts) if connective.under(value) == Connective::And => {
                for part in parts {
                    self.require(value, part, context);
                }
            }
            Formula::Junction(_, parts) if parts.len() > tuning.widest_bound_disjunction => {}
            Formula::Junction(_, parts) => {
                let outer = self.analysis.beside.len();
                for part in parts {
                    let fails = self.surely(!value, part, context);
                    self.analysis.beside.push(fails);
                }
                let failing = self.analysis.beside.split_off(outer);
                for (at, part) in parts.iter().enumerate() {
                    let others = Cond::all(failing[..at].iter().chain(&failing[at + 1..]).cloned());
                    self.assuming(Vec::new(), others, |finder| finder.require(value, part, context));
                }
            }
            Formula::Iff(sides) => {
                for (side, other) in [(&sides[0], &sides[1]), (&sides[1], &sides[0])] {
                    for its_value in [Sign::Positive, Sign::Negative] {
                        let cond = self.surely(its_value, side, context);
                        self.assuming(Vec::new(), cond, |finder| {
                            finder.require(its_value.under(value), other, context)
                        });
                    }
                }
            }
            Formula::FirstOrder(quantifier, scope) => {
                let (vars, inner) = self.analysis.rename(&scope.vars, context);
                let cond = match quantifier.under(value) {
                    Quantifier::Forall => Cond::TRUE,
                    Quantifier::Exists => self.only_witness(value, scope, &vars, &inner),
                };
                let searches = usize::from(quantifier.under(value) == Quantifier::Exists);
                self.searches += searches;
                self.assuming(vars, cond, |finder| finder.require(value, &scope.body, &inner));
                self.searches -= searches;
            }
            // With no function to choose from, the body need not hold of any.
            Formula::SecondOrder(_, binder) if binder.signature.has_empty_result() => {}
            // The body holds of at least one value, and rules that know nothing of that value hold whichever it is.
            Formula::SecondOrder(_, binder) => self.require(value, &binder.body, &context.hiding(binder.slot)),
            Formula::Call(sign, call) => self.require_call(sign.under(value), call, context),
        }
    }

    fn require_call(&mut self, value: Sign, call: &'a Call, context: &Context<'a>) {
        let setting = self.analysis.setting;
        let definition = &setting.theory.definitions[call.definition];
        if definition.is_inductive || definition.is_recursive || context.depth() >= setting.tuning.deepest_inlining {
            return;
        }
        let inlined = self.analysis.inline(call, context);
        self.require_inlined(value, inlined);
    }

    fn require_inlined(&mut self, value: Sign, inlined: Inlined<'a>) {
        let Inlined { body, context, in_types, is_complete } = inlined;
        // A false call says nothing about its body where an argument may be outside its type.
        if is_complete || value.is_positive() {
            self.assuming(Vec::new(), in_types, |finder| finder.require(value, body, &context));
        }
    }

    /// A condition under which the formula cannot but have `value`.
    fn surely(&mut self, value: Sign, formula: &'a Formula, context: &Context<'a>) -> Cond {
        self.analysis.fuel = self.analysis.setting.tuning.bound_fuel;
        !self.analysis.may_be(!value, formula, context).cond
    }

    fn assuming(&mut self, vars: Vec<Variable>, cond: Cond, work: impl FnOnce(&mut Self)) {
        if cond.as_constant() == Some(false) {
            return;
        }
        let known = self.vars.len();
        self.vars.extend(vars);
        self.analysis.beside.push(cond);
        work(self);
        self.analysis.beside.pop();
        self.vars.truncate(known);
    }

    /// That `vars` can give the body `value`, and no other tuple can.
    ///
    /// Some tuple must give it that value. The guard holds of every tuple that does, so where it holds of no tuple
    /// but `vars`, that is the one. That it holds of `vars` is not needed for this, and only lets a table drive the
    /// join. As bounds grow the guard holds of fewer tuples, so a conclusion that was once drawn stays true.
    fn only_witness(&mut self, value: Sign, scope: &'a Scope, vars: &[Variable], context: &Context<'a>) -> Cond {
        let this = !self.surely(!value, &scope.body, context);
        let has_table = this.contains(&|part| matches!(part, Cond::Atom(Sign::Positive, ..)));
        if !has_table && product(&scope.sort()) > self.analysis.setting.tuning.most_searched_witnesses {
            return Cond::FALSE;
        }
        let (rivals, other) = self.analysis.rename(&scope.vars, context);
        let differ = |(own, rival): (&Variable, &Variable)| {
            Cond::compare(Comparison::Unequal, Expr::Slot(own.slot), Expr::Slot(rival.slot))
        };
        let differs = Cond::any(vars.iter().zip(&rivals).map(differ));
        let rival = Cond::all([differs, !self.surely(!value, &scope.body, &other)]);
        Cond::all([this, !Cond::exists(rivals, rival)])
    }

    /// The one application of an unknown function in a literal, if it has just one.
    fn only_application(&mut self, literal: &'a Formula, context: &Context<'a>) -> Option<&'a Term> {
        let (mut applications, mut pending) = (Vec::new(), literal.operands().terms);
        while let Some(term) = pending.pop() {
            pending.extend(term.children());
            if let Term::Apply(symbol, _) = term
                && self.analysis.symbol(*symbol, context).is_none_or(|id| !self.analysis.store[id].is_known())
            {
                applications.push(term);
            }
        }
        if let [only] = applications[..] { Some(only) } else { None }
    }

    /// A literal with one application of an unknown function excludes the results that would break it.
    fn restrict_function(&mut self, value: Sign, literal: &'a Formula, context: &Context<'a>) {
        let Some(application @ Term::Apply(symbol, args)) = self.only_application(literal, context) else { return };
        let Some(id) = self.analysis.symbol(*symbol, context).filter(|id| self.targets.contains(id)) else { return };
        let result = self.analysis.store[id].signature.result.as_ref().expect("only functions are applied");
        // Listing what is left of a large range would cost more than its binary encoding, unless a table lists it.
        let is_listable = result.as_range().is_none()
            || result.len() <= self.analysis.setting.tuning.largest_listed_range
            || matches!(literal, Formula::Atom { sign, .. } if *sign == value);
        if is_listable && let Some(mut args) = self.analysis.plain_terms(args, context) {
            let (variable, term) = self.analysis.variable(result);
            args.push(term.clone());
            let stand_in = StandIn { application, variable: term };
            let breaks = !self.analysis.literal_may_be(value, literal, context, Some(&stand_in)).cond;
            self.assuming(vec![variable], breaks, |finder| finder.add(id, Sign::Negative, &args));
        }
    }

    fn add(&mut self, symbol: InstanceId, value: Sign, args: &[KnownTerm]) {
        if self.vars.iter().any(|var| var.domain.as_ref().is_some_and(|domain| domain.is_empty())) {
            return;
        }
        let (cond, args) = (Cond::all(self.analysis.beside.iter().cloned()), exprs(args));
        let mut used = cond.free_slots();
        for arg in &args {
            arg.collect_slots(&mut used);
        }
        let vars = self.vars.iter().filter(|var| used.contains(&var.slot)).cloned().collect();
        self.rules.push(BoundRule { symbol, value, args, vars, cond, is_search: self.searches > 0 });
    }
}

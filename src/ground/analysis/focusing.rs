//! Rewrites the rules of an inductive definition to derive only the tuples that have a *seed* in one column.
//!
//! If every recursive call passes that column on unchanged, tuples with different values there have nothing to do with
//! each other, and the column's type is simply narrowed.
//!
//! Otherwise the recursion is factored (Naughton, Ramakrishnan, Sagiv and Ullman). A helper `leads(s, x)` says that
//! whatever holds with `x` in the column holds with the seed `s` there. Each new rule is sound by that reading. They
//! are complete by induction on derivations: given `leads(s, x)`, a tuple at `x` that one of the old rules derives is
//! derived at `s` by the rule that is made from it.
//!
//! Definitions that call each other get one `leads` each: whatever holds of that definition at `x` holds of the one
//! that is asked at `s`. Their own tuples are never derived, so they may only take steps before a call.

use std::sync::Arc;

use super::Program;
use crate::connectives::Sign;
use crate::data::{Cond, Domain, Expr, Query, Relation, Rule, Slot, Variable};
use crate::technique::Technique;
use crate::tuning::Tuning;

/// A program that derives one definition's tuples at the seeds.
pub struct Focused {
    pub program: Program,
    /// The relation of the program that gets them.
    pub slice: Arc<Relation>,
}

impl Program {
    /// `asked` is the definition's number in the program. Nothing if the recursion has neither form.
    pub fn focused(&self, asked: usize, column: usize, seeds: &Arc<Domain>, tuning: &Tuning) -> Option<Focused> {
        let narrow = |relation: &Arc<Relation>| {
            let mut sort = relation.sort.clone();
            *sort.get_mut(column)? = seeds.clone();
            Some(Relation::growing(&sort))
        };
        let relations: Vec<Arc<Relation>> = self.relations.iter().map(narrow).collect::<Option<_>>()?;
        let slice = relations[asked].clone();
        if self.rules.iter().all(|rule| self.passes_on(rule, column)) {
            let rules = self.rules.iter().map(|rule| self.narrowed(rule, column, seeds, &relations)).collect();
            return Some(Focused { program: Program { relations, rules, is_exact: self.is_exact }, slice });
        }
        // The other columns go from one definition to the next with no test of their types.
        let is_like_slice = |relation: &Arc<Relation>| {
            relation.arity == slice.arity && relation.sort.iter().zip(&slice.sort).all(|(a, b)| Arc::ptr_eq(a, b))
        };
        if !relations.iter().all(is_like_slice) {
            return None;
        }
        let leads_of = |whole: &Arc<Relation>| Relation::growing(&vec![seeds.clone(), whole.sort[column].clone()]);
        let leads: Vec<Arc<Relation>> = self.relations.iter().map(leads_of).collect();
        let slot = self.rules.iter().fold(0, |end, rule| end.max(rule.body.frame_size));
        let seed = Variable { slot, domain: Some(seeds.clone()) };
        let rules = Factoring { whole: self, asked, answer: &slice, leads: &leads, column, seed }.rules(tuning)?;
        Technique::FactoredInduction.note();
        if leads.len() > 1 {
            Technique::FactoredGroup.note();
        }
        let relations = [slice.clone()].into_iter().chain(leads).collect();
        Some(Focused { program: Program { relations, rules, is_exact: self.is_exact }, slice })
    }

    fn number_of(&self, relation: &Arc<Relation>) -> Option<usize> {
        self.relations.iter().position(|own| Arc::ptr_eq(own, relation))
    }

    fn passes_on(&self, rule: &Rule, column: usize) -> bool {
        !rule.body.cond.contains(&|part| {
            matches!(part, Cond::Atom(_, relation, args) if self.number_of(relation).is_some() && args[column] != rule.args[column])
        })
    }

    fn narrowed(&self, rule: &Rule, column: usize, seeds: &Arc<Domain>, relations: &[Arc<Relation>]) -> Rule {
        let mut rule = rule.clone();
        let own = rule.body.vars[column].domain.replace(seeds.clone()).expect("a parameter has a type");
        let cond = rule.body.cond.reading(&|old| self.number_of(old).map_or(old, |number| &relations[number]).clone());
        rule.body.cond = Cond::all([Cond::Within(Sign::Positive, own, rule.args[column].clone()), cond]);
        rule
    }
}

#[derive(Clone)]
struct Call {
    /// The definition's number in the program.
    callee: usize,
    args: Vec<Expr>,
}

/// One way in which the body of a rule can hold.
#[derive(Clone, Default)]
struct Alternative {
    /// Those that are not in the head.
    vars: Vec<Variable>,
    /// The recursive ones.
    calls: Vec<Call>,
    rest: Vec<Cond>,
}

impl Alternative {
    fn rest_mentions(&self, var: &Variable) -> bool {
        self.rest.iter().any(|cond| cond.free_slots().contains(&var.slot))
    }
}

/// Nothing if a recursive call stands under `forall`.
fn alternatives(cond: &Cond, whole: &Program, tuning: &Tuning) -> Option<Vec<Alternative>> {
    let is_recursive = whole.relations.iter().any(|relation| cond.reads(relation));
    let all = match cond {
        _ if !is_recursive => vec![Alternative { rest: vec![cond.clone()], ..Alternative::default() }],
        Cond::Atom(Sign::Positive, relation, args) => {
            let call = Call { callee: whole.number_of(relation)?, args: args.clone() };
            vec![Alternative { calls: vec![call], ..Alternative::default() }]
        }
        Cond::Or(parts) => {
            parts.iter().map(|part| alternatives(part, whole, tuning)).collect::<Option<Vec<_>>>()?.concat()
        }
        Cond::And(parts) => {
            let mut so_far = vec![Alternative::default()];
            for part in parts {
                let (more, mut joined) = (alternatives(part, whole, tuning)?, Vec::new());
                if so_far.len() * more.len() > tuning.most_alternatives {
                    return None;
                }
                for one in &so_far {
                    joined.extend(more.iter().map(|other| Alternative {
                        vars: [&one.vars[..], &other.vars].concat(),
                        calls: [&one.calls[..], &other.calls].concat(),
                        rest: [&one.rest[..], &other.rest].concat(),
                    }));
                }
                so_far = joined;
            }
            so_far
        }
        Cond::Exists(Sign::Positive, vars, body) => {
            let mut inner = alternatives(body, whole, tuning)?;
            for alternative in &mut inner {
                alternative.vars.extend(vars.iter().cloned());
            }
            inner
        }
        _ => return None,
    };
    Some(all)
}

fn mentions(expr: &Expr, slot: Slot) -> bool {
    expr.any(&|part| *part == Expr::Slot(slot))
}

/// What an alternative does, seen from the column. The examples are for the first column of `path(x, y)`.
enum Form<'a> {
    /// `edge(x, y)`
    Base,
    /// `edge(x, z) & path(z, y)`
    StepBefore(&'a Call),
    /// `path(x, z) & edge(z, y)`
    StepAfter(&'a [Expr]),
    /// `path(x, a) & edge(a, b) & path(b, y)` or `path(x, z) & path(z, y)`, with the arguments of the two calls.
    Chain { near: &'a [Expr], far: &'a [Expr] },
    /// `path(y, x)`
    Symmetric,
}

struct Factoring<'f> {
    whole: &'f Program,
    asked: usize,
    answer: &'f Arc<Relation>,
    /// One for each definition.
    leads: &'f [Arc<Relation>],
    column: usize,
    seed: Variable,
}

/// The targets of the new rules.
const ANSWER: usize = 0;
const FIRST_LEADS: usize = 1;

impl Factoring<'_> {
    fn form<'a>(&self, head: &[Variable], alternative: &'a Alternative) -> Option<Form<'a>> {
        let column = self.column;
        let is_own = |args: &[Expr], at: usize| args[at] == Expr::Slot(head[at].slot);
        // A variable of the head that is passed on, and otherwise left alone.
        let only_passes = |args: &[Expr], at: usize| {
            let uses = args.iter().filter(|arg| mentions(arg, head[at].slot)).count();
            is_own(args, at) && uses == 1 && !alternative.rest_mentions(&head[at])
        };
        match (alternative.calls.as_slice(), head) {
            ([], _) => Some(Form::Base),
            ([call], _) if (0..head.len()).all(|at| at == column || only_passes(&call.args, at)) => {
                Some(Form::StepBefore(call))
            }
            // The other forms read tuples of the callee.
            _ if self.leads.len() > 1 => None,
            ([Call { args, .. }], _) if only_passes(args, column) => Some(Form::StepAfter(args)),
            ([Call { args, .. }], [x, y]) => {
                let is_swap = args[..] == [Expr::Slot(y.slot), Expr::Slot(x.slot)];
                let sort = &self.whole.relations[self.asked].sort;
                let is_square = Arc::ptr_eq(&sort[0], &sort[1]);
                (is_swap && is_square && alternative.rest.is_empty() && alternative.vars.is_empty())
                    .then_some(Form::Symmetric)
            }
            ([Call { args: one, .. }, Call { args: other, .. }], [_, _]) => {
                let (near, far) = if is_own(one, column) { (one, other) } else { (other, one) };
                let is_inner = |end: &Expr| !head.iter().any(|var| mentions(end, var.slot));
                let passes_ends = only_passes(near, column) && only_passes(far, 1 - column);
                (passes_ends && is_inner(&near[1 - column]) && is_inner(&far[column]))
                    .then_some(Form::Chain { near, far })
            }
            _ => None,
        }
    }

    fn rules(&self, tuning: &Tuning) -> Option<Vec<Rule>> {
        let (column, seed) = (self.column, Expr::Slot(self.seed.slot));
        let start =
            self.rule(self.whole.rules.first()?, FIRST_LEADS + self.asked, vec![seed.clone(); 2], &[], Cond::TRUE);
        let (mut rules, mut reversed) = (vec![start], Vec::new());
        let (mut has_steps, mut is_symmetric) = (false, false);
        for original in &self.whole.rules {
            let head = &original.body.vars;
            let all_but = |left_out: usize| [&head[..left_out], &head[left_out + 1..]].concat();
            let from_seed =
                |args: &[Expr]| [&args[..column], std::slice::from_ref(&seed), &args[column + 1..]].concat();
            let leads_to =
                |var: &Variable| Cond::holds(&self.leads[original.target], vec![seed.clone(), Expr::Slot(var.slot)]);
            for alternative in alternatives(&original.body.cond, self.whole, tuning)? {
                let rule = |target: usize, args: Vec<Expr>, vars: &[Variable], premise: Cond| {
                    let cond = Cond::all([premise].into_iter().chain(alternative.rest.iter().cloned()));
                    self.rule(original, target, args, &[vars, &alternative.vars].concat(), cond)
                };
                match self.form(head, &alternative)? {
                    Form::Base => {
                        rules.push(rule(ANSWER, from_seed(&original.args), head, leads_to(&head[column])));
                        if let [x, y] = &original.args[..] {
                            let swapped = from_seed(&[y.clone(), x.clone()]);
                            reversed.push(rule(ANSWER, swapped, head, leads_to(&head[1 - column])));
                        }
                    }
                    Form::StepBefore(call) => {
                        let args = vec![seed.clone(), call.args[column].clone()];
                        rules.push(rule(
                            FIRST_LEADS + call.callee,
                            args,
                            &head[column..=column],
                            leads_to(&head[column]),
                        ));
                        has_steps = true;
                    }
                    Form::StepAfter(args) => {
                        let earlier = Cond::holds(self.answer, from_seed(args));
                        rules.push(rule(ANSWER, from_seed(&original.args), &all_but(column), earlier));
                        has_steps = true;
                    }
                    Form::Chain { near, far } => {
                        let reached = Cond::holds(self.answer, from_seed(near));
                        rules.push(rule(FIRST_LEADS, vec![seed.clone(), far[column].clone()], &[], reached));
                        if near[1 - column] != far[column] {
                            Technique::FactoredBridge.note();
                            has_steps = true;
                        }
                    }
                    Form::Symmetric => is_symmetric = true,
                }
            }
        }
        if is_symmetric {
            // Reversing a chain of base tuples is chaining the reversed ones. That is not so for one-sided steps.
            if has_steps {
                return None;
            }
            rules.extend(reversed);
        }
        Some(rules)
    }

    fn rule(&self, original: &Rule, target: usize, args: Vec<Expr>, vars: &[Variable], cond: Cond) -> Rule {
        let vars = [std::slice::from_ref(&self.seed), vars].concat();
        Rule { target, args, body: Query::new(vars, cond, self.seed.slot + 1), span: original.span }
    }
}

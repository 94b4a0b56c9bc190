//! Finds which definitions call each other, and checks that inductive ones have a least fixpoint.

use hashbrown::HashSet;

use super::{Argument, Call, Definition, Formula, Parameter, SymbolRef, Term};
use crate::connectives::Sign;
use crate::data::graph_of_size;
use crate::source::{Diagnostic, Span, deeper};

/// Sets each definition's component, and reports the recursive calls that `inductive` does not allow.
pub fn analyse(definitions: &mut [Definition]) -> Vec<Diagnostic> {
    let mut graph = graph_of_size(definitions.len());
    for (caller, definition) in definitions.iter().enumerate() {
        let mut link = |part: &Formula| {
            if let Formula::Call(_, call) = part {
                graph.extend_with_edges([(caller as u32, call.definition as u32)]);
            }
        };
        definition.body.walk(&mut link, &mut |_| {});
    }
    for (component, members) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
        for &member in &members {
            definitions[member.index()].component = component;
            definitions[member.index()].is_recursive = members.len() > 1 || graph.contains_edge(member, member);
        }
        let is_unbounded = |own: &Definition| own.is_recursive && (!own.is_inductive || own.is_over_all_integers());
        let may_be_endless = members.iter().any(|&member| {
            is_unbounded(&definitions[member.index()])
                || graph.neighbors(member).any(|callee| definitions[callee.index()].may_be_endless)
        });
        for member in members {
            definitions[member.index()].may_be_endless = may_be_endless;
        }
    }
    let mut errors = Vec::new();
    for root in definitions.iter().filter(|definition| definition.is_inductive && definition.is_recursive) {
        let origins: Origins = root
            .parameters
            .iter()
            .enumerate()
            .map(|(slot, parameter)| matches!(parameter, Parameter::Symbol(_)).then_some(slot))
            .collect();
        let mut search = Search { definitions, root, visited: HashSet::new(), errors: &mut errors };
        search.formula(&root.body, Position::Positive, &origins);
    }
    errors
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Position {
    Positive,
    Negative,
    /// Under something that has no polarity, which this names.
    Under(&'static str),
}

/// For each parameter of the definition being unfolded, the root's relation parameter that it stands for.
type Origins = Vec<Option<usize>>;

struct Search<'a> {
    definitions: &'a [Definition],
    root: &'a Definition,
    visited: HashSet<(usize, Position, Origins)>,
    errors: &'a mut Vec<Diagnostic>,
}

impl Search<'_> {
    fn formula(&mut self, formula: &Formula, position: Position, origins: &Origins) {
        let operands = formula.operands();
        for term in operands.terms {
            let what = if matches!(term, Term::If(..) | Term::Value(_)) { "a term" } else { "an aggregate" };
            term.walk(&mut |part| self.call(part, Position::Under(what), origins), &mut |_| {});
        }
        for scope in operands.comprehensions {
            self.formula(&scope.body, Position::Under("a comprehension"), origins);
        }
        self.call(formula, position, origins);
        let inner = match formula {
            Formula::Iff(_) => Position::Under("`<=>`"),
            Formula::SecondOrder(..) => Position::Under("a second-order quantifier"),
            _ => position,
        };
        for child in formula.children() {
            self.formula(child, inner, origins);
        }
    }

    fn call(&mut self, formula: &Formula, position: Position, origins: &Origins) {
        let Formula::Call(sign, Call { definition: number, args, span, .. }) = formula else { return };
        let callee = &self.definitions[*number];
        if callee.component != self.root.component {
            return;
        }
        let position = match (position, sign) {
            (Position::Positive, Sign::Negative) => Position::Negative,
            (Position::Negative, Sign::Negative) => Position::Positive,
            _ => position,
        };
        let origin = |arg: &Argument| {
            if let Argument::Symbol(SymbolRef::Local(slot)) = arg {
                origins.get(*slot).copied().flatten()
            } else {
                None
            }
        };
        let passed: Origins = args.iter().map(origin).collect();
        if !callee.is_inductive {
            if self.visited.insert((*number, position, passed.clone())) {
                deeper(|| self.formula(&callee.body, position, &passed));
            }
            return;
        }
        let own = self
            .root
            .parameters
            .iter()
            .enumerate()
            .filter(|(_, parameter)| matches!(parameter, Parameter::Symbol(_)))
            .map(|(slot, _)| Some(slot));
        let is_unchanged = args.iter().filter(|arg| !matches!(arg, Argument::Element(_))).map(origin).eq(own);
        match position {
            Position::Negative => self.refuse(
                *span,
                callee,
                "stands under a negation",
                "a premise, or a guard of `forall`, counts as a negation",
            ),
            Position::Under(what) => self.refuse(
                *span,
                callee,
                &format!("stands in {what}"),
                "an inductive definition may only call itself positively",
            ),
            Position::Positive if !is_unchanged => self.refuse(
                *span,
                callee,
                "changes a relation or function parameter",
                "pass them on as they are, in the same order",
            ),
            Position::Positive => {}
        }
    }

    fn refuse(&mut self, span: Span, callee: &Definition, fault: &str, help: &str) {
        if self.errors.iter().all(|error| error.span != Some(span)) {
            self.errors
                .push(Diagnostic::at(span, format!("this recursive call of `{}` {fault}", callee.name)).help(help));
        }
    }
}

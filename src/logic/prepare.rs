//! The last pass over checked formulas: moves quantifiers inward, puts cheap conditions first and numbers the sites.

use super::miniscope::push_inward;
use super::{Argument, Formula, Scope, Site, SymbolRef, Term, Theory};

pub fn prepare(theory: &mut Theory) {
    let is_known = theory.symbols.iter().map(|symbol| symbol.value.is_some()).collect();
    let call_costs = theory.definitions.iter().map(|definition| 2 + definition.component).collect();
    let unfolds = theory.definitions.iter().filter(|definition| definition.is_recursive && !definition.is_inductive);
    let first_unfolding = unfolds.map(|definition| 2 + definition.component).min().unwrap_or(usize::MAX);
    let mut pass = Pass { is_known, call_costs, first_unfolding, sites: 0, moves_quantifiers: true };
    for definition in &mut theory.definitions {
        pass.whole(&mut definition.body, definition.parameters.len());
    }
    for objective in &mut theory.objectives {
        pass.rewrite_term(&mut objective.term);
        pass.number_term(&mut objective.term, 0);
    }
    theory.sentences.iter_mut().for_each(|sentence| pass.whole(&mut sentence.formula, 0));
    pass.moves_quantifiers = false;
    theory.sentences.iter_mut().for_each(|sentence| pass.whole(&mut sentence.as_written, 0));
    theory.sites = pass.sites;
}

struct Pass {
    is_known: Vec<bool>,
    /// Callers cost more than their callees, so a guard is decided before the recursion that it guards.
    call_costs: Vec<usize>,
    /// Calls of this cost or more may reach a recursive `define`.
    first_unfolding: usize,
    sites: usize,
    moves_quantifiers: bool,
}

/// The parts of a formula that are not subformulas.
fn operands(formula: &mut Formula) -> (Vec<&mut Term>, Vec<&mut Scope>) {
    let (mut terms, mut scopes) = (Vec::new(), Vec::new());
    match formula {
        Formula::Atom(_, _, args) => terms.extend(args),
        Formula::Compare(_, _, sides) => terms.extend(sides.iter_mut()),
        Formula::Call(_, _, args, _) => args.iter_mut().for_each(|arg| match arg {
            Argument::Element(term) => terms.push(term),
            Argument::Comprehension(scope) => scopes.push(&mut **scope),
            Argument::Symbol(_) => {}
        }),
        _ => {}
    }
    (terms, scopes)
}

fn subterms(term: &mut Term) -> &mut [Term] {
    match term {
        Term::Apply(_, args) => args,
        Term::Binary(_, sides, _) => sides.as_mut_slice(),
        Term::Abs(inner, _) | Term::Rank(_, inner) => std::slice::from_mut(inner),
        Term::Sum(scope) => scope.weight.as_mut_slice(),
        Term::Const(_) | Term::Var(..) => &mut [],
    }
}

impl Pass {
    fn whole(&mut self, formula: &mut Formula, parameters: usize) {
        self.rewrite(formula);
        self.number(formula, parameters);
    }

    fn is_known(&self, formula: &Formula) -> bool {
        let has_value = |symbol: &SymbolRef| matches!(symbol, SymbolRef::Global(number) if self.is_known[*number]);
        let (mut atoms, mut terms) = (true, true);
        formula.walk(
            &mut |part| match part {
                Formula::Atom(_, symbol, _) => atoms &= has_value(symbol),
                Formula::Call(..) => atoms = false,
                _ => {}
            },
            &mut |term| terms &= !matches!(term, Term::Apply(symbol, _) if !has_value(symbol)),
        );
        atoms && terms
    }

    fn may_unfold(&self, formula: &Formula) -> bool {
        let mut found = false;
        if self.first_unfolding < usize::MAX {
            let unfolds = |part: &Formula| matches!(part, Formula::Call(_, callee, ..) if self.call_costs[*callee] >= self.first_unfolding);
            formula.walk(&mut |part| found |= unfolds(part), &mut |_| {});
        }
        found
    }

    fn rewrite(&self, formula: &mut Formula) {
        let (terms, scopes) = operands(formula);
        terms.into_iter().for_each(|term| self.rewrite_term(term));
        scopes.into_iter().for_each(|scope| self.rewrite(&mut scope.body));
        *formula = match std::mem::replace(formula, Formula::constant(true)) {
            Formula::Junction(is_and, mut parts) => {
                parts.iter_mut().for_each(|part| self.rewrite(part));
                Formula::junction(is_and, parts)
            }
            Formula::Iff(mut sides) => {
                sides.iter_mut().for_each(|side| self.rewrite(side));
                Formula::Iff(sides)
            }
            Formula::SecondOrder(is_universal, mut binder) => {
                self.rewrite(&mut binder.body);
                Formula::SecondOrder(is_universal, binder)
            }
            Formula::FirstOrder(is_universal, mut scope) if self.moves_quantifiers => {
                self.rewrite(&mut scope.body);
                if self.may_unfold(&scope.body) {
                    // The quantifier's guard may be what ends the recursion, so nothing moves out from under it.
                    Formula::FirstOrder(is_universal, scope)
                } else {
                    push_inward(is_universal, scope.vars, scope.body, scope.site.span, &|part| self.is_known(part))
                }
            }
            other => other,
        };
    }

    fn rewrite_term(&self, term: &mut Term) {
        if let Term::Sum(scope) = term {
            self.rewrite(&mut scope.body);
        }
        subterms(term).iter_mut().for_each(|inner| self.rewrite_term(inner));
    }

    /// `bound` is the number of slots that have values here. Returns the cost class of the formula.
    fn number(&mut self, formula: &mut Formula, bound: usize) -> usize {
        let (terms, scopes) = operands(formula);
        let in_terms = terms.into_iter().map(|term| self.number_term(term, bound)).max();
        let in_scopes = scopes.into_iter().map(|scope| self.number_scope(scope, bound)).max();
        let own = match formula {
            Formula::Call(_, definition, ..) => self.call_costs[*definition],
            Formula::Junction(_, parts) => {
                let mut costed: Vec<(usize, Formula)> =
                    parts.drain(..).map(|mut part| (self.number(&mut part, bound), part)).collect();
                costed.sort_by_key(|part| part.0);
                let highest = costed.last().map_or(0, |part| part.0);
                parts.extend(costed.into_iter().map(|part| part.1));
                highest
            }
            Formula::Iff(sides) => sides.iter_mut().map(|side| self.number(side, bound)).max().unwrap_or(0),
            Formula::FirstOrder(_, scope) => self.number_scope(scope, bound),
            Formula::SecondOrder(_, binder) => {
                self.number_site(&mut binder.site, bound);
                self.number(&mut binder.body, binder.site.free.len() + 1).max(1)
            }
            _ => 0,
        };
        own.max(in_terms.max(in_scopes).unwrap_or(0))
    }

    fn number_term(&mut self, term: &mut Term, bound: usize) -> usize {
        match term {
            Term::Sum(scope) => self.number_scope(scope, bound),
            _ => subterms(term).iter_mut().map(|inner| self.number_term(inner, bound)).max().unwrap_or(0),
        }
    }

    fn number_scope(&mut self, scope: &mut Scope, bound: usize) -> usize {
        self.number_site(&mut scope.site, bound);
        let inner = scope.site.free.len() + scope.vars.len();
        let weight = scope.weight.as_mut().map_or(0, |weight| self.number_term(weight, inner));
        self.number(&mut scope.body, inner).max(weight).max(1)
    }

    fn number_site(&mut self, site: &mut Site, bound: usize) {
        site.id = self.sites;
        site.is_cached = site.free.len() < bound;
        self.sites += 1;
    }
}

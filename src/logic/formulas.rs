//! Checks formulas, and puts them in negation normal form as it goes.

use super::named::Named;
use super::relations::help_for_junction;
use super::scope::{Checker, Meaning, Wanted};
use super::{Argument, Formula, Parameter, Signature, Term};
use crate::connectives::{Connective, Quantifier};
use crate::data::{Comparison, Domain};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Expr, Kind, Name};

impl Checker<'_, '_> {
    pub fn formula(&mut self, expr: &Expr) -> Option<Formula> {
        /// Some forms have a part twice, so that nesting them doubles the formula at each level.
        const MOST_PARTS: usize = 1_000_000;
        const LEAST_DOUBLING_HEIGHT: usize = 12;
        let formula = self.unmeasured_formula(expr)?;
        let may_double = matches!(
            expr.kind,
            Kind::Compare(..) | Kind::Member(_) | Kind::If(_) | Kind::ExactlyOne(_) | Kind::Distinct(_)
        ) || matches!(&expr.kind, Kind::Apply(name, _) if name.text == "distinct");
        let written = (expr.span.end - expr.span.start) as usize;
        if may_double && expr.height >= LEAST_DOUBLING_HEIGHT && formula.size() > MOST_PARTS + 100 * written {
            let help = "name some of its parts with `define`";
            return self.error_with_help(expr.span, "this formula is too large when it is written out", help);
        }
        Some(formula)
    }

    fn unmeasured_formula(&mut self, expr: &Expr) -> Option<Formula> {
        match &expr.kind {
            Kind::Truth(value) => Some(Formula::constant(*value)),
            Kind::Name(name) => self.atom(name, &[], expr.span),
            Kind::Apply(name, args) => self.atom(name, args, expr.span),
            Kind::Not(inner) => self.formula(inner).map(|inner| !inner),
            Kind::Junction(connective, parts) => self.junction(*connective, parts),
            Kind::Implies(sides) => {
                let mut parts = self.formulas(sides.as_slice())?;
                parts[0].negate();
                Some(Formula::any(parts))
            }
            Kind::Iff(sides) => Some(Formula::Iff(self.formulas(sides.as_slice())?.try_into().ok()?)),
            Kind::Compare(comparison, sides) => self.comparison(*comparison, sides, expr.span),
            Kind::Member(sides) => self.membership(&sides[0], &sides[1]),
            Kind::Quantified(quantifier, binding) => self.quantified(*quantifier, binding, expr.span),
            Kind::ExactlyOne(binding) => self.exactly_one(binding, expr.span),
            Kind::Distinct(binding) => self.distinct(binding, expr.span),
            Kind::If(parts) => self.conditional_formula(parts),
            _ if self.readings(expr).relation => self.error(expr.span, "expected a formula, found a set"),
            Kind::Size(_) => {
                self.error_with_help(expr.span, "expected a formula, found a size", "\"or\" is a single `|`")
            }
            _ => self.error(expr.span, "expected a formula, found a term"),
        }
    }

    fn junction(&mut self, connective: Connective, parts: &[Expr]) -> Option<Formula> {
        let is_set = |part: &&Expr| {
            let readings = self.readings(part);
            readings.relation && !readings.formula
        };
        if let Some(set) = parts.iter().find(is_set) {
            let wanted =
                set.as_name().map_or(String::new(), |name| format!("an atom has arguments, as in `{}(x)`", name.text));
            let error = Diagnostic::at(set.span, "expected a formula, found a set").help(help_for_junction(connective));
            return self.vocabulary.fail(if wanted.is_empty() { error } else { error.help(wanted) });
        }
        Some(Formula::junction(connective, self.formulas(parts)?))
    }

    /// Checks all, so that an error in one does not hide another.
    fn formulas(&mut self, exprs: &[Expr]) -> Option<Vec<Formula>> {
        exprs.iter().map(|expr| self.formula(expr)).collect::<Vec<Option<Formula>>>().into_iter().collect()
    }

    fn atom(&mut self, name: &Name, args: &[Expr], span: Span) -> Option<Formula> {
        match self.meaning(name) {
            Meaning::Symbol(symbol, Signature { sort, result: None }) => {
                Some(Formula::atom(symbol, self.arguments(name, &sort, args, span)?, span))
            }
            Meaning::Symbol(..) => self.error_with_help(
                span,
                format!("expected a formula, but `{}` is a function", name.text),
                "compare its result with `=`",
            ),
            Meaning::Variable(_) => {
                self.error(span, format!("expected a formula, but `{}` stands for an element", name.text))
            }
            Meaning::Definition(number) if self.vocabulary.headings[number].named == Named::Term => {
                let message = format!("expected a formula, but `{}` names a term", name.text);
                self.error_with_help(span, message, "compare its value with `=`")
            }
            // Its columns are being worked out, and until then it has no tuples.
            Meaning::Definition(number) if self.is_awaiting_columns(number) => Some(Formula::constant(false)),
            Meaning::Definition(number) => {
                let parameters = self.vocabulary.theory.definitions[number].parameters.clone();
                let heading = &self.vocabulary.headings[number];
                if heading.named == Named::Relation
                    && heading.parameters.len() == args.len()
                    && parameters.len() > args.len()
                {
                    return self.error(span, "expected a formula, found a set");
                }
                Some(Formula::call(number, self.passed(name, &parameters, args, span)?, span))
            }
            Meaning::Broken => None,
            Meaning::Nothing if name.text == "defined" && !args.is_empty() => {
                self.check_arity(name, 1, args.len(), span)?;
                self.term(&args[0]).map(|(term, _)| Formula::defined(term))
            }
            Meaning::Nothing if name.text == "distinct" && args.len() > 1 => self.distinct_terms(args, span),
            Meaning::Nothing => self.undeclared(name, Wanted::Predicate),
        }
    }

    /// The arguments of a call.
    pub fn passed(
        &mut self,
        name: &Name,
        parameters: &[Parameter],
        args: &[Expr],
        span: Span,
    ) -> Option<Vec<Argument>> {
        self.check_arity(name, parameters.len(), args.len(), span)?;
        let args: Vec<Option<Argument>> =
            args.iter().zip(parameters).map(|(arg, own)| self.argument(arg, own)).collect();
        args.into_iter().collect()
    }

    /// A partial function fits only where its value for none is read as that.
    fn result_fits(&self, found: &Domain, wanted: &Domain) -> bool {
        let universe = self.vocabulary.universe;
        let is_alike = found.places == wanted.places
            && (found.proper.is_none() || found.absent(universe) == wanted.absent(universe));
        is_alike
            && found.proper.as_deref().unwrap_or(found).is_subset(wanted.proper.as_deref().unwrap_or(wanted), universe)
    }

    fn argument(&mut self, arg: &Expr, parameter: &Parameter) -> Option<Argument> {
        match parameter {
            Parameter::Element(domain) => self.term_in(arg, domain).map(Argument::Element),
            Parameter::Symbol(Signature { sort, result: None }) => self.relation_argument(arg, sort),
            Parameter::Symbol(wanted) => {
                let (symbol, found) = self.function(arg)?;
                let results_fit =
                    found.result.iter().zip(&wanted.result).all(|(found, wanted)| self.result_fits(found, wanted));
                if !results_fit || !self.is_same_sort(&found.sort, &wanted.sort) {
                    return self.error(
                        arg.span,
                        format!("expected a function of sort `{wanted}`, but this has sort `{found}`"),
                    );
                }
                Some(Argument::Symbol(symbol))
            }
        }
    }

    fn function(&mut self, expr: &Expr) -> Option<(super::SymbolRef, Signature)> {
        let Kind::Name(name) = &expr.kind else { return self.error(expr.span, "expected the name of a function") };
        match self.meaning(name) {
            Meaning::Symbol(symbol, signature) if signature.result.is_some() => Some((symbol, signature)),
            Meaning::Broken => None,
            Meaning::Nothing => self.undeclared(name, Wanted::Term),
            _ => self.error(expr.span, format!("expected a function, but `{}` is none", name.text)),
        }
    }

    fn comparison(&mut self, comparison: Comparison, sides: &[Expr; 2], span: Span) -> Option<Formula> {
        let [left, right] = [self.readings(&sides[0]), self.readings(&sides[1])];
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::Unequal);
        let signed = |formula: Formula| if comparison == Comparison::Unequal { !formula } else { formula };
        let are_terms = left.term && right.term;
        if let [Kind::Tuple(left), Kind::Tuple(right)] = sides.each_ref().map(|side| &side.kind) {
            return self.compare_tuples(comparison, [left, right], span);
        }
        if left.is_broken || right.is_broken {
            None
        } else if (left.relation && right.relation)
            || (!are_terms && (left.relation && !left.term || right.relation && !right.term))
        {
            self.compare_relations(comparison, sides, span)
        } else if (left.function && right.function)
            || (!are_terms && (left.function && !left.term || right.function && !right.term))
        {
            if !is_equality {
                return self.error(span, "functions can only be compared by `=` and `!=`");
            }
            self.equal_functions(sides, span).map(signed)
        } else if !are_terms && (left.formula && !left.term || right.formula && !right.term) {
            let are_propositions = sides.iter().all(|side| matches!(side.kind, Kind::Name(_) | Kind::Truth(_)));
            match comparison {
                _ if is_equality && are_propositions => {
                    Some(signed(Formula::Iff(self.formulas(sides)?.try_into().ok()?)))
                }
                _ if !left.formula || !right.formula => self.compare_terms(comparison, sides.each_ref(), span),
                _ if is_equality => self.error_with_help(
                    span,
                    "formulas cannot be compared by `=` or `!=`",
                    "\"if and only if\" is `<=>`",
                ),
                _ => self.error_with_help(
                    span,
                    "formulas have no order",
                    "\"is implied by\" is `<==`, and \"implies\" is `=>`",
                ),
            }
        } else {
            self.compare_terms(comparison, sides.each_ref(), span)
        }
    }

    /// Like any comparison, it is false if a term in it is undefined.
    fn compare_tuples(&mut self, comparison: Comparison, [left, right]: [&[Expr]; 2], span: Span) -> Option<Formula> {
        if !matches!(comparison, Comparison::Equal | Comparison::Unequal) {
            return self.error(span, "tuples can only be compared by `=` and `!=`");
        }
        if left.len() != right.len() {
            return self.error(span, format!("cannot compare a tuple of {} with one of {}", left.len(), right.len()));
        }
        let columns: Vec<Option<Formula>> =
            left.iter().zip(right).map(|(left, right)| self.compare_terms(comparison, [left, right], span)).collect();
        let columns: Vec<Formula> = columns.into_iter().collect::<Option<_>>()?;
        if comparison == Comparison::Equal {
            return Some(Formula::all(columns));
        }
        let terms = columns.iter().flat_map(|column| column.operands().terms);
        let defined: Vec<Formula> = terms.filter(|term| !self.is_total(term)).cloned().map(Formula::defined).collect();
        Some(Formula::all(defined.into_iter().chain([Formula::any(columns)])))
    }

    fn equal_functions(&mut self, sides: &[Expr; 2], span: Span) -> Option<Formula> {
        let (left, right) = (self.function(&sides[0]), self.function(&sides[1]));
        let ((left, signature), (right, other)) = (left?, right?);
        let results_meet = signature
            .result
            .iter()
            .zip(&other.result)
            .all(|(a, b)| self.can_meet(a.proper.as_ref().unwrap_or(a), b.proper.as_ref().unwrap_or(b)));
        if !results_meet || !self.is_same_sort(&signature.sort, &other.sort) {
            return self
                .error(span, format!("cannot compare a function of sort `{signature}` with one of sort `{other}`"));
        }
        let vars = self.fresh_variables(&signature.sort);
        let args = || vars.iter().map(|var| var.term()).collect();
        let results = [Term::applied(left, &signature, args()), Term::applied(right, &other, args())];
        let mut agree = Formula::compare(Comparison::Equal, results[0].clone(), results[1].clone());
        if results.iter().all(|result| matches!(result, Term::Within(..))) {
            agree = Formula::any([agree, Formula::all(results.map(|result| !Formula::defined(result)))]);
        }
        Some(Formula::quantified(Quantifier::Forall, vars, agree, span))
    }
}

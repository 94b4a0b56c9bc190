//! Checks expressions that stand for relations, and spells out comparisons between them.

use std::sync::Arc;

use super::members::{Members, TypedRelation};
use super::named::Named;
use super::rows::natural_arity;
use super::scope::{Checker, Meaning, Wanted};
use super::vocabulary::counted;
use super::{Argument, Formula, Scope, Signature, SymbolRef, Term, TypedVariable};
use crate::connectives::{Connective, Quantifier};
use crate::data::{Comparison, Domain, LARGEST_ARITY, Operator, Sort};
use crate::source::Span;
use crate::syntax::ast::{Expr, Kind, Name};

/// What the place of a relation says about it, which is how a literal set is read.
#[derive(Clone, Copy)]
pub enum Expected<'s> {
    /// The set has this sort.
    Sort(&'s Sort),
    /// It has as many columns, and decimals in the same ones, but its own types.
    Like(&'s Sort),
    Arity(usize),
    Any,
}

impl<'s> Expected<'s> {
    pub fn arity(self) -> Option<usize> {
        match self {
            Expected::Sort(sort) | Expected::Like(sort) => Some(sort.len()),
            Expected::Arity(arity) => Some(arity),
            Expected::Any => None,
        }
    }

    /// What it says about a part of the relation, which may have tuples that the whole has not.
    fn for_part(self) -> Expected<'s> {
        if let Expected::Sort(sort) = self { Expected::Like(sort) } else { self }
    }
}

/// How much the text of a relation says about its columns. Of two, the one that says more is checked first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Clarity {
    None,
    Literal,
    Full,
}

impl Checker<'_, '_> {
    pub fn relation(&mut self, expr: &Expr, expected: Expected<'_>) -> Option<TypedRelation> {
        let is_proposition = matches!(expected, Expected::Sort(sort) if sort.is_empty());
        let (sort, members) = match &expr.kind {
            Kind::Name(name) => self.named_relation(name, expected)?,
            Kind::Set(groups) => self.literal_set(groups, expected, expr.span)?,
            Kind::Comprehension(binding) => {
                let Scope { vars, body, .. } =
                    *self.first_order(binding, expr.span, |checker| checker.collected_condition(binding))?;
                if vars.len() > LARGEST_ARITY {
                    return self.error(expr.span, format!("a relation has at most {LARGEST_ARITY} columns"));
                }
                (vars.iter().map(|var| var.domain.clone()).collect(), Members::Satisfying(vars, body))
            }
            _ if is_proposition => (Vec::new(), Members::Satisfying(Vec::new(), self.formula(expr)?)),
            Kind::Apply(name, args) => match self.meaning(name) {
                Meaning::Definition(number) if self.vocabulary.headings[number].named == Named::Relation => {
                    self.called_relation(number, name, args, expected, expr.span)?
                }
                Meaning::Broken => return None,
                Meaning::Nothing => return self.undeclared(name, Wanted::Predicate),
                _ => return self.no_relation(expr),
            },
            Kind::Arithmetic(operator @ (Operator::Add | Operator::Subtract | Operator::Multiply), sides)
            | Kind::SetOperation(operator, sides) => {
                let sides = self.operands([&sides[0], &sides[1]], expected, expr.span)?;
                (self.sort_of_operation(*operator, &sides, expr.span)?, Members::Combined(*operator, Box::new(sides)))
            }
            Kind::If(parts) => {
                let condition = self.formula(&parts[0]);
                let branches = self.operands([&parts[1], &parts[2]], expected, expr.span)?;
                (
                    self.sort_of_operation(Operator::Add, &branches, expr.span)?,
                    Members::If(condition?, Box::new(branches)),
                )
            }
            _ => return self.no_relation(expr),
        };
        Some(TypedRelation { sort, members, span: expr.span })
    }

    /// What stands after `in`. A function is there the set of its arguments, each with its result.
    pub fn relation_or_graph(&mut self, expr: &Expr, expected: Expected<'_>) -> Option<TypedRelation> {
        let Some((symbol, signature)) = self.function_with_arguments(expr) else {
            return self.relation(expr, expected);
        };
        let result = signature.result.as_ref().map(|result| result.proper.as_ref().unwrap_or(result));
        let sort: Sort = signature.sort.iter().chain(result).cloned().collect();
        Some(TypedRelation { sort, members: Members::Graph(symbol, signature), span: expr.span })
    }

    fn function_with_arguments(&self, expr: &Expr) -> Option<(SymbolRef, Signature)> {
        let Meaning::Symbol(symbol, signature) = self.meaning(expr.as_name()?) else { return None };
        (signature.result.is_some() && !signature.sort.is_empty()).then_some((symbol, signature))
    }

    fn no_relation<T>(&mut self, expr: &Expr) -> Option<T> {
        let help = match &expr.kind {
            Kind::Junction(connective, _) => help_for_junction(*connective),
            Kind::Not(_) => "the complement of a set is `T - S`, where T is its type",
            _ => "a relation is a predicate's name, a set or a comprehension",
        };
        self.error_with_help(expr.span, "expected a relation", help)
    }

    fn named_relation(&mut self, name: &Name, expected: Expected<'_>) -> Option<(Sort, Members)> {
        match self.meaning(name) {
            Meaning::Symbol(symbol, Signature { sort, result: None }) => Some((sort, Members::Symbol(symbol))),
            Meaning::Definition(number) if self.is_awaiting_columns(number) => {
                self.called_relation(number, name, &[], expected, name.span)
            }
            Meaning::Definition(number) if self.vocabulary.headings[number].named != Named::Term => {
                Some((self.vocabulary.finite_sort(name, number)?, Members::Definition(number, Vec::new())))
            }
            Meaning::Nothing if self.vocabulary.type_numbers.contains_key(&name.text) => {
                let domain = self.vocabulary.named_domain(name)?;
                let TypedRelation { sort, members, .. } = self.whole_type(domain, name.span);
                Some((sort, members))
            }
            Meaning::Broken => None,
            Meaning::Nothing if !self.vocabulary.is_value(name) => self.undeclared(name, Wanted::Predicate),
            _ if self.readings(&Expr::new(Kind::Name(name.clone()), name.span)).term => {
                let help = format!("the set of just this element is `{{{}}}`", name.text);
                self.error_with_help(name.span, format!("expected a relation, but `{}` is none", name.text), &help)
            }
            Meaning::Symbol(..) => {
                let help = format!("the rows of a function are `{{(x, y) in {}}}`, with its result last", name.text);
                self.error_with_help(name.span, format!("expected a relation, but `{}` is none", name.text), &help)
            }
            _ => self.error(name.span, format!("expected a relation, but `{}` is none", name.text)),
        }
    }

    pub fn whole_type(&mut self, domain: Arc<Domain>, span: Span) -> TypedRelation {
        let sort = vec![domain];
        TypedRelation { members: Members::Satisfying(self.fresh_variables(&sort), Formula::TRUE), sort, span }
    }

    /// Whether it names a relation whose own body is still to give it its columns.
    pub fn is_awaiting_columns(&self, definition: usize) -> bool {
        let heading = &self.vocabulary.headings[definition];
        heading.named == Named::Relation && !heading.has_columns
    }

    fn called_relation(
        &mut self,
        number: usize,
        name: &Name,
        args: &[Expr],
        expected: Expected<'_>,
        span: Span,
    ) -> Option<(Sort, Members)> {
        if self.is_awaiting_columns(number) {
            let no_elements = Arc::new(Domain::range("{}", 1, 0));
            return Some((vec![no_elements; expected.arity().unwrap_or(1)], Members::Rows(Vec::new())));
        }
        let (definition, own) =
            (&self.vocabulary.theory.definitions[number], self.vocabulary.headings[number].parameters.len());
        let (parameters, sort) = (definition.parameters.clone(), definition.sort());
        let columns = sort[sort.len() - (parameters.len() - own)..].to_vec();
        Some((columns, Members::Definition(number, self.passed(name, &parameters[..own], args, span)?)))
    }

    fn clarity(&self, expr: &Expr) -> Clarity {
        match &expr.kind {
            Kind::Set(groups) if groups.is_empty() => Clarity::None,
            Kind::Set(_) => Clarity::Literal,
            Kind::Name(name) | Kind::Apply(name, _) => match self.meaning(name) {
                Meaning::Definition(number) if self.is_awaiting_columns(number) => Clarity::None,
                _ => Clarity::Full,
            },
            Kind::Arithmetic(_, sides) | Kind::SetOperation(_, sides) => {
                self.clarity(&sides[0]).max(self.clarity(&sides[1]))
            }
            Kind::If(parts) => self.clarity(&parts[1]).max(self.clarity(&parts[2])),
            _ => Clarity::Full,
        }
    }

    /// Two relations with as many columns.
    fn operands(&mut self, sides: [&Expr; 2], expected: Expected<'_>, span: Span) -> Option<[TypedRelation; 2]> {
        let first = usize::from(self.clarity(sides[1]) > self.clarity(sides[0]));
        let one = self.relation(sides[first], expected.for_part())?;
        let other = self.relation(sides[1 - first], Expected::Like(&one.sort))?;
        let both = if first == 0 { [one, other] } else { [other, one] };
        if both[0].sort.len() == both[1].sort.len() { Some(both) } else { self.misfit("combine", &both, span) }
    }

    fn misfit<T>(&mut self, verb: &str, sides: &[TypedRelation; 2], span: Span) -> Option<T> {
        let [left, right] = sides.each_ref().map(|side| Signature::relation(&side.sort));
        self.error(span, format!("cannot {verb} a relation of sort `{left}` with one of sort `{right}`"))
    }

    fn sort_of_operation(&mut self, operator: Operator, sides: &[TypedRelation; 2], span: Span) -> Option<Sort> {
        let mut sort = Sort::new();
        for (left, right) in sides[0].sort.iter().zip(&sides[1].sort) {
            let is_declared = |domain: &Arc<Domain>| self.vocabulary.is_declared(domain);
            let is_narrower = right.len() < left.len() && right.is_subset(left, self.vocabulary.universe);
            sort.push(match operator {
                Operator::Add => self.union_of(left, right, span)?,
                _ if !self.can_meet(left, right) => return self.misfit("combine", sides, span),
                // A declared type goes before one that a set happens to have, since supersets lie within it.
                Operator::Multiply if is_declared(right) && (is_narrower || !is_declared(left)) => right.clone(),
                Operator::Multiply if is_narrower && left.is_all_integers() => right.clone(),
                _ => left.clone(),
            });
        }
        Some(sort)
    }

    /// `|S|`.
    pub fn size(&mut self, set: &Expr, span: Span) -> Option<Term> {
        if self.readings(set).term && !self.readings(set).relation {
            let help = "the absolute value of a number is `abs(t)`, and \"or\" is a single `|`";
            return self.error_with_help(set.span, "expected a relation, whose size is meant", help);
        }
        let relation = self.relation(set, Expected::Any)?;
        let (vars, member) = self.tuples_of(&relation);
        Some(Term::Sum(Scope::new(vars, member, None, span)))
    }

    /// Variables for its columns, and the formula which says that they are a tuple of it.
    pub fn tuples_of(&mut self, relation: &TypedRelation) -> (Vec<TypedVariable>, Formula) {
        if let Members::Satisfying(vars, body) = &relation.members {
            return (vars.clone(), body.clone());
        }
        let vars = self.fresh_variables(&relation.sort);
        let member = relation.holds_of(&vars, self.vocabulary.universe);
        (vars, member)
    }

    pub fn is_same_sort(&self, left: &Sort, right: &Sort) -> bool {
        self.is_subsort(left, right) && self.is_subsort(right, left)
    }

    fn is_subsort(&self, inner: &Sort, outer: &Sort) -> bool {
        inner.len() == outer.len()
            && inner
                .iter()
                .zip(outer)
                .all(|(inner, outer)| inner.places == outer.places && inner.is_subset(outer, self.vocabulary.universe))
    }

    fn surroundings(&self, sort: &Sort) -> Sort {
        let widen = |domain: &Arc<Domain>| {
            if domain.integers().is_some() { domain.clone() } else { self.vocabulary.surroundings(domain) }
        };
        sort.iter().map(widen).collect()
    }

    fn sort_fits(&self, found: &Sort, wanted: &Sort) -> bool {
        found.len() == wanted.len() && found.iter().zip(wanted).all(|(found, wanted)| self.fits(found, wanted))
    }

    /// What is passed never has a tuple outside the parameter's sort.
    pub fn relation_argument(&mut self, expr: &Expr, wanted: &Sort) -> Option<Argument> {
        let relation = self.relation(expr, Expected::Sort(wanted))?;
        if !self.sort_fits(&relation.sort, wanted) {
            return self.error(
                expr.span,
                format!(
                    "expected a relation of sort `{}`, but this has sort `{}`",
                    Signature::relation(wanted),
                    Signature::relation(&relation.sort)
                ),
            );
        }
        let (vars, body) = match relation.members {
            Members::Symbol(symbol) if self.is_subsort(&relation.sort, wanted) => {
                return Some(Argument::Symbol(symbol));
            }
            Members::Satisfying(vars, body) if self.is_subsort(&relation.sort, wanted) => (vars, body),
            _ => {
                let vars = self.fresh_variables(wanted);
                let body = relation.holds_for(vars.iter().map(TypedVariable::term).collect(), self.vocabulary.universe);
                (vars, body)
            }
        };
        Some(Argument::Comprehension(Scope::new(vars, body, None, expr.span)))
    }

    /// `x in S` and `(x, y) in R`.
    pub fn membership(&mut self, tuple: &Expr, set: &Expr) -> Option<Formula> {
        let args = tuple.as_tuple();
        let relation = match self.literal_beside_decimals(args, set) {
            Some(like) => self.relation(set, Expected::Like(&like))?,
            None => self.relation_or_graph(set, Expected::Arity(args.len()))?,
        };
        if relation.sort.len() != args.len() {
            return self.error(
                tuple.span,
                format!("expected a tuple of {}, found {}", counted(relation.sort.len(), "element"), args.len()),
            );
        }
        let terms = args.iter().zip(&relation.sort).map(|(arg, domain)| self.member_term(arg, set, &relation, domain));
        let terms = terms.collect::<Option<_>>()?;
        Some(relation.holds_for(terms, self.vocabulary.universe))
    }

    /// A sort with decimals where the terms have them, so that the integers of a literal set are read as such.
    fn literal_beside_decimals(&mut self, args: &[Expr], set: &Expr) -> Option<Sort> {
        self.vocabulary.decimals.as_ref().filter(|_| self.clarity(set) == Clarity::Literal)?;
        // Checking a term twice at each level would take exponential time.
        let is_flat = |arg: &Expr| !arg.contains(&|part| matches!(part.kind, Kind::Member(_)));
        args.iter()
            .map(|arg| is_flat(arg).then(|| self.term(arg)).flatten().map(|(_, ty)| self.domain_of(&ty)))
            .collect()
    }

    /// A term that is to be in one column of a relation, whose text is `set`.
    pub fn member_term(
        &mut self,
        arg: &Expr,
        set: &Expr,
        relation: &TypedRelation,
        column: &Arc<Domain>,
    ) -> Option<Term> {
        // A set written on the spot may leave out elements of the term's type.
        match (&relation.members, &set.kind) {
            (Members::Symbol(_) | Members::Definition(..), Kind::Name(_)) if !self.is_named_by_body(relation) => {
                self.term_in(arg, column)
            }
            (members, Kind::Name(_) | Kind::Set(_) | Kind::Comprehension(_))
                if column.places.is_none() && !matches!(members, Members::Graph(..)) =>
            {
                let (term, ty) = self.term(arg)?;
                if ty.places().is_some() { self.beside_column((term, ty), column, arg.span) } else { Some(term) }
            }
            _ => self.term(arg).and_then(|term| self.beside_column(term, column, arg.span)),
        }
    }

    /// Whether its types are those that the body of a definition happens to have.
    fn is_named_by_body(&self, relation: &TypedRelation) -> bool {
        matches!(relation.members, Members::Definition(number, _) if self.vocabulary.headings[number].named == Named::Relation)
    }

    pub fn compare_relations(&mut self, comparison: Comparison, sides: &[Expr; 2], span: Span) -> Option<Formula> {
        let arity = |side: &Expr| if let Kind::Set(groups) = &side.kind { Some(natural_arity(groups)) } else { None };
        let (left, right) = match (arity(&sides[0]), arity(&sides[1])) {
            (Some(left), Some(right)) => (
                self.relation(&sides[0], Expected::Arity(left.max(right)))?,
                self.relation(&sides[1], Expected::Arity(left.max(right)))?,
            ),
            (left, right) => {
                let is_right_first =
                    left.is_some() || (right.is_none() && self.clarity(&sides[1]) > self.clarity(&sides[0]));
                let first = self.relation(&sides[usize::from(is_right_first)], Expected::Any)?;
                let sort = self.surroundings(&first.sort);
                let is_exact =
                    matches!(first.members, Members::Combined(..) | Members::If(..)) || self.is_named_by_body(&first);
                let expected = if is_exact { Expected::Like(&sort) } else { Expected::Sort(&sort) };
                let second = self.relation(&sides[usize::from(!is_right_first)], expected)?;
                if is_right_first { (second, first) } else { (first, second) }
            }
        };
        let fits_beside = |inner: &Sort, outer: &Sort| self.sort_fits(inner, &self.surroundings(outer));
        if !fits_beside(&left.sort, &right.sort) && !fits_beside(&right.sort, &left.sort) {
            return self.misfit("compare", &[left, right], span);
        }
        Some(self.inclusion(comparison, &left, &right, span))
    }

    pub fn inclusion(
        &mut self,
        comparison: Comparison,
        left: &TypedRelation,
        right: &TypedRelation,
        span: Span,
    ) -> Formula {
        let included = self.subset(left, right, span);
        match comparison {
            Comparison::AtMost => included,
            Comparison::Less => Formula::all([included, !self.subset(right, left, span)]),
            Comparison::Equal => Formula::all([included, self.subset(right, left, span)]),
            Comparison::Unequal => Formula::any([!included, !self.subset(right, left, span)]),
        }
    }

    fn subset(&mut self, inner: &TypedRelation, outer: &TypedRelation, span: Span) -> Formula {
        let (vars, member) = self.tuples_of(inner);
        let is_in_outer = outer.holds_for(vars.iter().map(TypedVariable::term).collect(), self.vocabulary.universe);
        Formula::quantified(Quantifier::Forall, vars, Formula::any([!member, is_in_outer]), span)
    }
}

pub fn help_for_junction(connective: Connective) -> &'static str {
    match connective {
        Connective::And => "`&` joins formulas; the intersection of two sets is written with `*`",
        Connective::Or => "`|` joins formulas; the union of two sets is written with `+`",
    }
}

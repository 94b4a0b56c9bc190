//! Grounds terms, and atoms whose arguments are not all known.

use std::rc::Rc;

use smallvec::SmallVec;

use super::grounder::{Frame, Grounder};
use super::operand::{Operand, WeightedSum, fits_64_bits};
use super::symbols::InstanceId;
use crate::circuit::{Bits, Lit};
use crate::data::{Relation, Sort, Tuple, Value};
use crate::logic::{Scope, Term};
use crate::source::Fallible;

pub type Operands = SmallVec<[Operand; 4]>;

/// Puts the values of `terms` in `row` if each is a variable or an element. This is the common case.
#[inline]
fn plain_arguments(terms: &[Term], frame: &Frame, row: &mut Tuple) -> bool {
    for term in terms {
        match term {
            Term::Var(slot, _) => row.push(frame[*slot]),
            Term::Const(value) => row.push(*value),
            _ => return false,
        }
    }
    true
}

/// Takes a combination of values, and its condition.
type Visitor<'v, 'a> = &'v mut dyn FnMut(&mut Grounder<'a>, &[Value], Lit) -> Fallible<()>;

/// The combinations of values that some arguments can have.
struct Combinations<'t> {
    options: Vec<Vec<(Value, Lit)>>,
    /// If present, only its rows matter.
    support: Option<&'t Relation>,
    row: Tuple,
}

impl<'a> Grounder<'a> {
    pub fn term(&mut self, term: &'a Term, frame: &mut Frame) -> Fallible<Operand> {
        match term {
            Term::Const(value) => Ok(Operand::Known(*value)),
            Term::Var(slot, _) => Ok(Operand::Known(frame[*slot])),
            Term::Apply(symbol, args) => {
                let (id, mut row) = (self.resolve(*symbol, frame), Tuple::new());
                if plain_arguments(args, frame, &mut row) {
                    return self.cell(id, &row);
                }
                let args = self.terms(args, frame)?;
                self.apply(id, &args)
            }
            Term::Binary(operator, sides, span) => {
                let (left, right) = (self.term(&sides[0], frame)?, self.term(&sides[1], frame)?);
                Ok(self.arithmetic(*operator, &left, &right, *span))
            }
            Term::Abs(inner, span) => {
                let inner = self.term(inner, frame)?;
                Ok(self.absolute(&inner, *span))
            }
            Term::Rank(domain, inner) => {
                let inner = self.term(inner, frame)?;
                let (options, is_total) = self.options_within(&inner, domain)?;
                let rank =
                    |value: Value| self.universe.integer(domain.position(value, self.universe).unwrap_or(0) as i64);
                let options = options.into_iter().map(|(value, when)| (rank(value), when)).collect();
                Ok(Operand::first_without_value([&inner])
                    .unwrap_or_else(|| self.cases(options, is_total.then(|| inner.defined()))))
            }
            Term::Sum(scope) => self.at_site(
                &scope.site,
                |grounder| grounder.sums.entry(scope.site.id).or_default(),
                frame,
                |grounder, frame| grounder.sum(scope, frame),
            ),
        }
    }

    fn terms(&mut self, terms: &'a [Term], frame: &mut Frame) -> Fallible<Operands> {
        terms.iter().map(|term| self.term(term, frame)).collect()
    }

    #[inline]
    pub fn atom(&mut self, id: InstanceId, args: &'a [Term], frame: &mut Frame) -> Fallible<Lit> {
        let mut row = Tuple::new();
        if plain_arguments(args, frame, &mut row) {
            return self.atom_at(id, &row);
        }
        let args = self.terms(args, frame)?;
        self.atom_over(id, &args)
    }

    pub fn atom_over(&mut self, id: InstanceId, args: &[Operand]) -> Fallible<Lit> {
        let (signature, support) = (self.instances[id].signature.clone(), self.instances[id].support().cloned());
        self.some_combination(args, &signature.sort, support.as_deref(), |grounder, row| grounder.atom_at(id, row))
    }

    /// That the arguments have values within `sort` for which `holds` does.
    pub fn some_combination(
        &mut self,
        args: &[Operand],
        sort: &Sort,
        support: Option<&Relation>,
        mut holds: impl FnMut(&mut Self, &[Value]) -> Fallible<Lit>,
    ) -> Fallible<Lit> {
        match Operand::first_without_value(args) {
            Some(Operand::Overflow(span)) => return Ok(self.overflow(span)),
            Some(_) => return Ok(Lit::FALSE),
            None => {}
        }
        let known = |(arg, domain): (&Operand, &std::sync::Arc<crate::data::Domain>)| match arg {
            Operand::Known(value) if domain.contains(*value, self.universe) => Some(*value),
            _ => None,
        };
        if let Some(row) = args.iter().zip(sort).map(known).collect::<Option<Tuple>>() {
            return holds(self, &row);
        }
        let mut ways = Vec::new();
        self.each_combination(args, sort, support, &mut |grounder, row, when| {
            let lit = holds(grounder, row)?;
            ways.push(grounder.circuit.and(when, lit));
            Ok(())
        })?;
        Ok(self.circuit.or_of(&mut ways))
    }

    /// Visits each combination of values within `sort`, with its condition. Says whether none was outside.
    fn each_combination(
        &mut self,
        args: &[Operand],
        sort: &Sort,
        support: Option<&Relation>,
        visit: Visitor<'_, 'a>,
    ) -> Fallible<bool> {
        let mut combinations = Combinations { options: Vec::new(), support, row: Tuple::new() };
        let mut is_total = true;
        for (arg, domain) in args.iter().zip(sort) {
            let (options, is_within) = self.options_within(arg, domain)?;
            is_total &= is_within;
            combinations.options.push(options);
        }
        self.extend_combination(&mut combinations, Lit::TRUE, visit)?;
        Ok(is_total)
    }

    fn extend_combination(
        &mut self,
        combinations: &mut Combinations<'_>,
        when: Lit,
        visit: Visitor<'_, 'a>,
    ) -> Fallible<()> {
        let column = combinations.row.len();
        let Some(options) = combinations.options.get(column) else { return visit(self, &combinations.row, when) };
        let mut chosen: Vec<(Value, Lit)> = Vec::new();
        match combinations.support.map(Relation::table).map(|table| (table.matching(&combinations.row), table)) {
            Some((rows, table)) if rows.len() < options.len() => {
                let option =
                    |row: usize| options.binary_search_by_key(&table.cell(row, column), |option| option.0).ok();
                chosen.extend(rows.filter_map(option).map(|at| options[at]));
                chosen.dedup();
            }
            _ => chosen.extend(options),
        }
        for (value, condition) in chosen {
            self.check_size()?;
            combinations.row.push(value);
            if combinations.support.is_none_or(|support| support.table().find(&combinations.row).is_some()) {
                let when = self.circuit.and(when, condition);
                self.extend_combination(combinations, when, visit)?;
            }
            combinations.row.pop();
        }
        Ok(())
    }

    fn apply(&mut self, id: InstanceId, args: &[Operand]) -> Fallible<Operand> {
        if let Some(settled) = Operand::first_without_value(args) {
            return Ok(settled);
        }
        let signature = self.instances[id].signature.clone();
        let mut results: Vec<(Lit, Operand)> = Vec::new();
        let is_total = self.each_combination(args, &signature.sort, None, &mut |grounder, row, when| {
            results.push((when, grounder.cell(id, row)?));
            Ok(())
        })?;
        let is_total = is_total && results.iter().all(|(_, result)| result.defined() == Lit::TRUE);
        let defined = is_total.then(|| self.circuit.all(args.iter().map(Operand::defined)));
        results.retain(|(_, result)| !matches!(result, Operand::Undefined));
        if let [(Lit::TRUE, only)] = results.as_slice() {
            return Ok(only.clone());
        }
        if results.iter().any(|(_, result)| matches!(result, Operand::Bits(..))) {
            let defined = defined.unwrap_or_else(|| self.circuit.any(results.iter().map(|result| result.0)));
            let numbers: Vec<(Lit, Bits)> =
                results.iter().map(|(when, result)| (*when, (*self.bits_of(result)).clone())).collect();
            return Ok(Operand::Bits(Rc::new(Bits::select(&mut self.circuit, &numbers)), defined));
        }
        let mut options = Vec::new();
        for (when, result) in results {
            self.check_size()?;
            match result {
                Operand::Known(value) => options.push((value, when)),
                Operand::Cases(cases) => {
                    options.extend(cases.options.iter().map(|&(value, inner)| (value, self.circuit.and(when, inner))))
                }
                _ => {}
            }
        }
        Ok(self.cases(options, defined))
    }

    fn sum(&mut self, scope: &'a Scope, frame: &mut Frame) -> Fallible<Operand> {
        let mut sum = WeightedSum::default();
        let mut overflow = None;
        self.each_instance(scope, false, frame, |grounder, parts, frame| {
            let counts = grounder.junction(true, parts.iter().copied(), frame)?;
            match scope
                .weight
                .as_ref()
                .filter(|_| counts != Lit::FALSE)
                .map(|weight| grounder.term(weight, frame))
                .transpose()?
            {
                None => sum.add(counts, 1),
                Some(Operand::Overflow(span)) => overflow = Some(span),
                Some(Operand::Known(value)) => sum.add(counts, grounder.integer(value)),
                Some(weight) => {
                    let (counts, weight) = (grounder.circuit.and(counts, weight.defined()), grounder.sum_of(&weight));
                    sum.add(counts, weight.constant);
                    weight.terms.iter().for_each(|&(lit, weight)| sum.add(grounder.circuit.and(counts, lit), weight));
                }
            }
            Ok(overflow.is_none())
        })?;
        Ok(overflow.map_or_else(|| self.sum_operand(sum, Lit::TRUE, scope.site.span), Operand::Overflow))
    }

    pub fn sum_operand(&mut self, sum: WeightedSum, defined: Lit, span: crate::source::Span) -> Operand {
        let (low, high) = sum.range();
        match defined {
            _ if !fits_64_bits(low, high) => Operand::Overflow(span),
            Lit::TRUE if low == high => Operand::Known(self.universe.integer(low as i64)),
            _ => Operand::Sum(Rc::new(sum), defined),
        }
    }
}

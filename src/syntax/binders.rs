//! Builds binders, and the sorts in them and in declarations.

use super::ast::{Binder, Binding, Name, TypeExpr, TypedNames};
use super::expressions::{Builder, Built, comparison_of};
use super::statements::next;
use super::{Pair, Rule};
use crate::data::{Comparison, LARGEST_ARITY};
use crate::source::Diagnostic;

impl Builder<'_> {
    pub fn binding(&self, pair: Pair<'_>) -> Result<Box<Binding>, Diagnostic> {
        let mut binding = Box::new(Binding { binders: Vec::new(), guard: None, body: None });
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::typed_names => binding.binders.push(Binder::Typed(self.typed_names(part)?)),
                Rule::members => binding.binders.push(self.members(part)?),
                Rule::bounded => binding.binders.push(self.bounded(part)?),
                Rule::expression => binding.guard = Some(self.expression(part)?),
                _ => {}
            }
        }
        Ok(binding)
    }

    fn members(&self, pair: Pair<'_>) -> Result<Binder, Diagnostic> {
        let (is_tuple, mut parts) = (pair.as_str().starts_with('('), pair.into_inner());
        let relation = self.expression(next(&mut parts.by_ref().rev()))?;
        let patterns = parts.filter(|part| part.as_rule() == Rule::pattern).map(|pattern| self.pattern(pattern));
        Ok(Binder::Members { patterns: patterns.collect::<Result<_, _>>()?, is_tuple, relation })
    }

    fn pattern(&self, pair: Pair<'_>) -> Built {
        self.signed(&pair.into_inner().collect::<Vec<Pair<'_>>>())
    }

    fn bounded(&self, pair: Pair<'_>) -> Result<Binder, Diagnostic> {
        let mut parts = pair.into_inner();
        let (names, operator) = (self.names(next(&mut parts)), next(&mut parts));
        let (comparison, is_above) = comparison_of(operator.as_str());
        if matches!(comparison, Comparison::Equal | Comparison::Unequal) {
            let error = Diagnostic::at(self.span(&operator), "expected `::`, `in` or a comparison such as `<=`");
            return Err(error.help("give the variable a type, and put an equation after `where`"));
        }
        Ok(Binder::Bounded { names, comparison, is_above, relation: self.expression(next(&mut parts))? })
    }

    pub fn typed_names(&self, pair: Pair<'_>) -> Result<TypedNames, Diagnostic> {
        let mut typed = TypedNames { names: Vec::new(), columns: None, result: None, is_partial: false };
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::kw_partial => typed.is_partial = true,
                Rule::names => typed.names = self.names(part),
                Rule::sort | Rule::declared_sort => self.sort(part, &mut typed)?,
                _ => {}
            }
        }
        if typed.is_partial && typed.result.is_none() {
            let error = Diagnostic::at(typed.names[0].span, "only a function can be partial");
            return Err(error.help("a function has a result, as in `partial f :: A -> B`"));
        }
        match typed.columns.as_ref().and_then(|columns| columns.get(LARGEST_ARITY)) {
            Some(extra) => Err(Diagnostic::at(extra.span(), format!("a symbol has at most {LARGEST_ARITY} arguments"))),
            None => Ok(typed),
        }
    }

    fn sort(&self, pair: Pair<'_>, typed: &mut TypedNames) -> Result<(), Diagnostic> {
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::columns | Rule::named_columns => typed.columns = Some(self.types(part.into_inner())?),
                Rule::named_result => typed.result = self.types(part.into_inner())?.pop(),
                // One argument needs no brackets.
                Rule::arrow => typed.columns.get_or_insert_default().extend(typed.result.take()),
                _ => typed.result = self.types([part])?.pop(),
            }
        }
        Ok(())
    }

    fn types<'p>(&self, parts: impl IntoIterator<Item = Pair<'p>>) -> Result<Vec<TypeExpr>, Diagnostic> {
        let one = |part: Pair<'_>| match part.as_rule() {
            Rule::name => Some(Ok(TypeExpr::Named(self.name(&part)))),
            Rule::set => Some(self.operand(part).map(TypeExpr::Set)),
            _ => None,
        };
        parts.into_iter().filter_map(one).collect()
    }

    /// The names of the columns of a declaration, which must be all or none.
    pub fn headings(&self, declaration: Pair<'_>, typed: &TypedNames) -> Result<Vec<Name>, Diagnostic> {
        let mut headings: Vec<Name> = Vec::new();
        for heading in declaration.into_inner().flatten().filter(|part| part.as_rule() == Rule::heading) {
            let word = next(&mut heading.into_inner());
            headings.push(match word.as_rule() {
                Rule::string => Name { text: self.string(&word)?, span: self.span(&word) },
                _ => self.name(&word),
            });
        }
        if !headings.is_empty() && headings.len() < typed.types().count() {
            let error = Diagnostic::at(headings[0].span, "either all columns have names, or none has");
            return Err(error.help("a result is named in brackets, as in `(name: Item) -> (grams: Int)`"));
        }
        Ok(headings)
    }
}

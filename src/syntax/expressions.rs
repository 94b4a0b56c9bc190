//! Builds expressions from the flat lists of operands and operators that the grammar gives.

use std::cell::Cell;
use std::iter::Peekable;

use pest::iterators::Pairs;

use super::ast::{Binder, Binding, Expr, Item, Kind, Name, TypedNames};
use super::statements::next;
use super::{Pair, Rule};
use crate::connectives::{Connective, Quantifier};
use crate::data::{Comparison, LARGEST_ARITY, Operator, unquote};
use crate::source::{Diagnostic, Span, Text};

type Built = Result<Expr, Diagnostic>;
type Tokens<'a> = Peekable<Pairs<'a, Rule>>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Power {
    Quantifier,
    Iff,
    Implies,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Minus,
}

fn power(operator: &Pair<'_>) -> Power {
    match operator.as_rule() {
        Rule::iff => Power::Iff,
        Rule::implies | Rule::implied_by => Power::Implies,
        Rule::or => Power::Or,
        Rule::and => Power::And,
        Rule::comparison | Rule::kw_in => Power::Comparison,
        _ if matches!(operator.as_str(), "+" | "-") => Power::Sum,
        _ => Power::Product,
    }
}

pub struct Builder<'a> {
    pub source: Text<'a>,
    pub nesting: usize,
    depth: Cell<usize>,
}

impl<'a> Builder<'a> {
    pub fn new(source: Text<'a>, nesting: usize) -> Self {
        Builder { source, nesting, depth: Cell::new(0) }
    }

    pub fn span(&self, pair: &Pair<'_>) -> Span {
        self.source.span(pair.as_str())
    }

    pub fn too_deep(&self, span: Span) -> Diagnostic {
        Diagnostic::limit("this statement is nested too deeply", self.nesting, "--max-nesting").placed(span)
    }

    fn node(&self, kind: Kind, span: Span) -> Built {
        let expr = Expr::new(kind, span);
        if expr.height > self.nesting { Err(self.too_deep(span)) } else { Ok(expr) }
    }

    pub fn name(&self, pair: &Pair<'_>) -> Name {
        Name { text: pair.as_str().replace(['’', '′'], "'"), span: self.span(pair) }
    }

    pub fn names(&self, pair: Pair<'_>) -> Vec<Name> {
        pair.into_inner().filter(|part| part.as_rule() == Rule::name).map(|part| self.name(&part)).collect()
    }

    pub fn string(&self, pair: &Pair<'_>) -> Result<String, Diagnostic> {
        let unknown =
            || Diagnostic::at(self.span(pair), "unknown escape in this string").help("write a backslash as `\\\\`");
        unquote(pair.as_str()).map(|(text, _)| text).ok_or_else(unknown)
    }

    pub fn integer(&self, digits: &Pair<'_>, minus: Option<Span>) -> Built {
        let span = minus.map_or(self.span(digits), |minus| minus.to(self.span(digits)));
        let integer = format!("{}{}", if minus.is_some() { "-" } else { "" }, digits.as_str()).parse();
        self.node(
            Kind::Integer(integer.map_err(|_| Diagnostic::at(span, "this integer does not fit in 64 bits"))?),
            span,
        )
    }

    pub fn typed_names(&self, pair: Pair<'_>) -> Result<TypedNames, Diagnostic> {
        let mut parts = pair.into_inner().filter(|part| matches!(part.as_rule(), Rule::names | Rule::sort));
        let mut typed = TypedNames { names: self.names(next(&mut parts)), columns: None, result: None };
        for part in next(&mut parts).into_inner() {
            match part.as_rule() {
                Rule::columns => typed.columns = Some(self.names(part)),
                Rule::name => typed.result = Some(self.name(&part)),
                _ => {}
            }
        }
        match typed.columns.as_ref().and_then(|columns| columns.get(LARGEST_ARITY)) {
            Some(extra) => Err(Diagnostic::at(extra.span, format!("a symbol has at most {LARGEST_ARITY} arguments"))),
            None => Ok(typed),
        }
    }

    pub fn expression(&self, pair: Pair<'_>) -> Built {
        self.above(&mut pair.into_inner().peekable(), Power::Quantifier)
    }

    /// The longest expression whose operators all bind tighter than `floor`.
    fn above(&self, tokens: &mut Tokens<'_>, floor: Power) -> Built {
        let first = next(tokens);
        if self.depth.replace(self.depth.get() + 1) > self.nesting {
            return Err(self.too_deep(self.span(&first)));
        }
        let mut left = self.prefixed(first, tokens)?;
        while let Some(level) = tokens.peek().map(power).filter(|&level| level > floor) {
            let (mut operators, mut operands) = (Vec::new(), vec![left]);
            while let Some(operator) = tokens.next_if(|operator| power(operator) == level) {
                operators.push(operator);
                operands.push(self.above(tokens, level)?);
            }
            left = self.chain(level, &operators, operands)?;
        }
        self.depth.set(self.depth.get() - 1);
        Ok(left)
    }

    fn prefixed(&self, first: Pair<'_>, tokens: &mut Tokens<'_>) -> Built {
        let start = self.span(&first);
        match first.as_rule() {
            Rule::minus => match tokens.next_if(|token| token.as_rule() == Rule::integer) {
                Some(digits) => self.integer(&digits, Some(start)),
                None => self.binary(Expr::new(Kind::Integer(0), start), self.above(tokens, Power::Minus)?, |sides| {
                    Kind::Arithmetic(Operator::Subtract, sides)
                }),
            },
            Rule::not => {
                let inner = self.above(tokens, Power::Not)?;
                let span = start.to(inner.span);
                self.node(Kind::Not(Box::new(inner)), span)
            }
            Rule::quantifier => {
                let mut parts = first.into_inner();
                let is_universal = next(&mut parts).as_rule() == Rule::forall;
                let quantifier = if is_universal { Quantifier::Forall } else { Quantifier::Exists };
                let mut binding = self.binding(next(&mut parts))?;
                let span = start.to(binding.body.insert(self.above(tokens, Power::Quantifier)?).span);
                self.node(Kind::Quantified(quantifier, binding), span)
            }
            _ => self.operand(first),
        }
    }

    fn binary(&self, left: Expr, right: Expr, kind: impl FnOnce(Box<[Expr; 2]>) -> Kind) -> Built {
        let span =
            Span { start: left.span.start.min(right.span.start), end: left.span.end.max(right.span.end), ..left.span };
        self.node(kind(Box::new([left, right])), span)
    }

    /// Joins operands by operators of one precedence.
    fn chain(&self, level: Power, operators: &[Pair<'_>], mut operands: Vec<Expr>) -> Built {
        let span = operands[0].span.to(operands[operators.len()].span);
        match level {
            Power::And => return self.node(Kind::Junction(Connective::And, operands), span),
            Power::Or => return self.node(Kind::Junction(Connective::Or, operands), span),
            Power::Comparison if operators.len() > 1 => {
                let link =
                    |(operator, sides): (&Pair<'_>, &[Expr])| self.infix(operator, sides[0].clone(), sides[1].clone());
                let links = operators.iter().zip(operands.windows(2)).map(link).collect::<Result<_, _>>()?;
                return self.node(Kind::Junction(Connective::And, links), span);
            }
            Power::Implies if operators.len() > 1 => {
                if let Some(reversed) = operators.iter().find(|operator| operator.as_rule() == Rule::implied_by) {
                    return Err(Diagnostic::at(
                        self.span(reversed),
                        "a chain of implications with `<==` needs brackets",
                    ));
                }
                let conclusion = operands.remove(operators.len());
                let premises = operands[0].span.to(operands[operands.len() - 1].span);
                return self.binary(
                    self.node(Kind::Junction(Connective::And, operands), premises)?,
                    conclusion,
                    Kind::Implies,
                );
            }
            _ => {}
        }
        let first = operands.remove(0);
        operators.iter().zip(operands).try_fold(first, |left, (operator, right)| self.infix(operator, left, right))
    }

    fn infix(&self, operator: &Pair<'_>, left: Expr, right: Expr) -> Built {
        let arithmetic = |operator: Operator| move |sides| Kind::Arithmetic(operator, sides);
        let compare = |comparison: Comparison| move |sides| Kind::Compare(comparison, sides);
        match (operator.as_rule(), operator.as_str()) {
            (Rule::iff, _) => self.binary(left, right, Kind::Iff),
            (Rule::implies, _) => self.binary(left, right, Kind::Implies),
            (Rule::implied_by, _) => self.binary(right, left, Kind::Implies),
            (Rule::kw_in, _) => self.binary(left, right, Kind::Member),
            (_, "+") => self.binary(left, right, arithmetic(Operator::Add)),
            (_, "-") => self.binary(left, right, arithmetic(Operator::Subtract)),
            (_, "*") => self.binary(left, right, arithmetic(Operator::Multiply)),
            (_, "/") => self.binary(left, right, arithmetic(Operator::Divide)),
            (_, "mod") => self.binary(left, right, arithmetic(Operator::Modulo)),
            (_, "=") => self.binary(left, right, compare(Comparison::Equal)),
            (_, "!=" | "~=" | "≠") => self.binary(left, right, compare(Comparison::Unequal)),
            (_, "<" | "⊂" | ":<:") => self.binary(left, right, compare(Comparison::Less)),
            (_, ">" | "⊃" | ":>:") => self.binary(right, left, compare(Comparison::Less)),
            (_, ">=" | "≥" | "⊇" | ":>=:") => self.binary(right, left, compare(Comparison::AtMost)),
            _ => self.binary(left, right, compare(Comparison::AtMost)),
        }
    }

    fn list(&self, pair: Pair<'_>) -> Result<Vec<Expr>, Diagnostic> {
        let parts = pair.into_inner().filter(|part| matches!(part.as_rule(), Rule::expression | Rule::arithmetic));
        parts.map(|part| self.expression(part)).collect()
    }

    pub fn operand(&self, pair: Pair<'_>) -> Built {
        let span = self.span(&pair);
        let kind = match pair.as_rule() {
            Rule::integer => return self.integer(&pair, None),
            Rule::string => Kind::Text(self.string(&pair)?),
            Rule::truth => Kind::Truth(matches!(pair.as_str(), "true" | "⊤")),
            Rule::name => Kind::Name(self.name(&pair)),
            Rule::application | Rule::plain_application => {
                let mut parts = pair.into_inner();
                let name = next(&mut parts);
                let Some(arguments) = parts.next() else { return self.operand(name) };
                Kind::Apply(self.name(&name), self.list(arguments)?)
            }
            Rule::group | Rule::plain_group => match <[Expr; 1]>::try_from(self.list(pair)?) {
                Ok([inner]) => return Ok(Expr { span, ..inner }),
                Err(parts) => Kind::Tuple(parts),
            },
            Rule::aggregate => {
                let mut parts = pair.into_inner();
                let make = if next(&mut parts).as_rule() == Rule::kw_count { Kind::Count } else { Kind::Sum };
                make(self.comprehension(next(&mut parts))?)
            }
            Rule::comprehension => Kind::Comprehension(self.comprehension(pair)?),
            _ => Kind::Set(self.groups(pair)?),
        };
        self.node(kind, span)
    }

    fn comprehension(&self, pair: Pair<'_>) -> Result<Box<Binding>, Diagnostic> {
        let mut binding = self.binding(next(&mut pair.clone().into_inner().skip(1)))?;
        binding.body = self.list(pair)?.pop();
        Ok(binding)
    }

    fn binding(&self, pair: Pair<'_>) -> Result<Box<Binding>, Diagnostic> {
        let mut binding = Box::new(Binding { binders: Vec::new(), guard: None, body: None });
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::typed_names => binding.binders.push(Binder::Typed(self.typed_names(part)?)),
                Rule::members => {
                    let is_tuple = part.as_str().starts_with('(');
                    let mut parts = part.into_inner();
                    let names = self.names(next(&mut parts.by_ref().skip(usize::from(is_tuple))));
                    binding.binders.push(Binder::Members {
                        names,
                        is_tuple,
                        relation: self.operand(next(&mut parts.rev()))?,
                    });
                }
                Rule::expression => binding.guard = Some(self.expression(part)?),
                _ => {}
            }
        }
        Ok(binding)
    }

    fn groups(&self, set: Pair<'_>) -> Result<Vec<Vec<Item>>, Diagnostic> {
        let (mut groups, mut group) = (Vec::new(), Vec::new());
        for part in set.into_inner() {
            match part.as_rule() {
                Rule::semicolon | Rule::close_curly if !group.is_empty() => groups.push(std::mem::take(&mut group)),
                Rule::item => {
                    let mut parts = part.into_inner();
                    let mut item = Item { value: self.expression(next(&mut parts))?, high: None, result: None };
                    while let Some(token) = parts.next() {
                        let field = if token.as_rule() == Rule::dots { &mut item.high } else { &mut item.result };
                        *field = Some(self.expression(next(&mut parts))?);
                    }
                    group.push(item);
                }
                _ => {}
            }
        }
        Ok(groups)
    }
}

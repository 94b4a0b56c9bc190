//! Builds expressions from the flat lists of operands and operators that the grammar gives.

use std::cell::Cell;
use std::iter::Peekable;

use pest::iterators::Pairs;

use super::ast::{Binding, Expr, Item, Kind, Name};
use super::statements::next;
use super::{Pair, Rule};
use crate::connectives::{Connective, Quantifier};
use crate::data::{Comparison, Decimal, Operator, unquote};
use crate::source::{Diagnostic, Span, Text};

pub type Built = Result<Expr, Diagnostic>;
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
        _ if matches!(operator.as_str(), "+" | "-" | "∪" | "∖") => Power::Sum,
        _ => Power::Product,
    }
}

/// A comparison, and whether it takes its sides the other way round.
pub fn comparison_of(symbol: &str) -> (Comparison, bool) {
    match symbol {
        "=" => (Comparison::Equal, false),
        "!=" | "~=" | "≠" => (Comparison::Unequal, false),
        "<" | "⊂" | ":<:" => (Comparison::Less, false),
        ">" | "⊃" | ":>:" => (Comparison::Less, true),
        ">=" | "≥" | "⊇" | ":>=:" => (Comparison::AtMost, true),
        _ => (Comparison::AtMost, false),
    }
}

pub struct Builder<'a> {
    pub source: Text<'a>,
    pub nesting: usize,
    /// The most places of the decimals so far.
    pub places: Cell<u32>,
    depth: Cell<usize>,
}

impl<'a> Builder<'a> {
    pub fn new(source: Text<'a>, nesting: usize) -> Self {
        Builder { source, nesting, places: Cell::new(0), depth: Cell::new(0) }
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

    fn number(&self, digits: &Pair<'_>, minus: Option<Span>) -> Built {
        let span = minus.map_or(self.span(digits), |minus| minus.to(self.span(digits)));
        let text = format!("{}{}", if minus.is_some() { "-" } else { "" }, digits.as_str());
        if digits.as_rule() == Rule::integer {
            let integer = text.parse().map_err(|_| Diagnostic::at(span, "this integer does not fit in 64 bits"))?;
            return self.node(Kind::Integer(integer), span);
        }
        let decimal =
            Decimal::parse(&text, '.').ok_or_else(|| Diagnostic::at(span, "this decimal has too many digits"))?;
        self.places.update(|places| places.max(decimal.places()));
        self.node(Kind::Decimal(decimal), span)
    }

    /// The operand that `parts` begin with, or a number after a minus.
    pub fn signed(&self, parts: &[Pair<'_>]) -> Built {
        match parts[0].as_rule() {
            Rule::minus => self.number(&parts[1], Some(self.span(&parts[0]))),
            _ => self.operand(parts[0].clone()),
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
            Rule::minus => match tokens.next_if(|token| matches!(token.as_rule(), Rule::integer | Rule::decimal)) {
                Some(digits) => self.number(&digits, Some(start)),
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
                let word = next(&mut parts).as_rule();
                let mut binding = self.binding(next(&mut parts))?;
                let span = start.to(binding.body.insert(self.above(tokens, Power::Quantifier)?).span);
                let kind = match word {
                    Rule::forall => Kind::Quantified(Quantifier::Forall, binding),
                    Rule::exists => Kind::Quantified(Quantifier::Exists, binding),
                    _ => Kind::ExactlyOne(binding),
                };
                self.node(kind, span)
            }
            Rule::conditional => {
                let [condition, then] = self.list(first)?.try_into().expect("the grammar guarantees both parts");
                let otherwise = self.above(tokens, Power::Quantifier)?;
                let span = start.to(otherwise.span);
                self.node(Kind::If(Box::new([condition, then, otherwise])), span)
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
        let on_sets = |operator: Operator| move |sides| Kind::SetOperation(operator, sides);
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
            (_, "∪") => self.binary(left, right, on_sets(Operator::Add)),
            (_, "∩") => self.binary(left, right, on_sets(Operator::Multiply)),
            (_, "∖") => self.binary(left, right, on_sets(Operator::Subtract)),
            (_, symbol) => match comparison_of(symbol) {
                (comparison, false) => self.binary(left, right, compare(comparison)),
                (comparison, true) => self.binary(right, left, compare(comparison)),
            },
        }
    }

    fn list(&self, pair: Pair<'_>) -> Result<Vec<Expr>, Diagnostic> {
        let parts = pair.into_inner().filter(|part| matches!(part.as_rule(), Rule::expression | Rule::sized));
        parts.map(|part| self.expression(part)).collect()
    }

    pub fn operand(&self, pair: Pair<'_>) -> Built {
        let span = self.span(&pair);
        let kind = match pair.as_rule() {
            Rule::integer | Rule::decimal => return self.number(&pair, None),
            Rule::string => Kind::Text(self.string(&pair)?),
            Rule::truth => Kind::Truth(matches!(pair.as_str(), "true" | "⊤")),
            Rule::name => Kind::Name(self.name(&pair)),
            Rule::application => {
                let mut parts = pair.into_inner();
                let name = next(&mut parts);
                let Some(arguments) = parts.next() else { return self.operand(name) };
                Kind::Apply(self.name(&name), self.list(arguments)?)
            }
            Rule::group => match <[Expr; 1]>::try_from(self.list(pair)?) {
                Ok([inner]) => return Ok(Expr { span, ..inner }),
                Err(parts) => Kind::Tuple(parts),
            },
            Rule::aggregate => {
                let mut parts = pair.into_inner();
                let (word, binding) = (next(&mut parts).as_rule(), self.comprehension(next(&mut parts))?);
                match word {
                    Rule::kw_count => Kind::Count(binding),
                    Rule::kw_sum => Kind::Sum(binding),
                    Rule::kw_min => Kind::Extreme(Operator::Min, binding),
                    Rule::kw_max => Kind::Extreme(Operator::Max, binding),
                    _ => Kind::Distinct(binding),
                }
            }
            Rule::size => Kind::Size(Box::new(self.list(pair)?.remove(0))),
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

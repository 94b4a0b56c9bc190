//! From the text of a Bule program to its statements. The grammar is `grammar/bule.pest`.

use std::iter::Peekable;

use pest::Parser;
use pest::error::InputLocation;
use pest::iterators::Pairs;

use super::ast::{Atom, Body, Condition, Literal, Program, Statement, Term, Visibility};
use super::plain_facts::{scan_fact, skip_blank};
use crate::budget::{Budget, Limits, Stop};
use crate::circuit::Quantifier;
use crate::connectives::Sign;
use crate::data::{Comparison, LARGEST_ARITY, Operator, Universe, unquote};
use crate::source::{Diagnostic, Text, syntax_error};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/bule.pest"]
struct Grammar;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Built<T> = Result<T, Diagnostic>;

fn describe(rule: Rule) -> &'static str {
    use Rule::*;
    match rule {
        statement => "a statement",
        guard | negated | fact | assignment | chain => "a condition",
        conjunction | disjunction | conditional | literal | atom | constant => "an atom",
        argument | term | variable | integer => "a term",
        operator | comparison => "an operator",
        kw_ground => "`#ground`, `#exists`, `#forall`",
        guards => "`::`",
        colon => "`:`",
        implies => "`->`",
        and => "`&`",
        or => "`|`",
        dot => "`.`",
        comma => "`,`",
        close => "`)`",
        open_square => "`[`",
        close_square => "`]`",
        _ => "",
    }
}

/// Adds the statements of a file to `program`, and gives its syntax errors.
pub fn parse(
    source: Text<'_>,
    program: &mut Program,
    universe: &Universe,
    limits: &Limits,
    budget: &Budget,
) -> Result<Vec<Diagnostic>, Stop> {
    const MOST_ERRORS: usize = 100;
    let builder = Builder { source, universe, nesting: limits.nesting };
    let (mut text, mut errors) = (skip_blank(source.text), Vec::new());
    while !text.is_empty() && errors.len() < MOST_ERRORS {
        budget.check()?;
        if let Some(rest) = scan_fact(source, text, universe, &mut program.facts) {
            text = skip_blank(rest);
            continue;
        }
        let Extent { length: end, depth } = extent(text);
        let parsed =
            if depth > limits.nesting { Err(builder.too_deep(&text[..end])) } else { builder.parse(&text[..end]) };
        match parsed {
            Ok(statement) => program.statements.push(statement),
            Err(error) => errors.push(error),
        }
        text = skip_blank(&text[end..]);
    }
    Ok(errors)
}

/// Whether the statement would be one of facts if it had that word.
fn lacks_ground(text: &str) -> bool {
    let (guard, head) = text.split_at(text.find("::").map_or(0, |at| at + 2));
    Grammar::parse(Rule::statement, &format!("{guard} #ground {head}")).is_ok()
}

struct Extent {
    length: usize,
    /// How deeply its brackets nest.
    depth: usize,
}

/// Measures the statement at the start of `text`.
fn extent(text: &str) -> Extent {
    let (mut rest, mut depth, mut deepest) = (text, 0usize, 0);
    while let Some(next) = rest.chars().next() {
        let mut length = next.len_utf8();
        match next {
            '.' if rest.starts_with("..") => length = 2,
            '.' => return Extent { length: text.len() - rest.len() + 1, depth: deepest },
            '"' => length = unquote(rest).map_or(1, |(_, length)| length),
            '(' if rest.starts_with("(*") => length = rest[2..].find("*)").map_or(rest.len(), |end| end + 4),
            '%' => length = rest.find('\n').unwrap_or(rest.len()),
            '(' | '[' => depth += 1,
            ')' | ']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        (rest, deepest) = (&rest[length..], deepest.max(depth));
    }
    Extent { length: text.len(), depth: deepest }
}

struct Builder<'a> {
    source: Text<'a>,
    universe: &'a Universe,
    nesting: usize,
}

fn parts<'p>(pair: &Pair<'p>, wanted: Rule) -> impl Iterator<Item = Pair<'p>> + use<'p> {
    pair.clone().into_inner().filter(move |part| part.as_rule() == wanted)
}

fn has(pair: &Pair<'_>, wanted: Rule) -> bool {
    parts(pair, wanted).next().is_some()
}

fn first<'p>(mut pairs: impl Iterator<Item = Pair<'p>>) -> Pair<'p> {
    pairs.next().expect("the grammar guarantees this part")
}

fn operator(text: &str) -> Operator {
    match text {
        "#mod" => Operator::Remainder,
        "+" => Operator::Add,
        "-" => Operator::Subtract,
        "*" => Operator::Multiply,
        "/" => Operator::Quotient,
        "**" => Operator::Power,
        _ => Operator::Logarithm,
    }
}

/// How tightly an operator binds.
fn binding_power(operator: Operator) -> u8 {
    match operator {
        Operator::Remainder | Operator::Modulo => 1,
        Operator::Add | Operator::Subtract => 2,
        Operator::Multiply | Operator::Quotient | Operator::Divide => 3,
        Operator::Power | Operator::Logarithm => 4,
        Operator::Min | Operator::Max => unreachable!("only a specification has these"),
    }
}

impl Builder<'_> {
    fn too_deep(&self, text: &str) -> Diagnostic {
        Diagnostic::limit("this statement is nested too deeply", self.nesting, "--max-nesting")
            .placed(self.source.span(text))
    }

    fn parse(&self, text: &str) -> Built<Statement> {
        let statement = first(Grammar::parse(Rule::statement, text).map_err(|error| {
            let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
            match text[text.floor_char_boundary(at.saturating_sub(1))..].trim_start().starts_with("(*")
                || (text.contains("(*") && !text.contains("*)"))
            {
                true => self.source.error(&text[text.find("(*").unwrap_or(0)..], "this comment is never closed"),
                false => {
                    let error = syntax_error(self.source, self.source.span(text).start as usize, &error, describe);
                    if lacks_ground(text) {
                        error.help("a fact is stated with `#ground`, as in `#ground town[1..3].`")
                    } else {
                        error
                    }
                }
            }
        })?);
        // Chains of operators nest too, once they are a tree.
        if statement
            .clone()
            .into_inner()
            .flatten()
            .filter(|part| matches!(part.as_rule(), Rule::operator | Rule::minus))
            .count()
            > self.nesting
        {
            return Err(self.too_deep(text));
        }
        let pair = first(statement.clone().into_inner().rev().skip(1));
        let atoms = |rule: Rule| parts(&pair, rule).map(|atom| self.atom(&atom)).collect::<Built<Vec<Atom>>>();
        let body = match pair.as_rule() {
            Rule::kw_fail => Body::Failure,
            Rule::facts => Body::Facts(atoms(Rule::fact)?),
            Rule::numbering => match self.atom(&first(parts(&pair, Rule::fact)))? {
                atom if atom.args.is_empty() || atom.args.len() == LARGEST_ARITY => {
                    return Err(Diagnostic::at(
                        atom.span,
                        "`#index` needs an argument to number, and room for one more",
                    ));
                }
                atom => Body::Numbering(atom),
            },
            Rule::declaration => {
                let level = parts(&pair, Rule::term).next().map(|level| self.term(level)).transpose()?;
                Body::Declaration(Quantifier::winner(has(&pair, Rule::kw_exists)), level, atoms(Rule::atom)?)
            }
            Rule::visibility => Body::Visibility(
                if has(&pair, Rule::kw_show) { Visibility::Shown } else { Visibility::Hidden },
                parts(&pair, Rule::literal)
                    .map(|literal| self.literal(&literal, Vec::new(), Sign::Positive))
                    .collect::<Built<_>>()?,
            ),
            _ => Body::Clauses(parts(&pair, Rule::clause).map(|clause| self.clause(clause)).collect::<Built<_>>()?),
        };
        if matches!(&body, Body::Clauses(clauses) if clauses.len() > 1)
            && parts(&pair, Rule::clause).any(|clause| clause.into_inner().next().is_none())
        {
            return Err(self
                .source
                .error(text, "there is nothing between two commas, or after the last")
                .help("the empty clause is `:: .`"));
        }
        Ok(Statement { guard: self.guard(&statement)?, body, span: self.source.span(text) })
    }

    fn clause(&self, clause: Pair<'_>) -> Built<Vec<Literal>> {
        let mut literals = Vec::new();
        for side in clause.into_inner() {
            for conditional in parts(&side, Rule::conditional) {
                // A premise stands negated in its clause.
                let side_sign = Sign::of(side.as_rule() == Rule::disjunction);
                literals.push(self.literal(
                    &first(parts(&conditional, Rule::literal)),
                    self.guard(&conditional)?,
                    side_sign,
                )?);
            }
        }
        Ok(literals)
    }

    fn literal(&self, pair: &Pair<'_>, guard: Vec<Condition>, side_sign: Sign) -> Built<Literal> {
        Ok(Literal {
            guard,
            sign: Sign::of(!has(pair, Rule::not)).under(side_sign),
            atom: self.atom(&first(parts(pair, Rule::atom)))?,
        })
    }

    /// The conditions of the guard that `owner` has, if it has one.
    fn guard(&self, owner: &Pair<'_>) -> Built<Vec<Condition>> {
        let mut conditions = Vec::new();
        for pair in parts(owner, Rule::guard).flat_map(Pair::into_inner) {
            match pair.as_rule() {
                Rule::fact => conditions.push(Condition::Fact(Sign::Positive, self.atom(&pair)?)),
                Rule::negated => {
                    conditions.push(Condition::Fact(Sign::Negative, self.atom(&first(parts(&pair, Rule::fact)))?))
                }
                Rule::assignment => {
                    let (variable, value) = (
                        self.operand(first(parts(&pair, Rule::variable)))?,
                        self.argument(&first(parts(&pair, Rule::argument)))?,
                    );
                    conditions.push(Condition::Compare(Comparison::Equal, variable, value));
                }
                Rule::chain => self.chain(&pair, &mut conditions)?,
                _ => {}
            }
        }
        Ok(conditions)
    }

    fn chain(&self, chain: &Pair<'_>, conditions: &mut Vec<Condition>) -> Built<()> {
        let signs: Vec<&str> = parts(chain, Rule::comparison).map(|sign| sign.as_str()).collect();
        let points = |way: char| signs.iter().any(|sign| sign.starts_with(way));
        if signs.len() > 1 && (points('!') || (points('<') && points('>'))) {
            return Err(self.source.error(chain.as_str().trim_end(), "a chain of comparisons must run one way"));
        }
        let terms: Vec<Term> = parts(chain, Rule::term).map(|term| self.term(term)).collect::<Built<_>>()?;
        for (sign, sides) in signs.iter().zip(terms.windows(2)) {
            let comparison = match *sign {
                "!=" => Comparison::Unequal,
                "<" | ">" => Comparison::Less,
                "<=" | ">=" => Comparison::AtMost,
                _ => Comparison::Equal,
            };
            let swapped = usize::from(sign.starts_with('>'));
            conditions.push(Condition::Compare(comparison, sides[swapped].clone(), sides[1 - swapped].clone()));
        }
        Ok(())
    }

    /// A fact or a Boolean variable.
    fn atom(&self, pair: &Pair<'_>) -> Built<Atom> {
        let (name, span) =
            (first(parts(pair, Rule::constant)).as_str().to_owned(), self.source.span(pair.as_str().trim_end()));
        let holder = parts(pair, Rule::arguments).next().unwrap_or_else(|| pair.clone());
        let args: Vec<Term> =
            parts(&holder, Rule::argument).map(|argument| self.argument(&argument)).collect::<Built<_>>()?;
        if args.len() > LARGEST_ARITY && pair.as_rule() == Rule::fact {
            return Err(Diagnostic::at(span, format!("a fact has at most {LARGEST_ARITY} arguments")));
        }
        Ok(Atom { name, args, span })
    }

    fn argument(&self, pair: &Pair<'_>) -> Built<Term> {
        let mut ends = parts(pair, Rule::term);
        let low = self.term(first(&mut ends))?;
        let Some(high) = ends.next() else { return Ok(low) };
        Ok(Term::Range(Box::new([low, self.term(high)?]), self.source.span(pair.as_str().trim_end())))
    }

    fn term(&self, pair: Pair<'_>) -> Built<Term> {
        self.above(&mut pair.into_inner().peekable(), 0)
    }

    /// The longest term whose operators bind tighter than `floor`. A minus sign binds as loosely as a subtraction.
    fn above(&self, tokens: &mut Peekable<Pairs<'_, Rule>>, floor: u8) -> Built<Term> {
        let token = first(&mut *tokens);
        let mut left = match token.as_rule() {
            Rule::minus => Term::Binary(
                Operator::Subtract,
                Box::new([Term::Value(self.universe.integer(0)), self.above(tokens, floor.max(2))?]),
            ),
            _ => self.operand(token)?,
        };
        while let Some(token) = tokens.next_if(|token| binding_power(operator(token.as_str())) > floor) {
            let kind = operator(token.as_str());
            let power = binding_power(kind);
            let groups_right = matches!(kind, Operator::Power | Operator::Logarithm);
            left = Term::Binary(kind, Box::new([left, self.above(tokens, power - u8::from(groups_right))?]));
        }
        Ok(left)
    }

    fn operand(&self, pair: Pair<'_>) -> Built<Term> {
        let text = pair.as_str();
        Ok(match pair.as_rule() {
            Rule::integer => {
                Term::Value(self.universe.integer(
                    text.parse().map_err(|_| self.source.error(text, "this integer does not fit in 64 bits"))?,
                ))
            }
            Rule::string => Term::Value(
                self.universe
                    .element(&unquote(text).ok_or_else(|| self.source.error(text, "unknown escape in this string"))?.0),
            ),
            Rule::variable => Term::Variable(text.to_owned(), self.source.span(text)),
            Rule::group => self.term(first(parts(&pair, Rule::term)))?,
            _ => match self.atom(&pair)? {
                Atom { name, args, .. } if args.is_empty() => Term::Value(self.universe.name(&name)),
                Atom { name, args, .. } => Term::Compound(self.universe.name(&name), args),
            },
        })
    }
}

//! The syntax tree. Terms, relations and formulas are all expressions here; `logic` tells them apart.

use crate::connectives::{Connective, Quantifier};
use crate::data::readers::Facts;
use crate::data::{Comparison, Operator};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub enum Statement {
    /// With no elements, the type is open.
    Type {
        name: Name,
        elements: Option<Literal>,
        as_int: bool,
    },
    Const {
        name: Name,
        value: Expr,
    },
    Symbols {
        declared: TypedNames,
        is_given: bool,
    },
    /// `name = …`. It turns out to be a sentence if the right side names a symbol.
    Value {
        name: Name,
        value: Literal,
        otherwise: Option<Expr>,
        span: Span,
    },
    Definition {
        name: Name,
        parameters: Vec<TypedNames>,
        body: Expr,
        is_inductive: bool,
    },
    Show(Vec<Name>),
    Objective {
        term: Expr,
        is_maximum: bool,
    },
    Include(Name),
    Sentence(Expr),
}

#[derive(Debug)]
pub enum Literal {
    Parsed(Expr),
    /// A large set that the scanner has read. `has_arrows` says that its last column follows `->`.
    Scanned {
        rows: Facts,
        has_arrows: bool,
        span: Span,
    },
}

#[derive(Clone, Debug)]
pub struct TypedNames {
    pub names: Vec<Name>,
    /// Absent where the sort is a bare type.
    pub columns: Option<Vec<Name>>,
    pub result: Option<Name>,
}

#[derive(Clone, Debug)]
pub enum Binder {
    Typed(TypedNames),
    /// `(x, y) in R` when `is_tuple`, else `x, y in S`.
    Members {
        names: Vec<Name>,
        is_tuple: bool,
        relation: Expr,
    },
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub binders: Vec<Binder>,
    pub guard: Option<Expr>,
    pub body: Option<Expr>,
}

/// `value`, `value..high`, and either of them with `-> result`.
#[derive(Clone, Debug)]
pub struct Item {
    pub value: Expr,
    pub high: Option<Expr>,
    pub result: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: Kind,
    pub span: Span,
    /// The depth of the tree, which the parser keeps within the nesting limit.
    pub height: usize,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Integer(i64),
    Text(String),
    Truth(bool),
    Name(Name),
    Apply(Name, Vec<Expr>),
    Tuple(Vec<Expr>),
    Not(Box<Expr>),
    Junction(Connective, Vec<Expr>),
    Implies(Box<[Expr; 2]>),
    Iff(Box<[Expr; 2]>),
    Compare(Comparison, Box<[Expr; 2]>),
    Member(Box<[Expr; 2]>),
    Arithmetic(Operator, Box<[Expr; 2]>),
    Quantified(Quantifier, Box<Binding>),
    /// The groups between semicolons.
    Set(Vec<Vec<Item>>),
    Comprehension(Box<Binding>),
    Count(Box<Binding>),
    Sum(Box<Binding>),
}

impl Item {
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        [&self.value].into_iter().chain(&self.high).chain(&self.result)
    }

    pub fn span(&self) -> Span {
        self.exprs().last().map_or(self.value.span, |last| self.value.span.to(last.span))
    }
}

impl Expr {
    pub fn new(kind: Kind, span: Span) -> Expr {
        let mut expr = Expr { kind, span, height: 0 };
        expr.height = 1 + expr.children().iter().map(|child| child.height).max().unwrap_or(0);
        expr
    }

    pub fn children(&self) -> Vec<&Expr> {
        match &self.kind {
            Kind::Integer(_) | Kind::Text(_) | Kind::Truth(_) | Kind::Name(_) => Vec::new(),
            Kind::Apply(_, parts) | Kind::Tuple(parts) | Kind::Junction(_, parts) => parts.iter().collect(),
            Kind::Not(inner) => vec![inner],
            Kind::Implies(sides) | Kind::Iff(sides) | Kind::Member(sides) => sides.iter().collect(),
            Kind::Compare(_, sides) | Kind::Arithmetic(_, sides) => sides.iter().collect(),
            Kind::Set(groups) => groups.iter().flatten().flat_map(Item::exprs).collect(),
            Kind::Quantified(_, binding) | Kind::Comprehension(binding) | Kind::Count(binding) | Kind::Sum(binding) => {
                let relations = binding.binders.iter().filter_map(|binder| match binder {
                    Binder::Members { relation, .. } => Some(relation),
                    Binder::Typed(_) => None,
                });
                relations.chain(&binding.guard).chain(&binding.body).collect()
            }
        }
    }

    /// Whether any name in it passes `test`.
    pub fn mentions(&self, test: &impl Fn(&str) -> bool) -> bool {
        matches!(&self.kind, Kind::Name(name) | Kind::Apply(name, _) if test(&name.text))
            || self.children().iter().any(|child| child.mentions(test))
    }
}

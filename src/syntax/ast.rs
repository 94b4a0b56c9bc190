//! The syntax tree. Terms, relations and formulas are all expressions here; `logic` tells them apart.

use crate::connectives::{Connective, Quantifier};
use crate::data::readers::Facts;
use crate::data::{Comparison, Decimal, Operator};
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
        /// The names of their columns in a table, with that of any result last. Empty if they have none.
        headings: Vec<Name>,
        otherwise: Option<Expr>,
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
    Sentence(Claim),
    Assertion {
        claim: Claim,
        /// What it is if `assert` is a declared name, as in `assert(x).`
        as_sentence: Option<Expr>,
    },
}

#[derive(Debug)]
pub struct Claim {
    pub label: Option<Name>,
    pub formula: Expr,
}

/// What stands where a type does.
#[derive(Clone, Debug)]
pub enum TypeExpr {
    Named(Name),
    Set(Expr),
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
    pub columns: Option<Vec<TypeExpr>>,
    pub result: Option<TypeExpr>,
    pub is_partial: bool,
}

#[derive(Clone, Debug)]
pub enum Binder {
    Typed(TypedNames),
    /// `(x, y) in R` when `is_tuple`, else `x, y in S`. A pattern is a name, a number or a string.
    Members {
        patterns: Vec<Expr>,
        is_tuple: bool,
        relation: Expr,
    },
    /// `X, Y <= R`, or with `is_above` the same comparison the other way round.
    Bounded {
        names: Vec<Name>,
        comparison: Comparison,
        is_above: bool,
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
    Decimal(Decimal),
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
    /// `∪`, `∩` or `∖`, as the operator that also stands for it.
    SetOperation(Operator, Box<[Expr; 2]>),
    /// The condition and the two branches.
    If(Box<[Expr; 3]>),
    Size(Box<Expr>),
    Quantified(Quantifier, Box<Binding>),
    ExactlyOne(Box<Binding>),
    /// The groups between semicolons.
    Set(Vec<Vec<Item>>),
    Comprehension(Box<Binding>),
    Count(Box<Binding>),
    Sum(Box<Binding>),
    /// `min` or `max`.
    Extreme(Operator, Box<Binding>),
    Distinct(Box<Binding>),
}

impl Item {
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        [&self.value].into_iter().chain(&self.high).chain(&self.result)
    }

    pub fn span(&self) -> Span {
        self.exprs().last().map_or(self.value.span, |last| self.value.span.to(last.span))
    }
}

impl TypeExpr {
    pub fn span(&self) -> Span {
        match self {
            TypeExpr::Named(name) => name.span,
            TypeExpr::Set(set) => set.span,
        }
    }
}

impl TypedNames {
    /// Those of the arguments, and then that of any result.
    pub fn types(&self) -> impl Iterator<Item = &TypeExpr> {
        self.columns.iter().flatten().chain(&self.result)
    }
}

impl Binder {
    pub fn names(&self) -> Vec<&Name> {
        match self {
            Binder::Typed(TypedNames { names, .. }) | Binder::Bounded { names, .. } => names.iter().collect(),
            Binder::Members { patterns, .. } => patterns.iter().filter_map(Expr::as_name).collect(),
        }
    }

    /// The expressions in it, other than the names that it binds.
    pub fn exprs(&self) -> Vec<&Expr> {
        match self {
            Binder::Typed(typed) => {
                typed.types().filter_map(|own| if let TypeExpr::Set(set) = own { Some(set) } else { None }).collect()
            }
            Binder::Bounded { relation, .. } => vec![relation],
            Binder::Members { patterns, relation, .. } => {
                patterns.iter().filter(|pattern| pattern.as_name().is_none()).chain([relation]).collect()
            }
        }
    }
}

impl Expr {
    pub fn as_name(&self) -> Option<&Name> {
        if let Kind::Name(name) = &self.kind { Some(name) } else { None }
    }

    /// Its parts if it is a tuple, and else just itself.
    pub fn as_tuple(&self) -> &[Expr] {
        if let Kind::Tuple(parts) = &self.kind { parts } else { std::slice::from_ref(self) }
    }

    pub fn binding(&self) -> Option<&Binding> {
        use Kind::{Comprehension, Count, Distinct, ExactlyOne, Extreme, Quantified, Sum};
        match &self.kind {
            Quantified(_, own) | Extreme(_, own) => Some(own),
            ExactlyOne(own) | Comprehension(own) | Count(own) | Sum(own) | Distinct(own) => Some(own),
            _ => None,
        }
    }

    pub fn new(kind: Kind, span: Span) -> Expr {
        let mut expr = Expr { kind, span, height: 0 };
        expr.height = 1 + expr.children().iter().map(|child| child.height).max().unwrap_or(0);
        expr
    }

    pub fn children(&self) -> Vec<&Expr> {
        if let Some(binding) = self.binding() {
            return binding.binders.iter().flat_map(Binder::exprs).chain(&binding.guard).chain(&binding.body).collect();
        }
        match &self.kind {
            Kind::Apply(_, parts) | Kind::Tuple(parts) | Kind::Junction(_, parts) => parts.iter().collect(),
            Kind::Not(inner) | Kind::Size(inner) => vec![inner],
            Kind::Implies(sides) | Kind::Iff(sides) | Kind::Member(sides) => sides.iter().collect(),
            Kind::Compare(_, sides) | Kind::Arithmetic(_, sides) | Kind::SetOperation(_, sides) => {
                sides.iter().collect()
            }
            Kind::If(parts) => parts.iter().collect(),
            Kind::Set(groups) => groups.iter().flatten().flat_map(Item::exprs).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether it or any expression in it passes `test`.
    pub fn contains(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        test(self) || self.children().iter().any(|child| child.contains(test))
    }

    /// Whether any name in it passes `test`.
    pub fn mentions(&self, test: &impl Fn(&str) -> bool) -> bool {
        matches!(&self.kind, Kind::Name(name) | Kind::Apply(name, _) if test(&name.text))
            || self.children().iter().any(|child| child.mentions(test))
    }
}

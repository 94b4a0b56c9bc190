//! A specification after checking: what the grounder works from.

use std::sync::Arc;

use super::{Argument, Formula, Sorting, SymbolRef, Term, Usage};
use crate::data::{Comparison, Domain, KnownFunction, Relation, Sort};
use crate::source::Span;

#[derive(Clone, Debug, Default)]
pub struct Signature {
    pub sort: Sort,
    /// Present for a function.
    pub result: Option<Arc<Domain>>,
}

impl Signature {
    pub fn relation(sort: &Sort) -> Signature {
        Signature { sort: sort.clone(), result: None }
    }

    pub fn constant(domain: &Arc<Domain>) -> Signature {
        Signature { sort: Sort::new(), result: Some(domain.clone()) }
    }

    pub fn is_constant(&self) -> bool {
        self.sort.is_empty() && self.result.is_some()
    }

    /// Whether it is a function into an empty type, so that a quantifier over it may have no instance.
    pub fn has_empty_result(&self) -> bool {
        self.result.as_ref().is_some_and(|result| result.is_empty())
    }
    /// The columns of its graph: the arguments, then any result.
    pub fn graph_sort(&self) -> Sort {
        self.sort.iter().chain(&self.result).cloned().collect()
    }
}

impl std::fmt::Display for Signature {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let names: Vec<&str> = self.sort.iter().map(|domain| domain.name.as_str()).collect();
        write!(f, "({})", names.join(", "))?;
        if let Some(result) = &self.result {
            write!(f, " -> {}", result.name)?;
        }
        Ok(())
    }
}

#[derive(Clone, Debug)]
pub enum Known {
    Relation(Arc<Relation>),
    Function(Arc<KnownFunction>),
}

#[derive(Clone, Debug)]
pub struct Symbol {
    /// Empty for a literal set in a formula, and for a stand-in.
    pub name: String,
    pub span: Span,
    pub signature: Signature,
    pub value: Option<Known>,
}

impl Symbol {
    /// A predicate whose atoms stand for games, and get their values between grounding and search.
    pub fn stand_in(span: Span, sort: &Sort) -> Symbol {
        Symbol { name: String::new(), span, signature: Signature::relation(sort), value: None }
    }

    pub fn is_stand_in(&self) -> bool {
        self.name.is_empty() && self.value.is_none()
    }
}

#[derive(Clone, Debug)]
pub enum Parameter {
    Element(Arc<Domain>),
    Symbol(Signature),
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    pub span: Span,
    /// Parameter `i` is in slot `i`.
    pub parameters: Vec<Parameter>,
    /// Empty for a definition that rewriting has made.
    pub parameter_names: Vec<String>,
    pub body: Formula,
    pub frame_size: usize,
    pub is_inductive: bool,
    /// If it names a term: a type with all the values of that. Its body then says that the term is
    /// [defined](Formula::defined).
    pub result: Option<Arc<Domain>>,
    /// Definitions that call each other share a component. Callees come before their callers.
    pub component: usize,
    pub is_recursive: bool,
    /// Whether it may lead to a recursion that only known conditions end.
    pub may_be_endless: bool,
    /// By parameter. It means something only for a relation.
    pub usages: Vec<Usage>,
}

impl Definition {
    pub fn term(&self) -> Option<&Term> {
        self.body.defined_term().filter(|_| self.result.is_some())
    }

    /// Whether a parameter ranges over `Int`, so that its atoms cannot all be listed.
    pub fn is_over_all_integers(&self) -> bool {
        self.sort().iter().any(|domain| domain.is_all_integers())
    }
    /// The types of its element parameters.
    pub fn sort(&self) -> Sort {
        let element = |parameter: &Parameter| {
            if let Parameter::Element(domain) = parameter { Some(domain.clone()) } else { None }
        };
        self.parameters.iter().filter_map(element).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Sentence {
    /// With its first-order quantifiers moved inward.
    pub formula: Formula,
    /// With its quantifiers where the user put them, for reports. Those are never about a rewritten theory.
    pub as_written: Formula,
    pub frame_size: usize,
    pub span: Span,
    pub label: Option<Arc<str>>,
    pub purpose: Purpose,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The user wrote it.
    Stated,
    /// It defines a hidden unknown that other sentences read. Whatever else is so, one value of that satisfies it.
    Naming,
    /// The same, for one that only the objectives read.
    NamingForObjective,
    /// It leaves such an unknown only the value to which the objectives pull it anyway. So only the literal
    /// translation has it.
    Tightening { symbol: usize },
}

impl Sentence {
    pub fn new(formula: Formula, frame_size: usize, span: Span) -> Sentence {
        Sentence { as_written: formula.clone(), formula, frame_size, span, label: None, purpose: Purpose::Stated }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Minimize,
    Maximize,
}

impl Direction {
    pub fn opposite(self) -> Direction {
        if self == Direction::Minimize { Direction::Maximize } else { Direction::Minimize }
    }

    /// That a term is as far in this direction as `mark` is, or with `Less` further.
    pub fn reaches(self, term: Term, mark: Term, comparison: Comparison) -> Formula {
        match self {
            Direction::Minimize => Formula::compare(comparison, term, mark),
            Direction::Maximize => Formula::compare(comparison, mark, term),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Objective {
    pub term: Term,
    pub direction: Direction,
    /// Present if it is a decimal.
    pub places: Option<u32>,
    pub frame_size: usize,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Theory {
    pub symbols: Vec<Symbol>,
    pub definitions: Vec<Definition>,
    pub sentences: Vec<Sentence>,
    pub objectives: Vec<Objective>,
    /// The symbols that make up a model, in printing order.
    pub shown: Vec<usize>,
    /// The number of [`Site`](super::Site)s in all formulas.
    pub sites: usize,
    /// The sorts of the unknown symbols that the text leaves free, once it has been prepared.
    pub sorting: Option<Arc<Sorting>>,
    /// The theory before it was prepared for grounding, if it has a second-order quantifier to rewrite.
    pub checked: Option<Arc<Theory>>,
}

impl Theory {
    /// Its data and definitions, for a question that reads nothing else. Each unknown symbol has become a proposition.
    pub fn known_part(&self) -> Theory {
        let mut symbols = self.symbols.clone();
        for symbol in symbols.iter_mut().filter(|symbol| symbol.value.is_none()) {
            symbol.signature = Signature::default();
        }
        let mut definitions = self.definitions.clone();
        for definition in &mut definitions {
            let mut is_known = true;
            definition.body.each_symbol(|symbol| {
                is_known &= !matches!(symbol, SymbolRef::Global(number) if symbols[number].value.is_none())
            });
            if !is_known {
                definition.body = Formula::defined(Term::undefined());
            }
        }
        Theory { symbols, definitions, ..Theory::default() }
    }

    /// Whether the value of a symbol can have decimals in it.
    pub fn has_decimals(&self) -> bool {
        self.symbols.iter().flat_map(|symbol| symbol.signature.graph_sort()).any(|domain| domain.places.is_some())
    }

    /// The tuples of all known predicates.
    pub fn data_rows(&self) -> u64 {
        let rows = |known: &Known| if let Known::Relation(relation) = known { relation.len() as u64 } else { 0 };
        self.symbols.iter().filter_map(|symbol| symbol.value.as_ref()).map(rows).sum()
    }

    /// Whether `test` passes for every definition that the formula calls, directly or through others.
    pub fn calls_only(&self, formula: &Formula, test: impl Fn(&Definition) -> bool) -> bool {
        let (mut seen, mut pending, mut passes) = (hashbrown::HashSet::new(), vec![formula], true);
        while passes && let Some(formula) = pending.pop() {
            let mut note = |part: &Formula| {
                if let Formula::Call(_, call) = part
                    && seen.insert(call.definition)
                {
                    passes &= test(&self.definitions[call.definition]);
                    pending.push(&self.definitions[call.definition].body);
                }
            };
            formula.walk(&mut note, &mut |_| {});
        }
        passes
    }

    /// Whether it reads only symbols that have values, also through its calls, and is sure to be ground in finite time.
    /// Its free slots must not stand for symbols.
    pub fn is_decided_by_data(&self, formula: &Formula) -> bool {
        let is_unknown =
            |symbol: &SymbolRef| matches!(symbol, SymbolRef::Global(number) if self.symbols[*number].value.is_none());
        let reads_only_data = |formula: &Formula| {
            let (mut in_formulas, mut in_terms) = (false, false);
            formula.walk(
                &mut |part| match part {
                    Formula::Atom { symbol, .. } => in_formulas |= is_unknown(symbol),
                    Formula::Call(_, call) => {
                        in_formulas |=
                            call.args.iter().any(|arg| matches!(arg, Argument::Symbol(symbol) if is_unknown(symbol)))
                    }
                    Formula::SecondOrder(..) => in_formulas = true,
                    _ => {}
                },
                &mut |term| in_terms |= matches!(term, Term::Apply(symbol, _) if is_unknown(symbol)),
            );
            !in_formulas && !in_terms
        };
        reads_only_data(formula)
            && self.calls_only(formula, |definition| reads_only_data(&definition.body))
            && !self.may_unfold_endlessly(formula)
    }

    /// Whether only known conditions keep the calls in the formula from going on for ever.
    pub fn may_unfold_endlessly(&self, formula: &Formula) -> bool {
        formula
            .contains(|part| matches!(part, Formula::Call(_, call) if self.definitions[call.definition].may_be_endless))
    }
}

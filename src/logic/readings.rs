//! Tells what an expression can be read as, where its place allows several things. A name may have several meanings.

use super::Signature;
use super::named::Named;
use super::scope::{Checker, Meaning};
use crate::data::Operator;
use crate::syntax::ast::{Expr, Kind, Name};

#[derive(Clone, Copy, Default)]
pub struct Readings {
    pub term: bool,
    pub relation: bool,
    pub function: bool,
    pub formula: bool,
    pub is_broken: bool,
}

impl Readings {
    pub fn is_only_relation(self) -> bool {
        self.relation && !self.term
    }
}

impl Checker<'_, '_> {
    pub fn readings(&self, expr: &Expr) -> Readings {
        use Kind::*;
        let none = Readings::default();
        match &expr.kind {
            Name(name) => self.readings_of_name(name, None),
            Apply(name, args) => self.readings_of_name(name, Some(args.len())),
            Set(_) | Comprehension(_) | SetOperation(..) => Readings { relation: true, ..none },
            Arithmetic(Operator::Add | Operator::Subtract | Operator::Multiply, sides) => {
                let relation = sides.iter().any(|side| self.readings(side).is_only_relation());
                Readings { relation, term: !relation, ..none }
            }
            If(parts) => {
                let [then, otherwise] = [&parts[1], &parts[2]].map(|branch| self.readings(branch));
                let (term, is_broken) = (then.term && otherwise.term, then.is_broken || otherwise.is_broken);
                let relation = !term && (then.relation || otherwise.relation);
                let formula = then.formula && otherwise.formula;
                Readings { term: term || !(relation || formula), relation, formula, is_broken, ..none }
            }
            Integer(_) | Decimal(_) | Text(_) | Tuple(_) | Arithmetic(..) => Readings { term: true, ..none },
            Count(_) | Sum(_) | Extreme(..) | Size(_) => Readings { term: true, ..none },
            _ => Readings { formula: true, ..none },
        }
    }

    /// `args` is the number of its arguments, unless it is bare.
    fn readings_of_name(&self, name: &Name, args: Option<usize>) -> Readings {
        let (none, is_bare) = (Readings::default(), args.is_none());
        let term = is_bare && !self.is_local(&name.text) && self.vocabulary.is_value(name);
        let predicate =
            |arity: usize| Readings { term, relation: is_bare && arity > 0, formula: !is_bare || arity == 0, ..none };
        let function = |arity: usize| match is_bare && arity > 0 {
            true => Readings { term, function: true, ..none },
            false => Readings { term: true, ..none },
        };
        match self.meaning(name) {
            Meaning::Symbol(_, Signature { sort, result: None }) => predicate(sort.len()),
            Meaning::Symbol(_, Signature { sort, .. }) => function(sort.len()),
            Meaning::Definition(number) => {
                let heading = &self.vocabulary.headings[number];
                match heading.named {
                    Named::Formula => predicate(heading.parameters.len()),
                    Named::Term => Readings { term: true, ..none },
                    Named::Relation if args.is_some_and(|args| args > heading.parameters.len()) => predicate(0),
                    Named::Relation => Readings { term, relation: true, ..none },
                }
            }
            Meaning::Broken => Readings { is_broken: true, ..none },
            Meaning::Nothing if is_bare && !term => {
                Readings { relation: self.vocabulary.type_numbers.contains_key(&name.text), ..none }
            }
            Meaning::Nothing if !is_bare && matches!(name.text.as_str(), "defined" | "distinct") => {
                Readings { formula: true, ..none }
            }
            _ => Readings { term: true, ..none },
        }
    }
}

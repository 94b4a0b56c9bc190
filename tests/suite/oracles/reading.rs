//! Reads sentences over one type `T = {1..n}` from their text, and evaluates them by trying every value.
//!
//! It knows the connectives, quantifiers with `where`, comparisons of terms and of relations, `+`, `-`, `count`,
//! `sum`, `min`, `max`, `distinct`, `if`, `defined`, comprehensions, `{t}`, `define` and `inductive`.

use std::cell::RefCell;
use std::collections::BTreeSet;

use hashbrown::HashMap;
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Element,
    /// Only for a parameter.
    Integer,
    Relation(u32),
    /// From T to T.
    Function,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Number(i64),
    /// One bit for each tuple, in lexicographic order.
    Relation(u32, u64),
    /// The results, less one, as the digits of a number to the base n.
    Function(u64),
}

impl Kind {
    pub fn value(self, code: u64) -> Value {
        match self {
            Kind::Element | Kind::Integer => Value::Number(code as i64 + 1),
            Kind::Relation(arity) => Value::Relation(arity, code),
            Kind::Function => Value::Function(code),
        }
    }
}

/// Its bytes as one number, since comparing strings would take most of the time.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name(u128);

impl Name {
    fn new(text: &str) -> Name {
        assert!(text.len() <= size_of::<Name>(), "{text} is too long");
        Name(text.bytes().fold(0, |code, byte| code << 8 | u128::from(byte)))
    }
}

type Binders = Vec<(Name, Kind)>;
type Arguments = SmallVec<[Value; 4]>;

pub enum Expr {
    Number(i64),
    Name(Name),
    Apply(Name, Vec<Expr>),
    Defined(Box<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    Quantified {
        is_forall: bool,
        binders: Binders,
        body: Box<Expr>,
    },
    Set(Binders, Box<Expr>),
    Singleton(Box<Expr>),
    /// With its keyword, its guard and its term.
    Aggregate(String, Binders, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
}

#[derive(Clone, Copy, Debug)]
pub enum Operator {
    And,
    Or,
    Implies,
    Plus,
    Minus,
    Min,
    Max,
    Compare(&'static str),
}

impl Operator {
    fn new(token: &'static str) -> Operator {
        match token {
            "&" => Operator::And,
            "|" => Operator::Or,
            "=>" => Operator::Implies,
            "+" => Operator::Plus,
            "-" => Operator::Minus,
            "<=>" => Operator::Compare("="),
            _ => Operator::Compare(token),
        }
    }
}

/// The number that an undefined term has.
pub const UNDEFINED: i64 = i64::MIN;

/// From the loosest to the tightest. All group to the right.
const OPERATORS: [&[&str]; 6] = [&["<=>"], &["=>"], &["|"], &["&"], &["=", "!=", "<", "<=", ">", ">="], &["+", "-"]];
const COMPARING: usize = 4;

struct Parser<'p> {
    tokens: std::iter::Peekable<std::vec::IntoIter<&'p str>>,
}

impl<'p> Parser<'p> {
    fn new(text: &'p str) -> Self {
        thread_local!(static TOKEN: regex_lite::Regex = regex_lite::Regex::new(r"\w+|<=>|=>|<=|>=|!=|::|:=|->|\S").unwrap());
        let tokens: Vec<&str> = TOKEN.with(|token| token.find_iter(text).map(|found| found.as_str()).collect());
        Parser { tokens: tokens.into_iter().peekable() }
    }

    fn takes(&mut self, token: &str) -> bool {
        self.tokens.next_if_eq(&token).is_some()
    }

    fn expect(&mut self, tokens: &str) {
        for token in tokens.split(' ') {
            assert_eq!(self.tokens.next(), Some(token));
        }
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let mut items = vec![item(self)];
        while self.takes(",") {
            items.push(item(self));
        }
        items
    }

    fn binders(&mut self) -> Binders {
        let groups = self.list(|parser| {
            let names = parser.list(|parser| Name::new(parser.tokens.next().unwrap()));
            parser.expect("::");
            let kind = if parser.takes("T") {
                Kind::Element
            } else if parser.takes("Int") {
                Kind::Integer
            } else if parser.takes("(") && parser.takes(")") {
                parser.expect("-> T");
                Kind::Element
            } else {
                let arity = parser.list(|parser| parser.expect("T")).len() as u32;
                parser.expect(")");
                if parser.takes("->") && parser.takes("T") { Kind::Function } else { Kind::Relation(arity) }
            };
            names.into_iter().map(|name| (name, kind)).collect::<Binders>()
        });
        groups.concat()
    }

    /// Binders, their guard, and what follows the colon.
    fn binding(&mut self) -> (Binders, Expr, Expr) {
        let binders = self.binders();
        let guard = if self.takes("where") { self.expr(0) } else { Expr::Number(1) };
        self.expect(":");
        (binders, guard, self.expr(0))
    }

    fn expr(&mut self, level: usize) -> Expr {
        let Some(operators) = OPERATORS.get(level) else { return self.primary() };
        if level == COMPARING && self.takes("~") {
            return Expr::Not(Box::new(self.expr(level)));
        }
        let left = self.expr(level + 1);
        match operators.iter().find(|operator| self.takes(operator)) {
            Some(operator) => Expr::Binary(Operator::new(operator), Box::new([left, self.expr(level)])),
            None => left,
        }
    }

    fn primary(&mut self) -> Expr {
        let token = self.tokens.next().unwrap();
        let (expr, closing) = match token {
            "forall" | "exists" => {
                let (is_forall, (binders, guard, body)) = (token == "forall", self.binding());
                let operator = if is_forall { Operator::Implies } else { Operator::And };
                let body = Box::new(Expr::Binary(operator, Box::new([guard, body])));
                return Expr::Quantified { is_forall, binders, body };
            }
            "(" => (self.expr(0), ")"),
            "if" => {
                let condition = self.expr(0);
                self.expect("then");
                let then = self.expr(0);
                self.expect("else");
                return Expr::If(Box::new([condition, then, self.expr(0)]));
            }
            "{" if self.takes("(") => (Expr::Singleton(Box::new(self.expr(0))), ") }"),
            "{" => {
                let (binders, _, body) = self.binding();
                (Expr::Set(binders, Box::new(body)), "}")
            }
            "count" | "sum" | "min" | "max" | "distinct" if self.takes("{") => {
                let (binders, guard, body) = self.binding();
                (Expr::Aggregate(token.to_owned(), binders, Box::new([guard, body])), "}")
            }
            "defined" if self.takes("(") => (Expr::Defined(Box::new(self.expr(0))), ")"),
            "min" | "max" if self.takes("(") => {
                let (operator, first) = (if token == "min" { Operator::Min } else { Operator::Max }, self.expr(0));
                self.expect(",");
                (Expr::Binary(operator, Box::new([first, self.expr(0)])), ")")
            }
            _ if self.takes("(") => (Expr::Apply(Name::new(token), self.list(|parser| parser.expr(0))), ")"),
            _ => return token.parse().map_or_else(|_| Expr::Name(Name::new(token)), Expr::Number),
        };
        self.expect(closing);
        expr
    }
}

pub fn parse(text: &str) -> Expr {
    let mut parser = Parser::new(text);
    let expr = parser.expr(0);
    assert_eq!(parser.tokens.next(), None, "{text}");
    expr
}

/// Truth values are the numbers 0 and 1.
pub struct Structure {
    pub size: u64,
    globals: HashMap<Name, Value>,
    definitions: HashMap<Name, Definition>,
    /// The calls of the present evaluation. One of an inductive definition is only here while it is under way.
    calls: RefCell<HashMap<(Name, Arguments), i64>>,
}

struct Definition {
    parameters: Binders,
    body: Expr,
    is_inductive: bool,
}

type Locals = SmallVec<[(Name, Value); 8]>;

impl Structure {
    pub fn new(size: u64) -> Structure {
        Structure { size, globals: HashMap::new(), definitions: HashMap::new(), calls: RefCell::default() }
    }

    pub fn set(&mut self, name: &str, value: Value) {
        self.globals.insert(Name::new(name), value);
    }

    /// `text` is a definition without its keyword and its full stop.
    pub fn define(&mut self, text: &str) {
        self.add_definition(text, false);
    }

    /// It must call no other definition.
    pub fn define_inductive(&mut self, text: &str) {
        self.add_definition(text, true);
    }

    fn add_definition(&mut self, text: &str, is_inductive: bool) {
        let mut parser = Parser::new(text);
        let name = Name::new(parser.tokens.next().unwrap());
        parser.expect("(");
        let parameters = parser.binders();
        parser.expect(") :=");
        self.definitions.insert(name, Definition { parameters, body: parser.expr(0), is_inductive });
    }

    pub fn count(&self, kind: Kind) -> u64 {
        match kind {
            Kind::Element | Kind::Integer => self.size,
            Kind::Relation(arity) => 1 << self.size.pow(arity),
            Kind::Function => self.size.pow(self.size as u32),
        }
    }

    pub fn values(&self, kind: Kind) -> impl Iterator<Item = Value> + use<> {
        (0..self.count(kind)).map(move |code| kind.value(code))
    }

    /// The right side of a value statement, as soq prints it.
    pub fn literal(&self, value: Value) -> String {
        let digit = |code: u64, place: u32| code / self.size.pow(place) % self.size + 1;
        let rows: Vec<String> = match value {
            Value::Number(number) => return number.to_string(),
            Value::Function(code) => {
                (0..self.size as u32).map(|at| format!("{} -> {}", at + 1, digit(code, at))).collect()
            }
            Value::Relation(arity, bits) => {
                let row = |tuple: u64| {
                    (0..arity).rev().map(|place| digit(tuple, place).to_string()).collect::<Vec<_>>().join(",")
                };
                (0..self.size.pow(arity)).filter(|tuple| bits >> tuple & 1 == 1).map(row).collect()
            }
        };
        format!("{{{}}}", rows.join("; "))
    }

    pub fn value(&self, expr: &Expr) -> Value {
        self.calls.borrow_mut().clear();
        self.evaluate(expr, &mut Locals::new())
    }

    fn number(&self, expr: &Expr, locals: &mut Locals) -> i64 {
        let Value::Number(number) = self.evaluate(expr, locals) else { panic!("it is no number") };
        number
    }

    /// Stops once `visit` says so, and then gives true.
    fn any(&self, binders: &[(Name, Kind)], locals: &mut Locals, visit: &mut dyn FnMut(&mut Locals) -> bool) -> bool {
        let Some(((name, kind), others)) = binders.split_first() else { return visit(locals) };
        self.values(*kind).any(|value| {
            locals.push((*name, value));
            let is_done = self.any(others, locals, visit);
            locals.pop();
            is_done
        })
    }

    fn lookup(&self, name: Name, locals: &Locals) -> Value {
        locals.iter().rfind(|(own, _)| *own == name).map_or_else(|| self.globals[&name], |(_, value)| *value)
    }

    fn evaluate(&self, expr: &Expr, locals: &mut Locals) -> Value {
        Value::Number(match expr {
            Expr::Number(number) => *number,
            Expr::Name(name) => return self.lookup(*name, locals),
            Expr::Apply(name, args) => {
                self.apply(*name, args.iter().map(|arg| self.evaluate(arg, locals)).collect(), locals)
            }
            Expr::Not(inner) => 1 - self.number(inner, locals),
            Expr::Defined(term) => (self.evaluate(term, locals) != Value::Number(UNDEFINED)).into(),
            Expr::Binary(operator, sides) => {
                return match (operator, self.evaluate(&sides[0], locals)) {
                    (Operator::And, Value::Number(0)) => Value::Number(0),
                    (Operator::Or, Value::Number(1)) | (Operator::Implies, Value::Number(0)) => Value::Number(1),
                    (Operator::And | Operator::Or | Operator::Implies, _) => self.evaluate(&sides[1], locals),
                    (Operator::Compare(operator), left) => compared(operator, left, self.evaluate(&sides[1], locals)),
                    (_, left) => combined(*operator, left, self.evaluate(&sides[1], locals)),
                };
            }
            Expr::Quantified { is_forall, binders, body } => {
                let decides = &mut |locals: &mut Locals| (self.number(body, locals) == 1) != *is_forall;
                (self.any(binders, locals, decides) != *is_forall).into()
            }
            Expr::Set(binders, body) => {
                let (mut bits, mut tuple) = (0, 0);
                self.any(binders, locals, &mut |locals| {
                    bits |= (self.number(body, locals) as u64) << tuple;
                    tuple += 1;
                    false
                });
                return Value::Relation(binders.len() as u32, bits);
            }
            Expr::Singleton(element) => {
                let element = self.number(element, locals);
                return Value::Relation(
                    1,
                    (1..=self.size).filter(|&own| own as i64 == element).map(|own| 1 << (own - 1)).sum(),
                );
            }
            Expr::If(parts) => {
                return self.evaluate(&parts[if self.number(&parts[0], locals) == 1 { 1 } else { 2 }], locals);
            }
            Expr::Aggregate(keyword, binders, parts) => {
                let mut values = Vec::new();
                self.any(binders, locals, &mut |locals| {
                    if self.number(&parts[0], locals) == 1 {
                        values.push(self.number(&parts[1], locals));
                    }
                    false
                });
                values.retain(|&value| value != UNDEFINED);
                match keyword.as_str() {
                    "min" => values.into_iter().min().unwrap_or(UNDEFINED),
                    "max" => values.into_iter().max().unwrap_or(UNDEFINED),
                    "distinct" => (BTreeSet::from_iter(&values).len() == values.len()).into(),
                    _ => values.iter().sum(),
                }
            }
        })
    }

    fn apply(&self, name: Name, args: Arguments, locals: &Locals) -> i64 {
        let elements =
            || args.iter().filter_map(|arg| if let Value::Number(number) = arg { Some(*number as u64) } else { None });
        if let Some(definition) = self.definitions.get(&name) {
            return self.call(name, definition, args);
        }
        if elements().any(|element| !(1..=self.size).contains(&element)) {
            return 0;
        }
        let tuple = elements().fold(0, |tuple, element| tuple * self.size + element - 1);
        match self.lookup(name, locals) {
            Value::Relation(_, bits) => (bits >> tuple & 1) as i64,
            Value::Function(code) => (code / self.size.pow(tuple as u32) % self.size + 1) as i64,
            Value::Number(_) => panic!("a number takes no arguments"),
        }
    }

    /// A derivation need never use the atom that it is for.
    fn call(&self, name: Name, Definition { parameters, body, is_inductive }: &Definition, args: Arguments) -> i64 {
        let is_outside = |((_, kind), arg): (&(Name, Kind), &Value)| {
            *kind == Kind::Element && !self.values(Kind::Element).any(|element| element == *arg)
        };
        if parameters.iter().zip(&args).any(is_outside) {
            return 0;
        }
        let key = (name, args.clone());
        if let Some(&known) = self.calls.borrow().get(&key) {
            return known;
        }
        self.calls.borrow_mut().extend(is_inductive.then(|| (key.clone(), 0)));
        let value = self.number(body, &mut parameters.iter().map(|(name, _)| *name).zip(args).collect());
        match is_inductive {
            true => self.calls.borrow_mut().remove(&key),
            false => self.calls.borrow_mut().insert(key, value),
        };
        value
    }
}

fn compared(operator: &str, left: Value, right: Value) -> Value {
    let (at_most, at_least) = match (left, right) {
        (Value::Number(UNDEFINED), _) | (_, Value::Number(UNDEFINED)) => return Value::Number(0),
        (Value::Number(left), Value::Number(right)) => (left <= right, left >= right),
        (Value::Relation(_, left), Value::Relation(_, right)) => (left & !right == 0, right & !left == 0),
        (left, right) => (left == right, left == right),
    };
    Value::Number(super::meaning::compares(operator, at_most, at_least).into())
}

fn combined(operator: Operator, left: Value, right: Value) -> Value {
    use Value::{Number, Relation};
    match (operator, left, right) {
        (_, Number(UNDEFINED), _) | (_, _, Number(UNDEFINED)) => Number(UNDEFINED),
        (Operator::Plus, Number(left), Number(right)) => Number(left + right),
        (Operator::Minus, Number(left), Number(right)) => Number(left - right),
        (Operator::Min, Number(left), Number(right)) => Number(left.min(right)),
        (Operator::Max, Number(left), Number(right)) => Number(left.max(right)),
        (Operator::Plus, Relation(arity, left), Relation(_, right)) => Relation(arity, left | right),
        (Operator::Minus, Relation(arity, left), Relation(_, right)) => Relation(arity, left & !right),
        _ => panic!("{left:?} and {right:?} have no {operator:?}"),
    }
}

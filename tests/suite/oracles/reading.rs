//! Reads sentences over one type `T = {1..n}` from their text, and evaluates them by trying every value.
//!
//! It knows the connectives, quantifiers with `where`, comparisons of terms and of relations, `+`, `-`, `count`,
//! `sum`, `min`, `max`, `distinct`, `if`, `defined`, comprehensions, `{t}`, `define` and `inductive`.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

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

type Binders = Vec<(String, Kind)>;

pub enum Expr {
    Number(i64),
    Name(String),
    Apply(String, Vec<Expr>),
    Not(Box<Expr>),
    Binary(&'static str, Box<[Expr; 2]>),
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
            let names = parser.list(|parser| parser.tokens.next().unwrap().to_owned());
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
            Some(operator) => Expr::Binary(operator, Box::new([left, self.expr(level)])),
            None => left,
        }
    }

    fn primary(&mut self) -> Expr {
        let token = self.tokens.next().unwrap();
        let (expr, closing) = match token {
            "forall" | "exists" => {
                let (is_forall, (binders, guard, body)) = (token == "forall", self.binding());
                let body = Box::new(Expr::Binary(if is_forall { "=>" } else { "&" }, Box::new([guard, body])));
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
            _ if self.takes("(") => (Expr::Apply(token.to_owned(), self.list(|parser| parser.expr(0))), ")"),
            _ => return token.parse().map_or_else(|_| Expr::Name(token.to_owned()), Expr::Number),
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
    pub globals: BTreeMap<String, Value>,
    definitions: BTreeMap<String, Rc<Definition>>,
    /// The calls of the present evaluation. One of an inductive definition is only here while it is under way.
    calls: RefCell<HashMap<(String, Vec<Value>), i64>>,
}

struct Definition {
    parameters: Binders,
    body: Expr,
    is_inductive: bool,
}

type Locals<'l> = Vec<(&'l str, Value)>;

impl Structure {
    pub fn new(size: u64) -> Structure {
        Structure { size, globals: BTreeMap::new(), definitions: BTreeMap::new(), calls: RefCell::default() }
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
        let name = parser.tokens.next().unwrap().to_owned();
        parser.expect("(");
        let parameters = parser.binders();
        parser.expect(") :=");
        self.definitions.insert(name, Rc::new(Definition { parameters, body: parser.expr(0), is_inductive }));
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
        self.evaluate(expr, &mut Vec::new())
    }

    fn number<'l>(&self, expr: &'l Expr, locals: &mut Locals<'l>) -> i64 {
        let Value::Number(number) = self.evaluate(expr, locals) else { panic!("it is no number") };
        number
    }

    /// Stops once `visit` says so, and then gives true.
    fn any<'l>(
        &self,
        binders: &'l [(String, Kind)],
        locals: &mut Locals<'l>,
        visit: &mut dyn FnMut(&mut Locals<'l>) -> bool,
    ) -> bool {
        let Some(((name, kind), others)) = binders.split_first() else { return visit(locals) };
        self.values(*kind).any(|value| {
            locals.push((name, value));
            let is_done = self.any(others, locals, visit);
            locals.pop();
            is_done
        })
    }

    fn lookup(&self, name: &str, locals: &Locals) -> Value {
        locals.iter().rfind(|(own, _)| *own == name).map_or_else(|| self.globals[name], |(_, value)| *value)
    }

    fn evaluate<'l>(&self, expr: &'l Expr, locals: &mut Locals<'l>) -> Value {
        Value::Number(match expr {
            Expr::Number(number) => *number,
            Expr::Name(name) => return self.lookup(name, locals),
            Expr::Apply(name, args) => {
                self.apply(name, args.iter().map(|arg| self.evaluate(arg, locals)).collect(), locals)
            }
            Expr::Not(inner) => 1 - self.number(inner, locals),
            Expr::Binary(operator @ ("+" | "-"), sides) => {
                return combined(operator, sides.each_ref().map(|side| self.evaluate(side, locals)));
            }
            Expr::Binary(operator, sides) => self.binary(operator, sides, locals),
            Expr::Quantified { is_forall, binders, body } => {
                let decides = &mut |locals: &mut Locals<'l>| (self.number(body, locals) == 1) != *is_forall;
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

    fn apply(&self, name: &str, args: Vec<Value>, locals: &Locals) -> i64 {
        let elements =
            || args.iter().filter_map(|arg| if let Value::Number(number) = arg { Some(*number as u64) } else { None });
        match (name, &args[..]) {
            ("defined", [term]) => return (*term != Value::Number(UNDEFINED)).into(),
            ("min" | "max", _) if args.contains(&Value::Number(UNDEFINED)) => return UNDEFINED,
            ("min", &[Value::Number(a), Value::Number(b)]) => return a.min(b),
            ("max", &[Value::Number(a), Value::Number(b)]) => return a.max(b),
            _ => {}
        }
        if let Some(definition) = self.definitions.get(name) {
            return self.call(name, definition, args);
        }
        if elements().any(|element| !(1..=self.size).contains(&element)) {
            return 0;
        }
        let tuple = elements().fold(0, |tuple, element| tuple * self.size + element - 1);
        match self.lookup(name, locals) {
            Value::Relation(_, bits) => (bits >> tuple & 1) as i64,
            Value::Function(code) => (code / self.size.pow(tuple as u32) % self.size + 1) as i64,
            Value::Number(_) => panic!("{name} takes no arguments"),
        }
    }

    /// A derivation need never use the atom that it is for.
    fn call(&self, name: &str, Definition { parameters, body, is_inductive }: &Definition, args: Vec<Value>) -> i64 {
        let is_outside = |((_, kind), arg): (&(String, Kind), &Value)| {
            *kind == Kind::Element && !self.values(Kind::Element).any(|element| element == *arg)
        };
        if parameters.iter().zip(&args).any(is_outside) {
            return 0;
        }
        let key = (name.to_owned(), args.clone());
        if let Some(&known) = self.calls.borrow().get(&key) {
            return known;
        }
        self.calls.borrow_mut().extend(is_inductive.then(|| (key.clone(), 0)));
        let value = self.number(body, &mut parameters.iter().map(|(name, _)| name.as_str()).zip(args).collect());
        match is_inductive {
            true => self.calls.borrow_mut().remove(&key),
            false => self.calls.borrow_mut().insert(key, value),
        };
        value
    }

    fn binary<'l>(&self, operator: &str, [left, right]: &'l [Expr; 2], locals: &mut Locals<'l>) -> i64 {
        match (operator, self.evaluate(left, locals)) {
            ("&", Value::Number(0)) => 0,
            ("|", Value::Number(1)) | ("=>", Value::Number(0)) => 1,
            ("&" | "|" | "=>", _) => self.number(right, locals),
            (_, left) => {
                let (at_most, at_least) = match (left, self.evaluate(right, locals)) {
                    (Value::Number(UNDEFINED), _) | (_, Value::Number(UNDEFINED)) => return 0,
                    (Value::Number(left), Value::Number(right)) => (left <= right, left >= right),
                    (Value::Relation(_, left), Value::Relation(_, right)) => (left & !right == 0, right & !left == 0),
                    (left, right) => (left == right, left == right),
                };
                super::meaning::compares(if operator == "<=>" { "=" } else { operator }, at_most, at_least).into()
            }
        }
    }
}

fn combined(operator: &str, sides: [Value; 2]) -> Value {
    match (operator, sides) {
        _ if sides.contains(&Value::Number(UNDEFINED)) => Value::Number(UNDEFINED),
        ("+", [Value::Number(left), Value::Number(right)]) => Value::Number(left + right),
        ("-", [Value::Number(left), Value::Number(right)]) => Value::Number(left - right),
        ("+", [Value::Relation(arity, left), Value::Relation(_, right)]) => Value::Relation(arity, left | right),
        ("-", [Value::Relation(arity, left), Value::Relation(_, right)]) => Value::Relation(arity, left & !right),
        _ => panic!("{sides:?} have no {operator}"),
    }
}

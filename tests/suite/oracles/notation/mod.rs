//! Random specifications in the short forms. Each piece of text is made together with a function for its meaning,
//! which follows the manual's wording and never goes through another form.

mod binders;
mod formulas;
mod sets;
mod terms;

use std::collections::BTreeSet;
use std::rc::Rc;

use fastrand::Rng;

use super::questions::Outcome;

type Set = BTreeSet<Vec<i64>>;

/// A relation is its tuples, and a function those of its graph. Colours are the numbers from 101 on, and decimals
/// their hundredths.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Value {
    One(i64),
    Many(Rc<Set>),
}

/// Each binder copies it, so names and sets are shared.
type Env = hashbrown::HashMap<Rc<str>, Value>;

struct Made<T> {
    text: String,
    meaning: Rc<dyn Fn(&Env) -> T>,
}

type Term = Made<Option<i64>>;

impl<T> Clone for Made<T> {
    fn clone(&self) -> Self {
        Made { text: self.text.clone(), meaning: self.meaning.clone() }
    }
}

impl<T> Made<T> {
    fn at(&self, env: &Env) -> T {
        (self.meaning)(env)
    }
}

impl<T> std::fmt::Display for Made<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}

fn made<T>(text: String, meaning: impl Fn(&Env) -> T + 'static) -> Made<T> {
    Made { text, meaning: Rc::new(meaning) }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ty {
    Number,
    Colour,
    Decimal,
}

impl Ty {
    fn name(self) -> &'static str {
        if self == Ty::Colour { "C" } else { "T" }
    }

    fn elements(self) -> Vec<i64> {
        if self == Ty::Colour { vec![101, 102, 103] } else { vec![1, 2, 3] }
    }

    fn spell(self, value: i64) -> String {
        match self {
            Ty::Number => value.to_string(),
            // Their order is not that of the alphabet.
            Ty::Colour => ["red", "green", "blue"][value as usize - 101].to_owned(),
            Ty::Decimal => {
                let digits =
                    format!("{}{}.{:02}", if value < 0 { "-" } else { "" }, value.abs() / 100, value.abs() % 100);
                digits.trim_end_matches('0').trim_end_matches('.').to_owned()
            }
        }
    }
}

/// What a name in scope stands for. Arguments are always of `T`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Element(Ty),
    Relation(usize),
    Function(usize, Ty),
}

fn result(env: &Env, name: &str, args: &[i64]) -> Option<i64> {
    let Value::Many(graph) = &env[name] else { unreachable!() };
    graph.iter().find(|row| row.starts_with(args)).map(|row| row[args.len()])
}

fn with(env: &Env, names: &[String], values: impl IntoIterator<Item = Value>) -> Env {
    let mut inner = env.clone();
    inner.extend(names.iter().map(|name| name.as_str().into()).zip(values));
    inner
}

fn tuples(arity: usize) -> Vec<Vec<i64>> {
    (0..arity).fold(vec![Vec::new()], |rows, _| {
        rows.iter().flat_map(|row| (1..=3).map(|last| [&row[..], &[last]].concat())).collect()
    })
}

fn subsets(rows: &[Vec<i64>]) -> Vec<Set> {
    (0..1 << rows.len())
        .map(|bits| (0..rows.len()).filter(|at| bits >> at & 1 == 1).map(|at| rows[at].clone()).collect())
        .collect()
}

/// `None` among the results makes them partial.
fn functions(args: &[Vec<i64>], results: &[Option<i64>]) -> Vec<Set> {
    args.iter().fold(vec![Set::new()], |graphs, args| {
        let extended = |graph: &Set, result: Option<i64>| {
            graph.iter().cloned().chain(result.map(|own| [&args[..], &[own]].concat())).collect()
        };
        graphs.iter().flat_map(|graph| results.iter().map(move |&result| extended(graph, result))).collect()
    })
}

fn spell_value(graph: &Set, kind: Kind) -> String {
    let list = |row: &[i64]| row.iter().map(i64::to_string).collect::<Vec<String>>().join(",");
    let row = |row: &Vec<i64>| match kind {
        Kind::Function(arity, ty) => format!("{} -> {}", list(&row[..arity]), ty.spell(row[arity])),
        _ => list(row),
    };
    match (kind, graph.first()) {
        (Kind::Function(0, ty), Some(only)) => ty.spell(only[0]),
        _ => format!("{{{}}}", graph.iter().map(row).collect::<Vec<String>>().join("; ")),
    }
}

/// A definition with the parameters `k :: Int` if it is recursive, `x :: T` and `S :: (T)`.
#[derive(Clone)]
struct Definition<T> {
    name: String,
    ty: Ty,
    is_recursive: bool,
    meaning: Rc<OfArguments<T>>,
}

type OfArguments<T> = dyn Fn(&Env, i64, i64, Set) -> T;

struct Writer<'w> {
    rng: &'w mut Rng,
    text: String,
    scope: Vec<(String, Kind)>,
    names: usize,
    /// How many more binders over relations and functions the statement in hand may have.
    second_order: usize,
    terms: Vec<Definition<Option<i64>>>,
    relations: Vec<Definition<Set>>,
}

pub struct Specification {
    pub text: String,
    pub models: Vec<Outcome>,
    /// An assertion that the data breaks.
    pub broken_assertion: String,
}

/// What its objectives are like.
#[derive(Clone, Copy)]
enum Aim {
    Any,
    Extremes,
}

impl Specification {
    pub fn random(rng: &mut Rng, size: usize) -> Specification {
        Specification::with_aim(rng, size, Aim::Any)
    }

    pub fn optimising_extremes(rng: &mut Rng, size: usize) -> Specification {
        Specification::with_aim(rng, size, Aim::Extremes)
    }

    fn with_aim(rng: &mut Rng, size: usize, aim: Aim) -> Specification {
        let text = "type T = {1..3}\ntype C = {red; green; blue}\n".to_owned();
        let (scope, terms, relations) = Default::default();
        let mut writer = Writer { rng, text, scope, names: 0, second_order: 0, terms, relations };
        let mut data = writer.data();
        let broken_assertion = writer.questions_about_data(&mut data, size);
        let mut shown = Vec::new();
        let mut worlds = writer.unknowns(&data, &mut shown);
        writer.definitions(size);
        for _ in 0..writer.rng.usize(1..=2) {
            writer.second_order = 1;
            let sentence = writer.formula(size);
            let label = if writer.rng.bool() { writer.fresh("rule") + ": " } else { String::new() };
            // Most of them should leave some models.
            let negate = worlds.iter().all(|env| !sentence.at(env)) && writer.rng.u8(..8) > 0;
            writer.text += &format!("{label}{}{sentence}.\n", if negate { "~" } else { "" });
            worlds.retain(|env| sentence.at(env) != negate);
        }
        let models = writer.outcomes(worlds, shown, size, aim);
        Specification { text: writer.text, models, broken_assertion }
    }
}

impl Writer<'_> {
    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn named(&mut self, test: impl Fn(Kind) -> bool) -> Option<(String, Kind)> {
        let found: Vec<_> = self.scope.iter().filter(|(_, kind)| test(*kind)).cloned().collect();
        // The innermost are the most interesting.
        (!found.is_empty()).then(|| found[self.rng.usize(..found.len()).max(self.rng.usize(..found.len()))].clone())
    }

    fn data(&mut self) -> Env {
        let mut data = Env::new();
        let symbols = [
            ("e", "(T, T)", Kind::Relation(2), vec![]),
            ("w", "T -> Int else 1", Kind::Function(1, Ty::Number), vec![-2, 0, 2, 5]),
            ("partial clue", "(T) -> {1..3}", Kind::Function(1, Ty::Number), vec![1, 2, 3]),
            ("hue", "T -> C", Kind::Function(1, Ty::Colour), vec![101, 102, 103]),
            ("price", "T -> Decimal", Kind::Function(1, Ty::Decimal), vec![-25, 0, 10, 150, 200]),
        ];
        for (declared, sort, kind, results) in symbols {
            let name = declared.trim_start_matches("partial ");
            let (mut graph, has_gaps) = (Set::new(), !matches!(name, "hue" | "price"));
            for mut row in tuples(if results.is_empty() { 2 } else { 1 }) {
                row.extend((!results.is_empty()).then(|| self.pick(&results)));
                graph.extend((!has_gaps || self.rng.bool()).then_some(row));
            }
            self.text += &format!("{declared} :: {sort}\n{name} = {}\n", spell_value(&graph, kind));
            for x in (1..=3).filter(|_| name == "w") {
                graph.extend(graph.iter().all(|row| row[0] != x).then(|| vec![x, 1]));
            }
            data.insert(name.into(), Value::Many(graph.into()));
            self.scope.push((name.to_owned(), kind));
        }
        data
    }

    /// Adds a computed `const` and a true assertion, and gives a false one.
    fn questions_about_data(&mut self, data: &mut Env, size: usize) -> String {
        self.second_order = 1;
        let ty = self.pick(&[Ty::Number, Ty::Number, Ty::Colour, Ty::Decimal]);
        let term = self.term(ty, size);
        if let Some(value) = term.at(data) {
            self.text += &format!("const total = {term}\n");
            if ty == Ty::Number && value.abs() < 100 {
                self.text += &format!("type Upto = {{-1..{term}}}\nassert |Upto| = {}.\n", (value + 2).max(0));
            }
            data.insert("total".into(), Value::One(value));
            self.scope.push(("total".to_owned(), Kind::Element(ty)));
        }
        let claim = self.formula(size);
        let [holds, fails] = if claim.at(data) { ["", "~"] } else { ["~", ""] };
        self.text += &format!("assert {holds}{claim}.\n");
        format!("assert {fails}{claim}.\n")
    }

    /// All their values.
    fn unknowns(&mut self, data: &Env, shown: &mut Vec<(String, Kind)>) -> Vec<Env> {
        let some = |results: &[i64]| results.iter().copied().map(Some).collect::<Vec<_>>();
        let second = match self.rng.u8(..5) {
            0 => ("f", ":: T -> T", Kind::Function(1, Ty::Number), functions(&tuples(1), &some(&[1, 2, 3]))),
            1 => (
                "partial f",
                ":: T -> {2..3}",
                Kind::Function(1, Ty::Number),
                functions(&tuples(1), &[None, Some(2), Some(3)]),
            ),
            2 => (
                "partial k",
                ":: C",
                Kind::Function(0, Ty::Colour),
                functions(&tuples(0), &[None, Some(101), Some(102), Some(103)]),
            ),
            3 => (
                "n",
                ":: {-3..12}",
                Kind::Function(0, Ty::Number),
                functions(&tuples(0), &some(&Vec::from_iter(-3..=12))),
            ),
            _ => (
                "d",
                ":: {0.5; -1; 1.25}",
                Kind::Function(0, Ty::Decimal),
                functions(&tuples(0), &some(&[50, -100, 125])),
            ),
        };
        let mut worlds = vec![data.clone()];
        for (declared, sort, kind, values) in [("P", ":: (T)", Kind::Relation(1), subsets(&tuples(1))), second] {
            let name = [declared.trim_start_matches("partial ").to_owned()];
            self.text += &format!("{declared} {sort}\n");
            worlds = worlds
                .iter()
                .flat_map(|env| values.iter().map(|own| with(env, &name, [Value::Many(own.clone().into())])))
                .collect();
            shown.push((name[0].clone(), kind));
        }
        self.scope.extend(shown.iter().cloned());
        worlds
    }

    fn definitions(&mut self, size: usize) {
        for _ in 0..self.rng.usize(..3) {
            let (is_recursive, depth) = (self.rng.bool(), size.min(2));
            self.second_order = usize::from(!is_recursive && self.rng.u8(..3) == 0);
            if self.rng.bool() {
                self.define_term(is_recursive, depth);
            } else {
                self.define_relation(is_recursive, depth);
            }
        }
    }

    fn outcomes(
        &mut self,
        mut worlds: Vec<Env>,
        mut shown: Vec<(String, Kind)>,
        size: usize,
        aim: Aim,
    ) -> Vec<Outcome> {
        if self.rng.u8(..3) == 0 {
            let ty = self.pick(&[Ty::Number, Ty::Colour, Ty::Decimal]);
            self.second_order = usize::from(self.rng.u8(..4) == 0);
            let term = self.within(&[("x".to_owned(), Kind::Element(Ty::Number))], |own| own.term(ty, size.min(2)));
            self.text += &format!("define value(x :: T) := {term}.\nshow P, value.\n");
            for env in &mut worlds {
                let row = |x: i64| Some(vec![x, term.at(&with(env, &["x".to_owned()], [Value::One(x)]))?]);
                env.insert("value".into(), Value::Many(Rc::new((1..=3).filter_map(row).collect())));
            }
            shown[1] = ("value".to_owned(), Kind::Function(1, ty));
        }
        self.second_order = 1;
        let terms = match aim {
            Aim::Extremes => {
                [size - 1, 0][..self.rng.usize(1..=2)].iter().map(|&depth| self.over_extremes(depth)).collect()
            }
            Aim::Any if self.rng.u8(..3) > 0 => vec![],
            Aim::Any if self.rng.bool() => vec![self.extreme(Ty::Number, size)],
            Aim::Any => vec![self.term(Ty::Number, size)],
        };
        let mut objective = Vec::new();
        for term in terms {
            let sign = self.pick(&[1, -1]);
            self.text += &format!("{} {term}.\n", if sign == 1 { "minimize" } else { "maximize" });
            objective.push((term, sign));
        }
        let outcome = |env: &Env| {
            let line = |(name, kind): &(String, Kind)| {
                let Value::Many(graph) = &env[name.as_str()] else { unreachable!() };
                format!("{name} = {}\n", spell_value(graph, *kind))
            };
            Outcome {
                shown: shown.iter().map(line).collect(),
                objective: objective.iter().map(|(term, _)| term.at(env)).collect(),
                cost: objective
                    .iter()
                    .map(|(term, sign)| term.at(env).map_or(i64::MAX, |value| sign * value))
                    .collect(),
            }
        };
        worlds.iter().map(outcome).collect()
    }

    fn within<T>(&mut self, names: &[(String, Kind)], write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        self.scope.extend_from_slice(names);
        let written = write(self);
        self.scope.truncate(outer);
        written
    }

    /// Writes the head of a definition, and gives the names of its parameters.
    fn head(&mut self, name: &str, is_recursive: bool) -> Vec<(String, Kind)> {
        let [k, x, set] = ["k", "x", "S"].map(|stem| self.fresh(stem));
        let counter = if is_recursive { format!("{k} :: Int, ") } else { String::new() };
        self.text += &format!("define {name}({counter}{x} :: T, {set} :: (T)) := ");
        vec![(k, Kind::Element(Ty::Number)), (x, Kind::Element(Ty::Number)), (set, Kind::Relation(1))]
    }

    /// The arguments of a call, which have no value if the element is undefined or outside `T`.
    fn arguments(&mut self, is_recursive: bool, depth: usize) -> Made<Option<(i64, i64, Set)>> {
        let (x, set) = (self.term(Ty::Number, depth), self.set(1, depth));
        let k = match self.named(|kind| kind == Kind::Relation(1)).filter(|_| self.rng.u8(..4) == 0) {
            Some(_) => self.size(0),
            None => self.literal(Ty::Number),
        };
        let text = if is_recursive { format!("{k} - 1, {x}, {set}") } else { format!("{x}, {set}") };
        made(text, move |env| {
            let in_type = |row: &Vec<i64>| (1..=3).contains(&row[0]);
            Some((
                k.at(env)? - 1,
                x.at(env).filter(|x| (1..=3).contains(x))?,
                set.at(env).into_iter().filter(in_type).collect(),
            ))
        })
    }
}

fn called(env: &Env, parameters: &[(String, Kind)], k: i64, x: i64, set: Set) -> Env {
    let names: Vec<String> = parameters.iter().map(|(name, _)| name.clone()).collect();
    with(env, &names, [Value::One(k), Value::One(x), Value::Many(set.into())])
}

//! A specification over one type, put together statement by statement, with its models by brute force.

use fastrand::Rng;

use super::questions::Outcome;
use super::reading::{Kind, Structure, UNDEFINED, Value, parse};

pub struct World {
    pub text: String,
    pub structure: Structure,
    pub unknowns: Vec<(&'static str, Kind)>,
    /// The values of the unknowns under which all sentences so far hold.
    pub survivors: Vec<Vec<Value>>,
    /// With the factor that makes less better.
    objective: Option<(String, i64)>,
}

pub fn pick<T: Copy>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())]
}

fn sort(kind: Kind) -> String {
    match kind {
        Kind::Relation(arity) => format!("({})", vec!["T"; arity as usize].join(", ")),
        Kind::Function => "(T) -> T".to_owned(),
        Kind::Element | Kind::Integer => "T".to_owned(),
    }
}

impl World {
    pub fn new(size: u64) -> World {
        let (text, structure) = (format!("type T = {{1..{size}}}\n"), Structure::new(size));
        World { text, structure, unknowns: Vec::new(), survivors: vec![Vec::new()], objective: None }
    }

    /// A known symbol with a random value.
    pub fn give(&mut self, name: &str, kind: Kind, rng: &mut Rng) {
        let value = kind.value(rng.u64(..self.structure.count(kind)));
        self.set(name, kind, value);
    }

    pub fn set(&mut self, name: &str, kind: Kind, value: Value) {
        self.text += &format!("{name} :: {}\n{name} = {}\n", sort(kind), self.structure.literal(value));
        self.structure.set(name, value);
    }

    /// A partial function that is `function` where `set` holds, both of which are known.
    pub fn restrict(&mut self, name: &str, function: &str, set: &str) {
        self.define_aside(&format!("define {name}(a :: T) := max{{b :: T where b = a & {set}(a) : {function}(a)}}"));
        let row = |at: u64| match self.structure.value(&parse(&format!("{name}({at})"))) {
            Value::Number(result) if result != UNDEFINED => Some(format!("{at} -> {result}")),
            _ => None,
        };
        let rows: Vec<String> = (1..=self.structure.size).filter_map(row).collect();
        self.text += &format!("partial {name} :: T -> T\n{name} = {{{}}}\n", rows.join("; "));
    }

    pub fn declare(&mut self, name: &'static str, kind: Kind) {
        self.text += &format!("{name} :: {}\n", sort(kind));
        self.unknowns.push((name, kind));
        let extended = |own: &Vec<Value>| {
            self.structure.values(kind).map(|value| [&own[..], &[value]].concat()).collect::<Vec<_>>()
        };
        self.survivors = self.survivors.iter().flat_map(extended).collect();
    }

    pub fn define(&mut self, definition: &str) {
        self.text += &format!("{definition}.\n");
        self.define_aside(definition);
    }

    /// Only for the oracle.
    pub fn define_aside(&mut self, definition: &str) {
        match definition.split_once(' ').unwrap() {
            ("inductive", rest) => self.structure.define_inductive(rest),
            (_, rest) => self.structure.define(rest),
        }
    }

    /// The value of a term or sentence under each survivor.
    pub fn values(&mut self, text: &str) -> Vec<i64> {
        let expr = parse(text);
        let value = |values: &Vec<Value>| {
            self.unknowns.iter().zip(values).for_each(|((name, _), &value)| self.structure.set(name, value));
            let Value::Number(number) = self.structure.value(&expr) else { panic!("{text} is no number") };
            number
        };
        self.survivors.iter().map(value).collect()
    }

    /// For what is evaluated next: gives `name` the value that soq has printed.
    pub fn assume(&mut self, name: &str, kind: Kind, printed: &str) {
        let value = self.structure.values(kind).find(|&value| self.structure.literal(value) == printed);
        self.structure.set(name, value.unwrap_or_else(|| panic!("{printed} is no {kind:?}")));
    }

    pub fn holds(&self, sentence: &str) -> bool {
        self.structure.value(&parse(sentence)) == Value::Number(1)
    }

    pub fn state(&mut self, sentence: &str) {
        self.text += &format!("{sentence}.\n");
        let mut holds = self.values(sentence).into_iter();
        self.survivors.retain(|_| holds.next() == Some(1));
    }

    pub fn optimise(&mut self, direction: &str, term: &str) {
        self.text += &format!("{direction} {term}.\n");
        self.objective = Some((term.to_owned(), if direction == "minimize" { 1 } else { -1 }));
    }

    pub fn models(&mut self) -> Vec<Outcome> {
        let scores = self.objective.clone().map(|(term, factor)| (self.values(&term), factor));
        let outcome = |(at, values): (usize, &Vec<Value>)| {
            let line =
                |(&(name, _), &value): (&(&str, Kind), &Value)| format!("{name} = {}\n", self.structure.literal(value));
            Outcome {
                shown: self.unknowns.iter().zip(values).map(line).collect(),
                objective: scores
                    .iter()
                    .map(|(scores, _)| Some(scores[at]).filter(|&score| score != UNDEFINED))
                    .collect(),
                cost: scores
                    .iter()
                    .map(|(scores, factor)| if scores[at] == UNDEFINED { i64::MAX } else { scores[at] * factor })
                    .collect(),
            }
        };
        self.survivors.iter().enumerate().map(outcome).collect()
    }
}

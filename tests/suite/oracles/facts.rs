//! Random fact files, made together with the facts that they stand for.

use std::collections::BTreeSet;

use fastrand::Rng;

pub struct RandomFacts {
    pub files: [String; 2],
    pub overrides: Vec<(String, String)>,
    /// As gringo prints them, but for quotes.
    pub facts: BTreeSet<String>,
}

/// A text with its values. It needs brackets as the operand of an operator of a higher `strength`.
struct Numbers {
    text: String,
    strength: u8,
    values: Vec<i64>,
}

const ATOMIC: u8 = 9;

const NOISE: [&str; 12] = [
    "#show p/1.",
    "#show.",
    "#show x(1..3) : not p(\"a. p(z).\").",
    "#defined q/2.",
    "#project p/1.",
    "#heuristic p(1). [1@2, sign]",
    ":~ p(X). [1@2,X]",
    "#minimize { 1,X : p(X) }.",
    "#true.",
    "%* %* p(z). *% p(y). % *% p(x).\n *%",
    "% p(z).\n",
    "#program other(k). p(z). { p(1..k) } 1 :- not q(k,k). #external p(y). [true] #false. #program base.",
];

struct Maker<'r> {
    rng: &'r mut Rng,
    constants: Vec<(&'static str, i64)>,
}

fn pairs<T: Clone>(left: &[T], right: &[T]) -> Vec<(T, T)> {
    left.iter().flat_map(|one| right.iter().map(move |other| (one.clone(), other.clone()))).collect()
}

impl Numbers {
    fn within(&self, strength: u8) -> String {
        if self.strength < strength { format!("({})", self.text) } else { self.text.clone() }
    }
}

impl Maker<'_> {
    fn leaf(&mut self) -> Numbers {
        let digit = self.rng.i64(0..5);
        let (text, value) = match self.rng.choice(&self.constants).filter(|_| digit < 2) {
            Some(&(name, value)) => (name.to_owned(), value),
            None => (digit.to_string(), digit),
        };
        Numbers { text, strength: ATOMIC, values: vec![value] }
    }

    fn numbers(&mut self, depth: usize) -> Numbers {
        if depth == 0 || self.rng.u8(..4) == 0 {
            return self.leaf();
        }
        let (left, right) = (self.numbers(depth - 1), self.numbers(depth - 1));
        let unary = |text: String, apply: fn(i64) -> i64| Numbers {
            text,
            strength: 7,
            values: left.values.iter().map(|&value| apply(value)).collect(),
        };
        let binary = |sign: &str, strength: u8, apply: fn(i64, i64) -> Vec<i64>| {
            let [to_left, to_right] = if sign == "**" { [1, 0] } else { [0, 1] };
            Numbers {
                text: format!("{}{sign} {}", left.within(strength + to_left), right.within(strength + to_right)),
                strength,
                values: pairs(&left.values, &right.values).into_iter().flat_map(|(a, b)| apply(a, b)).collect(),
            }
        };
        let made = match self.rng.u8(..15) {
            0 => unary(format!("-{}", left.within(7)), |value| -value),
            1 => unary(format!("~{}", left.within(7)), |value| -value - 1),
            2 => unary(format!("|{}|", left.text), i64::abs),
            3 => binary("+", 4, |a, b| vec![a + b]),
            4 => binary("-", 4, |a, b| vec![a - b]),
            5 => binary("*", 5, |a, b| vec![a * b]),
            // gringo folds `0*x` to 0 before it sees that x is undefined, so no divisor here is 0.
            6 if !right.values.contains(&0) => binary("/", 5, |a, b| vec![a / b]),
            7 if !right.values.contains(&0) => binary("\\", 5, |a, b| vec![a % b]),
            8 if right.values.iter().all(|b| (0..4).contains(b)) => binary("**", 6, |a, b| vec![a.pow(b as u32)]),
            9 => binary("&", 3, |a, b| vec![a & b]),
            10 => binary("?", 2, |a, b| vec![a | b]),
            11 => binary("^", 1, |a, b| vec![a ^ b]),
            12 => binary("..", 0, |a, b| (a..=b).collect()),
            _ => Numbers {
                text: format!("({};{})", left.text, right.text),
                strength: ATOMIC,
                values: [left.values.clone(), right.values.clone()].concat(),
            },
        };
        if made.values.len() > 8 || made.values.iter().any(|value| value.abs() > 200) { left } else { made }
    }

    fn term(&mut self, depth: usize) -> (String, Vec<String>) {
        let wrapped = |(text, rows): (String, Vec<String>), opening: &str, closing: &str| {
            (format!("{opening}{text}{closing}"), rows.iter().map(|row| format!("{opening}{row}{closing}")).collect())
        };
        match self.rng.u8(..if depth == 0 { 4 } else { 8 }) {
            0 | 1 => {
                let Numbers { text, values, .. } = self.numbers(3);
                (text, values.iter().map(i64::to_string).collect())
            }
            2 | 3 => {
                let text = self.rng.choice(["a", "b'", "_c", "-a", "\"s; t.\"", "\"%*\"", "#sup"]).unwrap();
                (text.to_owned(), vec![text.replace('"', "")])
            }
            4 => wrapped(self.pool(1, depth - 1), "-f(", ")"),
            5 => wrapped(self.pool(2, depth - 1), "g(", ")"),
            6 => wrapped(self.pool(2, depth - 1), "(", ")"),
            _ => wrapped(self.term(depth - 1), "(", ",)"),
        }
    }

    /// One or two lists of `arity` arguments.
    fn pool(&mut self, arity: usize, depth: usize) -> (String, Vec<String>) {
        let (mut texts, mut rows) = (Vec::new(), Vec::new());
        for _ in 0..self.rng.usize(1..3) {
            let (mut text, mut own) = self.term(depth);
            if arity == 2 {
                let (second, values) = self.term(0);
                text = format!("{text}, {second}");
                own = pairs(&own, &values).iter().map(|(a, b)| format!("{a},{b}")).collect();
            }
            texts.push(text);
            rows.extend(own);
        }
        (texts.join("; "), rows)
    }
}

impl RandomFacts {
    pub fn random(rng: &mut Rng, size: usize) -> RandomFacts {
        let (mut statements, mut overrides, mut facts) = (Vec::new(), Vec::new(), BTreeSet::new());
        let mut maker = Maker { rng, constants: Vec::new() };
        for name in ["m", "n"] {
            let (term, other) = (maker.leaf(), maker.rng.i64(-2..6));
            statements.push(format!("#const {name} = {} + 1.", term.text));
            let is_overridden = maker.rng.u8(..3) == 0;
            overrides.extend(is_overridden.then(|| (name.to_owned(), other.to_string())));
            maker.constants.push((name, if is_overridden { other } else { term.values[0] + 1 }));
        }
        for _ in 0..=size.min(5) {
            let (name, arity) = maker.rng.choice([("p", 1), ("q", 2)]).unwrap();
            let (text, rows) = maker.pool(arity, 2);
            statements.extend([format!("{name}({text})."), maker.rng.choice(NOISE).unwrap().to_owned()]);
            facts.extend(rows.iter().map(|row| format!("{name}({row}).")));
        }
        rng.shuffle(&mut statements);
        let mut files = [String::new(), String::new()];
        for statement in statements {
            files[usize::from(rng.u8(..4) == 0)] += &(statement + rng.choice([" ", "\n"]).unwrap());
        }
        RandomFacts { files, overrides, facts }
    }
}

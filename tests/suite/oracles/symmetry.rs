//! Random specifications whose data has interchangeable elements, and near misses in which something tells two apart.
//!
//! Sentences are added until few models are left, so that cutting off one class of them too many shows.

use fastrand::Rng;

use super::reading::{Kind, Value};
use super::worlds::{World, pick};

#[derive(Clone, Copy, PartialEq)]
pub enum Flaw {
    None,
    /// One tuple of the data is changed.
    Data,
    /// Now and then a sentence names an element, or orders or computes with some.
    Text,
}

#[derive(Clone, Default)]
struct Scope {
    elements: Vec<String>,
    sets: Vec<String>,
    graphs: Vec<String>,
    functions: Vec<String>,
}

struct Maker<'m> {
    rng: &'m mut Rng,
    size: u64,
    flaw: Flaw,
    names: usize,
}

impl Scope {
    fn with(&self, name: &str, kind: Kind) -> Scope {
        let mut scope = self.clone();
        let list = match kind {
            Kind::Element | Kind::Integer => &mut scope.elements,
            Kind::Relation(1) => &mut scope.sets,
            Kind::Relation(_) => &mut scope.graphs,
            Kind::Function => &mut scope.functions,
        };
        list.push(name.to_owned());
        scope
    }
}

impl Maker<'_> {
    fn one_of(&mut self, names: &[String]) -> String {
        names[self.rng.usize(..names.len())].clone()
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn slips(&mut self) -> bool {
        self.flaw == Flaw::Text && self.rng.u8(..12) == 0
    }

    fn term(&mut self, scope: &Scope) -> String {
        let element = if self.slips() { self.rng.u64(1..=self.size).to_string() } else { self.one_of(&scope.elements) };
        let is_applied = !scope.functions.is_empty() && self.rng.u8(..3) == 0;
        if is_applied { format!("{}({element})", self.one_of(&scope.functions)) } else { element }
    }

    fn literal(&mut self, scope: &Scope) -> String {
        let [a, b] = [(); 2].map(|()| self.term(scope));
        let text = match self.rng.u8(..10) {
            _ if self.slips() => self.one_of(&[
                format!("{a} < {b}"),
                format!("{a} = {b} + 1"),
                format!("min({a}, {b}) = {a}"),
                format!("max{{z :: T where e({a}, z) : z}} = {b}"),
                format!("some({a}) = {b}"),
                format!("(if p({a}) then {b} else 1) = {a}"),
                format!("other({a}, {b}) < {b}"),
            ]),
            8 => format!("(if {} then {a} else {b}) = {}", self.literal(scope), self.term(scope)),
            9 if self.rng.bool() => format!("other({a}, {b}) = {}", self.term(scope)),
            9 => format!("defined(some({a}))"),
            0 | 1 if !scope.sets.is_empty() => format!("{}({a})", self.one_of(&scope.sets)),
            2 | 3 if !scope.graphs.is_empty() => format!("{}({a}, {b})", self.one_of(&scope.graphs)),
            4 if !scope.sets.is_empty() => format!("touches({}, {a})", self.one_of(&scope.sets)),
            5 | 6 if !scope.functions.is_empty() => {
                let [a, b, f] = [&scope.elements, &scope.elements, &scope.functions].map(|names| self.one_of(names));
                format!("{f}({a}) = {f}({b})")
            }
            _ => format!("{a} = {b}"),
        };
        format!("{}({text})", if self.rng.bool() { "~" } else { "" })
    }

    fn count(&mut self, scope: &Scope) -> String {
        let name = self.name();
        let condition = self.formula(&scope.with(&name, Kind::Element), 1);
        match self.rng.u8(..4) {
            _ if self.slips() => format!("sum{{{name} :: T where {condition} : {name}}}"),
            0 => format!(
                "{}{{{name} :: T where {condition} : weight({name})}}",
                pick(self.rng, &["sum", "sum", "min", "max"])
            ),
            _ => format!("count{{{name} :: T : {condition}}}"),
        }
    }

    /// A quantifier or count over ordered pairs or triples. Its body is the same in any order of them, but for a near miss
    /// and for the order of a graph's arguments.
    fn ordered(&mut self, scope: &Scope) -> String {
        let names: Vec<String> = (0..self.rng.usize(2..=3)).map(|_| self.name()).collect();
        let literal = match self.rng.bool() && !scope.graphs.is_empty() {
            true => format!("{}{}(@1, @2)", pick(self.rng, &["", "~"]), self.one_of(&scope.graphs)),
            false => self.literal(&scope.with("@1", Kind::Element).with("@2", Kind::Element)),
        };
        let (is_one_way, mut parts) = (literal.contains("R(@1, @2)") || self.slips(), Vec::new());
        for (one, x) in names.iter().enumerate() {
            let others = names.iter().enumerate().filter(|&(other, _)| one < other || (one > other && !is_one_way));
            parts.extend(others.map(|(_, y)| literal.replace("@1", x).replace("@2", y)));
        }
        if self.slips() && parts.len() > 1 {
            parts.pop();
        }
        let relation = if self.slips() { "<=" } else { "<" };
        let guards: Vec<String> = names.windows(2).map(|pair| format!("{} {relation} {}", pair[0], pair[1])).collect();
        let binding = format!(
            "{} :: T where {} : {}",
            names.join(", "),
            guards.join(" & "),
            parts.join(pick(self.rng, &[" & ", " | "]))
        );
        match self.rng.u8(..3) {
            0 => format!("(count{{{binding}}} = {})", self.rng.u8(1..3)),
            _ => format!("({} {binding})", pick(self.rng, &["forall", "exists"])),
        }
    }

    fn formula(&mut self, scope: &Scope, depth: u8) -> String {
        let choice = self.rng.u8(..11);
        match choice {
            10 if depth > 1 && !scope.functions.is_empty() => {
                let name = self.name();
                let guard = self.literal(&scope.with(&name, Kind::Element));
                format!("distinct{{{name} :: T where {guard} : {}({name})}}", self.one_of(&scope.functions))
            }
            _ if depth == 0 && !scope.elements.is_empty() => self.literal(scope),
            0..=4 if depth > 0 && !scope.elements.is_empty() => {
                let [left, right] = [(); 2].map(|()| self.formula(scope, depth - 1));
                format!("({left} {} {right})", pick(self.rng, &["&", "|", "|", "<=>"]))
            }
            5 if depth > 1 => self.ordered(scope),
            6 if depth > 1 => {
                format!("({} {} {})", self.count(scope), pick(self.rng, &["=", "<=", ">="]), self.rng.u64(1..self.size))
            }
            _ => {
                let (name, quantifier) = (self.name(), pick(self.rng, &["forall", "forall", "exists"]));
                let depth = depth.saturating_sub(u8::from(scope.elements.len() > 1));
                format!("({quantifier} {name} :: T : {})", self.formula(&scope.with(&name, Kind::Element), depth))
            }
        }
    }

    /// The body of a second-order quantifier has several conditions, so that few values meet it.
    fn second_order(&mut self, scope: &Scope) -> String {
        let kinds = [(Kind::Relation(1), "(T)"), (Kind::Function, "(T) -> T"), (Kind::Element, "() -> T")];
        let (name, (kind, sort)) = (self.name(), pick(self.rng, &kinds[..if self.size > 4 { 1 } else { 3 }]));
        let inner = scope.with(&name, kind).with(&name, kind).with(&name, kind);
        let conditions: Vec<String> = (0..self.rng.u8(1..=3)).map(|_| self.formula(&inner, 2)).collect();
        format!("{}exists {name} :: {sort} : {}", pick(self.rng, &["~", "~", ""]), conditions.join(" & "))
    }
}

/// Data that treats the elements of each of some random classes alike.
fn plant(world: &mut World, size: u64, flaw: Flaw, rng: &mut Rng) {
    let count = rng.u64(1..=2);
    let classes: Vec<u64> = (0..size).map(|_| rng.u64(..count)).collect();
    let (pattern, class) = (rng.u64(..), |element: u64| classes[element as usize]);
    let is_edge = |a: u64, b: u64| pattern >> (class(a) + 2 * class(b) + 4 * u64::from(a == b)) & 1;
    let mut edges = (0..size * size).map(|pair| is_edge(pair / size, pair % size) << pair).sum();
    let mut members = (0..size).map(|a| (pattern >> (8 + class(a)) & 1) << a).sum();
    let mut weights: Vec<u64> = (0..size).map(|a| pattern >> (10 + class(a)) & 1).collect();
    match rng.u8(..3) {
        _ if flaw != Flaw::Data => {}
        0 => edges ^= 1 << rng.u64(..size * size),
        1 => members ^= 1 << rng.u64(..size),
        _ => weights[rng.usize(..size as usize)] ^= 1,
    }
    world.set("e", Kind::Relation(2), Value::Relation(2, edges));
    world.set("p", Kind::Relation(1), Value::Relation(1, members));
    world.set(
        "weight",
        Kind::Function,
        Value::Function(weights.iter().rev().fold(0, |code, digit| code * size + digit)),
    );
}

pub fn planted_symmetry(rng: &mut Rng, size: usize, flaw: Flaw) -> World {
    use Kind::{Element, Function, Relation};
    let choices: [(u64, &[(&str, Kind)]); 8] = [
        (4, &[("f", Function)]),
        (3, &[("f", Function), ("c", Element)]),
        (3, &[("f", Function), ("U", Relation(1))]),
        (3, &[("R", Relation(2))]),
        (4, &[("U", Relation(1)), ("c", Element)]),
        (5, &[("U", Relation(1))]),
        (3, &[("f", Function), ("g", Function)]),
        (4, &[]),
    ];
    let (elements, unknowns) = pick(rng, &choices);
    let mut world = World::new(elements);
    plant(&mut world, elements, flaw, rng);
    world.define("define touches(S :: (T), x :: T) := exists y :: T : e(x, y) & S(y)");
    world.define("define other(x, y :: T) := if e(x, y) then y else x");
    world.restrict("some", "weight", "p");
    let data = Scope::default().with("e", Relation(2)).with("p", Relation(1));
    let mut scope = data.clone();
    for &(name, kind) in unknowns {
        world.declare(name, kind);
        scope = scope.with(name, kind).with(name, kind);
    }
    if unknowns.contains(&("R", Relation(2))) && rng.bool() {
        let claims = ["R(x, y) <=> R(y, x)", "R(x, y) => R(y, x)", "R(x, y) | R(y, x)", "R(x, y) & p(x) => R(y, x)"];
        world.state(&format!("forall x, y :: T : {}", pick(rng, &claims)));
    }
    let mut maker = Maker { rng, size: elements, flaw, names: 0 };
    let enough = maker.rng.usize(1..=24);
    for _ in 0..5 * size {
        let sentence = match maker.rng.u8(..8) {
            0 if world.survivors.len() < 30 => maker.second_order(&scope),
            choice if choice == 1 || unknowns.is_empty() => maker.second_order(&data),
            2 if unknowns.contains(&("f", Function)) => {
                "forall x, y :: T where e(x, y) & x != y : f(x) != f(y)".to_owned()
            }
            3 => maker.ordered(&scope),
            _ => maker.formula(&scope, 3),
        };
        let holding = world.values(&sentence).iter().sum::<i64>() as usize;
        let is_second_order = sentence.trim_start_matches('~').starts_with("exists");
        if (holding > 0 || maker.rng.u8(..30) == 0) && (holding < world.survivors.len() || is_second_order) {
            world.state(&sentence);
        }
        if world.survivors.len() <= enough && !unknowns.is_empty() {
            break;
        }
    }
    if maker.rng.bool() && !unknowns.is_empty() {
        world.optimise(pick(maker.rng, &["minimize", "maximize"]), &maker.count(&scope));
    }
    world
}

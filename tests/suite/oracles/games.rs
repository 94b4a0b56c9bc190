//! Random recursive games, and the ways in which a specification can ask about one.

use fastrand::Rng;

use super::questions::Outcome;
use super::reading::Kind;
use super::worlds::{World, pick};

pub struct RandomGame {
    pub world: World,
    pub models: Vec<Outcome>,
    /// If the sentence begins with a move: its symbols, and a sentence which says that these values of them win.
    pub opening: Option<Opening>,
}

pub struct Opening {
    /// Each is named with a `w_` before it in the sentence.
    pub symbols: Vec<(&'static str, Kind)>,
    pub sentence: String,
    /// The value that the specification has if the player who opens wins.
    pub goal: bool,
}

/// Which parameters a position has, beside a counter and two sets.
#[derive(Clone, Copy)]
struct Layout {
    counter_rises: bool,
    has_token: bool,
    has_function: bool,
    has_graph: bool,
    /// Each has as many bits as a machine word.
    cubes: usize,
}

/// What a condition may read.
#[derive(Clone)]
struct Scope {
    elements: Vec<String>,
    sets: Vec<&'static str>,
}

struct Maker<'m> {
    rng: &'m mut Rng,
    layout: Layout,
    size: u64,
    horizon: u64,
    variables: usize,
}

/// A quantifier's symbols, with what it says of them.
struct Move {
    symbols: Vec<(&'static str, Kind)>,
    binders: &'static str,
    guard: String,
}

const HELPERS: [&str; 5] = [
    "define top(S :: (T)) := max{a :: T where S(a) : w(a)}",
    "define gain(n :: Int, S :: (T)) := if n = 0 then count{a :: T : S(a)} else max{a :: T where S(a) : a - gain(n - 1, S - {(a)})}",
    "define covers(S :: (T)) := exists a :: T : p(a) & forall b :: T : e(a, b) => S(b)",
    "define walk(n :: Int, S :: (T), a :: T) := S(a) & (n = 0 | n > 0 & exists b :: T : e(a, b) & walk(n - 1, S, b))",
    "inductive linked(S :: (T), a :: T) := S(a) & (p(a) | exists b :: T : e(b, a) & linked(S, b))",
];

impl Maker<'_> {
    fn element(&mut self, scope: &Scope) -> String {
        let element = match self.rng.usize(..scope.elements.len() + 1) {
            0 => self.rng.u64(1..=self.size).to_string(),
            at => scope.elements[at - 1].clone(),
        };
        if self.layout.has_function && self.rng.u8(..6) == 0 { format!("f({element})") } else { element }
    }

    fn variable(&mut self, scope: &Scope) -> (String, Scope) {
        self.variables += 1;
        let (name, mut inner) = (format!("v{}", self.variables), scope.clone());
        inner.elements.extend([name.clone(), name.clone()]);
        (name, inner)
    }

    fn count(&mut self, scope: &Scope) -> String {
        let ((name, inner), set) = (self.variable(scope), pick(self.rng, &scope.sets));
        let (extreme, a) = (pick(self.rng, &["min", "max"]), self.element(scope));
        match self.rng.u8(..18) {
            1 => format!("{extreme}{{{name} :: T where {set}({name}) : {}}}", self.element(&inner)),
            2 => format!("{extreme}({a}, {})", self.count(scope)),
            3 => format!("(if {} then {a} else {})", self.condition(scope, 0), self.count(scope)),
            4 => format!("some({a})"),
            5 => format!("top({set})"),
            6 => format!("gain({}, {set})", self.rng.u8(..3)),
            7..=9 => format!("sum{{{name} :: T where {set}({name}) : {name}}}"),
            10..=12 => format!("count{{{name} :: T : {}}}", self.condition(&inner, 0)),
            _ => format!("count{{{name} :: T : {set}({name})}}"),
        }
    }

    fn condition(&mut self, scope: &Scope, depth: u8) -> String {
        let (set, [a, b]) = (pick(self.rng, &scope.sets), [(); 2].map(|()| self.element(scope)));
        let relation = pick(self.rng, &["=", "!=", "<", "<=", ">"]);
        let text = match self.rng.u8(..if depth == 0 { 12 } else { 32 }) {
            31 => format!("defined({})", self.count(scope)),
            30 => format!("distinct{{c :: T where {set}(c) : w(c)}}"),
            29 => {
                let [condition, then, otherwise] = [(); 3].map(|()| self.condition(scope, depth - 1));
                format!("if {condition} then {then} else {otherwise}")
            }
            26.. => format!("{} {relation} {}", self.count(scope), self.rng.u8(2..=3)),
            0..=2 if self.layout.cubes > 0 => format!("Z0({a}, {b}, {a})"),
            0..=5 => format!("{set}({a})"),
            6 => format!("{set}({a} + 1)"),
            7 => format!("{}({a}, {b})", if self.layout.has_graph { "G" } else { "e" }),
            8 => format!("{a} {relation} {b}"),
            9 => format!("k {relation} {}", self.rng.u64(..=self.horizon)),
            10 | 11 if self.layout.cubes > 0 => {
                format!("Z{}({a}, {b}, {})", self.rng.usize(..self.layout.cubes), self.element(scope))
            }
            10 | 11 => format!("e({a}, {b})"),
            12 | 13 => format!("covers({set})"),
            14 => format!("walk({}, {set}, {a})", self.rng.u8(..3)),
            15 | 16 => format!("linked({set}, {a})"),
            17 => format!("{} {relation} {}", self.count(scope), self.count(scope)),
            18 => format!("{} + 1 {relation} {a}", self.count(scope)),
            19 => format!("{set}({})", self.count(scope)),
            20 | 21 => {
                let (name, inner) = self.variable(scope);
                format!("{} {name} :: T : {}", pick(self.rng, &["exists", "forall"]), self.condition(&inner, depth - 1))
            }
            _ => {
                let [left, right] = [(); 2].map(|()| self.condition(scope, depth - 1));
                format!("{left} {} {right}", pick(self.rng, &["&", "|", "&", "|", "<=>"]))
            }
        };
        format!("{}({text})", if self.rng.u8(..3) == 0 { "~" } else { "" })
    }

    fn set(&mut self, scope: &Scope, own: &str) -> String {
        let ((name, inner), last) = (self.variable(scope), scope.elements.last().cloned().unwrap_or("1".to_owned()));
        match self.rng.u8(..10) {
            0..=2 => own.to_owned(),
            3 => pick(self.rng, &scope.sets).to_owned(),
            4 => format!("{own} {} {{({last})}}", pick(self.rng, &["+", "+", "-"])),
            5 | 6 => format!("{{{name} :: T : {own}({name}) | {name} = {last}}}"),
            7 => format!("{{{name} :: T : {own}({name}) & {name} != {last} & ~e({last}, {name})}}"),
            8 => format!("{{{name} :: T : ~{own}({name} + 1)}}"),
            _ => format!("{{{name} :: T : {}}}", self.condition(&inner, 1)),
        }
    }

    fn call(&mut self, scope: &Scope, chosen: &Move, definitions: usize) -> String {
        let Layout { counter_rises, has_token, has_function, has_graph, cubes } = self.layout;
        let has = |name: &str| chosen.symbols.iter().any(|symbol| symbol.0 == name);
        let mut sets = [if has("N") { "N".to_owned() } else { self.set(scope, "A") }, self.set(scope, "B")];
        sets.rotate_left(self.rng.usize(..2));
        let mut args = vec![format!("k {} {}", if counter_rises { "+" } else { "-" }, pick(self.rng, &[1, 1, 1, 2]))];
        args.push(sets[0].clone());
        for cube in 0..cubes {
            let (other, a) = (self.rng.usize(..cubes), self.element(scope));
            args.push(format!(
                "{{a, b, c :: T : {}}}",
                [format!("Z{cube}(a, b, c) | a = {a}"), format!("Z{other}(b, c, a)")][self.rng.usize(..2)]
            ));
        }
        args.push(sets[1].clone());
        if has_token {
            let step = format!("{} + 1", self.element(scope));
            args.push([self.element(scope), self.element(scope), step, self.count(scope)][self.rng.usize(..4)].clone());
        }
        args.extend(has_function.then(|| if has("h") { "h" } else { "f" }.to_owned()));
        args.extend(has_graph.then(|| "G".to_owned()));
        format!("{}g{}({})", if self.rng.bool() { "~" } else { "" }, self.rng.usize(..definitions), args.join(", "))
    }

    fn chosen(&mut self, scope: &mut Scope) -> Move {
        let mut chosen = match self.rng.u8(..12) {
            0 => Move { symbols: Vec::new(), binders: "m :: T", guard: String::new() },
            1 | 2 => Move {
                symbols: vec![("o", Kind::Element), ("m", Kind::Element)],
                binders: "o, m :: () -> T",
                guard: pick(self.rng, &["e(o, m) & ", "o = m + 1 & ", "m = o + 1 & ", "m < o & "]).to_owned(),
            },
            3 | 4 => Move {
                symbols: vec![("m", Kind::Element), ("N", Kind::Relation(1))],
                binders: "m :: () -> T, N :: (T)",
                guard: format!(
                    "{} & ",
                    pick(
                        self.rng,
                        &[
                            "N = {c :: T : A(c) | c = m & ~B(c)}",
                            "(forall c :: T : N(c) <=> A(c) & c != m)",
                            "N <= {c :: T : A(c) | c = m} & A <= N",
                            "count{c :: T : N(c)} = 1",
                        ]
                    )
                ),
            },
            5 | 6 if self.layout.has_function => Move {
                symbols: vec![("m", Kind::Element), ("h", Kind::Function)],
                binders: "m :: () -> T, h :: (T) -> T",
                guard: "h(m) != f(m) & (forall c :: T : c = m | h(c) = f(c)) & ".to_owned(),
            },
            _ => Move { symbols: vec![("m", Kind::Element)], binders: "m :: () -> T", guard: String::new() },
        };
        scope.elements.extend(["m".to_owned(), "m".to_owned()]);
        let (random, usual) = (self.condition(scope, 1), pick(self.rng, &["~A(m) & ~B(m)", "~B(m)", "A(m)", "m = m"]));
        chosen.guard += if self.rng.u8(..3) == 0 { &random } else { usual };
        chosen
    }

    fn outcome(&mut self, scope: &Scope, chosen: &Move, definitions: usize) -> String {
        let call = self.call(scope, chosen, definitions);
        match self.rng.u8(..9) {
            8 => {
                format!("(if {} then {call} else {})", self.condition(scope, 1), self.call(scope, chosen, definitions))
            }
            0 | 1 | 3 => format!("({} {} {call})", self.condition(scope, 1), pick(self.rng, &["&", "|"])),
            2 => format!("({call} {} {})", pick(self.rng, &["&", "|", "<=>"]), self.call(scope, chosen, definitions)),
            _ => call,
        }
    }

    fn parameters(&self) -> String {
        let Layout { has_token, has_function, has_graph, cubes, .. } = self.layout;
        let optional = [(has_token, ", x :: T"), (has_function, ", f :: (T) -> T"), (has_graph, ", G :: (T, T)")];
        let cubes: String = (0..cubes).map(|cube| format!(", Z{cube} :: (T, T, T)")).collect();
        let rest: String = optional.iter().filter(|own| own.0).map(|own| own.1).collect();
        format!("k :: Int, A :: (T){cubes}, B :: (T){rest}")
    }

    /// With `moves` for the number of moves that are left, and `set` for the first set.
    fn start(&mut self, moves: &str, set: &str) -> String {
        let second = pick(self.rng, &["{a :: T : a != a}", "{a :: T : e(a, a)}"]);
        self.start_with(moves, set, second)
    }

    fn start_with(&self, moves: &str, set: &str, second: &str) -> String {
        let Layout { counter_rises, has_token, has_function, has_graph, cubes } = self.layout;
        let counter = if counter_rises { format!("{} - {moves}", self.horizon) } else { moves.to_owned() };
        let optional = [(has_token, ", 1"), (has_function, ", w"), (has_graph, ", e")];
        let rest: String = optional.iter().filter(|own| own.0).map(|own| own.1).collect();
        format!("({counter}, {set}{}, {second}{rest})", ", {a, b, c :: T : e(a, b) & p(c)}".repeat(cubes))
    }
}

fn world_with_data(elements: u64, rng: &mut Rng) -> World {
    let mut world = World::new(elements);
    world.give("e", Kind::Relation(2), rng);
    world.give("p", Kind::Relation(1), rng);
    world.give("w", Kind::Function, rng);
    world.restrict("some", "w", "p");
    HELPERS.iter().for_each(|helper| world.define(helper));
    world
}

/// How a specification asks about its game.
#[derive(Clone, Copy, PartialEq)]
pub enum Asking {
    AnyWay,
    /// Its objective adds up the wins from hundreds of positions, so that each result is tried on many others.
    Everywhere,
}

pub fn random_game(rng: &mut Rng, size: usize, asking: Asking) -> RandomGame {
    let cubes = pick(rng, &[0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 4]);
    let [counter_rises, has_token, has_function, has_graph] = [4, 3, 5, 4].map(|odds| rng.u8(..odds) == 0);
    let elements = if cubes > 0 { 4 } else { (size as u64 + 2).min(if has_function { 3 } else { 5 }) };
    let horizon = if cubes > 0 { 3 } else { 3 + size as u64 };
    let mut world = world_with_data(elements, rng);
    let layout = Layout { counter_rises, has_token, has_function, has_graph, cubes };
    let mut maker = Maker { rng, layout, size: elements, horizon, variables: 0 };

    let (definitions, mut first_move) = (maker.rng.usize(1..=2), None);
    let goes_on = if counter_rises { format!("k < {horizon}") } else { "k > 0".to_owned() };
    for number in 0..definitions {
        let outer = Scope { elements: Vec::from_iter(has_token.then(|| "x".to_owned())), sets: vec!["A", "B"] };
        let mut scope = outer.clone();
        let (chosen, is_own) = (maker.chosen(&mut scope), maker.rng.u8(..3) > 0);
        let outcome = maker.outcome(&scope, &chosen, definitions);
        let turn = |also: &str| {
            let quantifier = if is_own { "exists" } else { "forall" };
            format!("{goes_on} & {quantifier} {} where {also}{} : {outcome}", chosen.binders, chosen.guard)
        };
        let end = if maker.rng.bool() { format!("{} | ", maker.condition(&outer, 2)) } else { String::new() };
        world.define(&format!("define g{number}({}) := {end}{}", maker.parameters(), turn("")));
        if number == 0 && end.is_empty() && !chosen.symbols.is_empty() {
            let fixed: String = chosen.symbols.iter().map(|(name, _)| format!("{name} = w_{name} & ")).collect();
            world.define_aside(&format!("define opened({}) := {}", maker.parameters(), turn(&fixed)));
            first_move = Some((chosen.symbols, is_own));
        }
    }

    let (moves, set) = (horizon.to_string(), pick(maker.rng, &["p", "{a :: T : a != a}", "{a :: T : a = a}"]));
    let mut opening = None;
    match maker.rng.u8(..14) {
        _ if asking == Asking::Everywhere => {
            let sets = ["{a :: T : a = i | a = j & e(i, l)}", "{a :: T : a = l & a != i | a = j & ~e(i, l)}"];
            let start = maker.start_with("t", sets[0], sets[1]).replace("e(a, b) & p(c)", "e(a, i) & (b = j | c = l)");
            world.optimise("minimize", &format!("sum{{t, i, j, l :: T where g0{start} : t + i + i + j}}"));
        }
        0 => {
            world.declare("c", Kind::Element);
            world.state(&format!("g0{}", maker.start(&moves, "{a :: T : a = c}")));
        }
        1 => {
            world.declare("c", Kind::Element);
            world.state(&format!("g0{}", maker.start("c", set)));
            world.optimise(pick(maker.rng, &["minimize", "maximize"]), "c");
        }
        2 => {
            world.declare("good", Kind::Relation(1));
            world.state(&format!("forall d :: T : good(d) <=> g0{}", maker.start(&moves, "{a :: T : a = d}")));
        }
        3 => {
            world.declare("S", Kind::Relation(1));
            world.state(&format!("exists d :: T : S(d) & g0{}", maker.start(&moves, "{a :: T : e(a, d)}")));
            let start = maker.start("2", "{a :: T : a = d}");
            world.optimise("minimize", &format!("count{{d :: T : S(d) | g0{start}}}"));
        }
        4 => world.state(&format!("exists d :: T : g0{}", maker.start(&moves, "{a :: T : a = d}"))),
        5 if cubes == 0 => {
            world.declare("S", Kind::Relation(1));
            world.state(&format!("g0{}", maker.start("2", "S")));
        }
        _ => {
            let (start, is_affirmed) = (maker.start(&moves, set), maker.rng.u8(..4) > 0);
            let sign = |is_positive: bool| if is_positive { "" } else { "~" };
            world.state(&format!("{}g0{start}", sign(is_affirmed)));
            opening = first_move.map(|(symbols, is_own)| Opening {
                symbols,
                sentence: format!("{}opened{start}", sign(is_own)),
                goal: is_own == is_affirmed,
            });
        }
    }
    RandomGame { models: world.models(), world, opening }
}

/// A game with no opponent, whose witnesses are a line of play.
pub struct Puzzle {
    pub world: World,
    /// Those of one move.
    pub symbols: Vec<(&'static str, Kind)>,
    parameters: String,
    /// With `@` where a guard can be added.
    turn: String,
    start: String,
}

pub fn random_puzzle(rng: &mut Rng, size: usize) -> Puzzle {
    let [counter_rises, has_token, has_function, has_graph] = [4, 3, 5, 4].map(|odds| rng.u8(..odds) == 0);
    let (elements, horizon) = ((size as u64 + 2).min(if has_function { 3 } else { 5 }), 3 + size as u64);
    let mut world = world_with_data(elements, rng);
    let layout = Layout { counter_rises, has_token, has_function, has_graph, cubes: 0 };
    let mut maker = Maker { rng, layout, size: elements, horizon, variables: 0 };
    let outer = Scope { elements: Vec::from_iter(has_token.then(|| "x".to_owned())), sets: vec!["A", "B"] };
    let mut scope = outer.clone();
    let chosen = std::iter::repeat_with(|| maker.chosen(&mut scope)).find(|own| !own.symbols.is_empty()).unwrap();
    let (call, goal) = (maker.call(&scope, &chosen, 1), maker.condition(&outer, 2));
    let (goes_on, is_late) = match counter_rises {
        true => (format!("k < {horizon}"), "k > 1".to_owned()),
        false => ("k > 0".to_owned(), format!("k < {}", horizon - 1)),
    };
    let turn =
        format!("{goes_on} & exists {} where @{} : {}", chosen.binders, chosen.guard, call.trim_start_matches('~'));
    let (parameters, start) = (maker.parameters(), maker.start(&horizon.to_string(), "p"));
    world.define(&format!("define g0({parameters}) := {is_late} & {goal} | {}", turn.replace('@', "")));
    world.state(&format!("g0{start}"));
    Puzzle { world, symbols: chosen.symbols, parameters, turn, start }
}

impl Puzzle {
    /// Whether these moves are legal one after the other, and leave a position that can be won. Each has its symbols'
    /// values as soq prints them.
    pub fn is_won_after(&mut self, moves: &[Vec<String>]) -> bool {
        for (number, values) in moves.iter().enumerate() {
            let mut fixed = String::new();
            for (&(name, kind), printed) in self.symbols.iter().zip(values) {
                self.world.assume(&format!("w{number}_{name}"), kind, printed);
                fixed += &format!("{name} = w{number}_{name} & ");
            }
            let next = if number + 1 < moves.len() { format!("line{}(", number + 1) } else { "g0(".to_owned() };
            let turn = self.turn.replace('@', &fixed).replace("g0(", &next);
            self.world.define_aside(&format!("define line{number}({}) := {turn}", self.parameters));
        }
        self.world.holds(&format!("line0{}", self.start))
    }
}

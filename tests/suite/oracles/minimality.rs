//! Random statements of least, minimal and maximal sets in many wordings, and near misses of them.

use fastrand::Rng;

use super::questions::Outcome;
use super::reading::{Expr, Kind, Structure, Value, parse};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Theme {
    /// Horn conditions and equations.
    Fixpoint,
    Monotone,
    /// Any conditions, also with quantifiers of their own.
    Minimal,
    /// Derived sets, several symbols and functions.
    Derived,
}

pub struct Statement {
    pub text: String,
    pub models: Vec<Outcome>,
    /// Whether one conjunct or bound has been spoilt.
    pub is_near_miss: bool,
}

/// In these, `@` is the relation, so `@(x)` is an atom and `!@(x)` its negation. Both are turned for the dual.
/// `E(x, y)` and `A(x)` are drawn from the conditions below.
const RULES: [&str; 9] = [
    "forall x :: T : A(x) => @(x)",
    "@(1)",
    "forall x, y :: T : @(x) & E(x, y) => @(y)",
    "forall y :: T where !@(y) : forall x :: T : E(x, y) => !@(x)",
    "forall y :: T : (forall x :: T : E(x, y) => @(x)) => @(y)",
    "forall x :: T : @(x) & A(x) => @(x + 1)",
    "forall x, y :: T : @(x) & @(y) & E(x, y) => @(2) & @(g(y))",
    "forall y :: T : A(y) | (exists x :: T : @(x) & E(x, y)) => @(y)",
    "forall x, y :: T where x = y + 1 : @(y) => (A(x) <=> A(y)) | @(x)",
];
const EQUATIONS: [&str; 4] = [
    "forall y :: T : @(y) <=> A(y) | exists x :: T : @(x) & E(x, y)",
    "{y :: T : @(y)} = {y :: T : forall x :: T : E(x, y) => @(x)}",
    "forall y :: T where A(y) : @(y) <=> y = 1 | exists x :: T : E(x, y) & @(x)",
    "(forall x, y :: T : @(x) & e(x, y) => @(y)) & @(2) & forall y :: T : @(y) => y = 2 | exists x :: T : @(x) & e(x, y)",
];
const CHECKS: [&str; 4] = [
    "!@(2) | !@(3)",
    "count{x :: T : @(x)} <= 2",
    "exists x :: T : A(x) & !@(x)",
    "forall x, y :: T : E(x, y) & x != y => !@(x) | !@(y)",
];
const UPWARD: [&str; 5] = [
    "@(2) | @(3)",
    "forall x :: T : A(x) => @(x) | exists y :: T : E(x, y) & @(y)",
    "sum{x :: T where @(x) : x} >= 3",
    "exists x, y :: T : E(x, y) & @(x) & @(y)",
    "forall x, y :: T : E(x, y) => @(x) | @(y)",
];
const NEITHER: [&str; 6] = [
    "forall x :: T : @(x) & A(x) => exists y :: T : E(x, y) & @(y) & x != y",
    "forall y :: T : @(y) <=> A(y) | exists x :: T : !@(x) & E(x, y)",
    "count{x :: T : @(x)} != 1",
    "@(1) <=> (@(2) <=> A(3))",
    "@(1) => @(2) | @(3)",
    "forall y :: T : count{x :: T : @(x) & E(x, y)} >= 1 => @(y)",
];
const QUANTIFIED: [&str; 4] = [
    "exists H :: (T) : forall x, y :: T : e(x, y) & !@(x) & !@(y) => (H(x) <=> ~H(y))",
    "~exists H :: (T) : forall x :: T : @(x) => (exists y :: T : e(x, y) & H(y)) & (H(x) <=> A(x)) | x = 1 & ~H(2)",
    "forall H :: (T) : H(1) & (forall x, y :: T : H(x) & @(y) & E(x, y) => H(y)) => H(3)",
    "forall H :: (T) : count{x :: T : H(x)} = 2 => exists x :: T : H(x) & @(x)",
];
const RULES_ON_PAIRS: [&str; 4] = [
    "forall x, y :: T : E(x, y) => @(x, y)",
    "forall x, y, z :: T : @(x, y) & @(y, z) => @(x, z)",
    "forall x, y :: T : @(y, x) => @(x, y)",
    "forall x :: T : A(x) => @(x, x)",
];

/// That `P` is least or minimal, where `F` is the inner condition. The comparisons are turned for the dual.
const MINIMAL: [&str; 10] = [
    "forall S :: SORT : F(S) => count{TUPLE :: T : P(TUPLE)} <= count{TUPLE :: T : S(TUPLE)}",
    "~exists S :: SORT : S < P & F(S)",
    "forall S :: SORT where S <= P : F(S) => S = P",
    "forall S :: SORT : F(S) => ~(S < P)",
    "forall S :: SORT : F(S) & S <= P => P <= S",
    "~exists S :: SORT : F(S) & S != P & S <= P",
    "forall S :: SORT : F(S) => P <= S",
    "~exists S :: SORT : S <= P & count{TUPLE :: T : S(TUPLE)} < count{TUPLE :: T : P(TUPLE)} & F(S)",
    "forall TUPLE :: T where @(TUPLE) : ~exists S :: SORT : S <= P & !@S(TUPLE) & F(S)",
    "forall TUPLE :: T where @(TUPLE) : ~F(WITHOUT)",
];
const SPOILT: [&str; 4] = [
    "~exists S :: SORT : S < P & S != q & F(S)",
    "~exists S :: SORT : S <= P & (exists x :: T : a(x) & @(x) & !@S(x)) & F(S)",
    "~exists S :: SORT : (forall x :: T where x != 2 : @S(x) => @(x)) & ~(P <= S) & F(S)",
    "~exists S :: SORT : S <= P & count{x :: T : S(x)} + 1 < count{x :: T : P(x)} & F(S)",
];
const DERIVED: [&str; 8] = [
    "~exists S :: (T) : F(S) & {y :: T : range(P, y)} < {y :: T : range(S, y)}",
    "forall S :: (T) : F(S) & (forall y :: T : range(S, y) => range(P, y)) => forall y :: T : range(P, y) => range(S, y)",
    "~exists S :: (T) : F(S) & (forall y :: T : P(y) | (exists x :: T : P(x) & e(x, y)) => S(y) | exists x :: T : S(x) & e(x, y)) \
     & exists y :: T : (S(y) | exists x :: T : S(x) & e(x, y)) & ~P(y) & ~exists x :: T : P(x) & e(x, y)",
    "~exists S :: (T) : F(S) & {x :: T : S(x) & a(x)} < {x :: T : P(x) & a(x)}",
    "~exists S, R :: (T) : S <= P & R <= q & (S != P | R != q) & F(S) & forall x :: T : a(x) => S(x) | R(x)",
    "~exists S, R :: (T) : S <= P & R >= q & (S < P | R > q) & F(S) & R <= S",
    "~exists S :: (T) : F(S) & count{x :: T : S(x)} < count{x :: T : P(x)}",
    "~exists h :: (T) -> T : (forall i :: T where P(i) : sum{x :: T where h(x) = i : g(x)} >= sum{x :: T where f(x) = i : g(x)}) \
     & exists i :: T : sum{x :: T where h(x) = i & e(i, x) : x} > sum{x :: T where f(x) = i & e(i, x) : x}",
];

struct Writer<'w> {
    rng: &'w mut Rng,
    is_dual: bool,
    is_binary: bool,
    may_read_unknowns: bool,
}

impl Writer<'_> {
    fn pick<'p>(&mut self, options: &[&'p str]) -> &'p str {
        options[self.rng.usize(..options.len())]
    }

    /// `@S` is the atom of S, in the same direction as that of `name`.
    fn directed(&self, template: &str, name: &str) -> String {
        let (holds, fails) = if self.is_dual { ("~", "") } else { ("", "~") };
        let text = template.replace("!@S", &format!("{fails}S")).replace("@S", &format!("{holds}S"));
        text.replace("!@", &format!("{fails}{name}")).replace('@', &format!("{holds}{name}"))
    }

    fn condition(&mut self, options: &[&str]) -> String {
        let mut text = self.pick(options).to_owned();
        let unknown = usize::from(self.may_read_unknowns);
        let edge =
            self.pick(&["e($1, $2)", "e($2, $1)", "(e($1, $2) & q($1))", "(e($1, $2) & ~p($2))"][..2 + 2 * unknown]);
        let member = self.pick(&["a($1)", "~a($1)", "q($1)"][..2 + unknown]);
        for (pattern, image) in [(r"E\((\w), (\w)\)", edge), (r"A\((\w)\)", member)] {
            text = regex_lite::Regex::new(pattern).unwrap().replace_all(&text, image).into_owned();
        }
        format!("({})", self.directed(&text, "X"))
    }

    fn conditions(&mut self, theme: Theme) -> Vec<String> {
        let pools: Vec<&[&str]> = match (theme, self.rng.u8(..4)) {
            _ if self.is_binary => vec![&RULES_ON_PAIRS[..1], &RULES_ON_PAIRS, &RULES_ON_PAIRS],
            (Theme::Fixpoint, 0) => vec![&EQUATIONS],
            (Theme::Fixpoint, 1) => vec![&EQUATIONS, &CHECKS],
            (Theme::Fixpoint, 2) => vec![&RULES[..2], &RULES, &RULES],
            (Theme::Fixpoint, _) => vec![&RULES, &RULES, &CHECKS],
            (Theme::Monotone, _) => vec![&UPWARD, &UPWARD],
            (_, 0) => vec![&UPWARD, &RULES],
            (_, 1) => vec![&UPWARD, &NEITHER, &CHECKS],
            (_, 2) => vec![&QUANTIFIED],
            (_, _) => vec![&QUANTIFIED, &NEITHER],
        };
        pools.into_iter().map(|pool| self.condition(pool)).collect()
    }

    fn minimality(&mut self, options: &[&str]) -> String {
        let (tuple, other, differs) =
            if self.is_binary { ("u, v", "x, y", "(x != u | y != v)") } else { ("u", "x", "x != u") };
        let without =
            if self.is_dual { format!("P({other}) | ~({differs})") } else { format!("P({other}) & {differs}") };
        let mut text = self.pick(options).replace("WITHOUT", &format!("{{{other} :: T : {without}}}"));
        if self.is_dual {
            let turned = text.split(' ').map(|word| match word {
                "<" => ">",
                "<=" => ">=",
                _ => word,
            });
            text = turned.collect::<Vec<_>>().join(" ");
        }
        self.directed(&text.replace("TUPLE", tuple), "P")
    }
}

pub fn random_statement(rng: &mut Rng, size: usize, theme: Theme) -> Statement {
    let (is_binary, is_near_miss) = (theme == Theme::Fixpoint && rng.u8(..6) == 0, rng.u8(..3) == 0);
    let (is_dual, may_read_unknowns) = (rng.bool(), !is_binary && rng.bool());
    let mut writer = Writer { rng, is_dual, is_binary, may_read_unknowns };
    let mut outer = writer.conditions(theme);
    let (mut inner, mut wordings): (_, &[&str]) =
        (outer.clone(), if theme == Theme::Derived { &DERIVED } else { &MINIMAL });
    match (is_near_miss, writer.rng.u8(..5)) {
        (false, _) => writer.rng.shuffle(&mut inner),
        (true, side) if is_binary || side == 0 => _ = if writer.rng.bool() { outer.pop() } else { inner.pop() },
        (true, 1) => inner.push(writer.condition(&CHECKS)),
        (true, 2) => wordings = &SPOILT,
        (true, _) => {
            let spoiler = writer.condition(if theme == Theme::Monotone { &CHECKS } else { &NEITHER });
            outer.push(spoiler.clone());
            inner.push(spoiler);
        }
    }
    let joined = |parts: &[String]| [parts, &["1 = 1".to_owned()]].concat().join(" & ");
    let minimality = writer.minimality(wordings);
    let mut definitions = vec![
        "range(X :: (T), y :: T) := X(y) | exists x :: T : X(x) & e(x, y)".to_owned(),
        format!("F(X :: SORT) := {}", joined(&inner)),
        format!("G(X :: SORT) := {}", joined(&outer)),
        format!("best(P :: SORT) := G(P) & ({minimality})"),
    ];
    let atom = if is_binary { "(1, u)" } else { "(u)" };
    let (mut sentences, mut shown): (Vec<String>, Vec<&str>) = (Vec::new(), vec!["p", "q"]);
    match writer.rng.u8(..12) {
        0 => sentences.push("best(p)".to_owned()),
        1 => sentences.push(writer.pick(&["best(p)", "exists P :: SORT : best(P) & P <= p"]).to_owned()),
        2..=4 => sentences.extend(["G(p)".to_owned(), minimality.replace('P', "p")]),
        5 => sentences.extend(["best(p)".to_owned(), "exists u :: T : a(u) & ~pATOM".to_owned()]),
        6 => sentences.push("q(1) <=> best(p)".to_owned()),
        7 => sentences.push("forall u :: T : q(u) => forall P :: SORT : best(P) => PATOM".to_owned()),
        8 => sentences.push("forall P :: SORT : best(P) => exists u :: T : PATOM & ~q(u)".to_owned()),
        9 => {
            let instance = if is_binary { "best(P) & P(u, g(u))" } else { "best({x :: T : P(x) & x != u}) & P(g(u))" };
            let around = writer.pick(&[
                "forall u :: T where a(u) : exists",
                "exists u :: T : exists",
                "exists u :: T : q(u) & ~exists",
            ]);
            sentences.push(format!("{around} P :: SORT : {instance}"));
        }
        _ => {
            let wording = writer.pick(&["forall P :: SORT : best(P) => PATOM", "exists P :: SORT : best(P) & PATOM"]);
            definitions.push(format!("sure(u :: T) := {wording}"));
            shown.push("sure");
        }
    }
    if writer.rng.u8(..4) == 0 {
        shown.remove(writer.rng.usize(..2));
    }
    let sort = if is_binary { "(T, T)" } else { "(T)" };
    let is_deep = definitions
        .iter()
        .chain(&sentences)
        .any(|text| text.contains("H ::") || text.contains("S, R") || text.contains("h ::"));
    let elements = if size == 4 && !is_deep && !is_binary { 4 } else { 3 };
    for text in definitions.iter_mut().chain(&mut sentences) {
        *text = text.replace("SORT", sort).replace("ATOM", atom);
    }
    let objective = (writer.rng.u8(..8) == 0).then_some("count{x :: T : q(x)}");
    let specification = Specification { definitions, sentences, shown, objective, is_binary };
    let (text, models) = specification.with_data(rng, if is_binary { 2 } else { elements });
    Statement { text, models, is_near_miss }
}

/// A game of two moves for each element, of which some, all or a number have to be won.
pub fn independent_games(rng: &mut Rng) -> (String, Vec<Outcome>) {
    let mut writer = Writer { rng, is_dual: false, is_binary: false, may_read_unknowns: false };
    let [first, second] = ["P", "R"].map(|name| writer.condition(&NEITHER).replace('X', name));
    let game = format!(
        "wins(u :: T) := exists P :: (T) : (P(u) | {first}) & \
         forall R :: (T) : {second} & R(g(u)) => exists x :: T : e(u, x) & (R(x) <=> P(x))"
    );
    let sentence = writer.pick(&[
        "forall u :: T : wins(u)",
        "p(1) | exists u :: T : wins(u)",
        "forall u :: T : q(u) => ~wins(u)",
        "p(1) & (wins(1) | wins(2)) | q(2) & ~wins(3)",
        "count{u :: T : wins(u)} = count{u :: T : p(u)}",
    ]);
    let (definitions, sentences) = (vec![game], vec![sentence.to_owned()]);
    Specification { definitions, sentences, shown: vec!["p", "q"], objective: None, is_binary: false }.with_data(rng, 3)
}

struct Specification {
    definitions: Vec<String>,
    sentences: Vec<String>,
    shown: Vec<&'static str>,
    objective: Option<&'static str>,
    is_binary: bool,
}

impl Specification {
    fn with_data(mut self, rng: &mut Rng, size: u64) -> (String, Vec<Outcome>) {
        let mut structure = Structure::new(size);
        let mut text = format!("type T = {{1..{size}}}\n");
        let declared = |name: &str, kind: Kind| {
            format!(
                "{name} :: {}\n",
                ["(T) -> T", "(T)", "(T, T)"][if let Kind::Relation(arity) = kind { arity as usize } else { 0 }]
            )
        };
        for (name, kind) in [("a", Kind::Relation(1)), ("e", Kind::Relation(2)), ("g", Kind::Function)] {
            let value = rng.choice(structure.values(kind).collect::<Vec<Value>>()).unwrap();
            text += &format!("{}{name} = {}\n", declared(name, kind), structure.literal(value));
            structure.set(name, value);
        }
        let mut unknowns = vec![("p", Kind::Relation(1 + u32::from(self.is_binary))), ("q", Kind::Relation(1))];
        if self.definitions.iter().any(|definition| definition.contains("f(x)")) {
            unknowns.push(("f", Kind::Function));
            self.shown.push("f");
        }
        text.extend(unknowns.iter().map(|&(name, kind)| declared(name, kind)));
        for definition in &self.definitions {
            structure.define(definition);
            text += &format!("define {definition}.\n");
        }
        text.extend(self.sentences.iter().map(|sentence| format!("{sentence}.\n")));
        text.extend(self.objective.map(|term| format!("minimize {term}.\n")));
        text += &format!("show {}.\n", self.shown.join(", "));
        (text, self.models(&unknowns, &mut structure))
    }

    fn models(&self, unknowns: &[(&str, Kind)], structure: &mut Structure) -> Vec<Outcome> {
        let sentences: Vec<Expr> = self.sentences.iter().map(|sentence| parse(sentence)).collect();
        let term_of = |name| parse(if name == "sure" { "{u :: T : sure(u)}" } else { name });
        let shown: Vec<(&str, Expr)> = self.shown.iter().map(|&name| (name, term_of(name))).collect();
        let (objective, mut models) = (self.objective.map(parse), Vec::new());
        with_each_value(unknowns, structure, &mut |structure| {
            if sentences.iter().all(|sentence| structure.value(sentence) == Value::Number(1)) {
                let line =
                    |(name, term): &(&str, Expr)| format!("{name} = {}\n", structure.literal(structure.value(term)));
                let number =
                    |term| if let Value::Number(number) = structure.value(term) { number } else { unreachable!() };
                let cost: Vec<i64> = objective.iter().map(number).collect();
                let objective = cost.iter().copied().map(Some).collect();
                models.push(Outcome { shown: shown.iter().map(line).collect(), objective, cost });
            }
        });
        models
    }
}

fn with_each_value(unknowns: &[(&str, Kind)], structure: &mut Structure, visit: &mut dyn FnMut(&Structure)) {
    let Some((&(name, kind), others)) = unknowns.split_first() else { return visit(structure) };
    for value in structure.values(kind) {
        structure.set(name, value);
        with_each_value(others, structure, visit);
    }
}

//! Random problems of recursion, sums, functions and numbers, with thousands of candidates, each tried in plain Rust.

use std::rc::Rc;

use fastrand::Rng;

use super::questions::Outcome;

const MOST_NODES: usize = 5;

/// Nodes are counted from 0.
#[derive(Clone, Default)]
struct World {
    p: [i64; MOST_NODES],
    q: [i64; MOST_NODES],
    f: [i64; MOST_NODES],
    g: [i64; MOST_NODES],
    t: [i64; MOST_NODES],
    e: [[i64; MOST_NODES]; MOST_NODES],
}

type Operator<T> = (&'static str, fn(&T, &T) -> bool);

/// Whether a recursion goes from one node to another, given the set that it is passed.
type Step = Rc<dyn Fn(&World, &[i64], usize, usize) -> bool>;

struct Phrase<T> {
    text: String,
    value: Rc<dyn Fn(&World) -> T>,
}

fn phrase<T>(text: String, value: impl Fn(&World) -> T + 'static) -> Phrase<T> {
    Phrase { text, value: Rc::new(value) }
}

/// Which unknown symbols there are beside `p`.
#[derive(Clone, Copy, PartialEq)]
pub enum Theme {
    /// `e`, within the given arcs.
    Graph,
    /// `f`, and on three nodes `g`.
    Functions,
    /// `t`, with integer results, and one row of `f`.
    Numbers,
}

struct Generator<'r> {
    rng: &'r mut Rng,
    theme: Theme,
    nodes: usize,
    times: std::ops::RangeInclusive<i64>,
    arcs: Vec<(usize, usize)>,
    /// A number for each pair of nodes.
    weights: Rc<Vec<Vec<i64>>>,
    /// Under quantifiers an objective becomes adders, on which long sums take minutes with the lowest thresholds.
    most_summands: usize,
    is_quantified: bool,
    definitions: Vec<String>,
}

fn joined(parts: impl IntoIterator<Item = String>, separator: &str) -> String {
    parts.into_iter().collect::<Vec<_>>().join(separator)
}

impl Generator<'_> {
    fn node(&mut self) -> usize {
        self.rng.usize(..self.nodes)
    }

    fn set(&mut self) -> (&'static str, fn(&World) -> [i64; MOST_NODES]) {
        if self.is_quantified && self.rng.u8(..3) > 0 { ("q", |world| world.q) } else { ("p", |world| world.p) }
    }

    fn function(&mut self) -> (&'static str, fn(&World) -> [i64; MOST_NODES]) {
        if self.nodes == 3 && self.rng.bool() { ("g", |world| world.g) } else { ("f", |world| world.f) }
    }

    /// A node that functions may choose.
    fn element(&mut self) -> Phrase<usize> {
        if self.theme != Theme::Functions || self.rng.u8(..3) == 0 {
            let node = self.node();
            return phrase(node.to_string(), move |_| node);
        }
        let ((name, table), node) = (self.function(), self.node());
        let inner = if self.rng.u8(..3) == 0 { self.element() } else { phrase(node.to_string(), move |_| node) };
        phrase(format!("{name}({})", inner.text), move |world| table(world)[(inner.value)(world)] as usize)
    }

    fn summand(&mut self) -> Phrase<i64> {
        let (n, x, weights, (set, members)) = (self.nodes, self.node(), self.weights.clone(), self.set());
        match (self.rng.u8(..6), self.theme) {
            (0, _) => phrase(format!("count{{x :: N : {set}(x)}}"), move |world| members(world)[..n].iter().sum()),
            (1, _) => phrase(format!("sum{{x in {set} : w({x}, x)}}"), move |world| {
                (0..n).map(|y| members(world)[y] * weights[x][y]).sum()
            }),
            (2, Theme::Graph) => phrase(format!("count{{y :: N : e({x}, y)}}"), move |world| world.e[x].iter().sum()),
            (_, Theme::Graph) => phrase("sum{(x, y) in e : w(x, y)}".into(), move |world| {
                (0..n * n).map(|at| world.e[at / n][at % n] * weights[at / n][at % n]).sum()
            }),
            (2, Theme::Functions) => phrase("sum{x :: N, y :: N where f(x) = y : w(x, y)}".into(), move |world| {
                (0..n).map(|x| weights[x][world.f[x] as usize]).sum()
            }),
            (3, Theme::Functions) => phrase(
                format!("sum{{a :: N, y :: N, b :: N where a = f({x}) & b = f(y) : w(a, b) + y}}"),
                move |world| (0..n).map(|y| weights[world.f[x] as usize][world.f[y] as usize] + y as i64).sum(),
            ),
            (4, Theme::Functions) => phrase(format!("count{{y :: N : f(y) = {x}}}"), move |world| {
                world.f[..n].iter().filter(|&&value| value == x as i64).count() as i64
            }),
            (_, Theme::Functions) => {
                let element = self.element();
                phrase(format!("w({x}, {})", element.text), move |world| weights[x][(element.value)(world)])
            }
            (2, Theme::Numbers) => phrase(format!("w({x}, f(0))"), move |world| weights[x][world.f[0] as usize]),
            (_, Theme::Numbers) => phrase(format!("t({x})"), move |world| world.t[x]),
        }
    }

    fn sum(&mut self) -> Phrase<i64> {
        self.sum_of_at_most(self.most_summands)
    }

    fn sum_of_at_most(&mut self, summands: usize) -> Phrase<i64> {
        let first = self.summand();
        if summands == 1 || self.rng.bool() {
            return first;
        }
        let (factor, rest) = ([1, 1, -1, -1, 2, -3][self.rng.usize(..6)], self.sum_of_at_most(summands - 1));
        let text = format!("{} + ({factor}) * ({})", first.text, rest.text);
        phrase(text, move |world| (first.value)(world) + factor * (rest.value)(world))
    }

    /// One value of a function, or the sum or difference of two.
    fn pair(&mut self) -> Phrase<i64> {
        let mut value = || {
            let (x, (name, table)) = (self.node(), self.function());
            match self.theme {
                Theme::Numbers => phrase(format!("t({x})"), move |world| world.t[x]),
                _ => phrase(format!("{name}({x})"), move |world| table(world)[x]),
            }
        };
        let (a, b) = (value(), value());
        match self.rng.u8(..4) {
            0 => a,
            1 => phrase(format!("{} + {}", a.text, b.text), move |world| (a.value)(world) + (b.value)(world)),
            _ => phrase(format!("{} - {}", a.text, b.text), move |world| (a.value)(world) - (b.value)(world)),
        }
    }

    fn side(&mut self) -> Phrase<i64> {
        let term = if self.theme != Theme::Graph && self.rng.u8(..3) == 0 { self.pair() } else { self.sum() };
        if self.rng.u8(..4) > 0 {
            return term;
        }
        phrase(format!("abs({})", term.text), move |world| (term.value)(world).abs())
    }

    /// A constant side is the other's value in a random world, so that the comparison is seldom trivial.
    fn comparison(&mut self) -> Phrase<bool> {
        let (left, sample) = (self.side(), self.world());
        let bound = (left.value)(&sample);
        let right = if self.rng.u8(..3) == 0 { self.side() } else { phrase(bound.to_string(), move |_| bound) };
        let operators: [Operator<i64>; 6] =
            [("<=", i64::le), (">=", i64::ge), ("<", i64::lt), (">", i64::gt), ("=", i64::eq), ("!=", i64::ne)];
        let (operator, holds) = operators[self.rng.usize(..6)];
        let text = format!("{} {operator} {}", left.text, right.text);
        phrase(text, move |world| holds(&(left.value)(world), &(right.value)(world)))
    }

    /// An atom of a new inductive definition.
    fn reached(&mut self) -> Phrase<bool> {
        let (n, name, arcs) = (self.nodes, format!("r{}", self.definitions.len()), self.arcs.clone());
        let (step, steps): (_, Step) = match (self.theme, self.rng.u8(..4)) {
            (Theme::Graph, 1..) => ("e(x, y)", Rc::new(|world, _, x, y| world.e[x][y] == 1)),
            (Theme::Functions, 3) => ("", Rc::new(|world, _, x, y| world.f[y] == x as i64)),
            (Theme::Functions, 1) => ("f(x) = y", Rc::new(|world, _, x, y| world.f[x] == y as i64)),
            (Theme::Functions, 2) => ("f(y) = x & s(y)", Rc::new(|world, s, x, y| world.f[y] == x as i64 && s[y] == 1)),
            _ => ("arc(x, y) & s(y)", Rc::new(move |_, s, x, y| arcs.contains(&(x, y)) && s[y] == 1)),
        };
        let (source, needs_all, arcs) = (self.node(), self.rng.u8(..3) == 0, self.arcs.clone());
        let from_all =
            if needs_all { format!("~s(y) & (forall x :: N : arc(x, y) => {name}(s, x)) | ") } else { String::new() };
        let step =
            if step.is_empty() { format!("{name}(s, f(y))") } else { format!("exists x :: N : {name}(s, x) & {step}") };
        self.definitions.push(format!("inductive {name}(s :: (N), y :: N) := y = {source} | {from_all}{step}."));
        let ((set, members), target) = (self.set(), self.rng.bool().then(|| self.node()));
        let text =
            target.map_or(format!("(forall z :: N : {name}({set}, z))"), |node| format!("{name}({set}, {node})"));
        phrase(text, move |world| {
            let (s, mut reached) = (members(world), [false; MOST_NODES]);
            for y in (0..n * n).map(|round| round % n) {
                let has_all = needs_all && s[y] == 0 && (0..n).all(|x| !arcs.contains(&(x, y)) || reached[x]);
                reached[y] |= y == source || has_all || (0..n).any(|x| reached[x] && steps(world, &s, x, y));
            }
            target.map_or(reached[..n].iter().all(|&is_reached| is_reached), |node| reached[node])
        })
    }

    fn atom(&mut self) -> Phrase<bool> {
        let (x, y, arcs) = (self.node(), self.node(), self.arcs.clone());
        match (self.rng.u8(..8), self.theme) {
            (0, _) => {
                let ((set, members), element) = (self.set(), self.element());
                phrase(format!("{set}({})", element.text), move |world| members(world)[(element.value)(world)] == 1)
            }
            (1 | 2, _) => self.comparison(),
            (3, _) | (4 | 5, Theme::Graph) => self.reached(),
            (_, Theme::Graph) => {
                let (x, y) = arcs[self.rng.usize(..arcs.len())];
                phrase(format!("e({x}, {y})"), move |world| world.e[x][y] == 1)
            }
            (4 | 5, Theme::Functions) => {
                let (a, b) = (self.element(), self.element());
                phrase(format!("arc({}, {})", a.text, b.text), move |world| {
                    arcs.contains(&((a.value)(world), (b.value)(world)))
                })
            }
            (_, Theme::Functions) => {
                let (a, b) = (self.element(), self.element());
                phrase(format!("{} = {}", a.text, b.text), move |world| (a.value)(world) == (b.value)(world))
            }
            (_, Theme::Numbers) => {
                let gap = self.rng.i64(-1..=3);
                phrase(format!("t({x}) + ({gap}) <= t({y})"), move |world| world.t[x] + gap <= world.t[y])
            }
        }
    }

    fn formula(&mut self, depth: usize) -> Phrase<bool> {
        if depth == 0 {
            let atom = self.atom();
            return if self.rng.u8(..3) > 0 {
                atom
            } else {
                phrase(format!("~({})", atom.text), move |world| !(atom.value)(world))
            };
        }
        let operators: [Operator<bool>; 4] =
            [("|", |a, b| a | b), ("=>", |a, b| !a | b), ("&", |a, b| a & b), ("<=>", |a, b| a == b)];
        let ((operator, join), other_depth) = (operators[self.rng.usize(..6) % 4], self.rng.usize(..depth));
        let (a, b) = (self.formula(depth - 1), self.formula(other_depth));
        phrase(format!("({} {operator} {})", a.text, b.text), move |world| join(&(a.value)(world), &(b.value)(world)))
    }

    fn quantified(&mut self) -> Phrase<bool> {
        self.is_quantified = true;
        let (n, is_all, depth) = (self.nodes, self.rng.u8(..4) > 0, self.rng.usize(1..=2));
        let body = self.formula(depth);
        self.is_quantified = false;
        let text = format!("{} q :: (N) : {}", if is_all { "forall" } else { "exists" }, body.text);
        phrase(text, move |world| {
            let holds = |bits: usize| {
                (body.value)(&World { q: std::array::from_fn(|x| (bits >> x & 1) as i64), ..world.clone() })
            };
            if is_all { (0..1 << n).all(holds) } else { (0..1 << n).any(holds) }
        })
    }

    /// They take some search, and give a sum over `e` cores that overlap.
    fn clauses(&mut self) -> Phrase<bool> {
        let mut clause = |_| {
            let arcs = self.rng.choose_multiple(self.arcs.iter().copied(), 3);
            arcs.into_iter().map(|arc| (arc, self.rng.u8(..3) > 0)).collect::<Vec<_>>()
        };
        let clauses: Vec<_> = (0..8).map(&mut clause).collect();
        let literal = |&((x, y), sign): &((usize, usize), bool)| format!("{}e({x}, {y})", if sign { "" } else { "~" });
        let text =
            joined(clauses.iter().map(|clause| format!("({})", joined(clause.iter().map(literal), " | "))), " & ");
        phrase(text, move |world| {
            clauses.iter().all(|clause| clause.iter().any(|&((x, y), sign)| (world.e[x][y] == 1) == sign))
        })
    }

    /// A distance against one or two values of a function.
    fn distance(&mut self) -> Phrase<bool> {
        let (a, b) = (self.pair(), self.pair());
        let operators: [Operator<i64>; 4] = [("<=", i64::le), (">", i64::gt), (">=", i64::ge), ("=", i64::eq)];
        let (operator, holds) = operators[self.rng.usize(..4)];
        let text = format!("abs({}) {operator} {}", a.text, b.text);
        phrase(text, move |world| holds(&(a.value)(world).abs(), &(b.value)(world)))
    }

    fn sentence(&mut self, has_quantifiers: bool) -> Phrase<bool> {
        let (n, shift) = (self.nodes, self.rng.i64(0..=1));
        match (self.rng.u8(..10), self.theme) {
            (0..4, _) if has_quantifiers => self.quantified(),
            (4, Theme::Functions) => {
                let sides = if shift == 0 { "f(x) != f(y)" } else { "f(x) + x != f(y) + y" };
                phrase(format!("forall x, y :: N where x < y : {sides}"), move |world| {
                    (0..n).all(|y| (0..y).all(|x| world.f[x] + shift * x as i64 != world.f[y] + shift * y as i64))
                })
            }
            (5, Theme::Functions) => {
                let (gap, measure): (_, fn(i64) -> i64) = if shift == 0 { ("", |gap| gap) } else { ("abs", i64::abs) };
                let sides = format!("{gap}(f(x) - f(x - 1)) != {gap}(f(y) - f(y - 1))");
                phrase(format!("forall x, y :: N where 0 < x & x < y : {sides}"), move |world| {
                    let gap = |x: usize| measure(world.f[x] - world.f[x - 1]);
                    (1..n).all(|y| (1..y).all(|x| gap(x) != gap(y)))
                })
            }
            (6, Theme::Functions) | (5, Theme::Numbers) => self.distance(),
            (4, Theme::Graph) => phrase("forall x :: N : count{y :: N : e(x, y)} <= 1".into(), move |world| {
                world.e.iter().all(|row| row.iter().sum::<i64>() <= 1)
            }),
            (4, Theme::Numbers) => {
                phrase("forall x, y :: N where x < y : t(x) + 2 <= t(y) | t(y) + 1 <= t(x)".into(), move |world| {
                    (0..n).all(|y| (0..y).all(|x| world.t[x] + 2 <= world.t[y] || world.t[y] < world.t[x]))
                })
            }
            (5..8, Theme::Graph) => self.clauses(),
            _ => {
                let depth = self.rng.usize(..3);
                self.formula(depth)
            }
        }
    }

    fn candidates(&self) -> usize {
        let others = match (self.theme, self.nodes) {
            (Theme::Graph, _) => 1 << self.arcs.len(),
            (Theme::Functions, 3) => 27 * 27,
            (Theme::Functions, n) => n.pow(n as u32),
            (Theme::Numbers, n) => self.times.clone().count().pow(n as u32) * n,
        };
        others << self.nodes
    }

    fn candidate(&self, mut number: usize) -> World {
        let (n, mut world) = (self.nodes, World::default());
        let mut digit = |base: usize| {
            let lowest = number % base;
            number /= base;
            lowest as i64
        };
        for x in 0..n {
            world.p[x] = digit(2);
            match self.theme {
                Theme::Graph => {}
                Theme::Functions => (world.f[x], world.g[x]) = (digit(n), if n == 3 { digit(n) } else { 0 }),
                Theme::Numbers => world.t[x] = self.times.start() + digit(self.times.clone().count()),
            }
        }
        for &(x, y) in self.arcs.iter().filter(|_| self.theme == Theme::Graph) {
            world.e[x][y] = digit(2);
        }
        if self.theme == Theme::Numbers {
            world.f[0] = digit(n);
        }
        world
    }

    fn world(&mut self) -> World {
        let number = self.rng.usize(..self.candidates());
        let world = self.candidate(number);
        World { q: world.p, ..world }
    }

    /// The value statement of each unknown symbol.
    fn statements(&self, world: &World) -> Vec<String> {
        let rows = |name: &str, table: &[i64]| {
            format!("{name} = {{{}}}\n", joined((0..self.nodes).map(|x| format!("{x} -> {}", table[x])), "; "))
        };
        let members = joined((0..self.nodes).filter(|&x| world.p[x] == 1).map(|x| x.to_string()), "; ");
        let mut statements = vec![format!("p = {{{members}}}\n")];
        match self.theme {
            Theme::Graph => {
                let chosen = self.arcs.iter().filter(|&&(x, y)| world.e[x][y] == 1).map(|(x, y)| format!("{x},{y}"));
                statements.push(format!("e = {{{}}}\n", joined(chosen, "; ")));
            }
            Theme::Functions if self.nodes == 3 => statements.extend([rows("f", &world.f), rows("g", &world.g)]),
            Theme::Functions => statements.push(rows("f", &world.f)),
            Theme::Numbers => statements.extend([rows("t", &world.t), format!("f = {{0 -> {}}}\n", world.f[0])]),
        }
        statements
    }

    fn declarations(&self) -> String {
        let n = self.nodes;
        let weights = (0..n * n).map(|at| format!("{},{} -> {}", at / n, at % n, self.weights[at / n][at % n]));
        let unknown = match self.theme {
            Theme::Graph => "e :: (N, N)\ne <= arc.",
            Theme::Functions if n == 3 => "f, g :: (N) -> N",
            Theme::Functions => "f :: (N) -> N",
            Theme::Numbers => "type Row = {0}\nt :: (N) -> T\nf :: (Row) -> N",
        };
        format!(
            "type N = {{0..{}}}\ntype T = {{{}..{}}}\ntype W = {{-9..30}}\ngiven arc :: (N, N)\narc = {{{}}}\n\
             given w :: (N, N) -> W\nw = {{{}}}\np :: (N)\n{unknown}\n",
            n - 1,
            self.times.start(),
            self.times.end(),
            joined(self.arcs.iter().map(|(x, y)| format!("{x},{y}")), "; "),
            joined(weights, "; "),
        )
    }
}

/// The text of a problem, and all its models with no regard for the objective.
pub fn random_problem(rng: &mut Rng, size: usize, theme: Theme, has_quantifiers: bool) -> (String, Vec<Outcome>) {
    let nodes = match theme {
        Theme::Graph => rng.usize(3..=5),
        Theme::Functions => rng.usize(3..=4),
        Theme::Numbers => 3,
    };
    let mut arcs = rng.choose_multiple((0..nodes * nodes).map(|at| (at / nodes, at % nodes)), 12 - nodes);
    arcs.sort_unstable();
    let (first_time, heaviest) = (rng.i64(-2..=1), [1, 4, 30][rng.usize(..3)]);
    let weights = (0..nodes).map(|_| (0..nodes).map(|_| rng.i64(-heaviest / 4..=heaviest)).collect()).collect();
    let times = first_time..=first_time + rng.i64(2..=6);
    let mut generator = Generator {
        rng,
        theme,
        nodes,
        times,
        arcs,
        weights: Rc::new(weights),
        most_summands: if has_quantifiers { 3 } else { 6 },
        is_quantified: false,
        definitions: Vec::new(),
    };

    // Most sentences are kept only if they leave a model, or else few problems would have one.
    let mut worlds: Vec<World> = (0..generator.candidates()).map(|number| generator.candidate(number)).collect();
    let mut lines = Vec::new();
    for _ in 0..2 + 2 * size {
        let sentence = generator.sentence(has_quantifiers);
        let left: Vec<World> = worlds.iter().filter(|world| (sentence.value)(world)).cloned().collect();
        if !left.is_empty() || generator.rng.u8(..8) == 0 {
            worlds = left;
            lines.push(format!("{}.", sentence.text));
        }
    }
    let mut objectives = Vec::new();
    for _ in 0..[0, 1, 1, 2][generator.rng.usize(..4)] {
        let (sign, sum) = (if generator.rng.bool() { 1 } else { -1 }, generator.sum());
        lines.push(format!("{} {}.", if sign > 0 { "minimize" } else { "maximize" }, sum.text));
        objectives.push((sign, sum));
    }
    let only_shown = (generator.rng.u8(..3) == 0).then(|| generator.rng.usize(..2));
    lines.extend(only_shown.map(|at| format!("show {}.", &generator.statements(&World::default())[at][..1])));
    let outcome = |world: &World| {
        let statements = generator.statements(world);
        Outcome {
            shown: only_shown.map_or_else(|| statements.concat(), |at| statements[at].clone()),
            objective: objectives.iter().map(|(_, sum)| Some((sum.value)(world))).collect(),
            cost: objectives.iter().map(|(sign, sum)| sign * (sum.value)(world)).collect(),
        }
    };
    let text = generator.declarations() + &joined(generator.definitions.iter().chain(&lines).cloned(), "\n") + "\n";
    (text, worlds.iter().map(outcome).collect())
}

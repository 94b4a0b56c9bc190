//! Random problems whose sentences all draw on the same few formulas, so that one formula is at once a fact, a member
//! of an "at most one", a term of a sum and an arc of a recursion. The meaning of each is its table over all worlds.

use fastrand::Rng;

use super::questions::Outcome;

const ATOMS: usize = 5;
const VALUES: usize = 4;
const TIMES: usize = 6;
const NODES: usize = 3;
/// A world gives `p` its members, `f` its two values, and `t` its value.
const WORLDS: usize = (TIMES * VALUES * VALUES) << ATOMS;

fn has(world: usize, atom: usize) -> bool {
    world >> atom & 1 == 1
}

fn value(world: usize, row: usize) -> usize {
    (world >> ATOMS) / VALUES.pow(row as u32) % VALUES
}

fn time(world: usize) -> usize {
    (world >> ATOMS) / (VALUES * VALUES)
}

#[derive(Clone)]
struct Phrase<T> {
    text: String,
    table: Vec<T>,
}

fn phrase<T>(text: String, meaning: impl Fn(usize) -> T) -> Phrase<T> {
    Phrase { text, table: (0..WORLDS).map(meaning).collect() }
}

fn atom(rng: &mut Rng) -> Phrase<bool> {
    let (atom, row, wanted) = (rng.usize(..ATOMS), rng.usize(..2), rng.usize(..VALUES));
    match rng.u8(..8) {
        0 | 1 => phrase(format!("f({row}) = {wanted}"), |world| value(world, row) == wanted),
        2 => phrase(format!("f(0) + f(1) = {wanted}"), |world| value(world, 0) + value(world, 1) == wanted),
        3 => phrase(format!("t > {wanted}"), |world| time(world) > wanted),
        _ => phrase(format!("p({atom})"), |world| has(world, atom)),
    }
}

fn signed(rng: &mut Rng, formula: Phrase<bool>) -> Phrase<bool> {
    if rng.u8(..4) > 0 { formula } else { phrase(format!("~({})", formula.text), |world| !formula.table[world]) }
}

fn connected(rng: &mut Rng, a: &Phrase<bool>, b: &Phrase<bool>) -> Phrase<bool> {
    let (operator, least_true) = [("|", 1), ("&", 2)][rng.usize(..2)];
    let text = format!("({}) {operator} ({})", a.text, b.text);
    phrase(text, |world| u8::from(a.table[world]) + u8::from(b.table[world]) >= least_true)
}

fn sum(rng: &mut Rng, terms: &[&Phrase<bool>], heaviest: i64) -> Phrase<i64> {
    let weighted: Vec<_> = terms.iter().map(|term| (term, rng.i64(1..=heaviest))).collect();
    let texts =
        weighted.iter().map(|(term, weight)| format!("sum{{row :: Row where row = 0 & ({}) : {weight}}}", term.text));
    let total = |world: usize| weighted.iter().filter(|(term, _)| term.table[world]).map(|(_, weight)| weight).sum();
    phrase(texts.collect::<Vec<_>>().join(" + "), total)
}

fn sum_with_time(rng: &mut Rng, pool: &[Phrase<bool>]) -> Phrase<bool> {
    let terms = rng.choose_multiple(pool, 4);
    let (sum, bound) = (sum(rng, &terms, 3), rng.i64(2..8));
    phrase(format!("t + {} <= {bound}", sum.text), |world| time(world) as i64 + sum.table[world] <= bound)
}

/// The definition of `reached`, whose sources and arcs are from the pool, and its atom for each node.
fn recursion(rng: &mut Rng, pool: &[Phrase<bool>]) -> (String, Vec<Phrase<bool>>) {
    // The arc from a node to itself makes it a source.
    let arcs: Vec<_> = (0..NODES * NODES).map(|at| (at / NODES, at % NODES, &pool[rng.usize(..pool.len())])).collect();
    let rule = |&(from, to, when): &(usize, usize, &Phrase<bool>)| {
        let start = if from == to { String::new() } else { format!(" & reached({from})") };
        format!("y = {to} & ({}){start}", when.text)
    };
    let rules: Vec<String> = arcs.iter().map(rule).collect();
    let reached = |world: usize| {
        let mut reached = [false; NODES];
        for &(from, to, when) in arcs.iter().cycle().take(NODES * arcs.len()) {
            reached[to] |= when.table[world] && (from == to || reached[from]);
        }
        reached
    };
    let atoms = (0..NODES).map(|node| phrase(format!("reached({node})"), |world| reached(world)[node]));
    let head = format!("type Node = {{0..{}}}\ninductive reached(y :: Node)", NODES - 1);
    (format!("{head} := {}.\n", rules.join(" | ")), atoms.collect())
}

/// Most often an "at most one" or an "exactly one".
fn constraint(rng: &mut Rng, pool: &[Phrase<bool>]) -> Phrase<bool> {
    let (length, heaviest) = (rng.usize(3..=6), [1, 1, 5][rng.usize(..3)]);
    let terms = rng.choose_multiple(pool, length);
    let (sum, bound) = (sum(rng, &terms, heaviest), rng.i64(heaviest..2 * heaviest));
    let (operator, least) = [("<=", 0), ("<=", 0), ("=", bound)][rng.usize(..3)];
    phrase(format!("{} {operator} {bound}", sum.text), |world| (least..=bound).contains(&sum.table[world]))
}

/// That a function of its own has each value that a formula demands. So it holds if at most one formula does.
fn hidden_function(rng: &mut Rng, pool: &[Phrase<bool>]) -> Phrase<bool> {
    let members = rng.choose_multiple(pool, VALUES);
    let demands = members.iter().enumerate().map(|(at, member)| format!("(({}) => g(0) = {at})", member.text));
    let text = format!("exists g :: (Row) -> V : {}", demands.collect::<Vec<_>>().join(" & "));
    phrase(text, |world| members.iter().filter(|member| member.table[world]).count() <= 1)
}

fn sentence(rng: &mut Rng, pool: &[Phrase<bool>]) -> Phrase<bool> {
    let member = pool[rng.usize(..pool.len())].clone();
    let condition = match rng.u8(..9) {
        0..3 => return signed(rng, member),
        3..6 => return constraint(rng, pool),
        6 => return sum_with_time(rng, pool),
        7 => constraint(rng, pool),
        _ => hidden_function(rng, pool),
    };
    let condition = signed(rng, condition);
    connected(rng, &member, &condition)
}

fn shown(world: usize) -> String {
    let members: Vec<String> = (0..ATOMS).filter(|&atom| has(world, atom)).map(|atom| atom.to_string()).collect();
    let rows = format!("0 -> {}; 1 -> {}", value(world, 0), value(world, 1));
    format!("p = {{{}}}\nf = {{{rows}}}\nt = {}\n", members.join("; "), time(world))
}

/// The text of a problem, and all its models with no regard for the objective.
pub fn shared_formulas(rng: &mut Rng, size: usize) -> (String, Vec<Outcome>) {
    let member = |_| {
        let (a, b) = (atom(rng), atom(rng));
        let formula = if rng.u8(..4) == 0 { a } else { connected(rng, &a, &b) };
        signed(rng, formula)
    };
    let mut pool: Vec<Phrase<bool>> = (0..7).map(member).collect();
    let mut text = format!("type A = {{0..{}}}\ntype V = {{0..{}}}\n", ATOMS - 1, VALUES - 1);
    text += &format!("type T = {{0..{}}}\ntype Row = {{0..1}}\np :: (A)\nf :: (Row) -> V\nt :: T\n", TIMES - 1);
    if rng.bool() {
        let (definition, atoms) = recursion(rng, &pool);
        text += &definition;
        pool.extend(atoms);
    }

    // Most sentences are kept only if they leave a model, or else few problems would have one.
    let mut worlds: Vec<usize> = (0..WORLDS).collect();
    for _ in 0..2 + size {
        let sentence = sentence(rng, &pool);
        if worlds.iter().any(|&world| sentence.table[world]) || rng.u8(..4) == 0 {
            worlds.retain(|&world| sentence.table[world]);
            text += &format!("{}.\n", sentence.text);
        }
    }
    let objective = rng.bool().then(|| sum(rng, &Vec::from_iter(&pool), 5));
    text.extend(objective.iter().map(|sum| format!("maximize {}.\n", sum.text)));
    let outcome = |world: usize| Outcome {
        shown: shown(world),
        objective: objective.iter().map(|sum| Some(sum.table[world])).collect(),
        cost: objective.iter().map(|sum| -sum.table[world]).collect(),
    };
    (text, worlds.into_iter().map(outcome).collect())
}

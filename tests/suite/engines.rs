//! Every engine, through the readers, against brute force and DepQBF.

use fastrand::Rng;
use soq::{Engine, Format, Interpretation, Model};

use crate::common::*;
use crate::oracles::formula::RandomFormula;
use crate::oracles::seeds::check;

fn values(model: &Model) -> Vec<bool> {
    model.values().map(|(_, value)| *value == Interpretation::Truth(true)).collect()
}

#[test]
fn each_engine_finds_the_winner_and_a_winning_first_move() {
    check(800, |rng, size| {
        let random = RandomFormula::random(rng, size);
        let ((name, text), truth, (leader, block)) =
            (random.file(), random.truth_after(&[]), random.blocks().remove(0));
        let formula = ground(name, &text);
        for (engine, preprocess) in ENGINES.into_iter().flat_map(|engine| [(engine, true), (engine, false)]) {
            let mut options = options(engine, 1);
            (options.preprocess, options.threads, options.tuning) = (preprocess, rng.usize(1..=2), random_tuning(rng));
            let mut models = formula.solve(&options).unwrap();
            let model = models.next().map(Result::unwrap);
            assert_eq!(model.is_some(), truth, "{options:?}\n{text}");
            if leader == truth {
                let opening = values(&model.or_else(|| models.counterexample()).unwrap());
                assert_eq!((opening.len(), random.truth_after(&opening)), (block.len(), truth), "{options:?}\n{text}");
            }
        }
    });
}

#[test]
fn enumeration_lists_each_winning_first_move_once() {
    check(400, |rng, size| {
        let random = RandomFormula::random(rng, size.min(3));
        let ((name, text), (leader, block)) = (random.file(), random.blocks().remove(0));
        let moves = (0..1 << block.len()).map(|bits| (0..block.len()).rev().map(|at| bits >> at & 1 == 1).collect());
        let expected: Vec<Vec<bool>> =
            moves.filter(|opening: &Vec<bool>| random.truth_after(opening) == leader).collect();
        let (formula, mut options) = (ground(name, &text), options(ENGINES[rng.usize(..8)], 0));
        options.tuning = random_tuning(rng);
        let found = if leader { formula.solve(&options) } else { formula.counterexamples(&options) };
        let mut found: Vec<_> = found.unwrap().map(|model| values(&model.unwrap())).collect();
        found.sort();
        assert_eq!(found, expected, "{options:?}\n{text}");
    });
}

#[test]
fn conversions_keep_the_truth() {
    check(400, |rng, size| {
        let random = RandomFormula::random(rng, size);
        let (name, text) = random.file();
        for (other, format) in [("f.qdimacs", Format::Qdimacs), ("f.qcir", Format::Qcir), ("f.bul", Format::Bule)] {
            assert_eq!(
                is_true(&ground(other, &export(&ground(name, &text), format))),
                random.truth_after(&[]),
                "{text}"
            );
        }
    });
}

#[test]
fn quantifier_gates_may_be_shared_negated_and_bind_a_name_again() {
    // Each node is its truth table over four variables.
    const COLUMNS: [u16; 4] = [0xaaaa, 0xcccc, 0xf0f0, 0xff00];
    check(1000, |rng, size| {
        let (mut tables, mut gates) = (COLUMNS.to_vec(), String::new());
        for gate in 4..4 + 4 * size {
            let [(a, x), (b, y), (c, z)] =
                [gate - 1, rng.usize(..gate), rng.usize(..gate)].map(|node| match rng.bool() {
                    true => (format!("n{node}"), tables[node]),
                    false => (format!("-n{node}"), !tables[node]),
                });
            let var = rng.usize(..4);
            let flipped = (x & COLUMNS[var]) >> (1 << var) | (x & !COLUMNS[var]) << (1 << var);
            let (text, table) = match rng.u8(..6) {
                0 => (format!("and({a}, {b})"), x & y),
                1 => (format!("or({a}, {b})"), x | y),
                2 => (format!("xor({a}, {b})"), x ^ y),
                3 => (format!("ite({a}, {b}, {c})"), x & y | !x & z),
                4 => (format!("exists(n{var}; {a})"), x | flipped),
                _ => (format!("forall(n{var}; {a})"), x & flipped),
            };
            gates += &format!("n{gate} = {text}\n");
            tables.push(table);
        }
        let text = format!("#QCIR-G14\nfree(n0, n1, n2, n3)\noutput(n{})\n{gates}", tables.len() - 1);
        assert_eq!(all_models(&ground("f.qcir", &text)).len() as u32, tables.last().unwrap().count_ones(), "{text}");
    });
}

/// 30 to 100 variables, as clauses near their threshold or as an encoded circuit.
fn large(rng: &mut Rng) -> String {
    let variables = rng.usize(30..=100);
    if rng.u8(..3) == 0 {
        return RandomFormula::circuit(rng, variables / 3, variables - variables / 3 - 2).encoded(rng).file().1;
    }
    let (blocks, mut formula) = (rng.usize(2..=6), RandomFormula::default());
    // With more universal variables, DepQBF takes minutes on a few formulas.
    let inner = variables - rng.usize(8..=18);
    formula.is_existential =
        (0..variables - inner).map(|at| (blocks - at * (blocks - 1) / (variables - inner)) % 2 == 1).collect();
    formula.is_existential.resize(variables, true);
    let of = |player| (1..).zip(&formula.is_existential).filter(|v| *v.1 == player).map(|v| v.0).collect::<Vec<i32>>();
    let (universals, existentials) = (of(false), of(true));
    for _ in 0..existentials.len() * rng.usize(20..=32) / 10 {
        let width = 1 + usize::from(rng.u8(..3) == 0);
        let vars = [rng.choose_multiple(&universals, 1), rng.choose_multiple(&existentials, width)].concat();
        let last = rng.i32((variables - inner + 1) as i32..=variables as i32);
        formula.clauses.push(vars.into_iter().chain([&last]).map(|&var| if rng.bool() { var } else { -var }).collect());
    }
    formula.file().1
}

#[test]
#[ignore = "needs depqbf"]
fn large_formulas_agree_with_depqbf() {
    let tally = std::cell::RefCell::new([0, 0]);
    check(500, |rng, _| {
        let text = large(rng);
        let formula = ground("large.qdimacs", &text);
        let truth = depqbf(&export(&formula, Format::Qdimacs));
        tally.borrow_mut()[usize::from(truth)] += 1;
        for preprocess in [true, false] {
            let mut options = options(Engine::Auto, 1);
            options.preprocess = preprocess;
            assert_eq!(models(&formula, &options).len(), usize::from(truth), "{options:?}\n{text}");
        }
    });
    let [falsities, truths] = *tally.borrow();
    println!("{truths} true, {falsities} false");
    assert!(truths < 2 * falsities && falsities < 2 * truths, "{truths} true, {falsities} false");
}

#[test]
fn one_thread_and_one_seed_repeat_exactly() {
    check(10, |rng, _| {
        let formula = ground("large.qdimacs", &large(rng));
        assert_eq!(models(&formula, &options(Engine::Auto, 20)), models(&formula, &options(Engine::Auto, 20)));
    });
}

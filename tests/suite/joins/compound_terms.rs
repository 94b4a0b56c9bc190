//! Bule's joins on variables inside terms.

use super::*;

#[test]
fn bule_joins_inside_compound_terms_find_what_loops_find() {
    reaching(&[Technique::SubtermIndex], || {
        check(100, |rng, size| {
            let hops = some_pairs(10 * size, rng);
            let facts: String =
                hops.iter().map(|(x, y)| format!("#ground link[hop({}, at({}))].\n", x - LOW, y - LOW)).collect();
            let program = facts
                + "#ground link[plain], link[hop(1)], link[jump(1, at(2))], link[hop(2, by(3))].
                   link[hop(A, at(B))], link[hop(B, at(C))] :: #ground two[A, C].
                   link[hop(A, at(B))], link[hop(C, at(B + 1))] :: #ground beside[A, C].
                   link[hop(A, at(B))], ~link[hop(B, at(_))] :: #ground stuck[A, B].
                   link[hop(A, at(B))] :: #ground far[way(A, B)].
                   far[way(A, B)], far[way(B, C)] :: #ground far[way(A, C)].";
            let problem = load("p.bul", &program);
            problem.ground(Default::default()).unwrap();
            let found: BTreeSet<String> =
                problem.facts().into_iter().filter(|fact| !fact.starts_with("link")).collect();
            let (has, mut far) = (|x, y| hops.contains(&(x, y)), hops.clone());
            for z in LOW..=HIGH {
                far.extend(Vec::from_iter(
                    all_pairs().filter(|&(x, y)| far.contains(&(x, z)) && far.contains(&(z, y))),
                ));
            }
            let mut expected = BTreeSet::new();
            for (x, y) in all_pairs() {
                let args = format!("{},{}", x - LOW, y - LOW);
                let facts = [
                    (format!("two[{args}]"), some(|z| has(x, z) && has(z, y))),
                    (format!("beside[{args}]"), some(|z| has(x, z) && has(y, z + 1))),
                    (format!("stuck[{args}]"), has(x, y) && !some(|z| has(y, z))),
                    (format!("far[way({args})]"), far.contains(&(x, y))),
                ];
                expected.extend(facts.into_iter().filter(|fact| fact.1).map(|fact| fact.0));
            }
            assert_eq!(found, expected, "{program}");
        })
    });
}

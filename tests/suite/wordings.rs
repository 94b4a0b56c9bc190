//! Sentences that are linear in their data, at a size where a quadratic grounding would run into the cap.

use crate::common::*;
use crate::limits::{capped, capped_at};

const N: usize = 60_000;

#[test]
fn no_wording_of_the_benchmark_is_quadratic() {
    // There are many, so they get a third of the size, and a ninth of the caps.
    const N: usize = 20_000;
    let rows = |row: fn(usize) -> String| (1..=N).map(row).collect::<Vec<_>>().join("; ");
    let edges = rows(|x| format!("{x},{}; {x},{}", x * 7 % N + 1, x * x % N + 1));
    let halves = rows(|x| format!("{x} -> {}", x / 2 + 1));
    let data = format!(
        "const n = {N}\ntype V = {{1..n}}\ntype Two = {{1..2}}\np :: (V)\nu, v :: V\nedge :: (V, V)\ng, h :: (V) -> V\n\
         edge = {{{edges}}}\ng = {{{halves}}}\nh = {{{halves}}} else 1\n"
    );
    let wordings = std::fs::read_to_string(project("benches/wordings.txt")).unwrap();
    let wordings: Vec<&str> = wordings.lines().filter(|line| !line.is_empty()).collect();
    assert!(wordings.len() > 80);
    side_by_side(wordings.chunks(wordings.len().div_ceil(2)), |half| {
        let folder = Folder::with(&[("data.soq", &data)]);
        for wording in half {
            folder.write("wording.soq", wording);
            let ran = capped_at(440, 6, &folder, "ground data.soq wording.soq --no-names -o f.qcir");
            assert_eq!(ran.code, Some(0), "{wording}\n{}", ran.err);
        }
    });
}

#[test]
fn a_bule_join_inside_compound_terms_is_not_quadratic() {
    let facts: String = (1..=2 * N).map(|x| format!("#ground link[hop({x},{})].\n", x + 1)).collect();
    let folder = Folder::with(&[("p.bul", &(facts + "link[hop(A,B)], link[hop(B,C)] :: ~on(A) | on(C)."))]);
    capped(&folder, "ground p.bul --no-names -o f.cnf").exits(0);
    assert!(folder.read("f.cnf").contains(&format!(" {}\n", 2 * N - 1)));
}

#[test]
fn explaining_is_not_quadratic_in_the_facts() {
    let text = format!("type V = {{1..{}}}\ne :: (V)\ne = {{1..{0}}}\nexists x :: V : ~e(x) | e(x) & x < 0.\n", 5 * N);
    let text = text + "p :: ()\np.";
    let ran = capped(&Folder::with(&[("f.soq", &text)]), "explain f.soq").exits(0);
    assert!(ran.out.contains("f.soq:4:"), "{}", ran.out);
    let text = format!("type V = {{1..{}}}\ne, p :: (V)\ne = {{1..{0}}}\ncount{{x :: V : e(x)}} < 5.", 5 * N);
    assert!(capped(&Folder::with(&[("f.soq", &text)]), "explain f.soq").exits(0).out.contains("given e(1), e(2), "));
}

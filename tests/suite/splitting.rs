//! `split` and `join`.

use fastrand::Rng;
use soq::{Budget, Element, Engine, Input, Interpretation, Jobs, Limits, Technique};

use crate::common::*;
use crate::oracles::constraints::{Theme, random_problem};
use crate::oracles::formula::RandomFormula;
use crate::oracles::questions::{Outcome, ranked};
use crate::oracles::seeds::check;

const SOLVE_ALL: &str = "for part in jobs/part-*; do soq solve $part > $part.out; done";
const RUN_JOBS: &str = "for part in $(soq join jobs --pending); do soq job jobs $part; done";

/// A true and a false formula for each leading quantifier.
pub fn four_kinds() -> Vec<(String, bool)> {
    let text = |lead: &str, k: usize| {
        format!("type T = {{1..6}}\n{lead} count{{x :: T : p(x) | q(x)}} >= {k} & count{{x :: T : q(x)}} < 4.")
    };
    let (exists, forall) =
        ("p :: (T)\n~p(2).\nforall q :: (T) where q <= {1; 2} :", "forall p :: (T) : exists q :: (T) :");
    vec![(text(exists, 5), true), (text(exists, 6), false), (text(forall, 3), true), (text(forall, 4), false)]
}

/// `solving` is a script that gives the parts in `jobs` their answers.
fn compare_formula_parts(cases: u32, flags: &str, solving: &str) {
    check(cases, |rng, size| {
        let random = RandomFormula::random(rng, size);
        let ((name, text), truth, (leader, block)) =
            (random.file(), random.truth_after(&[]), random.blocks().remove(0));
        let folder = Folder::with(&[(name, &text)]);
        let ran = folder
            .shell(&format!("soq split {name} --parts {} {flags} -o jobs; {solving}; soq join jobs", rng.usize(1..9)));
        let opening: Vec<bool> = block.iter().map(|var| ran.out.contains(&format!("V {var} 0"))).collect();
        assert_eq!(ran.code, Some(if truth { 10 } else { 20 }), "{text}{ran:?}");
        assert!(leader != truth || random.truth_after(&opening) == truth, "{text}{ran:?}");
    });
}

#[test]
fn joined_answers_are_those_of_brute_force() {
    compare_formula_parts(40, "", SOLVE_ALL);
    compare_formula_parts(30, "", RUN_JOBS);
}

#[test]
#[ignore = "needs DepQBF"]
fn answers_of_depqbf_are_joined_as_they_are_or_by_the_record_of_a_job() {
    compare_formula_parts(150, "--format qdimacs", "for part in jobs/part-*; do depqbf --qdo $part > $part.out; done");
    // Without that flag it prints no counts.
    compare_formula_parts(30, "", &RUN_JOBS.replace("$part;", "$part --solver depqbf;"));
    let folder = Folder::with(&[("f.soq", &four_kinds()[1].0)]);
    let script = "soq split f.soq --parts 2 --format qdimacs -o jobs; for part in jobs/part-*; do depqbf $part > $part.out; done";
    assert!(folder.shell(&format!("{script}; soq join jobs")).exits(3).err.contains("does not say which formula"));
}

#[test]
fn a_needed_answer_that_is_missing_cut_short_or_foreign_is_named() {
    let folder = Folder::with(&[("f.soq", &four_kinds()[1].0)]);
    folder.shell(&format!("soq split f.soq --parts 4 -o jobs; {SOLVE_ALL}; soq join jobs")).exits(0);
    folder
        .shell("cd jobs; rm part-1.qcir.out; truncate -s -3 part-2.qcir.out; cp part-4.qcir.out part-3.qcir.out")
        .exits(0);
    let ran = folder.soq("join jobs").exits(3);
    for words in [
        "part-1.qcir has no answer",
        "part-2.qcir has an answer that is cut short",
        "part-3.qcir has an answer to another",
    ] {
        assert!(ran.out == "UNKNOWN\n" && ran.err.contains(words), "{ran:?}");
    }
    folder.soq("split f.soq --parts 2 -o jobs").refuses("not empty");
}

/// Splits a specification, and holds the best model and the count against all its models, before and after the last
/// part is answered.
pub fn compare_parts(text: &str, all: &[Outcome], rng: &mut Rng) {
    let (by_rank, budget, limits) = (ranked(all), Budget::default(), Limits::default());
    let best: Vec<&Outcome> = by_rank.iter().copied().take_while(|model| model.cost == by_rank[0].cost).collect();
    for is_count in [false, true] {
        let ((problem, _), folder, most) = (load_tuned(text, rng), tempfile::tempdir().unwrap(), rng.usize(1..7));
        let parts =
            if is_count { problem.split_for_count(most, folder.path()) } else { problem.split(most, folder.path()) };
        let context = format!("{text}\n{}", std::fs::read_to_string(folder.path().join("manifest.json")).unwrap());
        let (jobs, join) = (Jobs::open(folder.path(), &limits, &budget).unwrap(), || {
            soq::join(folder.path(), false, &limits, &budget)
        });
        let mut order: Vec<usize> = (1..=parts.unwrap()).collect();
        rng.shuffle(&mut order);
        for &part in &order {
            let early = join().unwrap();
            let is_settled = early.model.as_ref().map_or(early.truth.is_some(), soq::Model::is_optimal);
            assert_eq!(is_settled, early.model.is_some() && !problem.has_objective(), "{context}");
            assert!(early.model.iter().all(|model| !model.is_optimal() || jobs.is_decided()), "{context}");
            early.model.iter().for_each(|model| crate::questions::assert_bound_holds(model, &by_rank, &context));
            let gap = jobs.run(part, &options(Engine::Auto, 1), &budget);
            assert_eq!(gap.unwrap_or_else(|error| panic!("{error}\n{context}")), None);
        }
        let joined = join().unwrap();
        assert!(jobs.pending().unwrap().is_empty() && joined.truth == Some(!best.is_empty()), "{context}");
        assert_eq!(joined.count.and_then(|count| count.to_u128()), is_count.then_some(best.len() as u128), "{context}");
        assert_eq!(joined.model.is_some(), !is_count && !best.is_empty());
        if let Some(model) = joined.model {
            let is_it = |own: &&Outcome| own.shown == model.to_string() && own.objective == model.objective();
            assert!(model.is_optimal() && best.iter().any(is_it), "{model}{context}");
        }
    }
}

#[test]
fn parts_of_specifications_have_the_optimum_and_count_of_brute_force() {
    reaching(&[Technique::CubeOfAtom, Technique::CubeOfValues, Technique::CubeOfNumber], || {
        check(90, |rng, size| {
            let theme = [Theme::Graph, Theme::Functions, Theme::Numbers][rng.usize(..3)];
            let (text, all) = random_problem(rng, size, theme, false);
            compare_parts(&text, &all, rng);
        })
    });
}

/// Its 64 cases need every kind of sentence, with names that are words of the language.
const AWKWARD: &str = r#"
    type T = {if; "say \"hi\""; "two\nlines"; "é\u{a0}”"; -3}
    type Wide = {-5..100000}
    type Price = {0.25; 1.5; 2.0}
    define dear(price :: Decimal) := price > 1.0.
    count :: (T)
    partial f :: (T) -> T
    partial n :: Wide
    cost :: Price
    c :: T
    define twice(x :: T) := count(x) & f(x) = x.
    |{x :: T : twice(x)}| = 4 & ~(n >= 3) & (n = 2 => dear(cost)) & c != if.
    exists W :: (T) : W = count & |W| = 4.
"#;

#[test]
fn any_name_and_kind_of_value_passes_through_cubes_and_records() {
    for rest in ["", "show twice, c, cost, n.", "maximize cost.\nminimize n.", "show n.\nminimize 0 - n."] {
        let folder = Folder::with(&[("a.soq", &format!("{AWKWARD}{rest}"))]);
        let counted = folder.shell(&format!("soq split a.soq --parts 64 --count -o jobs; {RUN_JOBS}; soq join jobs"));
        assert_eq!(counted.exits(0).out, folder.soq("solve a.soq --count").exits(0).out, "{rest}");
        folder.shell(&format!("rm -r jobs; soq split a.soq --parts 9 --format soq -o jobs; {SOLVE_ALL}")).exits(0);
        let joined = folder.soq("join jobs").exits(0).out;
        let answers = files_under(&folder.path("jobs")).into_iter().map(|path| std::fs::read_to_string(path).unwrap());
        assert!(
            joined.contains("# witness: W") && answers.into_iter().any(|text| text.starts_with(&joined)),
            "{joined}"
        );
        assert_eq!(
            joined.lines().nth(1).filter(|line| line.starts_with('#')),
            folder.soq("solve a.soq").out.lines().nth(1).filter(|line| line.starts_with('#'))
        );
    }
}

#[test]
fn a_part_needs_none_of_the_files_and_flags_that_it_was_made_from() {
    let main = "include \"lib/rules.soq\"\ninclude \"lib/../lib/rules.soq\"\ninclude \"std/graphs\"\nconst k = 1\n";
    let rules = "include \"more.lp\"\ngiven edge :: (Node, Node)\ngiven weight :: (Node) -> Int\ntake :: (Node)\n\
                 |take| = k & forall (x, y) in edge : ~(take(x) & take(y)).\nmaximize sum{x in take : weight(x)}.";
    let folder = Folder::with(&[
        ("in/main.soq", main),
        ("in/lib/rules.soq", rules),
        ("in/lib/more.lp", "#const last = 2. edge(1,3..last)."),
        ("in/w.txt", "0,0\n1,5\n2,4\n3,4\n4,4\n5,1\n6,1\n"),
    ]);
    let input = "in/main.soq - --data weight=in/w.txt --header yes -c k=3 -c last=4";
    let piped = |command: &str| folder.shell(&format!("printf 'p edge 6 1\\ne 1 2\\n' | soq {command}")).exits(0).out;
    let (optimum, count) = (piped(&format!("solve {input}")), piped(&format!("solve {input} --count")));
    assert!(optimum.contains("# objective: 12 (optimal)\ntake = {2; 3; 4}") && count == "1\n", "{optimum}");
    piped(&format!("split {input} --parts 5 --format soq -o made"));
    folder.shell(&format!("rm -r in; mv made jobs; {SOLVE_ALL}")).exits(0);
    assert_eq!(folder.soq("join jobs").exits(0).out, optimum);
    folder.shell("for part in jobs/part-*.soq; do soq solve $part --count > $part.out 2>&1; done").exits(0);
    assert_eq!(folder.soq("join jobs").exits(0).out, count);
    folder.soq("solve jobs/part-1.soq -c k=2").refuses("is a part");
    folder.write("jobs/whole.json", folder.read("jobs/whole.json").replace("1,5", "1,50"));
    folder.soq("solve jobs/part-1.soq").refuses("is not the specification");
}

#[test]
fn rows_that_a_program_passes_in_reach_the_parts() {
    let (budget, limits, folder) = (Budget::default(), Limits::default(), tempfile::tempdir().unwrap());
    let rows = [[Element::from("a\u{a0}b")], [Element::from(7)], [Element::from("007")]];
    let input = Input::new().text("a.soq", "type T\np :: (T)\nmaximize |p|.").facts("T", rows.clone());
    assert_eq!(input.load(&budget).unwrap().split(3, folder.path()).unwrap(), 3);
    let jobs = Jobs::open(folder.path(), &limits, &budget).unwrap();
    assert!((1..=3).all(|part| jobs.run(part, &Default::default(), &budget).unwrap().is_none()));
    let model = soq::join(folder.path(), false, &limits, &budget).unwrap().model.unwrap();
    assert_eq!(model.get("p"), Some(&Interpretation::Relation(rows.map(Vec::from).to_vec())));
}

const CHOOSING: &str = "type T = {1..9}\np :: (T)\n|p| = 3.\nmaximize sum{x in p : x mod 3}.\n";

#[test]
fn an_answer_to_a_specification_counts_only_if_it_is_whole_and_its_own() {
    let folder = Folder::with(&[("a.soq", CHOOSING)]);
    folder.shell(&format!("soq split a.soq --parts 6 --format soq -o jobs; {SOLVE_ALL}; cd jobs")).exits(0);
    let spoil = "cd jobs; rm part-1.soq.out; truncate -s -3 part-2.soq.out; cp part-6.soq.out part-3.soq.out; \
                 sed -i 's/\"objective\":\\[/&1/' part-4.soq.out; echo 'p(1).' >> part-5.soq; soq solve part-5.soq > part-5.soq.out";
    folder.shell(spoil).exits(0);
    let ran = folder.soq("join jobs").exits(0);
    assert!(ran.out.contains("(not proved optimal)\n# bound: "), "{ran:?}");
    let reasons = ["no answer", "cut short", "another problem", "changed", "another problem"];
    assert!(
        ran.err.lines().count() == 5 && ran.err.lines().zip(reasons).all(|(line, why)| line.contains(why)),
        "{ran:?}"
    );
    assert_eq!(folder.soq("join jobs --pending").exits(0).out, "1\n2\n3\n4\n5\n");
    folder.shell("soq solve jobs/part-1.soq --count > jobs/part-1.soq.out").exits(0);
    assert!(folder.soq("join jobs").exits(3).err.contains("part-6.soq has a model, but no count"));
    folder.soq("job jobs 7").refuses("there is no part 7");
}

#[test]
fn a_manifest_whose_cubes_overlap_or_leave_a_gap_is_refused() {
    let folder = Folder::with(&[("a.soq", CHOOSING)]);
    folder.soq("split a.soq --parts 3 --count -o jobs").exits(0);
    let manifest: serde_json::Value = serde_json::from_str(&folder.read("jobs/manifest.json")).unwrap();
    let parts = manifest["parts"].as_array().unwrap();
    for changed in [parts[1..].to_vec(), [parts, &parts[..1]].concat()] {
        let mut manifest = manifest.clone();
        manifest["parts"] = changed.into();
        folder.write("jobs/manifest.json", manifest.to_string());
        folder.soq("join jobs").refuses("do not cover all cases, each once");
    }
    folder.soq("split a.soq --parts 3 --count --format qcir -o other").refuses("--format soq");
    folder.write("f.cnf", "p cnf 1 1\n1 0\n");
    folder.soq("split f.cnf --parts 3 --format soq -o other").refuses("only a specification");
}

#[test]
fn a_job_that_is_stopped_stays_open_and_keeps_its_best_model() {
    // The proof that no pigeon more fits is hard.
    let pigeons = "type P = {0..40}\ntype H = {1..30}\npartial f :: (P) -> H\nmaximize count{x :: P : defined(f(x))}.\n\
                   forall x, y :: P, h :: H : x + 0 < y & f(x) = h + 0 => ~(f(y) = h).\nforall x :: P, h :: H : f(x) = h => (x * h) mod 7 != 3.";
    let folder = Folder::with(&[("a.soq", pigeons)]);
    folder.soq("split a.soq --parts 1 --format soq -o jobs").exits(0);
    let has_model = |limit: &&str| {
        assert!(folder.soq(&format!("job jobs 1 --time-limit {limit}")).exits(3).err.contains("time limit"));
        folder.soq("join jobs").out.contains("(not proved optimal)")
    };
    assert!(["0.3", "1", "4", "16"].iter().any(has_model));
    let best = folder.soq("join jobs").out;
    folder.soq("job jobs 1 --time-limit 0").exits(3);
    assert_eq!((folder.soq("join jobs").out, folder.soq("join jobs --pending").out), (best, "1\n".to_owned()));
}

//! The gallery, against direct algorithms and published values.

use std::collections::{BTreeMap, BTreeSet};

use soq::{Input, Interpretation, Model};

use crate::common::*;
use crate::oracles::seeds::check;

type Set = BTreeSet<String>;

/// The facts of some data files, read without soq.
struct Facts(Vec<(String, Vec<String>)>);

impl Facts {
    fn read(text: &str) -> Facts {
        let fact = |word: &str| {
            let (name, args) = word.strip_suffix(").")?.split_once('(')?;
            Some((name.to_owned(), args.split(',').map(str::to_owned).collect()))
        };
        Facts(
            text.lines()
                .filter(|line| !line.starts_with('%'))
                .flat_map(str::split_whitespace)
                .filter_map(fact)
                .collect(),
        )
    }

    fn rows(&self, name: &str) -> Vec<&[String]> {
        self.0.iter().filter(|fact| fact.0 == name).map(|fact| &fact.1[..]).collect()
    }

    fn column(&self, names: &str, column: usize) -> Set {
        names.split(' ').flat_map(|name| self.rows(name)).map(|row| row[column].clone()).collect()
    }

    fn image(&self, name: &str, of: &str) -> Set {
        self.rows(name).iter().filter(|row| row[0] == of).map(|row| row[1].clone()).collect()
    }

    fn preimage(&self, name: &str, of: &str) -> Set {
        self.rows(name).iter().filter(|row| row[1] == of).map(|row| row[0].clone()).collect()
    }

    fn stable_models(&self) -> Vec<Set> {
        let (worlds, rules) =
            (subsets(&self.column("head positive negative", 1)), self.column("head positive negative", 0));
        let satisfies = |m: &Set, blocking: &Set| {
            let fires =
                |r: &&String| self.image("positive", r).is_subset(m) && self.image("negative", r).is_disjoint(blocking);
            rules.iter().filter(fires).all(|r| !self.image("head", r).is_disjoint(m))
        };
        worlds.iter().filter(|s| subsets(s).iter().all(|m| satisfies(m, s) == (m == *s))).cloned().collect()
    }

    /// The extensions under one of the semantics of `std/argumentation`, by its textbook definition.
    fn extensions(&self, semantics: &str) -> Vec<Set> {
        let arguments = self.column("arg", 0);
        let attacked = |s: &Set| s.iter().flat_map(|a| self.image("att", a)).collect::<Set>();
        let defended = |s: &Set| {
            arguments.iter().filter(|a| self.preimage("att", a).is_subset(&attacked(s))).cloned().collect::<Set>()
        };
        let among =
            |base: &str, keep: &dyn Fn(&Set) -> bool| self.extensions(base).into_iter().filter(|s| keep(s)).collect();
        match semantics {
            "conflict_free" => subsets(&arguments).into_iter().filter(|s| s.is_disjoint(&attacked(s))).collect(),
            "admissible" => among("conflict_free", &|s| s.is_subset(&defended(s))),
            "complete" => among("admissible", &|s| *s == defended(s)),
            "stable" => among("conflict_free", &|s| s | &attacked(s) == arguments),
            "grounded" => maximal(self.extensions("complete"), |s| &arguments - s),
            "preferred" => maximal(self.extensions("admissible"), Set::clone),
            "semi_stable" => maximal(self.extensions("complete"), |s| s | &attacked(s)),
            "stage" => maximal(self.extensions("conflict_free"), |s| s | &attacked(s)),
            _ => {
                let preferred = self.extensions("preferred");
                maximal(among("admissible", &|s| preferred.iter().all(|p| s.is_subset(p))), Set::clone)
            }
        }
    }

    /// The states that breadth-first search meets after each number of steps.
    fn layers(&self) -> Vec<BTreeSet<Set>> {
        let mut layers = vec![BTreeSet::from([self.column("initial", 0)])];
        loop {
            let mut next = BTreeSet::new();
            for (state, a) in
                layers.last().unwrap().iter().flat_map(|s| self.column("action", 0).into_iter().map(move |a| (s, a)))
            {
                if self.image("needs", &a).is_subset(state) && self.image("forbids", &a).is_disjoint(state) {
                    next.insert(&(state - &self.image("deletes", &a)) | &self.image("adds", &a));
                }
            }
            next.retain(|state| layers.iter().all(|layer| !layer.contains(state)));
            if next.is_empty() {
                return layers;
            }
            layers.push(next);
        }
    }

    /// Whether the player to move can force a line in `turns` of their own. `rival_can_win` is false in Hex.
    fn forces_line(&self, mine: &Set, theirs: &Set, turns: usize, rival_can_win: bool) -> bool {
        let lines: Vec<Set> = self.column("on", 0).iter().map(|line| self.image("on", line)).collect();
        fn wins(lines: &[Set], free: &Set, mine: &Set, theirs: &Set, turns: usize, rival_can_win: bool) -> bool {
            let has_line = |marks: &Set| lines.iter().any(|line| line.is_subset(marks));
            let take = |free: &Set, marks: &Set, cell: &String| {
                (free - &Set::from([cell.clone()]), marks | &Set::from([cell.clone()]))
            };
            free.iter().map(|cell| take(free, mine, cell)).any(|(free, mine)| {
                let survives = |(free, theirs): (Set, Set)| {
                    !(rival_can_win && has_line(&theirs))
                        && wins(lines, &free, &mine, &theirs, turns - 1, rival_can_win)
                };
                has_line(&mine)
                    || turns > 1 && !free.is_empty() && free.iter().map(|cell| take(&free, theirs, cell)).all(survives)
            })
        }
        wins(&lines, &(&(&self.column("on", 1) - mine) - theirs), mine, theirs, turns, rival_can_win)
    }

    fn boxes_can_be_filled(&self) -> bool {
        (0..16).any(|table| {
            (0..4).all(|inputs| {
                let mut values = BTreeMap::from([("x", inputs & 1), ("y", inputs >> 1)]);
                for (name, args) in self.0.iter().filter(|fact| fact.0 != "matched") {
                    let [.., out, x, y] = &args[..] else { unreachable!() };
                    let row = 2 * values[x.as_str()] + values[y.as_str()];
                    values.insert(out, (if name == "nand" { 7 } else { table }) >> row & 1);
                }
                self.rows("matched").iter().all(|pair| values[pair[0].as_str()] == values[pair[1].as_str()])
            })
        })
    }

    /// The minimal sets of gates whose failure would explain the observations.
    fn diagnoses(&self) -> Vec<Set> {
        let gates = self.column("gate", 0);
        let wires = &(&gates | &self.column("gate", 2)) | &self.column("gate", 3);
        let misbehaves = |row: &[String], high: &Set| {
            let [out, a, b] = [0, 2, 3].map(|at| high.contains(&row[at]));
            out != match row[1].as_str() {
                "conj" => a && b,
                "disj" => a || b,
                _ => a != b,
            }
        };
        let is_observed =
            |high: &Set| self.rows("observed").iter().all(|row| high.contains(&row[0]) == (row[1] == "1"));
        let faulty = |high: Set| {
            self.rows("gate").iter().filter(|row| misbehaves(row, &high)).map(|row| row[0].clone()).collect()
        };
        maximal(subsets(&wires).into_iter().filter(is_observed).map(faulty).collect(), |faulty| &gates - faulty)
    }

    fn least_worst_loss(&self) -> i64 {
        let loss = |posts: &Set| {
            let is_open = |site: &String| !posts.contains(site) && self.preimage("sees", site).is_disjoint(posts);
            let mut open: Vec<i64> =
                self.rows("worth").iter().filter(|row| is_open(&row[0])).map(|row| row[1].parse().unwrap()).collect();
            open.sort();
            open.iter().rev().take(2).sum()
        };
        subsets(&self.column("worth", 0)).iter().filter(|posts| posts.len() <= 2).map(loss).min().unwrap()
    }

    /// A set of the statements that are accepted and, with `-` before them, of those that are rejected.
    fn preferred_interpretations(&self) -> Vec<Set> {
        let statements = self.column("supports", 1);
        let verdicts = |holds: &dyn Fn(&String) -> bool| {
            statements.iter().map(|s| if holds(s) { s.clone() } else { format!("-{s}") }).collect::<Set>()
        };
        let condition = |s: &String, world: &Set| {
            self.preimage("supports", s)
                .iter()
                .any(|r| self.image("needs", r).is_subset(world) && self.image("excludes", r).is_disjoint(world))
        };
        let worlds: Vec<(Set, Set)> = subsets(&statements)
            .iter()
            .map(|w| (verdicts(&|s| w.contains(s)), verdicts(&|s| condition(s, w))))
            .collect();
        let is_admissible =
            |partial: &Set| worlds.iter().all(|(world, next)| !partial.is_subset(world) || partial.is_subset(next));
        maximal(worlds.iter().flat_map(|world| subsets(&world.0)).filter(is_admissible).collect(), Set::clone)
    }
}

fn subsets(set: &Set) -> Vec<Set> {
    (0..1 << set.len())
        .map(|bits| set.iter().enumerate().filter(|(at, _)| bits >> at & 1 == 1).map(|e| e.1.clone()).collect())
        .collect()
}

fn maximal(sets: Vec<Set>, measure: impl Fn(&Set) -> Set) -> Vec<Set> {
    let is_beaten =
        |set: &Set| sets.iter().any(|other| measure(set).is_subset(&measure(other)) && measure(set) != measure(other));
    sets.iter().filter(|set| !is_beaten(set)).cloned().collect()
}

/// The player to move lays a domino along the coordinate `side`.
fn first_domino_wins(free: &BTreeSet<[usize; 2]>, side: usize) -> bool {
    free.iter().any(|&cell| {
        let mut other = cell;
        other[side] += 1;
        free.contains(&other) && !first_domino_wins(&(free - &BTreeSet::from([cell, other])), 1 - side)
    })
}

/// Whether player 1 can force a line against player 2. Each column of the board is listed from the bottom.
fn red_connects(board: &mut [[u8; 4]; 4], player: u8, length: usize, known: &mut BTreeMap<[[u8; 4]; 4], bool>) -> bool {
    let has = |column: i32, row: i32| {
        (0..4).contains(&column) && (0..4).contains(&row) && board[column as usize][row as usize] == 3 - player
    };
    let is_line =
        |at: i32, (right, up): (i32, i32)| (0..length as i32).all(|i| has(at / 4 + i * right, at % 4 + i * up));
    if (0..16).any(|at| [(0, 1), (1, 0), (1, 1), (1, -1)].into_iter().any(|step| is_line(at, step))) {
        return player == 2;
    }
    if let Some(&wins) = known.get(board) {
        return wins;
    }
    let mut outcomes = Vec::new();
    for column in 0..4 {
        let Some(row) = board[column].iter().position(|&disc| disc == 0) else { continue };
        board[column][row] = player;
        outcomes.push(red_connects(board, 3 - player, length, known));
        board[column][row] = 0;
    }
    let wins = outcomes.contains(&true) && (player == 1 || !outcomes.contains(&false));
    known.insert(*board, wins);
    wins
}

/// A repair keeps any one row for each name, so what is certain of a name is what all its rows agree on.
fn someone_certainly_earns_more(staff: &str, threshold: u64) -> bool {
    let staff: serde_json::Value = serde_json::from_str(staff).unwrap();
    let rows = staff["staff"].as_array().unwrap();
    let is_above = |row: &serde_json::Value| row["salary"].as_u64().unwrap() > threshold;
    rows.iter().any(|row| rows.iter().filter(|other| other["name"] == row["name"]).all(is_above))
}

/// The sheet lists each item with every heir in turn.
fn has_fair_division(sheet: &str) -> bool {
    let rows: Vec<Vec<&str>> = sheet.lines().skip(1).map(|line| line.split(';').collect()).collect();
    let heirs = rows.iter().filter(|row| row[0] == rows[0][0]).count();
    let cents: Vec<u32> = rows.iter().map(|row| row[3].replace(',', "").parse().unwrap()).collect();
    let items = cents.len() / heirs;
    // A division is a number whose digits are the owners.
    let share = |division: usize, judge: usize, owner: usize| -> u32 {
        let owned = (0..items).filter(|&item| division / heirs.pow(item as u32) % heirs == owner);
        owned.map(|item| cents[item * heirs + judge]).sum()
    };
    let divisions = 0..heirs.pow(items as u32);
    divisions.clone().any(|division| {
        let is_envy_free = (0..heirs).all(|i| (0..heirs).all(|j| share(division, i, i) >= share(division, i, j)));
        let is_better = |other: usize| {
            (0..heirs).all(|i| share(other, i, i) >= share(division, i, i))
                && (0..heirs).any(|i| share(other, i, i) > share(division, i, i))
        };
        is_envy_free && !divisions.clone().any(is_better)
    })
}

/// The answer to one instance of the gallery, found without soq.
fn expected(example: &str, arguments: &str) -> bool {
    let read = |word: &str| std::fs::read_to_string(project("examples").join(word)).ok();
    let data: String = arguments.split(' ').filter_map(read).collect();
    let facts = Facts::read(&data);
    let constant = |default: &str| arguments.split_once('=').map_or(default, |pair| pair.1).to_owned();
    let number = |default: &str| constant(default).parse::<usize>().unwrap();
    let distance =
        || facts.layers().iter().position(|layer| layer.iter().any(|s| facts.column("goal", 0).is_subset(s))).unwrap();
    let marks = |cell: &str| Set::from_iter(arguments.contains("blunder").then(|| cell.to_owned()));
    match example.trim_end_matches(".soq") {
        "reachability" => facts.rows("trip").iter().all(|trip| {
            let grow = |near: Set, _| {
                near.iter()
                    .flat_map(|t| &facts.image("road", t) | &facts.preimage("road", t))
                    .chain(near.clone())
                    .collect()
            };
            (0..facts.0.len()).fold(Set::from([trip[0].clone()]), grow).contains(&trip[1])
        }),
        // Published: the Petersen graph needs three colours, and queens fit on every board but those of side 2 and 3.
        "colouring" | "chromatic_number" => number("3") >= 3,
        "queens" => ![2, 3].contains(&number("8")),
        "strategic_companies" => {
            let all = facts.column("makes", 0);
            let suffices = |s: &Set| {
                facts.column("makes", 1).iter().all(|good| !facts.preimage("makes", good).is_disjoint(s))
                    && facts
                        .rows("controls")
                        .iter()
                        .all(|row| !facts.preimage("member", &row[0]).is_subset(s) || s.contains(&row[1]))
            };
            maximal(subsets(&all).into_iter().filter(suffices).collect(), |s| &all - s)
                .iter()
                .any(|s| facts.column("wanted", 0).is_subset(s))
        }
        "guards" => facts.least_worst_loss() <= number("100") as i64,
        "diagnosis" => facts.diagnoses().iter().any(|faulty| faulty.contains(&constant("first_sum"))),
        "certain_answers" => someone_certainly_earns_more(&data, number("60000") as u64),
        "fair_division" => has_fair_division(&data),
        "strips" => distance() == number("7"),
        "savitch" => distance() <= 1 << number("3"),
        "diameter" => facts.layers().len() - 1 <= number("7"),
        // Every package is dunked, with a flush between each two.
        "bomb" => number("7") >= 2 * facts.rows("package").len() - 1,
        "black_boxes" => facts.boxes_can_be_filled(),
        "causal" => {
            let worlds = subsets(&facts.column("if_true if_false causes_true causes_false", 1));
            let explains = |p: &Set, q: &Set| {
                let fires =
                    |r: &&String| facts.image("if_true", r).is_subset(p) && facts.image("if_false", r).is_disjoint(p);
                let is_met = |r: &String| {
                    facts.image("causes_true", r).is_subset(q) && facts.image("causes_false", r).is_disjoint(q)
                };
                facts.column("causes_true causes_false", 0).iter().filter(fires).all(is_met)
            };
            worlds.iter().any(|p| worlds.iter().all(|q| explains(p, q) == (p == q)))
        }
        "disjunctive" => !facts.stable_models().is_empty(),
        "stable" => !facts.extensions("stable").is_empty(),
        "credulous" => facts.extensions("preferred").iter().any(|s| s.contains(&constant("a"))),
        "sceptical" => facts.extensions("preferred").iter().all(|s| s.contains(&constant("a"))),
        "dialectical" => facts.preferred_interpretations().iter().any(|s| s.contains(&constant("a"))),
        "tic_tac_toe" => facts.forces_line(&marks("b2"), &marks("b1"), 5, true),
        "hex" => facts.forces_line(&Set::new(), &Set::new(), number("5").div_ceil(2), false),
        "domineering" => {
            first_domino_wins(&(0..number("4")).flat_map(|row| (0..4).map(move |at| [row, at])).collect(), 0)
        }
        "connect" => red_connects(&mut [[0; 4]; 4], 1, number("3"), &mut BTreeMap::new()),
        other => panic!("{other} has no independent answer"),
    }
}

/// Each instance of the index page: the example, its arguments, and whether it is listed as true.
fn gallery() -> Vec<(String, String, bool)> {
    let page = std::fs::read_to_string(project("examples/README.md")).unwrap();
    let rows: Vec<Vec<&str>> =
        page.lines().filter(|line| line.starts_with("| [")).map(|line| line.split('`').collect()).collect();
    assert!(rows.len() >= 19);
    rows.iter()
        .flat_map(|row| [(3, true), (5, false)].map(|(at, truth)| (row[1].to_owned(), row[at].to_owned(), truth)))
        .collect()
}

pub fn copy_of_examples() -> Folder {
    let (folder, root) = (Folder::with(&[]), project("examples"));
    for path in files_under(&root) {
        folder.write(path.strip_prefix(&root).unwrap().to_str().unwrap(), std::fs::read(&path).unwrap());
    }
    folder
}

fn sets(models: Vec<Model>) -> BTreeSet<Set> {
    let set = |model: &Model| match model.values().next() {
        Some((_, Interpretation::Relation(rows))) => rows.iter().map(|row| row[0].to_string()).collect(),
        _ => model.values().map(|(atom, _)| atom.trim_start_matches("in(").trim_end_matches(')').to_owned()).collect(),
    };
    let sets: BTreeSet<Set> = models.iter().map(set).collect();
    assert_eq!(sets.len(), models.len());
    sets
}

fn example(name: &str, facts: &str) -> Input {
    Input::new().file(project("examples").join(name)).text("data.lp", facts)
}

#[test]
fn each_instance_has_the_answer_of_a_direct_algorithm_and_its_model_checks() {
    let folder = copy_of_examples();
    for (example, arguments, truth) in gallery() {
        assert_eq!(expected(&example, &arguments), truth, "{example} {arguments}");
        let ran = folder.soq(&format!("solve {example} {arguments}")).exits(0);
        assert!(!ran.err.contains("warning") && ran.out.starts_with("SAT") == truth, "{example} {arguments} {ran:?}");
        folder.write("model", ran.out);
        folder.soq(&format!("check {example} {arguments} --model model")).exits(i32::from(!truth));
    }
}

#[test]
fn counts_and_optima() {
    let folder = copy_of_examples();
    let answer = |arguments: &str| folder.soq(&format!("solve {arguments} --output-format json")).json();
    assert_eq!(answer("queens.soq -n 0")["models"].as_array().unwrap().len(), 92);
    assert_eq!(answer("colouring.soq data/petersen.col -n 0")["models"].as_array().unwrap().len(), 120);
    assert_eq!(answer("chromatic_number.soq data/petersen.col")["objective"][0], 3);
    assert_eq!(
        answer("guards.soq data/museum.lp")["objective"][0],
        Facts::read(&folder.read("data/museum.lp")).least_worst_loss()
    );
}

#[test]
fn each_semantics_of_the_argumentation_library_is_the_textbook_one() {
    check(60, |rng, size| {
        let mut facts: String = (0..size + 2).map(|a| format!("arg(a{a}).\n")).collect();
        facts.extend(
            (0..rng.usize(1..3 * size + 3))
                .map(|_| format!("att(a{},a{}).\n", rng.usize(..size + 2), rng.usize(..size + 2))),
        );
        let expected = |semantics: &str| BTreeSet::from_iter(Facts::read(&facts).extensions(semantics));
        for semantics in ["admissible", "complete", "grounded", "stable", "preferred", "semi_stable", "stage", "ideal"]
        {
            let text = format!("include \"std/argumentation\"\nS :: (Arg)\n{semantics}(S).");
            let formula = ground_input(Input::new().text("s.soq", text).text("af.apx", &facts));
            assert_eq!(sets(all_models(&formula)), expected(semantics), "{semantics}\n{facts}");
        }
        assert_eq!(
            sets(all_models(&ground_input(example("bule/preferred.bul", &facts)))),
            expected("preferred"),
            "{facts}"
        );
    });
}

#[test]
fn the_bule_game_agrees_with_a_game_tree_search() {
    check(40, |rng, size| {
        let facts: String =
            (0..3 * size + 3).map(|at| format!("on({},c{}).\n", at / 3, rng.usize(..size + 3))).collect();
        let moves = rng.usize(1..=6);
        let input = example("bule/positional_game.bul", &facts).file("std/bule/index").facts("moves", [[moves as i64]]);
        let expected = Facts::read(&facts).forces_line(&Set::new(), &Set::new(), moves.div_ceil(2), false);
        assert_eq!(is_true(&ground_input(input)), expected, "{moves}\n{facts}");
    });
}

/// A program as facts, and as rules for clingo.
fn random_program(rng: &mut fastrand::Rng, size: usize) -> (String, String) {
    let (mut facts, mut rules) = (String::new(), String::new());
    for rule in 0..rng.usize(1..=2 * size + 2) {
        let mut part = |name: &str, sign: &str, count: usize| {
            let atoms: Vec<String> = (0..count).map(|_| format!("a{}", rng.usize(..size + 2))).collect();
            facts.extend(atoms.iter().map(|atom| format!("{name}({rule},{atom}).\n")));
            atoms.iter().map(|atom| format!("{sign}{atom}")).collect::<Vec<_>>()
        };
        let (head, positive) = (part("head", "", [2, 1, 3, 1, 0][rule % 5]), part("positive", "", rule % 3));
        let body = [positive, part("negative", "not ", rule % 2), vec!["#true".to_owned()]].concat();
        rules += &format!("{} :- {}.\n", head.join(" | "), body.join(", "));
    }
    (facts, rules)
}

#[test]
fn stable_models_are_those_of_the_definition() {
    check(200, |rng, size| {
        let facts = random_program(rng, size).0;
        let expected = BTreeSet::from_iter(Facts::read(&facts).stable_models());
        assert_eq!(sets(all_models(&ground_input(example("disjunctive.soq", &facts)))), expected, "{facts}");
    });
}

#[test]
#[ignore = "needs clingo"]
fn stable_models_are_those_of_clingo() {
    check(200, |rng, size| {
        let (facts, rules) = random_program(rng, size);
        let printed = peer(&["clingo", "-n", "0", "-V0"], &rules).out;
        assert!(printed.contains("SATISFIABLE"));
        let lines = printed.lines().filter(|line| !line.contains("SATISFIABLE"));
        let expected: BTreeSet<Set> = lines.map(|line| line.split_whitespace().map(str::to_owned).collect()).collect();
        assert_eq!(sets(all_models(&ground_input(example("disjunctive.soq", &facts)))), expected, "{rules}");
    });
}

#[test]
#[ignore = "needs depqbf"]
fn a_pipe_through_depqbf_gives_models_that_check() {
    let (folder, mut decided) = (copy_of_examples(), 0);
    for (example, arguments, _) in gallery().into_iter().filter(|instance| instance.2) {
        let pipe = format!("soq ground {example} {arguments} | tee f.qdimacs | timeout 10 depqbf --qdo > answer");
        if folder.shell(&pipe).code != Some(124) {
            folder.shell("soq decode f.qdimacs - < answer > model").exits(0);
            folder.soq(&format!("check {example} {arguments} --model model")).exits(0);
            decided += 1;
        }
    }
    assert!(decided >= 15, "{decided}");
}

//! Certificates, whole and mutated, against a brute-force reading of AIGER.

use fastrand::Rng;
use soq::{Certificate, Error, Verification};

use crate::common::*;
use crate::oracles::formula::RandomFormula;
use crate::oracles::seeds::check;

#[derive(Clone)]
struct Aiger {
    /// Each with the number of the formula's variable, from 0. The last output is `result`.
    inputs: Vec<(usize, usize)>,
    outputs: Vec<(usize, usize)>,
    gates: Vec<[usize; 3]>,
    symbols: String,
}

impl Aiger {
    fn parse(text: &str) -> Aiger {
        let numbers = |line: &str| line.split(' ').filter_map(|word| word.parse().ok()).collect::<Vec<usize>>();
        let (lines, header) = (text.lines().skip(1).collect::<Vec<_>>(), numbers(text.lines().next().unwrap()));
        let (ports, end) = (header[1] + header[3], header[1] + header[3] + header[4]);
        let port =
            |at: usize| (numbers(lines[at])[0], numbers(lines[end + at]).first().map_or(usize::MAX, |var| var - 1));
        Aiger {
            inputs: (0..header[1]).map(port).collect(),
            outputs: (header[1]..ports).map(port).collect(),
            gates: lines[ports..end].iter().map(|line| numbers(line).try_into().unwrap()).collect(),
            symbols: lines[end..].join("\n") + "\n",
        }
    }

    fn text(&self) -> String {
        let (inputs, gates) = (self.inputs.len(), self.gates.len());
        let mut text = format!("aag {} {inputs} 0 {} {gates}\n", inputs + gates, self.outputs.len());
        text.extend(self.inputs.iter().chain(&self.outputs).map(|port| format!("{}\n", port.0)));
        text.extend(self.gates.iter().map(|[gate, a, b]| format!("{gate} {a} {b}\n")));
        text + &self.symbols
    }

    /// The value of a literal after `play`, or nothing if it reads a variable that is not chosen yet.
    fn value(&self, lit: usize, play: &[bool]) -> Option<bool> {
        let plain = match (
            self.inputs.iter().find(|input| input.0 == lit & !1),
            self.gates.iter().find(|gate| gate[0] == lit & !1),
        ) {
            (Some(input), _) => *play.get(input.1)?,
            (_, Some(gate)) => self.value(gate[1], play)? & self.value(gate[2], play)?,
            _ => false,
        };
        Some(plain ^ (lit & 1 == 1))
    }

    fn wins(&self, formula: &RandomFormula, play: &[bool]) -> Option<bool> {
        let (claim, after) =
            (self.outputs.last().unwrap().0 == 1, |value| self.wins(formula, &[play, &[value]].concat()));
        match self.outputs.iter().find(|output| output.1 == play.len()) {
            _ if play.len() == formula.is_existential.len() => Some(formula.matrix_holds(play) == claim),
            Some(output) => after(self.value(output.0, play)?),
            None => Some(after(false)? & after(true)?),
        }
    }

    fn mutated(mut self, rng: &mut Rng) -> Aiger {
        let output = rng.usize(..self.outputs.len().max(2) - 1);
        match rng.u8(..3) {
            _ if self.outputs.len() == 1 => {}
            0 if !self.gates.is_empty() => {
                let gate = rng.usize(..self.gates.len());
                self.gates[gate][rng.usize(1..=2)] = rng.usize(..self.gates[gate][0]);
            }
            1 if !self.inputs.is_empty() => self.outputs[output].0 = self.inputs[rng.usize(..self.inputs.len())].0,
            _ => self.outputs[output].0 ^= 1,
        }
        self
    }
}

#[test]
fn verify_agrees_with_brute_force_on_certificates_and_their_mutants() {
    let seen = std::cell::RefCell::new(std::collections::BTreeSet::new());
    check(1000, |rng, size| {
        let random = RandomFormula::random(rng, size);
        let ((name, text), truth) = (random.file(), random.truth_after(&[]));
        let (formula, mut options, mut bytes) = (ground(name, &text), options(ENGINES[rng.usize(..8)], 1), Vec::new());
        (options.preprocess, options.tuning) = (rng.bool(), random_tuning(rng));
        formula.certify(&options).unwrap().0.write(&mut bytes).unwrap();
        let original = Aiger::parse(&String::from_utf8(bytes).unwrap());
        assert_eq!(original.wins(&random, &[]), Some(true), "{options:?}\n{text}");
        for aiger in [original.clone(), original.clone().mutated(rng), original.mutated(rng).mutated(rng)] {
            let folder = Folder::with(&[("c.aag", &aiger.text())]);
            let certificate =
                Certificate::read(&folder.path("c.aag"), &Default::default(), &Default::default()).unwrap();
            let verdict = match formula.verify(&certificate) {
                Err(Error::Invalid(_)) => None,
                verdict => Some(verdict.unwrap() == Verification::Proves(truth)),
            };
            assert_eq!(verdict, aiger.wins(&random, &[]), "{text}{}", aiger.text());
            seen.borrow_mut().insert(verdict);
        }
    });
    assert_eq!(seen.borrow().len(), 3);
}

const COPY: &str = "const n = 2\ntype T = {1..n}\nforall p :: (T) : exists q :: (T) : p = q.\n";

#[test]
fn a_certificate_holds_for_its_own_formula_alone() {
    let folder = Folder::with(&[("copy.soq", COPY), ("other.soq", &COPY.replace("p = q", "p != q"))]);
    folder.soq("solve copy.soq -c n=3 --certificate c.aag").exits(0);
    folder.soq("verify copy.soq --certificate c.aag").exits(0);
    folder.soq("ground copy.soq -c n=3 -o stored.qcir").exits(0);
    folder.soq("verify stored.qcir --certificate c.aag").exits(0);
    folder.soq("verify other.soq --certificate c.aag").refuses("another formula");
    folder.write("bad.aag", Aiger::parse(&folder.read("c.aag")).mutated(&mut Rng::with_seed(3)).text());
    assert!(folder.soq("verify stored.qcir --certificate bad.aag").exits(1).out.contains("loses this play"));
}

#[test]
#[ignore = "needs cadical"]
fn cadical_refutes_the_exported_check() {
    check(50, |rng, size| {
        let (name, text) = RandomFormula::random(rng, size).file();
        let folder = Folder::with(&[(name, &text)]);
        folder
            .shell(&format!(
                "soq solve {name} --certificate c.aag; soq verify {name} --certificate c.aag --dimacs c.cnf"
            ))
            .exits(0);
        peer(&["cadical", "-q"], &folder.read("c.cnf")).exits(20);
    });
}

#[test]
fn a_header_of_aiger_1_9_is_read_unless_it_counts_properties() {
    let folder = Folder::with(&[("f.qdimacs", "p cnf 2 2\na 1 0\ne 2 0\n1 2 0\n-1 -2 0\n")]);
    folder.soq("solve f.qdimacs --certificate c.aag").exits(10);
    let verify = |counts: &str| {
        folder.write("new.aag", folder.read("c.aag").replacen('\n', &format!(" {counts}\n"), 1));
        folder.soq("verify f.qdimacs --certificate new.aag")
    };
    for counts in ["0", "0 0 0 0"] {
        verify(counts).exits(0);
    }
    for counts in ["0 1", "0 0 0 0 0"] {
        verify(counts).refuses("new.aag:1:");
    }
}

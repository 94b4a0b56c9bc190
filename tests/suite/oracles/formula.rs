//! Random prenex formulas, and their truth by trying every play.

use fastrand::Rng;

/// Variables are numbered from 1 in the order of the prefix, and gates go on from there.
#[derive(Clone, Debug, Default)]
pub struct RandomFormula {
    pub is_existential: Vec<bool>,
    /// Conjunctions of literals.
    pub gates: Vec<Vec<i32>>,
    pub clauses: Vec<Vec<i32>>,
}

fn literal(rng: &mut Rng, nodes: usize) -> i32 {
    let var = rng.i32(1..=nodes as i32).max(rng.i32(1..=nodes as i32) - 2);
    if rng.bool() { var } else { -var }
}

fn numbers(lits: &[i32], separator: &str) -> String {
    lits.iter().map(i32::to_string).collect::<Vec<_>>().join(separator)
}

impl RandomFormula {
    fn prefix(rng: &mut Rng, variables: usize) -> RandomFormula {
        let (mut player, change) = (rng.bool(), rng.u8(2..8));
        let next = |_| {
            player ^= rng.u8(..10) < change;
            player
        };
        RandomFormula { is_existential: (0..variables).map(next).collect(), ..RandomFormula::default() }
    }

    /// Clauses, a circuit, or a circuit encoded as clauses.
    pub fn random(rng: &mut Rng, size: usize) -> RandomFormula {
        match rng.u8(..3) {
            0 => RandomFormula::clausal(rng, 3 * size),
            1 => RandomFormula::circuit(rng, 2 * size + 2, 5 * size),
            _ => RandomFormula::circuit(rng, size + 2, size + 2).encoded(rng),
        }
    }

    pub fn clausal(rng: &mut Rng, variables: usize) -> RandomFormula {
        let mut formula = RandomFormula::prefix(rng, variables);
        *formula.is_existential.last_mut().unwrap() |= rng.u8(..8) > 0;
        let existentials: Vec<i32> = (1..).zip(&formula.is_existential).filter(|v| *v.1).map(|v| v.0).collect();
        for _ in 0..rng.usize(..=3 * existentials.len() + 1) {
            let mut clause: Vec<i32> = (0..rng.usize(1..=3)).map(|_| literal(rng, variables)).collect();
            for _ in 0..rng.usize(1..=2) {
                clause.extend(rng.choice(&existentials).map(|&var| if rng.bool() { var } else { -var }));
            }
            formula.clauses.push(clause);
        }
        formula
    }

    pub fn circuit(rng: &mut Rng, variables: usize, gates: usize) -> RandomFormula {
        let mut formula = RandomFormula::prefix(rng, variables);
        while formula.gates.len() < gates {
            let nodes = variables + formula.gates.len();
            let [a, b, c] = [variables, nodes, nodes].map(|nodes| literal(rng, nodes));
            let choice = [-(nodes as i32) - 1, -(nodes as i32) - 2].to_vec();
            formula.gates.extend(match rng.u8(..5) {
                0 => vec![vec![a, b], vec![-a, -b], choice],
                1 => vec![vec![a, b], vec![-a, c], choice],
                2 => vec![vec![a, b, c]],
                _ => vec![vec![b, c]],
            });
        }
        let nodes = variables + formula.gates.len();
        let clause = |at: usize| {
            (0..rng.usize(1..=3)).map(|k| if k + at == 0 { -(nodes as i32) } else { literal(rng, nodes) }).collect()
        };
        formula.clauses = (0..1 + gates % 4).map(clause).collect();
        formula
    }

    /// Gates become innermost variables. Some lose one direction, which may change the truth.
    pub fn encoded(mut self, rng: &mut Rng) -> RandomFormula {
        let loss = rng.choice([0, 0, 2, 5]).unwrap();
        for inputs in std::mem::take(&mut self.gates) {
            self.is_existential.push(true);
            let (gate, lost) = (self.is_existential.len() as i32, (rng.u8(..10) < loss).then(|| rng.bool()));
            self.clauses.extend(inputs.iter().filter(|_| lost != Some(true)).map(|&input| vec![-gate, input]));
            self.clauses
                .extend((lost != Some(false)).then(|| inputs.iter().map(|input| -input).chain([gate]).collect()));
        }
        self
    }

    pub fn matrix_holds(&self, play: &[bool]) -> bool {
        let holds = |values: &[bool], lit: i32| values[lit.unsigned_abs() as usize - 1] == (lit > 0);
        let mut values = play.to_vec();
        for inputs in &self.gates {
            values.push(inputs.iter().all(|&input| holds(&values, input)));
        }
        self.clauses.iter().all(|clause| clause.iter().any(|&lit| holds(&values, lit)))
    }

    /// The truth once the first variables have the values of `play`.
    pub fn truth_after(&self, play: &[bool]) -> bool {
        let Some(&player) = self.is_existential.get(play.len()) else { return self.matrix_holds(play) };
        [false, true].iter().any(|&value| self.truth_after(&[play, &[value]].concat()) == player) == player
    }

    pub fn blocks(&self) -> Vec<(bool, Vec<i32>)> {
        let mut numbers = 1..;
        self.is_existential.chunk_by(|a, b| a == b).map(|b| (b[0], numbers.by_ref().take(b.len()).collect())).collect()
    }

    /// A file name and its text: QDIMACS if there is no gate, else QCIR.
    pub fn file(&self) -> (&'static str, String) {
        let variables = self.is_existential.len();
        if self.gates.is_empty() {
            let mut text = format!("p cnf {variables} {}\n", self.clauses.len());
            text.extend(
                self.blocks().iter().map(|b| format!("{} {} 0\n", if b.0 { "e" } else { "a" }, numbers(&b.1, " "))),
            );
            text.extend(self.clauses.iter().map(|clause| format!("{} 0\n", numbers(clause, " "))));
            return ("random.qdimacs", text);
        }
        let first_clause = (variables + self.gates.len() + 1) as i32;
        let (output, mut text) = (first_clause + self.clauses.len() as i32, "#QCIR-G14\n".to_owned());
        text.extend(
            self.blocks()
                .iter()
                .map(|b| format!("{}({})\n", if b.0 { "exists" } else { "forall" }, numbers(&b.1, ", "))),
        );
        text += &format!("output({output})\n");
        text.extend(
            (variables + 1..).zip(&self.gates).map(|(id, gate)| format!("{id} = and({})\n", numbers(gate, ", "))),
        );
        text.extend(
            (first_clause..).zip(&self.clauses).map(|(id, gate)| format!("{id} = or({})\n", numbers(gate, ", "))),
        );
        (
            "random.qcir",
            text + &format!("{output} = and({})\n", numbers(&(first_clause..output).collect::<Vec<_>>(), ", ")),
        )
    }
}

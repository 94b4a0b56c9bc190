//! Plain named variables, as a Bule program or a formula file has them.

use hashbrown::HashSet;

use crate::bule::{DefaultShow, GroundProgram};
use crate::circuit::{Block, Lit, Qbf, Quantifier, Var};
use crate::formats::FormulaFile;
use crate::model::{Interpretation, Model, Style};
use crate::solve::Answer;
use crate::source::{Diagnostic, Text};

#[derive(Clone, Default)]
pub struct Atoms {
    pub style: Style,
    /// By node; empty for one that has no name.
    pub names: Vec<String>,
    pub numbers: Vec<u32>,
    /// The variables that answers are about.
    pub outermost: Option<Block>,
    /// Whether those are the ones that a formula file names for counting, and not its whole block.
    pub is_projected: bool,
    /// Those of their literals that answers leave out.
    pub hidden: HashSet<Lit>,
    /// For a Bule program, without its formula and names.
    pub program: Option<GroundProgram>,
}

/// The two literals of a variable, each with its mark in a table.
fn marked_lits(var: Var) -> [(char, Lit); 2] {
    [('+', Lit::positive(var)), ('-', !Lit::positive(var))]
}

impl Atoms {
    pub fn of_bule(mut program: GroundProgram, qbf: &Qbf) -> Atoms {
        let mut atoms = Atoms {
            style: Style::Bule,
            names: std::mem::take(&mut program.names),
            outermost: qbf.prefix.first().cloned(),
            program: Some(program),
            ..Atoms::default()
        };
        atoms.show(DefaultShow::default());
        atoms
    }

    pub fn of_file(file: &FormulaFile) -> Atoms {
        Atoms {
            style: Style::Formula,
            names: (0..file.qbf.circuit.len() as Var).map(|var| file.name(var).unwrap_or_default()).collect(),
            numbers: file.numbers.clone(),
            outermost: file.outermost.clone(),
            ..Atoms::default()
        }
    }

    pub fn add_numbered(&mut self, var: Var, number: u32) {
        self.names.resize(var as usize, String::new());
        self.names.push(number.to_string());
        self.numbers.resize(var as usize, 0);
        self.numbers.push(number);
    }

    pub fn show(&mut self, default: DefaultShow) {
        if let (Some(program), Some(block)) = (&self.program, &self.outermost) {
            let lits = block.vars.iter().flat_map(|&var| [Lit::positive(var), !Lit::positive(var)]);
            self.hidden = lits.filter(|&lit| !program.shows(lit, default)).collect();
        }
    }

    pub fn is_led_by(&self, player: Quantifier) -> bool {
        self.outermost.as_ref().is_some_and(|block| block.quantifier == player)
    }

    /// The variables that have a shown literal, if the outermost block is `player`'s.
    pub fn shown(&self, player: Quantifier) -> Vec<Var> {
        let is_shown = |var: &Var| marked_lits(*var).iter().any(|(_, lit)| !self.hidden.contains(lit));
        match &self.outermost {
            Some(block) if block.quantifier == player => block.vars.iter().copied().filter(is_shown).collect(),
            _ => Vec::new(),
        }
    }

    pub fn model(&self, player: Quantifier, answer: &Answer) -> Model {
        let lits = self.shown(player).into_iter().map(|var| answer.literal(var));
        let value = |lit: Lit| (self.names[lit.index()].clone(), Interpretation::Truth(lit.is_positive()));
        let (hidden, shown): (Vec<Lit>, Vec<Lit>) = lits.partition(|lit| self.hidden.contains(lit));
        let mut model = Model { style: self.style, values: shown.into_iter().map(value).collect(), ..Model::default() };
        if player == Quantifier::Forall && model.values.is_empty() {
            let falsified = hidden.into_iter().filter(|lit| !lit.is_positive());
            model.unshown = falsified.map(|lit| self.names[lit.index()].clone()).collect();
        }
        model
    }

    /// The first word of a line is a number or `free`, and the second the signs that are shown, or `.`.
    pub(super) fn write_table(&self, number: &dyn Fn(Var) -> u32, line: &mut dyn FnMut(&str, &str)) {
        let mut is_written = vec![false; self.names.len()];
        if let Some(block) = &self.outermost {
            line("leads", block.quantifier.keyword());
            for var in self.shown(block.quantifier) {
                let shown = marked_lits(var).into_iter().filter(|(_, lit)| !self.hidden.contains(lit));
                let signs: String = shown.map(|(mark, _)| mark).collect();
                let first = if number(var) == 0 { "free".to_owned() } else { number(var).to_string() };
                line(&first, &format!("{signs} {}", self.names[var as usize]));
                is_written[var as usize] = true;
            }
        }
        for (var, name) in (0..).zip(&self.names) {
            let keeps_number = self.numbers.get(var as usize) == Some(&number(var));
            if !name.is_empty() && number(var) != 0 && !is_written[var as usize] && !keeps_number {
                line(itoa::Buffer::new().format(number(var)), &format!(". {name}"));
            }
        }
    }

    pub(super) fn read_table(
        source: Text<'_>,
        style: Style,
        lines: &[&str],
        variable: &mut dyn FnMut(Option<&str>) -> Lit,
    ) -> Result<Atoms, Diagnostic> {
        let mut atoms = Atoms { style, ..Atoms::default() };
        for line in lines {
            match (line.splitn(3, ' ').collect::<Vec<&str>>().as_slice(), &mut atoms.outermost) {
                (["leads", word @ ("exists" | "forall")], block) => {
                    *block = Some(Block { quantifier: Quantifier::winner(*word == "exists"), vars: Vec::new() })
                }
                ([_, ".", _], _) => {}
                ([number, signs, name], Some(block)) => {
                    let var = variable((*number != "free").then_some(number)).var();
                    atoms.names.resize(atoms.names.len().max(var as usize + 1), String::new());
                    atoms.names[var as usize] = (*name).to_owned();
                    for (mark, lit) in marked_lits(var) {
                        if !signs.contains(mark) {
                            atoms.hidden.insert(lit);
                        }
                    }
                    block.vars.push(var);
                }
                _ => return Err(source.error(line, "this line of the variable table is damaged")),
            }
        }
        Ok(atoms)
    }
}

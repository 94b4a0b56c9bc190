//! What the variables of a formula stand for, whichever front end made it.

use hashbrown::{HashMap, HashSet};

use super::model::Style;
use super::{Element, Interpretation, Model};
use crate::bule::{DefaultShow, GroundProgram};
use crate::circuit::{Block, Lit, Prefix, Qbf, Quantifier, Var};
use crate::formats::{FormulaFile, Labels};
use crate::ground::{Choice, Legend, Role};
use crate::solve::Answer;
use crate::source::{Diagnostic, Text};

#[expect(clippy::large_enum_variant, reason = "a formula has just one")]
pub(super) enum Naming {
    Symbols(Legend),
    Atoms(Atoms),
}

/// Plain named variables, as a Bule program or a formula file has them.
#[derive(Default)]
pub(super) struct Atoms {
    pub style: Style,
    /// By node; empty for one that has no name.
    pub names: Vec<String>,
    pub numbers: Vec<u32>,
    /// The variables that answers are about.
    pub outermost: Option<Block>,
    /// Those of their literals that answers leave out.
    pub hidden: HashSet<Lit>,
    /// For a Bule program, without its formula and names.
    pub program: Option<GroundProgram>,
}

impl Atoms {
    pub fn of_bule(mut program: GroundProgram, qbf: &Qbf, default: DefaultShow) -> Atoms {
        let names = std::mem::take(&mut program.names);
        let mut atoms = Atoms {
            style: Style::Bule,
            names,
            outermost: qbf.prefix.first().cloned(),
            program: Some(program),
            ..Atoms::default()
        };
        atoms.show(default);
        atoms
    }

    pub fn of_file(file: &FormulaFile) -> Atoms {
        let names = (0..file.qbf.circuit.len() as Var).map(|var| file.name(var).unwrap_or_default()).collect();
        Atoms {
            style: Style::Formula,
            names,
            numbers: file.numbers.clone(),
            outermost: file.outermost.clone(),
            ..Atoms::default()
        }
    }

    pub fn show(&mut self, default: DefaultShow) {
        let Some(program) = &self.program else { return };
        let lits = self
            .outermost
            .iter()
            .flat_map(|block| &block.vars)
            .flat_map(|&var| [Lit::positive(var), !Lit::positive(var)]);
        self.hidden = lits.filter(|&lit| !program.shows(lit, default)).collect();
    }

    pub fn is_led_by(&self, player: Quantifier) -> bool {
        self.outermost.as_ref().is_some_and(|block| block.quantifier == player)
    }

    /// The variables that have a shown literal, if the outermost block is `player`'s.
    pub fn shown(&self, player: Quantifier) -> Vec<Var> {
        let vars = self
            .outermost
            .iter()
            .filter(|block| block.quantifier == player)
            .flat_map(|block| block.vars.iter().copied());
        vars.filter(|&var| !self.hidden.contains(&Lit::positive(var)) || !self.hidden.contains(&!Lit::positive(var)))
            .collect()
    }

    pub fn model(&self, player: Quantifier, answer: &Answer) -> Model {
        let lits = self
            .shown(player)
            .into_iter()
            .map(|var| Lit::new(var, answer.chosen.contains(&var)))
            .filter(|lit| !self.hidden.contains(lit));
        Model {
            style: self.style,
            values: lits
                .map(|lit| (self.names[lit.index()].clone(), Interpretation::Truth(lit.is_positive())))
                .collect(),
            ..Model::default()
        }
    }

    /// The first word of a line is a number or `free`, and the second the signs that are shown, or `.`.
    fn write_table(&self, number: &dyn Fn(Var) -> u32, line: &mut dyn FnMut(&str, &str)) {
        let mut is_written = vec![false; self.names.len()];
        if let Some(block) = &self.outermost {
            line("leads", block.quantifier.keyword());
            for var in self.shown(block.quantifier) {
                let signs: String = [('+', true), ('-', false)]
                    .into_iter()
                    .filter(|&(_, sign)| !self.hidden.contains(&Lit::new(var, sign)))
                    .map(|sign| sign.0)
                    .collect();
                line(
                    &if number(var) == 0 { "free".to_owned() } else { number(var).to_string() },
                    &format!("{signs} {}", self.names[var as usize]),
                );
                is_written[var as usize] = true;
            }
        }
        let keeps_number = |var: Var| self.numbers.get(var as usize) == Some(&number(var));
        for (var, name) in (0..).zip(&self.names).filter(|&(var, name)| {
            !name.is_empty() && number(var) != 0 && !is_written[var as usize] && !keeps_number(var)
        }) {
            line(itoa::Buffer::new().format(number(var)), &format!(". {name}"));
        }
    }

    fn read_table(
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
                    let lit = variable(Some(*number).filter(|number| *number != "free"));
                    atoms.names.resize(atoms.names.len().max(lit.index() + 1), String::new());
                    atoms.names[lit.index()] = (*name).to_owned();
                    atoms.hidden.extend(
                        [('+', lit), ('-', !lit)]
                            .into_iter()
                            .filter(|(sign, _)| !signs.contains(*sign))
                            .map(|(_, lit)| lit),
                    );
                    block.vars.push(lit.var());
                }
                _ => return Err(source.error(line, "this line of the variable table is damaged")),
            }
        }
        Ok(atoms)
    }
}

/// The names of the entries, with `@2`, `@3` and so on for later ones that share a name.
pub(super) fn distinct_names(legend: &Legend, entries: impl IntoIterator<Item = usize>) -> Vec<String> {
    let mut counts: HashMap<&str, usize> = HashMap::new();
    let name = |number: usize| {
        let name = legend.entries[number].name.as_str();
        let count = counts.entry(name).and_modify(|count| *count += 1).or_insert(1);
        if *count == 1 { name.to_owned() } else { format!("{name}@{count}") }
    };
    entries.into_iter().map(name).collect()
}

pub(super) fn interpret(legend: &Legend, number: usize, answer: &Answer, choices: &[Choice]) -> Interpretation {
    let (signature, (cells, rows)) =
        (&legend.entries[number].signature, legend.graph(number, &|lit| answer.holds(lit), choices));
    let mut cells = cells.into_iter().map(|value| Element::of(value, &legend.universe));
    let mut rows: Vec<(Vec<Element>, Option<Element>)> = (0..rows)
        .map(|_| {
            (cells.by_ref().take(signature.sort.len()).collect(), signature.result.as_ref().and_then(|_| cells.next()))
        })
        .collect();
    match (signature.sort.is_empty(), &signature.result) {
        (true, None) => Interpretation::Truth(!rows.is_empty()),
        (false, None) => Interpretation::Relation(rows.into_iter().map(|row| row.0).collect()),
        (true, Some(_)) => {
            rows.pop().and_then(|row| row.1).map_or(Interpretation::Function(Vec::new()), Interpretation::Constant)
        }
        (false, Some(_)) => {
            Interpretation::Function(rows.into_iter().filter_map(|(args, result)| Some((args, result?))).collect())
        }
    }
}

pub(super) fn model_of(legend: &Legend, entries: &[usize], answer: &Answer, choices: &[Choice]) -> Model {
    let values = distinct_names(legend, entries.iter().copied())
        .into_iter()
        .zip(entries)
        .map(|(name, &number)| (name, interpret(legend, number, answer, choices)));
    Model { values: values.collect(), ..Model::default() }
}

/// The entries with this role that no block but the first of `prefix` has a variable of, if that is `player`'s.
pub(super) fn settled_first(legend: &Legend, role: Role, prefix: &Prefix, player: Quantifier) -> Vec<usize> {
    const LARGEST_SHOWN: u64 = 10_000_000;
    let numbers: Vec<usize> = (0..legend.entries.len()).filter(|&number| legend.entries[number].role == role).collect();
    let later: HashSet<Var> =
        if numbers.is_empty() { HashSet::new() } else { prefix.vars().skip(prefix.leading(player).len()).collect() };
    let is_settled = |&number: &usize| {
        let entry = &legend.entries[number];
        let is_printable =
            entry.signature.result.as_ref().is_none_or(|result| {
                !result.is_empty() && crate::data::product(&entry.signature.sort) <= LARGEST_SHOWN
            });
        role == Role::Shown || (is_printable && entry.vars().iter().all(|var| !later.contains(var)))
    };
    numbers.into_iter().filter(is_settled).collect()
}

impl Naming {
    /// The name of each variable, by node.
    pub fn names(&self, qbf: &Qbf) -> Vec<String> {
        let mut names: Vec<String> = match self {
            Naming::Atoms(atoms) => atoms.names.clone(),
            Naming::Symbols(legend) => {
                let mut names = vec![String::new(); qbf.circuit.len()];
                for (entry, name) in legend.entries.iter().zip(distinct_names(legend, 0..legend.entries.len())) {
                    entry.each_label(&legend.universe, |lit, label| {
                        names[lit.index()] = format!("{name}{}", &label[entry.name.len()..])
                    });
                }
                names
            }
        };
        names.resize(qbf.circuit.len(), String::new());
        for (number, var) in
            (1..).zip(qbf.prefix.vars().filter(|&var| names[var as usize].is_empty()).collect::<Vec<Var>>())
        {
            names[var as usize] = format!("aux@{number}");
        }
        names
    }

    pub fn read_table(
        source: Text<'_>,
        kind: &str,
        lines: &[&str],
        variable: &mut dyn FnMut(Option<&str>) -> Lit,
    ) -> Result<Naming, Diagnostic> {
        match kind {
            "specification" => Legend::read_table(source, lines.iter().copied(), variable).map(Naming::Symbols),
            "bule" => Atoms::read_table(source, Style::Bule, lines, variable).map(Naming::Atoms),
            "formula" => Atoms::read_table(source, Style::Formula, lines, variable).map(Naming::Atoms),
            _ => Err(source.error(kind, "this kind of variable table is unknown")),
        }
    }
}

/// A naming as the writers see it, with or without its table.
pub(super) struct Labelled<'a>(pub &'a Naming, pub bool);

impl Labels for Labelled<'_> {
    fn own_number(&self, var: Var) -> Option<u32> {
        let Naming::Atoms(atoms) = self.0 else { return None };
        atoms.numbers.get(var as usize).copied().filter(|&number| number != 0)
    }

    fn table_kind(&self) -> Option<&'static str> {
        self.1.then_some(match self.0 {
            Naming::Symbols(_) => "specification",
            Naming::Atoms(Atoms { style: Style::Bule, .. }) => "bule",
            Naming::Atoms(_) => "formula",
        })
    }

    fn write_table(&self, number: &dyn Fn(Var) -> u32, line: &mut dyn FnMut(&str, &str)) {
        match self.0 {
            Naming::Symbols(legend) => legend.write_table(number, line),
            Naming::Atoms(atoms) => atoms.write_table(number, line),
        }
    }
}

//! Reads QDIMACS and DIMACS as they are found in public. The header's numbers never size anything.

use hashbrown::HashMap;

use super::{Counts, FormulaFile};
use crate::budget::Budget;
use crate::circuit::{Lit, Prefix, Quantifier, Var};
use crate::source::{Diagnostic, Fallible, Span, Text};

struct Reader<'a> {
    source: Text<'a>,
    file: FormulaFile,
    vars: HashMap<u32, Var>,
    declared: Prefix,
    /// For each declared variable, the index of its block.
    levels: HashMap<Var, usize>,
    /// The line that has yet to meet its `0`: its quantifier if it is a block, its literals, and where it starts.
    open_block: Option<Quantifier>,
    clause: Vec<Lit>,
    start: Option<Span>,
}

pub fn read_qdimacs(source: Text<'_>, budget: &Budget, warnings: &mut Vec<Diagnostic>) -> Fallible<FormulaFile> {
    let mut lines = source.lines().filter(|line| !line.starts_with('c'));
    let header = lines.next().unwrap_or(source.end());
    let counts = match header.split_whitespace().collect::<Vec<&str>>()[..] {
        ["p", "cnf", vars, clauses] => vars.parse::<u64>().ok().zip(clauses.parse::<u64>().ok()),
        _ => None,
    };
    let counts = counts.map(|(variables, clauses)| Counts { variables, clauses }).ok_or_else(|| {
        source.error(header, "expected the header `p cnf VARIABLES CLAUSES`").help("both numbers must fit in 64 bits")
    })?;
    let file = FormulaFile { numbers: vec![0], is_prenex: true, counts, ..FormulaFile::default() };
    let (vars, levels) = (HashMap::new(), HashMap::new());
    let mut reader = Reader {
        source,
        file,
        vars,
        declared: Prefix::default(),
        levels,
        open_block: None,
        clause: Vec::new(),
        start: None,
    };
    // SATLIB's files end in a line with `%`.
    for word in lines
        .take_while(|line| *line != "%")
        .flat_map(|line| line.split_ascii_whitespace().take_while(|word| *word != "c"))
    {
        budget.check()?;
        reader.word(word)?;
    }
    if reader.start.is_some() {
        return Err(source
            .error(source.end(), "the last line has no closing `0`")
            .help("the file may be cut short")
            .into());
    }
    Ok(reader.finish(header, warnings))
}

impl Reader<'_> {
    fn word(&mut self, word: &str) -> Result<(), Diagnostic> {
        let place = self.source.span(word);
        if let ("e" | "a", None) = (word, self.start) {
            if !self.file.places.is_empty() {
                return Err(Diagnostic::at(place, "a quantifier block must come before the clauses"));
            }
            (self.open_block, self.start) = (Some(Quantifier::winner(word == "e")), Some(place));
            return Ok(());
        }
        if word == "d" && self.start.is_none() {
            let error =
                Diagnostic::at(place, "a line with `d` gives a variable its own dependencies, so this is a DQBF");
            return Err(
                error.help("soq solves QBF, whose quantifiers stand in one order; DQDIMACS needs a solver for DQBF")
            );
        }
        let number =
            word.parse::<i32>().ok().filter(|&number| number != i32::MIN && (number >= 0 || self.open_block.is_none()));
        let Some(number) = number else {
            let wanted = if self.open_block.is_some() { "a variable" } else { "a literal" };
            let error = Diagnostic::at(
                place,
                format!(
                    "expected {wanted} or `0`, found `{}`",
                    word.chars().take(40).collect::<String>().escape_debug()
                ),
            );
            return Err(error.help("variables are numbered from 1 to 2147483647"));
        };
        let start = *self.start.get_or_insert(place);
        if number == 0 {
            self.start = None;
            if self.open_block.take().is_none() {
                self.file.qbf.clauses.push(&self.clause);
                self.file.places.push(start.to(place));
                self.clause.clear();
            }
            return Ok(());
        }
        let var = *self.vars.entry(number.unsigned_abs()).or_insert_with(|| {
            self.file.numbers.push(number.unsigned_abs());
            self.file.qbf.circuit.variable(0).var()
        });
        let Some(quantifier) = self.open_block else {
            self.clause.push(Lit::new(var, number > 0));
            return Ok(());
        };
        match self.levels.get(&var) {
            Some(&level) if level + 1 == self.declared.len() && self.declared[level].quantifier == quantifier => {}
            Some(_) => return Err(Diagnostic::at(place, format!("variable {number} is quantified twice"))),
            None => {
                self.declared.push(quantifier, [var]);
                self.levels.insert(var, self.declared.len() - 1);
            }
        }
        Ok(())
    }

    fn finish(self, header: &str, warnings: &mut Vec<Diagnostic>) -> FormulaFile {
        let Reader { source, mut file, declared, levels, .. } = self;
        let mut free: Vec<Var> = (1..file.numbers.len() as Var).filter(|var| !levels.contains_key(var)).collect();
        free.sort_unstable_by_key(|&var| file.numbers[var as usize]);
        if let (Some(&first), false) = (free.first(), declared.is_empty()) {
            let message = format!(
                "variable {} is not quantified; all such are outermost and existential",
                file.numbers[first as usize]
            );
            warnings.push(source.error(header, message).warning());
        }
        let (highest, clauses) = (file.numbers.iter().copied().fold(0, u32::max), file.places.len() as u64);
        if u64::from(highest) > file.counts.variables || clauses != file.counts.clauses {
            let message = format!(
                "the header's counts are off: the highest variable is {highest}, and the number of clauses {clauses}"
            );
            warnings.push(source.error(header, message).warning());
        }
        file.qbf.prefix.push(Quantifier::Exists, free);
        for block in declared.iter() {
            file.qbf.prefix.push(block.quantifier, block.vars.iter().copied());
        }
        file.outermost = file.qbf.prefix.first().cloned();
        file
    }
}

//! Hands facts, tables and JSON to the `given` symbols and the open types.

use std::cmp::Reverse;

use super::declarations::Agenda;
use super::known::{Column, Declared};
use super::types::{DeclaredType, Elements, Numbers};
use super::vocabulary::{Global, Vocabulary, counted};
use crate::arrange::Arrange;
use crate::data::readers::{ColumnType, Facts, Recipient, columns_found, read_json, read_json_rows, read_table};
use crate::source::{Diagnostic, FileId, nearest};

#[derive(Debug, Default)]
pub struct Data {
    pub facts: Vec<Facts>,
    pub tables: Vec<TableFile>,
    /// These can only be read once the symbols are declared, since a row may name its columns.
    pub json: Vec<FileId>,
    /// The user's word on whether tables have a header.
    pub header: Option<bool>,
}

/// A CSV or TSV file, or the rows of one symbol in JSON.
#[derive(Clone, Debug)]
pub struct TableFile {
    /// Its symbol or open type. Without one, it is for each symbol that names columns which it has.
    pub name: Option<String>,
    pub file: FileId,
    pub is_json: bool,
}

impl Vocabulary<'_> {
    pub fn take_data(&mut self, agenda: &mut Agenda, Data { mut facts, tables, json, header }: Data) {
        for file in json {
            let headings =
                |name: &str| self.given(name, &agenda.symbols).map(|number| &*agenda.symbols[number].headings);
            match read_json(self.sources.text(file), &headings, self.universe) {
                Ok(read) => facts.extend(read),
                Err(error) => self.spoil_all(error, agenda),
            }
        }
        for table in &tables {
            for name in self.recipients(table, agenda) {
                facts.extend(self.table(&name, table, header, agenda));
            }
        }
        let mut unused: Vec<Facts> = Vec::new();
        for facts in facts {
            let types = if facts.arity == 1 { open_types_named(&facts.name, &agenda.types) } else { Vec::new() };
            for &number in &types {
                list_elements(&mut agenda.types[number], facts.clone());
            }
            let is_taken = !types.is_empty();
            match self.given(&facts.name, &agenda.symbols) {
                // A symbol may have the name of a type, and then leaves the facts of another arity to that.
                Some(number) if is_taken && agenda.symbols[number].columns.len() != facts.arity => {}
                Some(number) => self.give(&mut agenda.symbols[number], facts),
                None if !is_taken && facts.len() > 0 && !self.doubtful.contains(&facts.name) => unused.push(facts),
                None => {}
            }
        }
        self.report_unused(&unused);
    }

    fn report_unused(&mut self, unused: &[Facts]) {
        let Some(first) = unused.first() else { return };
        let mut names: Vec<String> = unused.iter().map(|facts| format!("`{}/{}`", facts.name, facts.arity)).collect();
        names.arrange_by(Ord::cmp);
        names.dedup();
        let warning = Diagnostic::at(first.places[0], format!("no symbol takes the facts {}", names.join(", ")));
        self.report(warning.help("only `given` symbols and types with no elements take data").warning());
    }

    fn given(&self, name: &str, declared: &[Declared]) -> Option<usize> {
        let Some(&Global::Symbol(number)) = self.globals.get(name) else { return None };
        declared[number].is_given.then_some(number)
    }

    pub fn give(&mut self, symbol: &mut Declared, facts: Facts) {
        symbol.has_data |= facts.len() > 0 || facts.is_stated;
        let Some(&place) = facts.places.first() else { return };
        if facts.arity != symbol.columns.len() {
            let (found, wanted) = (counted(facts.arity, "argument"), symbol.columns.len());
            let message = format!("this fact has {found}, but facts for `{}` have {wanted}", facts.name);
            symbol.is_spoilt = true;
            self.report(Diagnostic::at(place, message));
        } else if let Some(statement) = symbol.statement {
            let twice = Diagnostic::at(place, format!("`{}` is given a value twice", facts.name));
            self.report(twice.related(statement, "first given here"));
        } else {
            symbol.rows.push(facts);
        }
    }

    /// What lacks the rows of a bad file is empty or short of values, and errors about that would only mislead.
    fn spoil(&mut self, number: usize, agenda: &mut Agenda) {
        agenda.symbols[number].is_spoilt = true;
        for column in agenda.symbols[number].columns.iter().filter_map(Column::type_number) {
            if agenda.types[column].is_open() {
                self.doubtful.insert(agenda.types[column].name.text.clone());
            }
        }
    }

    fn spoil_all(&mut self, error: Diagnostic, agenda: &mut Agenda) {
        self.report(error);
        for number in 0..agenda.symbols.len() {
            if agenda.symbols[number].is_given {
                self.spoil(number, agenda);
            }
        }
        self.doubtful.extend(agenda.types.iter().filter(|own| own.is_open()).map(|own| own.name.text.clone()));
    }

    fn recipients(&mut self, table: &TableFile, agenda: &mut Agenda) -> Vec<String> {
        if let Some(name) = &table.name {
            return vec![name.clone()];
        }
        let source = self.sources.text(table.file);
        let found = |own: &Declared| if own.is_given { columns_found(source, &own.headings) } else { 0 };
        let found: Vec<usize> = agenda.symbols.iter().map(found).collect();
        let sharing = || (0..found.len()).filter(|&number| found[number] > 0);
        let lacking = |number: &usize| agenda.symbols[*number].headings.len() - found[*number];
        let mut takers: Vec<usize> = sharing().filter(|number| lacking(number) == 0).collect();
        if takers.is_empty() {
            // Reading it for the nearest symbol is an error that names a column which it lacks.
            takers.extend(sharing().min_by_key(|number| (lacking(number), Reverse(found[*number]))));
        }
        let names: Vec<String> = takers.iter().map(|&number| self.theory.symbols[number].name.clone()).collect();
        if names.is_empty() && self.doubtful.is_empty() {
            let file = &self.sources.file(table.file).name;
            let error = Diagnostic::new(format!("{file} is a table, but of what?"))
                .help(format!("name its symbol: `--data NAME={file}`"))
                .help("without that, it goes to each `given` symbol that names its columns, if it has them all");
            self.spoil_all(error, agenda);
        }
        names
    }

    fn table(&mut self, name: &str, table: &TableFile, header: Option<bool>, agenda: &mut Agenda) -> Option<Facts> {
        let given = self.given(name, &agenda.symbols);
        let as_type = || Declared {
            columns: open_types_named(name, &agenda.types).into_iter().take(1).map(Column::Type).collect(),
            ..Declared::default()
        };
        let symbol = given.map_or_else(as_type, |number| agenda.symbols[number].without_rows());
        if symbol.columns.is_empty() {
            return self.no_recipient(name);
        }
        let columns: Vec<ColumnType> = symbol.columns.iter().map(|own| self.column_type(own, &agenda.types)).collect();
        let may_lack_results = symbol.is_partial || symbol.default.is_some();
        let recipient = Recipient { name, columns: &columns, headings: &symbol.headings, may_lack_results };
        let source = self.sources.text(table.file);
        let read = match table.is_json {
            true => read_json_rows(source, name, &symbol.headings, self.universe).map(|rows| (rows, Vec::new())),
            false => read_table(source, &recipient, header, self.universe, &mut self.diagnostics),
        };
        match (read, given) {
            (Ok((rows, labels)), _) => {
                self.warn_of_strays(&rows, &labels, &symbol.columns, &agenda.types);
                for (labels, column) in labels.into_iter().zip(&symbol.columns) {
                    column
                        .type_number()
                        .into_iter()
                        .for_each(|own| list_elements(&mut agenda.types[own], labels.clone()));
                }
                Some(rows)
            }
            (Err(error), Some(number)) => {
                self.spoil(number, agenda);
                self.fail(error)
            }
            (Err(error), None) => {
                let types = symbol.columns.iter().filter_map(Column::type_number);
                self.doubtful.extend(types.map(|number| agenda.types[number].name.text.clone()));
                self.fail(error)
            }
        }
    }

    /// Only a matrix has `labels`.
    fn warn_of_strays(&mut self, rows: &Facts, labels: &[Facts], columns: &[Column], types: &[DeclaredType]) {
        let open_type =
            |at: usize| Some(&types[columns[at].type_number()?]).filter(|own| own.is_open()).map(|own| &own.name.text);
        match labels {
            [side, top] => {
                for (at, own) in labels.iter().enumerate() {
                    if let Some(name) = open_type(at) {
                        self.warn_of_total(own, 0, name);
                    }
                }
                if let Some(name) = open_type(0) {
                    self.warn_of_footnote(rows, side, top, name);
                }
                if let Some(name) = open_type(0).filter(|&name| open_type(1) == Some(name)) {
                    self.warn_of_two_spellings(side, top, name);
                }
            }
            // Without numbers there are no sums.
            _ if columns.iter().any(|own| matches!(own, Column::Occurring(..))) => {
                for at in 0..columns.len().min(rows.arity) {
                    if let Some(name) = open_type(at) {
                        self.warn_of_total(rows, at, name);
                    }
                }
            }
            _ => {}
        }
    }

    fn no_recipient<T>(&mut self, name: &str) -> Option<T> {
        if self.doubtful.iter().any(|own| own.to_lowercase() == name.to_lowercase()) {
            return None;
        }
        let error = Diagnostic::new(format!(
            "`--data {name}=…` needs a `given` symbol with arguments, or an open type, called `{name}`"
        ));
        let names = self.theory.symbols.iter().map(|symbol| symbol.name.as_str());
        self.fail(error.suggest(nearest(name, names)))
    }

    fn column_type(&self, column: &Column, types: &[DeclaredType]) -> ColumnType {
        match *column {
            Column::Occurring(Numbers::Integers, _) => ColumnType::Integers,
            Column::Occurring(Numbers::Decimals, _) => ColumnType::Decimals,
            Column::Type(number) => match &types[number].elements {
                Elements::Listed if !self.doubtful.contains(&types[number].name.text) => {
                    ColumnType::Listed(self.types[number].clone())
                }
                Elements::Unlisted(literal) if self.has_decimals(literal) => ColumnType::Decimals,
                _ => ColumnType::Open,
            },
        }
    }
}

fn open_types_named(name: &str, types: &[DeclaredType]) -> Vec<usize> {
    let is_named = |own: &DeclaredType| own.is_open() && own.name.text.to_lowercase() == name.to_lowercase();
    (0..types.len()).filter(|&number| is_named(&types[number])).collect()
}

fn list_elements(own: &mut DeclaredType, elements: Facts) {
    if let Elements::Open(listed) = &mut own.elements {
        listed.push(elements);
    }
}

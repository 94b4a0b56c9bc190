//! Hands each data file to the reader of its kind.

use hashbrown::HashSet;

use super::Request;
use super::columns::{Wanted, write_row};
use super::kinds::Kind;
use super::loader::Loader;
use super::snapshot::StoredRows;
use crate::data::readers::{FactGroups, Facts, Setting, read_af, read_col, read_facts, read_json, read_tgf};
use crate::data::{LARGEST_ARITY, Tuple, Value};
use crate::logic::{Data, TableFile};
use crate::source::{Diagnostic, Fallible, FileId, Span, uncompressed_name};
use crate::syntax::ast::Statement;

impl Loader<'_> {
    /// The data of the command line. An error in one file does not keep the others from being read.
    pub fn data(&mut self, files: &[(FileId, Kind)], reader: Kind, request: &Request) -> Fallible<Data> {
        self.column_files = request.columns.iter().map(|(name, _)| self.file_for_rows(name)).collect();
        let mut data = Data { facts: self.given_facts(request)?, header: request.header, ..Data::default() };
        let mut sound = Vec::new();
        for &(file, kind) in files {
            let outcome = self.gather_constants(file, kind);
            sound.extend(self.keep_going(outcome)?.map(|()| (file, kind)));
        }
        self.lacks_data |= sound.len() < files.len();
        for (file, kind) in sound {
            let outcome = self.add_data(file, kind, reader, &mut data);
            self.lacks_data |= self.keep_going(outcome)?.is_none();
        }
        Ok(data)
    }

    /// In ASP facts `att` may be anything, but in an `.apx` file it is between arguments, which any file may declare.
    pub fn warn_of_undeclared_arguments(&mut self, facts: &[Facts]) {
        let named =
            |name: &'static str, arity: usize| facts.iter().filter(move |own| own.name == name && own.arity == arity);
        let is_apx = |attacks: &&Facts| {
            attacks
                .places
                .first()
                .is_some_and(|place| uncompressed_name(&self.sources.file(place.file).name).ends_with(".apx"))
        };
        for attacks in named("att", 2).filter(is_apx) {
            let declared: HashSet<Value> = named("arg", 1).flat_map(|own| &own.cells).copied().collect();
            if let Some(at) = attacks.cells.iter().position(|cell| !declared.contains(cell)) {
                let argument = self.universe.literal(attacks.cells[at]);
                let warning =
                    Diagnostic::at(attacks.places[at / 2], format!("`{argument}` is not declared as an argument"));
                self.diagnostics.push(
                    warning.help(format!("it counts as one; if that is meant, add `arg({argument}).`")).warning(),
                );
            }
        }
    }

    pub fn gather_constants(&mut self, file: FileId, kind: Kind) -> Fallible<()> {
        let Kind::Facts(dialect) = kind else { return Ok(()) };
        Ok(self.constants.gather(self.sources.text(file), dialect)?)
    }

    /// `reader` is the kind of program that the data is for.
    pub fn add_data(&mut self, file: FileId, kind: Kind, reader: Kind, data: &mut Data) -> Fallible<()> {
        let (source, universe, is_for_bule) = (self.sources.text(file), &*self.universe, reader == Kind::Bule);
        match kind {
            Kind::Facts(dialect) => {
                let (sources, limits, budget) = (&self.sources, self.limits, self.budget);
                let setting = Setting { sources, universe, limits, budget, keeps_terms: is_for_bule };
                data.facts.extend(read_facts(source, dialect, &self.constants, setting, &mut self.diagnostics)?)
            }
            Kind::Col => data.facts.extend(read_col(source, universe, self.limits, &mut self.diagnostics)?),
            Kind::Af => data.facts.extend(read_af(source, universe, self.limits)?),
            Kind::Tgf => data.facts.extend(read_tgf(source, universe)?),
            Kind::Json if is_for_bule => data.facts.extend(read_json(source, &|_| Some(&[]), universe)?),
            Kind::Json => data.json.push(file),
            _ if is_for_bule => {
                let error = Diagnostic::new(format!("{} is a table, but of what?", self.sources.file(file).name));
                return Err(error.help("a Bule program takes its data as facts or as JSON").into());
            }
            _ => data.tables.push(TableFile { name: None, file, is_json: false }),
        }
        Ok(())
    }

    /// The rows that a program has passed in. They are written out as a file, so that an error can show one.
    fn given_facts(&mut self, input: &Request) -> Fallible<Vec<Facts>> {
        let mut groups = FactGroups::default();
        for (name, rows) in &input.facts {
            let (file, mut text) = (self.file_for_rows(name), String::new());
            for row in rows.iter() {
                let row: Tuple = row.iter().map(|element| element.intern(&self.universe)).collect();
                let place = write_row(name, &row, file, &self.universe, &mut text);
                if row.len() > LARGEST_ARITY {
                    self.sources.fill(file, text);
                    return Err(Diagnostic::at(place, format!("a fact has at most {LARGEST_ARITY} arguments")).into());
                }
                groups.push(name, &row, place);
            }
            self.sources.fill(file, text);
        }
        Ok(groups.groups)
    }

    fn file_for_rows(&mut self, name: &str) -> FileId {
        self.sources.add(format!("<rows of {name}>"), String::new())
    }

    /// Columns can only be chosen once the declarations have been read, which a Bule program does not have. The facts
    /// come first among the others all the same, as they do when a snapshot is loaded.
    pub fn take_columns(
        &mut self,
        request: &Request,
        declarations: Option<&[Statement]>,
        facts: &mut Vec<Facts>,
    ) -> Fallible<()> {
        let mut taken = Vec::new();
        for ((name, columns), file) in request.columns.iter().zip(self.column_files.clone()) {
            self.budget.check()?;
            let wanted = match declarations.map(|statements| Wanted::by(name, statements)) {
                // Its declaration may be what is in error.
                Some(Err(_)) if self.has_errors() => continue,
                wanted => wanted.transpose()?.unwrap_or_default(),
            };
            if let Some(open_type) = wanted.open_type {
                let mut elements = Facts::new(open_type, 1);
                for element in &columns.elements {
                    elements.push(&[element.intern(&self.universe)], Span::new(file, 0, 0));
                }
                taken.extend((elements.len() > 0).then_some(elements));
            }
            taken.push(columns.facts(name, &wanted, file, &mut self.sources, &self.universe)?);
        }
        self.provenance.columns = taken.iter().map(StoredRows::of).collect();
        facts.splice(..0, taken);
        Ok(())
    }
}

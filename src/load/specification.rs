//! Reads the files of a specification with all that they include, and has them checked.

use std::path::Path;
use std::sync::Arc;

use super::kinds::{Kind, LIBRARIES};
use super::loader::{Loader, Opened};
use super::{Content, Loaded, Referee, Request};
use crate::logic;
use crate::logic::{Analysed, Data, Inputs, TableFile, Theory};
use crate::report::{Error, Report};
use crate::rewrite::expand;
use crate::source::{Diagnostic, Fallible, FileId, deeper};
use crate::syntax::ast::{Name, Statement};
use crate::syntax::{self, Parsed};

/// One file, parsed.
struct Unit {
    file: FileId,
    parsed: Parsed,
    has_decimals: bool,
    /// By the text of the `include` that was the first to read each.
    included: Vec<(String, Unit)>,
}

impl Unit {
    fn any(&self, test: &impl Fn(&Unit) -> bool) -> bool {
        test(self) || self.included.iter().any(|(_, unit)| deeper(|| unit.any(test)))
    }

    fn declares_decimal(&self) -> bool {
        self.parsed.statements.iter().any(|own| matches!(own, Statement::Type { name, .. } if name.text == "Decimal"))
    }
}

impl Loader<'_> {
    pub fn statements_and_data(&mut self, files: &[FileId], mut data: Data, request: &Request) -> Fallible<Inputs> {
        let mut read: Vec<(&Path, FileId)> = Vec::new();
        for (name, path) in &request.tables {
            if read.iter().all(|(earlier, _)| earlier != path) {
                self.paths.push(self.identity(path));
                read.push((path, self.read(path)?));
            }
            let (_, file) = *read.iter().find(|(own, _)| own == path).expect("it has been read");
            self.provenance.tables.push((name.clone(), file));
            let is_json = Kind::by_ending(&path.to_string_lossy()) == Some(Kind::Json);
            data.tables.push(TableFile { name: Some(name.clone()), file, is_json });
        }
        let units = files.iter().map(|&file| self.unit(file, &mut data)).collect::<Fallible<Vec<Unit>>>()?;
        self.warn_of_undeclared_arguments(&data.facts);
        let any = |test: fn(&Unit) -> bool| units.iter().any(|unit| unit.any(&test));
        let places = (any(|unit| unit.has_decimals) && !any(Unit::declares_decimal)).then_some(0);
        let (overrides, libraries) = (request.overrides(), self.libraries.clone());
        let data_constants =
            overrides.iter().map(|(name, _)| name.clone()).filter(|name| self.constants.takes(name)).collect();
        let mut inputs = Inputs { data, overrides, data_constants, libraries, places, ..Inputs::default() };
        for unit in units {
            self.flatten(unit, &mut inputs)?;
        }
        self.take_columns(request, Some(&inputs.statements), &mut inputs.data.facts)?;
        Ok(inputs)
    }

    fn parse(&self, file: FileId, has_decimals: bool) -> Fallible<Parsed> {
        Ok(syntax::parse(&self.sources, file, has_decimals, &self.universe, self.limits, self.budget)?)
    }

    fn unit(&mut self, file: FileId, data: &mut Data) -> Fallible<Unit> {
        self.units.push(file);
        let has_decimals = syntax::mentions_decimal(self.sources.text(file).text);
        let (parsed, mut included) = (self.parse(file, has_decimals)?, Vec::new());
        for statement in &parsed.statements {
            if let Statement::Include(name) = statement {
                let unit = deeper(|| self.include(file, name, data)).map_err(|fault| fault.or_at(name.span))?;
                included.extend(unit.map(|unit| (name.text.clone(), unit)));
            }
        }
        Ok(Unit { file, parsed, has_decimals, included })
    }

    /// Nothing for data, or a file that has been read before.
    fn include(&mut self, from: FileId, name: &Name, data: &mut Data) -> Fallible<Option<Unit>> {
        let beside = Path::new(&self.sources.file(from).name).with_file_name(&name.text);
        let is_library = LIBRARIES.iter().any(|library| library.name == name.text)
            || (name.text.starts_with("std/") && !self.exists(&beside));
        match self.open(if is_library { Path::new(&name.text) } else { &beside })? {
            None => Ok(None),
            Some(Opened { file, kind: None | Some(Kind::Specification) }) => self.unit(file, data).map(Some),
            Some(Opened { file, kind: Some(kind) }) if kind.is_data() => {
                self.gather_constants(file, kind)?;
                self.add_data(file, kind, Kind::Specification, data).map(|()| None)
            }
            Some(_) => Err(Diagnostic::new("only specifications and data files can be included").into()),
        }
    }

    /// Whether `0.5` is a number is decided by all files together, so one may have to be parsed again.
    fn flatten(&mut self, unit: Unit, inputs: &mut Inputs) -> Fallible<()> {
        let Unit { file, mut parsed, has_decimals, mut included } = unit;
        if has_decimals != inputs.places.is_some() {
            parsed = self.parse(file, !has_decimals)?;
        }
        inputs.places = inputs.places.map(|places| places.max(parsed.places));
        self.diagnostics.extend(parsed.warnings.into_iter().chain(parsed.errors));
        self.diagnostics.extend(syntax::suspicious_comments(self.sources.text(file)));
        inputs.doubtful.extend(parsed.doubtful);
        for statement in parsed.statements {
            let Statement::Include(name) = statement else {
                inputs.statements.push(statement);
                continue;
            };
            if let Some(at) = included.iter().position(|(text, _)| *text == name.text) {
                deeper(|| self.flatten(included.remove(at).1, inputs))?;
            }
        }
        Ok(())
    }

    /// Nothing if there is an error, which is then among the diagnostics.
    pub fn theory(
        &mut self,
        inputs: Inputs,
        request: &Request,
        referee: &dyn Referee,
    ) -> Result<Option<Theory>, Error> {
        let evaluate = |question: Theory| match self.has_errors() {
            true => Ok(None),
            false => referee.objective(self.with_theory(question, request), self.budget).map(Some),
        };
        let Analysed { theory, context, assertions, diagnostics } =
            logic::analyse(inputs, &self.sources, &self.universe, self.limits, &evaluate)?;
        // With a data file unread, its types are empty, and errors about them would only mislead.
        if !self.lacks_data {
            self.diagnostics.extend(diagnostics);
        }
        if let Some(assertions) = assertions.filter(|_| !self.has_errors()) {
            let broken = referee.broken_assertions(&self.with_theory(assertions, request), self.budget)?;
            self.diagnostics.extend(broken);
        }
        self.context = Some(Arc::new(context));
        Ok((!self.has_errors()).then(|| expand(theory, &self.universe, &request.tuning)))
    }

    fn with_theory(&self, theory: Theory, request: &Request) -> Loaded {
        Loaded {
            content: Content::Specification(Box::new(expand(theory, &self.universe, &request.tuning))),
            context: None,
            warnings: Report::default(),
            constants: Vec::new(),
            sources: self.sources.clone(),
            universe: self.universe.clone(),
            paths: Vec::new(),
            provenance: Default::default(),
            part_fingerprint: None,
            limits: request.limits,
            tuning: request.tuning,
        }
    }
}

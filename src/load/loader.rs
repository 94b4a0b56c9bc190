//! Reads the files of an input and hands each to its front end.

use std::path::{Path, PathBuf};

use super::kinds::{Kind, LIBRARIES, Library};
use super::{BuleProgram, Content, Loaded, Origin, Request};
use crate::budget::{Budget, Limits};
use crate::data::readers::{Dialect, FactGroups, Facts, read_af, read_col, read_facts, read_tgf};
use crate::data::{Join, LARGEST_ARITY, Tuple, Universe};
use crate::formats::Syntax;
use crate::logic::{Inputs, TableFile};
use crate::model::Element;
use crate::report::{Error, Rendered, Report};
use crate::source::{
    Diagnostic, Fallible, Fault, FileId, Sources, decode, deeper, nearest, read_bytes, with_stack_for,
};
use crate::syntax::ast::{Name, Statement};
use crate::{bule, formats, logic, syntax};

struct Loader<'a> {
    sources: Sources,
    diagnostics: Vec<Diagnostic>,
    limits: &'a Limits,
    budget: &'a Budget,
    universe: Universe,
    /// Where each file that has been read is on disk, or the name of its library.
    paths: Vec<PathBuf>,
    libraries: Vec<FileId>,
}

/// A file, with its kind if its name tells one.
struct Opened {
    file: FileId,
    kind: Option<Kind>,
}

pub fn load(request: &Request, budget: &Budget) -> Result<Loaded, Error> {
    budget.announce("reading".to_owned());
    let mut loader = Loader::new(&request.limits, budget);
    let content = with_stack_for(request.limits.nesting, || loader.content(request));
    let content = loader.keep_going(content).rendered(&loader.sources)?;
    let Loader { sources, diagnostics, universe, paths, .. } = loader;
    let report = Report::new(&diagnostics, &sources);
    match content {
        Some(content) if diagnostics.iter().all(|diagnostic| diagnostic.is_warning) => Ok(Loaded {
            constants: if let Content::Specification(_) = content { request.overrides() } else { Vec::new() },
            content,
            warnings: report,
            sources,
            universe: universe.into(),
            paths,
            limits: request.limits,
            tuning: request.tuning,
        }),
        _ => Err(Error::Invalid(report)),
    }
}

/// Sources whose only file is the one at `path`.
pub fn read_file(path: &Path, limits: &Limits, budget: &Budget) -> Result<Sources, Error> {
    let mut loader = Loader::new(limits, budget);
    loader.read(path).rendered(&loader.sources)?;
    Ok(loader.sources)
}

impl<'a> Loader<'a> {
    fn new(limits: &'a Limits, budget: &'a Budget) -> Self {
        Loader {
            sources: Sources::default(),
            diagnostics: Vec::new(),
            limits,
            budget,
            universe: Universe::default(),
            paths: Vec::new(),
            libraries: Vec::new(),
        }
    }

    /// Records an error so that others can still be found. Only a stop ends the run.
    fn keep_going<T>(&mut self, outcome: Fallible<T>) -> Fallible<Option<T>> {
        match outcome {
            Err(Fault::Invalid(error)) => self.diagnostics.push(*error),
            other => return other.map(Some),
        }
        Ok(None)
    }

    fn add(&mut self, name: String, bytes: Vec<u8>) -> Fallible<FileId> {
        let (text, warning) = decode(&name, bytes)?;
        self.diagnostics.extend(warning);
        Ok(self.sources.add(name, text))
    }

    fn read(&mut self, path: &Path) -> Fallible<FileId> {
        let name = if path == Path::new("-") { "<stdin>".to_owned() } else { path.display().to_string() };
        let bytes = match std::fs::File::open(path) {
            _ if path == Path::new("-") => read_bytes(&name, std::io::stdin().lock(), self.limits, self.budget)?,
            Ok(file) => read_bytes(&name, file, self.limits, self.budget)?,
            Err(error) => {
                let library = path
                    .to_str()
                    .filter(|name| name.starts_with("std/"))
                    .and_then(|name| nearest(name, LIBRARIES.map(|library| library.name)));
                return Err(Diagnostic::new(format!("cannot read {name}: {error}")).suggest(library).into());
            }
        };
        self.add(name, bytes)
    }

    /// A file or library. Nothing if it has been read before.
    fn open(&mut self, path: &Path) -> Fallible<Option<Opened>> {
        let library = LIBRARIES.iter().find(|Library { name, .. }| {
            path == Path::new(name) || (path.with_extension("") == Path::new(name) && !path.exists())
        });
        let identity = library.map_or_else(
            || std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()),
            |library| library.name.into(),
        );
        if self.paths.contains(&identity) {
            return Ok(None);
        }
        self.paths.push(identity);
        let Some(&Library { name, kind, text }) = library else {
            return Ok(Some(Opened { file: self.read(path)?, kind: Kind::by_ending(&path.to_string_lossy()) }));
        };
        let file = self.sources.add(name.to_owned(), text.to_owned());
        self.libraries.push(file);
        Ok(Some(Opened { file, kind: Some(kind) }))
    }

    fn content(&mut self, input: &Request) -> Fallible<Content> {
        let mut files: Vec<(FileId, Kind)> = Vec::new();
        for origin in &input.origins {
            let opened = match origin {
                Origin::File(path) => self.open(path)?,
                Origin::Text { name, text } => Some(Opened {
                    file: self.add(name.clone(), text.clone().into_bytes())?,
                    kind: Kind::by_ending(name),
                }),
            };
            let Some(Opened { file, kind }) = opened else { continue };
            let kind = match kind {
                Some(kind) => kind,
                None if input.assumes_bule => Kind::Bule,
                None => Kind::by_content(self.sources.text(file).text, input.origins.len()),
            };
            files.push((file, kind));
        }
        let (data, programs): (Vec<_>, Vec<_>) = files.into_iter().partition(|(_, kind)| kind.is_data());
        let Some(&(first, kind)) = programs.first() else {
            return Err(Diagnostic::new("there is data, but no specification or program to read it")
                .help("name a .soq or .bul file as well")
                .into());
        };
        let name = |file: FileId| self.sources.file(file).name.clone();
        let is_formula = matches!(kind, Kind::Qdimacs | Kind::Qcir);
        let misfit = if is_formula {
            programs.get(1).or(data.first())
        } else {
            programs.iter().find(|(_, other)| *other != kind)
        };
        if let Some(&(other, _)) = misfit {
            let error = Diagnostic::new(format!("{} and {} cannot be read together", name(first), name(other)));
            return Err(error
                .help("an input is specifications with their data, Bule programs with their data, or one formula")
                .into());
        }
        if kind != Kind::Specification
            && (!input.constants.is_empty() || !input.tables.is_empty() || (is_formula && !input.facts.is_empty()))
        {
            return Err(Diagnostic::new(format!(
                "`--const` and `--data` are for specifications, and {} is none",
                name(first)
            ))
            .into());
        }
        let mut facts = self.given_facts(input)?;
        for (file, data_kind) in data {
            let read = self.data(file, data_kind, kind);
            facts.extend(self.keep_going(read)?.into_iter().flatten());
        }
        let programs: Vec<FileId> = programs.into_iter().map(|(file, _)| file).collect();
        match kind {
            Kind::Specification => self.specification(&programs, facts, input),
            Kind::Bule => self.bule(&programs, facts, input),
            Kind::Qcir => Ok(Content::File(
                Box::new(formats::read_qcir(self.sources.text(first), self.limits, self.budget)?),
                Syntax::Qcir,
            )),
            _ => Ok(Content::File(
                Box::new(formats::read_qdimacs(self.sources.text(first), self.budget, &mut self.diagnostics)?),
                Syntax::Qdimacs,
            )),
        }
    }

    /// `reader` is the kind of program that the facts are for.
    fn data(&mut self, file: FileId, kind: Kind, reader: Kind) -> Fallible<Vec<Facts>> {
        let (source, universe) = (self.sources.text(file), &self.universe);
        Ok(match kind {
            Kind::Facts { has_free_names } => {
                let keeps_terms = reader == Kind::Bule;
                read_facts(source, Dialect { has_free_names, keeps_terms }, universe, self.limits, self.budget)?
            }
            Kind::Col => read_col(source, universe, self.limits, &mut self.diagnostics)?,
            Kind::Af => read_af(source, universe, self.limits)?,
            Kind::Tgf => read_tgf(source, universe)?,
            _ => {
                let name = &self.sources.file(file).name;
                return Err(Diagnostic::new(format!("{name} is a table, but of what?"))
                    .help(format!("name its symbol: `--data NAME={name}`"))
                    .into());
            }
        })
    }

    /// The rows that a program has passed in. They are written out as a file, so that an error can show one.
    fn given_facts(&mut self, input: &Request) -> Fallible<Vec<Facts>> {
        let mut groups = FactGroups::default();
        for (name, rows) in &input.facts {
            let lines: Vec<String> = rows
                .iter()
                .map(|row| {
                    format!("{name}({}).", row.iter().map(Element::to_string).collect::<Vec<String>>().join(","))
                })
                .collect();
            let file = self.sources.add(format!("<rows of {name}>"), lines.join("\n"));
            let source = self.sources.text(file);
            for (row, line) in rows.iter().zip(source.lines()) {
                if row.len() > LARGEST_ARITY {
                    return Err(source.error(line, format!("a fact has at most {LARGEST_ARITY} arguments")).into());
                }
                groups.push(
                    name,
                    &row.iter().map(|element| element.intern(&self.universe)).collect::<Tuple>(),
                    source.span(line),
                );
            }
        }
        Ok(groups.groups)
    }

    fn specification(&mut self, files: &[FileId], facts: Vec<Facts>, input: &Request) -> Fallible<Content> {
        let mut inputs = Inputs { facts, overrides: input.overrides(), ..Inputs::default() };
        for (name, path) in &input.tables {
            self.paths.push(std::fs::canonicalize(path).unwrap_or_else(|_| path.clone()));
            inputs.tables.push(TableFile { name: name.clone(), file: self.read(path)?, header: input.header });
        }
        let has_all_data = self.diagnostics.iter().all(|diagnostic| diagnostic.is_warning);
        files.iter().try_for_each(|&file| self.statements(file, &mut inputs))?;
        let (theory, diagnostics) = logic::analyse(inputs, &self.sources, &self.universe, self.limits, &input.tuning);
        // With a data file unread, its types are empty, and errors about them would only mislead.
        if has_all_data {
            self.diagnostics.extend(diagnostics);
        }
        Ok(Content::Specification(Box::new(theory)))
    }

    fn statements(&mut self, file: FileId, inputs: &mut Inputs) -> Fallible<()> {
        let parsed = syntax::parse(&self.sources, file, &self.universe, self.limits, self.budget)?;
        self.diagnostics.extend(parsed.errors);
        inputs.doubtful.extend(parsed.doubtful);
        for statement in parsed.statements {
            match statement {
                Statement::Include(name) => {
                    deeper(|| self.include(file, &name, inputs)).map_err(|fault| fault.or_at(name.span))?
                }
                other => inputs.statements.push(other),
            }
        }
        Ok(())
    }

    fn include(&mut self, from: FileId, name: &Name, inputs: &mut Inputs) -> Fallible<()> {
        let beside = Path::new(&self.sources.file(from).name).with_file_name(&name.text);
        let is_library = LIBRARIES.iter().any(|library| library.name == name.text)
            || (name.text.starts_with("std/") && !beside.exists());
        match self.open(if is_library { Path::new(&name.text) } else { &beside })? {
            None => Ok(()),
            Some(Opened { file, kind: None | Some(Kind::Specification) }) => self.statements(file, inputs),
            Some(Opened { file, kind: Some(kind) }) if kind.is_data() => {
                self.data(file, kind, Kind::Specification).map(|facts| inputs.facts.extend(facts))
            }
            Some(_) => Err(Diagnostic::new("only specifications and data files can be included").into()),
        }
    }

    fn bule(&mut self, files: &[FileId], facts: Vec<Facts>, input: &Request) -> Fallible<Content> {
        let mut program = bule::Program::default();
        for group in facts {
            for row in 0..group.len() {
                program.facts.push(&group.name, group.row(row), group.places[row]);
            }
        }
        for &file in files {
            self.diagnostics.extend(bule::parse(
                self.sources.text(file),
                &mut program,
                &self.universe,
                self.limits,
                self.budget,
            )?);
        }
        let database = bule::Database::new(&program, &self.libraries, &mut self.diagnostics);
        let join = Join::new(&self.universe, self.limits, &input.tuning, self.budget);
        self.diagnostics.extend(bule::check(&program, &database, join));
        Ok(Content::Bule(Box::new(BuleProgram { program, given: database, evaluated: Default::default() })))
    }
}

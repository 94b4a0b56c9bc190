//! Reads the files of an input and hands each to its front end.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::kinds::{Kind, LIBRARIES, Library};
use super::snapshot::{Part, Provenance, Source};
use super::{BuleProgram, Content, Loaded, Origin, Referee, Request};
use crate::budget::{Budget, Limits};
use crate::data::readers::{Constants, Facts, binary_graph_as_text};
use crate::data::{Join, Universe};
use crate::formats::Syntax;
use crate::logic::{Context, Inputs};
use crate::report::{Error, Rendered, Report};
use crate::source::{Diagnostic, Fallible, Fault, FileId, Sources, decode, nearest, read_bytes, with_stack_for};
use crate::{bule, formats};

pub struct Loader<'a> {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    pub limits: &'a Limits,
    pub budget: &'a Budget,
    pub universe: Arc<Universe>,
    /// Where each file that has been read is on disk, or the name of its library.
    pub paths: Vec<PathBuf>,
    pub libraries: Vec<FileId>,
    /// Whether a data file is in error.
    pub lacks_data: bool,
    /// Those of the fact files.
    pub constants: Constants,
    pub provenance: Provenance,
    /// One for each of the request's columns.
    pub column_files: Vec<FileId>,
    /// Once a specification has been checked.
    pub context: Option<Arc<Context>>,
    /// The specifications that have been parsed.
    pub units: Vec<FileId>,
    /// Present if a draft is checked.
    pub editing: Option<Editing>,
    /// As the request has them.
    stored_files: Option<&'a HashMap<String, String>>,
}

/// What an editor knows better than the disk.
pub struct Editing {
    /// By the identity of their files.
    pub unsaved: HashMap<PathBuf, String>,
    /// That of the file in hand, whatever its name says.
    pub kind: Kind,
}

/// A file, with its kind if its name tells one.
pub struct Opened {
    pub file: FileId,
    pub kind: Option<Kind>,
}

/// The files of an input, once they have been parsed.
pub enum Read {
    Checked(Content),
    Specification(Box<Inputs>),
}

pub fn load(request: &Request, referee: &dyn Referee, budget: &Budget) -> Result<Loaded, Error> {
    let Some(part) = Part::named_by(request, budget).rendered(&Sources::default())? else {
        return load_with(request, Some(referee), budget);
    };
    let loaded = load_with(&part.request, Some(referee), budget)?;
    Ok(Loaded { part_fingerprint: Some(part.fingerprint), paths: part.paths, ..loaded })
}

/// For a request that is to name no specification.
pub fn load_formula(request: &Request, budget: &Budget) -> Result<Loaded, Error> {
    load_with(request, None, budget)
}

fn load_with(request: &Request, referee: Option<&dyn Referee>, budget: &Budget) -> Result<Loaded, Error> {
    if !request.limits.has_room_for_stack() {
        return Err(Error::message("`ulimit` leaves no room for the stack that this `--max-nesting` needs"));
    }
    budget.announce("reading".to_owned());
    let mut overrides = request.overrides();
    let mut loader = Loader {
        constants: Constants::new(&overrides),
        provenance: Provenance { facts: request.facts.clone(), header: request.header, ..Provenance::default() },
        stored_files: request.stored_files.as_ref(),
        ..Loader::new(&request.limits, budget)
    };
    let content = with_stack_for(request.limits.nesting, || loader.checked(request, referee))?;
    let Loader { sources, diagnostics, universe, paths, constants, provenance, context, .. } = loader;
    overrides.retain(|(name, _)| matches!(content, Some(Content::Specification(_))) || constants.takes(name));
    let report = Report::new(&diagnostics, &sources);
    match content {
        Some(content) if diagnostics.iter().all(|diagnostic| diagnostic.is_warning) => Ok(Loaded {
            constants: overrides,
            content,
            context,
            warnings: report,
            sources,
            universe,
            paths,
            provenance,
            part_fingerprint: None,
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
    pub fn new(limits: &'a Limits, budget: &'a Budget) -> Self {
        Loader {
            sources: Sources::default(),
            diagnostics: Vec::new(),
            limits,
            budget,
            universe: Arc::default(),
            lacks_data: false,
            constants: Constants::default(),
            provenance: Provenance::default(),
            column_files: Vec::new(),
            context: None,
            units: Vec::new(),
            editing: None,
            stored_files: None,
            paths: Vec::new(),
            libraries: Vec::new(),
        }
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| !diagnostic.is_warning)
    }

    fn checked(&mut self, request: &Request, referee: Option<&dyn Referee>) -> Result<Option<Content>, Error> {
        let read = self.read_all(request);
        Ok(match self.keep_going(read).rendered(&self.sources)? {
            None => None,
            Some(Read::Checked(content)) => Some(content),
            Some(Read::Specification(inputs)) => {
                let referee = referee.ok_or_else(|| {
                    Error::message("the formula must be a QDIMACS, DIMACS or QCIR file, as `soq ground` writes them")
                })?;
                self.theory(*inputs, request, referee)?.map(|theory| Content::Specification(Box::new(theory)))
            }
        })
    }

    /// Records an error so that others can still be found. Only a stop ends the run.
    pub fn keep_going<T>(&mut self, outcome: Fallible<T>) -> Fallible<Option<T>> {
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

    pub fn exists(&self, path: &Path) -> bool {
        self.stored_files.map_or_else(|| path.exists(), |stored| stored.contains_key(&path.display().to_string()))
    }

    /// The same for all names of one file.
    pub fn identity(&self, path: &Path) -> PathBuf {
        let on_disk = self.stored_files.is_none().then(|| std::fs::canonicalize(path).ok());
        on_disk.flatten().unwrap_or_else(|| path.to_owned())
    }

    pub fn read(&mut self, path: &Path) -> Fallible<FileId> {
        let name = path.display().to_string();
        let unsaved = self.editing.as_ref().and_then(|editing| editing.unsaved.get(&self.identity(path)));
        let file = match unsaved.map(Some).or(self.stored_files.map(|stored| stored.get(&name))) {
            None => self.read_from_disk(path)?,
            Some(Some(text)) => self.sources.add(name, text.clone()),
            Some(None) => return Err(Diagnostic::new(format!("{name} was not stored with the specification")).into()),
        };
        self.provenance.files.push(file);
        Ok(file)
    }

    fn read_from_disk(&mut self, path: &Path) -> Fallible<FileId> {
        let name = if path == Path::new("-") { "<stdin>".to_owned() } else { path.display().to_string() };
        // An editor would wait for ever for a pipe, and standard input is its own connection.
        if self.editing.is_some() && !path.is_file() && (path.exists() || path == Path::new("-")) {
            return Err(Diagnostic::new(format!("{name} is no ordinary file")).into());
        }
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
        let bytes =
            if Kind::is_binary_graph(&name) { binary_graph_as_text(&name, &bytes, self.limits)? } else { bytes };
        self.add(name, bytes)
    }

    /// A file or library. Nothing if it has been read before.
    pub fn open(&mut self, path: &Path) -> Fallible<Option<Opened>> {
        let library = LIBRARIES.iter().find(|Library { name, .. }| {
            path == Path::new(name) || (path.with_extension("") == Path::new(name) && !self.exists(path))
        });
        let identity = library.map_or_else(|| self.identity(path), |library| library.name.into());
        // A file was stored only under the name by which it was first read.
        let is_other_name = library.is_none() && self.stored_files.is_some() && !self.exists(path);
        if is_other_name || self.paths.contains(&identity) {
            return Ok(None);
        }
        self.paths.push(identity);
        let Some(&Library { name, kind, text }) = library else {
            return self.read(path).map(|file| Some(self.opened(file)));
        };
        let file = self.sources.add(name.to_owned(), text.to_owned());
        self.libraries.push(file);
        Ok(Some(Opened { file, kind: Some(kind) }))
    }

    fn opened(&self, file: FileId) -> Opened {
        Opened { file, kind: Kind::of_file(&self.sources.file(file).name, self.sources.text(file).text) }
    }

    pub fn read_all(&mut self, input: &Request) -> Fallible<Read> {
        let mut files: Vec<(FileId, Kind)> = Vec::new();
        for origin in &input.origins {
            let opened = match origin {
                Origin::File(path) => self.open(path)?,
                Origin::Text { name, text } => {
                    Some(self.add(name.clone(), text.clone().into_bytes()).map(|file| self.opened(file))?)
                }
            };
            let Some(Opened { file, kind }) = opened else { continue };
            let is_library = self.libraries.contains(&file);
            self.provenance.origins.push(if is_library { Source::Library(file) } else { Source::Text(file) });
            let kind = match self.editing.as_ref().map(|editing| editing.kind).or(kind) {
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
        let read = self.data(&data, kind, input)?;
        let has_idle_override = input.constants.iter().any(|(name, _)| !self.constants.takes(name)) && !self.lacks_data;
        if kind != Kind::Specification
            && (has_idle_override
                || !input.tables.is_empty()
                || (is_formula && input.facts.len() + input.columns.len() > 0))
        {
            let name = &self.sources.file(first).name;
            return Err(
                Diagnostic::new(format!("`--const` and `--data` are for specifications, and {name} is none")).into()
            );
        }
        let (programs, source): (Vec<FileId>, _) =
            (programs.into_iter().map(|(file, _)| file).collect(), self.sources.text(first));
        Ok(Read::Checked(match kind {
            Kind::Specification => {
                return Ok(Read::Specification(Box::new(self.statements_and_data(&programs, read, input)?)));
            }
            Kind::Bule => self.bule(&programs, read.facts, input)?,
            Kind::Qcir => Content::File(Box::new(formats::read_qcir(source, self.limits, self.budget)?), Syntax::Qcir),
            _ => Content::File(
                Box::new(formats::read_qdimacs(source, self.budget, &mut self.diagnostics)?),
                Syntax::Qdimacs,
            ),
        }))
    }

    fn bule(&mut self, files: &[FileId], mut facts: Vec<Facts>, input: &Request) -> Fallible<Content> {
        self.take_columns(input, None, &mut facts)?;
        self.warn_of_undeclared_arguments(&facts);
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
        let bule = BuleProgram { program, given: database, evaluated: Default::default() };
        if bule.program.assertions().next().is_some() && !self.has_errors() && self.editing.is_none() {
            let join = Join { is_strict: true, ..join };
            self.diagnostics.extend(bule::broken_assertions(&bule.program, bule.all_facts(join, self.limits)?, join)?);
        }
        Ok(Content::Bule(Box::new(bule)))
    }
}

//! The documents that are open, and what has been found out about them since the last change.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use lsp_types::{Location, Position, Range, TextDocumentItem, Uri, VersionedTextDocumentIdentifier};
use soq::{Stop, write_whole};
use tempfile::TempDir;

use super::uris::{path_of, uri_of};
use crate::editor::{self, Analysis, Lines};
use crate::source::Span;

struct Document {
    uri: Uri,
    path: PathBuf,
    version: i32,
    is_bule: bool,
    lines: Rc<Lines>,
    analysis: Option<Rc<Analysis>>,
}

#[derive(Default)]
pub struct Workspace {
    documents: Vec<Document>,
    /// Those whose diagnostics the editor has not had since a change.
    unreported: Vec<Uri>,
    /// An editor opens only files, so the built-in libraries are copied here when it is led to one.
    libraries: Option<TempDir>,
}

/// One document, analysed.
pub struct View {
    pub analysis: Rc<Analysis>,
    lines: Rc<Lines>,
}

impl View {
    pub fn offset(&self, Position { line, character }: Position) -> usize {
        self.lines.offset(editor::Position { line, column: character })
    }

    /// The span must be in the document itself.
    pub fn range(&self, span: Span) -> Range {
        range(&self.lines, span)
    }
}

fn range(lines: &Lines, span: Span) -> Range {
    let [start, end] = [span.start, span.end].map(|offset| lines.position(offset as usize));
    Range::new(Position::new(start.line, start.column), Position::new(end.line, end.column))
}

/// The same for all names of one file.
fn identity(path: &Path) -> PathBuf {
    std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

impl Workspace {
    pub fn open(&mut self, TextDocumentItem { uri, language_id, version, text }: TextDocumentItem) {
        let path = path_of(&uri);
        let is_bule = ["bule", "bul"].contains(&language_id.as_str())
            || path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("bul"));
        self.documents.retain(|own| own.uri != uri);
        self.documents.push(Document { uri, path, version, is_bule, lines: Lines::of(&text).into(), analysis: None });
        self.forget_analyses();
    }

    pub fn change(
        &mut self,
        VersionedTextDocumentIdentifier { uri, version }: VersionedTextDocumentIdentifier,
        text: &str,
    ) {
        if let Some(at) = self.documents.iter().position(|own| own.uri == uri) {
            // The one that is being typed in is checked first.
            let document = self.documents.remove(at);
            self.documents.push(Document { version, lines: Lines::of(text).into(), ..document });
            self.forget_analyses();
        }
    }

    pub fn close(&mut self, uri: Uri) {
        self.documents.retain(|own| own.uri != uri);
        self.forget_analyses();
        self.unreported.push(uri);
    }

    /// Any document may include any other.
    pub fn forget_analyses(&mut self) {
        for document in &mut self.documents {
            document.analysis = None;
            self.unreported.retain(|uri| *uri != document.uri);
            self.unreported.push(document.uri.clone());
        }
    }

    /// The latest comes first.
    pub fn take_unreported(&mut self) -> Vec<Uri> {
        self.unreported.drain(..).rev().collect()
    }

    pub fn version(&self, uri: &Uri) -> Option<i32> {
        self.documents.iter().find(|own| own.uri == *uri).map(|own| own.version)
    }

    /// Nothing unless it is open.
    pub fn view(&mut self, uri: &Uri) -> Option<Result<View, Stop>> {
        let at = self.documents.iter().position(|own| own.uri == *uri)?;
        let Document { path, is_bule, lines, analysis, .. } = &self.documents[at];
        let analysis = analysis.clone().map_or_else(
            || {
                // Of two names for one file, its own comes last and stands.
                let all = self.documents.iter().chain([&self.documents[at]]);
                Analysis::of(path, all.map(|own| (own.path.clone(), own.lines.tidied.clone())).collect(), *is_bule)
                    .map(Rc::new)
            },
            Ok,
        );
        let view = analysis.map(|analysis| View { analysis, lines: lines.clone() });
        self.documents[at].analysis = view.as_ref().ok().map(|view| view.analysis.clone());
        Some(view)
    }

    /// For a span in any file that the analysis has read.
    pub fn location(&mut self, view: &View, span: Span) -> Option<Location> {
        let draft = &view.analysis.draft;
        let file = draft.sources.file(span.file);
        let path = if draft.libraries.contains(&span.file) {
            self.copy_of_library(&file.name, &file.text)?
        } else {
            identity(Path::new(&file.name))
        };
        match self.documents.iter().find(|own| identity(&own.path) == path && own.lines.tidied == **file.text) {
            Some(open) => Some(Location::new(open.uri.clone(), range(&open.lines, span))),
            None => Some(Location::new(uri_of(&path)?, range(&Lines::of(&file.text), span))),
        }
    }

    fn copy_of_library(&mut self, name: &str, text: &str) -> Option<PathBuf> {
        if self.libraries.is_none() {
            self.libraries = TempDir::with_prefix("soq-").ok();
        }
        let path = self.libraries.as_ref()?.path().join(name).with_extension("soq");
        if !path.exists() {
            std::fs::create_dir_all(path.parent()?).ok()?;
            write_whole(&path, |out| Ok(out.write_all(text.as_bytes())?)).ok()?;
            // Changes to the copy would have no effect.
            let mut permissions = std::fs::metadata(&path).ok()?.permissions();
            permissions.set_readonly(true);
            std::fs::set_permissions(&path, permissions).ok()?;
        }
        Some(identity(&path))
    }
}

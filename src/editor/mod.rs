//! What an editor asks about one file. All places are byte offsets into tidied text, and no protocol is known here.

mod declarations;
mod lines;
mod scopes;

use std::path::{Path, PathBuf};
use std::time::Duration;

pub use declarations::{Declaration, Role};
pub use lines::{Lines, Position};

use crate::budget::{Budget, Limits, Stop};
use crate::data::Universe;
use crate::load::{Draft, LIBRARIES, check_draft};
use crate::source::{FileId, Span, with_stack_for};
use crate::syntax::ast::Statement;
use crate::syntax::{Parsed, mentions_decimal, parse};

/// The file in hand, among the sources of its analysis.
pub const OWN: FileId = 0;

const KEYWORDS: [&str; 33] = [
    "type",
    "const",
    "given",
    "partial",
    "define",
    "inductive",
    "assert",
    "show",
    "minimize",
    "maximize",
    "include",
    "forall",
    "exists",
    "where",
    "in",
    "not",
    "and",
    "or",
    "mod",
    "if",
    "then",
    "else",
    "true",
    "false",
    "count",
    "sum",
    "min",
    "max",
    "distinct",
    "abs",
    "defined",
    "Int",
    "Decimal",
];

/// A file that has been checked, with all that it and its includes declare.
pub struct Analysis {
    pub draft: Draft,
    pub declarations: Vec<Declaration>,
    /// The file in hand, unless it is a Bule program.
    own: Parsed,
}

/// What may be typed at some place.
pub enum Suggestion {
    Declared(Declaration),
    Keyword(&'static str),
    /// With the part of its name that is there.
    Library {
        name: &'static str,
        typed: Span,
    },
}

fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\'' | '’' | '′') || unicode_normalization::char::is_combining_mark(c)
}

impl Analysis {
    /// `unsaved` has the file itself.
    pub fn of(path: &Path, unsaved: Vec<(PathBuf, String)>, is_bule: bool) -> Result<Analysis, Stop> {
        /// Only the data that a file includes can take long.
        const PATIENCE: Duration = Duration::from_secs(10);
        let (budget, limits) = (Budget::new(Some(PATIENCE), None), Limits::default());
        let draft = check_draft(path, unsaved, is_bule, &budget)?;
        with_stack_for(limits.nesting, || {
            let has_decimals = draft.units.iter().any(|&file| mentions_decimal(draft.sources.text(file).text));
            let (mut declarations, mut own, universe) = (Vec::new(), Parsed::default(), Universe::default());
            for &file in &draft.units {
                let parsed = parse(&draft.sources, file, has_decimals, &universe, &limits, &budget)?;
                declarations.extend(declarations::of(&parsed, &draft.sources));
                if file == OWN {
                    own = parsed;
                }
            }
            Ok(Analysis { draft, declarations, own })
        })
    }

    fn text(&self) -> &str {
        self.draft.sources.text(OWN).text
    }

    /// Each `include` of the file in hand, with the file that it has brought in, if that is known.
    pub fn includes(&self) -> impl Iterator<Item = (Span, Option<FileId>)> {
        let sources = &self.draft.sources;
        self.own.statements.iter().filter_map(move |statement| {
            let Statement::Include(name) = statement else { return None };
            let beside = Path::new(&sources.file(OWN).name).with_file_name(&name.text);
            let is_named =
                |&file: &FileId| sources.file(file).name == name.text || Path::new(&sources.file(file).name) == beside;
            Some((name.span, sources.ids().find(is_named)))
        })
    }

    /// The name that touches this place, if it is in neither a comment nor a string.
    pub fn name_at(&self, offset: usize) -> Option<Span> {
        let text = self.text();
        let start = text[..offset].trim_end_matches(is_name_part).len();
        let end = text.len() - text[offset..].trim_start_matches(is_name_part).len();
        (start < end && scopes::is_code(text, start)).then(|| Span::new(OWN, start, end))
    }

    /// Bound variables come first, the innermost before the others.
    fn visible_at(&self, offset: usize) -> Vec<Declaration> {
        let is_global = |name: &str| KEYWORDS.contains(&name) || self.declarations.iter().any(|own| own.name == name);
        let mut visible = scopes::bound_at(offset, &self.own, &self.draft.sources, is_global);
        visible.reverse();
        visible.extend(self.declarations.iter().filter(|own| own.role != Role::Label).cloned());
        visible
    }

    /// A type and a symbol may have the same name. The one that is declared right here then comes first.
    pub fn meaning(&self, name: Span) -> Option<Declaration> {
        let mut candidates = self.visible_at(name.start as usize);
        candidates.retain(|own| own.name == self.draft.sources.snippet(name));
        candidates.iter().find(|own| own.place == name).or(candidates.first()).cloned()
    }

    pub fn suggestions(&self, offset: usize) -> Vec<Suggestion> {
        let line = self.text()[..offset].rsplit('\n').next().unwrap_or_default();
        if self.draft.units.is_empty() {
            return Vec::new();
        }
        if !scopes::is_code(self.text(), offset) {
            let is_include =
                line.trim_start().strip_prefix("include").is_some_and(|rest| rest.matches('"').count() == 1);
            let libraries = LIBRARIES.iter().filter(|library| is_include && !library.name.starts_with("std/bule/"));
            let typed = Span::new(OWN, offset - line.rsplit('"').next().unwrap_or_default().len(), offset);
            return libraries.map(|library| Suggestion::Library { name: library.name, typed }).collect();
        }
        let (mut visible, mut seen) = (self.visible_at(offset), hashbrown::HashSet::new());
        // The word that is being typed declares nothing yet.
        visible
            .retain(|own| (own.place.file != OWN || own.place.end as usize != offset) && seen.insert(own.name.clone()));
        visible.into_iter().map(Suggestion::Declared).chain(KEYWORDS.map(Suggestion::Keyword)).collect()
    }
}

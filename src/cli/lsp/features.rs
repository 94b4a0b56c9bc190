//! The answers to an editor's questions, in the types of the protocol.

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionTextEdit, Diagnostic, DiagnosticRelatedInformation,
    DiagnosticSeverity, DocumentSymbol, Documentation, Hover, HoverContents, Location, MarkupContent, MarkupKind,
    Range, SymbolKind, TextDocumentPositionParams, TextEdit, Uri,
};

use super::workspace::{View, Workspace};
use crate::editor::{Declaration, OWN, Role, Suggestion};
use crate::source::{self, Span};

pub fn diagnostics(workspace: &mut Workspace, uri: &Uri) -> Vec<Diagnostic> {
    match workspace.view(uri) {
        None => Vec::new(),
        Some(Err(stop)) => vec![plain(Range::default(), true, format!("this file has not been checked: {stop}"))],
        Some(Ok(view)) => {
            view.analysis.draft.diagnostics.iter().filter_map(|own| diagnostic(own, &view, workspace)).collect()
        }
    }
}

fn plain(range: Range, is_warning: bool, message: String) -> Diagnostic {
    let severity = if is_warning { DiagnosticSeverity::WARNING } else { DiagnosticSeverity::ERROR };
    Diagnostic { range, severity: Some(severity), source: Some("soq".to_owned()), message, ..Diagnostic::default() }
}

/// An error in another file stands at the `include` that names it, or else at the first. A warning there is left out.
fn diagnostic(own: &source::Diagnostic, view: &View, workspace: &mut Workspace) -> Option<Diagnostic> {
    let mut message = own.help.iter().fold(own.message.clone(), |message, help| format!("{message}\nhelp: {help}"));
    let mut related = own.related.clone();
    let span = match own.span {
        Some(span) if span.file != OWN => {
            if own.is_warning {
                return None;
            }
            message = format!("{}: {message}", view.analysis.draft.sources.place(span));
            related.insert(0, (span, "it is here".to_owned()));
            view.analysis.includes().min_by_key(|(_, file)| *file != Some(span.file)).map(|(include, _)| include)
        }
        span => span,
    };
    let information = |(span, message): (Span, String)| {
        Some(DiagnosticRelatedInformation { location: workspace.location(view, span)?, message })
    };
    let related: Vec<DiagnosticRelatedInformation> = related.into_iter().filter_map(information).collect();
    let range = span.map_or_else(Range::default, |span| view.range(span));
    Some(Diagnostic {
        related_information: (!related.is_empty()).then_some(related),
        ..plain(range, own.is_warning, message)
    })
}

fn locate(workspace: &mut Workspace, place: TextDocumentPositionParams) -> Option<(View, usize)> {
    let view = workspace.view(&place.text_document.uri)?.ok()?;
    let offset = view.offset(place.position);
    Some((view, offset))
}

/// It is plain text, since a comment is the user's and no Markdown.
pub fn hover(workspace: &mut Workspace, place: TextDocumentPositionParams) -> Option<Hover> {
    let (view, offset) = locate(workspace, place)?;
    let name = view.analysis.name_at(offset)?;
    let Declaration { signature, comment, .. } = view.analysis.meaning(name)?;
    let value = format!("{signature}\n\n{comment}").trim_end().to_owned();
    Some(Hover {
        contents: HoverContents::Markup(MarkupContent { kind: MarkupKind::PlainText, value }),
        range: Some(view.range(name)),
    })
}

pub fn definition(workspace: &mut Workspace, place: TextDocumentPositionParams) -> Option<Location> {
    let (view, offset) = locate(workspace, place)?;
    let include = view.analysis.includes().find(|(span, _)| (span.start..span.end).contains(&(offset as u32)));
    let target = match include {
        Some((_, file)) => Span::new(file?, 0, 0),
        None => view.analysis.meaning(view.analysis.name_at(offset)?)?.place,
    };
    workspace.location(&view, target)
}

fn kinds(role: Role) -> (CompletionItemKind, SymbolKind) {
    match role {
        Role::Type => (CompletionItemKind::ENUM, SymbolKind::ENUM),
        Role::Element => (CompletionItemKind::ENUM_MEMBER, SymbolKind::ENUM_MEMBER),
        Role::Const => (CompletionItemKind::CONSTANT, SymbolKind::CONSTANT),
        Role::Predicate => (CompletionItemKind::PROPERTY, SymbolKind::PROPERTY),
        Role::Function => (CompletionItemKind::FUNCTION, SymbolKind::FUNCTION),
        Role::Definition => (CompletionItemKind::METHOD, SymbolKind::METHOD),
        Role::Label => (CompletionItemKind::TEXT, SymbolKind::KEY),
        Role::Variable => (CompletionItemKind::VARIABLE, SymbolKind::VARIABLE),
    }
}

pub fn completion(workspace: &mut Workspace, place: TextDocumentPositionParams) -> Option<Vec<CompletionItem>> {
    let (view, offset) = locate(workspace, place)?;
    let of_kind =
        |label: &str, kind| CompletionItem { label: label.to_owned(), kind: Some(kind), ..CompletionItem::default() };
    let item = |suggestion: Suggestion| match suggestion {
        Suggestion::Keyword(word) => of_kind(word, CompletionItemKind::KEYWORD),
        Suggestion::Library { name, typed } => CompletionItem {
            text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(view.range(typed), name.to_owned()))),
            ..of_kind(name, CompletionItemKind::MODULE)
        },
        Suggestion::Declared(Declaration { name, role, signature, comment, .. }) => CompletionItem {
            detail: Some(signature),
            documentation: (!comment.is_empty()).then_some(Documentation::String(comment)),
            ..of_kind(&name, kinds(role).0)
        },
    };
    Some(view.analysis.suggestions(offset).into_iter().map(item).collect())
}

#[expect(deprecated, reason = "the type has a field that must be given, and that the protocol has retired")]
pub fn outline(workspace: &mut Workspace, uri: &Uri) -> Option<Vec<DocumentSymbol>> {
    let view = workspace.view(uri)?.ok()?;
    let symbol = |own: &Declaration| DocumentSymbol {
        name: own.name.clone(),
        detail: Some(own.signature.clone()),
        kind: kinds(own.role).1,
        range: view.range(own.whole),
        selection_range: view.range(own.place),
        tags: None,
        deprecated: None,
        children: None,
    };
    Some(
        view.analysis
            .declarations
            .iter()
            .filter(|own| own.place.file == OWN && own.role != Role::Element)
            .map(symbol)
            .collect(),
    )
}

//! `soq lsp`: the Language Server Protocol, on standard input and output.

mod features;
mod uris;
mod workspace;

use std::panic::{AssertUnwindSafe, catch_unwind};

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{
    CompletionOptions, OneOf, PublishDiagnosticsParams, ServerCapabilities, TextDocumentSyncKind,
    TextDocumentSyncOptions, Uri,
};
use serde_json::{Value as Json, json};
use soq::Error;

use super::{FAILURE, Outcome};
use workspace::Workspace;

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(true.into()),
        ..Default::default()
    };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        completion_provider: Some(CompletionOptions::default()),
        document_symbol_provider: Some(OneOf::Left(true)),
        ..ServerCapabilities::default()
    }
}

pub fn serve() -> Outcome {
    let (connection, threads) = Connection::stdio();
    let broken =
        |error: lsp_server::ProtocolError| Error::message(format!("the editor has not kept to the protocol: {error}"));
    let (id, _) = connection.initialize_start().map_err(broken)?;
    let about = json!({"name": "soq", "version": env!("CARGO_PKG_VERSION")});
    connection.initialize_finish(id, json!({"capabilities": capabilities(), "serverInfo": about})).map_err(broken)?;
    let mut server = Server { connection, workspace: Workspace::default(), is_shut_down: false };
    server.run();
    let is_shut_down = server.is_shut_down;
    drop(server);
    threads.join().map_err(|error| Error::message(format!("the connection to the editor has failed: {error}")))?;
    Ok(if is_shut_down { 0 } else { FAILURE })
}

struct Server {
    connection: Connection,
    workspace: Workspace,
    is_shut_down: bool,
}

fn reply<R: request::Request>(request: Request, answer: impl FnOnce(R::Params) -> R::Result) -> Response {
    match serde_json::from_value(request.params) {
        Ok(params) => Response::new_ok(request.id, answer(params)),
        Err(error) => Response::new_err(request.id, ErrorCode::InvalidParams as i32, error.to_string()),
    }
}

/// The protocol has no way to refuse a notification, so a bad one is only logged.
fn params<N: notification::Notification>(params: Json) -> Option<N::Params> {
    serde_json::from_value(params).inspect_err(|error| super::note(format_args!("ignored {}: {error}", N::METHOD))).ok()
}

impl Server {
    fn run(&mut self) {
        while let Ok(message) = self.connection.receiver.recv() {
            match message {
                Message::Notification(own) if own.method == notification::Exit::METHOD => return,
                Message::Notification(own) => _ = self.take_note(own),
                Message::Request(request) => {
                    let id = request.id.clone();
                    // A fault on one half-typed text must not end the user's whole session.
                    let response = catch_unwind(AssertUnwindSafe(|| self.answer(request)));
                    self.send(response.unwrap_or_else(|_| {
                        Response::new_err(id, ErrorCode::InternalError as i32, "soq has failed".to_owned())
                    }));
                }
                Message::Response(_) => {}
            }
            // While keystrokes are waiting, the text in hand is already out of date.
            if self.connection.receiver.is_empty() && !self.is_shut_down {
                for uri in self.workspace.take_unreported() {
                    let _ = catch_unwind(AssertUnwindSafe(|| self.report(uri)));
                }
            }
        }
    }

    /// If the editor is gone, the next read says so.
    fn send(&self, message: impl Into<Message>) {
        let _ = self.connection.sender.send(message.into());
    }

    fn report(&mut self, uri: Uri) {
        let (diagnostics, version) = (features::diagnostics(&mut self.workspace, &uri), self.workspace.version(&uri));
        self.send(Notification::new(
            notification::PublishDiagnostics::METHOD.to_owned(),
            PublishDiagnosticsParams { uri, diagnostics, version },
        ));
    }

    fn take_note(&mut self, Notification { method, params: json }: Notification) -> Option<()> {
        match method.as_str() {
            notification::DidOpenTextDocument::METHOD => {
                self.workspace.open(params::<notification::DidOpenTextDocument>(json)?.text_document)
            }
            notification::DidChangeTextDocument::METHOD => {
                let mut change = params::<notification::DidChangeTextDocument>(json)?;
                self.workspace.change(change.text_document, &change.content_changes.pop()?.text);
            }
            notification::DidCloseTextDocument::METHOD => {
                self.workspace.close(params::<notification::DidCloseTextDocument>(json)?.text_document.uri)
            }
            // A file that is included may have changed on the disk.
            notification::DidSaveTextDocument::METHOD | notification::DidChangeWatchedFiles::METHOD => {
                self.workspace.forget_analyses()
            }
            _ => {}
        }
        Some(())
    }

    fn answer(&mut self, request: Request) -> Response {
        let workspace = &mut self.workspace;
        match request.method.as_str() {
            _ if self.is_shut_down => {
                Response::new_err(request.id, ErrorCode::InvalidRequest as i32, "it has been shut down".to_owned())
            }
            request::Shutdown::METHOD => {
                self.is_shut_down = true;
                Response::new_ok(request.id, ())
            }
            request::HoverRequest::METHOD => reply::<request::HoverRequest>(request, |own| {
                features::hover(workspace, own.text_document_position_params)
            }),
            request::GotoDefinition::METHOD => reply::<request::GotoDefinition>(request, |own| {
                features::definition(workspace, own.text_document_position_params).map(Into::into)
            }),
            request::Completion::METHOD => reply::<request::Completion>(request, |own| {
                features::completion(workspace, own.text_document_position).map(Into::into)
            }),
            request::DocumentSymbolRequest::METHOD => reply::<request::DocumentSymbolRequest>(request, |own| {
                features::outline(workspace, &own.text_document.uri).map(Into::into)
            }),
            other => {
                Response::new_err(request.id, ErrorCode::MethodNotFound as i32, format!("soq does not answer {other}"))
            }
        }
    }
}

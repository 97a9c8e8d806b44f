//! The server's state, and what each message does to it.

use std::collections::{HashMap, HashSet, VecDeque};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use lsp_server::{ErrorCode, Message, Notification, Request, Response, ResponseError};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::analysis::{Analysis, Reading};
use super::analyst::Analyst;
use super::diagnostics::diagnostics;
use super::lines::Lines;
use super::protocol::{AtPosition, Changed, DocumentId, InDocument, Opened, Position};
use super::workspace::{Document, Workspace};
use super::{completion, navigation, outline, uri};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Starting,
    Serving,
    ShutDown,
}

type Answer<T = Value> = Result<T, ResponseError>;

pub struct Server {
    pub outgoing: Vec<Message>,
    stage: Stage,
    workspace: Workspace,
    analyst: Analyst,
    shows_symbol_trees: bool,
    shows_markdown: bool,
    /// The URIs of the open texts whose diagnostics are out of date, the most urgent first.
    unchecked: VecDeque<String>,
    /// By an open text's URI, the identities of the files that its last check asked for.
    needs: HashMap<String, HashSet<PathBuf>>,
}

impl Server {
    pub fn new(folders: &[PathBuf]) -> Self {
        Self {
            outgoing: Vec::new(),
            stage: Stage::Starting,
            workspace: Workspace::new(folders),
            analyst: Analyst::default(),
            shows_symbol_trees: false,
            shows_markdown: true,
            unchecked: VecDeque::new(),
            needs: HashMap::new(),
        }
    }

    /// The status to exit with at this point.
    pub fn status(&self) -> ExitCode {
        if self.stage == Stage::ShutDown { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }

    pub fn receive(&mut self, message: Message) -> ControlFlow<ExitCode> {
        match message {
            Message::Request(Request { id, method, params }) => {
                let response_result = guarded(|| self.answer(&method, params));
                self.outgoing.push(Response { id, response_result }.into());
            }
            Message::Notification(Notification { method, .. }) if method == "exit" => {
                return ControlFlow::Break(self.status());
            }
            Message::Notification(Notification { method, params }) if self.stage == Stage::Serving => {
                if let Err(error) = self.take_note(&method, params) {
                    self.log(&method, &error);
                }
            }
            Message::Notification(_) | Message::Response(_) => {}
        }
        ControlFlow::Continue(())
    }

    fn answer(&mut self, method: &str, params: Value) -> Answer {
        match (self.stage, method) {
            (Stage::Starting, "initialize") => Ok(self.initialize(&params)),
            (Stage::Starting, _) => Err(refusal(ErrorCode::ServerNotInitialized, "`initialize` must come first")),
            (Stage::ShutDown, _) => Err(refusal(ErrorCode::InvalidRequest, "only `exit` may follow `shutdown`")),
            (_, "initialize") => Err(refusal(ErrorCode::InvalidRequest, "`initialize` may come only once")),
            (_, "shutdown") => {
                self.stage = Stage::ShutDown;
                self.unchecked.clear();
                Ok(Value::Null)
            }
            (_, "textDocument/hover") if self.shows_markdown => self.at_position(params, navigation::hover),
            (_, "textDocument/hover") => self.at_position(params, navigation::plain_hover),
            (_, "textDocument/definition") => self.at_position(params, navigation::definition),
            (_, "textDocument/completion") => self.at_position(params, completion::completion),
            (_, "textDocument/documentSymbol") => self.symbols(&parsed::<InDocument>(params)?.text_document),
            (_, "textDocument/formatting") => {
                Ok(formatting(self.document(&parsed::<InDocument>(params)?.text_document)?))
            }
            _ => Err(refusal(ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.stage = Stage::Serving;
        self.shows_symbol_trees =
            params["capabilities"]["textDocument"]["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true;
        let formats = params["capabilities"]["textDocument"]["hover"]["contentFormat"].as_array();
        self.shows_markdown = formats.is_none_or(|formats| formats.contains(&json!("markdown")));
        let root = params["workspaceFolders"][0]["uri"].as_str().or(params["rootUri"].as_str());
        if let Some(root) = root.and_then(uri::to_path) {
            self.workspace.root = root;
        }
        const INCREMENTAL: u8 = 2;
        json!({
            "serverInfo": {"name": "semblance", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "textDocumentSync": {"openClose": true, "change": INCREMENTAL, "save": true},
                "hoverProvider": true,
                "definitionProvider": true,
                "completionProvider": {"triggerCharacters": [":", "/"]},
                "documentSymbolProvider": true,
                "documentFormattingProvider": true,
            },
        })
    }

    fn document(&self, id: &DocumentId) -> Answer<&Document> {
        self.workspace.documents.get(&id.uri).map(Arc::as_ref).ok_or_else(|| not_open(&id.uri))
    }

    fn at_position(&mut self, params: Value, answer: fn(&Analysis, Position) -> Option<Value>) -> Answer {
        let AtPosition { text_document, position } = parsed(params)?;
        // Past the end of a line, the repaired text may have brackets that the editor's lacks.
        let lines = Lines::new(&self.document(&text_document)?.text, false);
        let position = lines.position(lines.offset(position));
        let question = move |analysis: &Analysis| answer(analysis, position).unwrap_or_default();
        Ok(self.analyst.ask(&self.workspace, &text_document.uri, Reading::Repaired, question))
    }

    fn symbols(&mut self, id: &DocumentId) -> Answer {
        self.document(id)?;
        let as_tree = self.shows_symbol_trees;
        let question = move |analysis: &Analysis| {
            let items = outline::items(analysis.forms(0), true);
            if as_tree { outline::symbol_tree(analysis, &items) } else { outline::symbol_list(analysis, &items, "") }
        };
        Ok(self.analyst.ask(&self.workspace, &id.uri, Reading::Repaired, question).into())
    }

    fn take_note(&mut self, method: &str, params: Value) -> Answer<()> {
        match method {
            "textDocument/didOpen" => {
                let opened = parsed::<Opened>(params)?.text_document;
                let uri = opened.uri.clone();
                self.workspace.open(opened);
                self.recheck_after(&uri);
            }
            "textDocument/didChange" => {
                let Changed { text_document: DocumentId { uri, version }, content_changes } = parsed(params)?;
                let document = Arc::make_mut(self.workspace.documents.get_mut(&uri).ok_or_else(|| not_open(&uri))?);
                content_changes.into_iter().for_each(|change| document.apply(change));
                document.version = version;
                self.recheck_after(&uri);
            }
            "textDocument/didClose" => {
                let uri = parsed::<InDocument>(params)?.text_document.uri;
                self.recheck_after(&uri);
                self.unchecked.retain(|other| *other != uri);
                self.workspace.documents.remove(&uri);
                self.needs.remove(&uri);
                self.notify("textDocument/publishDiagnostics", json!({"uri": uri, "diagnostics": []}));
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => self.recheck(|needs| !needs.is_empty()),
            _ => {}
        }
        Ok(())
    }

    /// Queues an open text, and then those that depend on it.
    fn recheck_after(&mut self, uri: &str) {
        let Some(identity) = self.workspace.documents.get(uri).map(|it| it.identity.clone()) else { return };
        self.unchecked.retain(|other| other != uri);
        self.unchecked.push_front(uri.into());
        self.recheck(|needs| needs.contains(&identity));
    }

    fn recheck(&mut self, is_affected: impl Fn(&HashSet<PathBuf>) -> bool) {
        for (uri, needs) in &self.needs {
            if is_affected(needs) && !self.unchecked.contains(uri) {
                self.unchecked.push_back(uri.clone());
            }
        }
    }

    pub fn has_unchecked(&self) -> bool {
        !self.unchecked.is_empty()
    }

    pub fn check_next(&mut self) {
        let Some(document) = self.unchecked.pop_front().and_then(|uri| self.workspace.documents.get(&uri)) else {
            return;
        };
        let checked = guarded(|| {
            let question = |analysis: &Analysis| (diagnostics(analysis), analysis.asked.clone());
            let (found, asked) = self.analyst.ask(&self.workspace, &document.uri, Reading::AsWritten, question);
            self.needs.insert(document.uri.clone(), asked);
            Ok(json!({"uri": document.uri, "version": document.version, "diagnostics": found}))
        });
        match checked {
            Ok(params) => self.notify("textDocument/publishDiagnostics", params),
            Err(error) => self.log("diagnostics", &error),
        }
    }

    fn notify(&mut self, method: &str, params: Value) {
        self.outgoing.push(Notification { method: method.into(), params }.into());
    }

    fn log(&mut self, task: &str, error: &ResponseError) {
        const ERROR: u8 = 1;
        self.notify("window/logMessage", json!({"type": ERROR, "message": format!("{task}: {}", error.message)}));
    }
}

/// A text that cannot be read is left as it is.
fn formatting(Document { text, .. }: &Document) -> Value {
    match crate::format::formatted(text) {
        Some(new) if new != *text => json!([{"range": Lines::new(text, false).between(0, text.len()), "newText": new}]),
        _ => json!([]),
    }
}

/// A fault of ours costs one answer, and not the editor's session.
fn guarded(work: impl FnOnce() -> Answer) -> Answer {
    let fault = |_| Err(refusal(ErrorCode::InternalError, "a fault in Semblance; the server's log has the details"));
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(fault)
}

fn parsed<T: DeserializeOwned>(params: Value) -> Answer<T> {
    serde_json::from_value(params).map_err(|error| refusal(ErrorCode::InvalidParams, error.to_string()))
}

fn not_open(uri: &str) -> ResponseError {
    refusal(ErrorCode::InvalidParams, format!("`{uri}` is not open"))
}

fn refusal(code: ErrorCode, message: impl Into<String>) -> ResponseError {
    ResponseError { code: code as i32, message: message.into(), data: None }
}

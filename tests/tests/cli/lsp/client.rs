//! An editor, as far as the server can tell.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use semblance_tests::Scratch;
use serde_json::{Value, json};
use wait_timeout::ChildExt;

const PATIENCE: Duration = Duration::from_secs(120);
/// Marks the cursor in a text.
const CURSOR: char = '‸';

pub struct Client {
    pub scratch: Scratch,
    server: Child,
    /// An error is output that is no message.
    incoming: Receiver<Result<Value, String>>,
    last_id: u32,
}

impl Client {
    /// The server finds no other program, and so no Cargo or rustc.
    pub fn uninitialized() -> Self {
        let scratch = Scratch::new();
        let mut command = crate::command_in(scratch.path(), &["lsp", "--stdio", "-I", "vendor"]);
        let mut server = command.env("PATH", "").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, incoming)) = (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || std::iter::from_fn(|| read_message(&mut output)).try_for_each(|it| sender.send(it)));
        Self { scratch, server, incoming, last_id: 0 }
    }

    pub fn new() -> Self {
        let mut client = Self::uninitialized();
        let capabilities = json!({"textDocument": {"documentSymbol": {"hierarchicalDocumentSymbolSupport": true}}});
        client.request("initialize", json!({"capabilities": capabilities}));
        client.notify("initialized", json!({}));
        client
    }

    /// A name with a colon is a URI already.
    pub fn uri(&self, name: &str) -> String {
        let folder = self.scratch.path().canonicalize().unwrap();
        if name.contains(':') { name.into() } else { format!("file://{}/{name}", folder.display()) }
    }

    pub fn send(&mut self, body: &str) {
        self.send_raw(&format!("Content-Length: {}\r\n\r\n{body}", body.len()));
    }

    pub fn send_raw(&mut self, text: &str) {
        self.server.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    pub fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let next = || self.incoming.recv_timeout(PATIENCE).expect("a message").expect("only the protocol");
        std::iter::repeat_with(next).find(is_wanted).unwrap()
    }

    /// Gives the whole response.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        let id = self.last_id;
        self.send(&json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params}).to_string());
        self.wait_for(|message| message["id"] == id)
    }

    pub fn open(&mut self, name: &str, text: &str) {
        let document = json!({"uri": self.uri(name), "languageId": "semblance", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    pub fn change(&mut self, name: &str, version: u32, changes: Value) {
        let document = json!({"uri": self.uri(name), "version": version});
        self.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": changes}));
    }

    pub fn about(&self, name: &str) -> Value {
        json!({"textDocument": {"uri": self.uri(name)}})
    }

    /// The next that are published for a text.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        let uri = self.uri(name);
        self.wait_for(|message| message["params"]["uri"] == uri)["params"]["diagnostics"].as_array().unwrap().clone()
    }

    /// Opens a text as `main.smbl`, and gives the result of a request at its cursor, or else at its start.
    pub fn ask(&mut self, method: &str, marked: &str) -> Value {
        let before = marked.split_once(CURSOR).map_or("", |(before, _)| before);
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        self.open("main.smbl", &marked.replace(CURSOR, ""));
        let mut params = self.about("main.smbl");
        params["position"] = json!({"line": before.matches('\n').count(), "character": character});
        let response = self.request(&format!("textDocument/{method}"), params);
        response.get("result").unwrap_or_else(|| panic!("{response} for {marked:?}")).clone()
    }

    pub fn hang_up(&mut self) {
        self.server.stdin = None;
    }

    pub fn status(&mut self) -> Option<i32> {
        self.server.wait_timeout(PATIENCE).unwrap().expect("the server ends").code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

fn read_message(output: &mut BufReader<ChildStdout>) -> Option<Result<Value, String>> {
    let header = output.lines().next()?.ok()?;
    let Some(length) = header.strip_prefix("Content-Length: ").and_then(|it| it.parse::<usize>().ok()) else {
        return Some(Err(header));
    };
    let mut body = vec![0; "\r\n".len() + length];
    output.read_exact(&mut body).ok()?;
    Some(serde_json::from_slice(&body).map_err(|error| error.to_string()))
}

/// As in `0:4-0:9`.
pub fn range(range: &Value) -> String {
    let [start, end] = ["start", "end"].map(|end| format!("{}:{}", range[end]["line"], range[end]["character"]));
    format!("{start}-{end}")
}

#[track_caller]
pub fn assert_holds(text: &Value, phrase: &str) {
    assert!(text.as_str().is_some_and(|text| text.contains(phrase)), "no `{phrase}` in {text}");
}

//! `semblance lsp`: a language server on standard input and output.
//!
//! | module | its job |
//! |---|---|
//! | `server`, `protocol` | answering each message, and what messages hold |
//! | `workspace`, `uri`, `lines` | the open texts, their paths, and positions in them |
//! | `tokens`, `repair` | making half-written text readable |
//! | `analysis`, `outline` | what the front end makes of a text, and the definitions that it spells out |
//! | `diagnostics`, `navigation`, `completion` | the answers |

mod analysis;
mod completion;
mod diagnostics;
mod lines;
mod navigation;
mod outline;
mod protocol;
mod repair;
mod server;
mod tokens;
mod uri;
mod workspace;

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use lsp_server::{ErrorCode, Message};
use semblance_runtime::__private::stack::on_large_stack;
use serde_json::json;

use self::server::Server;
use crate::failure::{Problem, Result};

/// How long the editor must be silent before a text is checked, so that a burst of edits costs one check.
const PAUSE: Duration = Duration::from_millis(40);

pub fn serve(folders: &[PathBuf]) -> Result<ExitCode> {
    let status = on_large_stack(|| converse(Server::new(folders), &incoming()));
    status.map_err(|error| Problem::new("io", format!("cannot talk to the editor: {error}")).into())
}

fn incoming() -> Receiver<io::Result<Message>> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(message) = Message::read(&mut input).transpose()
            && sender.send(message).is_ok()
        {}
    });
    receiver
}

fn converse(mut server: Server, incoming: &Receiver<io::Result<Message>>) -> io::Result<ExitCode> {
    let mut output = io::stdout().lock();
    loop {
        match incoming.recv_timeout(if server.has_unchecked() { PAUSE } else { Duration::MAX }) {
            Ok(Ok(message)) => {
                if let ControlFlow::Break(status) = server.receive(message) {
                    return Ok(status);
                }
            }
            Ok(Err(error)) if error.kind() == io::ErrorKind::InvalidData => refuse_unreadable(&mut output, &error)?,
            Ok(Err(error)) => return Err(error),
            Err(RecvTimeoutError::Timeout) => server.check_next(),
            Err(RecvTimeoutError::Disconnected) => return Ok(server.status()),
        }
        server.outgoing.drain(..).try_for_each(|message| message.write(&mut output))?;
    }
}

/// This answer has no id, which a [`Message`] cannot express.
fn refuse_unreadable(output: &mut impl Write, cause: &io::Error) -> io::Result<()> {
    let error = json!({"code": ErrorCode::ParseError as i32, "message": cause.to_string()});
    let body = json!({"jsonrpc": "2.0", "id": null, "error": error}).to_string();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}

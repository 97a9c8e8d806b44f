//! `semblance lsp`: a language server on standard input and output.
//!
//! | module | its job |
//! |---|---|
//! | `transport`, `server`, `protocol` | reading each message, answering it, and what messages hold |
//! | `workspace`, `uri`, `lines` | the open texts, their paths, and positions in them |
//! | `tokens`, `repair` | making half-written text readable |
//! | `analysis`, `outline` | what the front end makes of a text, and the definitions that it spells out |
//! | `analyst` | keeping a text's macros from holding the server up |
//! | `diagnostics`, `navigation`, `completion` | the answers |

mod analysis;
mod analyst;
mod completion;
mod diagnostics;
mod lines;
mod navigation;
mod outline;
mod protocol;
mod repair;
mod server;
mod tokens;
mod transport;
mod uri;
mod workspace;

use std::io;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use semblance_runtime::__private::stack::on_large_stack;

use self::server::Server;
use self::transport::Received;
use crate::failure::{Problem, Result};

/// How long the editor must be silent before a text is checked, so that a burst of edits costs one check.
const PAUSE: Duration = Duration::from_millis(40);

pub fn serve(folders: &[PathBuf]) -> Result<ExitCode> {
    let status = on_large_stack(|| converse(Server::new(folders), &incoming()));
    status.map_err(|error| Problem::new("io", format!("cannot talk to the editor: {error}")).into())
}

fn incoming() -> Receiver<io::Result<Received>> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(message) = transport::read(&mut input).transpose()
            && sender.send(message).is_ok()
        {}
    });
    receiver
}

fn converse(mut server: Server, incoming: &Receiver<io::Result<Received>>) -> io::Result<ExitCode> {
    let mut output = io::stdout().lock();
    loop {
        match incoming.recv_timeout(if server.has_unchecked() { PAUSE } else { Duration::MAX }) {
            Ok(Ok(Ok(message))) => {
                if let ControlFlow::Break(status) = server.receive(message) {
                    return Ok(status);
                }
            }
            Ok(Ok(Err(cause))) => transport::refuse(&mut output, &cause)?,
            Ok(Err(error)) => return Err(error),
            Err(RecvTimeoutError::Timeout) => server.check_next(),
            Err(RecvTimeoutError::Disconnected) => return Ok(server.status()),
        }
        server.outgoing.drain(..).try_for_each(|message| message.write(&mut output))?;
    }
}

//! The prompt: line editing, completion and history.

use std::fs;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Behavior, CompletionType, Config, Context, Helper};
use semblance_runtime::__private::engine::Session;
use semblance_runtime::__private::fault::{Fault, Kind, Outcome};
use semblance_runtime::__private::output;

use super::nesting::{Nesting, ends_word};
use crate::reference;

const PROMPT: &str = "> ";
const HISTORY_ENTRIES: usize = 1000;

pub struct Editor<'a> {
    lines: rustyline::Editor<Language<'a>, FileHistory>,
    history: Option<PathBuf>,
}

impl<'a> Editor<'a> {
    pub fn new(session: &'a Session) -> Outcome<Self> {
        // When output goes to a file or a pipe, the editing still belongs on the terminal.
        let behavior = if io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm };
        let config = Config::builder().behavior(behavior).completion_type(CompletionType::List);
        let config = config.max_history_size(HISTORY_ENTRIES).map_err(unusable)?.build();
        let mut editor = Self { lines: rustyline::Editor::with_config(config).map_err(unusable)?, history: history() };
        editor.lines.set_helper(Some(Language(session)));
        // A history that cannot be read or written is done without.
        let _ = editor.history.as_ref().map(|file| editor.lines.load_history(file));
        Ok(editor)
    }

    /// The next whole entry, or `None` at the end of input.
    pub fn read(&mut self) -> Outcome<Option<String>> {
        // The prompt erases the line that it is drawn on.
        output::end_line().and_then(|()| output::flush())?;
        loop {
            match self.lines.readline(PROMPT) {
                Ok(entry) => {
                    self.remember(entry.trim_end());
                    return Ok(Some(entry));
                }
                Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    output::write_error("error[io]: what was typed is not UTF-8 text\n");
                }
                Err(ReadlineError::Eof) => return Ok(None),
                Err(error) => return Err(unusable(error)),
            }
        }
    }

    /// Writes at once, since the entry may end the process.
    fn remember(&mut self, entry: &str) {
        if let (Ok(true), Some(file)) = (self.lines.add_history_entry(entry), &self.history) {
            let _ = file.parent().map(fs::create_dir_all);
            let _ = self.lines.append_history(file);
        }
    }
}

fn unusable(error: ReadlineError) -> Fault {
    Fault::new(Kind::Io, format!("cannot read from the terminal: {error}"))
}

/// Nothing if it would take making a home folder.
fn history() -> Option<PathBuf> {
    let folder = dirs::state_dir().or_else(dirs::data_local_dir)?;
    let is_homeless = dirs::home_dir().is_some_and(|home| folder.starts_with(&home) && !home.is_dir());
    (!is_homeless).then(|| folder.join("semblance").join("history"))
}

/// What the editor needs to know of Semblance.
struct Language<'a>(&'a Session);

impl Completer for Language<'_> {
    type Candidate = String;

    fn complete(&self, text: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        let word = text[..cursor].rsplit(ends_word).next().unwrap_or_default().trim_start_matches(['\'', '`', '@']);
        if word.is_empty() {
            // With nothing to complete, Tab indents.
            return Ok((cursor, vec!["  ".into()]));
        }
        let mut names = self.0.names();
        names.extend(reference::names().map(String::from));
        names.retain(|name| name.starts_with(word));
        names.sort();
        names.dedup();
        Ok((cursor - word.len(), names))
    }
}

impl Validator for Language<'_> {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let needs_more = Nesting::of(context.input()).needs_more();
        Ok(if needs_more { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl Hinter for Language<'_> {
    type Hint = String;
}

impl Highlighter for Language<'_> {}

impl Helper for Language<'_> {}

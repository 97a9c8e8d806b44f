//! The REPL on a real pseudo-terminal.

use std::io::{Read, Write};
use std::process::Child;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use pty_process::blocking::{Command, Pty};
use semblance_tests::{Scratch, binary, read};
use wait_timeout::ChildExt;

/// Turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(60);
/// The editor switches bracketed paste on once it is reading keys, and off when it has an entry.
const EDITING: &str = "\x1b[?2004h";
const ENTERED: &str = "\x1b[?2004l";
const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const UP: &str = "\x1b[A";

struct Terminal {
    pty: Arc<Pty>,
    child: Child,
    output: Receiver<Vec<u8>>,
    unread: String,
}

impl Terminal {
    /// Starts plain `semblance` in a folder, with the home folder at a path within it.
    fn start(scratch: &Scratch, home: &str) -> Self {
        let (pty, pts) = pty_process::blocking::open().unwrap();
        pty.resize(pty_process::Size::new(24, 100)).unwrap();
        let environment = [("TERM", "xterm"), ("NO_COLOR", "1")];
        let command = Command::new(binary()).env_clear().envs(environment).env("HOME", scratch.path().join(home));
        let child = command.current_dir(scratch.path()).spawn(pts).unwrap();
        let (pty, (sender, output)) = (Arc::new(pty), mpsc::channel());
        let screen = Arc::clone(&pty);
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = (&*screen).read(&mut bytes) {
                let _ = sender.send(bytes[..count].to_vec());
            }
        });
        let mut terminal = Self { pty, child, output, unread: String::new() };
        assert!(terminal.wait_for(EDITING).starts_with("Semblance "));
        terminal
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Gives what was shown before the text.
    #[track_caller]
    fn wait_for(&mut self, text: &str) -> String {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some((before, after)) = self.unread.split_once(text) {
                let before = before.replace('\r', "");
                self.unread = after.to_owned();
                return before;
            }
            match self.output.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(bytes) => self.unread += &String::from_utf8_lossy(&bytes),
                Err(error) => panic!("no {text:?} in {:?}: {error}", self.unread),
            }
        }
    }

    /// Types an entry, and gives what is shown between it and the next prompt.
    #[track_caller]
    fn enter(&mut self, keys: &str) -> String {
        self.press(keys).press("\r").wait_for(ENTERED);
        self.wait_for("\n");
        self.wait_for(EDITING)
    }

    fn status(mut self) -> Option<i32> {
        self.child.wait_timeout(PATIENCE).unwrap().expect("the REPL ends").code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
fn an_entry_goes_on_until_it_is_closed() {
    let scratch = Scratch::new();
    let mut terminal = Terminal::start(&scratch, "");
    assert_eq!(terminal.enter("(+ 1 ; )\r\t2) (* _ 2)"), "3\n6\n");
    assert_eq!(terminal.enter("\"\"\"a(\rb\"\"\""), "\"a(\\nb\"\n");
    assert_eq!(terminal.enter(""), "");
    terminal.press(CTRL_D);
    assert_eq!(terminal.status(), Some(0));
}

#[test]
fn an_error_drops_the_rest_of_its_entry_and_nothing_else() {
    let scratch = Scratch::new();
    let mut terminal = Terminal::start(&scratch, "");
    let shown = terminal.enter("(set1 x 1) (/ x 0) (set1 x 2)");
    assert!(shown.contains("error[division-by-zero]") && shown.contains("<repl>:1:12"), "{shown}");
    assert_eq!(terminal.enter("x"), "1\n");
    terminal.press("(sys/exit 7)\r");
    assert_eq!(terminal.status(), Some(7));
}

#[test]
fn ctrl_c_ends_any_evaluation_and_keeps_definitions() {
    let scratch = Scratch::new();
    let mut terminal = Terminal::start(&scratch, "");
    terminal.enter("(set1 kept 41)");
    for endless in [
        "(loop T 1)",
        "(loop T (try (loop T 1) (catch e 1)))",
        "(async/delay 1000000)",
        "((async/channel) :receive!)",
        "(async/await (async/run (loop T 1)))",
        "(io/read-line)",
    ] {
        terminal.press(&format!("(progn (println (to-upper \"started\")) {endless})\r")).wait_for("STARTED");
        let shown = terminal.press(CTRL_C).wait_for(EDITING);
        assert!(shown.contains("\nerror[limit]: the script was interrupted"), "{endless}: {shown}");
        assert_eq!(terminal.enter("(+ kept 1)"), "42\n", "{endless}");
    }
    terminal.press("(set1 kept\r0").press(CTRL_C).wait_for(EDITING);
    assert_eq!(terminal.enter("kept"), "41\n");
}

#[test]
fn tab_completes_names_of_every_kind() {
    let scratch = Scratch::new();
    scratch.write("units.smbl", "(set1 furlong 201)");
    let mut terminal = Terminal::start(&scratch, "");
    terminal.enter("(set1 größe 5) (import \"units\")");
    assert_eq!(terminal.enter("(unle\t F (to-upp\t (\"ab\" :rever\t)))"), "\"BA\"\n");
    assert_eq!(terminal.enter("[grö\t units/fu\t]"), "[5 201]\n");
    assert!(terminal.enter("#fallb\t").contains("cannot read `#fallb`"));
}

#[test]
fn output_without_a_line_end_is_not_drawn_over() {
    let scratch = Scratch::new();
    let mut terminal = Terminal::start(&scratch, "");
    assert_eq!(terminal.enter("(print \"a\")"), "a\n");
    assert_eq!(terminal.enter("(progn (print \"a\") 1)"), "a\n1\n");
}

#[test]
fn what_is_typed_ahead_is_kept() {
    let scratch = Scratch::new();
    Terminal::start(&scratch, "").press("(set1 x 111)\r(* x 3)\r").wait_for("333");
}

#[test]
fn history_outlasts_the_process() {
    let scratch = Scratch::new();
    assert_eq!(Terminal::start(&scratch, "").enter("(* 6\r7)"), "42\n");
    assert_eq!(Terminal::start(&scratch, "").enter(UP), "42\n");
    if cfg!(target_os = "linux") {
        assert!(read(&scratch.path().join(".local/state/semblance/history")).contains("(* 6"));
    }
}

#[test]
fn it_needs_no_home_folder() {
    let scratch = Scratch::new();
    scratch.write("blocked/.local", "a file where a folder should be");
    for home in ["missing", "blocked"] {
        let mut terminal = Terminal::start(&scratch, home);
        assert_eq!([terminal.enter("(+ 1 2)"), terminal.enter(UP)], ["3\n", "3\n"]);
    }
    assert!(!scratch.path().join("missing").exists());
}

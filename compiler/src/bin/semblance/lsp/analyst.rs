//! Analyses a text in good time, whatever its macros do.
//!
//! A macro's steps are limited, but one step in a built-in can be long, and nothing can cut it short. So macros run on
//! a thread that the server can stop waiting for.

use std::sync::mpsc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use semblance_runtime::__private::stack::on_large_stack;

use super::analysis::{Analysis, Reading};
use super::workspace::Workspace;

/// No macro call starts after this.
const TIME_FOR_MACROS: Duration = Duration::from_secs(1);
/// After this the text is analysed again, with no macro expanded.
const PATIENCE: Duration = Duration::from_secs(2);
/// While this many threads are still at work that nobody waits for, no macro is expanded.
const MOST_STRAGGLERS: usize = 2;

#[derive(Default)]
pub struct Analyst {
    stragglers: Vec<JoinHandle<()>>,
}

impl Analyst {
    /// Asks a question about an open text.
    pub fn ask<T: Send + 'static>(
        &mut self,
        workspace: &Workspace,
        uri: &str,
        reading: Reading,
        question: impl Fn(&Analysis) -> T + Copy + Send + 'static,
    ) -> T {
        let (workspace, document) = (workspace.clone(), workspace.documents[uri].clone());
        // The new thread also takes with it the copy that `proc_macro2` keeps of all the Rust that a thread has read.
        let work = move |time: Duration| {
            on_large_stack(move || question(&Analysis::of(&document, &workspace, reading, Instant::now() + time)))
        };
        let with_macros = work.clone();
        self.within(PATIENCE, move || with_macros(TIME_FOR_MACROS)).unwrap_or_else(|| work(Duration::ZERO))
    }

    fn within<T: Send + 'static>(&mut self, time: Duration, work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
        self.stragglers.retain(|thread| !thread.is_finished());
        if self.stragglers.len() >= MOST_STRAGGLERS {
            return None;
        }
        let (sender, answer) = mpsc::channel();
        let thread = thread::Builder::new().spawn(move || drop(sender.send(work()))).ok()?;
        answer.recv_timeout(time).inspect_err(|_| self.stragglers.push(thread)).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_that_does_not_end_is_left_behind_but_only_so_often() {
        let mut analyst = Analyst::default();
        let mut gates = Vec::new();
        for _ in 0..MOST_STRAGGLERS {
            assert_eq!(analyst.within(Duration::MAX, || 1), Some(1));
            let (gate, opened) = mpsc::channel::<()>();
            gates.push(gate);
            assert_eq!(analyst.within(Duration::ZERO, move || opened.recv()), None);
        }
        assert_eq!(analyst.within(Duration::MAX, || 1), None);
        drop(gates);
        while !analyst.stragglers.iter().all(JoinHandle::is_finished) {
            thread::yield_now();
        }
        assert_eq!(analyst.within(Duration::MAX, || 1), Some(1));
    }
}

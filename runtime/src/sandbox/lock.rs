//! A re-entrant lock whose waits stay within an engine's limits.

use std::sync::Mutex;
use std::thread::{self, ThreadId};

use super::locked;
use crate::fault::Outcome;

#[derive(Default)]
pub(crate) struct Lock(Mutex<Option<Holder>>);

struct Holder {
    thread: ThreadId,
    holds: usize,
}

impl Lock {
    pub fn enter(&self) -> Outcome<()> {
        let thread = thread::current().id();
        super::wait_until(|| {
            let mut holder = locked(&self.0);
            let holder = holder.get_or_insert(Holder { thread, holds: 0 });
            holder.holds += usize::from(holder.thread == thread);
            holder.thread == thread
        })
    }

    /// How many times this thread has entered it.
    pub fn holds(&self) -> usize {
        let holder = locked(&self.0);
        holder.as_ref().filter(|holder| holder.thread == thread::current().id()).map_or(0, |holder| holder.holds)
    }

    pub fn leave(&self) {
        self.leave_until(self.holds().saturating_sub(1));
    }

    pub fn leave_until(&self, holds: usize) {
        if self.holds() > holds {
            *locked(&self.0) = (holds > 0).then(|| Holder { thread: thread::current().id(), holds });
        }
    }
}

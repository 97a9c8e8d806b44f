//! The threads behind `stream/every`. A program does not wait for them at its end.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};

use super::{Node, propagation};
use crate::fault::{Fault, Kind, Outcome};
use crate::futures::{self, Outsider};
use crate::limits::{FUTURE_STACK_BYTES, MAX_TIMERS};
use crate::sandbox::{self, Capability};
use crate::value::{Shared, Val};
use crate::{output, stack, unwind};

/// How soon a timer with a long period notices that it has been closed.
const LONGEST_NAP: Duration = Duration::from_millis(20);
/// How long `:close!` waits for a tick, whose listener may in turn be waiting for the thread that closes.
const PATIENCE: Duration = Duration::from_millis(100);

static TIMERS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static IS_TICKING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

struct Timer {
    stream: Shared,
    period: Duration,
    outsider: Outsider,
}

pub(super) fn start(stream: &Val, milliseconds: f64) -> Outcome<()> {
    sandbox::require(Capability::Threads)?;
    if milliseconds.is_nan() || milliseconds <= 0.0 {
        let found = Val::double(milliseconds).brief();
        return Err(Fault::new(
            Kind::Value,
            format!("`stream/every` needs a period above 0 milliseconds, found {found}"),
        ));
    }
    let period = Duration::try_from_secs_f64(milliseconds / 1000.0).unwrap_or(Duration::MAX);
    let timer = Timer { stream: Shared::new(stream.clone()), period, outsider: Outsider::new() };
    let running = || TIMERS.load(SeqCst);
    if TIMERS.fetch_add(1, SeqCst) >= MAX_TIMERS {
        // Those that were closed a moment ago may not have noticed yet.
        wait_briefly(|| running() <= MAX_TIMERS)?;
        if running() > MAX_TIMERS {
            return Err(Fault::new(Kind::Limit, format!("at most {MAX_TIMERS} timers can be open at once")));
        }
    }
    let origin = sandbox::current_call();
    // A limit of its engine ends a timer, and there is nobody to tell.
    let work = move || drop(origin.map_or_else(|| timer.run(), |call| call.run(|| timer.run())));
    let refusal = |_| Fault::new(Kind::Limit, "the system refused to start a thread for a timer");
    stack::spawn(FUTURE_STACK_BYTES, work).map(drop).map_err(refusal)
}

/// Lets a tick that is under way finish, so that no listener runs after `:close!`.
pub(super) fn let_tick_end(node: &Node) -> Outcome<()> {
    wait_briefly(|| IS_TICKING.get() || !node.is_ticking.load(SeqCst))
}

fn wait_briefly(is_over: impl Fn() -> bool) -> Outcome<()> {
    let start = Instant::now();
    if is_over() {
        Ok(())
    } else {
        futures::blocking(|| sandbox::wait_until(|| is_over() || start.elapsed() > PATIENCE))
    }
}

impl Timer {
    fn run(&self) -> Outcome {
        self.outsider.settle_here();
        IS_TICKING.set(true);
        let (start, mut due, mut count) = (Instant::now(), self.period, 0);
        while !Node::of(&self.stream).is_closed() && !sandbox::current().is_some_and(|engine| engine.is_closed()) {
            if let Some(left) = due.checked_sub(start.elapsed()) {
                sandbox::sleep(left.min(LONGEST_NAP))?;
                continue;
            }
            count += 1;
            if let Err(fault) = futures::synchronised(|| self.tick(count)) {
                report(fault)?;
            }
            output::flush_pending()?;
            // Ticks that slow listeners have made late are not made up for.
            due = due.saturating_add(self.period);
            if due < start.elapsed() {
                due = start.elapsed().saturating_add(self.period);
            }
        }
        Ok(Val::NIL)
    }

    fn tick(&self, count: i64) -> Outcome {
        let node = Node::of(&self.stream);
        node.is_ticking.store(true, SeqCst);
        let push = || propagation::push(&self.stream, Val::int(count)).map(|()| Val::NIL);
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| unwind::isolated(push)));
        node.is_ticking.store(false, SeqCst);
        outcome.unwrap_or_else(|_| Err(Fault::new(Kind::Value, "a Rust function panicked in this tick")))
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        TIMERS.fetch_sub(1, SeqCst);
    }
}

/// A tick has no caller to raise its error in.
fn report(fault: Fault) -> Outcome<()> {
    let Some(error) = fault.error().filter(|_| fault.is_catchable()) else { return Err(fault) };
    let text = format!("{}note: this error arose in a tick of `stream/every`\n", error.report());
    if let Some(printer) = sandbox::printer() {
        return printer(&text);
    }
    output::write_error(&text);
    Ok(())
}

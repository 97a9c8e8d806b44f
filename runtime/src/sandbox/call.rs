//! One call from the host into an engine, with the futures that it starts.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::{CALLS, Sandbox, Settings, locked};
use crate::fault::{Fault, Kind, Outcome};
use crate::front::late::Sites;
use crate::library::variables::Depth;
use crate::limits::{self, Fuel};
use crate::value::{Val, meter};

/// The most steps that a thread takes between two looks at the limits.
const SLICE: i64 = 4096;

pub(crate) struct Call {
    pub(super) sandbox: Arc<Sandbox>,
    pub(super) settings: Arc<Settings>,
    steps_left: AtomicI64,
    interrupts_before: u64,
    stop: OnceLock<Stop>,
}

#[derive(Clone, Copy)]
pub(super) enum Stop {
    Steps(u64),
    Memory(usize),
    Interrupt,
}

impl Stop {
    fn fault(self) -> Fault {
        let message = match self {
            Self::Steps(limit) => format!("the script ran past its limit of {limit} steps"),
            Self::Memory(limit) => format!("the script needs more than its limit of {limit} bytes of memory"),
            Self::Interrupt => "the script was interrupted".to_owned(),
        };
        Fault::fatal(Kind::Limit, message)
    }
}

impl Sandbox {
    /// Runs work under the engine's grants and limits: as part of the call that this thread is inside, if there is
    /// one, and otherwise as a new call of a function on some arguments.
    #[inline(never)]
    pub fn run(self: &Arc<Self>, function: &Val, args: &mut [Val], work: fn(&Val, &mut [Val]) -> Outcome) -> Outcome {
        if self.is_current() {
            return work(function, args);
        }
        let call = self.begin(function, args)?;
        call.run(|| work(function, args))
    }

    /// The call that work on this thread belongs to.
    pub fn begin(self: &Arc<Self>, function: &Val, args: &[Val]) -> Outcome<Arc<Call>> {
        let is_own = |call: &&Arc<Call>| Arc::ptr_eq(&call.sandbox, self);
        if let Some(outer) = CALLS.read(|calls| calls.iter().rfind(is_own).cloned()) {
            return Ok(outer);
        }
        let state = locked(&self.state);
        let is_alone = self.calls.fetch_add(1, Relaxed) == 0;
        let call = Arc::new(Call {
            sandbox: Arc::clone(self),
            settings: Arc::clone(&state.settings),
            steps_left: AtomicI64::new(state.settings.max_steps.and_then(|n| n.try_into().ok()).unwrap_or(i64::MAX)),
            interrupts_before: self.interrupts.load(Relaxed),
            stop: OnceLock::new(),
        });
        let top_level = state.holdings.as_ref().map(|holdings| holdings.top_level.clone()).unwrap_or_default();
        drop(state);
        let Some(limit) = call.settings.max_memory else {
            self.account.lose_track();
            return Ok(call);
        };
        if is_alone {
            self.account.audit(limit, &[&top_level, function]);
        }
        args.iter().for_each(|arg| self.account.lose_track_of(arg));
        if self.account.is_far_over(limit) { Err(Stop::Memory(limit).fault()) } else { Ok(call) }
    }

    /// Notes a value that the host has put in the top level.
    pub fn receive(&self, value: &Val) {
        if locked(&self.state).settings.max_memory.is_some() {
            self.account.lose_track_of(value);
        } else {
            self.account.lose_track();
        }
    }
}

impl Call {
    /// Runs work on this thread as part of the call. Once a limit has been passed it fails, whatever the work gives.
    pub fn run(self: &Arc<Self>, work: impl FnOnce() -> Outcome) -> Outcome {
        let visit = Visit::begin(self);
        let bindings = Depth::here();
        let outcome = limits::review().and_then(|()| work());
        drop((bindings, visit));
        match (self.stop(), outcome) {
            // This one knows its place.
            (Some(_), Err(fault)) if fault.error().is_some() && !fault.is_catchable() => Err(fault),
            (Some(stop), _) => Err(stop.fault()),
            (None, outcome) => outcome,
        }
    }

    pub(super) fn stop(&self) -> Option<Stop> {
        self.stop.get().copied()
    }

    pub fn sync_lock(&self) -> &super::Lock {
        &self.sandbox.sync
    }

    /// Books what this thread has used since it last did, and stops the call if that passes a limit.
    fn book(&self) {
        let spent = Fuel::take_spent();
        let before = self.steps_left.update(Relaxed, Relaxed, |left| left.saturating_sub(spent));
        if let Some(limit) = self.settings.max_steps.filter(|_| before < spent) {
            self.stop.get_or_init(|| Stop::Steps(limit));
        }
        if let Some(limit) = self.settings.max_memory {
            let growth = meter::take();
            if self.sandbox.account.add(growth) > limit && growth > 0 {
                self.stop.get_or_init(|| Stop::Memory(limit));
            }
        }
        if self.sandbox.interrupts.load(Relaxed) != self.interrupts_before {
            self.stop.get_or_init(|| Stop::Interrupt);
        }
    }

    /// Gives this thread its next slice of steps, if the call may go on and take this much more memory.
    pub fn renew(&self, wanted_bytes: usize) -> Outcome<()> {
        self.book();
        let is_too_much = |limit: &usize| self.sandbox.account.add(0).saturating_add(wanted_bytes) > *limit;
        if let Some(limit) = self.settings.max_memory.filter(|_| wanted_bytes > 0).filter(is_too_much) {
            self.stop.get_or_init(|| Stop::Memory(limit));
        }
        if let Some(stop) = self.stop() {
            Fuel::EMPTY.install();
            return Err(stop.fault());
        }
        let left = if self.settings.max_steps.is_some() { self.steps_left.load(Relaxed) } else { SLICE };
        Fuel::slice(left.min(SLICE)).install();
        Ok(())
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        if self.stop().is_some() {
            self.sandbox.account.lose_track();
        }
        self.sandbox.calls.fetch_sub(1, Relaxed);
    }
}

/// A thread's stay inside a call. It puts the thread back as it was, even after a panic in a host's code.
struct Visit<'a> {
    call: &'a Call,
    outer_fuel: Fuel,
    outer_meter: Option<isize>,
    /// What is lowered inside must neither serve other code nor outlive the call.
    outer_sites: Sites,
    /// How many `sync` forms the thread was inside. A call that is stopped leaves none by itself.
    outer_holds: usize,
}

impl<'a> Visit<'a> {
    fn begin(call: &'a Arc<Call>) -> Self {
        CALLS.with(|calls| calls.push(Arc::clone(call)));
        Self {
            call,
            outer_fuel: Fuel::slice(0).install(),
            outer_meter: meter::switch(call.settings.max_memory.map(|_| 0)),
            outer_sites: Sites::default().install(),
            outer_holds: call.sandbox.sync.holds(),
        }
    }
}

impl Drop for Visit<'_> {
    fn drop(&mut self) {
        drop(std::mem::take(&mut self.outer_sites).install());
        self.call.sandbox.sync.leave_until(self.outer_holds);
        self.call.book();
        meter::switch(self.outer_meter);
        self.outer_fuel.install();
        drop(CALLS.with(Vec::pop));
    }
}

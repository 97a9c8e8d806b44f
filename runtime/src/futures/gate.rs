//! Gates, which hold threads back until they are opened.

use std::sync::Mutex;

use super::{Waiters, locked, wait_for};
use crate::fault::Outcome;
use crate::library::methods::Methods;
use crate::value::{Object, Val};

const METHODS: Methods = Methods(&[("wait", 0), ("open!", 0), ("reset!", 0)]);

#[derive(Default)]
pub(super) struct Gate(Mutex<State>);

#[derive(Default)]
struct State {
    is_open: bool,
    /// Tells a waiter that it was released, even if the gate is shut again by the time it looks.
    openings: u64,
    waiters: Waiters,
}

impl Gate {
    fn wait(&self) -> Outcome<()> {
        let mut on_arrival = None;
        let is_released = |state: &mut State| {
            (state.is_open || *on_arrival.get_or_insert(state.openings) != state.openings).then_some(())
        };
        wait_for("a gate", &self.0, |state| &mut state.waiters, is_released)
    }

    fn open(&self) {
        let mut state = locked(&self.0);
        state.is_open = true;
        state.openings += 1;
        state.waiters.wake_all();
    }
}

impl Object for Gate {
    fn type_name(&self) -> &'static str {
        "gate"
    }

    fn call(&self, this: &Val, args: &mut [Val]) -> Outcome {
        match METHODS.select(this, args)?.0 {
            "wait" => self.wait()?,
            "open!" => self.open(),
            _ => locked(&self.0).is_open = false,
        }
        Ok(Val::NIL)
    }
}

//! Channels: queues that threads wait on.

use std::sync::{Arc, Mutex};

use super::{Waiters, locked, wait_for};
use crate::fault::{Fault, Kind, Outcome};
use crate::library::methods::Methods;
use crate::ops::{Stream, Walk};
use crate::value::{Array, Object, Shared, Val};

const METHODS: Methods = Methods(&[("send!", 1), ("receive!", 0), ("close!", 0)]);

#[derive(Clone)]
pub(super) struct Channel(Arc<Inner>);

struct Inner {
    /// An array, so that an engine can weigh it. It changes only under the mutex.
    items: Shared,
    capacity: usize,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    is_closed: bool,
    /// The receives that are under way. Each makes room for one item, which is all the room that a rendezvous has.
    demand: usize,
    senders: Waiters,
    receivers: Waiters,
}

impl Channel {
    pub fn new(capacity: usize) -> Self {
        Self(Arc::new(Inner { items: Shared::new(Val::array([])), capacity, state: Mutex::default() }))
    }

    fn items(&self) -> &Array {
        self.0.items.as_array().expect("a channel's items are an array")
    }

    fn has_room(&self, state: &State) -> bool {
        self.items().len() < self.0.capacity.saturating_add(state.demand)
    }

    fn send(&self, item: &Val) -> Outcome {
        let item = Shared::new(item.clone());
        let attempt = |state: &mut State| {
            if state.is_closed {
                return Some(Err(Fault::new(Kind::Value, "cannot `:send!` on a closed channel")));
            }
            self.has_room(state).then(|| self.items().push(Val::clone(&item)).map(|()| state.receivers.wake_one()))
        };
        wait_for("room in a channel", &self.0.state, |state| &mut state.senders, attempt)??;
        Ok(item.into_inner())
    }

    /// `None` once the channel is closed and drained.
    fn receive(&self) -> Outcome<Option<Val>> {
        let mut is_counted = false;
        let attempt = |state: &mut State| {
            let item = self.items().shift();
            let is_over = item.is_some() || state.is_closed;
            state.demand = state.demand + usize::from(!is_over) - usize::from(is_counted);
            is_counted = !is_over;
            if self.has_room(state) {
                state.senders.wake_one();
            }
            is_over.then_some(item)
        };
        wait_for("an item from a channel", &self.0.state, |state| &mut state.receivers, attempt)
            .inspect_err(|_| locked(&self.0.state).demand -= 1)
    }

    fn close(&self) {
        let mut state = locked(&self.0.state);
        state.is_closed = true;
        state.senders.wake_all();
        state.receivers.wake_all();
    }
}

impl Stream for Channel {
    fn walk(&self) -> Outcome<Walk> {
        let channel = self.clone();
        Ok(Walk::over(std::iter::from_fn(move || channel.receive().transpose())))
    }
}

impl Object for Channel {
    fn type_name(&self) -> &'static str {
        "channel"
    }

    fn extra_bytes(&self) -> usize {
        size_of::<Inner>()
    }

    fn holds_alone(&self) -> bool {
        Arc::strong_count(&self.0) == 1
    }

    fn held(&self) -> Option<&Val> {
        Some(&self.0.items)
    }

    fn as_stream(&self) -> Option<&dyn Stream> {
        Some(self)
    }

    fn call(&self, this: &Val, args: &mut [Val]) -> Outcome {
        match METHODS.select(this, args)? {
            ("send!", [item]) => self.send(item),
            ("receive!", _) => self.receive().map(Option::unwrap_or_default),
            _ => {
                self.close();
                Ok(Val::NIL)
            }
        }
    }
}

//! Iterators: walks that a program holds as values.

use std::sync::{Arc, Mutex};

use super::methods::Methods;
use super::{builtins, stream};
use crate::fault::{Fault, Kind, Outcome};
use crate::futures::{Waiters, locked, wait_for};
use crate::ops::{PausedWalk, Stream, Walk};
use crate::value::{Object, Shared, Val};

builtins! {
    /// A place in anything that `do-list` walks, which answers `:next!` and `:done?`. An iterator is given back.
    /// (let ((letters (iterator "ab"))) [(letters :next!) (letters :done?) (as-vector letters)]) ; => ["a" F ["b"]]
    "iterator" => iterator(items) Calls -> OBJECT;
    "#cursor" => cursor(items) Calls -> OBJECT;
    "#check-range" => check_range(&bounds) Pure -> NIL;
    "#advance" => advance(cursor) Calls -> ANY;
    "#has-ended" => has_ended(cursor) Calls -> BOOL;
}

const METHODS: Methods = Methods(&[("next!", 0), ("done?", 0)]);

struct Cursor {
    place: Arc<Mutex<Place>>,
    walked: Shared,
}

struct Place {
    /// Absent while a thread takes a step, which may be a long wait.
    progress: Option<Progress>,
    waiters: Waiters,
}

struct Progress {
    /// Absent once it has ended, so that the end is final even if an array grows.
    walk: Option<PausedWalk>,
    /// The item that `:done?` had to take.
    ahead: Option<Shared>,
}

impl Progress {
    fn look_ahead(&mut self) -> Outcome<&mut Option<Shared>> {
        if let (None, Some(walk)) = (&self.ahead, &mut self.walk) {
            self.ahead = walk.step().transpose()?.map(Shared::new);
            self.walk.take_if(|_| self.ahead.is_none());
        }
        Ok(&mut self.ahead)
    }
}

/// Gives one thread at a time the next item, to look at or to take.
fn with_next<R>(place: &Mutex<Place>, action: impl FnOnce(&mut Option<Shared>) -> R) -> Outcome<R> {
    let mut progress = wait_for("an iterator", place, |place| &mut place.waiters, |place| place.progress.take())?;
    let result = progress.look_ahead().map(action);
    let mut place = locked(place);
    place.progress = Some(progress);
    place.waiters.wake_one();
    result
}

fn take_next(place: &Mutex<Place>) -> Outcome<Option<Val>> {
    with_next(place, |item| item.take().map(Shared::into_inner))
}

impl Cursor {
    fn over(walk: Walk, source: &Val) -> Val {
        let walk = walk.pause();
        let walked = walk.sequence().cloned().unwrap_or_else(|| Shared::new(source.clone()));
        let progress = Some(Progress { walk: Some(walk), ahead: None });
        Val::object(Self { place: Arc::new(Mutex::new(Place { progress, waiters: Waiters::new() })), walked })
    }

    fn is_done(&self) -> Outcome<bool> {
        with_next(&self.place, |item| item.is_none())
    }

    fn next(&self) -> Outcome {
        take_next(&self.place)?
            .ok_or_else(|| Fault::new(Kind::Index, "`:next!` needs an item, but this iterator is done"))
    }
}

impl Stream for Cursor {
    fn walk(&self) -> Outcome<Walk> {
        let place = Arc::clone(&self.place);
        Ok(Walk::over(std::iter::from_fn(move || take_next(&place).transpose())))
    }
}

impl Object for Cursor {
    fn type_name(&self) -> &'static str {
        "iterator"
    }

    fn extra_bytes(&self) -> usize {
        size_of::<Mutex<Place>>()
    }

    fn held(&self) -> Option<&Val> {
        Some(&self.walked)
    }

    fn as_stream(&self) -> Option<&dyn Stream> {
        Some(self)
    }

    fn call(&self, this: &Val, args: &mut [Val]) -> Outcome {
        if args.first().and_then(super::operation).is_some() {
            return stream::call(self, this, args);
        }
        match METHODS.select(this, args)?.0 {
            "next!" => self.next(),
            _ => self.is_done().map(Val::bool),
        }
    }
}

fn iterator(items: &Val) -> Outcome {
    match items.downcast::<Cursor>() {
        Some(_) => Ok(items.clone()),
        None if Walk::accepts(items) => cursor(items),
        None => Err(Fault::expected("iterator", Walk::ACCEPTED, items)),
    }
}

/// How `for` walks what it cannot index. It is the loop's own, so that no other thread takes an item it has seen.
fn cursor(items: &Val) -> Outcome {
    Ok(Cursor::over(Walk::items(items.clone())?, items))
}

fn check_range(bounds: &[Val]) -> Outcome<()> {
    Walk::range(bounds).map(drop)
}

fn has_ended(cursor: &Val) -> Outcome<bool> {
    cursor.downcast().map_or(Ok(true), Cursor::is_done)
}

fn advance(cursor: &Val) -> Outcome {
    cursor.downcast().map_or(Ok(Val::NIL), Cursor::next)
}

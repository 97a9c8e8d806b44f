//! Rust values that scripts call as `(object :method args…)`.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError, RwLock, TryLockError, TryLockResult};
use std::thread::{self, ThreadId};

use super::function::{RUST, discard};
use super::{Error, Parameter, Position, Returned, Value, guarded};
use crate::fault::{Fault, Kind, Outcome};
use crate::value::{self, Keyword, Val};

/// A Rust type whose methods scripts can call. `#[object]` from `semblance-macros` implements it, and
/// [`Value::object`] hands one to scripts.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no methods that scripts can call",
    note = "put `#[object]` on one of its `impl` blocks"
)]
pub trait Object: Send + Sync + 'static {
    /// What `type-of` says.
    #[doc(hidden)]
    const TYPE_NAME: &'static str;

    #[doc(hidden)]
    const METHODS: &'static [Method];
}

/// Runs a method: the object, then the arguments.
type Entry = fn(&Val, &[Val]) -> Outcome;

pub struct Method {
    /// Without its colon.
    name: &'static str,
    keyword: Keyword,
    entry: Entry,
}

impl Method {
    pub const fn new(name: &'static str, entry: Entry) -> Self {
        Self { name, keyword: Keyword::constant(name), entry }
    }

    /// Borrows the object for a method that takes `&self`.
    pub fn reading<T: Object>(this: &Val, method: impl FnOnce(&T) -> Outcome) -> Outcome {
        Instance::of(this)?.read(method)?
    }

    /// Borrows the object for a method that takes `&mut self`.
    pub fn writing<T: Object>(this: &Val, method: impl FnOnce(&mut T) -> Outcome) -> Outcome {
        Instance::of(this)?.write(method)?
    }

    /// The result of a method that returns a reference to its own type, which must be its receiver.
    pub fn chained<T: Object>(this: &Val, receiver: *const T, result: &T, name: &str) -> Outcome {
        if std::ptr::eq(receiver, result) {
            return Ok(this.clone());
        }
        Err(Error::new(
            RUST,
            format!("`{name}` returned a reference that is not its receiver, which no script can hold"),
        )
        .into())
    }
}

impl Value {
    /// Moves a Rust value into an object, which scripts call as `(object :method args…)`.
    ///
    /// Methods that take `&self` may run at the same time, and one that takes `&mut self` runs alone. Another thread
    /// waits for its turn. A call that would wait for its own thread fails with a `:rust` error instead.
    pub fn object<T: Object>(object: T) -> Self {
        Self::from_val(Instance::wrap(object))
    }

    /// Reads the Rust value inside an [object](Self::object).
    ///
    /// # Errors
    /// If the value is no object of this type, or this thread is changing it.
    pub fn with_object<T: Object, R>(&self, read: impl FnOnce(&T) -> R) -> Result<R, Error> {
        Instance::of(self.as_val())?.read(read)
    }

    /// Changes the Rust value inside an [object](Self::object), or moves it out with [`std::mem::take`].
    ///
    /// # Errors
    /// If the value is no object of this type, or this thread is using it.
    pub fn with_object_mut<T: Object, R>(&self, change: impl FnOnce(&mut T) -> R) -> Result<R, Error> {
        Instance::of(self.as_val())?.write(change)
    }
}

struct Instance<T> {
    /// `None` only while it is dropped. No thread blocks on this lock, since a waiting writer would keep a reader from
    /// reading again.
    data: Option<RwLock<T>>,
    turns: Turns,
}

impl<T: Object> Instance<T> {
    fn wrap(data: T) -> Val {
        Val::object(Self { data: Some(RwLock::new(data)), turns: Turns::default() })
    }

    fn of(value: &Val) -> Result<&Self, Error> {
        value.downcast().ok_or_else(|| Error::mismatch(Kind::Type, format_args!("a #<{}>", T::TYPE_NAME), value))
    }

    fn read<R>(&self, read: impl FnOnce(&T) -> R) -> Result<R, Error> {
        let (_turn, data) = self.turns.take(|| acquired(self.data.as_ref()?.try_read())).ok_or_else(Self::in_use)?;
        Ok(read(&data))
    }

    fn write<R>(&self, write: impl FnOnce(&mut T) -> R) -> Result<R, Error> {
        let (_turn, mut data) =
            self.turns.take(|| acquired(self.data.as_ref()?.try_write())).ok_or_else(Self::in_use)?;
        Ok(write(&mut data))
    }

    fn in_use() -> Error {
        let name = T::TYPE_NAME;
        Error::new(RUST, format!("#<{name}> is in use by a call that has not returned, and one of the two changes it"))
    }
}

/// A panic leaves an object as its method left it, like a `RefCell`.
fn acquired<Guard>(attempt: TryLockResult<Guard>) -> Option<Guard> {
    match attempt {
        Ok(guard) => Some(guard),
        Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => None,
    }
}

impl<T> Drop for Instance<T> {
    fn drop(&mut self) {
        discard(self.data.take());
    }
}

impl<T: Object> value::Object for Instance<T> {
    fn type_name(&self) -> &'static str {
        T::TYPE_NAME
    }

    fn call(&self, this: &Val, args: &mut [Val]) -> Outcome {
        let keyword = args.first().and_then(Keyword::of);
        match T::METHODS.iter().find(|method| Some(method.keyword) == keyword) {
            Some(method) => guarded(|| (method.entry)(this, &args[1..])),
            None => Err(no_method(this, args.first(), T::METHODS)),
        }
    }
}

#[cold]
fn no_method(this: &Val, asked: Option<&Val>, methods: &[Method]) -> Fault {
    let (kind, problem) = match asked {
        Some(name) if name.is_keyword() => (Kind::Value, format!("has no method {}", name.brief())),
        Some(other) => (Kind::Type, format!("expects the keyword of a method, found {}", other.described())),
        None => (Kind::Arity, "expects the keyword of a method".to_owned()),
    };
    let names: Vec<_> = methods.iter().map(|method| format!(":{}", method.name)).collect();
    let known = if names.is_empty() { "none".to_owned() } else { names.join(" ") };
    Fault::new(kind, format!("{} {problem}; it has {known}", this.brief()))
}

/// Who is using an object, to tell a wait for another thread from a wait for oneself.
#[derive(Default)]
struct Turns {
    users: Mutex<Users>,
    ended: Condvar,
}

#[derive(Default)]
struct Users {
    /// A thread for each borrow.
    active: Vec<ThreadId>,
    waiting: usize,
}

/// One borrow of an object. It must outlive the guard that came with it.
struct Turn<'a>(&'a Turns, ThreadId);

impl Turns {
    fn users(&self) -> MutexGuard<'_, Users> {
        self.users.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until the attempt succeeds. `None` if this thread is among those that it would wait for.
    fn take<Guard>(&self, attempt: impl Fn() -> Option<Guard>) -> Option<(Turn<'_>, Guard)> {
        let thread = thread::current().id();
        let mut users = self.users();
        loop {
            if let Some(guard) = attempt() {
                users.active.push(thread);
                return Some((Turn(self, thread), guard));
            }
            if users.active.contains(&thread) {
                return None;
            }
            users.waiting += 1;
            users = self.ended.wait(users).unwrap_or_else(PoisonError::into_inner);
            users.waiting -= 1;
        }
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let mut users = self.0.users();
        if let Some(index) = users.active.iter().rposition(|&thread| thread == self.1) {
            users.active.swap_remove(index);
        }
        if users.waiting > 0 {
            self.0.ended.notify_all();
        }
    }
}

pub struct AsObject;

impl<T: Object> Parameter<AsObject> for &T {
    type Passed<'a> = &'a T;

    fn pass(value: &Val, position: Position, call: impl FnOnce(&T) -> Outcome) -> Outcome {
        Instance::of(value).and_then(|object| object.read(call)).map_err(|error| position.blame(error))?
    }
}

impl<T: Object> Parameter<AsObject> for &mut T {
    type Passed<'a> = &'a mut T;

    fn pass(value: &Val, position: Position, call: impl FnOnce(&mut T) -> Outcome) -> Outcome {
        Instance::of(value).and_then(|object| object.write(call)).map_err(|error| position.blame(error))?
    }
}

impl<T: Object> Returned<AsObject> for T {
    fn into_outcome(self) -> Outcome {
        Ok(Instance::wrap(self))
    }
}

impl<T: Object> Returned<Option<AsObject>> for Option<T> {
    fn into_outcome(self) -> Outcome {
        Ok(self.map_or(Val::NIL, Instance::wrap))
    }
}

//! State that each thread keeps, and that a host's thread-local destructors can still use.
//!
//! An ordinary thread-local is gone once its own destructor has run. This one is only emptied then.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::thread::LocalKey;

pub(crate) struct PerThread<T: 'static> {
    pub state: LocalKey<RefCell<ManuallyDrop<T>>>,
    /// Has the state emptied when the thread ends.
    pub enlist: fn(),
}

impl<T: Default> PerThread<T> {
    /// The work must drop no value, since a host's destructor may come back here.
    #[inline]
    pub fn with<R>(&'static self, work: impl FnOnce(&mut T) -> R) -> R {
        (self.enlist)();
        self.state.with_borrow_mut(|state| work(state))
    }

    #[inline]
    pub fn read<R>(&'static self, look: impl FnOnce(&T) -> R) -> R {
        self.state.with_borrow(|state| look(state))
    }

    pub fn take(&'static self) -> T {
        ManuallyDrop::into_inner(self.state.take())
    }
}

macro_rules! per_thread {
    ($(#[$doc:meta])* static $name:ident: $state:ty) => {
        $(#[$doc])*
        static $name: $crate::per_thread::PerThread<$state> = {
            struct Sweeper;

            impl Drop for Sweeper {
                fn drop(&mut self) {
                    drop($name.take());
                }
            }

            thread_local! {
                static STATE: std::cell::RefCell<std::mem::ManuallyDrop<$state>> = Default::default();
                static SWEEPER: Sweeper = const { Sweeper };
            }
            $crate::per_thread::PerThread { state: STATE, enlist: || _ = SWEEPER.try_with(|_| ()) }
        };
    };
}

pub(crate) use per_thread;

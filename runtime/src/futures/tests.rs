//! The pool under loads that would starve or exhaust a simple one. A failure here is mostly a hang.

use std::sync::atomic::{AtomicI64, Ordering};

use super::*;
use crate::value::Code;

fn start(code: &'static Code, argument: i64) -> Val {
    spawn(&code.value(), &[Val::small(argument)]).unwrap()
}

fn awaited(future: &Val) -> i64 {
    await_future(future).unwrap().as_small().unwrap()
}

/// Starts futures with the arguments from 0 up, and only then awaits them.
fn sum_of_all(code: &'static Code, count: i64) -> i64 {
    (0..count).map(|argument| start(code, argument)).collect::<Vec<_>>().iter().map(awaited).sum()
}

fn error_kind(future: &Val) -> String {
    future_error(future).unwrap().unwrap().downcast::<crate::fault::ErrorValue>().unwrap().kind_name()
}

#[test]
fn many_queued_futures_take_turns_in_sync() {
    static TOTAL: AtomicI64 = AtomicI64::new(0);
    static COUNT: Code = Code::new("", |_, args| {
        sync_enter().unwrap();
        sync_enter().unwrap();
        let seen = TOTAL.load(Ordering::Relaxed);
        sync_leave();
        delay(if seen % 25_000 == 1 { 20.0 } else { 0.0 })?;
        TOTAL.store(seen + 1, Ordering::Relaxed);
        sync_leave();
        Ok(args[0].take())
    });
    assert_eq!(sum_of_all(&COUNT, 100_000), 4_999_950_000);
    assert_eq!(TOTAL.load(Ordering::Relaxed), 100_000);
}

#[test]
fn futures_that_spin_or_sleep_until_all_have_started_do_not_starve_the_rest() {
    fn meet(started: &AtomicI64, count: i64, pause: fn()) -> Outcome {
        started.fetch_add(1, Ordering::Relaxed);
        while started.load(Ordering::Relaxed) < count {
            pause();
        }
        Ok(Val::small(1))
    }
    fn spinners() -> i64 {
        std::thread::available_parallelism().map_or(1, |cores| cores.get() as i64) + 6
    }
    static STARTED: [AtomicI64; 2] = [const { AtomicI64::new(0) }; 2];
    static SPIN: Code = Code::new("", |_, _| meet(&STARTED[0], spinners(), std::hint::spin_loop));
    static SLEEP: Code = Code::new("", |_, _| meet(&STARTED[1], 100, || _ = delay(5.0)));
    assert_eq!(sum_of_all(&SPIN, spinners()), spinners());
    assert_eq!(sum_of_all(&SLEEP, 100), 100);
}

#[test]
fn futures_await_others_to_a_greater_depth_than_there_are_threads() {
    static CHAIN: Code = Code::new("", |_, args| match args[0].as_small() {
        Some(depth @ 1..) => Ok(Val::small(awaited(&start(&CHAIN, depth - 1)) + 1)),
        _ => Ok(Val::small(0)),
    });
    static FIBONACCI: Code = Code::new("", |_, args| match args[0].as_small() {
        Some(n @ 2..) => Ok(Val::small([start(&FIBONACCI, n - 1), start(&FIBONACCI, n - 2)].iter().map(awaited).sum())),
        _ => Ok(args[0].take()),
    });
    assert_eq!(awaited(&start(&CHAIN, 20_000)), 20_000);
    assert_eq!(awaited(&start(&FIBONACCI, 20)), 6765);
}

#[test]
fn a_future_that_awaits_itself_fails() {
    static AWAIT_ITEM: Code = Code::new("", |_, args| {
        loop {
            match args[0].as_array().and_then(|array| array.get(0)) {
                Some(future) => return await_future(&future),
                None => delay(1.0)?,
            };
        }
    });
    let holder = Val::array([]);
    let future = spawn(&AWAIT_ITEM.value(), std::slice::from_ref(&holder)).unwrap();
    holder.as_array().unwrap().push(future.clone()).unwrap();
    assert_eq!(error_kind(&future), "value");
}

#[test]
fn endless_recursion_or_a_panic_fails_only_its_future() {
    static RECURSE: Code = Code::new("", |this, args| crate::ops::negate(crate::ops::call(this, args)?));
    static PANIC: Code = Code::new("", |_, _| panic!("in a host's function"));
    assert_eq!([&RECURSE, &PANIC].map(|code| error_kind(&start(code, 0))), ["stack-overflow", "value"]);
}

#[test]
fn a_long_chain_of_futures_that_hold_each_other_is_freed() {
    static IDENTITY: Code = Code::new("", |_, args| Ok(args[0].take()));
    let innermost = Val::array([]);
    let chain = (0..100_000).fold(innermost.clone(), |held, _| spawn(&IDENTITY.value(), &[held]).unwrap());
    let unwrapped = (0..100_000).fold(chain.clone(), |future, _| await_future(&future).unwrap());
    assert!(unwrapped.is(&innermost));
    drop((chain, unwrapped));
    while !innermost.is_unique() {
        delay(1.0).unwrap();
    }
}

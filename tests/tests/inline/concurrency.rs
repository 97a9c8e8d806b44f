//! Iteration, channels, gates and streams, in `sem!` and in an engine.

use std::thread;

use semblance_macros::sem;
use semblance_runtime::{Capability, Engine, Value};

fn shown(engine: &mut Engine, text: &str) -> String {
    engine.eval(text).map_or_else(|error| format!("!{}", error.kind()), |value| format!("{value:?}"))
}

#[test]
fn loops_walk_in_step() {
    let pairs = sem! {
        (set (seen (array)) (letters (iterator "abc")))
        (for (entry letter) ({:x 1 :y 2} letters) (seen :push! [(entry 1) letter]))
        [seen (letters :next!)]
    };
    assert_eq!(pairs.unwrap().to_string(), "[#array[[1 a] [2 b]] c]");
}

#[test]
fn futures_wait_for_each_other() {
    let received = sem! {
        (set (pipe (async/channel 0)) (start (async/gate)))
        (async/run (start :wait) (do-list (async/map [1 2 3] (fn (n) (* n n))) n (pipe :send! n)) (pipe :close!))
        (start :open!)
        (async/filter (as-vector pipe) (fn (n) (> n 1)))
    };
    assert_eq!(received.unwrap().to_string(), "[4 9]");
}

#[test]
fn streams_follow_a_timer() {
    let doubled = sem! {
        (set (pipe (async/channel)))
        (sync
          (set1 ticks (stream/every 1))
          (stream/on (stream * ticks (stream/source 2)) (fn (n) (pipe :send! n) (ticks :close!))))
        (pipe :receive!)
    };
    assert_eq!(doubled.unwrap().to_string(), "2");
}

#[test]
fn a_thread_of_the_host_may_end_a_wait() {
    let mut engine = Engine::new();
    let send: Value = engine.eval("(set1 pipe (async/channel 0)) (fn () (async/delay 60) (pipe :send! 7))").unwrap();
    let sender = thread::spawn(move || send.call(()).map(|sent| sent.to_string()).unwrap());
    assert_eq!(shown(&mut engine, "(pipe :receive!)"), sender.join().unwrap());
}

#[test]
fn only_what_starts_threads_needs_their_grant() {
    let mut engine = Engine::new();
    for text in ["(async/map [1] 1+)", "(async/filter [] 1+)", "(stream/every 1)"] {
        assert_eq!(shown(&mut engine, text), "!denied", "{text}");
    }
    assert_eq!(shown(&mut engine, "(set1 n (stream/source 1)) (set1 m (stream 1+ n)) (n :push! 2) (m :value)"), "3");
    assert_eq!(shown(&mut engine, "(for (x y) ([1] (iterator [2])) (break (+ x y)))"), "3");
    engine.grant(Capability::Threads);
    assert_eq!(shown(&mut engine, "(async/map [1 2] 1+)"), "[2 3]");
    assert_eq!(
        shown(&mut engine, "(set1 g (async/gate)) (stream/on (stream/every 1) (fn* (g :open!))) (g :wait)"),
        "NIL"
    );
}

#[test]
fn limits_end_waits_and_leave_the_engine_usable() {
    let mut engine = Engine::new();
    engine.grant(Capability::Threads).max_steps(20_000);
    assert_eq!(shown(&mut engine, "(set (pipe (async/channel 0)) (n (stream/source 0))) (n :value)"), "0");
    for text in [
        "(pipe :receive!)",
        "(pipe :send! 1)",
        "((async/gate) :wait)",
        "(async/map [1 2] (fn* (loop T)))",
        "(stream (fn* (loop (= it 1))) n) (n :push! 1)",
    ] {
        assert_eq!(shown(&mut engine, text), "!limit", "{text}");
    }
    assert_eq!(shown(&mut engine, "(set1 m (stream 1+ n)) (n :push! 2) (m :value)"), "3");
}

#[test]
fn a_channel_counts_towards_the_memory_limit() {
    let mut engine = Engine::new();
    engine.max_memory(1 << 20);
    assert_eq!(shown(&mut engine, "(set1 pipe (async/channel)) (loop T (pipe :send! 1))"), "!limit");
}

//! Values that outlive the thread of a Rust host that made them.

use std::cell::RefCell;
use std::sync::mpsc;
use std::thread;

use semblance_macros::sem;
use semblance_runtime::{Engine, Value};

const COUNTER: &str = "(let ((seen (array)) (me {}))
    (me :me me)
    (fn (n) (seen :push! [(+ \"a string on the heap \" (as-string n)) (shift-left n 70) me]) (length seen)))";

fn counter() -> Value {
    Engine::new().eval(COUNTER).unwrap()
}

fn count(counter: &Value) -> i64 {
    counter.call((1,)).unwrap().to().unwrap()
}

#[test]
fn a_value_passes_through_many_short_threads() {
    let mut value = thread::spawn(counter).join().unwrap();
    for expected in 1..200 {
        let next = thread::spawn(move || {
            // This reuses whatever the threads before it have given back.
            assert_eq!(count(&counter()), 1);
            assert_eq!(count(&value), expected);
            value
        });
        value = next.join().unwrap();
    }
}

#[test]
fn values_are_freed_on_another_thread_after_their_makers_have_ended() {
    let (sender, receiver) = mpsc::channel();
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..50).for_each(|_| sender.send(counter()).unwrap()));
        }
    });
    drop(sender);
    let counts = thread::spawn(move || receiver.iter().map(|value| count(&value) + count(&value)).sum::<i64>());
    assert_eq!(counts.join().unwrap(), 600);
}

/// Uses all that the runtime keeps for each thread.
fn everything() -> String {
    let value = sem! {
        (defdynamic depth 0)
        (set1 source (stream/source 1))
        (source :push! 2)
        (set1 me {})
        (me :me me)
        (block outer
            ([1] :each (fn (n) (return-from outer [(source :value) (binding ((depth n)) depth) (eval (read "(+ 1 2)"))]))))
    };
    value.map_or_else(|error| error.to_string(), |value| value.to_string())
}

#[test]
fn a_thread_that_is_ending_can_still_run_code_and_drop_values() {
    struct Keeper(Value, mpsc::Sender<[String; 2]>);

    impl Drop for Keeper {
        fn drop(&mut self) {
            self.1.send([everything(), count(&self.0).to_string()]).unwrap();
        }
    }

    thread_local!(static KEEPER: RefCell<Option<Keeper>> = const { RefCell::new(None) });

    let (sender, receiver) = mpsc::channel();
    let keep = move || {
        // Touched first, it is dropped after all that the runtime keeps for the thread.
        KEEPER.set(None);
        KEEPER.set(Some(Keeper(counter(), sender)));
        everything()
    };
    assert_eq!(thread::spawn(keep).join().unwrap(), "[2 1 3]");
    assert_eq!(receiver.recv().unwrap(), ["[2 1 3]", "1"]);
}

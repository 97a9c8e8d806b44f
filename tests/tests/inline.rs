//! `sem!` and `include_sem!`, as a Rust programmer uses them.
#![forbid(unsafe_code)]

#[path = "inline/concurrency.rs"]
mod concurrency;
#[path = "inline/text.rs"]
mod text;

use std::pin::pin;
use std::process::Command;
use std::sync::Mutex;
use std::task::{Context, Poll, Waker};
use std::thread;

use semblance_macros::{include_sem, sem};
use semblance_runtime::{Error, IntoValue, Value};

type Evaluated = Result<Value, Error>;

#[track_caller]
fn shown(evaluated: Evaluated) -> String {
    evaluated.unwrap().to_string()
}

#[track_caller]
fn assert_fails_at(evaluated: Evaluated, file: &str, line: u32) {
    let error = evaluated.unwrap_err();
    assert_eq!((error.file(), error.line()), (Some(file), Some(line)), "{error:?}");
}

#[test]
fn tokens_that_touch_are_one_word() {
    let words = sem! {
        (set (a 5) (b 3) (a-b 7)) // Comments are Rust's.
        /// So are these.
        (set* b (1+ b))
        [a-b (- a b) -1 ([3 1 2] :sort-by (fn* (- it))) (math/floor math/pi) 'x-y (>= a b) "\u{e9}" 'c' 1.5e1]
    };
    assert_eq!(shown(words), "[7 1 -1 [3 2 1] 3 x-y T é c 15.0]");
    assert_eq!(shown(sem! {}), "NIL");
    assert_eq!(shown(sem! { "(+ 1 2)" }), "(+ 1 2)");
}

#[test]
fn the_string_form_takes_any_syntax() {
    let (double, r#type) = (Value::function(|n: i64| n * 2), 4);
    assert_eq!(shown(sem!(r##" `(,@('(1 2) :map #double) ,#r#type "#no") ; nor #this "##)), "(2 4 4 #no)");
}

#[test]
fn variables_are_borrowed_and_converted_once() {
    let (names, compiled, value_0) = (vec!["a".to_owned()], std::collections::BTreeMap::from([("k", 1)]), 9);
    assert_eq!(shown(sem! { (#compiled "k" 2) [#names (#compiled "k") #value_0] }), "[[a] 2 9]");
    assert_eq!((names.len(), compiled["k"]), (1, 1));
}

#[test]
fn expressions_run_once_in_order_and_let_go_of_their_temporaries() -> Result<(), Box<dyn std::error::Error>> {
    static LOG: Mutex<Vec<i64>> = Mutex::new(Vec::new());
    let note = |n| LOG.lock().map(|mut log| log.push(n)).map(|()| n);
    let (is_free, pair) = (Value::function(|| LOG.try_lock().is_ok()), &("left".to_owned(), 0));
    let result = sem! {
        (if F #(note(1)?))
        (do-times 3 i #(note(2)?))
        [#(LOG.lock()?.len()) (#is_free) #(pair.0) #(sem! { (+ 1 2) }?)]
    };
    assert_eq!(shown(result), "[2 T left 3]");
    assert_eq!(*LOG.lock()?, [1, 2]);
    Ok(())
}

#[test]
fn each_evaluation_has_fresh_variables() {
    let counter = |start: i64| sem! { (set1 n #start) (defun next () (set* n (1+ n))) next }.unwrap();
    let (first, second) = (counter(0), counter(10));
    assert_eq!(shown(sem! { [(#first) (#second) (#first)] }), "[1 11 2]");
}

#[test]
fn evaluations_nest_and_overlap() {
    fn factorial(n: i64) -> Evaluated {
        sem! {
            (set1 mine #n)
            (defun times (rest) (* mine rest))
            (if (= mine 0) 1 (times (#(Value::function(factorial)) (1- mine))))
        }
    }
    let threads = [5, 10].map(|n| thread::spawn(move || shown(factorial(n))));
    assert_eq!(threads.map(|thread| thread.join().unwrap()), ["120", "3628800"]);
}

#[test]
fn works_in_generic_functions() {
    fn twice<T: IntoValue, const N: usize>(item: T) -> Evaluated {
        sem! { (set1 item #(item)) [item item #N] }
    }
    assert_eq!(shown(twice::<_, 2>("x")), "[x x 2]");
}

#[test]
fn works_in_a_future_that_is_send() {
    async fn sum(first: Vec<i64>) -> Evaluated {
        sem! { (+ (#first 0) #(async { 2 }.await)) }
    }
    let future = thread::spawn(|| sum(vec![1])).join().unwrap();
    let Poll::Ready(result) = pin!(future).poll(&mut Context::from_waker(Waker::noop())) else { panic!("pending") };
    assert_eq!(shown(result), "3");
}

#[test]
fn works_in_macro_rules() {
    macro_rules! fragments {
        ($op:tt, $key:ident, $number:literal, $value:expr, $variable:ident) => {{
            let x = 100;
            sem! { [($op 2 ($op 3 $number)) :$key #$value #($value) #x #$variable] }
        }};
    }
    macro_rules! forward {
        ($code:literal) => { sem!($code) };
        ($($token:tt)*) => { sem! { (list $($token)*) } };
    }
    let x = 1;
    assert_eq!(shown(fragments!(-, age, -4, x + 1, x)), "[-5 :age 2 2 100 1]");
    assert_eq!(shown(forward! { (1+ #x) -1 :a-b }), "(2 -1 :a-b)");
    assert_eq!(shown(forward!("(1+ #x)")), "2");
}

#[test]
fn macros_and_eval_see_this_evaluation() {
    let run = |n: i64| {
        sem! {
            (set1 total 1)
            (defmacro add-n (place) (list 'set* place (list (quote +) place #n)))
            (add-n total)
            (defun peek () (eval 'total))
            [(peek) (eval (quote (* total #n)))]
        }
    };
    assert_eq!([shown(run(1)), shown(run(5))], ["[2 2]", "[6 30]"]);
}

#[test]
fn exits_and_futures_give_values() {
    assert_eq!(shown(sem! { (return 1) 2 }), "1");
    assert_eq!(shown(sem! { (defun leave () (return-from nowhere 3)) (leave) 4 }), "3");
    assert_eq!(shown(sem! { (set1 n 2) (async/await (async/run (* n #(4)))) }), "8");
}

#[test]
fn files_are_compiled_in() {
    assert_eq!(shown(include_sem!("inline/table.smbl")), "[0 1 4 9]");
    assert_eq!(include_sem!("inline/windows.smbl").unwrap().to_string(), "é\nb");
    assert_eq!(shown(sem! { (include "../inline/square") (square 5) }), "25");
    assert_eq!(shown(sem! { (import "../inline/square" :as s) (s/square 6) }), "36");
    assert_eq!(sem! { (embed "../inline/square.smbl") }.unwrap().to_string(), include_str!("../inline/square.smbl"));
}

#[test]
fn errors_carry_the_rust_file_and_line() {
    let (zero, start) = (0, line!());
    let tokens = sem! {
        (defun share (n)
            (/ 100 n))
        (share #zero)
    };
    assert!(format!("{tokens:?}").contains("|             (/ 100 n))\n"), "{tokens:?}");
    assert_fails_at(tokens, file!(), start + 3);
    assert_fails_at(sem!("1\n\n(/ 1 #zero)"), file!(), line!());
    assert_fails_at(sem! { (eval (quote (/ 1 0))) }, file!(), line!());
    assert_fails_at(sem! { (#(include_sem!("inline/share.smbl").unwrap()) 0) }, "inline/share.smbl", 2);
    assert_eq!(shown(sem! { (try (/ 1 #zero) (catch e (e :line))) }), line!().to_string());
}

#[test]
fn endless_recursion_on_a_small_stack_is_an_error() {
    let dive = || sem! { (defun dive (n) (+ 1 (dive n))) (try (dive 0) (catch e (e :kind))) };
    let thread = thread::Builder::new().stack_size(64 << 10).spawn(dive).unwrap();
    assert_eq!(shown(thread.join().unwrap()), ":stack-overflow");
}

#[test]
fn output_keeps_its_order_with_println() {
    const IN_CHILD: &str = "SEMBLANCE_TEST_PRINTS";
    if std::env::var_os(IN_CHILD).is_some() {
        print!("one ");
        sem! { (print "two ") }.unwrap();
        println!("three");
        sem! { (println "four") }.unwrap();
        return println!("five");
    }
    let mut child = Command::new(std::env::current_exe().unwrap());
    let output = child.args(["output_keeps_its_order", "--nocapture"]).env(IN_CHILD, "1").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("one two three\nfour\nfive\n"), "{output:?}");
}

#[test]
fn classes_sets_and_complex_numbers_pass_between_uses() {
    let made = sem! {
        (defclass base () (set1 n 1) (defun * (factor) (+ (self :n) factor)))
        (defclass child (base) (defun init (n) (self :n n)) (defun twice () (super :* (self :n))))
        (defenum level low high)
        [(child 4) (math/complex 0 1) (hash-set level/low level/high)]
    }
    .unwrap();
    let used = sem! {
        (set1 parts #made)
        [((parts 0) :twice) (* (parts 0) 0.5) (* 2.0 (parts 1)) (- (parts 2) (parts 2)) (parts 2)]
    };
    assert_eq!(shown(used), "[8 4.5 0.0+2.0i #set[] #set[level/low level/high]]");
}

#[test]
fn constants_dynamics_and_promises_are_fresh_in_each_run() {
    for _ in 0..2 {
        let variables = sem! {
            (defconst step 2)
            (defdynamic level 1)
            (defun deeper () (set* level (+ level step)))
            [(binding ((level 10)) (deeper) (async/await (async/run level))) (deeper) (with-bindings {:a step} a)]
        };
        assert_eq!(shown(variables), "[12 3 2]");
        let values = sem! {
            (set1 down (fn count (n) "Counts down." (if (= n 0) [:done] (count (- n 1)))))
            (set1 p (delay (down 100000)))
            [(identical? (force p) (force p)) (doc down) (digit? "1") (letter? "1") (space? " ")]
        };
        assert_eq!(shown(values), "[T Counts down. T F T]");
    }
    assert_eq!(shown(sem! { (with-bindings (+ {:a 1} {:b 2}) (+ a b)) }), "3");
    assert_eq!(sem! { (set1 p (delay (force p))) (force p) }.unwrap_err().kind(), "value");
}

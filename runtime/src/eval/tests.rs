//! What no program can observe: that values are reused, and that nothing is kept or shared without need.

use crate::eval::{Prepared, run};
use crate::front::{self, Disk};
use crate::ir::Program;
use crate::source::Source;
use crate::value::{Shared, Val};
use crate::{limits, ops, stack};

fn lower(text: &str) -> Program {
    let lowered = front::lower(Source::new("test.smbl", text), &Disk);
    lowered.program.unwrap_or_else(|| panic!("{:?}", lowered.diagnostics))
}

fn value(text: &str) -> Val {
    run(&lower(text)).unwrap()
}

#[test]
fn a_vector_that_one_variable_holds_keeps_its_block() {
    let functions = [
        "(fn (v) (set* (v (v :with 0 9))) v)",
        "(fn (v) (try (set* (v (v :with 0 9))) (catch e 0)) v)",
        "(fn (v) (set1 change (fn () (set* (v (v :with 0 9))))) (change) (change) v)",
        "(fn (v) (set1 n 0) (loop (< n 3) (set* (n (1+ n)) (v (v :with 0 9)))))",
        "(fn (v) (set1 n 0) (set1 change (fn () (set* (v (v :with 0 9))))) (loop (< n 3) (set* (n (1+ n))) (change)))",
        "(fn (v) (let ((same v)) (when (= (v 0) 7) (print same))) (set* (v (v :with 0 9))))",
        "(fn (v) (do-list v item (break)) (set* (v (v :with 0 9))))",
        "(defun fill (v n) (if (= n 0) v (recur (v :with 0 9) (1- n)))) (fn (v) (fill v 3))",
        "(set1 g NIL) (fn (v) (set* (g v)) (do-times (g :length) i (set* (g (g :with 0 9)))) g)",
    ];
    for text in functions {
        let vector = Val::vector((1..=3).map(Val::small));
        let block = vector.word();
        let result = ops::call(value(text).by_ref(), &mut [vector]).unwrap();
        assert_eq!((result.repr().to_string().as_str(), result.word()), ("[9 2 3]", block), "{text}");
    }
}

#[test]
fn each_run_has_its_own_top_level() {
    let prepared = Prepared::new(&lower("(set1 n 0) (defun bump () (set* (n (1+ n)))) (bump) bump"));
    let (first, second) = (prepared.run(&[]).unwrap(), prepared.run(&[]).unwrap());
    let counts = [&first, &first, &second].map(|bump| ops::call(bump.by_ref(), &mut []).unwrap().as_int());
    assert_eq!(counts, [Some(2), Some(3), Some(2)]);
}

#[test]
fn a_closure_runs_on_another_thread_after_its_program_is_gone() {
    let greet = Shared::new(value(r#"(set1 end ["!"]) (fn (name) ((fn () (+ "Good morning, " name (end 0)))))"#));
    let call = move || ops::call(greet.by_ref(), &mut [Val::string("Ada")]).unwrap().display().to_string();
    assert_eq!(stack::spawn(1 << 20, call).unwrap().join().unwrap(), "Good morning, Ada!");
}

#[test]
fn fuel_ends_every_kind_of_loop_and_cannot_be_caught() {
    for text in ["(loop T)", "(do-times 1e18 i)", "(defun spin () (recur)) (spin)", "(loop T (try (loop T) (catch e)))"]
    {
        let program = lower(text);
        let fault = limits::with_fuel(1000, || run(&program)).unwrap_err();
        assert_eq!(fault.error().unwrap().kind_name(), "limit", "{text}");
    }
}

//! Each optimisation, where it fires and where it must not. That the results are right is for the language tests.

use semblance_runtime::__private::source::Source;
use semblance_runtime::__private::{front, stack};

/// The Rust for a program, without white space and without the copy of its source.
fn rust_of(program: &str) -> String {
    stack::on_large_stack(|| {
        let lowered = front::lower(Source::new("test.smbl", program), &front::Disk);
        let rust = super::executable(&lowered.program.expect("a program without errors")).rust;
        rust.split("static SOURCE").next().unwrap_or_default().split_whitespace().collect()
    })
}

/// `N` stands for a number that is known only when the program runs.
#[track_caller]
fn check(fragment: &str, fires: &str, does_not: &str) {
    let fragment: String = fragment.split_whitespace().collect();
    let [fired, unfired] = [fires, does_not].map(|it| rust_of(&it.replace(" N", " (parse-number (sys/args 0))")));
    assert!(fired.contains(&fragment), "no `{fragment}` in {fired}");
    assert!(!unfired.contains(&fragment), "`{fragment}` in {unfired}");
}

#[test]
fn the_readme_shows_what_is_emitted() {
    let Ok(readme) = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../README.md")) else { return };
    let block = |fence| readme.split(fence).nth(1).and_then(|rest| rest.split("```").next()).expect("a code block");
    let shown: String = block("```rust").split_whitespace().collect();
    assert!(rust_of(block("```lisp")).contains(&shown));
}

#[test]
fn parameters_are_unboxed_when_every_caller_agrees() {
    check(
        "fn half(x: f64) -> f64",
        "(defun half (x) (/ x 2)) (half 1.5)",
        "(defun half (x) (/ x 2)) (half 1.5) (half 3)",
    );
    check(
        "fn twice(x: i64)",
        "(defun twice (x) (* x 2)) (twice 4) 0",
        "(defun twice (x) (* x 2)) (twice 4) (apply* twice [1])",
    );
}

#[test]
fn a_counter_is_an_i64_but_a_sum_is_checked() {
    let counting = |step| format!("(let ((total 0)) (do-times N i (set* (total (+ total {step})))) (println total))");
    check("let mut total: i64", &counting("3"), &counting("i"));
    check("let mut total: i64", &counting("-16"), &counting("total 1"));
}

#[test]
fn a_test_bounds_its_variable() {
    let squaring = |test| format!("(defun f (i) (if ({test} i 1000) (* i i i) 0)) (do-times N i (println (f i)))");
    check("i * i * i", &squaring("<"), &squaring(">"));
}

#[test]
fn a_masked_product_wraps() {
    let hashing = |mask| format!("(let ((h 3)) (do-times N i (set* (h (bit-and (* h h h) {mask})))) (println h))");
    check("i128::wrapping_mul", &hashing("0xffffffffffffffff"), &hashing("-2"));
}

#[test]
fn a_divisor_is_checked_unless_it_cannot_be_zero() {
    check(
        "fast::checked_quotient",
        "(do-times 9 i (println (quot 90 i)))",
        "(do-times 9 i (println (quot 90 (+ i 1))))",
    );
}

#[test]
fn an_array_of_doubles_is_unboxed_unless_anything_else_may_get_in() {
    let filling =
        |more| format!("(let ((a (array/make 9 0.0))) (do-times 9 i (a :set! i (* i 0.5))) {more} (println (a 1)))");
    check("ArrayView::<f64>", &filling(""), &filling("(a :set! 0 1)"));
    check("ArrayView::<f64>", &filling(""), &filling("(async/run (a 0))"));
    check("ArrayView::<f64>", &filling(""), &filling("(try (throw :k \"m\" (fn () a)) (catch e 0))"));
}

#[test]
fn a_field_has_a_position_unless_keys_move() {
    let reading = |more| format!("(let ((m {{:a 1 :b 2}})) (do-times 9 i (println (m :b)) {more}) 0)");
    check("proved::small_field(m.by_ref(), KEYWORD_B, 1)", &reading("(m :c 3)"), &reading("(map/remove m :a)"));
    let either = |other| format!("(defun b (m) (m :b)) (do-times 9 i (println (b {{:a 1 :b i}}) (b {other})))");
    check("proved::small_field", &either("{:c 1 :b 2}"), &either("{:b 2 :a 1}"));
}

#[test]
fn a_parameter_is_borrowed_unless_it_is_grown() {
    let taking = |body| format!("(defun f (v) {body}) (do-times 9 i (println (f [i])))");
    check("fn f(v: Ref)", &taking("(v 0)"), &taking("(v :append 1)"));
}

#[test]
fn the_last_use_moves() {
    let growing = |more| format!("(let ((v [])) (do-times 9 i (let ((w (v :append i))) {more} (set* (v w)))) v)");
    check("fast::append(v,", &growing(""), &growing("(println v)"));
}

#[test]
fn a_variable_that_a_handler_reads_is_grown_where_it_stands() {
    let growing = |handler| {
        format!("(defun f () (set1 v []) (try (do-times 9 i (set* (v (v :append i)))) (catch e {handler})) 0) (f)")
    };
    check("fast::append_to(&mut v", &growing("(println v)"), &growing("0"));
}

#[test]
fn a_slot_is_emptied_only_where_its_value_can_grow() {
    let storing = |start| format!("(let ((m {{:k {start}}})) (do-times 9 i (m :k (+ (m :k) {start}))) (println m))");
    check("fast::detach", &storing("[1]"), &storing("1"));
}

#[test]
fn a_known_callback_is_called_directly() {
    check(
        "fast::map(",
        "(println ([1 2] :map (fn* (* it 2))))",
        "(println ([1 2] :map (if sys/args 1+ (fn* (* it 2)))))",
    );
}

#[test]
fn the_base_case_of_a_recursion_is_separated() {
    let recursing = |base| format!("(defun f (n) (if (< n 2) {base} (+ (f (- n 1)) 1))) (println (f 9))");
    check("fn f_recursive_case", &recursing("n"), &recursing("(println n)"));
}

#[test]
fn only_a_cycle_of_calls_checks_the_stack() {
    check("stack::check", "(defun f (n) (+ 1 (f n))) (f 1)", "(defun f (n) (f n)) (f 1)");
}

#[test]
fn fast_paths_are_for_code_that_may_run_often() {
    check("fast::add", "(do-times 2 i (println (+ N 1)))", "(println (+ N 1))");
}

#[test]
fn globals_are_atomic_only_with_futures() {
    let counting = |call| format!("(set1 n 0) (defun bump () (set* (n (+ n 1)))) {call}");
    check("SharedScalar", &counting("(async/run (bump))"), &counting("(bump)"));
}

#[test]
fn a_literal_of_constants_is_data() {
    check("prepare() { VECTOR.fix", "(println [1 2 3])", "(println [1 2 N])");
}

#[test]
fn a_large_literal_of_records_is_packed() {
    let records = |last| format!("(println [{} {last}])", "{:id 1 :tags [:a]} ".repeat(2000));
    check("unpack(", &records("{}"), &records("{:id N}"));
}

#[test]
fn only_hundreds_of_long_lived_variables_are_spilled() {
    let summing = |count| {
        let (bindings, names): (String, String) =
            (0..count).map(|n| (format!("(v{n} (+ x {n}))"), format!("v{n} "))).unzip();
        format!("(defun f (x) (let ({bindings}) (+ {names}))) (f N)")
    };
    check("let locals", &summing(600), &summing(200));
    check("apply", &summing(300), &summing(200));
}

#[test]
fn only_what_a_late_macro_runs_counts_its_steps() {
    let calling = |body| format!("(defun spin () (loop T 0)) (defmacro m () {body}) (m) (spin)");
    check("count_step(", &calling("(spin)"), &calling("'(spin)"));
}

#[test]
fn only_a_very_large_function_is_cut_up() {
    let printing = |count| format!("(defun f (x) {}) (f 1)", "(println x x) ".repeat(count));
    check("fn f_from_line_1", &printing(600), &printing(400));
}

#[test]
fn only_an_exit_through_finally_is_saved() {
    let leaving = |clause| format!("(println (block b (try (if sys/args (return-from b 1)) {clause}) 2))");
    check("pending_exit", &leaving("(finally (println 0))"), &leaving("(catch e 0)"));
}

#[test]
fn a_loop_takes_a_view_of_an_array_that_it_cannot_resize() {
    let looping = |round| {
        format!(
            "(defun grow (a) (a :push! 0.5)) (let ((a (array/make N 1.5)) (b a)) (do-times 9 i (a :set! i 2.5) {round}))"
        )
    };
    let view = "ArrayView::<f64>::of(a";
    check(view, &looping("(println (b i))"), &looping("(b :push! 0.5)"));
    check(view, &looping("(b :set! 0 (a i))"), &looping("(grow b)"));
    check(view, &format!("{} (grow (array))", looping("(abs (b i))")), &looping("([1] :each (fn (x) (b :pop!)))"));
    check(view, &looping("(set* (b a))"), &looping("(set* (a (array 0.5)))"));
}

#[test]
fn a_mapped_array_is_unboxed() {
    let mapping = |callback| format!("(println (((array/make N 1) :map (fn (x) {callback})) 0))");
    check("with_unboxed_doubles", &mapping("(* x 0.5)"), &mapping("(/ x 2)"));
}

#[test]
fn a_method_of_a_known_class_is_called_directly() {
    let calling = |instance| format!("(defclass c () (defun m () 1)) (do-times N i (println ({instance} :m)))");
    check("fast::class_site(", &calling("(c)"), &calling("(apply* c [])"));
    check("PLACE_OF_M.send(", &calling("(apply* c [])"), &calling("(c)"));
}

#[test]
fn only_a_program_with_complex_numbers_allows_for_them() {
    let halving = |more| format!("(do-list (read (sys/args 0)) x (println (/ x 2.0))) {more}");
    check("fast::divide_doubles(", &halving(""), &halving("(math/complex 1 2)"));
}

#[test]
fn an_operation_of_a_known_sequence_is_called_directly() {
    let taking = |other| format!("(println ((if sys/args [1 2] {other}) :take 1))");
    check("library::take(", &taking("'(3)"), &taking("{}"));
}

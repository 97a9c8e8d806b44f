//! Past each stated limit comes an error, in both back ends, with 2 GB of address space.
#![cfg(target_os = "linux")]

use std::process::Command;

use semblance_runtime::__private::limits;
use semblance_tests::{Finished, Scratch, binary, finish, read, shared_cache, workspace_root};

/// Runs the program evaluated, then compiled. The cap holds for rustc too.
fn run_capped(program: &str) -> [Finished; 2] {
    let scratch = Scratch::new();
    let file = scratch.write("main.smbl", program);
    ["eval", "run"].map(|mode| {
        let mut shell = Command::new("sh");
        shell.args(["-c", r#"ulimit -v 2000000 && exec "$@""#, "sh"]).arg(binary()).arg(mode).arg(&file);
        finish(shell.env("SEMBLANCE_CACHE", shared_cache()))
    })
}

#[track_caller]
fn fails(program: &str, opening: &str, place: &str) {
    for run in run_capped(program) {
        assert!(run.stderr.starts_with(opening) && run.stderr.contains(place), "{}", run.stderr);
        assert_eq!(run.status, Some(1));
    }
}

#[track_caller]
fn prints(program: &str, expected: &str) {
    for run in run_capped(program) {
        assert_eq!((run.stdout.as_str(), run.stderr.as_str(), run.status), (expected, "", Some(0)));
    }
}

/// Each form fails with `:limit`, which the program catches.
#[track_caller]
fn each_is_refused(prelude: &str, forms: &[&str]) {
    let attempts: String = forms.iter().map(|form| format!("(println (try {form} (catch e (e :kind))))\n")).collect();
    prints(&format!("{prelude}\n{attempts}"), &":limit\n".repeat(forms.len()));
}

#[test]
fn ten_million_open_brackets() {
    for bracket in ["(", "[", "{", "'"] {
        fails(&bracket.repeat(10_000_000), "error[limit]: forms are nested too deeply", "main.smbl:1:10002");
    }
}

#[test]
fn a_macro_that_expands_for_ever() {
    fails("(defmacro m () '(m))\n(m)", "error[limit]: macro expansions are nested", "main.smbl:2:1");
    fails("(defmacro m () '[(m) (m)])\n(m)", "error[limit]: macro expansions are nested", "main.smbl:2:1");
}

#[test]
fn a_macro_whose_expansions_grow_for_ever() {
    let program = format!("(defmacro m (x) `(m [{}]))\n(m 1)", ",x ".repeat(100));
    fails(&program, "error[limit]: code made by a program has at most", "main.smbl:2:1");
}

#[test]
fn a_macro_whose_body_never_ends() {
    // Each round spends many steps, so that the unoptimised evaluator is soon done.
    let spin = "(defun spin () (loop T (repeat \"-\" 1000000)))";
    fails(&format!("{spin} (defmacro m () (spin))\n(m)"), "error[limit]: this macro has not ended", "main.smbl:2:1");
}

#[test]
fn a_file_that_includes_itself() {
    fails("(include \"main.smbl\") (include \"main.smbl\")", "error[limit]: files are included", "main.smbl:1:1");
    fails("(include (+ \"main\" (join sys/args)))", "error[limit]: files are included", "main.smbl:1:1");
}

#[test]
fn a_source_without_end() {
    fails("(include \"/dev/zero\")", "error[io]", "a source file holds at most 256 MiB");
}

#[test]
fn absurd_sizes() {
    each_is_refused(
        "(set1 huge (+ 1000000000000 (length sys/args))) (set1 text (repeat \"a\" 100000))",
        &[
            "(array/make huge 0)",
            "(array/make 2000000000 0.5)",
            "(array/make (* huge huge) T)",
            "(range huge)",
            "(repeat text huge)",
            "(* (range 100000) (range 100000))",
            "(format \"{:>100000000000}\" 1)",
            "(math/pow 10 huge)",
            "(math/pow 7 (* huge huge))",
            "(shift-left 1 huge)",
            "(read (repeat \"(\" 10000000))",
            "(loop T (set* (text (+ text text))))",
        ],
    );
}

#[test]
fn running_out_of_memory_keeps_the_output() {
    for run in run_capped("(println 1) (set1 all NIL) (loop T (set* (all (cons (repeat \"-\" 1000000) all))))") {
        assert!(run.stderr.starts_with("error[limit]"), "{}", run.stderr);
        assert_eq!((run.stdout.as_str(), run.status), ("1\n", Some(1)));
    }
}

#[test]
fn recursion_goes_deep_and_ends_in_an_error() {
    let program = "(defun down (n) (if (= n 0) 0 (+ 1 (down (- n 1)))))
        (defun endless () (try (down -1) (catch e (e :kind))))
        (println (down 100000) (endless) (async/await (async/run [(down 10000) (endless)])))";
    prints(program, "100000 :stack-overflow [10000 :stack-overflow]\n");
}

#[test]
fn a_hundred_futures_wait_at_once() {
    let program = "(set1 arrived (async/channel)) (set1 gate (async/gate))
        (set1 futures ((range 100) :map (fn (n) (async/run (arrived :send! n) (gate :wait) n))))
        (do-times 100 i (arrived :receive!))
        (gate :open!)
        (println (futures :sum async/await))";
    prints(program, "4950\n");
}

#[test]
fn huge_literals_and_functions_compile() {
    let records: String = (0..20_000).map(|n| format!("{{:id {n} :tags ['a \"tag {n}\"] :scale 0.5}}\n")).collect();
    let steps: String = (0..1000).map(|n| format!("(set* (total (+ total {n})))\n")).collect();
    let program = format!(
        "(defun records () [{records}]) (defun add-up (total) {steps} total)
         (((records) 7) :id :changed)
         (println ((records) 7) (add-up (length (records))))"
    );
    prints(&program, "{:id 7 :tags [a tag 7] :scale 0.5} 519500\n");
}

#[test]
fn the_manual_states_each_limit() {
    let page = read(&workspace_root().join("docs/reliability.md")).replace(',', "");
    let row = |what: &str, limit: String| assert!(page.contains(&format!("| {what} | {limit}")), "{what}: {limit}");
    row("a source file", format!("{} MiB", limits::MAX_SOURCE_BYTES >> 20));
    row("nesting", limits::MAX_NESTING.to_string());
    row("macro calls within expansions", limits::MAX_EXPANSION_DEPTH.to_string());
    row("one expansion", limits::MAX_EXPANSION_SIZE.to_string());
    row("one run of a macro", limits::MAX_MACRO_STEPS.to_string());
    row("includes", format!("{} deep and {}", limits::MAX_INCLUDE_DEPTH, limits::MAX_INCLUDES));
    row("an integer", limits::MAX_INTEGER_BITS.to_string());
    row("a collection or string", limits::MAX_ITEMS.to_string());
    row("futures that run or wait at once", limits::MAX_FUTURE_THREADS.to_string());
    row("open timers", limits::MAX_TIMERS.to_string());
}

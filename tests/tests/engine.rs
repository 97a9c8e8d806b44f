//! The engine, as a host uses it.

use std::sync::{Arc, Mutex, mpsc};
use std::thread;

use semblance_runtime::__private::engine::Session;
use semblance_runtime::__private::source::Source;
use semblance_runtime::{Capability, Engine, Error, Value};

/// A result's `repr`, or an error's kind after a `!`.
fn shown(result: Result<Value, Error>) -> String {
    result.map_or_else(|error| format!("!{}", error.kind()), |value| format!("{value:?}"))
}

#[track_caller]
fn check(engine: &mut Engine, steps: &[(&str, &str)]) {
    for (text, expected) in steps {
        assert_eq!(shown(engine.eval(text)), *expected, "{text:.200}");
    }
}

fn capture(engine: &mut Engine) -> Arc<Mutex<String>> {
    let output = Arc::new(Mutex::new(String::new()));
    let sink = Arc::clone(&output);
    engine.on_print(move |text| sink.lock().unwrap().push_str(text));
    output
}

const DAG: &str = "(defun dag (n) (set1 x [1]) (do-times n i (set* x [x x])) x)";

#[test]
fn definitions_last_and_survive_errors() {
    check(
        &mut Engine::new(),
        &[
            ("", "NIL"),
            ("(set1 a 1) (defun f () (+ a (g))) (/ 1 0) (set1 b 2)", "!division-by-zero"),
            ("b", "!unbound"),
            ("(f)", "!unbound"),
            ("(defun g () 10) (f)", "11"),
            ("(defun g () 20) (set* a 2) (f)", "22"),
            ("(set1 a 5) (if)", "!syntax"),
            ("(set1 a 5) (", "!syntax"),
            ("a", "2"),
            ("(defun early () (twice (set* a (+ a 1)))) 0", "0"),
            ("(defmacro twice (x) `(progn ,x ,x)) (twice (set* a (* a 2)))", "8"),
            ("(early)", "10"),
            ("(macroexpand '(twice 1))", "(progn 1 1)"),
            ("(namespace shop (set1 n 3) (defun total () (* n (price)))) 0", "0"),
            ("(namespace shop (defun price () 7)) (shop/total)", "21"),
            ("(set* shop/n 1) (use shop (total))", "7"),
            ("(eval '(set1 hidden a))", "10"),
            ("(resolve hidden)", "NIL"),
            ("(return 4) 5", "4"),
            ("(return-from nowhere 6) 7", "6"),
            ("(defun down (n) (if (= n 0) :done (down (- n 1)))) (down 200000)", ":done"),
            ("(defun ev (n) (or (= n 0) (od (- n 1)))) (defun od (n) (and (> n 0) (ev (- n 1)))) (ev 10)", "T"),
        ],
    );
}

#[test]
fn a_script_shadows_built_ins_in_its_own_engine() {
    check(
        &mut Engine::new(),
        &[
            ("(defun f () [(max 1 2) (abs -1)]) (f)", "[2 1]"),
            ("(defun max (a b) :mine) (f)", "[:mine 1]"),
            ("(set* abs (fn (x) x)) (f)", "[:mine -1]"),
            ("(defun when (a b) [a b]) (when F 1)", "[F 1]"),
            ("[(= min min) (fn? min) min]", "[T T #<fn min>]"),
        ],
    );
    check(&mut Engine::new(), &[("(max 1 2)", "2"), ("(f)", "!unbound")]);
}

#[test]
fn values_cross_both_ways_and_the_engine_crosses_threads() {
    let mut engine = Engine::new();
    engine.set("limits/top", 3).set("triple", Value::function(|x: i64| x * 3));
    check(&mut engine, &[("(defun add (a b) (+ a b)) (set1 out (use limits (triple top)))", "9")]);
    let mut engine = thread::spawn(move || engine).join().unwrap();
    assert_eq!(engine.get("out").unwrap().to::<i64>().unwrap(), 9);
    assert!(engine.get("missing").is_none());
    assert_eq!(shown(engine.call("add", (1, 2))), "3");
    assert_eq!(shown(engine.call("add", (1,))), "!arity");
    assert_eq!(shown(engine.call("max", (1, 2))), "2");
    assert_eq!(shown(engine.call("missing", ())), "!unbound");
}

#[test]
fn the_outside_is_denied_until_granted() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("part.smbl");
    std::fs::write(&path, "(set1 included 7)").unwrap();
    let include = format!("(include {path:?})");
    let mut engine = Engine::new();
    engine.set("path", path.to_str().unwrap());
    let in_macro = format!("(progn (defmacro m () {include}) (m))");
    let tries = [&include, "(include path)", "(eval '(include path))", &in_macro, "(async/run 1)", "(async/go + (1))"];
    for text in tries.into_iter().chain(["(sys/exit 3)", "([3] :map sys/exit)"]) {
        check(&mut engine, &[(text, "!denied")]);
    }
    check(&mut engine, &[("(try (sys/exit 3) (catch e (e :kind)))", ":denied")]);
    assert_eq!(shown(engine.call("sys/exit", (3,))), "!denied");
    engine.grant(Capability::Files).grant(Capability::Threads);
    let in_future = "((async/error (async/run (sys/exit 3))) :kind)";
    check(&mut engine, &[(&include, "7"), ("included", "7"), (&in_macro, "7"), (in_future, ":denied")]);
}

#[test]
fn each_use_of_the_system_needs_its_own_grant() {
    let files = [
        "(io/read-file path)",
        "(io/read-bytes path)",
        "(io/lines path)",
        "(io/write-file path \"\")",
        "(io/append-file path \"\")",
        "(io/write-bytes path [])",
        "(fs/exists? path)",
        "(fs/dir? path)",
        "(fs/file? path)",
        "(fs/size path)",
        "(fs/list path)",
        "(fs/glob path)",
        "(fs/make-dir path)",
        "(fs/copy path path)",
        "(fs/rename path path)",
        "(fs/remove path)",
        "(fs/remove (fs/temp-dir))",
        "(sys/cwd)",
    ];
    let uses: [(Capability, &[&str]); 4] = [
        (Capability::Files, &files),
        (Capability::Processes, &["(sys/run path)"]),
        (Capability::Environment, &["(sys/env)", "(sys/env \"A\")", "(time/format 0 :zone \"local\")"]),
        (Capability::Input, &["(io/lines)", "(io/read-line)", "(io/read-all)"]),
    ];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("data");
    for (needed, texts) in uses {
        let mut engine = Engine::new();
        engine.set("path", path.to_str().unwrap());
        uses.iter().filter(|(other, _)| *other != needed).for_each(|(other, _)| _ = engine.grant(*other));
        texts.iter().for_each(|text| check(&mut engine, &[(text, "!denied")]));
        assert!(!path.exists());
        engine.grant(needed);
        // The test's own standard input may never end.
        for text in texts.iter().filter(|text| !["(io/read-line)", "(io/read-all)"].contains(text)) {
            assert_ne!(shown(engine.eval(text)), "!denied", "{text}");
        }
    }
}

#[test]
fn engines_share_no_seed_log_level_or_standard_error() {
    let (mut first, mut second) = (Engine::new(), Engine::new());
    let output = capture(&mut second);
    for engine in [&mut first, &mut second] {
        engine.eval("(random/seed 1)").unwrap();
    }
    assert_eq!(shown(first.eval("(log/level :off) (random/double)")), shown(second.eval("(random/double)")));
    second.eval("(log/info 1) (eprintln 2)").unwrap();
    assert_eq!(*output.lock().unwrap(), "[info] 1\n2\n");
}

#[cfg(unix)]
#[test]
fn limits_end_endless_files_and_programs() {
    let mut engine = Engine::new();
    engine.grant(Capability::Files).grant(Capability::Processes).max_memory(4 << 20);
    for text in ["(io/read-file zero)", "(io/read-bytes zero)", "((io/lines zero) :head)", "(sys/run \"yes\")"] {
        check(engine.set("zero", "/dev/zero"), &[(text, "!limit")]);
    }
    check(engine.max_steps(50_000), &[("(sys/run \"sleep\" [600])", "!limit")]);
}

#[test]
fn a_function_that_leaves_keeps_its_sandbox() {
    let mut engine = Engine::new();
    let output = capture(&mut engine);
    engine.max_steps(10_000);
    let text = "(defun say (x) (print x)) [sys/exit (fn (n) (sys/exit n)) (fn (n) (loop T)) range (fn (n) (say n))]";
    let functions: Vec<Value> = engine.eval(text).unwrap().to().unwrap();
    let mut trusted = Engine::new();
    trusted.grant(Capability::Exit).set("guest", &functions[1]);
    check(&mut trusted, &[("(guest 3)", "!denied")]);
    drop(engine);
    let results: Vec<_> = functions.iter().map(|function| shown(function.call((5_000_000,)))).collect();
    assert_eq!(results, ["!denied", "!denied", "!limit", "!limit", "NIL"]);
    assert_eq!(*output.lock().unwrap(), "5000000");
}

#[test]
fn dropping_an_engine_frees_what_it_holds() {
    let mut engine = Engine::new();
    let output = capture(&mut engine);
    check(&mut engine, &[("(defmacro m () 1) (defun f (n) (later (m)) (f print)) (m)", "1")]);
    drop(engine);
    assert_eq!(Arc::strong_count(&output), 1);
}

#[test]
fn cycles_are_freed_as_scripts_run_and_with_their_engine() {
    for cycle in [
        "(let ((m {:w (witness)})) (m :m m) m)",
        "(let ((a (array (witness)))) (a :push! [a]) a)",
        "(let ((s (hash-set (witness)))) (s :add! (fn () s)) s)",
        "(let ((w (witness))) (defun f () (g)) (defun g () [w (f)]) f)",
        "(progn (defclass c () (defun new () (c))) (let ((i (c))) (i :i [i (witness)]) i))",
    ] {
        let (mut engine, token) = (Engine::new(), Arc::new(()));
        let weak = Arc::downgrade(&token);
        let witness = move |held| Value::function(move || Option::is_some(&held));
        engine.set("witness", Value::function(move || witness(weak.upgrade())));
        engine.eval(&format!("(set1 latest NIL) (do-times 10000 n {cycle} (set* (latest {cycle})))")).unwrap();
        assert!((2..10_000).contains(&Arc::strong_count(&token)), "{cycle}");
        drop(engine);
        assert_eq!(Arc::strong_count(&token), 1, "{cycle}");
    }
}

#[test]
fn nothing_outlasts_the_step_limit() {
    let mut engine = Engine::new();
    let output = capture(&mut engine);
    engine.max_steps(50_000).grant(Capability::Threads).eval(DAG).unwrap();
    engine.set("swallow", Value::function(|function: Value| function.call(()).is_ok()));
    for text in [
        "(loop T)",
        "(loop (try (loop T) (catch e (print 1))))",
        "(block b (try (loop T) (finally (print 1) (return-from b 1))))",
        "(swallow (fn () (loop T)))",
        "(math/pow 7 20000000)",
        "(as-string (shift-left 1 60000000))",
        "(range 1000000000)",
        "((range 1000000) :sort)",
        "(set1 s \"ab\") (loop (set* s (+ s s)))",
        "(print (dag 80))",
        "(loop (= (dag 80) (dag 80)))",
        "(loop {(dag 80) 1})",
        "(eval (dag 80))",
        "(defmacro wide (n) (if (= n 0) 1 `(+ (wide ,(- n 1)) (wide ,(- n 1))))) (+ (wide 8) (loop (wide 1)))",
        "(progn (defmacro m () (loop T)) (m))",
        "(async/delay 1e15)",
        "(loop (async/delay 1))",
        "(async/await (async/run (loop T)))",
        "(sync (async/await (async/run (sync 1))) (loop T))",
    ] {
        check(&mut engine, &[(text, "!limit"), ("(sync (do-times 40000 i i))", "NIL")]);
    }
    assert_eq!(*output.lock().unwrap(), "");
}

#[test]
fn nothing_outgrows_the_memory_limit() {
    for text in [
        "(set1 x NIL) (loop (set* x (cons 1 x)))",
        "(set1 x (array)) (loop (x :push! 1))",
        "(set1 x {}) (do-times 100000000 i (x i i))",
        "(set1 x \"ab\") (loop (set* x (+ x x)))",
        "(set1 x (array)) (loop (x :push! (shift-left 1 1000000)))",
        "(set1 s (join (range 10000))) (set1 x NIL) (loop (set* x (cons (try (throw s) (catch e e)) x)))",
        "(do-times 100000000 i (as-symbol (format \"a long name {}\" i)))",
        "(try (array/make 1000000000 0) (catch e 1))",
        "(try (range 100000000000) (catch e 1))",
        "(repr (dag 80))",
        "(eval (dag 80))",
        "(async/await (async/run (range 1000000)))",
    ] {
        let mut engine = Engine::new();
        engine.max_memory(2 << 20).grant(Capability::Threads).eval(DAG).unwrap();
        engine.set("x", ());
        let error = engine.eval(text).unwrap_err();
        assert!(error.kind() == "limit" && error.to_string().contains("memory"), "{text}: {error}");
        check(&mut engine, &[("(set1 x NIL) (+ 1 2)", "3")]);
    }
}

#[test]
fn kept_memory_counts_and_freed_memory_does_not() {
    let mut engine = Engine::new();
    engine.max_memory(2 << 20);
    check(
        &mut engine,
        &[
            ("(do-times 50 i (as-list (range 20000)) (shift-left 1 1000000))", "NIL"),
            ("(defun walk () (do-list (range 1000000) i i)) (walk)", "NIL"),
            ("(set1 a (range 150000)) 0", "0"),
            ("(set1 b (range 150000)) 0", "!limit"),
            ("(set1 a NIL) (set1 b (range 150000)) (set1 b NIL)", "NIL"),
        ],
    );
    for _ in 0..50 {
        engine.eval("(as-list (range 20000))").unwrap();
    }
    engine.eval("(set1 kept (array)) (defun keep (x) (kept :push! x) 0)").unwrap();
    let refusal = (0..100).find_map(|_| engine.call("keep", (vec![0; 20_000],)).err());
    assert_eq!(refusal.unwrap().kind(), "limit");
}

#[test]
fn small_stacks_give_errors() {
    let nested = |open: &str, close: &str, depth| format!("{}1{}", open.repeat(depth), close.repeat(depth));
    let deep = "(defun box (x) {:k (array x)}) (defun wrap (x i) [(list (box x))])
                (defun vector-of (x i) [x]) (set1 rounds (range 5000)) (defun deep () (rounds :reduce wrap 1))";
    for kilobytes in [64, 96, 128, 256] {
        let host = move || {
            let mut engine = Engine::new();
            check(
                &mut engine,
                &[
                    ("(+ 1 2)", "3"),
                    ("(defun f (n) (+ 1 (f n))) (f 1)", "!stack-overflow"),
                    ("(defun g (n) ([n] :map g)) (try (g 1) (catch e (e :kind)))", ":stack-overflow"),
                    (&format!("{deep} (length (repr (deep)))"), "85001"),
                    ("(= (deep) (deep))", "T"),
                ],
            );
            let mut texts = vec![
                "(defun h () (eval '(h))) (h)".to_owned(),
                "(defmacro m () '(+ 1 (m))) (m)".to_owned(),
                "(eval (rounds :reduce vector-of 1))".to_owned(),
                "(set1 d (array)) (do-times 3000 i (d :push! (fn () 1)) (set* d (array d))) (defun k () (k) d) (k)"
                    .into(),
            ];
            for depth in [3, 10, 30, 100, 300, 1000, 9000] {
                texts.extend(["(- ", "(fn () ", "(try ", "(let (x 1) "].map(|open| nested(open, ")", depth)));
                texts.push(format!("(set1 x 1) `{}", nested("[,x ", "]", depth)));
                texts.push(format!("(set1 x F) (or {})", "x ".repeat(depth)));
                texts.push(format!("(cond {})", "(x 1)".repeat(depth)));
            }
            for text in texts {
                let kind = engine.eval(&text).err().map(|error| error.kind().to_owned());
                assert!(matches!(kind.as_deref(), None | Some("limit" | "stack-overflow")), "{text:.50}: {kind:?}");
            }
        };
        thread::Builder::new().stack_size(kilobytes << 10).spawn(host).unwrap().join().unwrap();
    }
}

#[test]
fn a_panic_in_the_host_leaves_the_engine_usable() {
    let mut engine = Engine::new();
    engine.max_steps(1000).on_print(|text| assert_ne!(text, "bad"));
    engine.set("broken", Value::function(|n: i64| assert_ne!(n, 0)));
    for text in ["(set1 a 1) (sync (broken 0))", "(print \"bad\")"] {
        check(&mut engine, &[(text, "!rust"), ("(print 1) (broken 1) (sync a)", "1"), ("(loop T)", "!limit")]);
    }
}

#[test]
fn futures_print_through_their_engine() {
    let mut engine = Engine::new();
    let output = capture(&mut engine);
    engine.grant(Capability::Threads).eval("(async/await (async/run (println 1 \"a\"))) (writeout 2)").unwrap();
    assert_eq!(*output.lock().unwrap(), "1 a\n2");
}

#[test]
fn read_macros_rewrite_the_next_form() {
    let mut engine = Engine::new();
    engine.read_macro('#', Value::function(|n: i64| n * 2)).unwrap();
    check(&mut engine, &[("[#4 ##1 'a#b]", "[8 4 a#b]"), ("(read \"#5\")", "10"), ("#x", "!syntax"), ("#", "!syntax")]);
    assert_eq!(engine.read_macro('(', Value::function(|n: i64| n)).unwrap_err().kind(), "value");
    assert_eq!(engine.read_macro('$', 1).unwrap_err().kind(), "type");
    check(&mut Engine::new(), &[("#4", "!syntax")]);
}

#[test]
fn a_session_lists_its_names_and_can_be_interrupted() {
    let session = Session::default();
    let eval = |text: &str| session.eval(Source::new("repl", text));
    eval("(defun f () \"Does little.\" (+ 1 (missing))) (namespace n (defmacro m () \"Expands.\" 1))").unwrap();
    assert_eq!(session.names(), ["f", "n/m"]);
    assert_eq!(["f", "n/m"].map(|name| session.doc(name).unwrap()), ["Does little.", "Expands."]);
    for text in ["(loop (try (loop T) (catch e 1)))", "(async/delay 1e9)"] {
        let (interrupter, (done, is_done)) = (session.interrupter(), mpsc::channel());
        let pressing = thread::spawn(move || {
            while is_done.recv_timeout(std::time::Duration::from_millis(5)).is_err() {
                interrupter.interrupt();
            }
        });
        assert_eq!(eval(text).unwrap_err().error().unwrap().message, "the script was interrupted");
        done.send(()).unwrap();
        pressing.join().unwrap();
        assert_eq!(eval("(do-times 10000 i i) (fn? f)").unwrap().as_bool(), Some(true));
    }
}

#[test]
fn modules_run_once_and_their_names_last() {
    let folder = semblance_tests::workspace_root().join("tests/language/lib/modules");
    let import = |file: &str, options: &str| format!("(import {:?} {options})", folder.join(file));
    let embed = format!("(length (embed {:?}))", folder.join("deep/motto.txt"));
    let mut engine = Engine::new();
    let printed = capture(&mut engine);
    check(&mut engine, &[(&import("counter", ""), "!denied"), (&embed, "!denied")]);
    engine.grant(Capability::Files);
    let inner = format!("(defun f (x) {} (inner/squared x)) [(f 2) (f 3)]", import("inner", ""));
    check(
        &mut engine,
        &[
            (&embed, "13"),
            ("(defun early () (counter/bump)) (early)", "!unbound"),
            (&format!("{} (counter/bump)", import("counter", "")), "1"),
            (&import("deep/../left", ":only (bump)"), "NIL"),
            ("[(bump) (early) counter/count]", "[2 3 3]"),
            ("counter/step", "!unbound"),
            (&inner, "[4 9]"),
            (&format!("(set1 factor 2) (set1 outsider 1) {}", import("scale", ":as s")), "NIL"),
            ("[(s/scaled factor) (s/twice-scaled 1) (s/areas 2)]", "[20 100 [4 4]]"),
            (&format!("{} (apart/peek)", import("apart", "")), "[NIL NIL NIL]"),
            ("(apart/own)", "[:own-max :own-min 2.0 6]"),
            (&format!("{} [(d/made) (d/noisy 1) (d/run 'secret)]", import("dynamic", ":as d")), "[7 [1 7 7] 7]"),
        ],
    );
    assert_eq!(engine.call("counter/bump", ()).unwrap().to::<i64>().unwrap(), 4);
    assert_eq!(*printed.lock().unwrap(), "counter runs\ninner runs\n");
}

#[test]
fn constants_and_dynamic_variables_last_from_text_to_text() {
    let mut engine = Engine::new();
    check(
        &mut engine,
        &[
            (
                "(defun peek () [level limit]) (defun raise () (set* limit 9)) (defun deep () (binding ((level 7)) (peek))) 0",
                "0",
            ),
            ("(defdynamic level 1)", "1"),
            ("(defconst limit 3)", "3"),
            ("[(peek) (binding ((level 2)) (peek)) (deep)]", "[[1 3] [2 3] [7 3]]"),
            ("(raise)", "!syntax"),
            ("(set* limit 4)", "!syntax"),
            ("(set1 limit 4)", "!syntax"),
            ("(defconst limit 4)", "!syntax"),
            ("(defconst other 1) (set* other 2)", "!syntax"),
            ("(binding ((limit 4)) 0)", "!syntax"),
            ("(defdynamic peek 4)", "!syntax"),
            ("(set1 level 5) (let ((limit 0)) [limit (peek)])", "[0 [5 3]]"),
            ("(defdynamic level 6) (peek)", "[6 3]"),
            ("(set1 p (delay (with-bindings (+ {:a 1} {}) (+ a level)))) (force p)", "7"),
            ("(set1 f (fn g () \"Itself.\" g)) [(force p) (identical? f (f)) (doc f)]", "[7 T \"Itself.\"]"),
        ],
    );
    engine.max_steps(10_000);
    check(&mut engine, &[("(binding ((level 0)) (loop T))", "!limit"), ("level", "6")]);
}

#[test]
fn a_function_may_call_one_further_down_that_is_named_like_a_special_form() {
    check(&mut Engine::new(), &[("(defun first () (delay 1)) (defun delay (n) (+ n 1)) (first)", "2")]);
}

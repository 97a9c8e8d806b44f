//! Finding modules, and what is said when that fails.

use semblance_tests::{Finished, Scratch};

use crate::{assert_says, output, semblance_in};

fn project(files: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::new();
    for (name, text) in files {
        scratch.write(name, text);
    }
    scratch
}

fn checked(files: &[(&str, &str)]) -> Finished {
    semblance_in(&project(files), &["check", files[0].0])
}

#[test]
fn every_command_searches_the_folders_in_order() {
    let scratch = project(&[
        ("app/main.smbl", "(import \"m\") (println m/place (embed \"note\") sys/args)"),
        ("one/m.smbl", "(set1 place :one)"),
        ("two/m.smbl", "(set1 place :two)"),
        ("two/note", "noted"),
    ]);
    let says = |line: &str| output(semblance_in(&scratch, &line.split(' ').collect::<Vec<_>>()));
    assert_eq!(says("eval -I one -Itwo app/main.smbl -I x"), ":one noted [-I x]\n");
    assert_eq!(says("check app/main.smbl -I two"), "");
    assert!(says("expand -I two app/main.smbl").contains("(import \"m\")"));
    assert!(says("emit -I two app/main.smbl").contains("noted"));
    assert_eq!(says("-I one -I two app/main.smbl"), ":one noted []\n");
    assert_eq!(says("run -I two -I one app/main.smbl"), ":two noted []\n");
    // A nearer module and a changed file both make the cached executable stale.
    scratch.write("app/m.smbl", "(set1 place :beside)");
    assert_eq!(says("run -I two -I one app/main.smbl"), ":beside noted []\n");
    scratch.write("two/note", "changed");
    assert_eq!(says("run -I two -I one app/main.smbl"), ":beside changed []\n");
}

#[test]
fn imported_functions_are_called_directly() {
    let module = "(export area) (defmacro sq (x) `(* ,x ,x)) (defun area (side) (sq side))";
    let scratch = project(&[("main.smbl", "(import \"m\" :as g) (println (g/area 1.5))"), ("m.smbl", module)]);
    let rust = output(semblance_in(&scratch, &["emit", "main.smbl"]));
    assert!(rust.contains("fn m_area(side: f64) -> f64") && rust.contains("m_area(1.5)"), "{rust}");
}

#[test]
fn a_cycle_is_listed() {
    let b = ("lib/b.smbl", "(defun f () (import \"../lib/a\"))");
    let inner = checked(&[("main.smbl", "(import \"lib/a\")"), ("lib/a.smbl", "(import \"b\")"), b]);
    assert_says(&inner, 1, &["cycle: lib/a.smbl -> lib/b.smbl -> lib/a.smbl\n", "lib/b.smbl:1:13"]);
    let root = checked(&[("main.smbl", "(import \"a\")"), ("a.smbl", "(import \"./main\")")]);
    assert_says(&root, 1, &["cycle: main.smbl -> a.smbl -> main.smbl\n"]);
}

#[test]
fn a_missing_file_is_reported_with_each_place_tried() {
    let scratch = project(&[("app/main.smbl", "(import \"../lib/m\") (embed \"latin\")")]);
    scratch.write("app/latin", b"caf\xe9");
    let message = "cannot import `lib/m.smbl`: there is no such file, nor `x/lib/m.smbl`";
    let not_text = "cannot embed `app/latin`: line 1 is not valid UTF-8; the file may be in Windows-1252";
    assert_says(&semblance_in(&scratch, &["check", "-Ix/y", "app/main.smbl"]), 0, &["warning[io]", message, not_text]);
    assert_says(&semblance_in(&scratch, &["eval", "-Ix/y", "app/main.smbl"]), 1, &["error[io]", message]);
}

#[test]
fn mistakes_in_importing_name_their_cause() {
    let cases = [
        ("(import \"m\") m/b", 0, "defines it here, but does not export it"),
        ("(import \"m\" :only (b))", 0, "`m.smbl` does not export `b`"),
        ("(import \"m\") (m/a 1)", 0, "`m/a` takes"),
        ("(defun a () 0) (import \"m\" :only (a))", 0, "this block's own `a` hides the import"),
        ("(import \"m\") (import \"other/m\")", 1, "imports `m/a` from another module already"),
        ("(import m)", 1, "in a literal string, found `m`"),
        ("(import \"..\")", 1, "expected the path of a file"),
        ("(import \"m\" :as)", 1, "`:as` needs a value"),
        ("(import \"m\" :only a)", 1, "expected a list of names"),
        ("(import \"m\" :refer (a))", 1, "expected `:as` or `:only`"),
        ("(import \"my m\")", 1, "give the module a name with `:as`"),
    ];
    let module = "(export a) (defun a () 1) (defun b () 2)";
    for (main, status, phrase) in cases {
        assert_says(&checked(&[("main.smbl", main), ("m.smbl", module), ("other/m.smbl", module)]), status, &[phrase]);
    }
}

#[cfg(unix)]
#[test]
fn a_link_leads_to_the_same_module() {
    let main = "(import \"real/inner/m\") (import \"link/m\" :as n) (import \"link/../up\")";
    let scratch =
        project(&[("main.smbl", main), ("real/inner/m.smbl", "(println 1)"), ("real/up.smbl", "(println 2)")]);
    std::os::unix::fs::symlink("real/inner", scratch.path().join("link")).unwrap();
    assert_eq!(output(semblance_in(&scratch, &["eval", "main.smbl"])), "1\n2\n");
}

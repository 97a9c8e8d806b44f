//! Hover, definitions and completion.

use serde_json::Value;

use super::client::{Client, assert_holds, range};

fn with_modules() -> Client {
    let client = Client::new();
    let units = "(export to-cm)\n(set1 ratio 2.54)\n(defun to-cm (inches) \"Converts.\" (* inches ratio))";
    client.scratch.write("lib/units.smbl", units);
    client.scratch.write("vendor/open.smbl", "(defun shown? () T)\n(defun half-written (");
    client.scratch.write("part.smbl", "\n(defmacro twice (x) `(* 2 ,x))");
    client
}

#[test]
fn hover_describes_every_kind_of_name() {
    let mut client = with_modules();
    for (text, phrase) in [
        ("(print‸ln 1)", "(println "),
        ("(‸when 1", "(when test body…)"),
        ("([1] :len‸gth)", ":length"),
        ("(defun f (a &optional b) \"Adds.\" a)\n(f‸ 1)", "(defun f (a &optional b))\n```\n\nAdds."),
        ("(defun f‸ (a) \"Adds.\" a)", "Adds."),
        ("(defun f (a) (list \"😀\" ‸a", "a parameter of f"),
        ("(defun list (mine) mine) (l‸ist 1)", "(defun list (mine))"),
        ("(import \"lib/units\" :as u) (u/to‸-cm 1)", "Converts."),
        ("(defclass P () (defun area () \"Of it.\" 1)) ((P) :ar‸ea)", "Of it."),
    ] {
        assert_holds(&client.ask("hover", text)["contents"]["value"], phrase);
    }
    for text in ["; print‸ln", "\"print‸ln\"", "(unkn‸own)", "1‸2", "‸"] {
        assert_eq!(client.ask("hover", text), Value::Null, "{text}");
    }
}

#[test]
fn definitions_are_those_that_the_compiler_finds() {
    let mut client = with_modules();
    for (text, file, place) in [
        ("(set1 x 1) (let ((x 2)) ‸x)", "main.smbl", "0:18-0:19"),
        ("(set1 x 1) (let ((x ‸x)) x)", "main.smbl", "0:6-0:7"),
        ("(set1 x 1) (defun f (x) (set* (‸x 2)))", "main.smbl", "0:21-0:22"),
        ("(defun f () (‸g))\n(if)\n(defun g () 1)", "main.smbl", "2:7-2:8"),
        ("(defun f (é😀) (if ‸é😀", "main.smbl", "0:10-0:13"),
        ("(do-list [1] item ‸item)", "main.smbl", "0:13-0:17"),
        ("(match [1] ([head] ‸head))", "main.smbl", "0:13-0:17"),
        ("(namespace shop (set1 tax 1)) shop/‸tax", "main.smbl", "0:22-0:25"),
        ("(namespace shop (set1 tax 1)) (use ‸shop tax)", "main.smbl", "0:11-0:15"),
        ("(defclass P ()) (‸P)", "main.smbl", "0:10-0:11"),
        ("(defenum color red) color/‸red", "main.smbl", "0:15-0:18"),
        ("(defmacro def (n) `(set1 ,n 1))\n(def a) ‸a", "main.smbl", "1:5-1:6"),
        ("(export ‸f) (defun f () 1)", "main.smbl", "0:18-0:19"),
        ("(import \"lib/units\") (units/‸to-cm 1)", "lib/units.smbl", "2:7-2:12"),
        ("(import \"lib/units\" :only (‸to-cm))", "lib/units.smbl", "2:7-2:12"),
        ("(import \"lib/‸units\")", "lib/units.smbl", "0:0-0:0"),
        ("(import \"open\") (open/shown?‸)", "vendor/open.smbl", "0:7-0:13"),
        ("(include \"part\") (‸twice 1)", "part.smbl", "1:10-1:15"),
        ("(include \"part\") (defun f (n) (twice ‸n))", "main.smbl", "0:27-0:28"),
    ] {
        let found = &client.ask("definition", text)[0];
        assert_eq!((found["uri"].as_str(), &*range(&found["range"])), (Some(&*client.uri(file)), place), "{text}");
    }
    assert_eq!(client.ask("definition", "(‸println 1)"), Value::Null);
}

#[test]
fn completion_offers_what_is_in_scope() {
    let mut client = with_modules();
    for (text, offered, withheld) in [
        ("(defun f (mine) (let ((inner 1)) (‸\n(defun g (other) 1)", "mine inner f g println when", "other :length"),
        ("(defun f ()\n  (let ((gone 1)) gone)\n  (set1 early 1)\n  ‸\n  (set1 late 2))", "early", "gone late"),
        ("(import \"lib/units\") (units/‸", "units/to-cm", "units/ratio to-cm"),
        ("(import \"open\" :as o :only (shown?)) (‸)", "o/shown? shown? o/half-written", "half-written"),
        ("(namespace shop (set1 tax 1)) (defenum color red) (use shop ‸)", "tax shop/tax color/red", "red"),
        ("(defclass P () (set1 x 0)) {:key 1} (p :le‸", ":length :x :key", "println :le"),
    ] {
        let list = client.ask("completion", text);
        let has = |label: &str| list["items"].as_array().unwrap().iter().any(|item| item["label"] == label);
        offered.split(' ').for_each(|label| assert!(has(label), "no `{label}` for {text}"));
        withheld.split(' ').for_each(|label| assert!(!has(label), "`{label}` for {text}"));
    }
    for text in ["; pri‸", "(println \"pri‸\")", "(println \"pri‸"] {
        assert_eq!(client.ask("completion", text), Value::Null, "{text}");
    }
}

#[test]
fn completion_replaces_the_whole_name_so_far() {
    let list = Client::new().ask("completion", "(list \"😀\" 'a/b-c?‸");
    assert_eq!(range(&list["items"][0]["textEdit"]["range"]), "0:12-0:18");
}

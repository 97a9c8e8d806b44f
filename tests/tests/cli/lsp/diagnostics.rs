//! Diagnostics, and what checking a text must never do.

use serde_json::{Value, json};

use super::client::{Client, assert_holds, range};

fn edit(line: u32, from: u32, to: u32, text: &str) -> Value {
    json!({"range": {"start": {"line": line, "character": from}, "end": {"line": line, "character": to}}, "text": text})
}

#[test]
fn follow_edits_and_go_with_the_text() {
    let mut client = Client::new();
    client.open("main.smbl", "(defun f (x) x)\n(f 1 2)");
    let found = client.diagnostics("main.smbl");
    assert_eq!((&found[0]["code"], &found[0]["severity"]), (&json!("arity"), &json!(2)));
    assert_eq!(range(&found[0]["relatedInformation"][0]["location"]["range"])[..2], *"0:");

    client.change("main.smbl", 2, json!([edit(1, 4, 7, "")]));
    let found = client.diagnostics("main.smbl");
    assert_eq!((range(&found[0]["range"]), &found[0]["severity"]), ("1:0-1:1".into(), &json!(1)));
    assert_holds(&found[0]["message"], "\nhelp: ");

    client.notify("textDocument/didClose", client.about("main.smbl"));
    assert_eq!(client.diagnostics("main.smbl"), [] as [Value; 0]);
}

#[test]
fn a_burst_of_edits_is_not_checked_one_by_one() {
    let mut client = Client::new();
    client.open("main.smbl", "");
    (2..=200).for_each(|version| client.change("main.smbl", version, json!([edit(0, 0, 0, "(println 1)")])));
    let versions = std::iter::repeat_with(|| client.wait_for(|_| true)["params"]["version"].clone());
    assert!(versions.take_while(|version| *version != 200).count() < 100);
}

#[test]
fn positions_count_utf16_units_in_any_kind_of_text() {
    let mut client = Client::new();
    for name in ["a%20%C3%A9.smbl", "untitled:Untitled-1", "file:///c%3A/Users/me/a.smbl"] {
        client.open(name, "\u{feff}(list \"😀é\" one)\r\n(list \"日😀\" two)\r\n");
        let ranges = |found: Vec<Value>| found.iter().map(|it| range(&it["range"])).collect::<Vec<_>>();
        assert_eq!(ranges(client.diagnostics(name)), ["0:13-0:16", "1:12-1:15"]);
        client.change(name, 2, json!([edit(0, 13, 16, "1"), edit(1, 8, 10, "")]));
        assert_eq!(ranges(client.diagnostics(name)), ["1:10-1:13"]);
    }
}

#[test]
fn a_problem_in_another_file_shows_at_the_import_and_buffers_win() {
    let mut client = Client::new();
    client.scratch.write("outer.smbl", "(import \"in ner\" :as inner)");
    client.scratch.write("in ner.smbl", "\n(if)");
    client.open("main.smbl", "1\n(import \"outer\")");
    let found = client.diagnostics("main.smbl");
    assert_eq!(range(&found[0]["range"]), "1:0-1:16");
    assert_holds(&found[0]["message"], "in in ner.smbl:2: `if` needs");
    assert_eq!(found[0]["relatedInformation"][0]["location"]["uri"], client.uri("in%20ner.smbl"));

    client.open("in%20ner.smbl", "1");
    assert_eq!(client.diagnostics("main.smbl").len(), 0);
    client.notify("textDocument/didClose", client.about("in%20ner.smbl"));
    assert_eq!(client.diagnostics("main.smbl").len(), 1);
    client.scratch.write("in ner.smbl", "1");
    client.notify("workspace/didChangeWatchedFiles", json!({"changes": []}));
    assert_eq!(client.diagnostics("main.smbl").len(), 0);
}

#[test]
fn a_module_need_not_be_saved() {
    let mut client = Client::new();
    client.open("main.smbl", "(import \"new\")");
    assert_eq!(client.diagnostics("main.smbl")[0]["code"], "io");
    client.open("new.smbl", "");
    assert_eq!(client.diagnostics("main.smbl").len(), 0);
}

#[test]
fn no_side_effect_runs() {
    let effects = r#"(io/write-file "made" "x") (println "noise") (sys/exit 7)"#;
    let mut client = Client::new();
    client.scratch.write("module.smbl", effects);
    let text = format!(
        r#"(import "module") {effects} (defmacro m () {effects} 1) (m)
        (defconst c (progn {effects})) (defmacro n () c) (n) (rust "pub fn one() -> i64 {{ 1 }}") (‸one)"#
    );
    assert!(client.ask("completion", &text).is_object());
    client.open("other.smbl", &text.replace('‸', ""));
    let found = client.diagnostics("other.smbl");
    assert!(found.iter().all(|it| it["code"] != "unbound"), "{found:?}");
    assert_eq!(found.iter().filter(|it| it["code"] == "fallback").count(), 2, "{found:?}");
    assert_eq!(std::fs::read_dir(client.scratch.path()).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_pipe_or_a_device_is_not_read() {
    let mut client = Client::new();
    let made = std::process::Command::new("mkfifo").arg(client.scratch.path().join("pipe.smbl")).status();
    assert!(made.unwrap().success());
    client.open("main.smbl", r#"(include "pipe") (import "pipe") (println (embed "/dev/zero"))"#);
    let found = client.diagnostics("main.smbl");
    assert_eq!(found.len(), 3);
    found.iter().for_each(|it| assert_holds(&it["message"], "not a regular file"));
}

#[test]
fn no_macro_holds_the_server_up() {
    let mut client = Client::new();
    let growing = r#"(set1 s "ab") (loop T (set* (s (+ s s))))"#;
    for body in ["(loop T 1)", "'(m)", "'(list (m) (m))", "(defun down () (+ 1 (down))) (down)", growing] {
        client.open("main.smbl", &format!("(defmacro m () {body})\n{}(if)", "(m)\n".repeat(500)));
        let found = client.diagnostics("main.smbl");
        assert_holds(&found.last().unwrap()["message"], "`if` needs");
    }
    client.open("main.smbl", &"(".repeat(100_000));
    assert_eq!(client.diagnostics("main.smbl")[0]["code"], "limit");
}

#[test]
fn the_body_of_a_test_is_checked() {
    let mut client = Client::new();
    client.open("main.smbl", "(set1 limit 3)\n(deftest \"t\" (asert limit))");
    let found = client.diagnostics("main.smbl");
    assert_eq!(found.iter().map(|it| range(&it["range"])).collect::<Vec<_>>(), ["1:14-1:19"]);
}

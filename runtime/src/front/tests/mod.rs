//! What the front end makes of small programs. What they then do is the business of the language tests.

mod diagnostics;
mod ir;
mod printout;

use std::io;
use std::path::{Path, PathBuf};

use super::{Files, Lowered, lower};
use crate::source::Source;
use crate::stack;

struct Shelf;

impl Files for Shelf {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let text: &[u8] = match path.to_string_lossy().replace('\\', "/").as_str() {
            "lib/outer.smbl" => b"(include \"./inner\") (set1 outer 2)",
            "lib/inner.smbl" => b"(set1 inner 1)",
            "again.smbl" => b"(include \"again\") (include \"again\")",
            "broken.smbl" => b"\n(car",
            "latin.smbl" => b"\n\"caf\xe9\"",
            _ => return Err(io::ErrorKind::NotFound.into()),
        };
        Ok(text.to_vec())
    }

    fn identity(&self, _: &Path) -> Option<PathBuf> {
        None
    }
}

fn with_lowered(input: &str, describe: impl FnOnce(Lowered) -> String + Send) -> String {
    stack::on_large_stack(|| describe(lower(Source::new("main.smbl", input), &Shelf)))
}

/// Expects the diagnostics, one a line, or the IR if there are none.
#[track_caller]
fn check(input: &str, expected: &str) {
    let found = with_lowered(input, |lowered| match &lowered.program {
        Some(program) if lowered.diagnostics.is_empty() => printout::printout(program),
        _ => {
            let lines = lowered.diagnostics.iter().map(|found| {
                let (severity, span) = (format!("{:?}", found.severity).to_lowercase(), found.span);
                let file = format!("{}:", lowered.sources[span.source as usize].name).replace("main.smbl:", "");
                format!("{severity}[{}] {file}{}:{} {}", found.kind, span.line, span.column, found.message)
            });
            lines.collect::<Vec<_>>().join("\n")
        }
    });
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(words(&found), words(expected), "for {}", &input[..input.floor_char_boundary(200)]);
}

#[test]
fn expanded_text_replaces_macro_calls_and_includes() {
    let input = "(include \"lib/outer\")
        (defmacro twice (x) (let ((t (gensym))) `(let ((,t ,x)) [,t ,t])))
        (defun g1 () (twice (twice '(twice 1))))";
    let expected = "(set1 inner 1)\n(set1 outer 2)\n\
        (defmacro twice (x) (let ((t (gensym))) `(let ((,t ,x)) [,t ,t])))\n\
        (defun g1 () (let ((g2 (let ((g3 '(twice 1))) [g3 g3]))) [g2 g2]))\n";
    assert_eq!(with_lowered(input, |lowered| lowered.expanded_text()), expected);
}

#[test]
fn expanded_text_leaves_a_quoted_copy_of_a_call_alone() {
    let input = "(defmacro both (x) (list list (list 'quote x) x)) (defmacro one () 1) (both (one))";
    assert!(with_lowered(input, |lowered| lowered.expanded_text()).ends_with("\n(list '(one) 1)\n"));
}

#[test]
fn functions_have_docs_and_extents() {
    let input = "(namespace a (defun f () \"Says one.\" 1))\n(defun g () \"a result\")";
    let found = with_lowered(input, |lowered| {
        let docs: Vec<_> = lowered.program.iter().flat_map(|program| &program.functions).map(|f| &f.doc).collect();
        let source = &lowered.sources[0];
        format!("{docs:?} {:?}", [source.function_at(1, 2), source.function_at(1, 38), source.function_at(2, 13)])
    });
    assert_eq!(found, r#"[None, Some("Says one."), None] [None, Some("a/f"), Some("g")]"#);
}

//! Text in `sem!` stays text.

use semblance_macros::sem;

#[test]
fn names_strings_and_docs_may_hold_anything() {
    let (run, compiled) = (1, 2);
    let evaluated = sem!(
        "(defun run (self type) \"*/ \u{202e} \\r ```\" [self type 'a\u{202e}b :*/ \"\u{202e}\\r\\\"\0\"])
         (defun Some (prepare) (run prepare #compiled))
         ([#run] :map Some)"
    );
    assert_eq!(evaluated.unwrap().to_string(), "[[1 2 a\u{202e}b :*/ \u{202e}\r\"\0]]");
}

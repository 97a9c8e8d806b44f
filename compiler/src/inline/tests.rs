use proc_macro2::{Delimiter, TokenStream};
use semblance_runtime::__private::syntax::{self, Form};

use super::tokens::Transcriber;
use super::transcript::Transcript;
use super::{brackets_of, sem, string};

fn lex(rust: &str) -> TokenStream {
    rust.parse().expect("Rust tokens")
}

fn of_tokens(rust: &str) -> Transcript {
    Transcriber::transcribe(lex(rust)).expect("a transcript").transcript
}

fn forms(transcript: &Transcript) -> Vec<Form> {
    transcript.read(&mut Vec::new()).forms
}

fn text(forms: &[Form]) -> String {
    syntax::lay_out(forms, &|_| None)
}

fn places(transcript: &Transcript) -> Vec<(u32, u32)> {
    forms(transcript).iter().map(|form| (form.span().line, form.span().column)).collect()
}

#[test]
fn tokens_read_as_they_do_in_a_file() {
    let samples = [
        "(a-b set* 1+ :sort-by math/pi -1 (- a b) (f -1) (- 1))",
        "[1. 1.5 2.5E-3 0xff 1_000 +7 a->b <= != &rest empty? naïve a::b 1..2]",
        r#"{:a 1, :b "two"} ('x 'a-b)(f)"""a\\b""" ("" "x")"#,
    ];
    for sample in samples {
        assert_eq!(text(&forms(&of_tokens(sample))), text(&syntax::read(sample, 0).forms));
    }
}

#[test]
fn random_tokens_read_as_they_do_in_a_file() {
    let words = r#"a é e x _ T 0 1 1.5 0x . - + * / : , @ ? ! < = & % $ ~ 'a- "" "s" """t""" ( ) [ ] {} ()"#;
    let pieces = Vec::from_iter(words.split(' ').chain([" ", " ", "\n"]));
    let (mut random, mut compared) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..5000 {
        let code: String = (0..random.usize(1..8)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let tokens = code.parse().ok().filter(|_| !code.contains("//") && !code.contains("/*"));
        let Some(Ok(transcriber)) = tokens.map(Transcriber::transcribe) else { continue };
        assert_eq!(text(&forms(&transcriber.transcript)), text(&syntax::read(&code, 0).forms), "{code}");
        compared += 1;
    }
    assert!(compared > 1000, "only {compared} were Rust's tokens");
}

#[test]
fn literals_and_comments_are_rusts() {
    let rust = "(\"\\u{e9}\\x41\" /* no */ r\"\\d\" /** nor this */ 'c' \"a\nb\") // no";
    assert_eq!(text(&forms(&of_tokens(rust))), text(&syntax::read(r#"("éA" "\\d" "c" "a\nb")"#, 0).forms));
}

#[test]
fn forms_keep_their_places_without_padding() {
    let transcript = of_tokens("\n\n\n  é \"\\u{e9}\" #(a +\n b) c\n\n (d)");
    assert_eq!(places(&transcript), [(4, 3), (4, 5), (4, 14), (5, 5), (7, 2)]);
    assert_eq!(transcript.source().text.lines().count(), 4);
    assert_eq!(transcript.source().line(7), Some(" (d)"));
}

#[test]
fn escapes_in_the_string_form_move_no_place() {
    let literal = string::sole_literal(lex("\n \"a\\n\\u{e9} \\\n   b\\x20c\nd\",")).expect("a string");
    assert_eq!(places(&string::transcribe(&literal)), [(2, 3), (2, 6), (3, 4), (3, 9), (4, 1)]);
}

#[test]
fn a_variable_is_one_argument_and_each_expression_another() {
    let transcriber = Transcriber::transcribe(lex("(#a #(f()) #a #(f()) #expr)")).expect("a transcript");
    let words: Vec<_> = transcriber.arguments.iter().map(|argument| &argument.word).collect();
    assert_eq!(words, ["a", "expr", "expr-2", "expr-3"]);
}

#[test]
fn brackets_are_told_only_of_a_call_of_sem() {
    assert_eq!(brackets_of("m::sem ! (a)"), Some(Delimiter::Parenthesis));
    assert_eq!(brackets_of("sem! { (a) }"), Some(Delimiter::Brace));
    assert_eq!(brackets_of("wrapper!(a)"), None);
    assert_eq!(brackets_of("#[attribute]"), None);
}

#[test]
fn the_evaluator_is_named_only_where_it_is_needed() {
    let falls_back = |code| sem(lex(code), None).to_string().contains("fall_back");
    assert!(!falls_back("(defmacro twice (x) (list (quote +) x x)) (twice #n)"));
    assert!(falls_back("(defmacro now () #n) (now)"));
}

#[test]
fn any_two_tokens_expand_to_rust() {
    let tokens = ["#", "a", "'a", "1", "-", ":", ",", ";", "\"\"", "\"é\"", "()", "[#]", "{}", "@", "!", "b'x'", " "];
    for (first, second) in tokens.iter().flat_map(|first| tokens.iter().map(move |second| (first, second))) {
        let pair = format!("{first}{second}");
        for input in [format!("{pair:?}"), pair].iter().filter_map(|rust| rust.parse().ok()) {
            syn::parse2::<syn::Expr>(sem(input, None)).expect("an expression");
        }
    }
}

#[test]
fn rust_forms_are_refused() {
    for form in [r#"(rust "pub fn f() {}")"#, r#"(rust/crate "sha2" "1")"#] {
        let expansion = super::sem(form.parse().unwrap(), None).to_string();
        assert!(expansion.contains("compile_error") && expansion.contains("works only in a script"), "{expansion}");
    }
}

//! Any bytes, as a source file. What reads without an error reads the same once it has been written out.

use std::sync::Arc;

use semblance_compiler::__private::{Style, render};
use semblance_runtime::__private::source::{Source, Span};
use semblance_runtime::__private::stack;
use semblance_runtime::__private::syntax::{self, Form, Quoter};
use semblance_runtime::__private::value::Val;

use super::{Target, material};

pub const TARGET: Target =
    Target { name: "reader", check, form_percentage: 20, seeds: material::programs, words: material::punctuation };

fn check(input: &[u8]) {
    stack::on_large_stack(|| match syntax::decode(input) {
        Ok(text) => check_text(Source::new("main.smbl", text).into()),
        Err(bad) => _ = render(&bad.diagnostic(0), &[Source::new("main.smbl", bad.lossy).into()], Style::Plain),
    });
}

fn check_text(source: Arc<Source>) {
    let reading = syntax::read(&source.text, 0);
    for diagnostic in &reading.diagnostics {
        check_place(&source.text, diagnostic.span);
        diagnostic.related.iter().for_each(|(span, _)| check_place(&source.text, *span));
    }
    if let Some(last) = reading.diagnostics.last() {
        render(last, std::slice::from_ref(&source), Style::Plain);
    }
    if reading.first_error().is_some() {
        return;
    }
    reading.forms.iter().for_each(|form| check_place(&source.text, form.span()));
    let data = data_of(&reading.forms);
    let reads_back = |text: &str| {
        let again = syntax::read(text, 0);
        again.first_error().is_none() && data_of(&again.forms).repr().to_string() == data.repr().to_string()
    };
    let laid_out = syntax::lay_out(&reading.forms, &|_| None);
    assert!(reads_back(&laid_out), "{data:?} is laid out as {laid_out}");

    // An infinity has no literal of its own.
    let written = data.repr().to_string();
    if !written.contains("Infinity") {
        let again = data_of(&syntax::read(&written, 0).forms);
        assert_eq!(again.repr().to_string(), format!("[{written}]"));
        assert!(again.equals(&Val::vector([data])).expect("a comparison"), "{written} reads as other data");
    }
}

fn data_of(forms: &[Form]) -> Val {
    Val::vector(Quoter::default().quote_all(forms).expect("forms are data"))
}

/// A span's line and column are those of its first byte.
fn check_place(text: &str, span: Span) {
    assert!(text.get(span.start as usize..span.end as usize).is_some(), "{span:?} is not in the text");
    let mut lines = text[..span.start as usize].split('\n');
    let place = (lines.clone().count(), lines.next_back().unwrap_or_default().chars().count() + 1);
    assert_eq!((span.line as usize, span.column as usize), place);
}

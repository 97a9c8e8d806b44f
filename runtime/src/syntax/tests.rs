use super::{decode, lay_out, read};

/// Expects the forms laid out on one line, then the diagnostics.
#[track_caller]
fn check(input: &str, expected: &str) {
    let reading = read(input, 0);
    let text = lay_out(&reading.forms, &|_| None);
    let diagnostics = reading
        .diagnostics
        .iter()
        .map(|found| format!("{:?} {}:{} {}", found.severity, found.span.line, found.span.column, found.message));
    let shown = text.lines().map(str::to_owned).filter(|_| reading.first_error().is_none());
    assert_eq!(shown.chain(diagnostics).collect::<Vec<_>>().join(" "), expected);
}

#[test]
fn words() {
    check("+7 -0xff 0b1_0 1_000 1. 2.5E-3 1e3", "7 -255 2 1000 1.0 0.0025 1000.0");
    check("-9223372036854775808 0x10000000000000000", "-9223372036854775808 18446744073709551616");
    check("1+ - 1_ .5 1e 0x 1.2.3 inf a'b naïve @x : :k nil", "1+ - 1_ .5 1e 0x 1.2.3 inf a'b naïve @x : :k NIL");
    let digits = "1234567890".repeat(1000);
    check(&digits, &digits);
}

#[test]
fn blanks() {
    check("#!/usr/bin/env semblance\n[1,\u{a0}2]\t; no\r\n3;no", "[1 2] 3");
}

#[test]
fn strings() {
    check(r#""a\t\"\\" "" """x\n"y""""#, r#""a\t\"\\" "" "x\\n\"y""#);
    check("\"\"\"a\r\nb\"\"\"", r#""a\nb""#);
    check(r#""é\d""#, r#""éd" Warning 1:3 `\d` is no escape, and reads as `d`"#);
    check("1 \"a\nb\"", "Error 1:3 this string is not closed on its line");
    check("\"\"\"a", "Error 1:1 this string is never closed");
}

#[test]
fn commas_unquote_only_inside_a_backquote() {
    check("`(a ,b @c ,@d ,(e, f) `(,,g)) ,h", "`(a ,b ,@c ,@d ,(e f) `(,,g)) h");
    check("`{@a}", "`{,@a}");
    check("(')", "Error 1:2 expected a form after this '");
}

#[test]
fn a_symbol_is_never_laid_out_as_a_splice() {
    check("`(a , @b)", "(backquote (a (unquote @b)))");
    check("(backquote [@a])", "(backquote [@a])");
}

#[test]
fn a_place_covers_whole_characters() {
    let text = "(a\né";
    let place = read(text, 0).diagnostics[0].related[0].0;
    assert_eq!(text.get(place.start as usize..place.end as usize), Some("é"));
}

#[test]
fn brackets() {
    check("(a [b)", "Error 1:6 expected `]`, found `)`");
    check("()\n  (a (b)", "Error 2:3 this `(` is never closed");
    check("a}", "Error 1:2 this `}` closes nothing");
    check("{:a}", "{:a} Warning 1:2 this key has no value, so it gets NIL");
    check("#t )", "Error 1:1 cannot read `#t`: a leading `#` is reserved Error 1:4 this `)` closes nothing");
}

#[test]
fn endless_nesting_is_an_error_on_any_stack() {
    assert_eq!(read(&"(".repeat(1_000_000), 0).first_error().map(|error| error.kind), Some("limit"));
}

#[test]
fn long_forms_are_indented() {
    let (test, word) = ("t".repeat(40), "w".repeat(40));
    let text = format!("(defun f (x)\n  (if ({test} x)\n    ({word} 1)\n    ({word} 2)))\n");
    assert_eq!(lay_out(&read(&text.replace('\n', " "), 0).forms, &|_| None), text);
}

#[test]
fn files_decode_however_they_were_saved() {
    let utf16 = |unit: fn(u16) -> [u8; 2]| "\u{feff}é𝄞\r\n".encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    for bytes in [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), "\u{feff}é𝄞\r\n".into(), "é𝄞\n".into()] {
        assert_eq!(decode(&bytes).as_deref(), Ok("é𝄞\n"));
    }
    let failure = |bytes| decode(bytes).map_err(|error| (error.line(), error.column(), error.likely_encoding));
    assert_eq!(failure(b"a\nca\xe9"), Err((2, 3, "Windows-1252 or Latin-1")));
    assert_eq!(failure(b"a\0b\0"), Err((1, 1, "UTF-16 without a byte-order mark")));
    assert_eq!(failure(b"\xff\xfea\0b"), Err((1, 2, "damaged UTF-16")));
}

//! Seeds and words, from the project's own programs and tables.

use std::fs;
use std::path::Path;

use semblance_runtime::__private::front::forms;
use semblance_runtime::__private::{library, syntax};

/// A seed takes whole top-level forms until it is this long.
const SEED_BYTES: usize = 300;

/// A program's words have each of these several times, since any argument could be one.
const AWKWARD_VALUES: [&str; 16] = [
    "-1",
    "4294967296",
    "4611686018427387903",
    "9223372036854775807",
    "-9223372036854775808",
    "-170141183460469231731687303715884105728",
    "1e308",
    "(/ 0.0 0.0)",
    "\"\"",
    "\"é𝄞 and more\"",
    "(array)",
    "(hash-set 1)",
    "(as-symbol \"\")",
    "(as-symbol \"#é#/\")",
    "(as-keyword \"\")",
    "(let (it (array)) (it :push! it))",
];

/// The project's programs, in pieces.
pub fn programs(project: &Path) -> Vec<String> {
    let mut pieces = Vec::new();
    for folder in ["examples", "tests/language", "tests/mistakes"] {
        add_programs(&project.join(folder), &mut pieces);
    }
    pieces.sort();
    pieces
}

fn add_programs(path: &Path, pieces: &mut Vec<String>) {
    if path.is_dir() && !path.ends_with("target") {
        for entry in fs::read_dir(path).expect("a folder") {
            add_programs(&entry.expect("an entry").path(), pieces);
        }
    } else if path.extension().is_some_and(|extension| extension == "smbl") {
        let text = String::from_utf8_lossy(&fs::read(path).expect("a program")).into_owned();
        let mut piece = String::new();
        for span in syntax::read(&text, 0).forms.iter().map(syntax::Form::span) {
            piece.extend([&text[span.start as usize..span.end as usize], "\n"]);
            if piece.len() >= SEED_BYTES {
                pieces.push(std::mem::take(&mut piece));
            }
        }
        pieces.push(piece);
    }
}

/// The words of a text that has a space between each two.
pub fn split(words: &str) -> Vec<String> {
    words.split(' ').map(str::to_owned).collect()
}

/// What the reader gives a meaning, and what is likely to trip it.
pub fn punctuation() -> Vec<String> {
    split(concat!(
        "( ) [ ] { } () [] {} ' ` , ,@ @ ; # #! : / . _ \\ \" \"\" \"\"\" \\n \\\" \n \r\n \n( \t \u{a0} \u{feff} é 𝄞 “ ",
        "T F NIL 0 -1 0x 0b 1e999 -0.0 1e-320 4611686018427387904 9223372036854775808 ",
        "170141183460469231731687303715884105728 quote backquote unquote unquote-splicing",
    ))
}

/// Punctuation, and the start of a call of each special form and built-in.
pub fn language() -> Vec<String> {
    let builtins = library::all().filter(|builtin| !builtin.is_hidden()).map(|builtin| builtin.name);
    let names = forms::all().map(|special| special.name).chain(builtins);
    let calls = names.map(|name| if name.starts_with(':') { format!(" {name} ") } else { format!("({name} ") });
    let usages = forms::all().map(|special| special.usage.replace('…', "")).filter(|usage| usage.len() <= 64);
    calls
        .chain(usages)
        .chain(AWKWARD_VALUES.repeat(8).into_iter().map(str::to_owned))
        .chain(punctuation())
        .chain(split("&rest &optional &key ... self super catch finally"))
        .collect()
}

//! The small languages inside strings. An input's first line is a template or a pattern, and the rest is a text for it.

use std::path::Path;

use semblance_runtime::__private::fault::Outcome;
use semblance_runtime::__private::value::Val;
use semblance_runtime::__private::{library, limits, ops};
use semblance_runtime::BigInt;

use super::{Target, material};

pub const TARGET: Target = Target { name: "format", check, form_percentage: 0, seeds, words };

const STEPS: u64 = 100_000;

/// The first byte chooses the language.
fn check(input: &[u8]) {
    let Some((language, Ok(rest))) = input.split_first().map(|(first, rest)| (first, str::from_utf8(rest))) else {
        return;
    };
    let (template, text) = rest.split_once('\n').unwrap_or((rest, ""));
    let [template, text, whole] = [template, text, rest].map(Val::string);
    match language {
        b'r' => _ = call("re/replace", [text, Val::string(r"(?<word>\w+)(-)?|()"), template]),
        // Large counts only keep the crate that compiles patterns busy.
        b'p' if rest.len() <= 64 && !rest.contains('{') => _ = call("re/find-all", [text, template]),
        b't' => {
            _ = call("time/parse", [text, template.clone()]);
            for time in [0.0, -1e10, 1.7e9 + 0.25, 2.5e11] {
                _ = call("time/format", [Val::double(time), template.clone()]);
            }
        }
        b'j' => check_round_trip("json/parse", "json/write", whole, &[]),
        b'c' => check_round_trip("csv/parse", "csv/write", whole, &[Val::keyword("separator"), Val::string(",")]),
        b'n' => ["parse-number", "as-int", "as-double"].into_iter().for_each(|name| _ = call(name, [whole.clone()])),
        _ => check_format(&whole),
    }
}

fn call(name: &str, arguments: impl Into<Vec<Val>>) -> Outcome {
    let function = library::lookup(name).expect("a built-in").value();
    limits::with_fuel(STEPS, || ops::call(function.by_ref(), &mut arguments.into()))
}

fn check_format(template: &Val) {
    let doubles = [-0.0, 0.5, -1e300, 5e-324, f64::NAN, f64::NEG_INFINITY].map(Val::double);
    let integers = [Val::int(0), Val::int(i64::MIN), Val::big(BigInt::from(7).pow(60))];
    let others = [Val::string(""), Val::string("-añ𝄞\n"), Val::NIL, Val::vector([Val::keyword("é"), Val::T])];
    let placeholders = template.as_str().unwrap_or_default().replace("{{", "").matches('{').count();
    for value in doubles.into_iter().chain(integers).chain(others) {
        let values = std::iter::repeat_n(value, placeholders.min(4));
        if let Err(fault) = call("format", Vec::from_iter([template.clone()].into_iter().chain(values))) {
            let kind = fault.error().expect("an error").kind_name();
            assert!(matches!(&*kind, "value" | "type" | "limit"), "an error of kind {kind}");
        }
    }
}

/// What is written of parsed data parses as that data, given the options that leave nothing to guess.
fn check_round_trip(parse: &str, write: &str, text: Val, options: &[Val]) {
    let Ok(data) = call(parse, [text]) else { return };
    let Ok(written) = call(write, [data.clone()]) else { return };
    match call(parse, [std::slice::from_ref(&written), options].concat()) {
        Ok(again) => assert_eq!(again.repr().to_string(), data.repr().to_string(), "written as {written:?}"),
        Err(fault) => assert!(!fault.is_catchable(), "{written:?} does not parse"),
    }
}

fn seeds(_project: &Path) -> Vec<String> {
    let seeds = [
        "f{} costs {:>7.2}",
        "f{:é^+09.3?} {{{:04x}}} {:b}",
        "r<$1 ${word} $$ $0${2}>\nab-cd é",
        "p(?i)(a|é)+[^b-d]\\b(?<n>.*?)$\nAé x",
        "t%Y-%m-%d %H:%M:%S%.f %z\n2024-02-29 23:59:59.5 +0100",
        "t%a %b %e %-I%p %j %s %%\nThu Feb 29 1PM",
        r#"j{"a": [1, -2.5e3, true, null], "é\n\ud834\udd1e": {"b": 123456789012345678901234567890}}"#,
        "cname,\"a \"\"b\"\"\"\r\n1,\"x\ny\"\n,\n",
        "n-1_000.5e-3",
        "n0xff",
    ];
    seeds.map(str::to_owned).into()
}

fn words() -> Vec<String> {
    material::split(concat!(
        "{} {: } {{ }} < ^ > + - 0 . x b ? 65535 65536 99999999999999999999 é 𝄞 \u{feff} $ ${ $1 $$ \\ ( ) (? [ ] * | ",
        "% %Y %s %f %.f %z %:z %Z %_ %^ \\u \\ud800 1e999 null true \" \"\" , ; \t \n \r\n",
    ))
}

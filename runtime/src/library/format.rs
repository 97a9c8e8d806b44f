//! `format`, whose placeholders are a subset of Rust's.

use std::fmt::Write;

use num_traits::Signed;

use super::builtins;
use crate::fault::{Fault, Kind, Outcome};
use crate::limits;
use crate::value::Val;

builtins! {
    /// Fills each `{}` or `{:[[fill]<^>][+][0][width][.precision][x|b|?]}` with the next value, as Rust does.
    /// (format "{} costs {:>7.2}" "tea" 3.5) ; => "tea costs    3.50"
    /// (format "{:04x} {:?} {{}}" 255 "quoted") ; => "00ff \"quoted\" {}"
    "format" => format(template &values) Pure -> STRING;
}

fn format(template: &str, values: &[Val]) -> Outcome<String> {
    let mut out = String::with_capacity(template.len() + 8 * values.len());
    let (mut rest, mut placeholders) = (template, 0);
    while let Some(brace) = rest.find(['{', '}']) {
        out.push_str(&rest[..brace]);
        rest = &rest[brace..];
        if rest.starts_with("{{") || rest.starts_with("}}") {
            out.push_str(&rest[..1]);
            rest = &rest[2..];
            continue;
        }
        let placeholder = Placeholder::read(&mut rest)?;
        if let Some(value) = values.get(placeholders) {
            placeholder.write(value, &mut out)?;
        }
        placeholders += 1;
    }
    if placeholders != values.len() {
        let counted = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let (placeholders, values) = (counted(placeholders, "placeholder"), counted(values.len(), "value"));
        return Err(Fault::new(Kind::Value, format!("the template has {placeholders}, but `format` got {values}")));
    }
    out.push_str(rest);
    Ok(out)
}

#[derive(Clone, Copy)]
enum Alignment {
    Left,
    Centre,
    Right,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Style {
    #[default]
    Display,
    Repr,
    Radix(u32),
}

#[derive(Default)]
struct Placeholder {
    fill: Option<char>,
    alignment: Option<Alignment>,
    plus: bool,
    zeros: bool,
    /// This and the precision have the range that they have in Rust.
    width: u16,
    precision: Option<u16>,
    style: Style,
}

fn skip(text: &mut &str, expected: char) -> bool {
    text.strip_prefix(expected).map(|rest| *text = rest).is_some()
}

fn read_alignment(text: &mut &str) -> Option<Alignment> {
    let marks = [('<', Alignment::Left), ('^', Alignment::Centre), ('>', Alignment::Right)];
    marks.into_iter().find_map(|(mark, alignment)| skip(text, mark).then_some(alignment))
}

fn read_count(text: &mut &str) -> Outcome<Option<u16>> {
    let digits;
    (digits, *text) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let too_large = |_| Fault::new(Kind::Limit, format!("a width or precision in `format` is at most {}", u16::MAX));
    (!digits.is_empty()).then(|| digits.parse().map_err(too_large)).transpose()
}

impl Placeholder {
    /// Reads one from text that starts with a brace.
    fn read(text: &mut &str) -> Outcome<Self> {
        let (start, mut placeholder) = (*text, Self::default());
        if skip(text, '{') && (!skip(text, ':') || placeholder.read_options(text)?) && skip(text, '}') {
            return Ok(placeholder);
        }
        let message = match start.find('}') {
            Some(0) => "the template of `format` has a `}` that closes nothing; write `}}` for a brace".to_owned(),
            None => "the template of `format` has a `{` that is never closed; write `{{` for a brace".to_owned(),
            Some(end) => format!(
                "`format` cannot read {}; a placeholder is `{{}}` or `{{:[[fill]<^>][+][0][width][.precision][x|b|?]}}`",
                Val::string(&start[..=end]).brief()
            ),
        };
        Err(Fault::new(Kind::Value, message))
    }

    /// Says whether they are well formed.
    fn read_options(&mut self, text: &mut &str) -> Outcome<bool> {
        let mut characters = text.chars();
        let (first, mut after_first) = (characters.next(), characters.as_str());
        // In `{:}<`, the brace ends the placeholder.
        match read_alignment(&mut after_first).filter(|_| first != Some('}')) {
            Some(alignment) => (self.fill, self.alignment, *text) = (first, Some(alignment), after_first),
            None => self.alignment = read_alignment(text),
        }
        self.plus = !skip(text, '-') && skip(text, '+');
        self.zeros = skip(text, '0');
        self.width = read_count(text)?.unwrap_or(0);
        let has_point = skip(text, '.');
        self.precision = read_count(text)?;
        let styles = [('?', Style::Repr), ('x', Style::Radix(16)), ('b', Style::Radix(2))];
        self.style = styles.into_iter().find_map(|(mark, style)| skip(text, mark).then_some(style)).unwrap_or_default();
        Ok(has_point == self.precision.is_some())
    }

    fn write(&self, value: &Val, out: &mut String) -> Outcome<()> {
        let start = out.len();
        self.write_unpadded(value, out)?;
        let is_nan = value.as_double().is_some_and(f64::is_nan);
        if self.plus && value.is_number() && !is_nan && !out[start..].starts_with('-') {
            out.insert(start, '+');
        }
        let missing = usize::from(self.width) - out[start..].chars().take(self.width.into()).count();
        if missing > 0 {
            self.pad(out, start, missing, value.is_number());
        }
        crate::ops::arith::collection::reserve_more(start, out.len() - start, 1)
    }

    fn write_unpadded(&self, value: &Val, out: &mut String) -> Outcome<()> {
        let start = out.len();
        let finite = value.as_double().filter(|x| x.is_finite());
        // Writing to a string cannot fail.
        let _ = match (self.style, self.precision.map(usize::from), finite) {
            (Style::Radix(radix), ..) => {
                let n = value.to_big().ok_or_else(|| Fault::expected("format", "an integer for `x` or `b`", value))?;
                write!(out, "{}{}", if n.is_negative() { "-" } else { "" }, n.magnitude().to_str_radix(radix))
            }
            (_, Some(precision), Some(x)) => write!(out, "{x:.precision$}"),
            // Whether a quotient is an integer depends on the data, so its column must look the same either way.
            (_, Some(precision @ 1..), _) if value.is_int() => write!(out, "{}.{:0<precision$}", value.display(), ""),
            (Style::Repr, ..) => value.repr().write_to(out),
            (Style::Display, ..) => value.display().write_to(out),
        };
        if let Some(precision) = self.precision.filter(|_| self.style == Style::Display && !value.is_number())
            && let Some((end, _)) = out[start..].char_indices().nth(precision.into())
        {
            out.truncate(start + end);
        }
        limits::spend(1)
    }

    /// Adds the missing characters around the text from `start` on.
    fn pad(&self, out: &mut String, start: usize, missing: usize, is_number: bool) {
        if self.zeros && is_number {
            let after_sign = start + usize::from(out[start..].starts_with(['+', '-']));
            return out.insert_str(after_sign, &"0".repeat(missing));
        }
        let before = match self.alignment.unwrap_or(if is_number { Alignment::Right } else { Alignment::Left }) {
            Alignment::Left => 0,
            Alignment::Centre => missing / 2,
            Alignment::Right => missing,
        };
        let fill = |count| std::iter::repeat_n(self.fill.unwrap_or(' '), count);
        out.insert_str(start, &fill(before).collect::<String>());
        out.extend(fill(missing - before));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    macro_rules! same_as_rust {
        ($convert:path, $values:expr, $($template:literal)+) => {
            for value in $values {
                $(assert_eq!(format($template, &[$convert(value)]).unwrap(), format!($template, value));)+
            }
        };
    }

    #[test]
    fn placeholders_mean_what_they_do_in_rust() {
        same_as_rust!(Val::int, [0, 7, -42, i64::MIN], "{}" "{:5}" "{:<5}" "{:*^6}" "{:+}" "{:<+05}" "{:>>4?}");
        same_as_rust!(Val::int, [0, 255, i64::MAX], "{:x}" "{:08b}" "{:+6x}" "{{{:é<4x}}}");
        same_as_rust!(Val::double, [-0.0, 2.5, 0.125, 1e21, f64::NAN], "{:?}" "{:.0}" "{:+08.2}" "{:^9.1}" "{:.3?}");
        same_as_rust!(Val::string, ["", "añb", "-long enough"], "{:5}" "{:>5.2}" "{:05}" "{:+}" "{:-^7}" "{:?}");
    }

    #[test]
    fn integers_take_a_precision_and_keep_their_sign_in_any_radix() {
        let values = [5, 5, -255].map(Val::small);
        assert_eq!(format("{:.2} {:.0} {:05x}", &values).unwrap(), "5.00 5 -00ff");
    }

    #[test]
    fn a_bad_template_is_an_error() {
        let kind = |template| format(template, &[Val::T]).unwrap_err().error().unwrap().kind_name();
        assert_eq!(["{", "}", "{:", "{:.}", "{:z}", "{0}", "{} {}", "none"].map(kind), ["value"; 8]);
        assert_eq!(["{:x}", "{:65536}", "{:.99999999999999999999}"].map(kind), ["type", "limit", "limit"]);
    }
}

//! `format`, whose placeholders are a subset of Rust's.

use super::builtins;
use super::text_builder::TextBuilder;
use crate::fault::{Fault, Kind, Outcome};
use crate::value::Val;

builtins! {
    /// Fills each `{}` or `{:[[fill]<^>][+][0][width][.precision][x|b|?]}` with the next value, as Rust does.
    /// (format "{} costs {:>7.2}" "tea" 3.5) ; => "tea costs    3.50"
    /// (format "{:04x} {:?} {{}}" 255 "quoted") ; => "00ff \"quoted\" {}"
    "format" => format(template &values) Pure -> STRING;
}

fn format(template: &str, values: &[Val]) -> Outcome {
    let mut out = TextBuilder::default();
    let (mut rest, mut placeholders) = (template, 0);
    while let Some(brace) = rest.find(['{', '}']) {
        out.push(&rest[..brace])?;
        rest = &rest[brace..];
        if rest.starts_with("{{") || rest.starts_with("}}") {
            out.push(&rest[..1])?;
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
    out.push(rest)?;
    Ok(out.finish())
}

#[derive(Clone, Copy, PartialEq, Eq)]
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

#[derive(Default, PartialEq, Eq)]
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

    fn write(&self, value: &Val, out: &mut TextBuilder) -> Outcome<()> {
        if *self == Self::default() {
            return out.display(value);
        }
        let mut unpadded = TextBuilder::default();
        self.write_unpadded(value, &mut unpadded)?;
        let (sign, body) = self.sign_and_body(value, unpadded.as_str());
        let width = usize::from(self.width);
        let missing = width.saturating_sub(sign.len() + body.chars().take(width).count());
        let usual = if value.is_number() { Alignment::Right } else { Alignment::Left };
        let (before, zeros) = match self.alignment.unwrap_or(usual) {
            _ if self.zeros && value.is_number() => (0, missing),
            Alignment::Left => (0, 0),
            Alignment::Centre => (missing / 2, 0),
            Alignment::Right => (missing, 0),
        };
        let mut encoded = [0; 4];
        let fill = &*self.fill.unwrap_or(' ').encode_utf8(&mut encoded);
        let pieces = [(fill, before), (sign, 1), ("0", zeros), (body, 1), (fill, missing - before - zeros)];
        pieces
            .into_iter()
            .flat_map(|(piece, count)| std::iter::repeat_n(piece, count))
            .try_for_each(|piece| out.push(piece))
    }

    fn write_unpadded(&self, value: &Val, out: &mut TextBuilder) -> Outcome<()> {
        let finite = value.as_double().filter(|x| x.is_finite());
        match (self.style, self.precision.map(usize::from), finite) {
            (Style::Radix(radix), ..) => {
                let n = value.to_big().ok_or_else(|| Fault::expected("format", "an integer for `x` or `b`", value))?;
                out.push(&n.to_str_radix(radix))
            }
            (_, Some(precision), Some(x)) => out.push(&format!("{x:.precision$}")),
            // Whether a quotient is an integer depends on the data, so its column must look the same either way.
            (_, Some(precision @ 1..), _) if value.is_int() => {
                out.display(value)?;
                out.push(&format!(".{:0<precision$}", ""))
            }
            (Style::Repr, ..) => out.print(value.repr()),
            (Style::Display, ..) => out.display(value),
        }
    }

    /// Only a number has a sign. The text of anything else is cut to the precision.
    fn sign_and_body<'a>(&self, value: &Val, text: &'a str) -> (&'static str, &'a str) {
        if !value.is_number() {
            let longest = self.precision.filter(|_| self.style == Style::Display);
            let cut = longest.and_then(|longest| text.char_indices().nth(longest.into()));
            return ("", cut.map_or(text, |(end, _)| &text[..end]));
        }
        match text.strip_prefix('-') {
            Some(magnitude) => ("-", magnitude),
            None if self.plus && !value.as_double().is_some_and(f64::is_nan) => ("+", text),
            None => ("", text),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(template: &str, values: &[Val]) -> String {
        format(template, values).unwrap().display().to_string()
    }

    macro_rules! same_as_rust {
        ($convert:path, $values:expr, $($template:literal)+) => {
            for value in $values {
                $(assert_eq!(filled($template, &[$convert(value)]), format!($template, value));)+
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
        assert_eq!(filled("{:.2} {:.0} {:05x}", &values), "5.00 5 -00ff");
    }

    #[test]
    fn a_bad_template_is_an_error() {
        let kind = |template| format(template, &[Val::T]).unwrap_err().error().unwrap().kind_name();
        assert_eq!(["{", "}", "{:", "{:.}", "{:z}", "{0}", "{} {}", "none"].map(kind), ["value"; 8]);
        assert_eq!(["{:x}", "{:65536}", "{:.99999999999999999999}"].map(kind), ["type", "limit", "limit"]);
    }
}

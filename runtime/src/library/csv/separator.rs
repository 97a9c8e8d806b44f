//! Telling which separator a text has.

use crate::fault::{Fault, Kind, Outcome};
use crate::library::options::Options;
use crate::value::Val;

/// Those that are recognised without being named.
pub const SEPARATORS: [u8; 4] = *b",;\t|";
/// How many rows decide which separator a text has.
const SAMPLE_ROWS: usize = 32;

pub fn chosen(options: &Options) -> Outcome<Option<u8>> {
    let byte_of = |text: &str| match *text.as_bytes() {
        [byte] if !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => {
            let found = Val::string(text).brief();
            let message = format!("a separator is one ASCII character, and no quote or line end; found {found}");
            Err(Fault::new(Kind::Value, message))
        }
    };
    options.get("separator")?.map(byte_of).transpose()
}

/// What a line such as Excel's `sep=;` names.
pub fn declared(line: &str) -> Option<u8> {
    let line = line.trim_end_matches(['\r', '\n']);
    let line = line.strip_prefix('"').and_then(|inside| inside.strip_suffix('"')).unwrap_or(line);
    match line.as_bytes().split_last()? {
        (&named, word) if word.eq_ignore_ascii_case(b"sep=") && named != b'"' => Some(named),
        _ => None,
    }
}

/// The separator that is in the most rows, and then the one that cuts the most of them alike.
pub fn recognise(text: &str) -> Outcome<u8> {
    let rows = sample(text);
    let score = |which: usize| {
        let counts: Vec<usize> = rows.iter().map(|row| row[which]).filter(|&count| count > 0).collect();
        let alike = counts.iter().map(|count| counts.iter().filter(|&other| other == count).count()).max();
        let last_rows = rows.iter().rev().take_while(|row| row[which] > 0).count();
        // Any but a comma must be in most rows, or else in all those below a title.
        let is_likely = which == 0 || 2 * counts.len() > rows.len() || last_rows == counts.len() && last_rows > 1;
        alike.filter(|_| is_likely).map(|alike| (counts.len(), alike))
    };
    let scores: [_; SEPARATORS.len()] = std::array::from_fn(score);
    let best = scores.iter().max().copied().flatten();
    let mut fitting = SEPARATORS.into_iter().zip(scores).filter(|&(_, score)| best.is_some() && score == best);
    match (fitting.next(), fitting.next()) {
        // A bar more often parts the items of a list within a field.
        (Some((first, _)), Some((second, _))) if second != b'|' => {
            let [first, second] = [first, second].map(|byte| Val::character(byte.into()).brief());
            let message = format!("the CSV reads as well with {first} as with {second}: name one as the `:separator`");
            Err(Fault::new(Kind::Value, message))
        }
        (first, _) => Ok(first.map_or(b',', |(separator, _)| separator)),
    }
}

/// How often each separator comes outside quotes, in each of the first rows that are not blank.
fn sample(text: &str) -> Vec<[usize; SEPARATORS.len()]> {
    let (mut rows, mut counts) = (Vec::new(), [0; SEPARATORS.len()]);
    // A quote opens at the start of a field, and again at once if it is doubled.
    let (mut is_quoted, mut may_open, mut is_blank) = (false, true, true);
    for byte in text.bytes().chain([b'\n']) {
        let which = SEPARATORS.iter().position(|&separator| separator == byte);
        let ends_row = matches!(byte, b'\r' | b'\n');
        is_blank &= byte.is_ascii_whitespace();
        if byte == b'"' && (is_quoted || may_open) {
            (is_quoted, may_open) = (!is_quoted, true);
        } else if !is_quoted {
            may_open = ends_row || which.is_some();
            which.into_iter().for_each(|which| counts[which] += 1);
            if ends_row {
                let row = std::mem::take(&mut counts);
                rows.extend((!std::mem::replace(&mut is_blank, true)).then_some(row));
            }
        }
        if rows.len() == SAMPLE_ROWS {
            break;
        }
    }
    rows
}

//! Reading CSV as spreadsheets save it.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use super::separator;
use crate::fault::{Fault, Kind, Outcome};
use crate::library::options::Options;
use crate::library::sequence::{Count, Shape};
use crate::library::stream::collect;
use crate::limits;
use crate::value::Val;

pub fn parse(text: &str, options: &[Val]) -> Outcome {
    let options = Options::new("csv/parse", &["header", "separator", "skip"], options)?;
    let (text, Count(skip)) = (text.trim_start_matches('\u{feff}'), options.get("skip")?.unwrap_or(Count(0)));
    limits::spend(text.len() / 16)?;
    let mut start: usize = lines(text).take(skip).map(str::len).sum();
    let mut declared = lines(text).next().and_then(separator::declared);
    if let Some(line) = lines(&text[start..]).next().filter(|line| separator::declared(line).is_some()) {
        declared = separator::declared(line);
        start += line.len();
    }
    let rows =
        Rows::new(text, start, separator::chosen(&options)?.or(declared).map_or_else(|| recognise(text, start), Ok)?);
    if options.get("header")? == Some(true) {
        return records(rows);
    }
    collect(rows.map(|row| row.map(|row| Val::vector(row.fields))), Shape::Vector)
}

/// With their ends, which like those of rows are LF, CRLF or CR.
fn lines(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let end = text.find(['\r', '\n']).map(|at| at + if text[at..].starts_with("\r\n") { 2 } else { 1 });
        let line;
        (line, text) = text.split_at(end.unwrap_or(text.len()));
        (!line.is_empty()).then_some(line)
    })
}

struct Row {
    fields: Vec<Val>,
    /// In bytes.
    start: usize,
}

impl Row {
    /// How many fields there are up to the last that holds anything.
    fn filled(&self) -> usize {
        self.fields
            .iter()
            .rposition(|field| field.as_str().is_some_and(|it| !it.trim().is_empty()))
            .map_or(0, |last| last + 1)
    }
}

/// The rows of a text, without its blank lines.
struct Rows<'a> {
    text: &'a str,
    position: usize,
    separator: u8,
    reader: Reader,
    field: Vec<u8>,
}

impl<'a> Rows<'a> {
    fn new(text: &'a str, position: usize, separator: u8) -> Self {
        Self {
            text,
            position,
            separator,
            reader: ReaderBuilder::new().delimiter(separator).build(),
            field: vec![0; 256],
        }
    }

    fn line_of(&self, row: &Row) -> usize {
        lines(&self.text[..row.start]).count() + 1
    }

    #[cold]
    fn error(&self, row: &Row, problem: &str) -> Fault {
        Fault::new(Kind::Value, format!("line {} of the CSV {problem}", self.line_of(row)))
    }

    /// For a first row that does not fit those after it.
    fn title_error(&self, row: &Row, otherwise: &str) -> Fault {
        let line = self.line_of(row);
        self.error(row, &format!("looks like a title above the table: give `:skip {line}` to pass it{otherwise}"))
    }

    fn skip_blank_lines(&mut self) {
        let rest = &self.text.as_bytes()[self.position..];
        let blank = rest.iter().take_while(|&&byte| byte != self.separator && b" \t\r\n".contains(&byte)).count();
        let whole_lines = rest[..blank].iter().rposition(|byte| b"\r\n".contains(byte)).map_or(0, |end| end + 1);
        self.position += if blank == rest.len() { blank } else { whole_lines };
    }

    fn row(&mut self) -> Outcome<Row> {
        let (mut row, mut length) = (Row { fields: Vec::new(), start: self.position }, 0);
        loop {
            // A line end after the text ends its last row, unless that is still inside quotes.
            let rest = &self.text.as_bytes()[self.position..];
            let input = if rest.is_empty() { b"\n" } else { rest };
            let (result, read, written) = self.reader.read_field(input, &mut self.field[length..]);
            self.position += read.min(rest.len());
            length += written;
            match result {
                ReadFieldResult::Field { record_end } => {
                    limits::spend(1)?;
                    row.fields.push(Val::string(&String::from_utf8_lossy(&self.field[..std::mem::take(&mut length)])));
                    if record_end {
                        return Ok(row);
                    }
                    if row.fields.len() == row.fields.capacity() {
                        Shape::Vector.reserve(2 * row.fields.len())?;
                    }
                }
                ReadFieldResult::OutputFull => self.field.resize(2 * self.field.len(), 0),
                _ if rest.is_empty() => return Err(self.error(&row, "opens a quote that is never closed")),
                _ => {}
            }
        }
    }
}

impl Iterator for Rows<'_> {
    type Item = Outcome<Row>;

    fn next(&mut self) -> Option<Outcome<Row>> {
        self.skip_blank_lines();
        (self.position < self.text.len()).then(|| self.row())
    }
}

/// A first row without the separator may as well be the header of a single column, so it is not passed over.
fn recognise(text: &str, start: usize) -> Outcome<u8> {
    let separator = separator::recognise(&text[start..])?;
    let mut rows = Rows::new(text, start, separator);
    match rows.next() {
        Some(Ok(first)) if separator != b',' && first.fields.len() == 1 => {
            Err(rows.title_error(&first, ", or name the `:separator`"))
        }
        _ => Ok(separator),
    }
}

/// A map for each row after the first. A spreadsheet saves an empty row as a line of separators, which is left out.
fn records(mut rows: Rows) -> Outcome {
    let next = |rows: &mut Rows| rows.find(|row| !row.as_ref().is_ok_and(|it| it.fields.len() > 1 && it.filled() == 0));
    let Some(header) = next(&mut rows).transpose()? else { return Ok(Val::EMPTY_VECTOR) };
    let trimmed = |name: &Val| Val::string(name.as_str().unwrap_or_default().trim());
    let names: Vec<Val> = header.fields[..header.filled()].iter().map(trimmed).collect();
    let seen = Val::map(names.iter().cloned().zip((0..).map(Val::small)))?;
    for (index, name) in names.iter().enumerate() {
        if seen
            .as_map()
            .map(|seen| seen.get(name))
            .transpose()?
            .flatten()
            .is_some_and(|last| !last.is(&Val::small(index as i64)))
        {
            if names.iter().filter(|name| name.as_str() != Some("")).count() == 1 && name.as_str() == Some("") {
                return Err(rows.title_error(&header, ""));
            }
            let problem = format!("names two columns {}; leave out `:header` to read both", name.brief());
            return Err(rows.error(&header, &problem));
        }
    }
    let mut is_first = true;
    let records = std::iter::from_fn(|| {
        Some(next(&mut rows)?.and_then(|row| {
            let (found, wanted) = (row.fields.len(), names.len());
            if std::mem::take(&mut is_first) && row.filled() > wanted && (wanted == 1 || wanted < header.fields.len()) {
                return Err(rows.title_error(&header, ""));
            }
            if found < wanted || row.filled() > wanted {
                let advice = match wanted {
                    1 => format!("if the lines above it are a title, give `:skip {}`", rows.line_of(&row) - 1),
                    _ => "check `:separator` and `:skip`, or leave out `:header` to read uneven rows".to_owned(),
                };
                let fields = if found == 1 { "field" } else { "fields" };
                return Err(rows.error(&row, &format!("has {found} {fields}, but the header has {wanted}; {advice}")));
            }
            Val::map(names.iter().cloned().zip(row.fields))
        }))
    });
    collect(records, Shape::Vector)
}

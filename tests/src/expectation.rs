//! The comments in which a program says what it does.
//!
//! | anywhere on a line | meaning |
//! |---|---|
//! | `; => TEXT` | the next line of standard output |
//! | `; given WORD: KIND COLUMN` | run once more with the argument WORD, it fails with that kind on this line |
//! | `; warns` | `check` warns about this line, and about no line without the mark |
//! | `; falls back` | `check` notes a fall-back on this line, and on no line without the mark |
//!
//! | at the start of a line | meaning |
//! |---|---|
//! | `; args: A B` | its arguments |
//! | `; error: KIND [FILE:]LINE[:COLUMN]` | it fails with that kind, at that place, with status 1 |
//! | `; exit: N` | its exit status |
//! | `; stderr: TEXT` | standard error contains that; without this or an error, it is empty |
//! | `; warnings: none` | `check` gives no warning |
//! | `; fallbacks: none`, `; fallbacks: some` | `check` notes no fall-back, or at least one |

use std::collections::BTreeSet;
use std::path::Path;

use crate::{Finished, Mode, Reported, finish, read, reported_in, semblance};

/// `Err` says what differs from the expectation.
pub type Verdict = Result<(), String>;

/// Makes each run that the comments in `program` ask for, and holds it to them.
pub fn run_as_commented(program: &Path, mode: Mode) -> Verdict {
    let file = program.file_name().expect("a file").to_string_lossy();
    for expected in Expectation::all_in(&file, &read(program)) {
        let finished = mode.run(program, &expected.args);
        expected.verify(&finished)?;
        // The comments fix an error's kind and place. Its wording and trace must agree too.
        if mode == Mode::Compiled && !finished.stderr.is_empty() {
            let evaluated = Mode::Evaluated.run(program, &expected.args);
            if finished.stderr != evaluated.stderr {
                return Err(format!("compiled:\n{}\nevaluated:\n{}", finished.stderr, evaluated.stderr));
            }
        }
    }
    Ok(())
}

/// What one run of a program must do.
#[derive(Clone, Debug, Default)]
pub struct Expectation {
    pub args: Vec<String>,
    pub failure: Option<Failure>,
    output: Vec<Marked>,
    status: i32,
    stderr: Option<String>,
}

/// An uncaught error.
#[derive(Clone, Debug)]
pub struct Failure {
    pub kind: String,
    pub file: String,
    pub line: usize,
    pub column: Option<usize>,
}

/// The text that follows a mark, and the number of its line.
#[derive(Clone, Debug)]
struct Marked {
    line: usize,
    text: String,
}

impl Expectation {
    /// Every run that `source`, the text of the file named `file`, asks for.
    pub fn all_in(file: &str, source: &str) -> Vec<Self> {
        let plain = Self {
            args: header(source, "args").unwrap_or_default().split_whitespace().map(String::from).collect(),
            failure: header(source, "error").map(|text| Failure::parse(file, text)),
            output: marked(source, "; =>").collect(),
            status: header(source, "exit").map_or(0, |status| status.parse().expect("`; exit:` takes a number")),
            stderr: header(source, "stderr").map(String::from),
        };
        let mut runs = vec![plain.clone()];
        for Marked { line, text } in marked(source, "; given ") {
            let [word, kind, column] = text.split_whitespace().collect::<Vec<_>>()[..] else {
                panic!("{file}:{line}: expected `; given WORD: KIND COLUMN`");
            };
            let failure = Failure::parse(file, &format!("{kind} {line}:{column}"));
            runs.push(Self { args: vec![word.trim_end_matches(':').into()], failure: Some(failure), ..plain.clone() });
        }
        runs
    }

    /// A run that prints nothing and fails.
    pub fn failing(failure: Failure) -> Self {
        Self { failure: Some(failure), ..Self::default() }
    }

    pub fn verify(&self, run: &Finished) -> Verdict {
        let mut problems = self.wrong_lines(&run.stdout);
        let status = if self.failure.is_some() { 1 } else { self.status };
        if run.status != Some(status) {
            problems.push(format!("expected status {status}, got {:?}", run.status));
        }
        match (&self.failure, &self.stderr) {
            (Some(failure), _) if !failure.is_in(&run.stderr) => problems.push(format!("expected {failure:?}")),
            (_, Some(text)) if !run.stderr.contains(text) => problems.push(format!("expected {text:?} on stderr")),
            (None, None) if !run.stderr.is_empty() => problems.push("expected nothing on stderr".into()),
            _ => {}
        }
        if problems.is_empty() {
            return Ok(());
        }
        Err(format!("with arguments {:?}:\n{}\n{}", self.args, problems.join("\n"), run.stderr))
    }

    fn wrong_lines(&self, stdout: &str) -> Vec<String> {
        let mut problems = Vec::new();
        let mut printed = stdout.lines();
        for Marked { line, text } in &self.output {
            match printed.next() {
                Some(got) if got == text => {}
                Some(got) => problems.push(format!("line {line}: expected {text}\n{:>11} {got}", "got")),
                None => {
                    problems.push(format!("line {line}: expected {text}, but the output ended"));
                    break;
                }
            }
        }
        problems.extend(printed.next().map(|extra| format!("extra output: {extra}")));
        problems
    }
}

impl Failure {
    /// Reads `KIND [FILE:]LINE[:COLUMN]`, where FILE defaults to `file`.
    pub fn parse(file: &str, text: &str) -> Self {
        let (kind, place) = text.split_once(' ').expect("an error has a kind and a place");
        let (file, place) = place.split_once(':').filter(|(name, _)| name.ends_with(".smbl")).unwrap_or((file, place));
        let mut numbers = place.split(':').map(|number| number.parse().expect("a line or column number"));
        Self { kind: kind.into(), file: file.into(), line: numbers.next().expect("a line"), column: numbers.next() }
    }

    fn is_in(&self, stderr: &str) -> bool {
        reported_in(stderr).iter().find(|message| message.severity == "error").is_some_and(|error| {
            (&error.kind, &error.file, error.line) == (&self.kind, &self.file, self.line)
                && self.column.is_none_or(|column| column == error.column)
        })
    }
}

/// What `semblance check` must say about a program that it accepts.
#[derive(Clone, Debug)]
pub struct Advice {
    warnings: Lines,
    fallbacks: Lines,
}

#[derive(Clone, Debug)]
enum Lines {
    Unstated,
    AtLeastOne,
    Exactly(BTreeSet<usize>),
}

impl Advice {
    /// No warning and no fall-back.
    pub const NONE: Self =
        Self { warnings: Lines::Exactly(BTreeSet::new()), fallbacks: Lines::Exactly(BTreeSet::new()) };

    pub fn of(source: &str) -> Self {
        Self {
            warnings: Lines::of(source, "warnings", "; warns"),
            fallbacks: Lines::of(source, "fallbacks", "; falls back"),
        }
    }

    pub fn check(self, program: &Path) -> Verdict {
        self.verify(&finish(semblance().arg("check").arg(program)))
    }

    fn verify(&self, check: &Finished) -> Verdict {
        let printed = format!("{}{}", check.stdout, check.stderr);
        if check.status != Some(0) {
            return Err(format!("expected status 0, got {:?}\n{printed}", check.status));
        }
        let reported = reported_in(&printed);
        let warnings = self.warnings.verify("warnings", reported.iter().filter(|it| it.severity == "warning"));
        let fallbacks = self.fallbacks.verify("fall-backs", reported.iter().filter(|it| it.kind == "fallback"));
        warnings.and(fallbacks).map_err(|problem| format!("{problem}\n{printed}"))
    }
}

impl Lines {
    fn of(source: &str, name: &str, mark: &str) -> Self {
        let lines: BTreeSet<_> = marked(source, mark).map(|marked| marked.line).collect();
        match header(source, name) {
            _ if !lines.is_empty() => Self::Exactly(lines),
            Some("none") => Self::Exactly(lines),
            Some("some") => Self::AtLeastOne,
            Some(other) => panic!("`; {name}:` takes none or some, not {other}"),
            None => Self::Unstated,
        }
    }

    fn verify<'a>(&self, what: &str, reported: impl Iterator<Item = &'a Reported>) -> Verdict {
        let found: BTreeSet<_> = reported.map(|message| message.line).collect();
        match self {
            Self::AtLeastOne if found.is_empty() => Err(format!("expected {what}, got none")),
            Self::Exactly(lines) if *lines != found => {
                Err(format!("expected {what} on lines {lines:?}, got {found:?}"))
            }
            _ => Ok(()),
        }
    }
}

fn header<'a>(source: &'a str, name: &str) -> Option<&'a str> {
    source.lines().find_map(|line| line.strip_prefix("; ")?.strip_prefix(name)?.strip_prefix(": "))
}

fn marked(source: &str, mark: &str) -> impl Iterator<Item = Marked> {
    source.lines().zip(1..).filter_map(move |(text, line)| {
        let (_, text) = text.split_once(mark)?;
        Some(Marked { line, text: text.strip_prefix(' ').unwrap_or(text).into() })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn finished(status: i32, stdout: &str, stderr: &str) -> Finished {
        Finished { status: Some(status), stdout: stdout.into(), stderr: stderr.into() }
    }

    #[test]
    fn a_run_must_match_in_output_status_kind_and_place() {
        let expected = &Expectation::all_in("a.smbl", "; error: type 3:1\n(println 1) ; => 1\n(car 1)")[0];
        let error = "error[type]: no\n --> a.smbl:3:1\n";
        assert_eq!(expected.verify(&finished(1, "1\n", error)), Ok(()));
        for wrong in [
            finished(0, "1\n", error),
            finished(1, "2\n", error),
            finished(1, "", error),
            finished(1, "1\n1\n", error),
            finished(1, "1\n", &error.replace("type", "value")),
            finished(1, "1\n", &error.replace("3:1", "3:12")),
        ] {
            assert!(expected.verify(&wrong).is_err(), "{wrong:?}");
        }
    }

    #[test]
    fn warnings_must_be_on_exactly_the_marked_lines() {
        let advice = Advice::of("(f)\n(g) ; warns\n");
        let warning = |line| format!("warning[unbound]: no\n --> a.smbl:{line}:2\n");
        assert_eq!(advice.verify(&finished(0, "", &warning(2))), Ok(()));
        assert!(advice.verify(&finished(0, "", "")).is_err());
        assert!(advice.verify(&finished(0, "", &(warning(1) + &warning(2)))).is_err());
    }
}

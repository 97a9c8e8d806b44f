//! Reads errors, warnings and notes back out of what `semblance` printed.

/// One message, such as `warning[unbound]: ...`, with the first place that it names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reported {
    pub severity: String,
    pub kind: String,
    /// The file's name, without its folder.
    pub file: String,
    pub line: usize,
    pub column: usize,
}

/// The messages in `text` that name a place in a `.smbl` file.
pub fn reported_in(text: &str) -> Vec<Reported> {
    let mut reported = Vec::new();
    let mut heading = None;
    for line in text.lines() {
        heading = severity_and_kind(line).or(heading);
        if let Some(message) = heading.and_then(|(severity, kind)| placed(severity, kind, line)) {
            reported.push(message);
            heading = None;
        }
    }
    reported
}

fn severity_and_kind(line: &str) -> Option<(&str, &str)> {
    let (severity, rest) = line.split_once('[')?;
    let (kind, _) = rest.split_once(']')?;
    ["error", "warning", "note"].contains(&severity).then_some((severity, kind))
}

fn placed(severity: &str, kind: &str, text: &str) -> Option<Reported> {
    let (before, after) = text.split_once(".smbl:")?;
    let stem = before.rsplit(['/', '\\', ' ']).next()?;
    let mut numbers = after.split(|c: char| !c.is_ascii_digit()).map(str::parse);
    let (line, column) = (numbers.next()?.ok()?, numbers.next()?.ok()?);
    Some(Reported { severity: severity.into(), kind: kind.into(), file: format!("{stem}.smbl"), line, column })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_message_takes_its_first_place() {
        let text = "warning[arity]: too few\n --> a/b.smbl:3:7\n ::: a/b.smbl:1:1\nerror[io]: gone at c.smbl:10:2\n";
        let found: Vec<_> = reported_in(text)
            .iter()
            .map(|it| format!("{} {} {} {} {}", it.severity, it.kind, it.file, it.line, it.column))
            .collect();
        assert_eq!(found, ["warning arity b.smbl 3 7", "error io c.smbl 10 2"]);
    }
}

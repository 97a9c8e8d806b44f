//! The `time/` namespace. A time is a number of seconds since the start of 1970 in UTC.

#[cfg(feature = "time")]
mod calendar;

use std::sync::LazyLock;
use std::time::{Instant, UNIX_EPOCH};

use super::{builtins, with_feature};
use crate::fault::Outcome;
use crate::value::Val;

builtins! {
    /// The current time, in seconds since the start of 1970 in UTC.
    /// (> (time/now) (time/parse "2020-01-01")) ; => T
    "time/now" => time_now() Io -> DOUBLE;
    /// Seconds on a clock that never goes back, for measuring how long something takes.
    /// (let ((start (time/monotonic))) (async/delay 2) (> (- (time/monotonic) start) 0.001)) ; => T
    "time/monotonic" => time_monotonic() Io -> DOUBLE;
    /// A time as text, by a `strftime` pattern or else in RFC 3339. It is in UTC unless `:zone` says otherwise.
    /// (time/format 86400.5) ; => "1970-01-02T00:00:00.5Z"
    /// (time/format 0 "%d %b %Y, %H:%M" :zone "+05:30") ; => "01 Jan 1970, 05:30"
    "time/format" => time_format(time [pattern] &options) Io -> STRING;
    /// The time that a text spells, by a `strftime` pattern or else in ISO 8601. One with no offset is in UTC, or `:zone`.
    /// (time/parse "1970-01-01T02:00:00+01:00") ; => 3600.0
    /// (time/parse "02/01/1970" "%d/%m/%Y") ; => 86400.0
    "time/parse" => time_parse(text [pattern] &options) Io -> DOUBLE;
}

fn time_now() -> f64 {
    UNIX_EPOCH.elapsed().map_or_else(|before| -before.duration().as_secs_f64(), |since| since.as_secs_f64())
}

fn time_monotonic() -> f64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_secs_f64()
}

fn time_format(time: f64, pattern: Option<&Val>, options: &[Val]) -> Outcome {
    with_feature!("time", calendar::format(time, pattern, options))
}

fn time_parse(text: &str, pattern: Option<&Val>, options: &[Val]) -> Outcome<f64> {
    with_feature!("time", calendar::parse(text, pattern, options))
}

//! Times as text.

use jiff::civil::Time;
use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::fmt::temporal::{DateTimeParser, Pieces};
use jiff::tz::TimeZone;
use jiff::{Timestamp, Unit};

use crate::fault::{Fault, Kind, Outcome};
use crate::library::options::{Options, argument};
use crate::limits;
use crate::sandbox::{self, Capability};
use crate::value::Val;

/// The most that a byte of a pattern can become, as `%255Y` does.
const PATTERN_GROWTH: usize = 64;

/// How a time is written.
struct Style<'a> {
    pattern: Option<&'a str>,
    zone: Option<TimeZone>,
}

impl<'a> Style<'a> {
    fn of(who: &'static str, mut pattern: Option<&'a Val>, options: &'a [Val]) -> Outcome<Self> {
        let zone = Options::after(who, &["zone"], &mut pattern, options)?.get("zone")?.map(zone_named).transpose()?;
        let pattern: Option<&str> = pattern.map(|pattern| argument(who, "pattern", pattern)).transpose()?;
        limits::reserve(pattern.map_or(0, str::len), PATTERN_GROWTH)?;
        Ok(Self { pattern, zone })
    }
}

fn zone_named(name: &str) -> Outcome<TimeZone> {
    let zone = match name {
        "local" => sandbox::require(Capability::Environment).map(|()| Ok(TimeZone::system()))?,
        "UTC" => Ok(TimeZone::UTC),
        _ => DateTimeParser::new().parse_time_zone(name),
    };
    zone.map_err(|_| {
        let examples = r#""UTC", "local", "+02:00" or "Europe/Paris""#;
        Fault::new(Kind::Value, format!("{} is not a known time zone, such as {examples}", Val::string(name).brief()))
    })
}

pub fn format<'a>(seconds: f64, pattern: Option<&'a Val>, options: &'a [Val]) -> Outcome {
    let Style { pattern, zone } = Style::of("time/format", pattern, options)?;
    // A double has no finer digits for the times of this century.
    let microseconds = ((seconds - seconds.floor()) * 1e6).round() as i64;
    let whole = (seconds.floor() as i64).checked_mul(1_000_000).filter(|_| seconds.is_finite());
    let time = whole.and_then(|whole| Timestamp::from_microsecond(whole.checked_add(microseconds)?).ok());
    let time = time.ok_or_else(|| {
        let message = format!("{} seconds is not a time from -9999-01-02 to 9999-12-30", Val::double(seconds).brief());
        Fault::new(Kind::Value, message)
    })?;
    let text = match (pattern, zone) {
        (None, None) => time.to_string(),
        (None, Some(zone)) => {
            // The text has no room for the seconds of an old offset, and the time shown must go with what is left.
            let offset = zone.to_offset(time);
            time.display_with_offset(offset.round(Unit::Minute).unwrap_or(offset)).to_string()
        }
        (Some(pattern), zone) => strtime::format(pattern, &time.to_zoned_datetime(zone.unwrap_or(TimeZone::UTC)))
            .map_err(|error| {
                Fault::new(Kind::Value, format!("cannot format a time as {}: {error}", Val::string(pattern).brief()))
            })?,
    };
    Ok(Val::string(&text))
}

pub fn parse<'a>(text: &str, pattern: Option<&'a Val>, options: &'a [Val]) -> Outcome<f64> {
    let Style { pattern, zone } = Style::of("time/parse", pattern, options)?;
    let zone = zone.unwrap_or(TimeZone::UTC);
    let time = match pattern {
        Some(pattern) => strtime::parse(pattern, text).and_then(|fields| of_fields(&fields, &zone)),
        None => of_iso_text(text.trim(), zone),
    };
    let time = time.map_err(|error| {
        let form = pattern.map_or("ISO 8601".to_owned(), |pattern| Val::string(pattern).brief());
        Fault::new(Kind::Value, format!("{} is not a time in the form {form}: {error}", Val::string(text).brief()))
    })?;
    Ok(time.as_second() as f64 + f64::from(time.subsec_nanosecond()) / 1e9)
}

fn of_fields(fields: &BrokenDownTime, zone: &TimeZone) -> Result<Timestamp, jiff::Error> {
    if fields.iana_time_zone().is_some() {
        return Ok(fields.to_zoned_datetime()?.timestamp());
    }
    if fields.offset().is_some() || fields.timestamp().is_some() {
        return fields.to_timestamp();
    }
    zone.to_timestamp(fields.to_datetime()?)
}

fn of_iso_text(text: &str, zone: TimeZone) -> Result<Timestamp, jiff::Error> {
    let pieces = Pieces::parse(text)?;
    let zone = match pieces.to_numeric_offset() {
        Some(offset) => TimeZone::fixed(offset),
        None => pieces.to_time_zone()?.unwrap_or(zone),
    };
    zone.to_timestamp(pieces.date().to_datetime(pieces.time().unwrap_or(Time::midnight())))
}

//! Dates and times as people write them.

use chrono::{FixedOffset, Month, NaiveDate, NaiveTime, Timelike};
use chrono_tz::Tz;

use super::{END_OF_TIME, instant_of, start_of_day};
use crate::Time;

/// Reads a date in any spelling that has one meaning: `2027-03-01`, `31.01.2027`, `1 March 2027`.
pub fn parse_date(text: &str) -> Result<NaiveDate, String> {
    let text = text.trim();
    let unreadable = || format!("`{text}` is not a date; write it as YYYY-MM-DD, such as 2027-03-01");
    let mut parts: Vec<&str> = text.split(['-', '/', '.', ',', ' ']).filter(|part| !part.is_empty()).collect();
    if text.len() == 8 && digits(text).is_some() {
        parts = vec![&text[..4], &text[4..6], &text[6..]];
    }
    let (year, month, day) = match parts[..] {
        [year, month, day] if is_year(year) => (year, month, day),
        [first, second, year] if is_year(year) => {
            if month_comes_first(text, first, second)? {
                (year, first, second)
            } else {
                (year, second, first)
            }
        }
        _ => return Err(unreadable()),
    };
    let day = ["st", "nd", "rd", "th"].iter().find_map(|suffix| day.strip_suffix(suffix)).unwrap_or(day);
    let (Some(year), Some(month), Some(day)) = (digits(year), month_name(month).or(digits(month)), digits(day)) else {
        return Err(unreadable());
    };
    NaiveDate::from_ymd_opt(year.cast_signed(), month, day)
        .filter(|_| year > 0)
        .ok_or_else(|| format!("`{text}` is not a day in the calendar"))
}

/// Reads a date with an optional time of day and offset. Without an offset it is local time in `zone`.
pub fn parse_time(text: &str, zone: Tz) -> Result<Time, String> {
    let text = text.trim();
    let Some(colon) = text.find(':') else {
        return parse_date(text).map(|date| start_of_day(date, zone));
    };
    let unreadable = || format!("`{text}` is not a time; write it as in 2027-03-01T09:30:00Z");
    let (date, clock) = text.split_at(text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let date = parse_date(date.strip_suffix(['T', 't', ' ']).ok_or_else(unreadable)?)?;
    let clock = clock.to_ascii_uppercase().replace(' ', "");
    let (clock, offset) = clock.split_at(clock.find(['Z', '+', '-', 'U', 'G']).unwrap_or(clock.len()));
    let local = date.and_time(time_of_day(clock).ok_or_else(unreadable)?);
    if offset.is_empty() {
        return Ok(instant_of(local, zone));
    }
    let utc = utc_offset(offset).and_then(|offset| local.checked_sub_offset(offset)).ok_or_else(unreadable)?;
    Ok(utc.and_utc().min(END_OF_TIME))
}

fn month_comes_first(text: &str, first: &str, second: &str) -> Result<bool, String> {
    match (digits(first), digits(second)) {
        (Some(_), Some(13..)) => Ok(true),
        // Where dates are written with dots, the day comes first.
        (Some(a @ 1..=12), Some(b @ 1..=12)) if a != b && !text.contains('.') => {
            Err(format!("`{text}` is ambiguous: either {first} or {second} could be the month; write it as YYYY-MM-DD"))
        }
        _ => Ok(month_name(first).is_some()),
    }
}

fn time_of_day(clock: &str) -> Option<NaiveTime> {
    let clock = clock.replace(',', ".");
    let formats = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S%.f%p", "%I:%M%p"];
    let time = formats.iter().find_map(|format| NaiveTime::parse_from_str(&clock, format).ok())?;
    // A leap second counts as the second before it.
    time.with_nanosecond(time.nanosecond() % 1_000_000_000)
}

fn utc_offset(text: &str) -> Option<FixedOffset> {
    let text = ["Z", "UTC", "GMT"].iter().find_map(|name| text.strip_prefix(name)).unwrap_or(text);
    if text.is_empty() {
        return FixedOffset::east_opt(0);
    }
    let size = text.strip_prefix(['+', '-'])?;
    let (hours, minutes) =
        size.split_once(':').or_else(|| size.split_at_checked(2).filter(|_| size.len() == 4)).unwrap_or((size, "0"));
    let seconds =
        digits(hours).filter(|&hours| hours < 24)? * 3600 + digits(minutes).filter(|&minutes| minutes < 60)? * 60;
    FixedOffset::east_opt(if text.starts_with('-') { -seconds.cast_signed() } else { seconds.cast_signed() })
}

fn is_year(text: &str) -> bool {
    text.len() == 4 && digits(text).is_some()
}

fn digits(text: &str) -> Option<u32> {
    text.parse().ok().filter(|_| text.bytes().all(|byte| byte.is_ascii_digit()))
}

fn month_name(text: &str) -> Option<u32> {
    let name = if text.eq_ignore_ascii_case("sept") { "sep" } else { text };
    name.parse::<Month>().ok().map(|month| month.number_from_month())
}

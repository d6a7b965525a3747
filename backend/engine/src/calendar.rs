//! Periods and dates in a contract's time zone.

mod spelling;
#[cfg(test)]
mod tests;

use std::fmt;

use chrono::{DateTime, Datelike, Days, Months, NaiveDate, NaiveDateTime, NaiveTime, Offset, TimeDelta, TimeZone};
use chrono_tz::{GapInfo, Tz};
use jiff::fmt::temporal::SpanParser;
use rust_decimal::Decimal;

use crate::Time;
pub use spelling::{parse_date, parse_time};

const NANOS_PER_SECOND: u128 = 1_000_000_000;
const MAX_YEARS: u128 = 1_000;
/// The Gregorian year's average length.
const SECONDS_PER_YEAR: u128 = 31_556_952;
/// 9999-12-31T23:59:59Z, since RFC 3339 cannot write a later year.
const END_OF_TIME: Time = match DateTime::from_timestamp(253_402_300_799, 0) {
    Some(time) => time,
    None => Time::MAX_UTC,
};

/// An ISO 8601 duration. Months and days follow the calendar; hours and less are elapsed time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Period {
    months: u32,
    days: u32,
    nanos: u128,
}

impl Period {
    pub fn parse(text: &str) -> Result<Self, String> {
        let span = SpanParser::new().parse_span(text.trim()).map_err(|_| {
            format!("`{text}` is not an ISO 8601 period, such as P30D (30 days), P1M (a month) or PT2H (two hours)")
        })?;
        if span.is_negative() {
            return Err(format!("the period `{text}` is negative"));
        }
        let wide = |count: i64| u128::from(count.unsigned_abs());
        let seconds = wide(span.get_hours().into()) * 3600 + wide(span.get_minutes()) * 60 + wide(span.get_seconds());
        let fraction = wide(span.get_milliseconds()) * 1_000_000
            + wide(span.get_microseconds()) * 1_000
            + wide(span.get_nanoseconds());
        let period = Period {
            months: u32::from(span.get_years().unsigned_abs()) * 12 + span.get_months().unsigned_abs(),
            days: span.get_weeks().unsigned_abs() * 7 + span.get_days().unsigned_abs(),
            nanos: seconds * NANOS_PER_SECOND + fraction,
        };
        let length = u128::from(period.months) * SECONDS_PER_YEAR / 12 + u128::from(period.days) * 86_400 + seconds;
        if length > MAX_YEARS * SECONDS_PER_YEAR {
            return Err(format!("the period `{text}` is longer than {MAX_YEARS} years"));
        }
        Ok(period)
    }

    pub(crate) fn is_whole_months(self) -> bool {
        self.days == 0 && self.nanos == 0
    }

    pub fn is_zero(self) -> bool {
        self == Period::default()
    }

    /// This period and `count` times `other`.
    pub fn plus(self, other: Period, count: u32) -> Period {
        Period {
            months: self.months.saturating_add(other.months.saturating_mul(count)),
            days: self.days.saturating_add(other.days.saturating_mul(count)),
            nanos: self.nanos.saturating_add(other.nanos.saturating_mul(count.into())),
        }
    }

    /// The time one period after `anchor`, or the end of the year 9999 if that is earlier.
    pub fn after(self, anchor: Time, zone: Tz) -> Time {
        self.checked_after(anchor.min(END_OF_TIME), zone).map_or(END_OF_TIME, |time| time.min(END_OF_TIME))
    }

    /// The time `count` periods after `anchor`, in one step so that a short month shifts no later date.
    pub(crate) fn times_after(self, count: u32, anchor: Time, zone: Tz) -> Time {
        Period::default().plus(self, count).after(anchor, zone)
    }

    fn checked_after(self, anchor: Time, zone: Tz) -> Option<Time> {
        let mut time = anchor;
        // An anchor in a repeated hour would not survive the trip through local time.
        if self.months > 0 || self.days > 0 {
            let local = anchor.with_timezone(&zone).naive_local().checked_add_months(Months::new(self.months))?;
            time = instant_of(local.checked_add_days(Days::new(self.days.into()))?, zone);
        }
        let seconds = i64::try_from(self.nanos / NANOS_PER_SECOND).ok()?;
        time.checked_add_signed(TimeDelta::new(seconds, u32::try_from(self.nanos % NANOS_PER_SECOND).ok()?)?)
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_zero() {
            return f.write_str("P0D");
        }
        let part = |count: u128, unit: char| {
            if count == 0 { String::new() } else { format!("{count}{unit}") }
        };
        let months = u128::from(self.months);
        write!(f, "P{}{}{}", part(months / 12, 'Y'), part(months % 12, 'M'), part(self.days.into(), 'D'))?;
        let minute = 60 * NANOS_PER_SECOND;
        if self.nanos > 0 {
            write!(f, "T{}{}", part(self.nanos / minute / 60, 'H'), part(self.nanos / minute % 60, 'M'))?;
        }
        match (self.nanos % minute).cast_signed() {
            0 => Ok(()),
            nanos => write!(f, "{}S", Decimal::from_i128_with_scale(nanos, 9).normalize()),
        }
    }
}

/// The date on the wall in `zone` at `time`.
pub fn date_in(time: Time, zone: Tz) -> NaiveDate {
    time.with_timezone(&zone).date_naive()
}

pub fn start_of_day(date: NaiveDate, zone: Tz) -> Time {
    instant_of(date.and_time(NaiveTime::MIN), zone)
}

/// The first instant of the next day.
pub fn end_of_day(date: NaiveDate, zone: Tz) -> Time {
    date.succ_opt().map_or(END_OF_TIME, |next| start_of_day(next, zone))
}

/// The last day of the date's month.
pub fn month_end(date: NaiveDate) -> NaiveDate {
    date.with_day(date.num_days_in_month().into()).unwrap_or(date)
}

/// A repeated local time means the first. A skipped one keeps the earlier offset, which moves it on by the gap.
fn instant_of(local: NaiveDateTime, zone: Tz) -> Time {
    let offset =
        zone.offset_from_local_datetime(&local).earliest().or_else(|| Some(GapInfo::new(&local, &zone)?.begin?.1));
    let utc = offset.and_then(|offset| local.checked_sub_offset(offset.fix())).unwrap_or(local);
    utc.and_utc().min(END_OF_TIME)
}

use chrono_tz::Europe::Berlin;

use super::*;

fn time(text: &str) -> Time {
    text.parse().unwrap()
}

#[test]
fn periods_follow_the_calendar_of_the_zone() {
    for (anchor, period, count, expected) in [
        ("2027-01-31T09:00:00+01:00", "P1M", 1, "2027-02-28T09:00:00+01:00"),
        ("2027-01-31T09:00:00+01:00", "P1M", 2, "2027-03-31T09:00:00+02:00"),
        ("2028-02-29T09:00:00+01:00", "P1Y", 1, "2029-02-28T09:00:00+01:00"),
        ("2027-03-27T09:00:00+01:00", "P1D", 1, "2027-03-28T09:00:00+02:00"),
        ("2027-03-27T09:00:00+01:00", "PT24H", 1, "2027-03-28T10:00:00+02:00"),
        ("2027-03-27T02:30:00+01:00", "P1D", 1, "2027-03-28T03:30:00+02:00"),
        ("2027-10-30T02:30:00+02:00", "P1D", 1, "2027-10-31T02:30:00+02:00"),
        ("2027-10-31T02:30:00+01:00", "PT1M", 1, "2027-10-31T02:31:00+01:00"),
        ("2027-01-01T00:00:00Z", "P1000Y", 9, "9999-12-31T23:59:59Z"),
        ("2027-01-01T00:00:00Z", "P1Y1DT1H", u32::MAX, "9999-12-31T23:59:59Z"),
    ] {
        let actual = Period::parse(period).unwrap().times_after(count, time(anchor), Berlin);
        assert_eq!(actual, time(expected), "{anchor} + {count} x {period}");
    }
}

#[test]
fn periods_print_in_iso_form_or_are_refused() {
    for (text, expected) in [
        ("P14M2W", "P1Y2M14D"),
        ("pt90m0.5s", "PT1H30M0.5S"),
        ("PT0S", "P0D"),
        ("-P1D", "negative"),
        ("P1001Y", "longer than"),
        ("3 days", "not an ISO 8601 period"),
    ] {
        match Period::parse(text) {
            Ok(period) => assert_eq!(period.to_string(), expected),
            Err(error) => assert!(error.contains(expected), "{error}"),
        }
    }
}

#[test]
fn a_day_starts_after_a_gap_at_midnight() {
    let date = parse_date("2018-11-03").unwrap();
    assert_eq!(end_of_day(date, chrono_tz::America::Sao_Paulo), time("2018-11-04T01:00:00-02:00"));
    assert_eq!(month_end(date).to_string(), "2018-11-30");
}

#[test]
fn reads_every_unambiguous_spelling() {
    let dates = ["2027/1/31", "20270131", "31.01.2027", "31/01/2027", "1/31/2027", "31-Jan-2027", "January 31st, 2027"];
    for text in dates {
        assert_eq!(parse_time(text, Berlin), Ok(time("2027-01-30T23:00:00Z")), "{text}");
    }
    for text in [
        "2027-03-01T12:30:00Z",
        "2027-03-01t12:30:00.000z",
        "2027-03-01 13:30",
        "2027-03-01 07:30:00 -0500",
        "2027-03-01T18:00+05:30",
        "01.03.2027 14:30+02",
        "1 March 2027 12:30 UTC",
        "Mar 1, 2027, 1:30 pm",
    ] {
        assert_eq!(parse_time(text, Berlin), Ok(time("2027-03-01T12:30:00Z")), "{text}");
    }
}

#[test]
fn says_why_a_time_is_unreadable() {
    for (text, expected) in [
        ("01/02/2027", "ambiguous"),
        ("2027-02-30", "not a day"),
        ("1/2/27", "not a date"),
        ("2027-03-01T25:00", "not a time"),
        ("2027-03-01T10:00+é1", "not a time"),
        ("12:30", "not a time"),
        ("", "not a date"),
    ] {
        assert!(parse_time(text, Berlin).unwrap_err().contains(expected), "{text}");
    }
}

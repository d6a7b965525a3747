//! Dates as people spell them. The order of day and month is decided for a whole column.

use chrono::{NaiveDate, TimeDelta};

use super::{Error, Row, words};

/// How the months' names begin in the languages of Western Europe.
const MONTHS: [&str; 12] = [
    "jan ene gen",
    "feb fev",
    "mar mrz mrt maa maer",
    "apr avr abr",
    "may mai mei maj mag",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez dic des",
];

/// The date if the day comes first, and if the month does. They are the same unless the spelling leaves it open.
fn readings(text: &str) -> [Option<NaiveDate>; 2] {
    let text = words(without_time(text));
    let parts = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit() && *a != b' ' && *b != b' ');
    let parts: Vec<&str> = parts.filter_map(|part| str::from_utf8(part).ok()).collect();
    let numbers: Vec<&str> =
        parts.iter().copied().filter(|part| part.starts_with(|c: char| c.is_ascii_digit())).collect();
    // The last, since Tuesday starts like March in some languages.
    let named = parts
        .iter()
        .rev()
        .find_map(|part| MONTHS.iter().position(|names| names.split(' ').any(|it| part.starts_with(it))));
    match (named.map(|index| (index + 1).to_string()), &numbers[..]) {
        (Some(month), [year, day]) if year.len() == 4 => [date(year, &month, day); 2],
        (Some(month), [day, year]) => [date(year, &month, day); 2],
        (_, [year, month, day]) if year.len() == 4 => [date(year, month, day); 2],
        (_, [a, b, year]) => [date(year, b, a), date(year, a, b)],
        (None, [run]) if parts.len() == 1 && run.len() == 8 => match date(&run[..4], &run[4..6], &run[6..]) {
            None => [date(&run[4..], &run[2..4], &run[..2]), date(&run[4..], &run[..2], &run[2..4])],
            iso => [iso; 2],
        },
        (None, [serial]) if parts.len() == 1 && serial.len() == 5 => [from_serial(serial); 2],
        _ => [None; 2],
    }
}

fn without_time(text: &str) -> &str {
    text.split_once(':').map_or(text, |(before, _)| before.trim_end_matches(|c: char| c.is_ascii_digit()))
}

fn date(year: &str, month: &str, day: &str) -> Option<NaiveDate> {
    let year = match (year.len(), year.parse().ok()?) {
        (2, year @ 0..70) => 2000 + year,
        (2, year) => 1900 + year,
        (4, year @ 1900..2200) => year,
        _ => return None,
    };
    NaiveDate::from_ymd_opt(year, month.parse().ok()?, day.parse().ok()?)
}

/// A spreadsheet's count of days, which shows where a cell has lost its format.
fn from_serial(days: &str) -> Option<NaiveDate> {
    let days = days.parse().ok().filter(|days| (30_000..70_000).contains(days))?;
    Some(NaiveDate::from_ymd_opt(1899, 12, 30)? + TimeDelta::days(days))
}

pub(crate) fn is_date(text: &str) -> bool {
    readings(text) != [None; 2]
}

/// Whether the day comes first, if some date in these columns can be read in only one way.
pub(crate) fn proven_order(rows: &[Row], columns: &[usize]) -> Option<bool> {
    let texts = columns.iter().flat_map(|&column| rows.iter().map(move |row| row.text(column)));
    texts.map(readings).find(|[day, month]| day.is_some() != month.is_some()).map(|[day, _]| day.is_some())
}

/// `None` for an empty cell or a missing column.
pub(crate) fn read(row: &Row, column: Option<usize>, day_first: Option<bool>) -> Result<Option<NaiveDate>, Error> {
    let text = row.text(column);
    let fault = |why: &str| Err(Error::at(row.line, format!("{text:?} {why}")));
    match (day_first, readings(text)) {
        _ if text.is_empty() => Ok(None),
        (_, [None, None]) => fault("is not a date"),
        (Some(true), [None, _]) => fault("has the month first, but the file is being read with the day first"),
        (Some(false), [_, None]) => fault("has the day first, but the file is being read with the month first"),
        (None, [Some(day), Some(month)]) if day != month => {
            fault(&format!("is ambiguous: it is {day} with --dates day-first and {month} with --dates month-first"))
        }
        (Some(false), [_, month]) => Ok(month),
        (_, [day, month]) => Ok(day.or(month)),
    }
}

#[cfg(test)]
#[test]
fn spellings_read_alike() {
    for text in [
        "2027-03-14",
        "2027/3/14",
        "20270314",
        "14.03.27",
        "3/14/2027 1:05 PM",
        "14-Mar-27",
        "March 14th, 2027",
        "14. März 2027",
        "14MAR2027",
        "2027-03-14T23:30:00+01:00",
        "Sun, 14 Mar 2027",
        "14 de marzo de 2027",
        "46460",
    ] {
        assert_eq!(readings(text).into_iter().flatten().next(), NaiveDate::from_ymd_opt(2027, 3, 14), "{text}");
    }
    assert!(!["31.02.2027", "Total", "12.50", "é1"].into_iter().any(is_date));
}

//! SWIFT MT940: tagged fields, of which :61: is an entry and the :86: after it describes that entry.

use chrono::{Datelike, NaiveDate};
use pacta_engine::Currency;

use super::booking::{self, Money};
use super::{Entry, Error, Options, Statement, narrative};

struct Field<'a> {
    tag: &'a str,
    line: usize,
    lines: Vec<&'a str>,
}

pub(super) fn is_mt940(text: &str) -> bool {
    let fields = fields(text);
    let has = |tags: &[&str]| fields.iter().any(|field| tags.contains(&field.tag));
    has(&["20", "25"]) && has(&["60F", "60M", "61"])
}

pub(super) fn read(text: &str, options: &Options) -> Result<Statement, Error> {
    let mut reader = Reader { currency: options.currency, ..Reader::default() };
    let mut previous = "";
    for field in fields(text) {
        let place = format!("line {}", field.line);
        reader.take(&field, previous, &place).map_err(|message| Error::new(place, message))?;
        if field.tag != "86" {
            previous = field.tag;
        }
    }
    match reader.opening {
        Some(_) => Err(Error::new("the file", "it ends before the closing balance (:62F:): download it again")),
        None => Ok(reader.statement),
    }
}

fn fields(text: &str) -> Vec<Field<'_>> {
    let mut fields: Vec<Field> = Vec::new();
    let mut is_open = false;
    let lines = text.lines().flat_map(|line| line.split('\r'));
    for (index, line) in lines.enumerate() {
        let line = line.trim_matches(char::is_control);
        let in_envelope = line.starts_with('{') || line.starts_with("-}");
        let line = if in_envelope { line.split_once("{4:").map_or("-", |(_, rest)| rest) } else { line };
        if let Some((tag, value)) = tagged(line) {
            fields.push(Field { tag, line: index + 1, lines: vec![value] });
            is_open = true;
        } else if line.trim_end() == "-" {
            is_open = false;
        } else if let Some(field) = fields.last_mut().filter(|_| is_open) {
            field.lines.push(line);
        }
    }
    fields
}

/// Only known tags count, since a wrapped line of text can begin with a time such as `:15:30`.
fn tagged(line: &str) -> Option<(&str, &str)> {
    const TAGS: [&str; 16] =
        ["20", "21", "25", "25P", "28", "28C", "60F", "60M", "61", "62F", "62M", "64", "65", "86", "NS", "13D"];
    line.strip_prefix(':')?.split_once(':').filter(|(tag, _)| TAGS.contains(tag))
}

#[derive(Default)]
struct Reader {
    statement: Statement,
    account: Option<String>,
    currency: Option<Currency>,
    /// The opening balance of the statement being read, and the index of its first entry.
    opening: Option<(Money, usize)>,
}

impl Reader {
    fn take(&mut self, field: &Field, previous: &str, place: &str) -> Result<(), String> {
        let value = field.lines[0].trim();
        let Statement { entries, warnings } = &mut self.statement;
        match field.tag {
            "25" | "25P" => self.account = Some(own_account(value)),
            "60F" | "60M" => {
                let opening = balance(value)?;
                (self.currency, self.opening) = (Some(opening.1), Some((opening, entries.len())));
            }
            "61" => {
                let currency = booking::currency(None, self.currency)?;
                let entry = entry(value, place, currency).ok_or_else(|| {
                    format!("`{value}` is not an entry: expected a date, C or D, and an amount, as in 270131C1250,50")
                })?;
                let text = field.lines[1..].join(" ").trim().to_owned();
                entries.push(Entry { account: self.account.clone(), text, ..entry });
            }
            "86" if previous == "61" => {
                entries.last_mut().into_iter().for_each(|entry| narrative::describe(entry, &field.lines));
            }
            "62F" | "62M" => {
                if let Some((opening, first)) = self.opening.take() {
                    warnings.extend(booking::imbalance(place, opening, &entries[first..], balance(value)?));
                }
            }
            _ => {}
        }
        Ok(())
    }
}

/// Some banks put the currency after the account.
fn own_account(value: &str) -> String {
    let split = value.split_at_checked(value.len().saturating_sub(3));
    split.filter(|(_, code)| Currency::parse(code).is_some()).map_or(value, |(account, _)| account).trim().to_owned()
}

fn balance(value: &str) -> Result<Money, String> {
    let (Some(side @ ("C" | "D")), Some(code), Some(size)) = (value.get(..1), value.get(7..10), value.get(10..)) else {
        return Err(format!("`{value}` is not a balance such as C270131EUR1250,50"));
    };
    let size = booking::amount(size)?;
    Ok((if side == "D" { -size } else { size }, booking::currency(Some(code), None)?))
}

/// Value date, booking day, direction, funds code, amount, type, customer's reference and bank's reference.
fn entry(value: &str, place: &str, currency: Currency) -> Option<Entry> {
    let (dates, rest) = value.split_at(value.find(|c: char| c.is_ascii_alphabetic())?);
    let (reversal, rest) = rest.strip_prefix('R').map_or((false, rest), |rest| (true, rest));
    let (side, rest) = rest.split_at_checked(1).filter(|(side, _)| matches!(*side, "C" | "D"))?;
    let rest = rest.strip_prefix(|c: char| c.is_ascii_alphabetic()).unwrap_or(rest);
    let (size, rest) = rest.split_at(rest.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(rest.len()));
    let size = booking::amount(size.trim()).ok()?;
    // RC undoes a credit, so it takes money out.
    let amount = if (side == "D") != reversal { -size } else { size };
    let (kind, references) = rest.split_at_checked(4).unwrap_or((rest, ""));
    let (customers, banks) = references.split_once("//").unwrap_or((references, ""));
    Some(Entry {
        reversal: reversal || kind == "NRTI",
        references: booking::reference(customers).into_iter().collect(),
        bank_reference: booking::reference(banks),
        ..Entry::new(place, booking_date(dates.trim())?, amount, currency)
    })
}

/// The booking day has no year, so it takes the one that puts it nearest to the value date.
fn booking_date(dates: &str) -> Option<NaiveDate> {
    let pair = |at: usize| dates.get(at..at + 2)?.parse::<u32>().ok();
    let year = pair(0)?.cast_signed();
    let (month, day) = (pair(2)?, pair(4)?);
    let year = year + if year < 80 { 2000 } else { 1900 };
    // Interest is reckoned in months of 30 days, so some banks give February a 30th.
    let days = if month == 2 && matches!(day, 29 | 30) { 28..=day } else { day..=day };
    let value_date = days.rev().find_map(|day| NaiveDate::from_ymd_opt(year, month, day))?;
    if dates.len() == 6 {
        return Some(value_date);
    }
    let (month, day) = (pair(6)?, pair(8)?);
    let candidates = (-1..=1).filter_map(|shift| NaiveDate::from_ymd_opt(value_date.year() + shift, month, day));
    candidates.min_by_key(|date| (*date - value_date).abs())
}

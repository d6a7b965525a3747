//! Amounts, times and names as publishers write them.
//!
//! Names made here are stored and matched by later imports, so the way that they are made must not change.

use chrono_tz::Tz;
use pacta_engine::calendar::parse_time;
use pacta_engine::currency::MAX_AMOUNT;
use pacta_engine::{Currency, Time};
use rust_decimal::Decimal;

use super::file::is_reserved;
use super::merge::Merged;

const MAX_NAME: usize = 200;

pub(super) fn time(text: &str) -> Result<Time, String> {
    parse_time(text, Tz::UTC)
}

/// The amount and the currency code of a contract or transaction. Version 1.0 calls a transaction's value `amount`.
pub(super) fn money(owner: &Merged) -> (Option<&Merged>, Option<&str>) {
    let places = [("value.amount", "value.currency"), ("amount.amount", "amount.currency")];
    let bare = [("value", "currency"), ("amount", "currency")];
    let stated = places.iter().chain(&bare).filter(|(amount, _)| owner.at(amount).text().is_some());
    // `max_by_key` takes the last among equals, and `value` should win within one release.
    let latest = stated.rev().max_by_key(|(amount, _)| owner.at(amount).release());
    let anywhere = owner.first_text(&["value.currency", "amount.currency", "currency"]);
    (latest.map(|(amount, _)| owner.at(amount)), latest.and_then(|(_, code)| owner.at(code).text()).or(anywhere))
}

/// A transaction's date, amount and currency, spelt the same way however they were published.
pub(super) fn summary(transaction: &Merged) -> String {
    let (value, code) = money(transaction);
    let value = value.and_then(Merged::text);
    let value = value.map(|text| amount(text).map_or_else(|_| text.to_owned(), |value| value.normalize().to_string()));
    let date = transaction.at("date").text().and_then(|text| time(text).ok()).map(|time| time.date_naive().to_string());
    [date, value, code.map(str::to_uppercase)].into_iter().flatten().collect::<Vec<_>>().join(" ")
}

pub(super) fn currency(code: &str) -> Result<Currency, String> {
    Currency::parse(code).ok_or_else(|| format!("`{code}` is not an ISO 4217 currency code"))
}

/// Reads `1234.5` and `1.2345e3`, and in text also `1,234.50`, `1.234,50` and `1 234,5`.
pub(super) fn amount(text: &str) -> Result<Decimal, String> {
    let plain = without_grouping(text)?;
    let is_numeric = plain.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
    let value = if plain.contains(['e', 'E']) { Decimal::from_scientific(&plain) } else { plain.parse() };
    match value.ok().filter(|_| is_numeric) {
        Some(value) if value.abs() <= MAX_AMOUNT => Ok(value),
        Some(_) => Err(format!("{text} is above the limit of {MAX_AMOUNT}")),
        None => Err(format!("`{text}` is not an amount")),
    }
}

/// As [`amount`], but the text `1.800` is read only in a currency that has thousandths.
pub(super) fn amount_in(text: &str, currency: Option<Currency>) -> Result<Decimal, String> {
    if could_group_thousands(text, '.') && currency.is_none_or(|currency| currency.minor_units() < 3) {
        return Err(format!("`{text}` is ambiguous: its point could mark decimals or thousands"));
    }
    amount(text)
}

pub(super) fn could_group_thousands(text: &str, mark: char) -> bool {
    text.trim_start_matches(['-', '+', '0']).split_once(mark).is_some_and(|(first, last)| {
        (1..=3).contains(&first.len())
            && last.len() == 3
            && first.bytes().chain(last.bytes()).all(|byte| byte.is_ascii_digit())
    })
}

fn without_grouping(text: &str) -> Result<String, String> {
    let is_separator = |c: char| matches!(c, '.' | ',' | ' ' | '\'' | '’');
    let separators: Vec<char> = text.chars().filter(|&c| is_separator(c)).collect();
    let mut groups: Vec<&str> = text.split(is_separator).collect();
    let Some((&last, earlier)) = separators.split_last() else { return Ok(text.to_owned()) };
    if could_group_thousands(text, ',') {
        return Err(format!("`{text}` is ambiguous: its comma could mark decimals or thousands"));
    }
    let has_fraction = matches!(last, '.' | ',') && !earlier.contains(&last);
    let fraction = if has_fraction { groups.pop().map(|digits| format!(".{digits}")) } else { None };
    // Indian grouping has pairs of digits before the last three.
    let is_grouped = groups.iter().skip(1).all(|group| matches!(group.len(), 2 | 3))
        && groups.iter().skip(1).next_back().is_none_or(|group| group.len() == 3);
    if !is_grouped {
        return Err(format!("`{text}` is not an amount"));
    }
    Ok(groups.concat() + &fraction.unwrap_or_default())
}

/// The id itself where it is a valid activity id, and otherwise its valid characters and a fingerprint.
pub(super) fn activity_id(id: &str) -> String {
    let is_valid = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_' | '.');
    let starts_well = id.starts_with(|c: char| c.is_ascii_alphanumeric());
    if starts_well && id.chars().all(is_valid) && id.len() <= 100 && !is_reserved(id) {
        return id.to_owned();
    }
    let words: Vec<&str> = id.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let stem = if words.is_empty() { "milestone".to_owned() } else { words.join("-") };
    format!("{stem:.40}-{:08x}", fingerprint(id) >> 32)
}

/// Shortens a name that is too long to store, keeping it distinct.
pub(super) fn bounded(name: &str) -> String {
    if name.chars().nth(MAX_NAME).is_none() {
        name.to_owned()
    } else {
        format!("{name:.180}~{:016x}", fingerprint(name))
    }
}

/// FNV-1a with a final mix. The standard library's hashes may change between releases.
fn fingerprint(text: &str) -> u64 {
    let hash = text
        .bytes()
        .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    (hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

//! Numbers as people type them into a form.

use pacta_engine::Currency;
use rust_decimal::Decimal;

const SPACES: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// Reads `1800.5`, `1800,5`, `1.800,50` or `1 800`, and refuses `1,800`, which has two meanings.
pub fn number(text: &str) -> Result<Decimal, String> {
    match readings(text) {
        (Some(grouped), Some(fraction)) if grouped != fraction && text.contains(',') => {
            Err(ambiguous(text, grouped, fraction))
        }
        (Some(number), _) | (None, Some(number)) => Ok(number),
        (None, None) => Err(format!("“{text}” is not a number of at most 28 digits. Write it like 1250.50.")),
    }
}

/// As [`number`]. Where a currency has no third decimal, `1.800` is in doubt too.
pub fn amount(text: &str, currency: Currency) -> Result<Decimal, String> {
    if currency.minor_units() < 3 { coarse(text) } else { number(text) }
}

/// For a number that has no third decimal, so that the point in `1.000` may be meant to group digits.
pub fn coarse(text: &str) -> Result<Decimal, String> {
    match readings(text) {
        (Some(fraction), Some(grouped)) if fraction.abs() < grouped.abs() => Err(ambiguous(text, grouped, fraction)),
        _ => number(text),
    }
}

pub fn is_number(text: &str) -> bool {
    readings(text) != (None, None)
}

fn ambiguous(text: &str, grouped: Decimal, fraction: Decimal) -> String {
    format!("“{text}” could mean {grouped} or {}. Write the one that you mean.", fraction.normalize())
}

/// With a decimal point, and with a decimal comma.
fn readings(text: &str) -> (Option<Decimal>, Option<Decimal>) {
    (reading(text, '.', ','), reading(text, ',', '.'))
}

fn reading(text: &str, mark: char, grouper: char) -> Option<Decimal> {
    let (sign, digits) = text.strip_prefix(['-', '−']).map_or(("", text), |digits| ("-", digits));
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    let groups: Vec<_> = whole.split(|c| c == grouper || SPACES.contains(&c)).collect();
    let (first, rest) = groups.split_first()?;
    let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
    let is_grouped = rest.is_empty() || leads && rest.iter().all(|group| group.len() == 3);
    let all = groups.concat() + fraction;
    let is_plain = is_grouped && !all.is_empty() && all.bytes().all(|byte| byte.is_ascii_digit());
    let plain = format!("{sign}0{}.{fraction}", groups.concat());
    Decimal::from_str_exact(plain.trim_end_matches('.')).ok().filter(|_| is_plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_amount_has_one_meaning_or_is_refused() {
        let euro = Currency::parse("EUR").unwrap();
        for (text, expected) in [
            ("1800", Some("1800")),
            ("12,5", Some("12.5")),
            ("0,125", Some("0.125")),
            ("-.5", Some("-0.5")),
            ("1.800,50", Some("1800.50")),
            ("1,800.50", Some("1800.50")),
            ("1 800", Some("1800")),
            ("1.000.000", Some("1000000")),
            ("1,800", None),
            ("1.800", None),
            ("18 00", None),
            ("1,2,3", None),
            ("-", None),
            ("0.12345678901234567890123456789012", None),
        ] {
            assert_eq!(amount(text, euro).ok().map(|amount| amount.to_string()).as_deref(), expected, "{text}");
        }
        assert_eq!(number("1.125").unwrap().to_string(), "1.125");
    }
}

//! What the readers of camt.053 and MT940 have in common.

use pacta_engine::Currency;
use pacta_engine::currency::MAX_AMOUNT;
use rust_decimal::Decimal;

use super::Entry;

/// A signed amount with its currency.
pub(super) type Money = (Decimal, Currency);

/// Neither format has signs or thousands separators, so a point and a comma both mark the decimals.
pub(super) fn amount(text: &str) -> Result<Decimal, String> {
    let plain = text.trim_start_matches('+').replace(',', ".");
    let digits = !plain.is_empty() && plain.chars().all(|c| c.is_ascii_digit() || c == '.');
    match Decimal::from_str_exact(&plain) {
        Ok(amount) if digits && amount <= MAX_AMOUNT => Ok(amount),
        _ => Err(format!("`{text}` is not an amount from 0 to 10^15, such as 1250.50")),
    }
}

pub(super) fn currency(code: Option<&str>, otherwise: Option<Currency>) -> Result<Currency, String> {
    match code {
        Some(code) => Currency::parse(code).ok_or_else(|| format!("`{code}` is not an ISO 4217 currency")),
        None => otherwise.ok_or_else(|| "the file names no currency: say which it is".to_owned()),
    }
}

/// Banks fill a required reference with a word that says that there is none.
pub(super) fn reference(text: &str) -> Option<String> {
    let text = text.trim();
    let is_filler = ["", "NOTPROVIDED", "NOT PROVIDED", "NONREF"].iter().any(|word| text.eq_ignore_ascii_case(word));
    (!is_filler).then(|| text.to_owned())
}

/// A warning if the entries do not lead from one balance to the other.
pub(super) fn imbalance(place: &str, opening: Money, entries: &[Entry], closing: Money) -> Option<String> {
    let currency = opening.1;
    let moved: Decimal = entries.iter().filter(|entry| entry.currency == currency).map(|entry| entry.amount).sum();
    let expected = opening.0 + moved;
    ((expected, currency) != closing).then(|| {
        format!(
            "{place}: the closing balance is {} {}, but the opening balance and the entries give {expected} {currency}",
            closing.0, closing.1
        )
    })
}

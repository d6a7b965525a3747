//! Bank statements: camt.053, MT940, CSV and XLSX, all read into the same entries.

mod booking;
mod camt;
mod mt940;
mod narrative;
mod tabular;
#[cfg(test)]
mod tests;
mod xml;

use chrono::NaiveDate;
use pacta_engine::Currency;
use rust_decimal::Decimal;

use crate::text::{self, Decoded};

/// Reads a statement in whichever format its content shows.
pub fn read(bytes: &[u8], options: &Options) -> Result<Statement, Error> {
    let (mut statement, guessed) = match text::decode_xml(bytes) {
        Ok(Decoded { text, guessed_encoding }) if text.trim_start().starts_with('<') => {
            (camt::read(&text, options)?, guessed_encoding)
        }
        Ok(Decoded { text, guessed_encoding }) if mt940::is_mt940(&text) => {
            (mt940::read(&text, options)?, guessed_encoding)
        }
        _ => return tabular::read(bytes, options),
    };
    let Statement { entries, warnings } = &mut statement;
    warnings.extend(guessed.map(|encoding| format!("the file is not Unicode, and was read as {encoding}")));
    for Entry { place, amount, currency, .. } in entries.iter().filter(|entry| !entry.currency.is_exact(entry.amount)) {
        warnings.push(format!("{place}: {amount} is finer than the minor unit of {currency}"));
    }
    Ok(statement)
}

/// What a person can say about a file that leaves it open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// For a file that names no currency.
    pub currency: Option<Currency>,
    pub date_order: Option<DateOrder>,
    pub decimal_mark: Option<char>,
}

/// How to read a date such as 03/04/2027.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// The booked entries of a file, in its order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Statement {
    pub entries: Vec<Entry>,
    pub warnings: Vec<String>,
}

/// One booking on an account.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// Where it is in the file, such as `line 12`.
    pub place: String,
    pub date: NaiveDate,
    /// Positive for money in, negative for money out.
    pub amount: Decimal,
    pub currency: Currency,
    /// Whether it undoes an earlier booking in the other direction.
    pub reversal: bool,
    /// The account that the statement is about.
    pub account: Option<String>,
    pub counterparty_name: Option<String>,
    pub counterparty_account: Option<String>,
    /// What the payer gave to identify the payment.
    pub references: Vec<String>,
    pub text: String,
    pub bank_reference: Option<String>,
    /// The transfers of a batch, which add up to the amount. Empty for a single transfer.
    pub parts: Vec<Entry>,
}

impl Entry {
    pub fn new(place: impl Into<String>, date: NaiveDate, amount: Decimal, currency: Currency) -> Self {
        Entry {
            place: place.into(),
            date,
            amount,
            currency,
            reversal: false,
            account: None,
            counterparty_name: None,
            counterparty_account: None,
            references: Vec::new(),
            text: String::new(),
            bank_reference: None,
            parts: Vec::new(),
        }
    }

    /// The parts of a batch, or else the entry itself.
    pub fn transfers(&self) -> &[Entry] {
        if self.parts.is_empty() { std::slice::from_ref(self) } else { &self.parts }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {message}")]
pub struct Error {
    /// Such as `line 12`, or `the file`.
    pub place: String,
    pub message: String,
}

impl Error {
    pub fn new(place: impl Into<String>, message: impl Into<String>) -> Self {
        Error { place: place.into(), message: message.into() }
    }
}

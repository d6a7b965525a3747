//! A stored entry, and what has become of it.

use chrono::NaiveDate;
use pacta_engine::{Currency, Name, Time};
use pacta_formats::statement::Entry;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

/// One transfer in an organisation's statement.
#[derive(Clone, Debug)]
pub struct StatementEntry {
    pub id: String,
    pub org: Name,
    pub imported_at: Time,
    pub line: BankLine,
    pub status: EntryStatus,
    /// Why an unmatched entry needs a person.
    pub doubt: Option<Doubt>,
    pub(super) fingerprint: String,
    pub(super) booking: Option<Booking>,
}

/// What the bank said.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BankLine {
    pub place: String,
    pub date: NaiveDate,
    /// Positive for money in.
    pub amount: Decimal,
    pub currency: Currency,
    pub reversal: bool,
    pub account: Option<String>,
    pub counterparty_name: Option<String>,
    pub counterparty_account: Option<String>,
    pub references: Vec<String>,
    pub text: String,
    pub bank_reference: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryStatus {
    Unmatched,
    /// Its target is chosen, and the money is being recorded. The next import finishes what a crash left so.
    Recording,
    Matched,
    Dismissed,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Doubt {
    pub reason: String,
    /// The references of the instructions that it might answer.
    pub candidates: Vec<String>,
}

/// What an entry records. The payer's and the payee's entries for one transfer have the same booking.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Booking {
    Confirm(String),
    Reverse(String),
    Direct(Direct),
}

/// Money on an activity, without an instruction.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Direct {
    pub contract: String,
    pub activity: String,
    pub kind: DirectKind,
    /// Unique to the transfer. A reversal has that of the payment which it undoes.
    pub reference: String,
    pub moved_at: Time,
    /// The organisation that assigned it first.
    pub author: Name,
    pub other_party: Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum DirectKind {
    Payment,
    Refund,
    Reversal,
}

impl StatementEntry {
    /// The reference of the instruction that it confirms or reverses.
    pub fn instruction(&self) -> Option<&str> {
        match self.booking.as_ref()? {
            Booking::Confirm(reference) | Booking::Reverse(reference) => Some(reference),
            Booking::Direct(_) => None,
        }
    }

    /// The contract and the activity that a person assigned it to.
    pub fn activity(&self) -> Option<(&str, &str)> {
        self.direct().map(|direct| (&*direct.contract, &*direct.activity))
    }

    pub(super) fn direct(&self) -> Option<&Direct> {
        match self.booking.as_ref()? {
            Booking::Direct(direct) => Some(direct),
            _ => None,
        }
    }

    pub(super) fn book(&mut self, booking: Booking) {
        (self.status, self.booking, self.doubt) = (EntryStatus::Recording, Some(booking), None);
    }

    pub(super) fn list(&mut self, doubt: Doubt) {
        (self.status, self.booking, self.doubt) = (EntryStatus::Unmatched, None, Some(doubt));
    }

    /// Banks give a day, and noon UTC is on that day nearly everywhere.
    pub(super) fn moved_at(&self) -> Time {
        self.line.date.and_hms_opt(12, 0, 0).map_or(self.imported_at, |noon| noon.and_utc().min(self.imported_at))
    }
}

impl Booking {
    /// No two entries of one organisation have the same claim.
    pub fn claim(&self) -> String {
        match self {
            Self::Confirm(reference) => format!("confirm {reference}"),
            Self::Reverse(reference) => format!("reverse {reference}"),
            Self::Direct(Direct { kind: DirectKind::Reversal, reference, .. }) => format!("undo {reference}"),
            Self::Direct(Direct { reference, .. }) => format!("record {reference}"),
        }
    }
}

impl EntryStatus {
    pub(super) const ALL: [Self; 4] = [Self::Unmatched, Self::Recording, Self::Matched, Self::Dismissed];

    pub(super) fn as_str(self) -> &'static str {
        match self {
            Self::Unmatched => "UNMATCHED",
            Self::Recording => "RECORDING",
            Self::Matched => "MATCHED",
            Self::Dismissed => "DISMISSED",
        }
    }
}

impl From<Entry> for BankLine {
    fn from(entry: Entry) -> Self {
        Self {
            place: entry.place,
            date: entry.date,
            amount: entry.amount,
            currency: entry.currency,
            reversal: entry.reversal,
            account: entry.account,
            counterparty_name: entry.counterparty_name,
            counterparty_account: entry.counterparty_account,
            references: entry.references,
            text: entry.text,
            bank_reference: entry.bank_reference,
        }
    }
}

impl BankLine {
    /// What stays the same when the file is downloaded or saved again. Stored fingerprints depend on it for ever.
    pub(super) fn identity(&self) -> String {
        let names = [&self.account, &self.counterparty_name, &self.counterparty_account, &self.bank_reference];
        let texts = names.into_iter().map(|name| name.as_deref().unwrap_or_default());
        let references = self.references.concat();
        let ascii = |text: &str| text.replace(|c: char| !c.is_ascii_alphanumeric(), "").to_ascii_uppercase();
        let texts: Vec<_> = texts.chain([&*references, &*self.text]).map(ascii).collect();
        format!("{} {} {} {} {}", self.date, self.amount.normalize(), self.currency, self.reversal, texts.join("|"))
    }
}

//! Reads Open Contracting Data Standard (OCDS) 1.0 and 1.1 files.
//!
//! `json` keeps the fields that matter, `reader` finds the releases in a file, `merge` folds those of one
//! process into one, `extract` takes contracts from the result, and `file` writes them for the engine.

mod extract;
mod fields;
mod file;
mod json;
mod merge;
mod reader;
#[cfg(test)]
mod tests;

use indexmap::IndexSet;
use pacta_engine::{Currency, Time};
use rust_decimal::Decimal;
use serde::Serialize;

pub use file::{Outline, Provenance, ROOT, activity_for};
pub use reader::{Error, Reader};

/// Everything that a set of files says.
#[derive(Debug, Default)]
pub struct Portfolio {
    pub contracts: Vec<PublishedContract>,
    pub notes: Notes,
}

/// What was left out or adjusted, each thing once.
#[derive(Debug, Default, Serialize)]
pub struct Notes {
    pub skipped: IndexSet<Skipped>,
    pub warnings: IndexSet<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Skipped {
    pub id: String,
    pub reason: String,
}

/// One contract after all the releases that were read.
///
/// A release may state no more than what changed, so nearly everything is optional. Amounts are as published:
/// they can be rounded only once their currency is known, and that may be from an earlier import.
#[derive(Clone, Debug, PartialEq)]
pub struct PublishedContract {
    pub ocid: String,
    pub id: String,
    /// The latest release that mentions the contract.
    pub release: Release,
    pub title: Option<String>,
    pub buyer: Option<Organisation>,
    pub supplier: Option<Organisation>,
    /// The currency of its value.
    pub currency: Option<Currency>,
    /// The currency of its first payment that has one, or else of its award or tender.
    pub implied_currency: Option<Currency>,
    pub price: Option<Amount>,
    /// When it was signed, or else when it started or was awarded.
    pub signed_at: Option<Time>,
    pub milestones: Vec<Milestone>,
    pub payments: Vec<Payment>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Release {
    pub date: Option<Time>,
    pub id: String,
}

/// An amount, and the latest release that states it.
#[derive(Clone, Debug, PartialEq)]
pub struct Amount {
    pub value: Decimal,
    pub release: Release,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Organisation {
    pub id: String,
    pub name: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Milestone {
    /// A valid activity id that depends on this milestone alone.
    pub activity: String,
    pub title: Option<String>,
    pub due: Option<Time>,
    /// `None` if no status is published.
    pub progress: Option<Progress>,
    pub met_at: Option<Time>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Progress {
    NotMet,
    PartlyMet,
    Met,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Payment {
    /// The transaction's id, or a name made from its date and amount.
    pub reference: String,
    /// Negative for a refund.
    pub amount: Amount,
    pub currency: Option<Currency>,
    pub date: Option<Time>,
}

/// How the reference of a transaction without an id begins.
pub const UNNUMBERED: &str = "unnumbered ";

impl PublishedContract {
    /// How messages name the contract.
    pub fn label(&self) -> String {
        format!("{}/{}", self.ocid, self.id)
    }

    /// The key by which later imports find the contract. It is stored, so it must never change.
    pub fn source(&self) -> String {
        fields::bounded(&format!("ocds:{}/{}", self.ocid.replace('%', "%25").replace('/', "%2F"), self.id))
    }
}

impl Notes {
    pub fn skip(&mut self, id: impl Into<String>, reason: impl Into<String>) {
        self.skipped.insert(Skipped { id: id.into(), reason: reason.into() });
    }

    pub fn warn(&mut self, id: &str, message: impl AsRef<str>) {
        self.warnings.insert(format!("{id}: {}", message.as_ref()));
    }

    pub fn append(&mut self, other: Notes) {
        self.skipped.extend(other.skipped);
        self.warnings.extend(other.warnings);
    }
}

//! The ledger and its sums.

use async_graphql::{ID, SimpleObject};
use pacta_engine::{Currency, Time};

use super::enums::{LedgerAccount, LedgerEntryKind};
use super::paging::Node;
use super::scalars::{Money, id_of};

/// One change in the money between an activity's payer and its payee. Entries are never altered.
#[derive(SimpleObject)]
pub struct LedgerEntry {
    /// The version of the event that made it.
    version: u64,
    /// When it was recorded.
    at: Time,
    /// When the money moved, if that was stated.
    moved_at: Option<Time>,
    /// The activity that it is for.
    activity_id: ID,
    /// Why it was made.
    kind: LedgerEntryKind,
    /// The amount. It is negative where a tranche, a charge or the retention went down.
    amount: Money,
    /// The reference of a payment, a refund or a reversal.
    reference: Option<String>,
    /// The role of the activity's client.
    payer_role: String,
    /// The role of the activity's performer.
    payee_role: String,
    /// Its debits and credits. Each party's add up to zero.
    postings: Vec<Posting>,
}

/// A debit or a credit in one party's books.
#[derive(SimpleObject)]
pub struct Posting {
    /// The role whose books these are.
    party: String,
    /// The account.
    account: LedgerAccount,
    /// Positive for a debit, negative for a credit.
    amount: Money,
}

impl From<pacta_service::LedgerEntry> for LedgerEntry {
    fn from(entry: pacta_service::LedgerEntry) -> Self {
        let movement = entry.movement;
        let posting = |posting: pacta_engine::Posting| Posting {
            party: posting.party.to_string(),
            account: posting.account.into(),
            amount: Money::new(posting.amount, movement.currency),
        };
        Self {
            postings: movement.postings().into_iter().map(posting).collect(),
            version: entry.version,
            at: entry.at,
            moved_at: movement.transfer.moved_at,
            activity_id: id_of(&entry.activity),
            kind: movement.kind.into(),
            amount: Money::new(movement.transfer.amount, movement.currency),
            reference: movement.transfer.reference,
            payer_role: movement.payer.to_string(),
            payee_role: movement.payee.to_string(),
        }
    }
}

impl Node for LedgerEntry {
    fn cursor(&self) -> String {
        self.version.to_string()
    }
}

/// Sums over activities in one currency, whichever way the money flows.
#[derive(SimpleObject)]
pub struct Totals {
    /// What has become payable.
    enabled: Money,
    /// What is held back.
    retained: Money,
    /// What is paid, less refunds and reversals.
    paid: Money,
    /// What is owed now.
    balance: Money,
}

impl From<(Currency, pacta_service::Totals)> for Totals {
    fn from((currency, totals): (Currency, pacta_service::Totals)) -> Self {
        Self {
            enabled: Money::new(totals.enabled, currency),
            retained: Money::new(totals.retained, currency),
            paid: Money::new(totals.paid, currency),
            balance: Money::new(totals.balance, currency),
        }
    }
}

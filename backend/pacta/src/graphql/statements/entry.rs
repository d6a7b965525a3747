//! Statement entries and the summary of an import, on the wire.

use async_graphql::{Enum, ID, SimpleObject};
use pacta_service::statements;

use crate::graphql::paging::Node;
use crate::graphql::scalars::{Date, Money};

/// One transfer in a bank statement. Only the account's holder and the operator see it.
#[derive(SimpleObject)]
pub struct StatementEntry {
    /// What to name it by when you assign or dismiss it.
    id: ID,
    /// What has become of it.
    status: StatementEntryStatus,
    /// The day on which the bank booked it.
    date: Date,
    /// Positive for money in, negative for money out.
    amount: Money,
    /// Whether the bank says that it undoes an earlier transfer.
    reversal: bool,
    /// The account that the statement is about.
    account: Option<String>,
    /// Who is at the other end.
    counterparty_name: Option<String>,
    /// The account at the other end.
    counterparty_account: Option<String>,
    /// The references that came with it.
    references: Vec<String>,
    /// The text that came with it.
    text: String,
    /// Why it is unmatched.
    reason: Option<String>,
    /// The references of instructions that an unmatched entry might answer.
    candidates: Vec<ID>,
    /// The reference of the instruction that it confirmed or reversed.
    instruction: Option<ID>,
    /// The contract that it was assigned to without an instruction.
    contract_id: Option<ID>,
    /// The activity that it was assigned to without an instruction.
    activity_id: Option<ID>,
}

impl From<statements::StatementEntry> for StatementEntry {
    fn from(entry: statements::StatementEntry) -> Self {
        let instruction = entry.instruction().map(ID::from);
        let (contract_id, activity_id) = entry.activity().map(|(contract, id)| (contract.into(), id.into())).unzip();
        let (reason, candidates) = entry.doubt.map(|doubt| (doubt.reason, doubt.candidates)).unzip();
        let line = entry.line;
        Self {
            id: entry.id.into(),
            status: entry.status.into(),
            date: Date(line.date),
            amount: Money::new(line.amount, line.currency),
            reversal: line.reversal,
            account: line.account,
            counterparty_name: line.counterparty_name,
            counterparty_account: line.counterparty_account,
            references: line.references,
            text: line.text,
            reason,
            candidates: candidates.into_iter().flatten().map(ID).collect(),
            instruction,
            contract_id,
            activity_id,
        }
    }
}

impl Node for StatementEntry {
    fn cursor(&self) -> String {
        self.id.to_string()
    }
}

/// What has become of a statement entry.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "statements::EntryStatus")]
pub enum StatementEntryStatus {
    /// It waits for a person to assign or dismiss it.
    Unmatched,
    /// Its money is being recorded. If that was interrupted, the next import finishes it.
    Recording,
    /// Its money is recorded.
    Matched,
    /// A person said that it belongs to no contract.
    Dismissed,
}

/// What an import found. Each transfer of a batch counts as an entry.
#[derive(SimpleObject)]
pub struct StatementImport {
    /// The booked entries in the file: the sum of the next three counts.
    entries: usize,
    /// Those that this import matched to an instruction.
    matched: usize,
    /// New ones that need a person.
    unmatched: usize,
    /// Those that were known already.
    duplicates: usize,
    /// The whole file's sums, for each currency.
    totals: Vec<Turnover>,
    /// What is odd about the file, such as a closing balance that does not add up.
    warnings: Vec<String>,
}

/// The money that a statement shows in one currency.
#[derive(SimpleObject)]
struct Turnover {
    /// Money in.
    credit: Money,
    /// Money out, as a positive amount.
    debit: Money,
}

impl From<statements::StatementImport> for StatementImport {
    fn from(import: statements::StatementImport) -> Self {
        let statements::StatementImport { entries, matched, unmatched, duplicates, totals, warnings } = import;
        let totals = totals.into_iter().map(|(currency, total)| Turnover {
            credit: Money::new(total.credit, currency),
            debit: Money::new(total.debit, currency),
        });
        Self { entries, matched, unmatched: unmatched.len(), duplicates, totals: totals.collect(), warnings }
    }
}

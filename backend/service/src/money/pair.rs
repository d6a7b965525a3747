//! The account between two organisations, over all their contracts.

use std::collections::BTreeMap;

use pacta_engine::{Currency, MovementKind, Name, Time};
use rust_decimal::Decimal;

use crate::{ContractView, Error, EventFilter, LedgerEntry, Service, Viewer};

/// One currency's account. A positive amount is owed to the organisation whose books these are.
#[derive(Clone, Debug)]
pub struct AccountStatement {
    pub currency: Currency,
    pub opening: Decimal,
    pub lines: Vec<AccountLine>,
    pub closing: Decimal,
}

#[derive(Clone, Debug)]
pub struct AccountLine {
    pub contract: String,
    /// When the money moved, where that is known, and else when the entry was made.
    pub at: Time,
    pub entry: LedgerEntry,
    pub change: Decimal,
    pub balance: Decimal,
}

impl Service {
    /// The entries from `from` up to but not including `to`, with the balance before and after.
    pub async fn account_statement(
        &self,
        org: &Name,
        counterparty: &str,
        from: Option<Time>,
        to: Option<Time>,
    ) -> Result<Vec<AccountStatement>, Error> {
        let read = |contract| lines_between(contract, org, counterparty);
        let mut lines: Vec<_> =
            self.for_each_contract(&Viewer::Org(org.clone()), read).await?.into_iter().flatten().collect();
        lines.retain(|line| to.is_none_or(|to| line.at < to));
        lines.sort_by_key(|line| line.at);
        let mut statements = BTreeMap::new();
        for line in lines {
            let currency = line.entry.movement.currency;
            let empty =
                || AccountStatement { currency, opening: Decimal::ZERO, lines: Vec::new(), closing: Decimal::ZERO };
            let statement = statements.entry(currency).or_insert_with(empty);
            statement.closing += line.change;
            if from.is_some_and(|from| line.at < from) {
                statement.opening = statement.closing;
            } else {
                statement.lines.push(AccountLine { balance: statement.closing, ..line });
            }
        }
        Ok(statements.into_values().collect())
    }
}

async fn lines_between(contract: ContractView, org: &str, counterparty: &str) -> Result<Vec<AccountLine>, Error> {
    let plays =
        |org: &str, role: &Name| contract.parties().iter().any(|party| party.role == *role && *party.org == *org);
    if !contract.parties().iter().any(|party| *party.org == *counterparty) {
        return Ok(Vec::new());
    }
    let line = |entry: LedgerEntry| {
        let movement = &entry.movement;
        let owed = match movement.kind {
            MovementKind::Retained | MovementKind::Payment => -movement.transfer.amount,
            _ => movement.transfer.amount,
        };
        let change = match (&movement.payer, &movement.payee) {
            (payer, payee) if plays(counterparty, payer) && plays(org, payee) => owed,
            (payer, payee) if plays(org, payer) && plays(counterparty, payee) => -owed,
            _ => return None,
        };
        let at = movement.transfer.moved_at.unwrap_or(entry.at);
        Some(AccountLine { contract: contract.id().to_owned(), at, entry, change, balance: Decimal::ZERO })
    };
    Ok(contract.ledger(&EventFilter::default(), usize::MAX).await?.items.into_iter().filter_map(line).collect())
}

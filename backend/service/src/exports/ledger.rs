//! An organisation's own side of the ledger, over one contract or all of them.

use pacta_engine::{Name, calendar};
use pacta_formats::ledger::{self, Entry};

use crate::access::no_such_contract;
use crate::{ContractView, Error, EventFilter, LedgerEntry, Service, Viewer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LedgerFormat {
    Beancount,
    Csv,
}

#[derive(Clone, Debug)]
pub struct LedgerExport {
    pub org: Name,
    pub contract: Option<String>,
    pub format: LedgerFormat,
}

impl Service {
    /// Each entry is dated in its contract's time zone, by when the money moved if that is known.
    pub async fn export_ledger(&self, export: &LedgerExport) -> Result<String, Error> {
        let viewer = Viewer::Org(export.org.clone());
        let mut entries = match &export.contract {
            Some(id) => own_entries(self.contract(&viewer, id).await?.ok_or_else(no_such_contract)?).await?,
            None => self.for_each_contract(&viewer, own_entries).await?.concat(),
        };
        entries.sort_by_key(|entry| entry.date);
        match export.format {
            LedgerFormat::Beancount => Ok(ledger::beancount(&export.org, &entries)),
            LedgerFormat::Csv => ledger::csv(&entries).map_err(Error::internal),
        }
    }
}

async fn own_entries(contract: ContractView) -> Result<Vec<Entry>, Error> {
    if contract.is_auditor() {
        return Ok(Vec::new());
    }
    let (roles, title) = (contract.own_roles(), contract.summary().title);
    let entry = |LedgerEntry { version, at, activity, movement }| {
        let other = if roles.contains(&movement.payer) { &movement.payee } else { &movement.payer };
        let party = contract.parties().iter().find(|party| party.role == *other);
        let own = movement.postings().into_iter().filter(|posting| roles.contains(&posting.party));
        Entry {
            date: calendar::date_in(movement.transfer.moved_at.unwrap_or(at), contract.timezone()),
            contract: contract.id().to_owned(),
            title: title.clone(),
            version,
            activity: activity.to_string(),
            kind: movement.kind,
            counterparty: party.map_or(other, |party| &party.org).to_string(),
            currency: movement.currency,
            postings: own.map(|posting| (posting.account, posting.amount)).collect(),
            reference: movement.transfer.reference,
        }
    };
    Ok(contract.ledger(&EventFilter::default(), usize::MAX).await?.items.into_iter().map(entry).collect())
}

//! Importing a file: all of its entries are stored and matched in one transaction.

use std::collections::{BTreeMap, HashMap, HashSet};

use pacta_engine::{Currency, Name, RefusalCode};
use pacta_formats::statement::{self, Entry, Options};
use rust_decimal::Decimal;
use sea_orm::{ColumnTrait, DatabaseTransaction, QueryFilter, QueryOrder};
use sha2::{Digest, Sha256};

use super::entry::{BankLine, EntryStatus, StatementEntry};
use super::rows::{self, Column};
use crate::write::check_name;
use crate::{Error, Service, Viewer};

const FINGERPRINTS_PER_READ: usize = 512;

/// Each transfer of a batch is an entry, and each entry is matched, unmatched or a duplicate.
#[derive(Debug, Default)]
pub struct StatementImport {
    pub entries: usize,
    pub matched: usize,
    pub unmatched: Vec<StatementEntry>,
    /// Entries that were known already, and that this import did not match.
    pub duplicates: usize,
    /// Of the whole file, duplicates included.
    pub totals: BTreeMap<Currency, Turnover>,
    pub warnings: Vec<String>,
}

/// Money in and money out, both positive.
#[derive(Clone, Copy, Debug, Default)]
pub struct Turnover {
    pub credit: Decimal,
    pub debit: Decimal,
}

impl Service {
    /// Imports the viewer's statement, or that of the organisation which the operator names.
    pub async fn import_statement(
        &self,
        viewer: &Viewer,
        org: Option<&str>,
        file: Vec<u8>,
        options: Options,
    ) -> Result<StatementImport, Error> {
        let org = viewer.books_of(org)?;
        check_name("org", &org)?;
        let read =
            tokio::task::spawn_blocking(move || statement::read(&file, &options)).await.map_err(Error::internal)?;
        let read = read.map_err(|error| Error::refusal(RefusalCode::InvalidInput, "file", error.to_string()))?;
        let entries = self.new_entries(&org, &read.entries);
        let mut import =
            StatementImport { entries: entries.len(), totals: totals(&read.entries), ..Default::default() };
        import.warnings = read.warnings;
        let new_ids: HashSet<String> = entries.iter().map(|entry| entry.id.clone()).collect();

        self.finish_recording(&org).await?;
        let mut matcher = self.matcher(&org).await?;
        let transaction = self.lock_entries().await?;
        let mut open = still_open(&transaction, &org, entries).await?;
        matcher.claims = rows::claims(&transaction, &org).await?;
        matcher.match_all(&mut open);
        rows::save(&transaction, &open).await?;
        transaction.commit().await?;

        for entry in self.record_all(open).await? {
            if entry.status == EntryStatus::Matched {
                import.matched += 1;
            } else if new_ids.contains(&entry.id) {
                import.unmatched.push(entry);
            }
        }
        import.duplicates = import.entries - import.matched - import.unmatched.len();
        Ok(import)
    }

    async fn finish_recording(&self, org: &str) -> Result<(), Error> {
        let begun = rows::of(org).filter(Column::Status.eq(EntryStatus::Recording.as_str())).order_by_asc(Column::Id);
        self.record_all(rows::load(&self.shared.store.reader, begun).await?).await.map(drop)
    }

    /// Equal transfers are numbered within their file, so that each has a fingerprint of its own.
    fn new_entries(&self, org: &Name, read: &[Entry]) -> Vec<StatementEntry> {
        let (imported_at, mut seen) = (self.now(), HashMap::<String, usize>::new());
        let entry = |transfer: &Entry| {
            let line = BankLine::from(transfer.clone());
            let identity = line.identity();
            let number = seen.entry(identity.clone()).and_modify(|number| *number += 1).or_default();
            StatementEntry {
                id: uuid::Uuid::now_v7().to_string(),
                org: org.clone(),
                imported_at,
                line,
                status: EntryStatus::Unmatched,
                doubt: None,
                fingerprint: hex::encode(Sha256::digest(format!("{number} {identity}"))),
                booking: None,
            }
        };
        read.iter().flat_map(Entry::transfers).map(entry).collect()
    }
}

/// The entries that are new, and the stored ones that are unmatched, since their instructions may have changed.
async fn still_open(
    db: &DatabaseTransaction,
    org: &str,
    entries: Vec<StatementEntry>,
) -> Result<Vec<StatementEntry>, Error> {
    let mut known = HashMap::new();
    for chunk in entries.chunks(FINGERPRINTS_PER_READ) {
        let same = rows::of(org).filter(Column::Fingerprint.is_in(chunk.iter().map(|entry| &*entry.fingerprint)));
        known.extend(rows::load(db, same).await?.into_iter().map(|entry| (entry.fingerprint.clone(), entry)));
    }
    let current = entries.into_iter().map(|entry| known.remove(&entry.fingerprint).unwrap_or(entry));
    Ok(current.filter(|entry| entry.status == EntryStatus::Unmatched).collect())
}

fn totals(entries: &[Entry]) -> BTreeMap<Currency, Turnover> {
    let mut totals = BTreeMap::<_, Turnover>::new();
    for entry in entries {
        let total = totals.entry(entry.currency).or_default();
        *if entry.amount > Decimal::ZERO { &mut total.credit } else { &mut total.debit } += entry.amount.abs();
    }
    totals
}

//! All the rows that a change writes beside its events, in the same transaction.
//!
//! A new derived table needs a field of [`Rows`], and a line each in `project`, `absorb` and `write`.

use std::collections::BTreeMap;

use sea_orm::DatabaseTransaction;
use sea_orm::sea_query::OnConflict;

use crate::Error;
use crate::clock::to_micros;
use crate::load::Stored;
use crate::store::{contracts, events, idempotency, insert, participants, snapshots};

#[derive(Default)]
pub(super) struct Rows {
    pub events: Vec<events::Model>,
    pub keys: Vec<idempotency::Model>,
    /// By id, since only a contract's last state in a batch is written.
    contracts: BTreeMap<String, contracts::Model>,
    participants: Vec<participants::Model>,
    snapshots: Vec<snapshots::Model>,
}

impl Rows {
    /// Derives rows from one accepted request, whose events are already in `self.events`.
    pub(super) fn project(
        &mut self,
        before: Option<&Stored>,
        after: &mut Stored,
        source: Option<&str>,
    ) -> Result<(), Error> {
        self.contracts.insert(after.id.to_string(), contract_row(after, source));
        if before.is_none_or(|before| before.defined_at != after.defined_at) {
            self.participants.extend(participant_rows(after));
        }
        self.snapshots.extend(after.snapshot_if_due(before.map_or(0, |before| before.receipt.version))?);
        Ok(())
    }

    /// Adds the rows of a later request.
    pub(super) fn absorb(&mut self, later: Self) {
        let Self { events, keys, contracts, participants, snapshots } = later;
        self.events.extend(events);
        self.keys.extend(keys);
        for (id, mut row) in contracts {
            row.source = self.contracts.remove(&id).map_or(row.source, |earlier| earlier.source);
            self.contracts.insert(id, row);
        }
        self.participants.extend(participants);
        self.snapshots.extend(snapshots);
    }

    pub(super) async fn write(self, db: &DatabaseTransaction) -> Result<(), Error> {
        use contracts::Column::{Head, Id, NextTimer, Status, Title, Version};
        let Self { events, keys, contracts, participants, snapshots } = self;
        let moved_on = OnConflict::column(Id).update_columns([Version, Head, Title, Status, NextTimer]).to_owned();
        insert(db, contracts.into_values().collect(), Some(moved_on)).await?;
        insert(db, events, None).await?;
        insert(db, keys, None).await?;
        insert(db, participants, Some(OnConflict::new().do_nothing().to_owned())).await?;
        insert(db, snapshots, None).await?;
        Ok(())
    }
}

fn contract_row(stored: &Stored, source: Option<&str>) -> contracts::Model {
    contracts::Model {
        id: stored.id.to_string(),
        version: stored.receipt.version.cast_signed(),
        head: stored.receipt.head.to_vec(),
        title: stored.contract.definition().root().label().to_owned(),
        status: stored.contract.status().as_str().to_owned(),
        next_timer: stored.contract.next_timer().map(to_micros),
        source: source.map(str::to_owned),
    }
}

fn participant_rows(stored: &Stored) -> impl Iterator<Item = participants::Model> {
    stored.contract.definition().parties.iter().map(|party| participants::Model {
        org: party.org.to_string(),
        contract: stored.id.to_string(),
        role: party.role.to_string(),
    })
}

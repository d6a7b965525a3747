//! All the rows that a change writes beside its events, in the same transaction.
//!
//! A new derived table needs a field of [`Rows`], and a line each in `project`, `absorb` and `write`.

use std::collections::{BTreeMap, BTreeSet};

use sea_orm::DatabaseTransaction;
use sea_orm::sea_query::OnConflict;

use super::edits::Edits;
use crate::Error;
use crate::access::participant_rows;
use crate::clock::to_micros;
use crate::load::Stored;
use crate::money::{self, balance_row};
use crate::store::{contracts, dependencies, events, idempotency, insert, outbox, participants, snapshots, tasks};
use crate::tasks::tasks_of;

#[derive(Default)]
pub(super) struct Rows {
    pub events: Vec<events::Model>,
    pub keys: Vec<idempotency::Model>,
    pub dependencies: Vec<dependencies::Model>,
    pub outbox: Vec<outbox::Model>,
    /// By id, since only a contract's last state in a batch is written.
    contracts: BTreeMap<String, contracts::Model>,
    participants: Edits<participants::Model>,
    tasks: Edits<tasks::Model>,
    balances: Edits<money::table::Model>,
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
        let redefined = before.is_none_or(|before| before.defined_at != after.defined_at);
        if redefined || self.events.iter().any(|row| events::AMENDING.contains(&&*row.kind)) {
            self.participants.change(before.into_iter().flat_map(participant_rows), participant_rows(after));
        }
        let definition = after.contract.definition();
        // A new definition can hand an activity to another party, with no event on that activity.
        let touched: BTreeSet<&str> = if redefined {
            definition.ids().map(|id| &*definition[id].name).collect()
        } else {
            // A choice opens and closes with no event on its options.
            let options = after.contract.options_of_choices().iter().map(|&id| &*definition[id].name);
            self.events.iter().map(|row| &*row.activity).chain(options).collect()
        };
        for activity in touched {
            let old = before.into_iter().flat_map(|before| tasks_of(before, activity));
            self.tasks.change(old, tasks_of(after, activity));
            self.balances.change(before.and_then(|before| balance_row(before, activity)), balance_row(after, activity));
        }
        self.snapshots.extend(after.snapshot_if_due(before.map_or(0, |before| before.receipt.version))?);
        Ok(())
    }

    /// Adds the rows of a later request.
    pub(super) fn absorb(&mut self, later: Self) {
        let Self { events, keys, dependencies, outbox, contracts, participants, tasks, balances, snapshots } = later;
        self.events.extend(events);
        self.keys.extend(keys);
        self.dependencies.extend(dependencies);
        self.outbox.extend(outbox);
        for (id, mut row) in contracts {
            row.source = self.contracts.remove(&id).map_or(row.source, |earlier| earlier.source);
            self.contracts.insert(id, row);
        }
        self.participants.absorb(participants);
        self.tasks.absorb(tasks);
        self.balances.absorb(balances);
        self.snapshots.extend(snapshots);
    }

    pub(super) async fn write(self, db: &DatabaseTransaction) -> Result<(), Error> {
        use contracts::Column::{Head, Id, NextTimer, Status, Title, Version};
        let Self { events, keys, dependencies, outbox, contracts, participants, tasks, balances, snapshots } = self;
        let moved_on = OnConflict::column(Id).update_columns([Version, Head, Title, Status, NextTimer]).to_owned();
        insert(db, contracts.into_values().collect(), Some(moved_on)).await?;
        insert(db, events, None).await?;
        insert(db, keys, None).await?;
        insert(db, dependencies, Some(OnConflict::new().do_nothing().to_owned())).await?;
        insert(db, outbox, None).await?;
        participants.write(db).await?;
        tasks.write(db).await?;
        balances.write(db).await?;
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

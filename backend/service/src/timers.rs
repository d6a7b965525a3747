//! Fires due timers through the write path. A tick with nothing due writes nothing, so nodes may overlap.

use std::time::Duration;

use pacta_engine::Command;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use tokio::task::JoinSet;
use tokio::time::MissedTickBehavior;

use crate::clock::to_micros;
use crate::store::contracts::{Column, Entity};
use crate::{Author, Error, Request, Service, Viewer};

const POLL_INTERVAL: Duration = Duration::from_millis(500);
/// Enough to share commits, and few enough to leave room in the queue for the parties.
const CONTRACTS_AT_ONCE: u64 = 128;

/// A contract's next timer and its id.
type Due = (i64, String);

impl Service {
    /// Fires timers as they fall due, until the future is dropped.
    pub(crate) async fn run_timers(&self) {
        let mut poll = tokio::time::interval(POLL_INTERVAL);
        poll.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            poll.tick().await;
            if let Err(error) = self.fire_due_timers().await {
                tracing::error!(%error, "cannot look for due timers");
            }
        }
    }

    /// Brings every contract with a due timer up to now. One that fails is logged, and holds up no other.
    pub async fn fire_due_timers(&self) -> Result<(), Error> {
        let now = to_micros(self.now());
        let mut last = Due::from((i64::MIN, String::new()));
        loop {
            let due = self.due_after(&last, now).await?;
            let Some(end) = due.last() else { return Ok(()) };
            last = end.clone();
            due.into_iter().map(|(_, id)| self.clone().tick(id)).collect::<JoinSet<_>>().join_all().await;
        }
    }

    async fn due_after(&self, (time, id): &Due, now: i64) -> Result<Vec<Due>, Error> {
        let due = Entity::find()
            .select_only()
            .columns([Column::NextTimer, Column::Id])
            .filter(Column::NextTimer.between(*time, now))
            .filter(Condition::any().add(Column::NextTimer.gt(*time)).add(Column::Id.gt(id)))
            .order_by_asc(Column::NextTimer)
            .order_by_asc(Column::Id)
            .limit(CONTRACTS_AT_ONCE)
            .into_tuple();
        Ok(due.all(&self.shared.store.reader).await?)
    }

    async fn tick(self, contract: String) {
        let request = Request::on(&contract).then(Command::Tick);
        if let Err(error) = self.submit_by(Author::System, &Viewer::Operator, request).await {
            tracing::warn!(contract, %error, "cannot fire the contract's timers");
        }
    }
}

//! Fires due timers through the write path. A tick with nothing due writes nothing, so nodes may overlap.

use pacta_engine::Command;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use tokio::task::JoinSet;

use crate::clock::to_micros;
use crate::jobs::{Failure, Outcome};
use crate::store::contracts::{Column, Entity};
use crate::{Author, Error, Request, Service, Viewer};

/// Enough to share commits, and few enough to leave room in the queue for the parties.
const CONTRACTS_AT_ONCE: u64 = 128;

/// A contract's next timer and its id.
type Due = (i64, String);

impl Service {
    /// Brings every contract with a due timer up to now. One that fails is logged, and holds up no other.
    pub async fn fire_due_timers(&self) -> Result<Outcome, Error> {
        let (now, mut outcome) = (to_micros(self.now()), Outcome::default());
        let mut last = Due::from((i64::MIN, String::new()));
        loop {
            let due = self.due_after(&last, now).await?;
            let Some(end) = due.last() else { return Ok(outcome) };
            last = end.clone();
            let ticks: JoinSet<_> = due.into_iter().map(|(_, id)| self.clone().tick(id)).collect();
            for tick in ticks.join_all().await {
                match tick {
                    Ok(()) => outcome.done += 1,
                    Err(failure) => outcome.failures.push(failure),
                }
            }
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

    async fn tick(self, contract: String) -> Result<(), Failure> {
        let request = Request::on(&contract).then(Command::Tick);
        let ticked = self.submit_by(Author::System, &Viewer::Operator, request).await;
        ticked.map(drop).map_err(|error| Failure::logged(&contract, &error))
    }
}

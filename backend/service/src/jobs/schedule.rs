//! The jobs as a server runs them. Any number of nodes may, since the stored history says what is due.

use std::time::Duration;

use chrono::TimeDelta;
use chrono_tz::Tz;
use pacta_engine::Period;
use sea_orm::ConnectionTrait;

use super::history::{append, last_scheduled, started};
use super::{Failure, Job, JobRun};
use crate::{Error, Service};

const POLL_INTERVAL: Duration = Duration::from_millis(500);
const RECOVERY_INTERVAL: Duration = Duration::from_secs(30);
/// A settlement job that has not ended by then is taken for dead. If it is only slow, a second does no harm.
const LEASE: TimeDelta = TimeDelta::minutes(5);

impl Service {
    /// Fires timers, delivers news and webhooks, and settles once in each period, until the future is dropped.
    pub async fn run_jobs(&self, settle_every: Option<Period>) {
        tokio::join!(
            self.keep_closing(),
            self.run_deliveries(),
            self.run_webhooks(),
            self.keep_finishing(),
            self.keep_settling(settle_every)
        );
    }

    /// Runs the settlement job if a period has passed since its last scheduled run, and no other node is first.
    pub async fn settle_if_due(&self, every: Period) -> Result<Option<JobRun>, Error> {
        if !self.is_settlement_due(&self.shared.store.reader, every).await? {
            return Ok(None);
        }
        let locked = self.lock_history().await?;
        if !self.is_settlement_due(&locked, every).await? {
            return Ok(None);
        }
        let run = append(locked, started(Job::Settlement, true, self.now())).await?;
        self.do_settlement(run).await.map(Some)
    }

    async fn is_settlement_due(&self, db: &impl ConnectionTrait, every: Period) -> Result<bool, Error> {
        let now = self.now();
        Ok(last_scheduled(db, Job::Settlement).await?.is_none_or(|last| {
            every.after(last.started_at, Tz::UTC) <= now || last.finished_at.is_none() && last.started_at + LEASE <= now
        }))
    }

    async fn keep_settling(&self, every: Option<Period>) {
        let Some(every) = every else { return };
        loop {
            rest(self.settle_if_due(every).await, "the settlement job failed", POLL_INTERVAL).await;
        }
    }

    /// A payment that a crash cut short should not wait a whole period.
    async fn keep_finishing(&self) {
        loop {
            rest(self.finish_interrupted().await, "cannot finish instructions", RECOVERY_INTERVAL).await;
        }
    }

    async fn keep_closing(&self) {
        let mut known_failures = Vec::new();
        loop {
            rest(self.close_due(&mut known_failures).await, "the closure job failed", POLL_INTERVAL).await;
        }
    }

    /// A poll enters the history only if it has news, so a contract that keeps failing does not fill it.
    async fn close_due(&self, known_failures: &mut Vec<Failure>) -> Result<(), Error> {
        let run = started(Job::Closure, true, self.now());
        let outcome = self.fire_due_timers().await?;
        let has_news = outcome.done > 0 || outcome.failures.iter().any(|failure| !known_failures.contains(failure));
        known_failures.clone_from(&outcome.failures);
        if has_news {
            append(self.lock_history().await?, JobRun { finished_at: Some(self.now()), outcome, ..run }).await?;
        }
        Ok(())
    }
}

async fn rest<T>(after: Result<T, Error>, complaint: &str, pause: Duration) {
    if let Err(error) = after {
        tracing::error!(%error, "{complaint}");
    }
    tokio::time::sleep(pause).await;
}

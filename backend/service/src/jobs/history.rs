//! What each run of a job did.

use pacta_engine::Time;
use sea_orm::ActiveValue::Set;
use sea_orm::entity::prelude::*;
use sea_orm::{DatabaseTransaction, QueryOrder, QuerySelect, QueryTrait};
use serde::{Deserialize, Serialize};

use self::table::{ActiveModel, Column, Entity, Model};
use crate::clock::{from_micros, to_micros};
use crate::store::{self, from_json, next_number, one_more, take_turns, to_json};
use crate::{Error, Page, Service, Viewer};

pub(super) mod table {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
    #[sea_orm(table_name = "job_runs")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i64,
        pub job: super::Job,
        pub scheduled: bool,
        pub started_at: i64,
        pub finished_at: Option<i64>,
        pub outcome: String,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text", rename_all = "snake_case")]
pub enum Job {
    Closure,
    Settlement,
}

#[derive(Clone, Debug)]
pub struct JobRun {
    pub id: u64,
    pub job: Job,
    /// A server started it by itself.
    pub scheduled: bool,
    pub started_at: Time,
    /// `None` while it runs, and for good if it was cut short.
    pub finished_at: Option<Time>,
    pub outcome: Outcome,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Outcome {
    /// Contracts whose timers fired, or instructions made.
    pub done: u64,
    pub settlement_run: Option<u64>,
    pub failures: Vec<Failure>,
}

/// A contract that a job had to pass over.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Failure {
    pub contract: String,
    pub message: String,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct JobFilter {
    pub job: Option<Job>,
    /// Only runs with a lower id.
    pub before: Option<u64>,
}

impl Failure {
    pub(crate) fn logged(contract: &str, error: &Error) -> Self {
        tracing::warn!(contract, %error, "a job passed over a contract");
        Self { contract: contract.to_owned(), message: error.to_string() }
    }
}

impl JobRun {
    fn read(row: Model) -> Result<Self, Error> {
        Ok(Self {
            id: row.id.cast_unsigned(),
            job: row.job,
            scheduled: row.scheduled,
            started_at: from_micros(row.started_at),
            finished_at: row.finished_at.map(from_micros),
            outcome: from_json(&row.outcome)?,
        })
    }
}

impl Service {
    /// The history of the jobs, newest first. For the operator only.
    pub async fn job_runs(&self, viewer: &Viewer, filter: JobFilter, limit: usize) -> Result<Page<JobRun>, Error> {
        viewer.require_operator("job", "read the history of the jobs")?;
        let rows = Entity::find()
            .apply_if(filter.job, |query, job| query.filter(Column::Job.eq(job)))
            .apply_if(filter.before, |query, id| query.filter(Column::Id.lt(id.cast_signed())))
            .order_by_desc(Column::Id)
            .limit(one_more(limit));
        let rows = rows.all(&self.shared.store.reader).await?;
        Ok(Page::of(rows.into_iter().map(JobRun::read).collect::<Result<Vec<_>, _>>()?, limit))
    }

    pub(super) async fn note_start(&self, job: Job, scheduled: bool) -> Result<JobRun, Error> {
        append(self.lock_history().await?, started(job, scheduled, self.now())).await
    }

    pub(super) async fn note_end(&self, run: JobRun, mut outcome: Outcome) -> Result<JobRun, Error> {
        outcome.failures.sort();
        outcome.failures.dedup();
        let now = self.now();
        let end = ActiveModel {
            finished_at: Set(Some(to_micros(now))),
            outcome: Set(to_json(&outcome)?),
            ..Default::default()
        };
        let transaction = self.shared.store.begin().await?;
        Entity::update_many().set(end).filter(Column::Id.eq(run.id.cast_signed())).exec(&transaction).await?;
        transaction.commit().await?;
        Ok(JobRun { finished_at: Some(now), outcome, ..run })
    }

    pub(super) async fn lock_history(&self) -> Result<DatabaseTransaction, Error> {
        let transaction = self.shared.store.begin().await?;
        take_turns(&transaction, "pacta jobs").await?;
        Ok(transaction)
    }
}

pub(super) fn started(job: Job, scheduled: bool, started_at: Time) -> JobRun {
    JobRun { id: 0, job, scheduled, started_at, finished_at: None, outcome: Outcome::default() }
}

/// Stores a run under the next id, and commits.
pub(super) async fn append(locked: DatabaseTransaction, run: JobRun) -> Result<JobRun, Error> {
    let id = next_number(&locked, Column::Id).await?;
    let row = Model {
        id,
        job: run.job,
        scheduled: run.scheduled,
        started_at: to_micros(run.started_at),
        finished_at: run.finished_at.map(to_micros),
        outcome: to_json(&run.outcome)?,
    };
    store::insert(&locked, vec![row], None).await?;
    locked.commit().await?;
    Ok(JobRun { id: id.cast_unsigned(), ..run })
}

pub(super) async fn last_scheduled(db: &impl ConnectionTrait, job: Job) -> Result<Option<JobRun>, Error> {
    let runs = Entity::find().filter(Column::Job.eq(job)).filter(Column::Scheduled.eq(true));
    runs.order_by_desc(Column::Id).one(db).await?.map(JobRun::read).transpose()
}

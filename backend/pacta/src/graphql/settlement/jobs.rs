//! The history of the jobs.

use async_graphql::{Context, Enum, ID, Object, Result, SimpleObject};
use pacta_engine::Time;
use pacta_service::jobs::{self, JobFilter};

use crate::graphql::paging::{self, Connection, Node};
use crate::graphql::{Caller, fault};

#[derive(Default)]
pub struct Queries;

#[Object(name = "JobQueries")]
impl Queries {
    /// What the jobs have done, newest first. For the operator only.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn job_runs(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Only the runs of this job.")] job: Option<Job>,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<JobRun>> {
        let Caller { service, viewer } = Caller::of(context)?;
        let before = paging::position(after.as_deref(), |cursor| cursor.parse().ok())?;
        let filter = JobFilter { job: job.map(Into::into), before };
        let page = service.job_runs(viewer, filter, paging::page_size(first)?).await.map_err(fault)?;
        Ok(Connection::new(page, after.as_deref(), JobRun::from))
    }
}

/// Work that Pacta does by itself.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "jobs::Job")]
pub enum Job {
    /// Fires due timers, which commit and close by `auto` and so release retention.
    Closure,
    /// Gathers what is due into a settlement run.
    Settlement,
}

/// One run of a job.
#[derive(SimpleObject)]
pub struct JobRun {
    /// Its id.
    id: ID,
    /// Which job ran.
    job: Job,
    /// Whether a server started it by itself.
    scheduled: bool,
    /// When it began.
    started_at: Time,
    /// When it ended. Null while it runs, and if it was cut short.
    ended_at: Option<Time>,
    /// The number of contracts whose timers fired, or of instructions made.
    done: u64,
    /// The settlement run that it made, if any.
    settlement_run_id: Option<ID>,
    /// The contracts that it had to pass over.
    failures: Vec<JobFailure>,
}

/// A contract that a job had to pass over. The next run tries it again.
#[derive(SimpleObject)]
pub struct JobFailure {
    /// The contract.
    contract_id: ID,
    /// What went wrong.
    message: String,
}

impl From<jobs::JobRun> for JobRun {
    fn from(run: jobs::JobRun) -> Self {
        let failure = |jobs::Failure { contract, message }| JobFailure { contract_id: contract.into(), message };
        Self {
            id: run.id.into(),
            job: run.job.into(),
            scheduled: run.scheduled,
            started_at: run.started_at,
            ended_at: run.finished_at,
            done: run.outcome.done,
            settlement_run_id: run.outcome.settlement_run.map(ID::from),
            failures: run.outcome.failures.into_iter().map(failure).collect(),
        }
    }
}

impl Node for JobRun {
    fn cursor(&self) -> String {
        self.id.to_string()
    }
}

//! The closure job, which fires due timers, and the settlement job, which gathers what is due.

mod history;
mod schedule;

pub use history::{Failure, Job, JobFilter, JobRun, Outcome};

use crate::{Error, Service, Viewer};

impl Service {
    /// Does all that is due, once. Closure goes first, so that the retention it releases is gathered.
    pub async fn run_jobs_once(&self) -> Result<[JobRun; 2], Error> {
        let closure = self.note_start(Job::Closure, false).await?;
        let outcome = self.fire_due_timers().await?;
        self.deliver_news().await?;
        let runs = [self.note_end(closure, outcome).await?, self.run_settlement_job().await?];
        self.deliver_news().await?;
        Ok(runs)
    }

    pub(crate) async fn run_settlement_job(&self) -> Result<JobRun, Error> {
        self.do_settlement(self.note_start(Job::Settlement, false).await?).await
    }

    async fn do_settlement(&self, run: JobRun) -> Result<JobRun, Error> {
        let unfinished = self.finish_interrupted().await?;
        let mut outcome = self.settle(&Viewer::Operator).await?;
        outcome.failures.extend(unfinished);
        self.note_end(run, outcome).await
    }
}

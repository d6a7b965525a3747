//! `pacta jobs`: does what is due once, or lists what the jobs have done.

use std::process::ExitCode;

use pacta_service::jobs::{Job, JobFilter, JobRun};
use pacta_service::{Service, Viewer};
use serde_json::json;

use super::{Global, output};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    task: Task,
}

#[derive(clap::Subcommand)]
enum Task {
    /// Fire the timers that are due, then gather what is due into a settlement run
    Run,
    /// List what the jobs have done, newest first
    List {
        /// Only the runs of this job
        #[arg(long, value_parser = ["closure", "settlement"])]
        job: Option<String>,
        /// The most runs to list
        #[arg(long, value_name = "N", default_value_t = 20)]
        limit: usize,
    },
}

pub async fn run(global: &Global, args: Args) -> anyhow::Result<ExitCode> {
    let work = async |service: &Service| match &args.task {
        Task::Run => Ok(service.run_jobs_once().await?.to_vec()),
        Task::List { job, limit } => {
            let job = [Job::Closure, Job::Settlement].into_iter().find(|&one| job.as_deref() == Some(name_of(one)));
            Ok(service.job_runs(&Viewer::Operator, JobFilter { job, before: None }, *limit).await?.items)
        }
    };
    let runs = global.with_service(work).await?;
    if global.json {
        output::json(&json!({ "runs": runs.iter().map(run_json).collect::<Vec<_>>() }))?;
    } else {
        print(&runs)?;
    }
    let has_failed = matches!(args.task, Task::Run) && runs.iter().any(|run| !run.outcome.failures.is_empty());
    Ok(if has_failed { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

fn print(runs: &[JobRun]) -> std::io::Result<()> {
    let row = |run: &JobRun| {
        let (id, failed) = (run.id.to_string(), run.outcome.failures.len().to_string());
        [id, name_of(run.job).to_owned(), output::time(run.started_at), summary(run), failed]
    };
    output::table(["ID", "JOB", "STARTED", "RESULT", "FAILED"], 4, runs.iter().map(row).collect())?;
    for run in runs {
        for failure in &run.outcome.failures {
            let reason = output::printable(&failure.message);
            output::line(format_args!("Job {} passed over contract {}: {reason}", run.id, failure.contract))?;
        }
    }
    Ok(())
}

fn summary(run: &JobRun) -> String {
    let (done, plural) = (run.outcome.done, if run.outcome.done == 1 { "" } else { "s" });
    match run.outcome.settlement_run {
        _ if run.finished_at.is_none() => "running, or cut short".to_owned(),
        Some(id) => format!("{done} instruction{plural} in settlement run {id}"),
        None if done > 0 => format!("timers fired in {done} contract{plural}"),
        None => "nothing done".to_owned(),
    }
}

fn run_json(run: &JobRun) -> serde_json::Value {
    json!({
        "id": run.id,
        "job": name_of(run.job),
        "scheduled": run.scheduled,
        "startedAt": output::time(run.started_at),
        "endedAt": run.finished_at.map(output::time),
        "done": run.outcome.done,
        "settlementRunId": run.outcome.settlement_run,
        "failures": run.outcome.failures,
    })
}

fn name_of(job: Job) -> &'static str {
    match job {
        Job::Closure => "closure",
        Job::Settlement => "settlement",
    }
}

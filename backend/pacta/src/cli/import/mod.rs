//! `pacta import`: data that was recorded elsewhere.

mod ocds;
mod schedule;
mod statement;

use std::process::ExitCode;

use super::Global;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    format: Format,
}

#[derive(clap::Subcommand)]
enum Format {
    /// Import contracts, milestones and payments from Open Contracting (OCDS) files
    Ocds(ocds::Args),
    /// Turn a schedule of values (CSV, XLSX) into a contract file
    Schedule(schedule::Args),
    /// Import a bank statement (camt.053, MT940, CSV), and match it to payment instructions
    Statement(statement::Args),
}

pub async fn run(global: &Global, args: Args) -> anyhow::Result<ExitCode> {
    match args.format {
        Format::Ocds(args) => ocds::run(global, args).await,
        Format::Schedule(args) => schedule::run(global, args).await,
        Format::Statement(args) => statement::run(global, args).await,
    }
}

//! `pacta import`: data that was recorded elsewhere.

mod ocds;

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
}

pub async fn run(global: &Global, args: Args) -> anyhow::Result<ExitCode> {
    match args.format {
        Format::Ocds(args) => ocds::run(global, args).await,
    }
}

//! `pacta audit verify`: checks a database or a bundle.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, ensure};
use pacta_service::audit::{Fault, KeptReceipt, Verification, verify_bundle};
use serde_json::json;

use crate::cli::{Global, files, output};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Check the hash chains, replay the journals and balance the ledger; exit with 1 on any fault
    Verify {
        /// A file from `pacta export bundle`, to check instead of the database
        bundle: Option<PathBuf>,
        /// A receipt that you kept, which the journal must bear out; may be repeated
        #[arg(long = "receipt", value_name = "CONTRACT:VERSION:HASH")]
        receipts: Vec<KeptReceipt>,
    },
}

pub async fn run(global: &Global, args: Args) -> anyhow::Result<ExitCode> {
    let Command::Verify { bundle, receipts } = args.command;
    let report = match bundle {
        Some(path) => verify_bundle(&files::read_text(&path)?, &receipts)
            .with_context(|| format!("cannot verify {}", path.display()))?,
        None => global.with_service(async |service| Ok(service.verify(&receipts).await?)).await?,
    };
    ensure!(report.contracts > 0 || !report.faults.is_empty(), "there is no contract to verify: check --database");
    if global.json {
        print_json(&report)?;
    } else {
        print_text(&report)?;
    }
    Ok(if report.faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn print_json(report: &Verification) -> std::io::Result<()> {
    let fault =
        |fault: &Fault| json!({ "contract": fault.contract, "version": fault.version, "problem": fault.problem });
    output::json(&json!({
        "ok": report.faults.is_empty(),
        "contracts": report.contracts,
        "replayed": report.replayed,
        "events": report.events,
        "hidden": report.hidden,
        "covered": report.covered,
        "faults": report.faults.iter().map(fault).collect::<Vec<_>>(),
        "unlistedFaults": report.unlisted_faults,
    }))
}

fn print_text(report: &Verification) -> std::io::Result<()> {
    let &Verification { contracts, events, hidden, replayed, covered, ref faults, unlisted_faults } = report;
    for Fault { contract, version, problem } in faults {
        output::line(output::printable(&format!("contract {contract}, version {version}: {problem}")))?;
    }
    output::line(format_args!("Contracts: {contracts} ({replayed} replayed)"))?;
    output::line(format_args!("Events:    {events} ({hidden} hidden, {covered} covered by a receipt)"))?;
    output::line(format_args!("Faults:    {}", faults.len() as u64 + unlisted_faults))?;
    if faults.is_empty() && covered < events {
        output::line("Events that no receipt covers could have been rewritten along with their hashes.")?;
    }
    Ok(())
}

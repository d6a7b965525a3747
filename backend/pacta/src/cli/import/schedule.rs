//! `pacta import schedule`: prints a schedule of values as a contract file, and stores nothing.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, anyhow, ensure};
use pacta_engine::{Currency, Definition};
use pacta_formats::schedule::{Heading, Line, Options, Schedule};
use rust_decimal::Decimal;
use serde_json::json;

use crate::cli::{Global, output};

#[derive(clap::Args)]
pub struct Args {
    /// A CSV or XLSX file with a description and a scheduled value on each line
    file: PathBuf,
    /// The organisation that does the work
    #[arg(long, value_name = "ORG")]
    by: String,
    /// The organisation that pays for it
    #[arg(long = "for", value_name = "ORG")]
    client: String,
    /// The ISO 4217 code of the sheet's amounts
    #[arg(long, value_name = "CUR", value_parser = currency)]
    currency: Currency,
    /// The share to retain, such as 10%, in place of the sheet's retainage
    #[arg(long, value_name = "PERCENT", value_parser = percentage)]
    retention: Option<Decimal>,
    /// The contract's title
    #[arg(long, default_value = "Schedule of values")]
    title: String,
    /// What comes before the decimals, where the sheet leaves it open
    #[arg(long, value_name = "MARK", value_parser = [".", ","])]
    decimal_mark: Option<String>,
    /// Print a scenario for `pacta simulate`: the contract, and reports of the work that the sheet shows
    #[arg(long)]
    scenario: bool,
}

fn currency(code: &str) -> Result<Currency, &'static str> {
    Currency::parse(code).ok_or("expected an ISO 4217 code, such as USD")
}

/// A bare 0.1 could be meant as a tenth, so a share up to one needs its sign.
fn percentage(text: &str) -> Result<Decimal, &'static str> {
    let share = text.trim_end_matches('%').trim().replace(',', ".").parse::<Decimal>().ok();
    let is_clear = |share: &Decimal| text.ends_with('%') || share.is_zero() || *share > Decimal::ONE;
    let in_range = |share: &Decimal| (Decimal::ZERO..Decimal::ONE_HUNDRED).contains(share);
    share.filter(is_clear).filter(in_range).ok_or("expected a percentage below 100, such as 10%")
}

pub async fn run(global: &Global, args: Args) -> anyhow::Result<ExitCode> {
    ensure!(args.by != args.client, "--by and --for must be two different organisations");
    let name = args.file.display();
    let bytes = crate::cli::files::read_bounded(&args.file).with_context(|| format!("cannot read {name}"))?;
    let decimal_mark = args.decimal_mark.as_ref().and_then(|mark| mark.chars().next());
    let options = Options { currency: args.currency, retention: args.retention, decimal_mark };
    let schedule =
        Schedule::read(&bytes, &options).map_err(|error| anyhow!(output::printable(&format!("{name}: {error}"))))?;
    let heading = Heading { title: &args.title, performer: &args.by, client: &args.client };
    let contract = schedule.contract_file(&heading);
    Definition::parse(&contract).map_err(|faults| anyhow!("{name} does not make a valid contract: {faults}"))?;
    let scenario = args.scenario.then(|| schedule.scenario(&heading));
    let done = schedule.total(Line::completed_and_stored);
    if global.json {
        output::json(&json!({
            "contract": contract,
            "scenario": scenario,
            "currency": schedule.currency,
            "lines": schedule.lines.len(),
            "scheduled": schedule.total(|line| line.scheduled).to_string(),
            "completedAndStored": done.to_string(),
            "retained": schedule.total(|line| line.retained(schedule.currency)).to_string(),
            "warnings": schedule.warnings,
        }))?;
        return Ok(ExitCode::SUCCESS);
    }
    for warning in &schedule.warnings {
        eprintln!("warning: {}", output::printable(warning));
    }
    if !done.is_zero() && !args.scenario {
        eprintln!(
            "note: {} {done} is completed and stored, which a contract file cannot hold: --scenario reports it",
            schedule.currency
        );
    }
    output::line(scenario.unwrap_or(contract).trim_end())?;
    Ok(ExitCode::SUCCESS)
}

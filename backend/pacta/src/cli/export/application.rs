//! `pacta export application`: what is billed for one period of a contract.

use std::process::ExitCode;

use chrono::NaiveDate;
use pacta_service::Viewer;

use crate::cli::{Global, output};

#[derive(clap::Args)]
pub struct Args {
    /// The contract's id
    contract: String,
    /// The organisation that bills, or is billed
    #[arg(long)]
    org: String,
    /// The period's first day, as 2027-03-01 [default: the first of the month in which it ends]
    #[arg(long, value_name = "DATE")]
    from: Option<NaiveDate>,
    /// The period's last day [default: today]
    #[arg(long, value_name = "DATE")]
    to: Option<NaiveDate>,
}

pub async fn run(global: &Global, args: Args) -> anyhow::Result<ExitCode> {
    let viewer = Viewer::Org(args.org.as_str().into());
    let csv = global
        .with_service(async |service| Ok(service.pay_application(&viewer, &args.contract, args.from, args.to).await?))
        .await?;
    if global.json { output::json(&serde_json::json!({ "csv": csv })) } else { output::line(csv.trim_end()) }?;
    Ok(ExitCode::SUCCESS)
}

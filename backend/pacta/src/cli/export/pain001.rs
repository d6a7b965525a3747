//! `pacta export pain001`: one payer's part of a settlement run, for its bank.

use std::process::ExitCode;

use pacta_service::Viewer;
use pacta_service::settlement::{PaymentOrder, Version};
use serde_json::json;

use crate::cli::{Global, output};

#[derive(clap::Args)]
pub struct Args {
    /// The organisation that pays
    #[arg(long)]
    org: String,
    /// The settlement run; by default the latest in which the organisation has something to pay
    #[arg(long, value_name = "ID")]
    run: Option<u64>,
    /// The version of pain.001 that the bank takes
    #[arg(long, value_parser = ["03", "09"], default_value = "09")]
    version: String,
}

pub async fn run(global: &Global, args: Args) -> anyhow::Result<ExitCode> {
    let version = if args.version == "03" { Version::V03 } else { Version::V09 };
    let PaymentOrder { run, xml, references, warnings } = global
        .with_service(async |service| {
            Ok(service.payment_order(&Viewer::Operator, &args.org, args.run, version).await?)
        })
        .await?;
    if global.json {
        output::json(&json!({ "run": run, "xml": xml, "references": references, "warnings": warnings }))?;
    } else {
        output::line(xml.trim_end())?;
        warnings.iter().for_each(|warning| eprintln!("warning: {}", output::printable(warning)));
    }
    Ok(if warnings.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

//! `pacta export ledger`: one organisation's books.

use std::process::ExitCode;

use anyhow::ensure;
use pacta_service::exports::{LedgerExport, LedgerFormat};
use pacta_service::{ContractFilter, Viewer};
use serde_json::json;

use crate::cli::{Global, output};

#[derive(clap::Args)]
pub struct Args {
    /// The organisation whose books to export
    #[arg(long)]
    org: String,
    /// Only this contract
    #[arg(long, value_name = "ID")]
    contract: Option<String>,
    #[arg(long, value_enum, default_value = "beancount")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Beancount,
    Csv,
}

pub async fn run(global: &Global, args: Args) -> anyhow::Result<ExitCode> {
    let format = match args.format {
        Format::Beancount => LedgerFormat::Beancount,
        Format::Csv => LedgerFormat::Csv,
    };
    let export = LedgerExport { org: args.org.into(), contract: args.contract, format };
    let text = global.with_service(async |service| {
        let known = service.contracts(&Viewer::Org(export.org.clone()), &ContractFilter::default(), 1).await?;
        ensure!(!known.items.is_empty(), "`{}` has no part in any contract: check --org and --database", export.org);
        Ok(service.export_ledger(&export).await?)
    });
    let text = text.await?;
    match (global.json, args.format) {
        (false, _) => output::line(text.trim_end()),
        (true, Format::Beancount) => output::json(&json!({ "beancount": text })),
        (true, Format::Csv) => output::json(&json!({ "csv": text })),
    }?;
    Ok(ExitCode::SUCCESS)
}

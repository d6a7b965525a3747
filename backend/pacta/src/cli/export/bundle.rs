//! `pacta export bundle`: a journal that can be verified offline.

use std::process::ExitCode;

use anyhow::Context;
use pacta_service::Viewer;

use crate::cli::{Global, output};

#[derive(clap::Args)]
pub struct Args {
    /// The contract's id
    contract: String,
    /// Show only what this organisation may see, and give digests for the rest
    #[arg(long)]
    org: Option<String>,
}

pub async fn run(global: &Global, Args { contract, org }: Args) -> anyhow::Result<ExitCode> {
    let missing = match &org {
        Some(org) => format!("`{org}` has no part in a contract {contract}: check the id, --org and --database"),
        None => format!("there is no contract {contract}: check the id and --database"),
    };
    let viewer = org.map_or(Viewer::Operator, |org| Viewer::Org(org.into()));
    let text = global.with_service(async |service| {
        Ok(service.contract(&viewer, &contract).await?.context(missing)?.audit_bundle().await?)
    });
    output::line(text.await?)?;
    Ok(ExitCode::SUCCESS)
}

//! `pacta backup`: copies a live SQLite database.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use serde_json::json;

use crate::cli::{Global, output};

#[derive(clap::Args)]
pub struct Args {
    /// The copy to write, which must not exist yet
    file: PathBuf,
}

pub async fn run(global: &Global, args: Args) -> anyhow::Result<ExitCode> {
    let file = args.file.display().to_string();
    let copied = pacta_service::backup(&global.database, &args.file).await;
    let bytes = copied.with_context(|| format!("cannot back up to {file}"))?;
    if global.json {
        output::json(&json!({ "file": file, "bytes": bytes }))?;
    } else {
        output::line(format_args!("Wrote {file} ({bytes} bytes)"))?;
    }
    Ok(ExitCode::SUCCESS)
}

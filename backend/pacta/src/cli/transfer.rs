//! `pacta transfer`: moves a SQLite database to PostgreSQL.

use std::collections::BTreeMap;
use std::process::ExitCode;

use anyhow::Context;
use serde_json::json;

use crate::cli::{Global, output};

#[derive(clap::Args)]
pub struct Args {
    /// An empty database, as postgres://USER@HOST/NAME; PGPASSWORD may hold the password
    #[arg(long, value_name = "URL")]
    to: String,
}

pub async fn run(global: &Global, args: Args) -> anyhow::Result<ExitCode> {
    let tables = pacta_service::transfer(&global.database, &args.to).await.context("cannot transfer")?;
    if global.json {
        output::json(&json!({ "tables": BTreeMap::from_iter(tables) }))?;
    } else {
        let rows = tables.into_iter().map(|(name, rows)| [name, rows.to_string()]);
        output::table(["Table", "Rows"], 1, rows.collect())?;
        output::line("Every row was read back and compared. Start the servers with the new --database.")?;
    }
    Ok(ExitCode::SUCCESS)
}

//! `pacta token`: makes, lists and revokes bearer tokens.

use std::process::ExitCode;

use anyhow::ensure;
use chrono::SecondsFormat;
use pacta_engine::Time;
use pacta_service::{Service, Token, Viewer};
use serde_json::json;

use super::{Global, output};

/// These are options, not subcommands, so that no name is barred from being an organisation's.
#[derive(clap::Args)]
#[group(required = true, multiple = false)]
pub struct Args {
    /// The organisation that gets the token, as contract files name it
    org: Option<String>,
    /// Make a token for the operator, who sees everything and may act for any party
    #[arg(long)]
    operator: bool,
    /// List all tokens, without their secrets
    #[arg(long)]
    list: bool,
    /// Revoke a token, given whole or by its id in the list
    #[arg(long, value_name = "ID")]
    revoke: Option<String>,
}

pub async fn run(global: &Global, args: Args) -> anyhow::Result<ExitCode> {
    let work = async |service: &Service| match args {
        Args { list: true, .. } => list(service, global.json).await,
        Args { revoke: Some(token), .. } => revoke(service, &token, global.json).await,
        Args { org: Some(org), .. } => issue(service, &Viewer::Org(org.into()), global.json).await,
        Args { .. } => issue(service, &Viewer::Operator, global.json).await,
    };
    global.with_service(work).await.map(|()| ExitCode::SUCCESS)
}

async fn issue(service: &Service, holder: &Viewer, as_json: bool) -> anyhow::Result<()> {
    let token = service.issue_token(holder).await?;
    Ok(if as_json { output::json(&json!({ "token": token })) } else { output::line(token) }?)
}

async fn revoke(service: &Service, token: &str, as_json: bool) -> anyhow::Result<()> {
    ensure!(
        service.revoke_token(token).await?,
        "there is no such token: `pacta token --list` shows the ids"
    );
    Ok(if as_json {
        output::json(&json!({ "revoked": true }))
    } else {
        output::line("The token is revoked.")
    }?)
}

async fn list(service: &Service, as_json: bool) -> anyhow::Result<()> {
    let tokens = service.tokens().await?;
    if as_json {
        return Ok(output::json(
            &json!({ "tokens": tokens.iter().map(token_json).collect::<Vec<_>>() }),
        )?);
    }
    let row = |token: Token| {
        let holder = token.holder.org().map_or("(operator)", |org| org).to_owned();
        [
            token.id,
            holder,
            time_text(token.created_at),
            token.revoked_at.map(time_text).unwrap_or_default(),
        ]
    };
    Ok(output::table(
        ["ID", "HOLDER", "CREATED", "REVOKED"],
        4,
        tokens.into_iter().map(row).collect(),
    )?)
}

fn token_json(token: &Token) -> serde_json::Value {
    json!({
        "id": token.id,
        "org": token.holder.org(),
        "operator": token.holder == Viewer::Operator,
        "created_at": time_text(token.created_at),
        "revoked_at": token.revoked_at.map(time_text),
    })
}

fn time_text(time: Time) -> String {
    time.to_rfc3339_opts(SecondsFormat::Secs, true)
}

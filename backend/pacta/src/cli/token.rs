//! `pacta token`: makes, lists and revokes bearer tokens.

use std::process::ExitCode;

use anyhow::{bail, ensure};
use pacta_service::{Service, Token, Viewer};
use serde_json::json;

use super::{Global, output};

#[derive(clap::Args)]
#[command(subcommand_negates_reqs = true)]
pub struct Args {
    /// The organisation that gets the token, as contract files name it
    #[arg(required_unless_present = "operator")]
    org: Option<String>,
    /// Make a token for the operator, who sees everything and may act for any party
    #[arg(long, conflicts_with = "org")]
    operator: bool,
    #[command(subcommand)]
    task: Option<Task>,
}

#[derive(clap::Subcommand)]
enum Task {
    /// List all tokens, without their secrets
    List,
    /// Revoke a token
    Revoke {
        /// Its id in the list, or the whole token
        id: String,
    },
}

pub async fn run(global: &Global, args: Args) -> anyhow::Result<ExitCode> {
    let holder = args.org.map(|org| Viewer::Org(org.into())).or(args.operator.then_some(Viewer::Operator));
    let work = async |service: &Service| match (holder, args.task) {
        (Some(holder), None) => issue(service, &holder, global.json).await,
        (None, Some(Task::List)) => list(service, global.json).await,
        (None, Some(Task::Revoke { id })) => revoke(service, &id, global.json).await,
        _ => bail!("give just one of ORG, --operator, list and revoke"),
    };
    global.with_service(work).await.map(|()| ExitCode::SUCCESS)
}

async fn issue(service: &Service, holder: &Viewer, as_json: bool) -> anyhow::Result<()> {
    let token = service.issue_token(holder).await?;
    Ok(if as_json { output::json(&json!({ "token": token })) } else { output::line(token) }?)
}

async fn revoke(service: &Service, token: &str, as_json: bool) -> anyhow::Result<()> {
    ensure!(service.revoke_token(token).await?, "there is no such token: `pacta token list` shows the ids");
    Ok(if as_json { output::json(&json!({ "revoked": true })) } else { output::line("The token is revoked.") }?)
}

async fn list(service: &Service, as_json: bool) -> anyhow::Result<()> {
    let tokens = service.tokens().await?;
    if as_json {
        return Ok(output::json(&json!({ "tokens": tokens.iter().map(token_json).collect::<Vec<_>>() }))?);
    }
    let row = |token: Token| {
        let holder = token.holder.org().map_or("(operator)", |org| org).to_owned();
        [token.id, holder, output::time(token.created_at), token.revoked_at.map(output::time).unwrap_or_default()]
    };
    Ok(output::table(["ID", "HOLDER", "CREATED", "REVOKED"], 4, tokens.into_iter().map(row).collect())?)
}

fn token_json(token: &Token) -> serde_json::Value {
    json!({
        "id": token.id,
        "org": token.holder.org(),
        "operator": token.holder == Viewer::Operator,
        "createdAt": output::time(token.created_at),
        "revokedAt": token.revoked_at.map(output::time),
    })
}

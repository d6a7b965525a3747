//! `pacta link`: makes sign-in links for the portal, and ends sessions.

use std::process::ExitCode;

use pacta_service::Viewer;
use serde_json::json;

use super::{Global, output};

#[derive(clap::Args)]
pub struct Args {
    /// The organisation that signs in, as contract files name it
    #[arg(required_unless_present = "operator")]
    org: Option<String>,
    /// Make a link for the operator
    #[arg(long, conflicts_with = "org")]
    operator: bool,
    /// The address at which people reach the server
    #[arg(long, value_name = "URL", env = "PACTA_PUBLIC_URL", default_value = "http://127.0.0.1:8080")]
    public_url: String,
    /// Instead, end all the holder's sessions and void its links
    #[arg(long)]
    revoke: bool,
}

pub async fn run(global: &Global, args: Args) -> anyhow::Result<ExitCode> {
    let holder = args.org.map_or(Viewer::Operator, |org| Viewer::Org(org.into()));
    let (text, as_json) = if args.revoke {
        let ended = global.with_service(async |service| Ok(service.sign_out_everywhere(&holder).await?)).await?;
        (format!("Sessions and links revoked: {ended}"), json!({ "revoked": ended }))
    } else {
        let path = global.with_service(async |service| Ok(service.issue_sign_in_link(&holder).await?)).await?;
        let link = format!("{}{path}", args.public_url.trim_end_matches('/'));
        (link.clone(), json!({ "link": link }))
    };
    if global.json { output::json(&as_json) } else { output::line(text) }?;
    Ok(ExitCode::SUCCESS)
}

//! `pacta demo`: serves example contracts from a database of its own, which goes when it stops.

use std::net::SocketAddr;
use std::process::ExitCode;

use anyhow::Context;
use pacta_engine::Name;
use pacta_service::{Service, Viewer};
use serde_json::json;

use super::{Global, output, serve};
use crate::seed;

const QUERY: &str =
    "{ contracts { nodes { id title status totals { enabled { amount currency } paid { amount } } } } }";

struct Guest {
    org: Name,
    name: String,
    token: String,
    /// The path of a sign-in link.
    link: String,
}

pub async fn run(global: &Global, args: serve::Args) -> anyhow::Result<ExitCode> {
    let folder = tempfile::Builder::new().prefix("pacta-demo-").tempdir().context("cannot make a temporary folder")?;
    let own = Global { database: format!("sqlite://{}", folder.path().join("demo.db").display()), json: global.json };
    own.with_service(async |service| {
        let (guests, operator) = (invite(service).await?, service.issue_token(&Viewer::Operator).await?);
        serve::serve(service, &args, |address| announce(&own, address, &guests, &operator)).await
    })
    .await?;
    Ok(ExitCode::SUCCESS)
}

async fn invite(service: &Service) -> anyhow::Result<Vec<Guest>> {
    let mut guests = Vec::new();
    for (org, name) in seed::plant(service).await? {
        let viewer = Viewer::Org(org.clone());
        let (token, link) = (service.issue_token(&viewer).await?, service.issue_sign_in_link(&viewer).await?);
        guests.push(Guest { org, name, token, link });
    }
    Ok(guests)
}

fn announce(global: &Global, address: SocketAddr, guests: &[Guest], operator: &str) -> std::io::Result<()> {
    let url = format!("http://{address}");
    let body = json!({ "query": QUERY });
    let curl = format!(
        "curl -s {url}/graphql -H 'Authorization: Bearer {operator}' -H 'Content-Type: application/json' -d '{body}'"
    );
    if global.json {
        let parties: Vec<_> =
            guests.iter().map(|guest| json!({ "org": guest.org, "name": guest.name, "token": guest.token, "link": format!("{url}{}", guest.link) })).collect();
        return output::line(
            json!({ "url": url, "database": global.database, "operator": operator, "parties": parties, "curl": curl }),
        );
    }
    output::line(format!("Pacta is serving example contracts on {url}. Stop it with Ctrl-C, and they are gone.\n"))?;
    let row = |guest: &Guest| [guest.name.clone(), format!("{url}{}", guest.link)];
    output::table(["SIGN IN AS", "LINK"], 2, guests.iter().map(row).collect())?;
    output::line(
        "\nBegin with Example Builders. A link works once; to be two parties at a time, use a private window.",
    )?;
    output::line(format!("For another link: pacta link builder --database {} --public-url {url}", global.database))?;
    output::line(format!("\nOr ask the API as the operator, who sees everything:\n\n{curl}\n"))
}

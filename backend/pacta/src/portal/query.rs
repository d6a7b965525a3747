//! A page for trying GraphQL, as the organisation that is signed in.

use std::sync::LazyLock;

use askama::Template;
use async_graphql::{Request, Variables};
use axum::response::Response;

use super::page::download;
use super::{Page, Posted, Problem, Section, Session};
use crate::graphql::{self, Caller, limits};

static SCHEMA: LazyLock<graphql::Schema> = LazyLock::new(graphql::schema);

const EXAMPLE: &str = "{
  contracts(first: 5) {
    nodes {
      id
      title
      tree(kind: PAYMENT_ENABLED) { nodes { id parentId member } }
    }
  }
}";

#[derive(Template)]
#[template(path = "query.html")]
struct QueryPage<'a> {
    csrf: &'a str,
    query: &'a str,
    variables: &'a str,
    answer: Option<String>,
}

pub(super) async fn blank(session: Session) -> Result<Response, Problem> {
    Page::new("API", Section::Query)
        .render(&session, &QueryPage { csrf: &session.csrf, query: EXAMPLE, variables: "", answer: None })
}

pub(super) async fn run(posted: Posted) -> Result<Response, Problem> {
    let (session, query, variables) = (&posted.session, posted.text("query"), posted.text("variables"));
    let answer = match read_variables(posted.given("variables").unwrap_or("{}")) {
        Ok(variables) => {
            serde_json::to_string_pretty(&execute(session, Request::new(query).variables(variables)).await)
                .unwrap_or_default()
        }
        Err(cause) => format!("The variables are not a JSON object: {cause}"),
    };
    Page::new("API", Section::Query)
        .render(session, &QueryPage { csrf: &session.csrf, query, variables, answer: Some(answer) })
}

fn read_variables(json: &str) -> Result<Variables, String> {
    limits::check_nesting(json.as_bytes())?;
    serde_json::from_str(json).map_err(|error| error.to_string())
}

async fn execute(session: &Session, mut request: Request) -> async_graphql::Response {
    match limits::parse(&mut request) {
        Ok(()) => {
            SCHEMA
                .execute(request.data(Caller { service: session.service.clone(), viewer: session.viewer.clone() }))
                .await
        }
        Err(error) => async_graphql::Response::from_errors(vec![error]),
    }
}

pub(super) async fn schema(_: Session) -> Response {
    download("schema.graphql", "text/plain; charset=utf-8", SCHEMA.sdl())
}

//! Tells open pages when to fetch themselves again. The signal itself carries nothing.

use std::convert::Infallible;

use axum::extract::Query;
use axum::response::sse::{Event, KeepAlive, Sse};
use axum::response::{IntoResponse, Response};
use futures_util::StreamExt;

use super::{Problem, Session};

#[derive(serde::Deserialize)]
pub(super) struct Scope {
    contract: Option<String>,
}

pub(super) async fn changes(session: Session, Query(scope): Query<Scope>) -> Result<Response, Problem> {
    if let Some(contract) = &scope.contract {
        session.contract(contract).await?;
    }
    let changes = session.service.changes(&session.viewer, scope.contract.as_deref());
    // The first signal covers what happened between drawing the page and listening.
    let signals = futures_util::stream::once(async {})
        .chain(changes)
        .map(|()| Ok::<_, Infallible>(Event::default().data("changed")));
    Ok(Sse::new(signals).keep_alive(KeepAlive::default()).into_response())
}

//! The files of a contract: its text, a pay application and the viewer's ledger.

use askama::Template;
use axum::extract::{Path, Query};
use axum::response::Response;
use chrono::NaiveDate;
use pacta_engine::calendar;
use pacta_service::exports::{LedgerExport, LedgerFormat};
use serde::Deserialize;

use super::place::Place;
use crate::portal::page::download;
use crate::portal::{Problem, Session, words};

const CSV: &str = "text/csv; charset=utf-8";
const TEXT: &str = "text/plain; charset=utf-8";

#[derive(Template)]
#[template(path = "contract/files.html")]
struct Files<'a> {
    place: &'a Place,
    has_text: bool,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Scope {
    from: String,
    to: String,
    /// Whose books the operator reads.
    org: Option<String>,
}

pub async fn list(place: Place) -> Result<Response, Problem> {
    place.render_tab("/files", &Files { place: &place, has_text: place.contract.definition().await?.is_some() })
}

pub async fn send(
    place: Place,
    Path((id, file)): Path<(String, String)>,
    Query(scope): Query<Scope>,
) -> Result<Response, Problem> {
    let Session { service, viewer, .. } = &place.session;
    let ledger = async |format| {
        let org = viewer.books_of(scope.org.as_deref())?;
        service.export_ledger(&LedgerExport { org, contract: Some(id.clone()), format }).await
    };
    let (media_type, text) = match file.as_str() {
        "contract.yaml" => (TEXT, place.contract.definition().await?.ok_or(Problem::NotFound)?),
        "pay-application.csv" => (CSV, service.pay_application(viewer, &id, day(&scope.from)?, day(&scope.to)?).await?),
        "ledger.csv" => (CSV, ledger(LedgerFormat::Csv).await?),
        "ledger.beancount" => (TEXT, ledger(LedgerFormat::Beancount).await?),
        _ => return Err(Problem::NotFound),
    };
    Ok(download(&file, media_type, text))
}

fn day(text: &str) -> Result<Option<NaiveDate>, Problem> {
    let day = (!text.trim().is_empty()).then(|| calendar::parse_date(text));
    day.transpose().map_err(|cause| Problem::Malformed(words::sentence(&cause)))
}

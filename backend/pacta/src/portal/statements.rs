//! Importing bank statements, and saying what the unmatched entries were for.

use askama::Template;
use axum::extract::{Multipart, Path, Query};
use axum::response::{IntoResponse, Redirect, Response};
use pacta_engine::Currency;
use pacta_formats::statement::{DateOrder, Options};
use pacta_service::settlement::{InstructionFilter, InstructionStatus};
use pacta_service::statements::{Assignment, EntryStatus, StatementEntry};
use pacta_service::{BalanceFilter, BalanceSide};

use super::lists::Place;
use super::page::refusal_text;
use super::{Page, Posted, Problem, Section, Session, words};

const ENTRIES_PER_PAGE: usize = 25;
const MOST_TARGETS: usize = 100;

#[derive(Template)]
#[template(path = "statements.html")]
struct Statements<'a> {
    csrf: &'a str,
    has_books: bool,
    /// Each with a tone.
    notices: Vec<(&'static str, String)>,
    entries: Vec<StatementEntry>,
    targets: Vec<Target>,
    next: Option<String>,
}

/// Something that an entry could have paid for.
struct Target {
    value: String,
    label: String,
    currency: Currency,
}

pub(super) async fn list(session: Session, Query(place): Query<Place>) -> Result<Response, Problem> {
    render(&session, place.after.as_deref(), Vec::new()).await
}

async fn render(
    session: &Session,
    after: Option<&str>,
    notices: Vec<(&'static str, String)>,
) -> Result<Response, Problem> {
    let has_books = session.viewer.org().is_some();
    let mut body =
        Statements { csrf: &session.csrf, has_books, notices, entries: Vec::new(), targets: Vec::new(), next: None };
    if has_books {
        let page = session
            .service
            .statement_entries(&session.viewer, None, Some(EntryStatus::Unmatched), after, ENTRIES_PER_PAGE)
            .await?;
        body.next = page.items.last().filter(|_| page.has_more).map(|last| last.id.clone());
        body.targets = if page.items.is_empty() { Vec::new() } else { targets(session).await? };
        body.entries = page.items;
    }
    Page::new("Bank statements", Section::Statements)
        .refused(body.notices.iter().any(|(tone, _)| *tone == "bad"))
        .render(session, &body)
}

/// The open instructions, and then the activities with a balance.
async fn targets(session: &Session) -> Result<Vec<Target>, Problem> {
    let Session { service, viewer, .. } = session;
    let open = InstructionFilter { status: Some(InstructionStatus::Open), ..InstructionFilter::default() };
    let mut targets = Vec::new();
    for one in service.instructions(viewer, &open, MOST_TARGETS).await?.items {
        let label =
            format!("Payment of {} from {} to {}", words::money(one.amount, one.currency), one.payer, one.payee);
        targets.push(Target { value: one.reference, label, currency: one.currency });
    }
    for side in [BalanceSide::Payer, BalanceSide::Payee] {
        for one in
            service.balances(viewer, &BalanceFilter { side, ..BalanceFilter::default() }, MOST_TARGETS).await?.items
        {
            let (title, open) =
                (session.contract(&one.contract).await?.summary().title, words::money(one.balance, one.currency));
            let label = format!("{title}, {}: {open} open from {} to {}", one.activity, one.payer, one.payee);
            targets.push(Target { value: format!("{}/{}", one.contract, one.activity), label, currency: one.currency });
        }
    }
    Ok(targets)
}

pub(super) async fn import(session: Session, mut form: Multipart) -> Result<Response, Problem> {
    let malformed = |error: axum::extract::multipart::MultipartError| Problem::Malformed(error.body_text());
    let (mut posted, mut file) = (Posted { session, fields: Vec::new() }, Vec::new());
    while let Some(field) = form.next_field().await.map_err(malformed)? {
        match field.name().unwrap_or_default().to_owned() {
            name if name == "file" => file = field.bytes().await.map_err(malformed)?.to_vec(),
            name => posted.fields.push((name, field.text().await.map_err(malformed)?)),
        }
    }
    let session = &posted.session;
    session.require_csrf(posted.text("csrf"))?;
    let currency = posted.given("currency").map(Currency::parse);
    if currency == Some(None) {
        return render(session, None, vec![("bad", "That is no currency. Give a code such as EUR.".into())]).await;
    }
    let date_order =
        posted.given("dates").map(|order| if order == "day" { DateOrder::DayFirst } else { DateOrder::MonthFirst });
    let options =
        Options { currency: currency.flatten(), date_order, decimal_mark: posted.text("mark").chars().next() };
    let notices = match session.service.import_statement(&session.viewer, None, file, options).await {
        Ok(import) => {
            let (entries, matched, unmatched, known) =
                (import.entries, import.matched, import.unmatched.len(), import.duplicates);
            let summary = format!(
                "Entries read: {entries}. Matched: {matched}. Left for you: {unmatched}. Known already: {known}."
            );
            std::iter::once(("good", summary))
                .chain(import.warnings.into_iter().map(|warning| ("warn", warning)))
                .collect()
        }
        Err(error) => vec![("bad", refusal_text(error)?)],
    };
    render(session, None, notices).await
}

pub(super) async fn resolve(Path(id): Path<String>, posted: Posted) -> Result<Response, Problem> {
    let Session { service, viewer, .. } = &posted.session;
    let target = posted.text("target");
    let assignment = match target.split_once('/') {
        Some((contract, activity)) => Assignment::Activity { contract: contract.into(), activity: activity.into() },
        None => Assignment::Instruction(target.into()),
    };
    let outcome = match posted.text("step") {
        "dismiss" => service.dismiss_entry(viewer, &id).await,
        _ => service.assign_entry(viewer, &id, &assignment).await,
    };
    match outcome {
        Ok(_) => Ok(Redirect::to("/statements").into_response()),
        Err(error) => render(&posted.session, None, vec![("bad", refusal_text(error)?)]).await,
    }
}

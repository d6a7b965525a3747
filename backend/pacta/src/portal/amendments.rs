//! Proposing amendments and answering them. Each shows what it would do before anyone agrees.

use askama::Template;
use axum::extract::Path;
use axum::response::{IntoResponse, Redirect, Response};
use pacta_engine::{Command, ContractStatus, Name};
use pacta_service::{AmendmentStatus, AmendmentView, ContractView, Effects, Request};
use serde_json::{Map, Value};

use super::page::refusal_text;
use super::words::{self, Badge};
use super::{Page, Posted, Problem, Section, Session};

const TERM_FIELD: &str = "term.";

#[derive(Template)]
#[template(path = "amendments.html")]
struct Amendments<'a> {
    csrf: &'a str,
    key: String,
    id: &'a str,
    title: String,
    version: u64,
    amendments: Vec<Entry>,
    may_propose: bool,
    /// Each term's name, the name of its field, and its value.
    terms: Vec<(String, String, String)>,
    draft: Draft,
}

#[derive(Default)]
struct Draft {
    text: String,
    refusal: Option<String>,
    /// Whose agreement it needs, and what it would do.
    preview: Option<(String, Vec<String>)>,
}

struct Entry {
    number: u32,
    badge: Badge,
    story: String,
    text: String,
    /// What agreeing would do, for an amendment that waits for the viewer.
    outlook: Option<Result<Vec<String>, String>>,
}

pub(super) async fn show(session: Session, Path(id): Path<String>) -> Result<Response, Problem> {
    render(&session, &session.contract(&id).await?, None).await
}

/// Previews an amendment, and proposes it only when asked to.
pub(super) async fn propose(Path(id): Path<String>, posted: Posted) -> Result<Response, Problem> {
    let (session, contract) = (&posted.session, posted.session.contract(&id).await?);
    let text =
        posted.given("amendment").map_or_else(|| changed_terms(&posted, &contract), |text| text.replace("\r\n", "\n"));
    let request = Request::on(&id).then(Command::ProposeAmendment { text: text.clone() });
    let mut draft = Draft { text, ..Draft::default() };
    let outcome = if draft.text.is_empty() {
        draft.refusal = Some("Change a term, or write an amendment.".into());
        Ok(())
    } else if posted.given("step") == Some("propose") {
        match session.service.submit(&session.viewer, confirmed(request, &posted)).await {
            Ok(_) => return Ok(back_to_list(&contract)),
            Err(error) => Err(error),
        }
    } else {
        preview(session, &contract, request).await.map(|preview| draft.preview = Some(preview))
    };
    if let Err(error) = outcome {
        draft.refusal = Some(refusal_text(error)?);
    }
    render(session, &contract, Some(draft)).await
}

pub(super) async fn answer(Path((id, number)): Path<(String, u32)>, posted: Posted) -> Result<Response, Problem> {
    let request = match posted.given("step") {
        Some("agree") => confirmed(Request::on(&id).then(Command::AgreeToAmendment { number }), &posted),
        _ => Request::on(&id).then(Command::DeclineAmendment { number }),
    };
    Ok(back_to_list(&posted.session.service.submit(&posted.session.viewer, request).await?))
}

/// It counts once, and only on the contract as it was previewed.
fn confirmed(request: Request, posted: &Posted) -> Request {
    request
        .idempotency_key(posted.given("key").map(str::to_owned))
        .expected_version(posted.text("version").parse().ok())
}

fn back_to_list(contract: &ContractView) -> Response {
    Redirect::to(&format!("/contracts/{}/amendments", contract.id())).into_response()
}

fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// The amendment that the term fields amount to. Text is quoted, and anything else is read as in a file.
fn changed_terms(posted: &Posted, contract: &ContractView) -> String {
    let line = |(name, value): (&String, &Value)| {
        let typed = posted.given(&format!("{TERM_FIELD}{name}")).filter(|typed| *typed != plain(value))?;
        let written = if value.is_string() { Value::from(typed).to_string() } else { typed.replace(['\r', '\n'], " ") };
        let is_word = name.chars().all(|c| c.is_alphanumeric() || c == '_');
        Some(format!("  {}: {written}\n", if is_word { name.clone() } else { Value::from(name.as_str()).to_string() }))
    };
    let lines: String = contract.terms().iter().filter_map(line).collect();
    if lines.is_empty() { lines } else { format!("terms:\n{lines}") }
}

async fn preview(
    session: &Session,
    contract: &ContractView,
    request: Request,
) -> Result<(String, Vec<String>), pacta_service::Error> {
    let change = session.service.dry_run(&session.viewer, request).await?;
    let needs =
        change.amendment().await?.map(|amendment| names(contract, amendment.needs().iter())).unwrap_or_default();
    let consequences =
        change.effects().await?.map(|effects| consequences(change.contract().unwrap_or(contract), &effects));
    Ok((
        needs,
        consequences.unwrap_or_else(|| vec!["What it would do cannot be shown to you before the others agree.".into()]),
    ))
}

fn consequences(contract: &ContractView, effects: &Effects) -> Vec<String> {
    let title = |name: &Name| {
        contract.activity(name).and_then(|activity| activity.title().map(str::to_owned)).unwrap_or(name.to_string())
    };
    let mut lines: Vec<_> = (effects.status_changes.iter())
        .map(|change| {
            format!(
                "{}: from “{}” to “{}”.",
                title(&change.activity),
                words::status(change.from).label,
                words::status(change.to).label
            )
        })
        .collect();
    for money in &effects.money {
        let (payer, payee) = (words::party(contract, &money.payer), words::party(contract, &money.payee));
        let changes = [
            (format!("The price that {payer} pays {payee}"), money.price),
            (format!("What {payer} owes {payee} now"), money.eventual.balance),
        ];
        for (what, amount) in changes.into_iter().filter(|(_, amount)| !amount.is_zero()) {
            let way = if amount.is_sign_positive() { "up" } else { "down" };
            lines.push(format!("{what} goes {way} by {}.", words::money(amount.abs(), money.currency)));
        }
    }
    if lines.is_empty() {
        lines.push("No work changes its state, and nothing that is owed changes.".into());
    }
    lines
}

fn names<'a>(contract: &ContractView, roles: impl Iterator<Item = &'a Name>) -> String {
    roles.map(|role| words::party(contract, role)).collect::<Vec<_>>().join(", ")
}

async fn entry(session: &Session, contract: &ContractView, amendment: &AmendmentView) -> Result<Entry, Problem> {
    let (number, own) = (amendment.number(), contract.own_roles());
    let (label, tone, sequel) = match amendment.status {
        AmendmentStatus::Open => {
            ("Waiting", "warn", format!(" It waits for {}.", names(contract, amendment.waiting_for())))
        }
        AmendmentStatus::InEffect => ("In effect", "good", String::new()),
        AmendmentStatus::Declined => {
            ("Declined", "quiet", format!(" Declined by {}.", names(contract, amendment.declined_by.iter())))
        }
    };
    let joins = |role: &Name| {
        amendment.joining().iter().any(|(joining, org)| joining == role && session.viewer.org() == Some(org))
    };
    let outlook = if amendment.status == AmendmentStatus::Open
        && amendment.waiting_for().any(|role| own.contains(role) || joins(role))
    {
        Some(
            match preview(session, contract, Request::on(contract.id()).then(Command::AgreeToAmendment { number }))
                .await
            {
                Ok((_, consequences)) => Ok(consequences),
                Err(error) => Err(refusal_text(error)?),
            },
        )
    } else {
        None
    };
    let (by, at) =
        (names(contract, amendment.proposed_by.iter()), words::time(amendment.proposed_at, contract.timezone()));
    Ok(Entry {
        number,
        badge: Badge { label, tone },
        story: format!("Proposed by {by} on {at}.{sequel}"),
        text: amendment.text().await?,
        outlook,
    })
}

async fn render(session: &Session, contract: &ContractView, draft: Option<Draft>) -> Result<Response, Problem> {
    let mut amendments = Vec::new();
    for amendment in contract.amendments().await?.iter().rev() {
        amendments.push(entry(session, contract, amendment).await?);
    }
    let page = Page::new(format!("Amendments to {}", contract.summary().title), Section::Contracts);
    let page = match &draft {
        Some(draft) => page.refused(draft.refusal.is_some()),
        None => page.live(Some(contract.id())),
    };
    // A draft is shown as its text, which then stands for the term fields.
    let terms = if draft.as_ref().is_some_and(|draft| !draft.text.is_empty()) { Map::new() } else { contract.terms() };
    let body = Amendments {
        csrf: &session.csrf,
        key: session.form_key()?,
        id: contract.id(),
        title: contract.summary().title,
        version: contract.receipt().version,
        amendments,
        may_propose: contract.status() != ContractStatus::Proposed && !contract.own_roles().is_empty(),
        terms: terms.iter().map(|(name, value)| (name.clone(), format!("{TERM_FIELD}{name}"), plain(value))).collect(),
        draft: draft.unwrap_or_default(),
    };
    page.render(session, &body)
}

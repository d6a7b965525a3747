//! Proposing a contract, with its faults shown in place, and reading and signing one.

use std::sync::Arc;

use askama::Template;
use axum::extract::Path;
use axum::response::{IntoResponse, Redirect, Response};
use pacta_engine::{Command, ContractStatus, Definition, Diagnostic, Diagnostics};
use pacta_service::{ContractView, Error, Request};

use super::check::{Panel, counterexample};
use super::page::refusal_text;
use super::{Page, Posted, Problem, Section, Session, words};

const MOST_ACTIVITIES_LISTED: usize = 200;
/// Lines quoted above and below a fault.
const CONTEXT: usize = 2;

#[derive(Template)]
#[template(path = "propose.html")]
struct Propose<'a> {
    csrf: &'a str,
    key: String,
    text: &'a str,
    faults: Vec<Fault>,
    refusal: Option<String>,
    review: Option<Review>,
}

/// A diagnostic, with the lines around it.
struct Fault {
    diagnostic: Diagnostic,
    above: String,
    below: String,
}

/// Who does what for whom, and for how much.
#[derive(Template)]
#[template(path = "review.html")]
struct Review {
    /// Each party's name and role, and whether it has signed.
    parties: Vec<(String, String, bool)>,
    work: Vec<Work>,
    is_cut_short: bool,
    check: Option<Panel>,
}

struct Work {
    title: String,
    part_of: String,
    performer: String,
    client: String,
    price: String,
    accepted_if: String,
}

pub(super) async fn blank(session: Session) -> Result<Response, Problem> {
    let own = serde_json::Value::from(session.viewer.org().map_or("builder", |org| org));
    let text = format!(
        "pacta: 1\ntitle: Garden fence\ncurrency: EUR\nparties:\n  customer: {{org: customer}}\n  contractor: {{org: {own}}}\n\
         by: contractor\nfor: customer\nactivities:\n  - id: posts\n    title: Set the posts\n    price: 400.00\n  \
         - id: panels\n    title: Hang the panels\n    accept: evidence.metres >= 20\n    price: 1100.00\n"
    );
    form(&session, &text, Vec::new(), None, None)
}

/// Reviews the file, and proposes it only when asked to.
pub(super) async fn propose(posted: Posted) -> Result<Response, Problem> {
    let (session, text) = (&posted.session, posted.text("definition").replace("\r\n", "\n"));
    let source = text.clone();
    let parsed = tokio::task::spawn_blocking(move || Definition::parse(&source)).await;
    let request = match parsed.map_err(|error| Error::Internal(error.to_string()))? {
        Ok(definition) => Request::create(Arc::new(definition)),
        Err(diagnostics) => return form(session, &text, faults(&text, diagnostics), None, None),
    };
    let proposing = posted.given("step") == Some("propose");
    let outcome = if proposing {
        session
            .service
            .carry_out(&session.viewer, request.idempotency_key(posted.given("key").map(str::to_owned)))
            .await
    } else {
        session.service.dry_run(&session.viewer, request).await
    };
    match outcome.as_ref().map(|change| change.contract()) {
        Ok(Some(contract)) if proposing => {
            Ok(Redirect::to(&format!("/contracts/{}/sign", contract.id())).into_response())
        }
        Ok(Some(contract)) => review(&posted, &text, contract).await,
        Ok(None) => form(session, &text, Vec::new(), None, None),
        Err(error) => form(session, &text, Vec::new(), Some(refusal_text(error.clone())?), None),
    }
}

/// The proposer wrote the whole file, so none of its check is hidden.
async fn review(posted: &Posted, text: &str, contract: &ContractView) -> Result<Response, Problem> {
    let check = posted.session.service.check_file(text.to_owned()).await.map(Result::ok);
    if let (Ok(Some(check)), Ok(number)) = (&check, posted.text("counterexample").parse())
        && let Some(file) = counterexample(check, number)
    {
        return Ok(file);
    }
    form(&posted.session, text, Vec::new(), None, Some(Review::of(contract, Panel::of(contract, check, false)?)))
}

fn form(
    session: &Session,
    text: &str,
    faults: Vec<Fault>,
    refusal: Option<String>,
    review: Option<Review>,
) -> Result<Response, Problem> {
    let page = Page::new("Propose a contract", Section::Contracts).refused(refusal.is_some() || !faults.is_empty());
    page.render(session, &Propose { csrf: &session.csrf, key: session.form_key()?, text, faults, refusal, review })
}

fn faults(text: &str, diagnostics: Diagnostics) -> Vec<Fault> {
    let lines: Vec<_> = text.lines().collect();
    let quoted = |from: usize, to: usize| {
        let numbered = lines.iter().zip(1..).take(to).skip(from);
        numbered
            .map(|(line, number)| format!("{number:>4}  {}\n", line.chars().take(200).collect::<String>()))
            .collect::<String>()
    };
    let fault = |diagnostic: Diagnostic| {
        let (line, column) = (diagnostic.location.line as usize, (diagnostic.location.column as usize).min(200));
        let above = format!("{}{}^", quoted(line.saturating_sub(CONTEXT + 1), line), " ".repeat(5 + column));
        Fault { above, below: quoted(line, line + CONTEXT), diagnostic }
    };
    diagnostics.0.into_iter().map(fault).collect()
}

impl Review {
    fn of(contract: &ContractView, check: Option<Panel>) -> Self {
        let mut own = contract.activities(None).filter_map(|activity| {
            let details = activity.details()?;
            let parent = activity.parent().and_then(|parent| contract.activity(parent));
            let fixed = |text: String| text.parse().map_or(text, |amount| words::money(amount, details.currency));
            Some(Work {
                title: activity.title().unwrap_or(activity.name()).to_owned(),
                part_of: parent.map(|parent| parent.title().unwrap_or(parent.name()).to_owned()).unwrap_or_default(),
                performer: words::party(contract, details.performer),
                client: words::party(contract, details.client),
                price: activity.price_text().map(fixed).unwrap_or_default(),
                accepted_if: details.st_predicate.unwrap_or_default().to_owned(),
            })
        });
        let parties = contract
            .parties()
            .iter()
            .map(|party| (party.name.clone(), party.role.to_string(), contract.has_signed(&party.role)));
        Self {
            parties: parties.collect(),
            work: own.by_ref().take(MOST_ACTIVITIES_LISTED).collect(),
            is_cut_short: own.next().is_some(),
            check,
        }
    }
}

#[derive(Template)]
#[template(path = "sign.html")]
struct Sign<'a> {
    csrf: &'a str,
    id: &'a str,
    title: String,
    review: Review,
    source: String,
    in_force: bool,
    awaits_you: bool,
}

pub(super) async fn read(session: Session, Path(id): Path<String>) -> Result<Response, Problem> {
    let contract = session.contract(&id).await?;
    let in_force = contract.status() != ContractStatus::Proposed;
    let body = Sign {
        csrf: &session.csrf,
        id: contract.id(),
        title: contract.summary().title,
        review: Review::of(&contract, Panel::of(&contract, contract.check().await, true)?),
        source: contract.definition().await?.unwrap_or_default(),
        in_force,
        awaits_you: !in_force && contract.own_roles().iter().any(|role| !contract.has_signed(role)),
    };
    Page::new(format!("Sign {}", body.title), Section::Contracts).live(Some(contract.id())).render(&session, &body)
}

pub(super) async fn sign(Path(id): Path<String>, Posted { session, .. }: Posted) -> Result<Response, Problem> {
    let contract = session.service.submit(&session.viewer, Request::on(&id).then(Command::Sign)).await?;
    Ok(Redirect::to(&format!("/contracts/{}/sign", contract.id())).into_response())
}

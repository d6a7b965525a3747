//! Settlement: the instructions that runs have made, the file for the bank, and bank details.

use askama::Template;
use axum::extract::{Path, Query};
use axum::response::{IntoResponse, Redirect, Response};
use pacta_service::settlement::{Account, Instruction, InstructionFilter, InstructionStatus, Version};

use super::page::{download, refusal_text};
use super::words::{self, Badge};
use super::{Page, Posted, Problem, Section, Session};

const INSTRUCTIONS_PER_PAGE: usize = 100;
const MOST_LINES: usize = 500;

#[derive(Default, serde::Deserialize)]
pub(super) struct Selection {
    #[serde(default)]
    all: bool,
    after: Option<String>,
}

#[derive(Template)]
#[template(path = "payments.html")]
struct Payments<'a> {
    csrf: &'a str,
    all: bool,
    instructions: Vec<Instruction>,
    next: Option<String>,
    /// The runs in which the viewer has something to pay.
    runs: Vec<u64>,
    account: Option<[String; 4]>,
    notice: Option<Notice>,
}

/// A tone and a sentence.
type Notice = (&'static str, String);

fn badge(status: &InstructionStatus) -> Badge {
    let (label, tone) = match status {
        InstructionStatus::Open => ("To be paid", "warn"),
        InstructionStatus::Confirmed => ("Paid", "good"),
        InstructionStatus::Cancelled => ("Cancelled", "quiet"),
        InstructionStatus::Reversed => ("Bounced", "bad"),
    };
    Badge { label, tone }
}

fn amount(instruction: &Instruction) -> String {
    words::money(instruction.amount, instruction.currency)
}

pub(super) async fn list(session: Session, Query(selection): Query<Selection>) -> Result<Response, Problem> {
    render(&session, selection, None, None).await
}

async fn render(
    session: &Session,
    selection: Selection,
    typed: Option<Account>,
    notice: Option<Notice>,
) -> Result<Response, Problem> {
    let Session { service, viewer, csrf, .. } = session;
    let filter = InstructionFilter {
        status: (!selection.all).then_some(InstructionStatus::Open),
        run: None,
        after: selection.after,
    };
    let page = service.instructions(viewer, &filter, INSTRUCTIONS_PER_PAGE).await?;
    let to_pay = |one: &&Instruction| {
        one.status == InstructionStatus::Open && viewer.org().is_some_and(|org| **org == one.payer)
    };
    let mut runs: Vec<_> = page.items.iter().filter(to_pay).map(|one| one.run).collect();
    runs.dedup();
    let account = match (viewer.org(), typed) {
        (None, _) => None,
        (Some(org), None) => Some(service.bank_details(viewer, org).await?.map(account_fields).unwrap_or_default()),
        (_, Some(typed)) => Some(account_fields(typed)),
    };
    let next = page.items.last().filter(|_| page.has_more).map(|last| last.reference.clone());
    let frame =
        Page::new("Payments", Section::Payments).refused(notice.as_ref().is_some_and(|(tone, _)| *tone == "bad"));
    frame.render(session, &Payments { csrf, all: selection.all, instructions: page.items, next, runs, account, notice })
}

fn account_fields(Account { holder, iban, number, bic }: Account) -> [String; 4] {
    [holder, iban.unwrap_or_default(), number.unwrap_or_default(), bic.unwrap_or_default()]
}

pub(super) async fn gather(Posted { session, .. }: Posted) -> Result<Response, Problem> {
    match session.service.start_settlement_run(&session.viewer).await? {
        Some(_) => Ok(Redirect::to("/payments").into_response()),
        None => {
            render(&session, Selection::default(), None, Some(("busy", "Nothing more is due at the moment.".into())))
                .await
        }
    }
}

pub(super) async fn set_bank_details(posted: Posted) -> Result<Response, Problem> {
    let given = |name| posted.given(name).map(str::to_owned);
    let account = Account {
        holder: posted.text("holder").to_owned(),
        iban: given("iban"),
        number: given("number"),
        bic: given("bic"),
    };
    let session = &posted.session;
    match session.service.set_bank_details(&session.viewer, account.clone()).await {
        Ok(_) => {
            render(session, Selection::default(), None, Some(("good", "Your bank details are saved.".into()))).await
        }
        Err(error) => render(session, Selection::default(), Some(account), Some(("bad", refusal_text(error)?))).await,
    }
}

#[derive(serde::Deserialize)]
pub(super) struct FileChoice {
    version: Option<String>,
}

#[derive(Template)]
#[template(path = "payment_order.html")]
struct Order {
    run: u64,
    transfers: usize,
    warnings: Vec<String>,
}

/// Shows what the file holds and leaves out. With a version, gives the file.
pub(super) async fn order(
    session: Session,
    Path(run): Path<u64>,
    Query(choice): Query<FileChoice>,
) -> Result<Response, Problem> {
    let version = if choice.version.as_deref() == Some("03") { Version::V03 } else { Version::V09 };
    let order =
        session.service.payment_order(&session.viewer, &session.viewer.books_of(None)?, Some(run), version).await?;
    if choice.version.is_some() {
        return Ok(download(&format!("payments-{run}.xml"), "application/xml", order.xml));
    }
    Page::new("File for the bank", Section::Payments)
        .render(&session, &Order { run, transfers: order.references.len(), warnings: order.warnings })
}

#[derive(Template)]
#[template(path = "instruction.html")]
struct Detail<'a> {
    csrf: &'a str,
    instruction: Instruction,
    account: Option<String>,
    lines: Vec<Line>,
    warnings: Vec<String>,
}

struct Line {
    url: String,
    work: String,
    contract: String,
    amount: String,
    note: String,
}

pub(super) async fn instruction(session: Session, Path(reference): Path<String>) -> Result<Response, Problem> {
    let service = &session.service;
    let instruction = service.instruction(&session.viewer, &reference).await?.ok_or(Problem::NotFound)?;
    let page = service.instruction_lines(&instruction, 0, MOST_LINES).await?;
    let mut warnings = Vec::from_iter(service.staleness(&instruction).await?.as_deref().map(words::sentence));
    if service.payee_account_changed(&instruction).await? {
        warnings
            .push("The payee has changed its bank details since this was made. Check with them before you pay.".into());
    }
    warnings.extend(page.has_more.then(|| format!("Only the first {MOST_LINES} lines are shown.")));
    let mut lines = Vec::new();
    for line in page.items {
        let contract = session.contract(&line.contract).await?;
        let title = contract.activity(&line.activity).and_then(|activity| activity.title().map(str::to_owned));
        lines.push(Line {
            url: words::activity_url(&line.contract, &line.activity),
            work: title.unwrap_or(line.activity),
            contract: contract.summary().title,
            amount: words::money(line.amount, instruction.currency),
            note: line.problem.unwrap_or_else(|| if line.is_refund { "A refund".into() } else { String::new() }),
        });
    }
    let account = instruction.payee_account.clone().map(|account| {
        account_fields(account).into_iter().filter(|field| !field.is_empty()).collect::<Vec<_>>().join(", ")
    });
    Page::new(format!("Payment {reference}"), Section::Payments)
        .render(&session, &Detail { csrf: &session.csrf, instruction, account, lines, warnings })
}

pub(super) async fn settle(Path(reference): Path<String>, posted: Posted) -> Result<Response, Problem> {
    let Session { service, viewer, .. } = &posted.session;
    let instruction = match posted.text("step") {
        "confirm" => service.confirm_instruction(viewer, &reference, None).await?,
        "cancel" => service.cancel_instruction(viewer, &reference).await?,
        "reverse" => service.reverse_instruction(viewer, &reference).await?,
        _ => return Err(Problem::Malformed("The form named no step.".into())),
    };
    Ok(Redirect::to(&format!("/payments/{}", instruction.reference)).into_response())
}

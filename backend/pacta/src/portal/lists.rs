//! The list of contracts, and money across them.

use askama::Template;
use axum::extract::Query;
use axum::response::Response;
use pacta_engine::Currency;
use pacta_service::exports::{LedgerExport, LedgerFormat};
use pacta_service::{Ageing, ContractFilter, ContractSummary, Margin};
use rust_decimal::Decimal;

use super::page::download;
use super::{Page, Problem, Section, Session, words};

const CONTRACTS_PER_PAGE: usize = 100;

/// Where a paged list goes on.
#[derive(serde::Deserialize)]
pub(super) struct Place {
    pub after: Option<String>,
}

#[derive(Template)]
#[template(path = "contracts.html")]
struct Contracts {
    contracts: Vec<ContractSummary>,
    next: Option<String>,
}

fn badge(contract: &ContractSummary) -> words::Badge {
    words::contract_status(contract.status)
}

pub(super) async fn contracts(session: Session, Query(place): Query<Place>) -> Result<Response, Problem> {
    let filter = ContractFilter { after: place.after, ..ContractFilter::default() };
    let page = session.service.contracts(&session.viewer, &filter, CONTRACTS_PER_PAGE).await?;
    let next = page.items.last().filter(|_| page.has_more).map(|last| last.id.clone());
    Page::new("Contracts", Section::Contracts).live(None).render(&session, &Contracts { contracts: page.items, next })
}

#[derive(Template)]
#[template(path = "money.html")]
struct Money {
    /// Each table's heading, the heading of its first column, and its rows.
    tables: Vec<(&'static str, &'static str, Vec<Debt>)>,
    margins: Vec<Margin>,
    has_books: bool,
}

struct Debt {
    party: String,
    overdue: bool,
    amounts: [String; 7],
}

impl Debt {
    fn new(party: String, row: &Ageing) -> Self {
        let older = row.overdue[1..].iter().sum();
        let amounts =
            [row.not_yet_due, row.due_today, row.overdue[0], older, row.retained, row.advance, row.refund_due];
        let overdue = row.overdue.iter().any(|amount| !amount.is_zero());
        Self { party, overdue, amounts: amounts.map(|amount| unless_zero(amount, row.currency)) }
    }
}

fn figures(margin: &Margin) -> [String; 4] {
    [margin.revenue, margin.received, margin.cost, margin.amount()].map(|amount| words::money(amount, margin.currency))
}

fn unless_zero(amount: Decimal, currency: Currency) -> String {
    if amount.is_zero() { "–".to_owned() } else { words::money(amount, currency) }
}

pub(super) async fn money(session: Session) -> Result<Response, Problem> {
    let ageing = session.service.ageing(&session.viewer).await?;
    let rows = |party: &dyn Fn(&Ageing) -> Option<String>| {
        ageing.iter().filter_map(|row| Some(Debt::new(party(row)?, row))).collect()
    };
    let (tables, margins) = match session.viewer.org() {
        None => (
            vec![("Open amounts", "From and to", rows(&|row| Some(format!("{} to {}", row.payer, row.payee))))],
            Vec::new(),
        ),
        Some(org) => {
            let payable = rows(&|row| (row.payer == **org).then(|| row.payee.clone()));
            let receivable = rows(&|row| (row.payee == **org).then(|| row.payer.clone()));
            let mut margins = session.service.margins(org).await?;
            margins.truncate(CONTRACTS_PER_PAGE);
            (vec![("You owe", "To", payable), ("You are owed", "By", receivable)], margins)
        }
    };
    Page::new("Money", Section::Money)
        .live(None)
        .render(&session, &Money { tables, margins, has_books: session.viewer.org().is_some() })
}

#[derive(serde::Deserialize)]
pub(super) struct LedgerChoice {
    #[serde(default)]
    format: String,
}

pub(super) async fn ledger(session: Session, Query(choice): Query<LedgerChoice>) -> Result<Response, Problem> {
    let (format, name, media_type) = match choice.format.as_str() {
        "beancount" => (LedgerFormat::Beancount, "ledger.beancount", "text/plain; charset=utf-8"),
        _ => (LedgerFormat::Csv, "ledger.csv", "text/csv; charset=utf-8"),
    };
    let export = LedgerExport { org: session.viewer.books_of(None)?, contract: None, format };
    Ok(download(name, media_type, session.service.export_ledger(&export).await?))
}

//! The panel that tells a party, before it signs, how the contract can go wrong.

use askama::Template;
use axum::extract::Path;
use axum::response::Response;
use pacta_engine::Name;
use pacta_service::{CheckView, ContractView, Error};
use pacta_verify::{Exposure, Finding, FindingCode};

use super::page::download;
use super::{Problem, Session, words};

const MOST_LISTED: usize = 8;

#[derive(Default, Template)]
#[template(path = "check.html")]
pub(super) struct Panel {
    /// The stored contract. `None` in the review of a proposal, whose form fetches the counterexamples.
    contract: Option<String>,
    is_busy: bool,
    atomic: Option<bool>,
    is_whole: bool,
    is_complete: bool,
    stakes: Vec<Stake>,
    risks: Vec<Risk>,
    risks_left_out: usize,
    suggestions: Vec<String>,
}

/// What one party can lose in one currency.
struct Stake {
    who: String,
    /// `None` if there is no limit.
    amount: Option<String>,
    work: String,
}

struct Risk {
    headline: String,
    detail: String,
    line: Option<u32>,
    /// The finding's number, if it has a counterexample.
    example: Option<usize>,
}

impl Panel {
    /// `None` if there is nothing to show. A busy server does not keep anyone from reading the contract.
    pub(super) fn of(
        contract: &ContractView,
        check: Result<Option<CheckView>, Error>,
        is_stored: bool,
    ) -> Result<Option<Self>, Error> {
        if matches!(check, Err(Error::Overloaded)) {
            return Ok(Some(Self { is_busy: true, ..Self::default() }));
        }
        let Some(CheckView { atomic, is_whole, report }) = check? else { return Ok(None) };
        let risks = report.findings.iter().zip(1..).filter(|(finding, _)| finding.code != FindingCode::BoundReached);
        let risk = |(finding, number): (&Finding, usize)| Risk {
            headline: headline(finding.code, &title(contract, &finding.activity)),
            detail: advice(&finding.message, &finding.help),
            line: is_whole.then_some(finding.line),
            example: finding.scenario.is_some().then_some(number),
        };
        let stakes = report.exposure.iter().filter(|one| one.amount.is_none_or(|amount| !amount.is_zero()));
        let suggestions = report.suggestions.iter().take(MOST_LISTED);
        Ok(Some(Self {
            contract: is_stored.then(|| contract.id().to_owned()),
            is_busy: false,
            atomic,
            is_whole,
            is_complete: report.complete,
            stakes: stakes.map(|exposure| Stake::of(contract, exposure)).collect(),
            risks_left_out: risks.clone().count().saturating_sub(MOST_LISTED),
            risks: risks.take(MOST_LISTED).map(risk).collect(),
            suggestions: suggestions.map(|one| advice(&one.message, &one.help)).collect(),
        }))
    }
}

impl Stake {
    fn of(contract: &ContractView, exposure: &Exposure) -> Self {
        let mut work: Vec<_> = exposure.activities.iter().take(MOST_LISTED).map(|id| title(contract, id)).collect();
        work.extend((exposure.activities.len() > MOST_LISTED).then(|| "and more".to_owned()));
        let own = if contract.own_roles() == [exposure.party.clone()] { " (you)" } else { "" };
        Self {
            who: format!("{}{own}", words::party(contract, &exposure.party)),
            amount: exposure.amount.map(|amount| words::money(amount, exposure.currency)),
            work: work.join(", "),
        }
    }
}

fn title(contract: &ContractView, id: &Name) -> String {
    contract.activity(id).and_then(|activity| activity.title().map(str::to_owned)).unwrap_or_else(|| id.to_string())
}

fn advice(message: &str, help: &str) -> String {
    words::sentence(&format!("{message} ({help})"))
}

fn headline(code: FindingCode, title: &str) -> String {
    match code {
        FindingCode::NotAtomic => format!("“{title}” can be left half done"),
        FindingCode::Deadlock => format!("“{title}” can get stuck, with everyone waiting"),
        FindingCode::Unreachable => format!("“{title}” can never start"),
        FindingCode::NeverEnabled => format!("A payment for “{title}” can never be earned"),
        FindingCode::AtsUnreachable => "An ending that the contract calls acceptable cannot happen".to_owned(),
        FindingCode::PropertyViolated => "A promise that the contract makes can be broken".to_owned(),
        FindingCode::RuleLoop => "The contract's rules can set each other off without end".to_owned(),
        FindingCode::BoundReached => "Not every case was tried".to_owned(),
    }
}

pub(super) async fn example(session: Session, Path((id, number)): Path<(String, usize)>) -> Result<Response, Problem> {
    let check = session.contract(&id).await?.check().await?;
    check.and_then(|check| counterexample(&check, number)).ok_or(Problem::NotFound)
}

/// The scenario of a finding, counted from 1, as a file to save.
pub(super) fn counterexample(check: &CheckView, number: usize) -> Option<Response> {
    let scenario = check.report.findings.get(number.checked_sub(1)?)?.scenario.clone()?;
    Some(download(&format!("counterexample-{number}.yaml"), "text/plain; charset=utf-8", scenario))
}

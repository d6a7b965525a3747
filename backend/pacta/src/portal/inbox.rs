//! The inbox: what waits for this organisation, across its contracts.

use askama::Template;
use axum::extract::Query;
use axum::response::Response;
use chrono::TimeDelta;
use pacta_engine::{IncidentKind, Time};
use pacta_service::{InboxGroup, Task, TaskKind};

use super::words::{self, Badge};
use super::{Page, Problem, Section, Session};

const FIRST_PAGE: usize = 50;
const LONGEST_PAGE: usize = 1000;
const TABS: [(&str, &str, Option<InboxGroup>); 5] = [
    ("", "Everything", None),
    ("do", "Do", Some(InboxGroup::Do)),
    ("approve", "Approve", Some(InboxGroup::Approve)),
    ("decide", "Decide", Some(InboxGroup::Decide)),
    ("pay", "Pay", Some(InboxGroup::Pay)),
];

#[derive(serde::Deserialize)]
pub(super) struct Selection {
    #[serde(default)]
    show: String,
    count: Option<usize>,
}

#[derive(Template)]
#[template(path = "inbox.html")]
struct Inbox {
    show: &'static str,
    items: Vec<Item>,
    more: Option<usize>,
    is_operator: bool,
}

struct Item {
    group: Badge,
    url: String,
    headline: String,
    advice: &'static str,
    contract: String,
    due: Option<String>,
    late: bool,
}

pub(super) async fn show(session: Session, Query(selection): Query<Selection>) -> Result<Response, Problem> {
    let (show, _, group) = TABS.into_iter().find(|tab| tab.0 == selection.show).unwrap_or(TABS[0]);
    let count = selection.count.unwrap_or(FIRST_PAGE).min(LONGEST_PAGE);
    let page = session.service.inbox(&session.viewer, group, count).await?;
    let items = page.items.iter().map(|task| Item::of(task, session.service.now())).collect();
    let more = (page.has_more && count < LONGEST_PAGE).then_some(count * 3);
    let inbox = Inbox { show, items, more, is_operator: session.viewer.org().is_none() };
    Page::new("Inbox", Section::Inbox).live(None).render(&session, &inbox)
}

impl Item {
    fn of(task: &Task, now: Time) -> Self {
        let (id, contract) = (task.contract.id(), task.contract.summary().title);
        let (headline, advice) = wording(task, &contract);
        let url = match task.kind {
            TaskKind::Sign => format!("/contracts/{id}/sign"),
            TaskKind::AgreeToAmendment => format!("/contracts/{id}/amendments"),
            _ => words::activity_url(id, &task.activity),
        };
        let late = task.due.is_some_and(|due| due <= now);
        // A deadline at midnight belongs to the day before it.
        let last_day =
            |due: Time| words::day((due - TimeDelta::seconds(1)).with_timezone(&task.contract.timezone()).date_naive());
        let due = task.due.map(|due| match task.kind {
            TaskKind::Accept => format!("Accepted by itself on {}", last_day(due)),
            _ if late => format!("Overdue since {}", last_day(due)),
            _ => format!("Due {}", last_day(due)),
        });
        let (label, tone) = match task.kind.group() {
            InboxGroup::Do => ("Do", "busy"),
            InboxGroup::Approve => ("Approve", "good"),
            InboxGroup::Decide => ("Decide", "bad"),
            InboxGroup::Pay => ("Pay", "warn"),
        };
        Self { group: Badge { label, tone }, url, headline, advice, contract, due, late }
    }
}

fn wording(task: &Task, contract: &str) -> (String, &'static str) {
    let activity = task.contract.activity(&task.activity);
    let work = activity.as_ref().and_then(|activity| activity.title()).unwrap_or(&task.activity);
    let amount = task.amount.map(|(amount, currency)| words::money(amount, currency)).unwrap_or_default();
    let faulted = activity
        .as_ref()
        .and_then(|activity| activity.incident())
        .is_some_and(|incident| incident.kind == IncidentKind::Fault);
    match task.kind {
        TaskKind::Perform => (work.to_owned(), "It is your turn. Report when it is done."),
        TaskKind::Compensate => (format!("Undo: {work}"), "It is no longer wanted. Report when it is undone."),
        TaskKind::Sign => (format!("Sign: {contract}"), "Nothing starts until every party has signed."),
        TaskKind::AgreeToAmendment => ("Answer a proposed change".to_owned(), "It takes effect only if you agree."),
        TaskKind::Accept => (format!("Accept: {work}"), "It is reported done. Accept it, or reject it if it is not."),
        TaskKind::AgreeToForget => (format!("Drop: {work}"), "The other side asks to drop it with no work to undo it."),
        TaskKind::Close => {
            (format!("Close: {work}"), "It is accepted. Close it when no more corrections are expected.")
        }
        TaskKind::Incident if faulted => (format!("Stopped: {work}"), "Have it redone or undone, or pass it on."),
        TaskKind::Incident => (format!("Failed: {work}"), "Have it redone or undone, or pass it on."),
        TaskKind::Choose => (format!("Option: {work}"), "Work waits until you choose this or another option."),
        TaskKind::Pay => (format!("Pay {amount} for: {work}"), ""),
        TaskKind::Refund => (format!("Refund {amount} for: {work}"), "You were paid more than is owed."),
    }
}

//! Which tasks an activity's state makes, and for whom.

use chrono::TimeDelta;
use pacta_engine::definition::Deadline;
use pacta_engine::{
    ActivityId, AutoCommand, Contract, ContractStatus, Name, Status, Time, TimerKind, UndoMethod, calendar,
};

use crate::clock::to_micros;
use crate::load::Stored;
use crate::store::tasks::Model;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TaskKind {
    Perform,
    Compensate,
    Sign,
    AgreeToAmendment,
    Accept,
    AgreeToForget,
    Close,
    Incident,
    Choose,
    /// These two are read from the balances, and have no rows among the tasks.
    Pay,
    Refund,
}

impl TaskKind {
    pub(super) fn as_str(self) -> &'static str {
        match self {
            Self::Perform => "perform",
            Self::Compensate => "compensate",
            Self::Sign => "sign",
            Self::AgreeToAmendment => "agree_to_amendment",
            Self::Accept => "accept",
            Self::AgreeToForget => "agree_to_forget",
            Self::Close => "close",
            Self::Incident => "incident",
            Self::Choose => "choose",
            Self::Pay => "pay",
            Self::Refund => "refund",
        }
    }

    /// How long a task without a deadline can wait before it is as urgent as one that is due today.
    /// What holds others up can wait least.
    fn patience(self) -> TimeDelta {
        TimeDelta::days(match self {
            Self::Incident | Self::Choose | Self::Sign | Self::AgreeToAmendment | Self::Pay | Self::Refund => 0,
            Self::AgreeToForget | Self::Compensate => 2,
            Self::Accept => 7,
            Self::Perform => 14,
            Self::Close => 60,
        })
    }
}

struct Duty<'a> {
    kind: TaskKind,
    role: &'a Name,
    since: Option<Time>,
    due: Option<Time>,
}

/// The rows for one activity. They are looked at again only after one of its events, after an amendment,
/// and for the options of a choice. A row's `since` is when it becomes urgent.
pub(crate) fn tasks_of(stored: &Stored, activity: &str) -> Vec<Model> {
    let (contract, definition) = (&stored.contract, stored.contract.definition());
    let Some(id) = definition.find(activity) else { return Vec::new() };
    let joining = |role: &Name| {
        contract.proposals().flat_map(|proposal| &proposal.joining).find(|new| new.0 == *role).map(|new| &new.1)
    };
    let row = |Duty { kind, role, since, due }| {
        // A signature or a choice that is awaited holds everything up, so it goes before all else.
        let patient = since.unwrap_or(Time::UNIX_EPOCH) + kind.patience();
        Some(Model {
            since: to_micros(due.filter(|_| kind == TaskKind::Perform).unwrap_or(patient)),
            due: due.map(to_micros),
            org: definition.party(role).map(|party| &party.org).or_else(|| joining(role))?.to_string(),
            contract: stored.id.to_string(),
            activity: activity.to_owned(),
            kind: kind.as_str().to_owned(),
        })
    };
    let for_contract = (id == ActivityId::ROOT).then(|| contract_duties(contract));
    activity_duties(contract, id).into_iter().chain(for_contract.into_iter().flatten()).filter_map(row).collect()
}

fn activity_duties(contract: &Contract, id: ActivityId) -> Vec<Duty<'_>> {
    let (run, activity) = (contract.run(id), &contract.definition()[id]);
    let (performer, client) = (&activity.performer, &activity.client);
    let timer = |kind| run.timers.iter().find(|(timer, _)| *timer == kind).map(|&(_, due)| due);
    let mut duties = Vec::new();
    let mut add = |kind, role, since, due| duties.push(Duty { kind, role, since, due });
    if run.is_closed() {
        return Vec::new();
    }
    if let Some((incident, holder)) = run.incident.zip(contract.incident_holder(id)) {
        add(TaskKind::Incident, holder, Some(incident.opened_at), timer(TimerKind::Step));
    }
    if contract.is_open_choice(id) {
        add(TaskKind::Choose, client, None, None);
    }
    if let [asker] = run.forget_requests.as_slice() {
        add(TaskKind::AgreeToForget, if asker == client { performer } else { client }, run.ended_at, None);
    }
    let succeeded = run.status == Status::Succeeded && run.undo.is_none();
    match run.status {
        Status::Compensating if run.undo.is_some_and(|undo| undo.method == UndoMethod::Performer) => {
            add(TaskKind::Compensate, performer, run.ended_at, None);
        }
        _ if succeeded && run.complete && !run.is_committed() => {
            add(TaskKind::Accept, client, run.ended_at, timer(TimerKind::Auto(AutoCommand::WeakCommit)));
        }
        status
            if !activity.is_composite()
                && (matches!(status, Status::Ready | Status::Running) || succeeded && !run.complete) =>
        {
            add(TaskKind::Perform, performer, run.ready_at, deadline(contract, id));
        }
        _ if succeeded
            && run.complete
            && activity.auto.close.is_none()
            && (id == ActivityId::ROOT || !run.account.retained.is_zero()) =>
        {
            add(TaskKind::Close, client, run.ended_at, None);
        }
        _ => {}
    }
    duties
}

fn contract_duties(contract: &Contract) -> Vec<Duty<'_>> {
    let duty = |kind, role| Duty { kind, role, since: None, due: None };
    let roles = contract.definition().parties.iter().map(|party| &party.role);
    let unsigned =
        roles.filter(|role| contract.status() == ContractStatus::Proposed && !contract.signed().contains(role));
    let awaited =
        contract.proposals().flat_map(|proposal| proposal.needs.iter().filter(|role| !proposal.agreed.contains(role)));
    unsigned
        .map(|role| duty(TaskKind::Sign, role))
        .chain(awaited.map(|role| duty(TaskKind::AgreeToAmendment, role)))
        .collect()
}

fn deadline(contract: &Contract, id: ActivityId) -> Option<Time> {
    let zone = contract.definition().timezone;
    match contract.definition()[id].due? {
        Deadline::AfterReady(period) => Some(period.after(contract.run(id).ready_at?, zone)),
        Deadline::EndOf(day) => Some(calendar::end_of_day(day, zone)),
        Deadline::At(time) => Some(time),
    }
}

//! The guarantees that the manual names.

use pacta_engine::definition::{FlowId, Form, Slot};
use pacta_engine::scenario::Rehearsal;
use pacta_engine::{
    Action, ActivityId, Actor, Command, Commitment, Contract, ContractStatus, Ending, Fact, Ordering, Status, Transfer,
    UndoMethod,
};
use rust_decimal::Decimal;

use crate::runs::{Move, for_every_move, story};

/// Checks each new event against the contract as it was just before.
fn for_every_event(broken: impl Fn(&Contract, ActivityId, &Fact) -> bool) -> Result<(), String> {
    for_every_move(|step| {
        let mut contract = step.before.clone();
        for event in &step.rehearsal.journal[step.before.version() as usize..] {
            if contract.definition().find(&event.activity).is_some_and(|id| broken(&contract, id, &event.fact)) {
                return Err(format!("event {}: {} {}", contract.version() + 1, event.activity, event.fact.narration()));
            }
            contract.apply(event);
        }
        Ok(())
    })
}

fn undoes(fact: &Fact) -> bool {
    matches!(fact, Fact::UndoBegan | Fact::StartedOver { .. })
        || matches!(fact, Fact::StatusChanged { to } | Fact::Broke { to, .. } if to.is_null())
}

fn changes_execution(fact: &Fact) -> bool {
    use Fact::{AcceptedInPart, Broke, Judged, Reopened, Replaced, Started, StatusChanged};
    undoes(fact)
        || matches!(
            fact,
            StatusChanged { .. }
                | Started { .. }
                | Judged { .. }
                | Broke { .. }
                | Reopened
                | AcceptedInPart
                | Replaced { .. }
        )
}

/// The activities on the path of the same composition that relate to this one in this way.
fn siblings(contract: &Contract, id: ActivityId, ordering: Ordering) -> Vec<ActivityId> {
    let definition = contract.definition();
    let on_path = |one: ActivityId| definition[one].serves.is_none();
    let all = definition[id].parent.filter(|_| on_path(id)).map_or(&[][..], |parent| &definition[parent].children);
    all.iter().copied().filter(|&other| on_path(other) && contract.ordering(other, id) == ordering).collect()
}

#[test]
fn weakly_committed_work_is_never_compensated() -> Result<(), String> {
    for_every_event(|contract, id, fact| contract.run(id).is_committed() && undoes(fact))
}

#[test]
fn strongly_committed_work_is_never_re_executed() -> Result<(), String> {
    for_every_event(|contract, id, fact| contract.run(id).commitment == Commitment::Strong && changes_execution(fact))
}

#[test]
fn closed_is_final() -> Result<(), String> {
    for_every_event(|contract, id, fact| {
        let reopens = matches!(fact, Fact::Closed { .. } | Fact::Committed { .. } | Fact::IncidentOpened { .. });
        contract.run(id).is_closed() && (changes_execution(fact) || reopens)
    })
}

#[test]
fn commits_follow_causal_order() -> Result<(), String> {
    for_every_event(|contract, id, fact| {
        let Fact::Committed { level } = *fact else { return false };
        let alone = contract.definition().ancestors(id).any(|composite| contract.run(composite).is_closed());
        let behind = |&earlier: &ActivityId| contract.has_effects(earlier) && contract.run(earlier).commitment < level;
        !alone && siblings(contract, id, Ordering::Before).iter().any(behind)
    })
}

fn is_in_a_kept_rest(contract: &Contract, id: ActivityId) -> bool {
    let definition = contract.definition();
    let outward = |&flow: &FlowId| {
        let by_next =
            definition[definition[flow].owner].occurrences.first().filter(|_| definition[flow].slot == Slot::Next);
        definition[flow].parent.or(by_next.copied())
    };
    let mut around = definition[id].occurrences.iter().flat_map(|&first| std::iter::successors(Some(first), outward));
    around.any(|flow| matches!(definition[flow].form, Form::AtLeast { keep_rest: true, .. }))
}

#[test]
fn undoing_follows_causal_order() -> Result<(), String> {
    for_every_event(|contract, id, fact| {
        let at_once = contract.run(id).undo.is_some_and(|undo| undo.method == UndoMethod::Nothing);
        let begins = *fact == Fact::UndoBegan || at_once && *fact == Fact::StatusChanged { to: Status::Compensated };
        // Later work does not rest on what a `keep_rest` quorum was met without.
        begins
            && !is_in_a_kept_rest(contract, id)
            && siblings(contract, id, Ordering::After).iter().any(|&later| contract.has_effects(later))
    })
}

/// Whether somebody has something to do on this activity.
fn awaits_someone(contract: &Contract, id: ActivityId) -> bool {
    let run = contract.run(id);
    let performs = matches!(run.status, Status::Ready | Status::Running)
        || run.status == Status::Succeeded && !run.complete
        || run.status == Status::Compensating && run.undo.is_some_and(|undo| undo.method == UndoMethod::Performer);
    let basic = !contract.definition()[id].is_composite();
    !run.is_closed() && (basic && performs || contract.incident_holder(id).is_some() || contract.is_open_choice(id))
}

#[test]
fn a_stuck_activity_has_an_incident_that_someone_holds() -> Result<(), String> {
    for_every_move(|Move { rehearsal: Rehearsal { contract, .. }, .. }| {
        let definition = contract.definition();
        let dealt_with = |id: ActivityId| {
            let run = contract.run(id);
            let over = run.is_sealed()
                || run.status.is_null()
                || run.replaced_by.is_some()
                || run.ending == Some(Ending::AcceptedInPart);
            let undoing = definition
                .insides(definition[id].parent.unwrap_or(id))
                .any(|one| contract.run(one).undo.is_some() && awaits_someone(contract, one));
            let awaits_turn = matches!(run.status, Status::Pending | Status::Reopened);
            over || undoing
                || awaits_turn
                || run.incident.is_some()
                || run.undo.is_some()
                || definition[id].serves.is_some()
        };
        let stuck = |&id: &ActivityId| {
            contract.run(id).status.is_broken() && ![id].into_iter().chain(definition.ancestors(id)).any(dealt_with)
        };
        if let Some(id) = definition.ids().find(stuck) {
            return Err(format!("{} is stuck", definition[id].name));
        }
        let root = contract.run(ActivityId::ROOT);
        let over = root.is_closed() || root.status.is_null() || root.status == Status::Succeeded && root.undo.is_none();
        if over || definition.ids().any(|id| awaits_someone(contract, id)) {
            Ok(())
        } else {
            Err("nobody has anything to do".into())
        }
    })
}

/// Gives up on all that is unfinished, closes all that can be closed, and squares the accounts.
fn wind_up(rehearsal: &mut Rehearsal) {
    let definition = rehearsal.contract.definition().clone();
    for id in definition.ids() {
        let run = rehearsal.contract.run(id);
        let balance = run.account.balance();
        let money = match balance {
            _ if balance > Decimal::ZERO => Action::Pay(Transfer::of(balance)),
            _ => Action::Refund(Transfer::of((-balance).min(run.account.paid))),
        };
        let compensated = Action::ReportCompensation { ok: true, cost: None };
        for action in [
            Action::Close { inside: false },
            Action::Choose,
            Action::Fault { reason: None },
            compensated,
            Action::Escalate,
            money,
        ] {
            // Most of these are refused at any one time. Only the outcome counts.
            let _ = rehearsal.give(Command::on(definition[id].name.clone(), action), &Actor::Entitled);
        }
    }
}

#[test]
fn every_contract_can_be_brought_to_an_end() -> Result<(), String> {
    for_every_move(|step| {
        if !step.last {
            return Ok(());
        }
        let mut rehearsal = step.rehearsal.clone();
        let ended = |contract: &Contract| {
            let closed = |id| contract.run(id).is_closed() || contract.run(id).attempts == 0;
            contract.status() >= ContractStatus::Closed && contract.definition().ids().all(closed)
        };
        for _ in 0..60 {
            wind_up(&mut rehearsal);
            if ended(&rehearsal.contract) {
                return Ok(());
            }
        }
        eprintln!("{}", story(&rehearsal));
        Err("the contract cannot be ended".into())
    })
}

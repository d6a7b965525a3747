//! The moves that the search tries in a state.

use chrono::TimeDelta;
use pacta_engine::definition::{FieldKind, HandlerStep};
use pacta_engine::{Action, ActivityId, Definition, Expr, Record, Status, Time, TimerKind, Value};

use crate::focus::{Focus, Interest, Question};
use crate::state::{Move, State};
use crate::structure;

/// The first awaited activity of each lane.
pub fn lane_heads(state: &State) -> impl Iterator<Item = ActivityId> {
    let next_lane =
        |&(lane, ..): &(u32, u64, ActivityId)| state.awaited.get_next(&(lane + 1, 0, ActivityId::ROOT)).copied();
    std::iter::successors(state.awaited.get_min().copied(), next_lane).map(|(.., id)| id)
}

/// What can be done about one awaited activity. The move that goes well comes first.
pub fn moves_of(focus: &Focus, state: &State, id: ActivityId) -> Vec<Move> {
    let (contract, run) = (&state.contract, state.contract.run(id));
    let act = |action| Move::Do(id, action);
    if let Some((choice, _)) = contract.open_choice_named_by(id) {
        let options = focus.definition[choice].operands.iter().filter_map(|&option| focus.definition.first_in(option));
        return options.map(|option| Move::Do(option, Action::Choose)).collect();
    }
    match (run.status, contract.waiting_step(id)) {
        (Status::Compensating, _) => {
            let outcomes = [true, false].into_iter().filter(|&ok| ok || focus.question == Question::Checks);
            outcomes.map(|ok| act(Action::ReportCompensation { ok, cost: None })).collect()
        }
        (_, Some(HandlerStep::Retry { .. })) => {
            run.timers.iter().filter(|timer| timer.0 == TimerKind::Step).map(|timer| Move::WaitUntil(timer.1)).collect()
        }
        (_, Some(_)) => vec![act(Action::Escalate)],
        _ => {
            let (activity, fails) = (&focus.definition[id], may_fail(focus, state, id));
            let others = [
                (fails, Action::Abort { reason: None }),
                (
                    activity.on_fault.is_some()
                        && !is_sure_compensation(focus, state, id)
                        && (fails || run.reexecutions == 0),
                    Action::Fault { reason: None },
                ),
                (run.status == Status::Ready && focus.start_matters(id), Action::Start),
            ];
            std::iter::once(report(focus.definition, id))
                .chain(others.into_iter().filter(|other| other.0).map(|other| other.1))
                .map(act)
                .collect()
        }
    }
}

/// Whether the search lets it abort, and lets its `accept` not hold.
pub fn may_fail(focus: &Focus, state: &State, id: ActivityId) -> bool {
    let (activity, run) = (&focus.definition[id], state.contract.run(id));
    if activity.retriable {
        // It succeeds in the end, so one failure on the way shows all that failing can.
        let is_retried = activity.on_failure.is_none() && activity.reexecution.times != Some(0);
        return is_retried && run.reexecutions == 0 && focus.interest(id) == Interest::Watched;
    }
    !focus.place(id).failure_is_covered && !is_sure_compensation(focus, state, id)
}

/// A `with` activity, or a part of one, outside the search for `checks`.
fn is_sure_compensation(focus: &Focus, state: &State, id: ActivityId) -> bool {
    let mut outward = std::iter::once(id).chain(focus.definition.ancestors(id));
    let compensates = |served: ActivityId| state.contract.run(served).status == Status::Compensating;
    focus.question != Question::Checks && outward.any(|one| focus.definition[one].serves.is_some_and(compensates))
}

/// A complete report, with a plausible value for each field that an amount reads.
pub fn report(definition: &Definition, id: ActivityId) -> Action {
    let priced = definition[id].amount_expressions().flat_map(Expr::required_evidence);
    let value = |field: &String| match definition[id]
        .evidence
        .iter()
        .find(|declared| declared.name == *field)
        .map(|declared| declared.kind)
    {
        Some(FieldKind::Boolean) => Some(Value::Bool(true)),
        None | Some(FieldKind::Integer | FieldKind::Decimal) => Some(Value::Number(100.into())),
        _ => None,
    };
    let evidence: Record = priced.filter_map(|field| Some((field.clone(), value(field)?))).collect();
    Action::Report { evidence, complete: true, cost: None }
}

/// The first moments at which a success can no longer be undone, or redone.
pub fn lapses(state: &State, id: ActivityId) -> impl Iterator<Item = Time> {
    let (definition, run) = (state.contract.definition(), state.contract.run(id));
    let limits = [definition[id].compensation.within, definition[id].reexecution.within].into_iter().flatten();
    limits
        .filter_map(move |limit| Some(limit.after(run.first_success_at?, definition.timezone) + TimeDelta::seconds(1)))
}

/// Waiting for the next moment at which time changes something that matters.
pub fn wait(focus: &Focus, state: &State) -> Option<Move> {
    let watched =
        focus.marked.iter().copied().filter(|&id| focus.interest(id) == Interest::Watched).chain([ActivityId::ROOT]);
    let moments = watched.flat_map(|id| {
        let timers =
            state.contract.run(id).timers.iter().filter(|timer| timer.0 != TimerKind::Step).map(|timer| timer.1);
        timers.chain(lapses(state, id))
    });
    moments.filter(|&moment| moment > state.now).min().map(Move::WaitUntil)
}

/// Whether an awaited activity only carries on a recovery that has begun.
pub fn is_follow_up(state: &State, id: ActivityId) -> bool {
    state.contract.run(id).status == Status::Compensating || state.contract.run(id).incident.is_some()
}

/// Plays out the recovery that is under way, with every part of it going well. `visit` sees each move.
pub fn finish_recovery(focus: &Focus, mut state: State, mut visit: impl FnMut(&crate::state::Successor)) -> State {
    // Retries and rules can go round, so there is a bound.
    for _ in 0..4 * focus.definition.ids().len() + 16 {
        let recovers = |id: &ActivityId| is_follow_up(&state, *id) || structure::is_on_call(focus.definition, *id);
        let step = state
            .awaited
            .iter()
            .map(|entry| entry.2)
            .find(recovers)
            .and_then(|id| moves_of(focus, &state, id).into_iter().next());
        let Some(successor) = step.and_then(|step| state.play(focus, &step, &[]).ok()) else { break };
        visit(&successor);
        state = successor.state;
    }
    state
}

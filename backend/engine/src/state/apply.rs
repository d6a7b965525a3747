//! Turns an event into state. Nothing here can fail, and nothing here decides.

use std::sync::Arc;

use super::{Contract, Facts, Proposal, apply_money, untouched_runs};
use crate::definition::{FlowId, Slot};
use crate::{
    ActivityId, Commitment, Definition, Ending, Event, Fact, Incident, IncidentPhase, Milestone, Point, Run, Side,
    Status, Time, TimerKind, Undo, calendar,
};

/// What an event may have given reason to look at again.
#[derive(Default)]
pub(crate) struct Changes {
    pub activities: Vec<ActivityId>,
    pub operators: Vec<FlowId>,
    pub points: Vec<Point>,
}

impl Contract {
    /// Brings the contract up to date with the next event of its journal.
    pub fn apply(&mut self, event: &Event) {
        self.apply_noting(event, &mut Changes::default());
    }

    pub(crate) fn apply_noting(&mut self, event: &Event, changes: &mut Changes) {
        let Some(id) = self.record(event, changes) else { return };
        if matches!(event.fact, Fact::Created { .. } | Fact::Amended { .. }) {
            return self.rebuild_indexes();
        }
        let facts = Facts { definition: &self.definition, runs: &self.runs, active: self.header.active };
        match event.fact {
            Fact::Money(_) => self.course.count(facts, id, changes),
            Fact::Selected { slot, operator, .. } => {
                if let Some(operator) = self.definition.operator(id, slot, operator) {
                    self.course.selection_changed(facts, operator, changes);
                }
            }
            _ => self.course.activity_changed(facts, id, changes),
        }
    }

    /// Applies an event to all but the course, and returns its activity.
    pub(super) fn record(&mut self, event: &Event, changes: &mut Changes) -> Option<ActivityId> {
        self.header.version += 1;
        self.header.now = event.at;
        let id = self.definition.find(&event.activity)?;
        if self.record_for_contract(&event.fact) {
            return Some(id);
        }
        self.record_timers(id, &event.fact);
        let (composite, zone) = (self.definition[id].is_composite(), self.definition.timezone);
        let run = self.run_mut(id);
        apply_money::apply(&mut run.account, &event.fact, event.at, &|time| calendar::date_in(time, zone));
        record_life(run, &event.fact, event.at, composite);
        record_recovery(run, &event.fact, event.at);
        for &milestone in milestones_of(&event.fact, run) {
            run.reached.set(milestone, true);
            changes.points.push(Point { activity: id, milestone, relative_to: None });
        }
        Some(id)
    }

    fn record_for_contract(&mut self, fact: &Fact) -> bool {
        let header = &mut self.header;
        match fact {
            Fact::Created { .. } => {}
            Fact::Signed { role } => header.signed.push(role.clone()),
            Fact::Activated => header.active = true,
            Fact::AuditorAppointed { org } => header.appointed.push(org.clone()),
            Fact::AuditorRemoved { org } => header.appointed.retain(|auditor| auditor != org),
            Fact::TermsSet { terms } => {
                header.terms = header.terms.merged(terms);
                header.revision += 1;
            }
            Fact::AmendmentProposed { number, text, needs, joining } => {
                let (text, needs, joining) = (text.clone(), needs.clone(), joining.clone());
                let proposal = Proposal { number: *number, text, needs, joining, agreed: Vec::new() };
                header.proposals_made = *number;
                header.proposals.insert(*number, proposal);
            }
            Fact::AmendmentAgreed { number, role } => {
                if let Some(proposal) = header.proposals.get_mut(number) {
                    proposal.agreed.push(role.clone());
                }
            }
            Fact::AmendmentDeclined { number, .. } => drop(header.proposals.remove(number)),
            Fact::Amended { number, definition } => {
                header.proposals.remove(number);
                header.revision += 1;
                header.terms = definition.0.terms.clone();
                header.signed = definition.0.parties.iter().map(|party| party.role.clone()).collect();
                self.redefine(definition.0.clone());
            }
            Fact::ResultObserved { contract, source, holds } => {
                header.observed.entry(contract.clone()).or_default().insert(source.clone(), *holds);
            }
            _ => return false,
        }
        true
    }

    /// Carries the runs over to a new definition. A ce-predicate that changed loses its selections.
    fn redefine(&mut self, new: Arc<Definition>) {
        let old = std::mem::replace(&mut self.definition, new.clone());
        let old_runs = std::mem::replace(&mut self.runs, untouched_runs(&new));
        for (before, run) in old.ids().zip(old_runs) {
            let Some(after) = new.find(&old[before].name) else { continue };
            let selects = !run.start_selections.is_empty() || !run.next_selections.is_empty();
            self.runs.set(after.index(), run);
            if selects && !old.has_same_predicate(before, &new, after, Slot::Start) {
                self.run_mut(after).start_selections.clear();
            }
            if selects && !old.has_same_predicate(before, &new, after, Slot::Next) {
                self.run_mut(after).next_selections.clear();
            }
        }
    }

    fn record_timers(&mut self, id: ActivityId, fact: &Fact) {
        match *fact {
            Fact::TimerSet { timer, due } => {
                self.clear_timer(id, timer);
                self.run_mut(id).timers.push((timer, due));
                self.timers.insert((due, id, timer));
            }
            Fact::TimerCleared { timer } | Fact::TimerFired { timer } => self.clear_timer(id, timer),
            Fact::StepPassed { .. } | Fact::IncidentEnded { .. } => self.clear_timer(id, TimerKind::Step),
            Fact::AutoWaiting { command, waiting } => {
                self.waiting_autos.remove(&(id, command));
                self.run_mut(id).autos_waiting.retain(|known| *known != command);
                if waiting {
                    self.waiting_autos.insert((id, command));
                    self.run_mut(id).autos_waiting.push(command);
                }
            }
            _ => {}
        }
    }

    fn clear_timer(&mut self, id: ActivityId, timer: TimerKind) {
        if let Some(due) = self.run(id).timer(timer) {
            self.timers.remove(&(due, id, timer));
            self.run_mut(id).timers.retain(|(known, _)| *known != timer);
        }
    }
}

fn record_life(run: &mut Run, fact: &Fact, at: Time, composite: bool) {
    match fact {
        Fact::StatusChanged { to } => set_status(run, *to, at),
        Fact::Started { attempt } => {
            (run.attempts, run.started_at, run.ended_at) = (*attempt, Some(at), None);
            set_status(run, Status::Running, at);
        }
        Fact::Reported { evidence, complete } => {
            (run.evidence, run.complete, run.ended_at) = (evidence.clone(), *complete, Some(at));
        }
        Fact::Judged { accepted: true, .. } => {
            run.complete |= composite;
            succeed(run, Ending::Accepted, at);
        }
        Fact::Judged { accepted: false, .. } => terminate(run, Status::Failed, Ending::NotAccepted, at),
        Fact::Broke { to, .. } => terminate(run, *to, Ending::Broke, at),
        Fact::AcceptedInPart => {
            run.complete = true;
            succeed(run, Ending::AcceptedInPart, at);
        }
        Fact::Replaced { by } => {
            (run.complete, run.replaced_by) = (true, Some(by.clone()));
            succeed(run, Ending::Replaced, at);
        }
        Fact::Reopened => {
            (run.reexecutions, run.replaced_by, run.halted) = (run.reexecutions + 1, None, false);
            set_status(run, Status::Reopened, at);
        }
        Fact::StartedOver { to, counted } => start_over(run, *to, *counted),
        Fact::Selected { slot, operator, options } => {
            let selections = if *slot == Slot::Start { &mut run.start_selections } else { &mut run.next_selections };
            match options {
                Some(options) => selections.insert(*operator, options.clone()),
                None => selections.remove(operator),
            };
        }
        Fact::Committed { level } => run.commitment = *level,
        Fact::Closed { closure } => run.closure = *closure,
        Fact::Reached { milestone, relative_to: Some(ancestor) } => {
            run.reached_relative.push((*milestone, ancestor.clone()));
        }
        Fact::TimerFired { timer: TimerKind::Auto(command) } => run.autos_fired.push(*command),
        Fact::ResultReleased { to } => run.released_to.push(to.clone()),
        Fact::Money(_) if run.account.enabled.is_sign_positive() && !run.account.enabled.is_zero() => {
            run.reached.set(Milestone::Enabled, true);
        }
        _ => {}
    }
}

fn record_recovery(run: &mut Run, fact: &Fact, at: Time) {
    match *fact {
        Fact::Halted { halted } => run.halted = halted,
        Fact::Called { called } => run.called = called,
        Fact::ForgetRequested { ref by } => run.forget_requests.push(by.clone()),
        Fact::UndoOrdered { method, ending } => {
            let of_success = run.undo.map_or(run.ended_well(), |earlier| earlier.of_success);
            run.undo = Some(Undo { method, ending, begun: false, of_success });
        }
        Fact::UndoBegan => {
            run.undo = run.undo.map(|undo| Undo { begun: true, ..undo });
            set_status(run, Status::Compensating, at);
        }
        Fact::UndoLifted => run.undo = None,
        Fact::IncidentOpened { kind } => {
            run.incident = Some(Incident { kind, side: Side::Own, index: 0, phase: IncidentPhase::Due, opened_at: at });
        }
        Fact::StepBegan { side, index, .. } => {
            run.incident = run.incident.map(|open| Incident { side, index, phase: IncidentPhase::Waiting, ..open });
            if let Some(incident) = run.incident {
                let (key, uses) = ((incident.kind, side, index), run.uses_of(&incident));
                run.step_uses.retain(|(known, _)| *known != key);
                run.step_uses.push((key, uses + 1));
            }
        }
        Fact::StepPassed { side, index, .. } => {
            run.incident =
                run.incident.map(|open| Incident { side, index: index + 1, phase: IncidentPhase::Due, ..open });
        }
        Fact::IncidentStranded => {
            run.incident = run.incident.map(|open| Incident { phase: IncidentPhase::Stranded, ..open });
        }
        Fact::IncidentEnded { .. } => run.incident = None,
        _ => {}
    }
}

fn set_status(run: &mut Run, status: Status, at: Time) {
    run.status = status;
    run.forget_requests.clear();
    if status == Status::Ready {
        run.ready_at.get_or_insert(at);
    }
    if status.is_null() {
        (run.stands, run.undo) = (false, None);
    }
}

fn terminate(run: &mut Run, status: Status, ending: Ending, at: Time) {
    (run.stands, run.ending) = (true, Some(ending));
    run.ended_at.get_or_insert(at);
    set_status(run, status, at);
}

fn succeed(run: &mut Run, ending: Ending, at: Time) {
    terminate(run, Status::Succeeded, ending, at);
    (run.accepted_evidence, run.undo, run.halted) = (Some(run.evidence.clone()), None, false);
    if run.complete {
        run.first_success_at.get_or_insert(at);
        run.last_success_at = Some(at);
        run.autos_fired.clear();
    }
}

/// Only what outlives an execution is kept: the counts behind limits, the money, and what others rely on.
fn start_over(run: &mut Run, status: Status, counted: bool) {
    let old = std::mem::take(run);
    *run = Run {
        status,
        attempts: old.attempts,
        reexecutions: old.reexecutions + u32::from(counted),
        step_uses: old.step_uses,
        account: old.account,
        released_to: old.released_to,
        timers: old.timers,
        autos_waiting: old.autos_waiting,
        called: old.called,
        start_selections: old.start_selections,
        next_selections: old.next_selections,
        ..Run::default()
    };
}

/// The points that a fact reaches. `enabled` and `paid` take several facts, so the step announces those.
fn milestones_of(fact: &Fact, run: &Run) -> &'static [Milestone] {
    use Milestone as M;
    match *fact {
        Fact::StatusChanged { to } | Fact::Broke { to, .. } => match to {
            Status::Ready => &[M::Ready],
            Status::Failed => &[M::Failure],
            Status::Aborted => &[M::Failure, M::Abort],
            Status::Faulted => &[M::Fault],
            Status::Compensated => &[M::Compensated],
            Status::HalfCompensated => &[M::HalfCompensated],
            _ => &[],
        },
        Fact::Started { .. } => &[M::Start],
        Fact::Judged { accepted: false, .. } => &[M::Failure],
        Fact::Judged { .. } if !run.complete => &[M::Progress],
        Fact::Judged { .. } | Fact::AcceptedInPart | Fact::Replaced { .. } => &[M::Progress, M::Success],
        Fact::Reopened | Fact::StartedOver { counted: true, .. } => &[M::Reexecution],
        Fact::Committed { level: Commitment::Weak } => &[M::WeakCommit],
        Fact::Committed { level: Commitment::Strong } => &[M::StrongCommit],
        Fact::Closed { .. } => &[M::Close],
        Fact::Reached { milestone: M::Overdue, .. } => &[M::Overdue],
        Fact::Money(ref movement) if movement.kind == crate::MovementKind::Reversal => &[M::PaymentReversed],
        _ => &[],
    }
}

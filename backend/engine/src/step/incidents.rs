//! Opening and ending incidents.

use super::Step;
use crate::definition::HandlerStep;
use crate::{ActivityId, Ending, Fact, IncidentKind, IncidentOutcome, IncidentPhase, Status};

impl Step {
    /// Ends an attempt badly. The incident opens only after the rules on that point have fired.
    pub fn break_down(&mut self, id: ActivityId, to: Status, reason: Option<String>) {
        self.emit(id, Fact::Broke { to, reason });
        self.agenda.setbacks.push_back(id);
    }

    pub(super) fn has_setback(&self, id: ActivityId) -> bool {
        self.agenda.setbacks.contains(&id)
    }

    pub(super) fn take_up_setback(&mut self, id: ActivityId) {
        let (run, activity) = (self.run(id), &self.definition[id]);
        let ordered_undone = run.undo.is_some_and(|undo| !undo.begun);
        if run.incident.is_some() || run.is_closed() || ordered_undone {
            return;
        }
        let (status, declared) = (run.status, activity.on_failure.is_some());
        let kind = match status {
            Status::Faulted => IncidentKind::Fault,
            Status::Failed | Status::Aborted if self.retry_at_once(id) => return,
            Status::Failed => IncidentKind::Failure,
            Status::Aborted | Status::HalfCompensated if declared => IncidentKind::Failure,
            Status::HalfCompensated if self.has_nothing_above(id) => IncidentKind::Fault,
            _ => return,
        };
        self.emit(id, Fact::IncidentOpened { kind });
    }

    /// The retry that weak commitment assures, or that `retriable` promises.
    fn retry_at_once(&mut self, id: ActivityId) -> bool {
        let activity = &self.definition[id];
        let assured = self.run(id).is_committed() && !activity.is_composite();
        let promised = activity.retriable && activity.on_failure.is_none() && self.demand(id).is_wanted();
        let allowed = assured || promised && self.contract.require_within_limits(id, self.now).is_ok();
        if allowed && self.require_turn_can_come(id).is_ok() {
            self.reopen(id);
            self.resume_around(id);
            return true;
        }
        false
    }

    /// Whether no composite above could take on a fault of this activity.
    pub(super) fn has_nothing_above(&self, id: ActivityId) -> bool {
        let activity = &self.definition[id];
        let is_final = |run: &crate::Run| {
            run.is_sealed() || run.status == Status::Succeeded && run.ending == Some(Ending::AcceptedInPart)
        };
        activity.serves.is_none() && activity.parent.is_none_or(|parent| is_final(self.run(parent)))
    }

    /// Ends an activity's incident, if it has one, and withdraws a handler activity at work on it.
    pub fn end_incident(&mut self, id: ActivityId, outcome: IncidentOutcome) {
        if self.run(id).incident.is_some() {
            self.dismiss_step_handler(id);
            self.emit(id, Fact::IncidentEnded { outcome });
        }
    }

    pub(super) fn dismiss_step_handler(&mut self, id: ActivityId) {
        if let Some(HandlerStep::UndoWith(handler) | HandlerStep::ReplaceWith(handler)) = self.contract.waiting_step(id)
        {
            self.dismiss(handler);
        }
    }

    pub(super) fn steps_ran_out(&mut self, id: ActivityId, kind: IncidentKind) {
        self.halt(id);
        let status = self.run(id).status;
        if kind == IncidentKind::Fault && status == Status::HalfCompensated && self.definition[id].on_failure.is_some()
        {
            self.end_incident(id, IncidentOutcome::Exhausted);
            self.emit(id, Fact::IncidentOpened { kind: IncidentKind::Failure });
        } else if !status.is_null() && self.has_nothing_above(id) {
            self.emit(id, Fact::IncidentStranded);
        } else {
            self.end_incident(id, IncidentOutcome::Exhausted);
        }
    }

    /// Cancels the work inside a faulted composite.
    pub(super) fn halt(&mut self, id: ActivityId) {
        if self.definition[id].is_composite() && self.run(id).status == Status::Faulted && !self.run(id).halted {
            self.emit(id, Fact::Halted { halted: true });
        }
    }

    /// Moves an incident on to its next step, on behalf of its holder.
    pub fn escalate(&mut self, id: ActivityId, reason: &str) {
        if self.run(id).incident.is_some_and(|incident| incident.phase == IncidentPhase::Waiting) {
            self.dismiss_step_handler(id);
            self.pass_step(id, reason);
        }
    }
}

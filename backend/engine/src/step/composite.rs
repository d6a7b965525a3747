//! A composite follows its insides: it succeeds, faults and recovers with them, and unwinds them.

use super::Step;
use crate::assumption::Predicate;
use crate::definition::{FlowId, HandlerStep};
use crate::state::Outcome;
use crate::{ActivityId, Ending, Fact, IncidentOutcome, Status, Undo, UndoMethod};

impl Step {
    pub(super) fn review_composite(&mut self, id: ActivityId) {
        let run = self.run(id);
        let Some(start) = self.definition[id].start.filter(|_| !run.is_sealed()) else { return };
        match run.undo {
            Some(undo) if undo.begun && undo.method == UndoMethod::Insides => self.review_unwinding(id, undo),
            None if run.replaced_by.is_none() => self.follow_insides(id, start),
            _ => {}
        }
    }

    fn follow_insides(&mut self, id: ActivityId, start: FlowId) {
        let (status, wanted) = (self.run(id).status, self.demand(id).is_wanted());
        let satisfied = self.contract.course.outcome(start) == Outcome::Satisfied;
        match (status, self.trouble_inside(id, start)) {
            // What it leaves behind is known only once the undoing inside it is over.
            (Status::Running, _) if !wanted && self.is_undoing_inside(id) => {}
            (Status::Running, _) if !wanted => self.cancel(id),
            (Status::Succeeded, _) if !wanted || self.run(id).ending == Some(Ending::AcceptedInPart) => {}
            (Status::Running | Status::Succeeded, Some(trouble)) => {
                self.break_down(id, Status::Faulted, Some(trouble.into()))
            }
            (Status::Faulted, None) => {
                self.end_incident(id, IncidentOutcome::Resolved);
                self.set_status(id, Status::Running);
                self.unhalt(id);
            }
            (Status::Running, None) if satisfied => {
                self.gather_evidence(id);
                self.record_verdict(id, self.is_acceptable(id));
            }
            (Status::Succeeded, None) if !satisfied => self.set_status(id, Status::Running),
            _ => {}
        }
    }

    fn is_undoing_inside(&self, id: ActivityId) -> bool {
        let handled = |member| matches!(self.contract.waiting_step(member), Some(HandlerStep::UndoWith(_)));
        self.contract.course.tally(id).busy > 0 || self.contract.members(id).any(handled)
    }

    /// Why a composite has a fault, if it has. The reason names no inside, since those may be private.
    pub(super) fn trouble_inside(&self, id: ActivityId, start: FlowId) -> Option<&'static str> {
        let tally = self.contract.course.tally(id);
        if tally.is_stalled() {
            Some("work inside it could not be undone")
        } else if tally.troubled > 0 {
            Some("an activity inside it broke, and its handlers did not mend it")
        } else if self.contract.course.outcome(start) == Outcome::Impossible {
            Some("its ce-predicate can no longer be satisfied")
        } else {
            None
        }
    }

    fn review_unwinding(&mut self, id: ActivityId, undo: Undo) {
        let tally = self.contract.course.tally(id);
        if tally.ordered > 0 && !tally.is_stalled() {
            return;
        }
        let failed = |member| {
            let run = self.run(member);
            run.undo.is_some_and(|undo| undo.begun) || run.status == Status::HalfCompensated
        };
        if !self.contract.members(id).any(failed) {
            self.lift_orders_in(id);
            self.finish_unwinding(id, undo.ending);
        } else if self.run(id).status == Status::Compensating {
            // The orders stay, so that the undoing goes on if people repair what failed.
            self.undo_failed(id, "an activity inside it could not be compensated");
        }
    }

    /// All that could be undone has been.
    fn finish_unwinding(&mut self, id: ActivityId, ending: Status) {
        let standing = self.contract.has_effects_inside(id);
        if ending == Status::Aborted {
            return self.finish_recovery(id, standing);
        }
        if !standing {
            return self.finish_undo(id, ending);
        }
        self.end_incident(id, IncidentOutcome::Dropped);
        self.emit(
            id,
            Fact::Broke {
                to: Status::Failed,
                reason: Some("withdrawn, with work standing that cannot be undone".into()),
            },
        );
        self.emit(id, Fact::UndoOrdered { method: UndoMethod::Blocked, ending });
    }

    /// Ends the `compensate` step of a composite that did not finish.
    fn finish_recovery(&mut self, id: ActivityId, standing: bool) {
        let asked_by_command = self.run(id).incident.is_none();
        self.end_incident(id, IncidentOutcome::Resolved);
        if !standing {
            self.emit(id, Fact::Broke { to: Status::Aborted, reason: Some("all inside it was undone".into()) });
            self.agenda.setbacks.extend((!asked_by_command).then_some(id));
            return;
        }
        self.gather_evidence(id);
        let partial = self.definition[id].accept_partial.as_ref();
        if partial.is_some_and(|partial| self.satisfies(id, Predicate::AcceptPartial(id), partial)) {
            self.emit(id, Fact::AcceptedInPart);
        } else {
            self.break_down(id, Status::Failed, Some("it stopped with work standing that cannot be undone".into()));
            self.emit(id, Fact::UndoLifted);
        }
    }

    /// Voids the orders that are waiting or stuck. A compensation under way goes on.
    pub(super) fn lift_orders_in(&mut self, composite: ActivityId) {
        let idle =
            |&member: &ActivityId| self.run(member).undo.is_some() && self.run(member).status != Status::Compensating;
        let ordered: Vec<_> = self.contract.members(composite).filter(idle).collect();
        for member in ordered {
            self.emit(member, Fact::UndoLifted);
            self.lift_orders_in(member);
        }
    }

    /// Leaves a composite's insides as they are: no incident stays open, and no new undoing begins.
    pub fn quiet_insides(&mut self, composite: ActivityId) {
        for inside in self.definition.insides(composite) {
            let compensating =
                self.run(inside).status == Status::Compensating && !self.definition[inside].is_composite();
            // The root's handler activities are listed inside it, and are what quiets it.
            if self.serves_composite_itself(inside, composite) || compensating {
                continue;
            }
            self.end_incident(inside, IncidentOutcome::Dropped);
            let unwinding = self.run(inside).undo.is_some_and(|undo| undo.method == UndoMethod::Insides);
            if self.run(inside).status == Status::Compensating && unwinding {
                self.emit(inside, Fact::UndoLifted);
                self.cancel(inside);
            } else if self.run(inside).undo.is_some() && self.run(inside).status != Status::Compensating {
                self.emit(inside, Fact::UndoLifted);
            }
        }
    }

    pub(super) fn serves_composite_itself(&self, inside: ActivityId, composite: ActivityId) -> bool {
        let definition = &self.definition;
        let member = std::iter::once(inside)
            .chain(definition.ancestors(inside))
            .find(|&one| definition[one].parent == Some(composite));
        std::iter::successors(member, |&one| definition[one].serves).any(|one| one == composite)
    }
}

//! Working through an incident's handler steps: `own`, then `parent`.

use super::Step;
use super::handler_activities::HandlerProgress;
use super::undo::Rollback;
use crate::definition::HandlerStep;
use crate::{
    ActivityId, Cause, Fact, Incident, IncidentKind, IncidentOutcome, IncidentPhase, Period, Refusal, Status, TimerKind,
};

/// Why a step does not apply. It names no other activity, since the holder may not know of it.
struct Passed(String);

impl From<Refusal> for Passed {
    fn from(refusal: Refusal) -> Self {
        match refusal.mentions {
            Some(_) => Self(format!("work inside it or around it stands in the way ({})", refusal.code)),
            None => Self(refusal.message),
        }
    }
}

fn require(condition: bool, otherwise: &str) -> Result<(), Passed> {
    if condition { Ok(()) } else { Err(Passed(otherwise.into())) }
}

impl Step {
    pub(super) fn review_incident(&mut self, id: ActivityId) {
        let Some(incident) = self.run(id).incident else { return };
        if self.run(id).status.is_null() && !self.demand(id).is_wanted() {
            return self.end_incident(id, IncidentOutcome::Dropped);
        }
        self.because(Cause::Handler(self.name(id).clone()), |step| match incident.phase {
            IncidentPhase::Due => step.try_next_step(id, incident),
            IncidentPhase::Waiting => step.await_handler_activity(id, incident.kind),
            IncidentPhase::Stranded => {}
        });
    }

    fn try_next_step(&mut self, id: ActivityId, incident: Incident) {
        let Some((incident, step)) = self.contract.step_at(id, incident) else {
            return self.steps_ran_out(id, incident.kind);
        };
        if let Err(Passed(reason)) = self.try_step(id, incident, step) {
            let (side, index, step) = (incident.side, incident.index, step.text(&self.definition));
            self.emit(id, Fact::StepPassed { side, index, step, reason });
        }
    }

    fn try_step(&mut self, id: ActivityId, incident: Incident, step: HandlerStep) -> Result<(), Passed> {
        let (status, uses) = (self.run(id).status, self.run(id).uses_of(&incident));
        let half = status == Status::HalfCompensated;
        let begin = |this: &mut Self| {
            this.emit(
                id,
                Fact::StepBegan { side: incident.side, index: incident.index, step: step.text(&this.definition) },
            );
        };
        match step {
            HandlerStep::Ask { limit } => {
                begin(self);
                self.set_step_timer(id, limit);
            }
            HandlerStep::Retry { times, after } => {
                require(uses < times, "its retries are used up")?;
                if !half {
                    self.require_forward_possible(id)?;
                    self.plan_reexecution(id, None)?;
                }
                begin(self);
                match after.filter(|delay| !delay.is_zero()) {
                    None => self.retry(id),
                    delay => self.set_step_timer(id, delay),
                }
            }
            HandlerStep::ReexecuteFrom { from, times } => {
                require(uses < times, "its retries are used up")?;
                self.require_forward_possible(id)?;
                let plan =
                    self.plan_reexecution(from, Some(id)).map_err(|refusal| refusal.mentioning(self.name(from)))?;
                begin(self);
                self.reexecute(&plan);
            }
            HandlerStep::Compensate | HandlerStep::Forget => {
                let rollback =
                    if matches!(step, HandlerStep::Forget) { Rollback::Forget } else { Rollback::Compensate };
                require(!status.is_null(), "nothing stands that could be undone")?;
                require(!half || rollback == Rollback::Forget, "its compensation has failed already")?;
                let salvage = status == Status::Faulted && self.definition[id].is_composite();
                let plan = self.plan_rollback(id, rollback, salvage)?;
                begin(self);
                self.halt(id);
                self.roll_back(id, plan);
            }
            HandlerStep::UndoWith(handler) | HandlerStep::ReplaceWith(handler) => {
                let undoing_success =
                    status == Status::Faulted && self.run(id).undo.is_some_and(|undo| undo.of_success);
                require(!undoing_success, "it is for a fault of the execution, and this is one of the compensation")?;
                if matches!(step, HandlerStep::UndoWith(_)) {
                    require(!status.is_null(), "nothing stands that could be undone")?;
                    self.contract.require_uncommitted(id)?;
                } else {
                    require(!half || incident.kind == IncidentKind::Fault, "it is being undone")?;
                    require(self.is_still_wanted(id), "it is no longer wanted")?;
                }
                require(self.can_call(handler), "its handler activity cannot be run again")?;
                begin(self);
                self.halt(id);
                self.call(handler);
            }
        }
        Ok(())
    }

    /// Wanted, and under no order to be undone but that of its own recovery.
    fn is_still_wanted(&self, id: ActivityId) -> bool {
        self.demand(id).is_wanted()
            && self.run(id).undo.is_none_or(|undo| undo.ending != Status::Cancelled)
            && !self.is_awaited_undone(id)
    }

    /// Whether an earlier activity waits for this one to be gone.
    pub(super) fn is_awaited_undone(&self, id: ActivityId) -> bool {
        self.run(id).undo.is_some() && self.contract.preceding(id).any(|(earlier, _)| self.run(earlier).undo.is_some())
    }

    fn require_forward_possible(&self, id: ActivityId) -> Result<(), Passed> {
        require(self.is_still_wanted(id), "it is no longer wanted")?;
        require(self.run(id).status != Status::HalfCompensated, "it is being undone")
    }

    fn set_step_timer(&mut self, id: ActivityId, delay: Option<Period>) {
        if let Some(delay) = delay {
            self.emit(
                id,
                Fact::TimerSet { timer: TimerKind::Step, due: delay.after(self.now, self.definition.timezone) },
            );
        }
    }

    fn retry(&mut self, id: ActivityId) {
        if self.run(id).status == Status::HalfCompensated {
            return self.compensate_again(id);
        }
        match self.require_forward_possible(id).and_then(|()| Ok(self.plan_reexecution(id, None)?)) {
            Ok(plan) => self.reexecute(&plan),
            Err(Passed(reason)) => self.pass_step(id, &reason),
        }
    }

    pub(super) fn step_timer_fired(&mut self, id: ActivityId) {
        match self.contract.waiting_step(id) {
            Some(HandlerStep::Retry { .. }) => self.retry(id),
            _ => self.escalate(id, "its time ran out"),
        }
    }

    fn await_handler_activity(&mut self, id: ActivityId, kind: IncidentKind) {
        let (handler, replaces) = match self.contract.waiting_step(id) {
            Some(HandlerStep::UndoWith(handler)) => (handler, false),
            Some(HandlerStep::ReplaceWith(handler)) => (handler, true),
            _ => return,
        };
        match self.handler_progress(handler) {
            HandlerProgress::Worked if replaces => self.finish_replacement(id, handler),
            HandlerProgress::Worked => self.finish_undoing_with(id, kind),
            HandlerProgress::DidNotWork => self.escalate(id, "its handler activity did not succeed"),
            HandlerProgress::Working if replaces && !self.demand(id).is_wanted() => {
                self.escalate(id, "it is no longer wanted")
            }
            HandlerProgress::Working => {}
        }
    }

    fn finish_replacement(&mut self, id: ActivityId, handler: ActivityId) {
        self.end_incident(id, IncidentOutcome::Resolved);
        self.quiet_insides(id);
        if self.is_evidence_read(id) {
            self.emit(id, Fact::Reported { evidence: self.run(handler).evidence.clone(), complete: true });
        }
        self.emit(id, Fact::Replaced { by: self.name(handler).clone() });
    }

    fn finish_undoing_with(&mut self, id: ActivityId, kind: IncidentKind) {
        self.quiet_insides(id);
        if kind == IncidentKind::Failure && self.run(id).status == Status::HalfCompensated {
            return self.finish_undo(id, Status::Compensated);
        }
        self.end_incident(id, IncidentOutcome::Resolved);
        self.emit(id, Fact::Broke { to: Status::Aborted, reason: Some("undone by a handler activity".into()) });
        // A fault has now become a guaranteed termination, so the failure handlers follow.
        self.agenda.setbacks.extend((kind == IncidentKind::Fault).then_some(id));
    }

    /// The compensation that the current step asked for has failed.
    pub(super) fn step_did_not_work(&mut self, id: ActivityId, reason: &str) {
        match (self.run(id).incident, self.contract.waiting_step(id)) {
            (Some(incident), Some(step @ HandlerStep::Retry { .. })) => {
                if self.try_step(id, incident, step).is_err() {
                    self.pass_step(id, reason);
                }
            }
            _ => self.escalate(id, reason),
        }
    }

    pub(super) fn pass_step(&mut self, id: ActivityId, reason: &str) {
        if let Some((Incident { side, index, .. }, step)) = self.run(id).incident.zip(self.contract.waiting_step(id)) {
            self.emit(id, Fact::StepPassed { side, index, step: step.text(&self.definition), reason: reason.into() });
        }
    }
}

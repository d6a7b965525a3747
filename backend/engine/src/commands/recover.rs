//! Adjusting an execution: reexecute, compensate, report_compensation, forget, escalate.

use rust_decimal::Decimal;

use super::Mandate;
use crate::step::{Rollback, RollbackPlan, Step};
use crate::{ActivityId, Fact, IncidentOutcome, IncidentPhase, Name, Refusal, RefusalCode, Status, UndoMethod};

impl Step {
    pub(super) fn reexecute_through(&mut self, id: ActivityId, through: Option<&Name>) -> Result<(), Refusal> {
        let last = through.map(|name| self.find(name)).transpose()?;
        let plan = self.plan_reexecution(id, last)?;
        self.reexecute(&plan);
        Ok(())
    }

    /// Undoes an execution, after all that it precedes. It is all or nothing.
    pub(super) fn compensate(&mut self, id: ActivityId) -> Result<(), Refusal> {
        let run = self.run(id);
        let failed_before = run.status == Status::HalfCompensated && run.undo.is_some_and(|undo| undo.begun);
        if failed_before && !self.definition[id].is_composite() && !run.is_closed() {
            self.end_incident(id, IncidentOutcome::Resolved);
            self.compensate_again(id);
            return Ok(());
        }
        let plan = self.plan_commanded_rollback(id, Rollback::Compensate)?;
        self.end_incident(id, IncidentOutcome::Resolved);
        self.roll_back(id, plan);
        Ok(())
    }

    /// Undoes an execution with no compensating work, once its performer and its client have both asked.
    pub(super) fn forget(&mut self, id: ActivityId, mandate: &Mandate) -> Result<(), Refusal> {
        let plan = self.plan_commanded_rollback(id, Rollback::Forget)?;
        let both = [self.definition[id].client.clone(), self.definition[id].performer.clone()];
        for by in both.iter().filter(|role| mandate.covers(role)) {
            if !self.run(id).forget_requests.contains(by) {
                self.emit(id, Fact::ForgetRequested { by: by.clone() });
            }
        }
        if both.iter().all(|role| self.run(id).forget_requests.contains(role)) {
            self.end_incident(id, IncidentOutcome::Resolved);
            self.roll_back(id, plan);
        }
        Ok(())
    }

    fn plan_commanded_rollback(&self, id: ActivityId, rollback: Rollback) -> Result<RollbackPlan, Refusal> {
        self.contract.require_uncommitted(id)?;
        let (run, activity) = (self.run(id), &self.definition[id]);
        let salvage =
            self.contract.is_unfinished_composite(id) && matches!(run.status, Status::Running | Status::Faulted);
        let ended = match run.status {
            Status::Succeeded | Status::Failed | Status::Faulted => true,
            Status::HalfCompensated => !activity.is_composite() || rollback == Rollback::Forget,
            _ => false,
        };
        let queued = run.undo.is_some_and(|undo| !undo.begun && undo.method != UndoMethod::Blocked);
        if !(ended || salvage) || queued {
            return Err(self.wrong_status(id, "be undone"));
        }
        if let Some(served) = activity
            .serves
            .filter(|_| run.called && run.reached.contains(crate::Milestone::Success) && run.undo.is_none())
        {
            let message = format!(
                "{} has done its work for {}; undo or re-execute that instead",
                activity.name,
                self.name(served)
            );
            return Err(RefusalCode::NotCompensatable.because(message).mentioning(self.name(served)));
        }
        self.plan_rollback(id, rollback, salvage)
    }

    pub(super) fn report_compensation(
        &mut self,
        id: ActivityId,
        ok: bool,
        cost: Option<Decimal>,
    ) -> Result<(), Refusal> {
        self.contract.require_unsealed(id)?;
        if self.run(id).status != Status::Compensating {
            return Err(self.wrong_status(id, "have a compensation reported"));
        }
        if self.run(id).undo.is_none_or(|undo| undo.method != UndoMethod::Performer) {
            let message = format!("{} is undone by other activities; report those instead", self.name(id));
            return Err(RefusalCode::NotReady.because(message));
        }
        self.require_cost(id, cost)?;
        self.record_cost(id, cost);
        if ok {
            self.finish_undo(id, Status::Compensated);
        } else {
            self.undo_failed(id, "its performer could not compensate it");
        }
        Ok(())
    }

    pub(super) fn escalate_by_command(&mut self, id: ActivityId) -> Result<(), Refusal> {
        self.contract.require_open(id)?;
        let (run, name) = (self.run(id), self.name(id));
        let obstacle = match run.incident.map(|incident| incident.phase) {
            None => format!("{name} has no open incident"),
            Some(IncidentPhase::Stranded) => format!("{name} has no handler step left; repair, compensate or close it"),
            _ if run.status == Status::Compensating || run.undo.is_some_and(|undo| !undo.begun) => {
                format!("{name} is being undone; wait for the outcome")
            }
            _ => {
                self.escalate(id, "its holder escalated it");
                return Ok(());
            }
        };
        Err(RefusalCode::NotReady.because(obstacle))
    }
}

//! Closure, which is final.

use super::Mandate;
use crate::step::Step;
use crate::{ActivityId, Closure, Commitment, Fact, IncidentOutcome, Refusal, Status, UndoMethod};

impl Step {
    /// With `inside`, also closes all inside that the caller could close one by one.
    pub(super) fn close(&mut self, id: ActivityId, inside: bool, mandate: &Mandate) -> Result<(), Refusal> {
        self.close_one(id, mandate)?;
        let own = |one: &ActivityId| inside && mandate.covers(&self.definition[*one].client);
        let mut open: Vec<_> = self.definition.insides(id).take_while(|_| inside).filter(own).collect();
        // One closure may open the gate of another.
        while !open.is_empty() {
            let before = open.len();
            open.retain(|&one| {
                self.settle_money();
                !self.run(one).is_closed() && self.close_one(one, mandate).is_err()
            });
            if open.len() == before {
                break;
            }
        }
        Ok(())
    }

    fn close_one(&mut self, id: ActivityId, mandate: &Mandate) -> Result<(), Refusal> {
        self.contract.require_open(id)?;
        let (run, alone) = (self.run(id), self.is_inside_closed(id));
        let under_way = run.status.is_unfinished() || run.status == Status::Compensating;
        let doomed = run.status == Status::Succeeded && run.undo.is_some_and(|undo| undo.method != UndoMethod::Blocked);
        if (under_way || doomed) && !alone {
            return Err(self.wrong_status(id, "be closed"));
        }
        if run.is_complete_success() {
            return self.close_as_success(id, alone, mandate);
        }
        let given_up = run.status.is_broken() || alone && (!run.ended_well() || !self.demand(id).is_wanted());
        if run.is_committed() && !given_up {
            return Err(self.incomplete(id));
        }
        self.contract.pass_closing_gate(id)?;
        self.end_incident(id, IncidentOutcome::Dropped);
        self.quiet_insides(id);
        if self.run(id).status == Status::Compensating {
            self.dismiss_compensator(id);
            self.set_status(id, Status::HalfCompensated);
        } else if under_way {
            self.cancel(id);
        }
        let closure = if self.run(id).status.is_null() { Closure::Null } else { Closure::Failed };
        self.emit(id, Fact::Closed { closure });
        Ok(())
    }

    /// Inside a closed composite, closing commits only that activity.
    fn close_as_success(&mut self, id: ActivityId, alone: bool, mandate: &Mandate) -> Result<(), Refusal> {
        let plan = if alone {
            self.pass_commit_gates(id, Commitment::Strong, &[])?;
            vec![id]
        } else {
            self.plan_commit(id, Commitment::Strong, mandate)?
        };
        self.contract.pass_closing_gate(id)?;
        for one in plan {
            self.record_commit(one, Commitment::Strong);
        }
        self.emit(id, Fact::Closed { closure: Closure::Succeeded });
        Ok(())
    }
}

//! Undoing work in reverse causal order.
//!
//! An order fixes how an activity will be undone, so limits are judged once, when it is given. The
//! activity then waits until all that it precedes is gone, which lets concurrent branches go together.

use super::Step;
use super::handler_activities::HandlerProgress;
use crate::definition::CompensationMethod;
use crate::{ActivityId, Fact, IncidentKind, IncidentOutcome, MovementKind, Refusal, RefusalCode, Status, UndoMethod};

/// What is asked of an activity by `compensate` or `forget`, as a command or as a handler step.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rollback {
    Compensate,
    Forget,
}

/// A rollback that has been found possible.
pub(crate) struct RollbackPlan {
    method: UndoMethod,
    ending: Status,
    successors: Vec<ActivityId>,
}

impl Step {
    /// Checks that an activity and all that it precedes can be undone. `salvage` asks only that a
    /// composite be undone as far as it can be.
    pub fn plan_rollback(&self, id: ActivityId, rollback: Rollback, salvage: bool) -> Result<RollbackPlan, Refusal> {
        let contract = &self.contract;
        contract.require_uncommitted(id)?;
        let successors = contract.following(id);
        if let Some(&committed) = successors.iter().find(|&&later| self.run(later).is_committed()) {
            let message = format!(
                "{} follows {} and is committed, so neither can be undone",
                self.name(committed),
                self.name(id)
            );
            return Err(RefusalCode::WeaklyCommitted.because(message).mentioning(self.name(committed)));
        }
        contract.require_loose_surroundings(id)?;
        let method = if salvage {
            contract.require_undoable_itself(id, self.now)?;
            if rollback == Rollback::Compensate {
                self.require_nothing_broken_in(id)?;
            }
            UndoMethod::Insides
        } else if rollback == Rollback::Forget && self.run(id).status == Status::HalfCompensated {
            UndoMethod::Forgetful
        } else {
            contract.undo_method(id, self.now)?
        };
        successors.iter().try_for_each(|&later| contract.require_undoable_part(id, later, self.now))?;
        Ok(match rollback {
            Rollback::Forget => RollbackPlan { method: UndoMethod::Forgetful, ending: Status::Compensated, successors },
            Rollback::Compensate if salvage => RollbackPlan { method, ending: Status::Aborted, successors },
            Rollback::Compensate => RollbackPlan { method, ending: Status::Compensated, successors },
        })
    }

    fn require_nothing_broken_in(&self, composite: ActivityId) -> Result<(), Refusal> {
        for member in self.contract.members(composite) {
            let run = self.run(member);
            if matches!(run.status, Status::Faulted | Status::HalfCompensated) {
                let message = format!("{} is {}; deal with it first", self.name(member), run.status);
                return Err(RefusalCode::NotCompensatable.because(message).mentioning(self.name(member)));
            }
            let whole = run.status.is_null() || run.replaced_by.is_some() || run.is_sealed();
            if !whole {
                self.require_nothing_broken_in(member)?;
            }
        }
        Ok(())
    }

    pub fn roll_back(&mut self, id: ActivityId, plan: RollbackPlan) {
        self.order_undo(id, plan.method, plan.ending);
        self.withdraw(&plan.successors);
    }

    /// Cancels what runs of these activities, and orders what stands of them undone. Earliest first.
    pub fn withdraw(&mut self, activities: &[ActivityId]) {
        for &id in activities {
            self.withdraw_one(id);
        }
    }

    fn withdraw_one(&mut self, id: ActivityId) {
        let run = self.run(id);
        let (status, unfinished) = (run.status, self.contract.is_unfinished_composite(id));
        match run.undo {
            // It was recovering by itself. Now that it is not wanted, nothing is to follow its ending.
            Some(undo) if undo.ending == Status::Aborted && status == Status::Compensating => {
                self.end_incident(id, IncidentOutcome::Dropped);
                return self.emit(id, Fact::UndoOrdered { method: undo.method, ending: Status::Cancelled });
            }
            Some(_) => return,
            None => self.end_incident(id, IncidentOutcome::Dropped),
        }
        let under_way = matches!(status, Status::Running | Status::Faulted);
        if !(self.contract.has_effects(id) || unfinished && under_way) {
            if status == Status::Running {
                self.cancel(id);
            }
            return;
        }
        if matches!(status, Status::Ready | Status::Running) && !self.definition[id].is_composite() {
            self.set_status(id, Status::Reopened);
        }
        let sealed_in =
            self.definition.ancestors(id).any(|one| self.run(one).is_sealed()) && self.definition[id].serves.is_none();
        let method = match self.contract.undo_method(id, self.now) {
            _ if status == Status::HalfCompensated || self.run(id).is_closed() => UndoMethod::Blocked,
            Ok(method) if !sealed_in => method,
            // Undoing reaches into an unfinished composite, and stops at the pivots there.
            _ if unfinished => UndoMethod::Insides,
            _ => UndoMethod::Blocked,
        };
        self.order_undo(
            id,
            method,
            if unfinished && method == UndoMethod::Insides { Status::Cancelled } else { Status::Compensated },
        );
    }

    pub(super) fn order_undo(&mut self, id: ActivityId, method: UndoMethod, ending: Status) {
        self.emit(id, Fact::UndoOrdered { method, ending });
        if method == UndoMethod::Insides {
            let start: Vec<_> = self.definition[id].start.into_iter().collect();
            let mut members = self.contract.placed_in(&start);
            members.extend(self.contract.members(id).filter(|&member| self.definition[member].occurrences.is_empty()));
            self.withdraw(&members);
        }
    }

    pub(super) fn review_undo(&mut self, id: ActivityId) {
        let run = self.run(id);
        let Some(undo) = run.undo.filter(|undo| undo.method != UndoMethod::Blocked && !run.is_closed()) else { return };
        if !undo.begun {
            let course = &self.contract.course;
            if !course.context(id).held && !self.definition[id].next.is_some_and(|next| course.is_undoing(next)) {
                self.begin_undo(id, undo.method);
            }
        } else if undo.method == UndoMethod::Replacement {
            self.await_replacement_undone(id);
        } else if let (UndoMethod::Handler, Status::Compensating, Some(handler)) =
            (undo.method, run.status, self.compensator(id))
        {
            match self.handler_progress(handler) {
                HandlerProgress::Working => {}
                HandlerProgress::Worked => self.finish_undo(id, Status::Compensated),
                HandlerProgress::DidNotWork => {
                    self.dismiss(handler);
                    self.undo_failed(id, "its compensating activity did not succeed");
                }
            }
        }
    }

    pub fn compensator(&self, id: ActivityId) -> Option<ActivityId> {
        match self.definition[id].compensation.method {
            CompensationMethod::With(handler) => Some(handler),
            _ => None,
        }
    }

    fn begin_undo(&mut self, id: ActivityId, method: UndoMethod) {
        if method != UndoMethod::Insides {
            self.quiet_insides(id);
        }
        if method == UndoMethod::Forgetful {
            self.forget_insides(id);
        }
        if matches!(method, UndoMethod::Nothing | UndoMethod::Forgetful) {
            return self.finish_undo(id, Status::Compensated);
        }
        self.emit(id, Fact::UndoBegan);
        if method == UndoMethod::Handler && !self.compensator(id).is_some_and(|handler| self.call(handler)) {
            self.undo_failed(id, "its compensating activity cannot be run again");
        } else if let Some(handler) = self.contract.replacement_of(id).filter(|_| method == UndoMethod::Replacement) {
            self.redo_order_or_withdraw(handler);
        }
    }

    /// Withdraws an activity, or has a compensation of it that failed tried again.
    fn redo_order_or_withdraw(&mut self, id: ActivityId) {
        match self.run(id).undo.filter(|undo| undo.begun && self.run(id).status.is_broken()) {
            Some(_) => self.compensate_again(id),
            None => self.withdraw_one(id),
        }
    }

    /// Tries a compensation that failed once more, and so those that failed inside it.
    pub fn compensate_again(&mut self, id: ActivityId) {
        let Some(undo) = self.run(id).undo else { return };
        self.emit(id, Fact::UndoOrdered { method: undo.method, ending: undo.ending });
        if undo.method == UndoMethod::Insides {
            let failed = |&member: &ActivityId| {
                self.run(member).undo.is_some_and(|undo| undo.begun) && !self.run(member).is_closed()
            };
            for member in self.contract.members(id).filter(failed).collect::<Vec<_>>() {
                self.end_incident(member, IncidentOutcome::Resolved);
                self.compensate_again(member);
            }
        }
    }

    fn await_replacement_undone(&mut self, id: ActivityId) {
        let Some(handler) = self.contract.replacement_of(id) else { return };
        let run = self.run(handler);
        let stopped =
            run.undo.is_none_or(|undo| undo.method == UndoMethod::Blocked || undo.begun && run.status.is_broken());
        if !self.contract.has_effects(handler) && run.undo.is_none() {
            self.finish_undo(id, Status::Compensated);
        } else if stopped
            && run.incident.is_none()
            && self.run(id).status == Status::Compensating
            && !self.has_setback(handler)
        {
            self.undo_failed(id, "the activity that replaced it could not be undone");
        }
    }

    /// Forgets all inside that could itself be compensated, latest first.
    fn forget_insides(&mut self, composite: ActivityId) {
        let forgettable = |&inside: &ActivityId| {
            let mut around = self.definition.ancestors(inside).take_while(|&one| one != composite);
            let loose = around.all(|one| {
                !self.run(one).is_committed() && !self.run(one).is_closed() && !self.run(one).status.is_null()
            });
            let replaces = self.definition[inside]
                .serves
                .is_none_or(|served| self.contract.replacement_of(served) == Some(inside));
            let half = self.run(inside).status == Status::HalfCompensated && !self.run(inside).is_closed();
            loose
                && replaces
                && self.contract.has_effects(inside)
                && (half || self.contract.undo_method(inside, self.now).is_ok())
        };
        for inside in self.definition.insides(composite).rev().filter(forgettable).collect::<Vec<_>>() {
            self.dismiss_compensator(inside);
            self.end_incident(inside, IncidentOutcome::Dropped);
            self.set_status(inside, Status::Compensated);
        }
    }

    /// Withdraws a compensating activity that is still at work.
    pub fn dismiss_compensator(&mut self, id: ActivityId) {
        let compensating = self.run(id).status == Status::Compensating;
        if let Some(handler) = self.compensator(id).filter(|_| compensating) {
            self.dismiss(handler);
        }
    }

    pub fn finish_undo(&mut self, id: ActivityId, ending: Status) {
        let run = self.run(id);
        let worked_for =
            run.undo.is_some_and(|undo| !matches!(undo.method, UndoMethod::Forgetful | UndoMethod::Replacement));
        let fee =
            self.definition[id].compensation.fee.filter(|_| worked_for && run.undo.is_some_and(|undo| undo.of_success));
        self.end_incident(id, IncidentOutcome::Resolved);
        self.set_status(id, ending);
        if let Some(fee) = fee {
            self.post(id, MovementKind::CompensationFee, fee);
        }
    }

    /// A compensation did not work. Its order stays, which keeps all that precede it standing.
    pub fn undo_failed(&mut self, id: ActivityId, reason: &str) {
        if self.run(id).undo.is_some_and(|undo| undo.method == UndoMethod::Insides) {
            self.emit(id, Fact::Broke { to: Status::Faulted, reason: Some(reason.into()) });
        } else {
            self.set_status(id, Status::HalfCompensated);
        }
        let faulted = self.run(id).status == Status::Faulted;
        if self.run(id).incident.is_some_and(|incident| !faulted || incident.kind == IncidentKind::Fault) {
            self.step_did_not_work(id, reason);
        } else {
            self.end_incident(id, IncidentOutcome::Dropped);
            self.agenda.setbacks.push_back(id);
        }
    }
}

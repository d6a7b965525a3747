//! The transactional properties of an execution: whether it can be undone or redone, and for whom.

use crate::assumption::Predicate;
use crate::definition::{CompensationMethod, HandlerStep};
use crate::expr::EvalError;
use crate::state::Demand;
use crate::{ActivityId, Commitment, Contract, Ending, Period, Refusal, RefusalCode, Status, Time, UndoMethod};

impl Contract {
    /// Whether the execution can be undone by itself, or with a composite strictly below `ancestor`.
    pub fn is_compensatable_relative_to(&self, id: ActivityId, ancestor: ActivityId, now: Time) -> bool {
        let itself = || self.require_loose_surroundings(id).is_ok() && self.undo_method(id, now).is_ok();
        self.has_effects(id)
            && (itself() || self.between(id, ancestor).any(|composite| self.can_be_undone_as_unit(composite, now)))
    }

    /// Whether it, or a composite strictly below `ancestor`, can be executed again or replaced.
    pub fn is_retriable_relative_to(&self, id: ActivityId, ancestor: ActivityId, now: Time) -> bool {
        std::iter::once(id).chain(self.between(id, ancestor)).any(|one| {
            let redoable = self.require_within_limits(one, now).is_ok() && self.course.demand(one) > Demand::Abandoned;
            !self.run(one).is_sealed() && (redoable || self.has_replacement_left(one))
        })
    }

    pub fn commitment_relative_to(&self, id: ActivityId, ancestor: ActivityId, now: Time) -> Commitment {
        // Work that went with the composite around it is not committed, though no compensation is left.
        let undone = |composite| self.run(composite).status.is_null() || self.run(composite).undo.is_some();
        let strong = |one| self.run(one).commitment == Commitment::Strong;
        if strong(id) && self.between(id, ancestor).all(strong) {
            Commitment::Strong
        } else if self.run(id).is_committed()
            && !self
                .between(id, ancestor)
                .any(|composite| undone(composite) || self.can_be_undone_as_unit(composite, now))
        {
            Commitment::Weak
        } else {
            Commitment::None
        }
    }

    fn between(&self, id: ActivityId, ancestor: ActivityId) -> impl Iterator<Item = ActivityId> {
        self.definition.ancestors(id).take_while(move |&composite| composite > ancestor)
    }

    fn can_be_undone_as_unit(&self, composite: ActivityId, now: Time) -> bool {
        self.unit_method(composite).is_some()
            && !self.run(composite).status.is_null()
            && self.require_loose_surroundings(composite).is_ok()
            && self.require_uncommitted(composite).is_ok()
            && self.require_compensation_terms(composite, now).is_ok()
    }

    fn has_replacement_left(&self, id: ActivityId) -> bool {
        let activity = &self.definition[id];
        let lists = [&activity.on_fault, &activity.on_failure].into_iter().flatten();
        lists.flat_map(|handlers| handlers.own.iter().chain(&handlers.parent)).any(|step| {
            matches!(*step, HandlerStep::ReplaceWith(handler)
                if !self.run(handler).is_closed() && (self.run(handler).attempts == 0 || self.run(handler).status.is_unfinished()))
        })
    }

    /// How all of an execution would be undone now, or why it cannot be.
    pub(crate) fn undo_method(&self, id: ActivityId, now: Time) -> Result<UndoMethod, Refusal> {
        self.require_undoable_itself(id, now)?;
        if let Some(handler) = self.replacement_of(id) {
            return self.require_undoable_part(id, handler, now).map(|()| UndoMethod::Replacement);
        }
        let unit = self.unit_method(id);
        if !self.definition[id].is_composite() {
            return Ok(unit.unwrap_or(UndoMethod::Performer));
        }
        if let Some(unit) = unit.filter(|_| !self.is_unfinished_composite(id)) {
            return Ok(unit);
        }
        // An unfinished composite has no whole for its own compensation to undo, so that is the last resort.
        let insides = self.members(id).try_for_each(|member| self.require_undoable_part(id, member, now));
        insides.map(|()| UndoMethod::Insides).or_else(|refusal| unit.ok_or(refusal))
    }

    /// A composite that has never terminated, since it last started over.
    pub(crate) fn is_unfinished_composite(&self, id: ActivityId) -> bool {
        let run = self.run(id);
        self.definition[id].is_composite()
            && !run.has_succeeded()
            && !matches!(run.status, Status::Failed | Status::HalfCompensated)
    }

    pub(crate) fn replacement_of(&self, id: ActivityId) -> Option<ActivityId> {
        self.definition.find(self.run(id).replaced_by.as_ref()?)
    }

    fn unit_method(&self, id: ActivityId) -> Option<UndoMethod> {
        match self.definition[id].compensation.method {
            CompensationMethod::Forget => Some(UndoMethod::Nothing),
            CompensationMethod::With(_) => Some(UndoMethod::Handler),
            CompensationMethod::Ordinary | CompensationMethod::Pivot => None,
        }
    }

    /// Requires that `part`, which must go for `whole` to go, has nothing standing or can be undone.
    pub(crate) fn require_undoable_part(&self, whole: ActivityId, part: ActivityId, now: Time) -> Result<(), Refusal> {
        let run = self.run(part);
        let outcome = match run.status {
            _ if !self.has_effects(part) => return Ok(()),
            status
                if status == Status::HalfCompensated
                    || status == Status::Faulted && run.undo.is_some_and(|undo| undo.begun) =>
            {
                Err(not_compensatable(format!("an attempt to undo {} has failed", self.name(part))))
            }
            _ if run.undo.is_some_and(|undo| undo.method != UndoMethod::Blocked && undo.ending != Status::Aborted) => {
                Ok(())
            }
            _ => self.undo_method(part, now).map(drop),
        };
        outcome.map_err(|refusal| {
            let message =
                format!("{} cannot be undone without {}: {}", self.name(whole), self.name(part), refusal.message);
            Refusal { code: RefusalCode::NotCompensatable, message, ..refusal.mentioning(self.name(part)) }
        })
    }

    /// The conditions on undoing that do not depend on what is inside.
    pub(crate) fn require_undoable_itself(&self, id: ActivityId, now: Time) -> Result<(), Refusal> {
        self.require_uncommitted(id)?;
        self.require_compensation_terms(id, now)?;
        self.pass_gate(id, "be compensated", &self.definition[id].requires.compensate)
    }

    fn require_compensation_terms(&self, id: ActivityId, now: Time) -> Result<(), Refusal> {
        let (run, terms, name) = (self.run(id), &self.definition[id].compensation, self.name(id));
        if run.replaced_by.is_some() {
            return Ok(());
        }
        if terms.method == CompensationMethod::Pivot && run.has_succeeded() {
            return Err(not_compensatable(format!("{name} is a pivot, and has succeeded")));
        }
        if self.has_lapsed(id, terms.within, now) {
            return Err(not_compensatable(format!("the time to compensate {name} has passed")));
        }
        let judged = run.has_succeeded() || run.ending == Some(Ending::NotAccepted);
        let verdict = |condition: &crate::Expr| {
            self.assumed(Predicate::Compensation(id)).map_or_else(|| condition.holds(&self.accepted_scope(id)), Ok)
        };
        match terms.condition.as_ref().filter(|_| judged).map(verdict) {
            None | Some(Ok(true)) => Ok(()),
            Some(Err(EvalError::MissingEvidence(_))) if !run.has_succeeded() => Ok(()),
            _ => Err(not_compensatable(format!("the condition for compensating {name} does not hold"))),
        }
    }

    /// Limits count from the first complete success, and include their last moment.
    fn has_lapsed(&self, id: ActivityId, limit: Option<Period>, now: Time) -> bool {
        limit
            .zip(self.run(id).first_success_at)
            .is_some_and(|(limit, from)| now > limit.after(from, self.definition.timezone))
    }

    pub(crate) fn require_loose_surroundings(&self, id: ActivityId) -> Result<(), Refusal> {
        match self.definition.ancestors(id).find(|&one| self.run(one).is_committed() || self.run(one).is_closed()) {
            Some(firm) => Err(not_compensatable(format!(
                "{} is inside {}, which is committed or closed; re-execute it instead",
                self.name(id),
                self.name(firm)
            ))),
            None => Ok(()),
        }
    }

    pub(crate) fn require_open(&self, id: ActivityId) -> Result<(), Refusal> {
        if self.run(id).is_closed() {
            return Err(RefusalCode::Closed.because(format!("{} is closed, which is final", self.name(id))));
        }
        Ok(())
    }

    pub(crate) fn require_unsealed(&self, id: ActivityId) -> Result<(), Refusal> {
        self.require_open(id)?;
        if self.run(id).commitment == Commitment::Strong {
            let message = format!("{} is strongly committed, so it can only be closed", self.name(id));
            return Err(RefusalCode::StronglyCommitted.because(message));
        }
        Ok(())
    }

    pub(crate) fn require_uncommitted(&self, id: ActivityId) -> Result<(), Refusal> {
        self.require_unsealed(id)?;
        if self.run(id).is_committed() {
            let message = format!("{} is weakly committed, so it can be re-executed but not undone", self.name(id));
            return Err(RefusalCode::WeaklyCommitted.because(message));
        }
        Ok(())
    }

    /// The limits of `reexecution`.
    pub(crate) fn require_within_limits(&self, id: ActivityId, now: Time) -> Result<(), Refusal> {
        let (limits, name) = (&self.definition[id].reexecution, self.name(id));
        let reason = match limits.times {
            Some(0) => format!("{name} may not be re-executed"),
            Some(times) if self.run(id).reexecutions >= times => format!("{name} has had its {times} re-execution(s)"),
            _ if self.has_lapsed(id, limits.within, now) => format!("the time to re-execute {name} has passed"),
            _ if limits.max_cost.is_some_and(|most| self.cost(id) >= most) => {
                format!("{name} has reached its cost limit")
            }
            _ => return Ok(()),
        };
        Err(RefusalCode::ReexecutionLimit.because(format!("{reason}; an amendment can lift the limit")))
    }
}

fn not_compensatable(message: String) -> Refusal {
    RefusalCode::NotCompensatable.because(message)
}

//! Re-execution: reopening an activity, starting it over, and running a composite's suffix.

use std::collections::HashSet;

use super::Step;
use crate::definition::{FlowId, Form};
use crate::state::{Demand, Outcome};
use crate::{ActivityId, Ending, Fact, IncidentOutcome, MovementKind, Refusal, RefusalCode, Status};

/// Which insides of a composite are executed again.
#[derive(Clone, Copy, PartialEq)]
enum Rearm {
    /// What did not succeed.
    Suffix,
    /// What did, because the whole is not good enough.
    Successes,
    /// All of it, because the whole was undone.
    Everything,
}

impl Step {
    /// The activities that `reexecute` would reopen, earliest first.
    pub fn plan_reexecution(&self, id: ActivityId, through: Option<ActivityId>) -> Result<Vec<ActivityId>, Refusal> {
        self.require_reexecutable(id)?;
        let mut plan = vec![id];
        let Some(last) = through.filter(|&last| last != id) else { return Ok(plan) };
        let following = self.contract.following(id);
        if !following.contains(&last) {
            let message = format!("{} does not precede {}, so there is no way through", self.name(id), self.name(last));
            return Err(RefusalCode::InvalidInput.because(message).at(&["through"]));
        }
        let before_last: HashSet<_> = self.contract.preceding(last).map(|(earlier, _)| earlier).collect();
        for later in following {
            let run = self.run(later);
            let executed =
                has_ended(run.status) && (later == last || before_last.contains(&later) && !run.status.is_null());
            if executed {
                self.require_reexecutable(later).map_err(|refusal| refusal.mentioning(self.name(later)))?;
                plan.push(later);
            }
        }
        Ok(plan)
    }

    fn require_reexecutable(&self, id: ActivityId) -> Result<(), Refusal> {
        let run = self.run(id);
        self.contract.require_unsealed(id)?;
        let recovery_stalled = run.undo.is_none_or(|undo| undo.begun && undo.ending != Status::Cancelled);
        if !has_ended(run.status)
            || run.status == Status::HalfCompensated
            || !recovery_stalled
            || self.is_awaited_undone(id)
        {
            return Err(self.wrong_status(id, "be re-executed"));
        }
        self.require_turn_can_come(id)?;
        self.contract.require_within_limits(id, self.now)?;
        self.contract.pass_gate(id, "be re-executed", &self.definition[id].requires.reexecute)
    }

    pub fn require_turn_can_come(&self, id: ActivityId) -> Result<(), Refusal> {
        let mut around =
            std::iter::once(id).chain(self.definition.ancestors(id)).take_while(|&one| !self.run(one).is_sealed());
        let cut_off = around.any(|one| {
            let uncalled = self.definition[one].serves.is_some() && !self.run(one).called;
            uncalled || one != id && self.run(one).undo.is_some() && !self.serves_composite_itself(id, one)
        });
        if cut_off || self.demand(id) == Demand::Abandoned {
            let message = format!(
                "the turn of {} cannot come: it lies in an option that was left, or in work that is being undone",
                self.name(id)
            );
            return Err(RefusalCode::NotReady.because(message));
        }
        Ok(())
    }

    pub fn reexecute(&mut self, plan: &[ActivityId]) {
        for &id in plan {
            self.reopen(id);
        }
        if let Some(&first) = plan.first() {
            self.resume_around(first);
        }
    }

    pub(super) fn reopen(&mut self, id: ActivityId) {
        self.reopen_as(id, Status::Reopened);
    }

    /// `waiting` is the status in which an activity that starts over waits for its turn.
    fn reopen_as(&mut self, id: ActivityId, waiting: Status) {
        if self.run(id).status.is_null() {
            return self.start_over(id, waiting, true);
        }
        let fee = self.definition[id].reexecution.fee.filter(|_| self.run(id).status == Status::Succeeded);
        self.end_incident(id, IncidentOutcome::Resolved);
        if self.run(id).undo.is_some() {
            self.emit(id, Fact::UndoLifted);
        }
        self.emit(id, Fact::Reopened);
        if let Some(fee) = fee {
            self.post(id, MovementKind::ReexecutionFee, fee);
        }
        if let Some(start) = self.definition[id].start {
            let whole =
                self.contract.course.outcome(start) == Outcome::Satisfied && self.trouble_inside(id, start).is_none();
            self.rearm(id, start, if whole { Rearm::Successes } else { Rearm::Suffix });
        }
    }

    pub(super) fn start_over(&mut self, id: ActivityId, waiting: Status, counted: bool) {
        self.end_incident(id, IncidentOutcome::Resolved);
        // What it keeps of its tranches must be known before they are cleared.
        self.review_money(id);
        self.emit(id, Fact::StartedOver { to: waiting, counted });
        if let Some(start) = self.definition[id].start {
            self.rearm(id, start, Rearm::Everything);
        }
    }

    fn rearm(&mut self, composite: ActivityId, start: FlowId, which: Rearm) {
        if self.contract.course.tally(composite).busy == 0 {
            self.lift_orders_in(composite);
        }
        let definition = self.definition.clone();
        let (mut stack, mut seen) = (vec![start], HashSet::new());
        while let Some(flow) = stack.pop() {
            match definition[flow].form {
                Form::Activity(id) if seen.insert(id) => {
                    self.rearm_activity(id, which);
                    stack.extend(definition[id].next);
                }
                Form::Activity(_) => {}
                _ => stack.extend(self.rearm_operator(flow, which).into_iter().rev()),
            }
        }
        self.withdraw_abandoned_in(composite);
    }

    /// Keeps an operator with the option that holds standing work, and returns the operands to arm.
    fn rearm_operator(&mut self, operator: FlowId, which: Rearm) -> Vec<FlowId> {
        let definition = self.definition.clone();
        let flow = &definition[operator];
        let taken = self.contract.selection(operator).map(<[u32]>::to_vec);
        let kept = match flow.form {
            _ if which == Rearm::Successes => taken,
            Form::If(_) if which == Rearm::Suffix => taken,
            Form::First | Form::Choose if which == Rearm::Suffix => {
                self.option_with_work(operator).map(|option| vec![option])
            }
            Form::Race | Form::AtLeast { .. } if which == Rearm::Suffix => {
                taken.filter(|winners| !self.has_lost_a_winner(operator, winners))
            }
            _ => None,
        };
        self.record_selection(operator, kept.clone());
        let may_run = |&operand: &FlowId| match (&flow.form, kept.as_deref()) {
            (Form::First, Some(&[current])) => definition[operand].position >= current,
            (Form::First, _) => true,
            (form, kept) => form.admits(kept, definition[operand].position),
        };
        flow.operands.iter().copied().filter(may_run).collect()
    }

    fn rearm_activity(&mut self, id: ActivityId, which: Rearm) {
        let run = self.run(id);
        let succeeded = run.status == Status::Succeeded;
        let chosen = match which {
            Rearm::Suffix => !succeeded,
            Rearm::Successes => succeeded,
            Rearm::Everything => true,
        };
        let free = !run.is_sealed() && run.undo.is_none() && self.contract.require_within_limits(id, self.now).is_ok();
        if !(chosen && free && has_ended(run.status)) {
            return;
        }
        if which == Rearm::Everything && !run.is_committed() {
            self.start_over(id, Status::Pending, true);
        } else {
            self.reopen_as(id, Status::Pending);
        }
    }

    /// Lets the composites around an activity go on, now that it is being repaired.
    pub(super) fn resume_around(&mut self, id: ActivityId) {
        let definition = self.definition.clone();
        let mut inner = id;
        while let Some(composite) = definition[inner].parent.filter(|_| definition[inner].serves.is_none()) {
            let run = self.run(composite);
            if run.is_sealed() || run.undo.is_some() {
                return;
            }
            let partial = run.status == Status::Succeeded && run.ending == Some(Ending::AcceptedInPart);
            let stopped = partial || run.status == Status::Failed;
            if stopped {
                self.end_incident(composite, IncidentOutcome::Resolved);
                self.set_status(composite, Status::Running);
            }
            if stopped && !self.run(composite).halted {
                self.withdraw_abandoned_in(composite);
            }
            self.unhalt(composite);
            inner = composite;
        }
    }

    pub(super) fn unhalt(&mut self, composite: ActivityId) {
        if self.run(composite).halted {
            self.emit(composite, Fact::Halted { halted: false });
            self.withdraw_abandoned_in(composite);
        }
    }

    /// Orders again the withdrawals that were given up when a composite stopped.
    fn withdraw_abandoned_in(&mut self, composite: ActivityId) {
        let definition = self.definition.clone();
        let tops = definition[composite].children.iter().filter_map(|&child| definition[child].next);
        for top in definition[composite].start.into_iter().chain(tops) {
            for operator in definition.operands_within(top) {
                if self.contract.selection(operator).is_some() {
                    self.withdraw_abandoned(operator);
                }
            }
        }
    }

    pub fn wrong_status(&self, id: ActivityId, what: &str) -> Refusal {
        let run = self.run(id);
        let state = match run.undo {
            _ if run.status == Status::HalfCompensated => format!("{}; forget it or close it", run.status),
            Some(undo) if !undo.begun => format!("{} and waits to be undone", run.status),
            _ => run.status.to_string(),
        };
        RefusalCode::NotReady.because(format!("{} cannot {what} now: it is {state}", self.name(id)))
    }
}

/// Whether an execution took place and has stopped.
fn has_ended(status: Status) -> bool {
    !status.is_unfinished() && !matches!(status, Status::Skipped | Status::Compensating)
}

//! The commands of the model. Each checks all that could refuse it before it emits anything.

mod amend;
mod auditors;
mod authority;
mod close;
mod commit;
mod execute;
mod pay;
mod recover;
mod results;
mod sign;

use std::sync::Arc;

pub(crate) use authority::Mandate;

use crate::definition::SharedDefinition;
use crate::step::Step;
use crate::{
    Action, ActivityId, Actor, Cause, Command, Commitment, Contract, Definition, Event, Fact, Name, Point, Refusal,
    RefusalCode, Time,
};

/// What a command comes to. Nothing has happened until the caller stores the events.
#[derive(Clone, Debug)]
pub struct Decision {
    /// The contract after the events.
    pub contract: Contract,
    pub events: Vec<Event>,
    /// The parties that gave the command.
    pub roles: Vec<Name>,
    /// The points that were reached, in order.
    pub points: Vec<Point>,
}

impl Contract {
    /// Proposes a contract, which nobody has signed yet.
    pub fn create(definition: Arc<Definition>, now: Time, by: Vec<Name>) -> Decision {
        let mut step = Step::new(Self::blank(definition.clone()));
        step.now = now;
        step.cause = Cause::Command { name: "create".into(), by: by.clone() };
        step.emit(ActivityId::ROOT, Fact::Created { definition: SharedDefinition(definition) });
        step.into_decision(by)
    }

    /// Decides a command, after the timers that are due by `now`. It changes nothing.
    pub fn decide(&self, command: &Command, actor: &Actor, now: Time) -> Result<Decision, Refusal> {
        let mut step = Step::new(self.clone());
        let caught_up = step.fire_timers(now);
        if *command == Command::Tick {
            return Ok(step.into_decision(Vec::new()));
        } else if !caught_up {
            return Err(RefusalCode::NotReady.because("the contract's timers are still catching up; try again shortly"));
        }
        step.now = step.now.max(now);
        let roles = step.carry_out(command, actor)?;
        step.settle()?;
        step.fire_timers(step.now);
        Ok(step.into_decision(roles))
    }
}

impl Step {
    fn carry_out(&mut self, command: &Command, actor: &Actor) -> Result<Vec<Name>, Refusal> {
        let roles = self.authorise(command, actor)?;
        self.cause = Cause::Command { name: command.name().into(), by: roles.clone() };
        match command {
            Command::Sign => self.sign(&roles),
            Command::On { activity, action } => self.act(self.find(activity)?, action, &self.mandate(actor, &roles))?,
            Command::ProposeAmendment { text } => return self.propose_amendment(text, actor),
            Command::AgreeToAmendment { number } => self.agree_to_amendment(*number, &roles)?,
            Command::DeclineAmendment { number } => self.decline_amendment(*number, &roles),
            Command::Observe { contract, activity, holds, reached } => {
                self.observe(contract, activity, *holds, *reached)
            }
            Command::AppointAuditor { org } => self.appoint_auditor(org)?,
            Command::RemoveAuditor { org } => self.remove_auditor(org)?,
            Command::Tick => {}
        }
        Ok(roles)
    }

    pub(crate) fn act(&mut self, id: ActivityId, action: &Action, mandate: &Mandate) -> Result<(), Refusal> {
        match action {
            Action::Start => self.start(id),
            Action::Report { evidence, complete, cost } => self.report(id, evidence, *complete, *cost),
            Action::Abort { reason } => self.abort(id, reason),
            Action::Fault { reason } => self.fault(id, reason),
            Action::Reject { reason } => self.reject(id, reason),
            Action::Choose => self.choose(id),
            Action::Reexecute { through } => self.reexecute_through(id, through.as_ref()),
            Action::Compensate => self.compensate(id),
            Action::ReportCompensation { ok, cost } => self.report_compensation(id, *ok, *cost),
            Action::Forget => self.forget(id, mandate),
            Action::Escalate => self.escalate_by_command(id),
            Action::WeakCommit => self.commit(id, Commitment::Weak, mandate),
            Action::StrongCommit => self.commit(id, Commitment::Strong, mandate),
            Action::Close { inside } => self.close(id, *inside, mandate),
            Action::Pay(transfer) => self.pay(id, transfer),
            Action::Refund(transfer) => self.refund(id, transfer),
            Action::ReversePayment { reference, amount } => self.reverse_payment(id, reference, *amount),
            Action::ReleaseRetention { amount } => self.release_retention(id, *amount),
            Action::ReleaseResult { to } => {
                self.release_result(id, to);
                Ok(())
            }
        }
    }

    pub(crate) fn find(&self, name: &str) -> Result<ActivityId, Refusal> {
        self.definition.find(name).ok_or_else(|| Refusal::no_such_activity(name))
    }

    fn into_decision(self, roles: Vec<Name>) -> Decision {
        Decision { contract: self.contract, events: self.events, roles, points: self.points }
    }
}

//! One step of a contract: a command or a timer, and all that follows from it.
//!
//! A step works on its own copy of the contract. Each fact that it emits is applied at once and puts
//! whatever it may affect on the agenda, and [`Step::settle`] works that off until nothing moves.

mod agenda;
mod composite;
mod handler_activities;
mod handlers;
mod incidents;
mod judge;
mod money;
mod operators;
mod readiness;
mod redo;
mod rules;
mod timers;
mod undo;

use std::collections::HashMap;
use std::sync::Arc;

use agenda::{Agenda, Task};
pub(crate) use undo::{Rollback, RollbackPlan};

use crate::state::{Changes, Demand};
use crate::{ActivityId, Cause, Contract, Definition, Event, Fact, Point, Refusal, Run, Status, Time};

pub(crate) struct Step {
    pub contract: Contract,
    /// Held apart from the contract, so that it can be read while facts are emitted.
    pub definition: Arc<Definition>,
    pub now: Time,
    pub cause: Cause,
    pub events: Vec<Event>,
    pub points: Vec<Point>,
    agenda: Agenda,
    /// Each account as it was before this step last looked at it, to notice `enabled` and `paid`.
    money_before: HashMap<ActivityId, money::Before>,
    firings: HashMap<usize, u32>,
}

impl Step {
    pub fn new(contract: Contract) -> Self {
        Self {
            definition: contract.definition.clone(),
            now: contract.now(),
            contract,
            cause: Cause::Consequence,
            events: Vec::new(),
            points: Vec::new(),
            agenda: Agenda::default(),
            money_before: HashMap::new(),
            firings: HashMap::new(),
        }
    }

    pub fn run(&self, id: ActivityId) -> &Run {
        self.contract.run(id)
    }

    pub fn name(&self, id: ActivityId) -> &crate::Name {
        &self.definition[id].name
    }

    pub fn demand(&self, id: ActivityId) -> Demand {
        self.contract.course.demand(id)
    }

    pub fn emit(&mut self, id: ActivityId, fact: Fact) {
        let event = Event { at: self.now, activity: self.name(id).clone(), fact, cause: self.cause.clone() };
        let mut changes = Changes::default();
        self.contract.apply_noting(&event, &mut changes);
        if let Fact::Amended { definition, .. } = &event.fact {
            self.definition = definition.0.clone();
        }
        self.schedule_after(id, &event.fact);
        self.events.push(event);
        changes.activities.into_iter().for_each(|changed| self.review_later(changed));
        self.agenda.operators.extend(changes.operators);
        changes.points.into_iter().for_each(|point| self.announce(point));
    }

    pub fn set_status(&mut self, id: ActivityId, to: Status) {
        self.emit(id, Fact::StatusChanged { to });
    }

    /// Does something under another cause.
    pub fn because<T>(&mut self, cause: Cause, act: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.cause, cause);
        let outcome = act(self);
        self.cause = before;
        outcome
    }

    /// Draws every consequence of what has been emitted. It is refused only if rules never stop firing.
    pub fn settle(&mut self) -> Result<(), Refusal> {
        self.firings.clear();
        self.because(Cause::Consequence, |step| {
            loop {
                while let Some(task) = step.agenda.next() {
                    step.perform(task)?;
                }
                if !step.resume_waiting_auto() {
                    return Ok(());
                }
            }
        })
    }

    fn perform(&mut self, task: Task) -> Result<(), Refusal> {
        match task {
            Task::RelativePoint(point) => self.review_relative_point(point),
            Task::Money(id) => self.review_money(id),
            Task::Rule(index) => self.fire_rule(index)?,
            Task::Setback(id) => self.take_up_setback(id),
            Task::Operator(operator) => self.review_operator(operator),
            Task::Activity(id) => self.review_activity(id),
            Task::Composite(id) => self.review_composite(id),
            Task::SecondTry { rule, action } => self.retry_rule_action(rule, action),
        }
        Ok(())
    }

    fn review_activity(&mut self, id: ActivityId) {
        if self.run(id).undo.is_some() {
            self.review_undo(id);
        } else if !self.run(id).is_closed() {
            self.review_readiness(id);
        }
        self.review_incident(id);
        self.review_timers(id);
    }
}

//! What a step still has to look at, and in which order.

use std::collections::{BTreeSet, VecDeque};

use super::Step;
use crate::definition::{Condition, FlowId};
use crate::{ActivityId, Fact, Point};

/// In order of precedence. Money comes first, so that a deposit is enabled before its activity can be
/// undone. Rules come before handlers. Composites come last and innermost first, so that each is judged
/// only once its insides have come to rest.
pub(super) enum Task {
    RelativePoint(Point),
    Money(ActivityId),
    Rule(usize),
    /// A failure or fault that has yet to get its incident or its retry.
    Setback(ActivityId),
    Operator(FlowId),
    Activity(ActivityId),
    Composite(ActivityId),
    /// A rule's action that came too early.
    SecondTry {
        rule: usize,
        action: usize,
    },
}

#[derive(Default)]
pub(super) struct Agenda {
    relative_points: VecDeque<Point>,
    pub money: BTreeSet<ActivityId>,
    pub rules: VecDeque<usize>,
    pub setbacks: VecDeque<ActivityId>,
    pub operators: BTreeSet<FlowId>,
    activities: BTreeSet<ActivityId>,
    composites: BTreeSet<ActivityId>,
    pub second_tries: VecDeque<(usize, usize)>,
}

impl Agenda {
    pub fn next(&mut self) -> Option<Task> {
        (self.relative_points.pop_front().map(Task::RelativePoint))
            .or_else(|| self.money.pop_first().map(Task::Money))
            .or_else(|| self.rules.pop_front().map(Task::Rule))
            .or_else(|| self.setbacks.pop_front().map(Task::Setback))
            .or_else(|| self.operators.pop_first().map(Task::Operator))
            .or_else(|| self.activities.pop_first().map(Task::Activity))
            // An inside comes after its composite in the definition.
            .or_else(|| self.composites.pop_last().map(Task::Composite))
            .or_else(|| self.second_tries.pop_front().map(|(rule, action)| Task::SecondTry { rule, action }))
    }
}

impl Step {
    pub(super) fn schedule_after(&mut self, id: ActivityId, fact: &Fact) {
        let definition = self.definition.clone();
        match fact {
            Fact::Activated | Fact::Amended { .. } | Fact::TermsSet { .. } | Fact::ResultObserved { .. } => {
                return self.review_everything();
            }
            Fact::Money(_) | Fact::CostReported { .. } => {
                // A composite's price may read its cost, which this has just changed.
                let computed =
                    |&one: &ActivityId| definition[one].amount_expressions().any(|e| e.as_constant().is_none());
                self.agenda.money.extend(definition.ancestors(id).filter(computed));
            }
            Fact::StartedOver { .. } => {
                definition[id].listeners.dependents.iter().for_each(|&(_, dependent)| self.review_later(dependent));
            }
            Fact::Committed { .. }
            | Fact::Closed { .. }
            | Fact::Judged { .. }
            | Fact::TimerFired { .. }
            | Fact::UndoLifted => {
                self.agenda.relative_points.extend(&definition[id].listeners.relative_points);
            }
            _ => {}
        }
        self.agenda.money.extend(self.contract.course.layout.priced_by(id));
        self.review_later(id);
        if let Some(served) = definition[id].serves {
            self.review_later(served);
        }
    }

    pub(super) fn review_later(&mut self, id: ActivityId) {
        let activity = &self.definition[id];
        self.agenda.activities.insert(id);
        if activity.is_composite() {
            self.agenda.composites.insert(id);
        }
        if activity.price.is_some() || activity.retention.is_some() || !activity.payments.is_empty() {
            self.agenda.money.insert(id);
        }
    }

    fn review_everything(&mut self) {
        let definition = self.definition.clone();
        for id in definition.ids() {
            self.review_later(id);
            self.agenda.relative_points.extend(&definition[id].listeners.relative_points);
            if self.run(id).account != crate::Account::default() {
                self.agenda.money.insert(id);
            }
            self.review_operators_of(id);
        }
    }

    pub(super) fn review_operators_of(&mut self, owner: ActivityId) {
        let definition = &self.definition;
        let tops = [definition[owner].start, definition[owner].next].into_iter().flatten();
        let operators =
            tops.flat_map(|top| definition.operands_within(top)).filter(|&flow| !definition[flow].operands.is_empty());
        self.agenda.operators.extend(operators);
    }

    /// Tells the rules, gates and tranches that wait for a point that it has been reached.
    pub fn announce(&mut self, point: Point) {
        let definition = self.definition.clone();
        let listeners = &definition[point.activity].listeners;
        let fired = listeners.rules.iter().filter(|&&index| definition.rules[index].when == Condition::Local(point));
        self.agenda.rules.extend(fired);
        self.wake_dependents(point);
        self.points.push(point);
    }

    pub(super) fn wake_dependents(&mut self, point: Point) {
        let definition = self.definition.clone();
        for &(milestone, dependent) in &definition[point.activity].listeners.dependents {
            if milestone == point.milestone {
                self.review_later(dependent);
            }
        }
    }

    /// For when the ids on the agenda are about to lose their meaning.
    pub fn forget_agenda(&mut self) {
        self.agenda = Agenda::default();
        self.money_before.clear();
    }

    pub fn fire_later(&mut self, rule: usize) {
        self.agenda.rules.push_back(rule);
    }

    /// Brings the accounts up to date in the middle of a command, for a gate that reads them.
    pub fn settle_money(&mut self) {
        while let Some(id) = self.agenda.money.pop_first() {
            self.because(crate::Cause::Consequence, |step| step.review_money(id));
        }
    }
}

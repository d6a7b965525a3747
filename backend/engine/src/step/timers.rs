//! Deadlines, `auto` commands and delays. Each fires once, at the time that it was due.

use chrono::TimeDelta;

use super::Step;
use crate::commands::Mandate;
use crate::definition::{CompensationMethod, Deadline};
use crate::{
    Action, ActivityId, AutoCommand, Cause, Commitment, Fact, Milestone, Refusal, RefusalCode, Time, TimerKind,
    calendar,
};

/// Bounds one decision after a long downtime. The next one carries on where this stopped.
const MOST_TIMERS_AT_ONCE: usize = 200_000;

impl Step {
    /// Sets and clears the timers that follow from an activity's state.
    pub(super) fn review_timers(&mut self, id: ActivityId) {
        if !self.contract.header.active {
            return;
        }
        self.keep_timer(id, TimerKind::Due, self.deadline(id));
        self.keep_timer(id, TimerKind::CompensationWindow, self.end_of_compensation_window(id));
        for &command in AutoCommand::ALL {
            let (run, due) = (self.run(id), self.auto_time(id, command));
            let fired = run.autos_fired.contains(&command);
            if run.autos_waiting.contains(&command) && !(fired && due.is_some()) {
                self.emit(id, Fact::AutoWaiting { command, waiting: false });
            }
            self.keep_timer(id, TimerKind::Auto(command), due.filter(|_| !fired));
        }
    }

    fn keep_timer(&mut self, id: ActivityId, timer: TimerKind, wanted: Option<Time>) {
        match (self.run(id).timer(timer), wanted) {
            (Some(_), None) => self.emit(id, Fact::TimerCleared { timer }),
            (set, Some(due)) if set != wanted => self.emit(id, Fact::TimerSet { timer, due }),
            _ => {}
        }
    }

    fn deadline(&self, id: ActivityId) -> Option<Time> {
        let (run, zone) = (self.run(id), self.definition.timezone);
        let over = run.status.is_null() || run.is_closed();
        if over || run.reached.contains(Milestone::Success) || run.reached.contains(Milestone::Overdue) {
            return None;
        }
        match self.definition[id].due? {
            Deadline::AfterReady(period) => Some(period.after(run.ready_at?, zone)),
            Deadline::EndOf(day) => Some(calendar::end_of_day(day, zone)),
            Deadline::At(time) => Some(time),
        }
    }

    /// The first second in which a composite can no longer be undone as a unit.
    fn end_of_compensation_window(&self, id: ActivityId) -> Option<Time> {
        let (activity, run) = (&self.definition[id], self.run(id));
        let watched = activity.listeners.relative_points.iter().any(|point| point.activity != id);
        let as_unit = matches!(activity.compensation.method, CompensationMethod::With(_));
        let within = activity
            .compensation
            .within
            .filter(|_| as_unit && watched && !run.is_committed() && !run.status.is_null())?;
        let end = within.after(run.first_success_at?, self.definition.timezone) + TimeDelta::seconds(1);
        (end > self.now || run.timer(TimerKind::CompensationWindow).is_some()).then_some(end)
    }

    fn auto_time(&self, id: ActivityId, command: AutoCommand) -> Option<Time> {
        let (auto, run) = (&self.definition[id].auto, self.run(id));
        let (period, done) = match command {
            AutoCommand::WeakCommit => (auto.weak_commit?, run.is_committed()),
            AutoCommand::StrongCommit => (auto.strong_commit?, run.commitment == Commitment::Strong),
            AutoCommand::Close => (auto.close?, false),
        };
        let from = run.last_success_at.filter(|_| run.is_complete_success() && !done && !run.is_closed())?;
        Some(period.after(from, self.definition.timezone))
    }

    /// Fires the timers that are due by `until`, each as a step of its own. Returns whether it caught up.
    pub fn fire_timers(&mut self, until: Time) -> bool {
        for _ in 0..MOST_TIMERS_AT_ONCE {
            let Some(&(due, id, timer)) = self.contract.timers.get_min().filter(|(due, ..)| *due <= until) else {
                return true;
            };
            self.now = self.now.max(due);
            let (contract, events, points) = (self.contract.clone(), self.events.len(), self.points.len());
            if let Err(refusal) = self.because(Cause::Timer(timer), |step| step.fire(id, timer)) {
                // The timer is spent all the same, or it would hold up every later command.
                self.contract = contract;
                self.events.truncate(events);
                self.points.truncate(points);
                self.because(Cause::Timer(timer), |step| step.spend(id, timer, refusal));
            }
        }
        false
    }

    fn fire(&mut self, id: ActivityId, timer: TimerKind) -> Result<(), Refusal> {
        self.emit(id, Fact::TimerFired { timer });
        match timer {
            TimerKind::Due => self.emit(id, Fact::Reached { milestone: Milestone::Overdue, relative_to: None }),
            TimerKind::Step => self.step_timer_fired(id),
            TimerKind::CompensationWindow => {}
            TimerKind::Rule { index, .. } => self.because(Cause::Rule(index), |step| step.run_rule_actions(index)),
            TimerKind::Auto(command) => drop(self.run_auto(id, command)),
        }
        self.settle()
    }

    fn spend(&mut self, id: ActivityId, timer: TimerKind, refusal: Refusal) {
        self.emit(id, Fact::TimerFired { timer });
        if timer == TimerKind::Due {
            self.emit(id, Fact::Reached { milestone: Milestone::Overdue, relative_to: None });
        }
        self.record_refusal(id, "timer", refusal);
        self.forget_agenda();
    }

    /// Returns whether the command is done with, carried out or not.
    fn run_auto(&mut self, id: ActivityId, command: AutoCommand) -> bool {
        let action = match command {
            AutoCommand::WeakCommit => Action::WeakCommit,
            AutoCommand::StrongCommit => Action::StrongCommit,
            AutoCommand::Close => Action::Close { inside: false },
        };
        let outcome = self.act(id, &action, &Mandate::Agreed);
        let waiting =
            matches!(&outcome, Err(refusal) if matches!(refusal.code, RefusalCode::Blocked | RefusalCode::NotReady));
        if self.run(id).autos_waiting.contains(&command) != waiting {
            self.emit(id, Fact::AutoWaiting { command, waiting });
        }
        if let (Err(refusal), false) = (outcome, waiting) {
            self.record_refusal(id, action.name(), refusal);
        }
        !waiting
    }

    /// Tries the `auto` commands that were held up. Returns whether any is done with.
    pub(super) fn resume_waiting_auto(&mut self) -> bool {
        let mut any = false;
        for (id, command) in self.contract.waiting_autos.clone() {
            any |= self.because(Cause::Timer(TimerKind::Auto(command)), |step| step.run_auto(id, command));
        }
        any
    }
}

//! Rules: what all parties agreed should happen when a point is reached.

use super::Step;
use crate::assumption::Predicate;
use crate::commands::Mandate;
use crate::definition::{Condition, Rule, RuleAction};
use crate::expr::EvalError;
use crate::query::ActivityScope;
use crate::{ActivityId, Cause, Command, Fact, MovementKind, Refusal, RefusalCode, TimerKind};

/// No rule has a reason to fire this often in one step, unless rules feed each other.
const MOST_FIRINGS: u32 = 100;

impl Step {
    pub(super) fn fire_rule(&mut self, index: usize) -> Result<(), Refusal> {
        let definition = self.definition.clone();
        let rule = &definition.rules[index];
        let firings = self.firings.entry(index).or_default();
        *firings += 1;
        if *firings > MOST_FIRINGS {
            let message = format!(
                "rule {} and the rules that it feeds never stop firing; give one an `after` or an `if`",
                index + 1
            );
            return Err(RefusalCode::RuleLoop.because(message));
        }
        self.because(Cause::Rule(index), |step| {
            if !step.rule_applies(index, rule) {
                return;
            }
            match rule.after.filter(|delay| !delay.is_zero()) {
                None => step.run_rule_actions(index),
                Some(delay) => {
                    let timer = TimerKind::Rule { index, serial: step.contract.version() };
                    step.emit(
                        subject_of(rule),
                        Fact::TimerSet { timer, due: delay.after(step.now, definition.timezone) },
                    );
                }
            }
        });
        Ok(())
    }

    /// A condition on evidence that was not given is false: an abort, for one, brings none.
    fn rule_applies(&mut self, index: usize, rule: &Rule) -> bool {
        let Some(condition) = &rule.condition else { return true };
        let assumed = self.contract.assumed(Predicate::Rule(index));
        match assumed.map_or_else(|| condition.holds(&self.contract.scope(subject_of(rule))), Ok) {
            Ok(verdict) => verdict,
            Err(EvalError::MissingEvidence(_)) => false,
            Err(error) => {
                let refusal = RefusalCode::InvalidEvidence.because(format!("{error}, so the rule did not fire"));
                self.emit(
                    subject_of(rule),
                    Fact::ActionRefused { action: format!("if {}", condition.source()), refusal },
                );
                false
            }
        }
    }

    pub(super) fn run_rule_actions(&mut self, rule: usize) {
        for action in 0..self.definition.rules.get(rule).map_or(0, |rule| rule.actions.len()) {
            match self.run_rule_action(rule, action) {
                // Rules go first, so what the point itself makes possible may not have happened yet.
                Err(refusal)
                    if matches!(
                        refusal.code,
                        RefusalCode::NotReady | RefusalCode::NotSucceeded | RefusalCode::Blocked
                    ) =>
                {
                    self.agenda.second_tries.push_back((rule, action));
                }
                Err(refusal) => self.record_refused_action(rule, action, refusal),
                Ok(()) => self.settle_money(),
            }
        }
    }

    pub(super) fn retry_rule_action(&mut self, rule: usize, action: usize) {
        self.because(Cause::Rule(rule), |step| {
            if let Err(refusal) = step.run_rule_action(rule, action) {
                step.record_refused_action(rule, action, refusal);
            }
        });
    }

    fn run_rule_action(&mut self, rule: usize, action: usize) -> Result<(), Refusal> {
        let definition = self.definition.clone();
        let rule = &definition.rules[rule];
        match &rule.actions[action] {
            RuleAction::Command(Command::On { activity, action }) => {
                self.act(self.find(activity)?, action, &Mandate::Agreed)?
            }
            RuleAction::Command(other) => {
                return Err(RefusalCode::InvalidInput.because(format!("a rule cannot {}", other.name())));
            }
            RuleAction::Set(terms) => {
                if self.contract.terms().merged(terms) != *self.contract.terms() {
                    self.emit(ActivityId::ROOT, Fact::TermsSet { terms: terms.clone() });
                    self.judge_all_again();
                }
            }
            RuleAction::Charge { activity, amount } => {
                let mut scope: ActivityScope = self.contract.scope(*activity);
                scope.evidence = &self.run(subject_of(rule)).evidence;
                let amount =
                    scope.money(amount).map_err(|error| RefusalCode::InvalidAmount.because(error.to_string()))?;
                self.post(*activity, MovementKind::Charge, amount);
            }
        }
        Ok(())
    }

    fn record_refused_action(&mut self, rule: usize, action: usize, refusal: Refusal) {
        let definition = self.definition.clone();
        let (target, action) = match &definition.rules[rule].actions[action] {
            RuleAction::Command(Command::On { activity, action }) => (definition.find(activity), action.name()),
            RuleAction::Command(other) => (None, other.name()),
            RuleAction::Set(_) => (None, "set"),
            RuleAction::Charge { activity, .. } => (Some(*activity), "charge"),
        };
        self.record_refusal(target.unwrap_or(ActivityId::ROOT), action, refusal);
    }

    /// Shows the parties that something which should have happened by itself did not.
    pub fn record_refusal(&mut self, id: ActivityId, action: &str, refusal: Refusal) {
        self.emit(id, Fact::ActionRefused { action: action.into(), refusal });
    }
}

/// The activity whose evidence a rule reads, and which keeps its timer.
fn subject_of(rule: &Rule) -> ActivityId {
    match rule.when {
        Condition::Local(point) => point.activity,
        Condition::Foreign { .. } => ActivityId::ROOT,
    }
}

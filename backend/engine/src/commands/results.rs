//! Partial results: depending on an activity that another contract has released to this one.

use super::Mandate;
use crate::definition::Condition;
use crate::step::Step;
use crate::{Action, ActivityId, Fact, Milestone, Milestones, Name, Status};

impl Step {
    /// Releasing again changes nothing.
    pub(super) fn release_result(&mut self, id: ActivityId, to: &Name) {
        if !self.run(id).released_to.contains(to) {
            self.emit(id, Fact::ResultReleased { to: to.clone() });
        }
    }

    pub(super) fn observe(&mut self, contract: &Name, source: &Name, holds: Milestones, reached: Milestones) {
        self.emit(ActivityId::ROOT, Fact::ResultObserved { contract: contract.clone(), source: source.clone(), holds });
        let definition = self.definition.clone();
        let milestone_of = |condition: &Condition| match condition {
            Condition::Foreign { contract: named, activity, milestone } if (named, activity) == (contract, source) => {
                Some(*milestone)
            }
            _ => None,
        };
        let is_new = |milestone| reached.contains(milestone);
        for (index, rule) in definition.rules.iter().enumerate() {
            if milestone_of(&rule.when).is_some_and(is_new) && self.contract.header.active {
                self.fire_later(index);
            }
        }
        if is_new(Milestone::Compensated) {
            let uses = |&id: &ActivityId| {
                definition[id].requires.start.iter().any(|gate| milestone_of(gate).is_some_and(is_result))
            };
            definition.ids().filter(uses).for_each(|user| self.undo_user(user));
        }
    }

    /// The user of a result is compensated when its source is.
    fn undo_user(&mut self, user: ActivityId) {
        let run = self.run(user);
        if run.status.is_null() || run.undo.is_some() || run.started_at.is_none() {
            return;
        }
        let outcome = if run.status.is_unfinished() {
            self.contract.require_uncommitted(user).map(|()| {
                self.withdraw(&[user]);
                self.withdraw(&self.contract.following(user));
            })
        } else if run.status == Status::Compensating {
            Ok(())
        } else {
            self.act(user, &Action::Compensate, &Mandate::Agreed)
        };
        if let Err(refusal) = outcome {
            self.record_refusal(user, Action::Compensate.name(), refusal);
        }
    }

    /// The user of a result commits only after its source has.
    pub(super) fn commits_of_sources(&self, user: ActivityId, commit: Milestone) -> Vec<Condition> {
        let sources = self.definition[user].requires.start.iter().filter_map(|gate| match gate {
            Condition::Foreign { contract, activity, milestone } if is_result(*milestone) => {
                Some(Condition::Foreign { contract: contract.clone(), activity: activity.clone(), milestone: commit })
            }
            _ => None,
        });
        sources.collect()
    }
}

/// Whether waiting for this milestone builds on the source's work, rather than on its going wrong.
fn is_result(milestone: Milestone) -> bool {
    use Milestone::{Enabled, Paid, Progress, Start, StrongCommit, Success, WeakCommit};
    matches!(milestone, Start | Progress | Success | WeakCommit | StrongCommit | Enabled | Paid)
}

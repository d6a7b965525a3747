//! What a decision has to tell the contracts that depend on it.

use std::collections::BTreeSet;

use crate::{Command, Contract, Decision, Milestones, Name};

/// A change in an activity that has been released to another contract.
#[derive(Clone, Debug, PartialEq)]
pub struct News {
    pub to: Name,
    pub activity: Name,
    pub holds: Milestones,
    /// What it has just reached, perhaps not for the first time.
    pub reached: Milestones,
}

impl News {
    /// The command that delivers it. Each must be delivered once, and in order.
    pub fn command(&self, from: Name) -> Command {
        Command::Observe { contract: from, activity: self.activity.clone(), holds: self.holds, reached: self.reached }
    }
}

impl Decision {
    /// `before` is the contract that made the decision.
    pub fn news(&self, before: &Contract) -> Vec<News> {
        let (after, mut news) = (&self.contract, Vec::new());
        let touched: BTreeSet<_> =
            self.events.iter().filter_map(|event| after.definition.find(&event.activity)).collect();
        for id in touched.into_iter().filter(|&id| !after.run(id).released_to.is_empty()) {
            let (activity, holds) = (after.name(id), after.milestones(id));
            let points = self.points.iter().filter(|point| point.activity == id && point.relative_to.is_none());
            let reached = Milestones::from(points.map(|point| point.milestone).collect::<Vec<_>>());
            for to in &after.run(id).released_to {
                let known = before.definition.find(activity).filter(|&old| before.run(old).released_to.contains(to));
                // A contract that hears of it for the first time hears all that has happened.
                let reached = if known.is_some() { reached } else { holds };
                if reached != Milestones::default() || known.is_some_and(|old| before.milestones(old) != holds) {
                    news.push(News { to: to.clone(), activity: activity.clone(), holds, reached });
                }
            }
        }
        news
    }
}

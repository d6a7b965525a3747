//! Points: the moments in an activity's life that gates, tranches and rules wait for.

use serde::{Deserialize, Serialize};

use crate::words::words;
use crate::{ActivityId, Definition};

words! {
    /// The event part of a point.
    pub enum Milestone {
        Signed = "signed",
        Ready = "ready",
        Start = "start",
        Progress = "progress",
        Success = "success",
        Failure = "failure",
        Abort = "abort",
        Fault = "fault",
        Overdue = "overdue",
        Reexecution = "reexecution",
        Compensated = "compensated",
        HalfCompensated = "half_compensated",
        WeakCommit = "weak_commit",
        StrongCommit = "strong_commit",
        Close = "close",
        Enabled = "enabled",
        Paid = "paid",
        PaymentReversed = "payment_reversed",
    }
}

/// `activity.milestone@ancestor`. Only the two commits take an ancestor, and `signed` is the root's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    pub activity: ActivityId,
    pub milestone: Milestone,
    pub relative_to: Option<ActivityId>,
}

impl Point {
    /// The point as it is written in a contract file.
    pub fn text(&self, definition: &Definition) -> String {
        let ancestor = self.relative_to.map(|id| format!("@{}", definition[id].name)).unwrap_or_default();
        format!("{}.{}{ancestor}", definition[self.activity].name, self.milestone)
    }
}

/// A set of milestones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "Vec<Milestone>", into = "Vec<Milestone>")]
pub struct Milestones(u32);

impl Milestones {
    pub fn contains(self, milestone: Milestone) -> bool {
        self.0 & (1 << milestone as u32) != 0
    }

    pub fn iter(self) -> impl Iterator<Item = Milestone> {
        Milestone::ALL.iter().copied().filter(move |&milestone| self.contains(milestone))
    }

    pub(crate) fn set(&mut self, milestone: Milestone, reached: bool) {
        self.0 = self.0 & !(1 << milestone as u32) | u32::from(reached) << milestone as u32;
    }
}

impl From<Vec<Milestone>> for Milestones {
    fn from(milestones: Vec<Milestone>) -> Self {
        Self(milestones.into_iter().fold(0, |bits, milestone| bits | 1 << milestone as u32))
    }
}

impl From<Milestones> for Vec<Milestone> {
    fn from(milestones: Milestones) -> Self {
        milestones.iter().collect()
    }
}

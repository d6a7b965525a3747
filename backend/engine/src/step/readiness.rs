//! An unfinished activity follows the demand for it: it gets its turn, loses it, or is let go.

use super::Step;
use crate::state::Demand;
use crate::{ActivityId, Commitment, Fact, Milestone, Point, Status};

impl Step {
    pub(super) fn review_readiness(&mut self, id: ActivityId) {
        let (status, demand) = (self.run(id).status, self.demand(id));
        let composite = self.definition[id].is_composite();
        match status {
            Status::Skipped if demand.is_wanted() => self.set_status(id, Status::Pending),
            // A running composite is cancelled only after its insides have been.
            Status::Running if composite => {}
            _ if status.is_unfinished() && !demand.is_wanted() => self.cancel(id),
            Status::Pending | Status::Reopened if self.may_start(id) => self.set_status(id, Status::Ready),
            Status::Ready if !self.may_start(id) => {
                let waiting = if self.contract.has_effects(id) { Status::Reopened } else { Status::Pending };
                self.set_status(id, waiting);
            }
            Status::Ready if composite => self.begin_attempt(id),
            _ => {}
        }
    }

    fn may_start(&self, id: ActivityId) -> bool {
        self.demand(id) == Demand::Turn
            && self.definition[id].requires.start.iter().all(|gate| self.contract.meets(gate))
    }

    pub fn begin_attempt(&mut self, id: ActivityId) {
        self.emit(id, Fact::Started { attempt: self.run(id).attempts + 1 });
    }

    /// Stops unfinished work from outside. What stands of it is `FAILED`, with no incident or retry.
    pub fn cancel(&mut self, id: ActivityId) {
        if self.contract.has_effects(id) {
            self.emit(
                id,
                Fact::Broke { to: Status::Failed, reason: Some("cancelled, with earlier work standing".into()) },
            );
        } else if self.run(id).started_at.is_some() {
            self.set_status(id, Status::Cancelled);
        } else {
            self.set_status(id, Status::Skipped);
        }
    }

    pub(super) fn review_relative_point(&mut self, point: Point) {
        let Some(ancestor) = point.relative_to else { return };
        let needed = match point.milestone {
            Milestone::StrongCommit => Commitment::Strong,
            _ => Commitment::Weak,
        };
        if !self.contract.holds(&point)
            && self.contract.commitment_relative_to(point.activity, ancestor, self.now) >= needed
        {
            let relative_to = Some(self.name(ancestor).clone());
            self.emit(point.activity, Fact::Reached { milestone: point.milestone, relative_to });
            self.announce(point);
        }
    }
}

//! Signing. A contract begins when its last party has signed.

use crate::step::Step;
use crate::{ActivityId, Fact, Milestone, Name, Point};

impl Step {
    /// Signing again changes nothing.
    pub(super) fn sign(&mut self, roles: &[Name]) {
        for role in roles {
            if !self.contract.signed().contains(role) {
                self.emit(ActivityId::ROOT, Fact::Signed { role: role.clone() });
            }
        }
        let unanimous = self.definition.parties.iter().all(|party| self.contract.signed().contains(&party.role));
        if unanimous && !self.contract.header.active {
            self.emit(ActivityId::ROOT, Fact::Activated);
            self.announce(Point { activity: ActivityId::ROOT, milestone: Milestone::Signed, relative_to: None });
        }
    }
}

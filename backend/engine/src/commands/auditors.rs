//! Appointing and removing auditors, beside those that the contract file names.

use crate::step::Step;
use crate::{ActivityId, Fact, Name, Refusal, RefusalCode};

impl Step {
    /// Appointing an auditor again changes nothing.
    pub(super) fn appoint_auditor(&mut self, org: &Name) -> Result<(), Refusal> {
        let is_joining = self.contract.proposals().flat_map(|open| &open.joining).any(|(_, joining)| joining == org);
        if is_joining || self.definition.parties.iter().any(|party| party.org == *org) {
            let message = format!("`{org}` is a party or is asked to become one, so it cannot be an auditor");
            return Err(RefusalCode::InvalidInput.because(message).at(&["org"]));
        }
        if !self.contract.auditors().any(|known| known == org) {
            self.emit(ActivityId::ROOT, Fact::AuditorAppointed { org: org.clone() });
        }
        Ok(())
    }

    pub(super) fn remove_auditor(&mut self, org: &Name) -> Result<(), Refusal> {
        if self.definition.auditors.contains(org) {
            let message = format!("`{org}` is named in the contract that the parties sign, so it stays its auditor");
            return Err(RefusalCode::Forbidden.because(message).at(&["org"]));
        }
        if !self.contract.header.appointed.contains(org) {
            let message = format!("`{org}` is no auditor of this contract: check it against the contract's auditors");
            return Err(RefusalCode::NotFound.because(message).at(&["org"]));
        }
        self.emit(ActivityId::ROOT, Fact::AuditorRemoved { org: org.clone() });
        Ok(())
    }
}

//! The organisations that can find a contract in their lists.

use crate::load::Stored;
use crate::store::participants;

/// Stands for an auditor. No role has an empty name.
const NO_ROLE: &str = "";

/// The parties, the auditors, and those whom an open amendment would bring in.
pub(crate) fn participant_rows(stored: &Stored) -> impl Iterator<Item = participants::Model> {
    let parties = stored.contract.definition().parties.iter().map(|party| (&party.role, &party.org));
    let joining = stored.contract.proposals().flat_map(|proposal| &proposal.joining).map(|(role, org)| (role, org));
    let auditors = stored.contract.auditors().map(|org| (NO_ROLE, org));
    let roles = parties.chain(joining).map(|(role, org)| (&**role, org));
    roles.chain(auditors).map(|(role, org)| participants::Model {
        org: org.to_string(),
        contract: stored.id.to_string(),
        role: role.to_string(),
    })
}

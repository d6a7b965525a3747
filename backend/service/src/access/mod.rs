//! Who may see and do what. Contract data leaves the service only through the views of this module.

mod activity;
mod agreed;
mod amending;
mod amendments;
mod bundle;
mod change;
mod check;
mod commands;
mod contract;
mod definitions;
mod effects;
mod events;
mod incidents;
mod participants;
mod reach;
mod rows;
mod shape;
mod sight;
mod trees;
mod why_owed;
mod why_status;

pub use activity::{ActivityView, Details};
pub use amendments::{AmendmentStatus, AmendmentView};
pub use change::Change;
pub use check::CheckView;
pub use contract::{ContractView, Totals};
pub use definitions::DefinitionView;
pub use effects::{Effects, MoneyChange, StatusChange};
pub use events::{EventFilter, EventView, LedgerEntry};
pub use incidents::{IncidentView, RefusedAction, TriedStep};
use pacta_engine::{Contract, Definition, Name, RefusalCode};
pub(crate) use participants::participant_rows;
pub(crate) use reach::Sights;
pub(crate) use shape::Subject;
pub(crate) use sight::Sight;
pub use trees::{ComparisonView, NodeView};
pub use why_status::Explanation;

use crate::{Author, Error};

/// Who is asking.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Viewer {
    /// Whoever runs this Pacta. It sees everything, and may act for any party.
    Operator,
    /// An organisation, in all the roles that a contract gives it.
    Org(Name),
}

impl Viewer {
    pub fn org(&self) -> Option<&Name> {
        match self {
            Self::Operator => None,
            Self::Org(org) => Some(org),
        }
    }

    /// Refuses anyone but the operator. `deed` ends the sentence "only the operator may …".
    pub(crate) fn require_operator(&self, field: &str, deed: &str) -> Result<(), Error> {
        match self {
            Self::Operator => Ok(()),
            Self::Org(_) => Err(Error::refusal(RefusalCode::Forbidden, field, format!("only the operator may {deed}"))),
        }
    }

    /// As a party, as an auditor, or as an organisation that an open amendment would bring in.
    pub(crate) fn has_part_in(&self, contract: &Contract) -> bool {
        let mut joining = contract.proposals().flat_map(|proposal| &proposal.joining);
        self.is_party_to(contract.definition())
            || self.audits(contract)
            || joining.any(|(_, org)| self.org() == Some(org))
    }

    fn audits(&self, contract: &Contract) -> bool {
        self.org().is_some_and(|org| contract.is_audited_by(org))
    }

    fn is_party_to(&self, definition: &Definition) -> bool {
        self.org().is_none_or(|org| definition.parties.iter().any(|party| party.org == *org))
    }

    pub(crate) fn author(&self) -> Author {
        self.org().map_or(Author::Operator, |org| Author::Org(org.clone()))
    }
}

/// The same words whether the contract is missing or someone else's.
pub(crate) fn no_such_contract() -> Error {
    Error::refusal(RefusalCode::NotFound, "contract", "there is no contract with this id: check it against your list")
}

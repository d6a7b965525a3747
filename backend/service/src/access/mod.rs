//! Who may see and do what. Contract data leaves the service only through the views of this module.

mod activity;
mod commands;
mod contract;
mod events;
mod reach;
mod sight;
mod trees;

pub use activity::{ActivityView, Details};
pub use contract::{ContractView, Totals};
pub use events::{EventFilter, EventView, LedgerEntry};
use pacta_engine::{Contract, Name, RefusalCode};
pub(crate) use reach::Sights;
pub(crate) use sight::Sight;
pub use trees::{ComparisonView, NodeView};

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

    pub(crate) fn has_part_in(&self, contract: &Contract) -> bool {
        self.org().is_none_or(|org| contract.definition().parties.iter().any(|party| party.org == *org))
    }

    pub(crate) fn author(&self) -> Author {
        self.org().map_or(Author::Operator, |org| Author::Org(org.clone()))
    }
}

/// The same words whether the contract is missing or someone else's.
pub(crate) fn no_such_contract() -> Error {
    Error::refusal(RefusalCode::NotFound, "contract", "there is no contract with this id: check it against your list")
}

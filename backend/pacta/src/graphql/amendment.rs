//! Amendments, and the versions of the contract file that they make.

use async_graphql::{Enum, Object, Result, SimpleObject};
use pacta_engine::{Name, Time};
use pacta_service::{AmendmentView, DefinitionView};

use super::fault;
use super::paging::Node;

pub struct Amendment(pub AmendmentView);

impl Node for Amendment {
    fn cursor(&self) -> String {
        self.0.number().to_string()
    }
}

/// A proposed change to a contract. Only those whose agreement it needs know of it.
#[Object]
impl Amendment {
    /// Its place among the contract's proposals, from 1. Those between other parties leave gaps.
    async fn number(&self) -> u32 {
        self.0.number()
    }

    /// What has become of it.
    async fn status(&self) -> AmendmentStatus {
        self.0.status.into()
    }

    /// The change. Unless you proposed it, you get the parts in which you are performer or client.
    async fn text(&self) -> Result<String> {
        self.0.text().await.map_err(fault)
    }

    /// When it was proposed.
    async fn proposed_at(&self) -> Time {
        self.0.proposed_at
    }

    /// The roles that proposed it.
    async fn proposed_by(&self) -> Vec<&str> {
        roles(&self.0.proposed_by)
    }

    /// The roles whose agreement it needs.
    async fn needs(&self) -> Vec<&str> {
        roles(self.0.needs())
    }

    /// The roles that have agreed. To propose is to agree.
    async fn agreed(&self) -> Vec<&str> {
        roles(self.0.agreed())
    }

    /// The roles that must still agree. Empty unless it is open.
    async fn waiting_for(&self) -> Vec<&str> {
        roles(self.0.waiting_for())
    }

    /// The parties that it adds.
    async fn joining(&self) -> Vec<JoiningParty> {
        self.0
            .joining()
            .iter()
            .map(|(role, org)| JoiningParty { role: role.to_string(), org: org.to_string() })
            .collect()
    }

    /// The role that declined it, if one did.
    async fn declined_by(&self) -> Option<&str> {
        self.0.declined_by.as_deref()
    }

    /// When it took effect or was declined.
    async fn decided_at(&self) -> Option<Time> {
        self.0.decided_at
    }
}

fn roles<'a>(names: impl IntoIterator<Item = &'a Name>) -> Vec<&'a str> {
    names.into_iter().map(|name| &**name).collect()
}

/// What has become of an amendment.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "pacta_service::AmendmentStatus")]
pub enum AmendmentStatus {
    /// It waits for agreement.
    Open,
    /// All that it needed have agreed.
    InEffect,
    /// One of them declined it.
    Declined,
}

/// A party that an amendment adds.
#[derive(SimpleObject)]
pub struct JoiningParty {
    /// Its role.
    role: String,
    /// The organisation whose tokens answer for it.
    org: String,
}

pub struct Definition(pub DefinitionView);

impl Node for Definition {
    fn cursor(&self) -> String {
        self.0.revision.to_string()
    }
}

/// One version of the contract file: the first, or what an amendment made of it.
#[Object]
impl Definition {
    /// The first revision of the contract that had this file.
    async fn revision(&self) -> u32 {
        self.0.revision
    }

    /// The contract's version when it came in.
    async fn version(&self) -> u64 {
        self.0.version
    }

    /// When it came in.
    async fn since(&self) -> Time {
        self.0.since
    }

    /// The file, without what was hidden from you then. Null if you were not yet a party.
    async fn text(&self) -> Result<Option<String>> {
        self.0.text().await.map_err(fault)
    }
}

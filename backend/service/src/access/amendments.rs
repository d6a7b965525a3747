//! Amendments, open and past. A party knows only of those that need its agreement.

use std::collections::BTreeMap;

use pacta_engine::{Event, Fact, Name, Proposal, Time};

use super::ContractView;
use crate::journal::Entry;
use crate::load::off_thread;
use crate::store::events;
use crate::{Author, Error};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AmendmentStatus {
    Open,
    InEffect,
    Declined,
}

#[derive(Clone)]
pub struct AmendmentView {
    pub status: AmendmentStatus,
    pub proposed_at: Time,
    pub proposed_by: Vec<Name>,
    pub declined_by: Option<Name>,
    /// When it took effect or was declined.
    pub decided_at: Option<Time>,
    contract: ContractView,
    proposal: Proposal,
    author: Author,
    /// The version of the event that proposed it.
    pub(super) version: u64,
}

impl ContractView {
    /// Oldest first.
    pub async fn amendments(&self) -> Result<Vec<AmendmentView>, Error> {
        let mut amendments = BTreeMap::new();
        for row in self.rows_of_root(&events::AMENDING).await? {
            // Only the number of an `amended` event matters here, so its definition is not compiled.
            let Entry { event: Event { at, fact, .. }, author, roles, .. } = match &*row.kind {
                events::AMENDED => Entry::read_defining(&row, self.stored.contract.definition())?,
                _ => Entry::read(&row)?,
            };
            if let Fact::AmendmentProposed { number, text, needs, joining } = fact {
                let amendment = AmendmentView {
                    status: AmendmentStatus::Open,
                    proposed_at: at,
                    proposed_by: roles,
                    declined_by: None,
                    decided_at: None,
                    contract: self.clone(),
                    proposal: Proposal { number, text, needs, joining, agreed: Vec::new() },
                    author,
                    version: row.version.cast_unsigned(),
                };
                amendments.insert(number, amendment);
            } else if let Some(amendment) = amendment_number(&fact).and_then(|number| amendments.get_mut(&number)) {
                amendment.note(fact, at);
            }
        }
        Ok(amendments.into_values().filter(|amendment| self.sight().amendment(&amendment.proposal)).collect())
    }
}

/// The amendment that a fact is about.
pub(super) fn amendment_number(fact: &Fact) -> Option<u32> {
    match *fact {
        Fact::AmendmentProposed { number, .. }
        | Fact::AmendmentAgreed { number, .. }
        | Fact::AmendmentDeclined { number, .. }
        | Fact::Amended { number, .. } => Some(number),
        _ => None,
    }
}

impl AmendmentView {
    pub fn number(&self) -> u32 {
        self.proposal.number
    }

    pub fn needs(&self) -> &[Name] {
        &self.proposal.needs
    }

    pub fn agreed(&self) -> &[Name] {
        &self.proposal.agreed
    }

    /// Nobody, once it is decided.
    pub fn waiting_for(&self) -> impl Iterator<Item = &Name> {
        self.needs().iter().filter(|role| self.status == AmendmentStatus::Open && !self.agreed().contains(role))
    }

    /// The roles that it adds, each with its organisation.
    pub fn joining(&self) -> &[(Name, Name)] {
        &self.proposal.joining
    }

    /// All of it for its author, the operator and auditors. Others get the parts in which they are performer or client.
    pub async fn text(&self) -> Result<String, Error> {
        let text = self.proposal.text.clone();
        let stranger = |org: &&Name| self.author != Author::Org(Name::clone(org));
        let Some(org) = self.contract.sight().bound.filter(stranger).cloned() else { return Ok(text) };
        let then = self.contract.state_at(self.version).await?;
        off_thread(move || then.contract.redacted_amendment(&text, &org)).await
    }

    fn note(&mut self, fact: Fact, at: Time) {
        (self.status, self.declined_by) = match fact {
            Fact::AmendmentAgreed { role, .. } => return self.proposal.agreed.push(role),
            Fact::AmendmentDeclined { role, .. } => (AmendmentStatus::Declined, Some(role)),
            _ => (AmendmentStatus::InEffect, None),
        };
        self.decided_at = Some(at);
    }
}

//! Which events a viewer's audit bundle shows. An event's bytes cannot be cut, so it is shown whole or not at all.

use pacta_engine::{Definition, Fact};

use super::amendments::amendment_number;
use super::reach::plays;
use super::rows::Selection;
use super::{AmendmentStatus, AmendmentView, ContractView, no_such_contract};
use crate::audit::Bundle;
use crate::journal::Entry;
use crate::store::events;
use crate::{Author, Error};

const ROWS_PER_READ: usize = 1024;

impl ContractView {
    /// The journal up to this version as JSON, with a digest for each event that the viewer may not see in full.
    pub async fn audit_bundle(&self) -> Result<String, Error> {
        if !self.sight().is_party() {
            return Err(no_such_contract());
        }
        let amendments = self.amendments().await?;
        let (mut bundle, mut after) = (Bundle::new(self.id(), self.receipt()), 0);
        loop {
            let rows = self.rows(Selection { after, limit: Some(ROWS_PER_READ), ..Selection::default() }).await?;
            if rows.is_empty() {
                return bundle.text();
            }
            for row in rows {
                after = row.version.cast_unsigned();
                let shown =
                    self.sight().bound.is_none() || self.shows_in_full(&row, self.stored.read(&row)?, &amendments);
                bundle.add(row, shown)?;
            }
        }
    }

    fn shows_in_full(&self, row: &events::Model, entry: Entry, amendments: &[AmendmentView]) -> bool {
        let (sight, fact) = (self.sight(), &entry.event.fact);
        let number = amendment_number(fact);
        let amendment = amendments.iter().find(|known| Some(known.number()) == number);
        let whole = match fact {
            _ if number.is_some() && amendment.is_none() => false,
            Fact::Created { definition } | Fact::Amended { definition, .. } => self.takes_part_in_all(&definition.0),
            Fact::TermsSet { terms } => terms.iter().all(|(term, _)| sight.term(term)),
            Fact::AmendmentProposed { joining, .. } => {
                // With two organisations in all, there is no third whose business the text could hold.
                let mut orgs =
                    sight.definition.parties.iter().map(|party| &party.org).chain(joining.iter().map(|(_, org)| org));
                let other = orgs.find(|org| Some(*org) != sight.bound);
                let between_two = orgs.all(|org| Some(org) == sight.bound || Some(org) == other);
                let in_effect = amendment.is_some_and(|amendment| amendment.status == AmendmentStatus::InEffect);
                matches!(&entry.author, Author::Org(org) if Some(org) == sight.bound)
                    || between_two && in_effect && sight.whole_definition()
            }
            fact => sight.masked(fact.clone()) == *fact,
        };
        whole && self.event_view(row, entry).is_some_and(|event| event.author.is_some() && event.cause.is_some())
    }

    /// An earlier file is judged by its own parties, since an amendment can hand an activity on.
    fn takes_part_in_all(&self, definition: &Definition) -> bool {
        let is = |role| self.sight().bound.is_none_or(|org| plays(definition, org, role));
        definition.ids().all(|id| is(&definition[id].performer) || is(&definition[id].client))
    }
}

//! The rules of sight: what one viewer may know of one contract.

use std::sync::Arc;

use pacta_engine::definition::Slot;
use pacta_engine::{ActivityId, Audience, Definition, Fact, Refusal};

use super::Viewer;
use super::reach::{Reach, plays};
use crate::load::Stored;

#[derive(Clone, Copy)]
pub(crate) struct Sight<'a> {
    pub(super) viewer: &'a Viewer,
    pub(super) definition: &'a Definition,
    stored: &'a Stored,
}

impl<'a> Sight<'a> {
    pub(crate) fn new(viewer: &'a Viewer, stored: &'a Stored) -> Self {
        Self { viewer, definition: stored.contract.definition(), stored }
    }

    /// Cost is the performer's own business.
    pub(super) fn cost(self, id: ActivityId) -> bool {
        self.is(&self.definition[id].performer)
    }

    /// Predicates, evidence, commitment and money are between performer and client.
    pub(super) fn details(self, id: ActivityId) -> bool {
        self.is(&self.definition[id].performer) || self.is(&self.definition[id].client)
    }

    /// The id, the title and the status.
    pub(super) fn outline(self, id: ActivityId) -> bool {
        let Some(composite) = self.definition[id].parent else { return true };
        self.details(id) || self.insides(composite) || self.reach().is_none_or(|reach| reach.outlines.contains(&id))
    }

    /// The outlines of all the activities of a composition. A private composite stops every look from outside.
    pub(super) fn insides(self, composite: ActivityId) -> bool {
        for id in std::iter::once(composite).chain(self.definition.ancestors(composite)) {
            let activity = &self.definition[id];
            if self.is(&activity.performer) {
                return true;
            }
            if activity.private {
                return false;
            }
            if self.is(&activity.client) {
                return true;
            }
        }
        false
    }

    /// The contract file holds every price, so it is only for those who take part in every activity.
    pub(super) fn whole_definition(self) -> bool {
        self.reach().is_none_or(|reach| reach.whole)
    }

    /// Terms can be prices too. A party sees those that its own activities read.
    pub(super) fn term(self, name: &str) -> bool {
        self.reach().is_none_or(|reach| reach.whole || reach.terms.contains(name))
    }

    pub(super) fn fact(self, id: ActivityId, fact: &Fact) -> bool {
        match fact.audience() {
            Audience::Parties => true,
            Audience::Outline => self.outline(id),
            Audience::PerformerAndClient => self.details(id),
            Audience::Performer => self.cost(id),
            Audience::Confidential => self.whole_definition(),
            // A `next` selects among the activity's siblings, not among its insides.
            Audience::Composition => match fact {
                Fact::Selected { slot: Slot::Next, .. } => {
                    self.outline(id) && self.definition[id].parent.is_none_or(|parent| self.insides(parent))
                }
                _ => self.insides(id),
            },
        }
    }

    /// `None` for a hidden activity as for a missing one.
    pub(super) fn find(self, name: &str) -> Option<ActivityId> {
        self.definition.find(name).filter(|&id| self.outline(id))
    }

    /// Takes the names of hidden activities out of a refusal.
    pub(crate) fn reword(self, refusal: Refusal) -> Refusal {
        let hidden = |name: &str| self.definition.find(name).is_some_and(|id| !self.outline(id));
        // `mentions` holds the last activity of a chain of reasons, and the message may name those before it.
        let words = refusal.message.split(|c: char| !c.is_alphanumeric() && !matches!(c, '-' | '_' | '.'));
        if !refusal.mentions.as_deref().is_some_and(|last| words.chain([last]).any(hidden)) {
            return refusal;
        }
        let message = "an activity between other parties stands in the way: ask the other side of this one".to_owned();
        Refusal { message, mentions: None, ..refusal }
    }

    fn is(self, role: &str) -> bool {
        self.viewer.org().is_none_or(|org| plays(self.definition, org, role))
    }

    /// `None` for the operator, whose sight has no bounds.
    fn reach(self) -> Option<Arc<Reach>> {
        self.viewer.org().map(|org| self.stored.sights.of(self.definition, org))
    }
}

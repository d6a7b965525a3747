//! The rules of sight: what one viewer may know of one contract.

use std::sync::Arc;

use pacta_engine::definition::Slot;
use pacta_engine::{ActivityId, Audience, Definition, Disclosure, Fact, Name, Proposal, Refusal};

use super::Viewer;
use super::reach::{Reach, plays};
use crate::load::Stored;

#[derive(Clone, Copy)]
pub(crate) struct Sight<'a> {
    pub(super) viewer: &'a Viewer,
    /// The organisation whose part bounds the sight. `None` for the operator and for an auditor, who see all.
    pub(super) bound: Option<&'a Name>,
    pub(super) definition: &'a Definition,
    pub(super) stored: &'a Stored,
}

impl<'a> Sight<'a> {
    pub(crate) fn new(viewer: &'a Viewer, stored: &'a Stored) -> Self {
        let bound = viewer.org().filter(|_| !viewer.audits(&stored.contract));
        Self { viewer, bound, definition: stored.contract.definition(), stored }
    }

    /// False for an organisation that is only asked to join.
    pub(super) fn is_party(self) -> bool {
        self.bound.is_none() || self.viewer.is_party_to(self.definition)
    }

    /// An amendment is between those whose agreement it needs.
    pub(super) fn amendment(self, proposal: &Proposal) -> bool {
        proposal.needs.iter().any(|role| self.answers_for(role, proposal))
    }

    /// Whether the viewer has this role, or would have it by this amendment.
    pub(super) fn answers_for(self, role: &Name, proposal: &Proposal) -> bool {
        match proposal.joining.iter().find(|(joins, _)| joins == role) {
            Some((_, joining)) => self.bound.is_none_or(|org| org == joining),
            None => self.is(role),
        }
    }

    /// The contract file, less what is hidden.
    pub(super) fn file(self) -> Option<String> {
        if self.whole_definition() {
            return Some(self.definition.source.clone());
        }
        let sees = |id| match (self.details(id), self.outline(id)) {
            (true, _) => Disclosure::Details,
            (_, true) => Disclosure::Outline,
            _ => Disclosure::Hidden,
        };
        self.is_party().then(|| self.definition.redacted(&sees, &|term| self.term(term)))
    }

    /// Whether it shows anything of an earlier version of the contract that the sight of that version hides.
    pub(super) fn shows_more_than(self, old: Sight) -> bool {
        let opens = |before: ActivityId| {
            self.definition.find(&old.definition[before].name).is_some_and(|id| {
                self.outline(id) && !old.outline(before)
                    || self.details(id) && !old.details(before)
                    || self.cost(id) && !old.cost(before)
            })
        };
        !old.is_party() || self.shows_more_terms_than(old) || old.definition.ids().any(opens)
    }

    pub(super) fn shows_more_terms_than(self, old: Sight) -> bool {
        let kept = old.stored.contract.terms().iter();
        let mut kept = kept.filter(|(term, value)| self.stored.contract.terms().get(term) == Some(value));
        kept.any(|(term, _)| self.term(term) && !old.term(term))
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

    /// The contract file holds every price, so all of it is only for those who take part in every activity.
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
        // `mentions` holds the last activity of a chain of reasons, and the message may name those before it.
        let words = refusal.message.split(|c| !is_in_name(c));
        let secret = refusal.mentions.as_deref().is_some_and(|last| words.chain([last]).any(|id| self.is_hidden(id)));
        if secret { stands_in_the_way(refusal) } else { refusal }
    }

    /// A visible fact, without the ids of hidden activities.
    pub(super) fn masked(self, fact: Fact) -> Fact {
        match fact {
            Fact::Replaced { by } => Fact::Replaced { by: self.mask(&by).into() },
            Fact::StepBegan { side, index, step } => Fact::StepBegan { side, index, step: self.mask(&step) },
            Fact::StepPassed { side, index, step, reason } => {
                Fact::StepPassed { side, index, step: self.mask(&step), reason: self.mask(&reason) }
            }
            Fact::ActionRefused { action, refusal } => Fact::ActionRefused { action, refusal: self.reword(refusal) },
            fact => fact,
        }
    }

    /// A text of the engine's own about handler steps or findings, without the ids of hidden activities.
    pub(super) fn mask(self, text: &str) -> String {
        let masked = text.split_inclusive(|c| !is_in_name(c)).map(|piece| {
            let word = piece.trim_end_matches(|c| !is_in_name(c));
            // An id may be followed by a milestone, or by the end of a sentence.
            let mut ids = std::iter::once(word).chain(word.rmatch_indices('.').map(|(dot, _)| &word[..dot]));
            match ids.find(|id| self.definition.find(id).is_some()).filter(|id| self.is_hidden(id)) {
                Some(id) => piece.replacen(id, "another activity", 1),
                None => piece.to_owned(),
            }
        });
        masked.collect()
    }

    pub(super) fn is_hidden(self, name: &str) -> bool {
        self.definition.find(name).is_some_and(|id| !self.outline(id))
    }

    fn is(self, role: &str) -> bool {
        self.bound.is_none_or(|org| plays(self.definition, org, role))
    }

    /// `None` for a sight that has no bounds.
    fn reach(self) -> Option<Arc<Reach>> {
        self.bound.map(|org| self.stored.sights.of(self.definition, org))
    }
}

pub(super) fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '-' | '_' | '.')
}

pub(super) fn stands_in_the_way(refusal: Refusal) -> Refusal {
    let message = "an activity between other parties stands in the way: ask the other side of this one".to_owned();
    Refusal { message, mentions: None, ..refusal }
}

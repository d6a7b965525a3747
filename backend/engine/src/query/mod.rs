//! Questions about a contract. Nothing here changes it.

mod form;
mod gates;
mod handlers;
mod money;
mod order;
mod properties;
mod scope;
mod suffix;
mod trees;
mod waits;

pub use money::Instalment;
pub use order::Ordering;
pub(crate) use scope::ActivityScope;
pub use trees::{TreeComparison, TreeKind, TreeNode};
pub use waits::Wait;

use crate::definition::{FlowId, Form};
use crate::state::Demand;
use crate::{ActivityId, Contract, Name, Side};

impl Contract {
    /// The party that must act on an activity's open incident.
    pub fn incident_holder(&self, id: ActivityId) -> Option<&Name> {
        let activity = &self.definition[id];
        self.run(id).incident.map(|incident| match incident.side {
            Side::Own => &activity.performer,
            Side::Parent => &activity.client,
        })
    }

    /// Whether a `choose` command on this activity would settle an open choice.
    pub fn is_open_choice(&self, id: ActivityId) -> bool {
        self.open_choice_named_by(id).is_some()
    }

    /// Every activity for which [`Self::is_open_choice`] can ever hold.
    pub fn options_of_choices(&self) -> &[ActivityId] {
        &self.course.layout.options
    }

    /// The open `choose` and its option whose first activity this is.
    pub fn open_choice_named_by(&self, id: ActivityId) -> Option<(FlowId, u32)> {
        let definition = &self.definition;
        let leading = |&occurrence: &FlowId| {
            std::iter::successors(Some(occurrence), |&flow| {
                definition[flow].parent.filter(|_| definition[flow].position == 0)
            })
        };
        definition[id].occurrences.iter().flat_map(leading).find_map(|option| {
            let choice = definition[option].parent?;
            let open = matches!(definition[choice].form, Form::Choose)
                && self.selection(choice).is_none()
                && self.course.flow_demand(choice) == Demand::Turn;
            open.then_some((choice, definition[option].position))
        })
    }

    /// Whether anything that the activity did has not been undone.
    pub fn has_effects(&self, id: ActivityId) -> bool {
        let run = self.run(id);
        if !self.definition[id].is_composite() {
            return run.stands;
        }
        !run.status.is_null() && (run.has_succeeded() || self.has_effects_inside(id))
    }

    pub(crate) fn has_effects_inside(&self, composite: ActivityId) -> bool {
        self.members(composite).any(|member| self.has_effects(member))
    }

    /// A composition without its handler activities.
    pub(crate) fn members(&self, composite: ActivityId) -> impl Iterator<Item = ActivityId> {
        self.definition[composite].children.iter().copied().filter(|&child| self.definition[child].serves.is_none())
    }

    pub(crate) fn name(&self, id: ActivityId) -> &Name {
        &self.definition[id].name
    }
}

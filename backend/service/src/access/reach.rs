//! The part of an organisation's sight that cannot be read off one activity and its ancestors.
//!
//! Finding it takes a pass over the definition, so it is done on first need and kept with the contract.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, PoisonError};

use pacta_engine::definition::{Condition, FlowId, Form, Slot};
use pacta_engine::{Activity, ActivityId, Definition, Expr, Name};

/// The reach of each organisation that has looked at one definition.
#[derive(Default)]
pub(crate) struct Sights(Mutex<HashMap<Name, Arc<Reach>>>);

impl Sights {
    pub(super) fn of(&self, definition: &Definition, org: &Name) -> Arc<Reach> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(org.clone()).or_insert_with(|| Arc::new(Reach::find(definition, org))).clone()
    }
}

#[derive(Default)]
pub(super) struct Reach {
    /// The ancestors of its activities, and what its activities wait for.
    pub outlines: HashSet<ActivityId>,
    /// The terms that its activities read.
    pub terms: HashSet<String>,
    /// Whether every activity is one of its own.
    pub whole: bool,
}

pub(super) fn plays(definition: &Definition, org: &str, role: &str) -> bool {
    definition.party(role).is_some_and(|party| &*party.org == org)
}

impl Reach {
    fn find(definition: &Definition, org: &str) -> Self {
        let roles: HashSet<_> =
            definition.parties.iter().filter(|party| &*party.org == org).map(|party| &party.role).collect();
        let mut reach = Self { whole: true, ..Self::default() };
        let mut followed = HashSet::new();
        for id in definition.ids() {
            let activity = &definition[id];
            if !roles.contains(&activity.performer) && !roles.contains(&activity.client) {
                reach.whole = false;
                continue;
            }
            reach.outlines.extend(definition.ancestors(id).chain(awaited_points(activity)).chain(activity.serves));
            for &occurrence in &activity.occurrences {
                reach.add_predecessors(definition, occurrence, &mut followed);
            }
            reach.terms.extend(expressions(activity).flat_map(Expr::terms_read).cloned());
        }
        reach
    }

    /// Adds what comes right before an operand: the item before it in a sequence, or the owner of its `next`.
    fn add_predecessors(&mut self, definition: &Definition, mut operand: FlowId, followed: &mut HashSet<FlowId>) {
        while let Some(operator) = definition[operand].parent {
            let position = definition[operand].position as usize;
            if matches!(definition[operator].form, Form::Sequence) && position > 0 {
                return self.add_item(definition, definition[operator].operands[position - 1], followed);
            }
            operand = operator;
        }
        if definition[operand].slot == Slot::Next {
            self.outlines.insert(definition[operand].owner);
        }
    }

    /// An item of a sequence is over only when the `next` of each of its activities is.
    fn add_item(&mut self, definition: &Definition, item: FlowId, followed: &mut HashSet<FlowId>) {
        let mut waiting = vec![item];
        while let Some(flow) = waiting.pop() {
            if !followed.insert(flow) {
                continue;
            }
            waiting.extend(&definition[flow].operands);
            if let Form::Activity(id) = definition[flow].form {
                self.outlines.insert(id);
                waiting.extend(definition[id].next);
            }
        }
    }
}

/// The activities that gates, tranches and retention name.
fn awaited_points(activity: &Activity) -> impl Iterator<Item = ActivityId> {
    let gates = activity.requires.all().filter_map(|condition| match condition {
        Condition::Local(point) => Some(point),
        Condition::Foreign { .. } => None,
    });
    let tranches = activity.payments.iter().flat_map(|tranche| &tranche.at);
    let retention = activity.retention.iter().flat_map(|retention| &retention.until);
    gates.chain(tranches).chain(retention).map(|point| point.activity)
}

fn expressions(activity: &Activity) -> impl Iterator<Item = &Expr> {
    let predicates = [&activity.accept, &activity.accept_partial, &activity.compensation.condition];
    predicates.into_iter().flatten().chain(activity.amount_expressions())
}

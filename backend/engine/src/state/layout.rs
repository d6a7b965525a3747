//! Look-ups on a definition that only the running engine needs.

use std::collections::{HashMap, HashSet};

use crate::definition::{FlowId, Form, RetentionSize, TrancheSize};
use crate::{Activity, ActivityId, Definition, Expr};

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Layout {
    /// Per composite, the insides that no ce-predicate names: handler activities, mostly.
    detached: HashMap<ActivityId, Vec<ActivityId>>,
    /// Per owner of a ce-predicate, the activities that it names more than once.
    repeated: HashMap<ActivityId, Vec<ActivityId>>,
    /// Composites in which work can come to stand before work that is committed already.
    irregular: HashSet<ActivityId>,
    /// Per activity, the others whose amounts read its outcome or evidence.
    priced_by: HashMap<ActivityId, Vec<ActivityId>>,
    /// The activities by which the options of every `choose` are named.
    pub options: Vec<ActivityId>,
}

impl Layout {
    pub fn of(definition: &Definition) -> Self {
        let mut layout = Self::default();
        let choices = definition.flows.iter().filter(|flow| matches!(flow.form, Form::Choose));
        layout
            .options
            .extend(choices.flat_map(|choice| &choice.operands).filter_map(|&option| definition.first_in(option)));
        for id in definition.ids() {
            let activity = &definition[id];
            match (activity.parent, activity.occurrences.as_slice()) {
                (Some(parent), []) => layout.detached.entry(parent).or_default().push(id),
                (Some(parent), [first, _, ..]) => {
                    layout.repeated.entry(definition[*first].owner).or_default().push(id);
                    layout.irregular.insert(parent);
                }
                _ => {}
            }
            for (top, composite) in [(activity.start, Some(id)), (activity.next, activity.parent)] {
                if top.is_some_and(|top| definition.operands_within(top).any(|flow| definition[flow].form.keeps_rest()))
                {
                    layout.irregular.extend(composite);
                }
            }
            for read in activity.amount_expressions().flat_map(Expr::activities_read) {
                if let Some(read) = definition.find(read) {
                    layout.priced_by.entry(read).or_default().push(id);
                }
            }
        }
        layout
    }

    pub fn detached(&self, composite: ActivityId) -> &[ActivityId] {
        self.detached.get(&composite).map_or(&[], Vec::as_slice)
    }

    pub fn repeated(&self, owner: ActivityId) -> &[ActivityId] {
        self.repeated.get(&owner).map_or(&[], Vec::as_slice)
    }

    pub fn is_irregular(&self, composite: ActivityId) -> bool {
        self.irregular.contains(&composite)
    }

    pub fn priced_by(&self, id: ActivityId) -> &[ActivityId] {
        self.priced_by.get(&id).map_or(&[], Vec::as_slice)
    }

    /// Every operand, each after the one that it is part of or follows from.
    pub fn flows_top_down(&self, definition: &Definition) -> Vec<FlowId> {
        let mut order = Vec::new();
        let mut owners = vec![ActivityId::ROOT];
        while let Some(owner) = owners.pop() {
            owners.extend(self.detached(owner));
            let tops = [definition[owner].start, definition[owner].next];
            for flow in tops.into_iter().flatten().flat_map(|top| definition.operands_within(top)) {
                order.push(flow);
                if let Form::Activity(id) = definition[flow].form
                    && definition[id].occurrences.first() == Some(&flow)
                {
                    owners.push(id);
                }
            }
        }
        order
    }
}

impl Definition {
    /// Every expression that is written in an activity, those in its ce-predicates included.
    pub fn expressions_of(&self, id: ActivityId) -> impl Iterator<Item = &Expr> {
        let flows = [self[id].start, self[id].next].into_iter().flatten().flat_map(|top| self.operands_within(top));
        let conditions =
            flows.filter_map(|flow| if let Form::If(condition) = &self[flow].form { Some(condition) } else { None });
        self[id].own_expressions().chain(conditions)
    }
}

impl Activity {
    /// Its predicates and amounts, without its ce-predicates.
    pub(crate) fn own_expressions(&self) -> impl Iterator<Item = &Expr> {
        [&self.accept, &self.accept_partial, &self.compensation.condition]
            .into_iter()
            .flatten()
            .chain(self.amount_expressions())
    }

    /// The expressions of its price, tranches and retention.
    pub fn amount_expressions(&self) -> impl Iterator<Item = &Expr> {
        let tranches = self.payments.iter().filter_map(|tranche| match &tranche.size {
            TrancheSize::Amount(amount) => Some(amount),
            _ => None,
        });
        let retention = self.retention.iter().filter_map(|retention| match &retention.size {
            RetentionSize::Amount(amount) => Some(amount),
            RetentionSize::Share(_) => None,
        });
        self.price.iter().chain(tranches).chain(retention)
    }
}

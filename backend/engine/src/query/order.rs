//! Causal order within a composition.

use crate::definition::{Flow, FlowId, Form, Slot};
use crate::state::Outcome;
use crate::words::words;
use crate::{ActivityId, Contract, Definition};

words! {
    /// How two activities relate in any run of a contract.
    pub enum Ordering {
        Same = "SAME",
        Before = "BEFORE",
        After = "AFTER",
        Contains = "CONTAINS",
        Inside = "INSIDE",
        /// They are options of one choice, so at most one stands in the end.
        Conflict = "CONFLICT",
        Concurrent = "CONCURRENT",
    }
}

enum Visit {
    Activity(ActivityId),
    Operand(FlowId),
}

impl Contract {
    /// All that an activity precedes, earliest first.
    pub(crate) fn following(&self, id: ActivityId) -> Vec<ActivityId> {
        let mut operands: Vec<_> = self.definition[id].next.into_iter().collect();
        operands.extend(self.place(id).into_iter().flat_map(|place| self.later_items(place)));
        self.placed_in(&operands)
    }

    /// The later items of every `sequence` around an operand, as far as they rest on it. They do not
    /// rest on an operand that a `keep_rest` quorum is met without.
    pub(crate) fn later_items(&self, operand: FlowId) -> impl Iterator<Item = FlowId> {
        let definition = &self.definition;
        let met = |flow| self.course.outcome(flow) == Outcome::Satisfied;
        let is_spare = move |flow: FlowId| {
            definition[flow]
                .parent
                .is_some_and(|quorum| definition[quorum].form.keeps_rest() && met(quorum) && !met(flow))
        };
        let around = self.climb_from(Some(operand)).take_while(move |&flow| !is_spare(flow));
        around
            .flat_map(|flow| {
                definition
                    .sequence_around(flow)
                    .map_or(&[][..], |items| &items[definition[flow].position as usize + 1..])
            })
            .copied()
    }

    /// All that precede an activity, latest first, found only as far as they are read. The flag marks
    /// an activity that all the remaining ones precede.
    pub(crate) fn preceding(&self, id: ActivityId) -> impl Iterator<Item = (ActivityId, bool)> {
        let definition = &self.definition;
        self.climb(id).flat_map(move |flow| {
            let Flow { parent, position, owner, slot, .. } = definition[flow];
            let earlier = definition.sequence_around(flow).map_or(&[][..], |items| &items[..position as usize]);
            let in_sequence = earlier.iter().rev().flat_map(move |&item| {
                self.placed_in(&[item]).into_iter().enumerate().rev().map(|(index, id)| (id, index == 0))
            });
            in_sequence.chain((parent.is_none() && slot == Slot::Next).then_some((owner, true)))
        })
    }

    /// The activity's place and every operand around it, up through `next` to the composition's start.
    fn climb(&self, id: ActivityId) -> impl Iterator<Item = FlowId> {
        self.climb_from(self.place(id))
    }

    fn climb_from(&self, operand: Option<FlowId>) -> impl Iterator<Item = FlowId> {
        std::iter::successors(operand, |&flow| match &self.definition[flow] {
            Flow { parent: Some(parent), .. } => Some(*parent),
            Flow { slot: Slot::Next, owner, .. } => self.place(*owner),
            _ => None,
        })
    }

    /// The activities that have their place in these operands, and all that follow them by `next`.
    pub(crate) fn placed_in(&self, operands: &[FlowId]) -> Vec<ActivityId> {
        self.with_successors(operands.iter().rev().copied().map(Visit::Operand).collect())
    }

    /// These activities and all that follow them by `next`.
    pub(crate) fn lineage(&self, activities: &[ActivityId]) -> Vec<ActivityId> {
        self.with_successors(activities.iter().rev().copied().map(Visit::Activity).collect())
    }

    fn with_successors(&self, mut stack: Vec<Visit>) -> Vec<ActivityId> {
        let mut found = Vec::new();
        while let Some(visit) = stack.pop() {
            match visit {
                Visit::Activity(id) => {
                    found.push(id);
                    stack.extend(self.definition[id].next.map(Visit::Operand));
                }
                Visit::Operand(flow) => match self.definition[flow].form {
                    Form::Activity(id) if self.place(id) == Some(flow) => stack.push(Visit::Activity(id)),
                    _ => stack.extend(self.definition[flow].operands.iter().rev().copied().map(Visit::Operand)),
                },
            }
        }
        found
    }

    /// How two activities relate, at whichever level their paths part.
    pub fn ordering(&self, a: ActivityId, b: ActivityId) -> Ordering {
        let definition = &self.definition;
        if a == b {
            return Ordering::Same;
        } else if definition.is_inside(b, a) {
            return Ordering::Contains;
        } else if definition.is_inside(a, b) {
            return Ordering::Inside;
        }
        let beside = |id, other| {
            let mut outward = std::iter::once(id).chain(definition.ancestors(id));
            outward
                .find(|&one| definition[one].parent.is_some_and(|parent| definition.is_inside(other, parent)))
                .unwrap_or(id)
        };
        self.ordering_of_siblings(beside(a, b), beside(b, a))
    }

    fn ordering_of_siblings(&self, a: ActivityId, b: ActivityId) -> Ordering {
        let definition = &self.definition;
        let served =
            |id| std::iter::successors(Some(id), |&one: &ActivityId| definition[one].serves).last().unwrap_or(id);
        // A handler activity comes after the one that it serves, and is otherwise on no path.
        match (definition[a].serves, definition[b].serves) {
            (None, None) => {}
            (None, Some(_)) if served(b) == a || self.ordering(a, served(b)) == Ordering::Before => {
                return Ordering::Before;
            }
            (Some(_), None) if served(a) == b || self.ordering(served(a), b) == Ordering::After => {
                return Ordering::After;
            }
            _ => return Ordering::Concurrent,
        }
        let path = |id| self.climb(id).collect::<Vec<_>>().into_iter().rev();
        let Some((x, y)) = path(a).zip(path(b)).find(|(x, y)| x != y) else {
            return match (path(a).len(), path(b).len()) {
                (0, _) | (_, 0) => Ordering::Concurrent,
                (mine, theirs) if mine < theirs => Ordering::Before,
                _ => Ordering::After,
            };
        };
        let repeated = definition[a].occurrences.len() > 1 || definition[b].occurrences.len() > 1;
        match definition[x].parent.map(|parent| &definition[parent].form) {
            Some(Form::Sequence) if x < y => Ordering::Before,
            Some(Form::Sequence) => Ordering::After,
            Some(Form::First | Form::Choose | Form::If(_) | Form::Race) if !repeated => Ordering::Conflict,
            Some(Form::AtLeast { needed: 1, keep_rest: false }) if !repeated => Ordering::Conflict,
            _ => Ordering::Concurrent,
        }
    }
}

impl Definition {
    /// The items of the `sequence` of which this operand is one.
    fn sequence_around(&self, operand: FlowId) -> Option<&[FlowId]> {
        let parent = &self[self[operand].parent?];
        matches!(parent.form, Form::Sequence).then_some(&parent.operands)
    }
}

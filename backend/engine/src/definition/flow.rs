//! ce-predicates, as one arena of operands, so that nothing needs to recurse along a path.

use serde::{Deserialize, Serialize};

use super::model::{ActivityId, Definition};
use crate::{Expr, Location};

/// An operand's position in one version of a definition. Within a ce-predicate, ids follow the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FlowId(pub(crate) u32);

impl FlowId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Which of an activity's two ce-predicates an operand belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Slot {
    Start,
    Next,
}

/// One operand of a ce-predicate.
#[derive(Debug)]
pub struct Flow {
    pub form: Form,
    pub operands: Vec<FlowId>,
    /// `None` at the top of a ce-predicate.
    pub parent: Option<FlowId>,
    /// The index among the parent's operands.
    pub position: u32,
    /// The activity whose `start` or `next` this is part of.
    pub owner: ActivityId,
    pub slot: Slot,
    /// The index in its ce-predicate, in the order of the text. Events name an operator by it.
    pub ordinal: u32,
    pub location: Location,
}

#[derive(Debug)]
pub enum Form {
    Activity(ActivityId),
    Sequence,
    All,
    First,
    Choose,
    Race,
    AtLeast {
        needed: u32,
        keep_rest: bool,
    },
    /// The operands are `then` and, if there is one, `else`.
    If(Expr),
}

impl Form {
    /// How many operands must be satisfied, for the forms that count.
    pub(crate) fn quorum(&self) -> Option<u32> {
        match self {
            Self::Race => Some(1),
            Self::AtLeast { needed, .. } => Some(*needed),
            _ => None,
        }
    }

    pub(crate) fn keeps_rest(&self) -> bool {
        matches!(self, Self::AtLeast { keep_rest: true, .. })
    }

    /// The key that introduces this form in a contract file.
    pub fn keyword(&self) -> &'static str {
        match self {
            Self::Activity(_) => "activity",
            Self::Sequence => "sequence",
            Self::All => "all",
            Self::First => "first",
            Self::Choose => "choose",
            Self::Race => "race",
            Self::AtLeast { .. } => "at_least",
            Self::If(_) => "if",
        }
    }
}

impl std::ops::Index<FlowId> for Definition {
    type Output = Flow;

    fn index(&self, id: FlowId) -> &Flow {
        &self.flows[id.index()]
    }
}

impl Definition {
    /// An operand and all the operands in it, in the order of the text. `next` is not followed.
    pub fn operands_within(&self, top: FlowId) -> impl Iterator<Item = FlowId> {
        let mut stack = vec![top];
        std::iter::from_fn(move || {
            let flow = stack.pop()?;
            stack.extend(self[flow].operands.iter().rev());
            Some(flow)
        })
    }

    /// The activities that an operand names, in the order of the text. `next` is not followed.
    pub fn named_in(&self, top: FlowId) -> impl Iterator<Item = ActivityId> {
        self.operands_within(top).filter_map(|flow| match self[flow].form {
            Form::Activity(id) => Some(id),
            _ => None,
        })
    }

    /// An operand as it would be written in a contract file.
    pub fn flow_text(&self, top: FlowId) -> String {
        self.flow_text_with(top, &|_| true).unwrap_or_default()
    }

    /// The same, without the operands that `shown` rejects. `None` if nothing is left.
    pub fn flow_text_with(&self, top: FlowId, shown: &dyn Fn(FlowId) -> bool) -> Option<String> {
        if !shown(top) {
            return None;
        }
        let flow = &self[top];
        let operands: Vec<_> = flow.operands.iter().map(|&operand| self.flow_text_with(operand, shown)).collect();
        let list = operands.iter().flatten().map(String::as_str).collect::<Vec<_>>().join(", ");
        match &flow.form {
            Form::Activity(id) => Some(self[*id].name.to_string()),
            _ if list.is_empty() => None,
            Form::AtLeast { needed, keep_rest } => {
                let rest = if *keep_rest { ", keep_rest: true" } else { "" };
                Some(format!("{{at_least: {needed}, of: [{list}]{rest}}}"))
            }
            Form::If(condition) => {
                let branches = ["then", "else"].iter().zip(&operands);
                let branches: String =
                    branches.filter_map(|(key, text)| Some(format!(", {key}: {}", text.as_ref()?))).collect();
                Some(format!("{{if: {}{branches}}}", condition.source()))
            }
            form => Some(format!("{{{}: [{list}]}}", form.keyword())),
        }
    }

    pub(crate) fn predicate(&self, owner: ActivityId, slot: Slot) -> Option<FlowId> {
        match slot {
            Slot::Start => self[owner].start,
            Slot::Next => self[owner].next,
        }
    }

    /// The operator that an event names.
    pub fn operator(&self, owner: ActivityId, slot: Slot, ordinal: u32) -> Option<FlowId> {
        let id = FlowId(self.predicate(owner, slot)?.0.checked_add(ordinal)?);
        self.flows.get(id.index()).filter(|flow| (flow.owner, flow.slot) == (owner, slot)).map(|_| id)
    }

    pub(crate) fn has_same_predicate(&self, id: ActivityId, other: &Self, other_id: ActivityId, slot: Slot) -> bool {
        let text = |definition: &Self, id| definition.predicate(id, slot).map(|top| definition.flow_text(top));
        text(self, id) == text(other, other_id)
    }

    /// The activity that stands first in an operand, by which a `choose` command names it.
    pub fn first_in(&self, operand: FlowId) -> Option<ActivityId> {
        self.named_in(operand).next()
    }

    /// The conditions in an activity's `next`, which read its evidence.
    pub fn conditions_after(&self, id: ActivityId) -> impl Iterator<Item = &Expr> {
        self[id].next.into_iter().flat_map(|next| self.operands_within(next)).filter_map(|flow| {
            match &self[flow].form {
                Form::If(condition) => Some(condition),
                _ => None,
            }
        })
    }
}

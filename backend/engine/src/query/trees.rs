//! The execution, payment-enabled and payment-made trees.

use rust_decimal::Decimal;

use crate::words::words;
use crate::{ActivityId, Contract};

words! {
    pub enum TreeKind {
        Execution = "EXECUTION",
        PaymentEnabled = "PAYMENT_ENABLED",
        PaymentMade = "PAYMENT_MADE",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TreeNode {
    pub activity: ActivityId,
    pub parent: Option<ActivityId>,
    /// False for a node that only connects members.
    pub member: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TreeComparison {
    pub executed_not_enabled: Vec<ActivityId>,
    pub enabled_not_paid: Vec<ActivityId>,
    pub paid_not_executed: Vec<ActivityId>,
    pub refund_due: Vec<ActivityId>,
}

impl Contract {
    pub fn is_member(&self, kind: TreeKind, id: ActivityId) -> bool {
        let run = self.run(id);
        match kind {
            TreeKind::Execution => run.attempts > 0,
            TreeKind::PaymentEnabled => run.account.enabled > Decimal::ZERO,
            TreeKind::PaymentMade => run.account.paid > Decimal::ZERO,
        }
    }

    /// The tree under `top`, down to `depth` levels of composites, each node after its parent.
    pub fn tree(&self, kind: TreeKind, top: ActivityId, depth: Option<u32>) -> Vec<TreeNode> {
        self.tree_of(top, depth, &|id| self.is_member(kind, id))
    }

    /// The smallest tree under `top` that holds these members. `top` is always in it.
    pub fn tree_of(
        &self,
        top: ActivityId,
        depth: Option<u32>,
        is_member: &dyn Fn(ActivityId) -> bool,
    ) -> Vec<TreeNode> {
        let definition = &self.definition;
        let deepest = depth.map_or(u32::MAX, |depth| definition[top].depth.saturating_add(depth));
        let mut needed = vec![false; definition[top].inside_count as usize + 1];
        let mut nodes = Vec::new();
        for activity in definition.insides(top).rev().chain([top]) {
            let member = is_member(activity);
            if !member && !needed[activity.index() - top.index()] && activity != top {
                continue;
            }
            let parent = definition[activity].parent.filter(|_| activity != top);
            if let Some(parent) = parent {
                needed[parent.index() - top.index()] = true;
            }
            if definition[activity].depth <= deepest {
                nodes.push(TreeNode { activity, parent, member });
            }
        }
        nodes.reverse();
        nodes
    }

    /// Where the three trees under `top` disagree.
    pub fn compare_trees(&self, top: ActivityId) -> TreeComparison {
        let mut comparison = TreeComparison::default();
        for id in std::iter::once(top).chain(self.definition.insides(top)) {
            let [executed, enabled, paid] = [TreeKind::Execution, TreeKind::PaymentEnabled, TreeKind::PaymentMade]
                .map(|kind| self.is_member(kind, id));
            let lists = [
                (executed && !enabled, &mut comparison.executed_not_enabled),
                (enabled && self.run(id).account.balance() > Decimal::ZERO, &mut comparison.enabled_not_paid),
                (paid && !executed, &mut comparison.paid_not_executed),
                (self.is_refund_due(id), &mut comparison.refund_due),
            ];
            lists.into_iter().filter(|(applies, _)| *applies).for_each(|(_, list)| list.push(id));
        }
        comparison
    }
}

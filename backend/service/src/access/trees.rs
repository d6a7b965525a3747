//! The three trees, cut to what the viewer may see.

use pacta_engine::{ActivityId, Name, TreeComparison, TreeKind, TreeNode};

use super::ActivityView;

/// One node of a tree.
pub struct NodeView {
    pub activity: ActivityView,
    /// `None` at the top.
    pub parent: Option<Name>,
    /// False for a node that only connects members.
    pub member: bool,
}

/// Where the three trees differ, among the activities whose money the viewer sees.
pub struct ComparisonView {
    pub executed_not_enabled: Vec<Name>,
    pub enabled_not_paid: Vec<Name>,
    pub paid_not_executed: Vec<Name>,
    pub refund_due: Vec<Name>,
}

impl ActivityView {
    /// The tree below this activity, parents first, down to `depth` levels.
    pub fn tree(&self, kind: TreeKind, depth: Option<u32>) -> Vec<NodeView> {
        let (sight, contract) = (self.contract.sight(), &self.contract.stored.contract);
        // Hidden members are left out before connectors are found, or a connector would give them away.
        let may_know = |id| if kind == TreeKind::Execution { sight.outline(id) } else { sight.details(id) };
        let nodes = contract.tree_of(self.id, depth, &|id| contract.is_member(kind, id) && may_know(id));
        let view = |node: TreeNode| {
            let activity = self.contract.view_of(node.activity);
            NodeView { parent: node.parent.and(activity.parent().cloned()), activity, member: node.member }
        };
        nodes.into_iter().filter(|node| sight.outline(node.activity)).map(view).collect()
    }

    pub fn compare_trees(&self) -> ComparisonView {
        let sight = self.contract.sight();
        let names = |ids: Vec<ActivityId>| {
            ids.into_iter().filter(|&id| sight.details(id)).map(|id| sight.definition[id].name.clone()).collect()
        };
        let TreeComparison { executed_not_enabled, enabled_not_paid, paid_not_executed, refund_due } =
            self.contract.stored.contract.compare_trees(self.id);
        ComparisonView {
            executed_not_enabled: names(executed_not_enabled),
            enabled_not_paid: names(enabled_not_paid),
            paid_not_executed: names(paid_not_executed),
            refund_due: names(refund_due),
        }
    }
}

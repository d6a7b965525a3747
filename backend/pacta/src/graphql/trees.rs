//! The three trees, and their comparison.

use async_graphql::{ID, Object, SimpleObject};
use pacta_engine::Name;
use pacta_service::{ActivityView, ComparisonView, NodeView};

use super::enums::{ActivityStatus, TreeKind};
use super::scalars::{Money, id_of};

/// The complexity of a field that walks a composite's insides. Their number is not known beforehand.
pub fn weight(each: usize) -> usize {
    const ASSUMED_NODES: usize = 100;
    super::limits::times(ASSUMED_NODES, each)
}

/// A part of the composition, as a flat list.
#[derive(SimpleObject)]
pub struct Tree {
    /// Which tree it is.
    kind: TreeKind,
    /// The top, the members that you may see, and the composites that connect them. Parents come first.
    nodes: Vec<TreeNode>,
}

impl Tree {
    pub fn below(top: &ActivityView, kind: TreeKind, depth: Option<u32>) -> Self {
        Self { kind, nodes: top.tree(kind.into(), depth).into_iter().map(TreeNode).collect() }
    }
}

/// It has no way to the whole `Activity`, since a tree is not paged and an activity's lists are costly.
pub struct TreeNode(NodeView);

/// An activity in a tree.
#[Object]
impl TreeNode {
    /// The activity's id.
    async fn id(&self) -> ID {
        id_of(self.0.activity.name())
    }

    /// The node above. Null at the top.
    async fn parent_id(&self) -> Option<ID> {
        self.0.parent.as_ref().map(id_of)
    }

    /// False for a node that is there only to connect members.
    async fn member(&self) -> bool {
        self.0.member
    }

    /// The activity's title, if it has one.
    async fn title(&self) -> Option<&str> {
        self.0.activity.title()
    }

    /// The activity's state.
    async fn status(&self) -> ActivityStatus {
        self.0.activity.status().into()
    }

    /// What is enabled for the activity itself. Null unless you are its payer or payee.
    async fn enabled(&self) -> Option<Money> {
        self.0.activity.details().map(|details| Money::new(details.enabled, details.currency))
    }

    /// What is paid for the activity itself. Null unless you are its payer or payee.
    async fn paid(&self) -> Option<Money> {
        self.0.activity.details().map(|details| Money::new(details.paid, details.currency))
    }
}

/// Where the three trees differ, among the activities in which you are payer or payee.
#[derive(SimpleObject)]
pub struct TreeComparison {
    /// Activities that have started, with nothing enabled.
    executed_not_enabled: Vec<ID>,
    /// Activities with something enabled that is still owed.
    enabled_not_paid: Vec<ID>,
    /// Activities that were paid for, and have not started.
    paid_not_executed: Vec<ID>,
    /// Activities for which the payee owes money back.
    refund_due: Vec<ID>,
}

impl From<ComparisonView> for TreeComparison {
    fn from(comparison: ComparisonView) -> Self {
        let ids = |names: Vec<Name>| names.iter().map(id_of).collect();
        Self {
            executed_not_enabled: ids(comparison.executed_not_enabled),
            enabled_not_paid: ids(comparison.enabled_not_paid),
            paid_not_executed: ids(comparison.paid_not_executed),
            refund_due: ids(comparison.refund_due),
        }
    }
}

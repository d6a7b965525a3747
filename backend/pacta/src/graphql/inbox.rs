//! The inbox.

use async_graphql::{Context, Enum, Object, Result, SimpleObject};
use pacta_engine::Time;

use super::activity::Activity;
use super::contract::Contract;
use super::scalars::Money;
use super::{Caller, fault, paging};

#[derive(Default)]
pub struct Queries;

#[Object(name = "InboxQueries")]
impl Queries {
    /// Your most urgent tasks across all contracts. As they are done, others move up.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn inbox(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "How many, at most 1000. It is 100 if left out.")] first: Option<i32>,
    ) -> Result<Vec<Task>> {
        let Caller { service, viewer } = Caller::of(context)?;
        let tasks = service.inbox(viewer, None, paging::page_size(first)?).await.map_err(fault)?.items.into_iter();
        let task = |task: pacta_service::Task| Task {
            kind: task.kind.into(),
            activity: task.contract.activity(&task.activity).map(Activity),
            due_at: task.due,
            amount: task.amount.map(|(amount, currency)| Money::new(amount, currency)),
            contract: Contract::loaded(task.contract),
        };
        Ok(tasks.map(task).collect())
    }
}

/// Something that waits for you.
#[derive(SimpleObject)]
pub struct Task {
    /// What to do.
    kind: TaskKind,
    /// The contract.
    contract: Contract,
    /// The activity. It is the root for a signature or an amendment, and null if you may no longer see it.
    activity: Option<Activity>,
    /// When it is overdue, or happens by itself.
    due_at: Option<Time>,
    /// What to pay or refund.
    amount: Option<Money>,
}

/// A kind of task.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "pacta_service::TaskKind")]
pub enum TaskKind {
    /// Do the work, and report it.
    Perform,
    /// Undo the work, and report that.
    Compensate,
    /// Sign the contract.
    Sign,
    /// Agree to an amendment, or decline it.
    AgreeToAmendment,
    /// Commit finished work, or reject it.
    Accept,
    /// The other side has asked to forget the activity.
    AgreeToForget,
    /// Close committed work, which ends the contract or releases retention.
    Close,
    /// You hold its incident.
    Incident,
    /// It is an option of a choice that is open.
    Choose,
    /// A payment is due within 14 days, or overdue.
    Pay,
    /// You were paid more than is owed.
    Refund,
}

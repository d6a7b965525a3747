//! What a command did, or would do.

use async_graphql::{ID, SimpleObject};
use pacta_engine::Name;

use super::enums::{ActivityStatus, Closure, Commitment};
use super::ledger::Totals;
use super::scalars::{Money, id_of};

/// The consequences of one command in its own contract, as far as you may see them, in the order of the file.
#[derive(SimpleObject)]
pub struct Effects {
    /// The activities whose status differs afterwards.
    status_changes: Vec<StatusChange>,
    /// The activities that are undone at once.
    undone: Vec<ID>,
    /// The activities that are ordered undone, and wait for their compensation or their turn.
    to_be_undone: Vec<ID>,
    /// The activities that are to be executed again.
    reopened: Vec<ID>,
    /// The activities that are stopped while they run.
    cancelled: Vec<ID>,
    /// The activities that are committed more firmly than before.
    committed: Vec<CommitmentChange>,
    /// The activities that are closed.
    closed: Vec<ClosureChange>,
    /// The change in money for each payer, payee and currency, where you are one of the two.
    money: Vec<MoneyChange>,
    /// False if some undoing waits for what cannot be foreseen, such as a handler activity's evidence. The
    /// `eventual` amounts then stop at that point.
    forecast_complete: bool,
}

/// An activity's status before a command and after it.
#[derive(SimpleObject)]
pub struct StatusChange {
    /// The activity.
    activity_id: ID,
    /// Before. An activity that did not exist counts as `PENDING`.
    from: ActivityStatus,
    /// After.
    to: ActivityStatus,
}

/// A commit.
#[derive(SimpleObject)]
pub struct CommitmentChange {
    /// The activity.
    activity_id: ID,
    /// Its commitment afterwards.
    to: Commitment,
}

/// A closure.
#[derive(SimpleObject)]
pub struct ClosureChange {
    /// The activity.
    activity_id: ID,
    /// How it is closed.
    to: Closure,
}

/// By how much the sums between two parties go up, or down if negative, in one currency.
#[derive(SimpleObject)]
pub struct MoneyChange {
    /// The client's role.
    payer_role: String,
    /// The performer's role.
    payee_role: String,
    /// The change in the prices, enabled or not.
    price: Money,
    /// The change that the command itself makes.
    immediate: Totals,
    /// The whole change once the ordered undoing has worked, with its fees and refundable tranches.
    eventual: Totals,
}

impl From<pacta_service::Effects> for Effects {
    fn from(effects: pacta_service::Effects) -> Self {
        let ids = |names: Vec<Name>| names.iter().map(id_of).collect();
        let status = |change: pacta_service::StatusChange| StatusChange {
            activity_id: id_of(&change.activity),
            from: change.from.into(),
            to: change.to.into(),
        };
        let committed = effects.committed.into_iter();
        let closed = effects.closed.into_iter();
        Self {
            status_changes: effects.status_changes.into_iter().map(status).collect(),
            undone: ids(effects.undone),
            to_be_undone: ids(effects.to_be_undone),
            reopened: ids(effects.reopened),
            cancelled: ids(effects.cancelled),
            committed: committed.map(|(id, to)| CommitmentChange { activity_id: id_of(&id), to: to.into() }).collect(),
            closed: closed.map(|(id, to)| ClosureChange { activity_id: id_of(&id), to: to.into() }).collect(),
            money: effects.money.into_iter().map(MoneyChange::from).collect(),
            forecast_complete: effects.forecast_complete,
        }
    }
}

impl From<pacta_service::MoneyChange> for MoneyChange {
    fn from(change: pacta_service::MoneyChange) -> Self {
        Self {
            payer_role: change.payer.to_string(),
            payee_role: change.payee.to_string(),
            price: Money::new(change.price, change.currency),
            immediate: (change.currency, change.immediate).into(),
            eventual: (change.currency, change.eventual).into(),
        }
    }
}

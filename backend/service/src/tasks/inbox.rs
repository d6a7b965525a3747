//! What an organisation must do, approve, decide or pay, most urgent first.

use std::collections::hash_map::{Entry, HashMap};

use chrono::TimeDelta;
use pacta_engine::{Currency, Time};
use rust_decimal::Decimal;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use super::TaskKind;
use crate::clock::from_micros;
use crate::store::tasks::{Column, Entity};
use crate::{BalanceFilter, BalanceSide, ContractView, Error, Page, Service, Viewer};

/// A payment shows up this long before it is due.
const NOTICE: TimeDelta = TimeDelta::days(14);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InboxGroup {
    Do,
    Approve,
    Decide,
    Pay,
}

pub struct Task {
    pub kind: TaskKind,
    pub contract: ContractView,
    /// The root, for a signature or an amendment.
    pub activity: String,
    pub due: Option<Time>,
    pub amount: Option<(Decimal, Currency)>,
}

/// A task whose contract has not been loaded.
struct Candidate {
    urgent_since: Time,
    kind: TaskKind,
    contract: String,
    activity: String,
    due: Option<Time>,
    amount: Option<(Decimal, Currency)>,
}

impl TaskKind {
    const ALL: [Self; 11] = [
        Self::Incident,
        Self::Choose,
        Self::Sign,
        Self::AgreeToAmendment,
        Self::AgreeToForget,
        Self::Accept,
        Self::Close,
        Self::Compensate,
        Self::Perform,
        Self::Pay,
        Self::Refund,
    ];

    pub fn group(self) -> InboxGroup {
        match self {
            Self::Perform | Self::Compensate => InboxGroup::Do,
            Self::Sign | Self::AgreeToAmendment | Self::Accept | Self::AgreeToForget | Self::Close => {
                InboxGroup::Approve
            }
            Self::Incident | Self::Choose => InboxGroup::Decide,
            Self::Pay | Self::Refund => InboxGroup::Pay,
        }
    }
}

impl Service {
    /// The `limit` most urgent tasks. The operator has none of its own.
    pub async fn inbox(&self, viewer: &Viewer, group: Option<InboxGroup>, limit: usize) -> Result<Page<Task>, Error> {
        let mut candidates = Vec::new();
        for kind in TaskKind::ALL
            .into_iter()
            .filter(|kind| viewer.org().is_some() && group.is_none_or(|group| kind.group() == group))
        {
            candidates.extend(match kind {
                TaskKind::Pay | TaskKind::Refund => self.payment_tasks(viewer, kind, limit + 1).await?,
                _ => self.stored_tasks(viewer, kind, limit + 1).await?,
            });
        }
        candidates.sort_by_key(|candidate| candidate.urgent_since);
        let Page { items, has_more } = Page::of(candidates, limit);
        let (mut contracts, mut tasks) = (HashMap::new(), Vec::new());
        for Candidate { kind, contract, activity, due, amount, .. } in items {
            if let Entry::Vacant(unknown) = contracts.entry(contract.clone()) {
                unknown.insert(self.listed_contract(viewer, &contract).await?);
            }
            tasks.extend(contracts[&contract].clone().map(|contract| Task { kind, contract, activity, due, amount }));
        }
        Ok(Page { items: tasks, has_more })
    }

    async fn stored_tasks(&self, viewer: &Viewer, kind: TaskKind, limit: usize) -> Result<Vec<Candidate>, Error> {
        let own = Entity::find()
            .filter(Column::Org.eq(viewer.org().map(|org| &**org)))
            .filter(Column::Kind.eq(kind.as_str()));
        let rows = own.order_by_asc(Column::Since).limit(limit as u64).all(&self.shared.store.reader).await?;
        let candidates = rows.into_iter().map(|row| Candidate {
            urgent_since: from_micros(row.since),
            kind,
            contract: row.contract,
            activity: row.activity,
            due: row.due.map(from_micros),
            amount: None,
        });
        Ok(candidates.collect())
    }

    async fn payment_tasks(&self, viewer: &Viewer, kind: TaskKind, limit: usize) -> Result<Vec<Candidate>, Error> {
        let (horizon, refund) = (self.now() + NOTICE, kind == TaskKind::Refund);
        let side = if refund { BalanceSide::Payee } else { BalanceSide::Payer };
        let filter = BalanceFilter { side, due_by: Some(horizon), ..BalanceFilter::default() };
        let balances = self.balances(viewer, &filter, limit).await?.items.into_iter();
        let candidates = balances.filter(|balance| balance.payer != balance.payee).filter_map(|balance| {
            let (amount, first) = (balance.due_by(horizon), balance.parts.first()?.from);
            // A payment is on time until its day is over.
            let due = first + TimeDelta::days(1);
            (amount.is_sign_negative() == refund).then(|| Candidate {
                urgent_since: due,
                kind,
                contract: balance.contract,
                activity: balance.activity,
                due: Some(due),
                amount: Some((amount.abs(), balance.currency)),
            })
        });
        Ok(candidates.collect())
    }
}

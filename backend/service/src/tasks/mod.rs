//! What waits for each organisation, across all its contracts.

mod inbox;
mod kinds;

pub use inbox::{InboxGroup, Task};
pub use kinds::TaskKind;
pub(crate) use kinds::tasks_of;
use sea_orm::sea_query::{Expr, ExprTrait};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait};

use crate::service::is_storable;
use crate::store::tasks::{Column, Entity};
use crate::{ContractView, Error, IncidentView, Page, Service, Viewer};

/// A place in a list of tasks. It stays valid when its task is done.
#[derive(Clone, Debug)]
pub struct TaskCursor {
    since: i64,
    contract: String,
    activity: String,
}

impl TaskCursor {
    /// Reads what `to_string` gave.
    pub fn parse(text: &str) -> Option<Self> {
        let (since, rest) = text.split_once('/').filter(|_| is_storable(text))?;
        let (contract, activity) = rest.split_once('/')?;
        Some(Self { since: since.parse().ok()?, contract: contract.to_owned(), activity: activity.to_owned() })
    }
}

impl std::fmt::Display for TaskCursor {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}/{}/{}", self.since, self.contract, self.activity)
    }
}

impl Service {
    /// The open incidents that the viewer holds, oldest first. The operator gets everyone's.
    pub async fn incidents(
        &self,
        viewer: &Viewer,
        mut after: Option<TaskCursor>,
        limit: usize,
    ) -> Result<Page<(TaskCursor, IncidentView)>, Error> {
        let mut found = Vec::new();
        while found.len() <= limit {
            let wanted = limit + 1 - found.len();
            let tasks = self.tasks(viewer, TaskKind::Incident, after.take(), wanted).await?;
            for task in &tasks {
                found.extend(self.incident_of(viewer, task).await?.map(|incident| (task.clone(), incident)));
            }
            if tasks.len() < wanted {
                break;
            }
            after = tasks.last().cloned();
        }
        Ok(Page::of(found, limit))
    }

    /// A damaged journal does not hide the rest of a list.
    async fn listed_contract(&self, viewer: &Viewer, id: &str) -> Result<Option<ContractView>, Error> {
        match self.contract(viewer, id).await {
            Err(error @ Error::Unreadable { .. }) => {
                tracing::error!(%error, "a contract is left out of a list");
                Ok(None)
            }
            other => other,
        }
    }

    /// `None` if it has moved on since its row was read.
    async fn incident_of(&self, viewer: &Viewer, task: &TaskCursor) -> Result<Option<IncidentView>, Error> {
        let contract = self.listed_contract(viewer, &task.contract).await?;
        let incident = contract.and_then(|contract| contract.activity(&task.activity)?.incident());
        Ok(incident.filter(|incident| incident.activity.contract().own_roles().contains(&incident.holder)))
    }

    async fn tasks(
        &self,
        viewer: &Viewer,
        kind: TaskKind,
        after: Option<TaskCursor>,
        limit: usize,
    ) -> Result<Vec<TaskCursor>, Error> {
        const ORDER: [Column; 3] = [Column::Since, Column::Contract, Column::Activity];
        let behind = |TaskCursor { since, contract, activity }| {
            Expr::tuple(ORDER.map(Expr::col)).gt(Expr::tuple([since.into(), contract.into(), activity.into()]))
        };
        let rows = Entity::find()
            .select_only()
            .columns(ORDER)
            .filter(Column::Kind.eq(kind.as_str()))
            .apply_if(viewer.org(), |query, org| query.filter(Column::Org.eq(&**org)))
            .apply_if(after.map(behind), QueryFilter::filter);
        let rows = ORDER.into_iter().fold(rows, QueryOrder::order_by_asc).limit(limit as u64).into_tuple();
        let rows = rows.all(&self.shared.store.reader).await?;
        Ok(rows.into_iter().map(|(since, contract, activity)| TaskCursor { since, contract, activity }).collect())
    }
}

//! The handle that every caller holds: opening, closing, and finding contracts.

use std::sync::Arc;

use pacta_engine::{ContractStatus, Time};
use sea_orm::sea_query::Query;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait};
use tokio::sync::Notify;

use crate::cache::Cache;
use crate::checks::Checker;
use crate::live::{self, Live};
use crate::load::{self, Stored};
use crate::store::{Store, contracts, events, participants};
use crate::webhooks::Outgoing;
use crate::write::Queue;
use crate::{Clock, ContractView, Error, Viewer, tokens};

/// Cheap to clone.
#[derive(Clone)]
pub struct Service {
    pub(crate) shared: Arc<Shared>,
    pub(crate) queue: Queue,
}

/// What readers and the writer have in common.
pub(crate) struct Shared {
    pub store: Store,
    pub cache: Cache,
    pub recent_tokens: tokens::Recent,
    pub checker: Checker,
    pub clock: Clock,
    /// Rung after a commit that has put something into the outbox.
    pub news_written: Notify,
    pub live: Live,
    pub outgoing: Outgoing,
}

/// A place in a contract's history.
#[derive(Clone, Copy, Debug)]
pub enum Moment {
    Latest,
    Version(u64),
    /// After all events up to and at this time.
    Time(Time),
}

/// A stretch of a longer list.
pub struct Page<T> {
    pub items: Vec<T>,
    pub has_more: bool,
}

impl<T> Page<T> {
    /// The first `limit` items. One more is drawn, to learn whether the list goes on.
    pub fn of(items: impl IntoIterator<Item = T>, limit: usize) -> Self {
        let mut items = items.into_iter();
        Self { items: items.by_ref().take(limit).collect(), has_more: items.next().is_some() }
    }
}

#[derive(Clone, Debug, Default)]
pub struct ContractFilter {
    pub status: Option<ContractStatus>,
    /// Only contracts created after the one with this id.
    pub after: Option<String>,
}

/// What a list shows of a contract, without loading it.
#[derive(Clone, Debug)]
pub struct ContractSummary {
    pub id: String,
    pub version: u64,
    pub title: String,
    pub status: ContractStatus,
}

impl Service {
    /// Opens `sqlite://PATH` or `postgres://…`, migrates it, and starts the writer on the current runtime.
    pub async fn open(url: &str, clock: Clock) -> Result<Self, Error> {
        let store = Store::open(url).await?;
        let shared = Arc::new(Shared {
            store,
            cache: Cache::new(),
            recent_tokens: tokens::Recent::default(),
            checker: Checker::new(),
            clock,
            news_written: Notify::new(),
            live: Live::default(),
            outgoing: Outgoing::default(),
        });
        tokio::spawn(live::keep_polling(Arc::downgrade(&shared)));
        Ok(Self { queue: Queue::start(shared.clone()), shared })
    }

    /// Commits the requests that are waiting, and closes the database.
    pub async fn close(&self) -> Result<(), Error> {
        self.stop_streams();
        self.queue.stop().await;
        Ok(self.shared.store.close().await?)
    }

    pub fn now(&self) -> Time {
        self.shared.clock.now()
    }

    /// `None` if there is no such contract, or the viewer has no part in it.
    pub async fn contract(&self, viewer: &Viewer, id: &str) -> Result<Option<ContractView>, Error> {
        self.contract_at(viewer, id, Moment::Latest).await
    }

    /// As [`Self::contract`], and also `None` at a moment that the contract's history does not have.
    pub async fn contract_at(&self, viewer: &Viewer, id: &str, moment: Moment) -> Result<Option<ContractView>, Error> {
        let Some(latest) = self.latest(id).await?.filter(|latest| viewer.has_part_in(&latest.contract)) else {
            return Ok(None);
        };
        let (version, time) = match moment {
            Moment::Latest => (latest.receipt.version, self.now()),
            Moment::Version(version) => (version, Time::MIN_UTC),
            Moment::Time(time) => (self.version_at(id, time).await?.min(latest.receipt.version), time),
        };
        if !(1..=latest.receipt.version).contains(&version) {
            return Ok(None);
        }
        let stored = load::at_version(&self.shared.store.reader, id, version, Some(latest)).await?;
        Ok(viewer.has_part_in(&stored.contract).then(|| ContractView::new(self, viewer, stored).as_of(time)))
    }

    /// The contract that was created with this [`crate::Request::source`].
    pub async fn contract_by_source(&self, viewer: &Viewer, source: &str) -> Result<Option<ContractView>, Error> {
        if !is_storable(source) {
            return Ok(None);
        }
        let found = contracts::Entity::find().filter(contracts::Column::Source.eq(source));
        match found.one(&self.shared.store.reader).await? {
            Some(row) => self.contract(viewer, &row.id).await,
            None => Ok(None),
        }
    }

    /// The contracts that the viewer has a part in, oldest first.
    pub async fn contracts(
        &self,
        viewer: &Viewer,
        filter: &ContractFilter,
        limit: usize,
    ) -> Result<Page<ContractSummary>, Error> {
        let after = filter.after.as_deref().unwrap_or_default().replace('\0', "");
        let wanted = limit as u64 + 1;
        let scope = match viewer.org() {
            None => contracts::Column::Id.gt(after),
            Some(org) => {
                let mut own = Query::select();
                own.distinct().column(participants::Column::Contract).from(participants::Entity);
                own.and_where(participants::Column::Org.eq(&**org)).and_where(participants::Column::Contract.gt(after));
                if filter.status.is_none() {
                    own.order_by(participants::Column::Contract, sea_orm::Order::Asc).limit(wanted);
                }
                contracts::Column::Id.in_subquery(own)
            }
        };
        let rows = contracts::Entity::find()
            .filter(scope)
            .apply_if(filter.status, |query, status| query.filter(contracts::Column::Status.eq(status.as_str())))
            .order_by_asc(contracts::Column::Id)
            .limit(wanted)
            .all(&self.shared.store.reader)
            .await?;
        Ok(Page::of(rows.into_iter().map(summary).collect::<Result<Vec<_>, _>>()?, limit))
    }

    pub(crate) async fn latest(&self, id: &str) -> Result<Option<Arc<Stored>>, Error> {
        if !is_storable(id) {
            return Ok(None);
        }
        let Shared { store, cache, .. } = &*self.shared;
        // The cache is asked first, so that it cannot be ahead of the row.
        let cached = cache.get(id);
        let Some(row) = contracts::Entity::find_by_id(id).one(&store.reader).await? else {
            return Ok(None);
        };
        let stored = load::current(&store.reader, &row, cached).await?;
        cache.offer(stored.clone());
        Ok(Some(stored))
    }

    /// 0 before the contract was created.
    async fn version_at(&self, id: &str, time: Time) -> Result<u64, Error> {
        let last = events::Entity::find()
            .select_only()
            .column(events::Column::Version)
            .filter(events::Column::Contract.eq(id))
            .filter(events::Column::At.lte(time.timestamp_micros()))
            .order_by_desc(events::Column::Version)
            .into_tuple::<i64>();
        Ok(last.one(&self.shared.store.reader).await?.map_or(0, i64::cast_unsigned))
    }
}

fn summary(row: contracts::Model) -> Result<ContractSummary, Error> {
    let version = row.version.cast_unsigned();
    let status = ContractStatus::parse(&row.status)
        .ok_or_else(|| Error::unreadable(&row.id, version, format!("the status {} is unknown", row.status)))?;
    Ok(ContractSummary { id: row.id, version, title: row.title, status })
}

/// PostgreSQL fails a statement whose text holds a NUL, even one that only searches.
pub(crate) fn is_storable(text: &str) -> bool {
    !text.contains('\0')
}

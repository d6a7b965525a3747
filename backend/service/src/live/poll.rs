//! Finds what other processes have committed. Only watched topics are asked for, each once for all its watchers.

use std::sync::Weak;
use std::time::{Duration, Instant};

use sea_orm::sea_query::Query;
use sea_orm::{ColumnTrait, DatabaseConnection, DbErr, EntityTrait, ExprTrait, QueryFilter, QuerySelect, QueryTrait};

use super::{Topic, move_to};
use crate::service::{Shared, is_storable};
use crate::store::{contracts, participants};

const INTERVAL: Duration = Duration::from_millis(500);
/// However much is watched, polling rests this many times as long as it works.
const REST_FACTOR: u32 = 10;

pub(crate) async fn keep_polling(shared: Weak<Shared>) {
    let mut pause = INTERVAL;
    loop {
        tokio::time::sleep(pause).await;
        let Some(shared) = shared.upgrade().filter(|shared| !*shared.live.stopping.borrow()) else { return };
        let start = Instant::now();
        pause = match poll(&shared).await {
            Ok(()) => Ord::max(INTERVAL, start.elapsed() * REST_FACTOR),
            Err(error) => {
                tracing::warn!(%error, "cannot look for changes by other processes");
                INTERVAL * REST_FACTOR
            }
        };
    }
}

async fn poll(shared: &Shared) -> Result<(), DbErr> {
    let watched = {
        let mut topics = shared.live.topics();
        topics.retain(|_, mark| !mark.is_closed());
        topics.clone()
    };
    for (topic, mark) in watched {
        if topic.contract.as_deref().is_none_or(is_storable) {
            move_to(&mark, sum_of_versions(&shared.store.reader, &topic).await?);
        }
    }
    Ok(())
}

async fn sum_of_versions(db: &DatabaseConnection, topic: &Topic) -> Result<i64, DbErr> {
    let contract = topic.contract.as_deref();
    let sum = contracts::Entity::find()
        .select_only()
        .expr(contracts::Column::Version.sum().cast_as("BIGINT"))
        .apply_if(contract, |query, id| query.filter(contracts::Column::Id.eq(id)))
        .apply_if(topic.org.as_deref(), |query, org| {
            let mut own = Query::select();
            own.column(participants::Column::Contract).from(participants::Entity);
            own.and_where(participants::Column::Org.eq(org));
            own.and_where_option(contract.map(|id| participants::Column::Contract.eq(id)));
            query.filter(contracts::Column::Id.in_subquery(own))
        });
    Ok(sum.into_tuple::<Option<i64>>().one(db).await?.flatten().unwrap_or(0))
}

//! The stored deliveries: adding them with their events, claiming them, and noting how an attempt went.

use std::collections::BTreeSet;

use chrono::TimeDelta;
use pacta_engine::Time;
use sea_orm::sea_query::{Expr, Query};
use sea_orm::{
    ColumnTrait, DatabaseConnection, DatabaseTransaction, DbErr, EntityTrait, ExprTrait, QueryFilter, QueryOrder,
    QuerySelect,
};
use uuid::Uuid;

use super::tables::deliveries::{Column, Entity, Model};
use super::tables::webhooks;
use crate::access::participant_rows;
use crate::clock::to_micros;
use crate::store::{self, Store};
use crate::write::Advance;

const MAX_EVENTS_PER_DELIVERY: i64 = 256;
const ORGS_PER_READ: usize = 512;
/// How many contracts' deliveries one endpoint is sent at a time.
const PARALLEL: u64 = 8;
/// A claim outlasts any attempt. If its node dies, another takes over after this time.
const LEASE: TimeDelta = TimeDelta::minutes(1);
const LONGEST_WAIT: TimeDelta = TimeDelta::hours(1);
const KEEP_DELIVERED: TimeDelta = TimeDelta::days(30);

pub(super) enum Outcome {
    Delivered,
    NothingVisible,
    Failed(String),
}

/// Says whether anything was queued. Without webhooks, a whole batch pays for one indexed read.
pub(crate) async fn enqueue(db: &DatabaseTransaction, advanced: &[Advance], now: Time) -> Result<bool, DbErr> {
    let orgs_of = |advance: &Advance| participant_rows(&advance.stored).map(|row| row.org).collect::<BTreeSet<_>>();
    let orgs = Vec::from_iter(advanced.iter().flat_map(orgs_of).collect::<BTreeSet<_>>());
    let mut rows = Vec::new();
    for some in orgs.chunks(ORGS_PER_READ) {
        let hooks = webhooks::Entity::find().filter(webhooks::Column::Org.is_in(some)).all(db).await?;
        if hooks.is_empty() {
            continue;
        }
        for advance in advanced {
            let parties = orgs_of(advance);
            let theirs = hooks.iter().filter(|hook| parties.contains(&hook.org));
            rows.extend(theirs.flat_map(|hook| deliveries_of(advance, &hook.id, now)));
        }
    }
    let queued = !rows.is_empty();
    store::insert(db, rows, None).await?;
    Ok(queued)
}

fn deliveries_of(advance: &Advance, webhook: &str, now: Time) -> impl Iterator<Item = Model> {
    let (first, last) = (advance.version_before.cast_signed(), advance.stored.receipt.version.cast_signed());
    (first..last).step_by(MAX_EVENTS_PER_DELIVERY as usize).map(move |version_before| Model {
        id: format!("msg_{}", Uuid::now_v7().simple()),
        webhook: webhook.to_owned(),
        contract: advance.stored.id.to_string(),
        version_before,
        version: Ord::min(last, version_before + MAX_EVENTS_PER_DELIVERY),
        attempts: 0,
        due_at: Some(to_micros(now)),
        delivered_at: None,
        failure: None,
    })
}

/// The webhooks that have a delivery whose time has come.
pub(super) async fn due_webhooks(db: &DatabaseConnection, now: Time) -> Result<Vec<String>, DbErr> {
    let due = Entity::find().filter(Column::DueAt.lte(to_micros(now)));
    due.select_only().column(Column::Webhook).distinct().into_tuple().all(db).await
}

/// Takes some due deliveries that are each the next of their contract, unless another node is faster.
pub(super) async fn claim(store: &Store, webhook: &str, now: Time) -> Result<Vec<Model>, DbErr> {
    let next = Entity::find()
        .filter(Column::Webhook.eq(webhook))
        .filter(Column::DueAt.lte(to_micros(now)))
        .filter(waits_for_another().not())
        .order_by_asc(Column::DueAt)
        .limit(PARALLEL);
    let next = next.all(&store.reader).await?;
    if next.is_empty() {
        return Ok(next);
    }
    let (transaction, mut claimed) = (store.begin().await?, Vec::new());
    for row in next {
        let take = Entity::update_many()
            .col_expr(Column::Attempts, Expr::value(row.attempts + 1))
            .col_expr(Column::DueAt, Expr::value(to_micros(now + LEASE)))
            .filter(unchanged(&row));
        if take.exec(&transaction).await?.rows_affected == 1 {
            claimed.push(Model { attempts: row.attempts + 1, ..row });
        }
    }
    transaction.commit().await?;
    Ok(claimed)
}

fn waits_for_another() -> Expr {
    let (earlier, own) = (|column| Expr::col(("earlier", column)), |column| Expr::col((Entity, column)));
    let mut query = Query::select();
    query.expr(Expr::value(1)).from_as(Entity, "earlier");
    query.and_where(earlier(Column::Webhook).eq(own(Column::Webhook)));
    query.and_where(earlier(Column::DeliveredAt).is_null());
    query.and_where(earlier(Column::Contract).eq(own(Column::Contract)));
    query.and_where(earlier(Column::Version).lt(own(Column::Version)));
    Expr::exists(query)
}

/// The row, if nobody has claimed or delivered it since it was read.
fn unchanged(row: &Model) -> Expr {
    Column::Id.eq(&row.id).and(Column::Attempts.eq(row.attempts)).and(Column::DeliveredAt.is_null())
}

/// Stores how attempts went, and drops the webhook's old deliveries.
pub(super) async fn record(store: &Store, webhook: &str, tried: Vec<(Model, Outcome)>, now: Time) -> Result<(), DbErr> {
    let transaction = store.begin().await?;
    for (row, outcome) in tried {
        match outcome {
            Outcome::Delivered => {
                let done = Entity::update_many()
                    .col_expr(Column::DeliveredAt, Expr::value(to_micros(now)))
                    .col_expr(Column::DueAt, Expr::value(None::<i64>));
                done.filter(Column::Id.eq(row.id)).exec(&transaction).await?;
            }
            Outcome::NothingVisible => store::delete(&transaction, vec![row]).await?,
            Outcome::Failed(failure) => postpone(&transaction, &row, failure, now).await?,
        }
    }
    let old = Column::Webhook.eq(webhook).and(Column::DeliveredAt.lt(to_micros(now - KEEP_DELIVERED)));
    Entity::delete_many().filter(old).exec(&transaction).await?;
    transaction.commit().await
}

/// Those behind it are put off too, so that polls do not keep finding them.
async fn postpone(db: &DatabaseTransaction, row: &Model, failure: String, now: Time) -> Result<(), DbErr> {
    let note = Entity::update_many().col_expr(Column::Failure, Expr::value(failure)).filter(unchanged(row));
    if note.exec(db).await?.rows_affected == 1 {
        let waiting = Entity::update_many()
            .filter(Column::Webhook.eq(&row.webhook))
            .filter(Column::DeliveredAt.is_null())
            .filter(Column::Contract.eq(&row.contract));
        waiting.col_expr(Column::DueAt, Expr::value(to_micros(now + back_off(row.attempts)))).exec(db).await?;
    }
    Ok(())
}

fn back_off(attempts: i32) -> TimeDelta {
    Ord::min(LONGEST_WAIT, TimeDelta::seconds(1 << attempts.clamp(1, 12)))
}

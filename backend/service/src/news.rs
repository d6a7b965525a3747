//! Carries the news of released results from the outbox to the contracts that depend on them.
//!
//! Each piece goes through the write path under a key of its own, and leaves the outbox afterwards. So a crash
//! or a second node can repeat a delivery, but not its effect.

use std::time::Duration;

use chrono::TimeDelta;
use pacta_engine::Command;
use sea_orm::sea_query::{Expr, ExprTrait};
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use tokio::task::JoinSet;

use crate::clock::to_micros;
use crate::store::delete;
use crate::store::outbox::{Column, Entity, Model};
use crate::{Author, Error, Request, Service, Viewer};

/// A commit on this node wakes the delivery at once. Polling finds what other processes have left.
const POLL_INTERVAL: Duration = Duration::from_millis(500);
const PAUSE_AFTER_FAILURE: TimeDelta = TimeDelta::seconds(5);
const ROUTES_AT_ONCE: u64 = 128;
/// Keeps one long queue from delaying the other routes.
const NEWS_PER_TURN: u64 = 64;

/// The ids of a source and a target. News keeps its order on each route.
type Route = (String, String);

impl Service {
    /// Delivers news as it is written, until the future is dropped.
    pub(crate) async fn run_deliveries(&self) {
        loop {
            if let Err(error) = self.deliver_news().await {
                tracing::error!(%error, "cannot look for news between contracts");
            }
            tokio::time::timeout(POLL_INTERVAL, self.shared.news_written.notified()).await.ok();
        }
    }

    /// Delivers all news that waits, and all that follows from it. A route that fails is logged and tried
    /// again later, and holds up no other.
    pub async fn deliver_news(&self) -> Result<(), Error> {
        let (mut last, mut progress) = (Route::default(), false);
        loop {
            let routes = self.routes_after(&last).await?;
            match routes.last() {
                Some(end) => last = end.clone(),
                None if progress => (last, progress) = (Route::default(), false),
                None => return Ok(()),
            }
            let turns: JoinSet<_> = routes.into_iter().map(|route| self.clone().take_turn(route)).collect();
            progress |= turns.join_all().await.contains(&true);
        }
    }

    async fn routes_after(&self, (source, target): &Route) -> Result<Vec<Route>, Error> {
        let route = [Column::Source, Column::Target];
        let routes = Entity::find()
            .select_only()
            .columns(route)
            .distinct()
            .filter(Expr::tuple(route.map(Expr::col)).gt(Expr::tuple([source.into(), target.into()])))
            .filter(Column::NotBefore.lte(to_micros(self.now())))
            .order_by_asc(Column::Source)
            .order_by_asc(Column::Target)
            .limit(ROUTES_AT_ONCE)
            .into_tuple();
        Ok(routes.all(&self.shared.store.reader).await?)
    }

    /// Returns whether it went well.
    async fn take_turn(self, route: Route) -> bool {
        let Err(error) = self.deliver_oldest(&route).await else { return true };
        tracing::warn!(source = route.0, target = route.1, %error, "cannot deliver news, and will try again");
        if let Err(error) = self.pause(&route).await {
            tracing::error!(%error, "cannot put off a delivery");
        }
        false
    }

    async fn deliver_oldest(&self, route: &Route) -> Result<(), Error> {
        let oldest = Entity::find().filter(on(route)).order_by_asc(Column::Version).order_by_asc(Column::Position);
        let news = oldest.limit(NEWS_PER_TURN).all(&self.shared.store.reader).await?;
        for piece in &news {
            self.submit_by(Author::System, &Viewer::Operator, request_for(piece)?).await?;
        }
        let transaction = self.shared.store.begin().await?;
        delete(&transaction, news).await?;
        Ok(transaction.commit().await?)
    }

    async fn pause(&self, route: &Route) -> Result<(), Error> {
        let later = Expr::value(to_micros(self.now() + PAUSE_AFTER_FAILURE));
        let transaction = self.shared.store.begin().await?;
        Entity::update_many().col_expr(Column::NotBefore, later).filter(on(route)).exec(&transaction).await?;
        Ok(transaction.commit().await?)
    }
}

fn on((source, target): &Route) -> Condition {
    Condition::all().add(Column::Source.eq(source)).add(Column::Target.eq(target))
}

fn request_for(Model { source, target, version, position, command, .. }: &Model) -> Result<Request, Error> {
    let command: Command = serde_json::from_slice(command).map_err(Error::internal)?;
    Ok(Request::on(target).then(command).idempotency_key(Some(format!("news/{source}/{version}/{position}"))))
}

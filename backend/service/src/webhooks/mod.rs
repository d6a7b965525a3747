//! Webhooks by the Standard Webhooks scheme: an organisation is sent the events that it may see.

mod dispatch;
mod guard;
mod message;
mod queue;
mod sender;
mod tables;

use std::sync::atomic::{AtomicBool, Ordering};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use pacta_engine::{RefusalCode, Time};
pub(crate) use queue::enqueue;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait};
use tokio::sync::Notify;
use uuid::Uuid;

use self::guard::Reach;
use self::tables::{deliveries, webhooks};
use crate::clock::{from_micros, to_micros};
use crate::journal::random_hex;
use crate::{Error, Page, Service, Viewer, store};

pub const MAX_PER_ORG: usize = 10;

/// What this process knows of webhooks beyond the tables.
#[derive(Default)]
pub(crate) struct Outgoing {
    /// Rung after a commit that has queued a delivery.
    pub queued: Notify,
    private_allowed: AtomicBool,
}

#[derive(Clone, Debug)]
pub struct Webhook {
    pub id: String,
    pub url: String,
    pub created_at: Time,
}

#[derive(Clone, Debug)]
pub struct Delivery {
    /// Sent as `webhook-id` with every attempt.
    pub id: String,
    pub contract: String,
    /// The last version that it covers.
    pub version: u64,
    pub attempts: u32,
    pub next_attempt_at: Option<Time>,
    pub delivered_at: Option<Time>,
    /// Why the last failed attempt failed.
    pub failure: Option<String>,
}

impl Service {
    /// Lets webhooks reach addresses that are not public. Call it before the jobs start.
    pub fn allow_private_webhooks(&self) {
        self.shared.outgoing.private_allowed.store(true, Ordering::Relaxed);
    }

    fn webhook_reach(&self) -> Reach {
        if self.shared.outgoing.private_allowed.load(Ordering::Relaxed) { Reach::Anywhere } else { Reach::Public }
    }

    /// Adds a webhook for what is committed from now on. This is the only time that its secret is told.
    pub async fn create_webhook(&self, viewer: &Viewer, url: &str) -> Result<(Webhook, String), Error> {
        let org = viewer.org().ok_or_else(|| {
            Error::refused(RefusalCode::Forbidden, "a webhook belongs to an organisation: use that one's token")
        })?;
        let url =
            self.webhook_reach().check(url).map_err(|why| Error::refusal(RefusalCode::InvalidInput, "url", why))?;
        let row = webhooks::Model {
            id: Uuid::now_v7().to_string(),
            org: org.to_string(),
            url: url.into(),
            secret: random_hex::<32>()?,
            created_at: to_micros(self.now()),
        };
        let secret = format!("whsec_{}", BASE64_STANDARD.encode(row.key()?));
        let transaction = self.shared.store.begin().await?;
        store::take_turns(&transaction, "pacta webhooks").await?;
        if owned(&transaction, viewer).await?.len() >= MAX_PER_ORG {
            let message = format!("an organisation may have {MAX_PER_ORG} webhooks: delete one first");
            return Err(Error::refused(RefusalCode::InvalidInput, message));
        }
        store::insert(&transaction, vec![row.clone()], None).await?;
        transaction.commit().await?;
        Ok((row.into(), secret))
    }

    /// The viewer's own webhooks, oldest first.
    pub async fn webhooks(&self, viewer: &Viewer) -> Result<Vec<Webhook>, Error> {
        Ok(owned(&self.shared.store.reader, viewer).await?.into_iter().map(Webhook::from).collect())
    }

    /// Deletes a webhook with its deliveries, also those that still wait.
    pub async fn delete_webhook(&self, viewer: &Viewer, id: &str) -> Result<(), Error> {
        self.require_webhook(viewer, id).await?;
        self.remove_webhook(id).await
    }

    /// Newest first, from behind the delivery `after`.
    pub async fn webhook_deliveries(
        &self,
        viewer: &Viewer,
        webhook: &str,
        after: Option<&str>,
        limit: usize,
    ) -> Result<Page<Delivery>, Error> {
        self.require_webhook(viewer, webhook).await?;
        let rows = deliveries::Entity::find()
            .filter(deliveries::Column::Webhook.eq(webhook))
            .apply_if(after, |query, id| query.filter(deliveries::Column::Id.lt(id.replace('\0', ""))))
            .order_by_desc(deliveries::Column::Id)
            .limit(store::one_more(limit));
        Ok(Page::of(rows.all(&self.shared.store.reader).await?.into_iter().map(Delivery::from), limit))
    }

    async fn require_webhook(&self, viewer: &Viewer, id: &str) -> Result<(), Error> {
        if self.webhooks(viewer).await?.iter().any(|webhook| webhook.id == id) {
            return Ok(());
        }
        Err(Error::refusal(RefusalCode::NotFound, "id", "you have no webhook with this id: check it against your list"))
    }

    async fn remove_webhook(&self, id: &str) -> Result<(), Error> {
        let transaction = self.shared.store.begin().await?;
        webhooks::Entity::delete_by_id(id).exec(&transaction).await?;
        deliveries::Entity::delete_many().filter(deliveries::Column::Webhook.eq(id)).exec(&transaction).await?;
        Ok(transaction.commit().await?)
    }
}

async fn owned(db: &impl ConnectionTrait, viewer: &Viewer) -> Result<Vec<webhooks::Model>, Error> {
    let Some(org) = viewer.org() else { return Ok(Vec::new()) };
    let own = webhooks::Entity::find().filter(webhooks::Column::Org.eq(&**org));
    Ok(own.order_by_asc(webhooks::Column::Id).all(db).await?)
}

impl webhooks::Model {
    fn key(&self) -> Result<Vec<u8>, Error> {
        hex::decode(&self.secret).map_err(Error::internal)
    }
}

impl From<webhooks::Model> for Webhook {
    fn from(row: webhooks::Model) -> Self {
        Self { id: row.id, url: row.url, created_at: from_micros(row.created_at) }
    }
}

impl From<deliveries::Model> for Delivery {
    fn from(row: deliveries::Model) -> Self {
        Self {
            id: row.id,
            contract: row.contract,
            version: row.version.cast_unsigned(),
            attempts: row.attempts.cast_unsigned(),
            next_attempt_at: row.due_at.map(from_micros),
            delivered_at: row.delivered_at.map(from_micros),
            failure: row.failure,
        }
    }
}

//! An organisation's webhooks and their deliveries.

use async_graphql::{ComplexObject, Context, ID, InputObject, Object, Result, SimpleObject};
use pacta_engine::Time;
use pacta_service::webhooks;

use super::paging::{self, Connection, Node};
use super::payload::{UserError, made_or_refused};
use super::{Caller, fault};

#[derive(Default)]
pub struct Queries;

#[Object(name = "WebhookQueries")]
impl Queries {
    /// Your organisation's webhooks, oldest first.
    #[graphql(complexity = "super::limits::times(webhooks::MAX_PER_ORG, child_complexity)")]
    async fn webhooks(&self, context: &Context<'_>) -> Result<Vec<Webhook>> {
        let Caller { service, viewer } = Caller::of(context)?;
        Ok(service.webhooks(viewer).await.map_err(fault)?.into_iter().map(Webhook::from).collect())
    }
}

#[derive(Default)]
pub struct Mutations;

#[Object(name = "WebhookMutations")]
impl Mutations {
    /// From now on, has the events that you may see in all your contracts posted to a URL.
    async fn create_webhook(&self, context: &Context<'_>, input: CreateWebhookInput) -> Result<CreateWebhookPayload> {
        let Caller { service, viewer } = Caller::of(context)?;
        let (made, user_errors) = made_or_refused(service.create_webhook(viewer, &input.url).await)?;
        let (webhook, secret) = made.unzip();
        Ok(CreateWebhookPayload { webhook: webhook.map(Webhook::from), secret, user_errors })
    }

    /// Deletes one of your webhooks. What it was yet to be sent is dropped.
    async fn delete_webhook(&self, context: &Context<'_>, input: DeleteWebhookInput) -> Result<DeleteWebhookPayload> {
        let Caller { service, viewer } = Caller::of(context)?;
        let (deleted, user_errors) = made_or_refused(service.delete_webhook(viewer, &input.id).await)?;
        Ok(DeleteWebhookPayload { deleted_id: deleted.map(|()| input.id), user_errors })
    }
}

/// The input of `createWebhook`.
#[derive(InputObject)]
pub struct CreateWebhookInput {
    /// Where to post, by https or http. Its address must be public, unless the operator allows others.
    url: String,
}

/// The result of `createWebhook`.
#[derive(SimpleObject)]
pub struct CreateWebhookPayload {
    /// The new webhook. Null if it was refused.
    webhook: Option<Webhook>,
    /// The key for checking signatures, which begins with `whsec_`. It is never shown again.
    secret: Option<String>,
    /// Why it was refused. Empty if it was not.
    user_errors: Vec<UserError>,
}

/// The input of `deleteWebhook`.
#[derive(InputObject)]
pub struct DeleteWebhookInput {
    /// The webhook's id.
    id: ID,
}

/// The result of `deleteWebhook`.
#[derive(SimpleObject)]
pub struct DeleteWebhookPayload {
    /// The id that the webhook had. Null if nothing was deleted.
    deleted_id: Option<ID>,
    /// Why it was refused. Empty if it was not.
    user_errors: Vec<UserError>,
}

/// A URL to which an organisation's events are posted.
#[derive(SimpleObject)]
#[graphql(complex)]
pub struct Webhook {
    /// The id that the server gave it.
    id: ID,
    /// Where it posts.
    url: String,
    /// When it was created.
    created_at: Time,
}

#[ComplexObject]
impl Webhook {
    /// What waits to be sent, and what was delivered in the last 30 days, newest first.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn deliveries(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<WebhookDelivery>> {
        let Caller { service, viewer } = Caller::of(context)?;
        let page = service.webhook_deliveries(viewer, &self.id, after.as_deref(), paging::page_size(first)?).await;
        Ok(Connection::new(page.map_err(fault)?, after.as_deref(), WebhookDelivery::from))
    }
}

impl From<webhooks::Webhook> for Webhook {
    fn from(webhook: webhooks::Webhook) -> Self {
        Self { id: ID(webhook.id), url: webhook.url, created_at: webhook.created_at }
    }
}

/// One message to a webhook, with some events of one contract.
#[derive(SimpleObject)]
pub struct WebhookDelivery {
    /// The `webhook-id` header of every attempt.
    id: ID,
    /// The contract.
    contract_id: ID,
    /// The last version that it covers.
    version: u64,
    /// How many attempts have begun.
    attempt_count: u32,
    /// The earliest time of the next attempt. Null once it is delivered.
    next_attempt_at: Option<Time>,
    /// When the endpoint accepted it. Null until then.
    delivered_at: Option<Time>,
    /// What went wrong in the last attempt that failed.
    last_failure: Option<String>,
}

impl From<webhooks::Delivery> for WebhookDelivery {
    fn from(delivery: webhooks::Delivery) -> Self {
        Self {
            id: ID(delivery.id),
            contract_id: ID(delivery.contract),
            version: delivery.version,
            attempt_count: delivery.attempts,
            next_attempt_at: delivery.next_attempt_at,
            delivered_at: delivery.delivered_at,
            last_failure: delivery.failure,
        }
    }
}

impl Node for WebhookDelivery {
    fn cursor(&self) -> String {
        self.id.to_string()
    }
}

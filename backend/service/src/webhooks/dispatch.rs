//! Works off the due deliveries, with a task for each webhook so that a slow endpoint delays only itself.

use std::collections::HashMap;
use std::time::Duration;

use futures_util::future::join_all;
use sea_orm::EntityTrait;
use tokio::task::{AbortHandle, JoinSet};

use super::message;
use super::queue::{self, Outcome};
use super::sender::Sender;
use super::tables::{deliveries, webhooks};
use crate::{Error, Service, Viewer};

const POLL_INTERVAL: Duration = Duration::from_millis(500);

impl Service {
    /// Makes every attempt that is due, and returns when all have ended.
    pub async fn deliver_webhooks(&self) -> Result<(), Error> {
        let sender = Sender::new(self.webhook_reach())?;
        let due = queue::due_webhooks(&self.shared.store.reader, self.now()).await?;
        join_all(due.iter().map(|webhook| self.work_off(&sender, webhook))).await.into_iter().collect()
    }

    /// Delivers until the future is dropped.
    pub(crate) async fn run_webhooks(&self) {
        let sender = match Sender::new(self.webhook_reach()) {
            Ok(sender) => sender,
            Err(error) => return tracing::error!(%error, "no webhook can be delivered"),
        };
        let (mut tasks, mut busy) = (JoinSet::new(), HashMap::<String, AbortHandle>::new());
        loop {
            while tasks.try_join_next().is_some() {}
            busy.retain(|_, task| !task.is_finished());
            let due = queue::due_webhooks(&self.shared.store.reader, self.now()).await;
            for webhook in
                due.inspect_err(|error| tracing::error!(%error, "cannot find due webhooks")).unwrap_or_default()
            {
                busy.entry(webhook).or_insert_with_key(|webhook| {
                    tasks.spawn(self.clone().work_off_or_log(sender.clone(), webhook.clone()))
                });
            }
            tokio::select! {
                () = self.shared.outgoing.queued.notified() => {}
                () = tokio::time::sleep(POLL_INTERVAL) => {}
            }
        }
    }

    async fn work_off_or_log(self, sender: Sender, webhook: String) {
        if let Err(error) = self.work_off(&sender, &webhook).await {
            tracing::error!(%error, webhook, "cannot work off a webhook's deliveries");
        }
    }

    async fn work_off(&self, sender: &Sender, id: &str) -> Result<(), Error> {
        let store = &self.shared.store;
        // A writer on another node can queue for a webhook that is just being deleted, which leaves rows behind.
        while let Some(webhook) = webhooks::Entity::find_by_id(id).one(&store.reader).await? {
            let claimed = queue::claim(store, id, self.now()).await?;
            if claimed.is_empty() {
                return Ok(());
            }
            let outcomes = join_all(claimed.iter().map(|row| self.attempt_delivery(sender, &webhook, row))).await;
            queue::record(store, id, claimed.into_iter().zip(outcomes).collect(), self.now()).await?;
        }
        self.remove_webhook(id).await
    }

    async fn attempt_delivery(&self, sender: &Sender, webhook: &webhooks::Model, row: &deliveries::Model) -> Outcome {
        match message::body(self, &Viewer::Org(webhook.org.as_str().into()), row).await {
            Ok(Some(body)) => {
                let sent = sender.post(webhook, &row.id, self.now(), body).await;
                sent.map_or_else(Outcome::Failed, |()| Outcome::Delivered)
            }
            Ok(None) => Outcome::NothingVisible,
            Err(error) => {
                tracing::error!(%error, delivery = row.id, "cannot read the events of a delivery");
                Outcome::Failed("the server could not read the events, and has logged why".to_owned())
            }
        }
    }
}

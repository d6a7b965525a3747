//! One operation of a connection. It has a task of its own, so a stalled client never leaves a read half done.

use std::sync::Arc;

use async_graphql::{Request, ServerError, Value};
use futures_util::StreamExt;
use serde_json::json;
use tokio::sync::mpsc;
use tokio::task::AbortHandle;

use crate::graphql::{Schema, limits};

pub struct Outgoing {
    /// Shared with the [`Operation`] that it is from, which tells it from a later one with the same id.
    id: Arc<str>,
    pub text: String,
    pub is_last: bool,
}

impl Outgoing {
    pub fn id(&self) -> &str {
        &self.id
    }

    fn new(id: &Arc<str>, message: &serde_json::Value, is_last: bool) -> Self {
        Self { id: id.clone(), text: message.to_string(), is_last }
    }
}

pub fn error_message(id: &str, errors: &[ServerError]) -> serde_json::Value {
    json!({ "type": "error", "id": id, "payload": errors })
}

/// Runs until it is dropped.
pub struct Operation {
    id: Arc<str>,
    task: AbortHandle,
}

impl Operation {
    pub fn start(schema: Schema, id: &str, request: Request, outbox: mpsc::Sender<Outgoing>) -> Self {
        let id = Arc::<str>::from(id);
        let own_id = id.clone();
        let task = tokio::spawn(async move {
            let last = match run(&schema, &own_id, request, &outbox).await {
                Ok(()) => json!({ "type": "complete", "id": own_id }),
                Err(errors) => error_message(&own_id, &errors),
            };
            outbox.send(Outgoing::new(&own_id, &last, true)).await.ok();
        });
        Self { id, task: task.abort_handle() }
    }

    pub fn sent(&self, message: &Outgoing) -> bool {
        Arc::ptr_eq(&self.id, &message.id)
    }
}

impl Drop for Operation {
    fn drop(&mut self) {
        self.task.abort();
    }
}

/// A result without data ends the operation, since going on would leave a gap.
async fn run(
    schema: &Schema,
    id: &Arc<str>,
    mut request: Request,
    outbox: &mpsc::Sender<Outgoing>,
) -> Result<(), Vec<ServerError>> {
    limits::parse(&mut request).map_err(|error| vec![error])?;
    let mut responses = schema.execute_stream(request);
    while let Some(response) = responses.next().await {
        if response.data == Value::Null && response.is_err() {
            return Err(response.errors);
        }
        let next = Outgoing::new(id, &json!({ "type": "next", "id": id, "payload": response }), false);
        if outbox.send(next).await.is_err() {
            break;
        }
    }
    Ok(())
}

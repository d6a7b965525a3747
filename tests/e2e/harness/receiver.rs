use std::sync::atomic::{AtomicU16, Ordering};
use std::sync::{Arc, Mutex};

use axum::Router;
use axum::http::{HeaderMap, StatusCode};
use serde_json::{Value, json};
use tokio::net::TcpListener;

use super::{Client, Server};

/// A webhook's endpoint on the loopback interface. `Server::deliver_webhooks` sends to it.
pub struct Receiver {
    status: Arc<AtomicU16>,
    requests: Arc<Mutex<Vec<Value>>>,
}

impl Receiver {
    /// Lets the server reach private addresses, and creates the client's webhook.
    pub fn of(server: &Server, client: &Client) -> Self {
        let (status, requests) = (Arc::new(AtomicU16::new(204)), Arc::<Mutex<Vec<Value>>>::default());
        let (answer, log) = (status.clone(), requests.clone());
        let take = move |headers: HeaderMap, body: String| async move {
            let body: Value = serde_json::from_str(&body).unwrap_or_default();
            log.lock().unwrap().push(json!({ "id": headers["webhook-id"].to_str().unwrap(), "body": body }));
            (StatusCode::from_u16(answer.load(Ordering::SeqCst)).unwrap(), [("location", "/moved")])
        };
        let listener = server.runtime.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
        let url = format!("http://{}/in", listener.local_addr().unwrap());
        server.runtime.spawn(axum::serve(listener, Router::new().fallback(take)).into_future());
        server.service.allow_private_webhooks();
        assert_eq!(client.create_webhook(&url)["userErrors"], json!([]));
        Self { status, requests }
    }

    pub fn answer_with(&self, status: u16) {
        self.status.store(status, Ordering::SeqCst);
    }

    /// Every request so far, as `{id, body}`.
    pub fn requests(&self) -> Vec<Value> {
        self.requests.lock().unwrap().clone()
    }
}

impl Client {
    pub fn create_webhook(&self, url: &str) -> Value {
        self.mutate_for("createWebhook", json!({ "url": url }), "webhook { id } secret userErrors { code message }")
    }
}

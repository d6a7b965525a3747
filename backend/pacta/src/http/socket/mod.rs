//! GraphQL over a WebSocket, under the same limits as over HTTP.

mod operation;
mod protocol;

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use async_graphql::Request;
use axum::extract::WebSocketUpgrade;
use axum::extract::ws::{Message, WebSocket};
use axum::http::HeaderMap;
use axum::response::{IntoResponse, Response};
use pacta_service::Viewer;
use serde_json::json;
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep_until, timeout};
use tracing::Instrument;

use self::operation::{Operation, Outgoing, error_message};
use self::protocol::{Close, Incoming};
use super::{App, Rejection, token_of};
use crate::graphql::{Caller, request_error};

const MAX_MESSAGE_BYTES: usize = 1 << 20;
const READ_BUFFER_BYTES: usize = 8 << 10;
const MAX_OPERATIONS: usize = 100;
/// Results that wait for the client. When there are this many, its operations pause.
const MAX_WAITING: usize = 16;
const TIME_TO_INIT: Duration = Duration::from_secs(5);
const TIME_TO_SEND: Duration = Duration::from_secs(30);
/// How often an idle connection has its token checked and gets a ping, which keeps proxies from closing it.
const HEARTBEAT: Duration = Duration::from_secs(10);

pub(super) fn accept(app: Arc<App>, upgrade: WebSocketUpgrade, headers: &HeaderMap) -> Response {
    let place = match app.gate.pools.sockets.take(1) {
        Ok(place) => place,
        Err(rejection) => return rejection.into_response(),
    };
    let request = tracing::Span::current();
    let token = token_of(headers).map(str::to_owned);
    let upgrade = upgrade.max_message_size(MAX_MESSAGE_BYTES).max_frame_size(MAX_MESSAGE_BYTES);
    upgrade.read_buffer_size(READ_BUFFER_BYTES).protocols([protocol::NAME]).on_upgrade(|mut socket| async move {
        // Stopping comes first: a client that is told `complete` would not resume on another node.
        let close = tokio::select! {
            biased;
            () = app.service.stopping() => going_away(),
            Err(close) = converse(&app, &mut socket, token).instrument(request) => close,
        };
        send(&mut socket, close.into()).await.ok();
        drop(place);
    })
}

fn going_away() -> Close {
    Close::new(1001, "the server is stopping")
}

async fn converse(app: &App, socket: &mut WebSocket, header_token: Option<String>) -> Result<Infallible, Close> {
    if socket.protocol().is_none() {
        return Err(Close::new(4406, format!("ask for the subprotocol {}", protocol::NAME)));
    }
    let init = timeout(TIME_TO_INIT, token_from_init(socket)).await;
    let token = init.map_err(|_| Close::new(4408, "connection_init did not come in time"))??;
    let token = token.or(header_token).ok_or(Rejection::NoToken)?;
    app.charge(&app.holder(&token).await?)?;
    send_json(socket, json!({ "type": "connection_ack" })).await?;
    let (outbox, results) = mpsc::channel(MAX_WAITING);
    Connection { app, socket, token, operations: HashMap::new(), outbox }.serve(results).await
}

async fn token_from_init(socket: &mut WebSocket) -> Result<Option<String>, Close> {
    loop {
        match Incoming::read(socket.recv().await)? {
            Some(Incoming::ConnectionInit { payload }) => {
                return Ok(payload.as_ref().and_then(protocol::token_in).map(str::to_owned));
            }
            Some(Incoming::Subscribe { .. }) => return Err(Close::new(4401, "send connection_init first")),
            Some(Incoming::Ping {}) => send_json(socket, json!({ "type": "pong" })).await?,
            Some(Incoming::Pong {} | Incoming::Complete { .. }) | None => {}
        }
    }
}

/// A connection whose token has been accepted.
struct Connection<'a> {
    app: &'a App,
    socket: &'a mut WebSocket,
    token: String,
    operations: HashMap<String, Operation>,
    outbox: mpsc::Sender<Outgoing>,
}

impl Connection<'_> {
    async fn serve(mut self, mut results: mpsc::Receiver<Outgoing>) -> Result<Infallible, Close> {
        let (mut waiting, mut next_beat) = (Vec::new(), Instant::now() + HEARTBEAT);
        loop {
            tokio::select! {
                message = self.socket.recv() => self.answer(Incoming::read(message)?).await?,
                _ = results.recv_many(&mut waiting, MAX_WAITING) => self.forward(std::mem::take(&mut waiting)).await?,
                () = sleep_until(next_beat) => {
                    self.app.holder(&self.token).await?;
                    send(self.socket, Message::Ping(Default::default())).await?;
                    next_beat = Instant::now() + HEARTBEAT;
                }
            }
        }
    }

    async fn answer(&mut self, message: Option<Incoming>) -> Result<(), Close> {
        match message {
            Some(Incoming::ConnectionInit { .. }) => return Err(Close::new(4429, "send connection_init only once")),
            Some(Incoming::Subscribe { id, payload }) => self.subscribe(id, (*payload).into()).await?,
            Some(Incoming::Complete { id }) => drop(self.operations.remove(&id)),
            Some(Incoming::Ping {}) => send_json(self.socket, json!({ "type": "pong" })).await?,
            Some(Incoming::Pong {}) | None => {}
        }
        Ok(())
    }

    async fn subscribe(&mut self, id: String, request: Request) -> Result<(), Close> {
        if self.operations.contains_key(&id) {
            return Err(Close::new(4409, format!("Subscriber for {id} already exists")));
        }
        let viewer = self.app.holder(&self.token).await?;
        if let Some(refusal) = self.refusal(&viewer) {
            return send_json(self.socket, error_message(&id, &[refusal])).await;
        }
        let request = request.data(Caller { service: self.app.service.clone(), viewer });
        let operation = Operation::start(self.app.schema.clone(), &id, request, self.outbox.clone());
        self.operations.insert(id, operation);
        Ok(())
    }

    fn refusal(&self, viewer: &Viewer) -> Option<async_graphql::ServerError> {
        if let Err(rejection) = self.app.charge(viewer) {
            return Some(request_error("RATE_LIMITED", rejection.to_string()));
        }
        let message = || format!("a connection may run {MAX_OPERATIONS} operations at once: complete one first");
        (self.operations.len() >= MAX_OPERATIONS).then(|| request_error("LIMIT_EXCEEDED", message()))
    }

    /// The token is checked after the results were made, so nothing that follows a revocation gets out.
    async fn forward(&mut self, results: Vec<Outgoing>) -> Result<(), Close> {
        self.app.holder(&self.token).await?;
        // A stream can hear of a shutdown, and end, before this connection has.
        if futures_util::FutureExt::now_or_never(self.app.service.stopping()).is_some() {
            return Err(going_away());
        }
        for result in results {
            if self.operations.get(result.id()).is_some_and(|operation| operation.sent(&result)) {
                if result.is_last {
                    self.operations.remove(result.id());
                }
                send(self.socket, Message::text(result.text)).await?;
            }
        }
        Ok(())
    }
}

async fn send_json(socket: &mut WebSocket, message: serde_json::Value) -> Result<(), Close> {
    send(socket, Message::text(message.to_string())).await
}

async fn send(socket: &mut WebSocket, message: Message) -> Result<(), Close> {
    let sent = timeout(TIME_TO_SEND, socket.send(message)).await;
    sent.ok().and_then(Result::ok).ok_or_else(|| Close::new(1013, "the client does not take its messages"))
}

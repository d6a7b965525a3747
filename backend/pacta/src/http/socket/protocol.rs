//! The messages of graphql-transport-ws, and the ways in which a connection ends.

use axum::extract::ws::{CloseFrame, Message};
use serde::Deserialize;
use serde_json::{Map, Value};

use crate::http::Rejection;
use crate::http::endpoint::{Body, from_json};

pub const NAME: &str = "graphql-transport-ws";
/// A close frame has no room for more.
const MAX_REASON_BYTES: usize = 123;

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Incoming {
    ConnectionInit { payload: Option<Map<String, Value>> },
    Subscribe { id: String, payload: Box<Body> },
    Complete { id: String },
    Ping {},
    Pong {},
}

impl Incoming {
    /// `None` for a frame that the WebSocket layer deals with.
    pub fn read(message: Option<Result<Message, axum::Error>>) -> Result<Option<Self>, Close> {
        match message {
            Some(Ok(Message::Text(text))) => Ok(Some(from_json(text.as_bytes())?)),
            Some(Ok(Message::Binary(_))) => Err(Close::new(4400, "send messages as text")),
            Some(Ok(Message::Ping(_) | Message::Pong(_) | Message::Close(_))) => Ok(None),
            Some(Err(error)) => Err(Close::new(4400, error)),
            None => Err(Close::new(1000, "")),
        }
    }
}

/// The token in the payload of `connection_init`, with or without `Bearer`.
pub fn token_in(payload: &Map<String, Value>) -> Option<&str> {
    let text = ["Authorization", "authorization", "token"].iter().find_map(|key| payload.get(*key)?.as_str())?;
    Some(crate::http::bearer(text).unwrap_or(text))
}

pub struct Close(CloseFrame);

impl Close {
    pub fn new(code: u16, reason: impl ToString) -> Self {
        let reason = reason.to_string();
        Self(CloseFrame { code, reason: reason[..reason.floor_char_boundary(MAX_REASON_BYTES)].into() })
    }
}

impl From<Close> for Message {
    fn from(close: Close) -> Self {
        Self::Close(Some(close.0))
    }
}

impl From<Rejection> for Close {
    fn from(rejection: Rejection) -> Self {
        let code = match &rejection {
            Rejection::NoToken => return Self::new(4403, "give a token as `token` in the payload of connection_init"),
            Rejection::BadToken => 4403,
            Rejection::RateLimited => 1013,
            Rejection::Unavailable(error) => {
                tracing::error!(%error, "cannot check a token");
                1013
            }
            _ => 4400,
        };
        Self::new(code, rejection)
    }
}

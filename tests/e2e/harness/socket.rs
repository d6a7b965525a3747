use std::net::TcpStream;
use std::time::Duration;

use serde_json::{Value, json};
use tungstenite::{ClientRequestBuilder, Message, WebSocket};

use super::{Client, Handle};

/// A client of graphql-transport-ws.
pub struct Socket(WebSocket<TcpStream>);

impl Socket {
    /// A connection on which nothing has been said yet.
    pub fn connect(url: &str, header_token: Option<&str>) -> Self {
        let address = url.trim_start_matches("http://");
        let stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        let mut request = ClientRequestBuilder::new(format!("ws://{address}/graphql").parse().unwrap());
        if let Some(token) = header_token {
            request = request.with_header("Authorization", format!("Bearer {token}"));
        }
        Self(tungstenite::client(request.with_sub_protocol("graphql-transport-ws"), stream).unwrap().0)
    }

    /// A connection whose token has been accepted.
    pub fn open(client: &Client) -> Self {
        let mut socket = Self::connect(&client.url, None);
        socket.send(json!({ "type": "connection_init", "payload": { "token": client.token } }));
        assert_eq!(socket.receive()["type"], "connection_ack");
        socket
    }

    /// Subscribes to a contract's events after a version.
    pub fn events(contract: &Handle, after: u64) -> Self {
        let mut socket = Self::open(&contract.client);
        let field = format!(r#"contractEvents(contract: "{}", after: {after})"#, contract.id);
        socket.subscribe("events", &format!("subscription {{ {field} {{ {} }} }}", Self::EVENT));
        socket
    }

    pub const EVENT: &str = "version at activityId kind data actor { kind org roles } cause { kind name } hash";

    /// The server may close before it has read all, which the next `receive` shows.
    pub fn send(&mut self, message: impl ToString) {
        self.0.send(Message::text(message.to_string())).ok();
    }

    pub fn subscribe(&mut self, id: &str, document: &str) {
        self.send(json!({ "type": "subscribe", "id": id, "payload": { "query": document } }));
    }

    /// The next message. The end comes as `{closed: CODE, reason}`, with 1006 if there was no close frame.
    pub fn receive(&mut self) -> Value {
        for _ping in 0..6 {
            match self.0.read() {
                Ok(Message::Text(text)) => return serde_json::from_str(&text).unwrap(),
                Ok(Message::Close(Some(frame))) => {
                    return json!({ "closed": u16::from(frame.code), "reason": frame.reason.as_str() });
                }
                Ok(_) => {}
                Err(error) => return json!({ "closed": 1006, "reason": error.to_string() }),
            }
        }
        panic!("only pings came");
    }

    /// The values of the root field in the next results.
    pub fn take(&mut self, count: usize) -> Vec<Value> {
        let value = |message: Value| {
            let data = message["payload"]["data"].as_object().unwrap_or_else(|| panic!("{message}"));
            data.values().next().unwrap().clone()
        };
        (0..count).map(|_| value(self.receive())).collect()
    }
}

//! Signs a message and posts it.

use std::sync::Arc;
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use hmac::{Hmac, Mac};
use pacta_engine::Time;
use reqwest::header::CONTENT_TYPE;
use reqwest::redirect::Policy;
use sha2::Sha256;

use super::guard::Reach;
use super::tables::webhooks;
use crate::Error;

const TIME_LIMIT: Duration = Duration::from_secs(15);

#[derive(Clone)]
pub(super) struct Sender {
    client: reqwest::Client,
    reach: Reach,
}

impl Sender {
    /// A redirect or a proxy would take a request to an address that nobody has judged.
    pub(super) fn new(reach: Reach) -> Result<Self, Error> {
        let client = reqwest::Client::builder()
            .dns_resolver(Arc::new(reach))
            .redirect(Policy::none())
            .no_proxy()
            .timeout(TIME_LIMIT)
            .user_agent(concat!("pacta/", env!("CARGO_PKG_VERSION")));
        Ok(Self { client: client.build().map_err(Error::internal)?, reach })
    }

    /// The error is for the webhook's owner. It holds nothing of the answer but its status.
    pub(super) async fn post(&self, to: &webhooks::Model, id: &str, now: Time, body: String) -> Result<(), String> {
        let signature = to.key().and_then(|key| sign(&key, id, now.timestamp(), &body));
        let request = self
            .client
            .post(self.reach.check(&to.url)?)
            .header(CONTENT_TYPE, "application/json")
            .header("webhook-id", id)
            .header("webhook-timestamp", now.timestamp())
            .header("webhook-signature", signature.map_err(|error| error.to_string())?);
        let status = request.body(body).send().await.map_err(|error| explain(&error))?.status();
        if status.is_success() { Ok(()) } else { Err(format!("the answer was {status}")) }
    }
}

fn sign(key: &[u8], id: &str, timestamp: i64, body: &str) -> Result<String, Error> {
    let mac = Hmac::<Sha256>::new_from_slice(key).map_err(Error::internal)?;
    let digest = mac.chain_update(format!("{id}.{timestamp}.")).chain_update(body).finalize().into_bytes();
    Ok(format!("v1,{}", BASE64_STANDARD.encode(digest)))
}

fn explain(error: &reqwest::Error) -> String {
    if error.is_timeout() {
        return format!("no answer came within {} seconds", TIME_LIMIT.as_secs());
    }
    let mut cause: &dyn std::error::Error = error;
    while let Some(deeper) = cause.source() {
        cause = deeper;
    }
    cause.to_string().replace('\0', "")
}

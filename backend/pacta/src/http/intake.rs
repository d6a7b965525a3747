//! Lets a request's body in under limits of time and memory.
//!
//! Nothing is read until a handler asks for it, so a request without a good token takes up no room.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use axum::body::{Body, BodyDataStream, Bytes, HttpBody};
use axum::extract::Request;
use axum::http::StatusCode;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use futures_util::{StreamExt, stream};
use tokio::time::{Instant, timeout_at};
use tracing::Instrument;

use super::capacity::{Pools, Share};
use super::{MAX_BODY_BYTES, Rejection};

/// Smaller bodies are bounded by the number of requests alone, so uploads never crowd out ordinary commands.
const LARGE_BYTES: usize = 64 << 10;

pub(super) async fn run(pools: &Arc<Pools>, request: Request, next: Next) -> Response {
    if request.body().is_end_stream() {
        return next.run(request).await;
    }
    let is_small = request.body().size_hint().upper().is_some_and(|bytes| bytes <= LARGE_BYTES as u64);
    let held = Arc::new(Mutex::new(Held::default()));
    let request = request.map(|body| Intake::meter(body, pools.clone(), held.clone()));
    let work = async move {
        let response = next.run(request).await;
        let rejection = lock(&held).rejection.take();
        rejection.map_or(response, IntoResponse::into_response)
    };
    if is_small {
        return work.await;
    }
    // Compiling goes on when a client hangs up, so the shares must outlive the connection.
    let finished = tokio::spawn(work.in_current_span()).await;
    finished.unwrap_or_else(|_| StatusCode::INTERNAL_SERVER_ERROR.into_response())
}

/// What a body takes up until its request is answered, and why it was cut off if it was.
#[derive(Default)]
struct Held {
    bytes: Option<Share>,
    turn: Option<Share>,
    rejection: Option<Rejection>,
}

fn lock(held: &Mutex<Held>) -> MutexGuard<'_, Held> {
    held.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Intake {
    chunks: BodyDataStream,
    received: usize,
    deadline: Instant,
    pools: Arc<Pools>,
    held: Arc<Mutex<Held>>,
}

impl Intake {
    fn meter(body: Body, pools: Arc<Pools>, held: Arc<Mutex<Held>>) -> Body {
        let deadline = Instant::now() + pools.body_time;
        let intake = Self { chunks: body.into_data_stream(), received: 0, deadline, pools, held };
        Body::from_stream(stream::try_unfold(intake, async |mut intake| match intake.admit().await {
            Ok(chunk) => Ok(chunk.map(|chunk| (chunk, intake))),
            Err(rejection) => {
                lock(&intake.held).rejection = Some(rejection);
                Err(io::Error::other("the body was turned away"))
            }
        }))
    }

    async fn admit(&mut self) -> Result<Option<Bytes>, Rejection> {
        let chunk = self.receive().await?;
        if self.received <= LARGE_BYTES {
            return Ok(chunk);
        }
        if chunk.is_none() {
            let turn = self.pools.large_bodies.wait_for_one(self.pools.body_time).await?;
            lock(&self.held).turn = Some(turn);
        } else if let Err(rejection) = self.reserve() {
            // A client that is still sending would see a broken connection in place of the answer.
            while self.receive().await?.is_some() {}
            return Err(rejection);
        }
        Ok(chunk)
    }

    async fn receive(&mut self) -> Result<Option<Bytes>, Rejection> {
        let chunk = timeout_at(self.deadline, self.chunks.next()).await.map_err(|_| Rejection::TooSlow)?;
        let chunk = chunk.transpose().map_err(|error| Rejection::Malformed(error.to_string()))?;
        self.received += chunk.as_ref().map_or(0, Bytes::len);
        if self.received > MAX_BODY_BYTES { Err(Rejection::TooLarge) } else { Ok(chunk) }
    }

    fn reserve(&self) -> Result<(), Rejection> {
        let bytes = &mut lock(&self.held).bytes;
        let more = self.pools.body_bytes.take(self.received - bytes.as_ref().map_or(0, Share::num_permits))?;
        match bytes {
            Some(share) => share.merge(more),
            None => *bytes = Some(more),
        }
        Ok(())
    }
}

//! What every request passes: it gets an id, is let in or shed, and is counted and logged.

use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use axum::body::Body;
use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use futures_util::StreamExt;
use tracing::Instrument;

use super::capacity::{Capacity, Pools};
use super::metrics::Metrics;
use super::{Rejection, intake};

pub(super) const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const LONGEST_ID: usize = 64;
/// A flood of refusals must not fill the disk. The metrics still count each one.
const FAILURES_LOGGED_PER_SECOND: u32 = 100;

pub(super) struct Gate {
    pub pools: Arc<Pools>,
    pub metrics: Metrics,
    /// Starts at random, so that nodes and restarts give different ids.
    next_id: AtomicU64,
    /// When the current second began, and the failures since.
    failures: Mutex<(Instant, u32)>,
}

pub(super) async fn pass(State(gate): State<Arc<Gate>>, request: Request, next: Next) -> Response {
    let started = Instant::now();
    let id = given_id(request.headers()).unwrap_or_else(|| gate.new_id());
    // Only the pattern is ever recorded, since a path or a query string can hold a secret.
    let pattern = request.extensions().get::<MatchedPath>().cloned();
    let (route, method) = (pattern.as_ref().map_or("other", MatchedPath::as_str), request.method().clone());
    // A span of the highest level is on the lines of every level.
    let span = tracing::error_span!("request", request_id = id);
    let outcome = gate.admit(route, request, next).instrument(span.clone()).await;
    let (mut response, took) = (outcome.into_response(), started.elapsed());
    gate.metrics.record(route, response.status(), took);
    span.in_scope(|| gate.log(&method, route, response.status(), took));
    if response.status() == StatusCode::SERVICE_UNAVAILABLE {
        response.headers_mut().entry(header::RETRY_AFTER).or_insert(HeaderValue::from_static("1"));
    }
    response.headers_mut().extend(HeaderValue::try_from(id).ok().map(|id| (REQUEST_ID, id)));
    response
}

fn given_id(headers: &HeaderMap) -> Option<String> {
    let id = headers.get(REQUEST_ID)?.to_str().ok()?;
    let is_plain = id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.:".contains(&byte));
    (is_plain && (1..=LONGEST_ID).contains(&id.len())).then(|| id.to_owned())
}

impl Gate {
    pub fn new(capacity: Capacity) -> Self {
        Self {
            pools: Arc::new(Pools::new(capacity)),
            metrics: Metrics::new(),
            next_id: AtomicU64::new(RandomState::new().hash_one(std::process::id())),
            failures: Mutex::new((Instant::now(), 0)),
        }
    }

    fn new_id(&self) -> String {
        format!("{:016x}", self.next_id.fetch_add(1, Ordering::Relaxed))
    }

    async fn admit(&self, route: &str, request: Request, next: Next) -> Result<Response, Rejection> {
        // A busy server is still watched.
        if matches!(route, "/healthz" | "/metrics") {
            return Ok(next.run(request).await);
        }
        let _in_flight = self.pools.requests.take(1)?;
        let response = intake::run(&self.pools, request, next).await;
        if route == "/live" && response.status().is_success() { self.keep_open(response) } else { Ok(response) }
    }

    /// A live page keeps its place for as long as its stream runs.
    fn keep_open(&self, response: Response) -> Result<Response, Rejection> {
        let place = self.pools.live_pages.take(1)?;
        let hold = move |_: &_| {
            let _held = &place;
        };
        Ok(response.map(|body| Body::from_stream(body.into_data_stream().inspect(hold))))
    }

    fn log(&self, method: &Method, route: &str, status: StatusCode, took: Duration) {
        let (method, status, ms) = (method.as_str(), status.as_u16(), took.as_millis() as u64);
        match status {
            ..400 => tracing::debug!(method, route, status, ms, "answered"),
            _ if !self.may_log_failure() => {}
            400..500 => tracing::info!(method, route, status, ms, "refused"),
            _ => tracing::warn!(method, route, status, ms, "failed"),
        }
    }

    fn may_log_failure(&self) -> bool {
        let (since, count) = &mut *self.failures.lock().unwrap_or_else(PoisonError::into_inner);
        if since.elapsed() >= Duration::from_secs(1) {
            (*since, *count) = (Instant::now(), 0);
        }
        *count += 1;
        *count <= FAILURES_LOGGED_PER_SECOND
    }
}

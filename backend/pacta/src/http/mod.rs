//! The HTTP server: routes, and what every request must pass.

mod capacity;
mod endpoint;
mod gate;
mod intake;
mod metrics;
mod origin;
mod rate_limit;
mod rejection;
mod socket;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::{DefaultBodyLimit, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::middleware::from_fn_with_state;
use axum::response::IntoResponse;
use axum::routing::get;
use axum::serve::ListenerExt;
use pacta_service::{ContractFilter, Service, Viewer};
use tokio::net::TcpListener;
use tokio::sync::oneshot;

pub use self::capacity::Capacity;
use self::gate::Gate;
pub use self::origin::parse_origin;
use self::rate_limit::RateLimit;
use self::rejection::Rejection;
use crate::{graphql, portal};

const MAX_BODY_BYTES: usize = 16 << 20;
/// How long open requests get to finish, so that a stalled client cannot hold up a shutdown.
const GRACE: Duration = Duration::from_secs(5);
const TIME_TO_BE_READY: Duration = Duration::from_secs(2);

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Requests per second and organisation. 0 means no limit.
    pub rate_limit: u32,
    /// The origins whose pages may call `/graphql`, or `*`.
    pub cors_origins: Vec<String>,
    /// The origin that people use, if a proxy stands in front. It has no slash at the end.
    pub public_url: Option<String>,
    pub capacity: Capacity,
}

struct App {
    service: Service,
    schema: graphql::Schema,
    rate_limit: RateLimit,
    gate: Arc<Gate>,
}

/// Serves until `stop` is ready and the open requests are answered.
pub async fn serve(
    listener: TcpListener,
    service: Service,
    options: Options,
    stop: impl Future<Output = ()>,
) -> std::io::Result<()> {
    let gate = Arc::new(Gate::new(options.capacity));
    let app = App {
        gate: gate.clone(),
        service: service.clone(),
        schema: graphql::schema(),
        rate_limit: RateLimit::per_second(options.rate_limit),
    };
    let routes = Router::new()
        .route("/graphql", get(endpoint::handle).post(endpoint::handle).layer(origin::cors(&options.cors_origins)))
        .route("/healthz", get(health))
        .route("/metrics", get(measures))
        .with_state(Arc::new(app))
        .merge(portal::routes(service.clone(), options.public_url.as_deref()))
        .layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
        .layer(from_fn_with_state(gate, gate::pass));
    let listener = listener.tap_io(|connection| drop(connection.set_nodelay(true)));
    let (drain, draining) = oneshot::channel::<()>();
    let deadline = async {
        stop.await;
        tracing::info!("stopping");
        service.stop_streams();
        drop(drain);
        tokio::time::sleep(GRACE).await;
    };
    tokio::select! {
        served = axum::serve(listener, routes).with_graceful_shutdown(async { draining.await.unwrap_or(()) }) => served,
        () = deadline => Ok(()),
    }
}

/// Reads a table, since a connection can answer a ping while its database is unusable.
async fn health(State(app): State<Arc<App>>) -> (StatusCode, &'static str) {
    let any = ContractFilter::default();
    match tokio::time::timeout(TIME_TO_BE_READY, app.service.contracts(&Viewer::Operator, &any, 0)).await {
        Ok(Ok(_)) => return (StatusCode::OK, "ok\n"),
        Ok(Err(error)) => tracing::error!(%error, "the health check failed"),
        Err(_) => tracing::error!("the health check got no answer in time"),
    }
    (StatusCode::SERVICE_UNAVAILABLE, "the database does not answer\n")
}

async fn measures(State(app): State<Arc<App>>) -> Result<impl IntoResponse, StatusCode> {
    let page = app.gate.metrics.render(&app.gate.pools).map_err(|_| StatusCode::INTERNAL_SERVER_ERROR)?;
    Ok(([(header::CONTENT_TYPE, metrics::CONTENT_TYPE)], page))
}

impl App {
    /// Who sent a request, if its token is good and its holder is within the rate limit.
    async fn admit(&self, headers: &HeaderMap) -> Result<Viewer, Rejection> {
        let viewer = self.holder(token_of(headers).ok_or(Rejection::NoToken)?).await?;
        self.charge(&viewer)?;
        Ok(viewer)
    }

    async fn holder(&self, token: &str) -> Result<Viewer, Rejection> {
        self.service.authenticate(token.trim()).await.map_err(Rejection::Unavailable)?.ok_or(Rejection::BadToken)
    }

    fn charge(&self, viewer: &Viewer) -> Result<(), Rejection> {
        self.rate_limit.admits(viewer, std::time::Instant::now()).then_some(()).ok_or(Rejection::RateLimited)
    }
}

fn token_of(headers: &HeaderMap) -> Option<&str> {
    bearer(headers.get(header::AUTHORIZATION)?.to_str().ok()?)
}

fn bearer(credentials: &str) -> Option<&str> {
    let (scheme, token) = credentials.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then_some(token)
}

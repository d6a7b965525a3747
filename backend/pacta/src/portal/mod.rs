//! The portal: pages rendered on the server, from the same service calls as GraphQL.

mod amendments;
mod assets;
mod check;
mod contract;
mod inbox;
mod lists;
mod live;
mod page;
mod payments;
mod proposing;
mod query;
mod session;
mod sign_in;
mod statements;
mod words;

use axum::Router;
use axum::http::{HeaderName, HeaderValue, header};
use axum::middleware::map_response;
use axum::response::Response;
use axum::routing::{get, post};
use pacta_service::Service;

use self::page::{Page, Problem, Section};
use self::session::{Posted, Session};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
                      form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

#[derive(Clone)]
struct Portal {
    service: Service,
    /// Whether people reach it over TLS, so that the cookie may insist on that.
    secure: bool,
}

pub fn routes(service: Service, public_url: Option<&str>) -> Router {
    Router::new()
        .route("/sign-in/{link}", get(sign_in::follow_link))
        .route("/sign-out", post(sign_in::sign_out))
        .route("/live", get(live::changes))
        .route("/assets/{file}", get(assets::serve))
        .route("/", get(inbox::show))
        .route("/contracts", get(lists::contracts))
        .route("/propose", get(proposing::blank).post(proposing::propose))
        .route("/contracts/{id}/sign", get(proposing::read).post(proposing::sign))
        .route("/contracts/{id}/counterexamples/{number}", get(check::example))
        .route("/contracts/{id}/amendments", get(amendments::show).post(amendments::propose))
        .route("/contracts/{id}/amendments/{number}", post(amendments::answer))
        .route("/money", get(lists::money))
        .route("/money/ledger", get(lists::ledger))
        .route("/payments", get(payments::list).post(payments::gather))
        .route("/payments/{reference}", get(payments::instruction).post(payments::settle))
        .route("/runs/{run}", get(payments::order))
        .route("/bank-details", post(payments::set_bank_details))
        .route("/statements", get(statements::list).post(statements::import))
        .route("/statements/{id}", post(statements::resolve))
        .route("/query", get(query::blank).post(query::run))
        .route("/query/schema", get(query::schema))
        .merge(contract::routes())
        .fallback(async || Problem::NotFound)
        .layer(map_response(protect))
        .with_state(Portal { service, secure: public_url.is_some_and(|url| url.starts_with("https:")) })
}

async fn protect(mut response: Response) -> Response {
    let headers: [(HeaderName, &str); 4] = [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    for (name, value) in headers {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}

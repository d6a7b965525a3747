//! GraphQL over HTTP: queries by GET or POST, and mutations by POST.

use std::sync::Arc;

use async_graphql::{Value, Variables};
use axum::Json;
use axum::body::Bytes;
use axum::extract::{FromRequest, FromRequestParts, Request, State, WebSocketUpgrade};
use axum::http::{HeaderMap, HeaderName, Method, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Deserialize;

use super::{App, Rejection, socket};
use crate::graphql::{self, Caller, limits};

/// A client that accepts this type is told of a faulty document by the status too.
const GRAPHQL_RESPONSE: &str = "application/graphql-response+json";

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Body {
    query: String,
    operation_name: Option<String>,
    variables: Option<Variables>,
    /// Checked for its shape, and otherwise unused.
    #[serde(rename = "extensions")]
    _extensions: Option<serde_json::Map<String, serde_json::Value>>,
}

pub(super) async fn handle(State(app): State<Arc<App>>, http: Request) -> Result<Response, Rejection> {
    let (mut head, body) = http.into_parts();
    if let Ok(upgrade) = WebSocketUpgrade::from_request_parts(&mut head, &()).await {
        return Ok(socket::accept(app, upgrade, &head.headers));
    }
    let http = Request::from_parts(head, body);
    let viewer = app.admit(http.headers()).await?;
    let strict = mentions(http.headers(), header::ACCEPT, GRAPHQL_RESPONSE);
    let is_post = http.method() == Method::POST;
    let mut request = if is_post { from_body(http).await? } else { from_url(&http)? };
    if let Err(error) = limits::parse(&mut request) {
        return Ok(respond(&async_graphql::Response::from_errors(vec![error]), strict));
    }
    if !is_post && graphql::is_mutation(&mut request) {
        return Err(Rejection::MutationOverGet);
    }
    let caller = Caller { service: app.service.clone(), viewer };
    Ok(respond(&app.schema.execute(request.data(caller)).await, strict))
}

fn from_url(http: &Request) -> Result<async_graphql::Request, Rejection> {
    #[derive(Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct Parameters {
        query: String,
        operation_name: Option<String>,
        variables: Option<String>,
    }
    let Parameters { query, operation_name, variables } =
        axum::extract::Query::try_from_uri(http.uri()).map_err(|error| Rejection::Malformed(error.body_text()))?.0;
    let variables = variables.map_or(Ok(None), |json| from_json(json.as_bytes()))?;
    Ok(Body { query, operation_name, variables, _extensions: None }.into())
}

async fn from_body(http: Request) -> Result<async_graphql::Request, Rejection> {
    if !mentions(http.headers(), header::CONTENT_TYPE, "application/json") {
        return Err(Rejection::NotJson);
    }
    let bytes = Bytes::from_request(http, &()).await.map_err(|error| match error.status() {
        StatusCode::PAYLOAD_TOO_LARGE => Rejection::TooLarge,
        _ => Rejection::Malformed(error.body_text()),
    })?;
    Ok(from_json::<Body>(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes))?.into())
}

pub(super) fn from_json<'a, T: Deserialize<'a>>(json: &'a [u8]) -> Result<T, Rejection> {
    limits::check_nesting(json).map_err(Rejection::Malformed)?;
    serde_json::from_slice(json).map_err(|error| Rejection::Malformed(error.to_string()))
}

impl From<Body> for async_graphql::Request {
    fn from(body: Body) -> Self {
        let mut request = Self::new(body.query).variables(body.variables.unwrap_or_default());
        request.operation_name = body.operation_name.filter(|name| !name.is_empty());
        request
    }
}

fn respond(response: &async_graphql::Response, strict: bool) -> Response {
    let never_ran = response.data == Value::Null && response.errors.iter().all(|error| error.path.is_empty());
    let status = if response.errors.iter().any(graphql::is_overload) {
        StatusCode::SERVICE_UNAVAILABLE
    } else if strict && never_ran {
        StatusCode::BAD_REQUEST
    } else {
        StatusCode::OK
    };
    let content_type =
        if strict { "application/graphql-response+json; charset=utf-8" } else { "application/json; charset=utf-8" };
    let headers = [(header::CONTENT_TYPE, content_type), (header::CACHE_CONTROL, "no-store")];
    if never_ran {
        // The specification has no `data` entry, not even null, for a request that was not executed.
        return (status, headers, Json(serde_json::json!({ "errors": response.errors }))).into_response();
    }
    (status, headers, Json(response)).into_response()
}

fn mentions(headers: &HeaderMap, name: HeaderName, media_type: &str) -> bool {
    let listed = headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default();
    listed
        .split(',')
        .filter_map(|entry| entry.split(';').next())
        .any(|entry| entry.trim().eq_ignore_ascii_case(media_type))
}

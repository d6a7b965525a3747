//! Requests that are turned away before GraphQL runs. The body is still a GraphQL error.

use axum::Json;
use axum::http::{StatusCode, header};
use axum::response::{AppendHeaders, IntoResponse, Response};
use serde_json::json;

#[derive(Debug, thiserror::Error)]
pub enum Rejection {
    #[error("send the header `Authorization: Bearer TOKEN`; `pacta token ORG` makes a token")]
    NoToken,
    #[error("this token is unknown or revoked; `pacta token ORG` makes a new one")]
    BadToken,
    #[error("your organisation is over its request rate: wait a second, and try again")]
    RateLimited,
    #[error("the request body is larger than {} MiB", super::MAX_BODY_BYTES >> 20)]
    TooLarge,
    #[error("the request body did not arrive in time")]
    TooSlow,
    #[error("the server has too many {0} just now, and did not carry this out: try again shortly")]
    Overloaded(&'static str),
    #[error("send the request as `Content-Type: application/json`")]
    NotJson,
    #[error("send mutations with POST")]
    MutationOverGet,
    #[error("the request is malformed: {0}")]
    Malformed(String),
    #[error("the database does not answer: try again shortly")]
    Unavailable(pacta_service::Error),
}

impl IntoResponse for Rejection {
    fn into_response(self) -> Response {
        let (status, code, header) = match &self {
            Self::NoToken | Self::BadToken => {
                (StatusCode::UNAUTHORIZED, "UNAUTHENTICATED", Some((header::WWW_AUTHENTICATE, "Bearer")))
            }
            Self::RateLimited => (StatusCode::TOO_MANY_REQUESTS, "RATE_LIMITED", Some((header::RETRY_AFTER, "1"))),
            Self::TooLarge => (StatusCode::PAYLOAD_TOO_LARGE, "LIMIT_EXCEEDED", None),
            Self::TooSlow => (StatusCode::REQUEST_TIMEOUT, "LIMIT_EXCEEDED", None),
            Self::Overloaded(_) => (StatusCode::SERVICE_UNAVAILABLE, "OVERLOADED", None),
            Self::NotJson => (StatusCode::UNSUPPORTED_MEDIA_TYPE, "BAD_REQUEST", None),
            Self::MutationOverGet => (StatusCode::METHOD_NOT_ALLOWED, "BAD_REQUEST", Some((header::ALLOW, "POST"))),
            Self::Malformed(_) => (StatusCode::BAD_REQUEST, "BAD_REQUEST", None),
            Self::Unavailable(error) => {
                tracing::error!(%error, "cannot check a token");
                (StatusCode::SERVICE_UNAVAILABLE, "INTERNAL", None)
            }
        };
        let body = json!({ "errors": [{ "message": self.to_string(), "extensions": { "code": code } }] });
        (status, AppendHeaders(header), Json(body)).into_response()
    }
}

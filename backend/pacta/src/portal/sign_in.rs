//! Opening a session with a link, and ending it.

use axum::extract::{Path, State};
use axum::http::{Method, StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use pacta_service::sessions::SESSION_LIFETIME;

use super::session::COOKIE;
use super::{Portal, Posted, Problem};

pub(super) async fn follow_link(
    State(portal): State<Portal>,
    method: Method,
    Path(link): Path<String>,
) -> Result<Response, Problem> {
    // A mail program that only looks the link over must not spend it.
    if method == Method::HEAD {
        return Ok(StatusCode::OK.into_response());
    }
    let session = portal.service.sign_in(&link).await?.ok_or(Problem::SpentLink)?;
    Ok(with_cookie(&portal, &session, SESSION_LIFETIME.num_seconds()))
}

pub(super) async fn sign_out(State(portal): State<Portal>, posted: Posted) -> Result<Response, Problem> {
    portal.service.sign_out(&posted.session.secret).await?;
    Ok(with_cookie(&portal, "", 0))
}

fn with_cookie(portal: &Portal, value: &str, seconds: i64) -> Response {
    let secure = if portal.secure { "; Secure" } else { "" };
    let cookie = format!("{COOKIE}={value}; Path=/; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}");
    ([(header::SET_COOKIE, cookie)], Redirect::to("/")).into_response()
}

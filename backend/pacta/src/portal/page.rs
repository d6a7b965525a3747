//! The frame around every page, and the pages that say what went wrong.

use askama::Template;
use axum::http::{StatusCode, header};
use axum::response::{Html, IntoResponse, Response};
use pacta_engine::RefusalCode;
use pacta_service::Error;

use super::Session;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Inbox,
    Contracts,
    Money,
    Payments,
    Statements,
    Query,
}

const MENU: [(Section, &str, &str); 6] = [
    (Section::Inbox, "/", "Inbox"),
    (Section::Contracts, "/contracts", "Contracts"),
    (Section::Money, "/money", "Money"),
    (Section::Payments, "/payments", "Payments"),
    (Section::Statements, "/statements", "Bank statements"),
    (Section::Query, "/query", "API"),
];

pub(super) struct Page {
    title: String,
    section: Option<Section>,
    live: Option<String>,
    status: StatusCode,
}

#[derive(Template)]
#[template(path = "frame.html")]
struct Frame<'a> {
    page: &'a Page,
    session: Option<&'a Session>,
    body: String,
}

impl Page {
    pub fn new(title: impl Into<String>, section: Section) -> Self {
        Self { title: title.into(), section: Some(section), live: None, status: StatusCode::OK }
    }

    /// The page fetches itself again when this contract, or else any of the viewer's, changes. So it
    /// is only for the answer to a GET.
    pub fn live(self, contract: Option<&str>) -> Self {
        Self { live: Some(contract.map_or_else(|| "/live".to_owned(), |id| format!("/live?contract={id}"))), ..self }
    }

    /// For a form that comes back with a refusal.
    pub fn refused(self, refused: bool) -> Self {
        Self { status: if refused { StatusCode::UNPROCESSABLE_ENTITY } else { self.status }, ..self }
    }

    /// `body` is what goes inside `<main>`, and begins with its `<h1>`.
    pub fn render(self, session: &Session, body: &impl Template) -> Result<Response, Problem> {
        Ok(self.frame(Some(session), body).map_err(|error| Error::Internal(error.to_string()))?)
    }

    fn frame(self, session: Option<&Session>, body: &impl Template) -> askama::Result<Response> {
        Ok((self.status, Html(Frame { page: &self, session, body: body.render()? }.render()?)).into_response())
    }
}

/// A file to save. `name` is ours, never a user's text.
pub(super) fn download(name: &str, media_type: &'static str, text: String) -> Response {
    let disposition = format!("attachment; filename=\"{name}\"");
    ([(header::CONTENT_TYPE, media_type.to_owned()), (header::CONTENT_DISPOSITION, disposition)], text).into_response()
}

pub(super) enum Problem {
    SignedOut,
    SpentLink,
    Forged,
    NotFound,
    Malformed(String),
    Service(Error),
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        match error {
            Error::Refused(refusal) if refusal.code == RefusalCode::NotFound => Self::NotFound,
            other => Self::Service(other),
        }
    }
}

/// Separates what a person can mend, which a form shows in place, from a fault of the server.
pub(super) fn refusal_text(error: Error) -> Result<String, Problem> {
    match error {
        Error::Refused(refusal) => Ok(super::words::sentence(&refusal.message)),
        Error::VersionConflict { .. } => {
            Ok("The contract has changed since you opened this page. Look again, and then confirm.".into())
        }
        Error::IdempotencyConflict => {
            Ok("This form was sent before, with other values. Send it again if you mean it.".into())
        }
        other => Err(other.into()),
    }
}

#[derive(Template)]
#[template(path = "problem.html")]
struct Apology<'a> {
    title: &'a str,
    advice: String,
    way_back: bool,
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        const GET_LINK: &str =
            "Open a sign-in link. Whoever runs this Pacta makes one with “pacta link” and your organisation's name.";
        let way_back = !matches!(self, Self::SignedOut);
        let (status, title, advice) = match self {
            Self::SignedOut => (StatusCode::UNAUTHORIZED, "Sign in to Pacta", GET_LINK.to_owned()),
            Self::SpentLink => (
                StatusCode::GONE,
                "This link no longer works",
                "A sign-in link works once, and for three days. Ask for a new one.".into(),
            ),
            Self::Forged => (
                StatusCode::FORBIDDEN,
                "This form is out of date",
                "Nothing was changed. Go back, reload the page and try again.".into(),
            ),
            Self::NotFound => {
                (StatusCode::NOT_FOUND, "Nothing here", "This page does not exist, or it is not yours to see.".into())
            }
            Self::Malformed(cause) => (StatusCode::BAD_REQUEST, "That could not be read", cause),
            Self::Service(Error::Overloaded) => {
                (StatusCode::SERVICE_UNAVAILABLE, "Pacta is busy", "Nothing was changed. Try again in a moment.".into())
            }
            Self::Service(error) => match refusal_text(error) {
                Ok(reason) => (StatusCode::UNPROCESSABLE_ENTITY, "That cannot be done", reason),
                Err(problem) => {
                    if let Self::Service(error) = problem {
                        tracing::error!(%error, "a page failed");
                    }
                    (
                        StatusCode::INTERNAL_SERVER_ERROR,
                        "Something went wrong",
                        "The cause is in the server's log. Try again.".into(),
                    )
                }
            },
        };
        let page = Page { title: title.to_owned(), section: None, live: None, status };
        page.frame(None, &Apology { title, advice, way_back }).unwrap_or_else(|_| status.into_response())
    }
}

//! Who is looking at a page, and whether a form really came from one.

use axum::body::Bytes;
use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, header};
use pacta_service::{ContractView, Service, Viewer, sessions};

use super::{Portal, Problem};

pub(super) const COOKIE: &str = "pacta_session";

pub(super) struct Session {
    pub service: Service,
    pub viewer: Viewer,
    /// Every form that posts has it as a hidden field named `csrf`.
    pub csrf: String,
    pub secret: String,
}

impl FromRequestParts<Portal> for Session {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, portal: &Portal) -> Result<Self, Problem> {
        let secret = cookie(&parts.headers).ok_or(Problem::SignedOut)?.to_owned();
        let viewer = portal.service.session_holder(&secret).await?.ok_or(Problem::SignedOut)?;
        Ok(Self { service: portal.service.clone(), viewer, csrf: sessions::csrf_token(&secret), secret })
    }
}

fn cookie(headers: &HeaderMap) -> Option<&str> {
    let pairs =
        headers.get_all(header::COOKIE).iter().filter_map(|value| value.to_str().ok()).flat_map(|list| list.split(';'));
    pairs.filter_map(|pair| pair.trim().split_once('=')).find(|(name, _)| *name == COOKIE).map(|(_, value)| value)
}

impl Session {
    pub async fn contract(&self, id: &str) -> Result<ContractView, Problem> {
        self.service.contract(&self.viewer, id).await?.ok_or(Problem::NotFound)
    }

    /// A new idempotency key for a form, so that a double click acts once.
    pub fn form_key(&self) -> Result<String, Problem> {
        Ok(sessions::form_key()?)
    }

    /// Hashes are compared, so that the time taken tells nothing of the token.
    pub fn require_csrf(&self, given: &str) -> Result<(), Problem> {
        if sessions::csrf_token(given) == sessions::csrf_token(&self.csrf) { Ok(()) } else { Err(Problem::Forged) }
    }
}

/// A posted form, from a signed-in person, with the right `csrf` field.
pub(super) struct Posted {
    pub session: Session,
    pub fields: Vec<(String, String)>,
}

impl FromRequest<Portal> for Posted {
    type Rejection = Problem;

    async fn from_request(request: Request, portal: &Portal) -> Result<Self, Problem> {
        let (mut parts, body) = request.into_parts();
        let session = Session::from_request_parts(&mut parts, portal).await?;
        let bytes = Bytes::from_request(Request::from_parts(parts, body), portal).await;
        let bytes = bytes.map_err(|rejection| Problem::Malformed(rejection.body_text()))?;
        let posted = Self { session, fields: form_urlencoded::parse(&bytes).into_owned().collect() };
        posted.session.require_csrf(posted.text("csrf"))?;
        Ok(posted)
    }
}

impl Posted {
    /// A field as it was typed, or nothing.
    pub fn text(&self, name: &str) -> &str {
        self.fields.iter().find(|(known, _)| known == name).map_or("", |(_, value)| value)
    }

    /// A field without the space around it, unless it is blank.
    pub fn given(&self, name: &str) -> Option<&str> {
        Some(self.text(name).trim()).filter(|text| !text.is_empty())
    }
}

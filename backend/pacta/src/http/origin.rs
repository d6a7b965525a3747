//! Origins given as options, and the CORS policy made of them.

use std::time::Duration;

use axum::http::{HeaderValue, Method, Uri, header};
use tower_http::cors::{AllowOrigin, CorsLayer};

use super::gate::REQUEST_ID;

const PREFLIGHT_LIFE: Duration = Duration::from_secs(600);

/// Spells an origin as a browser sends it: in lower case, with no default port and no slash at the end.
pub fn parse_origin(text: &str) -> Result<String, String> {
    let origin = || {
        let uri: Uri = text.trim().to_ascii_lowercase().parse().ok()?;
        let (scheme, authority) = (uri.scheme_str()?, uri.authority()?.as_str());
        let default_port = [("http", ":80"), ("https", ":443")].into_iter().find(|known| known.0 == scheme)?.1;
        let is_bare = uri.path() == "/" && !text.contains(['?', '#', '@', '*']);
        is_bare.then(|| format!("{scheme}://{}", authority.strip_suffix(default_port).unwrap_or(authority)))
    };
    origin().ok_or_else(|| "give a scheme and a host with no path, such as https://pacta.example.com".to_owned())
}

/// Credentials are never allowed, so a page from elsewhere needs a token and cannot use a session.
pub(super) fn cors(origins: &[String]) -> CorsLayer {
    let allowed = if origins.iter().any(|origin| origin == "*") {
        AllowOrigin::any()
    } else {
        AllowOrigin::list(origins.iter().filter_map(|origin| HeaderValue::from_str(origin).ok()))
    };
    CorsLayer::new()
        .allow_origin(allowed)
        .allow_methods([Method::GET, Method::POST])
        .allow_headers([header::AUTHORIZATION, header::CONTENT_TYPE, header::ACCEPT, REQUEST_ID])
        .expose_headers([header::RETRY_AFTER, REQUEST_ID])
        .max_age(PREFLIGHT_LIFE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_origin_is_spelt_as_browsers_do() {
        let cases = [
            ("HTTPS://App.Example:443/", Some("https://app.example")),
            ("http://localhost:8080", Some("http://localhost:8080")),
            ("app.example", None),
            ("https://app.example/pacta", None),
            ("https://*.example", None),
            ("ftp://app.example", None),
        ];
        for (text, origin) in cases {
            assert_eq!(parse_origin(text).ok().as_deref(), origin, "{text}");
        }
    }
}

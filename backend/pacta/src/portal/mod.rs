//! The portal.

pub fn routes(_: pacta_service::Service, _: Option<&str>) -> axum::Router {
    axum::Router::new()
}

//! A contract's pages.

pub fn routes() -> axum::Router<super::Portal> {
    axum::Router::new()
}

//! The stylesheet, the script and the icon, which are built into the binary.

use axum::extract::Path;
use axum::http::header;
use axum::response::{IntoResponse, Response};

use super::Problem;

const STYLES: &str = concat!(
    include_str!("../../assets/portal.css"),
    include_str!("../../assets/contract.css"),
    include_str!("../../assets/drawings.css"),
);

pub(super) async fn serve(Path(file): Path<String>) -> Result<Response, Problem> {
    let (media_type, text) = match file.as_str() {
        "portal.css" => ("text/css; charset=utf-8", STYLES),
        "portal.js" => ("text/javascript; charset=utf-8", include_str!("../../assets/portal.js")),
        "icon.svg" => ("image/svg+xml", include_str!("../../assets/icon.svg")),
        _ => return Err(Problem::NotFound),
    };
    Ok(([(header::CONTENT_TYPE, media_type), (header::CACHE_CONTROL, "max-age=300")], text).into_response())
}

//! A contract's pages, its activities' pages, and the commands that are given there.

mod activity;
mod command;
mod downloads;
mod effects;
mod fields;
mod money;
mod numbers;
mod offers;
mod overview;
mod place;
mod reading;
mod terms;
mod timeline;
mod trees;
mod verbs;
mod work;

use axum::Router;
use axum::routing::get;
use pacta_service::ActivityView;

use super::Portal;

pub fn routes() -> Router<Portal> {
    Router::new()
        .route("/contracts/{id}", get(overview::show))
        .route("/contracts/{id}/activities", get(work::show))
        .route("/contracts/{id}/money", get(money::show))
        .route("/contracts/{id}/trees", get(trees::show))
        .route("/contracts/{id}/conversation", get(timeline::conversation))
        .route("/contracts/{id}/timeline", get(timeline::show))
        .route("/contracts/{id}/files", get(downloads::list))
        .route("/contracts/{id}/files/{file}", get(downloads::send))
        .route("/contracts/{id}/activity", get(activity::show))
        .route("/contracts/{id}/commands/{verb}", get(command::ask).post(command::give))
}

fn title_of(activity: &ActivityView) -> String {
    activity.title().unwrap_or(activity.name()).to_owned()
}

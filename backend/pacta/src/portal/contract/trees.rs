//! The three trees side by side: what was worked on, what has earned money, and what was paid for.

use askama::Template;
use axum::response::Response;
use pacta_service::drawings::Picture;

use super::place::{Link, Place};
use crate::portal::Problem;

#[derive(Template)]
#[template(path = "contract/trees.html")]
struct Trees {
    picture: String,
    differences: Vec<(&'static str, Vec<Link>)>,
}

pub async fn show(place: Place) -> Result<Response, Problem> {
    let comparison = place.contract.root().compare_trees();
    let differences = [
        ("Refund due", comparison.refund_due),
        ("Earned, but not yet paid in full", comparison.enabled_not_paid),
        ("Paid, but not started", comparison.paid_not_executed),
        ("Started, with nothing earned", comparison.executed_not_enabled),
    ];
    let differences = differences.into_iter().filter(|(_, names)| !names.is_empty());
    let differences =
        differences.map(|(heading, names)| (heading, names.iter().filter_map(|name| place.link_to(name)).collect()));
    let differences = differences.collect();
    place.render_tab("/trees", &Trees { differences, picture: place.picture(Picture::Trees, None).await? })
}

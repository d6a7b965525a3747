//! Activities as a plain list.

use askama::Template;
use axum::extract::Query;
use axum::response::Response;
use pacta_service::ActivityView;
use serde::Deserialize;

use super::place::{Paged, Place};
use super::{offers, terms, title_of};
use crate::portal::{Problem, words};

#[derive(Template)]
#[template(path = "contract/list.html")]
pub struct List<'a> {
    pub place: &'a Place,
    pub paged: Paged<ActivityView>,
    /// Whether to say what each activity is a part of.
    pub with_parents: bool,
}

#[derive(Template)]
#[template(path = "contract/work.html")]
struct Work<'a> {
    place: &'a Place,
    search: &'a Search,
    list: List<'a>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Search {
    find: String,
    mine: bool,
}

pub async fn show(place: Place, Query(search): Query<Search>) -> Result<Response, Problem> {
    let wanted = search.find.trim().to_lowercase();
    let matches = |activity: &ActivityView| {
        let is_named =
            [&title_of(activity), &**activity.name()].iter().any(|text| text.to_lowercase().contains(&wanted));
        is_named && (!search.mine || !offers::expected(activity).is_empty())
    };
    let own = format!("/activities?find={}&mine={}&", words::encoded(&search.find), search.mine);
    let paged = place.paged(&own, place.contract.activities(None).filter(matches));
    place.render_tab(
        "/activities",
        &Work { place: &place, search: &search, list: List { place: &place, paged, with_parents: true } },
    )
}

impl List<'_> {
    fn parent(&self, activity: &ActivityView) -> Option<String> {
        let parent = self.place.contract.activity(activity.parent().filter(|_| self.with_parents)?)?;
        parent.parent().map(|_| title_of(&parent))
    }

    fn performer(&self, activity: &ActivityView) -> String {
        activity.details().map(|details| words::party(&self.place.contract, details.performer)).unwrap_or_default()
    }

    fn price(activity: &ActivityView) -> String {
        activity.details().and_then(|details| Some(words::money(details.price?, details.currency))).unwrap_or_default()
    }
}

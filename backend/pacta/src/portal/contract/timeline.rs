//! What happened, as a list and as a conversation between the parties.

use askama::Template;
use axum::extract::Query;
use axum::response::Response;
use pacta_engine::Cause;
use pacta_service::drawings::Picture;
use pacta_service::{Error, EventFilter, EventView};
use serde::Deserialize;

use super::place::Place;
use crate::portal::{Problem, words};

const EVENTS_PER_PAGE: usize = 50;

#[derive(Template)]
#[template(path = "contract/events.html")]
pub struct Events<'a> {
    pub place: &'a Place,
    pub events: Vec<EventView>,
}

#[derive(Template)]
#[template(path = "contract/timeline.html")]
struct Timeline<'a> {
    place: &'a Place,
    events: Events<'a>,
    all: bool,
    /// The same timeline with, or without, the bookkeeping.
    other: String,
    newest: Option<String>,
    older: Option<String>,
}

#[derive(Template)]
#[template(path = "contract/conversation.html")]
struct Conversation {
    picture: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Stretch {
    before: Option<u64>,
    all: bool,
}

pub async fn show(place: Place, Query(stretch): Query<Stretch>) -> Result<Response, Problem> {
    let mut events = read(&place, &stretch).await?;
    let only = place.query.id.as_deref().map(|id| format!("&id={}", words::encoded(id))).unwrap_or_default();
    let url = |all: bool, rest: &str| place.url(&format!("/timeline?all={all}{only}{rest}"));
    let has_older = events.len() > EVENTS_PER_PAGE;
    events.truncate(EVENTS_PER_PAGE);
    let timeline = Timeline {
        place: &place,
        all: stretch.all,
        other: url(!stretch.all, ""),
        newest: stretch.before.map(|_| url(stretch.all, "")),
        older: events.last().filter(|_| has_older).map(|last| url(stretch.all, &format!("&before={}", last.version))),
        events: Events { place: &place, events },
    };
    place.render_tab("/timeline", &timeline)
}

/// More than a page of events, if there are that many.
async fn read(place: &Place, stretch: &Stretch) -> Result<Vec<EventView>, Error> {
    let activity = place.query.id.clone();
    let mut filter = EventFilter { activity, before: stretch.before, newest_first: true, ..EventFilter::default() };
    let mut events = Vec::new();
    loop {
        let page = place.contract.events(&filter, 2 * EVENTS_PER_PAGE).await?;
        filter.before = page.items.last().map(|last| last.version);
        events.extend(page.items.into_iter().filter(|event| stretch.all || event.notable));
        if !page.has_more || events.len() > EVENTS_PER_PAGE {
            return Ok(events);
        }
    }
}

pub async fn conversation(place: Place) -> Result<Response, Problem> {
    place.render_tab("/conversation", &Conversation { picture: place.picture(Picture::Conversation, None).await? })
}

impl Events<'_> {
    /// Only sentences that hold none of a user's text are reworded.
    fn told(event: &EventView) -> &str {
        match event.text.as_str() {
            "was weakly committed" => "was accepted: it can be corrected, no longer cancelled",
            "was strongly committed" => "was made final: it can be neither corrected nor cancelled",
            text => text,
        }
    }

    fn cause(&self, event: &EventView) -> Option<String> {
        let Cause::Command { by, .. } = event.cause.as_ref()? else { return Some("automatic".to_owned()) };
        let names: Vec<_> = by.iter().map(|role| words::party(&self.place.contract, role)).collect();
        (!names.is_empty()).then(|| format!("by {}", names.join(", ")))
    }
}

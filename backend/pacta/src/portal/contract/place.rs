//! The contract and the moment that a page is about, and the heading that those pages share.

use askama::Template;
use axum::extract::{FromRequestParts, Path, Query};
use axum::http::request::Parts;
use axum::response::Response;
use chrono::{TimeDelta, Timelike};
use pacta_engine::{Time, calendar};
use pacta_service::drawings::{Picture, Style};
use pacta_service::{ActivityView, ContractView, Moment, Page as Stretch};
use serde::Deserialize;

use super::title_of;
use crate::portal::{Page, Portal, Problem, Section, Session, words};

const TABS: [(&str, &str); 7] = [
    ("", "Overview"),
    ("/activities", "Activities"),
    ("/money", "Money"),
    ("/trees", "Work and pay"),
    ("/conversation", "Conversation"),
    ("/timeline", "Timeline"),
    ("/files", "Files"),
];
const ROWS_PER_PAGE: usize = 100;

pub struct Place {
    pub session: Session,
    pub contract: ContractView,
    /// Set for a view of another moment, in which nothing can be changed.
    pub past: Option<Past>,
    /// Why the moment that was asked for cannot be shown.
    pub complaint: Option<String>,
    pub query: Asked,
}

pub struct Past {
    pub time: Time,
    /// The query parameter that leads here.
    pub parameter: (&'static str, String),
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Asked {
    /// An activity.
    pub id: Option<String>,
    pub at: String,
    pub version: Option<u64>,
    /// How many rows of a list to pass over.
    pub skip: usize,
}

#[derive(Deserialize)]
struct Address {
    id: String,
}

pub struct Link {
    pub url: String,
    pub text: String,
}

/// A stretch of a long list, with the ways to its neighbours.
pub struct Paged<T> {
    pub rows: Vec<T>,
    pub previous: Option<String>,
    pub next: Option<String>,
}

impl FromRequestParts<Portal> for Place {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, portal: &Portal) -> Result<Self, Problem> {
        let session = Session::from_request_parts(parts, portal).await?;
        let Path(Address { id }) = Path::from_request_parts(parts, portal).await.map_err(|_| Problem::NotFound)?;
        let Query(query) = Query::try_from_uri(&parts.uri).map_err(|cause| Problem::Malformed(cause.body_text()))?;
        let mut place = Self { query, ..Self::now(session, &id).await? };
        place.travel().await?;
        Ok(place)
    }
}

impl Place {
    pub async fn now(session: Session, id: &str) -> Result<Self, Problem> {
        let contract = session.contract(id).await?;
        Ok(Self { session, contract, past: None, complaint: None, query: Asked::default() })
    }

    async fn travel(&mut self) -> Result<(), Problem> {
        let (moment, parameter) = match (self.query.at.trim(), self.query.version) {
            ("", None) => return Ok(()),
            ("", Some(version)) => (Moment::Version(version), ("version", version.to_string())),
            (text, _) => match calendar::parse_time(text, self.contract.timezone()) {
                Ok(time) => (Moment::Time(end_of_minute(time)), ("at", text.to_owned())),
                Err(cause) => {
                    self.complaint = Some(words::sentence(&cause));
                    return Ok(());
                }
            },
        };
        let Session { service, viewer, .. } = &self.session;
        match service.contract_at(viewer, self.contract.id(), moment).await? {
            Some(then) => {
                let time = if let Moment::Time(time) = moment { time } else { then.updated_at() };
                (self.past, self.contract) = (Some(Past { time, parameter }), then);
            }
            None => {
                self.complaint = Some("At that moment this contract did not exist, or you had no part in it.".into())
            }
        }
        Ok(())
    }

    pub fn render(&self, title: &str, body: &impl Template) -> Result<Response, Problem> {
        let page = Page::new(title, Section::Contracts).refused(self.complaint.is_some());
        let is_present = self.past.is_none() && self.complaint.is_none();
        if is_present { page.live(Some(self.contract.id())) } else { page }.render(&self.session, body)
    }

    /// Renders one of the contract's tabs.
    pub fn render_tab(&self, tab: &'static str, body: &impl Template) -> Result<Response, Problem> {
        let name = TABS.iter().find(|(path, _)| *path == tab).map_or("", |(_, name)| name);
        let body = body.render().map_err(|error| pacta_service::Error::Internal(error.to_string()))?;
        self.render(&format!("{} · {name}", self.title()), &Tabbed { place: self, tab, body })
    }

    pub fn title(&self) -> String {
        self.contract.summary().title
    }

    pub fn time(&self, time: &Time) -> String {
        words::time(*time, self.contract.timezone())
    }

    pub fn can_act(&self) -> bool {
        self.past.is_none() && !self.contract.own_roles().is_empty()
    }

    /// The activity that the address names.
    pub fn activity(&self) -> Result<ActivityView, Problem> {
        self.query.id.as_deref().and_then(|name| self.contract.activity(name)).ok_or(Problem::NotFound)
    }

    /// A page of this contract at this moment. `rest` may have a query.
    pub fn url(&self, rest: &str) -> String {
        self.at_this_moment(format!("/contracts/{}{rest}", self.contract.id()))
    }

    pub fn link(&self, activity: &ActivityView) -> Link {
        Link {
            url: self.at_this_moment(words::activity_url(self.contract.id(), activity.name())),
            text: title_of(activity),
        }
    }

    pub fn link_to(&self, name: &str) -> Option<Link> {
        self.contract.activity(name).map(|activity| self.link(&activity))
    }

    fn at_this_moment(&self, url: String) -> String {
        let Some(Past { parameter: (name, value), .. }) = &self.past else { return url };
        format!("{url}{}{name}={}", if url.contains('?') { '&' } else { '?' }, words::encoded(value))
    }

    /// Markup that is safe to put into a page.
    pub fn picture(
        &self,
        picture: Picture,
        top: Option<&ActivityView>,
    ) -> impl Future<Output = Result<String, Problem>> {
        let base = self.url("/activity");
        let link = format!("{base}{}id=", if base.contains('?') { '&' } else { '?' });
        async move { Ok(self.contract.svg(picture, top, &Style { link: Some(link), inline: true }).await?) }
    }

    /// The rows that the address asks for. `rest` is the page's own, as for [`Self::url`], and ends in `?` or `&`.
    pub fn paged<T>(&self, rest: &str, rows: impl Iterator<Item = T>) -> Paged<T> {
        let (skip, url) = (self.query.skip, |skip: usize| self.url(&format!("{rest}skip={skip}")));
        let Stretch { items, has_more } = Stretch::of(rows.skip(skip), ROWS_PER_PAGE);
        let previous = (skip > 0).then(|| url(skip.saturating_sub(ROWS_PER_PAGE)));
        Paged { rows: items, previous, next: has_more.then(|| url(skip + ROWS_PER_PAGE)) }
    }
}

/// Pages show times to the minute, so that minute includes all that is shown as happening in it.
fn end_of_minute(time: Time) -> Time {
    if time.second() == 0 { time + TimeDelta::minutes(1) - TimeDelta::microseconds(1) } else { time }
}

#[derive(Template)]
#[template(path = "contract/tabbed.html")]
struct Tabbed<'a> {
    place: &'a Place,
    tab: &'static str,
    body: String,
}

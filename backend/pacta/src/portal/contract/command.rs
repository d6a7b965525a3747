//! Giving a command: its form, its dry run, and the confirmation of just what was shown.

use askama::Template;
use axum::extract::{Path, Query};
use axum::response::{IntoResponse, Redirect, Response};
use pacta_engine::Action;
use pacta_service::{ActivityView, Error};

use super::effects::Preview;
use super::fields::{self, Field, Input};
use super::place::{Asked, Place};
use super::verbs::Verb;
use super::{offers, reading, title_of};
use crate::portal::page::refusal_text;
use crate::portal::{Page, Posted, Problem, Section, Session, words};

#[derive(Template)]
#[template(path = "contract/form.html")]
pub struct Form {
    pub verb: Verb,
    url: String,
    csrf: String,
    key: String,
    fields: Vec<Field>,
    /// The version on which the command was tried. With it, sending the form carries the command out.
    tried_on: Option<u64>,
}

#[derive(Template)]
#[template(path = "contract/command.html")]
struct Dialogue {
    place: Place,
    activity: ActivityView,
    form: Form,
    preview: Option<Preview>,
    /// Why the command cannot be given, whatever is filled in.
    obstacle: Option<String>,
    refusal: Option<String>,
}

impl Form {
    /// For the activity's own page. A start that has no consequences worth showing takes a single click.
    pub async fn offered(place: &Place, activity: &ActivityView, verb: Verb) -> Result<Self, Problem> {
        let mut form = Self::blank(place, activity, verb).await?;
        if verb == Verb::Start && preview(place, activity, Action::Start).await.is_ok_and(|seen| !seen.is_weighty()) {
            form.tried_on = Some(place.contract.receipt().version);
        }
        Ok(form)
    }

    async fn blank(place: &Place, activity: &ActivityView, verb: Verb) -> Result<Self, Problem> {
        let (csrf, key) = (place.session.csrf.clone(), place.session.form_key()?);
        Ok(Self {
            verb,
            url: offers::url(activity, verb),
            csrf,
            key,
            fields: fields::of(verb, activity).await?,
            tried_on: None,
        })
    }
}

type Address = Path<(String, String)>;

pub async fn ask(session: Session, Path((id, verb)): Address, Query(query): Query<Asked>) -> Result<Response, Problem> {
    let mut dialogue = Dialogue::open(session, &id, &verb, query).await?;
    dialogue.obstacle = offers::offer(&dialogue.place, &dialogue.activity, dialogue.form.verb).await?.obstacle;
    if let Some(action) = dialogue.unasked_action() {
        dialogue.try_out(action).await?;
    }
    dialogue.show()
}

pub async fn give(Path((id, verb)): Address, Query(query): Query<Asked>, posted: Posted) -> Result<Response, Problem> {
    let key = posted.given("key").map(str::to_owned);
    let (tried_on, goes_back) = (posted.text("tried_on").parse().ok(), posted.given("back").is_some());
    let mut dialogue = Dialogue::open(posted.session, &id, &verb, query).await?;
    for field in &mut dialogue.form.fields {
        let typed = posted.fields.iter().find(|(name, _)| *name == field.name);
        field.value = typed.map(|(_, value)| value.clone()).unwrap_or_default();
    }
    let action = reading::action(dialogue.form.verb, &dialogue.activity, &mut dialogue.form.fields);
    let Some(action) = action.filter(|_| !goes_back) else { return dialogue.show() };
    if tried_on.is_some() {
        let Dialogue { place: Place { session, .. }, activity, .. } = &dialogue;
        let request = offers::request(activity, action.clone()).expected_version(tried_on).idempotency_key(key);
        match session.service.carry_out(&session.viewer, request).await {
            Ok(_) => {
                return Ok(
                    Redirect::to(&format!("{}&done={verb}", words::activity_url(&id, activity.name()))).into_response()
                );
            }
            Err(error) => dialogue.refuse(error)?,
        }
    }
    dialogue.try_out(action).await?;
    dialogue.show()
}

impl Dialogue {
    async fn open(session: Session, id: &str, verb: &str, query: Asked) -> Result<Self, Problem> {
        let place = Place { query, ..Place::now(session, id).await? };
        let activity = place.activity()?;
        let verb = Verb::named(verb).filter(|_| activity.details().is_some()).ok_or(Problem::NotFound)?;
        let form = Form::blank(&place, &activity, verb).await?;
        Ok(Self { place, activity, form, preview: None, obstacle: None, refusal: None })
    }

    /// A command that asks for nothing goes straight to its dry run.
    fn unasked_action(&self) -> Option<Action> {
        reading::blank_action(self.form.verb, &self.activity)
            .filter(|_| self.form.fields.is_empty() && self.obstacle.is_none())
    }

    async fn try_out(&mut self, action: Action) -> Result<(), Problem> {
        match preview(&self.place, &self.activity, action).await {
            // This version was read before the dry run, so a change in between cannot be confirmed unseen.
            Ok(preview) => {
                (self.preview, self.form.tried_on) = (Some(preview), Some(self.place.contract.receipt().version))
            }
            Err(error) => self.refuse(error)?,
        }
        Ok(())
    }

    /// Puts the reason beside the input that is at fault, or else above the form.
    fn refuse(&mut self, error: Error) -> Result<(), Problem> {
        let Error::Refused(refusal) = error else {
            self.refusal = Some(refusal_text(error)?);
            return Ok(());
        };
        let (reason, name) = (Some(offers::in_plain_words(&refusal, &self.activity)), refusal.field.join("."));
        match self.form.fields.iter_mut().find(|field| field.name == name) {
            Some(field) => field.error = reason,
            None => self.refusal = reason,
        }
        Ok(())
    }

    fn has_errors(&self) -> bool {
        self.form.fields.iter().any(|field| field.error.is_some())
    }

    fn has_entries(&self) -> bool {
        self.form.fields.iter().any(|field| !field.value.is_empty())
    }

    fn heading(&self) -> String {
        format!("{}: {}", self.form.verb.wording().label, title_of(&self.activity))
    }

    fn show(&self) -> Result<Response, Problem> {
        let page = Page::new(self.heading(), Section::Contracts).refused(self.refusal.is_some() || self.has_errors());
        page.render(&self.place.session, self)
    }
}

async fn preview(place: &Place, activity: &ActivityView, action: Action) -> Result<Preview, Error> {
    let change = place.session.service.dry_run(&place.session.viewer, offers::request(activity, action)).await?;
    Ok(Preview::of(&change.effects().await?.unwrap_or_default(), &place.contract))
}

//! One activity: where it stands and why, what the viewer can do, its problems, attempts and money.

use askama::Template;
use axum::extract::Query;
use axum::response::Response;
use pacta_engine::history::Attempt;
use pacta_engine::{Closure, IncidentKind, Status};
use pacta_service::{ActivityView, Error, EventFilter, Explanation, IncidentView, RefusedAction, TriedStep};
use serde::Deserialize;

use super::command::Form;
use super::money::Account;
use super::offers::{self, Offer};
use super::place::{Link, Place};
use super::timeline::Events;
use super::verbs::Verb;
use super::work::List;
use super::{terms, title_of};
use crate::portal::{Problem, words};

/// Of a list that grows with the activity's history. The timeline has the rest.
const MOST_ROWS: usize = 50;

#[derive(Template)]
#[template(path = "contract/activity.html")]
struct Sheet<'a> {
    place: &'a Place,
    activity: &'a ActivityView,
    done: Option<Verb>,
    why: Explanation,
    commands: Commands,
    /// Newest first, as are the attempts.
    incidents: Vec<(IncidentView, Vec<TriedStep>)>,
    attempts: Vec<Attempt>,
    money: Option<Money>,
    insides: List<'a>,
    refused: Vec<RefusedAction>,
}

#[derive(Default)]
struct Commands {
    likely: Option<Form>,
    allowed: Vec<Offer>,
    barred: Vec<Offer>,
}

struct Money {
    account: Account,
    why: Explanation,
    /// Day and amount.
    schedule: Vec<[String; 2]>,
    /// Time, kind, reference and amount.
    ledger: Vec<[String; 4]>,
}

#[derive(Deserialize)]
pub struct Arrival {
    /// The command that was just carried out.
    done: Option<String>,
}

pub async fn show(place: Place, Query(arrival): Query<Arrival>) -> Result<Response, Problem> {
    let activity = &place.activity()?;
    let own = EventFilter { activity: Some(activity.name().to_string()), newest_first: true, ..EventFilter::default() };
    let children = place.paged(&format!("/activity?id={}&", words::encoded(activity.name())), activity.children(None));
    let sheet = Sheet {
        place: &place,
        activity,
        done: arrival.done.as_deref().and_then(Verb::named),
        why: activity.why_status().await?,
        commands: commands(&place, activity).await?,
        incidents: incidents(activity).await?,
        attempts: activity.attempts().await?.into_iter().flatten().rev().take(MOST_ROWS).collect(),
        money: money(&place, activity, &own).await?,
        insides: List { place: &place, paged: children, with_parents: false },
        refused: place.contract.refused_actions(&own, MOST_ROWS).await?.items,
    };
    place.render(&format!("{} · {}", title_of(activity), place.title()), &sheet)
}

async fn commands(place: &Place, activity: &ActivityView) -> Result<Commands, Problem> {
    let mut commands = Commands::default();
    if !place.can_act() || activity.details().is_none() {
        return Ok(commands);
    }
    for verb in Verb::ALL {
        let offer = offers::offer(place, activity, verb).await?;
        if offer.obstacle.is_none() { &mut commands.allowed } else { &mut commands.barred }.push(offer);
    }
    let finishing = [Verb::StrongCommit, Verb::Close].into_iter().filter(|_| activity.status() == Status::Succeeded);
    let mut likely = offers::expected(activity).into_iter().chain(finishing);
    if let Some(place_of) = likely.find_map(|verb| commands.allowed.iter().position(|offer| offer.verb == verb)) {
        commands.likely = Some(Form::offered(place, activity, commands.allowed.remove(place_of).verb).await?);
    }
    Ok(commands)
}

async fn incidents(activity: &ActivityView) -> Result<Vec<(IncidentView, Vec<TriedStep>)>, Error> {
    let mut incidents = Vec::new();
    for incident in activity.incidents().await?.into_iter().flatten().rev().take(MOST_ROWS) {
        let steps = incident.steps().await?;
        incidents.push((incident, steps));
    }
    Ok(incidents)
}

async fn money(place: &Place, activity: &ActivityView, own: &EventFilter) -> Result<Option<Money>, Error> {
    let Some((account, details)) = Account::of(activity).zip(activity.details()) else { return Ok(None) };
    let Some(why) = activity.why_owed().await? else { return Ok(None) };
    let money = |amount| words::money(amount, details.currency);
    let ledger = place.contract.ledger(own, MOST_ROWS).await?.items.into_iter().map(|entry| {
        let (kind, transfer) = (terms::movement(entry.movement.kind), entry.movement.transfer);
        [place.time(&entry.at), kind.to_owned(), transfer.reference.unwrap_or_default(), money(transfer.amount)]
    });
    let schedule = activity.schedule().into_iter().flatten().map(|part| [words::day(part.due), money(part.amount)]);
    Ok(Some(Money { account, why, schedule: schedule.collect(), ledger: ledger.collect() }))
}

impl Sheet<'_> {
    fn went_wrong(&self) -> bool {
        matches!(self.activity.status(), Status::Failed | Status::Faulted)
    }

    /// The composites around it, outermost first, without the contract itself.
    fn ancestors(&self) -> Vec<Link> {
        let parent = |activity: &ActivityView| self.place.contract.activity(activity.parent()?);
        let ancestors = std::iter::successors(parent(self.activity), parent).filter(|one| one.parent().is_some());
        let mut links: Vec<_> = ancestors.map(|one| self.place.link(&one)).collect();
        links.reverse();
        links
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        let Some(details) = self.activity.details() else { return Vec::new() };
        let (contract, money) = (&self.place.contract, |amount| words::money(amount, details.currency));
        let time = |time: Option<_>| time.map(|time| self.place.time(&time));
        let facts = [
            ("Done by", Some(words::party(contract, details.performer))),
            ("For", Some(words::party(contract, details.client))),
            ("Acceptance", Some(terms::commitment(details.commitment).to_owned())),
            ("Closure", (details.closure != Closure::Open).then(|| terms::closure(details.closure).to_owned())),
            ("Passes if", details.st_predicate.map(str::to_owned)),
            ("Due", time(self.activity.deadline())),
            ("Started", time(details.started_at)),
            ("Ended", time(details.ended_at)),
            ("Price", details.price.map(money)),
            ("Performer's cost", self.activity.cost().filter(|cost| !cost.is_zero()).map(money)),
            ("Shared with", (!details.released_to.is_empty()).then(|| details.released_to.join(", "))),
        ];
        facts.into_iter().filter_map(|(label, value)| Some((label, value?))).collect()
    }

    fn history(&self) -> Events<'_> {
        Events { place: self.place, events: self.why.events.iter().rev().cloned().collect() }
    }

    fn timeline_url(&self) -> String {
        self.place.url(&format!("/timeline?id={}", words::encoded(self.activity.name())))
    }

    fn trouble(incident: &IncidentView) -> &'static str {
        if incident.kind == IncidentKind::Fault { "The work broke down" } else { "The work failed" }
    }
}

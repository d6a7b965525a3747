//! Which commands a viewer can give now. The service decides that, by a dry run of each.

use pacta_engine::{Action, Closure, Command, Commitment, Refusal, RefusalCode, Status};
use pacta_service::{ActivityView, Details, Error, Request};
use rust_decimal::Decimal;

use super::place::Place;
use super::verbs::Verb;
use super::{fields, reading, title_of};
use crate::portal::words;

pub struct Offer {
    pub verb: Verb,
    pub url: String,
    /// Why it cannot be given now.
    pub obstacle: Option<String>,
}

pub fn url(activity: &ActivityView, verb: Verb) -> String {
    format!(
        "/contracts/{}/commands/{}?id={}",
        activity.contract().id(),
        verb.wording().name,
        words::encoded(activity.name())
    )
}

pub fn request(activity: &ActivityView, action: Action) -> Request {
    Request::on(activity.contract().id()).then(Command::on(activity.name().clone(), action))
}

pub async fn offer(place: &Place, activity: &ActivityView, verb: Verb) -> Result<Offer, Error> {
    Ok(Offer { verb, url: url(activity, verb), obstacle: obstacle(place, activity, verb).await? })
}

/// What the activity's state calls for from the viewer, the most pressing first. It may still be refused.
pub fn expected(activity: &ActivityView) -> Vec<Verb> {
    let Some(details) = activity.details() else { return Vec::new() };
    let (roles, status) = (activity.contract().own_roles(), activity.status());
    let (does, pays) = (roles.contains(details.performer), roles.contains(details.client));
    let (works, is_done) = (does && !details.is_composite, status == Status::Succeeded);
    let holds = activity.incident().is_some_and(|incident| roles.contains(&incident.holder));
    let is_open = details.closure == Closure::Open;
    let calls = [
        (Verb::Choose, pays && details.choosable),
        (Verb::Reexecute, holds),
        (Verb::Compensate, holds),
        (Verb::Escalate, holds),
        (Verb::ReportCompensation, works && status == Status::Compensating),
        (Verb::Start, works && status == Status::Ready),
        (Verb::Report, works && is_open && (status == Status::Running || is_done && !details.complete)),
        (Verb::WeakCommit, pays && is_done && details.complete && details.commitment == Commitment::None),
        (Verb::Pay, pays && details.balance > Decimal::ZERO),
        (Verb::Refund, does && details.balance < Decimal::ZERO && (status.is_null() || !is_open)),
    ];
    calls.into_iter().filter(|(_, is_called)| *is_called).map(|(verb, _)| verb).collect()
}

async fn obstacle(place: &Place, activity: &ActivityView, verb: Verb) -> Result<Option<String>, Error> {
    let (Some(details), Some(action)) = (activity.details(), reading::blank_action(verb, activity)) else {
        return Ok(Some("Only those who do this work or pay for it can act on it.".to_owned()));
    };
    match place.session.service.dry_run(&place.session.viewer, request(activity, action)).await {
        Ok(change) if change.contract().is_some_and(|after| after.receipt() == place.contract.receipt()) => {
            Ok(Some("You have done this already.".to_owned()))
        }
        Ok(_) => Ok(None),
        // What is at fault is an input, which the form will ask for.
        Err(Error::Refused(refusal)) if !refusal.field.is_empty() && refusal.code != RefusalCode::Forbidden => {
            Ok(nothing_to_move(verb, activity, &details).await?.map(str::to_owned))
        }
        Err(Error::Refused(_)) if verb == Verb::Choose && !details.choosable => {
            Ok(Some("There is nothing to choose here.".to_owned()))
        }
        Err(Error::Refused(refusal)) => Ok(Some(in_plain_words(&refusal, activity))),
        Err(other) => Err(other),
    }
}

async fn nothing_to_move(
    verb: Verb,
    activity: &ActivityView,
    details: &Details<'_>,
) -> Result<Option<&'static str>, Error> {
    Ok(match verb {
        Verb::Refund if details.paid <= Decimal::ZERO => Some("Nothing has been paid."),
        Verb::ReleaseRetention if details.retained <= Decimal::ZERO => Some("Nothing is retained."),
        Verb::ReversePayment if fields::standing_references(activity).await?.is_empty() => {
            Some("There is no payment with a reference.")
        }
        _ => None,
    })
}

/// A refusal with titles for ids, and the portal's words for the model's.
pub fn in_plain_words(refusal: &Refusal, activity: &ActivityView) -> String {
    if !refusal.field.is_empty() {
        return words::sentence(&capitalised(&refusal.message.replace('`', "")));
    }
    if let Some(who) = entitled(refusal, activity) {
        return format!("Only {who} can do this.");
    }
    let mentioned = refusal.mentions.as_ref().and_then(|name| activity.contract().activity(name));
    let terms = [
        ("strongly committed", "final"),
        ("weakly committed", "accepted"),
        ("committed", "accepted"),
        ("a composite", "made of other activities"),
    ];
    let mut message = terms.iter().fold(refusal.message.clone(), |message, (term, plain)| message.replace(term, plain));
    message = message.replace(", which follows its insides", "").replace("re-executed", "redone");
    let reword = |(place, word): (usize, &str)| {
        let bare = word.trim_end_matches([',', ';', ':']);
        // An id can be an everyday word, so the activity's own counts only where it opens the sentence.
        let named = mentioned.iter().chain((place == 0).then_some(activity)).find(|one| **one.name() == *bare);
        let status = || Status::parse(bare).map(|status| words::status(status).label.to_lowercase());
        let plain = named.map(|one| format!("“{}”", title_of(one))).or_else(status);
        plain.map_or_else(|| word.to_owned(), |plain| plain + &word[bare.len()..])
    };
    words::sentence(&capitalised(&message.split(' ').enumerate().map(reword).collect::<Vec<_>>().join(" ")))
}

/// The other side, where a command is refused for being theirs.
fn entitled(refusal: &Refusal, activity: &ActivityView) -> Option<String> {
    let (details, roles) = (activity.details()?, activity.contract().own_roles());
    let other = [details.performer, details.client].into_iter().find(|role| !roles.contains(role))?;
    (refusal.code == RefusalCode::Forbidden).then(|| words::party(activity.contract(), other))
}

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

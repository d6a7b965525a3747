//! The `Event` type.

use async_graphql::{Enum, ID, Json, SimpleObject};
use pacta_engine::{Time, TimerKind};
use pacta_service::{Author, EventView};
use serde_json::Value;

use super::paging::Node;
use super::scalars::id_of;

/// One fact in a contract's journal.
#[derive(SimpleObject)]
pub struct Event {
    /// Its place in the journal, from 1. Events that you may not see leave gaps.
    version: u64,
    /// When it happened. For a timer, that is when it was due.
    at: Time,
    /// The activity that it is about. Facts about the whole contract name the root.
    activity_id: ID,
    /// What happened, such as `reported`, `committed` or `money`. New kinds may be added.
    kind: String,
    /// What happened in plain words, to follow the activity's name. The wording may change.
    text: String,
    /// False for bookkeeping, which a timeline can leave out.
    notable: bool,
    /// The fields of that kind, as an object.
    data: Json<Value>,
    /// Who sent the request that led to it. Null if you see only the activity's outline.
    actor: Option<Actor>,
    /// Its nearest reason. Null if that lies in an activity of others.
    cause: Option<Cause>,
    /// The hash of the journal up to and with this event, in hexadecimal.
    hash: String,
}

/// The sender of a request.
#[derive(SimpleObject)]
pub struct Actor {
    /// What kind of sender it was.
    kind: ActorKind,
    /// The organisation, if one sent it.
    org: Option<String>,
    /// The parties that it acted as.
    roles: Vec<String>,
}

/// A kind of sender.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
pub enum ActorKind {
    /// An organisation, with its own token.
    Org,
    /// The operator, for the parties named.
    Operator,
    /// The server itself.
    System,
}

/// Why an event happened.
#[derive(SimpleObject)]
pub struct Cause {
    /// What kind of reason it was.
    kind: CauseKind,
    /// The command's name, the rule's number from 1, the activity whose handler ran, or the timer's name.
    name: Option<String>,
}

/// A kind of reason.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
pub enum CauseKind {
    /// A party's command.
    Command,
    /// A rule of the contract.
    Rule,
    /// A handler step.
    Handler,
    /// A timer.
    Timer,
    /// The events right before it.
    Consequence,
}

impl From<EventView> for Event {
    fn from(event: EventView) -> Self {
        let actor = |author| {
            let (kind, org) = match author {
                Author::Org(org) => (ActorKind::Org, Some(org.to_string())),
                Author::Operator => (ActorKind::Operator, None),
                Author::System => (ActorKind::System, None),
            };
            Actor { kind, org, roles: event.roles.iter().map(ToString::to_string).collect() }
        };
        Self {
            version: event.version,
            at: event.at,
            activity_id: id_of(&event.activity),
            kind: event.kind.to_owned(),
            text: event.text,
            notable: event.notable,
            data: Json(event.data),
            actor: event.author.map(actor),
            cause: event.cause.map(Cause::from),
            hash: event.hash.to_string(),
        }
    }
}

impl From<pacta_engine::Cause> for Cause {
    fn from(cause: pacta_engine::Cause) -> Self {
        use pacta_engine::Cause::{Command, Consequence, Handler, Rule, Timer};
        let (kind, name) = match cause {
            Command { name, .. } => (CauseKind::Command, Some(name.to_string())),
            Rule(index) => (CauseKind::Rule, Some((index + 1).to_string())),
            Handler(activity) => (CauseKind::Handler, Some(activity.to_string())),
            Timer(timer) => (CauseKind::Timer, Some(timer_name(timer))),
            Consequence => (CauseKind::Consequence, None),
        };
        Self { kind, name }
    }
}

/// The key in the contract file that set a timer.
pub fn timer_name(timer: TimerKind) -> String {
    match timer {
        TimerKind::Due => "due".to_owned(),
        TimerKind::Step => "step".to_owned(),
        TimerKind::CompensationWindow => "compensation.within".to_owned(),
        TimerKind::Rule { index, .. } => format!("rule.{}", index + 1),
        TimerKind::Auto(command) => format!("auto.{command}"),
    }
}

impl Node for Event {
    fn cursor(&self) -> String {
        self.version.to_string()
    }
}

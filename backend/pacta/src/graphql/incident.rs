//! Incidents, timers and refused actions.

use async_graphql::{Enum, ID, Object, Result, SimpleObject};
use pacta_engine::Time;
use pacta_service::{IncidentView, TriedStep};

use super::activity::Activity;
use super::contract::Contract;
use super::enums::{HandlerSide, IncidentKind, IncidentOutcome};
use super::events::{Cause, timer_name};
use super::fault;
use super::paging::Node;
use super::payload::ErrorCode;
use super::scalars::id_of;

pub struct Incident {
    view: IncidentView,
    /// Its place in the list that it came from, if any.
    cursor: String,
}

impl Incident {
    pub fn alone(view: IncidentView) -> Self {
        Self::listed(("", view))
    }

    pub fn listed((cursor, view): (impl ToString, IncidentView)) -> Self {
        Self { view, cursor: cursor.to_string() }
    }
}

impl Node for Incident {
    fn cursor(&self) -> String {
        self.cursor.clone()
    }
}

/// A fault or a failure that somebody has, or had, to deal with.
#[Object]
impl Incident {
    /// The contract that it arose in.
    async fn contract(&self) -> Contract {
        Contract::loaded(self.view.activity.contract().clone())
    }

    /// The activity that it is about.
    async fn activity(&self) -> Activity {
        Activity(self.view.activity.clone())
    }

    /// What went wrong.
    async fn kind(&self) -> IncidentKind {
        self.view.kind.into()
    }

    /// Whose handler steps are in use, or were last.
    async fn side(&self) -> HandlerSide {
        self.view.side.into()
    }

    /// The role that has to act, or had to last.
    async fn holder(&self) -> &str {
        &self.view.holder
    }

    /// When it arose.
    async fn opened_at(&self) -> Time {
        self.view.opened_at
    }

    /// The step that it waits in, such as `ask: P3D`. Null once it has ended or is stranded.
    async fn current_step(&self) -> Option<&str> {
        self.view.step.as_deref()
    }

    /// When the current step passes on by itself or, for a delayed `retry`, runs.
    async fn time_limit(&self) -> Option<Time> {
        self.view.time_limit
    }

    /// Whether its steps have run out with no composite above to take it, so that it stays with its holder.
    async fn stranded(&self) -> bool {
        self.view.stranded
    }

    /// The steps that were tried, in order, the current one included.
    async fn steps(&self) -> Result<Vec<IncidentStep>> {
        Ok(self.view.steps().await.map_err(fault)?.into_iter().map(IncidentStep::from).collect())
    }

    /// When it ended. Null while it is open.
    async fn ended_at(&self) -> Option<Time> {
        self.view.ended.map(|(at, _)| at)
    }

    /// How it ended. Null while it is open.
    async fn outcome(&self) -> Option<IncidentOutcome> {
        self.view.ended.map(|(_, outcome)| outcome.into())
    }
}

/// A handler step that had its turn.
#[derive(SimpleObject)]
pub struct IncidentStep {
    /// Whose list it is in.
    side: HandlerSide,
    /// The step, as the contract file writes it.
    step: String,
    /// When it began. Null if it did not apply.
    started_at: Option<Time>,
    /// When it passed on. Null if it has not.
    passed_at: Option<Time>,
    /// Why it passed on. Null if it has not.
    reason: Option<String>,
}

impl From<TriedStep> for IncidentStep {
    fn from(TriedStep { side, step, began_at, passed, .. }: TriedStep) -> Self {
        let (passed_at, reason) = passed.unzip();
        Self { side: side.into(), step, started_at: began_at, passed_at, reason }
    }
}

/// Something that will happen by itself, unless things change before then.
#[derive(SimpleObject)]
pub struct Timer {
    /// What it is for.
    kind: TimerKind,
    /// What sets it, such as `due`, `auto.weak_commit` or `rule.2`. Its events have this name in their cause.
    name: String,
    /// When it fires.
    pub due_at: Time,
}

/// What a timer is for.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
pub enum TimerKind {
    /// The activity becomes overdue.
    Deadline,
    /// An `ask` passes on, or a `retry` runs.
    HandlerStep,
    /// A composite can no longer be undone as a unit.
    CompensationWindow,
    /// A rule's `after` is over.
    Rule,
    /// An `auto` command runs.
    Auto,
}

impl From<&(pacta_engine::TimerKind, Time)> for Timer {
    fn from(&(timer, due_at): &(pacta_engine::TimerKind, Time)) -> Self {
        use pacta_engine::TimerKind::{Auto, CompensationWindow, Due, Rule, Step};
        let kind = match timer {
            Due => TimerKind::Deadline,
            Step => TimerKind::HandlerStep,
            CompensationWindow => TimerKind::CompensationWindow,
            Rule { .. } => TimerKind::Rule,
            Auto(_) => TimerKind::Auto,
        };
        Self { kind, name: timer_name(timer), due_at }
    }
}

/// Something that should have happened by itself and could not, such as a rule's action or an `auto` command.
#[derive(SimpleObject)]
pub struct RefusedAction {
    /// The version of the event that records it.
    version: u64,
    /// When it was refused.
    at: Time,
    /// The activity that it was for.
    activity_id: ID,
    /// The action, as a contract file writes it.
    action: String,
    /// The rule of the model that it would have broken.
    code: ErrorCode,
    /// Why, for people to read.
    message: String,
    /// What asked for it.
    cause: Cause,
}

impl From<pacta_service::RefusedAction> for RefusedAction {
    fn from(refused: pacta_service::RefusedAction) -> Self {
        Self {
            version: refused.version,
            at: refused.at,
            activity_id: id_of(&refused.activity),
            action: refused.action,
            code: refused.refusal.code.into(),
            message: refused.refusal.message,
            cause: refused.cause.into(),
        }
    }
}

impl Node for RefusedAction {
    fn cursor(&self) -> String {
        self.version.to_string()
    }
}

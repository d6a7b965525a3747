//! A compiled contract file. Everything here is immutable and indexed, so a command never searches it.

use std::collections::HashMap;
use std::sync::Arc;

use chrono::NaiveDate;
use chrono_tz::Tz;
use rust_decimal::Decimal;

use super::flow::{Flow, FlowId};
use crate::point::{Milestone, Point};
use crate::{Command, Currency, Expr, Location, Name, Period, Record, Time};

/// An activity's position in one version of a definition. Stored data uses its [`Name`] instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ActivityId(pub(crate) u32);

impl ActivityId {
    /// The contract-activity.
    pub const ROOT: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug)]
pub struct Definition {
    /// The text that this was compiled from, which is also how it is stored.
    pub source: String,
    pub timezone: Tz,
    pub recovery: Recovery,
    pub parties: Vec<Party>,
    /// The organisations that all parties have agreed to show everything.
    pub auditors: Vec<Name>,
    /// The terms as written. The contract holds the current ones.
    pub terms: Record,
    pub rules: Vec<Rule>,
    pub checks: Checks,
    /// In document order: the root first, and each composite right before its insides.
    pub(crate) activities: Vec<Activity>,
    pub(crate) flows: Vec<Flow>,
    pub(crate) by_name: HashMap<Name, ActivityId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recovery {
    Manual,
    Automatic,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Party {
    pub role: Name,
    pub name: String,
    pub org: Name,
}

#[derive(Debug)]
pub struct Activity {
    pub name: Name,
    pub title: Option<String>,
    pub location: Location,
    pub performer: Name,
    pub client: Name,
    pub currency: Currency,
    pub private: bool,

    /// The enclosing composite.
    pub parent: Option<ActivityId>,
    /// The number of enclosing composites.
    pub depth: u32,
    /// The composition, handler activities included. Empty for a basic activity.
    pub children: Vec<ActivityId>,
    /// How many activities lie inside at any depth. They follow this one in the definition.
    pub inside_count: u32,
    /// Set for every composite. A path in listed order is compiled to a `sequence`.
    pub start: Option<FlowId>,
    pub next: Option<FlowId>,
    /// The operands that name this activity, all in one ce-predicate. Empty for the root, for handler
    /// activities, and for an activity that no ce-predicate names.
    pub occurrences: Vec<FlowId>,
    /// For a handler activity, the one activity that may call it.
    pub serves: Option<ActivityId>,

    pub accept: Option<Expr>,
    pub accept_partial: Option<Expr>,
    pub evidence: Vec<EvidenceField>,
    pub compensation: Compensation,
    pub reexecution: Reexecution,
    pub retriable: bool,
    pub on_fault: Option<Handlers>,
    pub on_failure: Option<Handlers>,
    pub requires: Gates,
    pub auto: Auto,
    pub due: Option<Deadline>,

    pub price: Option<Expr>,
    /// With a price and no `payments`, the one default tranche.
    pub payments: Vec<Tranche>,
    pub retention: Option<Retention>,

    /// Who must look again when this activity reaches a milestone.
    pub(crate) listeners: Listeners,
}

#[derive(Debug, Default)]
pub(crate) struct Listeners {
    /// Activities whose gates, tranches or retention name a milestone of this one.
    pub dependents: Vec<(Milestone, ActivityId)>,
    /// Indexes of the rules whose `when` is a point of this activity.
    pub rules: Vec<usize>,
    /// The points with an `@ancestor` whose truth depends on this activity: its own, and those of its
    /// insides for which it lies strictly between.
    pub relative_points: Vec<Point>,
    /// Evidence fields of this activity that other activities' predicates and prices read.
    pub fields_read_elsewhere: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EvidenceField {
    pub name: String,
    pub kind: FieldKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldKind {
    Boolean,
    Integer,
    Decimal,
    Text,
    Date,
    List,
    Map,
}

#[derive(Debug, Default)]
pub struct Compensation {
    pub method: CompensationMethod,
    pub within: Option<Period>,
    pub condition: Option<Expr>,
    pub fee: Option<Decimal>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CompensationMethod {
    /// A basic activity's performer undoes it; a composite's insides are undone.
    #[default]
    Ordinary,
    /// `none`
    Pivot,
    Forget,
    With(ActivityId),
}

/// `none` is `times: 0`.
#[derive(Debug, Default)]
pub struct Reexecution {
    pub times: Option<u32>,
    pub within: Option<Period>,
    pub max_cost: Option<Decimal>,
    pub fee: Option<Decimal>,
}

/// A list that the file leaves out is empty.
#[derive(Clone, Debug, Default)]
pub struct Handlers {
    pub own: Vec<HandlerStep>,
    pub parent: Vec<HandlerStep>,
}

#[derive(Clone, Copy, Debug)]
pub enum HandlerStep {
    Retry { times: u32, after: Option<Period> },
    ReexecuteFrom { from: ActivityId, times: u32 },
    Compensate,
    Forget,
    UndoWith(ActivityId),
    ReplaceWith(ActivityId),
    Ask { limit: Option<Period> },
}

#[derive(Debug, Default)]
pub struct Gates {
    pub start: Vec<Condition>,
    pub weak_commit: Vec<Condition>,
    pub strong_commit: Vec<Condition>,
    pub close: Vec<Condition>,
    pub compensate: Vec<Condition>,
    pub reexecute: Vec<Condition>,
    pub pay: Vec<Condition>,
}

/// A point in this contract, or in another one that releases the activity to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Condition {
    Local(Point),
    Foreign { contract: Name, activity: Name, milestone: Milestone },
}

#[derive(Debug, Default)]
pub struct Auto {
    pub weak_commit: Option<Period>,
    pub strong_commit: Option<Period>,
    pub close: Option<Period>,
}

#[derive(Clone, Copy, Debug)]
pub enum Deadline {
    AfterReady(Period),
    EndOf(NaiveDate),
    At(Time),
}

#[derive(Debug)]
pub struct Tranche {
    pub location: Location,
    pub at: Vec<Point>,
    pub size: TrancheSize,
    /// A fraction: 1 is 100%.
    pub refundable: Decimal,
    pub due: PaymentDue,
    /// At least 1. With more, `every` is set.
    pub instalments: u32,
    pub every: Option<Period>,
}

#[derive(Debug)]
pub enum TrancheSize {
    /// A fraction of the price.
    Share(Decimal),
    Amount(Expr),
    Remainder,
}

#[derive(Clone, Copy, Debug, Default)]
pub enum PaymentDue {
    #[default]
    AtOnce,
    After(Period),
    AfterThenMonthEnd(Period),
    MonthEndThenAfter(Period),
}

#[derive(Debug)]
pub struct Retention {
    pub size: RetentionSize,
    /// The activity's own `close` where the file names none.
    pub until: Vec<Point>,
}

#[derive(Debug)]
pub enum RetentionSize {
    /// A fraction of what is enabled.
    Share(Decimal),
    Amount(Expr),
}

#[derive(Debug)]
pub struct Rule {
    pub location: Location,
    pub when: Condition,
    pub condition: Option<Expr>,
    pub after: Option<Period>,
    pub actions: Vec<RuleAction>,
}

#[derive(Debug)]
pub enum RuleAction {
    Command(Command),
    Set(Record),
    /// The amount is read in the scope of the charged activity, with the evidence of the rule's point.
    Charge {
        activity: ActivityId,
        amount: Expr,
    },
}

#[derive(Debug, Default)]
pub struct Checks {
    pub acceptable: Vec<AcceptableState>,
    pub properties: Vec<Property>,
}

#[derive(Debug)]
pub struct AcceptableState {
    pub location: Location,
    pub statuses: Vec<(ActivityId, crate::Status)>,
}

#[derive(Debug)]
pub struct Property {
    pub location: Location,
    pub ends: crate::Status,
    pub holds: Formula,
}

#[derive(Debug)]
pub enum Formula {
    Eventually(Point),
    LeadsTo(Point, Point),
    Precedes(Point, Point),
    Triggers(Point, Point),
    Together(Point, Point),
    Excludes(Point, Point),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
}

impl Definition {
    pub fn root(&self) -> &Activity {
        &self[ActivityId::ROOT]
    }

    pub fn find(&self, name: &str) -> Option<ActivityId> {
        self.by_name.get(name).copied()
    }

    pub fn party(&self, role: &str) -> Option<&Party> {
        self.parties.iter().find(|party| &*party.role == role)
    }

    /// Every activity in document order, the root first.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = ActivityId> + ExactSizeIterator + use<> {
        (0..self.activities.len() as u32).map(ActivityId)
    }

    /// Everything inside a composite, at any depth, in document order.
    pub fn insides(&self, id: ActivityId) -> impl DoubleEndedIterator<Item = ActivityId> + use<> {
        (id.0 + 1..=id.0 + self[id].inside_count).map(ActivityId)
    }

    pub fn is_inside(&self, inner: ActivityId, outer: ActivityId) -> bool {
        inner > outer && inner.0 <= outer.0 + self[outer].inside_count
    }

    /// The enclosing composites, nearest first.
    pub fn ancestors(&self, id: ActivityId) -> impl Iterator<Item = ActivityId> {
        std::iter::successors(self[id].parent, |&ancestor| self[ancestor].parent)
    }
}

impl Activity {
    pub fn is_composite(&self) -> bool {
        self.start.is_some()
    }

    /// The title, or the id where there is none.
    pub fn label(&self) -> &str {
        self.title.as_deref().unwrap_or(&self.name)
    }
}

impl Gates {
    pub fn all(&self) -> impl Iterator<Item = &Condition> {
        let Self { start, weak_commit, strong_commit, close, compensate, reexecute, pay } = self;
        [start, weak_commit, strong_commit, close, compensate, reexecute, pay].into_iter().flatten()
    }
}

impl std::ops::Index<ActivityId> for Definition {
    type Output = Activity;

    fn index(&self, id: ActivityId) -> &Activity {
        &self.activities[id.index()]
    }
}

/// A definition inside an event or a snapshot: stored as its text, and compiled when it is read.
#[derive(Clone, Debug)]
pub struct SharedDefinition(pub Arc<Definition>);

impl PartialEq for SharedDefinition {
    fn eq(&self, other: &Self) -> bool {
        self.0.source == other.0.source
    }
}

impl serde::Serialize for SharedDefinition {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0.source)
    }
}

impl<'de> serde::Deserialize<'de> for SharedDefinition {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let source = String::deserialize(deserializer)?;
        Definition::parse(&source).map(|definition| Self(Arc::new(definition))).map_err(serde::de::Error::custom)
    }
}

//! What has happened to one activity. Only events change it.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use imbl::OrdMap;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::definition::Slot;
use crate::{
    AutoCommand, Closure, Commitment, IncidentKind, Milestone, Milestones, Name, Record, Side, Status, Time, TimerKind,
    UndoMethod,
};

/// It keeps the latest attempt only. Earlier ones are in the journal: see [`crate::history`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Run {
    pub status: Status,
    pub commitment: Commitment,
    pub closure: Closure,
    /// Attempts started, also before it started over.
    pub attempts: u32,
    pub reexecutions: u32,
    /// Whether the latest report was complete.
    pub complete: bool,
    /// The evidence of the latest report.
    pub evidence: Record,
    /// Whether an attempt has left effects that have not been undone.
    pub stands: bool,
    pub ending: Option<Ending>,
    /// The handler activity that did its work, by `replace_with`.
    pub replaced_by: Option<Name>,
    pub reached: Milestones,
    pub incident: Option<Incident>,
    pub undo: Option<Undo>,
    /// The parties that have asked to forget it since its status last changed.
    pub forget_requests: Vec<Name>,
    /// The contracts that may depend on it.
    pub released_to: Vec<Name>,
    pub timers: Vec<(TimerKind, Time)>,
    pub account: Account,

    pub ready_at: Option<Time>,
    pub started_at: Option<Time>,
    pub ended_at: Option<Time>,
    pub first_success_at: Option<Time>,
    pub last_success_at: Option<Time>,

    /// Prices read this, so that a failed correction does not change what is owed.
    pub(crate) accepted_evidence: Option<Record>,
    pub(crate) reached_relative: Vec<(Milestone, Name)>,
    pub(crate) halted: bool,
    pub(crate) called: bool,
    pub(crate) start_selections: OrdMap<u32, Vec<u32>>,
    pub(crate) next_selections: OrdMap<u32, Vec<u32>>,
    /// How often each handler step has begun, which bounds `retry` and `reexecute_from` for good.
    pub(crate) step_uses: Vec<((IncidentKind, Side, u32), u32)>,
    pub(crate) autos_fired: Vec<AutoCommand>,
    pub(crate) autos_waiting: Vec<AutoCommand>,
}

/// How the latest attempt ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    Accepted,
    NotAccepted,
    AcceptedInPart,
    Replaced,
    /// Aborted, faulted, rejected or cancelled.
    Broke,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Incident {
    pub kind: IncidentKind,
    pub side: Side,
    /// The current step's index in the list of `side`.
    pub index: u32,
    pub phase: IncidentPhase,
    pub opened_at: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum IncidentPhase {
    /// The current step has yet to be tried. A contract is never left in this phase.
    Due,
    /// The current step has begun, and waits for work, a command or a time.
    Waiting,
    /// The steps have run out, and the incident stays with its last holder.
    Stranded,
}

/// An order to undo an activity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Undo {
    pub method: UndoMethod,
    /// The null ending that it leads to.
    pub ending: Status,
    pub begun: bool,
    /// Whether the execution had succeeded, which makes the compensation's fee due.
    pub(crate) of_success: bool,
}

/// An activity's money, in its own currency.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Account {
    /// `None` without a price, or while it waits for evidence.
    pub price: Option<Decimal>,
    pub enabled: Decimal,
    pub retained: Decimal,
    pub paid: Decimal,
    /// The costs reported on this activity itself.
    pub own_cost: Decimal,
    /// The time of the latest ledger entry.
    pub changed_at: Time,
    pub tranches: BTreeMap<u32, EnabledTranche>,
    /// Fees, charges and what earlier lives of the activity left owing, by the day that they fell due.
    pub(crate) extras: OrdMap<NaiveDate, Decimal>,
    /// Retention that was let go, by day.
    pub(crate) releases: OrdMap<NaiveDate, Decimal>,
    pub(crate) retention_ended: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct EnabledTranche {
    pub enabled_at: Time,
    pub amount: Decimal,
    /// After a null ending: the amount before it was cut to its non-refundable part.
    pub(crate) full_amount: Decimal,
}

impl Account {
    pub fn balance(&self) -> Decimal {
        self.enabled - self.retained - self.paid
    }

    /// The `paid` point: something is enabled and nothing is owed.
    pub(crate) fn is_paid(&self) -> bool {
        self.enabled > Decimal::ZERO && self.balance() <= Decimal::ZERO
    }
}

impl Run {
    pub fn is_complete_success(&self) -> bool {
        self.status == Status::Succeeded && self.complete
    }

    pub fn is_closed(&self) -> bool {
        self.closure != Closure::Open
    }

    pub fn is_committed(&self) -> bool {
        self.commitment != Commitment::None
    }

    /// Strongly committed or closed: nothing changes its status any more.
    pub fn is_sealed(&self) -> bool {
        self.commitment == Commitment::Strong || self.is_closed()
    }

    /// Whether it has had an s-termination since it last started over.
    pub fn has_succeeded(&self) -> bool {
        self.reached.contains(Milestone::Progress)
    }

    /// Whether the latest termination was an s-termination.
    pub(crate) fn ended_well(&self) -> bool {
        matches!(self.ending, Some(Ending::Accepted | Ending::AcceptedInPart | Ending::Replaced))
    }

    pub(crate) fn timer(&self, kind: TimerKind) -> Option<Time> {
        self.timers.iter().find(|(known, _)| *known == kind).map(|(_, due)| *due)
    }

    pub(crate) fn selections(&self, slot: Slot) -> &OrdMap<u32, Vec<u32>> {
        match slot {
            Slot::Start => &self.start_selections,
            Slot::Next => &self.next_selections,
        }
    }

    /// How often each handler step has begun, by the kind of incident, the side and its index.
    pub fn step_uses(&self) -> &[((IncidentKind, Side, u32), u32)] {
        &self.step_uses
    }

    pub(crate) fn uses_of(&self, incident: &Incident) -> u32 {
        let key = (incident.kind, incident.side, incident.index);
        self.step_uses.iter().find(|(known, _)| *known == key).map_or(0, |(_, uses)| *uses)
    }
}

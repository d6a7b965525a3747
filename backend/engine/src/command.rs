//! What can be asked of a contract, and by whom.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::{Milestones, Name, Record, Time};

/// Who gives a command.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Actor {
    /// One party.
    Role(Name),
    /// An organisation, in whichever of its roles is entitled.
    Org(Name),
    /// The party entitled to the command: the client where either is, and all where all must agree.
    Entitled,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Command {
    Sign,
    /// A command about one activity.
    On {
        activity: Name,
        action: Action,
    },
    /// Fires the timers that are due. Every other command does that first, too.
    Tick,
    /// Proposes an amendment, given as YAML or JSON text, and agrees to it for the proposer.
    ProposeAmendment {
        text: String,
    },
    AgreeToAmendment {
        number: u32,
    },
    DeclineAmendment {
        number: u32,
    },
    /// Lets an organisation read everything. No party may give this command or the next.
    AppointAuditor {
        org: Name,
    },
    RemoveAuditor {
        org: Name,
    },
    /// Tells this contract which milestones an activity that was released to it now holds, and
    /// which it has just reached.
    Observe {
        contract: Name,
        activity: Name,
        holds: Milestones,
        reached: Milestones,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    Start,
    Report {
        evidence: Record,
        complete: bool,
        cost: Option<Decimal>,
    },
    Abort {
        reason: Option<String>,
    },
    Fault {
        reason: Option<String>,
    },
    Reject {
        reason: Option<String>,
    },
    Choose,
    Reexecute {
        through: Option<Name>,
    },
    Compensate,
    ReportCompensation {
        ok: bool,
        cost: Option<Decimal>,
    },
    Forget,
    Escalate,
    WeakCommit,
    StrongCommit,
    Close {
        inside: bool,
    },
    Pay(Transfer),
    Refund(Transfer),
    /// A contract keeps no list of its payments, so that its size does not grow with its history. The
    /// caller finds `amount` with [`crate::history::standing_payment`]; `None` is refused as not found.
    ReversePayment {
        reference: String,
        amount: Option<Decimal>,
    },
    ReleaseRetention {
        amount: Decimal,
    },
    /// Lets another contract depend on this activity.
    ReleaseResult {
        to: Name,
    },
}

/// Money that moved.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Transfer {
    pub amount: Decimal,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference: Option<String>,
    /// When it moved, if that was not when it was recorded.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub moved_at: Option<Time>,
}

impl Command {
    pub fn on(activity: impl Into<Name>, action: Action) -> Self {
        Self::On { activity: activity.into(), action }
    }

    /// The command's name in scenario files and in causes.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Sign => "sign",
            Self::On { action, .. } => action.name(),
            Self::Tick => "tick",
            Self::ProposeAmendment { .. } => "amend",
            Self::AgreeToAmendment { .. } => "agree_to_amendment",
            Self::DeclineAmendment { .. } => "decline_amendment",
            Self::AppointAuditor { .. } => "appoint_auditor",
            Self::RemoveAuditor { .. } => "remove_auditor",
            Self::Observe { .. } => "observe",
        }
    }
}

impl Action {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::Report { .. } => "report",
            Self::Abort { .. } => "abort",
            Self::Fault { .. } => "fault",
            Self::Reject { .. } => "reject",
            Self::Choose => "choose",
            Self::Reexecute { .. } => "reexecute",
            Self::Compensate => "compensate",
            Self::ReportCompensation { .. } => "report_compensation",
            Self::Forget => "forget",
            Self::Escalate => "escalate",
            Self::WeakCommit => "weak_commit",
            Self::StrongCommit => "strong_commit",
            Self::Close { .. } => "close",
            Self::Pay(_) => "pay",
            Self::Refund(_) => "refund",
            Self::ReversePayment { .. } => "reverse_payment",
            Self::ReleaseRetention { .. } => "release_retention",
            Self::ReleaseResult { .. } => "release_result",
        }
    }
}

impl Transfer {
    /// An amount that moves now, with no reference.
    pub fn of(amount: Decimal) -> Self {
        Self { amount, reference: None, moved_at: None }
    }
}

//! Events: the facts that a journal stores. A released variant keeps its name and its meaning.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::definition::{SharedDefinition, Slot};
use crate::words::words;
use crate::{
    Closure, Commitment, Currency, IncidentKind, Milestone, Milestones, Name, Record, Refusal, Side, Status, Time,
    Transfer,
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Event {
    /// Never earlier than the event before. For a timer, the time that it was due.
    pub at: Time,
    /// The root, for facts about the whole contract.
    pub activity: Name,
    pub fact: Fact,
    pub cause: Cause,
}

/// The nearest reason for an event.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    /// A command did this, given by these parties.
    Command {
        name: Name,
        by: Vec<Name>,
    },
    /// The rule at this index did.
    Rule(usize),
    /// A handler step of this activity's incident did.
    Handler(Name),
    Timer(TimerKind),
    /// It follows by the model from the events before it in the same step.
    Consequence,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fact {
    /// The first event of every contract.
    Created {
        definition: SharedDefinition,
    },
    Signed {
        role: Name,
    },
    /// The last party has signed.
    Activated,

    /// A change of status that no other fact implies.
    StatusChanged {
        to: Status,
    },
    /// An attempt began. The activity is `RUNNING`.
    Started {
        attempt: u32,
    },
    /// What a termination was judged on. `Judged` follows.
    Reported {
        evidence: Record,
        complete: bool,
    },
    /// The st-predicate of this revision of the contract made the activity `SUCCEEDED` or `FAILED`.
    Judged {
        accepted: bool,
        revision: u32,
        predicate: Option<String>,
    },
    /// The activity is `FAILED`, `ABORTED` or `FAULTED` for a reason that no st-predicate can change.
    Broke {
        to: Status,
        reason: Option<String>,
    },
    /// A composite that stopped early is a complete success by `accept_partial`.
    AcceptedInPart,
    /// The activity is `SUCCEEDED`, because this handler activity did its work.
    Replaced {
        by: Name,
    },
    CostReported {
        amount: Decimal,
    },
    /// To be executed again, with its effects standing. The activity is `REOPENED`.
    Reopened,
    /// To be executed from nothing: its points and tranches are cleared.
    StartedOver {
        to: Status,
        counted: bool,
    },
    /// A composite's insides are cancelled, or may go on.
    Halted {
        halted: bool,
    },
    /// An operator of one of this activity's ce-predicates took these options, or is open again.
    Selected {
        slot: Slot,
        operator: u32,
        options: Option<Vec<u32>>,
    },

    /// The activity is to be undone once all that it precedes has been.
    UndoOrdered {
        method: UndoMethod,
        ending: Status,
    },
    /// The activity is `COMPENSATING`.
    UndoBegan,
    /// The order is void, and what stands stays.
    UndoLifted,
    ForgetRequested {
        by: Name,
    },
    /// A handler activity is wanted, or no longer is.
    Called {
        called: bool,
    },

    IncidentOpened {
        kind: IncidentKind,
    },
    StepBegan {
        side: Side,
        index: u32,
        step: String,
    },
    /// A step did not apply, or did not work.
    StepPassed {
        side: Side,
        index: u32,
        step: String,
        reason: String,
    },
    /// The steps ran out, and there is no composite above that could take the incident.
    IncidentStranded,
    IncidentEnded {
        outcome: IncidentOutcome,
    },

    Committed {
        level: Commitment,
    },
    Closed {
        closure: Closure,
    },
    /// A point that no other fact implies: `overdue`, or a commit relative to an ancestor.
    Reached {
        milestone: Milestone,
        relative_to: Option<Name>,
    },

    TimerSet {
        timer: TimerKind,
        due: Time,
    },
    TimerCleared {
        timer: TimerKind,
    },
    TimerFired {
        timer: TimerKind,
    },
    /// An `auto` command is held up and runs as soon as it can, or has stopped waiting.
    AutoWaiting {
        command: AutoCommand,
        waiting: bool,
    },
    /// An action of a rule, or an `auto` command, was refused.
    ActionRefused {
        action: String,
        refusal: Refusal,
    },

    PriceSet {
        price: Option<Decimal>,
    },
    /// A tranche's points have all been reached. Its amount follows as `Money`.
    TrancheEnabled {
        index: u32,
    },
    /// Retention's `until` has been reached.
    RetentionEnded,
    /// One balanced ledger entry.
    Money(Movement),

    TermsSet {
        terms: Record,
    },
    /// `joining` pairs each role that it adds with its organisation.
    AmendmentProposed {
        number: u32,
        text: String,
        needs: Vec<Name>,
        joining: Vec<(Name, Name)>,
    },
    AmendmentAgreed {
        number: u32,
        role: Name,
    },
    AmendmentDeclined {
        number: u32,
        role: Name,
    },
    /// An agreed amendment took effect, and this is the whole new definition.
    Amended {
        number: u32,
        definition: SharedDefinition,
    },

    AuditorAppointed {
        org: Name,
    },
    AuditorRemoved {
        org: Name,
    },

    ResultReleased {
        to: Name,
    },
    ResultObserved {
        contract: Name,
        source: Name,
        holds: Milestones,
    },
}

words! {
    pub enum UndoMethod {
        /// Its performer reports the compensation.
        Performer = "performer",
        Insides = "insides",
        /// By the handler activity of `compensation: {with}`.
        Handler = "handler",
        /// By undoing the handler activity that replaced it.
        Replacement = "replacement",
        /// At once, by `compensation: forget`.
        Nothing = "nothing",
        /// At once, with all inside that could be compensated.
        Forgetful = "forgetful",
        /// It cannot be undone, so it stays, with all that precede it.
        Blocked = "blocked",
    }
}

words! {
    pub enum IncidentOutcome {
        /// A step or a command dealt with it.
        Resolved = "resolved",
        /// The steps ran out, so it passes to the ce-predicate or to the parent composite.
        Exhausted = "exhausted",
        /// The activity was closed, or is no longer wanted.
        Dropped = "dropped",
    }
}

words! {
    pub enum AutoCommand {
        WeakCommit = "weak_commit",
        StrongCommit = "strong_commit",
        Close = "close",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TimerKind {
    Due,
    /// The limit of an `ask`, or the delay of a `retry`.
    Step,
    /// The end of `compensation.within`, which points relative to an ancestor wait for.
    CompensationWindow,
    /// A rule's `after`. The serial tells apart firings that wait at the same time.
    Rule {
        index: usize,
        serial: u64,
    },
    Auto(AutoCommand),
}

/// A change in what one party owes another for an activity.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Movement {
    pub kind: MovementKind,
    /// Signed for `Tranche`, `Charge` and `Retained`; positive for the rest.
    #[serde(flatten)]
    pub transfer: Transfer,
    pub currency: Currency,
    pub payer: Name,
    pub payee: Name,
    /// The tranche, for `MovementKind::Tranche`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tranche: Option<u32>,
}

words! {
    pub enum MovementKind {
        Tranche = "tranche",
        CompensationFee = "compensation_fee",
        ReexecutionFee = "reexecution_fee",
        Charge = "charge",
        Retained = "retained",
        Released = "released",
        Payment = "payment",
        Refund = "refund",
        Reversal = "reversal",
    }
}

/// Who may know a fact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// Every party of the contract.
    Parties,
    /// Whoever sees the activity's outline. The fact tells no more than a status does.
    Outline,
    /// The activity's performer and client.
    PerformerAndClient,
    /// Whoever sees the insides of this activity: the fact names options or handlers.
    Composition,
    Performer,
    /// It holds a definition, an amendment or terms, of which each party may see a different part.
    Confidential,
}

impl Fact {
    /// The fact's name in the journal.
    pub fn kind(&self) -> &'static str {
        self.describe().0
    }

    pub fn audience(&self) -> Audience {
        self.describe().1
    }

    fn describe(&self) -> (&'static str, Audience) {
        use Audience::{Composition, Confidential, Outline, Parties, Performer, PerformerAndClient};
        match self {
            Self::Created { .. } => ("created", Confidential),
            Self::Signed { .. } => ("signed", Parties),
            Self::Activated => ("activated", Parties),
            Self::StatusChanged { .. } => ("status_changed", Outline),
            Self::Started { .. } => ("started", Outline),
            Self::Reported { .. } => ("reported", PerformerAndClient),
            Self::Judged { .. } => ("judged", PerformerAndClient),
            Self::Broke { .. } => ("broke", PerformerAndClient),
            Self::AcceptedInPart => ("accepted_in_part", PerformerAndClient),
            Self::Replaced { .. } => ("replaced", PerformerAndClient),
            Self::CostReported { .. } => ("cost_reported", Performer),
            Self::Reopened => ("reopened", Outline),
            Self::StartedOver { .. } => ("started_over", Outline),
            Self::Halted { .. } => ("halted", PerformerAndClient),
            Self::Selected { .. } => ("selected", Composition),
            Self::UndoOrdered { .. } => ("undo_ordered", PerformerAndClient),
            Self::UndoBegan => ("undo_began", Outline),
            Self::UndoLifted => ("undo_lifted", PerformerAndClient),
            Self::ForgetRequested { .. } => ("forget_requested", PerformerAndClient),
            Self::Called { .. } => ("called", PerformerAndClient),
            Self::IncidentOpened { .. } => ("incident_opened", PerformerAndClient),
            Self::StepBegan { .. } => ("step_began", PerformerAndClient),
            Self::StepPassed { .. } => ("step_passed", PerformerAndClient),
            Self::IncidentStranded => ("incident_stranded", PerformerAndClient),
            Self::IncidentEnded { .. } => ("incident_ended", PerformerAndClient),
            Self::Committed { .. } => ("committed", PerformerAndClient),
            Self::Closed { .. } => ("closed", PerformerAndClient),
            Self::Reached { .. } => ("reached", PerformerAndClient),
            Self::TimerSet { .. } => ("timer_set", PerformerAndClient),
            Self::TimerCleared { .. } => ("timer_cleared", PerformerAndClient),
            Self::TimerFired { .. } => ("timer_fired", PerformerAndClient),
            Self::AutoWaiting { .. } => ("auto_waiting", PerformerAndClient),
            Self::ActionRefused { .. } => ("action_refused", PerformerAndClient),
            Self::PriceSet { .. } => ("price_set", PerformerAndClient),
            Self::TrancheEnabled { .. } => ("tranche_enabled", PerformerAndClient),
            Self::RetentionEnded => ("retention_ended", PerformerAndClient),
            Self::Money(_) => ("money", PerformerAndClient),
            Self::TermsSet { .. } => ("terms_set", Confidential),
            Self::AmendmentProposed { .. } => ("amendment_proposed", Confidential),
            Self::AmendmentAgreed { .. } => ("amendment_agreed", Confidential),
            Self::AmendmentDeclined { .. } => ("amendment_declined", Confidential),
            Self::Amended { .. } => ("amended", Confidential),
            Self::AuditorAppointed { .. } => ("auditor_appointed", Parties),
            Self::AuditorRemoved { .. } => ("auditor_removed", Parties),
            Self::ResultReleased { .. } => ("result_released", PerformerAndClient),
            Self::ResultObserved { .. } => ("result_observed", Confidential),
        }
    }
}

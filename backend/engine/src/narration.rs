//! Events in plain words, for stories and timelines.

use crate::{
    AutoCommand, Commitment, Fact, IncidentOutcome, Milestone, Movement, MovementKind, Status, TimerKind, UndoMethod,
};

impl Fact {
    /// What happened to the event's activity, as the rest of a sentence that begins with its name.
    /// It tells no more than the fact's audience may know.
    pub fn narration(&self) -> String {
        match self {
            Self::Created { .. } => "was proposed".into(),
            Self::Signed { role } => format!("was signed by {role}"),
            Self::Activated => "came into force".into(),
            Self::StatusChanged { to } => status_change(*to).into(),
            Self::Started { attempt: 1 } => "started".into(),
            Self::Started { attempt } => format!("started attempt {attempt}"),
            Self::Reported { evidence, complete } => {
                let extent = if *complete { "complete" } else { "incomplete" };
                let evidence = if evidence.is_empty() { String::new() } else { format!(" with {evidence}") };
                format!("was reported {extent}{evidence}")
            }
            Self::Judged { accepted: true, .. } => "succeeded".into(),
            Self::Judged { predicate, .. } => {
                format!("failed: `{}` does not hold", predicate.as_deref().unwrap_or("accept"))
            }
            Self::Broke { to, reason: None } => status_change(*to).into(),
            Self::Broke { to, reason: Some(reason) } => format!("{}: {reason}", status_change(*to)),
            Self::AcceptedInPart => "succeeded with the part that stands".into(),
            Self::Replaced { by } => format!("succeeded, with {by} in its place"),
            Self::CostReported { amount } => format!("cost its performer {amount}"),
            Self::Reopened => "was reopened".into(),
            Self::StartedOver { .. } => "starts over".into(),
            Self::Halted { halted: true } => "stopped the work inside it".into(),
            Self::Halted { halted: false } => "lets the work inside it go on".into(),
            Self::Selected { options, .. } => selection(options.as_deref()),
            Self::UndoOrdered { method: UndoMethod::Blocked, .. } => "should be undone, but cannot be".into(),
            Self::UndoOrdered { .. } => "is to be undone".into(),
            Self::UndoBegan => "is being undone".into(),
            Self::UndoLifted => "is no longer to be undone".into(),
            Self::ForgetRequested { by } => format!("should be forgotten, says {by}"),
            Self::Called { called: true } => "was called".into(),
            Self::Called { called: false } => "is no longer called for".into(),
            Self::IncidentOpened { kind } => format!("has an incident: a {kind}"),
            Self::StepBegan { side, step, .. } => format!("is at the {side} handler step `{step}`"),
            Self::StepPassed { side, step, reason, .. } => format!("passed the {side} handler step `{step}`: {reason}"),
            Self::IncidentStranded => "has no handler step left, so its incident stays open".into(),
            Self::IncidentEnded { outcome: IncidentOutcome::Exhausted } => {
                "has no handler step left, so its incident moves up".into()
            }
            Self::IncidentEnded { .. } => "has no incident any more".into(),
            Self::Committed { level: Commitment::Strong } => "was strongly committed".into(),
            Self::Committed { .. } => "was weakly committed".into(),
            Self::Closed { closure } => format!("was closed as {closure}"),
            Self::Reached { milestone: Milestone::Overdue, .. } => "is overdue".into(),
            Self::Reached { milestone, relative_to } => {
                format!("reached {milestone}@{}", relative_to.as_deref().unwrap_or_default())
            }
            Self::TimerSet { timer, due } => {
                format!("has {} at {}", timer_name(*timer), due.format("%Y-%m-%d %H:%M UTC"))
            }
            Self::TimerCleared { timer } => format!("no longer has {}", timer_name(*timer)),
            Self::TimerFired { timer } => format!("came to {}", timer_name(*timer)),
            Self::AutoWaiting { command, waiting: true } => format!("waits until `{command}` is possible"),
            Self::AutoWaiting { command, waiting: false } => format!("no longer waits for `{command}`"),
            Self::ActionRefused { action, refusal } if refusal.mentions.is_some() => {
                format!("refused `{action}`: {}", refusal.code)
            }
            Self::ActionRefused { action, refusal } => format!("refused `{action}`: {refusal}"),
            Self::PriceSet { price: Some(price) } => format!("is priced at {price}"),
            Self::PriceSet { price: None } => "has no price yet".into(),
            Self::TrancheEnabled { index } => format!("reached the points of tranche {}", index + 1),
            Self::RetentionEnded => "reached the end of its retention".into(),
            Self::Money(movement) => money(movement),
            Self::TermsSet { terms } => format!("has new terms: {terms}"),
            Self::AmendmentProposed { number, needs, .. } => {
                format!("has amendment {number} proposed, for {}", needs.join(", "))
            }
            Self::AmendmentAgreed { number, role } => format!("has {role}'s agreement to amendment {number}"),
            Self::AmendmentDeclined { number, role } => format!("had amendment {number} declined by {role}"),
            Self::Amended { number, .. } => format!("was changed by amendment {number}"),
            Self::AuditorAppointed { org } => format!("is now audited by {org}"),
            Self::AuditorRemoved { org } => format!("is no longer audited by {org}"),
            Self::ResultReleased { to } => format!("was released to contract {to}"),
            Self::ResultObserved { contract, source, .. } => format!("had news of {source} in contract {contract}"),
        }
    }

    /// Whether a story would tell it. The rest is bookkeeping, which other facts make plain.
    pub fn is_notable(&self) -> bool {
        !matches!(
            self,
            Self::StatusChanged { to: Status::Pending }
                | Self::Halted { .. }
                | Self::Called { .. }
                | Self::UndoLifted
                | Self::IncidentEnded { outcome: IncidentOutcome::Resolved | IncidentOutcome::Dropped }
                | Self::TimerSet { .. }
                | Self::TimerCleared { .. }
                | Self::TimerFired { .. }
                | Self::AutoWaiting { waiting: false, .. }
                | Self::PriceSet { .. }
                | Self::TrancheEnabled { .. }
                | Self::RetentionEnded
        )
    }
}

fn status_change(status: Status) -> &'static str {
    match status {
        Status::Pending => "waits for its turn",
        Status::Ready => "is ready",
        Status::Running => "is running again",
        Status::Succeeded => "succeeded",
        Status::Failed => "failed",
        Status::Faulted => "faulted",
        Status::Reopened => "waits to be executed again",
        Status::Compensating => "is being undone",
        Status::HalfCompensated => "could not be undone",
        Status::Aborted => "aborted",
        Status::Compensated => "was compensated",
        Status::Cancelled => "was cancelled",
        Status::Skipped => "is skipped",
    }
}

fn selection(options: Option<&[u32]>) -> String {
    match options {
        None => "has a choice open again".into(),
        Some([]) => "goes on without its conditional work".into(),
        Some(options) => {
            let numbers: Vec<_> = options.iter().map(|option| (option + 1).to_string()).collect();
            format!("goes on with option {}", numbers.join(" and "))
        }
    }
}

fn timer_name(timer: TimerKind) -> &'static str {
    match timer {
        TimerKind::Due => "a deadline",
        TimerKind::Step => "a time limit on its handler step",
        TimerKind::CompensationWindow => "an end to its compensation window",
        TimerKind::Rule { .. } => "a delayed rule",
        TimerKind::Auto(AutoCommand::WeakCommit) => "an automatic weak commit",
        TimerKind::Auto(AutoCommand::StrongCommit) => "an automatic strong commit",
        TimerKind::Auto(AutoCommand::Close) => "an automatic closure",
    }
}

fn money(movement: &Movement) -> String {
    let Movement { transfer, currency, payer, payee, .. } = movement;
    let (sum, less) = (format!("{} {currency}", transfer.amount.abs()), transfer.amount.is_sign_negative());
    let reference = transfer.reference.as_ref().map(|reference| format!(" ({reference})")).unwrap_or_default();
    match movement.kind {
        MovementKind::Tranche if less => format!("has {sum} less enabled"),
        MovementKind::Tranche => format!("has {sum} enabled, from {payer} to {payee}"),
        MovementKind::CompensationFee => format!("has a compensation fee of {sum}"),
        MovementKind::ReexecutionFee => format!("has a re-execution fee of {sum}"),
        MovementKind::Charge if less => format!("has {sum} deducted"),
        MovementKind::Charge => format!("has {sum} charged"),
        MovementKind::Retained if less => format!("has {sum} less retained"),
        MovementKind::Retained => format!("has {sum} retained"),
        MovementKind::Released => format!("has {sum} of retention released"),
        MovementKind::Payment => format!("was paid {sum} by {payer}{reference}"),
        MovementKind::Refund => format!("had {sum} refunded by {payee}{reference}"),
        MovementKind::Reversal => format!("had a payment of {sum} reversed{reference}"),
    }
}

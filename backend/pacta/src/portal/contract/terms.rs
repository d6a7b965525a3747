//! Plain words for what the model says of one activity.

use pacta_engine::history::Attempt;
use pacta_engine::{Closure, Commitment, IncidentOutcome, MovementKind, Record, Status, Value};
use pacta_service::ActivityView;

use super::fields::label_of;
use crate::portal::words::{self, Badge};

/// Its state first, and then whatever else stands out.
pub fn badges(activity: &ActivityView) -> Vec<Badge> {
    let Some(details) = activity.details() else { return vec![words::status(activity.status())] };
    let mut badges = vec![state(activity.status(), details.complete)];
    let marks = [
        (details.commitment == Commitment::Weak, "Accepted", "good"),
        (details.commitment == Commitment::Strong, "Final", "good"),
        (details.closure != Closure::Open, "Closed", "quiet"),
        (details.overdue && activity.status().is_unfinished(), "Late", "bad"),
    ];
    badges.extend(marks.into_iter().filter(|mark| mark.0).map(|(_, label, tone)| Badge { label, tone }));
    badges
}

pub fn ending(attempt: &Attempt) -> Badge {
    state(attempt.outcome, attempt.complete)
}

fn state(status: Status, complete: bool) -> Badge {
    if status == Status::Succeeded && !complete {
        Badge { label: "Partly done", tone: "busy" }
    } else {
        words::status(status)
    }
}

pub fn commitment(commitment: Commitment) -> &'static str {
    match commitment {
        Commitment::None => "Not accepted yet",
        Commitment::Weak => "Accepted: can be corrected, no longer cancelled (weak commit)",
        Commitment::Strong => "Final: can be neither corrected nor cancelled (strong commit)",
    }
}

pub fn closure(closure: Closure) -> &'static str {
    match closure {
        Closure::Open => "Open",
        Closure::Null => "Closed for good, with nothing left of it",
        Closure::Failed => "Closed for good, as a failure",
        Closure::Succeeded => "Closed for good, as a success",
    }
}

pub fn outcome(outcome: IncidentOutcome) -> &'static str {
    match outcome {
        IncidentOutcome::Resolved => "It was dealt with",
        IncidentOutcome::Exhausted => "Its steps ran out, so it was passed up",
        IncidentOutcome::Dropped => "It no longer mattered",
    }
}

/// A handler step, which the contract file writes as in `ask: P3D`.
pub fn step(step: &str) -> String {
    let plain = match step.split([':', ' ']).next().unwrap_or_default() {
        "ask" => "Ask for a decision",
        "retry" => "Try again",
        "reexecute_from" => "Redo from earlier work",
        "compensate" => "Undo the work",
        "forget" => "Write the work off",
        "undo_with" => "Undo it by other work",
        "replace_with" => "Replace it by other work",
        _ => return step.to_owned(),
    };
    if step == "ask" { plain.to_owned() } else { format!("{plain} ({step})") }
}

pub fn movement(kind: MovementKind) -> &'static str {
    match kind {
        MovementKind::Tranche => "Part of the price earned",
        MovementKind::CompensationFee => "Fee for undoing",
        MovementKind::ReexecutionFee => "Fee for redoing",
        MovementKind::Charge => "Charge or credit",
        MovementKind::Retained => "Retained",
        MovementKind::Released => "Retention released",
        MovementKind::Payment => "Payment",
        MovementKind::Refund => "Refund",
        MovementKind::Reversal => "Payment bounced",
    }
}

/// Each field's label and value.
pub fn evidence(record: &Record) -> Vec<(String, String)> {
    record.iter().map(|(name, one)| (label_of(name), value(one))).collect()
}

fn value(one: &Value) -> String {
    match one {
        Value::Bool(true) => "Yes".to_owned(),
        Value::Bool(false) => "No".to_owned(),
        Value::Text(text) => text.clone(),
        Value::List(items) => items.iter().map(value).collect::<Vec<_>>().join("\n"),
        other => other.to_string(),
    }
}

//! What one activity's events tell beyond its current state.

use rust_decimal::Decimal;

use crate::{Event, Fact, MovementKind, Record, Status, Time};

#[derive(Clone, Debug, PartialEq)]
pub struct Attempt {
    pub number: u32,
    pub started_at: Time,
    pub ended_at: Option<Time>,
    /// `RUNNING`, or how it ended by the latest judgement.
    pub outcome: Status,
    pub evidence: Option<Record>,
    pub complete: bool,
    pub cost: Decimal,
    /// The st-predicate that judged it last, where the activity has one.
    pub predicate: Option<String>,
    /// The revision of the contract in which it was judged last.
    pub revision: Option<u32>,
    /// Why it was aborted, faulted or rejected.
    pub reason: Option<String>,
}

/// Every attempt, oldest first.
pub fn attempts<'a>(events: impl IntoIterator<Item = &'a Event>) -> Vec<Attempt> {
    let mut attempts: Vec<Attempt> = Vec::new();
    // A cost or a failure after reopening belongs to a compensation or a cancellation, not to an attempt.
    let mut current = false;
    for event in events {
        match (&event.fact, attempts.last_mut()) {
            (Fact::Started { attempt }, _) => {
                attempts.push(Attempt::begun(*attempt, event.at));
                current = true;
            }
            (Fact::Reopened | Fact::StartedOver { .. } | Fact::UndoOrdered { .. }, Some(attempt)) => {
                if attempt.outcome == Status::Running {
                    attempt.end(Status::Cancelled, event.at);
                }
                current = false;
            }
            (Fact::UndoLifted, _) => current = true,
            (fact, Some(attempt)) if current => attempt.note(fact, event.at),
            _ => {}
        }
    }
    attempts
}

impl Attempt {
    fn begun(number: u32, started_at: Time) -> Self {
        Self {
            number,
            started_at,
            ended_at: None,
            outcome: Status::Running,
            evidence: None,
            complete: false,
            cost: Decimal::ZERO,
            predicate: None,
            revision: None,
            reason: None,
        }
    }

    fn note(&mut self, fact: &Fact, at: Time) {
        match fact {
            Fact::Reported { evidence, complete } => {
                (self.evidence, self.complete) = (Some(evidence.clone()), *complete)
            }
            Fact::CostReported { amount } => self.cost += amount,
            Fact::Judged { accepted, revision, predicate } => {
                (self.revision, self.predicate) = (Some(*revision), predicate.clone());
                self.complete |= *accepted && self.evidence.is_none();
                self.end(if *accepted { Status::Succeeded } else { Status::Failed }, at);
            }
            Fact::Broke { to, reason } => {
                self.reason = reason.clone();
                self.end(*to, at);
            }
            Fact::AcceptedInPart => {
                self.complete = true;
                self.end(Status::Succeeded, at);
            }
            Fact::StatusChanged { to: Status::Cancelled } => self.end(Status::Cancelled, at),
            Fact::StatusChanged { to: Status::Running } => (self.outcome, self.ended_at) = (Status::Running, None),
            _ => {}
        }
    }

    fn end(&mut self, outcome: Status, at: Time) {
        self.outcome = outcome;
        self.ended_at.get_or_insert(at);
    }
}

/// The amount of the latest payment with this reference that has not been reversed.
pub fn standing_payment<'a>(events: impl IntoIterator<Item = &'a Event>, reference: &str) -> Option<Decimal> {
    let mut standing = Vec::new();
    for event in events {
        let Fact::Money(movement) = &event.fact else { continue };
        if movement.transfer.reference.as_deref() == Some(reference) {
            match movement.kind {
                MovementKind::Payment => standing.push(movement.transfer.amount),
                MovementKind::Reversal => drop(standing.pop()),
                _ => {}
            }
        }
    }
    standing.pop()
}

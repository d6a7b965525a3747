//! The plain words and colours for the model's terms.

use pacta_engine::{Closure, Commitment, Currency, Status};
use rust_decimal::Decimal;

use super::canvas::Tone;
use super::{Difference, Node};

/// As in `47,500.00 EUR`.
pub fn money_text(amount: Decimal, currency: Currency) -> String {
    format!("{} {currency}", grouped(currency.round(amount)))
}

pub(super) fn grouped(amount: Decimal) -> String {
    let mut text = amount.abs().to_string();
    let whole = text.find('.').unwrap_or(text.len());
    (1..whole).rev().skip(2).step_by(3).for_each(|at| text.insert(at, ','));
    if amount < Decimal::ZERO { format!("−{text}") } else { text }
}

pub(super) fn activities(count: usize) -> String {
    if count == 1 { "1 activity".to_owned() } else { format!("{count} activities") }
}

fn status(status: Status) -> (&'static str, &'static str, Tone) {
    match status {
        Status::Pending => ("○", "Waiting", Tone::Plain),
        Status::Ready => ("▷", "Ready", Tone::Active),
        Status::Running => ("●", "Under way", Tone::Active),
        Status::Succeeded => ("✓", "Done", Tone::Good),
        Status::Failed => ("✕", "Failed", Tone::Bad),
        Status::Faulted => ("!", "Faulted", Tone::Bad),
        Status::Reopened => ("↻", "To be redone", Tone::Warn),
        Status::Compensating => ("↺", "Being undone", Tone::Warn),
        Status::HalfCompensated => ("!", "Partly undone", Tone::Bad),
        Status::Aborted => ("–", "Given up", Tone::Quiet),
        Status::Compensated => ("↺", "Undone", Tone::Quiet),
        Status::Cancelled => ("–", "Cancelled", Tone::Quiet),
        Status::Skipped => ("–", "Not needed", Tone::Quiet),
    }
}

impl Node {
    pub(super) fn tone(&self) -> Tone {
        self.status.map_or(Tone::Plain, |known| status(known).2)
    }

    pub(super) fn performer(&self) -> Option<&str> {
        self.deal.as_ref().map(|deal| deal.performer.name.as_str())
    }

    /// Status and commitment, as in `Done · accepted`.
    pub(super) fn state(&self) -> Option<String> {
        let in_part = self.status == Some(Status::Succeeded) && self.deal.as_ref().is_some_and(|deal| !deal.complete);
        let word = if in_part { "Partly done" } else { status(self.status?).1 };
        let commitment = self.deal.as_ref().and_then(|deal| match (deal.closure, deal.commitment) {
            (Closure::Open, Commitment::None) => None,
            (Closure::Open, Commitment::Weak) => Some("accepted"),
            (Closure::Open, Commitment::Strong) => Some("final"),
            _ => Some("closed"),
        });
        Some(commitment.map_or_else(|| word.to_owned(), |commitment| format!("{word} · {commitment}")))
    }

    pub(super) fn marked_state(&self) -> Option<String> {
        Some(format!("{} {}", status(self.status?).0, self.state()?))
    }

    /// All that is shown of it, unclipped, for tooltips and screen readers.
    pub(super) fn description(&self) -> String {
        let parts = [Some(self.title.clone()), self.performer().map(str::to_owned), self.state()];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}

impl Difference {
    pub(super) fn words(self) -> &'static str {
        match self {
            Self::ExecutedNotEnabled => "nothing earned",
            Self::EnabledNotPaid => "not yet paid in full",
            Self::PaidNotExecuted => "paid before any work",
            Self::RefundDue => "refund due",
        }
    }
}

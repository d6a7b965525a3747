//! The commands on an activity, in the words of someone who does not know the model.

/// One for each kind of [`pacta_engine::Action`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Choose,
    Start,
    Report,
    ReportCompensation,
    WeakCommit,
    StrongCommit,
    Close,
    Pay,
    ReleaseRetention,
    Refund,
    ReversePayment,
    Reject,
    Reexecute,
    Compensate,
    Forget,
    Escalate,
    Abort,
    Fault,
    ReleaseResult,
}

pub struct Wording {
    /// As [`pacta_engine::Action::name`] spells it.
    pub name: &'static str,
    pub label: &'static str,
    pub meaning: &'static str,
}

impl Verb {
    /// In the order in which they are offered.
    pub const ALL: [Self; 19] = [
        Self::Choose,
        Self::Start,
        Self::Report,
        Self::ReportCompensation,
        Self::WeakCommit,
        Self::StrongCommit,
        Self::Close,
        Self::Pay,
        Self::ReleaseRetention,
        Self::Refund,
        Self::ReversePayment,
        Self::Reject,
        Self::Reexecute,
        Self::Compensate,
        Self::Forget,
        Self::Escalate,
        Self::Abort,
        Self::Fault,
        Self::ReleaseResult,
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|verb| verb.wording().name == name)
    }

    pub fn wording(self) -> Wording {
        let (name, label, meaning) = match self {
            Self::Choose => ("choose", "Choose this option", "Go this way, and leave the other options."),
            Self::Start => ("start", "Start work", "Tell the others that the work has begun."),
            Self::Report => ("report", "Report work", "Say what was done. The contract decides whether it passes."),
            Self::ReportCompensation => {
                ("report_compensation", "Report the undoing", "Say whether the work could be undone.")
            }
            Self::WeakCommit => (
                "weak_commit",
                "Accept work",
                "Accepted work can be corrected, but no longer cancelled. The term is a weak commit.",
            ),
            Self::StrongCommit => (
                "strong_commit",
                "Make final",
                "Final work can be neither corrected nor cancelled. The term is a strong commit.",
            ),
            Self::Close => ("close", "Close", "Shut the file for good. Payments can still be recorded."),
            Self::Pay => ("pay", "Record a payment", "Note money that you have paid. Pacta sends no money itself."),
            Self::ReleaseRetention => {
                ("release_retention", "Release retention", "Money that was held back becomes owed.")
            }
            Self::Refund => ("refund", "Record a refund", "Note money that you have paid back."),
            Self::ReversePayment => {
                ("reverse_payment", "Record a bounced payment", "A payment did not arrive, so it is owed again.")
            }
            Self::Reject => ("reject", "Reject work", "You found a defect, so the work counts as failed."),
            Self::Reexecute => {
                ("reexecute", "Have it redone", "Open the work for another attempt. The term is re-execution.")
            }
            Self::Compensate => (
                "compensate",
                "Have it undone",
                "Take this work back, and all that was built on it. The term is compensation.",
            ),
            Self::Forget => {
                ("forget", "Write it off", "Drop it with no undoing and no fee, once both sides have asked.")
            }
            Self::Escalate => ("escalate", "Pass the problem on", "Hand it to the next step that the contract names."),
            Self::Abort => ("abort", "Give up", "You cannot do the work, and this attempt left nothing behind."),
            Self::Fault => ("fault", "Report a breakdown", "The work has stopped, and nobody knows its state."),
            Self::ReleaseResult => {
                ("release_result", "Share with another contract", "Let another contract wait for this activity.")
            }
        };
        Wording { name, label, meaning }
    }

    /// Whether it takes work back or gives it up, so that its button should warn.
    pub fn is_drastic(self) -> bool {
        matches!(
            self,
            Self::Reject | Self::Compensate | Self::Forget | Self::Abort | Self::Fault | Self::ReversePayment
        )
    }
}

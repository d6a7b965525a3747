//! What a check finds. This is also the JSON of `pacta check`.

use pacta_engine::{Currency, Name};
use rust_decimal::Decimal;
use serde::Serialize;

#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Report {
    pub findings: Vec<Finding>,
    pub suggestions: Vec<Suggestion>,
    /// The root's.
    pub terminations: Terminations,
    /// One for each composite, in the order of the file.
    pub levels: Vec<Level>,
    /// One for each activity.
    pub properties: Vec<Properties>,
    pub patterns: Vec<Pattern>,
    pub faulted_paths: Vec<FaultedPath>,
    pub exposure: Vec<Exposure>,
    /// False if a search hit its bound. There is then a `BOUND_REACHED` finding.
    pub complete: bool,
    /// How many states were visited.
    pub states: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum FindingCode {
    NotAtomic,
    Deadlock,
    Unreachable,
    NeverEnabled,
    AtsUnreachable,
    PropertyViolated,
    RuleLoop,
    BoundReached,
}

#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    pub code: FindingCode,
    pub activity: Name,
    pub line: u32,
    pub column: u32,
    pub message: String,
    pub help: String,
    /// A whole scenario file, with the contract in it, for a finding about a run.
    pub scenario: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum SuggestionCode {
    AddAlternative,
    AddCompensation,
    AddCancellation,
}

#[derive(Clone, Debug, Serialize)]
pub struct Suggestion {
    pub code: SuggestionCode,
    /// The activity whose failure is not answered.
    pub activity: Name,
    /// What should then be tried, compensated or cancelled.
    pub targets: Vec<Name>,
    pub line: u32,
    pub message: String,
    pub help: String,
}

/// Each termination is the set of pivots that stand in it. A null ending is not listed.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Terminations {
    pub succeeded: Vec<Vec<Name>>,
    pub failed: Vec<Vec<Name>>,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Level {
    pub activity: Name,
    pub terminations: Terminations,
    /// One for each f-termination.
    pub suffixes: Vec<Suffix>,
    /// Whether it always either succeeds or can be undone. `None` if the search hit its bound first.
    pub atomic: Option<bool>,
    /// Whether its own handlers always bring a fault to a success, a failure or a null ending.
    pub guaranteed_termination: Option<bool>,
    pub pivot_graph: Vec<PivotEdge>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Suffix {
    pub pivots: Vec<Name>,
    /// What is left to run for a success.
    pub remaining: Vec<Name>,
}

/// `to` is a pivot that can come next after `from`, which is `None` for the start of the composition.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct PivotEdge {
    pub from: Option<Name>,
    pub to: Name,
}

#[derive(Clone, Debug, Serialize)]
pub struct Properties {
    pub activity: Name,
    /// A success of it can be undone, at least for a time or on some evidence.
    pub compensatable: bool,
    /// A success of it may be past undoing.
    pub pivot: bool,
    /// It is sure to succeed in the end.
    pub retriable: bool,
}

/// An operator, and what its pattern allows when one of its activities fails.
#[derive(Clone, Debug, Serialize)]
pub struct Pattern {
    /// The activity whose `start` or `next` holds it.
    pub activity: Name,
    pub line: u32,
    /// Its key in the file, such as `all`.
    pub operator: &'static str,
    pub alternative: bool,
    pub compensation: bool,
    pub cancellation: bool,
}

/// What each party undoes when one activity faults.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct FaultedPath {
    pub faulted: Name,
    pub undoings: Vec<Undoing>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Undoing {
    pub party: Name,
    pub activity: Name,
    /// Dropped with no work, rather than compensated.
    pub forgotten: bool,
}

/// The most that a party can have paid, and not get back, when the contract fails.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Exposure {
    pub party: Name,
    pub currency: Currency,
    /// `None` where it is not bounded.
    pub amount: Option<Decimal>,
    /// False where the search hit its bound, so that the amount is only an upper limit.
    pub exact: bool,
    /// The activities that it would have paid for, or those that leave it unbounded.
    pub activities: Vec<Name>,
}

impl FindingCode {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::NotAtomic => "NOT_ATOMIC",
            Self::Deadlock => "DEADLOCK",
            Self::Unreachable => "UNREACHABLE",
            Self::NeverEnabled => "NEVER_ENABLED",
            Self::AtsUnreachable => "ATS_UNREACHABLE",
            Self::PropertyViolated => "PROPERTY_VIOLATED",
            Self::RuleLoop => "RULE_LOOP",
            Self::BoundReached => "BOUND_REACHED",
        }
    }
}

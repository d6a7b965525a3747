//! The engine's enums, with their descriptions. A variant that is missing here does not compile.

use async_graphql::Enum;

/// How far a contract has come.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "pacta_engine::ContractStatus")]
pub enum ContractStatus {
    /// Some party has yet to sign.
    Proposed,
    /// All have signed.
    Active,
    /// Its root activity is closed.
    Closed,
    /// Also all executed work is closed, and no money is owed or retained.
    Settled,
}

/// The state of an activity, at any level.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "pacta_engine::Status")]
pub enum ActivityStatus {
    /// It waits for its turn, a gate or a choice.
    Pending,
    /// Its performer may start.
    Ready,
    /// An attempt is under way.
    Running,
    /// The latest attempt was accepted, complete or not.
    Succeeded,
    /// It ended unaccepted, and its effects stand.
    Failed,
    /// It stopped in an unknown state.
    Faulted,
    /// It will be executed again, and its earlier effects stand.
    Reopened,
    /// It is being undone.
    Compensating,
    /// Undoing it failed.
    HalfCompensated,
    /// It failed, and left nothing behind.
    Aborted,
    /// It was undone.
    Compensated,
    /// It was stopped from outside while it ran.
    Cancelled,
    /// It never started, and is not wanted now.
    Skipped,
}

/// How firmly the client has accepted an execution.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "pacta_engine::Commitment")]
pub enum Commitment {
    /// Not at all.
    None,
    /// It can be corrected, but no longer undone.
    Weak,
    /// It can be neither corrected nor undone.
    Strong,
}

/// The final word on an activity.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "pacta_engine::Closure")]
pub enum Closure {
    /// It is not closed.
    Open,
    /// Closed with nothing left of it.
    Null,
    /// Closed as a failure.
    Failed,
    /// Closed as a complete success.
    Succeeded,
}

/// What went wrong.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "pacta_engine::IncidentKind")]
pub enum IncidentKind {
    /// The activity stopped in an unknown state.
    Fault,
    /// The activity failed or was aborted.
    Failure,
}

/// Which list of handler steps an incident is in.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "pacta_engine::Side")]
pub enum HandlerSide {
    /// The performer's.
    Own,
    /// The client's.
    Parent,
}

/// How an incident ended.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "pacta_engine::IncidentOutcome")]
pub enum IncidentOutcome {
    /// A step or a command dealt with it.
    Resolved,
    /// Its steps ran out, so it went to the ce-predicate or to the composite above.
    Exhausted,
    /// Its activity was closed or no longer wanted, or an amendment replaced its steps.
    Dropped,
}

/// One of the three trees.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "pacta_engine::TreeKind")]
pub enum TreeKind {
    /// The activities that have started, even if they were undone later.
    Execution,
    /// The activities for which an amount is enabled.
    PaymentEnabled,
    /// The activities for which money is paid, net of refunds and reversals.
    PaymentMade,
}

/// Why the money between two parties changed.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "pacta_engine::MovementKind")]
pub enum LedgerEntryKind {
    /// A tranche was enabled, or its amount changed.
    Tranche,
    /// The fee for undoing a success fell due.
    CompensationFee,
    /// The fee for redoing a success fell due.
    ReexecutionFee,
    /// A rule charged or credited an amount.
    Charge,
    /// The retention changed with what is enabled.
    Retained,
    /// Retention was let go.
    Released,
    /// The payer paid.
    Payment,
    /// The payee paid back.
    Refund,
    /// A payment bounced.
    Reversal,
}

/// An account in one party's books.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "pacta_engine::LedgerAccount")]
pub enum LedgerAccount {
    /// What the work costs the payer.
    Expense,
    /// What the payer owes now.
    Payable,
    /// What the payer holds back.
    RetentionPayable,
    /// What the payee has earned.
    Income,
    /// What the payee is owed now.
    Receivable,
    /// What is held back from the payee.
    RetentionReceivable,
    /// Money that came in or went out.
    Cash,
}

/// How one activity relates to another, in any run of the contract.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "pacta_engine::Ordering")]
pub enum Ordering {
    /// They are the same activity.
    Same,
    /// It comes before the other.
    Before,
    /// It comes after the other.
    After,
    /// The other is inside it.
    Contains,
    /// It is inside the other.
    Inside,
    /// They are options of one choice, so at most one of them stands in the end.
    Conflict,
    /// Both can happen, in either order.
    Concurrent,
}

/// The type of an evidence field.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "pacta_engine::definition::FieldKind")]
pub enum FieldKind {
    /// True or false.
    Boolean,
    /// A whole number.
    Integer,
    /// Any number.
    Decimal,
    /// A string.
    Text,
    /// A date, as a string.
    Date,
    /// An array.
    List,
    /// An object.
    Map,
}

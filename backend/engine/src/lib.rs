//! Pacta's contract model as a pure library: no I/O, no clock, no async.
//!
//! [`Definition::parse`] compiles a contract file. [`Contract::decide`] turns a command into events or
//! a refusal, and [`Contract::apply`] turns events back into state without deciding anything.

pub mod assumption;
pub mod calendar;
pub mod currency;
pub mod definition;
pub mod history;
pub mod scenario;

mod amendment;
mod command;
mod commands;
mod diagnostic;
mod document;
mod event;
mod expr;
mod ledger;
mod narration;
mod news;
mod point;
mod query;
mod redaction;
mod refusal;
mod state;
mod status;
mod step;
mod value;
mod words;

pub use calendar::Period;
pub use command::{Action, Actor, Command, Transfer};
pub use commands::Decision;
pub use currency::Currency;
pub use definition::{Activity, ActivityId, Definition};
pub use diagnostic::{Diagnostic, Diagnostics, Location};
pub use event::{
    Audience, AutoCommand, Cause, Event, Fact, IncidentOutcome, Movement, MovementKind, TimerKind, UndoMethod,
};
pub use expr::Expr;
pub use ledger::{LedgerAccount, Posting};
pub use news::News;
pub use point::{Milestone, Milestones, Point};
pub use query::{Instalment, Ordering, TreeComparison, TreeKind, TreeNode, Wait};
pub use redaction::Disclosure;
pub use refusal::{Refusal, RefusalCode};
pub use state::{Account, Contract, EnabledTranche, Ending, Incident, IncidentPhase, Proposal, Run, Snapshot, Undo};
pub use status::{Closure, Commitment, ContractStatus, IncidentKind, Side, Status};
pub use value::{Record, Value};

/// The id of an activity, a role, an organisation or a contract.
pub type Name = std::sync::Arc<str>;

pub type Time = chrono::DateTime<chrono::Utc>;

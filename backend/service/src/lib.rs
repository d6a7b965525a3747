//! Pacta's contracts on a database: the journal, the one write path, and who may see and do what.
//!
//! [`Service::submit`] is the only way to change a contract, and a [`ContractView`] the only way to read one.

mod access;
mod cache;
mod clock;
mod error;
mod import;
mod journal;
mod load;
mod service;
mod store;
mod timers;
mod tokens;
mod write;

pub use access::{
    ActivityView, ComparisonView, ContractView, Details, EventFilter, EventView, LedgerEntry, NodeView, Totals, Viewer,
};
pub use clock::Clock;
pub use error::Error;
pub use import::OcdsImport;
pub use journal::{Author, Hash, Receipt};
pub use service::{ContractFilter, ContractSummary, Moment, Page, Service};
pub use tokens::Token;
pub use write::{Request, Step};

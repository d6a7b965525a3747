//! Pacta's contracts on a database: the journal, the one write path, and who may see and do what.
//!
//! [`Service::carry_out`] is the only way to change a contract, and a [`ContractView`] the only way to read one.

pub mod audit;
pub mod drawings;
pub mod exports;
pub mod jobs;
pub mod live;
pub mod sessions;
pub mod settlement;
pub mod statements;
pub mod webhooks;

mod access;
mod backup;
mod cache;
mod checks;
mod clock;
mod error;
mod forecast;
mod import;
mod journal;
mod load;
mod money;
mod news;
mod service;
mod store;
mod tasks;
mod timers;
mod tokens;
mod transfer;
mod write;

pub use access::*;
pub use backup::{CopyError, backup};
pub use clock::Clock;
pub use error::Error;
pub use import::OcdsImport;
pub use journal::{Author, Hash, Receipt};
pub use money::{AccountLine, AccountStatement, Ageing, Balance, BalanceFilter, BalanceSide, Due, Margin};
pub use service::{ContractFilter, ContractSummary, Moment, Page, Service};
pub use tasks::{InboxGroup, Task, TaskCursor, TaskKind};
pub use tokens::Token;
pub use transfer::transfer;
pub use write::{Request, Step};

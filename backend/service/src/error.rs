//! Why the service did not do what was asked.

use std::sync::Arc;

use pacta_engine::{Refusal, RefusalCode};
use sea_orm::{DbErr, SqlErr};

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("the contract is at version {actual}, not {expected}: read it again before you decide")]
    VersionConflict { expected: u64, actual: u64 },
    #[error("this idempotency key was already used with another input: take a new key for a new command")]
    IdempotencyConflict,
    #[error("contract {contract} was already created from this source")]
    SourceTaken { contract: String },
    #[error("too many requests are waiting, and this one was not carried out: try again shortly")]
    Overloaded,
    #[error("the service has stopped")]
    Stopped,
    #[error("cannot open the database: {0}")]
    Open(String),
    #[error("the database failed: {0}")]
    Database(Arc<DbErr>),
    #[error("the journal of contract {contract} is unreadable at version {version}: {reason}")]
    Unreadable { contract: String, version: u64, reason: String },
    #[error("internal error: {0}")]
    Internal(String),
}

impl Error {
    pub(crate) fn refusal(code: RefusalCode, field: &str, message: impl Into<String>) -> Self {
        Self::Refused(Refusal { code, message: message.into(), field: vec![field.to_owned()], mentions: None })
    }

    /// A refusal for which no one field is at fault.
    pub(crate) fn refused(code: RefusalCode, message: impl Into<String>) -> Self {
        Self::Refused(Refusal { code, message: message.into(), field: Vec::new(), mentions: None })
    }

    pub(crate) fn internal(cause: impl std::fmt::Display) -> Self {
        Self::Internal(cause.to_string())
    }

    pub(crate) fn unreadable(contract: &str, version: u64, reason: impl std::fmt::Display) -> Self {
        Self::Unreadable { contract: contract.to_owned(), version, reason: reason.to_string() }
    }

    /// Whether another writer stored the same key first, so that a second try will see its work.
    pub(crate) fn is_lost_race(&self) -> bool {
        matches!(self, Self::Database(error) if matches!(error.sql_err(), Some(SqlErr::UniqueConstraintViolation(_))))
    }
}

impl From<DbErr> for Error {
    fn from(error: DbErr) -> Self {
        Self::Database(Arc::new(error))
    }
}

//! What every mutation returns.

use async_graphql::{Enum, Object, Result, SimpleObject};
use pacta_engine::{Diagnostic, Diagnostics, Refusal, RefusalCode};
use pacta_service::{Change, Error};

use super::amendment::Amendment;
use super::contract::{Contract, Receipt};
use super::effects::Effects;
use super::fault;

pub struct CommandPayload {
    change: Option<Change>,
    user_errors: Vec<UserError>,
}

/// The result of a command. It was carried out and is durable, or it was refused or only tried and changed nothing.
#[Object]
impl CommandPayload {
    /// The contract as the command left it, or would. Null if the command was refused, and for the dry run of an
    /// amendment that would show you more of the contract than you see now.
    async fn contract(&self) -> Option<Contract> {
        self.change.as_ref()?.contract().cloned().map(Contract::loaded)
    }

    /// The end of the journal after the command. Null if the command was refused, and for a dry run.
    async fn receipt(&self) -> Option<Receipt> {
        self.change.as_ref()?.receipt().map(Receipt::from)
    }

    /// What the command did, or would do. Null if it was refused, and for the dry run of an amendment that reads
    /// a term which is hidden from you.
    async fn effects(&self) -> Result<Option<Effects>> {
        let Some(change) = &self.change else { return Ok(None) };
        Ok(change.effects().await.map_err(fault)?.map(Effects::from))
    }

    /// The amendment that the command proposed or answered. Null for other commands.
    async fn amendment(&self) -> Result<Option<Amendment>> {
        let Some(change) = &self.change else { return Ok(None) };
        Ok(change.amendment().await.map_err(fault)?.map(Amendment))
    }

    /// Why the command was refused. Empty if it was not.
    async fn user_errors(&self) -> &[UserError] {
        &self.user_errors
    }
}

impl CommandPayload {
    pub fn of(outcome: Result<Change, Error>) -> Result<Self> {
        let error = match outcome {
            Ok(change) => return Ok(Self { change: Some(change), user_errors: Vec::new() }),
            Err(error) => error,
        };
        let refusal = match error {
            Error::Refused(refusal) => refusal.into(),
            Error::VersionConflict { .. } => UserError::new(ErrorCode::VersionConflict, "expectedVersion", error),
            Error::IdempotencyConflict => UserError::new(ErrorCode::IdempotencyConflict, "idempotencyKey", error),
            _ => return Err(fault(error)),
        };
        Ok(Self::refused([refusal]))
    }

    pub fn refused(errors: impl IntoIterator<Item = UserError>) -> Self {
        Self { change: None, user_errors: errors.into_iter().collect() }
    }
}

/// The two parts of a payload: what a mutation made, or why it was refused.
pub fn made_or_refused<T>(outcome: Result<T, Error>) -> Result<(Option<T>, Vec<UserError>)> {
    match outcome {
        Ok(made) => Ok((Some(made), Vec::new())),
        Err(Error::Refused(refusal)) => Ok((None, vec![refusal.into()])),
        Err(error) => Err(fault(error)),
    }
}

impl From<Diagnostics> for CommandPayload {
    fn from(diagnostics: Diagnostics) -> Self {
        Self::refused(diagnostics.0.into_iter().map(UserError::from))
    }
}

/// A reason for a refusal.
#[derive(SimpleObject)]
pub struct UserError {
    /// The broken rule. A code never changes its meaning, so programs can act on it.
    code: ErrorCode,
    /// What is wrong and what to do about it, for people to read.
    message: String,
    /// The path to the part of `input` that is at fault, such as `["evidence", "coats"]`.
    field: Option<Vec<String>>,
    /// For a fault in a contract file, its line, from 1.
    line: Option<u32>,
    /// For a fault in a contract file, its column in characters, from 1.
    column: Option<u32>,
    /// For a fault in a contract file, how to mend it.
    help: Option<String>,
}

impl UserError {
    pub fn new(code: ErrorCode, field: &str, message: impl ToString) -> Self {
        let field = Some(vec![field.to_owned()]);
        Self { code, message: message.to_string(), field, line: None, column: None, help: None }
    }
}

impl From<Refusal> for UserError {
    fn from(Refusal { code, message, field, .. }: Refusal) -> Self {
        let field = Some(field).filter(|path| !path.is_empty());
        Self { code: code.into(), message, field, line: None, column: None, help: None }
    }
}

impl From<Diagnostic> for UserError {
    fn from(Diagnostic { location, message, help, .. }: Diagnostic) -> Self {
        let message = format!("line {}, column {}: {message} ({help})", location.line, location.column);
        let unplaced = Self::new(ErrorCode::InvalidDefinition, "definition", message);
        Self { line: Some(location.line), column: Some(location.column), help: Some(help), ..unplaced }
    }
}

/// Why a command was refused. New codes may be added.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
pub enum ErrorCode {
    /// The contract, activity, payment or instruction does not exist, or you may not see it.
    NotFound,
    /// The command is another party's to give.
    Forbidden,
    /// The activity is closed.
    Closed,
    /// A strong commit rules the command out.
    StronglyCommitted,
    /// A weak commit rules the command out.
    WeaklyCommitted,
    /// It is not the activity's turn, or the status of the activity or instruction does not take this command.
    NotReady,
    /// The activity has not succeeded.
    NotSucceeded,
    /// The activity's success is not complete.
    Incomplete,
    /// An earlier activity must first be committed by its own client.
    PredecessorNotCommitted,
    /// The activity, or one that follows it, cannot be undone.
    NotCompensatable,
    /// The contract allows no further re-execution.
    ReexecutionLimit,
    /// A `requires` gate is not met.
    Blocked,
    /// The evidence lacks a field, or has one of the wrong type.
    InvalidEvidence,
    /// The amount is not positive, too large, or finer than the currency's minor unit.
    InvalidAmount,
    /// The amendment would not leave a valid contract.
    InvalidAmendment,
    /// The contract file has a fault. See `line`, `column` and `help`.
    InvalidDefinition,
    /// Another part of the input is unusable. See `field`.
    InvalidInput,
    /// The contract's rules would set each other off without end.
    RuleLoop,
    /// The release would make a contract depend on itself, directly or through others.
    DependencyCycle,
    /// The contract is not at `expectedVersion`.
    VersionConflict,
    /// The idempotency key was used before, with another input.
    IdempotencyConflict,
}

impl From<RefusalCode> for ErrorCode {
    fn from(code: RefusalCode) -> Self {
        match code {
            RefusalCode::NotFound => Self::NotFound,
            RefusalCode::Forbidden => Self::Forbidden,
            RefusalCode::Closed => Self::Closed,
            RefusalCode::StronglyCommitted => Self::StronglyCommitted,
            RefusalCode::WeaklyCommitted => Self::WeaklyCommitted,
            RefusalCode::NotReady => Self::NotReady,
            RefusalCode::NotSucceeded => Self::NotSucceeded,
            RefusalCode::Incomplete => Self::Incomplete,
            RefusalCode::PredecessorNotCommitted => Self::PredecessorNotCommitted,
            RefusalCode::NotCompensatable => Self::NotCompensatable,
            RefusalCode::ReexecutionLimit => Self::ReexecutionLimit,
            RefusalCode::Blocked => Self::Blocked,
            RefusalCode::InvalidEvidence => Self::InvalidEvidence,
            RefusalCode::InvalidAmount => Self::InvalidAmount,
            RefusalCode::InvalidAmendment => Self::InvalidAmendment,
            RefusalCode::InvalidInput => Self::InvalidInput,
            RefusalCode::RuleLoop => Self::RuleLoop,
            RefusalCode::DependencyCycle => Self::DependencyCycle,
        }
    }
}

//! The states that a contract and its activities can be in.

use crate::words::words;

words! {
    #[derive(Default)]
    pub enum Status {
        #[default]
        Pending = "PENDING",
        Ready = "READY",
        Running = "RUNNING",
        Succeeded = "SUCCEEDED",
        Failed = "FAILED",
        Faulted = "FAULTED",
        Reopened = "REOPENED",
        Compensating = "COMPENSATING",
        HalfCompensated = "HALF_COMPENSATED",
        Aborted = "ABORTED",
        Compensated = "COMPENSATED",
        Cancelled = "CANCELLED",
        Skipped = "SKIPPED",
    }
}

impl Status {
    /// Whether this is an ending that leaves nothing.
    pub fn is_null(self) -> bool {
        matches!(self, Self::Aborted | Self::Compensated | Self::Cancelled | Self::Skipped)
    }

    /// Whether the activity has stopped with effects that nobody wants.
    pub fn is_broken(self) -> bool {
        matches!(self, Self::Failed | Self::Faulted | Self::HalfCompensated)
    }

    /// Whether an execution is awaited or under way.
    pub fn is_unfinished(self) -> bool {
        matches!(self, Self::Pending | Self::Ready | Self::Running | Self::Reopened)
    }
}

words! {
    #[derive(Default)]
    pub enum Commitment {
        #[default]
        None = "NONE",
        Weak = "WEAK",
        Strong = "STRONG",
    }
}

words! {
    #[derive(Default)]
    pub enum Closure {
        #[default]
        Open = "OPEN",
        Null = "NULL",
        Failed = "FAILED",
        Succeeded = "SUCCEEDED",
    }
}

words! {
    pub enum ContractStatus {
        Proposed = "PROPOSED",
        Active = "ACTIVE",
        Closed = "CLOSED",
        Settled = "SETTLED",
    }
}

words! {
    pub enum IncidentKind {
        Fault = "fault",
        Failure = "failure",
    }
}

words! {
    /// Which list of handler steps is in use: the performer holds `own`, the client `parent`.
    pub enum Side {
        Own = "own",
        Parent = "parent",
    }
}

//! Why a command was not carried out.

use serde::{Deserialize, Serialize};

use crate::words::words;

words! {
    pub enum RefusalCode {
        NotFound = "NOT_FOUND",
        Forbidden = "FORBIDDEN",
        Closed = "CLOSED",
        StronglyCommitted = "STRONGLY_COMMITTED",
        WeaklyCommitted = "WEAKLY_COMMITTED",
        NotReady = "NOT_READY",
        NotSucceeded = "NOT_SUCCEEDED",
        Incomplete = "INCOMPLETE",
        PredecessorNotCommitted = "PREDECESSOR_NOT_COMMITTED",
        NotCompensatable = "NOT_COMPENSATABLE",
        ReexecutionLimit = "REEXECUTION_LIMIT",
        Blocked = "BLOCKED",
        InvalidEvidence = "INVALID_EVIDENCE",
        InvalidAmount = "INVALID_AMOUNT",
        InvalidAmendment = "INVALID_AMENDMENT",
        InvalidInput = "INVALID_INPUT",
        DependencyCycle = "DEPENDENCY_CYCLE",
        RuleLoop = "RULE_LOOP",
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{code}: {message}")]
pub struct Refusal {
    pub code: RefusalCode,
    /// Says what to do instead. It holds no amount or evidence of any activity but the command's own.
    pub message: String,
    /// The part of the input that is at fault, such as `["evidence", "coats"]`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub field: Vec<String>,
    /// Another activity that the message names, which the reader may not be entitled to know of.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mentions: Option<crate::Name>,
}

impl RefusalCode {
    pub(crate) fn because(self, message: impl Into<String>) -> Refusal {
        Refusal { code: self, message: message.into(), field: Vec::new(), mentions: None }
    }
}

impl Refusal {
    pub(crate) fn at(mut self, field: &[&str]) -> Self {
        self.field = field.iter().map(ToString::to_string).collect();
        self
    }

    pub(crate) fn mentioning(mut self, activity: &crate::Name) -> Self {
        self.mentions.get_or_insert_with(|| activity.clone());
        self
    }

    /// Also the answer for an activity that the asker may not know of, so that the two look alike.
    pub(crate) fn no_such_activity(name: &str) -> Self {
        RefusalCode::NotFound.because(format!("the contract has no activity {name}; check the id")).at(&["activity"])
    }
}

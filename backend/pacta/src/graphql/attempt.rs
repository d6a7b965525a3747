//! The `Attempt` type.

use async_graphql::{Json, SimpleObject};
use pacta_engine::{Currency, Time, history};
use serde_json::Value;

use super::enums::ActivityStatus;
use super::paging::Node;
use super::scalars::Money;

/// One execution of an activity, from its start to its report or its breakdown.
#[derive(SimpleObject)]
pub struct Attempt {
    /// Its place among the activity's attempts, from 1.
    number: u32,
    /// When it began.
    started_at: Time,
    /// When it ended.
    ended_at: Option<Time>,
    /// `RUNNING`, or how it ended by the latest judgement.
    outcome: ActivityStatus,
    /// What was reported, as an object. Null without a report.
    evidence: Option<Json<Value>>,
    /// Whether the report was complete.
    complete: bool,
    /// What the performer reported as its cost. Null for all but the performer.
    cost: Option<Money>,
    /// The st-predicate that judged it last, if the activity had one.
    st_predicate: Option<String>,
    /// The revision of the contract under which it was judged last.
    revision: Option<u32>,
    /// Why it was aborted, faulted or rejected.
    reason: Option<String>,
}

impl Attempt {
    pub fn new(attempt: history::Attempt, cost_currency: Option<Currency>) -> Self {
        Self {
            number: attempt.number,
            started_at: attempt.started_at,
            ended_at: attempt.ended_at,
            outcome: attempt.outcome.into(),
            evidence: attempt.evidence.map(|evidence| Json(evidence.to_serde())),
            complete: attempt.complete,
            cost: cost_currency.map(|currency| Money::new(attempt.cost, currency)),
            st_predicate: attempt.predicate,
            revision: attempt.revision,
            reason: attempt.reason,
        }
    }
}

impl Node for Attempt {
    fn cursor(&self) -> String {
        self.number.to_string()
    }
}

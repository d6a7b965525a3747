//! Writes a term as a contract. Every sub-term becomes one activity, whose id is the term's.

use serde_json::{Value, json};

use crate::term::{Operator, Term};

pub fn contract(term: &Term) -> String {
    json!({
        "pacta": 1,
        "currency": "EUR",
        "recovery": "automatic",
        "parties": ["client", "performer"],
        "by": "performer",
        "for": "client",
        "activities": [activity(term)],
    })
    .to_string()
}

fn activity(term: &Term) -> Value {
    let Term::Composite(operator, left, right) = term else {
        // A failure of the calculus is a fault that stays, so the default step must not compensate it.
        return json!({"id": term.id(), "on_fault": {"own": []}});
    };
    let (mut first, handler) = (activity(left), right.id());
    let flow = |form: &str| json!({form: [left.id(), right.id()]});
    // A composite with an aborted part has a fault too. Its own step turns that into an abort, so that only
    // a failure gets as far as the parent's step.
    let own = if matches!(**left, Term::Basic(_)) { json!([]) } else { json!(["compensate"]) };
    let mut serve = |key: &str, value| {
        first[key] = value;
        json!(left.id())
    };
    let start = match operator {
        Operator::Sequence => flow("sequence"),
        Operator::Parallel => flow("all"),
        Operator::InternalChoice => flow("choose"),
        Operator::SpeculativeChoice => flow("race"),
        Operator::Alternative => flow("first"),
        Operator::BackwardHandling => serve("on_fault", json!({"own": own, "parent": [{"undo_with": handler}]})),
        Operator::ForwardHandling => serve("on_fault", json!({"own": own, "parent": [{"replace_with": handler}]})),
        Operator::ProgrammableCompensation => serve("compensation", json!({"with": handler})),
    };
    json!({"id": term.id(), "start": start, "activities": [first, activity(right)]})
}

//! Executing a basic activity, and the client's word on it: start, report, abort, fault, reject, choose.

use rust_decimal::Decimal;

use crate::definition::FieldKind;
use crate::expr::EvalError;
use crate::step::Step;
use crate::{ActivityId, Expr, Fact, Record, Refusal, RefusalCode, Status, Value, calendar};

const MOST_EVIDENCE_BYTES: usize = 256 * 1024;

impl Step {
    pub(super) fn start(&mut self, id: ActivityId) -> Result<(), Refusal> {
        self.require_executable(id, "start")?;
        if self.run(id).status == Status::Running {
            return Err(self.wrong_status(id, "start"));
        }
        self.begin_attempt(id);
        Ok(())
    }

    /// The st-predicate decides whether the attempt has succeeded or failed.
    pub(super) fn report(
        &mut self,
        id: ActivityId,
        evidence: &Record,
        complete: bool,
        cost: Option<Decimal>,
    ) -> Result<(), Refusal> {
        self.require_executable(id, "be reported")?;
        self.require_cost(id, cost)?;
        self.require_well_formed(id, evidence)?;
        let accepted = if self.definition.has_expressions(id) {
            // The predicates read the attempt as it will be recorded, so it is rehearsed on a copy first.
            let mut rehearsal = Step::new(self.contract.clone());
            rehearsal.now = self.now;
            rehearsal.record_report(id, evidence, complete, cost);
            if self.contract.assumptions.is_some() {
                rehearsal.is_acceptable(id)
            } else {
                rehearsal.weigh_report(id, complete)?
            }
        } else {
            true
        };
        self.record_report(id, evidence, complete, cost);
        self.record_verdict(id, accepted);
        Ok(())
    }

    fn record_report(&mut self, id: ActivityId, evidence: &Record, complete: bool, cost: Option<Decimal>) {
        self.imply_start(id);
        self.emit(id, Fact::Reported { evidence: evidence.clone(), complete });
        self.record_cost(id, cost);
    }

    pub(super) fn abort(&mut self, id: ActivityId, reason: &Option<String>) -> Result<(), Refusal> {
        self.require_executable(id, "abort")?;
        self.imply_start(id);
        let ending = if self.run(id).stands { Status::Failed } else { Status::Aborted };
        self.break_down(id, ending, reason.clone());
        Ok(())
    }

    pub(super) fn fault(&mut self, id: ActivityId, reason: &Option<String>) -> Result<(), Refusal> {
        self.require_executable(id, "fault")?;
        self.imply_start(id);
        self.break_down(id, Status::Faulted, reason.clone());
        Ok(())
    }

    /// A defect found later turns a success into a failure.
    pub(super) fn reject(&mut self, id: ActivityId, reason: &Option<String>) -> Result<(), Refusal> {
        self.contract.require_unsealed(id)?;
        if self.run(id).status != Status::Succeeded || self.run(id).undo.is_some() {
            return Err(self.wrong_status(id, "be rejected"));
        }
        self.require_turn_can_come(id)?;
        if self.run(id).is_committed() {
            self.contract.require_within_limits(id, self.now)?;
        }
        self.break_down(id, Status::Failed, Some(reason.clone().unwrap_or_else(|| "rejected by its client".into())));
        Ok(())
    }

    pub(super) fn choose(&mut self, id: ActivityId) -> Result<(), Refusal> {
        self.contract.require_open(id)?;
        let Some((choice, option)) = self.contract.open_choice_named_by(id) else {
            let message = format!("{} is not the first activity of an option in an open choice", self.name(id));
            return Err(RefusalCode::NotReady.because(message));
        };
        self.select(choice, Some(vec![option]));
        Ok(())
    }

    /// Its turn has come, or an attempt is under way, or its last success was incomplete.
    fn require_executable(&self, id: ActivityId, what: &str) -> Result<(), Refusal> {
        self.contract.require_unsealed(id)?;
        let run = self.run(id);
        if self.definition[id].is_composite() {
            let message = format!(
                "{} is a composite, which follows its insides; give the command on one of those",
                self.name(id)
            );
            return Err(RefusalCode::NotReady.because(message));
        }
        let continues =
            run.status == Status::Succeeded && !run.complete && run.undo.is_none() && self.demand(id).is_wanted();
        if matches!(run.status, Status::Ready | Status::Running) || continues {
            return Ok(());
        }
        let mut refusal = self.wrong_status(id, what);
        if let Some(gate) = self.definition[id].requires.start.iter().find(|gate| !self.contract.meets(gate)) {
            refusal.message += &format!(", and waits for {}", gate.text(&self.definition));
        }
        Err(refusal)
    }

    fn imply_start(&mut self, id: ActivityId) {
        if self.run(id).status != Status::Running {
            self.begin_attempt(id);
        }
    }

    fn require_well_formed(&self, id: ActivityId, evidence: &Record) -> Result<(), Refusal> {
        if !evidence.is_empty() && evidence.to_json().len() > MOST_EVIDENCE_BYTES {
            let message = "the evidence is larger than 256 KiB; give a link to the documents instead";
            return Err(RefusalCode::InvalidEvidence.because(message).at(&["evidence"]));
        }
        for field in &self.definition[id].evidence {
            if evidence.get(&field.name).is_some_and(|value| !field.kind.admits(value)) {
                let message = format!("the evidence field `{}` must be {}", field.name, field.kind.described());
                return Err(RefusalCode::InvalidEvidence.because(message).at(&["evidence", &field.name]));
            }
        }
        Ok(())
    }

    /// Judges the report just recorded. A success must also bring all that will be read of it later.
    fn weigh_report(&self, id: ActivityId, complete: bool) -> Result<bool, Refusal> {
        let (activity, scope) = (&self.definition[id], self.judging_scope(id));
        let present = |field: &String| {
            scope.evidence.get(field).map(drop).ok_or_else(|| EvalError::MissingEvidence(field.clone()))
        };
        let readable = |expression: &Expr| expression.required_evidence().iter().try_for_each(present);
        let weigh = || {
            if let Some(accept) = &activity.accept {
                readable(accept)?;
                if !accept.holds(&scope)? {
                    return Ok(false);
                }
            }
            let later = self.definition.conditions_after(id).filter(|_| complete);
            for expression in activity.amount_expressions().chain(&activity.compensation.condition).chain(later) {
                readable(expression)?;
                // What reads another activity may have to wait for it.
                if expression.reads_evidence() && expression.activities_read().is_empty() {
                    expression.evaluate(&scope)?;
                }
            }
            activity.listeners.fields_read_elsewhere.iter().filter(|_| complete).try_for_each(present)?;
            match activity.price.as_ref().filter(|price| price.reads_evidence() && price.activities_read().is_empty()) {
                Some(price) if scope.money(price)? < Decimal::ZERO => {
                    Err(EvalError::Other("it makes the price negative".into()))
                }
                _ => Ok(true),
            }
        };
        weigh().map_err(|error| match error {
            EvalError::MissingEvidence(field) => RefusalCode::InvalidEvidence
                .because(format!("the evidence lacks `{field}`, which the contract reads; report again with it"))
                .at(&["evidence", &field]),
            EvalError::Other(cause) => RefusalCode::InvalidEvidence
                .because(format!("the evidence cannot be judged: {cause}"))
                .at(&["evidence"]),
        })
    }
}

impl crate::Definition {
    fn has_expressions(&self, id: ActivityId) -> bool {
        let activity = &self[id];
        let computed = activity.amount_expressions().filter(|amount| amount.as_constant().is_none());
        let predicates =
            activity.accept.iter().chain(&activity.compensation.condition).chain(self.conditions_after(id));
        predicates.chain(computed).next().is_some() || !activity.listeners.fields_read_elsewhere.is_empty()
    }
}

impl FieldKind {
    fn admits(self, value: &Value) -> bool {
        match (self, value) {
            (Self::Integer, Value::Number(number)) => number.is_integer(),
            (Self::Date, Value::Text(text)) => calendar::parse_time(text, chrono_tz::UTC).is_ok(),
            (Self::Boolean, Value::Bool(_))
            | (Self::Decimal, Value::Number(_))
            | (Self::Text, Value::Text(_))
            | (Self::List, Value::List(_))
            | (Self::Map, Value::Map(_)) => true,
            _ => false,
        }
    }

    fn described(self) -> &'static str {
        match self {
            Self::Boolean => "true or false",
            Self::Integer => "a whole number",
            Self::Decimal => "a number",
            Self::Text => "text",
            Self::Date => "a date such as 2027-03-31",
            Self::List => "a list",
            Self::Map => "a map",
        }
    }
}

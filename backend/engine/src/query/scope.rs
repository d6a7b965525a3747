//! What an expression reads when it is evaluated for an activity.

use rust_decimal::Decimal;

use crate::currency::MAX_AMOUNT;
use crate::expr::{EvalError, Scope};
use crate::{ActivityId, Contract, Expr, Record, Time};

#[derive(Clone, Copy)]
pub(crate) struct ActivityScope<'a> {
    contract: &'a Contract,
    id: ActivityId,
    pub evidence: &'a Record,
    pub price: Option<Decimal>,
}

impl Contract {
    /// Reads the latest report.
    pub(crate) fn scope(&self, id: ActivityId) -> ActivityScope<'_> {
        let run = self.run(id);
        ActivityScope { contract: self, id, evidence: &run.evidence, price: run.account.price }
    }

    /// Reads the latest s-termination, or the latest report while there has been none.
    pub(crate) fn accepted_scope(&self, id: ActivityId) -> ActivityScope<'_> {
        let scope = self.scope(id);
        ActivityScope { evidence: self.run(id).accepted_evidence.as_ref().unwrap_or(scope.evidence), ..scope }
    }
}

impl ActivityScope<'_> {
    /// Evaluates an amount of money, rounded to the activity's currency.
    pub fn money(&self, amount: &Expr) -> Result<Decimal, EvalError> {
        let amount = amount.amount(self)?;
        if amount.abs() > MAX_AMOUNT {
            return Err(EvalError::Other("the amount is too large".into()));
        }
        Ok(self.contract.definition[self.id].currency.round(amount))
    }
}

impl Scope for ActivityScope<'_> {
    fn evidence(&self) -> &Record {
        self.evidence
    }

    fn terms(&self) -> &Record {
        self.contract.terms()
    }

    fn price(&self) -> Option<Decimal> {
        self.price
    }

    fn cost(&self) -> Decimal {
        self.contract.cost(self.id)
    }

    fn enabled(&self) -> Decimal {
        self.contract.run(self.id).account.enabled
    }

    fn zone(&self) -> chrono_tz::Tz {
        self.contract.definition.timezone
    }

    fn attempt(&self) -> u32 {
        self.contract.run(self.id).attempts
    }

    fn started_at(&self) -> Option<Time> {
        self.contract.run(self.id).started_at
    }

    fn ended_at(&self) -> Option<Time> {
        // A composite is judged in the moment that it ends.
        self.contract.run(self.id).ended_at.or(Some(self.contract.now()))
    }

    fn succeeded(&self, activity: &str) -> bool {
        self.contract.definition.find(activity).is_some_and(|id| self.contract.run(id).is_complete_success())
    }

    fn evidence_of(&self, activity: &str) -> Option<&Record> {
        self.contract.definition.find(activity).map(|id| &self.contract.run(id).evidence)
    }
}

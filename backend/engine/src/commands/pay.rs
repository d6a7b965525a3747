//! Recording money that moved. It is always recordable: in any status, early or in excess.

use rust_decimal::Decimal;

use crate::currency::MAX_AMOUNT;
use crate::step::Step;
use crate::{ActivityId, Fact, MovementKind, Refusal, RefusalCode, Transfer};

impl Step {
    pub(super) fn pay(&mut self, id: ActivityId, transfer: &Transfer) -> Result<(), Refusal> {
        self.require_positive(id, transfer.amount, None)?;
        self.post_transfer(id, MovementKind::Payment, transfer.clone(), None);
        Ok(())
    }

    pub(super) fn refund(&mut self, id: ActivityId, transfer: &Transfer) -> Result<(), Refusal> {
        self.require_positive(id, transfer.amount, Some(("paid", self.run(id).account.paid)))?;
        self.post_transfer(id, MovementKind::Refund, transfer.clone(), None);
        Ok(())
    }

    /// A payment bounced.
    pub(super) fn reverse_payment(
        &mut self,
        id: ActivityId,
        reference: &str,
        amount: Option<Decimal>,
    ) -> Result<(), Refusal> {
        let Some(amount) = amount else {
            let message =
                format!("{} has no payment with the reference {reference:?} that still stands", self.name(id));
            return Err(RefusalCode::NotFound.because(message).at(&["reference"]));
        };
        self.require_positive(id, amount, None)?;
        let transfer = Transfer { reference: Some(reference.into()), ..Transfer::of(amount) };
        self.post_transfer(id, MovementKind::Reversal, transfer, None);
        Ok(())
    }

    pub(super) fn release_retention(&mut self, id: ActivityId, amount: Decimal) -> Result<(), Refusal> {
        self.require_positive(id, amount, Some(("retained", self.run(id).account.retained)))?;
        self.post(id, MovementKind::Released, amount);
        Ok(())
    }

    pub(super) fn require_cost(&self, id: ActivityId, cost: Option<Decimal>) -> Result<(), Refusal> {
        match cost {
            Some(cost) if cost < Decimal::ZERO => Err(invalid("cost", "a cost cannot be negative".into())),
            Some(cost) => self.require_exact(id, cost, "cost"),
            None => Ok(()),
        }
    }

    pub(super) fn record_cost(&mut self, id: ActivityId, cost: Option<Decimal>) {
        if let Some(cost) = cost.filter(|cost| !cost.is_zero()) {
            self.emit(id, Fact::CostReported { amount: self.definition[id].currency.round(cost) });
        }
    }

    fn require_positive(&self, id: ActivityId, amount: Decimal, most: Option<(&str, Decimal)>) -> Result<(), Refusal> {
        if amount <= Decimal::ZERO {
            return Err(invalid("amount", format!("the amount must be more than zero, not {amount}")));
        }
        self.require_exact(id, amount, "amount")?;
        let currency = self.definition[id].currency;
        match most {
            Some((what, most)) if amount > most => {
                Err(invalid("amount", format!("{amount} is more than the {} {currency} {what}", currency.round(most))))
            }
            _ => Ok(()),
        }
    }

    fn require_exact(&self, id: ActivityId, amount: Decimal, field: &str) -> Result<(), Refusal> {
        let currency = self.definition[id].currency;
        if amount > MAX_AMOUNT {
            Err(invalid(field, format!("{amount} is above the limit of {MAX_AMOUNT}")))
        } else if !currency.is_exact(amount) {
            Err(invalid(
                field,
                format!("{amount} is finer than {currency} allows; use {} decimals at most", currency.minor_units()),
            ))
        } else {
            Ok(())
        }
    }
}

fn invalid(field: &str, message: String) -> Refusal {
    RefusalCode::InvalidAmount.because(message).at(&[field])
}

//! Why an amount is owed for an activity.

use std::cmp::Ordering;

use pacta_engine::definition::{Tranche, TrancheSize};
use pacta_engine::{MovementKind, Point};
use rust_decimal::Decimal;

use super::{ActivityView, Details, EventFilter, Explanation};
use crate::Error;
use crate::store::events;

impl ActivityView {
    /// From the price to the balance. `None` for a viewer who is neither payer nor payee.
    pub async fn why_owed(&self) -> Result<Option<Explanation>, Error> {
        let Some(details) = self.details() else { return Ok(None) };
        let tranches = self.sight().definition[self.id].payments.iter().zip(0..);
        let mut reasons = vec![self.price_reason(&details)];
        reasons.extend(tranches.map(|(tranche, index)| self.tranche_reason(tranche, index)));
        reasons.extend(self.movement_reasons().await?);
        reasons.extend(self.retention_reason(&details));
        reasons.extend(self.balance_reasons(&details));
        let events = self.latest_events(Some(events::MONEY)).await?;
        Ok(Some(Explanation { summary: self.debt(&details), reasons, events }))
    }

    fn debt(&self, &Details { performer, client, balance, .. }: &Details) -> String {
        let (label, sum) = (self.label(self.id), self.sum(balance.abs()));
        match balance.cmp(&Decimal::ZERO) {
            Ordering::Greater => format!("{client} owes {performer} {sum} for {label}."),
            Ordering::Equal => format!("Nothing is owed for {label} now."),
            Ordering::Less if self.contract.stored.contract.is_refund_due(self.id) => {
                format!("{performer} owes {client} a refund of {sum} for {label}.")
            }
            Ordering::Less => format!("{client} has paid {performer} {sum} in advance for {label}."),
        }
    }

    fn price_reason(&self, details: &Details) -> String {
        match (&self.sight().definition[self.id].price, details.price) {
            (None, _) => "It has no price of its own.".to_owned(),
            (Some(formula), None) => format!("Its price, `{}`, is not known yet.", formula.source()),
            (Some(formula), Some(price)) if formula.as_constant().is_none() => {
                format!("Its price is {}, by `{}`.", self.sum(price), formula.source())
            }
            (_, Some(price)) => format!("Its price is {}.", self.sum(price)),
        }
    }

    fn tranche_reason(&self, tranche: &Tranche, index: u32) -> String {
        let size = match &tranche.size {
            TrancheSize::Share(share) => format!("{}% of the price", (share * Decimal::ONE_HUNDRED).normalize()),
            TrancheSize::Amount(amount) => amount.source().to_owned(),
            TrancheSize::Remainder => "the rest of the price".to_owned(),
        };
        let state = match self.run().account.tranches.get(&index) {
            None => "is not enabled".to_owned(),
            Some(enabled) => {
                let day = enabled.enabled_at.with_timezone(&self.contract.timezone()).date_naive();
                let cut = if self.status().is_null() { " that is not refundable" } else { "" };
                format!("was enabled on {day}, and stands at {}{cut}", self.sum(enabled.amount))
            }
        };
        format!("Tranche {} ({size}), for when {}, {state}.", index + 1, self.points_in_words(&tranche.at))
    }

    /// What the ledger holds beside the tranches and the retention that stand now.
    async fn movement_reasons(&self) -> Result<Vec<String>, Error> {
        let own = EventFilter { activity: Some(self.name().to_string()), ..EventFilter::default() };
        let entries = self.contract.ledger(&own, usize::MAX).await?.items;
        let standing: Decimal = self.run().account.tranches.values().map(|tranche| tranche.amount).sum();
        let parts = [
            (MovementKind::Tranche, "What remains owed for work that was later begun anew comes", standing),
            (MovementKind::CompensationFee, "Fees for undoing the work come", Decimal::ZERO),
            (MovementKind::ReexecutionFee, "Fees for doing the work again come", Decimal::ZERO),
            (MovementKind::Charge, "Charges and deductions by the contract's rules come", Decimal::ZERO),
            (MovementKind::Released, "Retention that has been released comes", Decimal::ZERO),
            (MovementKind::Payment, "Payments come", Decimal::ZERO),
            (MovementKind::Refund, "Refunds come", Decimal::ZERO),
            (MovementKind::Reversal, "Reversed payments come", Decimal::ZERO),
        ];
        let reason = |(kind, words, told): (MovementKind, &str, Decimal)| {
            let of_kind = entries.iter().filter(|entry| entry.movement.kind == kind);
            let total = of_kind.map(|entry| entry.movement.transfer.amount).sum::<Decimal>() - told;
            (!total.is_zero()).then(|| format!("{words} to {}.", self.sum(total)))
        };
        Ok(parts.into_iter().filter_map(reason).collect())
    }

    fn retention_reason(&self, details: &Details) -> Option<String> {
        let until = &self.sight().definition[self.id].retention.as_ref()?.until;
        (!details.retained.is_zero())
            .then(|| format!("{} is retained until {}.", self.sum(details.retained), self.points_in_words(until)))
    }

    fn balance_reasons(&self, details: &Details) -> Vec<String> {
        let contract = &self.contract.stored.contract;
        let [enabled, retained, paid, balance] =
            [details.enabled, details.retained, details.paid, details.balance].map(|amount| self.sum(amount));
        let mut reasons =
            vec![format!("{enabled} enabled, less {retained} retained and {paid} paid, leaves {balance}.")];
        if let Some(next) = contract.unpaid(self.id).first() {
            reasons.push(format!("The earliest unpaid part, {}, is due on {}.", self.sum(next.amount), next.due));
            let gates = self.sight().definition[self.id].requires.pay.iter().filter(|gate| !contract.meets(gate));
            reasons.extend(gates.map(|gate| format!("Payment waits until {}.", self.condition_in_words(gate))));
        }
        reasons
    }

    fn points_in_words(&self, points: &[Point]) -> String {
        let words = |point: &Point| {
            // Whether others have committed or paid is theirs to know, so only the viewer's own points are marked.
            let missing = self.sight().details(point.activity) && !self.contract.stored.contract.holds(point);
            format!("{}{}", self.point_in_words(point), if missing { " (not yet)" } else { "" })
        };
        points.iter().map(words).collect::<Vec<_>>().join(" and ")
    }

    fn sum(&self, amount: Decimal) -> String {
        let currency = self.sight().definition[self.id].currency;
        format!("{} {currency}", currency.round(amount))
    }
}

//! The part of a plan that records, refunds and corrects payments.

use std::collections::{BTreeMap, HashSet};

use pacta_engine::{Action, Command, Currency, Time, Transfer};
use pacta_formats::ocds::{Payment, ROOT, UNNUMBERED, activity_for};
use rust_decimal::Decimal;

use super::plan::{Deed, Plan};

/// Money to record. A negative amount goes back to the buyer.
struct Change<'a> {
    reference: &'a str,
    currency: Currency,
    amount: Decimal,
    date: Option<Time>,
}

impl<'a> Plan<'a> {
    /// Adds the transfers, and puts all deeds in order of time.
    pub fn settle_payments(&mut self) {
        let mut changes: Vec<_> = self.contract.payments.iter().flat_map(|payment| self.changes_for(payment)).collect();
        changes.sort_by_key(|change| (self.past(change.date), change.amount.is_sign_negative()));
        let end = changes.last().map(|change| self.past(change.date));
        let mut paid = self.stored.paid.clone();
        // A refund that is dated before the payments that cover it is recorded after them.
        let early: Vec<_> = changes.into_iter().filter(|change| !self.record(change, change.date, &mut paid)).collect();
        for change in early {
            if !self.record(&change, end, &mut paid) {
                let reason = format!("the refund of {} {} is more than was paid", change.currency, -change.amount);
                self.skip(change.reference, reason);
            }
        }
        self.deeds.sort_by_key(|deed| deed.at);
        self.warn_of_vanished_payments();
        self.warn_of_overpayment(&paid);
    }

    fn changes_for(&mut self, payment: &'a Payment) -> Vec<Change<'a>> {
        let (reference, published) = (payment.reference.as_str(), &payment.amount);
        let mut recorded = self.stored.payments.get(reference).cloned().unwrap_or_default();
        let earlier_currency = recorded.iter().find(|(_, amount)| !amount.is_zero()).map(|(&currency, _)| currency);
        let Some(currency) = payment.currency.or(earlier_currency).or(self.contract.currency).or(self.currency) else {
            self.skip(reference, format!("{} is in no known currency", published.value));
            return Vec::new();
        };
        let subject = format!("transaction `{reference}`");
        let amount = self.rounded(&subject, currency, published.value);
        let is_new = recorded.is_empty();
        *recorded.entry(currency).or_default() -= amount;
        recorded.retain(|_, excess| !excess.is_zero());
        let mut date = payment.date;
        if is_new {
            self.warn_of_gaps(&subject, payment, currency, amount);
            date = date.or(published.release.date);
        } else if !recorded.is_empty() {
            if !self.stored.provenance.is_before(&published.release) {
                self.warn(format!(
                    "{subject} stays as recorded: the release that says {currency} {amount} is no newer"
                ));
                return Vec::new();
            }
            self.warn(format!(
                "{subject} is now {currency} {amount}, and the difference is recorded under its reference"
            ));
            date = published.release.date;
        }
        recorded.into_iter().map(|(currency, excess)| Change { reference, currency, amount: -excess, date }).collect()
    }

    fn warn_of_gaps(&mut self, subject: &str, payment: &Payment, currency: Currency, amount: Decimal) {
        if amount.is_zero() {
            return self.warn(format!("{subject} is for zero, so there is no payment to record"));
        }
        if amount.is_sign_negative() {
            self.warn(format!("{subject} is negative, so it counts as a refund"));
        }
        if payment.currency.is_none() {
            self.warn(format!("{subject} names no currency, and is taken to be in {currency}"));
        } else if Some(currency) != self.currency {
            self.warn(format!(
                "{subject} is in another currency, and goes to the activity `{}`",
                activity_for(currency)
            ));
        }
        if payment.date.is_none() {
            self.warn(format!("{subject} has no date, and gets that of its release"));
        }
    }

    /// Returns false for a refund that `paid` does not cover.
    fn record(&mut self, change: &Change, at: Option<Time>, paid: &mut BTreeMap<Currency, Decimal>) -> bool {
        let Change { reference, currency, amount, date } = *change;
        let total = paid.get(&currency).copied().unwrap_or_default() + amount;
        if total < Decimal::ZERO {
            return false;
        }
        let is_root = Some(currency) == self.currency;
        let needs_amendment = !self.stored.paid.contains_key(&currency);
        if needs_amendment && !self.may_amend {
            self.skip(reference, format!("the contract has no activity that could take {currency} {amount}"));
            return true;
        }
        if paid.insert(currency, total).is_none() && !is_root {
            self.outline.other_currencies.push(currency);
        }
        let transfer = Transfer { amount: amount.abs(), reference: Some(reference.to_owned()), moved_at: date };
        let action = if amount.is_sign_negative() { Action::Refund(transfer) } else { Action::Pay(transfer) };
        let activity = if is_root { ROOT.to_owned() } else { activity_for(currency) };
        self.deeds.push(Deed { at: self.past(at), command: Command::on(activity, action), needs_amendment });
        true
    }

    /// Without ids, a corrected transaction cannot be told from a further one.
    fn warn_of_vanished_payments(&mut self) {
        let references = self.contract.payments.iter().map(|payment| &payment.reference);
        let listed: HashSet<_> = references.filter(|reference| reference.starts_with(UNNUMBERED)).collect();
        if listed.iter().all(|&reference| self.stored.payments.contains_key(reference)) {
            return;
        }
        let unnumbered = self.stored.payments.keys().filter(|reference| reference.starts_with(UNNUMBERED));
        for reference in unnumbered.filter(|reference| !listed.contains(reference)) {
            self.warn(format!(
                "payment `{reference}` is not in this release and stays: check that no new one repeats it"
            ));
        }
    }

    fn warn_of_overpayment(&mut self, paid: &BTreeMap<Currency, Decimal>) {
        if let (Some(currency), Some(price)) = (self.currency, self.outline.price.or(self.stored.price))
            && let Some(paid) = paid.get(&currency).filter(|&&paid| paid > price)
        {
            self.warn(format!("it is overpaid: {currency} {paid} against a value of {price}"));
        }
    }

    fn skip(&mut self, reference: &str, reason: String) {
        self.notes.skip(format!("{}, transaction {reference}", self.contract.label()), reason);
    }
}

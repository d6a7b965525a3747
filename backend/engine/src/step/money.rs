//! Keeps an activity's price, tranches and retention in line with its execution.

use rust_decimal::Decimal;

use super::Step;
use crate::currency::allocate;
use crate::definition::{RetentionSize, TrancheSize};
use crate::{ActivityId, Fact, Milestone, Movement, MovementKind, Point, Status, Transfer};

#[derive(Clone, Copy)]
pub(super) struct Before {
    enabled: bool,
    paid: bool,
    /// Whether a further tranche has been enabled since.
    new_tranche: bool,
}

impl Step {
    pub(super) fn review_money(&mut self, id: ActivityId) {
        if self.contract.header.active {
            if self.run(id).status.is_null() {
                self.keep_non_refundable(id);
            } else {
                self.review_price(id, false);
                self.review_tranches(id);
            }
            self.review_retention(id);
        }
        self.announce_money_points(id);
    }

    /// After weak commitment a price can only fall, unless `amended`. Closure fixes it for good.
    pub fn review_price(&mut self, id: ActivityId, amended: bool) {
        let (run, scope) = (self.run(id), self.contract.accepted_scope(id));
        let current = run.account.price;
        let price = match self.definition[id].price.as_ref().map(|price| scope.money(price)) {
            _ if run.is_closed() || run.status.is_null() => return,
            None => None,
            Some(Err(_)) => current.filter(|_| run.has_succeeded()),
            Some(Ok(price)) => {
                let ceiling = current.filter(|_| run.is_committed() && !amended);
                Some(ceiling.map_or(price, |ceiling| price.min(ceiling)).max(Decimal::ZERO))
            }
        };
        if price != current {
            self.emit(id, Fact::PriceSet { price });
        }
    }

    fn review_tranches(&mut self, id: ActivityId) {
        let definition = self.definition.clone();
        for (tranche, index) in definition[id].payments.iter().zip(0..) {
            if !self.run(id).account.tranches.contains_key(&index)
                && tranche.at.iter().all(|at| self.contract.holds(at))
            {
                self.remember_money(id).new_tranche = true;
                self.emit(id, Fact::TrancheEnabled { index });
            }
        }
        if !self.run(id).account.tranches.is_empty() {
            let amounts = self.tranche_amounts(id);
            self.adjust_tranches(id, |index, _| amounts.get(index).copied().unwrap_or_default());
        }
    }

    /// What each tranche comes to at the current price, enabled or not.
    fn tranche_amounts(&self, id: ActivityId) -> Vec<Decimal> {
        let (activity, run, scope) = (&self.definition[id], self.run(id), self.contract.accepted_scope(id));
        let price = run.account.price.unwrap_or_default();
        let share_of = |size: &TrancheSize| if let TrancheSize::Share(share) = size { *share } else { Decimal::ZERO };
        let shares: Vec<_> = activity.payments.iter().map(|tranche| share_of(&tranche.size)).collect();
        let mut amounts = if shares.iter().sum::<Decimal>() == Decimal::ONE {
            allocate(activity.currency, price, &shares)
        } else {
            shares.iter().map(|share| activity.currency.round(price * share)).collect()
        };
        let mut remainder = None;
        for (index, tranche) in activity.payments.iter().enumerate() {
            let known = run.account.tranches.get(&(index as u32)).map(|enabled| enabled.amount);
            match (&tranche.size, known) {
                (TrancheSize::Amount(_), Some(known)) if run.is_closed() && !known.is_zero() => amounts[index] = known,
                (TrancheSize::Amount(amount), _) => {
                    amounts[index] = scope.money(amount).ok().or(known).unwrap_or_default().max(Decimal::ZERO);
                }
                (TrancheSize::Remainder, _) => remainder = Some(index),
                (TrancheSize::Share(_), _) => {}
            }
        }
        if let Some(index) = remainder {
            amounts[index] = (price - amounts.iter().sum::<Decimal>()).max(Decimal::ZERO);
        }
        amounts
    }

    fn keep_non_refundable(&mut self, id: ActivityId) {
        let (definition, aborted) = (self.definition.clone(), self.run(id).status == Status::Aborted);
        let activity = &definition[id];
        self.adjust_tranches(id, |index, full| match activity.payments.get(index) {
            Some(tranche) if !aborted => activity.currency.round(full * (Decimal::ONE - tranche.refundable)),
            _ => Decimal::ZERO,
        });
    }

    /// Posts the difference between each enabled tranche and its target, given its index and full amount.
    fn adjust_tranches(&mut self, id: ActivityId, target: impl Fn(usize, Decimal) -> Decimal) {
        for (index, tranche) in self.run(id).account.tranches.clone() {
            let change = target(index as usize, tranche.full_amount) - tranche.amount;
            self.post_transfer(id, MovementKind::Tranche, Transfer::of(change), Some(index));
        }
    }

    fn review_retention(&mut self, id: ActivityId) {
        let definition = self.definition.clone();
        let (activity, run) = (&definition[id], self.run(id));
        let (account, retention) = (&run.account, activity.retention.as_ref());
        let Some(retention) = retention.filter(|_| !run.status.is_null() && !account.retention_ended) else {
            return self.post(id, MovementKind::Retained, -account.retained);
        };
        let released: Decimal = account.releases.values().sum();
        let whole = match &retention.size {
            RetentionSize::Share(share) => activity.currency.round(account.enabled * share),
            RetentionSize::Amount(amount) => {
                self.contract.accepted_scope(id).money(amount).unwrap_or(account.retained + released)
            }
        };
        let held = (whole.min(account.enabled) - released).max(Decimal::ZERO);
        self.post(id, MovementKind::Retained, held - account.retained);
        if retention.until.iter().all(|point| self.contract.holds(point)) {
            self.emit(id, Fact::RetentionEnded);
            self.post(id, MovementKind::Released, held);
        }
    }

    pub fn post(&mut self, id: ActivityId, kind: MovementKind, amount: Decimal) {
        self.post_transfer(id, kind, Transfer::of(amount), None);
    }

    /// Writes a ledger entry, unless it is for nothing.
    pub fn post_transfer(&mut self, id: ActivityId, kind: MovementKind, transfer: Transfer, tranche: Option<u32>) {
        if transfer.amount.is_zero() {
            return;
        }
        self.remember_money(id);
        let activity = &self.definition[id];
        let (currency, payer, payee) = (activity.currency, activity.client.clone(), activity.performer.clone());
        let transfer = Transfer { amount: currency.round(transfer.amount), ..transfer };
        self.emit(id, Fact::Money(Movement { kind, transfer, currency, payer, payee, tranche }));
        self.agenda.money.insert(id);
    }

    fn remember_money(&mut self, id: ActivityId) -> &mut Before {
        let account = &self.contract.run(id).account;
        let before = Before { enabled: account.enabled > Decimal::ZERO, paid: account.is_paid(), new_tranche: false };
        self.money_before.entry(id).or_insert(before)
    }

    /// `enabled` and `paid` are read only once an account is whole again, not between its entries.
    fn announce_money_points(&mut self, activity: ActivityId) {
        let Some(before) = self.money_before.remove(&activity) else { return };
        let account = &self.run(activity).account;
        let (enabled, paid) = (account.enabled > Decimal::ZERO, account.is_paid());
        let point = |milestone| Point { activity, milestone, relative_to: None };
        if enabled && (!before.enabled || before.new_tranche) {
            self.announce(point(Milestone::Enabled));
        }
        match (before.paid, paid) {
            (false, true) => self.announce(point(Milestone::Paid)),
            (true, false) => self.wake_dependents(point(Milestone::Paid)),
            _ => {}
        }
    }
}

//! Amounts that follow from an activity's account: its cost, and what falls due when.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use crate::currency::allocate;
use crate::definition::{PaymentDue, Tranche};
use crate::{ActivityId, Contract, Currency, EnabledTranche, Period, Time, calendar};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Instalment {
    pub due: NaiveDate,
    pub amount: Decimal,
}

impl Contract {
    /// What the activity has cost its performer, in the activity's currency.
    pub fn cost(&self, id: ActivityId) -> Decimal {
        self.cost_in(id, self.definition[id].currency)
    }

    /// The part of the cost that arose in one currency, since a sub-contract may name another.
    pub(crate) fn cost_in(&self, id: ActivityId, currency: Currency) -> Decimal {
        let performer = &self.definition[id].performer;
        let cost_of = |one: ActivityId| match &self.definition[one] {
            activity if activity.currency != currency => Decimal::ZERO,
            activity if activity.performer == *performer => self.run(one).account.own_cost,
            activity if activity.client == *performer => self.run(one).account.enabled,
            _ => Decimal::ZERO,
        };
        currency.round(std::iter::once(id).chain(self.definition.insides(id)).map(cost_of).sum())
    }

    /// Whether a negative balance is owed back, rather than an advance on what may still be enabled.
    pub fn is_refund_due(&self, id: ActivityId) -> bool {
        let (run, tranches) = (self.run(id), self.definition[id].payments.len());
        let more_to_come = run.account.tranches.len() < tranches || tranches > 0 && !run.is_complete_success();
        // Retention that was paid early is an advance too: it will be owed again.
        let overpaid = run.account.paid > run.account.enabled;
        overpaid && (run.status.is_null() || run.closure == crate::Closure::Failed || !more_to_come)
    }

    /// The enabled instalments in date order, before retention.
    pub fn schedule(&self, id: ActivityId) -> Vec<Instalment> {
        let activity = &self.definition[id];
        let mut schedule = Vec::new();
        for (&index, enabled) in self.run(id).account.tranches.iter().filter(|(_, one)| !one.amount.is_zero()) {
            if let Some(tranche) = activity.payments.get(index as usize) {
                schedule.extend(self.instalments(tranche, enabled, activity.currency));
            }
        }
        schedule.sort_by_key(|instalment| instalment.due);
        schedule
    }

    fn instalments(&self, tranche: &Tranche, enabled: &EnabledTranche, currency: Currency) -> Vec<Instalment> {
        let amounts = allocate(currency, enabled.amount, &vec![Decimal::ONE; tranche.instalments as usize]);
        let dated = amounts.into_iter().zip(0..).filter(|(amount, _)| !amount.is_zero());
        dated
            .map(|(amount, index)| Instalment { due: self.due_date(tranche, enabled.enabled_at, index), amount })
            .collect()
    }

    fn due_date(&self, tranche: &Tranche, enabled_at: Time, index: u32) -> NaiveDate {
        let (zone, every) = (self.definition.timezone, tranche.every.unwrap_or_default());
        let day_after = |anchor: Time, delay: Period| {
            // Months add up before they are applied, so that a short month does not shorten the later ones.
            let due = if delay.is_whole_months() {
                delay.plus(every, index).after(anchor, zone)
            } else {
                every.times_after(index, delay.after(anchor, zone), zone)
            };
            calendar::date_in(due, zone)
        };
        match tranche.due {
            PaymentDue::AtOnce => day_after(enabled_at, Period::default()),
            PaymentDue::After(delay) => day_after(enabled_at, delay),
            PaymentDue::AfterThenMonthEnd(delay) => {
                let first = calendar::month_end(calendar::date_in(delay.after(enabled_at, zone), zone));
                let day = day_after(calendar::start_of_day(first, zone), Period::default());
                if every.is_whole_months() { calendar::month_end(day) } else { day }
            }
            PaymentDue::MonthEndThenAfter(delay) => {
                day_after(calendar::start_of_day(calendar::month_end(calendar::date_in(enabled_at, zone)), zone), delay)
            }
        }
    }

    /// A positive balance by the day that each part falls due. Payments settle the oldest parts first.
    pub fn unpaid(&self, id: ActivityId) -> Vec<Instalment> {
        let account = &self.run(id).account;
        if account.balance() <= Decimal::ZERO {
            return Vec::new();
        }
        let dated = |(&due, &amount): (&NaiveDate, &Decimal)| Instalment { due, amount };
        let mut parts = self.schedule(id);
        parts.extend(account.extras.iter().map(dated).filter(|extra| extra.amount > Decimal::ZERO));
        // Retention is held from every part alike, and falls due on the day that it is released.
        let gross: Vec<_> = parts.iter().map(|part| part.amount).collect();
        let withheld = (account.retained + account.releases.values().sum::<Decimal>()).min(gross.iter().sum());
        for (part, share) in parts.iter_mut().zip(allocate(self.definition[id].currency, withheld, &gross)) {
            part.amount -= share;
        }
        parts.extend(account.releases.iter().map(dated));
        parts.sort_by_key(|part| part.due);

        let mut left = account.balance();
        let mut unpaid = Vec::new();
        for part in parts.into_iter().rev().filter(|part| part.amount > Decimal::ZERO) {
            let amount = part.amount.min(left);
            left -= amount;
            unpaid.extend((amount > Decimal::ZERO).then_some(Instalment { amount, ..part }));
        }
        // A reversal after a refund leaves a debt that no instalment accounts for.
        let today = calendar::date_in(account.changed_at, self.definition.timezone);
        unpaid.extend((left > Decimal::ZERO).then_some(Instalment { due: today, amount: left }));
        unpaid.sort_by_key(|part| part.due);
        unpaid
    }
}

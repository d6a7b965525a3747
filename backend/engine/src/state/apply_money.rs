//! Turns the facts about money into an activity's account.

use chrono::NaiveDate;
use imbl::OrdMap;
use rust_decimal::Decimal;

use crate::{Account, EnabledTranche, Fact, Movement, MovementKind, Time};

pub(super) fn apply(account: &mut Account, fact: &Fact, at: Time, day_of: &dyn Fn(Time) -> NaiveDate) {
    match fact {
        Fact::CostReported { amount } => account.own_cost += amount,
        Fact::PriceSet { price } => account.price = *price,
        Fact::TrancheEnabled { index } => {
            let tranche = EnabledTranche { enabled_at: at, amount: Decimal::ZERO, full_amount: Decimal::ZERO };
            account.tranches.insert(*index, tranche);
        }
        Fact::RetentionEnded => account.retention_ended = true,
        Fact::Money(movement) => {
            account.changed_at = at;
            post(account, movement, day_of(at));
        }
        Fact::StartedOver { .. } => {
            for kept in std::mem::take(&mut account.tranches).into_values() {
                add(&mut account.extras, day_of(kept.enabled_at), kept.amount);
            }
            account.releases.clear();
            account.retention_ended = false;
        }
        Fact::StatusChanged { to } | Fact::Broke { to, .. } if to.is_null() => {
            for tranche in account.tranches.values_mut() {
                tranche.full_amount = tranche.amount;
            }
        }
        _ => {}
    }
}

fn post(account: &mut Account, movement: &Movement, day: NaiveDate) {
    let amount = movement.transfer.amount;
    match movement.kind {
        MovementKind::Tranche => {
            account.enabled += amount;
            if let Some(tranche) = movement.tranche.and_then(|index| account.tranches.get_mut(&index)) {
                tranche.amount += amount;
            }
        }
        MovementKind::CompensationFee | MovementKind::ReexecutionFee | MovementKind::Charge => {
            account.enabled += amount;
            add(&mut account.extras, day, amount);
        }
        MovementKind::Retained => account.retained += amount,
        MovementKind::Released => {
            account.retained -= amount;
            add(&mut account.releases, day, amount);
        }
        MovementKind::Payment => account.paid += amount,
        MovementKind::Refund | MovementKind::Reversal => account.paid -= amount,
    }
}

fn add(by_day: &mut OrdMap<NaiveDate, Decimal>, day: NaiveDate, amount: Decimal) {
    if !amount.is_zero() {
        *by_day.entry(day).or_default() += amount;
    }
}

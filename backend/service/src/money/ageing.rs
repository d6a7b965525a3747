//! What is owed between each payer and payee, by how long it has been due.

use std::collections::BTreeMap;

use pacta_engine::{Currency, Time};
use rust_decimal::Decimal;

use super::{Balance, BalanceFilter, BalanceSide};
use crate::{Error, Service, Viewer};

const BALANCES_PER_READ: usize = 2048;

#[derive(Clone, Debug)]
pub struct Ageing {
    pub payer: String,
    pub payee: String,
    pub currency: Currency,
    pub not_yet_due: Decimal,
    pub due_today: Decimal,
    /// By 1 to 30 days, 31 to 60, 61 to 90, and more.
    pub overdue: [Decimal; 4],
    pub retained: Decimal,
    /// What the payee is to give back.
    pub refund_due: Decimal,
    /// Paid ahead of what may still be enabled.
    pub advance: Decimal,
}

impl Ageing {
    fn empty(balance: &Balance) -> Self {
        Self {
            payer: balance.payer.clone(),
            payee: balance.payee.clone(),
            currency: balance.currency,
            not_yet_due: Decimal::ZERO,
            due_today: Decimal::ZERO,
            overdue: [Decimal::ZERO; 4],
            retained: Decimal::ZERO,
            refund_due: Decimal::ZERO,
            advance: Decimal::ZERO,
        }
    }

    fn add(&mut self, balance: &Balance, now: Time) {
        self.retained += balance.retained;
        self.advance += balance.parts.iter().map(|part| part.amount).sum::<Decimal>() - balance.balance;
        for part in &balance.parts {
            let bucket = match part.age(now) {
                _ if part.amount < Decimal::ZERO => &mut self.refund_due,
                ..0 => &mut self.not_yet_due,
                0 => &mut self.due_today,
                age => &mut self.overdue[((age - 1) / 30).min(3) as usize],
            };
            *bucket += part.amount.abs();
        }
    }
}

impl Service {
    /// One row for each payer, payee and currency in which the viewer is on either side.
    pub async fn ageing(&self, viewer: &Viewer) -> Result<Vec<Ageing>, Error> {
        let (now, mut rows) = (self.now(), BTreeMap::new());
        let sides =
            if viewer.org().is_some() { &[BalanceSide::Payer, BalanceSide::Payee][..] } else { &[BalanceSide::Payer] };
        for &side in sides {
            let mut filter = BalanceFilter { side, ..BalanceFilter::default() };
            loop {
                let page = self.balances(viewer, &filter, BALANCES_PER_READ).await?;
                // An organisation that pays itself is on both sides of one balance.
                for balance in page.items.iter().filter(|one| side == BalanceSide::Payer || one.payer != one.payee) {
                    let key = (balance.payer.clone(), balance.payee.clone(), balance.currency);
                    rows.entry(key).or_insert_with(|| Ageing::empty(balance)).add(balance, now);
                }
                filter.after = page.items.last().map(Balance::cursor);
                if !page.has_more {
                    break;
                }
            }
        }
        Ok(rows.into_values().collect())
    }
}

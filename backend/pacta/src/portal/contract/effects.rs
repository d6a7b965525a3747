//! A dry run's consequences, set out for the person who is about to confirm them.

use pacta_engine::Name;
use pacta_service::{ContractView, Effects, MoneyChange};
use rust_decimal::Decimal;

use super::{terms, title_of};
use crate::portal::words::{self, Badge};

pub struct Preview {
    /// What happens, and to which activities.
    pub groups: Vec<(&'static str, Vec<String>)>,
    pub states: Vec<(String, Badge, Badge)>,
    pub money: Vec<Sums>,
    pub is_complete: bool,
}

pub struct Sums {
    pub between: String,
    /// Whether some of it happens only once the undoing is done.
    pub is_delayed: bool,
    /// What changes, by how much at once, and by how much in the end.
    pub rows: Vec<(&'static str, String, String)>,
}

impl Preview {
    pub fn of(effects: &Effects, contract: &ContractView) -> Self {
        let title =
            |name: &Name| contract.activity(name).map_or_else(|| name.to_string(), |activity| title_of(&activity));
        let listed = [
            ("Undone at once", &effects.undone),
            ("To be undone", &effects.to_be_undone),
            ("To be done again", &effects.reopened),
            ("Stopped while under way", &effects.cancelled),
        ];
        let listed = listed.into_iter().flat_map(|(heading, names)| names.iter().map(move |name| (heading, name)));
        let committed = effects.committed.iter().map(|(name, level)| (terms::commitment(*level), name));
        let closed = effects.closed.iter().map(|(name, closure)| (terms::closure(*closure), name));
        let mut groups: Vec<(_, Vec<_>)> = Vec::new();
        for (heading, name) in listed.chain(committed).chain(closed) {
            match groups.iter_mut().find(|(known, _)| *known == heading) {
                Some((_, titles)) => titles.push(title(name)),
                None => groups.push((heading, vec![title(name)])),
            }
        }
        let states = effects.status_changes.iter();
        Self {
            groups,
            states: states.map(|one| (title(&one.activity), words::status(one.from), words::status(one.to))).collect(),
            money: effects.money.iter().map(|change| Sums::of(change, contract)).collect(),
            is_complete: effects.forecast_complete,
        }
    }

    /// Whether work is undone, committed or closed, or money changes.
    pub fn is_weighty(&self) -> bool {
        !self.groups.is_empty() || !self.money.is_empty()
    }
}

impl Sums {
    fn of(change: &MoneyChange, contract: &ContractView) -> Self {
        let (now, later) = (change.immediate, change.eventual);
        let signed = |amount| {
            format!("{}{}", if amount > Decimal::ZERO { "+" } else { "" }, words::money(amount, change.currency))
        };
        let rows = [
            ("Price", change.price, change.price),
            ("Earned", now.enabled, later.enabled),
            ("Retained", now.retained, later.retained),
            ("Paid", now.paid, later.paid),
            ("Owed", now.balance, later.balance),
        ];
        let rows = rows.into_iter().filter(|(_, now, later)| !now.is_zero() || !later.is_zero());
        Self {
            between: format!(
                "From {} to {}",
                words::party(contract, &change.payer),
                words::party(contract, &change.payee)
            ),
            is_delayed: now != later,
            rows: rows.map(|(label, now, later)| (label, signed(now), signed(later))).collect(),
        }
    }
}

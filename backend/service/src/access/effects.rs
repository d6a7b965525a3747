//! The consequences of one request: the difference between the contract before it and after it.

use std::collections::{BTreeMap, BTreeSet};

use pacta_engine::{
    ActivityId, Actor, Closure, Command, Commitment, Contract, Currency, Name, Run, Status, UndoMethod,
};
use rust_decimal::Decimal;

use super::{ContractView, Sight, Totals};
use crate::Error;
use crate::forecast::Forecast;
use crate::load::Stored;

/// Each list is in the order of the file, and holds only what the viewer may see.
#[derive(Debug, Default)]
pub struct Effects {
    pub status_changes: Vec<StatusChange>,
    pub undone: Vec<Name>,
    /// Ordered undone, and not yet done with.
    pub to_be_undone: Vec<Name>,
    pub reopened: Vec<Name>,
    pub cancelled: Vec<Name>,
    pub committed: Vec<(Name, Commitment)>,
    pub closed: Vec<(Name, Closure)>,
    pub money: Vec<MoneyChange>,
    /// False if some of the ordered undoing could not be played to its end, so that `eventual` may fall short.
    pub forecast_complete: bool,
}

#[derive(Debug)]
pub struct StatusChange {
    pub activity: Name,
    pub from: Status,
    pub to: Status,
}

/// By how much the sums between two parties change, in one currency.
#[derive(Debug)]
pub struct MoneyChange {
    pub payer: Name,
    pub payee: Name,
    pub currency: Currency,
    pub price: Decimal,
    pub immediate: Totals,
    /// Once the ordered undoing is done. It includes `immediate`.
    pub eventual: Totals,
}

/// One activity before the request, after it, and at the end of the forecast.
struct Course<'a> {
    name: &'a Name,
    before: &'a Run,
    after: &'a Run,
    eventually: &'a Run,
}

impl Effects {
    /// A dry run shows no activity better than the viewer sees it today.
    pub(super) fn between(
        before: Option<&Stored>,
        after: &ContractView,
        touched: BTreeSet<ActivityId>,
        dry_run: bool,
    ) -> Result<Self, Error> {
        let (sight, contract) = (after.sight(), &after.stored.contract);
        let today = before.filter(|_| dry_run).map(|before| Sight::new(sight.viewer, before));
        let baseline = before.map(|before| caught_up(&before.contract, contract));
        let forecast = Forecast::of(contract, touched);
        let mut effects = Self { forecast_complete: forecast.is_complete(), ..Self::default() };
        let (untouched, mut money) = (Run::default(), BTreeMap::new());
        for &id in &forecast.touched {
            let activity = &sight.definition[id];
            let earlier = baseline.as_ref().and_then(|old| Some(old.run(old.definition().find(&activity.name)?)));
            let (before, after, eventually) =
                (earlier.unwrap_or(&untouched), contract.run(id), forecast.contract.run(id));
            let course = Course { name: &activity.name, before, after, eventually };
            let known = today.and_then(|today| Some((today, today.definition.find(&activity.name)?)));
            if sight.outline(id) && known.is_none_or(|(today, id)| today.outline(id)) {
                effects.note_work(&course);
            }
            if sight.details(id) && known.is_none_or(|(today, id)| today.details(id)) {
                effects.note_commitment(&course);
                let (payer, payee, currency) = (&activity.client, &activity.performer, activity.currency);
                let unchanged = || MoneyChange::none(payer, payee, currency);
                money.entry((payer, payee, currency)).or_insert_with(unchanged).add(&course)?;
            }
        }
        effects.money = money.into_values().filter(MoneyChange::is_any).collect();
        Ok(effects)
    }

    fn note_work(&mut self, &Course { name, before, after, eventually }: &Course) {
        let changed = before.status != after.status;
        if changed {
            self.status_changes.push(StatusChange { activity: name.clone(), from: before.status, to: after.status });
        }
        let went = |run: &Run| run.status == Status::Compensated || run.status == Status::Aborted && before.stands;
        let ordered = after.undo.is_some_and(|undo| undo.method != UndoMethod::Blocked);
        let lists = [
            (&mut self.undone, changed && went(after)),
            (&mut self.to_be_undone, !after.status.is_null() && (ordered || went(eventually))),
            (&mut self.reopened, after.reexecutions > before.reexecutions),
            (&mut self.cancelled, changed && after.status == Status::Cancelled),
        ];
        lists.into_iter().filter(|(_, belongs)| *belongs).for_each(|(list, _)| list.push(name.clone()));
    }

    fn note_commitment(&mut self, &Course { name, before, after, .. }: &Course) {
        if after.is_committed() && after.commitment != before.commitment {
            self.committed.push((name.clone(), after.commitment));
        }
        if after.closure != before.closure {
            self.closed.push((name.clone(), after.closure));
        }
    }
}

impl MoneyChange {
    fn none(payer: &Name, payee: &Name, currency: Currency) -> Self {
        let (payer, payee, zero) = (payer.clone(), payee.clone(), Totals::default());
        Self { payer, payee, currency, price: Decimal::ZERO, immediate: zero, eventual: zero }
    }

    fn add(&mut self, course: &Course) -> Result<(), Error> {
        let price = |run: &Run| run.account.price.unwrap_or_default();
        self.price = self.price.saturating_add(price(course.after) - price(course.before));
        self.immediate.add(Totals::change(&course.before.account, &course.after.account))?;
        self.eventual.add(Totals::change(&course.before.account, &course.eventually.account))
    }

    fn is_any(&self) -> bool {
        !self.price.is_zero() || self.immediate != Totals::default() || self.eventual != Totals::default()
    }
}

/// Timers that were due fire before any command, and are none of its effects.
fn caught_up(before: &Contract, after: &Contract) -> Contract {
    let ticked = before.decide(&Command::Tick, &Actor::Entitled, after.now());
    ticked.map_or_else(|_| before.clone(), |decision| decision.contract)
}

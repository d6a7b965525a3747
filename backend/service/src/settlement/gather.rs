//! Finds what is due and in no live instruction.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use pacta_engine::{Currency, Time};
use rust_decimal::Decimal;

use super::lines::Place;
use crate::jobs::Failure;
use crate::{Balance, BalanceFilter, BalanceSide, Error, Service, Viewer};

const NO_CURRENCY: &str = "XXX";

/// What an activity's client owes its performer. A refund is negative.
pub(super) struct Debt {
    pub place: Place,
    pub client: String,
    pub performer: String,
    pub currency: Currency,
    pub amount: Decimal,
}

impl Service {
    /// The activities with something to gather whose `requires.pay` is met. This loads contracts, so it is
    /// done before the run takes its lock.
    pub(super) async fn candidates(
        &self,
        viewer: &Viewer,
        now: Time,
        failures: &mut Vec<Failure>,
    ) -> Result<BTreeSet<Place>, Error> {
        let due = self.due_balances(viewer, now).await?;
        let held = self.held_in(due.keys().map(|(contract, _)| &**contract).collect()).await?;
        let mut candidates = BTreeSet::new();
        for debts in unheld(due, &held, now).chunk_by(|one, next| one.place.0 == next.place.0) {
            let id = &debts[0].place.0;
            match self.latest(id).await {
                Ok(Some(stored)) => {
                    let find = |debt: &Debt| stored.contract.definition().find(&debt.place.1);
                    let is_free = |debt: &&Debt| find(debt).is_some_and(|id| stored.contract.may_be_settled(id));
                    candidates.extend(debts.iter().filter(is_free).map(|debt| debt.place.clone()));
                }
                Ok(None) => {}
                Err(error) => failures.push(Failure::logged(id, &error)),
            }
        }
        Ok(candidates)
    }

    /// What to instruct of the candidates. The caller has the lock of runs, so nothing becomes held meanwhile.
    pub(super) async fn debts(
        &self,
        viewer: &Viewer,
        now: Time,
        candidates: &BTreeSet<Place>,
    ) -> Result<Vec<Debt>, Error> {
        // A confirmation records a payment and then lets go of its line. Reading in the opposite order may
        // count a payment twice, which leaves money for the next run, but can never miss one.
        let held = self.held_in(candidates.iter().map(|(contract, _)| &**contract).collect()).await?;
        let mut due = self.due_balances(viewer, now).await?;
        due.retain(|place, _| candidates.contains(place));
        Ok(unheld(due, &held, now))
    }

    async fn due_balances(&self, viewer: &Viewer, now: Time) -> Result<BTreeMap<Place, Balance>, Error> {
        let sides = [Some(BalanceSide::Payer), viewer.org().map(|_| BalanceSide::Payee)];
        let mut due = BTreeMap::new();
        for side in sides.into_iter().flatten() {
            let filter = BalanceFilter { side, due_by: Some(now), ..BalanceFilter::default() };
            let balances = self.balances(viewer, &filter, usize::MAX).await?.items.into_iter();
            let payable = balances.filter(|one| one.payer != one.payee && one.currency.code() != NO_CURRENCY);
            due.extend(payable.map(|one| ((one.contract.clone(), one.activity.clone()), one)));
        }
        Ok(due)
    }
}

fn unheld(due: BTreeMap<Place, Balance>, held: &HashMap<Place, Decimal>, now: Time) -> Vec<Debt> {
    let debt = |(place, balance): (Place, Balance)| {
        let (due, held) = (balance.due_by(now), held.get(&place).copied().unwrap_or_default());
        // An instruction in the other direction is stale, and the activity waits until it is dealt with.
        let agrees = held.is_zero() || held.is_sign_negative() == due.is_sign_negative();
        let Balance { payer: client, payee: performer, currency, .. } = balance;
        (agrees && due.abs() > held.abs()).then(|| Debt { place, client, performer, currency, amount: due - held })
    };
    due.into_iter().filter_map(debt).collect()
}

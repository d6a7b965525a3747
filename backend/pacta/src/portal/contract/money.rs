//! What is owed, retained and paid: between each two parties, over time, and for each activity.

use std::collections::BTreeMap;

use askama::Template;
use axum::response::Response;
use pacta_engine::Currency;
use pacta_service::drawings::Picture;
use pacta_service::{ActivityView, ContractView, Details, Error, Totals};

use super::place::{Paged, Place};
use crate::portal::{Problem, words};

/// What a builder is owed and what it owes are never added up.
pub struct Account {
    pub payer: String,
    pub payee: String,
    currency: Currency,
    totals: Totals,
}

#[derive(Template)]
#[template(path = "contract/money.html")]
struct Money<'a> {
    place: &'a Place,
    accounts: Vec<Account>,
    chart: String,
    paged: Paged<(ActivityView, Account)>,
}

impl Account {
    /// `None` where the viewer sees no money.
    pub fn of(activity: &ActivityView) -> Option<Self> {
        let Details { client, performer, currency, price, enabled, retained, paid, balance, .. } =
            activity.details()?;
        let (totals, party) =
            (Totals { enabled, retained, paid, balance }, |role| words::party(activity.contract(), role));
        (price.is_some() || totals != Totals::default()).then(|| Self {
            payer: party(client),
            payee: party(performer),
            currency,
            totals,
        })
    }

    pub fn figures(&self) -> [(&'static str, String); 4] {
        let Totals { enabled, retained, paid, balance } = self.totals;
        [("Earned", enabled), ("Retained", retained), ("Paid", paid), ("Owed", balance)]
            .map(|(label, amount)| (label, words::money(amount, self.currency)))
    }
}

pub fn accounts(contract: &ContractView) -> Result<Vec<Account>, Error> {
    let (mut accounts, mut places) = (Vec::<Account>::new(), BTreeMap::new());
    for activity in contract.activities(None) {
        let Some((account, details)) = Account::of(&activity).zip(activity.details()) else { continue };
        let place = *places
            .entry((details.client.clone(), details.performer.clone(), details.currency))
            .or_insert(accounts.len());
        match accounts.get_mut(place) {
            Some(known) => known.totals.add(account.totals)?,
            None => accounts.push(account),
        }
    }
    Ok(accounts)
}

pub async fn show(place: Place) -> Result<Response, Problem> {
    let chart = place.picture(Picture::Money, None).await?;
    let priced = place
        .contract
        .activities(None)
        .filter_map(|activity| Account::of(&activity).map(|account| (activity, account)));
    let money =
        Money { place: &place, accounts: accounts(&place.contract)?, chart, paged: place.paged("/money?", priced) };
    place.render_tab("/money", &money)
}

//! Cost against payment, for each contract in which an organisation performs.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use pacta_engine::{Currency, Name};
use rust_decimal::Decimal;

use crate::{ContractSummary, ContractView, Error, Service, Viewer};

/// One contract in one currency.
#[derive(Clone, Debug)]
pub struct Margin {
    pub contract: ContractSummary,
    pub currency: Currency,
    /// Enabled for the organisation by others.
    pub revenue: Decimal,
    /// Paid to it by others.
    pub received: Decimal,
    /// What it reported as its own costs, and what it has enabled for others.
    pub cost: Decimal,
}

impl Margin {
    pub fn amount(&self) -> Decimal {
        self.revenue - self.cost
    }
}

impl Service {
    /// By currency, and within each the largest margin first.
    pub async fn margins(&self, org: &Name) -> Result<Vec<Margin>, Error> {
        let of_each = |contract| std::future::ready(Ok(margins_of(&contract)));
        let mut margins: Vec<_> =
            self.for_each_contract(&Viewer::Org(org.clone()), of_each).await?.into_iter().flatten().collect();
        margins.sort_by_key(|margin| (margin.currency.code(), Reverse(margin.amount())));
        Ok(margins)
    }
}

fn margins_of(contract: &ContractView) -> Vec<Margin> {
    let (roles, mut margins, mut earns) = (contract.own_roles(), BTreeMap::new(), false);
    for activity in contract.activities(None) {
        let Some(details) = activity.details() else { continue };
        let (currency, zero) = (details.currency, Decimal::ZERO);
        let empty = || Margin { contract: contract.summary(), currency, revenue: zero, received: zero, cost: zero };
        let margin = margins.entry(currency).or_insert_with(empty);
        margin.cost += activity.own_cost().unwrap_or_default();
        match (roles.contains(details.performer), roles.contains(details.client)) {
            (true, false) => {
                earns |= details.price.is_some() || !details.enabled.is_zero();
                margin.revenue += details.enabled;
                margin.received += details.paid;
            }
            (false, true) => margin.cost += details.enabled,
            _ => {}
        }
    }
    margins.into_values().filter(|_| earns).collect()
}

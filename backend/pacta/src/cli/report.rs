//! `pacta report`: the portfolio, with totals per currency.

use std::collections::BTreeMap;
use std::process::ExitCode;

use pacta_engine::Currency;
use pacta_service::{ContractFilter, ContractSummary, Service, Totals, Viewer};
use serde_json::{Value, json};

use super::{Global, output};
use crate::graphql::amount_text;

const CONTRACTS_PER_READ: usize = 500;
const TITLE_WIDTH: usize = 40;

type ByCurrency = BTreeMap<Currency, Totals>;

#[derive(Default)]
struct Portfolio {
    contracts: Vec<(ContractSummary, ByCurrency)>,
    totals: ByCurrency,
}

pub async fn run(global: &Global) -> anyhow::Result<ExitCode> {
    let portfolio = global.with_service(Portfolio::read).await?;
    if global.json { output::json(&portfolio.to_json()) } else { portfolio.print() }?;
    Ok(ExitCode::SUCCESS)
}

impl Portfolio {
    async fn read(service: &Service) -> anyhow::Result<Self> {
        let mut portfolio = Self::default();
        let mut filter = ContractFilter::default();
        loop {
            let page = service.contracts(&Viewer::Operator, &filter, CONTRACTS_PER_READ).await?;
            for listed in page.items {
                if let Some(contract) = service.contract(&Viewer::Operator, &listed.id).await? {
                    portfolio.add(contract.summary(), contract.totals()?)?;
                }
                filter.after = Some(listed.id);
            }
            if !page.has_more {
                return Ok(portfolio);
            }
        }
    }

    fn add(&mut self, contract: ContractSummary, money: ByCurrency) -> anyhow::Result<()> {
        for (&currency, &own) in &money {
            self.totals.entry(currency).or_default().add(own)?;
        }
        self.contracts.push((contract, money));
        Ok(())
    }

    fn to_json(&self) -> Value {
        let items = self.contracts.iter().map(|(contract, money)| {
            json!({ "id": contract.id, "title": contract.title, "status": contract.status, "totals": money_json(money) })
        });
        json!({ "contracts": self.contracts.len(), "totals": money_json(&self.totals), "items": items.collect::<Value>() })
    }

    fn print(&self) -> std::io::Result<()> {
        let count = match self.contracts.len() {
            0 => return output::line("There are no contracts yet."),
            1 => "1 contract".to_owned(),
            many => format!("{many} contracts"),
        };
        let mut rows = Vec::new();
        for (contract, money) in &self.contracts {
            rows.extend(rows_for(
                [contract.id.clone(), shortened(&contract.title), contract.status.to_string()],
                money,
            ));
        }
        rows.push(Default::default());
        rows.extend(rows_for(["Total".to_owned(), count, String::new()], &self.totals));
        output::table(["CONTRACT", "TITLE", "STATUS", "CURRENCY", "ENABLED", "RETAINED", "PAID", "BALANCE"], 4, rows)
    }
}

/// One row per currency, of which the first has the labels.
fn rows_for(labels: [String; 3], money: &ByCurrency) -> Vec<[String; 8]> {
    let mut rows = vec![<[String; 8]>::default(); money.len().max(1)];
    for (row, (&currency, totals)) in rows.iter_mut().zip(money) {
        row[3] = currency.code().to_owned();
        row[4..].clone_from_slice(&amounts(currency, totals));
    }
    rows[0][..3].clone_from_slice(&labels);
    rows
}

fn money_json(money: &ByCurrency) -> Value {
    let entry = |(&currency, totals): (&Currency, _)| {
        let [enabled, retained, paid, balance] = amounts(currency, totals);
        (
            currency.code().to_owned(),
            json!({ "enabled": enabled, "retained": retained, "paid": paid, "balance": balance }),
        )
    };
    Value::Object(money.iter().map(entry).collect())
}

fn amounts(currency: Currency, totals: &Totals) -> [String; 4] {
    [totals.enabled, totals.retained, totals.paid, totals.balance].map(|amount| amount_text(amount, currency))
}

fn shortened(title: &str) -> String {
    match title.chars().nth(TITLE_WIDTH) {
        Some(_) => title.chars().take(TITLE_WIDTH - 1).chain(['…']).collect(),
        None => title.to_owned(),
    }
}

//! Money across contracts: balances, their ageing, the account with a counterparty, and margins.

use async_graphql::{Context, Enum, ID, Object, Result, SimpleObject};
use pacta_engine::Time;
use pacta_service::{BalanceFilter, Page};

use super::contract::Contract;
use super::ledger::LedgerEntry;
use super::paging::{self, Connection, Node};
use super::scalars::{Date, Money};
use super::{Caller, fault};

#[derive(Default)]
pub struct Queries;

#[Object(name = "MoneyQueries")]
impl Queries {
    /// The activities on which something is owed, retained or paid ahead, the earliest due first.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn balances(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Your side of them. The operator gets all either way.", default)] side: BalanceSide,
        #[graphql(desc = "Only those in this state.")] state: Option<BalanceState>,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<Balance>> {
        let Caller { service, viewer } = Caller::of(context)?;
        let now = service.now();
        let due_by = match state {
            Some(BalanceState::Due) => Some(now),
            Some(BalanceState::Overdue) => Some(now - chrono::TimeDelta::days(1)),
            _ => None,
        };
        let filter =
            BalanceFilter { side: side.into(), due_by, retained_only: state == Some(BalanceState::Retained), after };
        let page = service.balances(viewer, &filter, paging::page_size(first)?).await.map_err(fault)?;
        Ok(Connection::new(page, filter.after.as_deref(), |balance| Balance::new(&balance, now)))
    }

    /// What you owe and are owed, for each counterparty and currency, by how long it has been due.
    async fn ageing(&self, context: &Context<'_>) -> Result<Vec<Ageing>> {
        let Caller { service, viewer } = Caller::of(context)?;
        Ok(service.ageing(viewer).await.map_err(fault)?.into_iter().map(Ageing::from).collect())
    }

    /// Your account with another organisation over all your contracts, one for each currency.
    async fn account_statements(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The other organisation.")] counterparty: String,
        #[graphql(desc = "Earlier entries go into the opening balance.")] from: Option<Time>,
        #[graphql(desc = "Entries from this time on are left out.")] before: Option<Time>,
        #[graphql(desc = "Whose books to read. Only the operator needs it.")] org: Option<String>,
    ) -> Result<Vec<AccountStatement>> {
        let Caller { service, viewer } = Caller::of(context)?;
        let org = viewer.books_of(org.as_deref()).map_err(fault)?;
        let statements = service.account_statement(&org, &counterparty, from, before).await.map_err(fault)?;
        Ok(statements.into_iter().map(AccountStatement).collect())
    }

    /// The contracts in which you earn, by currency and then with the largest margin first.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn margins(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Whose books to read. Only the operator needs it.")] org: Option<String>,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<Margin>> {
        let Caller { service, viewer } = Caller::of(context)?;
        let margins = service.margins(&viewer.books_of(org.as_deref()).map_err(fault)?).await.map_err(fault)?;
        let page = Page::of((1..).zip(margins).skip(paging::number(after.as_deref())?), paging::page_size(first)?);
        Ok(Connection::new(page, after.as_deref(), |(rank, margin)| Margin::new(rank, margin)))
    }
}

/// Which party to a balance you are.
#[derive(Enum, Clone, Copy, Default, PartialEq, Eq)]
#[graphql(remote = "pacta_service::BalanceSide")]
pub enum BalanceSide {
    /// You are the client, and pay.
    #[default]
    Payer,
    /// You are the performer, and are paid.
    Payee,
}

/// A kind of balance.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
pub enum BalanceState {
    /// A part of it is due today or was due before.
    Due,
    /// A part of it was due before today.
    Overdue,
    /// Retention is still held.
    Retained,
}

/// Where one activity's money stands.
#[derive(SimpleObject)]
pub struct Balance {
    #[graphql(skip)]
    cursor: String,
    /// The contract.
    contract_id: ID,
    /// The activity.
    activity_id: ID,
    /// The organisation that is its client.
    payer: String,
    /// The organisation that performs it.
    payee: String,
    /// What is enabled, less what is retained and paid.
    balance: Money,
    /// What is still held back.
    retained: Money,
    /// What has fallen due by now. It is negative for a refund.
    due: Money,
    /// What is unpaid, by the day that it falls due. Payments settle the oldest parts first.
    parts: Vec<BalancePart>,
}

/// A part of a balance that falls due on one day.
#[derive(SimpleObject)]
pub struct BalancePart {
    /// That day.
    due: Date,
    /// It is negative for a refund.
    amount: Money,
    /// 0 until the day after.
    days_overdue: i64,
}

impl Balance {
    fn new(balance: &pacta_service::Balance, now: Time) -> Self {
        let money = |amount| Money::new(amount, balance.currency);
        let part = |part: &pacta_service::Due| BalancePart {
            due: Date(part.day),
            amount: money(part.amount),
            days_overdue: part.age(now).max(0),
        };
        Self {
            cursor: balance.cursor(),
            contract_id: balance.contract.clone().into(),
            activity_id: balance.activity.clone().into(),
            payer: balance.payer.clone(),
            payee: balance.payee.clone(),
            balance: money(balance.balance),
            retained: money(balance.retained),
            due: money(balance.due_by(now)),
            parts: balance.parts.iter().map(part).collect(),
        }
    }
}

impl Node for Balance {
    fn cursor(&self) -> String {
        self.cursor.clone()
    }
}

/// What one organisation owes another in one currency.
#[derive(SimpleObject)]
pub struct Ageing {
    /// The organisation that is the client.
    payer: String,
    /// The organisation that performs.
    payee: String,
    /// Enabled, and due on a later day.
    not_yet_due: Money,
    /// Due today.
    due_today: Money,
    /// Overdue by 1 to 30 days.
    #[graphql(name = "overdue1To30")]
    first_month: Money,
    /// Overdue by 31 to 60 days.
    #[graphql(name = "overdue31To60")]
    second_month: Money,
    /// Overdue by 61 to 90 days.
    #[graphql(name = "overdue61To90")]
    third_month: Money,
    /// Overdue by more than 90 days.
    #[graphql(name = "overdueOver90")]
    longer: Money,
    /// Retention that is still held.
    retained: Money,
    /// What the payee is to give back.
    refund_due: Money,
    /// Paid ahead of what may still be enabled.
    advance: Money,
}

impl From<pacta_service::Ageing> for Ageing {
    fn from(row: pacta_service::Ageing) -> Self {
        let money = |amount| Money::new(amount, row.currency);
        let [first_month, second_month, third_month, longer] = row.overdue.map(money);
        Self {
            not_yet_due: money(row.not_yet_due),
            due_today: money(row.due_today),
            retained: money(row.retained),
            refund_due: money(row.refund_due),
            advance: money(row.advance),
            payer: row.payer,
            payee: row.payee,
            first_month,
            second_month,
            third_month,
            longer,
        }
    }
}

pub struct AccountStatement(pacta_service::AccountStatement);

/// The account between two organisations in one currency. A positive amount is owed to you.
#[Object]
impl AccountStatement {
    /// The balance before the first line.
    async fn opening(&self) -> Money {
        Money::new(self.0.opening, self.0.currency)
    }

    /// The balance after the last line.
    async fn closing(&self) -> Money {
        Money::new(self.0.closing, self.0.currency)
    }

    /// The ledger entries, oldest first.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn lines(
        &self,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<AccountLine>> {
        let page =
            Page::of((1..).zip(&self.0.lines).skip(paging::number(after.as_deref())?), paging::page_size(first)?);
        Ok(Connection::new(page, after.as_deref(), |(number, line)| AccountLine {
            number,
            contract_id: line.contract.clone().into(),
            entry: line.entry.clone().into(),
            change: Money::new(line.change, self.0.currency),
            balance: Money::new(line.balance, self.0.currency),
        }))
    }
}

/// One line of an account statement.
#[derive(SimpleObject)]
pub struct AccountLine {
    #[graphql(skip)]
    number: usize,
    /// The contract.
    contract_id: ID,
    /// What happened.
    entry: LedgerEntry,
    /// How much more is owed to you for it.
    change: Money,
    /// What is owed to you after it.
    balance: Money,
}

impl Node for AccountLine {
    fn cursor(&self) -> String {
        self.number.to_string()
    }
}

/// What you earn by one contract in one currency.
#[derive(SimpleObject)]
pub struct Margin {
    #[graphql(skip)]
    rank: usize,
    /// The contract.
    contract: Contract,
    /// What others have enabled for you.
    revenue: Money,
    /// What they have paid of it.
    received: Money,
    /// The costs that you reported, and what you have enabled for others.
    cost: Money,
    /// Revenue less cost.
    margin: Money,
}

impl Margin {
    fn new(rank: usize, margin: pacta_service::Margin) -> Self {
        let [revenue, received, cost, amount] = [margin.revenue, margin.received, margin.cost, margin.amount()]
            .map(|amount| Money::new(amount, margin.currency));
        Self { rank, contract: Contract::listed(margin.contract), revenue, received, cost, margin: amount }
    }
}

impl Node for Margin {
    fn cursor(&self) -> String {
        self.rank.to_string()
    }
}

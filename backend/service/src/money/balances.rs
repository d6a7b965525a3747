//! The activities on which something is owed, retained or paid ahead, earliest due first.

use chrono::NaiveDate;
use pacta_engine::{Currency, Name, Time, calendar};
use rust_decimal::Decimal;
use sea_orm::sea_query::{Expr, ExprTrait};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait};
use serde::{Deserialize, Serialize};

use self::table::{Column, Entity, Model};
use crate::clock::to_micros;
use crate::load::Stored;
use crate::service::is_storable;
use crate::{Error, Page, Service, Viewer};

/// The `due` of a row in which nothing will fall due by itself.
const NEVER: i64 = i64::MAX;
const ORDER: [Column; 3] = [Column::Due, Column::Contract, Column::Activity];
const ROWS_PER_READ: usize = 512;

pub(crate) mod table {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, DeriveEntityModel)]
    #[sea_orm(table_name = "balances")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub contract: String,
        #[sea_orm(primary_key, auto_increment = false)]
        pub activity: String,
        /// Organisations, not roles.
        pub payer: String,
        pub payee: String,
        /// When the earliest unpaid part, or a refund, falls due.
        pub due: i64,
        /// JSON, so that a list needs no contract loaded.
        pub amounts: String,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

/// Where one activity's money stands. Its payer and payee are organisations.
#[derive(Clone, Debug)]
pub struct Balance {
    pub contract: String,
    pub activity: String,
    pub payer: String,
    pub payee: String,
    pub currency: Currency,
    pub retained: Decimal,
    pub balance: Decimal,
    /// In date order. A refund that is due is one negative part.
    pub parts: Vec<Due>,
    due: i64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Due {
    pub day: NaiveDate,
    /// When that day begins in the contract's time zone.
    pub from: Time,
    pub amount: Decimal,
}

#[derive(Serialize, Deserialize)]
struct Amounts {
    currency: Currency,
    retained: Decimal,
    balance: Decimal,
    parts: Vec<Due>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BalanceSide {
    #[default]
    Payer,
    Payee,
}

#[derive(Clone, Debug, Default)]
pub struct BalanceFilter {
    /// The viewer's side. The operator sees every row either way.
    pub side: BalanceSide,
    /// Only balances of which a part has fallen due by this time.
    pub due_by: Option<Time>,
    pub retained_only: bool,
    /// What [`Balance::cursor`] gave.
    pub after: Option<String>,
}

impl Due {
    /// Whole days since it fell due: 0 on the day itself, and negative before.
    pub fn age(&self, now: Time) -> i64 {
        (now - self.from).num_seconds().div_euclid(86_400)
    }
}

impl Balance {
    /// What has fallen due by a time. It is negative where the payee is to refund it.
    pub fn due_by(&self, time: Time) -> Decimal {
        self.parts.iter().filter(|part| part.from <= time).map(|part| part.amount).sum()
    }

    /// A place in a list of balances, which stays valid when this one is paid.
    pub fn cursor(&self) -> String {
        format!("{}/{}/{}", self.due, self.contract, self.activity)
    }

    fn read(row: Model) -> Result<Self, Error> {
        let Amounts { currency, retained, balance, parts } =
            serde_json::from_str(&row.amounts).map_err(Error::internal)?;
        let Model { contract, activity, payer, payee, due, .. } = row;
        Ok(Self { contract, activity, payer, payee, currency, retained, balance, parts, due })
    }
}

/// The row for one activity, unless it is square.
pub(crate) fn balance_row(stored: &Stored, activity: &str) -> Option<Model> {
    let (contract, definition) = (&stored.contract, stored.contract.definition());
    let id = definition.find(activity)?;
    let (run, zone, currency) = (contract.run(id), definition.timezone, definition[id].currency);
    let (retained, balance) = (currency.round(run.account.retained), currency.round(run.account.balance()));
    if retained.is_zero() && balance.is_zero() {
        return None;
    }
    let part = |day, amount| Due { day, from: calendar::start_of_day(day, zone), amount: currency.round(amount) };
    let mut parts: Vec<_> = contract.unpaid(id).into_iter().map(|unpaid| part(unpaid.due, unpaid.amount)).collect();
    // No more can be refunded than was paid.
    let refund = (run.account.paid - run.account.enabled).min(run.account.paid);
    if contract.is_refund_due(id) && refund > Decimal::ZERO {
        parts.push(part(calendar::date_in(run.account.changed_at, zone), -refund));
    }
    let org = |role: &Name| definition.party(role).map(|party| party.org.to_string());
    Some(Model {
        contract: stored.id.to_string(),
        activity: activity.to_owned(),
        payer: org(&definition[id].client)?,
        payee: org(&definition[id].performer)?,
        due: parts.first().map_or(NEVER, |first| to_micros(first.from)),
        amounts: serde_json::to_string(&Amounts { currency, retained, balance, parts }).ok()?,
    })
}

impl Service {
    pub async fn balances(
        &self,
        viewer: &Viewer,
        filter: &BalanceFilter,
        limit: usize,
    ) -> Result<Page<Balance>, Error> {
        let (mut found, mut after) = (Vec::new(), filter.after.clone());
        let wanted = if filter.retained_only { ROWS_PER_READ } else { limit.saturating_add(1).min(ROWS_PER_READ) };
        while found.len() <= limit {
            let read = self.read_balances(viewer, filter, after.as_deref(), wanted).await?;
            after = read.last().map(Balance::cursor);
            let done = read.len() < wanted;
            found.extend(read.into_iter().filter(|balance| !filter.retained_only || !balance.retained.is_zero()));
            if done {
                break;
            }
        }
        Ok(Page::of(found, limit))
    }

    async fn read_balances(
        &self,
        viewer: &Viewer,
        filter: &BalanceFilter,
        after: Option<&str>,
        limit: usize,
    ) -> Result<Vec<Balance>, Error> {
        let own = if filter.side == BalanceSide::Payer { Column::Payer } else { Column::Payee };
        let rows = Entity::find()
            .apply_if(viewer.org(), |query, org| query.filter(own.eq(&**org)))
            .apply_if(filter.due_by, |query, time| query.filter(Column::Due.lte(to_micros(time))))
            .apply_if(after.map(behind).transpose()?, QueryFilter::filter);
        let rows = ORDER.into_iter().fold(rows, QueryOrder::order_by_asc).limit(limit as u64);
        rows.all(&self.shared.store.reader).await?.into_iter().map(Balance::read).collect()
    }
}

fn behind(cursor: &str) -> Result<Expr, Error> {
    let place = || {
        let (due, rest) = cursor.split_once('/').filter(|_| is_storable(cursor))?;
        let (contract, activity) = rest.split_once('/')?;
        Some(Expr::tuple([due.parse::<i64>().ok()?.into(), contract.into(), activity.into()]))
    };
    let unknown =
        || Error::refusal(pacta_engine::RefusalCode::InvalidInput, "after", "`after` is not a cursor of this list");
    Ok(Expr::tuple(ORDER.map(Expr::col)).gt(place().ok_or_else(unknown)?))
}

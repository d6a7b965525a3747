//! Entries in the database.

use std::collections::HashSet;

use sea_orm::entity::prelude::*;
use sea_orm::sea_query::OnConflict;
use sea_orm::{DatabaseTransaction, QuerySelect};

use super::entry::{Booking, EntryStatus, StatementEntry};
use crate::clock::{from_micros, to_micros};
use crate::store::{self, from_json, to_json};
use crate::{Error, Service};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "statement_entries")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: String,
    pub imported_at: i64,
    pub org: String,
    pub fingerprint: String,
    pub date: String,
    pub status: String,
    /// JSON, as are `doubt` and `booking`.
    pub line: String,
    pub doubt: Option<String>,
    pub booking: Option<String>,
    pub claim: Option<String>,
    /// The other party, for an entry that is assigned to an activity.
    pub other_org: Option<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

impl Service {
    /// Entries change in one such transaction at a time. It must end before any money is recorded.
    pub(super) async fn lock_entries(&self) -> Result<DatabaseTransaction, Error> {
        let transaction = self.shared.store.begin().await?;
        store::take_turns(&transaction, "pacta statements").await?;
        Ok(transaction)
    }
}

pub(super) fn of(org: &str) -> Select<Entity> {
    Entity::find().filter(Column::Org.eq(org))
}

pub(super) async fn load(db: &impl ConnectionTrait, query: Select<Entity>) -> Result<Vec<StatementEntry>, Error> {
    query.all(db).await?.into_iter().map(entry).collect()
}

pub(super) async fn claims(db: &DatabaseTransaction, org: &str) -> Result<HashSet<String>, Error> {
    let claims = of(org).filter(Column::Claim.is_not_null()).select_only().column(Column::Claim);
    Ok(claims.into_tuple::<String>().all(db).await?.into_iter().collect())
}

pub(super) async fn save(db: &DatabaseTransaction, entries: &[StatementEntry]) -> Result<(), Error> {
    let changing = [Column::Status, Column::Doubt, Column::Booking, Column::Claim, Column::OtherOrg];
    let replace = OnConflict::column(Column::Id).update_columns(changing).to_owned();
    let rows = entries.iter().map(row).collect::<Result<_, _>>()?;
    Ok(store::insert(db, rows, Some(replace)).await?)
}

fn row(entry: &StatementEntry) -> Result<Model, Error> {
    let other =
        entry.direct().map(|direct| if direct.author == entry.org { &direct.other_party } else { &direct.author });
    Ok(Model {
        id: entry.id.clone(),
        imported_at: to_micros(entry.imported_at),
        org: entry.org.to_string(),
        fingerprint: entry.fingerprint.clone(),
        date: entry.line.date.to_string(),
        status: entry.status.as_str().to_owned(),
        line: to_json(&entry.line)?,
        doubt: entry.doubt.as_ref().map(to_json).transpose()?,
        booking: entry.booking.as_ref().map(to_json).transpose()?,
        claim: entry.booking.as_ref().map(Booking::claim),
        other_org: other.map(ToString::to_string),
    })
}

fn entry(row: Model) -> Result<StatementEntry, Error> {
    let status = EntryStatus::ALL.into_iter().find(|status| status.as_str() == row.status);
    Ok(StatementEntry {
        status: status.ok_or_else(|| Error::internal(format!("the entry status {} is unknown", row.status)))?,
        imported_at: from_micros(row.imported_at),
        line: from_json(&row.line)?,
        doubt: row.doubt.as_deref().map(from_json).transpose()?,
        booking: row.booking.as_deref().map(from_json).transpose()?,
        id: row.id,
        org: row.org.into(),
        fingerprint: row.fingerprint,
    })
}

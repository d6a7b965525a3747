//! Where an organisation is paid. A change adds a version, and none is ever removed.

use pacta_engine::{RefusalCode, Time};
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait};

use super::Account;
use super::tables::bank_details::{Column, Entity, Model};
use crate::clock::{from_micros, to_micros};
use crate::service::is_storable;
use crate::store::{self, from_json, take_turns, to_json};
use crate::{Error, Page, Service, Viewer};

/// One version of an organisation's bank details.
#[derive(Clone, Debug)]
pub struct BankDetails {
    /// From 1.
    pub version: u64,
    pub account: Account,
    pub set_at: Time,
}

impl Service {
    /// Sets the viewer's own details. The operator cannot, so that no one token can divert everyone's money.
    pub async fn set_bank_details(&self, viewer: &Viewer, account: Account) -> Result<BankDetails, Error> {
        let not_yours = "only an organisation itself may set its bank details: use its own token";
        let org = viewer.org().ok_or_else(|| Error::refused(RefusalCode::Forbidden, not_yours))?;
        let account = account.checked().map_err(|problem| Error::refused(RefusalCode::InvalidInput, problem))?;
        let transaction = self.shared.store.begin().await?;
        take_turns(&transaction, "pacta bank details").await?;
        let version = match versions(&transaction, org, None, 1).await?.pop() {
            Some(current) if current.account == account => return Ok(current),
            current => current.map_or(1, |current| current.version + 1),
        };
        let set_at = self.now();
        let row = Model {
            org: org.to_string(),
            version: version.cast_signed(),
            account: to_json(&account)?,
            set_at: to_micros(set_at),
        };
        store::insert(&transaction, vec![row], None).await?;
        transaction.commit().await?;
        Ok(BankDetails { version, account, set_at })
    }

    /// The current details, for the organisation itself and the operator.
    pub async fn bank_details(&self, viewer: &Viewer, org: &str) -> Result<Option<Account>, Error> {
        Ok(self.bank_details_history(viewer, org, None, 1).await?.items.pop().map(|details| details.account))
    }

    /// The versions below `before`, newest first. It is empty for all but the organisation and the operator.
    pub async fn bank_details_history(
        &self,
        viewer: &Viewer,
        org: &str,
        before: Option<u64>,
        limit: usize,
    ) -> Result<Page<BankDetails>, Error> {
        if viewer.org().is_some_and(|own| **own != *org) || !is_storable(org) {
            return Ok(Page::of([], limit));
        }
        Ok(Page::of(versions(&self.shared.store.reader, org, before, store::one_more(limit)).await?, limit))
    }
}

async fn versions(
    db: &impl ConnectionTrait,
    org: &str,
    before: Option<u64>,
    limit: u64,
) -> Result<Vec<BankDetails>, Error> {
    let rows = Entity::find()
        .filter(Column::Org.eq(org))
        .apply_if(before, |query, version| query.filter(Column::Version.lt(version.cast_signed())))
        .order_by_desc(Column::Version)
        .limit(limit);
    let read = |row: Model| {
        let account = from_json(&row.account)?;
        Ok(BankDetails { version: row.version.cast_unsigned(), account, set_at: from_micros(row.set_at) })
    };
    rows.all(db).await?.into_iter().map(read).collect()
}

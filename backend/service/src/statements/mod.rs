//! Bank statements: storing their entries, and recording the money that they show to have moved.
//!
//! An entry first gets its booking, durably, and then the booking is recorded in a way that can be repeated.

mod assign;
mod counterparty;
mod entry;
mod import;
mod matching;
mod record;
mod rows;

pub use assign::Assignment;
pub use entry::{BankLine, Doubt, EntryStatus, StatementEntry};
pub use import::{StatementImport, Turnover};
use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait};

use self::rows::Column;
use crate::store::one_more;
use crate::write::check_name;
use crate::{Error, Page, Service, Viewer};

impl Service {
    /// An organisation's entries in the order of their import. Only the operator names `org`.
    pub async fn statement_entries(
        &self,
        viewer: &Viewer,
        org: Option<&str>,
        status: Option<EntryStatus>,
        after: Option<&str>,
        limit: usize,
    ) -> Result<Page<StatementEntry>, Error> {
        let org = viewer.books_of(org)?;
        check_name("org", &org)?;
        let query = rows::of(&org)
            .apply_if(status, |query, status| query.filter(Column::Status.eq(status.as_str())))
            .apply_if(after, |query, after| query.filter(Column::Id.gt(after.replace('\0', ""))))
            .order_by_asc(Column::Id)
            .limit(one_more(limit));
        Ok(Page::of(rows::load(&self.shared.store.reader, query).await?, limit))
    }
}

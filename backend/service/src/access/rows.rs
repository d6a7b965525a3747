//! The journal's rows up to a view's version. For a dry run, the last of them are in memory only.

use std::sync::Arc;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait};

use super::ContractView;
use crate::Error;
use crate::load::{self, Stored};
use crate::store::events::{Column, Entity, Model};

/// Which rows to read. They are not yet cut to the viewer's sight.
#[derive(Clone, Copy, Default)]
pub(super) struct Selection<'a> {
    pub activity: Option<&'a str>,
    /// Any kind, if empty.
    pub kinds: &'a [&'a str],
    pub after: u64,
    pub limit: Option<usize>,
}

impl Selection<'_> {
    fn holds(&self, row: &Model) -> bool {
        row.version.cast_unsigned() > self.after
            && self.activity.is_none_or(|activity| activity == row.activity)
            && (self.kinds.is_empty() || self.kinds.contains(&&*row.kind))
    }
}

impl ContractView {
    pub(crate) fn with_unsaved(self, rows: Vec<Model>) -> Self {
        Self { unsaved: rows.into(), ..self }
    }

    pub(super) async fn rows(&self, selection: Selection<'_>) -> Result<Vec<Model>, Error> {
        let Selection { activity, kinds, after, limit } = selection;
        let saved = Entity::find()
            .filter(Column::Contract.eq(self.id()))
            .filter(Column::Version.between((after + 1).cast_signed(), self.saved_version().cast_signed()))
            .apply_if(activity, |query, activity| query.filter(Column::Activity.eq(activity)))
            .apply_if(Some(kinds).filter(|kinds| !kinds.is_empty()), |query, kinds| {
                query.filter(Column::Kind.is_in(kinds.iter().copied()))
            })
            .order_by_asc(Column::Version)
            .limit(limit.map(|limit| limit as u64));
        let mut rows = saved.all(&self.service.shared.store.reader).await?;
        let room = limit.unwrap_or(usize::MAX) - rows.len();
        rows.extend(self.unsaved.iter().filter(|row| selection.holds(row)).take(room).cloned());
        Ok(rows)
    }

    /// All rows of these kinds that are about the contract as a whole.
    pub(super) async fn rows_of_root(&self, kinds: &[&str]) -> Result<Vec<Model>, Error> {
        self.rows(Selection { activity: Some(&self.sight().definition.root().name), kinds, ..Selection::default() })
            .await
    }

    /// The state after so many events, or after the last one that is stored.
    pub(super) async fn state_at(&self, version: u64) -> Result<Arc<Stored>, Error> {
        let known = self.unsaved.is_empty().then(|| self.stored.clone());
        load::at_version(&self.service.shared.store.reader, self.id(), version.min(self.saved_version()), known).await
    }

    fn saved_version(&self) -> u64 {
        self.receipt().version - self.unsaved.len() as u64
    }
}

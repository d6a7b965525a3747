//! The journal's rows up to a view's version. For a dry run, the last of them are in memory only.

use std::sync::Arc;

use pacta_engine::Time;
use sea_orm::{ColumnTrait, EntityTrait, Order, QueryFilter, QueryOrder, QuerySelect, QueryTrait};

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
    pub before: Option<u64>,
    pub from: Option<Time>,
    pub to: Option<Time>,
    pub newest_first: bool,
    pub limit: Option<usize>,
}

impl Selection<'_> {
    fn holds(&self, row: &Model) -> bool {
        row.version.cast_unsigned() > self.after
            && self.before.is_none_or(|before| row.version.cast_unsigned() < before)
            && self.from.is_none_or(|from| row.at >= from.timestamp_micros())
            && self.to.is_none_or(|to| row.at <= to.timestamp_micros())
            && self.activity.is_none_or(|activity| activity == row.activity)
            && (self.kinds.is_empty() || self.kinds.contains(&&*row.kind))
    }
}

impl ContractView {
    pub(crate) fn with_unsaved(self, rows: Vec<Model>) -> Self {
        Self { unsaved: rows.into(), ..self }
    }

    pub(super) async fn rows(&self, selection: Selection<'_>) -> Result<Vec<Model>, Error> {
        let Selection { activity, kinds, after, before, from, to, newest_first, limit } = selection;
        let last = self.saved_version().min(before.map_or(u64::MAX, |before| before.saturating_sub(1)));
        let saved = Entity::find()
            .filter(Column::Contract.eq(self.id()))
            .filter(Column::Version.between((after + 1).cast_signed(), last.cast_signed()))
            .apply_if(from, |query, from| query.filter(Column::At.gte(from.timestamp_micros())))
            .apply_if(to, |query, to| query.filter(Column::At.lte(to.timestamp_micros())))
            .apply_if(activity, |query, activity| query.filter(Column::Activity.eq(activity)))
            .apply_if(Some(kinds).filter(|kinds| !kinds.is_empty()), |query, kinds| {
                query.filter(Column::Kind.is_in(kinds.iter().copied()))
            })
            .order_by(Column::Version, if newest_first { Order::Desc } else { Order::Asc })
            .limit(limit.map(|limit| limit as u64));
        let mut rows = saved.all(&self.service.shared.store.reader).await?;
        let unsaved = self.unsaved.iter().filter(|row| selection.holds(row)).cloned();
        if newest_first {
            rows.splice(..0, unsaved.rev());
        } else {
            rows.extend(unsaved);
        }
        rows.truncate(limit.unwrap_or(usize::MAX));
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

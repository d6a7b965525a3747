//! Changes to a table that mirrors the current state, gathered so that a batch writes only their sum.

use std::collections::BTreeSet;

use sea_orm::{DatabaseTransaction, DbErr, EntityTrait, IntoActiveModel, ModelTrait};

use crate::store::{delete, insert};

/// A row that changes is removed and added anew.
pub(super) struct Edits<Row> {
    removed: BTreeSet<Row>,
    added: BTreeSet<Row>,
}

impl<Row> Default for Edits<Row> {
    fn default() -> Self {
        Self { removed: BTreeSet::new(), added: BTreeSet::new() }
    }
}

impl<Row: Ord> Edits<Row> {
    /// Notes that the rows `old` have become the rows `new`.
    pub(super) fn change(&mut self, old: impl IntoIterator<Item = Row>, new: impl IntoIterator<Item = Row>) {
        self.absorb(Self { removed: old.into_iter().collect(), added: new.into_iter().collect() });
    }

    pub(super) fn absorb(&mut self, later: Self) {
        self.removed.extend(later.removed.into_iter().filter(|row| !self.added.remove(row)));
        self.added.extend(later.added.into_iter().filter(|row| !self.removed.remove(row)));
    }

    pub(super) async fn write(self, db: &DatabaseTransaction) -> Result<(), DbErr>
    where
        Row: ModelTrait + IntoActiveModel<<Row::Entity as EntityTrait>::ActiveModel>,
        Row::Entity: EntityTrait<Model = Row>,
    {
        delete(db, self.removed.into_iter().collect()).await?;
        insert(db, self.added.into_iter().collect(), None).await
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_difference_between_first_and_last_is_left() {
        let mut edits = Edits::default();
        edits.change([1, 2, 3], [2, 4, 5]);
        edits.change([2, 4, 5], [1, 2, 5]);
        assert_eq!((edits.removed, edits.added), ([3].into(), [5].into()));
    }
}

//! What one request did, or would do, as its sender may see it.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::rows::Selection;
use super::{AmendmentView, ContractView, Effects, Sight};
use crate::load::{Stored, off_thread};
use crate::{Error, Receipt};

pub struct Change {
    pub(crate) after: ContractView,
    /// 0 for a new contract.
    version_before: u64,
    /// The state at that version, where it was at hand.
    before: Option<Arc<Stored>>,
    amendment: Option<u32>,
    dry_run: bool,
}

impl Change {
    /// `amendment` is the one that the request answered.
    pub(crate) fn made(
        version_before: u64,
        before: Option<Arc<Stored>>,
        after: ContractView,
        amendment: Option<u32>,
    ) -> Self {
        Self { after, version_before, before, amendment, dry_run: false }
    }

    pub(crate) fn tried(before: Option<Arc<Stored>>, after: ContractView, amendment: Option<u32>) -> Self {
        let version_before = before.as_ref().map_or(0, |before| before.receipt.version);
        Self { dry_run: true, ..Self::made(version_before, before, after, amendment) }
    }

    /// The contract afterwards. `None` for the dry run of an amendment that would widen the viewer's sight, since
    /// nobody has agreed to that.
    pub fn contract(&self) -> Option<&ContractView> {
        let widens = |old: Sight| self.after.sight().shows_more_than(old);
        (!self.sight_before_trial().is_some_and(widens)).then_some(&self.after)
    }

    /// `None` for a dry run.
    pub fn receipt(&self) -> Option<Receipt> {
        (!self.dry_run).then(|| self.after.receipt())
    }

    /// The amendment that the request proposed or answered.
    pub async fn amendment(&self) -> Result<Option<AmendmentView>, Error> {
        let meant = |one: &AmendmentView| Some(one.number()) == self.amendment || one.version > self.version_before;
        Ok(self.after.amendments().await?.into_iter().rfind(meant))
    }

    /// `None` for the dry run of an amendment that reads a term hidden from the viewer, whose value they would tell.
    pub async fn effects(&self) -> Result<Option<Effects>, Error> {
        if self.sight_before_trial().is_some_and(|old| self.after.sight().shows_more_terms_than(old)) {
            return Ok(None);
        }
        let before = match &self.before {
            None if self.version_before > 0 => Some(self.after.state_at(self.version_before).await?),
            at_hand => at_hand.clone(),
        };
        let rows = self.after.rows(Selection { after: self.version_before, ..Selection::default() }).await?;
        let touched: BTreeSet<_> =
            rows.iter().filter_map(|row| self.after.sight().definition.find(&row.activity)).collect();
        let (after, dry_run) = (self.after.clone(), self.dry_run);
        off_thread(move || Effects::between(before.as_deref(), &after, touched, dry_run)).await?.map(Some)
    }

    /// The viewer's present sight, if the request is a dry run that changes the definition.
    fn sight_before_trial(&self) -> Option<Sight<'_>> {
        let redefined = |before: &&Stored| self.dry_run && before.defined_at != self.after.stored.defined_at;
        self.before.as_deref().filter(redefined).map(|before| Sight::new(self.after.sight().viewer, before))
    }
}

//! The write path without its commit.

use std::sync::Arc;

use super::draft::Draft;
use super::lookups::Lookups;
use super::projections::Rows;
use super::request::Target;
use super::{Job, Request};
use crate::access::no_such_contract;
use crate::{Change, ContractView, Error, Service, Viewer};

impl Service {
    /// Decides a request as [`Self::carry_out`] would now, and stores nothing. Its idempotency key plays no part.
    ///
    /// An amendment that is proposed or agreed to takes effect, as if all the others agreed too.
    pub async fn dry_run(&self, viewer: &Viewer, request: Request) -> Result<Change, Error> {
        request.check(viewer)?;
        let job = Job { viewer: viewer.clone(), author: viewer.author(), request, claim: None };
        let mut draft = match &job.request.target {
            Target::Existing(id) => {
                Draft::resume(&job, &self.latest(id).await?.ok_or_else(no_such_contract)?, self.now())?
            }
            Target::New(definition) => Draft::create(&job, definition, self.now())?,
        };
        Lookups { db: &self.shared.store.reader, pending: &Rows::default() }.decide_all(&mut draft).await?;
        draft.assume_agreement()?;
        let after = ContractView::new(self, viewer, Arc::new(draft.stored)).with_unsaved(draft.rows.events);
        Ok(Change::tried(draft.before, after, draft.amendment))
    }
}

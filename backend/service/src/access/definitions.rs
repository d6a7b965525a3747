//! Every version of the contract file, cut to what the viewer could see while it was in force.

use std::sync::Arc;

use pacta_engine::Time;

use super::{ContractView, Sight};
use crate::Error;
use crate::load::{Stored, off_thread};
use crate::store::events;

#[derive(Clone)]
pub struct DefinitionView {
    /// The first revision that had this file. A rule that sets a term makes a revision, but no new file.
    pub revision: u32,
    /// The version of the event that brought it.
    pub version: u64,
    pub since: Time,
    contract: ContractView,
}

impl ContractView {
    /// The file in force. `None` for an organisation that is yet to join.
    pub async fn definition(&self) -> Result<Option<String>, Error> {
        self.file_of(self.stored.clone()).await
    }

    /// The file that was in force at a revision.
    pub async fn definition_at(&self, revision: u32) -> Result<Option<String>, Error> {
        let reached = |file: &DefinitionView| (file.revision..=self.revision()).contains(&revision);
        match self.definitions().await?.into_iter().rfind(reached) {
            Some(file) => file.text().await,
            None => Ok(None),
        }
    }

    /// The first file, and the one after each amendment.
    pub async fn definitions(&self) -> Result<Vec<DefinitionView>, Error> {
        const TERMS_SET: &str = "terms_set";
        if !self.sight().is_party() {
            return Ok(Vec::new());
        }
        let revisions = self.rows_of_root(&["created", events::AMENDED, TERMS_SET]).await?.into_iter().zip(1..);
        let files = revisions.filter(|(row, _)| row.kind != TERMS_SET).filter_map(|(row, revision)| {
            let (version, since) = (row.version.cast_unsigned(), Time::from_timestamp_micros(row.at)?);
            Some(DefinitionView { revision, version, since, contract: self.clone() })
        });
        Ok(files.collect())
    }

    async fn file_of(&self, stored: Arc<Stored>) -> Result<Option<String>, Error> {
        let viewer = self.sight().viewer.clone();
        off_thread(move || Sight::new(&viewer, &stored).file()).await
    }
}

impl DefinitionView {
    /// `None` if the viewer was not yet a party.
    pub async fn text(&self) -> Result<Option<String>, Error> {
        if self.version == self.contract.stored.defined_at {
            return self.contract.definition().await;
        }
        self.contract.file_of(self.contract.state_at(self.version).await?).await
    }
}

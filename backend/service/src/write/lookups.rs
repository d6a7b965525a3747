//! What a command needs to know beyond its contract's state.

use std::collections::HashSet;

use pacta_engine::definition::RuleAction;
use pacta_engine::{Action, Command, RefusalCode, history};
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder};

use super::draft::Draft;
use super::projections::Rows;
use crate::Error;
use crate::service::is_storable;
use crate::store::{contracts, dependencies, events};

const CONTRACTS_PER_READ: usize = 512;

/// The database, overlaid with rows that are accepted but not yet written.
pub(super) struct Lookups<'a, Db> {
    pub db: &'a Db,
    pub pending: &'a Rows,
}

impl<Db: ConnectionTrait> Lookups<'_, Db> {
    /// Decides every step of the draft's request.
    pub(super) async fn decide_all(&self, draft: &mut Draft<'_>) -> Result<(), Error> {
        if draft.before.is_none() {
            self.reserve_releases_of_rules(draft).await?;
        }
        for step in &draft.job.request.steps {
            let mut step = step.clone();
            self.fill_in_reversal(draft, &mut step.command).await?;
            draft.decide(&step)?;
            // This comes second, so that only a party that may release learns anything of the target.
            if let Some(target) = step.release_target() {
                self.require_releasable(&draft.stored.id, target).await?;
            }
        }
        Ok(())
    }

    /// A rule that fires cannot be refused from here, so its release counts as a dependency from the start.
    /// That closes no cycle, since nothing is released to a new contract yet.
    async fn reserve_releases_of_rules(&self, draft: &mut Draft<'_>) -> Result<(), Error> {
        let definition = draft.stored.contract.definition().clone();
        for rule in &definition.rules {
            for action in &rule.actions {
                let RuleAction::Command(Command::On { action: Action::ReleaseResult { to }, .. }) = action else {
                    continue;
                };
                if !self.exists(to).await? {
                    let message = format!(
                        "the rule on line {} releases to a contract that does not exist: check its id",
                        rule.location.line
                    );
                    return Err(Error::refusal(RefusalCode::NotFound, "definition", message));
                }
                draft.note_dependency(to);
            }
        }
        Ok(())
    }

    async fn exists(&self, contract: &str) -> Result<bool, Error> {
        Ok(is_storable(contract) && contracts::Entity::find_by_id(contract).one(self.db).await?.is_some())
    }

    /// The engine keeps no list of payments, so the amount to reverse comes from the journal.
    async fn fill_in_reversal(&self, draft: &Draft<'_>, command: &mut Command) -> Result<(), Error> {
        let Command::On { activity, action: Action::ReversePayment { reference, amount } } = command else {
            return Ok(());
        };
        let (contract, activity) = (&*draft.stored.id, &**activity);
        if draft.stored.contract.definition().find(activity).is_none() {
            return Ok(());
        }
        let committed = events::Entity::find()
            .filter(events::Column::Contract.eq(contract))
            .filter(events::Column::Activity.eq(activity))
            .filter(events::Column::Kind.eq(events::MONEY))
            .filter(events::Column::Version.lte(draft.stored.receipt.version.cast_signed()))
            .order_by_asc(events::Column::Version)
            .all(self.db)
            .await?;
        let rows = committed.iter().chain(&self.pending.events).chain(&draft.rows.events);
        let money =
            rows.filter(|row| row.contract == contract && row.activity == activity && row.kind == events::MONEY);
        let money = money.map(|row| Ok(draft.stored.read(row)?.event)).collect::<Result<Vec<_>, Error>>()?;
        *amount = history::standing_payment(&money, reference);
        Ok(())
    }

    /// Neither refusal names a contract, since the releasing side may have no part in any but its own.
    async fn require_releasable(&self, source: &str, target: &str) -> Result<(), Error> {
        if !self.exists(target).await? {
            let message = "there is no contract with this id: ask its parties for it";
            return Err(Error::refusal(RefusalCode::NotFound, "to", message));
        }
        if self.results_flow(target, source).await? {
            let message = "this contract would then depend on itself: results may pass between contracts one way only";
            return Err(Error::refusal(RefusalCode::DependencyCycle, "to", message));
        }
        Ok(())
    }

    /// Whether a chain of releases, which may be empty, leads from one contract to another.
    async fn results_flow(&self, from: &str, to: &str) -> Result<bool, Error> {
        let (mut reached, mut waiting) = (HashSet::from([from.to_owned()]), vec![from.to_owned()]);
        while !waiting.is_empty() && !reached.contains(to) {
            let sources = waiting.split_off(waiting.len().saturating_sub(CONTRACTS_PER_READ));
            let stored = dependencies::Entity::find().filter(dependencies::Column::Source.is_in(&sources));
            let stored = stored.all(self.db).await?;
            let pending = self.pending.dependencies.iter().filter(|row| sources.contains(&row.source));
            let targets = stored.iter().chain(pending).map(|row| row.target.clone());
            waiting.extend(targets.filter(|target| reached.insert(target.clone())));
        }
        Ok(reached.contains(to))
    }
}

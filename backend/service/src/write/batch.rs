//! One transaction: lock what the requests name, decide each in turn, and write what was accepted.

use std::collections::HashMap;
use std::sync::Arc;

use sea_orm::{ColumnTrait, DatabaseTransaction, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use super::draft::Draft;
use super::lookups::Lookups;
use super::projections::Rows;
use super::request::Target;
use super::{Answer, Job, version_of};
use crate::access::no_such_contract;
use crate::load::{self, Stored};
use crate::service::{Shared, is_storable};
use crate::store::{contracts, idempotency, take_turns};
use crate::{Error, webhooks};

pub(super) enum Outcome {
    /// `before` is `None` for a new contract.
    Done { before: Option<Arc<Stored>>, after: Arc<Stored> },
    /// The idempotency key is known, and this was its result.
    DoneBefore { contract: String, version_before: u64, version: u64 },
}

/// A batch that waits for its commit.
pub(super) struct Finished {
    pub answers: Vec<Answer>,
    /// The states that hold once it is committed.
    pub states: Vec<Arc<Stored>>,
    pub advanced: Vec<Advance>,
    pub has_news: bool,
    pub has_deliveries: bool,
}

/// A contract that a batch has added events to.
pub(crate) struct Advance {
    pub version_before: u64,
    pub stored: Arc<Stored>,
}

/// Each map holds what the database says, overlaid with the requests accepted so far.
pub(super) struct Batch<'a> {
    shared: &'a Shared,
    db: &'a DatabaseTransaction,
    contracts: HashMap<String, Result<Arc<Stored>, Error>>,
    keys: HashMap<String, idempotency::Model>,
    /// The contract of each source.
    sources: HashMap<String, String>,
    advanced: HashMap<String, Advance>,
    rows: Rows,
}

impl<'a> Batch<'a> {
    pub(super) async fn run(shared: &'a Shared, db: &'a DatabaseTransaction, jobs: &[Job]) -> Result<Finished, Error> {
        // Two releases that lock no contract in common could still close a cycle together.
        if jobs.iter().flat_map(|job| &job.request.steps).any(|step| step.release_target().is_some()) {
            take_turns(db, "pacta dependencies").await?;
        }
        let mut batch = Self {
            shared,
            db,
            // Keys are read after the lock is held, so that they include those of the writer before.
            contracts: lock_contracts(shared, db, jobs).await?,
            keys: known_keys(db, jobs).await?,
            sources: known_sources(db, jobs).await?,
            advanced: HashMap::new(),
            rows: Rows::default(),
        };
        let mut answers = Vec::with_capacity(jobs.len());
        for job in jobs {
            answers.push(unless_fatal(batch.carry_out(job).await)?);
        }
        let has_news = !batch.rows.outbox.is_empty();
        batch.rows.write(db).await?;
        let advanced: Vec<_> = batch.advanced.into_values().collect();
        let has_deliveries = webhooks::enqueue(db, &advanced, shared.clock.now()).await?;
        Ok(Finished {
            answers,
            states: batch.contracts.into_values().flatten().collect(),
            advanced,
            has_news,
            has_deliveries,
        })
    }

    async fn carry_out(&mut self, job: &Job) -> Answer {
        if let Some(claim) = &job.claim
            && let Some(first) = self.keys.get(&claim.key)
        {
            if first.input != claim.input.to_vec() {
                return Err(Error::IdempotencyConflict);
            }
            return Ok(Outcome::DoneBefore {
                contract: first.contract.clone(),
                version_before: first.version_before.cast_unsigned(),
                version: first.version.cast_unsigned(),
            });
        }
        let mut draft = self.open(job)?;
        Lookups { db: self.db, pending: &self.rows }.decide_all(&mut draft).await?;
        let before = draft.before.clone();
        let (after, rows) = draft.finish()?;
        self.accept(job, version_of(before.as_deref()), &after, rows);
        Ok(Outcome::Done { before, after })
    }

    fn open<'j>(&self, job: &'j Job) -> Result<Draft<'j>, Error> {
        let now = self.shared.clock.now();
        match &job.request.target {
            Target::Existing(id) => {
                let stored = self.contracts.get(id).ok_or_else(no_such_contract)?.clone()?;
                Draft::resume(job, &stored, now)
            }
            Target::New(definition) => match job.request.source.as_ref().and_then(|key| self.sources.get(key)) {
                Some(contract) => Err(Error::SourceTaken { contract: contract.clone() }),
                None => Draft::create(job, definition, now),
            },
        }
    }

    fn accept(&mut self, job: &Job, version_before: u64, stored: &Arc<Stored>, rows: Rows) {
        let id = stored.id.to_string();
        self.rows.absorb(rows);
        if stored.receipt.version > version_before {
            let version_before = self.advanced.get(&id).map_or(version_before, |earlier| earlier.version_before);
            self.advanced.insert(id.clone(), Advance { version_before, stored: stored.clone() });
        }
        if let Some(claim) = &job.claim {
            let version = stored.receipt.version.cast_signed();
            let row = idempotency::Model {
                key: claim.key.clone(),
                input: claim.input.to_vec(),
                contract: id.clone(),
                version,
                version_before: version_before.cast_signed(),
            };
            self.keys.insert(row.key.clone(), row.clone());
            self.rows.keys.push(row);
        }
        if let (Target::New(_), Some(source)) = (&job.request.target, &job.request.source) {
            self.sources.insert(source.clone(), id.clone());
        }
        self.contracts.insert(id, Ok(stored.clone()));
    }
}

/// A failed statement spoils a PostgreSQL transaction. Any other error concerns one request only.
fn unless_fatal<T>(result: Result<T, Error>) -> Result<Result<T, Error>, Error> {
    match result {
        Err(error @ Error::Database(_)) => Err(error),
        other => Ok(other),
    }
}

/// Reads each contract's version under a lock, and brings the cached state up to it. So even a refusal
/// rests on the true state. Locking in the order of the ids keeps two nodes from waiting for each other.
async fn lock_contracts(
    shared: &Shared,
    db: &DatabaseTransaction,
    jobs: &[Job],
) -> Result<HashMap<String, Result<Arc<Stored>, Error>>, Error> {
    let ids: Vec<_> = jobs.iter().filter_map(|job| job.request.contract()).filter(|id| is_storable(id)).collect();
    let mut states = HashMap::new();
    if ids.is_empty() {
        return Ok(states);
    }
    let named = contracts::Entity::find().filter(contracts::Column::Id.is_in(ids));
    for row in named.order_by_asc(contracts::Column::Id).lock_exclusive().all(db).await? {
        let state = unless_fatal(load::current(db, &row, shared.cache.get(&row.id)).await)?;
        states.insert(row.id, state);
    }
    Ok(states)
}

async fn known_keys(db: &DatabaseTransaction, jobs: &[Job]) -> Result<HashMap<String, idempotency::Model>, Error> {
    let keys: Vec<_> = jobs.iter().filter_map(|job| Some(&job.claim.as_ref()?.key)).collect();
    if keys.is_empty() {
        return Ok(HashMap::new());
    }
    let rows = idempotency::Entity::find().filter(idempotency::Column::Key.is_in(keys)).all(db).await?;
    Ok(rows.into_iter().map(|row| (row.key.clone(), row)).collect())
}

async fn known_sources(db: &DatabaseTransaction, jobs: &[Job]) -> Result<HashMap<String, String>, Error> {
    let sources: Vec<_> = jobs.iter().filter_map(|job| job.request.source.as_ref()).collect();
    if sources.is_empty() {
        return Ok(HashMap::new());
    }
    let rows = contracts::Entity::find().filter(contracts::Column::Source.is_in(sources)).all(db).await?;
    Ok(rows.into_iter().filter_map(|row| Some((row.source?, row.id))).collect())
}

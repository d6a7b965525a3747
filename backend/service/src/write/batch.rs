//! One transaction: lock what the requests name, decide each in turn, and write what was accepted.

use std::collections::HashMap;
use std::sync::Arc;

use pacta_engine::{Action, Command, history};
use sea_orm::{ColumnTrait, DatabaseTransaction, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use super::draft::Draft;
use super::projections::Rows;
use super::request::Target;
use super::{Answer, Job};
use crate::Error;
use crate::access::no_such_contract;
use crate::load::{self, Stored};
use crate::service::{Shared, is_storable};
use crate::store::{contracts, events, idempotency};

pub(super) enum Outcome {
    Done(Arc<Stored>),
    /// The idempotency key is known, and this was its result.
    DoneBefore {
        contract: String,
        version: u64,
    },
}

/// Each map holds what the database says, overlaid with the requests accepted so far.
pub(super) struct Batch<'a> {
    shared: &'a Shared,
    db: &'a DatabaseTransaction,
    contracts: HashMap<String, Result<Arc<Stored>, Error>>,
    keys: HashMap<String, idempotency::Model>,
    /// The contract of each source.
    sources: HashMap<String, String>,
    rows: Rows,
}

impl<'a> Batch<'a> {
    /// Gives each job's answer, and the states that hold once the transaction is committed.
    pub(super) async fn run(
        shared: &'a Shared,
        db: &'a DatabaseTransaction,
        jobs: &[Job],
    ) -> Result<(Vec<Answer>, Vec<Arc<Stored>>), Error> {
        let mut batch = Self {
            shared,
            db,
            // Keys are read after the lock is held, so that they include those of the writer before.
            contracts: lock_contracts(shared, db, jobs).await?,
            keys: known_keys(db, jobs).await?,
            sources: known_sources(db, jobs).await?,
            rows: Rows::default(),
        };
        let mut answers = Vec::with_capacity(jobs.len());
        for job in jobs {
            answers.push(unless_fatal(batch.carry_out(job).await)?);
        }
        batch.rows.write(db).await?;
        Ok((answers, batch.contracts.into_values().flatten().collect()))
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
                version: first.version.cast_unsigned(),
            });
        }
        let mut draft = self.open(job)?;
        for step in &job.request.steps {
            let mut step = step.clone();
            self.look_up_reversal(&draft, &mut step.command).await?;
            draft.decide(&step)?;
        }
        let (stored, rows) = draft.finish()?;
        self.accept(job, &stored, rows);
        Ok(Outcome::Done(stored))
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

    fn accept(&mut self, job: &Job, stored: &Arc<Stored>, rows: Rows) {
        let id = stored.id.to_string();
        self.rows.absorb(rows);
        if let Some(claim) = &job.claim {
            let version = stored.receipt.version.cast_signed();
            let row = idempotency::Model {
                key: claim.key.clone(),
                input: claim.input.to_vec(),
                contract: id.clone(),
                version,
            };
            self.keys.insert(row.key.clone(), row.clone());
            self.rows.keys.push(row);
        }
        if let (Target::New(_), Some(source)) = (&job.request.target, &job.request.source) {
            self.sources.insert(source.clone(), id.clone());
        }
        self.contracts.insert(id, Ok(stored.clone()));
    }

    /// The engine keeps no list of payments, so the amount to reverse comes from the journal.
    async fn look_up_reversal(&self, draft: &Draft<'_>, command: &mut Command) -> Result<(), Error> {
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
            .order_by_asc(events::Column::Version)
            .all(self.db)
            .await?;
        let rows = committed.iter().chain(&self.rows.events).chain(&draft.rows.events);
        let money =
            rows.filter(|row| row.contract == contract && row.activity == activity && row.kind == events::MONEY);
        let money = money.map(|row| Ok(draft.stored.read(row)?.event)).collect::<Result<Vec<_>, Error>>()?;
        *amount = history::standing_payment(&money, reference);
        Ok(())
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

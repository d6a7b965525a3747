//! From rows to a contract: the nearest snapshot, then the events after it.

use std::sync::Arc;

use pacta_engine::{Contract, Definition, Event, Fact, Snapshot};
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder};

use crate::Error;
use crate::access::Sights;
use crate::journal::{Entry, Hash, Receipt};
use crate::store::{contracts, events, snapshots};

/// Raise this when the engine's snapshot changes its meaning. Snapshots of another format are passed over.
const SNAPSHOT_FORMAT: i32 = 1;
const MIN_EVENTS_BETWEEN_SNAPSHOTS: u64 = 256;

/// A contract at one version of its journal.
#[derive(Clone)]
pub(crate) struct Stored {
    pub id: Arc<str>,
    pub contract: Contract,
    pub receipt: Receipt,
    /// The version of the event that holds the current definition.
    pub defined_at: u64,
    /// Shared by all versions that have this definition.
    pub sights: Arc<Sights>,
    /// The bytes that a load would read, which bound the evidence held in memory.
    pub bulk: usize,
}

impl Stored {
    /// A contract whose first events are yet to be noted.
    pub(crate) fn new(id: Arc<str>, contract: Contract) -> Self {
        Self { receipt: Receipt::empty(&id), id, contract, defined_at: 0, sights: Arc::default(), bulk: 0 }
    }

    /// Keeps the bookkeeping in step with an event that the receipt has just moved past.
    pub(crate) fn note(&mut self, event: &Event, row: &events::Model) {
        if matches!(event.fact, Fact::Created { .. } | Fact::Amended { .. }) {
            self.defined_at = self.receipt.version;
            self.sights = Arc::default();
        } else {
            self.bulk += row.body.len();
        }
    }

    /// A snapshot costs as much as the contract is large, so large contracts take them less often.
    pub(crate) fn snapshot_if_due(&mut self, version_before: u64) -> Result<Option<snapshots::Model>, Error> {
        let interval = MIN_EVENTS_BETWEEN_SNAPSHOTS.max(4 * self.contract.definition().ids().len() as u64);
        if version_before / interval == self.receipt.version / interval {
            return Ok(None);
        }
        let body = serde_json::to_vec(&self.contract.snapshot()).map_err(Error::internal)?;
        self.bulk = body.len();
        Ok(Some(snapshots::Model {
            contract: self.id.to_string(),
            version: self.receipt.version.cast_signed(),
            head: self.receipt.head.to_vec(),
            defined_at: self.defined_at.cast_signed(),
            format: SNAPSHOT_FORMAT,
            body,
        }))
    }

    /// Reads any row of this contract's journal.
    pub(crate) fn read(&self, row: &events::Model) -> Result<Entry, Error> {
        if row.version.cast_unsigned() == self.defined_at {
            Entry::read_defining(row, self.contract.definition())
        } else {
            Entry::read(row)
        }
    }

    /// Whether a load would be misled by a snapshot of this version, or could not read it.
    pub(crate) fn contradicts(&self, row: &snapshots::Model) -> bool {
        let agrees = |snapshot: Snapshot| {
            snapshot == self.contract.snapshot()
                && Hash::from_stored(&row.head) == Some(self.receipt.head)
                && row.defined_at.cast_unsigned() == self.defined_at
        };
        row.format == SNAPSHOT_FORMAT && !serde_json::from_slice(&row.body).is_ok_and(agrees)
    }

    fn is_at(&self, row: &contracts::Model) -> bool {
        self.receipt.version == row.version.cast_unsigned() && Hash::from_stored(&row.head) == Some(self.receipt.head)
    }
}

/// The contract as its row says that it is. `cached` is used only as far as the journal bears it out.
pub(crate) async fn current(
    db: &impl ConnectionTrait,
    row: &contracts::Model,
    cached: Option<Arc<Stored>>,
) -> Result<Arc<Stored>, Error> {
    let version = row.version.cast_unsigned();
    if let Some(cached) = cached.filter(|cached| cached.receipt.version <= version)
        && let Ok(stored) = at_version(db, &row.id, version, Some(cached)).await
        && stored.is_at(row)
    {
        return Ok(stored);
    }
    let stored = at_version(db, &row.id, version, None).await?;
    if stored.is_at(row) {
        Ok(stored)
    } else {
        Err(Error::unreadable(&row.id, version, "the last event is not the one that was acknowledged"))
    }
}

/// The contract after its first `version` events. `known` is any version of it, and saves work.
/// If it is a later one, its auditors may read the result.
pub(crate) async fn at_version(
    db: &impl ConnectionTrait,
    id: &str,
    version: u64,
    known: Option<Arc<Stored>>,
) -> Result<Arc<Stored>, Error> {
    let behind = known.as_ref().and_then(|known| version.checked_sub(known.receipt.version));
    let base = match (&known, behind) {
        (Some(known), Some(0)) => return Ok(known.clone()),
        (Some(known), Some(..MIN_EVENTS_BETWEEN_SNAPSHOTS)) => Some(Stored::clone(known)),
        _ => from_snapshot(db, id, version, known.as_deref()).await?,
    };
    let first = base.as_ref().map_or(0, |base| base.receipt.version) + 1;
    let rows = events::Entity::find()
        .filter(events::Column::Contract.eq(id))
        .filter(events::Column::Version.between(first.cast_signed(), version.cast_signed()))
        .order_by_asc(events::Column::Version)
        .all(db)
        .await?;
    let later = known.clone().filter(|_| behind.is_none());
    match off_thread(move || replay(base, &rows, known.as_deref())).await?? {
        Some(mut stored) if stored.receipt.version == version => {
            if let Some(later) = later {
                stored.contract.take_auditors_from(&later.contract);
            }
            Ok(Arc::new(stored))
        }
        short => {
            let missing = short.map_or(0, |stored| stored.receipt.version) + 1;
            Err(Error::unreadable(id, missing, "the event is missing"))
        }
    }
}

fn replay(mut state: Option<Stored>, rows: &[events::Model], known: Option<&Stored>) -> Result<Option<Stored>, Error> {
    for row in rows {
        let mut receipt = state.as_ref().map_or_else(|| Receipt::empty(&row.contract), |stored| stored.receipt);
        receipt.follow(row)?;
        let event = known.map_or_else(|| Entry::read(row), |known| known.read(row))?.event;
        let stored = match &mut state {
            Some(stored) => {
                stored.contract.apply(&event);
                stored
            }
            None => {
                let contract = Contract::replay([event.clone()])
                    .ok_or_else(|| Error::unreadable(&row.contract, 1, "the event does not create a contract"))?;
                state.insert(Stored::new(row.contract.as_str().into(), contract))
            }
        };
        stored.receipt = receipt;
        stored.note(&event, row);
    }
    Ok(state)
}

async fn from_snapshot(
    db: &impl ConnectionTrait,
    id: &str,
    version: u64,
    known: Option<&Stored>,
) -> Result<Option<Stored>, Error> {
    if version < MIN_EVENTS_BETWEEN_SNAPSHOTS {
        return Ok(None);
    }
    let nearest = snapshots::Entity::find()
        .filter(snapshots::Column::Contract.eq(id))
        .filter(snapshots::Column::Version.lte(version.cast_signed()))
        .filter(snapshots::Column::Format.eq(SNAPSHOT_FORMAT))
        .order_by_desc(snapshots::Column::Version);
    let Some(row) = nearest.one(db).await? else { return Ok(None) };
    let (definition, sights) = match known {
        Some(known) if known.defined_at == row.defined_at.cast_unsigned() => {
            (known.contract.definition().clone(), known.sights.clone())
        }
        _ => (definition_in(db, id, row.defined_at).await?, Arc::default()),
    };
    let restored = off_thread(move || restore(&row, definition, sights)).await?;
    if restored.is_none() {
        tracing::warn!(contract = id, "a snapshot is unreadable, so the whole journal is replayed");
    }
    Ok(restored)
}

fn restore(row: &snapshots::Model, definition: Arc<Definition>, sights: Arc<Sights>) -> Option<Stored> {
    Some(Stored {
        id: row.contract.as_str().into(),
        contract: Contract::restore(definition, serde_json::from_slice(&row.body).ok()?),
        receipt: Receipt { version: row.version.cast_unsigned(), head: Hash::from_stored(&row.head)? },
        defined_at: row.defined_at.cast_unsigned(),
        sights,
        bulk: row.body.len(),
    })
}

async fn definition_in(db: &impl ConnectionTrait, id: &str, version: i64) -> Result<Arc<Definition>, Error> {
    let missing = || Error::unreadable(id, version.cast_unsigned(), "the event with the definition is missing");
    let row = events::Entity::find_by_id((id.to_owned(), version)).one(db).await?.ok_or_else(missing)?;
    match off_thread(move || <Entry>::read(&row)).await??.event.fact {
        Fact::Created { definition } | Fact::Amended { definition, .. } => Ok(definition.0),
        _ => Err(missing()),
    }
}

/// Compiling a large definition takes long enough to stall the other requests of an async worker.
pub(crate) async fn off_thread<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T, Error> {
    tokio::task::spawn_blocking(work).await.map_err(Error::internal)
}

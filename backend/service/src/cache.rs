//! Recently used contracts, within a memory budget. An entry is a guess until the database confirms it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lru::LruCache;

use crate::load::Stored;

const BUDGET_BYTES: usize = 128 << 20;

pub(crate) struct Cache(Mutex<Entries>);

struct Entries {
    by_id: LruCache<Arc<str>, Arc<Stored>>,
    bytes: usize,
}

impl Cache {
    pub(crate) fn new() -> Self {
        Self(Mutex::new(Entries { by_id: LruCache::unbounded(), bytes: 0 }))
    }

    pub(crate) fn get(&self, id: &str) -> Option<Arc<Stored>> {
        self.lock().by_id.get(id).cloned()
    }

    /// Keeps a state that the writer found or made under the database's lock.
    pub(crate) fn replace(&self, stored: Arc<Stored>) {
        self.lock().put(stored);
    }

    /// Keeps a state that a reader loaded, unless the writer has moved on meanwhile.
    pub(crate) fn offer(&self, stored: Arc<Stored>) {
        let mut entries = self.lock();
        if entries.by_id.peek(&stored.id).is_none_or(|known| known.receipt.version < stored.receipt.version) {
            entries.put(stored);
        }
    }

    fn lock(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Entries {
    fn put(&mut self, stored: Arc<Stored>) {
        self.bytes += weight(&stored);
        if let Some(old) = self.by_id.put(stored.id.clone(), stored) {
            self.bytes -= weight(&old);
        }
        while self.bytes > BUDGET_BYTES
            && let Some((_, evicted)) = self.by_id.pop_lru()
        {
            self.bytes -= weight(&evicted);
        }
    }
}

/// An estimate of the memory held. It is capped, or a huge contract would be loaded anew for every command.
fn weight(stored: &Stored) -> usize {
    const PER_CONTRACT: usize = 16 << 10;
    const PER_ACTIVITY: usize = 2 << 10;
    let definition = stored.contract.definition();
    (PER_CONTRACT + PER_ACTIVITY * definition.ids().len() + definition.source.len() + stored.bulk).min(BUDGET_BYTES / 2)
}

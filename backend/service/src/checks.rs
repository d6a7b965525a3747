//! Runs the verifier off the request threads, a few checks at a time, and remembers recent reports.

use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, PoisonError};

use lru::LruCache;
use pacta_engine::{Definition, Diagnostics};
use pacta_verify::{Budget, Report};
use sha2::{Digest, Sha256};
use tokio::sync::{OnceCell, Semaphore};

use crate::load::off_thread;
use crate::{CheckView, Error, Service};

const MOST_RUNNING: usize = 2;
/// Those that run and those that wait.
const MOST_ADMITTED: usize = 16;
const REPORTS_KEPT: NonZeroUsize = NonZeroUsize::MIN.saturating_add(63);

/// Filled once, so that readers who come together share one search.
type Slot = Arc<OnceCell<Arc<Report>>>;

pub(crate) struct Checker {
    admitted: Semaphore,
    running: Arc<Semaphore>,
    reports: Mutex<LruCache<[u8; 32], Slot>>,
}

impl Checker {
    pub(crate) fn new() -> Self {
        Self {
            admitted: Semaphore::new(MOST_ADMITTED),
            running: Arc::new(Semaphore::new(MOST_RUNNING)),
            reports: Mutex::new(LruCache::new(REPORTS_KEPT)),
        }
    }

    /// The key holds the contract's id, or a quick answer would confirm a guess at someone else's file.
    pub(crate) async fn report(&self, contract: &str, definition: &Arc<Definition>) -> Result<Arc<Report>, Error> {
        let key = Sha256::new().chain_update(contract).chain_update(&definition.source).finalize().into();
        let slot =
            self.reports.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(key, Slot::default).clone();
        let definition = definition.clone();
        slot.get_or_try_init(|| self.in_turn(move || search(&definition))).await.cloned()
    }

    async fn in_turn<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T, Error> {
        let _place = self.admitted.try_acquire().map_err(|_| Error::Overloaded)?;
        let turn = self.running.clone().acquire_owned().await.map_err(Error::internal)?;
        // The thread keeps the turn, since it works on even if the caller hangs up.
        off_thread(move || {
            let _turn = turn;
            work()
        })
        .await
    }
}

fn search(definition: &Arc<Definition>) -> Arc<Report> {
    Arc::new(pacta_verify::check(definition, Budget::SERVER))
}

impl Service {
    /// Checks a contract file. Nothing is hidden, since the caller has the whole text.
    pub async fn check_file(&self, text: String) -> Result<Result<CheckView, Diagnostics>, Error> {
        let work = move || {
            let definition = Arc::new(Definition::parse(&text)?);
            Ok(CheckView::whole(&definition, search(&definition)))
        };
        self.shared.checker.in_turn(work).await
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[tokio::test]
    async fn a_check_is_shed_while_too_many_wait() {
        let checker = Checker::new();
        let busy = checker.running.acquire_many(MOST_RUNNING as u32).await.unwrap();
        let mut waiting: Vec<_> = (0..MOST_ADMITTED).map(|_| Box::pin(checker.in_turn(|| ()))).collect();
        assert!(waiting.iter_mut().all(|check| check.now_or_never().is_none()));
        assert!(matches!(checker.in_turn(|| ()).await, Err(Error::Overloaded)));
        drop((busy, waiting));
        assert!(checker.in_turn(|| ()).await.is_ok());
    }
}

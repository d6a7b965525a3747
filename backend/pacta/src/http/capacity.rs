//! How much a server takes on at once. What goes beyond is turned away, so that memory stays bounded.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::Rejection;

/// Compiling a large contract file takes many times its size in memory.
const LARGE_BODIES_AT_WORK: usize = 2;

#[derive(Clone, Copy, Debug)]
pub struct Capacity {
    /// Requests that are being read or answered.
    pub requests: usize,
    /// WebSocket connections, and as many live pages.
    pub streams: usize,
    /// The bytes of all large request bodies together.
    pub body_bytes: usize,
    /// How long a body may take to arrive, and then to get its turn.
    pub body_time: Duration,
}

impl Default for Capacity {
    fn default() -> Self {
        Self { requests: 1024, streams: 1024, body_bytes: 128 << 20, body_time: Duration::from_secs(60) }
    }
}

pub(super) struct Pools {
    pub requests: Pool,
    pub sockets: Pool,
    pub live_pages: Pool,
    pub body_bytes: Pool,
    pub large_bodies: Pool,
    pub body_time: Duration,
}

impl Pools {
    pub fn new(capacity: Capacity) -> Self {
        Self {
            requests: Pool::new(capacity.requests, "requests"),
            sockets: Pool::new(capacity.streams, "WebSocket connections"),
            live_pages: Pool::new(capacity.streams, "live pages"),
            body_bytes: Pool::new(capacity.body_bytes, "uploads"),
            large_bodies: Pool::new(LARGE_BODIES_AT_WORK, "large files to work on"),
            body_time: capacity.body_time,
        }
    }
}

/// A share of a pool, given back when it is dropped.
pub(super) type Share = OwnedSemaphorePermit;

pub(super) struct Pool {
    free: Arc<Semaphore>,
    size: usize,
    of: &'static str,
}

impl Pool {
    fn new(size: usize, of: &'static str) -> Self {
        let size = size.min(Semaphore::MAX_PERMITS);
        Self { free: Arc::new(Semaphore::new(size)), size, of }
    }

    pub fn take(&self, amount: usize) -> Result<Share, Rejection> {
        let share = u32::try_from(amount).ok().and_then(|amount| self.free.clone().try_acquire_many_owned(amount).ok());
        share.ok_or(Rejection::Overloaded(self.of))
    }

    pub async fn wait_for_one(&self, patience: Duration) -> Result<Share, Rejection> {
        let share = tokio::time::timeout(patience, self.free.clone().acquire_owned()).await;
        share.ok().and_then(Result::ok).ok_or(Rejection::Overloaded(self.of))
    }

    pub fn in_use(&self) -> usize {
        self.size - self.free.available_permits()
    }
}

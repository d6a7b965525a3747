//! A request rate per organisation, with a burst of one second's worth.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use pacta_service::Viewer;

const BURST: Duration = Duration::from_secs(1);

pub struct RateLimit {
    /// The share of a second that one request uses up. `None` without a limit.
    cost: Option<Duration>,
    /// When each viewer's past requests will have been paid off. Only token holders get an entry.
    clear_at: Mutex<HashMap<Viewer, Instant>>,
}

impl RateLimit {
    pub fn per_second(requests: u32) -> Self {
        Self { cost: BURST.checked_div(requests), clear_at: Mutex::default() }
    }

    pub fn admits(&self, viewer: &Viewer, now: Instant) -> bool {
        let Some(cost) = self.cost else { return true };
        let mut viewers = self.clear_at.lock().unwrap_or_else(PoisonError::into_inner);
        let clear_at = viewers.entry(viewer.clone()).or_insert(now);
        let with_this_one = now.max(*clear_at) + cost;
        let admitted = with_this_one <= now + BURST;
        if admitted {
            *clear_at = with_this_one;
        }
        admitted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_organisation_gets_a_burst_and_then_the_rate() {
        let (limit, start) = (RateLimit::per_second(4), Instant::now());
        let admitted = |org: &str, millis| {
            (0..10).filter(|_| limit.admits(&Viewer::Org(org.into()), start + Duration::from_millis(millis))).count()
        };
        assert_eq!([admitted("a", 0), admitted("b", 0), admitted("a", 500), admitted("a", 60_000)], [4, 4, 2, 4]);
    }
}

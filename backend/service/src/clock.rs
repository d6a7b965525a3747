//! Where the service gets the time, and how it stores one.

use std::sync::Arc;

use chrono::{DateTime, SubsecRound, Utc};
use pacta_engine::Time;

#[derive(Clone)]
pub struct Clock(Arc<dyn Fn() -> Time + Send + Sync>);

impl Clock {
    pub fn system() -> Self {
        Self::new(Utc::now)
    }

    pub fn new(now: impl Fn() -> Time + Send + Sync + 'static) -> Self {
        Self(Arc::new(now))
    }

    /// The time in whole microseconds, which is all that the database keeps.
    pub fn now(&self) -> Time {
        self.0().trunc_subsecs(6)
    }
}

/// Rounds up, so that a stored timer never looks due before it is.
pub(crate) fn to_micros(time: Time) -> i64 {
    time.timestamp_micros() + i64::from(!time.timestamp_subsec_nanos().is_multiple_of(1000))
}

pub(crate) fn from_micros(micros: i64) -> Time {
    DateTime::from_timestamp_micros(micros).unwrap_or_default()
}

//! Scenarios: a contract, commands to rehearse on it, and what should come of them.

mod expect;
mod file;
mod rehearsal;
mod stage;

pub use expect::{Observation, ObservedActivity};
pub use file::*;
pub use rehearsal::Rehearsal;
pub use stage::{Scene, Story};

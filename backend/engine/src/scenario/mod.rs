//! Scenarios: a contract, commands to rehearse on it, and what should come of them.

mod expect;
mod file;
mod run;

pub use expect::{Observation, ObservedActivity};
pub use file::*;
pub use run::{Rehearsal, Scene, Story};

//! Seeded random runs of random contracts.

mod contracts;
mod guarantees;
mod journal;
mod ledger;
mod runs;

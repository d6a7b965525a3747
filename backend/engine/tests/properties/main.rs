//! Seeded random runs of random contracts.

mod contracts;
mod guarantees;
mod journal;
mod runs;

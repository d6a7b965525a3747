//! The outside file formats that Pacta reads and writes.

pub mod application;
pub mod draw;
pub mod ledger;
pub mod ocds;
pub mod pain001;
pub mod schedule;
pub mod statement;
pub mod table;
pub mod text;

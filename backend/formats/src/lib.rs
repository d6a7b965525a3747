//! The outside file formats that Pacta reads and writes.

pub mod ocds;
pub mod text;

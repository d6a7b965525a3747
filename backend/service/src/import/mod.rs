//! Brings in contracts and money that were recorded elsewhere, through the one write path.

mod ocds;

pub use ocds::OcdsImport;

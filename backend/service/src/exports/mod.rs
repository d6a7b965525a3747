//! Files made from what one organisation may see.

mod application;
mod ledger;

pub use ledger::{LedgerExport, LedgerFormat};

//! Checks a contract before it is signed.
mod report;
pub use report::*;

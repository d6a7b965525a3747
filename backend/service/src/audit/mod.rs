//! Proof: checking journals in a database or in an exported bundle, and against the receipts that parties keep.

mod bundle;
mod database;
mod replay;
mod walk;

use std::str::FromStr;

pub(crate) use bundle::Bundle;
pub use bundle::verify_bundle;

use crate::Receipt;

/// A ruined database has a fault in every row, and they must fit in memory.
const MOST_LISTED_FAULTS: usize = 10_000;

/// A receipt that someone kept, written `CONTRACT:VERSION:HASH`.
#[derive(Clone, Debug)]
pub struct KeptReceipt {
    pub contract: String,
    pub receipt: Receipt,
}

impl FromStr for KeptReceipt {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let [contract, version, hash] = text.split(':').map(str::trim).collect::<Vec<_>>()[..] else {
            return Err("write a receipt as CONTRACT:VERSION:HASH");
        };
        let version = version.parse().ok().filter(|&version| version > 0).ok_or("its version must be 1 or more")?;
        Ok(Self { contract: contract.to_owned(), receipt: Receipt { version, head: hash.parse()? } })
    }
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub contract: String,
    pub version: u64,
    pub problem: String,
}

/// What was checked, and what was wrong with it.
#[derive(Debug, Default)]
pub struct Verification {
    pub contracts: u64,
    pub events: u64,
    /// Events that a bundle gives as digests only.
    pub hidden: u64,
    /// Contracts whose whole journal was replayed.
    pub replayed: u64,
    /// Events that a matching receipt covers.
    pub covered: u64,
    pub faults: Vec<Fault>,
    /// Faults beyond those in the list.
    pub unlisted_faults: u64,
}

impl Verification {
    fn fault(&mut self, contract: &str, version: u64, problem: impl Into<String>) {
        if self.faults.len() < MOST_LISTED_FAULTS {
            self.faults.push(Fault { contract: contract.to_owned(), version, problem: problem.into() });
        } else {
            self.unlisted_faults += 1;
        }
    }
}

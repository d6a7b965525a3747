//! How an event is stored, and the hash chain over the stored bytes.

use std::sync::Arc;

use pacta_engine::definition::SharedDefinition;
use pacta_engine::{Cause, Definition, Event, Fact, Name, Time};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::Error;
use crate::clock::to_micros;
use crate::store::events;

/// The layout of [`Entry`]. A reader refuses a number that it does not know.
const FORMAT: i32 = 1;

/// A SHA-256 hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hash([u8; 32]);

impl Hash {
    pub(crate) fn of(bytes: &[u8]) -> Self {
        Self(Sha256::digest(bytes).into())
    }

    pub(crate) fn from_stored(bytes: &[u8]) -> Option<Self> {
        bytes.try_into().ok().map(Self)
    }

    pub(crate) fn to_vec(self) -> Vec<u8> {
        self.0.to_vec()
    }
}

impl std::fmt::Display for Hash {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(&hex::encode(self.0))
    }
}

impl std::str::FromStr for Hash {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        hex::FromHex::from_hex(text).map(Self).map_err(|_| "a hash is 64 hexadecimal digits")
    }
}

/// The end of a contract's journal. Whoever keeps one can tell later if anything up to it was changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Receipt {
    pub version: u64,
    pub head: Hash,
}

impl Receipt {
    /// The empty journal. The id is its seed, so one contract's events never pass as another's.
    pub(crate) fn empty(contract: &str) -> Self {
        Self { version: 0, head: Hash::of(contract.as_bytes()) }
    }

    /// Only the digest of the body enters the chain, so a reader who is given the digest can check the link.
    fn after(self, body: &[u8]) -> Self {
        self.after_digest(Hash::of(body))
    }

    pub(crate) fn after_digest(self, digest: Hash) -> Self {
        let head = Sha256::new().chain_update(self.head.0).chain_update(digest.0).finalize();
        Self { version: self.version + 1, head: Hash(head.into()) }
    }

    /// Makes the next row of the journal, and moves past it.
    pub(crate) fn append(&mut self, contract: &str, entry: &Entry) -> Result<events::Model, Error> {
        let body = serde_json::to_vec(entry).map_err(Error::internal)?;
        *self = self.after(&body);
        Ok(events::Model {
            contract: contract.to_owned(),
            version: self.version.cast_signed(),
            activity: entry.event.activity.to_string(),
            kind: entry.event.fact.kind().to_owned(),
            at: to_micros(entry.event.at),
            format: FORMAT,
            body,
            hash: self.head.to_vec(),
        })
    }

    /// Checks that a stored row comes next, and moves past it.
    pub(crate) fn follow(&mut self, row: &events::Model) -> Result<(), Error> {
        *self = self.after(&row.body);
        if row.version.cast_unsigned() != self.version {
            return Err(Error::unreadable(&row.contract, self.version, "the event is missing"));
        }
        if row.hash != self.head.0 {
            return Err(Error::unreadable(&row.contract, self.version, "the event does not match its hash"));
        }
        Ok(())
    }
}

/// Who sent the request that led to an event.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Author {
    Org(Name),
    Operator,
    /// The service itself, when a timer was due.
    System,
}

/// What the stored bytes of one event hold.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Entry<E = Event> {
    pub event: E,
    pub author: Author,
    /// The parties that the author acted as.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub roles: Vec<Name>,
    /// The real time of a request that named its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub recorded_at: Option<Time>,
    /// Keeps a hidden event from being guessed from its digest.
    pub salt: String,
}

/// An event that holds a definition, with the definition passed over.
#[derive(Deserialize)]
struct DefiningEvent {
    at: Time,
    activity: Name,
    fact: DefiningFact,
    cause: Cause,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum DefiningFact {
    Created {},
    Amended { number: u32 },
}

impl Entry {
    /// Reads a row whose definition is already compiled, since compiling a large one takes seconds.
    pub(crate) fn read_defining(row: &events::Model, definition: &Arc<Definition>) -> Result<Self, Error> {
        let Entry { event: DefiningEvent { at, activity, fact, cause }, author, roles, recorded_at, salt } =
            Entry::read(row)?;
        let definition = SharedDefinition(definition.clone());
        let fact = match fact {
            DefiningFact::Created {} => Fact::Created { definition },
            DefiningFact::Amended { number } => Fact::Amended { number, definition },
        };
        Ok(Self { event: Event { at, activity, fact, cause }, author, roles, recorded_at, salt })
    }
}

impl<E: DeserializeOwned> Entry<E> {
    pub(crate) fn read(row: &events::Model) -> Result<Self, Error> {
        let unreadable = |reason| Error::unreadable(&row.contract, row.version.cast_unsigned(), reason);
        if row.format != FORMAT {
            return Err(unreadable(format!("its format {} is unknown to this version of Pacta", row.format)));
        }
        serde_json::from_slice(&row.body).map_err(|error| unreadable(error.to_string()))
    }
}

/// `N` unpredictable bytes, in hexadecimal.
pub(crate) fn random_hex<const N: usize>() -> Result<String, Error> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map_err(Error::internal)?;
    Ok(hex::encode(bytes))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Receipts are kept for years, so the formula is pinned to a value computed with another tool.
    #[test]
    fn the_chain_hashes_the_id_and_then_each_digest() {
        let receipt = Receipt::empty("contract").after(b"one").after(b"two");
        assert_eq!(receipt.version, 2);
        assert_eq!(receipt.head.to_string(), "90b73b11890c87da5565b1e2fcd0e204890b4c07e7e150a8d0157ff8ea2a8dc0");
    }
}

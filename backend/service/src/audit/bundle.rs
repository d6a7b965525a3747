//! The audit bundle: one contract's journal as a JSON file that can be checked with no database.

use pacta_engine::RefusalCode;
use serde::{Deserialize, Serialize};

use super::walk::Walk;
use super::{KeptReceipt, Verification};
use crate::Error;
use crate::journal::{Hash, Receipt};
use crate::store::events;

const FORMAT: u32 = 1;

/// Unknown keys are refused, since a reader could take them for something that was checked.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Bundle {
    pacta_audit_bundle: u32,
    contract: String,
    version: u64,
    head: String,
    events: Vec<Link>,
}

/// It has either a body or a digest.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Link {
    version: u64,
    hash: String,
    /// The stored bytes, kept as a string so that laying the file out anew does not change them.
    #[serde(skip_serializing_if = "Option::is_none")]
    body: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    digest: Option<String>,
}

impl Bundle {
    pub(crate) fn new(contract: &str, Receipt { version, head }: Receipt) -> Self {
        Self {
            pacta_audit_bundle: FORMAT,
            contract: contract.to_owned(),
            version,
            head: head.to_string(),
            events: Vec::new(),
        }
    }

    pub(crate) fn add(&mut self, row: events::Model, shown: bool) -> Result<(), Error> {
        let digest = (!shown).then(|| Hash::of(&row.body).to_string());
        let body = shown.then(|| String::from_utf8(row.body)).transpose().map_err(Error::internal)?;
        self.events.push(Link { version: row.version.cast_unsigned(), hash: hex::encode(row.hash), body, digest });
        Ok(())
    }

    pub(crate) fn text(&self) -> Result<String, Error> {
        serde_json::to_string_pretty(self).map_err(Error::internal)
    }

    fn read(text: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Label {
            pacta_audit_bundle: u32,
        }
        let unreadable = |error| format!("it is not an audit bundle: {error}");
        match serde_json::from_str::<Label>(text).map_err(unreadable)?.pacta_audit_bundle {
            FORMAT => serde_json::from_str(text).map_err(unreadable),
            other => Err(format!("its format {other} needs a newer Pacta")),
        }
    }
}

/// Checks a bundle's chain, and replays it if no event is hidden. A file that is no bundle is an error.
pub fn verify_bundle(text: &str, receipts: &[KeptReceipt]) -> Result<Verification, Error> {
    let bundle = Bundle::read(text).map_err(|problem| Error::refused(RefusalCode::InvalidInput, problem))?;
    let mut report = Verification::default();
    for other in receipts.iter().filter(|kept| kept.contract != bundle.contract) {
        report.fault(
            &other.contract,
            other.receipt.version,
            format!("the bundle is of another contract, {}", bundle.contract),
        );
    }
    let mut walk = Walk::begin(&bundle.contract, receipts, report);
    bundle.events.iter().for_each(|link| follow(&mut walk, link));
    walk.compare_head(bundle.version, bundle.head.parse().ok());
    Ok(walk.finish())
}

fn follow(walk: &mut Walk, link: &Link) {
    let hash = link.hash.parse().ok();
    match (&link.body, link.digest.as_deref().map(str::parse)) {
        (Some(body), None) => {
            if walk.link(link.version, Hash::of(body.as_bytes()), hash) {
                match serde_json::from_str(body) {
                    Ok(entry) => walk.apply(&entry),
                    Err(error) => walk.break_off(link.version, format!("the event is unreadable: {error}")),
                }
            }
        }
        (None, Some(Ok(digest))) => {
            walk.link(link.version, digest, hash);
            walk.pass_hidden();
        }
        _ => walk.break_off(link.version, "the event must have either a body or a digest of 64 hexadecimal digits"),
    }
}

//! One pass along one journal. It goes on after a fault, so that each is named at its own place.

use super::replay::Replay;
use super::{KeptReceipt, Verification};
use crate::journal::{Entry, Hash, Receipt};
use crate::load::Stored;

pub(super) struct Walk {
    id: String,
    /// The chain as the events themselves make it.
    computed: Receipt,
    /// The last version and hash, as they are written down.
    pub stated: Receipt,
    /// The receipts yet to be reached, the latest first.
    kept: Vec<Receipt>,
    covered: u64,
    /// `None` once an event is missing, hidden or damaged.
    replay: Option<Replay>,
    report: Verification,
}

impl Walk {
    /// Takes the report along, until [`Self::finish`] gives it back.
    pub(super) fn begin(id: &str, kept: &[KeptReceipt], report: Verification) -> Self {
        let mut kept: Vec<_> = kept.iter().filter(|kept| kept.contract == id).map(|kept| kept.receipt).collect();
        kept.sort_by_key(|receipt| std::cmp::Reverse(receipt.version));
        let (empty, replay) = (Receipt::empty(id), Some(Replay::default()));
        Self { id: id.to_owned(), computed: empty, stated: empty, kept, covered: 0, replay, report }
    }

    pub(super) fn fault(&mut self, version: u64, problem: impl Into<String>) {
        self.report.fault(&self.id, version, problem);
    }

    /// Moves past one event, and says whether it matches its hash as far as can be told.
    pub(super) fn link(&mut self, version: u64, digest: Hash, hash: Option<Hash>) -> bool {
        self.report.events += 1;
        if version <= self.stated.version {
            self.break_off(version, "the event is out of order");
            return false;
        }
        let (follows, linked) = (version == self.stated.version + 1, self.stated.after_digest(digest).head);
        self.computed = self.computed.after_digest(digest);
        // Either may be the one that is right: the event before can have a damaged body or a damaged hash.
        let matches = hash == Some(linked) || hash == Some(self.computed.head);
        if !follows {
            self.missing_up_to(version - 1);
        } else if !matches {
            self.break_off(version, "the event does not match its hash");
        }
        self.stated = Receipt { version, head: hash.unwrap_or(linked) };
        self.compare_receipts();
        matches || !follows
    }

    fn compare_receipts(&mut self) {
        while let Some(kept) = self.kept.pop_if(|kept| kept.version <= self.stated.version) {
            if kept == self.computed {
                self.covered = kept.version;
            } else {
                let first = self.covered + 1;
                self.fault(
                    kept.version,
                    format!("the receipt does not match: history differs at or after version {first}"),
                );
            }
        }
    }

    /// Replays the event that was just linked.
    pub(super) fn apply(&mut self, entry: &Entry) {
        let Some(replay) = &mut self.replay else { return };
        if let Err(problem) = replay.apply(&self.id, self.stated, &entry.event) {
            self.break_off(self.stated.version, problem);
        }
    }

    pub(super) fn pass_hidden(&mut self) {
        self.report.hidden += 1;
        self.replay = None;
    }

    /// A fault after which the state can no longer be known.
    pub(super) fn break_off(&mut self, version: u64, problem: impl Into<String>) {
        self.fault(version, problem);
        self.replay = None;
    }

    fn missing_up_to(&mut self, last: u64) {
        match self.stated.version + 1 {
            first if first == last => self.break_off(first, "the event is missing"),
            first => self.break_off(first, format!("the events from here to version {last} are missing")),
        }
    }

    /// The contract after the events so far, if all were there and sound.
    pub(super) fn state(&self) -> Option<&Stored> {
        self.replay.as_ref()?.stored.as_ref()
    }

    /// Compares the end of the journal with where it is said to end.
    pub(super) fn compare_head(&mut self, version: u64, head: Option<Hash>) {
        if version > self.stated.version {
            self.missing_up_to(version);
        } else if version < self.stated.version {
            self.break_off(version + 1, format!("the event lies beyond the head, which is at version {version}"));
        } else if version == 0 {
            self.break_off(1, "the event is missing");
        } else if head != Some(self.stated.head) && head != Some(self.computed.head) {
            self.fault(version, "the head is not the hash of the last event");
        }
    }

    pub(super) fn finish(mut self) -> Verification {
        let end = self.stated.version;
        if let Some(&Receipt { version, .. }) = self.kept.first() {
            self.fault(
                end + 1,
                format!("the journal is cut off here, but a receipt shows that it reached version {version}"),
            );
        }
        if let Some(replay) = self.replay.take() {
            replay
                .unbalanced()
                .for_each(|activity| self.fault(end, format!("the ledger of {activity} does not balance")));
            self.report.replayed += 1;
        }
        self.report.contracts += 1;
        self.report.covered += self.covered;
        self.report
    }
}

//! Carrying out bookings. Each can be repeated, by either party, without moving money twice.

use pacta_engine::{Action, Command, Refusal, Transfer};
use rust_decimal::Decimal;
use sea_orm::{ColumnTrait, QueryFilter};

use super::entry::{Booking, Direct, DirectKind, Doubt, EntryStatus, StatementEntry};
use super::rows::{self, Column};
use crate::{Author, Error, Request, Service, Viewer};

impl Service {
    /// Reversals go last, since they may undo a payment in the same list.
    pub(super) async fn record_all(&self, mut entries: Vec<StatementEntry>) -> Result<Vec<StatementEntry>, Error> {
        entries.sort_by_key(|entry| matches!(entry.booking, Some(Booking::Reverse(_))));
        for entry in &mut entries {
            self.record(entry).await?;
        }
        Ok(entries)
    }

    /// A refusal puts the entry back on the list. After any other failure it stays as it is, for the next try.
    pub(super) async fn record(&self, entry: &mut StatementEntry) -> Result<Option<Refusal>, Error> {
        let Some(booking) = entry.booking.clone().filter(|_| entry.status == EntryStatus::Recording) else {
            return Ok(None);
        };
        let viewer = Viewer::Org(entry.org.clone());
        let outcome = match &booking {
            Booking::Confirm(reference) => {
                self.confirm_instruction(&viewer, reference, Some(entry.moved_at())).await.map(drop)
            }
            Booking::Reverse(reference) => self.reverse_instruction(&viewer, reference).await.map(drop),
            Booking::Direct(direct) => self.record_direct(direct, entry.line.amount.abs(), booking.claim()).await,
        };
        let refusal = match outcome {
            Ok(()) => None,
            Err(Error::Refused(refusal)) => Some(refusal),
            Err(error) => return Err(error),
        };
        match &refusal {
            None => entry.status = EntryStatus::Matched,
            Some(refusal) => entry.list(Doubt { reason: refusal.message.clone(), candidates: Vec::new() }),
        }
        self.save_outcome(entry, &booking).await?;
        Ok(refusal)
    }

    /// Either party's statement is proof, so the command is given for whichever of them is entitled.
    async fn record_direct(&self, direct: &Direct, amount: Decimal, key: String) -> Result<(), Error> {
        let reference = direct.reference.clone();
        let transfer = Transfer {
            amount: amount.normalize(),
            reference: Some(reference.clone()),
            moved_at: Some(direct.moved_at),
        };
        let action = match direct.kind {
            DirectKind::Payment => Action::Pay(transfer),
            DirectKind::Refund => Action::Refund(transfer),
            DirectKind::Reversal => Action::ReversePayment { reference, amount: None },
        };
        let request = Request::on(&direct.contract).then(Command::on(&*direct.activity, action));
        let author = Author::Org(direct.author.clone());
        self.submit_by(author, &Viewer::Operator, request.idempotency_key(Some(key))).await.map(drop)
    }

    /// A rival that finished the same booking first has the last word.
    async fn save_outcome(&self, entry: &StatementEntry, booking: &Booking) -> Result<(), Error> {
        let transaction = self.lock_entries().await?;
        let stored = rows::load(&transaction, rows::of(&entry.org).filter(Column::Id.eq(&entry.id))).await?.pop();
        if stored.is_some_and(|it| it.status == EntryStatus::Recording && it.booking.as_ref() == Some(booking)) {
            rows::save(&transaction, std::slice::from_ref(entry)).await?;
        }
        Ok(transaction.commit().await?)
    }
}

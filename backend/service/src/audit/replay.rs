//! A contract rebuilt from its events alone, with its ledger summed beside it.

use std::collections::BTreeMap;

use pacta_engine::{Contract, Event, Fact, LedgerAccount, Movement, Name};
use rust_decimal::Decimal;

use crate::Receipt;
use crate::load::Stored;

#[derive(Default)]
pub(super) struct Replay {
    pub stored: Option<Stored>,
    /// The sum of the postings to each account, by activity.
    books: BTreeMap<Name, BTreeMap<LedgerAccount, Decimal>>,
}

impl Replay {
    /// `receipt` is the one after the event.
    pub(super) fn apply(&mut self, id: &str, receipt: Receipt, event: &Event) -> Result<(), &'static str> {
        if let Fact::Money(movement) = &event.fact {
            self.post(&event.activity, movement).ok_or("the amount is too large")?;
        }
        let stored = match &mut self.stored {
            Some(stored) => {
                stored.contract.definition().find(&event.activity).ok_or("the event names an unknown activity")?;
                stored.contract.apply(event);
                stored
            }
            None => {
                let contract = Contract::replay([event.clone()]).ok_or("the event does not create a contract")?;
                self.stored.insert(Stored::new(id.into(), contract))
            }
        };
        stored.receipt = receipt;
        if matches!(event.fact, Fact::Created { .. } | Fact::Amended { .. }) {
            stored.defined_at = receipt.version;
        }
        Ok(())
    }

    fn post(&mut self, activity: &Name, movement: &Movement) -> Option<()> {
        let book = self.books.entry(activity.clone()).or_default();
        for posting in movement.postings() {
            let sum = book.entry(posting.account).or_default();
            *sum = sum.checked_add(posting.amount)?;
        }
        Some(())
    }

    /// The activities for which the payer's books, the payee's books and the contract's account do not all agree.
    pub(super) fn unbalanced(&self) -> impl Iterator<Item = &Name> {
        use LedgerAccount::{Cash, Expense, Income, Payable, Receivable, RetentionPayable, RetentionReceivable};
        let agrees = |activity: &Name, book: &BTreeMap<LedgerAccount, Decimal>| {
            let contract = &self.stored.as_ref()?.contract;
            let account = &contract.run(contract.definition().find(activity)?).account;
            let sum = |account| book.get(&account).copied().unwrap_or_default();
            let pairs = [
                (Expense, Income, account.enabled),
                (RetentionReceivable, RetentionPayable, account.retained),
                (Receivable, Payable, account.balance()),
            ];
            Some(
                sum(Cash).is_zero()
                    && pairs.into_iter().all(|(debit, credit, due)| sum(debit) == due && sum(credit) == -due),
            )
        };
        self.books
            .iter()
            .filter(move |(activity, book)| agrees(activity, book) != Some(true))
            .map(|(activity, _)| activity)
    }
}

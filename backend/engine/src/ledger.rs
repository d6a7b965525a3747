//! The double-entry ledger. Every [`Movement`] is one entry, booked in both parties' accounts.

use rust_decimal::Decimal;

use crate::words::words;
use crate::{Movement, MovementKind, Name};

words! {
    pub enum LedgerAccount {
        Expense = "EXPENSE",
        Payable = "PAYABLE",
        RetentionPayable = "RETENTION_PAYABLE",
        Income = "INCOME",
        Receivable = "RECEIVABLE",
        RetentionReceivable = "RETENTION_RECEIVABLE",
        Cash = "CASH",
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Posting {
    pub party: Name,
    pub account: LedgerAccount,
    /// A debit is positive, a credit negative.
    pub amount: Decimal,
}

impl Movement {
    /// The payer's two postings, then the payee's. Each pair sums to zero.
    pub fn postings(&self) -> Vec<Posting> {
        use LedgerAccount::{Cash, Expense, Income, Payable, Receivable, RetentionPayable, RetentionReceivable};
        use MovementKind::{Charge, CompensationFee, Payment, ReexecutionFee, Refund, Released, Retained, Reversal};
        let (payer, payee) = match self.kind {
            MovementKind::Tranche | CompensationFee | ReexecutionFee | Charge => {
                ((Expense, Payable), (Receivable, Income))
            }
            Retained => ((Payable, RetentionPayable), (RetentionReceivable, Receivable)),
            Released => ((RetentionPayable, Payable), (Receivable, RetentionReceivable)),
            Payment => ((Payable, Cash), (Cash, Receivable)),
            Refund | Reversal => ((Cash, Payable), (Receivable, Cash)),
        };
        let amount = self.transfer.amount;
        [(&self.payer, payer), (&self.payee, payee)]
            .into_iter()
            .flat_map(|(party, (debit, credit))| {
                [(debit, amount), (credit, -amount)].map(|(account, amount)| Posting {
                    party: party.clone(),
                    account,
                    amount,
                })
            })
            .collect()
    }
}

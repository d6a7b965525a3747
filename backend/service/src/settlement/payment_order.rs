//! One payer's open instructions of one run, as a pain.001 file for its bank.

use std::collections::BTreeSet;

use pacta_engine::RefusalCode;
use pacta_formats::pain001::{self, CreditTransfer, Message};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};

use super::tables::instructions::{Column, Entity};
use super::{Instruction, InstructionStatus, Version};
use crate::write::check_name;
use crate::{Error, Hash, Service, Viewer};

#[derive(Clone, Debug)]
pub struct PaymentOrder {
    pub run: u64,
    pub xml: String,
    /// The instructions in the file.
    pub references: Vec<String>,
    /// What was left out and why, and what to check before the file goes to the bank.
    pub warnings: Vec<String>,
}

impl Service {
    /// By default the run is the latest in which the payer has something left to pay.
    pub async fn payment_order(
        &self,
        viewer: &Viewer,
        payer: &str,
        run: Option<u64>,
        version: Version,
    ) -> Result<PaymentOrder, Error> {
        check_name("org", payer)?;
        if viewer.org().is_some_and(|own| **own != *payer) {
            return Err(Error::refusal(RefusalCode::Forbidden, "org", "you may export only your own payments"));
        }
        let open = self.open_instructions_of(payer).await?;
        let runs: BTreeSet<_> = open.iter().map(|instruction| instruction.run).collect();
        let Some(run) = run.or(runs.last().copied()).filter(|run| runs.contains(run)) else {
            let place = run.map_or("any run".to_owned(), |run| format!("run {run}"));
            return Err(Error::refusal(RefusalCode::NotFound, "run", format!("{payer} has nothing to pay in {place}")));
        };
        let (mut transfers, mut warnings) = (Vec::new(), Vec::new());
        for instruction in open.iter().filter(|instruction| instruction.run == run) {
            transfers.extend(self.transfer_for(instruction, &mut warnings).await?);
        }
        let debtor = self.bank_details(viewer, payer).await?;
        if debtor.is_none() {
            warnings.insert(0, format!("{payer} has no bank details to pay from, and must set them"));
        }
        let Some(debtor) = debtor.filter(|_| !transfers.is_empty()) else {
            let message = format!("no transfer of run {run} can be ordered: {}", warnings.join("; "));
            return Err(Error::refused(RefusalCode::NotReady, message));
        };
        let others = runs.iter().filter(|&&other| other != run);
        warnings
            .extend(others.map(|other| format!("run {other} also has open instructions, which are not in this file")));
        let references: Vec<_> = transfers.iter().map(|transfer| transfer.reference.clone()).collect();
        let (id, created_at) = (message_id(&references), self.now());
        let message = Message { id, created_at, execution_date: created_at.date_naive(), debtor, transfers };
        let unwritable = |error: pain001::Error| Error::refused(RefusalCode::InvalidInput, error.to_string());
        Ok(PaymentOrder { run, xml: pain001::write(&message, version).map_err(unwritable)?, references, warnings })
    }

    async fn open_instructions_of(&self, payer: &str) -> Result<Vec<Instruction>, Error> {
        let rows = Entity::find().filter(Column::Payer.eq(payer)).filter(Column::Status.eq(InstructionStatus::Open));
        let rows = rows.order_by_asc(Column::Number).all(&self.shared.store.reader).await?;
        rows.into_iter().map(Instruction::read).collect()
    }

    async fn transfer_for(
        &self,
        instruction: &Instruction,
        warnings: &mut Vec<String>,
    ) -> Result<Option<CreditTransfer>, Error> {
        let Instruction { reference, payee, amount, currency, .. } = instruction;
        let (stale, changed) = (self.staleness(instruction).await?, self.payee_account_changed(instruction).await?);
        let reason = match (stale, &instruction.payee_account) {
            (Some(reason), _) => format!("it is stale: {reason}. Cancel it"),
            (None, None) if changed => format!("{payee} set its bank details after the run. Cancel it"),
            (None, None) => format!("{payee} has no bank details. Once it has set them, cancel the instruction"),
            (None, Some(account)) => {
                warnings.extend(changed.then(|| {
                    format!("{reference} goes to the account that {payee} had at the run, which it has changed since")
                }));
                let (reference, remittance, creditor) = (reference.clone(), reference.clone(), account.clone());
                return Ok(Some(CreditTransfer {
                    reference,
                    amount: *amount,
                    currency: *currency,
                    creditor,
                    remittance,
                }));
            }
        };
        warnings.push(format!("{reference} is left out, because {reason} and start a new run"));
        Ok(None)
    }
}

/// The same transfers get the same id, so that a bank can refuse a file that is sent twice.
fn message_id(references: &[String]) -> String {
    format!("PACTA{:.24}", Hash::of(references.concat().as_bytes())).to_ascii_uppercase()
}

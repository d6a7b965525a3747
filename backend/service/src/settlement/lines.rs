//! The amounts that an instruction covers, and whether they are still due.

use std::collections::{BTreeSet, HashMap};

use pacta_engine::{ActivityId, Contract, Name};
use rust_decimal::Decimal;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use serde::Deserialize;

use super::tables::LineState;
use super::tables::lines::{Column, Entity, Model};
use super::{Instruction, InstructionStatus};
use crate::money::balance_row;
use crate::store::{from_json, one_more};
use crate::{Due, Error, Page, Service};

const CONTRACTS_PER_READ: usize = 512;

/// The ids of a contract and one of its activities.
pub(super) type Place = (String, String);

/// What an instruction settles of one activity.
#[derive(Clone, Debug)]
pub struct InstructionLine {
    /// From 1.
    pub number: u64,
    pub contract: String,
    pub activity: String,
    /// What it adds to the transfer. It is negative where the payee owes it to the payer.
    pub amount: Decimal,
    /// It goes from the activity's performer back to its client.
    pub is_refund: bool,
    /// Why the contract did not take it when the instruction was confirmed.
    pub problem: Option<String>,
}

impl InstructionLine {
    pub(super) fn read(row: Model, instruction: &Instruction) -> Result<Self, Error> {
        let owed: Decimal = row.amount.parse().map_err(Error::internal)?;
        Ok(Self {
            number: row.number.cast_unsigned(),
            amount: if row.client == instruction.payer { owed } else { -owed },
            is_refund: owed.is_sign_negative(),
            contract: row.contract,
            activity: row.activity,
            problem: row.problem,
        })
    }

    /// The line's activity, unless an amendment has removed it or given it other parties or another currency.
    pub(super) fn activity_in(&self, contract: &Contract, instruction: &Instruction) -> Option<ActivityId> {
        let definition = contract.definition();
        let id = definition.find(&self.activity)?;
        let org = |role: &Name| definition.party(role).map(|party| &*party.org);
        let (client, performer) = (org(&definition[id].client)?, org(&definition[id].performer)?);
        let pair =
            if self.is_refund == self.amount.is_sign_negative() { (client, performer) } else { (performer, client) };
        (pair == (&instruction.payer, &instruction.payee) && definition[id].currency == instruction.currency)
            .then_some(id)
    }
}

impl Service {
    /// The lines after the one with this number.
    pub async fn instruction_lines(
        &self,
        instruction: &Instruction,
        after: u64,
        limit: usize,
    ) -> Result<Page<InstructionLine>, Error> {
        let rows = Entity::find()
            .filter(Column::Reference.eq(&instruction.reference))
            .filter(Column::Number.gt(after.cast_signed()))
            .order_by_asc(Column::Number)
            .limit(one_more(limit));
        let rows = rows.all(&self.shared.store.reader).await?;
        let lines = rows.into_iter().map(|row| InstructionLine::read(row, instruction));
        Ok(Page::of(lines.collect::<Result<Vec<_>, _>>()?, limit))
    }

    /// Why an open instruction should no longer be paid, if that is so.
    pub async fn staleness(&self, instruction: &Instruction) -> Result<Option<String>, Error> {
        if instruction.status != InstructionStatus::Open {
            return Ok(None);
        }
        let lines = self.instruction_lines(instruction, 0, usize::MAX).await?.items;
        let held = self.held_in(lines.iter().map(|line| &*line.contract).collect()).await?;
        for line in &lines {
            let held = held.get(&(line.contract.clone(), line.activity.clone())).copied().unwrap_or_default();
            let due = self.payable(instruction, line).await?;
            let (held, due) = if line.is_refund { (-held, -due) } else { (held, due) };
            if due < held {
                let (due, currency) = (instruction.currency.round(due.max(Decimal::ZERO)), instruction.currency);
                return Ok(Some(format!(
                    "{held} {currency} is instructed for {} in contract {}, but {due} {currency} is due now",
                    line.activity, line.contract
                )));
            }
        }
        Ok(None)
    }

    /// What the client of the line's activity owes today and may pay.
    async fn payable(&self, instruction: &Instruction, line: &InstructionLine) -> Result<Decimal, Error> {
        #[derive(Deserialize)]
        struct Amounts {
            parts: Vec<Due>,
        }
        let row = self.latest(&line.contract).await?.and_then(|stored| {
            line.activity_in(&stored.contract, instruction).filter(|&id| stored.contract.may_be_settled(id))?;
            balance_row(&stored, &line.activity)
        });
        let Some(row) = row else { return Ok(Decimal::ZERO) };
        let (Amounts { parts }, now) = (from_json(&row.amounts)?, self.now());
        Ok(parts.iter().filter(|part| part.from <= now).map(|part| part.amount).sum())
    }

    /// What live instructions hold of each activity in these contracts. Refunds are negative.
    pub(super) async fn held_in(&self, contracts: BTreeSet<&str>) -> Result<HashMap<Place, Decimal>, Error> {
        let mut held = HashMap::<Place, Decimal>::new();
        for some in Vec::from_iter(contracts).chunks(CONTRACTS_PER_READ) {
            let rows = Entity::find().filter(Column::State.eq(LineState::Held));
            for row in rows.filter(Column::Contract.is_in(some.iter().copied())).all(&self.shared.store.reader).await? {
                let amount: Decimal = row.amount.parse().map_err(Error::internal)?;
                *held.entry((row.contract, row.activity)).or_default() += amount;
            }
        }
        Ok(held)
    }
}

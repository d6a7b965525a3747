//! Instructions as their payer and payee read them.

use pacta_engine::{Currency, RefusalCode, Time};
use rust_decimal::Decimal;
use sea_orm::entity::prelude::*;
use sea_orm::{QueryOrder, QuerySelect, QueryTrait};
use serde::{Deserialize, Serialize};

use super::Account;
use super::tables::instructions::{Column, Entity, Model};
use crate::clock::from_micros;
use crate::service::is_storable;
use crate::store::{from_json, one_more};
use crate::{Author, Error, Page, Service, Viewer};

/// One transfer between two organisations, which settles all its lines.
#[derive(Clone, Debug)]
pub struct Instruction {
    pub reference: String,
    pub run: u64,
    pub payer: String,
    pub payee: String,
    pub currency: Currency,
    /// Zero for an offset, whose lines cancel out.
    pub amount: Decimal,
    pub status: InstructionStatus,
    pub created_at: Time,
    /// The payee's bank details when the instruction was made.
    pub payee_account: Option<Account>,
    pub confirmation: Option<Act>,
    pub moved_at: Option<Time>,
    /// Its cancellation or reversal.
    pub ending: Option<Act>,
    /// Some payment or reversal has yet to reach its contract. The settlement job sees to it.
    pub unfinished: bool,
    pub(super) salt: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, DeriveActiveEnum)]
#[sea_orm(rs_type = "String", db_type = "Text", rename_all = "snake_case")]
pub enum InstructionStatus {
    Open,
    Confirmed,
    Cancelled,
    Reversed,
}

/// Who changed an instruction's status, and when.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Act {
    pub by: Author,
    pub at: Time,
}

#[derive(Clone, Debug, Default)]
pub struct InstructionFilter {
    pub status: Option<InstructionStatus>,
    pub run: Option<u64>,
    /// Only instructions made after the one with this reference.
    pub after: Option<String>,
}

impl Instruction {
    pub(super) fn read(row: Model) -> Result<Self, Error> {
        Ok(Self {
            run: row.run.cast_unsigned(),
            currency: Currency::parse(&row.currency).ok_or_else(|| Error::internal("a stored currency is unknown"))?,
            amount: row.amount.parse().map_err(Error::internal)?,
            created_at: from_micros(row.created_at),
            payee_account: row.payee_account.as_deref().map(from_json).transpose()?,
            confirmation: row.confirmation.as_deref().map(from_json).transpose()?,
            moved_at: row.moved_at.map(from_micros),
            ending: row.ending.as_deref().map(from_json).transpose()?,
            reference: row.reference,
            payer: row.payer,
            payee: row.payee,
            status: row.status,
            unfinished: row.unfinished,
            salt: row.salt,
        })
    }
}

impl Service {
    /// `None` if there is no such instruction, or it is between others.
    pub async fn instruction(&self, viewer: &Viewer, reference: &str) -> Result<Option<Instruction>, Error> {
        self.instruction_row(viewer, reference).await?.map(Instruction::read).transpose()
    }

    /// The instructions in which the viewer is payer or payee, oldest first.
    pub async fn instructions(
        &self,
        viewer: &Viewer,
        filter: &InstructionFilter,
        limit: usize,
    ) -> Result<Page<Instruction>, Error> {
        let mut rows = visible_to(viewer)
            .apply_if(filter.status, |query, status| query.filter(Column::Status.eq(status)))
            .apply_if(filter.run, |query, run| query.filter(Column::Run.eq(run.cast_signed())));
        if let Some(after) = &filter.after {
            let unknown = || Error::refusal(RefusalCode::InvalidInput, "after", "`after` is not a cursor of this list");
            rows =
                rows.filter(Column::Number.gt(self.instruction_row(viewer, after).await?.ok_or_else(unknown)?.number));
        }
        let rows = rows.order_by_asc(Column::Number).limit(one_more(limit)).all(&self.shared.store.reader).await?;
        Ok(Page::of(rows.into_iter().map(Instruction::read).collect::<Result<Vec<_>, _>>()?, limit))
    }

    /// Whether the payee's bank details are now other than those on the instruction.
    pub async fn payee_account_changed(&self, instruction: &Instruction) -> Result<bool, Error> {
        Ok(self.bank_details(&Viewer::Operator, &instruction.payee).await? != instruction.payee_account)
    }

    async fn instruction_row(&self, viewer: &Viewer, reference: &str) -> Result<Option<Model>, Error> {
        if !is_storable(reference) {
            return Ok(None);
        }
        let named = visible_to(viewer).filter(Column::Reference.eq(reference.trim().to_ascii_uppercase()));
        Ok(named.one(&self.shared.store.reader).await?)
    }
}

pub(super) fn visible_to(viewer: &Viewer) -> Select<Entity> {
    let own = |org: &str| sea_orm::Condition::any().add(Column::Payer.eq(org)).add(Column::Payee.eq(org));
    Entity::find().apply_if(viewer.org(), |query, org| query.filter(own(org)))
}

//! Confirming, cancelling and reversing. Each is one conditional update, so of two rivals only one wins.

use pacta_engine::{RefusalCode, Time};
use sea_orm::ActiveValue::Set;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::InstructionStatus::{Cancelled, Confirmed, Open, Reversed};
use super::tables::instructions::{ActiveModel, Column, Entity};
use super::tables::{LineState, lines};
use super::{Act, Instruction, InstructionStatus};
use crate::clock::to_micros;
use crate::store::to_json;
use crate::{Error, Service, Viewer};

impl Service {
    /// The money has moved: records the instruction's payments. A repeat changes nothing, even after a reversal.
    pub async fn confirm_instruction(
        &self,
        viewer: &Viewer,
        reference: &str,
        moved_at: Option<Time>,
    ) -> Result<Instruction, Error> {
        let change = ActiveModel {
            status: Set(Confirmed),
            confirmation: Set(Some(self.act_of(viewer)?)),
            moved_at: Set(Some(to_micros(moved_at.unwrap_or_else(|| self.now())))),
            unfinished: Set(true),
            ..Default::default()
        };
        let instruction = self.advance(viewer, reference, Open, change).await?;
        if instruction.status == Cancelled {
            let message = "the instruction was cancelled: if the money moved, record it on the activities themselves";
            return Err(refusal(RefusalCode::NotReady, message));
        }
        Ok(instruction)
    }

    /// The money will not move: frees the lines for the next run. A repeat changes nothing.
    pub async fn cancel_instruction(&self, viewer: &Viewer, reference: &str) -> Result<Instruction, Error> {
        let change =
            ActiveModel { status: Set(Cancelled), ending: Set(Some(self.act_of(viewer)?)), ..Default::default() };
        let instruction = self.advance(viewer, reference, Open, change).await?;
        if instruction.status != Cancelled {
            let message =
                "the instruction was confirmed, so it cannot be cancelled: if the money came back, reverse it";
            return Err(refusal(RefusalCode::NotReady, message));
        }
        Ok(instruction)
    }

    /// The money came back: reverses the payments, so that they are due again. A repeat changes nothing.
    pub async fn reverse_instruction(&self, viewer: &Viewer, reference: &str) -> Result<Instruction, Error> {
        if self.require_instruction(viewer, reference).await?.amount.is_zero() {
            return Err(refusal(RefusalCode::NotReady, "an offset moved no money, so none can have come back"));
        }
        let ending = Set(Some(self.act_of(viewer)?));
        let change = ActiveModel { status: Set(Reversed), ending, unfinished: Set(true), ..Default::default() };
        let instruction = self.advance(viewer, reference, Confirmed, change).await?;
        if instruction.status != Reversed {
            let message = "only a confirmed instruction can be reversed: cancel one that is open";
            return Err(refusal(RefusalCode::NotReady, message));
        }
        Ok(instruction)
    }

    /// Makes the change if the instruction has the status `from`, and gives the instruction as it then stands.
    async fn advance(
        &self,
        viewer: &Viewer,
        reference: &str,
        from: InstructionStatus,
        change: ActiveModel,
    ) -> Result<Instruction, Error> {
        let reference = &self.require_instruction(viewer, reference).await?.reference;
        let frees_lines = change.status == Set(Cancelled);
        let transaction = self.shared.store.begin().await?;
        let update = Entity::update_many().set(change).filter(Column::Reference.eq(reference));
        if update.filter(Column::Status.eq(from)).exec(&transaction).await?.rows_affected > 0 && frees_lines {
            let freed = lines::ActiveModel { state: Set(LineState::Freed), ..Default::default() };
            let update = lines::Entity::update_many().set(freed).filter(lines::Column::Reference.eq(reference));
            update.exec(&transaction).await?;
        }
        transaction.commit().await?;
        let instruction = self.require_instruction(viewer, reference).await?;
        if !instruction.unfinished {
            return Ok(instruction);
        }
        // The new status stands whatever fails here: the instruction stays unfinished, and the job goes on with it.
        self.finish(&instruction).await?;
        self.require_instruction(viewer, reference).await
    }

    async fn require_instruction(&self, viewer: &Viewer, reference: &str) -> Result<Instruction, Error> {
        let message = "there is no instruction with this reference: check it against your list";
        self.instruction(viewer, reference).await?.ok_or_else(|| refusal(RefusalCode::NotFound, message))
    }

    fn act_of(&self, viewer: &Viewer) -> Result<String, Error> {
        to_json(&Act { by: viewer.author(), at: self.now() })
    }
}

fn refusal(code: RefusalCode, message: &str) -> Error {
    Error::refusal(code, "reference", message)
}

//! Brings the contracts' journals up to an instruction's status.
//!
//! Each line goes through the write path under a key of its own, and is ticked off afterwards. So a crash or a
//! second node can repeat the request, but not its effect.

use futures_util::future::join_all;
use pacta_engine::{Action, Command, RefusalCode, Transfer};
use sea_orm::ActiveValue::Set;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};

use super::tables::{LineState, instructions, lines};
use super::{Act, Instruction, InstructionLine, InstructionStatus};
use crate::jobs::Failure;
use crate::{Error, Request, Service, Viewer};

/// Enough to share commits, and few enough to leave room in the queue for the parties.
const LINES_AT_ONCE: usize = 128;

/// Where a line stands after its turn, and why, if the contract did not take it.
type Verdict = (LineState, Option<String>);

impl Service {
    /// Goes on with every confirmation and reversal that was cut short.
    pub(crate) async fn finish_interrupted(&self) -> Result<Vec<Failure>, Error> {
        let rows = instructions::Entity::find().filter(instructions::Column::Unfinished.eq(true));
        self.finish_all(rows.order_by_asc(instructions::Column::Number).all(&self.shared.store.reader).await?).await
    }

    pub(super) async fn finish_all(&self, rows: Vec<instructions::Model>) -> Result<Vec<Failure>, Error> {
        let mut failures = Vec::new();
        for row in rows {
            failures.extend(self.finish(&Instruction::read(row)?).await?);
        }
        Ok(failures)
    }

    /// A line that fails holds up no other, and leaves the instruction unfinished.
    pub(super) async fn finish(&self, instruction: &Instruction) -> Result<Vec<Failure>, Error> {
        let mut failures = self.move_lines(instruction, LineState::Held).await?;
        if instruction.status == InstructionStatus::Reversed {
            failures.extend(self.move_lines(instruction, LineState::Recorded).await?);
        }
        if failures.is_empty() {
            let transaction = self.shared.store.begin().await?;
            instructions::Entity::update_many()
                .set(instructions::ActiveModel { unfinished: Set(false), ..Default::default() })
                .filter(instructions::Column::Reference.eq(&instruction.reference))
                // A reversal that came meanwhile has work of its own left.
                .filter(instructions::Column::Status.eq(instruction.status))
                .exec(&transaction)
                .await?;
            transaction.commit().await?;
        }
        Ok(failures)
    }

    /// Records the lines that are held, or reverses those that are recorded.
    async fn move_lines(&self, instruction: &Instruction, from: LineState) -> Result<Vec<Failure>, Error> {
        let waiting = || {
            let own = lines::Column::Reference.eq(&instruction.reference);
            sea_orm::Condition::all().add(own).add(lines::Column::State.eq(from))
        };
        let rows = lines::Entity::find().filter(waiting()).order_by_asc(lines::Column::Number);
        let rows = rows.all(&self.shared.store.reader).await?.into_iter();
        let all = rows.map(|row| InstructionLine::read(row, instruction)).collect::<Result<Vec<_>, _>>()?;
        let mut failures = Vec::new();
        for some in all.chunks(LINES_AT_ONCE) {
            let verdicts = join_all(some.iter().map(|line| self.move_line(instruction, line, from))).await;
            let transaction = self.shared.store.begin().await?;
            for (line, verdict) in some.iter().zip(verdicts) {
                match verdict {
                    Ok((state, problem)) => {
                        let moved =
                            lines::ActiveModel { state: Set(state), problem: Set(problem), ..Default::default() };
                        let update = lines::Entity::update_many().set(moved).filter(waiting());
                        update.filter(lines::Column::Number.eq(line.number.cast_signed())).exec(&transaction).await?;
                    }
                    Err(error) => failures.push(Failure::logged(&line.contract, &error)),
                }
            }
            transaction.commit().await?;
        }
        Ok(failures)
    }

    async fn move_line(
        &self,
        instruction: &Instruction,
        line: &InstructionLine,
        from: LineState,
    ) -> Result<Verdict, Error> {
        if from == LineState::Held {
            self.record_line(instruction, line).await
        } else {
            self.reverse_line(instruction, line).await
        }
    }

    async fn record_line(&self, instruction: &Instruction, line: &InstructionLine) -> Result<Verdict, Error> {
        let stored = self.latest(&line.contract).await?;
        if stored.and_then(|stored| line.activity_in(&stored.contract, instruction)).is_none() {
            let problem = "an amendment has removed the activity, or changed its parties or currency";
            return Ok((LineState::Freed, Some(problem.to_owned())));
        }
        let transfer = Transfer { moved_at: instruction.moved_at, ..transfer_of(instruction, line) };
        let action = if line.is_refund { Action::Refund(transfer) } else { Action::Pay(transfer) };
        let key = format!("settle/{}/{}", instruction.salt, line.number);
        let problem = self.journal(instruction.confirmation.as_ref(), key, line, action).await?;
        Ok((if problem.is_some() { LineState::Freed } else { LineState::Recorded }, problem))
    }

    async fn reverse_line(&self, instruction: &Instruction, line: &InstructionLine) -> Result<Verdict, Error> {
        // A refund that bounces leaves the money with the performer, as a payment does.
        let action = if line.is_refund {
            Action::Pay(transfer_of(instruction, line))
        } else {
            Action::ReversePayment { reference: instruction.reference.clone(), amount: None }
        };
        let key = format!("unsettle/{}/{}", instruction.salt, line.number);
        Ok((LineState::Reversed, self.journal(instruction.ending.as_ref(), key, line, action).await?))
    }

    /// Gives the contract's reason if it refuses the action for good. Any other failure is worth another try.
    async fn journal(
        &self,
        act: Option<&Act>,
        key: String,
        line: &InstructionLine,
        action: Action,
    ) -> Result<Option<String>, Error> {
        let author =
            act.ok_or_else(|| Error::internal("an instruction changed its status without an author"))?.by.clone();
        let request = Request::on(&line.contract).then(Command::on(&*line.activity, action)).idempotency_key(Some(key));
        // Either side may confirm, and so records the commands of the other side too.
        match self.submit_by(author, &Viewer::Operator, request).await {
            Ok(_) => Ok(None),
            Err(Error::Refused(refusal))
                if matches!(refusal.code, RefusalCode::InvalidAmount | RefusalCode::NotFound) =>
            {
                Ok(Some(refusal.message))
            }
            Err(error) => Err(error),
        }
    }
}

fn transfer_of(instruction: &Instruction, line: &InstructionLine) -> Transfer {
    Transfer { reference: Some(instruction.reference.clone()), ..Transfer::of(line.amount.abs()) }
}

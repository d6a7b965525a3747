//! Instructions, and the three things that can be done to one.

use async_graphql::{Context, Enum, ID, InputObject, Object, Result, SimpleObject};
use pacta_engine::Time;
use pacta_service::settlement::{self, InstructionFilter};
use pacta_service::{Author, Error};

use super::bank::BankAccount;
use super::run_number;
use crate::graphql::paging::{self, Connection, Node};
use crate::graphql::payload::{UserError, made_or_refused};
use crate::graphql::scalars::Money;
use crate::graphql::{Caller, fault};

#[derive(Default)]
pub struct Queries;

#[Object(name = "InstructionQueries")]
impl Queries {
    /// The instructions in which you are payer or payee, oldest first.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn instructions(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Only those with this status.")] status: Option<InstructionStatus>,
        #[graphql(desc = "Only those of this run.")] run: Option<ID>,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<Instruction>> {
        let filter = InstructionFilter { status: status.map(Into::into), run: run.as_ref().map(run_number), after };
        list(context, filter, first).await
    }

    /// One instruction. Null if there is none with this reference, or it is between others.
    async fn instruction(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Its reference, in any letter case.")] reference: String,
    ) -> Result<Option<Instruction>> {
        let Caller { service, viewer } = Caller::of(context)?;
        Ok(service.instruction(viewer, &reference).await.map_err(fault)?.map(Instruction))
    }
}

pub async fn list(
    context: &Context<'_>,
    filter: InstructionFilter,
    first: Option<i32>,
) -> Result<Connection<Instruction>> {
    let Caller { service, viewer } = Caller::of(context)?;
    let page = service.instructions(viewer, &filter, paging::page_size(first)?).await.map_err(fault)?;
    Ok(Connection::new(page, filter.after.as_deref(), Instruction))
}

#[derive(Default)]
pub struct Mutations;

#[Object(name = "InstructionMutations")]
impl Mutations {
    /// Payer or payee says that the money has moved, which records every line once. A repeat changes nothing.
    async fn confirm_instruction(
        &self,
        context: &Context<'_>,
        input: ConfirmInstructionInput,
    ) -> Result<InstructionPayload> {
        let Caller { service, viewer } = Caller::of(context)?;
        InstructionPayload::of(service.confirm_instruction(viewer, &input.reference, input.moved_at).await)
    }

    /// Payer or payee withdraws an open instruction, which frees its lines for the next run.
    async fn cancel_instruction(
        &self,
        context: &Context<'_>,
        input: CancelInstructionInput,
    ) -> Result<InstructionPayload> {
        let Caller { service, viewer } = Caller::of(context)?;
        InstructionPayload::of(service.cancel_instruction(viewer, &input.reference).await)
    }

    /// Payer or payee says that a confirmed transfer came back, which makes its lines due again.
    async fn reverse_instruction(
        &self,
        context: &Context<'_>,
        input: ReverseInstructionInput,
    ) -> Result<InstructionPayload> {
        let Caller { service, viewer } = Caller::of(context)?;
        InstructionPayload::of(service.reverse_instruction(viewer, &input.reference).await)
    }
}

/// The input of `confirmInstruction`.
#[derive(InputObject)]
pub struct ConfirmInstructionInput {
    /// The instruction's reference.
    reference: String,
    /// When the money moved, if not now.
    moved_at: Option<Time>,
}

/// The input of `cancelInstruction`.
#[derive(InputObject)]
pub struct CancelInstructionInput {
    /// The instruction's reference.
    reference: String,
}

/// The input of `reverseInstruction`.
#[derive(InputObject)]
pub struct ReverseInstructionInput {
    /// The instruction's reference.
    reference: String,
}

/// The result of a change to an instruction.
#[derive(SimpleObject)]
pub struct InstructionPayload {
    /// The instruction as it now stands. Null if the change was refused.
    instruction: Option<Instruction>,
    /// Why it was refused. Empty if it was not.
    user_errors: Vec<UserError>,
}

impl InstructionPayload {
    fn of(outcome: Result<settlement::Instruction, Error>) -> Result<Self> {
        let (instruction, user_errors) = made_or_refused(outcome.map(Instruction))?;
        Ok(Self { instruction, user_errors })
    }
}

/// Where an instruction stands.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "settlement::InstructionStatus")]
pub enum InstructionStatus {
    /// It waits to be paid, and no other run takes its lines.
    Open,
    /// The money has moved, or the lines cancelled out.
    Confirmed,
    /// It was withdrawn unpaid.
    Cancelled,
    /// The money moved and came back.
    Reversed,
}

pub struct Instruction(pub settlement::Instruction);

/// One transfer that settles what two organisations owe each other in one currency.
#[Object]
impl Instruction {
    /// What to quote with the transfer.
    async fn reference(&self) -> &str {
        &self.0.reference
    }

    /// The run that made it.
    async fn run_id(&self) -> ID {
        self.0.run.into()
    }

    /// The organisation that pays.
    async fn payer(&self) -> &str {
        &self.0.payer
    }

    /// The organisation that is paid.
    async fn payee(&self) -> &str {
        &self.0.payee
    }

    /// The sum of its lines. It is zero for an offset, which needs no transfer.
    async fn amount(&self) -> Money {
        Money::new(self.0.amount, self.0.currency)
    }

    /// Where it stands.
    async fn status(&self) -> InstructionStatus {
        self.0.status.into()
    }

    /// When it was made.
    async fn created_at(&self) -> Time {
        self.0.created_at
    }

    /// Why it should no longer be paid. Null unless it is open and a line is no longer due in full.
    async fn stale_reason(&self, context: &Context<'_>) -> Result<Option<String>> {
        Caller::of(context)?.service.staleness(&self.0).await.map_err(fault)
    }

    /// The payee's bank details when it was made.
    async fn payee_account(&self) -> Option<BankAccount> {
        self.0.payee_account.clone().map(BankAccount::from)
    }

    /// Whether the payee has set other bank details since.
    async fn payee_account_changed(&self, context: &Context<'_>) -> Result<bool> {
        Caller::of(context)?.service.payee_account_changed(&self.0).await.map_err(fault)
    }

    /// Who confirmed it.
    async fn confirmation(&self) -> Option<InstructionAct> {
        self.0.confirmation.as_ref().map(InstructionAct::from)
    }

    /// When the money moved.
    async fn moved_at(&self) -> Option<Time> {
        self.0.moved_at
    }

    /// Who cancelled or reversed it.
    async fn ending(&self) -> Option<InstructionAct> {
        self.0.ending.as_ref().map(InstructionAct::from)
    }

    /// Whether some payment or reversal has yet to reach its contract. The server goes on with it by itself.
    async fn unfinished(&self) -> bool {
        self.0.unfinished
    }

    /// The amounts that it covers.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn lines(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<InstructionLine>> {
        let (from, size) = (paging::number(after.as_deref())?, paging::page_size(first)?);
        let page = Caller::of(context)?.service.instruction_lines(&self.0, from, size).await.map_err(fault)?;
        Ok(Connection::new(page, after.as_deref(), |line| InstructionLine {
            number: line.number,
            contract_id: line.contract.into(),
            activity_id: line.activity.into(),
            amount: Money::new(line.amount, self.0.currency),
            refund: line.is_refund,
            problem: line.problem,
        }))
    }
}

impl Node for Instruction {
    fn cursor(&self) -> String {
        self.0.reference.clone()
    }
}

/// What an instruction settles of one activity.
#[derive(SimpleObject)]
pub struct InstructionLine {
    #[graphql(skip)]
    number: u64,
    /// The contract.
    contract_id: ID,
    /// The activity.
    activity_id: ID,
    /// What it adds to the transfer. It is negative where the payee owes it to the payer.
    amount: Money,
    /// Whether it goes from the activity's performer back to its client.
    refund: bool,
    /// Why the contract did not take its payment or reversal, which the parties must then sort out.
    problem: Option<String>,
}

impl Node for InstructionLine {
    fn cursor(&self) -> String {
        self.number.to_string()
    }
}

/// A change of an instruction's status.
#[derive(SimpleObject)]
pub struct InstructionAct {
    /// The organisation that made it. Null for the operator, and for an offset.
    org: Option<String>,
    /// When.
    at: Time,
}

impl From<&settlement::Act> for InstructionAct {
    fn from(act: &settlement::Act) -> Self {
        Self { org: if let Author::Org(org) = &act.by { Some(org.to_string()) } else { None }, at: act.at }
    }
}

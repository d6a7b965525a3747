//! Settlement runs, and the file that takes one to a bank.

use async_graphql::{Context, Enum, ID, Object, Result, SimpleObject};
use pacta_engine::Time;
use pacta_service::settlement::{self, InstructionFilter, Version};

use super::instruction::{self, Instruction, InstructionStatus};
use super::run_number;
use crate::graphql::paging::{self, Connection, Node};
use crate::graphql::payload::{UserError, made_or_refused};
use crate::graphql::{Caller, fault};

#[derive(Default)]
pub struct Queries;

#[Object(name = "RunQueries")]
impl Queries {
    /// The settlement runs in which you pay or are paid, newest first.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn settlement_runs(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<SettlementRun>> {
        let Caller { service, viewer } = Caller::of(context)?;
        let before = paging::position(after.as_deref(), |cursor| cursor.parse().ok())?;
        let page = service.settlement_runs(viewer, before, paging::page_size(first)?).await.map_err(fault)?;
        Ok(Connection::new(page, after.as_deref(), SettlementRun))
    }

    /// One settlement run. Null if there is none with this id, or you have no part in it.
    async fn settlement_run(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The run's id.")] id: ID,
    ) -> Result<Option<SettlementRun>> {
        let Caller { service, viewer } = Caller::of(context)?;
        Ok(service.settlement_run(viewer, run_number(&id)).await.map_err(fault)?.map(SettlementRun))
    }

    /// A payer's open instructions of one run as an ISO 20022 credit transfer. It is an error if none can be paid.
    async fn pain001(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The payer. Only the operator needs to name one.")] org: Option<String>,
        #[graphql(desc = "By default, the latest run in which the payer has something to pay.")] run: Option<ID>,
        #[graphql(desc = "The version that the bank takes.", default)] version: Pain001Version,
    ) -> Result<PaymentOrder> {
        let Caller { service, viewer } = Caller::of(context)?;
        let payer = super::named_or_own(org.as_deref(), viewer)?;
        let order = service.payment_order(viewer, payer, run.as_ref().map(run_number), version.into()).await;
        let settlement::PaymentOrder { run, xml, references, warnings } = order.map_err(fault)?;
        Ok(PaymentOrder { run_id: run.into(), xml, references, warnings })
    }
}

#[derive(Default)]
pub struct Mutations;

#[Object(name = "RunMutations")]
impl Mutations {
    /// Gathers what is due into instructions: all of it for the operator, or else what you owe and are owed.
    async fn start_settlement_run(&self, context: &Context<'_>) -> Result<SettlementRunPayload> {
        let Caller { service, viewer } = Caller::of(context)?;
        let (run, user_errors) = made_or_refused(service.start_settlement_run(viewer).await)?;
        Ok(SettlementRunPayload { run: run.flatten().map(SettlementRun), user_errors })
    }
}

/// The result of `startSettlementRun`.
#[derive(SimpleObject)]
pub struct SettlementRunPayload {
    /// The new run. Null if there was nothing to gather.
    run: Option<SettlementRun>,
    /// Why it was refused. Empty if it was not.
    user_errors: Vec<UserError>,
}

pub struct SettlementRun(settlement::SettlementRun);

/// What was due at one time, as one instruction for each pair of organisations and currency.
#[Object]
impl SettlementRun {
    /// Its id.
    async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// When it was made.
    async fn created_at(&self) -> Time {
        self.0.created_at
    }

    /// Its instructions in which you are payer or payee.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn instructions(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Only those with this status.")] status: Option<InstructionStatus>,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<Instruction>> {
        let filter = InstructionFilter { status: status.map(Into::into), run: Some(self.0.id), after };
        instruction::list(context, filter, first).await
    }
}

impl Node for SettlementRun {
    fn cursor(&self) -> String {
        self.0.id.to_string()
    }
}

/// A version of the pain.001 message.
#[derive(Enum, Clone, Copy, Default, PartialEq, Eq)]
#[graphql(remote = "Version")]
pub enum Pain001Version {
    /// pain.001.001.03
    #[graphql(name = "V03")]
    V03,
    /// pain.001.001.09
    #[default]
    #[graphql(name = "V09")]
    V09,
}

/// A file for the payer's bank.
#[derive(SimpleObject)]
pub struct PaymentOrder {
    /// The run that it pays.
    run_id: ID,
    /// The file's text.
    xml: String,
    /// The references of the instructions in it.
    references: Vec<String>,
    /// What was left out and why, and what to check before you send it.
    warnings: Vec<String>,
}

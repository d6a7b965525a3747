//! Auditors, explanations and the audit bundle.

use async_graphql::{Context, ID, InputObject, Object, Result, SimpleObject};
use pacta_engine::Command;

use super::enums::FieldKind;
use super::events::Event;
use super::inputs::{OnContract, Submission};
use super::payload::CommandPayload;
use super::{Caller, fault};

#[derive(Default)]
pub struct Queries;

#[Object(name = "AuditQueries")]
impl Queries {
    /// A contract's journal as a file for `pacta audit verify`. Events that you may not see in full are given as
    /// digests. Null if there is no such contract, or you have no part in it.
    #[graphql(complexity = "super::limits::MAX_COMPLEXITY / 10")]
    async fn audit_bundle(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The contract.")] contract: ID,
    ) -> Result<Option<String>> {
        let Caller { service, viewer } = Caller::of(context)?;
        let Some(view) = service.contract(viewer, &contract).await.map_err(fault)? else { return Ok(None) };
        view.audit_bundle().await.map(Some).map_err(fault)
    }
}

#[derive(Default)]
pub struct Mutations;

#[Object(name = "AuditMutations")]
impl Mutations {
    /// The operator lets an organisation read all of a contract, its past included. All parties see that.
    async fn appoint_auditor(&self, context: &Context<'_>, input: AppointAuditorInput) -> Result<CommandPayload> {
        submit(context, input.on.request(Command::AppointAuditor { org: input.org.into() })).await
    }

    /// The operator ends an appointment. An auditor that the contract file names stays.
    async fn remove_auditor(&self, context: &Context<'_>, input: RemoveAuditorInput) -> Result<CommandPayload> {
        submit(context, input.on.request(Command::RemoveAuditor { org: input.org.into() })).await
    }
}

async fn submit(context: &Context<'_>, submission: Submission) -> Result<CommandPayload> {
    let Caller { service, viewer } = Caller::of(context)?;
    CommandPayload::of(match submission {
        Submission { request, dry_run: true } => service.dry_run(viewer, request).await,
        Submission { request, .. } => service.carry_out(viewer, request).await,
    })
}

/// The input of `appointAuditor`.
#[derive(InputObject)]
pub struct AppointAuditorInput {
    #[graphql(flatten)]
    on: OnContract,
    /// An organisation that is not a party.
    org: String,
}

/// The input of `removeAuditor`.
#[derive(InputObject)]
pub struct RemoveAuditorInput {
    #[graphql(flatten)]
    on: OnContract,
    /// The auditor.
    org: String,
}

/// An answer in plain words, made of what you may see. Its wording may change.
#[derive(SimpleObject)]
pub struct Explanation {
    /// The answer in one sentence.
    summary: String,
    /// The reasons, a sentence each.
    reasons: Vec<String>,
    /// The latest events behind it, oldest first.
    events: Vec<Event>,
}

impl From<pacta_service::Explanation> for Explanation {
    fn from(pacta_service::Explanation { summary, reasons, events }: pacta_service::Explanation) -> Self {
        Self { summary, reasons, events: events.into_iter().map(Event::from).collect() }
    }
}

/// A field of a report's evidence.
#[derive(SimpleObject)]
pub struct EvidenceField {
    /// Its key in the evidence.
    pub name: String,
    /// Its declared type, or the one that its use suggests. Null if neither is known.
    pub kind: Option<FieldKind>,
    /// Whether a successful report must have it.
    pub required: bool,
}

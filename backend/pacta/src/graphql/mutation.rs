//! The root of all mutations: one for each command.

use std::sync::Arc;

use async_graphql::{Context, Json, Object, Result};
use pacta_engine::{Action, Command, Definition, Record};
use pacta_service::{Error, Request};
use serde_json::Value;

use super::payload::{CommandPayload, ErrorCode, UserError};
use super::{Caller, fault, inputs};

type Answer = Result<CommandPayload>;

#[derive(Default)]
pub struct Mutations;

#[Object(name = "ContractMutations")]
impl Mutations {
    /// Proposes a contract that you are a party to. It becomes active once every party has signed, you too.
    async fn create_contract(&self, context: &Context<'_>, input: inputs::CreateContractInput) -> Answer {
        let parsed = tokio::task::spawn_blocking(move || Definition::parse(&input.definition)).await;
        let request = match parsed.map_err(|error| fault(Error::Internal(error.to_string())))? {
            Ok(definition) => Request::create(Arc::new(definition)),
            Err(diagnostics) => return Ok(diagnostics.into()),
        };
        let request = if input.signed == Some(true) { request.signed_by_all() } else { request };
        submit(context, input.envelope.around(request)).await
    }

    /// Signs a proposed contract in all your roles, or in the one given. The operator signs for all by default.
    async fn sign_contract(&self, context: &Context<'_>, input: inputs::SignContractInput) -> Answer {
        submit(context, input.on.request(Command::Sign)).await
    }

    /// Proposes a change to an active contract, and agrees to it. It takes effect once all whom it affects have
    /// agreed. The operator agrees for all of them, unless it gives `as`.
    async fn propose_amendment(&self, context: &Context<'_>, input: inputs::ProposeAmendmentInput) -> Answer {
        submit(context, input.on.request(Command::ProposeAmendment { text: input.amendment })).await
    }

    /// Agrees to an open amendment. The last agreement puts it into effect, on the contract as it is by then.
    async fn agree_to_amendment(&self, context: &Context<'_>, input: inputs::AgreeToAmendmentInput) -> Answer {
        submit(context, input.on.request(Command::AgreeToAmendment { number: input.number })).await
    }

    /// Ends an open amendment without effect. Its proposer withdraws it this way.
    async fn decline_amendment(&self, context: &Context<'_>, input: inputs::DeclineAmendmentInput) -> Answer {
        submit(context, input.on.request(Command::DeclineAmendment { number: input.number })).await
    }

    /// The performer begins an attempt at a `READY` activity.
    async fn start_activity(&self, context: &Context<'_>, input: inputs::StartActivityInput) -> Answer {
        submit(context, input.on.request(Action::Start)).await
    }

    /// The performer reports a result, which the st-predicate makes a success or a failure. It implies a start.
    async fn report_activity(&self, context: &Context<'_>, input: inputs::ReportActivityInput) -> Answer {
        let evidence = match evidence_record(input.evidence) {
            Ok(evidence) => evidence,
            Err(why) => {
                return Ok(CommandPayload::refused([UserError::new(ErrorCode::InvalidEvidence, "evidence", why)]));
            }
        };
        let (complete, cost) = (input.complete.unwrap_or(true), input.cost.map(|cost| cost.0));
        submit(context, input.on.request(Action::Report { evidence, complete, cost })).await
    }

    /// The performer gives up an attempt that has left nothing behind.
    async fn abort_activity(&self, context: &Context<'_>, input: inputs::AbortActivityInput) -> Answer {
        submit(context, input.on.request(Action::Abort { reason: input.reason })).await
    }

    /// The performer says that an attempt has stopped in an unknown state.
    async fn fault_activity(&self, context: &Context<'_>, input: inputs::FaultActivityInput) -> Answer {
        submit(context, input.on.request(Action::Fault { reason: input.reason })).await
    }

    /// The client turns a success into a failure, having found a defect.
    async fn reject_activity(&self, context: &Context<'_>, input: inputs::RejectActivityInput) -> Answer {
        submit(context, input.on.request(Action::Reject { reason: input.reason })).await
    }

    /// The client settles an open `choose` for the option that begins with this activity.
    async fn choose_activity(&self, context: &Context<'_>, input: inputs::ChooseActivityInput) -> Answer {
        submit(context, input.on.request(Action::Choose)).await
    }

    /// Has an activity executed again. It is for the client, and for the performer while it holds the incident.
    async fn reexecute_activity(&self, context: &Context<'_>, input: inputs::ReexecuteActivityInput) -> Answer {
        let action = Action::Reexecute { through: input.through.map(|id| id.0.into()) };
        submit(context, input.on.request(action)).await
    }

    /// Has an activity undone, after all that follow it. It is for the client, and for the performer while it holds
    /// the incident.
    async fn compensate_activity(&self, context: &Context<'_>, input: inputs::CompensateActivityInput) -> Answer {
        submit(context, input.on.request(Action::Compensate)).await
    }

    /// The performer says how undoing an activity went.
    async fn report_compensation(&self, context: &Context<'_>, input: inputs::ReportCompensationInput) -> Answer {
        let action = Action::ReportCompensation { ok: input.ok.unwrap_or(true), cost: input.cost.map(|cost| cost.0) };
        submit(context, input.on.request(action)).await
    }

    /// Asks to treat an activity as undone without any work. It is, once performer and client have both asked.
    async fn forget_activity(&self, context: &Context<'_>, input: inputs::ForgetActivityInput) -> Answer {
        submit(context, input.on.request(Action::Forget)).await
    }

    /// The holder of an activity's incident passes it on to the next handler step.
    async fn escalate_incident(&self, context: &Context<'_>, input: inputs::EscalateIncidentInput) -> Answer {
        submit(context, input.on.request(Action::Escalate)).await
    }

    /// The client accepts a success, and those before it. They can still be corrected, but no longer undone.
    async fn weak_commit(&self, context: &Context<'_>, input: inputs::WeakCommitInput) -> Answer {
        submit(context, input.on.request(Action::WeakCommit)).await
    }

    /// The client accepts a complete success, and those before it, for good.
    async fn strong_commit(&self, context: &Context<'_>, input: inputs::StrongCommitInput) -> Answer {
        submit(context, input.on.request(Action::StrongCommit)).await
    }

    /// The client has the final word on an activity that has ended.
    async fn close_activity(&self, context: &Context<'_>, input: inputs::CloseActivityInput) -> Answer {
        submit(context, input.on.request(Action::Close { inside: input.inside.unwrap_or(false) })).await
    }

    /// The payer records money that it has paid, whatever the status of the activity.
    async fn record_payment(&self, context: &Context<'_>, input: inputs::RecordPaymentInput) -> Answer {
        submit(context, input.on.request(Action::Pay(input.transfer.into()))).await
    }

    /// The payee records money that it has paid back.
    async fn record_refund(&self, context: &Context<'_>, input: inputs::RecordRefundInput) -> Answer {
        submit(context, input.on.request(Action::Refund(input.transfer.into()))).await
    }

    /// The payee records that a payment has bounced.
    async fn reverse_payment(&self, context: &Context<'_>, input: inputs::ReversePaymentInput) -> Answer {
        let action = Action::ReversePayment { reference: input.reference, amount: None };
        submit(context, input.on.request(action)).await
    }

    /// The payer lets retention go early, so that it is owed.
    async fn release_retention(&self, context: &Context<'_>, input: inputs::ReleaseRetentionInput) -> Answer {
        submit(context, input.on.request(Action::ReleaseRetention { amount: input.amount.0 })).await
    }

    /// The performer or the client lets another contract depend on an activity, and hear of its points from now on.
    async fn release_result(&self, context: &Context<'_>, input: inputs::ReleaseResultInput) -> Answer {
        submit(context, input.on.request(Action::ReleaseResult { to: input.to.0.into() })).await
    }
}

async fn submit(context: &Context<'_>, inputs::Submission { request, dry_run }: inputs::Submission) -> Answer {
    let Caller { service, viewer } = Caller::of(context)?;
    let outcome =
        if dry_run { service.dry_run(viewer, request).await } else { service.carry_out(viewer, request).await };
    CommandPayload::of(outcome)
}

fn evidence_record(evidence: Option<Json<Value>>) -> Result<Record, String> {
    match evidence.map(|json| json.0) {
        None | Some(Value::Null) => Ok(Record::default()),
        Some(Value::String(text)) => Record::from_json(&text),
        Some(object) => Record::from_serde(&object),
    }
}

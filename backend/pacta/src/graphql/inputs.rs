//! The input of each mutation. Each has a type of its own, so that it can gain fields without the others.

use async_graphql::{ID, InputObject, Json};
use pacta_engine::{Action, Command, Time, Transfer};
use pacta_service::Request;
use serde_json::Value;

use super::scalars::Decimal;

/// The fields of every input.
#[derive(InputObject)]
pub struct Envelope {
    /// The role to act as. If left out, it is whichever of yours is entitled; for the operator, whichever party is.
    #[graphql(name = "as")]
    role: Option<String>,
    /// Makes a repeat safe: the same key with the same input returns the first result, and does nothing more.
    idempotency_key: Option<String>,
    /// Refuses the command unless the contract is at this version. A contract yet to be created is at 0.
    expected_version: Option<u64>,
    /// True to learn what the command would do, and store nothing. An amendment is shown as if all agreed to it.
    dry_run: Option<bool>,
}

/// A request, and whether it is only to be tried.
pub struct Submission {
    pub request: Request,
    pub dry_run: bool,
}

impl Envelope {
    pub fn around(self, request: Request) -> Submission {
        let request = request.acting_as(self.role.map(Into::into));
        let request = request.idempotency_key(self.idempotency_key).expected_version(self.expected_version);
        Submission { request, dry_run: self.dry_run == Some(true) }
    }
}

/// The fields of every command on a contract as a whole.
#[derive(InputObject)]
pub struct OnContract {
    /// The contract's id.
    contract: ID,
    #[graphql(flatten)]
    envelope: Envelope,
}

impl OnContract {
    pub fn request(self, command: Command) -> Submission {
        self.envelope.around(Request::on(&self.contract).then(command))
    }
}

/// The fields of every command on one activity.
#[derive(InputObject)]
pub struct OnActivity {
    /// The contract's id.
    contract: ID,
    /// The activity's id in the contract file.
    activity: ID,
    #[graphql(flatten)]
    envelope: Envelope,
}

impl OnActivity {
    pub fn request(self, action: Action) -> Submission {
        self.envelope.around(Request::on(&self.contract).then(Command::on(self.activity.0, action)))
    }
}

/// The fields of a payment or a refund.
#[derive(InputObject)]
pub struct TransferFields {
    /// How much, in the activity's currency.
    amount: Decimal,
    /// What the bank or the books call it. Only a payment that has one can be reversed.
    reference: Option<String>,
    /// When the money moved, if not now.
    moved_at: Option<Time>,
}

impl From<TransferFields> for Transfer {
    fn from(TransferFields { amount, reference, moved_at }: TransferFields) -> Self {
        Self { amount: amount.0, reference, moved_at }
    }
}

/// The input of `createContract`.
#[derive(InputObject)]
pub struct CreateContractInput {
    /// The text of a contract file, in YAML or JSON.
    pub definition: String,
    /// True if all parties have agreed on paper, so that it is active at once. For the operator only.
    pub signed: Option<bool>,
    #[graphql(flatten)]
    pub envelope: Envelope,
}

/// The input of `signContract`.
#[derive(InputObject)]
pub struct SignContractInput {
    #[graphql(flatten)]
    pub on: OnContract,
}

/// The input of `proposeAmendment`.
#[derive(InputObject)]
pub struct ProposeAmendmentInput {
    #[graphql(flatten)]
    pub on: OnContract,
    /// The change, as YAML or JSON text with any of `terms`, `activities`, `add` and `parties`.
    pub amendment: String,
}

/// The input of `agreeToAmendment`.
#[derive(InputObject)]
pub struct AgreeToAmendmentInput {
    #[graphql(flatten)]
    pub on: OnContract,
    /// The amendment's number.
    pub number: u32,
}

/// The input of `declineAmendment`.
#[derive(InputObject)]
pub struct DeclineAmendmentInput {
    #[graphql(flatten)]
    pub on: OnContract,
    /// The amendment's number.
    pub number: u32,
}

/// The input of `startActivity`.
#[derive(InputObject)]
pub struct StartActivityInput {
    #[graphql(flatten)]
    pub on: OnActivity,
}

/// The input of `reportActivity`.
#[derive(InputObject)]
pub struct ReportActivityInput {
    #[graphql(flatten)]
    pub on: OnActivity,
    /// What the predicates read, as an object. Send it as JSON text to keep more than 15 digits of a number.
    pub evidence: Option<Json<Value>>,
    /// False for progress: the activity takes further reports, and what follows it waits. True if left out.
    pub complete: Option<bool>,
    /// What this cost the performer. No other party sees it.
    pub cost: Option<Decimal>,
}

/// The input of `abortActivity`.
#[derive(InputObject)]
pub struct AbortActivityInput {
    #[graphql(flatten)]
    pub on: OnActivity,
    /// Why.
    pub reason: Option<String>,
}

/// The input of `faultActivity`.
#[derive(InputObject)]
pub struct FaultActivityInput {
    #[graphql(flatten)]
    pub on: OnActivity,
    /// What happened.
    pub reason: Option<String>,
}

/// The input of `rejectActivity`.
#[derive(InputObject)]
pub struct RejectActivityInput {
    #[graphql(flatten)]
    pub on: OnActivity,
    /// The defect.
    pub reason: Option<String>,
}

/// The input of `chooseActivity`.
#[derive(InputObject)]
pub struct ChooseActivityInput {
    #[graphql(flatten)]
    pub on: OnActivity,
}

/// The input of `reexecuteActivity`.
#[derive(InputObject)]
pub struct ReexecuteActivityInput {
    #[graphql(flatten)]
    pub on: OnActivity,
    /// A later activity. All that was executed on the way to it, and it too, is executed again.
    pub through: Option<ID>,
}

/// The input of `compensateActivity`.
#[derive(InputObject)]
pub struct CompensateActivityInput {
    #[graphql(flatten)]
    pub on: OnActivity,
}

/// The input of `reportCompensation`.
#[derive(InputObject)]
pub struct ReportCompensationInput {
    #[graphql(flatten)]
    pub on: OnActivity,
    /// False if it could not be undone. True if left out.
    pub ok: Option<bool>,
    /// What this cost the performer. No other party sees it.
    pub cost: Option<Decimal>,
}

/// The input of `forgetActivity`.
#[derive(InputObject)]
pub struct ForgetActivityInput {
    #[graphql(flatten)]
    pub on: OnActivity,
}

/// The input of `escalateIncident`.
#[derive(InputObject)]
pub struct EscalateIncidentInput {
    #[graphql(flatten)]
    pub on: OnActivity,
}

/// The input of `weakCommit`.
#[derive(InputObject)]
pub struct WeakCommitInput {
    #[graphql(flatten)]
    pub on: OnActivity,
}

/// The input of `strongCommit`.
#[derive(InputObject)]
pub struct StrongCommitInput {
    #[graphql(flatten)]
    pub on: OnActivity,
}

/// The input of `closeActivity`.
#[derive(InputObject)]
pub struct CloseActivityInput {
    #[graphql(flatten)]
    pub on: OnActivity,
    /// Also close everything inside it that you could close one by one.
    pub inside: Option<bool>,
}

/// The input of `recordPayment`.
#[derive(InputObject)]
pub struct RecordPaymentInput {
    #[graphql(flatten)]
    pub on: OnActivity,
    #[graphql(flatten)]
    pub transfer: TransferFields,
}

/// The input of `recordRefund`.
#[derive(InputObject)]
pub struct RecordRefundInput {
    #[graphql(flatten)]
    pub on: OnActivity,
    #[graphql(flatten)]
    pub transfer: TransferFields,
}

/// The input of `reversePayment`.
#[derive(InputObject)]
pub struct ReversePaymentInput {
    #[graphql(flatten)]
    pub on: OnActivity,
    /// The payment's reference. Of several with the same one, the latest that stands is reversed.
    pub reference: String,
}

/// The input of `releaseRetention`.
#[derive(InputObject)]
pub struct ReleaseRetentionInput {
    #[graphql(flatten)]
    pub on: OnActivity,
    /// How much, at most what is retained.
    pub amount: Decimal,
}

/// The input of `releaseResult`.
#[derive(InputObject)]
pub struct ReleaseResultInput {
    #[graphql(flatten)]
    pub on: OnActivity,
    /// The id of the contract that may depend on the activity. You need have no part in it.
    pub to: ID,
}

//! An organisation's bank details.

use async_graphql::{Context, InputObject, Object, Result, SimpleObject};
use pacta_engine::Time;
use pacta_service::settlement::{self, Account};

use crate::graphql::paging::{self, Connection, Node};
use crate::graphql::payload::{UserError, made_or_refused};
use crate::graphql::{Caller, fault};

#[derive(Default)]
pub struct Queries;

#[Object(name = "BankQueries")]
impl Queries {
    /// Every version of your bank details, the current one first. Another organisation's list is empty to you.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn bank_details(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Whose. Only the operator needs to say.")] org: Option<String>,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<BankDetails>> {
        let Caller { service, viewer } = Caller::of(context)?;
        let org = super::named_or_own(org.as_deref(), viewer)?;
        let before = paging::position(after.as_deref(), |cursor| cursor.parse().ok())?;
        let page = service.bank_details_history(viewer, org, before, paging::page_size(first)?).await.map_err(fault)?;
        Ok(Connection::new(page, after.as_deref(), BankDetails::from))
    }
}

#[derive(Default)]
pub struct Mutations;

#[Object(name = "BankMutations")]
impl Mutations {
    /// Sets the account that you pay from and are paid to. The operator cannot do this for you.
    async fn set_bank_details(&self, context: &Context<'_>, input: BankAccount) -> Result<BankDetailsPayload> {
        let Caller { service, viewer } = Caller::of(context)?;
        let BankAccount { holder, iban, number, bic } = input;
        let outcome = service.set_bank_details(viewer, Account { holder, iban, number, bic }).await;
        let (bank_details, user_errors) = made_or_refused(outcome.map(BankDetails::from))?;
        Ok(BankDetailsPayload { bank_details, user_errors })
    }
}

/// The result of `setBankDetails`.
#[derive(SimpleObject)]
pub struct BankDetailsPayload {
    /// The details that now hold. Null if they were refused.
    bank_details: Option<BankDetails>,
    /// Why they were refused. Empty if they were not.
    user_errors: Vec<UserError>,
}

/// An account at a bank. It has an IBAN or a number.
#[derive(SimpleObject, InputObject)]
#[graphql(input_name = "SetBankDetailsInput")]
pub struct BankAccount {
    /// The name in which it is held.
    holder: String,
    /// Its IBAN.
    iban: Option<String>,
    /// Its number, where it has no IBAN.
    number: Option<String>,
    /// The bank's BIC.
    bic: Option<String>,
}

impl From<Account> for BankAccount {
    fn from(Account { holder, iban, number, bic }: Account) -> Self {
        Self { holder, iban, number, bic }
    }
}

/// One version of an organisation's bank details.
#[derive(SimpleObject)]
pub struct BankDetails {
    /// Counts from 1.
    version: u64,
    /// The account.
    account: BankAccount,
    /// When the organisation set it.
    set_at: Time,
}

impl From<settlement::BankDetails> for BankDetails {
    fn from(details: settlement::BankDetails) -> Self {
        Self { version: details.version, account: details.account.into(), set_at: details.set_at }
    }
}

impl Node for BankDetails {
    fn cursor(&self) -> String {
        self.version.to_string()
    }
}

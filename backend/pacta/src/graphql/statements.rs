//! Bank statements: importing them, and deciding about the entries that match nothing.

mod entry;

use async_graphql::{Context, Enum, ID, InputObject, Object, Result, SimpleObject};
use base64::prelude::{BASE64_STANDARD, Engine};
use pacta_engine::{Currency, Refusal, RefusalCode};
use pacta_formats::statement::Options;
use pacta_service::Error;
use pacta_service::statements::{self, Assignment};

use self::entry::{StatementEntry, StatementEntryStatus, StatementImport};
use super::paging::{self, Connection};
use super::payload::{UserError, made_or_refused};
use super::{Caller, fault};

#[derive(Default)]
pub struct Queries;

#[Object(name = "StatementQueries")]
impl Queries {
    /// The entries of your bank statements, in the order of their import.
    #[graphql(complexity = "paging::weight(first, child_complexity)")]
    async fn statement_entries(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Whose entries. Only the operator gives it.")] org: Option<String>,
        #[graphql(desc = "Only entries with this status.")] status: Option<StatementEntryStatus>,
        #[graphql(desc = "The page size, at most 1000. It is 100 if left out.")] first: Option<i32>,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<StatementEntry>> {
        let Caller { service, viewer } = Caller::of(context)?;
        let (status, after, size) = (status.map(Into::into), after.as_deref(), paging::page_size(first)?);
        let page = service.statement_entries(viewer, org.as_deref(), status, after, size).await.map_err(fault)?;
        Ok(Connection::new(page, after, StatementEntry::from))
    }
}

#[derive(Default)]
pub struct Mutations;

#[Object(name = "StatementMutations")]
impl Mutations {
    /// Stores a bank statement and confirms the instructions that it answers. It is safe to repeat.
    async fn import_statement(
        &self,
        context: &Context<'_>,
        input: ImportStatementInput,
    ) -> Result<ImportStatementPayload> {
        let Caller { service, viewer } = Caller::of(context)?;
        let import =
            async { service.import_statement(viewer, input.org.as_deref(), input.file()?, input.options()?).await };
        let (import, user_errors) = made_or_refused(import.await)?;
        Ok(ImportStatementPayload { statement: import.map(Into::into), user_errors })
    }

    /// Says what an unmatched or dismissed entry paid for, and records its money once. It is safe to repeat.
    async fn assign_statement_entry(
        &self,
        context: &Context<'_>,
        input: AssignStatementEntryInput,
    ) -> Result<StatementEntryPayload> {
        let Caller { service, viewer } = Caller::of(context)?;
        let to = match (input.instruction, input.contract, input.activity) {
            (Some(reference), None, None) => Ok(Assignment::Instruction(reference.0)),
            (None, Some(contract), Some(activity)) => {
                Ok(Assignment::Activity { contract: contract.0, activity: activity.0 })
            }
            _ => Err(invalid("instruction", "give either `instruction`, or `contract` and `activity`")),
        };
        StatementEntryPayload::of(async { service.assign_entry(viewer, &input.entry, &to?).await }.await)
    }

    /// Takes an entry that belongs to no contract off the list of unmatched ones.
    async fn dismiss_statement_entry(
        &self,
        context: &Context<'_>,
        input: DismissStatementEntryInput,
    ) -> Result<StatementEntryPayload> {
        let Caller { service, viewer } = Caller::of(context)?;
        StatementEntryPayload::of(service.dismiss_entry(viewer, &input.entry).await)
    }
}

/// A camt.053, MT940, CSV or XLSX file, as either `text` or `base64`.
#[derive(InputObject)]
struct ImportStatementInput {
    /// The file's text.
    text: Option<String>,
    /// The file's bytes, for a workbook or for text in any encoding.
    base64: Option<String>,
    /// Whose account it is. Only the operator gives it.
    org: Option<String>,
    /// The ISO 4217 code, for a file that names no currency.
    currency: Option<String>,
    /// How to read 03/04/2027, if the file leaves it open.
    dates: Option<DateOrder>,
    /// "." or ",", if the file leaves it open.
    decimal_mark: Option<String>,
}

impl ImportStatementInput {
    fn file(&self) -> Result<Vec<u8>, Error> {
        match (&self.text, &self.base64) {
            (Some(text), None) => Ok(text.clone().into_bytes()),
            (None, Some(encoded)) => BASE64_STANDARD
                .decode(encoded.replace(char::is_whitespace, ""))
                .map_err(|error| invalid("base64", &format!("this is not Base64: {error}"))),
            _ => Err(invalid("text", "give either `text` or `base64`")),
        }
    }

    fn options(&self) -> Result<Options, Error> {
        let currency =
            |code| Currency::parse(code).ok_or_else(|| invalid("currency", "give an ISO 4217 code, such as EUR"));
        let decimal_mark = match self.decimal_mark.as_deref() {
            None => None,
            Some(mark @ ("." | ",")) => mark.chars().next(),
            Some(_) => return Err(invalid("decimalMark", "the decimal mark is \".\" or \",\"")),
        };
        let currency = self.currency.as_deref().map(currency).transpose()?;
        Ok(Options { currency, date_order: self.dates.map(Into::into), decimal_mark })
    }
}

/// The order of day and month in a date.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "pacta_formats::statement::DateOrder")]
enum DateOrder {
    /// 03/04 is 3 April.
    DayFirst,
    /// 03/04 is 4 March.
    MonthFirst,
}

/// An entry with either an instruction, or a contract and an activity.
#[derive(InputObject)]
struct AssignStatementEntryInput {
    /// The entry's id.
    entry: ID,
    /// The reference of an instruction with the entry's amount. Money that went the other way reverses it.
    instruction: Option<ID>,
    /// The contract that `activity` is in.
    contract: Option<ID>,
    /// The activity that gets the payment, or the refund if the money went to its client.
    activity: Option<ID>,
}

/// The entry to dismiss.
#[derive(InputObject)]
struct DismissStatementEntryInput {
    /// The entry's id.
    entry: ID,
}

/// The result of importing a statement.
#[derive(SimpleObject)]
struct ImportStatementPayload {
    /// Null if the file was refused, in which case none of it is stored.
    statement: Option<StatementImport>,
    /// Why the file was refused. Empty if it was not.
    user_errors: Vec<UserError>,
}

/// The result of a decision about an entry.
#[derive(SimpleObject)]
struct StatementEntryPayload {
    /// The entry as it is now. Null if the decision was refused.
    entry: Option<StatementEntry>,
    /// Why the decision was refused. Empty if it was not.
    user_errors: Vec<UserError>,
}

impl StatementEntryPayload {
    fn of(outcome: Result<statements::StatementEntry, Error>) -> Result<Self> {
        let (entry, user_errors) = made_or_refused(outcome)?;
        Ok(Self { entry: entry.map(Into::into), user_errors })
    }
}

fn invalid(field: &str, message: &str) -> Error {
    Refusal { code: RefusalCode::InvalidInput, message: message.into(), field: vec![field.into()], mentions: None }
        .into()
}

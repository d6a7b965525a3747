//! Files for accountants, as text.

use async_graphql::{Context, Enum, ID, Object, Result};
use pacta_service::exports::LedgerExport;

use super::scalars::Date;
use super::{Caller, fault};

#[derive(Default)]
pub struct Queries;

#[Object(name = "ExportQueries")]
impl Queries {
    /// Your side of the ledger as a file.
    async fn ledger_file(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Which kind of file.")] format: LedgerFormat,
        #[graphql(desc = "Only this contract.")] contract: Option<ID>,
        #[graphql(desc = "Whose books to read. Only the operator needs it.")] org: Option<String>,
    ) -> Result<String> {
        let Caller { service, viewer } = Caller::of(context)?;
        let org = viewer.books_of(org.as_deref()).map_err(fault)?;
        let export = LedgerExport { org, contract: contract.map(|id| id.0), format: format.into() };
        service.export_ledger(&export).await.map_err(fault)
    }

    /// A pay application for one period of a contract, as CSV.
    async fn pay_application_file(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The contract.")] contract: ID,
        #[graphql(desc = "The first day of the period.")] from: Option<Date>,
        #[graphql(desc = "The last day of the period.")] to: Option<Date>,
    ) -> Result<String> {
        let Caller { service, viewer } = Caller::of(context)?;
        service.pay_application(viewer, &contract, from.map(|day| day.0), to.map(|day| day.0)).await.map_err(fault)
    }
}

/// A file format for a ledger.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "pacta_service::exports::LedgerFormat")]
pub enum LedgerFormat {
    /// A whole Beancount file.
    Beancount,
    /// One row for each posting, safe to open in a spreadsheet.
    Csv,
}

//! `pacta export`: files for banks, accountants and auditors, on standard output.

mod application;
mod bundle;
mod ledger;
mod pain001;

use std::process::ExitCode;

use super::Global;

#[derive(clap::Subcommand)]
pub enum Format {
    /// Export an organisation's ledger as Beancount or CSV
    Ledger(ledger::Args),
    /// Export a payer's instructions of a settlement run as an ISO 20022 credit transfer
    Pain001(pain001::Args),
    /// Export a pay application for one period of a contract
    Application(application::Args),
    /// Export a contract's journal as an audit bundle, which can be verified offline
    Bundle(bundle::Args),
}

pub async fn run(global: &Global, format: Format) -> anyhow::Result<ExitCode> {
    match format {
        Format::Bundle(args) => bundle::run(global, args).await,
        Format::Ledger(args) => ledger::run(global, args).await,
        Format::Pain001(args) => pain001::run(global, args).await,
        Format::Application(args) => application::run(global, args).await,
    }
}

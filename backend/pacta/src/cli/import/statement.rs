//! `pacta import statement`: stores a bank statement, and lists the entries that need a person.

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, anyhow};
use pacta_engine::Currency;
use pacta_formats::statement::{DateOrder, Options};
use pacta_service::statements::{StatementEntry, StatementImport};
use pacta_service::{Error, Viewer};
use serde_json::{Map, Value, json};

use crate::cli::{Global, output};
use crate::graphql::amount_text;

#[derive(clap::Args)]
pub struct Args {
    /// A camt.053, MT940, CSV or XLSX file. Its content tells which
    file: PathBuf,
    /// The organisation whose account it is
    #[arg(long)]
    org: String,
    /// For a file that names no currency
    #[arg(long, value_name = "CUR", value_parser = |code: &str| Currency::parse(code).ok_or("not an ISO 4217 code"))]
    currency: Option<Currency>,
    /// How to read 03/04/2027, if the file leaves it open
    #[arg(long)]
    dates: Option<Dates>,
    /// The mark before the decimals, if the file leaves it open
    #[arg(long, value_name = "MARK", value_parser = [".", ","])]
    decimal_mark: Option<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Dates {
    DayFirst,
    MonthFirst,
}

pub async fn run(global: &Global, args: Args) -> anyhow::Result<ExitCode> {
    let name = args.file.display();
    let file = crate::cli::files::read_bounded(&args.file).with_context(|| format!("cannot read {name}"))?;
    let date_order = args.dates.map(|dates| match dates {
        Dates::DayFirst => DateOrder::DayFirst,
        Dates::MonthFirst => DateOrder::MonthFirst,
    });
    let decimal_mark = args.decimal_mark.and_then(|mark| mark.chars().next());
    let options = Options { currency: args.currency, date_order, decimal_mark };
    let import = global
        .with_service(async |service| {
            let import = service.import_statement(&Viewer::Operator, Some(&args.org), file, options).await;
            import.map_err(|error| match error {
                Error::Refused(refusal) => anyhow!(output::printable(&format!("{name}: {}", refusal.message))),
                error => error.into(),
            })
        })
        .await?;
    if global.json { output::json(&as_json(&import)) } else { print(&import) }?;
    Ok(ExitCode::SUCCESS)
}

fn as_json(import: &StatementImport) -> Value {
    let totals = totals(import).map(|[code, credit, debit]| (code, json!({ "credit": credit, "debit": debit })));
    json!({
        "entries": import.entries,
        "matched": import.matched,
        "unmatched": import.unmatched.len(),
        "duplicates": import.duplicates,
        "totals": totals.collect::<Map<_, _>>(),
        "warnings": import.warnings,
    })
}

fn totals(import: &StatementImport) -> impl Iterator<Item = [String; 3]> {
    import.totals.iter().map(|(&currency, total)| {
        [currency.to_string(), amount_text(total.credit, currency), amount_text(total.debit, currency)]
    })
}

fn print(import: &StatementImport) -> io::Result<()> {
    let StatementImport { entries, matched, unmatched, duplicates, warnings, .. } = import;
    warnings.iter().for_each(|warning| eprintln!("warning: {}", output::printable(warning)));
    let open = unmatched.len();
    output::line(format_args!(
        "Entries: {entries} ({matched} matched, {open} unmatched, {duplicates} known already)\n"
    ))?;
    output::table(["Currency", "In", "Out"], 1, totals(import).collect())?;
    if open > 0 {
        output::line("\nTo assign or dismiss:")?;
        output::table(["Entry", "Date", "Counterparty", "Reason", "Amount"], 4, unmatched.iter().map(row).collect())?;
    }
    Ok(())
}

fn row(StatementEntry { id, line, doubt, .. }: &StatementEntry) -> [String; 5] {
    [
        id.clone(),
        line.date.to_string(),
        line.counterparty_name.as_ref().unwrap_or(&line.text).chars().take(30).collect(),
        doubt.as_ref().map(|doubt| doubt.reason.clone()).unwrap_or_default(),
        format!("{} {}", amount_text(line.amount, line.currency), line.currency),
    ]
}

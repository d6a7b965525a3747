//! One organisation's ledger, as Beancount or as CSV.

use std::collections::{BTreeMap, HashSet};

use chrono::NaiveDate;
use pacta_engine::{Currency, LedgerAccount, MovementKind};
use rust_decimal::Decimal;

use crate::table::csv_text;

/// One balanced entry in the organisation's own books.
#[derive(Clone, Debug)]
pub struct Entry {
    pub date: NaiveDate,
    pub contract: String,
    pub title: String,
    pub version: u64,
    pub activity: String,
    pub kind: MovementKind,
    pub counterparty: String,
    pub reference: Option<String>,
    pub currency: Currency,
    /// A debit is positive.
    pub postings: Vec<(LedgerAccount, Decimal)>,
}

/// One row for each posting. No cell can be taken for a formula.
pub fn csv(entries: &[Entry]) -> Result<String, csv::Error> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record([
        "date",
        "contract",
        "title",
        "version",
        "activity",
        "kind",
        "counterparty",
        "reference",
        "account",
        "debit",
        "credit",
        "currency",
    ])?;
    for entry in entries {
        for &(account, amount) in &entry.postings {
            let size = entry.currency.round(amount.abs()).to_string();
            let (debit, credit) = if amount.is_sign_positive() { (&*size, "") } else { ("", &*size) };
            writer.write_record([
                &entry.date.to_string(),
                &entry.contract,
                &*csv_text(&entry.title),
                &entry.version.to_string(),
                &csv_text(&entry.activity),
                entry.kind.as_str(),
                &csv_text(&entry.counterparty),
                &csv_text(entry.reference.as_deref().unwrap_or_default()),
                account.as_str(),
                debit,
                credit,
                entry.currency.code(),
            ])?;
        }
    }
    let bytes = writer.into_inner().map_err(csv::IntoInnerError::into_error)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// A whole Beancount file, with an account of each kind for each counterparty.
pub fn beancount(org: &str, entries: &[Entry]) -> String {
    let components = account_components(entries);
    let (mut opened, mut transactions) = (BTreeMap::new(), String::new());
    for entry in entries {
        let narration = format!("{}: {} ({})", entry.title, entry.activity, entry.kind);
        transactions += &format!("\n{} * {} {}\n", entry.date, quoted(&entry.counterparty), quoted(&narration));
        transactions += &format!("  contract: {}\n  version: {}\n", quoted(&entry.contract), entry.version);
        transactions.extend(entry.reference.iter().map(|reference| format!("  reference: {}\n", quoted(reference))));
        for &(account, amount) in &entry.postings {
            let name = account_name(account, &components[&*entry.counterparty]);
            transactions += &format!("  {name}  {} {}\n", entry.currency.round(amount), entry.currency);
            let first = opened.entry(name).or_insert(entry.date);
            *first = entry.date.min(*first);
        }
    }
    let openings: String = opened.iter().map(|(account, date)| format!("{date} open {account}\n")).collect();
    format!("option \"title\" {}\n\n{openings}{transactions}", quoted(org))
}

fn account_name(account: LedgerAccount, counterparty: &str) -> String {
    let group = match account {
        LedgerAccount::Cash => return "Assets:Bank".to_owned(),
        LedgerAccount::Receivable => "Assets:Receivable",
        LedgerAccount::RetentionReceivable => "Assets:Retention",
        LedgerAccount::Payable => "Liabilities:Payable",
        LedgerAccount::RetentionPayable => "Liabilities:Retention",
        LedgerAccount::Income => "Income:Contracts",
        LedgerAccount::Expense => "Expenses:Contracts",
    };
    format!("{group}:{counterparty}")
}

/// Beancount allows few characters in an account, so two names that come out alike are numbered.
fn account_components(entries: &[Entry]) -> BTreeMap<&str, String> {
    let (mut components, mut taken) = (BTreeMap::new(), HashSet::new());
    for entry in entries {
        components.entry(&*entry.counterparty).or_insert_with(|| {
            let words = entry.counterparty.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
            let words: Vec<_> = words.map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect();
            let base = if words.is_empty() { "Party".to_owned() } else { words.join("-") };
            let mut spellings = std::iter::once(base.clone()).chain((2..).map(|number| format!("{base}-{number}")));
            spellings.find(|spelling| taken.insert(spelling.clone())).unwrap_or_default()
        });
    }
    components
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace(char::is_control, " "))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn payment(counterparty: &str) -> Entry {
        Entry {
            date: NaiveDate::from_ymd_opt(2027, 1, 4).unwrap(),
            contract: "c1".into(),
            title: "=SUM(A1) \"roof\"\n2027-01-01 open".into(),
            version: 9,
            activity: "roof".into(),
            kind: MovementKind::Payment,
            counterparty: counterparty.into(),
            reference: Some("@home".into()),
            currency: Currency::parse("KWD").unwrap(),
            postings: vec![(LedgerAccount::Payable, Decimal::TEN), (LedgerAccount::Cash, -Decimal::TEN)],
        }
    }

    #[test]
    fn users_text_stays_text_in_a_spreadsheet() {
        let text = csv(&[payment("+roofer")]).unwrap();
        let rows: Vec<_> = csv::Reader::from_reader(text.as_bytes()).records().map(Result::unwrap).collect();
        assert!(rows.iter().flatten().all(|cell| !cell.starts_with(['=', '+', '@', '-'])), "{text}");
        assert_eq!([&rows[0][9], &rows[0][10], &rows[1][9], &rows[1][10]], ["10.000", "", "", "10.000"]);
    }

    #[test]
    fn counterparties_that_spell_alike_keep_accounts_of_their_own() {
        let text = beancount("firm", &[payment("müller & co"), payment("m-ller co"), payment("屋根")]);
        for account in ["M-Ller-Co", "M-Ller-Co-2", "Party"] {
            assert!(text.contains(&format!("2027-01-04 open Liabilities:Payable:{account}\n")), "{text}");
        }
        assert!(text.contains(r#""=SUM(A1) \"roof\" 2027-01-01 open: roof (payment)""#), "{text}");
    }
}

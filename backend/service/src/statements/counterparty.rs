//! Recognising an organisation in what a bank says about the other end of a transfer.

use super::entry::BankLine;
use crate::settlement::Account;

const LEGAL_FORMS: [&str; 14] =
    ["AB", "AG", "BV", "CO", "CORP", "GMBH", "INC", "LIMITED", "LLC", "LTD", "NV", "OY", "PLC", "SA"];

/// Accounts decide where both are known and of one kind, since anyone can use a name.
pub(super) fn is_counterparty(line: &BankLine, org: &str, account: Option<&Account>) -> bool {
    let theirs = line.counterparty_account.as_deref().map(|number| words(number).concat()).unwrap_or_default();
    let is_iban = theirs.starts_with(char::is_alphabetic);
    let known = account.and_then(|account| if is_iban { account.iban.as_ref() } else { account.number.as_ref() });
    if let Some(known) = known.filter(|_| !theirs.is_empty()) {
        return words(known).concat() == theirs;
    }
    let name = line.counterparty_name.as_deref().map(bare_name).filter(|name| !name.is_empty());
    name.is_some_and(|name| name == bare_name(org) || account.is_some_and(|account| name == bare_name(&account.holder)))
}

fn words(text: &str) -> Vec<String> {
    let text = text.replace('.', "");
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_uppercase).collect()
}

/// Without case, punctuation or the legal form at its end.
fn bare_name(name: &str) -> String {
    let mut words = words(name);
    words.pop_if(|last| LEGAL_FORMS.contains(&last.as_str()));
    words.concat()
}

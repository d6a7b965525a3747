//! Payment orders for a bank: ISO 20022 customer credit transfer initiation.

mod account;

use std::collections::BTreeMap;

use chrono::NaiveDate;
use pacta_engine::currency::MAX_AMOUNT;
use pacta_engine::{Currency, Time};
use quick_xml::escape::escape;
use rust_decimal::Decimal;

pub use account::Account;

const MAX_ID: usize = 35;
/// The schemas allow 140, but SEPA banks refuse more than this.
const MAX_NAME: usize = 70;
const MAX_REMITTANCE: usize = 140;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    V03,
    V09,
}

/// What one debtor asks its bank to pay.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    /// At most 35 characters. Banks refuse a second file with the same id.
    pub id: String,
    pub created_at: Time,
    pub execution_date: NaiveDate,
    pub debtor: Account,
    pub transfers: Vec<CreditTransfer>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CreditTransfer {
    /// At most 35 characters. It comes back in both parties' statements.
    pub reference: String,
    pub amount: Decimal,
    pub currency: Currency,
    pub creditor: Account,
    /// Cut to 140 characters.
    pub remittance: String,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("there is nothing to pay")]
    Empty,
    #[error("the reference `{0}` must have 1 to 35 printable ASCII characters")]
    Reference(String),
    #[error("the amount of {reference} must be above zero, at most 10^15, and in whole minor units of {currency}")]
    Amount { reference: String, currency: Currency },
    #[error("the account of {holder}: {problem}")]
    Account { holder: String, problem: String },
}

/// Writes the message as XML, with one payment block for each currency.
pub fn write(message: &Message, version: Version) -> Result<String, Error> {
    let blocks = by_currency(&message.transfers)?;
    let debtor = checked(&message.debtor)?;
    let mut xml = Xml { text: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned(), open: Vec::new(), version };
    let number = if version == Version::V03 { "03" } else { "09" };
    xml.line(&format!("<Document xmlns=\"urn:iso:std:iso:20022:tech:xsd:pain.001.001.{number}\">"));
    xml.open.push("Document");
    xml.start("CstmrCdtTrfInitn");
    xml.start("GrpHdr");
    xml.leaf("MsgId", identifier(&message.id)?);
    xml.leaf("CreDtTm", &message.created_at.format("%Y-%m-%dT%H:%M:%SZ").to_string());
    xml.leaf("NbOfTxs", &message.transfers.len().to_string());
    if let (1, Some(only)) = (blocks.len(), blocks.values().next()) {
        xml.control_sum(only);
    }
    xml.leaf("InitgPty/Nm", &plain(&debtor.holder, MAX_NAME));
    xml.end();
    for (currency, transfers) in &blocks {
        xml.block(message, &debtor, *currency, transfers)?;
    }
    xml.end();
    xml.end();
    Ok(xml.text)
}

fn by_currency(transfers: &[CreditTransfer]) -> Result<BTreeMap<Currency, Vec<&CreditTransfer>>, Error> {
    let mut blocks = BTreeMap::<_, Vec<_>>::new();
    for transfer in transfers {
        let CreditTransfer { amount, currency, .. } = *transfer;
        let digits = currency.round(amount).normalize().mantissa();
        if amount <= Decimal::ZERO || amount > MAX_AMOUNT || !currency.is_exact(amount) || digits >= 10_i128.pow(18) {
            return Err(Error::Amount { reference: transfer.reference.clone(), currency });
        }
        blocks.entry(currency).or_default().push(transfer);
    }
    if blocks.is_empty() { Err(Error::Empty) } else { Ok(blocks) }
}

fn checked(account: &Account) -> Result<Account, Error> {
    account.clone().checked().map_err(|problem| Error::Account { holder: account.holder.clone(), problem })
}

/// A reference is refused rather than cut, because a changed one would never be matched.
fn identifier(text: &str) -> Result<&str, Error> {
    let fits = !text.trim().is_empty() && text.len() <= MAX_ID && text.chars().all(|c| matches!(c, ' '..='~'));
    if fits { Ok(text) } else { Err(Error::Reference(text.to_owned())) }
}

/// One line of at most `limit` characters, all of which XML can carry.
fn plain(text: &str, limit: usize) -> String {
    let is_gap = |c: char| c.is_whitespace() || c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let words: Vec<&str> = text.split(is_gap).filter(|word| !word.is_empty()).collect();
    words.join(" ").chars().take(limit).collect::<String>().trim_end().to_owned()
}

struct Xml {
    text: String,
    open: Vec<&'static str>,
    version: Version,
}

impl Xml {
    fn block(
        &mut self,
        message: &Message,
        debtor: &Account,
        currency: Currency,
        transfers: &[&CreditTransfer],
    ) -> Result<(), Error> {
        self.start("PmtInf");
        self.leaf("PmtInfId", &format!("{}-{currency}", plain(&message.id, MAX_ID - 4)));
        self.leaf("PmtMtd", "TRF");
        // Separate bookings keep each reference visible in the debtor's statement.
        self.leaf("BtchBookg", "false");
        self.leaf("NbOfTxs", &transfers.len().to_string());
        self.control_sum(transfers);
        if currency.code() == "EUR" && debtor.is_in_sepa() && transfers.iter().all(|each| each.creditor.is_in_sepa()) {
            self.leaf("PmtTpInf/SvcLvl/Cd", "SEPA");
        }
        let date = if self.version == Version::V03 { "ReqdExctnDt" } else { "ReqdExctnDt/Dt" };
        self.leaf(date, &message.execution_date.to_string());
        self.party("Dbtr", "DbtrAcct", debtor);
        if !self.agent("DbtrAgt", debtor) {
            self.leaf("DbtrAgt/FinInstnId/Othr/Id", "NOTPROVIDED");
        }
        transfers.iter().try_for_each(|transfer| self.transfer(transfer))?;
        self.end();
        Ok(())
    }

    fn transfer(&mut self, transfer: &CreditTransfer) -> Result<(), Error> {
        let (creditor, currency) = (checked(&transfer.creditor)?, transfer.currency);
        self.start("CdtTrfTxInf");
        self.leaf("PmtId/EndToEndId", identifier(&transfer.reference)?);
        self.line(&format!("<Amt><InstdAmt Ccy=\"{currency}\">{}</InstdAmt></Amt>", currency.round(transfer.amount)));
        self.agent("CdtrAgt", &creditor);
        self.party("Cdtr", "CdtrAcct", &creditor);
        let remittance = plain(&transfer.remittance, MAX_REMITTANCE);
        if !remittance.is_empty() {
            self.leaf("RmtInf/Ustrd", &remittance);
        }
        self.end();
        Ok(())
    }

    /// The sum is optional, and left out where it would exceed the schemas' 18 digits.
    fn control_sum(&mut self, transfers: &[&CreditTransfer]) {
        let sum: Decimal = transfers.iter().map(|transfer| transfer.currency.round(transfer.amount)).sum();
        if sum.mantissa() < 10_i128.pow(18) {
            self.leaf("CtrlSum", &sum.to_string());
        }
    }

    fn party(&mut self, party: &str, account_tag: &str, account: &Account) {
        self.leaf(&format!("{party}/Nm"), &plain(&account.holder, MAX_NAME));
        match (&account.iban, &account.number) {
            (Some(iban), _) => self.leaf(&format!("{account_tag}/Id/IBAN"), iban),
            (None, Some(number)) => self.leaf(&format!("{account_tag}/Id/Othr/Id"), number),
            (None, None) => {}
        }
    }

    /// Names the account's bank, and says whether it could.
    fn agent(&mut self, tag: &str, account: &Account) -> bool {
        let Some(bic) = &account.bic else { return false };
        let field = match self.version {
            Version::V09 => "BICFI",
            Version::V03 if account::fits_version_03(bic) => "BIC",
            Version::V03 => "Othr/Id",
        };
        self.leaf(&format!("{tag}/FinInstnId/{field}"), bic);
        true
    }

    fn start(&mut self, tag: &'static str) {
        self.line(&format!("<{tag}>"));
        self.open.push(tag);
    }

    fn end(&mut self) {
        if let Some(tag) = self.open.pop() {
            self.line(&format!("</{tag}>"));
        }
    }

    /// Writes text inside the nested elements of a path such as `PmtId/EndToEndId`.
    fn leaf(&mut self, path: &str, text: &str) {
        self.line(&path.rsplit('/').fold(escape(text).into_owned(), |inner, tag| format!("<{tag}>{inner}</{tag}>")));
    }

    fn line(&mut self, line: &str) {
        self.text.extend(["  ".repeat(self.open.len()).as_str(), line, "\n"]);
    }
}

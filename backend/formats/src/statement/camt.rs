//! ISO 20022 camt.053. Versions 02 to 08 differ only in a few paths, and each is tried.

use chrono::NaiveDate;
use pacta_engine::Currency;
use rust_decimal::Decimal;

use super::booking::{self, Money};
use super::xml::{self, Element};
use super::{Entry, Error, Options, Statement};

const REFERENCES: [&str; 5] =
    ["Refs/EndToEndId", "Refs/InstrId", "RmtInf/Strd/CdtrRefInf/Ref", "RmtInf/Strd/RfrdDocInf/Nb", "Refs/PmtInfId"];
const REMARKS: [&str; 4] = ["RmtInf/Ustrd", "RmtInf/Strd/AddtlRmtInf", "AddtlTxInf", "RtrInf/AddtlInf"];
/// Bank transaction codes for a payment that came back or was called back.
const RETURN_CODES: [&str; 3] = ["RRTN", "RPCR", "ARET"];

pub(super) fn read(text: &str, options: &Options) -> Result<Statement, Error> {
    let document = xml::parse(text)?;
    let accounts: Vec<_> = document.find("BkToCstmrStmt").iter().flat_map(|message| message.all("Stmt")).collect();
    if accounts.is_empty() {
        return Err(Error::new("the file", "this XML is not a camt.053 statement: it has no BkToCstmrStmt/Stmt"));
    }
    let mut statement = Statement::default();
    for account in accounts {
        read_account(account, options, &mut statement)?;
    }
    Ok(statement)
}

fn read_account(account: &Element, options: &Options, statement: &mut Statement) -> Result<(), Error> {
    let currency = account.text(&["Acct/Ccy"]).and_then(Currency::parse).or(options.currency);
    let own_account = account_of(account, "Acct");
    let first = statement.entries.len();
    for booking in account.all("Ntry") {
        let status = booking.text(&["Sts", "Sts/Cd", "Sts/Prtry"]).unwrap_or("BOOK");
        if !status.eq_ignore_ascii_case("BOOK") {
            statement.warnings.push(format!("{}: left out, since it is {status} and not booked", booking.place()));
            continue;
        }
        let (amount, currency) = money(booking, currency)?;
        let entry = Entry::new(booking.place(), date(booking, account)?, amount, currency);
        let entry = described(Entry { account: own_account.clone(), ..entry }, booking, &mut statement.warnings);
        statement.entries.push(entry);
    }
    if let (Some(opening), Some(closing)) = (balance(account, &["OPBD", "PRCD"]), balance(account, &["CLBD"])) {
        let (from, to) = (money(opening, currency)?, money(closing, currency)?);
        statement.warnings.extend(booking::imbalance(&closing.place(), from, &statement.entries[first..], to));
    }
    Ok(())
}

fn balance<'a>(account: &'a Element, kinds: &[&str]) -> Option<&'a Element> {
    let is_wanted = |balance: &&Element| balance.text(&["Tp/CdOrPrtry/Cd"]).is_some_and(|kind| kinds.contains(&kind));
    account.all("Bal").into_iter().find(is_wanted)
}

/// The indicator is the direction of this booking, also when it is a reversal.
fn money(holder: &Element, otherwise: Option<Currency>) -> Result<Money, Error> {
    let amount = holder.first(&["Amt"]).ok_or_else(|| Error::new(holder.place(), "the amount (Amt) is missing"))?;
    let fault = |message| Error::new(amount.place(), message);
    let size = booking::amount(amount.content()).map_err(fault)?;
    let currency = booking::currency(amount.currency.as_deref(), otherwise).map_err(fault)?;
    match holder.text(&["CdtDbtInd"]) {
        Some("CRDT") => Ok((size, currency)),
        Some("DBIT") => Ok((-size, currency)),
        _ => Err(Error::new(holder.place(), "CdtDbtInd must be CRDT or DBIT")),
    }
}

fn date(booking: &Element, account: &Element) -> Result<NaiveDate, Error> {
    let own = booking.first(&["BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt", "ValDt/DtTm"]);
    let date = own.or_else(|| account.first(&["FrToDt/ToDtTm", "CreDtTm"]));
    let date = date.ok_or_else(|| Error::new(booking.place(), "the entry has no date"))?;
    let text = date.content();
    let day = text.get(..10).filter(|day| day.as_bytes()[4] == b'-').and_then(|day| day.parse().ok());
    day.ok_or_else(|| Error::new(date.place(), format!("`{text}` is not a date such as 2027-01-31")))
}

fn described(mut entry: Entry, booking: &Element, warnings: &mut Vec<String>) -> Entry {
    entry.reversal = matches!(booking.text(&["RvslInd"]), Some("true" | "1")) || is_return(booking);
    entry.bank_reference = booking.text(&["AcctSvcrRef"]).and_then(booking::reference);
    let details = booking.all("NtryDtls/TxDtls");
    match details[..] {
        [] => {}
        [only] => entry = with_details(entry, only),
        _ => match parts(&entry, &details) {
            Some(parts) => entry.parts = parts,
            None => {
                warnings.push(format!("{}: the batch is kept whole, since its transfers do not add up", entry.place));
                entry.references = details.iter().flat_map(|detail| references(detail)).collect();
            }
        },
    }
    entry.text = [entry.text.as_str(), booking.text(&["AddtlNtryInf"]).unwrap_or_default()].join(" ").trim().to_owned();
    entry
}

fn parts(batch: &Entry, details: &[&Element]) -> Option<Vec<Entry>> {
    let part = |detail: &&Element| {
        let amounts = ["Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/CntrValAmt/Amt", "AmtDtls/InstdAmt/Amt"];
        let is_booked = |amount: &&Element| amount.currency.as_deref().is_none_or(|code| code == batch.currency.code());
        let size = booking::amount(amounts.iter().flat_map(|path| detail.all(path)).find(is_booked)?.content()).ok()?;
        let is_debit = detail.text(&["CdtDbtInd"]).map_or(batch.amount.is_sign_negative(), |side| side == "DBIT");
        let amount = if is_debit { -size } else { size };
        Some(with_details(Entry { place: detail.place(), amount, ..batch.clone() }, detail))
    };
    let parts: Vec<Entry> = details.iter().map(part).collect::<Option<_>>()?;
    (parts.iter().map(|part| part.amount).sum::<Decimal>() == batch.amount).then_some(parts)
}

fn with_details(mut entry: Entry, detail: &Element) -> Entry {
    entry.reversal |= is_return(detail);
    entry.references = references(detail);
    entry.text = detail.texts(&REMARKS).join(" ");
    entry.bank_reference = detail.text(&["Refs/AcctSvcrRef"]).and_then(booking::reference).or(entry.bank_reference);
    // A return mostly keeps the roles of the payment that it undoes, but some banks swap them.
    let we_paid = entry.amount.is_sign_negative() != entry.reversal;
    let roles = if we_paid { ["Cdtr", "Dbtr"] } else { ["Dbtr", "Cdtr"] };
    let account = |role: &str| account_of(detail, &format!("RltdPties/{role}Acct"));
    let swapped = entry.reversal && entry.account.is_some() && account(roles[0]) == entry.account;
    let role = roles[usize::from(swapped)];
    entry.counterparty_account = account(role);
    entry.counterparty_name =
        detail.text(&[&format!("RltdPties/{role}/Nm"), &format!("RltdPties/{role}/Pty/Nm")]).map(str::to_owned);
    entry
}

fn references(detail: &Element) -> Vec<String> {
    detail.texts(&REFERENCES).into_iter().filter_map(booking::reference).collect()
}

fn is_return(element: &Element) -> bool {
    element.first(&["RtrInf"]).is_some()
        || element.text(&["BkTxCd/Domn/Fmly/SubFmlyCd"]).is_some_and(|code| RETURN_CODES.contains(&code))
}

fn account_of(holder: &Element, path: &str) -> Option<String> {
    holder.text(&[&format!("{path}/Id/IBAN"), &format!("{path}/Id/Othr/Id")]).map(str::to_owned)
}

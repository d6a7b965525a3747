//! Bank accounts, and the checks that catch a mistyped one.

use serde::{Deserialize, Serialize};

use super::plain;

const SEPA_COUNTRIES: &str = "AD AL AT BE BG CH CY CZ DE DK EE ES FI FR GB GI GR HR HU IE IS IT LI LT LU LV MC MD ME \
                              MK MT NL NO PL PT RO RS SE SI SK SM VA";

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Account {
    pub holder: String,
    pub iban: Option<String>,
    /// The account's number where there is no IBAN.
    pub number: Option<String>,
    pub bic: Option<String>,
}

impl Account {
    /// The account in its usual spelling, or what is wrong with it. A blank field counts as absent.
    pub fn checked(self) -> Result<Account, String> {
        let account = Account {
            holder: plain(&self.holder, usize::MAX),
            iban: self.iban.as_deref().and_then(compact),
            number: self.number.map(|number| plain(&number, usize::MAX)).filter(|number| !number.is_empty()),
            bic: self.bic.as_deref().and_then(compact),
        };
        if !(1..=140).contains(&account.holder.chars().count()) {
            return Err("the holder's name must have 1 to 140 characters".to_owned());
        }
        if account.iban.is_none() && account.number.is_none() {
            return Err("give an IBAN or an account number".to_owned());
        }
        if account.number.as_ref().is_some_and(|number| number.chars().count() > 34) {
            return Err("an account number has at most 34 characters".to_owned());
        }
        account.iban.as_deref().map(check_iban).transpose()?;
        account.bic.as_deref().map(check_bic).transpose()?;
        Ok(account)
    }

    pub(super) fn is_in_sepa(&self) -> bool {
        let iban = self.iban.as_deref().and_then(compact).unwrap_or_default();
        SEPA_COUNTRIES.split(' ').any(|country| iban.starts_with(country))
    }
}

fn compact(code: &str) -> Option<String> {
    let code = code.replace(|c: char| c.is_whitespace() || c == '-', "").to_ascii_uppercase();
    (!code.is_empty()).then_some(code)
}

fn check_iban(iban: &str) -> Result<(), String> {
    let bytes = iban.as_bytes();
    let shaped = (15..=34).contains(&bytes.len())
        && bytes.iter().all(u8::is_ascii_alphanumeric)
        && bytes[..2].iter().all(u8::is_ascii_alphabetic)
        && bytes[2..4].iter().all(u8::is_ascii_digit);
    if !shaped {
        return Err(format!("`{iban}` is not an IBAN: expected two letters, two digits and 11 to 30 more of either"));
    }
    let values = iban[4..].chars().chain(iban[..4].chars()).filter_map(|c| c.to_digit(36));
    match values.fold(0, |rest, value| (rest * if value < 10 { 10 } else { 100 } + value) % 97) {
        1 => Ok(()),
        _ => Err(format!("the check digits of the IBAN `{iban}` are wrong: look for a typing mistake")),
    }
}

fn check_bic(bic: &str) -> Result<(), String> {
    let bytes = bic.as_bytes();
    let shaped = matches!(bytes.len(), 8 | 11)
        && bytes.iter().all(u8::is_ascii_alphanumeric)
        && bytes[4..6].iter().all(u8::is_ascii_alphabetic);
    if shaped { Ok(()) } else { Err(format!("`{bic}` is not a BIC: expected 8 or 11 characters, such as BANKDEFF")) }
}

/// The schema of version 03 predates BICs with digits in their first four places.
pub(super) fn fits_version_03(bic: &str) -> bool {
    bic.bytes().enumerate().all(|(place, byte)| match place {
        0..6 => byte.is_ascii_alphabetic(),
        6 => !matches!(byte, b'0' | b'1'),
        7 => byte != b'O',
        _ => true,
    })
}

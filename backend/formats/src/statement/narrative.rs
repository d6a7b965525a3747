//! Field :86: of MT940, which is free text, `?20` subfields or `/NAME/` codes, depending on the bank.

use super::{Entry, booking};

const SEPA_KEYS: [&str; 9] = ["EREF+", "KREF+", "MREF+", "CRED+", "SVWZ+", "ABWA+", "ABWE+", "IBAN+", "BIC+"];
/// German transaction codes for a transfer that came back.
const RETURN_CODES: [&str; 2] = ["159", "059"];
const FULL_LINE: usize = 61;

pub(super) fn describe(entry: &mut Entry, lines: &[&str]) {
    let joined = lines.concat();
    let code = joined.split_once('?').map(|(code, _)| code.trim());
    let text = match code.filter(|code| code.len() <= 3 && code.bytes().all(|byte| byte.is_ascii_digit())) {
        Some(code) => {
            entry.reversal |= RETURN_CODES.contains(&code);
            subfields(entry, &joined)
        }
        None if joined.starts_with('/') => slash_codes(entry, joined),
        // A full line was wrapped, perhaps in the middle of a word.
        None => lines.iter().flat_map(|line| [*line, if line.len() < FULL_LINE { " " } else { "" }]).collect(),
    };
    entry.text = format!("{} {text}", entry.text).trim().to_owned();
}

fn subfields(entry: &mut Entry, narrative: &str) -> String {
    let gather = |is_wanted: fn(u8) -> bool| -> String {
        let numbered = narrative.split('?').skip(1).filter_map(|subfield| subfield.split_at_checked(2));
        numbered.filter(|(number, _)| number.parse().is_ok_and(is_wanted)).map(|(_, text)| text).collect()
    };
    let purpose = gather(|number| matches!(number, 20..=29 | 60..=63));
    let purpose = SEPA_KEYS.iter().fold(purpose, |text, key| text.replace(key, &format!("\n{key}")));
    let references = purpose.lines().filter_map(|part| part.strip_prefix("EREF+").or(part.strip_prefix("KREF+")));
    entry.references.extend(references.filter_map(booking::reference));
    entry.counterparty_name = booking::reference(&gather(|number| matches!(number, 32 | 33)));
    entry.counterparty_account =
        booking::reference(&gather(|number| number == 38)).or(booking::reference(&gather(|number| number == 31)));
    format!("{} {}", gather(|number| number == 0), purpose.trim().replace('\n', " "))
}

fn slash_codes(entry: &mut Entry, narrative: String) -> String {
    let after = |code: &str, skip: usize| booking::reference(narrative.split_once(code)?.1.split('/').nth(skip)?);
    entry.references.extend(after("/EREF/", 0));
    entry.counterparty_account = after("/IBAN/", 0).or_else(|| after("/CNTP/", 0));
    entry.counterparty_name = after("/NAME/", 0).or_else(|| after("/CNTP/", 2));
    entry.reversal |= narrative.contains("/RTRN/");
    narrative
}

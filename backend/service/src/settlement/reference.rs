//! References that survive a bank: capitals and digits only, and short enough for the 16 places of MT940.

use crate::Error;
use crate::journal::random_hex;

const PREFIX: &str = "PCT";
const DIGITS: usize = 13;

pub(super) fn new_reference() -> Result<String, Error> {
    let digits: String = random_hex::<7>()?.to_ascii_uppercase().chars().take(DIGITS).collect();
    Ok(format!("{PREFIX}{digits}"))
}

/// Everything in a text that is shaped like an instruction's reference, once each and in order. Letter case
/// does not count, nor do the spaces, hyphens and line breaks that banks put in.
pub fn references_in(text: &str) -> Vec<String> {
    let text = text.replace(|c: char| c.is_whitespace() || c == '-', "").to_ascii_uppercase();
    let mut found = Vec::new();
    for rest in text.split(PREFIX).skip(1) {
        let digits = rest.get(..DIGITS).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
        let reference = digits.map(|digits| format!("{PREFIX}{digits}"));
        found.extend(reference.filter(|reference| !found.contains(reference)));
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_are_found_as_banks_return_them() {
        let (one, two) = ("PCT0123456789ABC", "PCTFFFFFFFFFFFF0");
        let cases: [(&str, &[&str]); 5] = [
            ("EREF+pct01234 567\r\n89abc1 März", &[one]),
            ("5 pct PCT0123456789ABC/PCT-FFFF-FFFF-FFFF-0 PCT0123456789ABC", &[one, two]),
            ("PCT0123456789AB", &[]),
            ("PCT0123456789ABé", &[]),
            ("10 pct of the retention on the roof", &[]),
        ];
        for (text, expected) in cases {
            assert_eq!(references_in(text), expected, "{text}");
        }
        let fresh = new_reference().unwrap();
        assert_eq!(references_in(&fresh), [fresh]);
    }
}

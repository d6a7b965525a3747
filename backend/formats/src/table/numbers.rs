//! Numbers as people spell them. Whether `1,800` is near two or two thousand is decided from the cells around it.

use pacta_engine::Currency;
use pacta_engine::currency::MAX_AMOUNT;
use rust_decimal::Decimal;

use super::{Error, Row};

const MARKS: [char; 2] = ['.', ','];
/// They are written with `$`, as are the dollars, whose codes end in D.
const PESOS: [&str; 9] = ["ARS", "BRL", "CLP", "COP", "CUP", "DOP", "MXN", "NIO", "UYU"];
/// Each sign with its currency, or with none if several share it.
const SIGNS: [(&str, &str); 20] = [
    ("€", "EUR"),
    ("£", "GBP"),
    ("us$", "USD"),
    ("r$", "BRL"),
    ("c$", "CAD"),
    ("ca$", "CAD"),
    ("a$", "AUD"),
    ("au$", "AUD"),
    ("nz$", "NZD"),
    ("₹", "INR"),
    ("₦", "NGN"),
    ("₩", "KRW"),
    ("₪", "ILS"),
    ("zł", "PLN"),
    ("kč", "CZK"),
    ("$", ""),
    ("¥", ""),
    ("kr", ""),
    ("fr", ""),
    ("rs", ""),
];

/// A number apart from the meaning of its points and commas.
#[derive(Default)]
pub(crate) struct Spelling {
    digits: String,
    negative: bool,
    pub percent: bool,
    pub currency: Option<Currency>,
}

impl Spelling {
    pub fn of(text: &str) -> Option<Self> {
        let text = text.trim_start_matches('\'').replace(['−', '–', '—', '‐', '‑'], "-").to_lowercase();
        let text = text.replace(",-", "").replace(".-", "");
        let first = text.find(|c: char| c.is_ascii_digit())?;
        let end = text.rfind(|c: char| c.is_ascii_digit())? + 1;
        let is_bare_fraction =
            text[..first].strip_suffix(MARKS).is_some_and(|rest| !rest.ends_with(char::is_alphabetic));
        let start = first - usize::from(is_bare_fraction);
        let around = format!("{} {}", &text[..start], &text[end..]);
        let bracketed = text[..start].contains('(') && text[end..].contains(')');
        let minuses = around.matches('-').count();
        if minuses > 1 || around.matches(['(', ')']).count() != 2 * usize::from(bracketed) {
            return None;
        }
        let mut spelling = Self {
            digits: text[start..end].replace(['\'', '’', '\u{a0}', '\u{202f}'], " "),
            negative: bracketed || minuses == 1,
            percent: around.contains('%'),
            currency: None,
        };
        for word in around.split([' ', '(', ')', '-', '+', '%', '.']).filter(|word| !word.is_empty()) {
            match word {
                "cr" | "c" | "h" => {}
                "dr" | "db" | "d" | "s" => spelling.negative = true,
                _ if SIGNS.iter().any(|(sign, _)| *sign == word) => {
                    spelling.currency = spelling.currency.or(currency(word))
                }
                _ => spelling.currency = Some(Currency::parse(word)?),
            }
        }
        Some(spelling)
    }

    fn value(&self, mark: char) -> Option<Decimal> {
        let (digits, exponent) = self.digits.split_once('e').map_or((&*self.digits, None), |(a, b)| (a, Some(b)));
        let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, "0"));
        let groups: Vec<_> = whole.split([' ', '.', ',']).collect();
        let is_grouped = match groups[..] {
            // Pairs in the middle are Indian lakhs and crores.
            [first, ref middle @ .., last] => {
                (1..=3).contains(&first.len())
                    && !first.starts_with('0')
                    && last.len() == 3
                    && [2, 3].iter().any(|&size| middle.iter().all(|group| group.len() == size))
            }
            _ => true,
        };
        let whole = groups.concat();
        if !is_grouped || !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let plain = format!("0{whole}.{fraction}");
        let value: Decimal = match exponent {
            Some(exponent) if exponent.len() <= 3 => Decimal::from_scientific(&format!("{plain}e{exponent}")).ok()?,
            Some(_) => return None,
            None => plain.parse().ok()?,
        };
        Some(if self.negative { -value } else { value }.round_dp(9).normalize())
    }
}

/// The currency that a code or a sign stands for beyond doubt.
pub(crate) fn currency(word: &str) -> Option<Currency> {
    let word = word.to_lowercase();
    Currency::parse(SIGNS.iter().find(|(sign, _)| *sign == word).map_or(&word, |(_, code)| code))
}

/// The currency in a label such as `Amount (EUR)`.
pub(crate) fn currency_in(label: &str) -> Option<Currency> {
    let mut words = label.split([' ', '(', ')', '[', ']', '_', '/', ':']).skip(1);
    words.find_map(|word| currency(word).filter(|_| !word.contains(char::is_lowercase)))
}

/// Refuses an amount whose sign or code belongs to another currency.
pub(crate) fn check_currency(row: &Row, amount: &str, expected: Currency) -> Result<(), Error> {
    let has_dollars = expected.code().ends_with('D') || PESOS.contains(&expected.code());
    let stated = Spelling::of(amount).and_then(|spelling| spelling.currency);
    if stated.map_or(has_dollars || !amount.contains('$'), |stated| stated == expected) {
        return Ok(());
    }
    Err(Error::at(row.line, format!("{amount:?} is not in {expected}: check --currency")))
}

pub(crate) fn is_number(text: &str) -> bool {
    Spelling::of(text).is_some_and(|spelling| MARKS.iter().any(|&mark| spelling.value(mark).is_some()))
}

/// Empty, or the dash that accountants write for nothing.
pub(crate) fn is_blank(text: &str) -> bool {
    text.chars().all(|c| " -–—−$€£".contains(c)) || text.eq_ignore_ascii_case("n/a")
}

/// Reads the numeric columns of one table.
pub(crate) struct Numbers {
    given: Option<char>,
    /// Each column with the decimal marks that some cell of it proves.
    proven: Vec<(usize, Vec<char>)>,
}

impl Numbers {
    pub fn new(rows: &[Row], columns: impl IntoIterator<Item = usize>, given: Option<char>) -> Self {
        let marks = |column: usize| {
            let spellings =
                || rows.iter().filter(|row| !row.is_number(column)).filter_map(|row| Spelling::of(row.text(column)));
            let proves = |mark, other| spellings().any(|it| it.value(other).is_none() && it.value(mark).is_some());
            [('.', ','), (',', '.')].into_iter().filter(|&(mark, other)| proves(mark, other)).map(|it| it.0).collect()
        };
        Self { given, proven: columns.into_iter().map(|column| (column, marks(column))).collect() }
    }

    /// The column's own mark or, if it shows none, the one that the other columns agree on. Those can only show
    /// that `digits` are grouped: money seldom has three decimals, so that reading needs proof in its own column.
    fn mark(&self, column: usize, digits: &str) -> Option<char> {
        let own = self.proven.iter().any(|(known, marks)| *known == column && !marks.is_empty());
        let mut marks = self.proven.iter().filter(|(known, _)| !own || *known == column).flat_map(|(_, marks)| marks);
        let first = *marks.next()?;
        (marks.all(|&mark| mark == first) && (own || !digits.contains(first))).then_some(first)
    }

    /// `None` for a blank cell or a missing column.
    pub fn read(&self, row: &Row, column: Option<usize>) -> Result<Option<Decimal>, Error> {
        let text = row.text(column);
        let Some(column) = column.filter(|_| !is_blank(text)) else { return Ok(None) };
        let fault = |why: &str| Error::at(row.line, format!("{text:?} {why}"));
        let spelling = Spelling::of(text).ok_or_else(|| fault("is not a number"))?;
        let given = if row.is_number(column) { Some('.') } else { self.given };
        let value = match (given, MARKS.map(|mark| spelling.value(mark))) {
            (_, [None, None]) => Err(fault("is not a number")),
            (Some(mark), _) => {
                spelling.value(mark).ok_or_else(|| fault(&format!("does not fit --decimal-mark {mark}")))
            }
            (None, [Some(point), Some(comma)]) if spelling.percent => {
                Ok(if point.abs() < comma.abs() { point } else { comma })
            }
            (None, [Some(point), Some(comma)]) if point != comma => match self.mark(column, &spelling.digits) {
                Some(mark) => Ok(if mark == '.' { point } else { comma }),
                None => Err(fault(&format!(
                    "is ambiguous: it is {point} with --decimal-mark . and {comma} with --decimal-mark ,"
                ))),
            },
            (None, [Some(value), _] | [_, Some(value)]) => Ok(value),
        }?;
        if value.abs() > MAX_AMOUNT { Err(fault("is too large")) } else { Ok(Some(value)) }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Cell;
    use super::*;

    fn first(column: &str) -> String {
        let rows: Vec<_> = column.split('|').map(|text| Row { line: 1, cells: vec![Cell::text(text)] }).collect();
        let value = Numbers::new(&rows, [0], None).read(&rows[0], Some(0));
        value.map_or_else(|error| error.message, |value| value.unwrap_or_default().to_string())
    }

    #[test]
    fn spellings_read_alike() {
        for (expected, columns) in [
            (
                "1800",
                &[
                    "1,800.00",
                    "1.800,00",
                    "1\u{a0}800",
                    "1'800",
                    "$1,800|2.5",
                    "1.800|2,5",
                    "EUR 1800,-",
                    "1800 CR",
                    "1.8E+3",
                ][..],
            ),
            ("-12.5", &["(12.50)", "12,5-", "−12.5", "12.50 DR", "-€12.50", "$ (12.50)", "kr. -12,50"]),
            ("0.125", &["0,125", ".125", "0.125%"]),
            ("1234567", &["12,34,567", "1.234.567"]),
        ] {
            columns.iter().for_each(|column| assert_eq!(first(column), expected, "{column}"));
        }
    }

    #[test]
    fn doubt_is_refused() {
        for column in ["1,800", "1.800|12", "1,800|1.5|1,5"] {
            assert!(first(column).contains("--decimal-mark"), "{column}");
        }
        for column in ["12k", "1,2,3", "1-2", "--1", "(1", "#REF!", "1e999", "01.02.2027"] {
            assert!(first(column).ends_with("is not a number"), "{column}");
        }
    }
}

//! Numbers as people write them: `1800.00`, `1,800.00`, `1.800,00`, `1 800`.

use rust_decimal::Decimal;

use crate::Currency;

/// Characters that can only stand between groups of digits.
const GROUPERS: [char; 7] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’', '_'];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Spelling {
    /// As YAML and JSON write numbers.
    Standard(Decimal),
    /// With grouped digits or a decimal comma, and only one way to read it.
    Local(Decimal),
    /// `1,800`, whose comma may group digits or start the decimals.
    Ambiguous {
        whole: Decimal,
        fraction: Decimal,
    },
    /// More digits than an exact decimal holds.
    TooLong,
    NoNumber,
}

impl Spelling {
    pub fn of(text: &str) -> Self {
        let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
        let sign = if text.starts_with('-') { "-" } else { "" };
        if !digits.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            return Self::NoNumber;
        }
        if let Some(standard) = standard(sign, digits) {
            return standard;
        }
        let readings: Vec<_> = [('.', ','), (',', '.')]
            .into_iter()
            .filter_map(|(point, grouper)| ungrouped(digits, point, grouper))
            .map(|plain| Decimal::from_str_exact(&format!("{sign}{plain}")))
            .collect();
        match readings[..] {
            [] => Self::NoNumber,
            [Ok(whole), Ok(fraction)] if whole != fraction => Self::Ambiguous { whole, fraction },
            [Ok(number), ..] => Self::Local(number),
            _ => Self::TooLong,
        }
    }

    /// The two readings of text such as `1.800`, if it would pass for an amount of a currency without thousandths.
    pub fn misleading_in(currency: Currency, text: &str) -> Option<(Decimal, Decimal)> {
        let (whole, fraction) = (Self::with_grouping_point(text)?, Decimal::from_str_exact(text).ok()?);
        (currency.is_exact(fraction) && !currency.is_exact(Decimal::new(1, 3))).then(|| (whole, fraction.normalize()))
    }

    /// What text such as `1.800` means to someone who groups digits with a point.
    pub fn with_grouping_point(text: &str) -> Option<Decimal> {
        let digits = text.trim_start_matches(['-', '+']);
        ungrouped(digits, ',', '.').filter(|_| digits.matches('.').count() == 1 && !digits.contains(','))?;
        Decimal::from_str_exact(&text.replace('.', "")).ok()
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn standard(sign: &str, digits: &str) -> Option<Spelling> {
    let (mantissa, exponent) = digits.split_once(['e', 'E']).unwrap_or((digits, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent: i32 = exponent.parse().ok()?;
    if !is_digits(whole) || !is_digits(fraction) || whole.len() + fraction.len() == 0 {
        return None;
    }
    let exact = || {
        let units: i128 = format!("{sign}{whole}{fraction}").parse().ok()?;
        let scale = fraction.len() as i64 - i64::from(exponent);
        let factor = 10_i128.checked_pow(u32::try_from((-scale).max(0)).ok()?)?;
        Decimal::try_from_i128_with_scale(units.checked_mul(factor)?, u32::try_from(scale.max(0)).ok()?).ok()
    };
    Some(exact().map_or(Spelling::TooLong, Spelling::Standard))
}

/// The standard spelling, if the digits are well formed with this decimal mark and this mark between groups.
fn ungrouped(digits: &str, point: char, grouper: char) -> Option<String> {
    let (whole, fraction) = digits.split_once(point).map_or((digits, None), |(whole, rest)| (whole, Some(rest)));
    let groups: Vec<_> = whole.split(|c| c == grouper || GROUPERS.contains(&c)).collect();
    let well_grouped = match groups[..] {
        [first, ref middle @ .., last] => {
            // Groups of two are the Indian way: 1,00,000.
            let all_of = |width| first.len() <= width && middle.iter().all(|group| group.len() == width);
            let one_mark = !(whole.contains(grouper) && whole.contains(GROUPERS));
            !first.starts_with('0') && last.len() == 3 && one_mark && (all_of(3) || grouper == ',' && all_of(2))
        }
        _ => true,
    };
    let all_digits = groups.iter().chain(&fraction).all(|part| !part.is_empty() && is_digits(part));
    let decimals = fraction.map(|fraction| format!(".{fraction}")).unwrap_or_default();
    (well_grouped && all_digits).then(|| groups.concat() + &decimals)
}

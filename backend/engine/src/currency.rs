//! Currencies, rounding to their minor unit, and splitting an amount without losing any of it.

use std::cmp::{Ordering, Reverse};
use std::fmt;

use rust_decimal::{Decimal, RoundingStrategy};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// The largest amount that can be entered or computed: 10^15.
pub const MAX_AMOUNT: Decimal = Decimal::from_parts(0xA4C6_8000, 0x0003_8D7E, 0, false, 0);

/// An ISO 4217 currency. Currencies sort by code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Currency(iso_currency::Currency);

impl Currency {
    /// Reads a three-letter code in any letter case.
    pub fn parse(code: &str) -> Option<Self> {
        iso_currency::Currency::from_code(&code.trim().to_ascii_uppercase()).map(Currency)
    }

    pub fn code(self) -> &'static str {
        self.0.code()
    }

    /// The number of decimals. Units for which the standard gives none, such as gold, get two.
    pub fn minor_units(self) -> u32 {
        self.0.exponent().map_or(2, u32::from)
    }

    /// Rounds half away from zero, to exactly the currency's number of decimals.
    pub fn round(self, amount: Decimal) -> Decimal {
        let mut rounded = amount.round_dp_with_strategy(self.minor_units(), RoundingStrategy::MidpointAwayFromZero);
        rounded.rescale(self.minor_units());
        if rounded.is_zero() {
            rounded.set_sign_positive(true);
        }
        rounded
    }

    /// Whether the amount is a whole number of minor units.
    pub fn is_exact(self, amount: Decimal) -> bool {
        self.round(amount) == amount
    }
}

/// Splits `total`, rounded to the currency, in proportion to `weights`.
///
/// Spare minor units go to the largest remainders, the earliest first among equals. A negative weight counts as
/// zero, and the first part takes everything when all weights are zero.
pub(crate) fn allocate(currency: Currency, total: Decimal, weights: &[Decimal]) -> Vec<Decimal> {
    let total = currency.round(total);
    let units = total.mantissa().unsigned_abs();
    let mut weights = whole_weights(weights);
    if weights.iter().all(|&weight| weight == 0)
        && let Some(first) = weights.first_mut()
    {
        *first = 1;
    }
    let sum = weights.iter().sum();
    let mut parts: Vec<(u128, u128)> = weights.iter().map(|&weight| share(units, weight, sum)).collect();
    let spare = units - parts.iter().map(|(part, _)| part).sum::<u128>();
    let mut by_remainder: Vec<_> = parts.iter_mut().collect();
    by_remainder.sort_by_key(|(_, remainder)| Reverse(*remainder));
    for ((part, _), _) in by_remainder.into_iter().zip(0..spare) {
        *part += 1;
    }
    let sign = total.mantissa().signum();
    parts.iter().map(|&(part, _)| Decimal::from_i128_with_scale(sign * part.cast_signed(), total.scale())).collect()
}

/// The weights as integers at the finest common scale at which their sum leaves a bit to spare.
fn whole_weights(weights: &[Decimal]) -> Vec<u128> {
    let at_scale = |scale: u32| {
        let mut sum = 0_i128;
        let whole = |weight: &Decimal| {
            let weight = weight.round_dp(scale).max(Decimal::ZERO);
            let whole = weight.mantissa().checked_mul(10_i128.pow(scale.saturating_sub(weight.scale())))?;
            sum = sum.checked_add(whole)?;
            Some(whole.unsigned_abs())
        };
        weights.iter().map(whole).collect::<Option<Vec<u128>>>()
    };
    let finest = weights.iter().map(Decimal::scale).max().unwrap_or(0);
    (0..=finest).rev().find_map(at_scale).unwrap_or_default()
}

/// Quotient and remainder of `units * weight / sum`, for `weight <= sum < 2^127`.
fn share(units: u128, weight: u128, sum: u128) -> (u128, u128) {
    if let Some(product) = units.checked_mul(weight) {
        return (product / sum, product % sum);
    }
    // Long multiplication, reduced after each step so that nothing exceeds twice `sum`.
    let (mut quotient, mut remainder) = (0, 0);
    for bit in (0..u128::BITS).rev() {
        quotient = quotient * 2 + remainder * 2 / sum;
        remainder = remainder * 2 % sum + (units >> bit & 1) * weight;
        quotient += remainder / sum;
        remainder %= sum;
    }
    (quotient, remainder)
}

impl Ord for Currency {
    fn cmp(&self, other: &Self) -> Ordering {
        self.code().cmp(other.code())
    }
}

impl PartialOrd for Currency {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Currency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.code())
    }
}

impl fmt::Debug for Currency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Serialize for Currency {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.code())
    }
}

impl<'de> Deserialize<'de> for Currency {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let code = String::deserialize(deserializer)?;
        Currency::parse(&code).ok_or_else(|| de::Error::custom(format!("`{code}` is not an ISO 4217 currency code")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_half_away_from_zero_to_the_minor_unit() {
        for (code, amount, expected) in [
            ("eur", "10", "10.00"),
            ("EUR", "0.125", "0.13"),
            ("EUR", "-0.125", "-0.13"),
            ("EUR", "-0.001", "0.00"),
            ("JPY", "999.5", "1000"),
            ("KWD", "1.0005", "1.001"),
        ] {
            assert_eq!(Currency::parse(code).unwrap().round(amount.parse().unwrap()).to_string(), expected);
        }
        assert_eq!(MAX_AMOUNT, Decimal::from(10_u64.pow(15)));
    }

    #[test]
    fn allocates_by_largest_remainder() {
        for (total, weights, expected) in [
            ("100", "1 1 1", "33.34 33.33 33.33"),
            ("-100", "1 1 1", "-33.34 -33.33 -33.33"),
            ("0.10", "33.3 33.3 33.4", "0.03 0.03 0.04"),
            ("5", "0 0", "5.00 0.00"),
            ("5", "", ""),
            ("1000000000000000", "1000000000000000 0.0000000000000000000000000001", "1000000000000000.00 0.00"),
            ("1000000000000000", "1.000000000000000000000000000 2", "333333333333333.33 666666666666666.67"),
        ] {
            let weights: Vec<Decimal> = weights.split_whitespace().map(|weight| weight.parse().unwrap()).collect();
            let parts = allocate(Currency::parse("EUR").unwrap(), total.parse().unwrap(), &weights);
            assert_eq!(parts.iter().map(Decimal::to_string).collect::<Vec<_>>().join(" "), expected);
        }
    }
}

//! Amounts and dates on the wire.

use async_graphql::{ID, InputValueError, InputValueResult, Scalar, ScalarType, SimpleObject, Value};
use chrono::NaiveDate;
use pacta_engine::{Currency, Name};

/// An amount with exactly its currency's decimals.
pub fn amount_text(amount: rust_decimal::Decimal, currency: Currency) -> String {
    currency.round(amount).to_string()
}

pub fn id_of(name: &Name) -> ID {
    ID(name.to_string())
}

#[derive(Clone, Copy)]
pub struct Decimal(pub rust_decimal::Decimal);

/// An exact number in a string, such as "1800.50". A JSON number is refused, since it may have been rounded.
#[Scalar]
impl ScalarType for Decimal {
    fn parse(value: Value) -> InputValueResult<Self> {
        let Value::String(text) = &value else {
            return Err(InputValueError::custom("send an amount as a string, such as \"1800.50\""));
        };
        // Trailing zeros are dropped, so that an idempotent repeat may spell its amount either way.
        let number = rust_decimal::Decimal::from_str_exact(text).ok().filter(|_| !text.contains('_'));
        number.map(|number| Self(number.normalize())).ok_or_else(|| {
            InputValueError::custom("write an amount with up to 28 digits and a decimal point, such as \"1800.50\"")
        })
    }

    fn to_value(&self) -> Value {
        Value::String(self.0.to_string())
    }
}

/// An amount in one currency.
#[derive(SimpleObject)]
pub struct Money {
    /// It has exactly the currency's number of decimals.
    amount: Decimal,
    /// The ISO 4217 code.
    currency: String,
}

impl Money {
    pub fn new(amount: rust_decimal::Decimal, currency: Currency) -> Self {
        Self { amount: Decimal(currency.round(amount)), currency: currency.code().to_owned() }
    }
}

pub struct Date(pub NaiveDate);

/// A day in the contract's time zone, such as "2027-01-31".
#[Scalar]
impl ScalarType for Date {
    fn parse(value: Value) -> InputValueResult<Self> {
        match &value {
            Value::String(text) => Ok(Self(text.parse()?)),
            _ => Err(InputValueError::expected_type(value)),
        }
    }

    fn to_value(&self) -> Value {
        Value::String(self.0.to_string())
    }
}

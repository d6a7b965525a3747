//! The binary operators: which types they take, and what they compute.

use std::cmp::Ordering;

use cel::common::ast::operators;
use chrono_tz::Tz;
use rust_decimal::Decimal;

use super::EvalError;
use super::datum::{Budget, Datum, duration_of, seconds_in};
use super::tree::{Kind, Operator};

/// Each operator's name in the parser's tree and in the source.
const NAMES: [(Operator, &str, &str); 12] = [
    (Operator::Add, operators::ADD, "+"),
    (Operator::Subtract, operators::SUBSTRACT, "-"),
    (Operator::Multiply, operators::MULTIPLY, "*"),
    (Operator::Divide, operators::DIVIDE, "/"),
    (Operator::Remainder, operators::MODULO, "%"),
    (Operator::Equal, operators::EQUALS, "=="),
    (Operator::NotEqual, operators::NOT_EQUALS, "!="),
    (Operator::Less, operators::LESS, "<"),
    (Operator::LessOrEqual, operators::LESS_EQUALS, "<="),
    (Operator::Greater, operators::GREATER, ">"),
    (Operator::GreaterOrEqual, operators::GREATER_EQUALS, ">="),
    (Operator::In, operators::IN, "in"),
];

impl Operator {
    pub fn named(name: &str) -> Option<Operator> {
        NAMES.iter().find(|entry| entry.1 == name).map(|entry| entry.0)
    }

    /// The types of the left side, the right side and the result. Text may spell a time.
    fn signatures(self) -> &'static [(Kind, Kind, Kind)] {
        use Kind::{Any, Boolean, Duration, List, Map, Null, Number, Text, Time};
        match self {
            Operator::Add => &[
                (Number, Number, Number),
                (Text, Text, Text),
                (List, List, List),
                (Duration, Duration, Duration),
                (Time, Duration, Time),
                (Text, Duration, Time),
                (Duration, Time, Time),
                (Duration, Text, Time),
            ],
            Operator::Subtract => &[
                (Number, Number, Number),
                (Duration, Duration, Duration),
                (Time, Duration, Time),
                (Text, Duration, Time),
                (Time, Time, Duration),
                (Time, Text, Duration),
                (Text, Time, Duration),
                (Text, Text, Duration),
            ],
            Operator::Multiply => {
                &[(Number, Number, Number), (Duration, Number, Duration), (Number, Duration, Duration)]
            }
            Operator::Divide => &[(Number, Number, Number), (Duration, Duration, Number), (Duration, Number, Duration)],
            Operator::Remainder => &[(Number, Number, Number)],
            Operator::In => &[(Any, List, Boolean), (Any, Map, Boolean)],
            Operator::Equal | Operator::NotEqual => {
                &[(Any, Null, Boolean), (Null, Any, Boolean), (Time, Text, Boolean), (Text, Time, Boolean)]
            }
            Operator::Less | Operator::LessOrEqual | Operator::Greater | Operator::GreaterOrEqual => &[
                (Number, Number, Boolean),
                (Text, Text, Boolean),
                (Duration, Duration, Boolean),
                (Time, Time, Boolean),
                (Time, Text, Boolean),
                (Text, Time, Boolean),
            ],
        }
    }

    /// The type of the result, or nothing if no values of these types go together.
    pub fn result(self, left: Kind, right: Kind) -> Option<Kind> {
        if matches!(self, Operator::Equal | Operator::NotEqual) && left == right {
            return Some(Kind::Boolean);
        }
        let fitting = self.signatures().iter().filter(|(a, b, _)| left.fits(*a) && right.fits(*b));
        fitting.map(|signature| signature.2).reduce(|a, b| if a == b { a } else { Kind::Any })
    }

    pub fn mismatch(self, left: &str, right: &str) -> String {
        let symbol = NAMES.iter().find(|entry| entry.0 == self).map_or("", |entry| entry.2);
        format!("`{symbol}` does not work on {left} and {right}")
    }

    pub fn help(self) -> &'static str {
        match self {
            Operator::Add | Operator::Subtract => "use two numbers, or a time and a duration such as `duration('72h')`",
            Operator::Multiply | Operator::Divide | Operator::Remainder => "use numbers on both sides, without quotes",
            Operator::In => "put a list or a map on the right",
            _ => "compare values of one type, and join comparisons with `&&`",
        }
    }

    /// Gives nothing if the operator does not take these values.
    pub fn apply(self, left: &Datum, right: &Datum, zone: Tz, budget: &mut Budget) -> Result<Option<Datum>, EvalError> {
        let ordered = |test: fn(Ordering) -> bool, budget: &mut Budget| {
            Ok(order(left, right, zone, budget)?.map(|ordering| Datum::Bool(test(ordering))))
        };
        match self {
            Operator::Equal => Ok(Some(Datum::Bool(equal(left, right, zone, budget)?))),
            Operator::NotEqual => Ok(Some(Datum::Bool(!equal(left, right, zone, budget)?))),
            Operator::Less => ordered(Ordering::is_lt, budget),
            Operator::LessOrEqual => ordered(Ordering::is_le, budget),
            Operator::Greater => ordered(Ordering::is_gt, budget),
            Operator::GreaterOrEqual => ordered(Ordering::is_ge, budget),
            Operator::In => Ok(is_in(left, right, zone, budget)?.map(Datum::Bool)),
            _ => self.compute(left, right, zone, budget),
        }
    }

    fn compute(self, left: &Datum, right: &Datum, zone: Tz, budget: &mut Budget) -> Result<Option<Datum>, EvalError> {
        let Some(result) = self.result(left.kind(), right.kind()) else { return Ok(None) };
        match (left, right) {
            (Datum::Text(a), Datum::Text(b)) if self == Operator::Add => {
                return Datum::text(&format!("{a}{b}"), budget).map(Some);
            }
            (Datum::List(a), Datum::List(b)) => {
                budget.spend(a.len() + b.len())?;
                return Ok(Some(Datum::List(a.iter().chain(b.iter()).cloned().collect())));
            }
            _ => {}
        }
        let (Some(a), Some(b)) = (magnitude(left, zone), magnitude(right, zone)) else {
            return Ok(None);
        };
        let number = match self {
            Operator::Divide | Operator::Remainder if b.is_zero() => {
                return Err(EvalError::Other("division by zero".to_owned()));
            }
            Operator::Add => a.checked_add(b),
            Operator::Subtract => a.checked_sub(b),
            Operator::Multiply => a.checked_mul(b),
            Operator::Divide => a.checked_div(b).map(|quotient| quotient.normalize()),
            _ => a.checked_rem(b),
        };
        let datum = number.and_then(|number| match result {
            Kind::Time => crate::Time::UNIX_EPOCH.checked_add_signed(duration_of(number)?).map(Datum::Time),
            Kind::Duration => duration_of(number).map(Datum::Duration),
            _ => Some(Datum::Number(number)),
        });
        datum.map(Some).ok_or_else(|| EvalError::Other("a result is too large".to_owned()))
    }
}

/// A number, or a time or duration in seconds.
fn magnitude(datum: &Datum, zone: Tz) -> Option<Decimal> {
    match datum {
        Datum::Number(number) => Some(*number),
        Datum::Duration(duration) => Some(seconds_in(*duration)),
        _ => Some(seconds_in(datum.as_time(zone)? - crate::Time::UNIX_EPOCH)),
    }
}

pub(super) fn order(left: &Datum, right: &Datum, zone: Tz, budget: &mut Budget) -> Result<Option<Ordering>, EvalError> {
    Ok(match (left, right) {
        (Datum::Number(a), Datum::Number(b)) => Some(a.cmp(b)),
        (Datum::Duration(a), Datum::Duration(b)) => Some(a.cmp(b)),
        (Datum::Text(a), Datum::Text(b)) => budget.spend_on(a).map(|()| Some(a.cmp(b)))?,
        _ => left.as_time(zone).zip(right.as_time(zone)).map(|(a, b)| a.cmp(&b)),
    })
}

/// Values of different types are unequal, as in CEL.
fn equal(left: &Datum, right: &Datum, zone: Tz, budget: &mut Budget) -> Result<bool, EvalError> {
    budget.spend(1)?;
    match (left, right) {
        (Datum::Null, Datum::Null) => Ok(true),
        (Datum::Bool(a), Datum::Bool(b)) => Ok(a == b),
        (Datum::List(a), Datum::List(b)) if a.len() == b.len() => {
            for (a, b) in a.iter().zip(b.iter()) {
                if !equal(a, b, zone, budget)? {
                    return Ok(false);
                }
            }
            Ok(true)
        }
        (Datum::Map(a), Datum::Map(b)) if a.len() == b.len() => {
            for ((a_name, a), (b_name, b)) in a.iter().zip(b.iter()) {
                budget.spend_on(a_name)?;
                let (a, b) = (Datum::from_value(a, budget)?, Datum::from_value(b, budget)?);
                if a_name != b_name || !equal(&a, &b, zone, budget)? {
                    return Ok(false);
                }
            }
            Ok(true)
        }
        _ => Ok(order(left, right, zone, budget)? == Some(Ordering::Equal)),
    }
}

fn is_in(item: &Datum, container: &Datum, zone: Tz, budget: &mut Budget) -> Result<Option<bool>, EvalError> {
    match container {
        Datum::List(items) => {
            for candidate in items.iter() {
                if equal(item, candidate, zone, budget)? {
                    return Ok(Some(true));
                }
            }
            Ok(Some(false))
        }
        Datum::Map(record) => Ok(item.as_key().map(|key| record.get(&key).is_some())),
        _ => Ok(None),
    }
}

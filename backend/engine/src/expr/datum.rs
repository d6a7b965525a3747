//! Values during evaluation, and the budget that pays for making them.

use std::rc::Rc;

use chrono::{SecondsFormat, TimeDelta};
use chrono_tz::Tz;
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::EvalError;
use super::tree::Kind;
use crate::calendar::parse_time;
use crate::value::exact_number;
use crate::{Record, Time, Value};

const MAX_STEPS: usize = 1_000_000;
const BYTES_PER_STEP: usize = 16;

/// A `Value` that is cheap to clone, or a time or duration.
#[derive(Clone, Debug)]
pub(super) enum Datum {
    Null,
    Bool(bool),
    Number(Decimal),
    Text(Rc<str>),
    Time(Time),
    Duration(TimeDelta),
    List(Rc<[Datum]>),
    Map(Record),
}

/// Bounds both time and memory: each node, item and few bytes of text cost a step.
#[derive(Default)]
pub(super) struct Budget {
    spent: usize,
}

impl Budget {
    pub fn spend(&mut self, steps: usize) -> Result<(), EvalError> {
        self.spent = self.spent.saturating_add(steps);
        if self.spent > MAX_STEPS {
            return Err(EvalError::Other(format!("the expression needs more than {MAX_STEPS} steps")));
        }
        Ok(())
    }

    pub fn spend_on(&mut self, text: &str) -> Result<(), EvalError> {
        self.spend(1 + text.len() / BYTES_PER_STEP)
    }
}

impl Datum {
    pub fn text(text: &str, budget: &mut Budget) -> Result<Datum, EvalError> {
        budget.spend_on(text)?;
        Ok(Datum::Text(text.into()))
    }

    pub fn from_value(value: &Value, budget: &mut Budget) -> Result<Datum, EvalError> {
        Ok(match value {
            Value::Null => Datum::Null,
            Value::Bool(flag) => Datum::Bool(*flag),
            Value::Number(number) => Datum::Number(*number),
            Value::Text(text) => Datum::text(text, budget)?,
            Value::Map(record) => Datum::Map(record.clone()),
            Value::List(items) => {
                budget.spend(items.len())?;
                let mut list = Vec::with_capacity(items.len());
                for item in items {
                    list.push(Datum::from_value(item, budget)?);
                }
                Datum::List(list.into())
            }
        })
    }

    pub fn to_value(&self, budget: &mut Budget) -> Result<Value, EvalError> {
        budget.spend(1)?;
        Ok(match self {
            Datum::Null => Value::Null,
            Datum::Bool(flag) => Value::Bool(*flag),
            Datum::Number(number) => Value::Number(*number),
            Datum::Text(text) => budget.spend_on(text).map(|()| Value::Text(text.to_string()))?,
            Datum::Time(time) => Value::Text(time.to_rfc3339_opts(SecondsFormat::AutoSi, true)),
            Datum::Duration(duration) => Value::Text(format!("{}s", seconds_in(*duration).normalize())),
            Datum::Map(record) => Value::Map(record.clone()),
            Datum::List(items) => {
                let mut list = Vec::new();
                for item in items.iter() {
                    list.push(item.to_value(budget)?);
                }
                Value::List(list)
            }
        })
    }

    pub fn kind(&self) -> Kind {
        match self {
            Datum::Null => Kind::Null,
            Datum::Bool(_) => Kind::Boolean,
            Datum::Number(_) => Kind::Number,
            Datum::Text(_) => Kind::Text,
            Datum::Time(_) => Kind::Time,
            Datum::Duration(_) => Kind::Duration,
            Datum::List(_) => Kind::List,
            Datum::Map(_) => Kind::Map,
        }
    }

    /// A time, or text that spells one.
    pub fn as_time(&self, zone: Tz) -> Option<Time> {
        match self {
            Datum::Time(time) => Some(*time),
            Datum::Text(text) if text.len() <= 64 => parse_time(text, zone).ok(),
            _ => None,
        }
    }

    /// The name under which a map keeps this key.
    pub fn as_key(&self) -> Option<Rc<str>> {
        match self {
            Datum::Text(text) => Some(text.clone()),
            Datum::Number(number) => Some(number.normalize().to_string().into()),
            Datum::Bool(flag) => Some(flag.to_string().into()),
            _ => None,
        }
    }
}

pub(super) fn seconds_in(duration: TimeDelta) -> Decimal {
    Decimal::from(duration.num_seconds()) + Decimal::new(duration.subsec_nanos().into(), 9)
}

pub(super) fn duration_of(seconds: Decimal) -> Option<TimeDelta> {
    let nanos = (seconds.fract() * Decimal::from(1_000_000_000)).round().to_i64()?;
    TimeDelta::try_seconds(seconds.trunc().to_i64()?)?.checked_add(&TimeDelta::nanoseconds(nanos))
}

/// Reads CEL's durations, such as `72h` and `-1h30.5m`.
pub(super) fn parse_duration(text: &str) -> Option<TimeDelta> {
    let is_numeric = |c: char| c.is_ascii_digit() || c == '.';
    let mut rest = text.strip_prefix(['-', '+']).unwrap_or(text);
    let mut seconds = Decimal::ZERO;
    loop {
        let (count, tail) = rest.split_at(rest.find(|c| !is_numeric(c))?);
        let (unit, tail) = tail.split_at(tail.find(is_numeric).unwrap_or(tail.len()));
        let unit = match unit {
            "h" => Decimal::from(3600),
            "m" => Decimal::from(60),
            "s" => Decimal::ONE,
            "ms" => Decimal::new(1, 3),
            "us" => Decimal::new(1, 6),
            "ns" => Decimal::new(1, 9),
            _ => return None,
        };
        seconds = seconds.checked_add(exact_number(count)?.checked_mul(unit)?)?;
        if tail.is_empty() {
            return duration_of(if text.starts_with('-') { -seconds } else { seconds });
        }
        rest = tail;
    }
}

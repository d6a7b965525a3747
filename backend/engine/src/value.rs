//! Evidence and terms: JSON data whose numbers are exact decimals.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, LazyLock};

use rust_decimal::Decimal;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use serde_json::value::RawValue;

const MAX_NESTING: usize = 32;

/// A JSON value with exact numbers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Null,
    Bool(bool),
    Number(Decimal),
    Text(String),
    List(Vec<Value>),
    Map(Record),
}

/// Named values, shared between clones.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Record(Arc<BTreeMap<String, Value>>);

impl Record {
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.0.get(name)
    }

    /// The fields, ordered by name.
    pub fn iter(&self) -> impl Iterator<Item = (&String, &Value)> {
        self.0.iter()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The fields of both records. Where both have one, that of `over` replaces the other whole.
    pub fn merged(&self, over: &Record) -> Record {
        if over.is_empty() {
            return self.clone();
        }
        let mut fields = BTreeMap::clone(&self.0);
        fields.extend(over.iter().map(|(name, value)| (name.clone(), value.clone())));
        Record(Arc::new(fields))
    }

    pub fn to_json(&self) -> String {
        self.to_string()
    }

    /// Reads a JSON object, keeping every digit of its numbers.
    pub fn from_json(json: &str) -> Result<Record, String> {
        let raw: &RawValue = serde_json::from_str(json).map_err(|error| format!("not valid JSON: {error}"))?;
        into_record(read(raw, "", 0)?)
    }

    /// For consumers of `serde_json::Value`, whose fractions hold 15 to 17 digits. `to_json` keeps them all.
    pub fn to_serde(&self) -> serde_json::Value {
        self.iter().map(|(name, value)| (name.clone(), value.to_serde())).collect()
    }

    /// Takes each float as the shortest decimal that denotes it, so `0.1` is one tenth.
    pub fn from_serde(json: &serde_json::Value) -> Result<Record, String> {
        into_record(convert(json, "", 0)?)
    }
}

impl Value {
    fn to_serde(&self) -> serde_json::Value {
        match self {
            Value::Null => serde_json::Value::Null,
            Value::Bool(flag) => (*flag).into(),
            Value::Number(number) => number.to_string().parse().unwrap_or_default(),
            Value::Text(text) => text.as_str().into(),
            Value::List(items) => items.iter().map(Value::to_serde).collect(),
            Value::Map(record) => record.to_serde(),
        }
    }
}

/// Reads `-12.50` or `1.25e3`. Gives nothing for a number that would have to be rounded.
pub(crate) fn exact_number(text: &str) -> Option<Decimal> {
    let (digits, exponent) = match text.split_once(['e', 'E']) {
        Some((digits, exponent)) => (digits, i64::from(exponent.parse::<i32>().ok()?)),
        None => (text, 0),
    };
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let build = |fraction: &str| {
        let mantissa: i128 = format!("{whole}{fraction}").parse().ok()?;
        let scale = i64::try_from(fraction.len()).ok()? - exponent;
        let shift = 10_i128.checked_pow(u32::try_from((-scale).max(0)).ok()?)?;
        Decimal::try_from_i128_with_scale(mantissa.checked_mul(shift)?, u32::try_from(scale.max(0)).ok()?).ok()
    };
    build(fraction).or_else(|| build(fraction.trim_end_matches('0')))
}

fn into_record(value: Value) -> Result<Record, String> {
    match value {
        Value::Map(record) => Ok(record),
        _ => Err("expected a JSON object, such as {\"coats\": 2}".to_owned()),
    }
}

fn read(raw: &RawValue, path: &str, depth: usize) -> Result<Value, String> {
    let json = raw.get();
    let invalid = |error: serde_json::Error| format!("{} is not valid JSON: {error}", place(path));
    match json.as_bytes().first() {
        Some(b'{') => {
            let fields: BTreeMap<String, &RawValue> = serde_json::from_str(json).map_err(invalid)?;
            map_of(fields, path, depth, read)
        }
        Some(b'[') => list_of(serde_json::from_str::<Vec<&RawValue>>(json).map_err(invalid)?, path, depth, read),
        Some(b'"') => serde_json::from_str(json).map(Value::Text).map_err(invalid),
        Some(b't' | b'f') => Ok(Value::Bool(json == "true")),
        Some(b'n') => Ok(Value::Null),
        _ => number_of(json, path),
    }
}

fn convert(json: &serde_json::Value, path: &str, depth: usize) -> Result<Value, String> {
    match json {
        serde_json::Value::Null => Ok(Value::Null),
        serde_json::Value::Bool(flag) => Ok(Value::Bool(*flag)),
        serde_json::Value::Number(number) => number_of(&number.to_string(), path),
        serde_json::Value::String(text) => Ok(Value::Text(text.clone())),
        serde_json::Value::Array(items) => list_of(items, path, depth, convert),
        serde_json::Value::Object(fields) => {
            map_of(fields.iter().map(|(name, value)| (name.clone(), value)), path, depth, convert)
        }
    }
}

type Read<T> = fn(T, &str, usize) -> Result<Value, String>;

fn map_of<T>(
    fields: impl IntoIterator<Item = (String, T)>,
    path: &str,
    depth: usize,
    read: Read<T>,
) -> Result<Value, String> {
    let depth = deeper(path, depth)?;
    let field = |(name, json): (String, T)| {
        // Only the start of a path is kept, so that long names cost nothing per field below them.
        let path = if path.is_empty() { format!("{name:.80}") } else { format!("{path:.200}.{name:.80}") };
        Ok((name, read(json, &path, depth)?))
    };
    fields.into_iter().map(field).collect::<Result<Record, String>>().map(Value::Map)
}

fn list_of<T>(items: impl IntoIterator<Item = T>, path: &str, depth: usize, read: Read<T>) -> Result<Value, String> {
    let depth = deeper(path, depth)?;
    let item = |(index, json)| read(json, &format!("{path}[{index}]"), depth);
    items.into_iter().enumerate().map(item).collect::<Result<_, _>>().map(Value::List)
}

fn number_of(text: &str, path: &str) -> Result<Value, String> {
    exact_number(text).map(Value::Number).ok_or_else(|| {
        format!("{} is a number that does not fit in 28 digits; round it or send it as text", place(path))
    })
}

fn deeper(path: &str, depth: usize) -> Result<usize, String> {
    if depth == MAX_NESTING {
        return Err(format!("{} is nested more than {MAX_NESTING} levels deep", place(path)));
    }
    Ok(depth + 1)
}

fn place(path: &str) -> String {
    if path.is_empty() { "the value".to_owned() } else { format!("`{path}`") }
}

impl Default for Record {
    fn default() -> Self {
        static EMPTY: LazyLock<Record> = LazyLock::new(|| Record(Arc::default()));
        EMPTY.clone()
    }
}

impl FromIterator<(String, Value)> for Record {
    fn from_iter<I: IntoIterator<Item = (String, Value)>>(fields: I) -> Self {
        Record(Arc::new(fields.into_iter().collect()))
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Value::Null => serializer.serialize_unit(),
            Value::Bool(flag) => serializer.serialize_bool(*flag),
            Value::Number(number) => {
                RawValue::from_string(number.to_string()).map_err(ser::Error::custom)?.serialize(serializer)
            }
            Value::Text(text) => serializer.serialize_str(text),
            Value::List(items) => serializer.collect_seq(items),
            Value::Map(record) => record.serialize(serializer),
        }
    }
}

impl Serialize for Record {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

/// Needs the JSON text itself, so a record cannot sit in an untagged, internally tagged or flattened type.
impl<'de> Deserialize<'de> for Record {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = Box::<RawValue>::deserialize(deserializer)?;
        read(&raw, "", 0).and_then(into_record).map_err(de::Error::custom)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Value::Map(self.clone()).fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn json_keeps_every_digit() {
        let json = r#"{"a":1234567890123456789.012345678,"b":[true,null,"é\n",{"c":-0.10}]}"#;
        let record: Record = serde_json::from_str(json).unwrap();
        assert_eq!(serde_json::to_string(&record).unwrap(), json);
        assert_eq!(Record::from_json(&format!(" {json} ")).unwrap().to_json(), json);
    }

    #[test]
    fn numbers_are_exact_or_refused() {
        for (text, expected) in [
            ("1.5e3", Some("1500")),
            ("25E-3", Some("0.025")),
            ("-.5", Some("-0.5")),
            ("-0.0", Some("0.0")),
            ("1.50000000000000000000000000000000000000000", Some("1.5")),
            ("0.12345678901234567890123456789012", None),
            ("1e29", None),
            ("1e-29", None),
            ("1e2147483647", None),
            (".-5", None),
            ("", None),
        ] {
            assert_eq!(exact_number(text).map(|number| number.to_string()).as_deref(), expected, "{text}");
        }
    }

    #[test]
    fn floats_convert_by_their_shortest_text() {
        let json = serde_json::json!({"a": 0.1, "b": [1e21, 3]});
        assert_eq!(Record::from_serde(&json).unwrap().to_json(), r#"{"a":0.1,"b":[1000000000000000000000,3]}"#);
        assert_eq!(Record::from_serde(&json).unwrap().to_serde(), json);
    }

    #[test]
    fn errors_name_the_field() {
        let deep = format!(r#"{{"a":{}{}}}"#, "[".repeat(32), "]".repeat(32));
        for (json, expected) in [(r#"{"a":{"b":[1,1e99]}}"#, "`a.b[1]`"), (&deep, "32 levels"), ("[]", "JSON object")] {
            assert!(Record::from_json(json).unwrap_err().contains(expected), "{json}");
            assert!(Record::from_serde(&serde_json::from_str(json).unwrap()).unwrap_err().contains(expected));
        }
    }

    #[test]
    fn merging_prefers_the_newer_field() {
        let record = |json| Record::from_json(json).unwrap();
        assert_eq!(record(r#"{"a":1,"b":1}"#).merged(&record(r#"{"b":2}"#)), record(r#"{"a":1,"b":2}"#));
    }
}

//! The part of an OCDS document that an import needs, with every number kept as it is written.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde_json::value::RawValue;

use super::fields::could_group_thousands;

/// All other keys are passed over, which leaves out most of a file.
const KEYS: [&str; 40] = [
    "amount",
    "awardid",
    "awards",
    "buyer",
    "compiledrelease",
    "contracts",
    "currency",
    "date",
    "datemet",
    "datemodified",
    "datesigned",
    "description",
    "duedate",
    "enddate",
    "id",
    "identifier",
    "implementation",
    "legalname",
    "milestones",
    "name",
    "ocid",
    "parties",
    "payee",
    "payer",
    "period",
    "procuringentity",
    "providerorganization",
    "receiverorganization",
    "records",
    "releases",
    "roles",
    "scheme",
    "startdate",
    "status",
    "suppliers",
    "tender",
    "title",
    "transactions",
    "url",
    "value",
];

/// The keys that hold lists. Some publishers leave out the brackets around a single item.
const LISTS: [&str; 9] =
    ["awards", "contracts", "milestones", "parties", "records", "releases", "roles", "suppliers", "transactions"];

/// Nothing that is needed lies deeper.
const MAX_DEPTH: usize = 16;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Json {
    #[default]
    Null,
    /// Text or a number.
    Scalar(String),
    Object(BTreeMap<&'static str, Json>),
    List(Vec<Json>),
}

impl Json {
    pub fn read(raw: &RawValue) -> Result<Json, serde_json::Error> {
        read(raw, MAX_DEPTH)
    }

    pub fn get(&self, key: &str) -> &Json {
        match self {
            Json::Object(fields) => fields.get(key).unwrap_or(&Json::Null),
            _ => &Json::Null,
        }
    }

    pub fn take(&mut self, key: &str) -> Json {
        match self {
            Json::Object(fields) => fields.remove(key).unwrap_or_default(),
            _ => Json::Null,
        }
    }

    /// Blank text counts as none.
    pub fn text(&self) -> Option<&str> {
        match self {
            Json::Scalar(text) if !text.is_empty() => Some(text),
            _ => None,
        }
    }

    pub fn into_items(self) -> Vec<Json> {
        match self {
            Json::List(items) => items,
            _ => Vec::new(),
        }
    }
}

fn read(raw: &RawValue, depth: usize) -> Result<Json, serde_json::Error> {
    let text = raw.get();
    Ok(match text.as_bytes().first() {
        Some(b'{' | b'[') if depth == 0 => Json::Null,
        Some(b'{') => {
            let mut fields = BTreeMap::new();
            for (key, value) in serde_json::from_str::<IndexMap<String, &RawValue>>(text)? {
                if let Some(key) = known(&key) {
                    fields.insert(key, shaped_for(key, value, read(value, depth - 1)?));
                }
            }
            Json::Object(fields)
        }
        Some(b'[') => {
            let items = serde_json::from_str::<Vec<&RawValue>>(text)?;
            Json::List(items.into_iter().map(|item| read(item, depth - 1)).collect::<Result<_, _>>()?)
        }
        // Text that was cut off inside a surrogate pair is kept with its escapes.
        Some(b'"') => Json::Scalar(tidy(&serde_json::from_str(text).unwrap_or_else(|_| text.replace('"', "")))),
        Some(b'n') => Json::Null,
        _ => Json::Scalar(text.to_owned()),
    })
}

/// Matches `dateSigned`, `DateSigned` and `date_signed` alike.
fn known(key: &str) -> Option<&'static str> {
    let key = key.trim().replace('_', "").to_ascii_lowercase();
    KEYS.into_iter().find(|known| *known == key)
}

fn shaped_for(key: &str, raw: &RawValue, value: Json) -> Json {
    match value {
        Json::Object(_) if LISTS.contains(&key) => Json::List(vec![value]),
        Json::Scalar(_) if key == "roles" => Json::List(vec![value]),
        // A JSON number's point always marks decimals. The exponent tells it from the same digits in quotes.
        Json::Scalar(number) if matches!(key, "amount" | "value") && could_group_thousands(raw.get(), '.') => {
            Json::Scalar(number + "e0")
        }
        // A tool that went through floats writes the id 7 as 7.0.
        Json::Scalar(id) if key.ends_with("id") && raw.get().ends_with(".0") => {
            Json::Scalar(id.trim_end_matches(".0").to_owned())
        }
        _ => value,
    }
}

/// Makes one line of the text, free of characters that terminals, YAML or databases trip over.
fn tidy(text: &str) -> String {
    let is_gap = |c: char| c.is_whitespace() || c.is_control() || matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}');
    text.split(is_gap).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

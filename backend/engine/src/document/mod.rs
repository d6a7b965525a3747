//! YAML or JSON text as a tree that knows where each part was written.
//!
//! Scalars stay text. Whoever reads a key decides what its value means, so amounts are exact and an id
//! such as `1.10` or `no` is not turned into something else.

mod build;
mod edit;
mod json;
mod number;
mod reader;
mod scalars;
pub(crate) mod table;
#[cfg(test)]
mod tests;
mod typography;
mod write;
mod yaml;

pub(crate) use number::Spelling;
pub(crate) use reader::{Fields, Reader};
pub(crate) use scalars::is_moment;
pub(crate) use typography::is_odd_space;

use crate::{Diagnostics, Location};

/// Equality ignores locations, and quotes that change nothing.
#[derive(Clone, Debug)]
pub struct Node {
    pub location: Location,
    pub content: Content,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    Scalar(Scalar),
    List(Vec<Node>),
    Map(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub struct Scalar {
    text: String,
    /// Quoted text is never a number, a boolean or null.
    quoted: bool,
    /// Whether the text stands in the file letter for letter on one line, so that an offset gives a column.
    verbatim: bool,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: String,
    pub location: Location,
    pub value: Node,
}

impl Node {
    pub fn parse(text: &str) -> Result<Self, Diagnostics> {
        let text = text.trim_start_matches('\u{feff}');
        if json::is_json(text) { json::parse(text) } else { yaml::parse(text) }
    }

    /// The keys must differ.
    pub fn map<K: Into<String>>(entries: impl IntoIterator<Item = (K, Self)>) -> Self {
        let entry = |(key, value): (K, Self)| Entry { key: key.into(), location: value.location, value };
        Content::Map(entries.into_iter().map(entry).collect()).into()
    }

    /// A scalar's text.
    pub fn text(&self) -> Option<&str> {
        match &self.content {
            Content::Scalar(scalar) => Some(&scalar.text),
            _ => None,
        }
    }

    /// The text of a scalar that has no quotes.
    fn plain_text(&self) -> Option<&str> {
        match &self.content {
            Content::Scalar(Scalar { text, quoted: false, .. }) => Some(text),
            _ => None,
        }
    }

    /// Whether nothing at all was written, as after `key:`.
    pub fn is_blank(&self) -> bool {
        self.plain_text() == Some("")
    }

    pub fn is_null(&self) -> bool {
        self.plain_text().is_some_and(is_null)
    }

    pub fn is_map(&self) -> bool {
        matches!(self.content, Content::Map(_))
    }

    /// A list's items. Null has none, and anything else is a list of one.
    pub fn items(&self) -> &[Self] {
        match &self.content {
            Content::List(items) => items,
            _ if self.is_null() => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// A map's entries. Anything else has none.
    pub fn entries(&self) -> &[Entry] {
        match &self.content {
            Content::Map(entries) => entries,
            _ => &[],
        }
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        self.entries().iter().find(|entry| entry.key == key).map(|entry| &entry.value)
    }

    /// The place of a byte of a scalar's text, or of the whole node where that cannot be told.
    pub(crate) fn location_at(&self, offset: usize) -> Location {
        let Content::Scalar(Scalar { text, quoted, verbatim: true }) = &self.content else {
            return self.location;
        };
        let before = text.char_indices().take_while(|&(index, _)| index < offset).count();
        Location { column: self.location.column + u32::from(*quoted) + before as u32, ..self.location }
    }
}

fn is_null(text: &str) -> bool {
    matches!(text, "" | "~" | "null" | "Null" | "NULL")
}

fn boolean(text: &str) -> Option<bool> {
    [("true", true), ("false", false)].into_iter().find(|(word, _)| text.eq_ignore_ascii_case(word)).map(|pair| pair.1)
}

/// Whether this text means something else without quotes than with them.
fn quotes_matter(text: &str) -> bool {
    is_null(text) || boolean(text).is_some() || Spelling::of(text) != Spelling::NoNumber
}

impl From<Content> for Node {
    fn from(content: Content) -> Self {
        Self { location: Location::default(), content }
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.content == other.content
    }
}

impl PartialEq for Scalar {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text && (self.quoted == other.quoted || !quotes_matter(&self.text))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key && self.value == other.value
    }
}

//! Descriptions of the maps in a file. The reader checks keys against them, and the JSON Schemas are made of them.

pub(crate) struct Table {
    /// The name in a JSON Schema.
    pub id: &'static str,
    /// How a message speaks of it, such as "a tranche".
    pub noun: &'static str,
    pub own_keys: &'static [Key],
    /// A table whose keys this one takes too.
    pub base: Option<&'static Table>,
}

pub(crate) struct Key {
    pub name: &'static str,
    pub required: bool,
    pub shape: Shape,
    /// Reads on from "add `key`:".
    pub about: &'static str,
}

pub(crate) enum Shape {
    Anything,
    Null,
    Text,
    Id,
    Flag,
    Count,
    Amount,
    Percentage,
    Period,
    Expression,
    /// One of these words, in any letter case.
    Word(fn() -> Vec<&'static str>),
    Keys(&'static Table),
    /// A list, or one item alone.
    Many(&'static Shape),
    /// A map whose keys the file chooses.
    Named(&'static Shape),
    Either(&'static [Shape]),
    /// A shape that several keys share.
    Same(&'static Shape),
}

impl Table {
    pub fn keys(&'static self) -> impl Iterator<Item = &'static Key> + Clone {
        std::iter::successors(Some(self), |table| table.base).flat_map(|table| table.own_keys)
    }

    pub fn names(&'static self) -> impl Iterator<Item = &'static str> + Clone {
        self.keys().map(|key| key.name)
    }
}

/// Declares tables, one key a line: `"name" required: shape, "about";`.
macro_rules! tables {
    (@required) => { false };
    (@required required) => { true };
    (@base) => { None };
    (@base $base:ident) => { Some(&$base) };
    ($($table:ident $noun:literal $(extends $base:ident)? {
        $($name:literal $($required:ident)?: $shape:expr, $about:literal;)*
    })*) => {$(
        pub(crate) static $table: $crate::document::table::Table = $crate::document::table::Table {
            id: stringify!($table),
            noun: $noun,
            own_keys: &[$($crate::document::table::Key {
                name: $name,
                required: tables!(@required $($required)?),
                shape: $shape,
                about: $about,
            }),*],
            base: tables!(@base $($base)?),
        };
    )*};
}

/// The spellings of an enum that was declared with `words!`.
macro_rules! spellings {
    ($words:ty) => {
        <$words>::ALL.iter().map(|word| word.as_str())
    };
}

pub(crate) use {spellings, tables};

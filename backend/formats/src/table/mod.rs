//! The one reader of tables, as CSV or XLSX: it finds the header, and reads numbers and dates column by column.

pub(crate) mod dates;
mod delimited;
mod escape;
mod header;
pub(crate) mod numbers;
mod workbook;

use std::fmt::Display;

pub use escape::csv_text;
pub(crate) use header::{Vocabulary, words};

/// How many rows from the top may hold the header.
const HEADER_SEARCH: usize = 100;
const MAX_CELLS: usize = 5_000_000;

/// Why a table cannot be read, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{message}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
pub struct Error {
    pub line: Option<usize>,
    pub message: String,
}

impl Error {
    pub(crate) fn new(message: impl Display) -> Self {
        Self { line: None, message: message.to_string() }
    }

    pub(crate) fn at(line: usize, message: impl Display) -> Self {
        Self { line: Some(line), ..Self::new(message) }
    }

    fn too_large() -> Self {
        Self::new(format!("the table has more than {MAX_CELLS} cells: split the file"))
    }
}

#[derive(Clone, Debug, Default)]
struct Cell {
    text: String,
    /// A workbook's number, whose text has a decimal point whatever its neighbours have.
    is_number: bool,
}

impl Cell {
    fn text(text: &str) -> Self {
        let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}');
        let text = text.trim_matches(is_blank);
        // Exports write ="007" to keep a spreadsheet from dropping the zeros.
        let text = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(text);
        Self {
            text: text.split(is_blank).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "),
            is_number: false,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    pub line: usize,
    cells: Vec<Cell>,
}

impl Row {
    /// Empty where the column or the cell is missing.
    pub fn text(&self, column: impl Into<Option<usize>>) -> &str {
        column.into().and_then(|column| self.cells.get(column)).map_or("", |cell| &cell.text)
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| cell.text.as_str())
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.texts().filter(|text| !text.is_empty())
    }

    pub fn is_number(&self, column: usize) -> bool {
        self.cells.get(column).is_some_and(|cell| cell.is_number)
    }

    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1)
    }

    /// Rules drawn with dashes count as nothing.
    fn has_content(&self) -> bool {
        self.texts().any(|text| text.contains(char::is_alphanumeric))
    }
}

/// A table whose columns have meanings of type `K`.
pub(crate) struct Table<K> {
    /// The rows above the header.
    pub titles: Vec<Row>,
    /// Without cells if none was found.
    pub header: Row,
    /// Neither empty rows nor repeats of the header.
    pub rows: Vec<Row>,
    /// The columns that were recognised, the best match first.
    pub columns: Vec<(K, usize)>,
    pub warnings: Vec<String>,
}

impl<K: Copy + PartialEq> Table<K> {
    pub fn read(bytes: &[u8], vocabulary: &Vocabulary<K>) -> Result<Self, Error> {
        let score = |rows: &[Row]| vocabulary.find(rows).map_or(0, |header| header.score);
        let mut warnings = Vec::new();
        let mut rows = if bytes.starts_with(b"PK\x03\x04") {
            workbook::rows(bytes, score, &mut warnings)?
        } else {
            delimited::rows(bytes, score, &mut warnings)?
        };
        if rows.is_empty() {
            return Err(Error::new("the file is empty"));
        }
        let Some(found) = vocabulary.find(&rows) else {
            return Ok(Self { titles: Vec::new(), header: Row::default(), rows, columns: Vec::new(), warnings });
        };
        let mut body = rows.split_off(found.rows.end);
        // Each printed page starts with the titles and the header again.
        body.retain(|row| !rows.iter().any(|above| above.filled().eq(row.filled())));
        rows.truncate(found.rows.start);
        Ok(Self { titles: rows, header: found.labels, rows: body, columns: found.columns, warnings })
    }

    pub fn column(&self, meaning: K) -> Option<usize> {
        self.all(meaning).next()
    }

    pub fn all(&self, meaning: K) -> impl Iterator<Item = usize> {
        self.columns.iter().filter(move |(known, _)| *known == meaning).map(|&(_, column)| column)
    }

    /// An unquoted separator inside a value shifts all later cells, and so would change amounts.
    pub fn check_widths(&self) -> Result<(), Error> {
        let width = self.header.cells.len();
        let Some(row) = self.rows.iter().find(|row| width > 0 && row.width() > width) else { return Ok(()) };
        let why = format!(
            "{} cells, but the header has {width}: put quotes around values that hold the separator",
            row.width()
        );
        Err(Error::at(row.line, why))
    }
}

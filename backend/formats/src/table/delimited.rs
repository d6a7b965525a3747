//! Text whose cells are divided by commas, semicolons, tabs or pipes.

use super::{Cell, Error, HEADER_SEARCH, MAX_CELLS, Row};
use crate::text;

const SEPARATORS: [u8; 4] = *b",|;\t";
/// Put after the text. If it is not a row of its own, a quote was left open and swallowed it.
const END: &str = "\0end";

/// The rows under the separator that gives the best header, or else the most even rows.
pub(super) fn rows(
    bytes: &[u8],
    score: impl Fn(&[Row]) -> usize,
    warnings: &mut Vec<String>,
) -> Result<Vec<Row>, Error> {
    let decoded = text::decode(bytes).map_err(|error| match error {
        text::DecodeError::Packed("Office") => {
            Error::new("this is an old or encrypted workbook: save it as XLSX or CSV")
        }
        other => Error::new(other),
    })?;
    warnings.extend(decoded.guessed_encoding.map(|name| format!("the file is not Unicode and was read as {name}")));
    let text = format!("{}\n{END}", decoded.text.replace("\r\n", "\n").replace('\r', "\n"));
    let declared = match text.lines().next().unwrap_or_default().trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator, ..] if separator.is_ascii() => Some(*separator),
        _ => None,
    };
    let fitness = |&separator: &u8| {
        let sample: Vec<_> = split(&text, separator).take(HEADER_SEARCH).flatten().collect();
        (score(&sample), evenness(&sample))
    };
    let separator = declared.or_else(|| SEPARATORS.into_iter().max_by_key(fitness)).unwrap_or(b',');
    let (mut rows, mut cells) = (Vec::new(), 0);
    for row in split(&text, separator).skip(usize::from(declared.is_some())) {
        let row = row?;
        cells += row.cells.len();
        if cells > MAX_CELLS {
            return Err(Error::too_large());
        }
        rows.push(row);
    }
    match rows.pop() {
        Some(last) if !last.texts().eq([END]) => Err(Error::at(last.line, "a quote is opened and never closed")),
        _ => Ok(rows),
    }
}

fn split(text: &str, separator: u8) -> impl Iterator<Item = Result<Row, Error>> {
    let reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let rows = reader.into_records().map(move |record| {
        let record = record.map_err(Error::new)?;
        // A record's position is before the empty lines that lead up to it.
        let line = record.position().map_or(0, |at| {
            at.line() as usize + text.bytes().skip(at.byte() as usize).take_while(|&byte| byte == b'\n').count()
        });
        Ok(Row { line, cells: record.iter().take(MAX_CELLS + 1).map(Cell::text).collect() })
    });
    rows.filter(|row| row.as_ref().map_or(true, Row::has_content))
}

/// How many rows share the commonest width above one.
fn evenness(rows: &[Row]) -> usize {
    let widths = || rows.iter().map(|row| row.cells.len()).filter(|&width| width > 1);
    widths().map(|width| widths().filter(|&other| other == width).count()).max().unwrap_or(0)
}

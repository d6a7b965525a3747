//! XLSX workbooks, read cell by cell so that a far-off cell costs nothing.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use rust_decimal::Decimal;

use super::{Cell, Error, MAX_CELLS, Row};

const MAX_UNPACKED: u64 = 128 << 20;
const MAX_COLUMNS: usize = 256;

/// The rows of the visible sheet with the best header; of equals, the first.
pub(super) fn rows(
    bytes: &[u8],
    score: impl Fn(&[Row]) -> usize,
    warnings: &mut Vec<String>,
) -> Result<Vec<Row>, Error> {
    check_unpacked_size(bytes)?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let shown = book
        .sheets_metadata()
        .iter()
        .filter(|it| it.visible == SheetVisible::Visible && it.typ == SheetType::WorkSheet);
    let names: Vec<String> = shown.map(|sheet| sheet.name.clone()).collect();
    let mut budget = Budget { cells: MAX_CELLS, text: MAX_UNPACKED as usize };
    let mut sheets = Vec::new();
    for name in names {
        let rows = sheet(&mut book, &name, &mut budget)?;
        if !rows.is_empty() {
            sheets.push((score(&rows), name, rows));
        }
    }
    sheets.sort_by_key(|(score, ..)| std::cmp::Reverse(*score));
    let mut sheets = sheets.into_iter();
    let Some((_, chosen, rows)) = sheets.next() else { return Ok(Vec::new()) };
    let rivals = sheets.filter(|(score, ..)| *score > 0);
    warnings.extend(rivals.map(|(_, name, _)| format!("sheet {chosen:?} was read, and sheet {name:?} was not")));
    Ok(rows)
}

/// Cells can share one long text, so a small workbook can stand for a huge table.
struct Budget {
    cells: usize,
    text: usize,
}

fn sheet(book: &mut Xlsx<Cursor<&[u8]>>, name: &str, budget: &mut Budget) -> Result<Vec<Row>, Error> {
    let mut reader = book.worksheet_cells_reader(name).map_err(unreadable)?;
    let mut rows = BTreeMap::<usize, Vec<Cell>>::new();
    let mut width = 0;
    while let Some(found) = reader.next_cell().map_err(unreadable)? {
        let (row, column) = found.get_position();
        let (column, cell) = (column as usize, cell(found.get_value()));
        budget.text = budget.text.checked_sub(cell.text.len()).ok_or_else(too_much_text)?;
        if cell.text.is_empty() || column >= MAX_COLUMNS {
            continue;
        }
        let cells = rows.entry(row as usize + 1).or_default();
        cells.resize(cells.len().max(column + 1), Cell::default());
        cells[column] = cell;
        width = width.max(column + 1);
        if rows.len() * width > budget.cells {
            return Err(Error::too_large());
        }
    }
    budget.cells -= rows.len() * width;
    let rows = rows.into_iter().map(|(line, mut cells)| {
        cells.resize(width, Cell::default());
        Row { line, cells }
    });
    Ok(rows.filter(Row::has_content).collect())
}

fn cell(value: &DataRef) -> Cell {
    match value {
        DataRef::Empty => Cell::default(),
        DataRef::Int(number) => Cell { text: number.to_string(), is_number: true },
        DataRef::Float(number) => Cell { text: without_noise(*number), is_number: true },
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => Cell::text(text),
        DataRef::SharedString(text) => Cell::text(text),
        DataRef::Bool(truth) => Cell::text(&truth.to_string()),
        DataRef::DateTime(time) => {
            Cell::text(&time.as_datetime().map_or("#DATE!".to_owned(), |it| it.date().to_string()))
        }
        DataRef::Error(error) => Cell::text(&error.to_string()),
    }
}

/// A spreadsheet shows 15 digits, and differences of large amounts leave noise in far decimals.
fn without_noise(number: f64) -> String {
    let rounded = Decimal::from_f64_retain(number).and_then(|exact| exact.round_dp(7).round_sf(15));
    rounded.map_or_else(|| number.to_string(), |rounded| rounded.normalize().to_string())
}

/// Unpacks for real, since the sizes that an archive declares can be false.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), Error> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut left = MAX_UNPACKED;
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(unreadable)?.take(left + 1);
        left = left.checked_sub(io::copy(&mut part, &mut io::sink()).map_err(unreadable)?).ok_or_else(too_much_text)?;
    }
    Ok(())
}

fn too_much_text() -> Error {
    Error::new(format!("the workbook unpacks to more than {} MiB: save the one sheet by itself", MAX_UNPACKED >> 20))
}

fn unreadable(cause: impl Display) -> Error {
    Error::new(format!("this is not a readable XLSX workbook ({cause}): save it again as XLSX or CSV"))
}

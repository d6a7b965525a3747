//! Whether a statement's dates have the day or the month first.

use super::columns::Column;
use crate::table::{Row, Table, dates, words};

/// Only languages that put the day first call a date so.
const DAY_FIRST_LABELS: [&str; 8] = ["datum", "buchung", "dato", "fecha", "data", "bokfor", "bogfor", "paiva"];

pub fn of(table: &Table<Column>, warnings: &mut Vec<String>) -> Option<bool> {
    let columns: Vec<_> = table.all(Column::Date).collect();
    if let Some(proven) = dates::proven_order(&table.rows, &columns) {
        return Some(proven);
    }
    let column = *columns.first()?;
    let doubtful = table
        .rows
        .iter()
        .find(|row| dates::is_date(row.text(column)) && dates::read(row, Some(column), None).is_err())?;
    let label = words(table.header.text(column));
    let signs = [
        doubtful
            .text(column)
            .split(' ')
            .next()
            .is_some_and(|date| date.contains('.'))
            .then_some((true, "they are written with points")),
        DAY_FIRST_LABELS.iter().any(|word| label.contains(word)).then_some((true, "of the header's language")),
        sorting_order(&table.rows, column).map(|day_first| (day_first, "only then are the rows in order")),
    ];
    let mut signs = signs.into_iter().flatten();
    let (day_first, why) = signs.next()?;
    if signs.any(|(other, _)| other != day_first) {
        return None;
    }
    let (taken, other) = if day_first { ("day", "month") } else { ("month", "day") };
    warnings.push(format!(
        "dates were read with the {taken} first, because {why}: if that is wrong, give --dates {other}-first"
    ));
    Some(day_first)
}

/// The one order under which the rows are sorted by date. A few rows can be so by chance.
fn sorting_order(rows: &[Row], column: usize) -> Option<bool> {
    let sorts = |day_first| {
        let mut days: Vec<_> =
            rows.iter().filter_map(|row| dates::read(row, Some(column), Some(day_first)).ok()?).collect();
        days.dedup();
        days.len() > 3 && (days.is_sorted() || days.iter().rev().is_sorted())
    };
    (sorts(true) != sorts(false)).then(|| sorts(true))
}

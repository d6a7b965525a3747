//! Keeps users' text from being run by a spreadsheet.

use std::borrow::Cow;

const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// Puts an apostrophe before text that a spreadsheet would take for a formula. Not for numbers; quoting is left to
/// the CSV writer.
pub fn csv_text(cell: &str) -> Cow<'_, str> {
    // Where the list separator is not a comma, a spreadsheet starts new cells in the middle of ours.
    let starts_cell = |c| matches!(c, ';' | '\t' | '\r' | '\n');
    let is_formula = |part: &str| {
        part.trim_start_matches(|c: char| c.is_whitespace() || c.is_control() || c == '"').starts_with(FORMULA_SIGNS)
    };
    if !cell.split_inclusive(starts_cell).any(is_formula) {
        return Cow::Borrowed(cell);
    }
    cell.split_inclusive(starts_cell).flat_map(|part| [if is_formula(part) { "'" } else { "" }, part]).collect()
}

#[cfg(test)]
#[test]
fn formulas_become_text() {
    for (cell, safe) in [
        ("Doors - frames", "Doors - frames"),
        ("=1+1", "'=1+1"),
        (" @SUM(A1)", "' @SUM(A1)"),
        ("\t-2", "\t'-2"),
        ("a;+b; c", "a;'+b; c"),
        ("", ""),
    ] {
        assert_eq!(csv_text(cell), safe);
    }
}

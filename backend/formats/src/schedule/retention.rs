//! Each line's share of retention: from the option, the sheet's rate, or the amount that the sheet retains.

use rust_decimal::Decimal;

use super::Line;
use super::columns::Column;
use super::lines::Sheet;
use crate::table::{Error, Row};

pub(super) fn settle(sheet: &Sheet, lines: &mut [(&Row, Line)], warnings: &mut Vec<String>) -> Result<(), Error> {
    let currency = sheet.options.currency;
    let scale = sheet.percent_scale(Column::RetentionRate);
    for (row, line) in lines.iter_mut() {
        let (rate, retained) = match sheet.number(row, Column::Retained)? {
            rate if sheet.text(row, Column::Retained).contains('%') => (rate, None),
            retained => (sheet.number(row, Column::RetentionRate)?.map(|rate| rate * scale), retained),
        };
        line.retention = sheet.options.retention.or(rate).or_else(|| implied_rate(sheet, line, retained?));
        if let Some(rate) = line.retention.filter(|rate| !(Decimal::ZERO..Decimal::ONE_HUNDRED).contains(rate)) {
            return Err(Error::at(
                row.line,
                format!("the retainage comes to {rate}%: write the rate with its sign, or give --retention"),
            ));
        }
        let computed = line.retained(currency);
        if let Some(stated) = retained.filter(|&stated| currency.round(stated) != computed) {
            warnings.push(format!(
                "line {}: the sheet retains {stated}, but the contract will retain {computed}",
                row.line
            ));
        }
    }
    extend_to_unstarted(lines, warnings);
    Ok(())
}

/// The roundest rate that gives the amount.
fn implied_rate(sheet: &Sheet, line: &Line, retained: Decimal) -> Option<Decimal> {
    let exact = (retained * Decimal::ONE_HUNDRED).checked_div(line.completed_and_stored())?;
    let currency = sheet.options.currency;
    let gives_it =
        |&rate: &Decimal| Line { retention: Some(rate), ..line.clone() }.retained(currency) == currency.round(retained);
    if exact.abs() > Decimal::ONE_HUNDRED {
        return Some(exact.round());
    }
    (0..16).map(|decimals| exact.round_dp(decimals)).find(gives_it)
}

/// A line without work shows no retainage, though the others' rate will apply to it.
fn extend_to_unstarted(lines: &mut [(&Row, Line)], warnings: &mut Vec<String>) {
    let mut rates = lines.iter().filter_map(|(_, line)| line.retention);
    let Some(first) = rates.next() else { return };
    let common = rates.all(|rate| rate == first).then_some(first);
    for (row, line) in lines.iter_mut().filter(|(_, line)| line.retention.is_none()) {
        line.retention = common.filter(|_| line.completed_and_stored().is_zero());
        let share = line.retention.unwrap_or_default().normalize();
        warnings.push(format!("line {}: no retainage is stated, so {share}% was taken", row.line));
    }
}

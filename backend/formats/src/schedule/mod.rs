//! A schedule of values, or a G703 continuation sheet, as a contract with progress billing and retention.

mod columns;
mod file;
mod lines;
mod retention;
#[cfg(test)]
mod tests;

use pacta_engine::Currency;
use rust_decimal::Decimal;

use crate::table::{Error, Table};
pub use file::Heading;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub currency: Currency,
    /// A percentage that replaces the sheet's.
    pub retention: Option<Decimal>,
    pub decimal_mark: Option<char>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    pub currency: Currency,
    pub lines: Vec<Line>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Line {
    /// The item number, made fit to be an activity's id.
    pub id: String,
    pub title: String,
    pub scheduled: Decimal,
    /// Work completed before this period.
    pub previous: Decimal,
    /// Work completed to date, without stored materials.
    pub completed: Decimal,
    pub stored: Decimal,
    /// A percentage.
    pub retention: Option<Decimal>,
}

impl Line {
    pub fn completed_and_stored(&self) -> Decimal {
        self.completed + self.stored
    }

    pub fn retained(&self, currency: Currency) -> Decimal {
        currency.round(self.completed_and_stored() * self.retention.unwrap_or_default() / Decimal::ONE_HUNDRED)
    }
}

impl Schedule {
    pub fn read(bytes: &[u8], options: &Options) -> Result<Self, Error> {
        let table = Table::read(bytes, &columns::VOCABULARY)?;
        if table.columns.is_empty() {
            return Err(Error::new(
                "no header names the work and its value: add one such as Item, Description, Scheduled value",
            ));
        }
        table.check_widths()?;
        let mut warnings = table.warnings.clone();
        let sheet = lines::Sheet::new(&table, options)?;
        let mut lines = sheet.lines(&mut warnings)?;
        retention::settle(&sheet, &mut lines, &mut warnings)?;
        Ok(Self { currency: options.currency, lines: lines.into_iter().map(|(_, line)| line).collect(), warnings })
    }

    pub fn total(&self, of: impl Fn(&Line) -> Decimal) -> Decimal {
        self.currency.round(self.lines.iter().map(of).sum())
    }
}

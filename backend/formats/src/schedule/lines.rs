//! Tells lines of work from headings and totals, and checks the sheet's own sums.

use std::collections::{HashMap, HashSet};

use rust_decimal::Decimal;

use super::columns::Column;
use super::{Line, Options, file};
use crate::table::numbers::{self, Numbers, Spelling};
use crate::table::{Error, Row, Table, words};

const MAX_LINES: usize = 100_000;
const TOTAL_WORDS: [&str; 12] = [
    "total",
    "totals",
    "subtotal",
    "subtotals",
    "sum",
    "summe",
    "gesamt",
    "gesamtsumme",
    "zwischensumme",
    "totaal",
    "totale",
    "grandtotal",
];
const TOTAL_QUALIFIERS: [&str; 8] = ["grand", "sub", "contract", "project", "page", "scheduled", "value", "general"];

pub(super) struct Sheet<'a> {
    table: &'a Table<Column>,
    numbers: Numbers,
    pub options: &'a Options,
}

impl<'a> Sheet<'a> {
    pub fn new(table: &'a Table<Column>, options: &'a Options) -> Result<Self, Error> {
        let numeric = table.columns.iter().filter(|(it, _)| !matches!(it, Column::Item | Column::Description));
        let numbers = Numbers::new(&table.rows, numeric.map(|&(_, column)| column), options.decimal_mark);
        let sheet = Self { table, numbers, options };
        sheet.check_currency(&table.header, numbers::currency_in(sheet.text(&table.header, Column::Scheduled)))?;
        Ok(sheet)
    }

    pub fn text<'r>(&self, row: &'r Row, meaning: Column) -> &'r str {
        row.text(self.table.column(meaning))
    }

    pub fn number(&self, row: &Row, meaning: Column) -> Result<Option<Decimal>, Error> {
        self.numbers.read(row, self.table.column(meaning))
    }

    /// Without a sign, a column that stays within one holds fractions, as a workbook keeps its percentages.
    pub fn percent_scale(&self, meaning: Column) -> Decimal {
        let is_percent = |row| {
            self.text(row, meaning).contains('%')
                || matches!(self.number(row, meaning), Ok(Some(it)) if it > Decimal::ONE)
        };
        if self.table.rows.iter().any(is_percent) { Decimal::ONE } else { Decimal::ONE_HUNDRED }
    }

    fn check_currency(&self, row: &Row, stated: Option<pacta_engine::Currency>) -> Result<(), Error> {
        let given = self.options.currency;
        let Some(stated) = stated.filter(|&stated| stated != given) else { return Ok(()) };
        Err(Error::at(row.line, format!("the sheet is in {stated}, but --currency is {given}")))
    }

    fn amount(&self, row: &Row, meaning: Column, warnings: &mut Vec<String>) -> Result<Option<Decimal>, Error> {
        let Some(exact) = self.number(row, meaning)? else { return Ok(None) };
        let spelling = Spelling::of(self.text(row, meaning)).unwrap_or_default();
        if spelling.percent {
            return Err(Error::at(row.line, format!("{:?} is a percentage, not an amount", self.text(row, meaning))));
        }
        self.check_currency(row, numbers::currency(self.text(row, Column::Currency)))?;
        numbers::check_currency(row, self.text(row, meaning), self.options.currency)?;
        let rounded = self.options.currency.round(exact);
        if rounded != exact {
            warnings.push(format!("line {}: {exact} was rounded to {rounded}", row.line));
        }
        Ok(Some(rounded))
    }

    pub fn lines(&self, warnings: &mut Vec<String>) -> Result<Vec<(&'a Row, Line)>, Error> {
        let (mut lines, mut ids, mut sums) = (Vec::new(), Ids::default(), Sums::default());
        let percent_scale = self.percent_scale(Column::Percent);
        for row in self.table.rows.iter().filter(|row| !is_column_letters(row)) {
            let (item, title) = (self.text(row, Column::Item), self.text(row, Column::Description));
            let label = format!("{item} {title}").trim().to_owned();
            let Some(scheduled) = self.amount(row, Column::Scheduled, warnings)? else {
                let shown = row.filled().take(2).collect::<Vec<_>>().join(" ");
                warnings.push(format!("line {}: {shown:?} has no scheduled value and was left out", row.line));
                continue;
            };
            if self.is_total(row, sums.agrees(0, scheduled)) {
                let to_date = self.amount(row, Column::ToDate, warnings)?;
                sums.check(row, [Some(scheduled), to_date], warnings);
                continue;
            }
            if scheduled < Decimal::ZERO {
                let why = format!(
                    "{label:?} is a credit of {}, and a price cannot be negative: take it off the line that it reduces",
                    -scheduled
                );
                return Err(Error::at(row.line, why));
            }
            let id = ids.unique(item, lines.len() + 1, row, warnings);
            let title = if title.is_empty() { item } else { title }.to_owned();
            let line =
                self.with_progress(row, Line { id, title, scheduled, ..Line::default() }, percent_scale, warnings)?;
            sums.add(&line);
            lines.push((row, line));
        }
        match lines.len() {
            0 => Err(Error::new("there is no line with a scheduled value under the header")),
            1..=MAX_LINES => Ok(lines),
            _ => Err(Error::new(format!("a contract can have {MAX_LINES} lines at most"))),
        }
    }

    /// "Total station survey" is work, so a mere word is not enough.
    fn is_total(&self, row: &Row, equals_a_sum: bool) -> bool {
        let item = self.text(row, Column::Item);
        let label = words(&format!("{item} {}", self.text(row, Column::Description)));
        let has_total_word = label.split(' ').any(|word| TOTAL_WORDS.contains(&word));
        let says_no_more = label.split(' ').all(|word| TOTAL_WORDS.contains(&word) || TOTAL_QUALIFIERS.contains(&word));
        let is_numbered = item.contains(|c: char| c.is_ascii_digit()) && !item.contains(' ');
        let lacks_number = !is_numbered
            && self.table.column(Column::Item).is_some()
            && self.table.column(Column::Description).is_some();
        label.is_empty() || (has_total_word && (says_no_more || lacks_number || (equals_a_sum && !is_numbered)))
    }

    fn with_progress(
        &self,
        row: &Row,
        mut line: Line,
        percent_scale: Decimal,
        warnings: &mut Vec<String>,
    ) -> Result<Line, Error> {
        let mut amount = |meaning| self.amount(row, meaning, warnings);
        let (previous, current) = (amount(Column::Previous)?, amount(Column::ThisPeriod)?);
        let (stored, stated) = (amount(Column::Stored)?, amount(Column::ToDate)?);
        (line.previous, line.stored) = (previous.unwrap_or_default(), stored.unwrap_or_default());
        let parts = line.previous + current.unwrap_or_default() + line.stored;
        let has_all_parts = [Column::Previous, Column::ThisPeriod].iter().all(|&it| self.table.column(it).is_some());
        let to_date = match stated {
            Some(stated) if !has_all_parts || previous.or(current).is_none() => stated,
            Some(stated) if stated != parts => {
                warnings.push(format!(
                    "line {}: completed and stored is given as {stated}, but its parts make {parts}, which was used",
                    row.line
                ));
                parts
            }
            None if previous.or(current).or(stored).is_none() && self.table.column(Column::ToDate).is_none() => {
                let percent = self.number(row, Column::Percent)?.unwrap_or_default() * percent_scale;
                self.options.currency.round(line.scheduled.saturating_mul(percent) / Decimal::ONE_HUNDRED)
            }
            _ => parts,
        };
        line.completed = to_date - line.stored;
        if to_date > line.scheduled || [line.previous, line.completed, line.stored].iter().any(|it| *it < Decimal::ZERO)
        {
            let why = format!(
                "the work on {:?} ({to_date} to date) must stay between 0 and its value of {}",
                line.title, line.scheduled
            );
            return Err(Error::at(row.line, why));
        }
        Ok(line)
    }
}

/// The form's row of `A`, `B`, `C`.
fn is_column_letters(row: &Row) -> bool {
    row.filled().all(|text| text.len() == 1 && text.chars().all(|c| c.is_ascii_uppercase()))
}

/// Of scheduled values and of work to date: over all lines, and since the last total.
#[derive(Default)]
struct Sums {
    all: [Decimal; 2],
    section: [Decimal; 2],
}

impl Sums {
    fn add(&mut self, line: &Line) {
        for sums in [&mut self.all, &mut self.section] {
            *sums = [sums[0] + line.scheduled, sums[1] + line.completed_and_stored()];
        }
    }

    fn agrees(&self, which: usize, stated: Decimal) -> bool {
        stated == self.all[which] || stated == self.section[which]
    }

    fn check(&mut self, row: &Row, stated: [Option<Decimal>; 2], warnings: &mut Vec<String>) {
        for (which, stated) in stated.into_iter().enumerate() {
            if let Some(stated) = stated.filter(|&stated| !self.agrees(which, stated)) {
                warnings.push(format!(
                    "line {}: taken for a total of {stated}, but the lines above make {}",
                    row.line, self.all[which]
                ));
            }
        }
        self.section = Default::default();
    }
}

#[derive(Default)]
struct Ids {
    taken: HashSet<String>,
    repeats: HashMap<String, usize>,
}

impl Ids {
    fn unique(&mut self, item: &str, position: usize, row: &Row, warnings: &mut Vec<String>) -> String {
        let parts =
            item.split(|c: char| !c.is_ascii_alphanumeric() && !"._".contains(c)).filter(|part| !part.is_empty());
        let cleaned: String = parts.collect::<Vec<_>>().join("-").chars().take(48).collect();
        let base = match cleaned.trim_matches('.') {
            "" | file::ROOT => format!("line-{position}"),
            usable => usable.to_owned(),
        };
        let mut id = base.clone();
        while !self.taken.insert(id.clone()) {
            let count = self.repeats.entry(base.clone()).or_insert(1);
            *count += 1;
            id = format!("{base}-{count}");
        }
        if id != base {
            warnings.push(format!("line {}: item {base} is there already, so this one is {id}", row.line));
        }
        id
    }
}

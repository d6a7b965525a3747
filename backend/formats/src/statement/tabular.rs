//! Bank statements as CSV or XLSX, one booking a row.

mod columns;
mod date_order;
#[cfg(test)]
mod tests;

use pacta_engine::Currency;
use rust_decimal::Decimal;

use super::{DateOrder, Entry, Options, Statement};
use crate::table::numbers::{self, Numbers, Spelling};
use crate::table::{Error, Row, Table, dates, words};
use columns::Column;

const MONEY: [Column; 4] = [Column::Amount, Column::Debit, Column::Credit, Column::Balance];
const UNBOOKED: [&str; 10] = [
    "pending",
    "declined",
    "failed",
    "cancelled",
    "canceled",
    "reverted",
    "rejected",
    "vorgemerkt",
    "umsatz vorgemerkt",
    "reservert",
];
const SUMMARY_WORDS: [&str; 13] = [
    "total",
    "totaal",
    "subtotal",
    "sum",
    "balance",
    "saldo",
    "solde",
    "kontostand",
    "anfangssaldo",
    "endsaldo",
    "gesamt",
    "opening",
    "closing",
];
const BALANCE_ROWS: [&str; 6] = [
    "opening balance",
    "closing balance",
    "balance brought forward",
    "balance carried forward",
    "anfangssaldo",
    "endsaldo",
];

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Statement, super::Error> {
    statement(bytes, options).map_err(|Error { line, message }| {
        super::Error::new(line.map_or("the file".to_owned(), |line| format!("line {line}")), message)
    })
}

fn statement(bytes: &[u8], options: &Options) -> Result<Statement, Error> {
    let mut table = Table::read(bytes, &columns::VOCABULARY)?;
    let mut warnings = std::mem::take(&mut table.warnings);
    if table.columns.is_empty() {
        table.columns = columns::infer(&table)?;
        warnings.push("there is no known header, so the date and the amount were told by their look".to_owned());
    }
    table.check_widths()?;
    let given_order = options.date_order.map(|order| order == DateOrder::DayFirst);
    let reader = Reader {
        day_first: given_order.or_else(|| date_order::of(&table, &mut warnings)),
        numbers: Numbers::new(&table.rows, MONEY.iter().filter_map(|&it| table.column(it)), options.decimal_mark),
        currency: stated_currency(&table).or(options.currency),
        direction: direction_column(&table),
        table: &table,
    };
    let mut entries = Vec::new();
    for row in &table.rows {
        match reader.reason_to_skip(row) {
            Some(why) => warnings.push(format!("line {}: left out, as it {why}", row.line)),
            None => entries.push(reader.entry(row)?),
        }
    }
    Ok(Statement { entries, warnings })
}

/// In the label of an amount, or above the header as in `Currency: EUR`.
fn stated_currency(table: &Table<Column>) -> Option<Currency> {
    let in_label = MONEY.iter().find_map(|&it| numbers::currency_in(table.header.text(table.column(it))));
    in_label.or_else(|| {
        table.titles.iter().find_map(|row| {
            let line = words(&row.filled().collect::<Vec<_>>().join(" "));
            let (label, code) = line.split_once(' ')?;
            Currency::parse(code)
                .filter(|_| ["currency", "wahrung", "valuta", "devise", "divisa", "moneda"].contains(&label))
        })
    })
}

/// A column of kinds gives the direction only where the amounts have no signs and it holds nothing else.
fn direction_column(table: &Table<Column>) -> Option<usize> {
    let amount = table.column(Column::Amount);
    let is_signed = table.rows.iter().any(|row| row.text(amount).contains(['-', '−', '(']));
    let only_directions = |&column: &usize| {
        table.rows.iter().map(|row| row.text(column)).all(|text| text.is_empty() || is_credit(text).is_some())
            && table.rows.iter().any(|row| !row.text(column).is_empty())
    };
    table.column(Column::Direction).or_else(|| table.all(Column::Kind).find(only_directions).filter(|_| !is_signed))
}

fn is_credit(text: &str) -> Option<bool> {
    match (text, words(text).as_str()) {
        ("+", _)
        | (
            _,
            "c" | "cr" | "crdt" | "credit" | "kredit" | "in" | "deposit" | "h" | "haben" | "bij" | "abono" | "avere",
        ) => Some(true),
        ("-", _)
        | (
            _,
            "d" | "dr" | "db" | "dbit" | "debit" | "debet" | "out" | "withdrawal" | "s" | "soll" | "af" | "cargo"
            | "dare",
        ) => Some(false),
        _ => None,
    }
}

struct Reader<'a> {
    table: &'a Table<Column>,
    numbers: Numbers,
    day_first: Option<bool>,
    currency: Option<Currency>,
    direction: Option<usize>,
}

impl Reader<'_> {
    fn cell<'r>(&self, row: &'r Row, meaning: Column) -> &'r str {
        row.text(self.table.column(meaning))
    }

    fn amount_cells<'r>(&self, row: &'r Row) -> impl Iterator<Item = &'r str> {
        MONEY[..3].iter().map(move |&meaning| self.cell(row, meaning))
    }

    fn reason_to_skip(&self, row: &Row) -> Option<&'static str> {
        let date = self.cell(row, Column::Date);
        let is_dated = dates::is_date(date);
        let is_summary = |text| words(text).split(' ').any(|word| SUMMARY_WORDS.iter().any(|it| word.starts_with(it)));
        let is_only_numbers = || date.is_empty() && row.filled().all(numbers::is_number);
        if [self.cell(row, Column::Status), date].iter().any(|text| UNBOOKED.contains(&words(text).as_str())) {
            Some("is not booked")
        } else if self.amount_cells(row).all(numbers::is_blank) {
            Some("has no amount")
        } else if (!is_dated && (row.filled().any(is_summary) || is_only_numbers()))
            || row.filled().any(|text| BALANCE_ROWS.iter().any(|it| text.eq_ignore_ascii_case(it)))
        {
            Some("is a total or a balance")
        } else {
            None
        }
    }

    fn entry(&self, row: &Row) -> Result<Entry, Error> {
        let date = dates::read(row, self.table.column(Column::Date), self.day_first)?;
        let date = date.ok_or_else(|| Error::at(row.line, "there is an amount but no date"))?;
        let (amount, currency) = (self.amount(row)?, self.currency(row)?);
        self.amount_cells(row).try_for_each(|text| numbers::check_currency(row, text, currency))?;
        if !currency.is_exact(amount) {
            return Err(Error::at(row.line, format!("{amount} has more decimals than {currency} has")));
        }
        let values =
            |meaning| self.table.all(meaning).map(|column| row.text(column).to_owned()).filter(|it| !it.is_empty());
        let other_side =
            if amount.is_sign_negative() { [Column::Payee, Column::Payer] } else { [Column::Payer, Column::Payee] };
        let named_side = other_side.into_iter().find(|&side| self.table.column(side).is_some());
        let (ibans, names): (Vec<_>, Vec<_>) =
            named_side.into_iter().chain([Column::Name]).flat_map(values).partition(|name| looks_like_iban(name));
        Ok(Entry {
            account: values(Column::Account).next(),
            counterparty_name: names.into_iter().next(),
            counterparty_account: values(Column::OtherAccount).chain(ibans).next(),
            references: values(Column::Reference).collect(),
            bank_reference: values(Column::BankReference).next(),
            text: self.text(row),
            ..Entry::new(format!("line {}", row.line), date, currency.round(amount), currency)
        })
    }

    /// Every column without another meaning, since a reference can be in any of them.
    fn text(&self, row: &Row) -> String {
        let is_free =
            |column| self.table.columns.iter().all(|&(meaning, known)| known != column || meaning == Column::Kind);
        let cells = row.texts().enumerate().filter(|&(column, text)| !text.is_empty() && is_free(column));
        cells.map(|(_, text)| text).collect::<Vec<_>>().join(" ")
    }

    fn amount(&self, row: &Row) -> Result<Decimal, Error> {
        let read = |meaning| self.numbers.read(row, self.table.column(meaning));
        let has_both_sides = [Column::Debit, Column::Credit].iter().all(|&side| self.table.column(side).is_some());
        let single = if has_both_sides { None } else { read(Column::Amount)? };
        let Some(amount) = single else {
            return match (read(Column::Debit)?, read(Column::Credit)?) {
                (None, None) => Ok(read(Column::Amount)?.unwrap_or_default()),
                (Some(debit), Some(credit)) if !debit.is_zero() && !credit.is_zero() => {
                    Err(Error::at(row.line, "there is both a debit and a credit"))
                }
                (debit, credit) => Ok(credit.unwrap_or_default() - debit.unwrap_or_default().abs()),
            };
        };
        let Some(direction) = self.direction.map(|column| row.text(column)) else { return Ok(amount) };
        match is_credit(direction) {
            Some(true) => Ok(amount),
            Some(false) => Ok(Decimal::ZERO - amount.abs()),
            None => Err(Error::at(row.line, format!("{direction:?} is neither debit nor credit"))),
        }
    }

    fn currency(&self, row: &Row) -> Result<Currency, Error> {
        // "Valuta" is a currency in some languages and a value date in others.
        let mut cells = self.table.all(Column::Currency).map(|column| row.text(column));
        if let Some(code) = cells.find(|text| !text.is_empty() && !dates::is_date(text)) {
            return numbers::currency(code)
                .or(self.currency.filter(|_| code == "$"))
                .ok_or_else(|| Error::at(row.line, format!("{code:?} is not a currency code")));
        }
        let in_amount = self.amount_cells(row).find_map(|text| Spelling::of(text)?.currency);
        in_amount
            .or(self.currency)
            .ok_or_else(|| Error::at(row.line, "the currency is not stated: give it with --currency"))
    }
}

fn looks_like_iban(text: &str) -> bool {
    matches!(text.as_bytes(), [b'A'..=b'Z', b'A'..=b'Z', b'0'..=b'9', b'0'..=b'9', rest @ ..]
        if rest.iter().filter(|byte| byte.is_ascii_digit()).count() >= 9)
}

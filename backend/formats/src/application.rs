//! A pay application as CSV: a summary in the manner of form G702 above the lines of form G703.

use chrono::NaiveDate;
use pacta_engine::Currency;
use rust_decimal::{Decimal, RoundingStrategy};

use crate::table::csv_text;

const COLUMNS: [&str; 11] = [
    "Item No",
    "Description of Work",
    "Scheduled Value",
    "Work Completed (Previous)",
    "Work Completed (This Period)",
    "Materials Presently Stored",
    "Total Completed & Stored to Date",
    "Percent Complete",
    "Balance to Finish",
    "Retainage (Total to Date)",
    "Net Earned (Less Retainage)",
];

/// What one party asks of another for one period, in one currency.
#[derive(Clone, Debug)]
pub struct Application {
    pub title: String,
    pub performer: String,
    pub client: String,
    pub currency: Currency,
    pub from: NaiveDate,
    pub to: NaiveDate,
    pub original_sum: Decimal,
    pub lines: Vec<Line>,
}

#[derive(Clone, Debug, Default)]
pub struct Line {
    pub item: String,
    pub description: String,
    pub scheduled: Decimal,
    /// As the period began.
    pub before: Progress,
    /// As it ended.
    pub after: Progress,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    /// Work completed and materials stored.
    pub earned: Decimal,
    pub stored: Decimal,
    pub retained: Decimal,
    pub paid: Decimal,
}

impl Progress {
    fn completed(self) -> Decimal {
        self.earned - self.stored
    }

    fn net(self) -> Decimal {
        self.earned - self.retained
    }

    fn plus(self, other: Self) -> Self {
        Self {
            earned: self.earned + other.earned,
            stored: self.stored + other.stored,
            retained: self.retained + other.retained,
            paid: self.paid + other.paid,
        }
    }
}

/// One application under the other. Every row has the same number of cells.
pub fn to_csv(applications: &[Application]) -> Result<String, csv::Error> {
    let mut bytes = Vec::new();
    let mut writer = csv::Writer::from_writer(&mut bytes);
    let sheets: Vec<_> = applications.iter().map(Application::rows).collect();
    for mut row in sheets.join(&Vec::new()) {
        row.resize(COLUMNS.len(), String::new());
        writer.write_record(row)?;
    }
    writer.flush()?;
    drop(writer);
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

impl Application {
    fn rows(&self) -> Vec<Vec<String>> {
        let total =
            self.lines.iter().fold(Line { description: "Grand total".to_owned(), ..Line::default() }, |sum, line| {
                Line {
                    scheduled: sum.scheduled + line.scheduled,
                    before: sum.before.plus(line.before),
                    after: sum.after.plus(line.after),
                    ..sum
                }
            });
        let heading = [
            ("Application for payment", csv_text(&self.title).into_owned()),
            ("From", csv_text(&self.performer).into_owned()),
            ("To", csv_text(&self.client).into_owned()),
            ("Period from", self.from.to_string()),
            ("Period to", self.to.to_string()),
            ("Currency", self.currency.to_string()),
        ];
        let summary = self.summary(&total).map(|(label, amount)| (label, self.money(amount)));
        let mut rows: Vec<_> =
            heading.into_iter().chain(summary).map(|(label, value)| vec![label.to_owned(), value]).collect();
        rows.extend([Vec::new(), COLUMNS.map(str::to_owned).to_vec()]);
        rows.extend(self.lines.iter().chain([&total]).map(|line| self.row(line)));
        rows
    }

    fn summary(&self, &Line { scheduled, before, after, .. }: &Line) -> [(&'static str, Decimal); 10] {
        [
            ("Original contract sum", self.original_sum),
            ("Net change by change orders", scheduled - self.original_sum),
            ("Contract sum to date", scheduled),
            ("Total completed and stored to date", after.earned),
            ("Retainage", after.retained),
            ("Total earned less retainage", after.net()),
            ("Less previous applications", before.net()),
            ("Current payment due", after.net() - before.net()),
            ("Balance to finish including retainage", scheduled - after.net()),
            ("Paid to date", after.paid),
        ]
    }

    fn row(&self, line: &Line) -> Vec<String> {
        let &Line { scheduled, before, after, .. } = line;
        let percent = (after.earned * Decimal::ONE_HUNDRED).checked_div(scheduled);
        let percent =
            percent.map(|it| format!("{:.2}%", it.round_dp_with_strategy(2, RoundingStrategy::MidpointAwayFromZero)));
        let work = [scheduled, before.completed(), after.completed() - before.completed(), after.stored, after.earned];
        let mut row = vec![csv_text(&line.item).into_owned(), csv_text(&line.description).into_owned()];
        row.extend(work.map(|amount| self.money(amount)));
        row.push(percent.unwrap_or_default());
        row.extend([scheduled - after.earned, after.retained, after.net()].map(|amount| self.money(amount)));
        row
    }

    fn money(&self, amount: Decimal) -> String {
        self.currency.round(amount).to_string()
    }
}

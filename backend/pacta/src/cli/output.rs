//! Results on standard output. Unlike `println!`, these return an error when the reader has gone.

use std::io::{self, Write};

use chrono::SecondsFormat;
use pacta_engine::Time;
use unicode_width::UnicodeWidthStr;

pub fn line(text: impl std::fmt::Display) -> io::Result<()> {
    writeln!(io::stdout(), "{text}")
}

pub fn json(value: &serde_json::Value) -> io::Result<()> {
    line(format_args!("{value:#}"))
}

/// Prints rows in columns. The columns from `first_number` on are set to the right.
pub fn table<const N: usize>(header: [&str; N], first_number: usize, rows: Vec<[String; N]>) -> io::Result<()> {
    let rows = std::iter::once(header.map(str::to_owned)).chain(rows);
    let rows: Vec<_> = rows.map(|row| row.map(|cell| printable(&cell))).collect();
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0));
    let mut out = io::BufWriter::new(io::stdout().lock());
    for row in &rows {
        let cells = row.iter().zip(widths).enumerate().map(|(column, (cell, width))| {
            let padding = " ".repeat(width - cell.width());
            if column < first_number { format!("{cell}{padding}") } else { format!("{padding}{cell}") }
        });
        writeln!(out, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    out.flush()
}

/// Keeps a user's text on one line, and from steering the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub fn time(time: Time) -> String {
    time.to_rfc3339_opts(SecondsFormat::Secs, true)
}

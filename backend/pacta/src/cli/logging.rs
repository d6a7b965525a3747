//! The log on standard error.

use std::io::IsTerminal;

use tracing::{Level, Metadata};
use tracing_subscriber::EnvFilter;
use tracing_subscriber::filter::filter_fn;
use tracing_subscriber::prelude::*;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
}

pub fn start(format: Format) {
    let filter = EnvFilter::try_from_env("PACTA_LOG").unwrap_or_else(|_| EnvFilter::new("warn,pacta=info"));
    // Reporting that the log cannot be written, as on a full disk, would itself panic.
    let log = tracing_subscriber::fmt().log_internal_errors(false).with_env_filter(filter).with_writer(std::io::stderr);
    let discreet = filter_fn(keeps_secrets);
    match format {
        Format::Text => log.with_ansi(std::io::stderr().is_terminal()).finish().with(discreet).init(),
        Format::Json => log.json().flatten_event(true).with_span_list(false).finish().with(discreet).init(),
    }
}

/// Below warnings, libraries quote frames, headers and SQL values. The PostgreSQL driver quotes options of its URL.
fn keeps_secrets(line: &Metadata<'_>) -> bool {
    let source = line.target();
    source.starts_with("pacta") || (*line.level() <= Level::WARN && !source.starts_with("sqlx_postgres::options"))
}

//! Reading a user's file, and showing its faults in place.

use std::io::{IsTerminal, Read};
use std::path::Path;

use anyhow::Context;
use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, NamedSource, Report};
use pacta_engine::{Diagnostic, Diagnostics, Location};

use super::output::printable;

/// A longer line is not quoted, as in a JSON file that is all one line.
const LONGEST_QUOTED_LINE: usize = 400;
/// Room for the audit bundle of a long history. Contract files have limits of their own.
const MAX_FILE_BYTES: u64 = 1 << 30;

/// A file's text, in whichever encoding it was saved.
pub fn read_text(path: &Path) -> anyhow::Result<String> {
    let context = || format!("cannot read {}", path.display());
    let bytes = read_bounded(path).with_context(context)?;
    let decoded = pacta_formats::text::decode(&bytes).with_context(context)?;
    if let Some(encoding) = decoded.guessed_encoding {
        eprintln!("warning: {} is not Unicode, and was read as {encoding}", path.display());
    }
    Ok(decoded.text)
}

/// Also counts what it reads, since a pipe declares no size.
pub fn read_bounded(path: &Path) -> anyhow::Result<Vec<u8>> {
    let (file, mut bytes) = (std::fs::File::open(path)?, Vec::new());
    let fits = file.metadata()?.len() <= MAX_FILE_BYTES
        && file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)? as u64 <= MAX_FILE_BYTES;
    anyhow::ensure!(fits, "the file is larger than {} GiB", MAX_FILE_BYTES >> 30);
    Ok(bytes)
}

/// Prints each fault to standard error, with its file, line and column, the source line, and its help.
///
/// `text` is that of `path`. A fault that names another file is quoted from that one.
pub fn print_diagnostics(path: &Path, text: &str, diagnostics: &Diagnostics) {
    for diagnostic in &diagnostics.0 {
        eprintln!("{}", render_diagnostic(path, text, diagnostic, std::io::stderr().is_terminal()));
    }
}

pub fn render_diagnostic(path: &Path, text: &str, diagnostic: &Diagnostic, for_terminal: bool) -> String {
    let coloured = for_terminal && std::env::var_os("NO_COLOR").is_none();
    let theme = if coloured { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    let handler = GraphicalReportHandler::new_themed(theme).with_context_lines(1).with_wrap_lines(false);
    let report = match diagnostic.file.as_deref().map(Path::new) {
        Some(other) => report(other, &read_text(other).unwrap_or_default(), diagnostic),
        None => report(path, text, diagnostic),
    };
    let mut rendered = String::new();
    handler.render_report(&mut rendered, report.as_ref()).map_or_else(|_| report.to_string(), |()| rendered)
}

fn report(path: &Path, text: &str, diagnostic: &Diagnostic) -> Report {
    let name = printable(&path.display().to_string());
    let headline = format!("{name}:{}: {}", diagnostic.location, diagnostic.message);
    let plain = MietteDiagnostic::new(headline).with_help(&diagnostic.help);
    let text = text.replace(|c: char| c.is_control() && !matches!(c, '\n' | '\r' | '\t'), " ");
    match word_at(&text, diagnostic.location) {
        Some(word) => {
            Report::new(plain.with_label(LabeledSpan::underline(word))).with_source_code(NamedSource::new(name, text))
        }
        None => Report::new(plain),
    }
}

/// The bytes of the word, or else of the character, at a place.
fn word_at(text: &str, location: Location) -> Option<std::ops::Range<usize>> {
    let mut lines = text.split_inclusive('\n');
    let line_start: usize = lines.by_ref().take(location.line.checked_sub(1)? as usize).map(str::len).sum();
    let line = lines.next().filter(|line| line.len() <= LONGEST_QUOTED_LINE)?;
    let (column, first) = line.char_indices().nth(location.column.checked_sub(1)? as usize)?;
    let rest = &line[column..];
    let word = rest.find(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '-' | '.')).unwrap_or(rest.len());
    Some(line_start + column..line_start + column + word.max(first.len_utf8()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_shows_its_place_its_line_and_its_help() {
        let fault = Diagnostic::new(Location { line: 2, column: 3 }, "unknown key", "did you mean `accept`?");
        let report = report(Path::new("house.yaml"), "- id: a\n  acept: true\n", &fault);
        let mut shown = String::new();
        GraphicalReportHandler::new_themed(GraphicalTheme::none()).render_report(&mut shown, report.as_ref()).unwrap();
        for part in ["house.yaml:2:3: unknown key", "2 |   acept: true\n   :   ^^^^^\n", "help: did you mean `accept`?"]
        {
            assert!(shown.contains(part), "{shown}");
        }
    }

    #[test]
    fn columns_count_characters_and_spans_count_bytes() {
        let text = "title: Straße\r\n- {größe: 1, acept: x}\r\n";
        let word = |line, column| word_at(text, Location { line, column }).map(|bytes| &text[bytes]);
        assert_eq!([word(2, 14), word(2, 3), word(1, 8), word(9, 1)], [Some("acept"), Some("{"), Some("Straße"), None]);
    }
}

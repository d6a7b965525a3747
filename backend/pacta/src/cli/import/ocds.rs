//! `pacta import ocds`: reads the files, stores their contracts, and says what it adjusted and left out.

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, bail};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use pacta_formats::ocds::{Notes, Portfolio, Reader};
use pacta_service::OcdsImport;
use walkdir::{DirEntry, WalkDir};

use crate::cli::{Global, output};

const EXTENSIONS: [&str; 4] = ["json", "jsonl", "ndjson", "jsonlines"];

#[derive(clap::Args)]
pub struct Args {
    /// Releases, packages or JSON Lines. A folder is searched at every depth
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
}

pub async fn run(global: &Global, args: Args) -> anyhow::Result<ExitCode> {
    let (portfolio, read_all) = read(&args.paths)?;
    let bar = progress("Storing contracts", portfolio.contracts.len())?;
    let import = global.with_service(async |service| Ok(service.import_ocds(portfolio, || bar.inc(1)).await?)).await?;
    drop(bar);
    if global.json { output::json(&serde_json::to_value(&import)?) } else { print(&import) }?;
    Ok(if read_all { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Also tells whether every file could be read. It is an error if none could.
fn read(paths: &[PathBuf]) -> anyhow::Result<(Portfolio, bool)> {
    let mut notes = Notes::default();
    let files = files_in(paths, &mut notes)?;
    let mut reader = Reader::default();
    let mut failures = Vec::new();
    for file in progress("Reading files", files.len())?.wrap_iter(files.iter()) {
        let name = file.display().to_string();
        let outcome = crate::cli::files::read_bounded(file).and_then(|bytes| Ok(reader.add(&name, &bytes)?));
        failures.extend(outcome.err().map(|error| (name, error.to_string())));
    }
    if failures.len() == files.len() {
        let lines: Vec<_> = failures.iter().map(|(name, why)| output::printable(&format!("{name}: {why}"))).collect();
        bail!("{}", lines.join("\nerror: "));
    }
    let read_all = failures.is_empty() && reader.broken_lines() == 0;
    failures.into_iter().for_each(|(name, why)| notes.skip(name, why));
    let mut portfolio = reader.finish();
    portfolio.notes.append(notes);
    Ok((portfolio, read_all))
}

/// The files in order of name within each folder, which decides between releases of one date.
fn files_in(paths: &[PathBuf], notes: &mut Notes) -> anyhow::Result<Vec<PathBuf>> {
    let is_hidden = |entry: &DirEntry| entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".");
    let mut files = Vec::new();
    for path in paths {
        if !path.metadata().with_context(|| format!("cannot read {}", path.display()))?.is_dir() {
            files.push(path.clone());
            continue;
        }
        for entry in
            WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter().filter_entry(|it| !is_hidden(it))
        {
            match entry {
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry) if is_json(entry.path()) => files.push(entry.into_path()),
                Ok(entry) => {
                    notes.warn(&entry.path().display().to_string(), "not read, since it is not named like JSON")
                }
                Err(error) => notes.skip(error.path().unwrap_or(path).display().to_string(), error.to_string()),
            }
        }
    }
    if files.is_empty() {
        bail!("found no files that end in .{}: name any other file directly", EXTENSIONS.join(", ."));
    }
    Ok(files)
}

fn is_json(path: &Path) -> bool {
    path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

/// Drawn on standard error, and only if that is a terminal.
fn progress(task: &'static str, length: usize) -> anyhow::Result<ProgressBar> {
    let style = ProgressStyle::with_template("{msg:18} {wide_bar} {human_pos}/{human_len}, {eta} left")?;
    Ok(ProgressBar::new(length as u64).with_style(style).with_message(task).with_finish(ProgressFinish::AndClear))
}

fn print(import: &OcdsImport) -> io::Result<()> {
    let OcdsImport { imported, updated, unchanged, notes: Notes { skipped, warnings } } = import;
    for warning in warnings {
        output::line(output::printable(&format!("warning: {warning}")))?;
    }
    for item in skipped {
        output::line(output::printable(&format!("skipped: {}: {}", item.id, item.reason)))?;
    }
    let (new, skipped, warnings) = (imported - updated, skipped.len(), warnings.len());
    output::line(format_args!(
        "Contracts: {new} new, {updated} updated, {unchanged} unchanged. Skipped: {skipped}. Warnings: {warnings}."
    ))
}

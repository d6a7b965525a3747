//! `pacta check`: what can go wrong with a contract file, found before anyone signs it.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::Context;
use pacta_engine::scenario::{Scenario, StepKind};
use pacta_engine::{Definition, Diagnostic, Diagnostics, Location, Name};
use pacta_formats::draw::money_text;
use pacta_service::CheckView;
use pacta_verify::{Budget, Exposure, FaultedPath, Finding, Report, Suggestion, Undoing};
use serde_json::json;

use super::files::{print_diagnostics, read_text, render_diagnostic};
use super::output::{self, printable};
use super::{BAD_INPUT, Global};

/// Of any one list. `--json` has them all.
const MOST_LISTED: usize = 12;

#[derive(clap::Args)]
pub struct Args {
    /// A contract file, in YAML or JSON
    contract: PathBuf,
    /// Search N times as far before giving up
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=10_000))]
    effort: u32,
    /// Write each counterexample into this folder, as a file for `pacta simulate`
    #[arg(long, value_name = "DIR")]
    scenarios: Option<PathBuf>,
}

pub fn run(global: &Global, args: &Args) -> anyhow::Result<ExitCode> {
    let text = read_text(&args.contract)?;
    let definition = match Definition::parse(&text) {
        Ok(definition) => Arc::new(definition),
        Err(faults) => return refuse(global, &args.contract, &text, &faults),
    };
    let report = Arc::new(pacta_verify::check(&definition, Budget::COMMAND_LINE.times(args.effort)));
    let check = CheckView::whole(&definition, report);
    let findings = &check.report.findings;
    let saved = findings.iter().zip(1..).map(|(finding, number)| save(args, finding, number));
    let saved = saved.collect::<anyhow::Result<Vec<_>>>()?;
    if global.json {
        let mut report = serde_json::to_value(&*check.report)?;
        report["atomic"] = json!(check.atomic);
        output::json(&report)?;
    } else {
        for (finding, file) in findings.iter().zip(&saved).take(MOST_LISTED) {
            show(&args.contract, &text, finding, file.as_deref())?;
        }
        summary(&definition, &check).iter().try_for_each(|line| output::line(printable(line)))?;
    }
    Ok(ExitCode::from(u8::from(!findings.is_empty())))
}

fn refuse(global: &Global, path: &Path, text: &str, faults: &Diagnostics) -> anyhow::Result<ExitCode> {
    print_diagnostics(path, text, faults);
    if global.json {
        let entry = |Diagnostic { location, message, help, .. }: &Diagnostic| json!({ "line": location.line, "column": location.column, "message": message, "help": help });
        output::json(&json!({ "diagnostics": faults.0.iter().map(entry).collect::<Vec<_>>() }))?;
    }
    Ok(ExitCode::from(BAD_INPUT))
}

/// Writes the counterexample, if there is one and it was asked for.
fn save(args: &Args, finding: &Finding, number: usize) -> anyhow::Result<Option<PathBuf>> {
    let (Some(folder), Some(scenario)) = (&args.scenarios, &finding.scenario) else { return Ok(None) };
    let stem = args.contract.file_stem().unwrap_or_default().to_string_lossy();
    let path = folder.join(format!("{stem}-{number}-{}.yaml", finding.code.as_str().to_lowercase().replace('_', "-")));
    let written = std::fs::create_dir_all(folder).and_then(|()| std::fs::write(&path, scenario));
    written.with_context(|| format!("cannot write {}", path.display()))?;
    Ok(Some(path))
}

fn show(path: &Path, text: &str, finding: &Finding, saved: Option<&Path>) -> std::io::Result<()> {
    let location = Location { line: finding.line, column: finding.column };
    let message = printable(&format!("{}: {}", finding.code.as_str(), finding.message));
    let diagnostic = Diagnostic::new(location, message, printable(&finding.help));
    output::line(render_diagnostic(path, text, &diagnostic, std::io::stdout().is_terminal()).trim_end())?;
    let mut lines = section("How it comes about, once all have signed", steps(finding));
    lines.extend(saved.map(|file| format!("Replay it with: pacta simulate {}", file.display())));
    lines.iter().filter(|line| !line.is_empty()).try_for_each(|line| output::line(format!("  {}", printable(line))))?;
    output::line("")
}

fn steps(finding: &Finding) -> Vec<String> {
    let no_file = |_: &str| Err("a counterexample holds its own contract".to_owned());
    let scenario = finding.scenario.as_deref().and_then(|text| Scenario::parse(text, &no_file).ok());
    let deeds = scenario.iter().flat_map(|scenario| &scenario.steps);
    let deeds = deeds.filter(|step| !matches!(step.kind, StepKind::Expect(_))).map(|step| &step.text);
    let bare = |text: &str| text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(text).to_owned();
    deeds.zip(1..).map(|(text, number)| format!("{number}. {}", bare(text))).collect()
}

fn summary(definition: &Definition, check: &CheckView) -> Vec<String> {
    let report = &check.report;
    let successes = report.terminations.succeeded.iter().filter(|pivots| !pivots.is_empty());
    let paths = report.faulted_paths.iter().filter(|path| !path.undoings.is_empty());
    [
        vec![format!("{}: {}", definition.root().label(), verdict(check))],
        section("It can succeed with these pivots (steps that cannot be undone)", successes.map(|set| names(set))),
        section("It can fail with these pivots standing", failures(definition, report)),
        section("The most that a party can lose if it fails", report.exposure.iter().map(exposure)),
        section("What is undone after a fault", paths.map(faulted_path)),
        section("Suggestions, which do not count as findings", report.suggestions.iter().map(suggestion)),
    ]
    .concat()
}

fn verdict(check: &CheckView) -> String {
    let count = match check.report.findings.len() {
        0 => "no findings".to_owned(),
        1 => "1 finding".to_owned(),
        many if many > MOST_LISTED => format!("{many} findings, of which the first {MOST_LISTED} are shown"),
        many => format!("{many} findings"),
    };
    let atomic = match check.atomic {
        Some(true) => "It is atomic: it succeeds, or all that was done can be undone.",
        Some(false) => "It is not atomic: it can fail after work that cannot be undone.",
        None => "Whether it is atomic is not known.",
    };
    let bound = if check.report.complete { "" } else { " The search was cut short: raise --effort." };
    format!("{count}. {atomic}{bound}")
}

fn failures<'a>(definition: &Definition, report: &'a Report) -> impl Iterator<Item = String> + 'a {
    let root = report.levels.iter().find(|level| level.activity == definition.root().name);
    report.terminations.failed.iter().enumerate().map(move |(index, pivots)| {
        // Those past the cap are only counted.
        let suffixes = root.filter(|_| index < MOST_LISTED).into_iter().flat_map(|root| &root.suffixes);
        match suffixes.into_iter().find(|suffix| suffix.pivots == *pivots && !suffix.remaining.is_empty()) {
            Some(suffix) => format!("{} (left to run: {})", names(pivots), names(&suffix.remaining)),
            None => names(pivots),
        }
    })
}

fn exposure(Exposure { party, currency, amount, exact, activities }: &Exposure) -> String {
    let amount = amount.map_or_else(|| format!("not bounded in {currency}"), |amount| money_text(amount, *currency));
    let cause = if activities.is_empty() { String::new() } else { format!(" ({})", names(activities)) };
    let caveat = if *exact { "" } else { ", an upper limit since the search was cut short" };
    format!("{party}: {amount}{cause}{caveat}")
}

fn faulted_path(path: &FaultedPath) -> String {
    let undoing = |Undoing { party, activity, forgotten }: &Undoing| {
        format!("{party} {} {activity}", if *forgotten { "forgets" } else { "compensates" })
    };
    format!("{}: {}", path.faulted, capped(path.undoings.iter().map(undoing)).join(", "))
}

fn suggestion(suggestion: &Suggestion) -> String {
    format!("line {}: {} ({})", suggestion.line, suggestion.message, suggestion.help)
}

fn names(names: &[Name]) -> String {
    if names.is_empty() { "none".to_owned() } else { capped(names.iter().map(ToString::to_string)).join(", ") }
}

/// Nothing at all if there are no items.
fn section(heading: &str, items: impl IntoIterator<Item = String>) -> Vec<String> {
    let items: Vec<_> = capped(items.into_iter()).iter().map(|item| format!("  {item}")).collect();
    if items.is_empty() { items } else { [vec![String::new(), format!("{heading}:")], items].concat() }
}

fn capped(mut items: impl Iterator<Item = String>) -> Vec<String> {
    let mut shown: Vec<_> = items.by_ref().take(MOST_LISTED).collect();
    shown.extend(Some(items.count()).filter(|&rest| rest > 0).map(|rest| format!("and {rest} more")));
    shown
}

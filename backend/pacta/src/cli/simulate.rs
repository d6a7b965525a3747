//! `pacta simulate`: runs scenario files in memory, and tells the story of each.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use pacta_engine::scenario::{Scenario, Scene, Step, StepKind, Story};
use pacta_engine::{ActivityId, Cause, Contract, Event, Fact};
use serde_json::{Value, json};

use super::files::{print_diagnostics, read_text};
use super::output::{self, printable};
use super::{BAD_INPUT, Global};

#[derive(clap::Args)]
pub struct Args {
    /// Scenario files, in YAML or JSON
    #[arg(required = true, value_name = "SCENARIO")]
    scenarios: Vec<PathBuf>,
    /// Print only what went wrong, and the count
    #[arg(long, short)]
    quiet: bool,
}

pub fn run(global: &Global, args: &Args) -> anyhow::Result<ExitCode> {
    let (mut passed, mut failed, mut unreadable) = (0, 0, 0);
    let mut results = Vec::new();
    for path in &args.scenarios {
        let Some((scenario, story)) = rehearse(path) else {
            unreadable += 1;
            continue;
        };
        *(if story.passed() { &mut passed } else { &mut failed }) += 1;
        if global.json {
            results.push(as_json(path, &scenario, &story));
        } else if args.quiet {
            list_failures(path, &scenario, &story)?;
        } else {
            tell(path, &scenario, &story)?;
        }
    }
    if global.json {
        output::json(&json!({ "passed": passed, "failed": failed, "unreadable": unreadable, "scenarios": results }))?;
    } else if passed + failed > 0 {
        let unread = if unreadable > 0 { format!(", {unreadable} unreadable") } else { String::new() };
        output::line(format!("{passed} passed, {failed} failed{unread}"))?;
    }
    Ok(ExitCode::from(if unreadable > 0 { BAD_INPUT } else { u8::from(failed > 0) }))
}

/// `None` for a file that cannot be run, whose faults have been printed. The other files still run.
fn rehearse(path: &Path) -> Option<(Scenario, Story)> {
    let text = read_text(path).inspect_err(|error| eprintln!("error: {error:#}")).ok()?;
    let beside = |file: &str| path.with_file_name("").join(file);
    let load = |file: &str| read_text(&beside(file)).map_err(|error| error.root_cause().to_string());
    let scenario = match Scenario::parse(&text, &load) {
        Ok(scenario) => scenario,
        Err(mut faults) => {
            for file in faults.0.iter_mut().filter_map(|fault| fault.file.as_mut()) {
                *file = beside(file).display().to_string();
            }
            print_diagnostics(path, &text, &faults);
            return None;
        }
    };
    let story = scenario.run().inspect_err(|refusal| eprintln!("error: {}: {refusal}", path.display())).ok()?;
    Some((scenario, story))
}

fn tell(path: &Path, scenario: &Scenario, story: &Story) -> std::io::Result<()> {
    let definition = &scenario.contract;
    let mut lines = vec![format!("{}: {}", path.display(), definition.root().label()), "  all parties sign".to_owned()];
    let after_signing = story.opening.iter().filter(|event| !matches!(event.cause, Cause::Command { .. }));
    lines.extend(after_signing.filter_map(narrate));
    for (step, scene) in scenario.steps.iter().zip(&story.scenes) {
        let mark = match (&step.kind, scene.mismatches.is_empty()) {
            (_, false) => '✗',
            (StepKind::Expect(_), _) => '✓',
            _ => '›',
        };
        lines.push(format!("{mark} {}", step.text.trim_start_matches('{').strip_suffix('}').unwrap_or(&step.text)));
        let mut day = None;
        for event in scene.events.iter().filter(|event| event.fact.is_notable()) {
            if matches!(step.kind, StepKind::Wait(_)) && day.replace(event.at) != Some(event.at) {
                lines.push(format!("    {}", event.at.with_timezone(&definition.timezone).format("%Y-%m-%d %H:%M")));
            }
            lines.extend(narrate(event));
        }
        lines.extend(
            scene
                .refusal
                .iter()
                .filter(|_| scene.mismatches.is_empty())
                .map(|refusal| format!("      refused with {refusal}")),
        );
        lines.extend(failures(path, step, scene).map(|failure| format!("      {failure}")));
    }
    lines.extend(ending(&story.contract));
    lines.push(String::new());
    lines.iter().try_for_each(|line| output::line(printable(line)))
}

fn narrate(event: &Event) -> Option<String> {
    let implied =
        matches!(&event.fact, Fact::Reported { .. } | Fact::AmendmentAgreed { .. } | Fact::Started { attempt: 1 })
            && matches!(&event.cause, Cause::Command { name, .. } if &**name != "start");
    let by_rule = if let Cause::Rule(index) = event.cause { format!(" (rule {})", index + 1) } else { String::new() };
    (event.fact.is_notable() && !implied)
        .then(|| format!("      {} {}{by_rule}", event.activity, event.fact.narration()))
}

/// Where the contract stands, and what is still owed.
fn ending(contract: &Contract) -> Vec<String> {
    let definition = contract.definition();
    let mut lines = vec![format!(
        "  In the end the contract is {}, and {} is {}.",
        contract.status(),
        definition.root().name,
        contract.run(ActivityId::ROOT).status
    )];
    for id in definition.ids() {
        let (activity, balance) = (&definition[id], contract.run(id).account.balance());
        let amount = format!("{} {}", activity.currency.round(balance.abs()), activity.currency);
        let (payer, payee, name) = (&activity.client, &activity.performer, &activity.name);
        match balance {
            _ if balance.is_zero() => {}
            _ if balance.is_sign_positive() => lines.push(format!("  {payer} owes {payee} {amount} for {name}.")),
            _ => lines.push(format!("  {payer} is {amount} in credit with {payee} for {name}.")),
        }
    }
    lines
}

fn failures<'a>(path: &'a Path, step: &'a Step, scene: &'a Scene) -> impl Iterator<Item = String> + 'a {
    scene.mismatches.iter().map(move |mismatch| format!("{}:{}: {mismatch}", path.display(), step.location))
}

fn list_failures(path: &Path, scenario: &Scenario, story: &Story) -> std::io::Result<()> {
    let steps = scenario.steps.iter().zip(&story.scenes);
    steps
        .flat_map(|(step, scene)| failures(path, step, scene))
        .try_for_each(|failure| output::line(printable(&failure)))
}

fn as_json(path: &Path, scenario: &Scenario, story: &Story) -> Value {
    let event = |event: &Event| json!({ "at": event.at, "activity": event.activity, "kind": event.fact.kind(), "text": event.fact.narration() });
    let steps = scenario.steps.iter().zip(&story.scenes).map(|(step, scene)| {
        json!({
            "line": step.location.line,
            "step": step.text,
            "refused": scene.refusal.as_ref().map(|refusal| json!({ "code": refusal.code, "message": refusal.message })),
            "failures": scene.mismatches,
            "events": scene.events.iter().map(event).collect::<Vec<_>>(),
        })
    });
    json!({ "file": path.display().to_string(), "passed": story.passed(), "steps": steps.collect::<Vec<_>>() })
}

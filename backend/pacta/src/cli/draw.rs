//! `pacta draw`: one picture of a contract file, a scenario or a stored contract.

use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, ensure};
use pacta_engine::scenario::{Scenario, Story};
use pacta_engine::{Contract, Definition, Diagnostics, Event, Time};
use pacta_formats::draw::Drawing;
use pacta_service::Viewer;
use pacta_service::drawings::{self, Style};
use serde_json::json;

use super::files::{print_diagnostics, read_text};
use super::{BAD_INPUT, Global, output};

#[derive(clap::Args)]
pub struct Args {
    /// A contract file, a scenario file (drawn as it ends), or the id of a stored contract
    contract: String,
    #[arg(long, value_enum, default_value = "composition")]
    picture: Picture,
    #[arg(long, value_enum, default_value = "svg")]
    format: Format,
    /// Draw only what this organisation may see
    #[arg(long)]
    org: Option<String>,
    /// Draw only this activity and what lies inside it
    #[arg(long, value_name = "ID")]
    activity: Option<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Picture {
    /// The activities, their nesting and their order
    Composition,
    /// The exchanges between the parties, with faults and compensations
    Conversation,
    /// What is executed, earned and paid, side by side
    Trees,
    /// What is earned, retained and paid, over time
    Money,
    /// The steps that cannot be undone, and the orders that they can come in
    Pivots,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Svg,
    Mermaid,
}

impl Args {
    fn viewer(&self) -> Viewer {
        self.org.as_deref().map_or(Viewer::Operator, |org| Viewer::Org(org.into()))
    }

    fn picture(&self) -> drawings::Picture {
        match self.picture {
            Picture::Composition => drawings::Picture::Composition,
            Picture::Conversation => drawings::Picture::Conversation,
            Picture::Trees => drawings::Picture::Trees,
            Picture::Money => drawings::Picture::Money,
            Picture::Pivots => drawings::Picture::Pivots,
        }
    }
}

pub async fn run(global: &Global, args: Args) -> anyhow::Result<ExitCode> {
    let path = Path::new(&args.contract);
    let is_id = !path.exists() && args.contract.chars().all(|c| c.is_ascii_hexdigit() || c == '-');
    let drawing = if is_id {
        stored(global, &args).await?
    } else {
        let Some((contract, events)) = play(path)? else { return Ok(ExitCode::from(BAD_INPUT)) };
        drawings::of_unstored(contract, events, &args.viewer(), args.picture(), args.activity.as_deref())?
    };
    let (format, text) = match args.format {
        Format::Svg => ("svg", drawing.svg(&Style::default())),
        Format::Mermaid => ("mermaid", drawing.mermaid()),
    };
    if global.json { output::json(&json!({ "format": format, "text": text })) } else { output::line(text) }?;
    Ok(ExitCode::SUCCESS)
}

async fn stored(global: &Global, args: &Args) -> anyhow::Result<Drawing> {
    let missing = || format!("`{}` is no file and no stored contract: check --database and --org", args.contract);
    let draw = async |service: &pacta_service::Service| {
        let contract = service.contract(&args.viewer(), &args.contract).await?.with_context(missing)?;
        Ok(contract.drawing(args.picture(), args.activity.as_deref()).await?)
    };
    global.with_service(draw).await
}

/// The contract as a file leaves it, with its events. `None` if the file has faults, which have been printed.
fn play(path: &Path) -> anyhow::Result<Option<(Contract, Vec<Event>)>> {
    let text = read_text(path)?;
    let beside = |file: &str| path.with_file_name("").join(file);
    let report = |mut faults: Diagnostics| {
        faults
            .0
            .iter_mut()
            .flat_map(|fault| &mut fault.file)
            .for_each(|file| *file = beside(file).display().to_string());
        print_diagnostics(path, &text, &faults);
    };
    match Definition::parse(&text) {
        Ok(definition) => {
            return Ok(Some((
                Contract::create(Arc::new(definition), Time::UNIX_EPOCH, Vec::new()).contract,
                Vec::new(),
            )));
        }
        Err(_) if ["contract:", "\"contract\""].iter().any(|key| has_key(&text, key)) => {}
        Err(faults) => {
            report(faults);
            return Ok(None);
        }
    }
    let load = |file: &str| read_text(&beside(file)).map_err(|error| error.root_cause().to_string());
    let Ok(scenario) = Scenario::parse(&text, &load).map_err(report) else { return Ok(None) };
    let story = scenario.run()?;
    let path = path.display();
    ensure!(story.scenes.len() == scenario.steps.len(), "{path} does not run to its end: `pacta simulate` says why");
    if !story.passed() {
        eprintln!("warning: {path} does not go as it expects: `pacta simulate` says why");
    }
    let events = main_events(&scenario, &story);
    Ok(Some((story.contract, events)))
}

/// A scene holds the events of all the scenario's contracts. Where two share an id, the step tells whose it is.
fn main_events(scenario: &Scenario, story: &Story) -> Vec<Event> {
    let mut events = story.opening.clone();
    for (step, scene) in scenario.steps.iter().zip(&story.scenes) {
        let other = scenario.others.iter().find(|(name, _)| step.contract.as_ref() == Some(name));
        let is_main = |event: &&Event| other.is_none_or(|(_, other)| other.find(&event.activity).is_none());
        events.extend(scene.events.iter().filter(is_main).cloned());
    }
    events
}

/// Whether the key begins a line of YAML or an entry in braces. It decides whose faults a broken file is told.
fn has_key(text: &str, key: &str) -> bool {
    text.split(['\n', '{', ',']).any(|entry| entry.trim_start().starts_with(key))
}

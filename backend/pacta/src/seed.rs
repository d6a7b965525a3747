//! The example contracts that are built into the binary, played up to the present.

use std::collections::BTreeMap;

use anyhow::{Context, ensure};
use pacta_engine::scenario::{Scenario, StepKind};
use pacta_engine::{Command, Name};
use pacta_service::{Request, Service, Step, Viewer};

/// Each example's contract and its story.
macro_rules! examples {
    ($($name:literal),+) => {
        [$((
            include_str!(concat!("../seed/contracts/", $name, ".yaml")),
            include_str!(concat!("../seed/stories/", $name, ".yaml")),
        )),+]
    };
}

const EXAMPLES: &[(&str, &str)] = &examples!("house", "windows", "trip");

/// Stores every example as far as its story goes. Returns the organisations, with their names.
pub async fn plant(service: &Service) -> anyhow::Result<BTreeMap<Name, String>> {
    let mut orgs = BTreeMap::new();
    for (contract, story) in EXAMPLES {
        let scenario = Scenario::parse(story, &|_| Ok((*contract).to_owned()))?;
        for party in &scenario.contract.parties {
            orgs.entry(party.org.clone()).or_insert_with(|| party.name.clone());
        }
        let title = scenario.contract.root().label();
        let request = retell(&scenario, service).with_context(|| format!("cannot play the example {title}"))?;
        service.submit(&Viewer::Operator, request).await?;
    }
    Ok(orgs)
}

/// The scenario's commands, moved in time so that its last step has just happened.
fn retell(scenario: &Scenario, service: &Service) -> anyhow::Result<Request> {
    let story = scenario.run()?;
    ensure!(story.passed(), "its story does not go as its file says");
    let shift = service.now() - story.scenes.last().map_or(scenario.start, |scene| scene.at);
    let mut request = Request::create(scenario.contract.clone()).signed_by_all().created_at(scenario.start + shift);
    for (step, scene) in scenario.steps.iter().zip(&story.scenes).filter(|(step, _)| step.refused.is_none()) {
        let command = match &step.kind {
            StepKind::Command(command) => command.clone(),
            StepKind::Amend(text) => Command::ProposeAmendment { text: text.clone() },
            _ => Command::Tick,
        };
        request = request.then(Step { command, role: step.actor.clone(), at: Some(scene.at + shift) });
    }
    Ok(request)
}

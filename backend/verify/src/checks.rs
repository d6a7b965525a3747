//! A contract file's own `checks`: acceptable termination states, and temporal properties.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use pacta_engine::definition::{AcceptableState, Form, Property};
use pacta_engine::{ActivityId, Definition, Milestone, Status};

use crate::counterexample::{scenario, shortest};
use crate::focus::{Focus, Question};
use crate::search::{Observer, RunId, Search};
use crate::state::{Played, State};
use crate::structure::{Node, Presence};
use crate::{Budget, Finding, FindingCode, Report, chores};

type Statuses = BTreeMap<ActivityId, Status>;

#[derive(Default)]
struct Endings {
    /// The statuses of the named activities, in each run that ends `SUCCEEDED` or `ABORTED`.
    acceptable: BTreeSet<Statuses>,
    /// The first run that breaks each property.
    violations: BTreeMap<usize, RunId>,
}

pub fn verify(definition: &Arc<Definition>, budget: Budget, report: &mut Report) {
    let checks = &definition.checks;
    if checks.acceptable.is_empty() && checks.properties.is_empty() {
        return;
    }
    let (focus, mut endings) = (Focus::new(definition, Question::Checks, budget.reduced), Endings::default());
    let search = Search::run(&focus, budget, &mut endings);
    report
        .findings
        .extend(endings.violations.iter().map(|(&index, &run)| violated(&search, &checks.properties[index], run)));
    let is_missed = |state: &&AcceptableState| !endings.reaches(&state.statuses);
    let missed: Vec<_> = checks.acceptable.iter().filter(is_missed).collect();
    if search.is_complete() {
        report.findings.extend(missed.iter().map(|state| endings.unreachable(&focus, state)));
    }
    // A state that was reached is reached, however much was left to search.
    if search.is_complete() || !missed.is_empty() || endings.violations.len() < checks.properties.len() {
        report.note(&search, "`checks`");
    }
}

impl Observer for Endings {
    fn ended(&mut self, focus: &Focus, state: &State, run: RunId) -> u64 {
        let checks = &focus.definition.checks;
        if matches!(state.root_status(), Status::Succeeded | Status::Aborted) {
            let named = checks.acceptable.iter().flat_map(|acceptable| &acceptable.statuses);
            self.acceptable.insert(named.map(|&(id, _)| (id, state.contract.run(id).status)).collect());
        }
        let (_, end) = completed(focus, state.clone());
        for (index, property) in checks.properties.iter().enumerate() {
            if breaks(focus, property, &end) {
                self.violations.entry(index).or_insert(run);
            }
        }
        8 * (end.contract.version() - state.contract.version())
    }
}

/// A run that has ended, with its commits, payments and closures where a property speaks of those.
fn completed(focus: &Focus, state: State) -> (Vec<Played>, State) {
    use Milestone::{Close, Enabled, Paid, StrongCommit, WeakCommit};
    let mut moves = Vec::new();
    if !focus
        .monitor
        .points()
        .any(|point| matches!(point.milestone, WeakCommit | StrongCommit | Close | Enabled | Paid))
    {
        return (moves, state);
    }
    let end = chores::wind_up(focus, state, |successor| moves.push(successor.played.clone()));
    (moves, end)
}

fn breaks(focus: &Focus, property: &Property, end: &State) -> bool {
    end.root_status() == property.ends && !focus.monitor.holds(&property.holds, &end.seen)
}

fn violated(search: &Search, property: &Property, run: RunId) -> Finding {
    let (focus, definition) = (search.focus, &**search.focus.definition);
    let (moves, state) = shortest(search, run, |state| breaks(focus, property, &completed(focus, state.clone()).1));
    let (more, end) = completed(focus, state);
    let shown: BTreeSet<_> = focus.monitor.points().map(|point| point.activity).collect();
    let message = format!("a run ends {} in which this property does not hold", property.ends);
    let help = "replay the scenario to see how, and then change the handlers or the property";
    let finding =
        Finding::on(definition, ActivityId::ROOT, FindingCode::PropertyViolated, message, help).at(property.location);
    Finding { scenario: Some(scenario(definition, &([moves, more].concat(), end), &Vec::from_iter(shown))), ..finding }
}

impl Endings {
    fn reaches(&self, wanted: &[(ActivityId, Status)]) -> bool {
        let agrees =
            |found: Status, wanted: Status| found == wanted || (found, wanted) == (Status::Cancelled, Status::Aborted);
        self.acceptable.iter().any(|ending| wanted.iter().all(|(id, status)| agrees(ending[id], *status)))
    }

    /// Blames the innermost operand whose own part of the state no run reaches.
    fn unreachable(&self, focus: &Focus, state: &AcceptableState) -> Finding {
        let definition = &**focus.definition;
        let presences: Vec<_> =
            state.statuses.iter().map(|&(id, _)| Presence::of(definition, &focus.order, |one| one == id)).collect();
        let part_in = |flow| {
            state
                .statuses
                .iter()
                .zip(&presences)
                .filter(|(_, presence)| presence.in_flow(flow))
                .map(|(wanted, _)| *wanted)
                .collect::<Vec<_>>()
        };
        let flows = focus
            .order
            .iter()
            .rev()
            .filter_map(|node| if let Node::Flow(flow) = *node { Some((flow, part_in(flow))) } else { None });
        let culprit =
            flows.filter(|(_, part)| !part.is_empty() && !self.reaches(part)).min_by_key(|(_, part)| part.len());
        let clash = self.smallest_clash(culprit.as_ref().map_or(&state.statuses, |(_, part)| part));
        let states = clash
            .iter()
            .map(|(id, status)| format!("{} {status}", definition[*id].name))
            .collect::<Vec<_>>()
            .join(" with ");
        let lead = format!("the acceptable state on line {} is never reached", state.location.line);
        let finding = |id, message, help| Finding::on(definition, id, FindingCode::AtsUnreachable, message, help);
        match culprit.map(|(flow, _)| &definition[flow]) {
            Some(flow) if !matches!(flow.form, Form::Activity(_)) => {
                let message = format!("{lead}: this `{}` cannot end with {states}", flow.form.keyword());
                finding(
                    flow.owner,
                    message,
                    "use an operator under which these states go together, or change the state",
                )
                .at(flow.location)
            }
            _ => {
                let message = format!("{lead}: no run that succeeds or aborts ends with {states}");
                finding(
                    clash.first().map_or(ActivityId::ROOT, |first| first.0),
                    message,
                    "change the handlers or the state",
                )
            }
        }
    }

    /// Drops every status that the rest are unreachable without.
    fn smallest_clash(&self, wanted: &[(ActivityId, Status)]) -> Vec<(ActivityId, Status)> {
        let mut clash = wanted.to_vec();
        for index in (0..clash.len()).rev() {
            let rest = [&clash[..index], &clash[index + 1..]].concat();
            if !rest.is_empty() && !self.reaches(&rest) {
                clash = rest;
            }
        }
        clash
    }
}

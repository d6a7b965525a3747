//! Terminations, suffixes and atomicity, at every level.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use pacta_engine::definition::Recovery;
use pacta_engine::{ActivityId, Contract, Definition, Fact, IncidentOutcome, Status};

use crate::counterexample::{scenario, shortest};
use crate::focus::Focus;
use crate::search::{Observer, RunId, Search};
use crate::state::{Move, State, Successor};
use crate::structure::{self, Node, Presence};
use crate::{Finding, FindingCode, Level, Properties, Report, Suffix, Terminations, listed, names};

/// More would bury the first, and each carries the whole contract.
const MOST_FINDINGS: usize = 5;
const MOST_SUFFIXES: usize = 50;

type Pivots = Vec<ActivityId>;

#[derive(Default)]
pub struct Atomicity {
    succeeded: BTreeMap<ActivityId, BTreeSet<Pivots>>,
    /// With the suffix of each.
    failed: BTreeMap<ActivityId, BTreeMap<Pivots, Option<Vec<ActivityId>>>>,
    not_atomic: HashSet<ActivityId>,
    stays_faulted: HashSet<ActivityId>,
    /// The first run that ends the contract with each set of work that nobody can undo.
    dead_ends: Vec<(Pivots, RunId)>,
    known_dead_ends: HashSet<Pivots>,
}

/// The pivots that stand inside a composite.
fn standing_pivots(focus: &Focus, contract: &Contract, level: ActivityId) -> Pivots {
    let pivots =
        focus.marked_in(level).iter().copied().filter(|&id| structure::is_pivot_of(focus.definition, id, level));
    pivots.filter(|&id| stands_in(contract, id, level) && contract.run(id).has_succeeded()).collect()
}

fn stands_in(contract: &Contract, id: ActivityId, level: ActivityId) -> bool {
    let definition = contract.definition();
    let mut between = definition.ancestors(id).take_while(|&one| one != level);
    let is_gone = |one: ActivityId| contract.run(one).status.is_null() || definition[one].serves.is_some();
    contract.has_effects(id) && !is_gone(id) && !between.any(is_gone)
}

/// The work inside a composite that cannot be undone: its pivots, and what commits and limits have made so.
fn irreversible(focus: &Focus, state: &State, level: ActivityId) -> Pivots {
    let contract = state.at_worst();
    let sticks = |id: ActivityId| structure::may_stick(&focus.definition[id]) || contract.run(id).is_committed();
    let stuck = |&id: &ActivityId| {
        sticks(id) && stands_in(&contract, id, level) && !contract.is_compensatable_relative_to(id, level, state.now)
    };
    focus.marked_in(level).iter().copied().filter(stuck).collect()
}

/// What keeps a composite that has broken down from being undone. Its own compensation undoes anything.
fn dead_end(focus: &Focus, state: &State, level: ActivityId) -> Pivots {
    let is_undoable = || {
        structure::is_undone_as_unit(&focus.definition[level])
            && state.at_worst().is_compensatable_relative_to(level, level, state.now)
    };
    if !state.contract.run(level).status.is_broken() || is_undoable() {
        Vec::new()
    } else {
        irreversible(focus, state, level)
    }
}

impl Observer for Atomicity {
    fn moved(&mut self, focus: &Focus, Successor { state, events, .. }: &Successor) {
        for event in events {
            let ran_out = matches!(
                event.fact,
                Fact::IncidentStranded | Fact::IncidentEnded { outcome: IncidentOutcome::Exhausted }
            );
            let ended = ran_out
                || matches!(
                    event.fact,
                    Fact::Judged { .. }
                        | Fact::AcceptedInPart
                        | Fact::Replaced { .. }
                        | Fact::Broke { to: Status::Failed, .. }
                );
            let Some(id) =
                focus.definition.find(&event.activity).filter(|&id| ended && focus.definition[id].is_composite())
            else {
                continue;
            };
            let status = state.contract.run(id).status;
            if status == Status::Succeeded {
                self.succeeded.entry(id).or_default().insert(standing_pivots(focus, &state.contract, id));
            } else if status == Status::Failed || ran_out && status.is_broken() {
                self.note_failure(focus, state, id);
            }
            if ran_out {
                self.stays_faulted.extend((status == Status::Faulted).then_some(id));
                self.not_atomic
                    .extend((id != ActivityId::ROOT && !dead_end(focus, state, id).is_empty()).then_some(id));
            }
        }
    }

    fn ended(&mut self, focus: &Focus, state: &State, run: RunId) -> u64 {
        let stuck = dead_end(focus, state, ActivityId::ROOT);
        if !stuck.is_empty() && self.known_dead_ends.insert(stuck.clone()) {
            self.note_failure(focus, state, ActivityId::ROOT);
            self.not_atomic.insert(ActivityId::ROOT);
            self.dead_ends.extend((self.dead_ends.len() < MOST_FINDINGS).then_some((stuck, run)));
        }
        0
    }
}

impl Atomicity {
    fn note_failure(&mut self, focus: &Focus, state: &State, level: ActivityId) {
        let (pivots, known) = (irreversible(focus, state, level), self.failed.entry(level).or_default());
        let has_room = known.len() < MOST_SUFFIXES;
        if !pivots.is_empty() {
            known.entry(pivots).or_insert_with(|| has_room.then(|| state.contract.suffix(level)));
        }
    }

    pub fn conclude(self, search: &Search, report: &mut Report) {
        let (focus, definition) = (search.focus, &**search.focus.definition);
        let assured = structure::assured(definition, &focus.order);
        let sure = |id| assured.contains(&Node::Activity(id));
        let composites = definition.ids().filter(|&id| definition[id].is_composite());
        report.levels = composites.map(|id| self.level(search, id, sure(id))).collect();
        let only_succeeds = || Terminations { succeeded: vec![Vec::new()], failed: Vec::new() };
        report.terminations = report.levels.first().map_or_else(only_succeeds, |root| root.terminations.clone());
        report.properties = properties(focus, |id| sure(id) && !self.not_atomic.contains(&id));
        report.findings.extend(self.dead_ends.iter().map(|(stuck, run)| not_atomic(search, stuck, *run)));
    }

    fn level(&self, search: &Search, id: ActivityId, is_sure: bool) -> Level {
        let definition = &**search.focus.definition;
        let unless_cut_short = |holds: bool| Some(holds).filter(|&holds| !holds || search.is_complete());
        let failed = self.failed.get(&id).into_iter().flatten();
        let suffixes = failed.clone().filter_map(|(pivots, remaining)| {
            Some(Suffix { pivots: names(definition, pivots), remaining: names(definition, remaining.as_ref()?) })
        });
        // The search tries one failure for many, so it need not have seen this composite's own.
        let only_asks = definition.recovery == Recovery::Manual && definition[id].on_fault.is_none() && !is_sure;
        Level {
            activity: definition[id].name.clone(),
            terminations: Terminations {
                succeeded: self
                    .succeeded
                    .get(&id)
                    .into_iter()
                    .flatten()
                    .map(|pivots| names(definition, pivots))
                    .collect(),
                failed: failed.map(|(pivots, _)| names(definition, pivots)).collect(),
            },
            suffixes: suffixes.collect(),
            atomic: unless_cut_short(!self.not_atomic.contains(&id)),
            guaranteed_termination: unless_cut_short(!only_asks && !self.stays_faulted.contains(&id)),
            pivot_graph: structure::pivot_graph(definition, id),
        }
    }
}

fn properties(focus: &Focus, is_retriable: impl Fn(ActivityId) -> bool) -> Vec<Properties> {
    let definition: &Definition = focus.definition;
    let sticky = Presence::of(definition, &focus.order, |id| {
        structure::may_stick(&definition[id]) && !structure::is_on_call(definition, id)
    });
    let of = |id: ActivityId| {
        let (activity, as_unit) = (&definition[id], structure::is_undone_as_unit(&definition[id]));
        let holds_pivot =
            !as_unit && focus.marked_in(id).iter().any(|&inside| structure::is_pivot_of(definition, inside, id));
        Properties {
            activity: activity.name.clone(),
            compensatable: !structure::is_pivot(activity) && !holds_pivot,
            pivot: structure::may_stick(activity) || !as_unit && sticky.in_activity(id),
            retriable: is_retriable(id),
        }
    };
    definition.ids().map(of).collect()
}

fn not_atomic(search: &Search, stuck: &[ActivityId], run: RunId) -> Finding {
    let (focus, definition) = (search.focus, &**search.focus.definition);
    let run = shortest(search, run, |state| dead_end(focus, state, ActivityId::ROOT) == stuck);
    let went_wrong = |id: ActivityId| {
        run.1
            .contract
            .run(id)
            .reached
            .iter()
            .any(|point| matches!(point, pacta_engine::Milestone::Failure | pacta_engine::Milestone::Fault))
    };
    let culprit = run.0.iter().rev().find_map(|played| match played.step {
        Move::Do(id, _) if went_wrong(id) && !definition[id].is_composite() => Some(id),
        _ => None,
    });
    let (cause, remedy) = match culprit.map(|id| &definition[id].name) {
        Some(name) => (
            format!("if {name} does not succeed"),
            format!("make {name} `retriable`, give it a retriable alternative, or do it earlier; or else "),
        ),
        None => ("if it is not accepted".to_owned(), String::new()),
    };
    let (stands, them) = if stuck.len() == 1 { ("stands", "it") } else { ("stand", "them") };
    let message =
        format!("the contract can end half done: {cause}, {} {stands} and cannot be undone", listed(definition, stuck));
    let help = format!(
        "{remedy}give {}, or a composite around {them}, a `compensation` that lasts",
        listed(definition, stuck)
    );
    let place = definition[culprit.unwrap_or(ActivityId::ROOT)].location;
    Finding {
        scenario: Some(scenario(definition, &run, stuck)),
        ..Finding::on(definition, ActivityId::ROOT, FindingCode::NotAtomic, message, help).at(place)
    }
}

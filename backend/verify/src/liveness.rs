//! What can never happen: deadlocks, unreachable activities, and payments that are never enabled.

use std::collections::{BTreeMap, HashSet};

use pacta_engine::definition::{Condition, Tranche};
use pacta_engine::{Action, ActivityId, Contract, Definition, Fact, Milestone, Point, RefusalCode, Status};

use crate::counterexample::{scenario, scenario_ending, shortest, step_text};
use crate::focus::{Focus, follows_from_success};
use crate::search::{Observer, RunId, Search};
use crate::state::{Move, State, Successor};
use crate::{Finding, FindingCode, Report, chores, structure};

const MOST_DEADLOCKS: usize = 5;
const MOST_OF_A_KIND: usize = 50;

#[derive(Default)]
pub struct Liveness {
    had_turn: HashSet<ActivityId>,
    enabled: HashSet<(ActivityId, u32)>,
    /// For each activity, the first run that ends with its start held for good.
    never_starts: BTreeMap<ActivityId, RunId>,
    /// Likewise for one that succeeds and can then never be closed.
    never_closes: BTreeMap<ActivityId, RunId>,
}

impl Observer for Liveness {
    fn moved(&mut self, focus: &Focus, successor: &Successor) {
        for event in &successor.events {
            let id = || focus.definition.find(&event.activity);
            match event.fact {
                Fact::StatusChanged { to: Status::Ready } => self.had_turn.extend(id()),
                Fact::TrancheEnabled { index } => self.enabled.extend(id().map(|id| (id, index))),
                _ => {}
            }
        }
    }

    fn ended(&mut self, focus: &Focus, state: &State, run: RunId) -> u64 {
        let definition = focus.definition;
        if state.root_status().is_unfinished() {
            for id in held(focus, state) {
                self.never_starts.entry(id).or_insert(run);
            }
            return 0;
        }
        let awaits_wind_up = |&id: &ActivityId| {
            let tranches =
                (0..).zip(&definition[id].payments).filter(|(index, _)| !self.enabled.contains(&(id, *index)));
            let gated = state.root_status() == Status::Succeeded && closing_gates(definition, id).next().is_some();
            gated || tranches.into_iter().any(|(_, tranche)| !follows_from_success(id, &tranche.at))
        };
        if !focus.marked.iter().any(awaits_wind_up) {
            return 0;
        }
        let end = chores::wind_up(focus, state.clone(), |successor| self.moved(focus, successor));
        if state.root_status() == Status::Succeeded {
            for id in unclosable(focus, &end) {
                self.never_closes.entry(id).or_insert(run);
            }
        }
        30 * definition.ids().len() as u64
    }
}

fn held<'a>(focus: &'a Focus, state: &'a State) -> impl Iterator<Item = ActivityId> + 'a {
    focus.marked.iter().copied().filter(|&id| state.contract.is_held(id))
}

fn closing_gates(definition: &Definition, id: ActivityId) -> impl Iterator<Item = &Condition> {
    let gates = &definition[id].requires;
    gates.weak_commit.iter().chain(&gates.strong_commit).chain(&gates.close)
}

fn unclosable<'a>(focus: &'a Focus, end: &'a State) -> impl Iterator<Item = ActivityId> + 'a {
    focus.marked.iter().copied().filter(|&id| {
        let refusal = || end.play(focus, &Move::Do(id, Action::Close { inside: false }), &[]).err();
        end.contract.run(id).is_complete_success()
            && refusal().is_some_and(|one| one.code == RefusalCode::Blocked && one.mentions.is_none())
    })
}

fn unmet<'a>(contract: &Contract, gate: impl Iterator<Item = &'a Condition>) -> String {
    gate.filter(|one| !contract.meets(one)).map(|one| one.text(contract.definition())).collect::<Vec<_>>().join(" and ")
}

impl Liveness {
    pub fn conclude(self, search: &Search, report: &mut Report) {
        let definition = &**search.focus.definition;
        report
            .findings
            .extend(self.never_starts.iter().take(MOST_DEADLOCKS).map(|(&id, &run)| never_starts(search, id, run)));
        report
            .findings
            .extend(self.never_closes.iter().take(MOST_DEADLOCKS).map(|(&id, &run)| never_closes(search, id, run)));
        if let Some((run, step, refusal)) = &search.rule_loop {
            let finding = Finding::on(
                definition,
                ActivityId::ROOT,
                FindingCode::RuleLoop,
                refusal.message.clone(),
                "no command that sets them off can be carried out",
            );
            let last = step_text(definition, step).map(|step| format!("{{{step}, refused: RULE_LOOP}}"));
            let scenario = last.map(|last| scenario_ending(definition, &search.moves_of(*run), last));
            report.findings.push(Finding {
                scenario,
                ..finding.at(definition.rules.first().map(|rule| rule.location).unwrap_or_default())
            });
        }
        if search.is_complete() && search.rule_loop.is_none() {
            report.findings.extend(self.unreachable(search.focus).take(MOST_OF_A_KIND));
            report.findings.extend(self.never_enabled(search.focus).take(MOST_OF_A_KIND));
        }
    }

    /// The search lets the first operands of a quiet race win, which says nothing of how far the others get.
    fn is_unreachable(&self, focus: &Focus, id: ActivityId) -> bool {
        let may_be_cut_short = focus.reduced && focus.place(id).quorum.is_some();
        !self.had_turn.contains(&id) && !may_be_cut_short && !structure::is_on_call(focus.definition, id)
    }

    fn unreachable<'a>(&'a self, focus: &'a Focus) -> impl Iterator<Item = Finding> + 'a {
        let definition = &**focus.definition;
        let outermost = move |&id: &ActivityId| {
            self.is_unreachable(focus, id) && definition[id].parent.is_none_or(|parent| self.had_turn.contains(&parent))
        };
        definition.ids().filter(outermost).filter(|id| !self.never_starts.contains_key(id)).map(move |id| {
            let help = if definition[id].occurrences.is_empty() {
                "name it in a `start` or a `next`, or remove it"
            } else {
                "look at what comes before it: an earlier option that cannot fail, or a gate that never opens"
            };
            Finding::on(
                definition,
                id,
                FindingCode::Unreachable,
                format!("{} never gets its turn", definition[id].name),
                help,
            )
        })
    }

    fn never_enabled<'a>(&'a self, focus: &'a Focus) -> impl Iterator<Item = Finding> + 'a {
        let definition = &**focus.definition;
        let tranches = definition
            .ids()
            .flat_map(move |id| (0..).zip(&definition[id].payments).map(move |(index, tranche)| (id, index, tranche)));
        tranches
            .filter(move |&(id, index, tranche)| {
                !self.enabled.contains(&(id, index)) && self.is_hopeless(focus, id, tranche)
            })
            .map(move |(id, index, tranche)| {
                let points = tranche.at.iter().map(|point| point.text(definition)).collect::<Vec<_>>().join(" and ");
                let message = format!(
                    "payment {} of {} can never be enabled: no run reaches {points} while it stands",
                    index + 1,
                    definition[id].name
                );
                Finding::on(
                    definition,
                    id,
                    FindingCode::NeverEnabled,
                    message,
                    "give it points that one run can reach together",
                )
                .at(tranche.location)
            })
    }

    fn is_hopeless(&self, focus: &Focus, id: ActivityId, tranche: &Tranche) -> bool {
        use Milestone::{
            Abort, Compensated, Failure, Fault, HalfCompensated, Overdue, PaymentReversed, Reexecution, Signed,
        };
        let needs_unreachable = |point: &Point| point.milestone != Signed && self.is_unreachable(focus, point.activity);
        let needs_null_ending = |point: &Point| point.activity == id && matches!(point.milestone, Abort | Compensated);
        let needs_deadline =
            |point: &Point| point.milestone == Overdue && focus.definition[point.activity].due.is_none();
        // People can bring these about by commands that the search does not give.
        let is_beyond_search = |point: &Point| {
            matches!(
                point.milestone,
                Failure | Fault | Reexecution | Compensated | HalfCompensated | PaymentReversed | Overdue
            )
        };
        let was_searched = !follows_from_success(id, &tranche.at)
            && !tranche.at.iter().any(is_beyond_search)
            && !structure::is_on_call(focus.definition, id);
        was_searched
            || tranche
                .at
                .iter()
                .any(|point| needs_unreachable(point) || needs_null_ending(point) || needs_deadline(point))
    }
}

const BREAK_THE_CIRCLE: &str = "remove one of the `requires` that wait for each other, or change the order of the work";

fn never_starts(search: &Search, id: ActivityId, run: RunId) -> Finding {
    let (focus, definition) = (search.focus, &**search.focus.definition);
    let is_stuck = |state: &State| {
        state.contract.is_held(id)
            && chores::toward_gates(focus, state).is_empty()
            && crate::moves::wait(focus, state).is_none()
    };
    let run = shortest(search, run, is_stuck);
    let awaited = unmet(&run.1.contract, definition[id].requires.start.iter());
    let message =
        format!("{} waits for {awaited}, which can no longer come, and the contract stands still", definition[id].name);
    Finding {
        scenario: Some(scenario(definition, &run, &[id])),
        ..Finding::on(definition, id, FindingCode::Deadlock, message, BREAK_THE_CIRCLE)
    }
}

fn never_closes(search: &Search, id: ActivityId, run: RunId) -> Finding {
    let (focus, definition) = (search.focus, &**search.focus.definition);
    let (mut moves, state) = shortest(search, run, |_| false);
    let end = chores::wind_up(focus, state, |successor| moves.push(successor.played.clone()));
    let message = format!(
        "{} can never be closed: it waits for {}",
        definition[id].name,
        unmet(&end.contract, closing_gates(definition, id))
    );
    let last = step_text(definition, &Move::Do(id, Action::Close { inside: false }))
        .map(|step| format!("{{{step}, refused: BLOCKED}}"));
    let scenario = last.map(|last| scenario_ending(definition, &moves, last));
    Finding { scenario, ..Finding::on(definition, id, FindingCode::Deadlock, message, BREAK_THE_CIRCLE) }
}

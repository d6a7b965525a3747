//! Turns a run into a short scenario file.

use pacta_engine::assumption::RESULTS;
use pacta_engine::definition::Condition;
use pacta_engine::scenario::Scenario;
use pacta_engine::{Action, ActivityId, Definition, Value};

use crate::focus::Focus;
use crate::search::{RunId, Search};
use crate::state::{Move, Played, State};

/// Shortening replays a run once for each of its moves.
const LONGEST_TO_SHORTEN: usize = 150;

/// A run from which no move can be dropped without losing what it shows, and the state that it ends in.
pub fn shortest(search: &Search, run: RunId, shows: impl Fn(&State) -> bool) -> (Vec<Played>, State) {
    let mut best = replay(search.focus, &search.moves_of(Some(run)));
    let length = best.0.len();
    for dropped in (1..length).rev().filter(|_| length <= LONGEST_TO_SHORTEN) {
        if dropped < best.0.len() {
            let shorter = replay(search.focus, &[&best.0[..dropped], &best.0[dropped + 1..]].concat());
            if shorter.1.awaited.is_empty() && shows(&shorter.1) {
                best = shorter;
            }
        }
    }
    best
}

/// A move that has lost its point, such as compensating what was never done, is left out.
fn replay(focus: &Focus, moves: &[Played]) -> (Vec<Played>, State) {
    let (mut made, mut state) = (Vec::new(), State::unsigned(focus));
    for played in moves {
        if let Ok(successor) = state.play(focus, &played.step, &played.assumed) {
            made.push(successor.played);
            state = successor.state;
        }
    }
    (made, state)
}

/// A scenario that makes the moves, and then expects the statuses of the root and of `shown`.
pub fn scenario(definition: &Definition, (moves, end): &(Vec<Played>, State), shown: &[ActivityId]) -> String {
    let named = std::iter::once(&ActivityId::ROOT).chain(shown.iter().filter(|&&id| id != ActivityId::ROOT).take(20));
    let statuses: Vec<_> =
        named.map(|&id| format!("{}: {}", scalar(&definition[id].name), end.contract.run(id).status)).collect();
    scenario_ending(definition, moves, format!("expect: {{status: {{{}}}}}", statuses.join(", ")))
}

pub fn scenario_ending(definition: &Definition, moves: &[Played], last: String) -> String {
    let mut steps = Vec::new();
    let reads_evidence = definition
        .ids()
        .any(|id| definition.expressions_of(id).any(|one| one.reads_evidence() || !one.evidence_read_of().is_empty()));
    let uses_results = definition
        .ids()
        .flat_map(|id| definition[id].requires.all())
        .any(|gate| matches!(gate, Condition::Foreign { .. }));
    for played in moves {
        let signing = matches!(played.step, Move::Sign);
        let results = (signing && uses_results).then(|| (RESULTS.to_owned(), true));
        let assumed: Vec<_> = played
            .assumed
            .iter()
            .chain(&results)
            .map(|(name, outcome)| format!("{}: {outcome}", scalar(name)))
            .collect();
        // Any `assume` step, even an empty one, frees the reports from bringing evidence.
        if !assumed.is_empty() || signing && reads_evidence {
            steps.push(format!("assume: {{{}}}", assumed.join(", ")));
        }
        steps.extend(step_text(definition, &played.step));
    }
    steps.push(last);
    Scenario::write(definition, &steps)
}

pub fn step_text(definition: &Definition, step: &Move) -> Option<String> {
    let (id, action) = match step {
        Move::Sign => return None,
        Move::WaitUntil(time) => {
            return Some(format!("wait: {}", time.to_rfc3339_opts(chrono::SecondsFormat::AutoSi, true)));
        }
        Move::Do(id, action) => (scalar(&definition[*id].name), action),
    };
    let argument = match action {
        Action::Report { evidence, .. } if !evidence.is_empty() => format!("{{activity: {id}, evidence: {evidence}}}"),
        Action::ReportCompensation { ok: false, .. } => format!("{{activity: {id}, ok: false}}"),
        Action::Pay(transfer) => format!("{{activity: {id}, amount: {}}}", transfer.amount),
        _ => id,
    };
    Some(format!("{}: {argument}", action.name()))
}

/// An id as YAML, in quotes where it could be taken for something else.
fn scalar(id: &str) -> String {
    let is_word =
        id.starts_with(char::is_alphabetic) && !["null", "true", "false"].contains(&id.to_lowercase().as_str());
    if is_word { id.to_owned() } else { Value::Text(id.to_owned()).to_string() }
}

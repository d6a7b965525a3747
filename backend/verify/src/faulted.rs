//! The faulted paths of a conversation: what each party forgets or compensates after a fault.

use std::collections::{BTreeMap, HashSet};

use pacta_engine::{Action, ActivityId, Event, Fact, Status};

use crate::focus::Focus;
use crate::search::Observer;
use crate::state::{Move, State, Successor};
use crate::{FaultedPath, Undoing, moves};

const MOST_PATHS: usize = 50;

/// For each activity, the earliest run in which it faults, right after the fault.
#[derive(Default)]
pub struct Faults(BTreeMap<ActivityId, (State, Vec<Event>)>);

impl Observer for Faults {
    fn moved(&mut self, _: &Focus, successor: &Successor) {
        if let (Move::Do(id, Action::Fault { .. }), true) = (&successor.played.step, self.0.len() < MOST_PATHS) {
            self.0.entry(*id).or_insert_with(|| (successor.state.clone(), successor.events.clone()));
        }
    }
}

impl Faults {
    pub fn paths(self, focus: &Focus) -> Vec<FaultedPath> {
        let path = |(id, (state, mut events)): (ActivityId, (State, Vec<Event>))| {
            moves::finish_recovery(focus, state, |successor| events.extend(successor.events.iter().cloned()));
            FaultedPath { faulted: focus.definition[id].name.clone(), undoings: undoings(focus, &events) }
        };
        self.0.into_iter().map(path).collect()
    }
}

fn undoings(focus: &Focus, events: &[Event]) -> Vec<Undoing> {
    let worked_on: HashSet<_> =
        events.iter().filter(|event| event.fact == Fact::UndoBegan).map(|event| &event.activity).collect();
    let undone = events.iter().filter(|event| event.fact == Fact::StatusChanged { to: Status::Compensated });
    let undoing = |event: &Event| {
        let party = focus.definition[focus.definition.find(&event.activity)?].performer.clone();
        Some(Undoing { party, activity: event.activity.clone(), forgotten: !worked_on.contains(&event.activity) })
    };
    undone.filter_map(undoing).collect()
}

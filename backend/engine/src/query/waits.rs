//! What keeps an activity where it is.

use crate::definition::{Condition, Form};
use crate::state::Demand;
use crate::{ActivityId, Contract, Name, Status};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Wait {
    /// This party has not signed.
    Signature(Name),
    /// The composite around it is not running.
    Composite(ActivityId),
    Predecessor(ActivityId),
    /// It is in an option of a `choose` that is open.
    Choice,
    /// It is in an option that gets its turn only if another fails, or a condition picks it.
    Alternative,
    /// It is a handler activity, and this activity has not called it.
    Call(ActivityId),
    /// A point of `requires.start`.
    Gate(Condition),
    /// Unfinished work inside a running composite.
    Inside(ActivityId),
    /// This activity must be undone first.
    Undoing(ActivityId),
}

impl Contract {
    pub fn waits(&self, id: ActivityId) -> Vec<Wait> {
        let (definition, run) = (&self.definition, self.run(id));
        if !self.header.active {
            let unsigned = definition.parties.iter().filter(|party| !self.signed().contains(&party.role));
            return unsigned.map(|party| Wait::Signature(party.role.clone())).collect();
        }
        if let Some(undo) = run.undo {
            let first = if undo.begun { self.members(id).collect() } else { self.following(id) };
            return first.into_iter().filter(|&one| self.run(one).undo.is_some()).map(Wait::Undoing).collect();
        }
        match run.status {
            Status::Pending | Status::Reopened => {
                let gates = definition[id].requires.start.iter().filter(|gate| !self.meets(gate));
                self.waits_for_turn(id).into_iter().chain(gates.cloned().map(Wait::Gate)).collect()
            }
            Status::Running => {
                let has_turn = |&one: &ActivityId| self.course.demand(one) == Demand::Turn && self.is_outstanding(one);
                self.members(id).filter(has_turn).map(Wait::Inside).collect()
            }
            _ => Vec::new(),
        }
    }

    fn waits_for_turn(&self, id: ActivityId) -> Vec<Wait> {
        let definition = &self.definition;
        if self.course.demand(id) == Demand::Turn {
            return Vec::new();
        }
        if let Some(served) = definition[id].serves {
            return vec![Wait::Call(served)];
        }
        let idle = definition[id].parent.filter(|&parent| self.run(parent).status != Status::Running);
        let mut waits: Vec<_> = idle.map(Wait::Composite).into_iter().collect();
        for (earlier, follows_the_rest) in self.preceding(id) {
            waits.extend(self.is_outstanding(earlier).then_some(Wait::Predecessor(earlier)));
            if follows_the_rest {
                break;
            }
        }
        let mut around = std::iter::successors(self.place(id), |&flow| definition[flow].parent);
        waits.extend(around.find_map(|option| {
            let operator = definition[option].parent?;
            match (&definition[operator].form, self.selection(operator)) {
                (Form::Choose, None) => Some(Wait::Choice),
                (Form::If(_), None) => Some(Wait::Alternative),
                (form, taken) => (!form.admits(taken, definition[option].position)).then_some(Wait::Alternative),
            }
        }));
        waits
    }

    fn is_outstanding(&self, id: ActivityId) -> bool {
        let run = self.run(id);
        run.incident.is_some()
            || !run.is_complete_success() && self.course.demand(id).is_wanted() && !run.status.is_null()
    }
}

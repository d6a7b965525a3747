//! Plays ordered undoing to its end in memory, as if every compensation worked at once.

use std::collections::{BTreeSet, HashSet};

use pacta_engine::definition::HandlerStep;
use pacta_engine::{Action, ActivityId, Actor, Command, Contract, Fact, Record, Status, UndoMethod};

pub(crate) struct Forecast {
    pub contract: Contract,
    /// The activities that it began with, and those that changed on the way.
    pub touched: BTreeSet<ActivityId>,
}

impl Forecast {
    /// Follows only what concerns the `touched` activities, so that unrelated undoing is left out.
    pub(crate) fn of(contract: &Contract, touched: BTreeSet<ActivityId>) -> Self {
        let mut waiting: Vec<_> = touched.iter().copied().collect();
        let mut forecast = Self { contract: contract.clone(), touched };
        // Each activity gets one turn, or rules that redo and undo it would keep this going for ever.
        let mut played = HashSet::new();
        while let Some(id) = waiting.pop() {
            if let Some(action) = forecast.awaited_action(id).filter(|_| played.insert(id)) {
                let changed = forecast.play(id, action).unwrap_or_default();
                forecast.touched.extend(&changed);
                waiting.extend(changed);
            }
        }
        forecast
    }

    pub(crate) fn is_complete(&self) -> bool {
        !self.touched.iter().any(|&id| self.is_being_undone(id))
    }

    /// What the performer would have to report for the undoing to go on.
    fn awaited_action(&self, id: ActivityId) -> Option<Action> {
        let (run, definition) = (self.contract.run(id), self.contract.definition());
        let undoes =
            |handler: ActivityId| definition[handler].serves.is_some_and(|served| self.is_being_undone(served));
        match run.status {
            Status::Compensating if run.undo?.method == UndoMethod::Performer => {
                Some(Action::ReportCompensation { ok: true, cost: None })
            }
            Status::Ready | Status::Running
                if !definition[id].is_composite() && [id].into_iter().chain(definition.ancestors(id)).any(undoes) =>
            {
                Some(Action::Report { evidence: Record::default(), complete: true, cost: None })
            }
            _ => None,
        }
    }

    fn is_being_undone(&self, id: ActivityId) -> bool {
        self.contract.run(id).undo.is_some_and(|undo| undo.method != UndoMethod::Blocked)
            || matches!(self.contract.waiting_step(id), Some(HandlerStep::UndoWith(_)))
    }

    /// Gives the activities that changed. Evidence cannot be guessed, so work that needs some is left as it is.
    fn play(&mut self, id: ActivityId, action: Action) -> Option<Vec<ActivityId>> {
        let definition = self.contract.definition().clone();
        let command = Command::on(definition[id].name.clone(), action);
        let decision = self.contract.decide(&command, &Actor::Entitled, self.contract.now()).ok()?;
        let mut own = decision.events.iter().filter(|event| event.activity == definition[id].name);
        if own.any(|event| matches!(event.fact, Fact::Judged { accepted: false, .. })) {
            return None;
        }
        self.contract = decision.contract;
        Some(decision.events.iter().filter_map(|event| definition.find(&event.activity)).collect())
    }
}

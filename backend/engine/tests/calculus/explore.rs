//! Every run of the engine on a term's contract, told in the states of the calculus.

use std::collections::BTreeSet;
use std::error::Error;
use std::sync::Arc;

use pacta_engine::scenario::Rehearsal;
use pacta_engine::{Action, ActivityId, Actor, Command, Contract, Definition, Record, Run, Status, Time, UndoMethod};

use crate::contract::contract;
use crate::term::{Outcome, State, Term, Trace};

pub type Checked<T = ()> = Result<T, Box<dyn Error>>;

/// A run that has come to rest.
pub struct Observed {
    pub outcome: Outcome,
    /// The ids of the sub-terms that succeeded at some time.
    pub succeeded: BTreeSet<String>,
}

#[derive(Clone)]
struct Walk {
    rehearsal: Rehearsal,
    trace: Trace,
    /// Whether the whole has succeeded and was then told to compensate.
    undoing: bool,
}

pub fn explore(term: &Term) -> Checked<Vec<Observed>> {
    let definition = Definition::parse(&contract(term)).map_err(|faults| faults.to_string())?;
    let rehearsal = Rehearsal::signed(Arc::new(definition), Time::UNIX_EPOCH)?;
    let (mut open, mut observed) = (vec![Walk { rehearsal, trace: vec![], undoing: false }], vec![]);
    while let Some(walk) = open.pop() {
        let commands = commands(&walk.rehearsal.contract);
        if commands.is_empty() {
            let rest = walk.observe(term)?;
            if rest.outcome.state == State::Suc {
                open.push(Walk { undoing: true, ..walk.after(Command::on(term.id(), Action::Compensate))? });
            }
            observed.push(rest);
        }
        for command in commands {
            open.push(walk.after(command)?);
        }
    }
    Ok(observed)
}

/// The calculus activates a transaction as soon as its turn comes, so choices and starts go before all else.
fn commands(contract: &Contract) -> Vec<Command> {
    let definition = contract.definition();
    let on = |id: ActivityId, action| Command::on(definition[id].name.clone(), action);
    let choices: Vec<_> =
        definition.ids().filter(|id| contract.is_open_choice(*id)).map(|id| on(id, Action::Choose)).collect();
    if !choices.is_empty() {
        return choices;
    }
    let basics = || definition.ids().filter(|id| !definition[*id].is_composite());
    if let Some(ready) = basics().find(|id| contract.run(*id).status == Status::Ready) {
        return vec![on(ready, Action::Start)];
    }
    basics().flat_map(|id| endings(contract.run(id)).into_iter().map(move |action| on(id, action))).collect()
}

/// The ways in which a performer can end the work that a basic activity is waiting for.
fn endings(run: &Run) -> Vec<Action> {
    match run.status {
        Status::Running => vec![
            Action::Report { evidence: Record::default(), complete: true, cost: None },
            Action::Abort { reason: None },
            Action::Fault { reason: None },
        ],
        Status::Compensating if run.undo.is_some_and(|undo| undo.method == UndoMethod::Performer) => {
            [true, false].map(|ok| Action::ReportCompensation { ok, cost: None }).into()
        }
        _ => vec![],
    }
}

fn state(status: Status) -> Option<State> {
    match status {
        Status::Succeeded => Some(State::Suc),
        // The calculus has one word for giving up and for being stopped. Neither leaves anything.
        Status::Aborted | Status::Cancelled => Some(State::Abt),
        Status::Faulted => Some(State::Fal),
        Status::Compensated => Some(State::Cmp),
        Status::HalfCompensated => Some(State::Hap),
        _ => None,
    }
}

impl Walk {
    /// Replays the command's events one by one, so that the trace holds what the engine did, in its order.
    fn after(&self, command: Command) -> Checked<Self> {
        let (mut next, mut replay) = (self.clone(), self.rehearsal.contract.clone());
        let definition = replay.definition().clone();
        next.rehearsal.journal.clear();
        let refused = |refusal| format!("{command:?} after {:?}: {refusal}", self.trace);
        next.rehearsal.give(command.clone(), &Actor::Entitled).map_err(refused)?;
        for event in &next.rehearsal.journal {
            let id = definition.find(&event.activity).ok_or("an event of an unknown activity")?;
            // A status that a handler activity brings about belongs to the operator, and is no action.
            let at_work = !definition[id].is_composite() && !endings(replay.run(id)).is_empty();
            replay.apply(event);
            if let Some(state) = state(replay.run(id).status).filter(|_| at_work) {
                next.trace.push((event.activity.parse()?, state));
            }
        }
        Ok(next)
    }

    fn observe(&self, term: &Term) -> Checked<Observed> {
        let contract = &self.rehearsal.contract;
        let definition = contract.definition();
        let status = contract.run(definition.find(&term.id()).ok_or("the whole is missing")?).status;
        let state = match (self.undoing, status) {
            (false, Status::Succeeded) => State::Suc,
            (false, Status::Aborted) => State::Abt,
            (false, Status::Faulted) => State::Fal,
            (true, Status::Compensated) => State::Cmp,
            // A composite whose insides could not be undone has a fault, which is the calculus's half-compensation.
            (true, Status::HalfCompensated | Status::Faulted) => State::Hap,
            _ => return Err(format!("the whole rests as {status} after {:?}", self.trace).into()),
        };
        let succeeded = definition.ids().filter(|id| contract.run(*id).has_succeeded());
        Ok(Observed {
            outcome: Outcome { state, trace: self.trace.clone() },
            succeeded: succeeded.map(|id| definition[id].name.to_string()).collect(),
        })
    }
}

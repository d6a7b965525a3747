//! A state of the search: a real contract, and a key that is equal where the future is.

use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, PoisonError};

use imbl::{OrdMap, OrdSet};
use pacta_engine::assumption::{Assumptions, RESULTS};
use pacta_engine::definition::{Form, HandlerStep};
use pacta_engine::scenario::Scenario;
use pacta_engine::{
    Action, ActivityId, Actor, Command, Contract, Event, IncidentPhase, Refusal, Run, Status, Time, UndoMethod,
};

use crate::focus::{Focus, Interest, Question, is_timed};
use crate::lanes::can_fail;
use crate::monitor::Seen;
use crate::structure;

/// One step of a run.
#[derive(Clone, Debug)]
pub enum Move {
    Sign,
    Do(ActivityId, Action),
    WaitUntil(Time),
}

/// A move, with the outcome of each predicate that it newly came upon.
#[derive(Clone, Debug)]
pub struct Played {
    pub step: Move,
    pub assumed: Vec<(String, bool)>,
}

#[derive(Clone)]
pub struct State {
    pub contract: Contract,
    pub now: Time,
    pub seen: Vec<Seen>,
    /// The activities on which somebody can act, by lane and by turn in it.
    pub awaited: OrdSet<(u32, u64, ActivityId)>,
    assumed: OrdMap<String, bool>,
    /// Each activity's parts of the two keys. They are summed, so a move costs what it touches.
    features: OrdMap<ActivityId, Features>,
    /// How many activities hold each shared feature.
    shared: OrdMap<u64, i32>,
    marked_key: u64,
    quiet_key: u64,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Features {
    marked: u64,
    quiet: u64,
    /// Counts once in the quiet key, however many activities hold it.
    shared: u64,
}

pub struct Successor {
    pub played: Played,
    pub state: State,
    pub events: Vec<Event>,
}

/// Gives the known outcomes, and `otherwise` for the rest, which it notes.
#[derive(Debug)]
struct Oracle {
    known: OrdMap<String, bool>,
    otherwise: bool,
    asked: Mutex<Vec<String>>,
}

impl Assumptions for Oracle {
    fn outcome(&self, predicate: &str) -> Option<bool> {
        let known = self.known.get(predicate).copied().or((predicate == RESULTS).then_some(true));
        let mut asked = self.asked.lock().unwrap_or_else(PoisonError::into_inner);
        if known.is_none() && !asked.iter().any(|earlier| earlier == predicate) {
            asked.push(predicate.to_owned());
        }
        known.or(Some(self.otherwise))
    }
}

impl State {
    pub fn unsigned(focus: &Focus) -> Self {
        let now = Scenario::default_start();
        let contract = Contract::create(focus.definition.clone(), now, Vec::new()).contract;
        let (awaited, assumed, features, shared) = Default::default();
        Self {
            contract,
            now,
            seen: focus.monitor.start(),
            awaited,
            assumed,
            features,
            shared,
            marked_key: 0,
            quiet_key: 0,
        }
    }

    pub fn key(&self) -> u64 {
        hash((self.visible_key(), self.quiet_key, self.root_status()))
    }

    /// The part of the key that the question can see.
    pub fn visible_key(&self) -> u64 {
        hash((self.marked_key, &self.seen))
    }

    pub fn root_status(&self) -> Status {
        self.contract.run(ActivityId::ROOT).status
    }

    /// The contract, with every predicate that the run has not come upon going the worse way.
    pub fn at_worst(&self) -> Contract {
        self.contract.assuming(Arc::new(Oracle {
            known: self.assumed.clone(),
            otherwise: false,
            asked: Mutex::default(),
        }))
    }

    /// Makes a move. The predicates that `assumed` leaves open hold.
    pub fn play(&self, focus: &Focus, step: &Move, assumed: &[(String, bool)]) -> Result<Successor, Refusal> {
        let mut known = self.assumed.clone();
        let (command, now) = match step {
            Move::Sign => (Command::Sign, self.now),
            Move::WaitUntil(time) => (Command::Tick, *time),
            Move::Do(id, action) => {
                // A new report may go any way, whichever way the last one went.
                if matches!(action, Action::Report { .. }) {
                    for name in focus.definition.predicate_names(*id) {
                        known.remove(&name);
                    }
                }
                (Command::on(focus.definition[*id].name.clone(), action.clone()), self.now)
            }
        };
        known.extend(assumed.iter().cloned());
        let oracle = Arc::new(Oracle { known, otherwise: true, asked: Mutex::default() });
        let decision = self.contract.assuming(oracle.clone()).decide(&command, &Actor::Entitled, now)?;
        let asked = std::mem::take(&mut *oracle.asked.lock().unwrap_or_else(PoisonError::into_inner));
        let assumed: Vec<_> = assumed.iter().cloned().chain(asked.into_iter().map(|name| (name, true))).collect();

        let mut state = Self { contract: decision.contract, now, assumed: oracle.known.clone(), ..self.clone() };
        for (name, outcome) in &assumed {
            if is_lasting(focus, name) {
                state.assumed.insert(name.clone(), *outcome);
            } else {
                state.assumed.remove(name);
            }
        }
        decision.points.iter().for_each(|&point| focus.monitor.observe(&mut state.seen, point));
        let mut touched: BTreeSet<_> =
            decision.events.iter().filter_map(|event| focus.definition.find(&event.activity)).collect();
        touched.extend(state.contract.options_of_choices());
        touched.extend(focus.marked.iter().filter(|_| now != self.now));
        touched.into_iter().for_each(|id| state.refresh(focus, id));
        Ok(Successor { played: Played { step: step.clone(), assumed }, state, events: decision.events })
    }

    /// Makes a move in every way that the predicates it comes upon can go, and says whether
    /// those were all.
    pub fn play_every_way(&self, focus: &Focus, step: &Move) -> Result<(Vec<Successor>, bool), Refusal> {
        const MOST_WAYS: usize = 512;
        let (mut ways, mut open) = (Vec::new(), vec![Vec::new()]);
        while let Some(fixed) = open.pop() {
            if ways.len() == MOST_WAYS {
                return Ok((ways, false));
            }
            let successor = self.play(focus, step, &fixed)?;
            for free in fixed.len()..successor.played.assumed.len() {
                let mut other = successor.played.assumed[..=free].to_vec();
                other[free].1 = false;
                open.push(other);
            }
            ways.push(successor);
        }
        Ok((ways, true))
    }

    fn refresh(&mut self, focus: &Focus, id: ActivityId) {
        let (place, awaited) = (focus.place(id), self.is_awaited(id));
        // Where compensations can fail, sure work goes first, so that it stands when the rest fails.
        let postponed = focus.question == Question::Checks && can_fail(&focus.definition[id]);
        let entry = (place.lane, u64::from(postponed) << 32 | u64::from(place.rank), id);
        if awaited {
            self.awaited.insert(entry);
        } else {
            self.awaited.remove(&entry);
        }
        // Whose turn it is matters to the future, but getting one's turn shows the question nothing.
        let new = match focus.interest(id) {
            Interest::Quiet => self.quiet_features(focus, id, awaited),
            _ => Features {
                marked: self.marked_feature(focus, id),
                quiet: if awaited { hash(id) } else { 0 },
                shared: 0,
            },
        };
        let old = self.features.get(&id).copied().unwrap_or_default();
        if new != old {
            self.features.insert(id, new);
            self.marked_key = self.marked_key.wrapping_add(new.marked).wrapping_sub(old.marked);
            self.quiet_key = self.quiet_key.wrapping_add(new.quiet).wrapping_sub(old.quiet);
            self.share(old.shared, -1);
            self.share(new.shared, 1);
        }
    }

    fn share(&mut self, feature: u64, change: i32) {
        if feature != 0 {
            let holders = self.shared.entry(feature).or_default();
            if (*holders == 0) != (*holders + change == 0) {
                self.quiet_key = self.quiet_key.wrapping_add(feature.wrapping_mul(i64::from(change).cast_unsigned()));
            }
            *holders += change;
        }
    }

    fn is_awaited(&self, id: ActivityId) -> bool {
        let run = self.contract.run(id);
        let basic = !self.contract.definition()[id].is_composite();
        let performs = matches!(run.status, Status::Ready | Status::Running)
            || run.status == Status::Compensating && run.undo.is_some_and(|undo| undo.method == UndoMethod::Performer);
        let decides =
            matches!(self.contract.waiting_step(id), Some(HandlerStep::Ask { .. } | HandlerStep::Retry { .. }));
        basic && performs || decides && run.status != Status::Compensating || self.contract.is_open_choice(id)
    }

    /// Quiet work that is over leaves no trace in the key, so all the ways of getting it done merge.
    fn quiet_features(&self, focus: &Focus, id: ActivityId, awaited: bool) -> Features {
        let (run, activity) = (self.contract.run(id), &focus.definition[id]);
        let (own, shared) =
            (|quiet| Features { quiet, ..Features::default() }, |shared| Features { shared, ..Features::default() });
        if awaited
            || run.incident.is_some()
            || run.is_committed()
            || matches!(run.status, Status::Running | Status::Compensating)
        {
            return own(hash((id, progress(focus, id, run), run.commitment)));
        }
        let counted =
            focus.place(id).quorum.filter(|&quorum| matches!(focus.definition[quorum].form, Form::AtLeast { .. }));
        match (run.status, counted) {
            (status, _) if status.is_broken() => shared(hash((activity.parent, status))),
            (Status::Succeeded, Some(quorum)) => {
                let is_operand = activity.next.is_none()
                    && activity.occurrences.iter().all(|&one| focus.definition[one].parent == Some(quorum));
                own(hash((quorum, (!is_operand).then_some(id))))
            }
            // Whether there is something whose compensation could fail, and in which way.
            (Status::Succeeded, None) if focus.question == Question::Checks => shared(hash((
                activity.parent,
                structure::handlers(activity).next(),
                structure::is_undone_as_unit(activity),
            ))),
            _ => Features::default(),
        }
    }

    fn marked_feature(&self, focus: &Focus, id: ActivityId) -> u64 {
        let (run, activity) = (self.contract.run(id), &focus.definition[id]);
        let watched = focus.interest(id) == Interest::Watched || !focus.reduced;
        if !watched && run.attempts == 0 {
            return 0;
        }
        let points = watched
            .then(|| (self.contract.milestones(id), run.timers.iter().map(|timer| timer.0).collect::<BTreeSet<_>>()));
        let lapsed = is_timed(activity).then(|| crate::moves::lapses(self, id).filter(|&end| end <= self.now).count());
        let outcomes: Vec<_> = focus.definition.predicate_names(id).map(|name| self.assumed.get(&name)).collect();
        // A loop of rules could charge for ever, and the key must not follow it.
        let money = (focus.question == Question::Exposure && run.reexecutions < 3).then_some(run.account.enabled);
        hash((
            id,
            progress(focus, id, run),
            (run.commitment, run.closure, run.has_succeeded()),
            points,
            lapsed,
            outcomes,
            money,
        ))
    }
}

/// Its status, and how much of its retries and limits is used up.
fn progress(focus: &Focus, id: ActivityId, run: &Run) -> impl Hash {
    let activity = &focus.definition[id];
    let times = |step: &HandlerStep| match *step {
        HandlerStep::Retry { times, .. } | HandlerStep::ReexecuteFrom { times, .. } => times,
        _ => 0,
    };
    let steps = |(kind, side, index): (_, _, u32)| {
        focus.definition.handler_steps(id, kind, side).get(index as usize).map_or(0, times)
    };
    let retries: BTreeSet<_> =
        run.step_uses().iter().map(|&(step, uses)| (step, uses.min(steps(step)))).filter(|used| used.1 > 0).collect();
    let limit = activity.reexecution.times.unwrap_or(activity.retriable.into());
    let incident = run.incident.map(|open| (open.kind, open.side, open.index, open.phase == IncidentPhase::Stranded));
    (run.status, run.stands, run.undo, incident, retries, run.reexecutions.min(limit), run.replaced_by.clone())
}

/// Whether the engine may ask again for an outcome, and must then get the same one. A composite is
/// judged anew each time that it ends, and a rule each time that it fires.
fn is_lasting(focus: &Focus, predicate: &str) -> bool {
    let Some((activity, key)) = predicate.rsplit_once('.') else { return false };
    !key.starts_with("accept") || focus.definition.find(activity).is_some_and(|id| !focus.definition[id].is_composite())
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

//! Breadth-first search over the engine's runs, which leaves out the orders that cannot matter.

use std::collections::{HashSet, VecDeque};

use pacta_engine::{Action, ActivityId, Refusal, RefusalCode};

use crate::focus::{Focus, Interest, Question};
use crate::state::{Move, Played, State, Successor};
use crate::{Budget, chores, moves};

/// What deciding a move costs, in events.
const OVERHEAD: u64 = 8;
/// A large contract gets enough work to run through, and to be undone, several times over.
const WORK_PER_ACTIVITY: u64 = 200;

/// A run, by the index of its last move.
#[derive(Clone, Copy, Debug)]
pub struct RunId(usize);

pub trait Observer {
    /// Sees every move that is made, also one that leads to a known state.
    fn moved(&mut self, _: &Focus, _: &Successor) {}

    /// Sees each state in which nobody has anything left to do. Returns the work that it spent on it.
    fn ended(&mut self, _: &Focus, _: &State, _: RunId) -> u64 {
        0
    }
}

impl<A: Observer, B: Observer> Observer for (A, B) {
    fn moved(&mut self, focus: &Focus, successor: &Successor) {
        self.0.moved(focus, successor);
        self.1.moved(focus, successor);
    }

    fn ended(&mut self, focus: &Focus, state: &State, run: RunId) -> u64 {
        self.0.ended(focus, state, run) + self.1.ended(focus, state, run)
    }
}

pub struct Search<'a> {
    pub focus: &'a Focus<'a>,
    /// Each state's move, and the state before it.
    trail: Vec<(Option<RunId>, Played)>,
    work: u64,
    complete: bool,
    /// A move on which rules never stop firing, after this run.
    pub rule_loop: Option<(Option<RunId>, Move, Refusal)>,
}

impl<'a> Search<'a> {
    pub fn run(focus: &'a Focus<'a>, budget: Budget, observer: &mut impl Observer) -> Self {
        let mut search = Self { focus, trail: Vec::new(), work: 0, complete: true, rule_loop: None };
        let limit = budget.work + WORK_PER_ACTIVITY * focus.definition.ids().len() as u64;
        let (mut known, mut waiting) = (HashSet::new(), VecDeque::from([(State::unsigned(focus), None)]));
        while search.work < limit {
            // With too many states waiting it goes deep instead, which ends runs and frees them.
            let next = if waiting.len() < budget.frontier { waiting.pop_front() } else { waiting.pop_back() };
            let Some((state, run)) = next else { return search };
            let successors = match run {
                None => search.make(&state, None, &[Move::Sign]),
                Some(run) => search.expand(&state, run, &known, observer),
            };
            for successor in successors {
                observer.moved(focus, &successor);
                if known.insert(successor.state.key()) {
                    waiting.push_back((successor.state, Some(RunId(search.trail.len()))));
                    search.trail.push((run, successor.played));
                }
            }
        }
        search.complete &= waiting.is_empty();
        search
    }

    fn expand(
        &mut self,
        state: &State,
        run: RunId,
        known: &HashSet<u64>,
        observer: &mut impl Observer,
    ) -> Vec<Successor> {
        let focus = self.focus;
        let heads: Vec<_> = if focus.reduced {
            moves::lane_heads(state).collect()
        } else {
            state.awaited.iter().map(|entry| entry.2).collect()
        };
        let mut tried = Vec::new();
        for &id in heads.iter().filter(|&&id| focus.reduced && may_go_alone(focus, state, id)) {
            let successors = self.make(state, Some(run), &moves::moves_of(focus, state, id));
            let unseen = |successor: &Successor| {
                is_unopposed(focus, state, id) || successor.state.visible_key() == state.visible_key()
            };
            // Rules can lead round in a circle, on which the other lanes would never get their turn.
            let leads_on =
                focus.definition.rules.is_empty() || successors.iter().all(|one| !known.contains(&one.state.key()));
            if !successors.is_empty() && successors.iter().all(unseen) && leads_on {
                return successors;
            }
            tried.push((id, successors));
        }
        let untried = heads.iter().filter(|&&id| !tried.iter().any(|(known, _)| *known == id));
        let mut steps: Vec<_> = untried.flat_map(|&id| moves::moves_of(focus, state, id)).collect();
        steps.extend(chores::toward_gates(focus, state));
        let wait = moves::wait(focus, state);
        self.work += focus.marked.len() as u64 / OVERHEAD;
        // A contract that has stopped counts as ended, though time may yet commit or close it.
        let has_stopped = !state.root_status().is_unfinished();
        if heads.is_empty() && steps.is_empty() && (wait.is_none() || has_stopped) {
            self.work += observer.ended(focus, state, run);
        }
        steps.extend(wait.filter(|_| !heads.is_empty() || !has_stopped || !focus.definition.rules.is_empty()));
        let mut successors = self.make(state, Some(run), &steps);
        successors.extend(tried.into_iter().flat_map(|(_, successors)| successors));
        successors
    }

    fn make(&mut self, state: &State, run: Option<RunId>, steps: &[Move]) -> Vec<Successor> {
        let mut successors = Vec::new();
        for step in steps {
            match state.play_every_way(self.focus, step) {
                Ok((ways, all)) => {
                    self.complete &= all;
                    self.work += ways.iter().map(|way| OVERHEAD + way.events.len() as u64).sum::<u64>();
                    successors.extend(ways.into_iter().filter(|way| self.is_allowed(state, way)));
                }
                Err(refusal) if refusal.code == RefusalCode::RuleLoop => {
                    self.rule_loop.get_or_insert((run, step.clone(), refusal));
                }
                Err(_) => {}
            }
        }
        successors
    }

    /// A report fails only where its activity may.
    fn is_allowed(&self, state: &State, successor: &Successor) -> bool {
        let Move::Do(id, Action::Report { .. }) = successor.played.step else { return true };
        let own_accept = format!("{}.accept", self.focus.definition[id].name);
        !successor.played.assumed.contains(&(own_accept, false)) || moves::may_fail(self.focus, state, id)
    }

    pub fn states(&self) -> usize {
        self.trail.len()
    }

    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// The moves of a run, from the signing on.
    pub fn moves_of(&self, run: Option<RunId>) -> Vec<Played> {
        let back = std::iter::successors(run, |run| self.trail[run.0].0);
        let mut moves: Vec<_> = back.map(|run| self.trail[run.0].1.clone()).collect();
        moves.reverse();
        moves
    }
}

/// Whether an activity's moves lose nothing by being tried before all others, as long as the question
/// sees none of them. A failure that reaches beyond its lane does lose by it: it may come later.
fn may_go_alone(focus: &Focus, state: &State, id: ActivityId) -> bool {
    let place = focus.place(id);
    let is_harmless = |step: &Move| match step {
        Move::Do(_, Action::Abort { .. }) => place.failure_is_absorbed,
        Move::Do(_, Action::Fault { .. } | Action::ReportCompensation { ok: false, .. }) | Move::WaitUntil(_) => false,
        _ => true,
    };
    is_unopposed(focus, state, id) || !place.decides_marked && moves::moves_of(focus, state, id).iter().all(is_harmless)
}

/// Whether nothing beside an activity can depend on its moves, or they on it, though the question sees them.
fn is_unopposed(focus: &Focus, state: &State, id: ActivityId) -> bool {
    let place = focus.place(id);
    let can_fail = crate::lanes::can_fail(&focus.definition[id]);
    let is_undoing = state.contract.run(id).status == pacta_engine::Status::Compensating && !place.decides_marked;
    let is_alone = !(place.beside_risk || can_fail && place.beside_marked);
    focus.question != Question::Checks && focus.interest(id) < Interest::Watched && (is_alone || is_undoing)
}

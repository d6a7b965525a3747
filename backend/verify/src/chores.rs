//! The clients' part: committing, paying and closing. A commit makes work a pivot, so the search gives
//! one only when a gate waits for it, or when the work is over.

use pacta_engine::definition::Condition;
use pacta_engine::{Action, ActivityId, Commitment, Milestone, Point, RefusalCode, Transfer};
use rust_decimal::Decimal;

use crate::focus::Focus;
use crate::state::{Move, State, Successor};

/// Gates that wait for each other must not keep the search going round.
const MOST_TRIES: u32 = 200;

/// For each activity that a gate holds, the next command toward opening it.
pub fn toward_gates(focus: &Focus, state: &State) -> Vec<Move> {
    let held = focus
        .marked
        .iter()
        .filter(|&&id| !focus.definition[id].requires.start.is_empty() && state.contract.is_held(id));
    held.filter_map(|&id| Errand { focus, state, tries: MOST_TRIES }.toward_any(&focus.definition[id].requires.start))
        .collect()
}

struct Errand<'a> {
    focus: &'a Focus<'a>,
    state: &'a State,
    tries: u32,
}

impl Errand<'_> {
    fn toward_any(&mut self, gate: &[Condition]) -> Option<Move> {
        gate.iter()
            .find_map(|condition| if let Condition::Local(point) = condition { self.toward(*point) } else { None })
    }

    fn toward(&mut self, point: Point) -> Option<Move> {
        self.tries = self.tries.checked_sub(1)?;
        let (definition, contract, id) = (self.focus.definition, &self.state.contract, point.activity);
        let account = &contract.run(id).account;
        match point.milestone {
            _ if contract.holds(&point) => None,
            Milestone::Paid if account.balance() > Decimal::ZERO => {
                Some(Move::Do(id, Action::Pay(Transfer::of(account.balance()))))
            }
            Milestone::Paid | Milestone::Enabled => {
                definition[id].payments.iter().flat_map(|tranche| &tranche.at).find_map(|&at| self.toward(at))
            }
            Milestone::Close => self.command(id, Action::Close { inside: false }),
            Milestone::WeakCommit | Milestone::StrongCommit => {
                let (level, action) = match point.milestone {
                    Milestone::WeakCommit => (Commitment::Weak, Action::WeakCommit),
                    _ => (Commitment::Strong, Action::StrongCommit),
                };
                let between = definition
                    .ancestors(id)
                    .take_while(|&one| point.relative_to.is_some_and(|ancestor| one != ancestor));
                let open = std::iter::once(id).chain(between).filter(|&one| contract.run(one).commitment < level);
                open.collect::<Vec<_>>().into_iter().find_map(|one| self.command(one, action.clone()))
            }
            _ => None,
        }
    }

    /// The command itself, or else the one that removes what refuses it.
    fn command(&mut self, id: ActivityId, action: Action) -> Option<Move> {
        self.tries = self.tries.checked_sub(1)?;
        let step = Move::Do(id, action.clone());
        let Err(refusal) = self.state.play(self.focus, &step, &[]) else { return Some(step) };
        let obstacle = refusal.mentions.and_then(|name| self.focus.definition.find(&name)).unwrap_or(id);
        let gates = &self.focus.definition[obstacle].requires;
        match refusal.code {
            RefusalCode::PredecessorNotCommitted if action == Action::WeakCommit => self.command(obstacle, action),
            RefusalCode::PredecessorNotCommitted => self.command(obstacle, Action::StrongCommit),
            RefusalCode::Blocked => [&gates.weak_commit, &gates.strong_commit, &gates.close]
                .into_iter()
                .find_map(|gate| self.toward_any(gate)),
            _ => None,
        }
    }
}

/// Gives the commands on all that has been executed, in rounds, until none has any more effect.
fn in_rounds(focus: &Focus, mut state: State, actions: &[Action], mut visit: impl FnMut(&Successor)) -> State {
    const MOST_ROUNDS: usize = 12;
    let order = focus
        .order
        .iter()
        .filter_map(|node| if let crate::structure::Node::Activity(id) = *node { Some(id) } else { None });
    let mut executed: Vec<_> = order.filter(|&id| state.contract.run(id).attempts > 0).collect();
    executed.sort_by_key(|&id| (std::cmp::Reverse(focus.definition[id].depth), focus.place(id).rank));
    for _ in 0..MOST_ROUNDS {
        let version = state.contract.version();
        for (&id, action) in executed.iter().flat_map(|id| actions.iter().map(move |action| (id, action))) {
            let action = match action {
                Action::Pay(_) => Action::Pay(Transfer::of(state.contract.run(id).account.balance())),
                other => other.clone(),
            };
            if let Some(successor) =
                state.play(focus, &Move::Do(id, action), &[]).ok().filter(|successor| !successor.events.is_empty())
            {
                visit(&successor);
                state = successor.state;
            }
        }
        if state.contract.version() == version {
            break;
        }
    }
    state
}

/// Accepts, pays and closes all that can be.
pub fn wind_up(focus: &Focus, state: State, visit: impl FnMut(&Successor)) -> State {
    let pay = Action::Pay(Transfer::of(Decimal::ZERO));
    in_rounds(focus, state, &[Action::WeakCommit, pay, Action::StrongCommit, Action::Close { inside: false }], visit)
}

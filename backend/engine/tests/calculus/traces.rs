//! The trace sets of the t-calculus. Nothing here knows the engine.

use std::convert::identity;

use crate::term::State::{Abt, Cmp, Fal, Hap, Suc};
use crate::term::{Operator, Outcome, State, Term, Trace};

/// A member of one of a term's trace sets.
#[derive(Clone)]
pub struct Derivation {
    pub outcome: Outcome,
    /// Whether a branch works on after its sibling has settled the result, rather than yield at once.
    pub lingers: bool,
    /// The `Cmp` and `Hap` traces of a success. They go with it since they depend on which operand succeeded.
    undoings: Vec<Derivation>,
}

/// All five trace sets of a term.
pub fn derivations(term: &Term) -> Vec<Derivation> {
    executions(term)
        .iter()
        .flat_map(|run| [vec![run.clone()], run.then_each(&run.undoings, identity)].concat())
        .collect()
}

/// The `Suc`, `Abt` and `Fal` sets.
fn executions(term: &Term) -> Vec<Derivation> {
    let (operator, left, right) = match term {
        Term::Basic(name) => return basic(*name),
        Term::Composite(operator, left, right) => (operator, executions(left), executions(right)),
    };
    let each_left =
        |rule: fn(&Derivation, &[Derivation]) -> Vec<Derivation>| left.iter().flat_map(|s| rule(s, &right)).collect();
    match operator {
        Operator::Sequence => each_left(sequence),
        Operator::Parallel => each_left(|s, right| right.iter().flat_map(|t| parallel(s, t)).collect()),
        Operator::InternalChoice => [&left[..], &right[..]].concat(),
        Operator::SpeculativeChoice => each_left(|s, right| right.iter().flat_map(|t| speculative(s, t)).collect()),
        Operator::Alternative => each_left(alternative),
        Operator::BackwardHandling => each_left(|s, handler| handled(s, handler, Abt)),
        Operator::ForwardHandling => each_left(|s, handler| handled(s, handler, Suc)),
        Operator::ProgrammableCompensation => each_left(programmed),
    }
}

fn basic(name: char) -> Vec<Derivation> {
    let action =
        |state| Derivation { outcome: Outcome { state, trace: vec![(name, state)] }, lingers: false, undoings: vec![] };
    vec![action(Suc).undone_by(vec![action(Cmp), action(Hap)]), action(Abt), action(Fal)]
}

fn sequence(s: &Derivation, right: &[Derivation]) -> Vec<Derivation> {
    if s.state() != Suc {
        return vec![s.clone()];
    }
    let undo_left =
        |t: &Derivation| if t.state() == Cmp { t.then_each(&s.undoings, identity) } else { vec![t.clone()] };
    let go_on = |t: &Derivation| match t.state() {
        Suc => vec![s.then(t, Suc).undone_by(t.undoings.iter().flat_map(undo_left).collect())],
        Abt => s.then(t, Abt).then_each(&s.undoings, |undone| if undone == Cmp { Abt } else { Fal }),
        _ => vec![s.then(t, Fal)],
    };
    right.iter().flat_map(go_on).collect()
}

fn parallel(s: &Derivation, t: &Derivation) -> Vec<Derivation> {
    let together = |s: &Derivation, t: &Derivation, state| interleaved(s, t, state, &[Abt, Fal]);
    let undo =
        |s: &Derivation, t: &Derivation| together(s, t, if (s.state(), t.state()) == (Cmp, Cmp) { Cmp } else { Hap });
    match (s.state(), t.state()) {
        (Suc, Suc) => {
            let undoings: Vec<_> = s.undoings.iter().flat_map(|s| t.undoings.iter().flat_map(|t| undo(s, t))).collect();
            together(s, t, Suc).into_iter().map(|run| run.undone_by(undoings.clone())).collect()
        }
        (Abt, Abt) => together(s, t, Abt),
        (Fal, Abt | Fal) | (Abt, Fal) => together(s, t, Fal),
        _ => vec![],
    }
}

fn speculative(s: &Derivation, t: &Derivation) -> Vec<Derivation> {
    let (state, undoings) = match (s.state(), t.state()) {
        (Suc, Abt) => (Suc, s.undoings.clone()),
        (Abt, Suc) => (Suc, t.undoings.clone()),
        (Abt, Abt) => (Abt, vec![]),
        (Fal, Abt | Fal) | (Abt, Fal) => (Fal, vec![]),
        _ => return vec![],
    };
    interleaved(s, t, state, &[Suc, Fal]).into_iter().map(|run| run.undone_by(undoings.clone())).collect()
}

fn alternative(s: &Derivation, backup: &[Derivation]) -> Vec<Derivation> {
    if s.state() == Abt { s.then_each(backup, identity) } else { vec![s.clone()] }
}

/// Backward and forward handling differ only in the state to which the handler's success leads.
fn handled(s: &Derivation, handler: &[Derivation], mended: State) -> Vec<Derivation> {
    if s.state() != Fal {
        return vec![s.clone()];
    }
    s.then_each(handler, |state| if state == Suc { mended } else { Fal })
}

fn programmed(s: &Derivation, compensation: &[Derivation]) -> Vec<Derivation> {
    let undoing = |t: &Derivation| {
        let state = if t.state() == Suc { Cmp } else { Hap };
        Derivation { outcome: Outcome { state, trace: t.outcome.trace.clone() }, lingers: t.lingers, undoings: vec![] }
    };
    vec![s.clone().undone_by(compensation.iter().map(undoing).collect())]
}

/// A branch that ends in one of the `decisive` states settles the result.
fn interleaved(s: &Derivation, t: &Derivation, state: State, decisive: &[State]) -> Vec<Derivation> {
    let outlived = |branch: &Derivation, trace: &Trace| {
        let mut rest = trace.iter().rev().take_while(|action| !branch.outcome.trace.contains(action));
        decisive.contains(&branch.state()) && rest.any(|(_, state)| matches!(state, Suc | Fal))
    };
    let derive = |trace: Trace| Derivation {
        lingers: s.lingers || t.lingers || outlived(s, &trace) || outlived(t, &trace),
        outcome: Outcome { state, trace },
        undoings: vec![],
    };
    shuffles(&s.outcome.trace, &t.outcome.trace).into_iter().map(derive).collect()
}

fn shuffles(s: &[(char, State)], t: &[(char, State)]) -> Vec<Trace> {
    if s.is_empty() || t.is_empty() {
        return vec![[s, t].concat()];
    }
    let led_by = |(first, other): (&[(char, State)], _)| -> Vec<Trace> {
        shuffles(&first[1..], other).iter().map(|rest| [&first[..1], rest].concat()).collect()
    };
    [(s, t), (t, s)].into_iter().flat_map(led_by).collect()
}

impl Derivation {
    fn state(&self) -> State {
        self.outcome.state
    }

    /// Only a success can be undone.
    fn undone_by(self, undoings: Vec<Self>) -> Self {
        if self.state() == Suc { Self { undoings, ..self } } else { self }
    }

    fn then(&self, next: &Self, state: State) -> Self {
        let trace = [&self.outcome.trace[..], &next.outcome.trace].concat();
        Self { outcome: Outcome { state, trace }, lingers: self.lingers || next.lingers, undoings: vec![] }
            .undone_by(next.undoings.clone())
    }

    fn then_each(&self, nexts: &[Self], ending: impl Fn(State) -> State) -> Vec<Self> {
        nexts.iter().map(|next| self.then(next, ending(next.state()))).collect()
    }
}

//! Holds the engine's runs against the trace sets, in both directions.
//!
//! Without concurrency the two must be equal. With it, three rules of the contract model need allowing for:
//!
//! 1. A branch succeeds without waiting for its sibling, and is compensated if the sibling aborts. The calculus
//!    holds that success back, and says that the branch aborted: see [`held_back`].
//! 2. The `compensate` step does not apply while something inside is faulted or half-compensated. So beside a
//!    failed branch, work stands that the calculus goes on to undo: see [`stops_short_of`].
//! 3. The step that settles the result also cancels the other branch. The calculus lets that branch yield at
//!    once or later, so its traces that linger are allowed but not required.
//!
//! These rules do not cover a handler, a backup or further concurrency inside a branch, nor a failed concurrent
//! composition that something else follows.

use crate::explore::{Checked, Observed, explore};
use crate::term::State::{Abt, Cmp, Fal, Hap, Suc};
use crate::term::{Operator, Outcome, Term};
use crate::traces::derivations;

pub fn agree(term: &Term) -> Checked {
    let derived = derivations(term);
    let runs = explore(term)?;
    let (mut reached, mut faults) = (vec![false; derived.len()], vec![]);
    for run in &runs {
        let (told, may_stop) = (held_back(term, run), has_failed_branch(term, run));
        let mut allowed = false;
        for (derivation, reached) in derived.iter().zip(&mut reached) {
            if told == derivation.outcome || may_stop && stops_short_of(&told, &derivation.outcome) {
                (allowed, *reached) = (true, true);
            }
        }
        faults.extend((!allowed).then(|| format!("only the engine has {}", run.outcome)));
    }
    let missed = derived.iter().zip(reached).filter(|(derivation, reached)| !reached && !derivation.lingers);
    faults.extend(missed.map(|(derivation, _)| format!("only the calculus has {}", derivation.outcome)));
    assert!(faults.is_empty(), "{term:?}\n{}", faults.join("\n"));
    Ok(())
}

/// Retells the run without the successes that finished a branch in vain. Undoing one is then the branch's ending.
fn held_back(term: &Term, run: &Observed) -> Outcome {
    let in_vain: Vec<char> =
        unsuccessful_branches(term, run).into_iter().flat_map(|branch| last_successes(branch, run)).collect();
    let retell = |&(name, state): &(char, _)| match state {
        Suc if in_vain.contains(&name) => None,
        Cmp if in_vain.contains(&name) => Some((name, Abt)),
        Hap if in_vain.contains(&name) => Some((name, Fal)),
        _ => Some((name, state)),
    };
    Outcome { state: run.outcome.state, trace: run.outcome.trace.iter().filter_map(retell).collect() }
}

/// Whether the two are the same failure, but for undoing that the calculus adds at the end.
fn stops_short_of(told: &Outcome, derived: &Outcome) -> bool {
    let rest = derived.trace.strip_prefix(&told.trace[..]);
    (told.state, derived.state) == (Fal, Fal)
        && rest.is_some_and(|rest| rest.iter().all(|(_, state)| matches!(state, Abt | Cmp | Hap)))
}

/// Whether a branch failed while its sibling had work that stood.
fn has_failed_branch(term: &Term, run: &Observed) -> bool {
    let has = |branch: &Term, states: &[_]| {
        run.outcome.trace.iter().any(|(name, state)| branch.id().contains(*name) && states.contains(state))
    };
    let failed_beside = |failed, sibling| has(failed, &[Fal, Hap]) && has(sibling, &[Suc]);
    let branches = unsuccessful_branches(term, run);
    branches.chunks(2).any(|pair| failed_beside(pair[0], pair[1]) || failed_beside(pair[1], pair[0]))
}

/// The two branches of each concurrent composition that never succeeded.
fn unsuccessful_branches<'t>(term: &'t Term, run: &Observed) -> Vec<&'t Term> {
    let Term::Composite(operator, left, right) = term else { return vec![] };
    let mut branches = [left, right].map(|operand| unsuccessful_branches(operand, run)).concat();
    if operator.is_concurrent() && !run.succeeded.contains(&term.id()) {
        branches.extend([&**left, &**right]);
    }
    branches
}

/// The basic transactions with whose success the term succeeded, if it did.
fn last_successes(term: &Term, run: &Observed) -> Vec<char> {
    match term {
        _ if !run.succeeded.contains(&term.id()) => vec![],
        Term::Basic(name) => vec![*name],
        Term::Composite(Operator::Sequence, _, last) => last_successes(last, run),
        Term::Composite(_, left, right) => [left, right].map(|operand| last_successes(operand, run)).concat(),
    }
}

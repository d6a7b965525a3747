//! Checks a contract before it is signed, by exploring the runs of the real engine.
//!
//! A [`focus::Focus`] says which activities matter to a question. The search interleaves only those, and
//! takes the rest in one fixed order. Three searches answer three kinds of question: atomicity and
//! reachability, the file's own `checks`, and exposure.

mod atomicity;
mod checks;
mod chores;
mod counterexample;
mod exposure;
mod faulted;
mod flow;
mod focus;
mod lanes;
mod liveness;
mod monitor;
mod moves;
mod report;
mod search;
mod state;
mod structure;

use std::sync::Arc;

use pacta_engine::{ActivityId, Definition, Location};
pub use report::*;
pub use structure::pivot_graph;

use crate::focus::{Focus, Question};
use crate::search::Search;

/// How much work each search may do. It counts events rather than seconds, so a result is repeatable.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    work: u64,
    /// The most states that wait at once, which bounds memory.
    frontier: usize,
    /// Whether to leave out the orders that cannot matter.
    reduced: bool,
}

impl Budget {
    pub const COMMAND_LINE: Self = Self { work: 600_000, frontier: 12_000, reduced: true };
    pub const SERVER: Self = Self { work: 120_000, frontier: 3_000, reduced: true };

    pub fn times(self, factor: u32) -> Self {
        Self {
            work: self.work.saturating_mul(factor.into()),
            frontier: self.frontier.saturating_mul(factor as usize),
            ..self
        }
    }

    /// Tries every order of every move. It is for testing the reduced search against.
    #[doc(hidden)]
    pub fn exhaustive(self) -> Self {
        Self { reduced: false, ..self }
    }
}

pub fn check(definition: &Arc<Definition>, budget: Budget) -> Report {
    let mut report = Report { complete: true, ..Report::default() };
    let focus = Focus::new(definition, Question::Atomicity, budget.reduced);
    let mut observers = (atomicity::Atomicity::default(), (liveness::Liveness::default(), faulted::Faults::default()));
    let search = Search::run(&focus, budget, &mut observers);
    let (atomicity, (liveness, faults)) = observers;
    atomicity.conclude(&search, &mut report);
    liveness.conclude(&search, &mut report);
    report.faulted_paths = faults.paths(&focus);
    report.note(&search, "atomicity and reachability");

    checks::verify(definition, budget, &mut report);
    report.exposure = exposure::worst_cases(definition, budget);
    (report.patterns, report.suggestions) = flow::review(&focus);
    report.findings.sort_by_key(|finding| finding.code);
    report
}

impl Report {
    /// A search that did not finish is a finding, so that nothing is taken to hold on its word.
    fn note(&mut self, search: &Search, subject: &str) {
        self.states += search.states();
        if search.is_complete() {
            return;
        }
        self.complete = false;
        self.findings.push(Finding::on(
            search.focus.definition,
            ActivityId::ROOT,
            FindingCode::BoundReached,
            format!(
                "the search for {subject} stopped after {} states, so it may have missed something",
                search.states()
            ),
            "raise `--effort`, or let fewer pivots and linked activities run side by side",
        ));
    }
}

impl Finding {
    fn on(
        definition: &Definition,
        id: ActivityId,
        code: FindingCode,
        message: String,
        help: impl Into<String>,
    ) -> Self {
        let Location { line, column } = definition[id].location;
        Self { code, activity: definition[id].name.clone(), line, column, message, help: help.into(), scenario: None }
    }

    fn at(self, Location { line, column }: Location) -> Self {
        Self { line, column, ..self }
    }
}

/// Ids in a sentence, cut short where there are many.
fn listed(definition: &Definition, ids: &[ActivityId]) -> String {
    const SHOWN: usize = 8;
    let names: Vec<_> = ids.iter().take(SHOWN).map(|&id| &*definition[id].name).collect();
    match (names.split_last(), ids.len().saturating_sub(SHOWN)) {
        (Some((last, rest @ [_, ..])), 0) => format!("{} and {last}", rest.join(", ")),
        (_, 0) => names.concat(),
        (_, more) => format!("{} and {more} more", names.join(", ")),
    }
}

fn names(definition: &Definition, ids: &[ActivityId]) -> Vec<pacta_engine::Name> {
    ids.iter().map(|&id| definition[id].name.clone()).collect()
}

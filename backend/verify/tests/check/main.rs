//! The verifier on worked cases, and against a plain exhaustive search.
#![allow(clippy::unwrap_used, clippy::panic)]

mod agreement;
mod cases;
mod papers;

use std::sync::Arc;

use pacta_engine::scenario::Scenario;
use pacta_engine::{Definition, Name};
use pacta_verify::{Budget, Report, check};

const HEADER: &str = "pacta: 1\ncurrency: EUR\nparties: [client, firm, sub]\nby: firm\nfor: client\n";

/// Checks a contract, and requires that each counterexample replays.
fn checked(text: &str, budget: Budget) -> Report {
    let report = check(&Arc::new(Definition::parse(text).unwrap_or_else(|faults| panic!("{faults}\n{text}"))), budget);
    for file in report.findings.iter().filter_map(|finding| finding.scenario.as_ref()) {
        let scenario =
            Scenario::parse(file, &|_| Err(String::new())).unwrap_or_else(|faults| panic!("{faults}\n{file}"));
        let mismatches: Vec<_> =
            scenario.run().unwrap().scenes.into_iter().flat_map(|scene| scene.mismatches).collect();
        assert!(mismatches.is_empty(), "{mismatches:?}\n{file}");
    }
    report
}

fn automatic(body: &str) -> Report {
    checked(&format!("{HEADER}recovery: automatic\n{body}"), Budget::COMMAND_LINE)
}

fn codes(report: &Report) -> String {
    let mut codes: Vec<_> = report.findings.iter().map(|finding| finding.code.as_str()).collect();
    codes.dedup();
    codes.join(" ")
}

fn sets(sets: &[Vec<Name>]) -> String {
    format!("[{}]", sets.iter().map(|set| format!("[{}]", set.join(", "))).collect::<Vec<_>>().join(", "))
}

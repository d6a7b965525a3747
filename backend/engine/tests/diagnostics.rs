//! Faulty files, and exactly what is said of them.
//!
//! The cases are in `diagnostics/`, with an empty line between them. A line that starts with `=> ` is a
//! diagnostic that the lines above it must give, as `line:column: message (help)`.

use pacta_engine::scenario::Scenario;
use pacta_engine::{Definition, Diagnostics};

/// Follows each case of `contracts.txt`, so that a case's lines count from 1.
const HEADER: &str = "pacta: 1\ncurrency: EUR\nparties: [client, firm]\nby: firm\nfor: client\n";

fn check(cases: &str, parse: impl Fn(&str) -> Option<Diagnostics>) {
    let mut wrong = Vec::new();
    for case in cases.replace('\r', "").split("\n\n") {
        let (expected, text): (Vec<_>, Vec<_>) = case.lines().partition(|line| line.starts_with("=> "));
        let text = text.join("\n") + "\n";
        let faults = parse(&text).map(|faults| faults.0).unwrap_or_default();
        let found: Vec<_> = faults.iter().map(|fault| format!("=> {fault}")).collect();
        if found != expected || found.is_empty() {
            wrong.push(format!("{text}{}", found.join("\n")));
        }
    }
    assert!(wrong.is_empty(), "these cases give other diagnostics:\n\n{}\n\n", wrong.join("\n\n"));
}

#[test]
fn faults_in_the_text_and_the_header() {
    check(include_str!("diagnostics/files.txt"), |text| Definition::parse(text).err());
}

#[test]
fn faults_in_a_contract() {
    check(include_str!("diagnostics/contracts.txt"), |text| Definition::parse(&format!("{text}{HEADER}")).err());
}

#[test]
fn faults_in_a_scenario() {
    let load = |path: &str| match path {
        "good.yaml" => Ok(format!("id: a\n{HEADER}")),
        "bad.yaml" => Ok(format!("prise: 1\n{HEADER}")),
        _ => Err("no such file".to_owned()),
    };
    check(include_str!("diagnostics/scenarios.txt"), |text| Scenario::parse(text, &load).err());
}

#[test]
fn at_most_fifty_are_reported() {
    let activities: String = (0..80).map(|index| format!("- {{id: a{index}, prise: 1}}\n")).collect();
    let faults = Definition::parse(&format!("activities:\n{activities}{HEADER}")).err().map(|faults| faults.0);
    let lines: Vec<_> = faults.iter().flatten().map(|fault| fault.location.line).collect();
    assert_eq!(lines, (2..52).collect::<Vec<_>>());
}

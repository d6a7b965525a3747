//! On seeded random small contracts, the reduced search finds what the exhaustive one does.

use fastrand::Rng;
use pacta_verify::{Budget, Report};

use crate::{HEADER, checked, codes, sets};

struct Writer {
    rng: Rng,
    basics: Vec<String>,
    composites: usize,
}

impl Writer {
    fn pick(&mut self, options: &[&str]) -> String {
        options[self.rng.usize(0..options.len())].to_owned()
    }

    /// An operand over this many new basic activities, which are listed in `listed`.
    fn operand(&mut self, size: usize, listed: &mut Vec<String>) -> String {
        if size == 1 {
            let id = format!("a{}", self.basics.len());
            let pivot = self.pick(&["", "", ", compensation: none"]);
            let price = self.pick(&["", "", ", price: 7", ", price: 100, payments: [{at: start, refundable: 50%}]"]);
            let rest = self.pick(&[
                "",
                "",
                "",
                "",
                ", retriable: true",
                ", retriable: true",
                ", accept: evidence.ok",
                ", on_failure: {own: [{retry: 1}]}",
                ", on_fault: {own: [compensate]}",
                ", compensation_with",
            ]);
            let rest = match (rest.as_str(), pivot.is_empty()) {
                (", compensation_with", true) => format!(", compensation: {{with: h{id}}}}}, {{id: h{id}"),
                (", compensation_with", false) => String::new(),
                _ => rest,
            };
            listed.push(format!("{{id: {id}{pivot}{price}{rest}}}"));
            self.basics.push(id.clone());
            return id;
        }
        if self.rng.u32(0..5) == 0 {
            self.composites += 1;
            let (id, mut inner) = (format!("c{}", self.composites), Vec::new());
            let start = self.operand(size, &mut inner);
            let keys = self.pick(&[
                "",
                "",
                "compensation: forget, ",
                "compensation: none, ",
                "on_fault: {own: [{retry: 1}, compensate]}, ",
            ]);
            listed.push(format!("{{id: {id}, {keys}start: {start}, activities: [{}]}}", inner.join(", ")));
            return id;
        }
        let cut = self.rng.usize(1..size);
        let (left, right) = (self.operand(cut, listed), self.operand(size - cut, listed));
        match self
            .pick(&["sequence", "sequence", "sequence", "all", "all", "all", "first", "first", "choose", "race", "if"])
            .as_str()
        {
            "if" => format!("{{if: terms.big, then: {left}, else: {right}}}"),
            form => format!("{{{form}: [{left}, {right}]}}"),
        }
    }

    fn basic(&mut self) -> String {
        self.basics[self.rng.usize(0..self.basics.len())].clone()
    }

    fn point(&mut self) -> String {
        format!(
            "{}.{}",
            self.basic(),
            self.pick(&["success", "success", "abort", "compensated", "half_compensated", "start"])
        )
    }

    fn contract(&mut self) -> String {
        let (size, mut listed) = (self.rng.usize(2..=5), Vec::new());
        let start = self.operand(size, &mut listed);
        let (ends, formula) = (
            self.pick(&["ABORTED", "SUCCEEDED", "FAULTED"]),
            self.pick(&["leads_to", "precedes", "triggers", "together", "excludes"]),
        );
        let property = format!("{{ends: {ends}, holds: {{{formula}: [{}, {}]}}}}", self.point(), self.point());
        let state = format!("{{{}: {}}}", self.basic(), self.pick(&["ABORTED", "COMPENSATED", "SKIPPED", "SUCCEEDED"]));
        let recovery = self.pick(&["automatic", "automatic", "manual"]);
        let checks = format!("checks: {{properties: [{property}], acceptable: [{state}]}}");
        format!(
            "{HEADER}terms: {{big: true}}\nrecovery: {recovery}\nstart: {start}\nactivities: [{}]\n{checks}",
            listed.join(",\n  ")
        )
    }
}

/// The reduced search does not judge reachability inside a race, so that is compared only without one.
fn verdict(report: &Report, has_race: bool) -> String {
    let codes = codes(report);
    let codes: Vec<_> = codes
        .split_whitespace()
        .filter(|code| !has_race || !matches!(*code, "UNREACHABLE" | "NEVER_ENABLED"))
        .collect();
    let exposure: Vec<_> = report.exposure.iter().map(|worst| (&worst.party, worst.amount)).collect();
    format!("{codes:?} {} {} {exposure:?}", sets(&report.terminations.succeeded), sets(&report.terminations.failed))
}

#[test]
fn the_reduced_search_agrees_with_the_exhaustive_one() {
    // `PACTA_SEEDS=from..to` searches further than the quick default.
    let asked = std::env::var("PACTA_SEEDS").unwrap_or_else(|_| "0..60".to_owned());
    let (from, to) = asked.split_once("..").unwrap();
    let mut disagreements = Vec::new();
    for seed in from.parse::<u64>().unwrap()..to.parse().unwrap() {
        let text = Writer { rng: Rng::with_seed(seed), basics: Vec::new(), composites: 0 }.contract();
        let [reduced, exhaustive] =
            [Budget::COMMAND_LINE, Budget::COMMAND_LINE.times(10).exhaustive()].map(|budget| checked(&text, budget));
        assert!(exhaustive.complete, "seed {seed}");
        let has_race = text.contains("race");
        let (found, expected) = (verdict(&reduced, has_race), verdict(&exhaustive, has_race));
        let contract = text.trim_start_matches(HEADER);
        disagreements.extend(
            (found != expected).then(|| format!("seed {seed}: found {found}\nexpected {expected}\n{contract}")),
        );
    }
    assert!(disagreements.is_empty(), "{} disagreements\n{}", disagreements.len(), disagreements.join("\n"));
}

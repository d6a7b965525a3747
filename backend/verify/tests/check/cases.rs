//! Worked cases.

use pacta_verify::Budget;

use crate::{HEADER, automatic, checked, codes, sets};

#[test]
fn each_example_gives_what_its_first_lines_say() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/scenarios/checks")).unwrap();
    for file in files.map(|entry| entry.unwrap().path()) {
        let text = std::fs::read_to_string(&file).unwrap();
        let report = checked(&text, Budget::COMMAND_LINE);
        let claims: Vec<_> = text.lines().filter_map(|line| line.strip_prefix("# ")?.split_once(": ")).collect();
        assert!(matches!(claims[0].0, "finds" | "clean"), "{}", file.display());
        for (key, value) in claims {
            match key {
                "finds" => assert!(codes(&report).contains(value), "{}: {:?}", file.display(), report.findings),
                "clean" => assert_eq!(codes(&report), "", "{}", file.display()),
                "succeeded" => assert_eq!(sets(&report.terminations.succeeded), value),
                "failed" => assert_eq!(sets(&report.terminations.failed), value),
                _ => {}
            }
        }
    }
}

#[test]
fn findings() {
    let cases = [
        ("activities: [{id: a}, {id: p, compensation: none}, {id: r, retriable: true}]", ""),
        ("start: {all: [a, p]}\nactivities: [{id: a}, {id: p, compensation: none}]", "NOT_ATOMIC"),
        (
            "activities: [{id: c, compensation: forget, activities: [{id: p, compensation: none}, {id: a}]}, {id: b}]",
            "",
        ),
        ("activities: [{id: a, compensation: {if: evidence.refundable}}, {id: b}]", "NOT_ATOMIC"),
        ("activities: [{id: a, compensation: {within: P7D}}, {id: b}]", "NOT_ATOMIC"),
        ("activities: [{id: a}, {id: b}]\nrules: [{when: a.success, do: [{weak_commit: a}]}]", "NOT_ATOMIC"),
        (
            "activities: [{id: p, compensation: none}, {id: b, on_failure: {own: [{replace_with: h}]}}, {id: h, retriable: true}]",
            "",
        ),
        (
            "activities: [{id: a, by: sub, price: evidence.hours * 9}, {id: b, retriable: true, requires: {start: [a.paid]}}]",
            "",
        ),
        ("activities: [{id: a}, {id: b, by: sub}, {id: c, retriable: true, requires: {start: [b.weak_commit]}}]", ""),
        (
            "activities: [{id: a, requires: {start: [{contract: other, point: x.success}]}}, {id: p, compensation: none}, {id: b}]",
            "NOT_ATOMIC",
        ),
        (
            "start: {all: [a, b]}\nactivities: [{id: a, requires: {start: [b.success]}}, {id: b, requires: {start: [a.success]}}]",
            "DEADLOCK",
        ),
        (
            "activities: [{id: a, price: 5, payments: [{at: close}], requires: {close: [b.close]}}, {id: b, requires: {close: [a.paid]}}]",
            "",
        ),
        ("activities: [{id: a, requires: {close: [b.close]}}, {id: b, requires: {close: [a.close]}}]", "DEADLOCK"),
        ("start: a\nactivities: [{id: a}, {id: b}]", "UNREACHABLE"),
        ("start: {first: [a, b]}\nactivities: [{id: a, retriable: true}, {id: b}]", "UNREACHABLE"),
        ("activities: [{id: a, next: {if: evidence.wet, then: b, else: c}}, {id: b}, {id: c}]", ""),
        (
            "start: {choose: [a, b]}\nactivities: [{id: a, price: 5, payments: [{at: [success, b.success]}]}, {id: b}]",
            "NEVER_ENABLED",
        ),
        ("price: 9\nactivities: [{id: a, by: sub, price: 5, payments: [{at: [weak_commit, contract.paid]}]}]", ""),
        (
            "activities: [{id: a}]\nrules: [{when: a.ready, do: [{report: a}]}, {when: a.success, do: [{reexecute: a}]}]",
            "RULE_LOOP",
        ),
    ];
    for (body, expected) in cases {
        let report = automatic(body);
        assert_eq!(codes(&report), expected, "{body}\n{:#?}", report.findings);
    }
}

#[test]
fn a_counterexample_holds_only_what_it_needs() {
    let report =
        automatic("start: {all: [a, b, c, p]}\nactivities: [{id: a}, {id: b}, {id: c}, {id: p, compensation: none}]");
    let steps = report.findings[0].scenario.as_ref().unwrap().split_once("steps:\n").unwrap().1;
    assert_eq!(steps, "  - report: p\n  - abort: a\n  - expect: {status: {contract: FAILED, p: SUCCEEDED}}\n");
}

#[test]
fn exposure() {
    let cases = [
        ("activities: [{id: a, price: 100}, {id: b}]", "0.00"),
        ("activities: [{id: a, price: 100}, {id: p, price: 40, compensation: none}, {id: b, price: 7}]", "140.00"),
        (
            "activities: [{id: a, price: 100, compensation: {fee: 5}, payments: [{at: start, share: 30%, refundable: 50%}]}, {id: b}]",
            "20.00",
        ),
        (
            "start: {sequence: [{first: [x, y]}, p, b]}\nactivities: [{id: x, price: 1}, {id: y, price: 9}, {id: p, compensation: none}, {id: b}]",
            "9.00",
        ),
        ("activities: [{id: p, price: evidence.hours * 80, compensation: none}, {id: b}]", "not bounded"),
    ];
    for (body, expected) in cases {
        let worst = &automatic(body).exposure[0];
        let amount = worst.amount.map_or("not bounded".to_owned(), |amount| amount.to_string());
        assert_eq!((&*worst.party, amount.as_str(), worst.exact), ("client", expected, true), "{body}");
    }
}

#[test]
fn a_search_that_hits_its_bound_never_answers_holds() {
    let ids: Vec<_> = (0..24).map(|index| format!("p{index}")).collect();
    let pivots: Vec<_> = ids.iter().map(|id| format!("{{id: {id}, compensation: none}}")).collect();
    let text = format!(
        "{HEADER}compensation: forget\nstart: {{all: [{}]}}\nactivities: [{}]",
        ids.join(", "),
        pivots.join(", ")
    );
    let report = checked(&text, Budget::SERVER.times(0));
    assert_eq!((codes(&report).as_str(), report.complete, report.levels[0].atomic), ("BOUND_REACHED", false, None));
}

#[test]
fn the_order_of_branches_that_nothing_mentions_is_not_enumerated() {
    let ids: Vec<_> = (0..30).map(|index| format!("a{index}")).collect();
    let work: Vec<_> = ids.iter().map(|id| format!("{{id: {id}}}")).collect();
    let property = "checks: {properties: [{ends: SUCCEEDED, holds: {precedes: [a3.success, last.start]}}]}";
    let report = automatic(&format!(
        "start: {{sequence: [{{all: [{}]}}, last]}}\nactivities: [{}, {{id: last}}]\n{property}",
        ids.join(", "),
        work.join(", ")
    ));
    assert_eq!(codes(&report), "");
    assert!(report.states < 20_000, "{}", report.states);
}

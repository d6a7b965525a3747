//! The worked examples of the literature on transactional compositions.

use pacta_verify::{Budget, SuggestionCode};

use crate::{automatic, checked, codes};

const TRIP: &str = include_str!("../../../../tests/scenarios/checks/trip-is-not-atomic.yaml");

#[test]
fn a_sequence_with_a_backward_handler_aborts_in_exactly_five_ways() {
    let traces = [
        "T1.abort",
        "T1.success T2.abort T1.compensated",
        "T1.success T2.abort T1.half_compensated T3.success",
        "T1.fault T3.success",
        "T1.success T2.fault T3.success",
    ];
    let terminal = ["success", "abort", "fault", "compensated", "half_compensated"];
    let all: Vec<_> = ["T1", "T2", "T3"].iter().flat_map(|id| terminal.map(|point| format!("{id}.{point}"))).collect();
    let exactly = |trace: &str| {
        let points: Vec<_> = trace.split(' ').collect();
        let in_order = points.windows(2).map(|pair| format!("{{triggers: [{}, {}]}}", pair[0], pair[1]));
        let only = all.iter().map(|point| match format!("{{eventually: {point}}}") {
            happens if points.contains(&point.as_str()) => happens,
            happens => format!("{{not: {happens}}}"),
        });
        format!("{{and: [{}]}}", in_order.chain(only).collect::<Vec<_>>().join(", "))
    };
    let holds = |formula: String| {
        let activities = "[{id: T1, on_fault: {own: []}}, {id: T2, on_fault: {own: []}}, {id: T3}]";
        let checks = format!("{{properties: [{{ends: ABORTED, holds: {formula}}}]}}");
        codes(&automatic(&format!(
            "on_fault: {{own: [compensate, {{undo_with: T3}}]}}\nactivities: {activities}\nchecks: {checks}"
        )))
    };
    assert_eq!(holds(format!("{{or: [{}]}}", traces.map(exactly).join(", "))), "");
    for trace in traces {
        assert_eq!(holds(format!("{{not: {}}}", exactly(trace))), "PROPERTY_VIOLATED", "{trace}");
    }
}

#[test]
fn the_travel_arrangement_lacks_an_alternative_and_a_compensation() {
    let report = automatic(
        "start: {sequence: [CRS, {all: [HB, FB]}, OP, {choose: [TDFE, TDU]}]}
activities: [{id: CRS, retriable: true}, {id: HB}, {id: FB, retriable: true, compensation: none}, {id: OP}, {id: TDFE}, {id: TDU, retriable: true}]",
    );
    let suggested: Vec<_> =
        report.suggestions.iter().map(|one| (one.code, &*one.activity, one.targets.join(" "))).collect();
    assert_eq!(
        suggested,
        [(SuggestionCode::AddAlternative, "TDFE", "TDU".into()), (SuggestionCode::AddCompensation, "OP", "FB".into())]
    );
}

#[test]
fn an_unreachable_state_is_traced_to_its_operator() {
    let text = include_str!("../../../../tests/scenarios/checks/order-pays-in-sequence.yaml");
    let finding = &checked(text, Budget::COMMAND_LINE).findings[0];
    assert_eq!((finding.line, finding.column), (12, 8));
    assert!(
        finding.message.contains("this `sequence` cannot end with PayByCard ABORTED with PrepareOrder ABORTED"),
        "{}",
        finding.message
    );
}

#[test]
fn the_trip_has_its_pivot_graph_and_its_suffixes() {
    let trip = &checked(TRIP, Budget::COMMAND_LINE).levels[0];
    let edges: Vec<_> =
        trip.pivot_graph.iter().map(|edge| format!("{}>{}", edge.from.as_deref().unwrap_or(""), edge.to)).collect();
    assert_eq!(edges.join(" "), ">p1 p1>p2 p1>p3 p3>p4 p3>p5 p3>p6");
    let suffixes: Vec<_> = trip
        .suffixes
        .iter()
        .map(|suffix| format!("{}: {}", suffix.pivots.join(" "), suffix.remaining.join(" ")))
        .collect();
    assert_eq!(suffixes, ["p1: p2 p3 p4 p5 p6", "p1 p3: p4 p5 p6"]);
    assert_eq!((trip.atomic, trip.guaranteed_termination), (Some(false), Some(true)));
}

#[test]
fn after_a_fault_each_party_forgets_or_compensates() {
    let report = automatic(
        "activities: [{id: m1, compensation: {with: c1}, next: {all: [m2, m4]}}, {id: m2}, {id: m4, by: sub, on_fault: {parent: [forget]}}, {id: c1}]",
    );
    let path = &report.faulted_paths[0];
    let undone: Vec<_> = path.undoings.iter().map(|one| (&*one.party, &*one.activity, one.forgotten)).collect();
    assert_eq!(
        (&*path.faulted, undone),
        ("m4", vec![("sub", "m4", true), ("firm", "m2", false), ("firm", "m1", false)])
    );
}

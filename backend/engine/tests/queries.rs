//! Suffixes, adjusted ce-predicates, consent and redaction.
#![allow(clippy::unwrap_used)]

use std::sync::Arc;

use pacta_engine::scenario::{Rehearsal, Scenario};
use pacta_engine::{ActivityId, Actor, Command, Contract, Definition, Disclosure, RefusalCode, Time};

const TRIP: &str = include_str!("../../../tests/scenarios/contracts/trip.yaml");
const SITE: &str = "
pacta: 1
currency: EUR
parties: [owner, firm, sub, other]
terms: {coats: 2, rate: 41}
by: firm
for: owner
price: 9000
activities:
  - {id: paint, accept: evidence.coats >= terms.coats}
  - {id: wire, by: sub, price: terms.rate * 10}
  - {id: plumb, by: other, price: 777}
rules:
  - {when: wire.failure, do: [{charge: {activity: wire, amount: -13}}]}
";

fn trip_after(steps: &str) -> Contract {
    let scenario = Scenario::parse(&format!("{{contract: trip, steps: [{steps}]}}"), &|_| Ok(TRIP.to_owned())).unwrap();
    let story = scenario.run().unwrap();
    assert!(story.passed());
    story.contract
}

fn site() -> Rehearsal {
    Rehearsal::signed(Arc::new(Definition::parse(SITE).unwrap()), Time::UNIX_EPOCH).unwrap()
}

#[test]
fn the_suffix_and_the_adjusted_predicate_leave_out_what_is_gone() {
    let second_hotel = "{report: p1}, {abort: p2}, {report: p3}, {abort: p4}";
    let stranded = format!("{second_hotel}, {{abort: p5}}, {{abort: p6}}");
    let cases = [
        ("{report: p1}", "p2 p3 p4 p5 p6", Some("{first: [p4, p5, p6]}")),
        (second_hotel, "p5 p6", Some("{first: [p5, p6]}")),
        (&stranded, "p4 p5 p6", None),
    ];
    for (steps, suffix, after_p3) in cases {
        let contract = trip_after(steps);
        let definition = contract.definition();
        let names: Vec<_> = contract.suffix(ActivityId::ROOT).into_iter().map(|id| &*definition[id].name).collect();
        assert_eq!(names.join(" "), suffix);
        let next = definition[definition.find("p3").unwrap()].next.unwrap();
        assert_eq!(contract.adjusted_predicate(next, &|_| true).as_deref(), after_p3);
    }
}

#[test]
fn an_amendment_needs_the_parties_of_what_it_affects() {
    let cases = [
        ("firm", "terms: {coats: 3}", "owner firm"),
        ("firm", "terms: {rate: 50}", "firm sub"),
        ("other", "activities: {plumb: {price: 800}}", "firm other"),
        ("firm", "activities: {wire: {by: other}}", "firm sub other"),
        ("firm", "add: {contract: [{id: fence, by: sub}]}", "owner firm sub"),
        ("firm", "add: {paint: [{id: prime}, {id: coat, by: sub, price: 5}]}", "firm sub"),
        ("firm", "add: {paint: [{id: extra, price: 5}]}", "owner firm"),
        ("sub", "{parties: [mate], add: {wire: [{id: drill, by: mate}]}}", "sub mate"),
    ];
    for (proposer, text, needs) in cases {
        let mut site = site();
        site.give(Command::ProposeAmendment { text: text.into() }, &Actor::Role(proposer.into())).unwrap();
        assert_eq!(site.contract.proposals().next().unwrap().needs.join(" "), needs, "{text}");
    }
}

#[test]
fn a_party_reads_only_its_own_part() {
    let contract = site().contract;
    let definition = contract.definition();
    let sees = |id: ActivityId| match &*definition[id].name {
        "wire" => Disclosure::Details,
        "plumb" => Disclosure::Hidden,
        _ => Disclosure::Outline,
    };
    let file = definition.redacted(&sees, &|term| term == "rate");
    let amendment = "{terms: {rate: 55, coats: 4}, add: {contract: [{id: fence, by: other, price: 888}, {id: lamp, by: sub, price: 66}]}}";
    let shown = file + &contract.redacted_amendment(amendment, "sub");
    for own in ["41", "-13", "paint", "55", "lamp", "66"] {
        assert!(shown.contains(own), "{own} is missing from\n{shown}");
    }
    for others in ["9000", "coats", "plumb", "777", "fence", "888"] {
        assert!(!shown.contains(others), "{others} shows in\n{shown}");
    }
}

#[test]
fn a_party_cannot_amend_its_way_to_what_others_agreed() {
    let cases = [
        ("add: {plumb: [{id: probe, for: other, price: terms.rate}]}", false),
        ("activities: {plumb: {accept: evidence_of('paint').coats > 1}}", false),
        ("activities: {plumb: {accept: succeeded('paint')}}", true),
        ("{terms: {metres: 9}, activities: {plumb: {price: terms.metres}}}", true),
    ];
    for (text, allowed) in cases {
        let outcome = site().give(Command::ProposeAmendment { text: text.into() }, &Actor::Role("other".into()));
        assert_eq!(outcome.err().map(|refusal| refusal.code), (!allowed).then_some(RefusalCode::Forbidden), "{text}");
    }
}

//! What sound contract and scenario files compile to, up to the limits of the format.
#![cfg(test)]

use pacta_engine::definition::{Condition, Deadline, PaymentDue, RuleAction, TrancheSize};
use pacta_engine::scenario::{Scenario, StepKind, Wait};
use pacta_engine::{Action, Activity, Closure, Command, Definition, Milestone};

const HEADER: &str = "pacta: 1\ncurrency: eur\nparties: [client, firm, sub]\nby: firm\nfor: client\n";

fn compile(body: &str) -> Definition {
    Definition::parse(&format!("{HEADER}{body}")).unwrap_or_else(|faults| panic!("{faults}"))
}

fn refusal(body: &str) -> String {
    Definition::parse(&format!("{HEADER}{body}")).map(|_| ()).unwrap_err().0.remove(0).message
}

fn activity<'a>(definition: &'a Definition, name: &str) -> &'a Activity {
    &definition[definition.find(name).unwrap()]
}

#[test]
fn parties_and_currencies_are_inherited() {
    let definition = compile(
        "activities:
          - {id: own}
          - {id: let, by: sub, currency: JPY, activities: [{id: inner}, {id: back, by: firm}]}
          - {id: self, for: firm}",
    );
    for (name, expected) in [
        ("contract", "firm client EUR 0 5"),
        ("own", "firm client EUR 1 0"),
        ("let", "sub firm JPY 1 2"),
        ("inner", "sub firm JPY 2 0"),
        ("back", "firm sub JPY 2 0"),
        ("self", "firm firm EUR 1 0"),
    ] {
        let Activity { performer, client, currency, depth, inside_count, .. } = activity(&definition, name);
        assert_eq!(format!("{performer} {client} {currency} {depth} {inside_count}"), expected, "{name}");
    }
}

#[test]
fn a_composition_starts_as_the_file_says_or_implies() {
    for (body, expected) in [
        ("activities: [{id: 1.10}, {id: 007}, {id: no}]", "{sequence: [1.10, 007, no]}"),
        ("activities: [{id: h}, {id: a, compensation: {with: h}}, {id: b}]", "{sequence: [a, b]}"),
        ("activities: [{id: h}, {id: a, compensation: {with: h}, next: b}, {id: b}, {id: idle}]", "a"),
        ("start: {first: [{all: a}, a]}\nactivities: {id: a}", "{first: [{all: [a]}, a]}"),
        (
            "start: {of: [a], keep_rest: TRUE, at_least: 1}\nactivities: {id: a}",
            "{at_least: 1, of: [a], keep_rest: true}",
        ),
        ("start: {else: b, if: cost > 1, then: a}\nactivities: [{id: a}, {id: b}]", "{if: cost > 1, then: a, else: b}"),
    ] {
        let definition = compile(body);
        let start = definition.root().start.unwrap();
        assert_eq!(definition.flow_text(start), expected);
        for (ordinal, flow) in definition.operands_within(start).enumerate() {
            assert_eq!((flow.index() - start.index(), definition[flow].ordinal as usize), (ordinal, ordinal));
        }
    }
}

#[test]
fn amounts_read_the_same_in_block_and_flow_style() {
    for spelling in ["1800.5", "'1800.50'", "1,800.50", "1.800,50", "1800,50", "1 800.50", "1_800.50", "1.8005e3"] {
        for body in
            [format!("activities:\n- id: a\n  price: {spelling}"), format!("activities: {{price: {spelling}, id: a}}")]
        {
            let price = activity(&compile(&body), "a").price.as_ref().unwrap().as_constant();
            assert_eq!(price, "1800.50".parse().ok(), "{body}");
        }
    }
    assert_eq!(
        activity(&compile("activities: {id: a, currency: KWD, price: 1.800}"), "a").price.as_ref().unwrap().source(),
        "1.800"
    );
}

#[test]
fn numbers_with_one_meaning_pass_in_expressions() {
    for (currency, price) in [
        ("EUR", "min(1, 800)"),
        ("EUR", "max(100,200)"),
        ("EUR", "size([1,2,3]) + size('1,800 1.800')"),
        ("EUR", "1800 - 50"),
        ("EUR", "1.125 * 8 + 0.500"),
        ("KWD", "1.800 * 2"),
    ] {
        let definition = compile(&format!("activities:\n- id: a\n  currency: {currency}\n  price: {price}"));
        assert_eq!(activity(&definition, "a").price.as_ref().unwrap().source(), price);
    }
}

#[test]
fn an_activity_is_located_at_its_id() {
    let definition = compile("activities:\n- {title: A, id: a}\n- id: b");
    assert_eq!(["a", "b"].map(|name| activity(&definition, name).location.to_string()), ["7:18", "8:7"]);
}

#[test]
fn terms_keep_their_kind() {
    let definition = compile("terms: {a: 1,800.50, b: '2', c: 007, d: no, e: True, f: ~, g: [1,2], h: 2027-01-31}");
    let expected = r#"{"a":1800.50,"b":"2","c":"007","d":"no","e":true,"f":null,"g":[1,2],"h":"2027-01-31"}"#;
    assert_eq!(definition.terms.to_json(), expected);
}

#[test]
fn points_deadlines_tranches_and_rules_are_resolved() {
    let definition = compile(
        "timezone: europe/berlin
activities:
  - {id: 1.2, price: 10, due: 2027-03-01, requires: {start: {contract: other, point: a.b.close}}}
  - id: b
    price: 10
    due: 2027-03-01T10:00:00
    payments: {at: [1.2.weak_commit@contract, signed, paid], share: 12,5%, due: {from: month_end, after: P45D}}
rules: {when: b.overdue, do: [{charge: {amount: -1.00}}, {reexecute: {activity: 1.2, through: b}}]}",
    );
    let (first, second) = (activity(&definition, "1.2"), activity(&definition, "b"));
    let points =
        |activity: &Activity| activity.payments[0].at.iter().map(|at| at.text(&definition)).collect::<Vec<_>>();
    assert_eq!(points(first), ["1.2.success", "1.2.weak_commit"]);
    assert_eq!(points(second), ["1.2.weak_commit@contract", "contract.signed", "b.paid"]);
    let foreign = Condition::Foreign { contract: "other".into(), activity: "a.b".into(), milestone: Milestone::Close };
    assert_eq!(first.requires.start, [foreign]);
    assert!(matches!(first.due, Some(Deadline::EndOf(date)) if date.to_string() == "2027-03-01"));
    assert!(matches!(second.due, Some(Deadline::At(time)) if time.to_string() == "2027-03-01 09:00:00 UTC"));
    assert!(matches!(second.payments[0].size, TrancheSize::Share(share) if Ok(share) == "0.125".parse()));
    assert!(matches!(second.payments[0].due, PaymentDue::MonthEndThenAfter(_)));
    let [RuleAction::Charge { activity, .. }, RuleAction::Command(command)] = &definition.rules[0].actions[..] else {
        panic!("{:?}", definition.rules)
    };
    assert_eq!(Some(*activity), definition.find("b"));
    assert_eq!(*command, Command::on("1.2", Action::Reexecute { through: Some("b".into()) }));
}

#[test]
fn a_scenario_passes_its_commands_on_as_written() {
    let steps = "
  - {pay: {activity: nowhere, amount: -0.001}, as: sub, refused: not_found}
  - close: {activity: contract, inside: true}
  - wait: 2027-02-01
  - expect: {closure: {contract: NULL}, ready: []}
  - amend: {terms: {colour: '1'}}";
    let text = format!("contract:\n  {}\nsteps:{steps}", HEADER.trim_end().replace('\n', "\n  "));
    let scenario = Scenario::parse(&text, &|_| Err(String::new())).unwrap();
    assert_eq!(scenario.contract.source, HEADER);
    assert_eq!(scenario.start.to_string(), "2027-01-04 09:00:00 UTC");
    assert_eq!(scenario.steps[0].text, "{pay: {activity: nowhere, amount: -0.001}, as: sub, refused: not_found}");
    let kinds: Vec<_> = scenario.steps.iter().map(|step| &step.kind).collect();
    let [
        StepKind::Command(Command::On { action: Action::Pay(transfer), .. }),
        StepKind::Command(Command::On { action: Action::Close { inside: true }, .. }),
        StepKind::Wait(Wait::Until(_)),
        StepKind::Expect(expectation),
        StepKind::Amend(amendment),
    ] = kinds[..]
    else {
        panic!("{kinds:?}")
    };
    assert_eq!(transfer.amount.to_string(), "-0.001");
    assert_eq!(expectation.closure, [("contract".into(), Closure::Null)]);
    assert_eq!((&expectation.ready, &expectation.compensating), (&Some([].into()), &None));
    assert_eq!(amendment, "terms: {colour: \"1\"}\n");
}

/// JSON with `composites` levels inside the root, and `operators` levels of operands in the innermost.
fn nested(composites: usize, operators: usize) -> String {
    let start = format!("{}\"leaf\"{}", "{\"all\": [".repeat(operators), "]}".repeat(operators));
    let open: String = (0..composites).map(|level| format!("\"activities\": [{{\"id\": \"c{level}\", ")).collect();
    let header = r#""pacta": 1, "currency": "EUR", "parties": "p", "by": "p", "for": "p""#;
    format!("{{{header}, {open}\"start\": {start}, \"activities\": {{\"id\": \"leaf\"}}{}}}", "}]".repeat(composites))
}

#[test]
fn nesting_is_bounded_and_fits_a_small_stack() {
    let check = || {
        let scenario = format!("{{\"contract\": {}, \"steps\": []}}", nested(64, 64));
        let deepest = Scenario::parse(&scenario, &|_| Err(String::new())).unwrap().contract;
        assert_eq!(activity(&Definition::parse(&deepest.source).unwrap(), "leaf").depth, 65);
        for (text, expected) in [
            (nested(65, 1), "composites are nested more than 64 levels deep"),
            (nested(1, 65), "operands are nested more than 64 levels deep"),
            (nested(50_000, 1), "this is nested too deeply"),
            ("[".repeat(100_000), "this is nested too deeply"),
            ("- ".repeat(100_000), "this is nested too deeply"),
            (format!("a: &a {0}{1}\nb: {0}*a{1}", "[".repeat(200), "]".repeat(200)), "this is nested too deeply"),
            (format!("{HEADER}terms: {{a: {}{}}}", "[".repeat(32), "]".repeat(32)), "this value is nested too deeply"),
        ] {
            assert_eq!(Definition::parse(&text).map(|_| ()).unwrap_err().0[0].message, expected);
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(check).unwrap().join().unwrap();
}

#[test]
fn aliases_cannot_blow_a_file_up() {
    let level = |n: usize| format!("a{}: &a{} [{}]\n", n + 1, n + 1, format!("*a{n}, ").repeat(9));
    let bomb = format!("a0: &a0 {}\n{}", "x".repeat(1000), (0..12).map(level).collect::<String>());
    assert_eq!(refusal(&bomb), "anchors and aliases make this file too large");
}

#[test]
fn a_path_can_have_a_hundred_thousand_activities_and_no_more() {
    let links: String = (1..100_000).map(|index| format!("- {{id: {index}, next: {}}}\n", index + 1)).collect();
    let chain = format!("activities:\n{links}- {{id: 100000}}\n");
    assert_eq!(compile(&chain).root().inside_count, 100_000);
    assert_eq!(refusal(&format!("{chain}- {{id: extra}}")), "the contract has more than 100000 activities");
}

#[test]
fn the_example_in_the_manual_compiles() {
    let page = include_str!("../../../docs/contract-file.md");
    let example = page.split("```").nth(1).unwrap().trim_start_matches("yaml");
    assert_eq!(Definition::parse(example).unwrap().root().inside_count, 3);
}

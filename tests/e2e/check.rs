//! `pacta check`, and the same check over GraphQL, in the portal and as a picture.

use serde_json::{Value, json};

use crate::harness::{Database, Server};

/// The hotel can fail when the flight is past undoing.
const TRIP: &str = "
pacta: 1
id: trip
currency: EUR
recovery: automatic
parties: [traveller, agency]
by: agency
for: traveller
activities:
  - {id: flight, title: <b>Flight</b>, price: 420, compensation: none}
  - {id: hotel, title: Hotel, compensation: none}
";
const FIELDS: &str = "atomic whole terminations { failed } levels { activityId } exposure { party limit { amount } }
    findings { code activityId line message help scenario } suggestions { activityId targets message help }";

fn sound() -> String {
    TRIP.replace(", compensation: none", "")
}

/// The flight is bought through a private sub-contract.
fn subcontracted() -> String {
    let inside =
        "by: broker, private: true, activities: [{id: secret-seat, by: airline, price: 377, compensation: none}]";
    TRIP.replace("agency]", "agency, broker, airline]").replace("420, compensation: none", &format!("420, {inside}"))
}

/// Saves the contract where the binary runs, and gives the exit status and the standard output.
fn run(place: &Database, command: &str, contract: &str, options: &[&str]) -> (i32, String) {
    std::fs::write(place.folder.path().join("trip.yaml"), contract).unwrap();
    let output = place.command(&[command, "trip.yaml"]).args(options).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "no `{part}` in:\n{text}"));
}

#[track_caller]
fn assert_replays(scenario: &str) {
    assert_eq!(run(&Database::new(), "simulate", scenario, &["--quiet"]), (0, "1 passed, 0 failed\n".to_owned()));
}

#[test]
fn the_exit_status_and_the_json_tell_the_outcome() {
    let cases = [
        (sound(), 0, "/findings", json!([])),
        (sound(), 0, "/atomic", json!(true)),
        (TRIP.to_owned(), 1, "/findings/0/code", json!("NOT_ATOMIC")),
        (TRIP.to_owned(), 1, "/terminations", json!({ "succeeded": [["flight", "hotel"]], "failed": [["flight"]] })),
        (TRIP.replace("price", "pryce"), 2, "/diagnostics/0/line", json!(10)),
    ];
    let place = Database::new();
    for (contract, status, pointer, expected) in cases {
        let (code, text) = run(&place, "check", &contract, &["--json", "--effort", "2"]);
        let report: Value = serde_json::from_str(&text).unwrap();
        assert_eq!((code, report.pointer(pointer)), (status, Some(&expected)), "{text}");
    }
    assert_eq!(std::fs::read_dir(place.folder.path()).unwrap().count(), 1, "a check needs no database");
}

#[test]
fn a_finding_is_shown_in_place_and_its_counterexample_replays() {
    let place = Database::new();
    let (_, text) = run(&place, "check", TRIP, &["--scenarios", "found"]);
    assert_has(&text, &["trip.yaml:", "NOT_ATOMIC", "help:", "1. ", "left to run: hotel", "traveller: 420.00 EUR"]);
    assert_replays(&std::fs::read_to_string(place.folder.path().join("found/trip-1-not-atomic.yaml")).unwrap());
}

#[test]
fn a_file_is_checked_over_graphql() {
    let server = Server::start();
    let document = format!(
        "query($file: String!) {{ checkContract(definition: $file) {{ check {{ {FIELDS} }} userErrors {{ code line }} }} }}"
    );
    let ask = |file: &str| server.org("anyone").query(&document, &json!({ "file": file }))["checkContract"].take();
    let check = ask(TRIP)["check"].take();
    assert_eq!((&check["atomic"], &check["terminations"]["failed"]), (&json!(false), &json!([["flight"]])));
    assert_replays(check["findings"][0]["scenario"].as_str().unwrap());
    let refusal = json!({ "check": null, "userErrors": [{ "code": "INVALID_DEFINITION", "line": 10 }] });
    assert_eq!(ask(&TRIP.replace("price", "pryce")), refusal);
}

#[test]
fn a_party_learns_the_verdict_but_not_what_is_hidden() {
    let server = Server::start();
    let trip = server.operator().create(&subcontracted());
    let fields = format!("check {{ {FIELDS} }}");
    assert_has(&trip.read(&fields).to_string(), &["secret-seat"]);

    let check = server.org("agency").on(&trip.id).read(&fields)["check"].take();
    assert!(!check.to_string().contains("secret-seat") && !check.to_string().contains("377"), "{check}");
    assert_eq!(
        [&check["atomic"], &check["whole"], &check["findings"][0]["scenario"]],
        [&json!(false), &json!(false), &Value::Null]
    );
    assert_eq!(check["findings"][0]["code"], "NOT_ATOMIC");
    assert!(check["exposure"].as_array().unwrap().iter().all(|one| one["party"] == "agency"), "{check}");
    assert_eq!(server.browser("agency").get(&format!("/contracts/{}/counterexamples/1", trip.id)).status, 404);
}

#[test]
fn the_portal_warns_before_proposing_and_before_signing() {
    let server = Server::start();
    let agency = server.browser("agency");
    assert_has(&agency.post("/propose", &[("definition", &sound())]).text, &["<strong>No.</strong>"]);
    let warning = ["Yes, it can be left half done", "Up to 420.00\u{a0}EUR", "Download an example"];
    assert_has(&agency.post("/propose", &[("definition", TRIP)]).text, &warning);
    assert_replays(&agency.post("/propose", &[("definition", TRIP), ("counterexample", "1")]).text);

    let proposed = agency.post("/propose", &[("definition", TRIP), ("step", "propose")]);
    let (traveller, path) = (server.browser("traveller"), proposed.header("location"));
    let (page, example) = (traveller.get(path).text, path.replace("/sign", "/counterexamples/1"));
    assert_has(&page, &[&warning[..], &["(you)", &example]].concat());
    assert!(!page.contains("<b>Flight"));
    assert_replays(&traveller.get(&example).text);
}

#[test]
fn the_pivot_graph_is_drawn() {
    let draw = |contract: &str, options: &[&str]| {
        run(&Database::new(), "draw", contract, &[&["--picture", "pivots"], options].concat()).1
    };
    assert_has(&draw(TRIP, &[]), &["Start", "&lt;b&gt;Flight", "data-activity=\"hotel\""]);
    assert_has(&draw(TRIP, &["--format", "mermaid"]), &["n2[\"Start\"]", "n4[\"Hotel\"]", "n2 --> n3", "n3 --> n4"]);
    assert_has(&draw(&sound(), &[]), &["no step here"]);
    let inside = |org| draw(&subcontracted(), &["--activity", "flight", "--org", org]).contains("secret-seat");
    assert_eq!([inside("broker"), inside("agency")], [true, false]);
}

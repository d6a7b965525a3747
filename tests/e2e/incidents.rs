//! Incidents, timers, and the properties that recovery rests on.

use chrono::TimeDelta;
use serde_json::{Value, json};

use crate::harness::{Client, HOUSE, Server};

const ROOF: &str = "
pacta: 1
id: roof
currency: EUR
parties: [owner, roofer]
by: roofer
for: owner
activities:
  - id: frame
    activities:
      - {id: beams, compensation: none, reexecution: none}
    compensation: {with: demolish}
  - id: demolish
  - id: tiles
    due: P2D
    on_failure: {own: [compensate, {ask: P3D}], parent: [ask]}
  - id: gutters
rules:
  - {when: tiles.overdue, do: [{compensate: beams}]}
";

fn held_by(client: &Client, after: &Value, first: u32) -> Value {
    let document = "query($after: String, $first: Int) { incidents(after: $after, first: $first) {
        nodes { contract { id } activity { id } holder } pageInfo { hasNextPage endCursor } } }";
    client.query(document, &json!({ "after": after, "first": first }))["incidents"].take()
}

#[test]
fn an_incident_moves_to_its_next_holder_and_tells_what_was_tried() {
    let server = Server::start();
    let (roof, start) = (server.operator().create(ROOF), server.service.now());
    let counts = || {
        let clients = [server.org("roofer"), server.org("owner"), server.operator()];
        clients.map(|client| held_by(&client, &Value::Null, 10)["nodes"].as_array().unwrap().len())
    };
    roof.command("reportActivity", "beams", json!({}));
    roof.command("abortActivity", "tiles", json!({}));
    assert_eq!(counts(), [1, 0, 1]);
    let expected = json!({ "holder": "roofer", "currentStep": "ask: P3D", "timeLimit": "2027-01-07T09:00:00+00:00" });
    assert_eq!(roof.activity("tiles", "incident { holder currentStep timeLimit }")["incident"], expected);

    server.wait_until(start + TimeDelta::days(4));
    assert_eq!(counts(), [0, 1, 1]);
    let steps = json!([
        { "side": "OWN", "step": "compensate", "startedAt": null, "reason": "nothing stands that could be undone" },
        { "side": "OWN", "step": "ask: P3D", "startedAt": "2027-01-04T09:00:00+00:00", "reason": "its time ran out" },
        { "side": "PARENT", "step": "ask", "startedAt": "2027-01-07T09:00:00+00:00", "reason": null },
    ]);
    assert_eq!(roof.activity("tiles", "incident { steps { side step startedAt reason } }")["incident"]["steps"], steps);

    roof.command("reexecuteActivity", "tiles", json!({}));
    assert_eq!(counts(), [0, 0, 0]);
    let past = roof.activity("tiles", "incidents { nodes { holder outcome steps { side step startedAt reason } } }");
    assert_eq!(past["incidents"]["nodes"], json!([{ "holder": "owner", "outcome": "RESOLVED", "steps": steps }]));
}

#[test]
fn incidents_are_paged_across_contracts_while_they_are_dealt_with() {
    let server = Server::start();
    let houses = [(); 3].map(|()| server.operator().create(HOUSE));
    houses.iter().for_each(|house| drop(house.command("faultActivity", "walls", json!({}))));
    let (builders, mut after) = (server.org("builders"), Value::Null);
    for (house, more) in houses.iter().zip([true, true, false]) {
        let mut page = held_by(&builders, &after, 1);
        let expected = json!([{ "contract": { "id": house.id }, "activity": { "id": "walls" }, "holder": "builder" }]);
        assert_eq!((&page["nodes"], &page["pageInfo"]["hasNextPage"]), (&expected, &json!(more)));
        after = page["pageInfo"]["endCursor"].take();
        if house.id == houses[1].id {
            house.command("reexecuteActivity", "walls", json!({}));
        }
    }
    assert_eq!(server.database.execute("DELETE FROM tasks WHERE kind = 'incident'"), 2);
}

#[test]
fn a_deadline_shows_as_a_timer_and_its_refused_rule_is_listed() {
    let server = Server::start();
    let (roof, start) = (server.operator().create(ROOF), server.service.now());
    roof.command("reportActivity", "beams", json!({}));
    let (fields, due) = ("deadline overdue timers { kind dueAt }", "2027-01-06T09:00:00+00:00");
    let pending = json!({ "deadline": due, "overdue": false, "timers": [{ "kind": "DEADLINE", "dueAt": due }] });
    assert_eq!(roof.activity("tiles", fields), pending);
    server.wait_until(start + TimeDelta::days(3));
    assert_eq!(roof.activity("tiles", fields), json!({ "deadline": due, "overdue": true, "timers": [] }));
    let refused = roof.read("refusedActions { nodes { activityId action code cause { kind } } }");
    let expected = json!([{ "activityId": "beams", "action": "compensate", "code": "NOT_COMPENSATABLE", "cause": { "kind": "RULE" } }]);
    assert_eq!(refused["refusedActions"]["nodes"], expected);
}

#[test]
fn properties_depend_on_the_ancestor() {
    let server = Server::start();
    let roof = server.operator().create(ROOF);
    roof.command("reportActivity", "beams", json!({}));
    roof.command("weakCommit", "beams", json!({}));
    let cases = [
        ("null", json!([false, false, "WEAK"])),
        (r#""frame""#, json!([false, false, "WEAK"])),
        (r#""roof""#, json!([true, true, "NONE"])),
        (r#""tiles""#, json!([null, null, null])),
    ];
    for (ancestor, expected) in cases {
        let ask = |field| roof.activity("beams", &format!("{field}(relativeTo: {ancestor})"))[field].take();
        assert_eq!(json!(["compensatable", "retriable", "commitment"].map(ask)), expected, "{ancestor}");
    }
}

#[test]
fn the_suffix_and_the_adjusted_predicate_follow_what_has_happened() {
    let server = Server::start();
    let trip = server.operator().create(
        "{pacta: 1, id: trip, currency: EUR, parties: [guest, agent], by: agent, for: guest,
          start: {sequence: [hotel, {first: [plane, train, bus]}]},
          activities: [{id: hotel}, {id: plane}, {id: train}, {id: bus}]}",
    );
    trip.command("reportActivity", "hotel", json!({}));
    trip.command("abortActivity", "plane", json!({}));
    let left =
        json!({ "suffix": ["train", "bus"], "adjustedCePredicate": "{sequence: [hotel, {first: [train, bus]}]}" });
    assert_eq!(trip.activity("trip", "suffix adjustedCePredicate"), left);
}

//! Dry runs, and the effects of commands.

use serde_json::{Value, json};

use crate::harness::{HOUSE, Handle, Server};

const TRIP: &str = "
pacta: 1
id: trip
currency: EUR
parties: [traveller, agent, airline]
by: agent
for: traveller
activities:
  - {id: flight, by: airline, price: 400, payments: [{at: success}]}
  - {id: hotel, price: 300, payments: [{at: success, refundable: 90%}], compensation: {with: cancel, fee: 25}}
  - {id: cancel}
  - {id: car, price: 100, payments: [{at: success}], compensation: forget}
  - {id: tour}
";

const PAYLOAD: &str = "userErrors { code } receipt { version }
    contract { version events(first: 1000) { nodes { version kind } } }
    effects {
        statusChanges { activityId from to } undone toBeUndone reopened cancelled committed { activityId to }
        money { payerRole payeeRole price { amount } immediate { enabled { amount } } eventual { balance { amount } } }
        forecastComplete
    }";

fn send(party: &Handle, mutation: &str, mut input: Value, dry_run: bool) -> Value {
    (input["contract"], input["dryRun"], input["idempotencyKey"]) = (json!(party.id), json!(dry_run), json!(mutation));
    party.client.mutate_for(mutation, input, PAYLOAD)
}

fn money(payer: &str, payee: &str, [price, immediate, eventual]: [&str; 3]) -> Value {
    json!({ "payerRole": payer, "payeeRole": payee, "price": { "amount": price },
        "immediate": { "enabled": { "amount": immediate } }, "eventual": { "balance": { "amount": eventual } } })
}

fn booked_trip(server: &Server) -> Handle {
    let trip = server.operator().create(TRIP);
    for activity in ["flight", "hotel", "car"] {
        trip.command("reportActivity", activity, json!({}));
    }
    trip.command("startActivity", "tour", json!({}));
    trip
}

#[test]
fn a_dry_run_stores_nothing_and_shows_what_the_real_run_then_does() {
    let server = Server::start();
    let trip = booked_trip(&server);
    let before = trip.everything();
    let compensate = |dry_run| send(&trip, "compensateActivity", json!({ "activity": "flight" }), dry_run);
    let tried = compensate(true);
    assert_eq!((&tried["receipt"], trip.everything()), (&Value::Null, before));
    let effects = &tried["effects"];
    let lists = json!(["undone", "toBeUndone", "cancelled", "forecastComplete"].map(|list| &effects[list]));
    assert_eq!(lists, json!([["car"], ["flight", "hotel"], ["tour"], true]));
    let changes = [
        money("agent", "airline", ["0.00", "0.00", "-400.00"]),
        money("traveller", "agent", ["0.00", "-100.00", "-345.00"]),
    ];
    assert_eq!(effects["money"], json!(changes));
    // The second real run is an idempotent repeat.
    for real in [compensate(false), compensate(false)] {
        assert_eq!((&real["effects"], &real["contract"]), (effects, &tried["contract"]));
    }
}

#[test]
fn effects_are_cut_to_the_viewer_and_a_dry_run_is_refused_like_a_real_one() {
    let server = Server::start();
    let trip = booked_trip(&server);
    let traveller = server.org("traveller").on(&trip.id);
    let refused = send(&traveller, "compensateActivity", json!({ "activity": "flight" }), true);
    assert_eq!((&refused["userErrors"][0]["code"], &refused["effects"]), (&json!("FORBIDDEN"), &Value::Null));
    let redo = send(&traveller, "reexecuteActivity", json!({ "activity": "hotel", "through": "car" }), true);
    assert_eq!(redo["effects"]["reopened"], json!(["hotel", "car"]));
    trip.command("compensateActivity", "flight", json!({}));
    let agent = server.org("agent").on(&trip.id);
    agent.command("reportActivity", "cancel", json!({}));
    let airline = server.org("airline").on(&trip.id);
    let last = send(&airline, "reportCompensation", json!({ "activity": "flight" }), true);
    assert_eq!(last["effects"]["money"], json!([money("agent", "airline", ["0.00", "-400.00", "-400.00"])]));
}

#[test]
fn an_amendment_is_tried_as_if_all_agreed_but_opens_no_secrets() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    house.build_house();
    let painters = server.org("painters").on(&house.id);
    let try_out = |text| send(&painters, "proposeAmendment", json!({ "amendment": text }), true);
    let stricter = try_out("{terms: {coats: 3}, activities: {paint: {price: 2000}}}")["effects"].take();
    let failed = json!({ "activityId": "paint", "from": "SUCCEEDED", "to": "FAILED" });
    assert_eq!(stricter["statusChanges"], json!([failed]));
    assert_eq!(stricter["money"], json!([money("builder", "painter", ["200.00", "0.00", "0.00"])]));

    let prying = try_out("activities: {paint: {price: terms.fitting}}");
    assert_eq!(
        prying,
        json!({ "userErrors": [{ "code": "FORBIDDEN" }], "receipt": null, "contract": null, "effects": null })
    );
    assert_eq!(
        house.read("revision amendments { nodes { number } }"),
        json!({ "revision": 1, "amendments": { "nodes": [] } })
    );
}

#[test]
fn a_contract_can_be_tried_before_it_is_created() {
    let server = Server::start();
    let input = json!({ "definition": TRIP, "signed": true, "dryRun": true });
    let tried = server.operator().mutate_for(
        "createContract",
        input,
        "contract { definition(revision: 1) } effects { statusChanges { to } }",
    );
    assert_eq!(tried["contract"]["definition"], TRIP);
    assert_eq!(tried["effects"]["statusChanges"], json!([{ "to": "RUNNING" }, { "to": "READY" }]));
    assert_eq!(server.database.execute("DELETE FROM contracts"), 0);
}

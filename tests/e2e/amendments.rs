//! Amendments: consent, and who learns what.

use serde_json::{Value, json};

use crate::harness::{HOUSE, Handle, Server, code};

const SUB_CONTRACT: &str = "
parties: {sprayer: {org: sprayers}, masker: {org: maskers}}
add:
  paint:
    - {id: mask, by: masker, price: 111.11}
    - {id: spray, by: sprayer, price: 555.55}
";

fn propose(party: &Handle, text: &str) -> Value {
    party.send("proposeAmendment", json!({ "amendment": text }))
}

fn answer(party: &Handle, mutation: &str) -> Value {
    party.send(mutation, json!({ "number": 1 }))
}

fn listed(party: &Handle) -> Value {
    party.client.query("{ contracts { nodes { id } } }", &json!({}))["contracts"]["nodes"].take()
}

fn parties<const N: usize>(server: &Server, orgs: [&str; N]) -> [Handle; N] {
    let house = server.operator().create(HOUSE);
    orgs.map(|org| server.org(org).on(&house.id))
}

#[test]
fn an_amendment_is_between_those_it_needs_and_every_file_stays_readable() {
    let server = Server::start();
    let [painters, builders, homes] = parties(&server, ["painters", "builders", "homes"]);
    let proposed = propose(&painters, "activities: {paint: {price: 1999.99}}");
    assert_eq!(proposed["amendment"], json!({ "number": 1, "status": "OPEN", "waitingFor": ["builder"] }));
    let missing = homes.send("agreeToAmendment", json!({ "number": 2 }));
    assert_eq!((code(&missing), &missing), (Some("NOT_FOUND"), &answer(&homes, "agreeToAmendment")));
    assert_eq!(builders.activity("paint", "price { amount }")["price"]["amount"], "1800.00");

    assert_eq!(answer(&builders, "agreeToAmendment")["amendment"]["status"], "IN_EFFECT");
    let files = painters.read("old: definition(revision: 1) new: definition none: definition(revision: 3)");
    let holds = |file: &str| ["1800", "1999.99", "250000"].map(|price| files[file].as_str().unwrap().contains(price));
    assert_eq!((holds("old"), holds("new")), ([true, false, false], [false, true, false]));
    assert_eq!(files["none"], Value::Null);
    let outsider = homes.everything();
    assert_eq!(outsider["definitions"]["nodes"].as_array().unwrap().len(), 2);
    assert_eq!(outsider["amendments"]["nodes"], json!([]));
    assert!(!outsider.to_string().contains("1999.99") && !outsider["events"].to_string().contains("amend"));
}

#[test]
fn a_joining_organisation_reads_its_part_and_nothing_else_until_it_is_in() {
    let server = Server::start();
    let [painters, sprayers, maskers] = parties(&server, ["painters", "sprayers", "maskers"]);
    assert_eq!(listed(&sprayers), json!([]));
    assert_eq!(propose(&painters, SUB_CONTRACT)["amendment"]["waitingFor"], json!(["sprayer", "masker"]));
    assert_eq!(listed(&sprayers), json!([{ "id": sprayers.id }]));
    let seen = sprayers.everything();
    assert!(seen["amendments"]["nodes"][0]["text"].as_str().unwrap().contains("555.55"));
    for secret in ["111.11", "1800", "walls", "Example Homes", "coats"] {
        assert!(!seen.to_string().contains(secret), "{secret}");
    }
    assert_eq!(
        [&seen["events"]["nodes"], &seen["parties"], &seen["definition"]],
        [&json!([]), &json!([]), &json!(null)]
    );
    assert_eq!(code(&propose(&sprayers, "terms: {coats: 1}")), Some("FORBIDDEN"));
    assert_eq!(code(&sprayers.send("agreeToAmendment", json!({ "number": 1, "as": "masker" }))), Some("FORBIDDEN"));

    for party in [&sprayers, &maskers] {
        assert_eq!(code(&answer(party, "agreeToAmendment")), None);
    }
    assert_eq!(sprayers.activity("spray", "price { amount }")["price"]["amount"], "555.55");
    assert_eq!(listed(&sprayers), json!([{ "id": sprayers.id }]));
}

#[test]
fn a_declined_amendment_takes_the_invitation_with_it() {
    let server = Server::start();
    let [painters, sprayers, maskers] = parties(&server, ["painters", "sprayers", "maskers"]);
    propose(&painters, SUB_CONTRACT);
    let decline = || maskers.send("declineAmendment", json!({ "number": 1, "idempotencyKey": "no" }));
    let first = decline();
    assert_eq!((&first["amendment"]["status"], &first), (&json!("DECLINED"), &decline()));
    assert_eq!((listed(&sprayers), sprayers.read("id")), (json!([]), Value::Null));
    let past = painters.read("amendments(status: DECLINED) { nodes { declinedBy waitingFor } }");
    assert_eq!(past["amendments"]["nodes"], json!([{ "declinedBy": "masker", "waitingFor": [] }]));
}

#[test]
fn a_hidden_activity_is_refused_like_a_missing_one() {
    let server = Server::start();
    let [painters] = parties(&server, ["painters"]);
    let patterns = [
        "activities: {ID: {price: 1}}",
        "activities: {paint: {price: 1}, ID: {for: painter}}",
        "add: {ID: [{id: extra, by: painter}]}",
        "activities: {paint: {requires: {start: [ID.success]}}}",
        "activities: {paint: {accept: \"succeeded('ID')\"}}",
    ];
    for pattern in patterns {
        let refusal = |id| {
            let payload = propose(&painters, &pattern.replace("ID", id));
            assert_eq!(code(&payload), Some("INVALID_AMENDMENT"), "{pattern}");
            payload.to_string().replace(id, "ID")
        };
        assert_eq!(refusal("secret-test"), refusal("public-exam"));
        assert_eq!(refusal("secret-tesk"), refusal("public-exam"));
    }
    assert_eq!(code(&propose(&painters, "activities: {paint: {title: Paint before the handover}}")), None);
}

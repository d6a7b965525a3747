//! Who may see and do what.

use serde_json::{Value, json};

use crate::harness::{HOUSE, Handle, Server, code};

fn built_house(server: &Server) -> Handle {
    let house = server.operator().create(HOUSE);
    house.build_house();
    house
}

fn ids(list: &Value) -> Vec<&str> {
    list["nodes"].as_array().unwrap().iter().map(|node| node["id"].as_str().unwrap()).collect()
}

#[test]
fn each_party_finds_its_own_secrets_and_no_others() {
    let secrets: [(&str, &[&str]); 11] = [
        ("250000", &["homes", "builders"]),
        ("31313.13", &["builders"]),
        ("walls-1", &["homes", "builders"]),
        ("1800", &["builders", "painters"]),
        ("ochre", &["builders", "painters"]),
        ("655.50", &["painters"]),
        ("secret-design", &["cooling", "fitters"]),
        ("secret-test", &["cooling"]),
        ("777.77", &["cooling", "fitters"]),
        ("valve-x", &["cooling", "fitters"]),
        ("424.24", &["fitters"]),
    ];
    let server = Server::start();
    let house = built_house(&server);
    for org in ["homes", "builders", "painters", "cooling", "fitters"] {
        let mut seen = server.org(org).on(&house.id).everything();
        // Random digits could spell a secret.
        seen["events"]["nodes"].as_array_mut().unwrap().iter_mut().for_each(|event| drop(event["hash"].take()));
        drop((seen["id"].take(), seen["receipt"].take()));
        for (secret, knowers) in secrets {
            assert_eq!(seen.to_string().contains(secret), knowers.contains(&org), "{org} and {secret}");
        }
    }
}

#[test]
fn outlines_reach_to_ancestors_predecessors_and_open_insides() {
    let cases: [(&str, &[&str]); 4] = [
        ("homes", &["house", "walls", "paint", "cooling", "handover"]),
        ("painters", &["house", "walls", "paint"]),
        ("cooling", &["house", "paint", "cooling", "secret-design", "secret-fitting", "secret-test"]),
        ("fitters", &["house", "cooling", "secret-design", "secret-fitting"]),
    ];
    let server = Server::start();
    let house = built_house(&server);
    for (org, visible) in cases {
        assert_eq!(
            ids(&server.org(org).on(&house.id).read("activities { nodes { id } }")["activities"]),
            visible,
            "{org}"
        );
    }
    let outline =
        server.org("homes").on(&house.id).activity("paint", "title status performer stPredicate price { amount }");
    let expected = json!({ "title": "Paint the walls", "status": "SUCCEEDED", "performer": null, "stPredicate": null, "price": null });
    assert_eq!(outline, expected);
}

#[test]
fn no_connector_leads_to_a_hidden_payment() {
    let server = Server::start();
    let house = built_house(&server);
    let made = |handle: &Handle| handle.read("tree(kind: PAYMENT_MADE) { nodes { id } }");
    assert_eq!(ids(&made(&house)["tree"]), ["house", "walls", "cooling", "secret-fitting"]);
    assert_eq!(ids(&made(&server.org("builders").on(&house.id))["tree"]), ["house", "walls"]);
}

#[test]
fn a_contract_does_not_exist_for_a_stranger() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    let stranger = server.org("strangers");
    assert_eq!(stranger.on(&house.id).read("id"), Value::Null);
    assert_eq!(stranger.query("{ contracts { nodes { id } } }", &json!({})), json!({ "contracts": { "nodes": [] } }));
    let start = |id| stranger.on(id).attempt("startActivity", "walls", json!({ "expectedVersion": 1 }));
    assert_eq!(code(&start(&house.id)), Some("NOT_FOUND"));
    assert_eq!(start(&house.id), start("no\0such"));
}

#[test]
fn commands_are_for_the_entitled_party() {
    let cases = [
        ("homes", "startActivity", "walls", None, Some("FORBIDDEN")),
        ("homes", "startActivity", "walls", Some("builder"), Some("FORBIDDEN")),
        ("painters", "startActivity", "walls", None, Some("FORBIDDEN")),
        ("painters", "startActivity", "handover", None, Some("NOT_FOUND")),
        ("builders", "startActivity", "secret-design", None, Some("NOT_FOUND")),
        ("builders", "startActivity", "walls", Some("nobody"), Some("FORBIDDEN")),
        ("builders", "startActivity", "walls", Some("builder"), None),
        ("builders", "reportActivity", "walls", None, None),
        ("builders", "weakCommit", "walls", None, Some("FORBIDDEN")),
        ("homes", "weakCommit", "walls", None, None),
    ];
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    for (org, mutation, activity, role, refusal) in cases {
        let payload = server.org(org).on(&house.id).attempt(mutation, activity, json!({ "as": role }));
        assert_eq!(code(&payload), refusal, "{org}: {mutation} {activity}");
    }
}

#[test]
fn a_refusal_names_no_hidden_activity() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    for (activity, evidence) in [("walls", json!({})), ("paint", json!({ "coats": 2 })), ("secret-design", json!({}))] {
        house.command("reportActivity", activity, json!({ "evidence": evidence }));
    }
    house.command("weakCommit", "secret-design", json!({}));
    let builder = server.org("builders").on(&house.id);
    let refused = builder.attempt("compensateActivity", "paint", json!({}));
    assert!(code(&refused).is_some() && !refused.to_string().contains("secret"), "{refused}");
    let start = |activity| builder.attempt("startActivity", activity, json!({}));
    assert_eq!(start("secret-test"), start("secret-tesd"));
}

#[test]
fn a_party_proposes_and_every_party_signs() {
    let server = Server::start();
    let create =
        |org, signed| server.org(org).mutate("createContract", json!({ "definition": HOUSE, "signed": signed }));
    assert_eq!(code(&create("strangers", false)), Some("FORBIDDEN"));
    assert_eq!(code(&create("builders", true)), Some("FORBIDDEN"));
    let id = create("builders", false)["contract"]["id"].take();
    let sign = |org| server.org(org).mutate("signContract", json!({ "contract": id }))["contract"]["status"].take();
    let statuses = ["homes", "painters", "cooling", "fitters", "builders"].map(sign);
    assert_eq!(statuses, ["PROPOSED", "PROPOSED", "PROPOSED", "PROPOSED", "ACTIVE"]);
}

#[test]
fn the_journal_says_who_acted_for_whom() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    assert_eq!(code(&house.attempt("reportActivity", "walls", json!({ "as": "customer" }))), Some("FORBIDDEN"));
    house.command("reportActivity", "walls", json!({}));
    server.org("homes").on(&house.id).command("weakCommit", "walls", json!({}));
    let actor = |kind| {
        house.read(&format!(
            r#"events(kind: "{kind}") {{ nodes {{ actor {{ kind org roles }} }} }}"#
        ))["events"]["nodes"][0]["actor"]
            .take()
    };
    assert_eq!(actor("reported"), json!({ "kind": "OPERATOR", "org": null, "roles": ["builder"] }));
    assert_eq!(actor("committed"), json!({ "kind": "ORG", "org": "homes", "roles": ["customer"] }));
}

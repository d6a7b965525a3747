//! Tokens, methods and limits at the HTTP door.

use serde_json::{Value, json};

use crate::harness::{Client, Database, HOUSE, Process, Server};

const VIEWER: &str = r#"{"query": "{ viewer { org } }"}"#;

fn get(client: &Client, document: &str) -> u16 {
    let request = client.agent.get(format!("{}/graphql", client.url)).query("query", document);
    request.header("Authorization", format!("Bearer {}", client.token)).call().unwrap().status().as_u16()
}

#[test]
fn only_the_health_check_needs_no_token() {
    let server = Server::start();
    let client = server.org("homes");
    assert_eq!(client.post(VIEWER), (200, json!({ "data": { "viewer": { "org": "homes" } } })));
    for token in ["", "nonsense", &client.token[..client.token.len() - 1]] {
        let (status, answer) = Client::new(&client.url, token).post(VIEWER);
        assert_eq!((status, &answer["errors"][0]["extensions"]["code"]), (401, &json!("UNAUTHENTICATED")));
    }
    let bare = |path| client.agent.get(format!("{}{path}", client.url)).call().unwrap().status().as_u16();
    assert_eq!(["/graphql", "/healthz"].map(bare), [401, 200]);
}

#[test]
fn get_runs_queries_and_no_mutation() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    let start = format!(
        r#"mutation {{ startActivity(input: {{contract: "{}", activity: "walls"}}) {{ contract {{ id }} }} }}"#,
        house.id
    );
    assert_eq!([get(&house.client, "{ viewer { org } }"), get(&house.client, &start)], [200, 405]);
    assert_eq!(house.activity("walls", "status")["status"], "READY");
}

#[test]
fn an_amount_must_be_a_plain_number_in_a_string() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    let document = r#"mutation($id: ID!, $amount: Decimal!) {
        recordPayment(input: {contract: $id, activity: "walls", amount: $amount}) { contract { id } }
    }"#;
    for amount in [json!(10), json!(10.5), json!("10,50"), json!("1_0"), json!(""), json!("9".repeat(40))] {
        let answer = house.client.attempt(document, &json!({ "id": house.id, "amount": amount }));
        assert!(answer["errors"][0]["message"].as_str().is_some_and(|message| message.contains("1800.50")), "{answer}");
    }
    assert_eq!(house.activity("walls", "paid { amount }")["paid"]["amount"], "0.00");
}

#[test]
fn each_limit_gives_a_clear_refusal() {
    let nested =
        |open: &str, core: &str, close: &str, levels| format!("{}{core}{}", open.repeat(levels), close.repeat(levels));
    let children = |first, levels| {
        let fields = nested(&format!("children(first: {first}) {{ nodes {{ "), "id", " } }", levels);
        format!(r#"{{ contract(id: "x") {{ root {{ {fields} }} }} }}"#)
    };
    let doubling: String = (0..30).map(|n| format!("fragment f{n} on Query {{ ...f{0} ...f{0} }} ", n + 1)).collect();
    let cases = [
        (format!("{{ contract(id: {}) {{ id }} }}", nested("[", "1", "]", 5000)), "nested more than 64"),
        (children(1, 12), "too deep"),
        (children(1000, 8), "too complex"),
        (format!("{{ ...f0 }} {doubling} fragment f30 on Query {{ __typename }}"), "selections"),
        ("{ contracts(first: 1001) { nodes { id } } }".to_owned(), "from 0 to 1000"),
        ("{ contracts(first: -1) { nodes { id } } }".to_owned(), "from 0 to 1000"),
    ];
    let server = Server::start();
    let client = server.operator();
    let message = |answer: &Value| answer["errors"][0]["message"].as_str().unwrap_or_default().to_owned();
    for (document, complaint) in cases {
        let answer = client.attempt(&document, &json!({}));
        assert!(message(&answer).contains(complaint), "{complaint}: {answer}");
    }
    let deep_variables =
        format!(r#"{{"query": "{{ __typename }}", "variables": {{"a": {}}}}}"#, nested("[", "1", "]", 5000));
    let too_large = " ".repeat((16 << 20) + 1);
    assert_eq!([&deep_variables, "{", "{}", &too_large].map(|body| client.post(body).0), [400, 400, 400, 413]);
}

#[test]
fn an_organisation_over_its_rate_holds_up_no_other() {
    let database = Database::new();
    let server = Process::serve(&database, &["--rate-limit", "1"]);
    let [eager, calm] = ["eager", "calm"].map(|org| server.client(&database.run(&["token", org])));
    assert!((0..100).any(|_| eager.post(VIEWER).0 == 429));
    assert_eq!(calm.post(VIEWER).0, 200);
}

#[test]
fn only_listed_origins_may_call_graphql_and_never_with_cookies() {
    let database = Database::new();
    let open =
        Process::serve(&database, &["--cors-origin", "https://a.example", "--cors-origin", "https://b.example/"]);
    let closed = Process::serve(&database, &[]);
    let cases = [
        (&open, "/graphql", "https://b.example", true),
        (&open, "/graphql", "https://c.example", false),
        (&open, "/healthz", "https://b.example", false),
        (&closed, "/graphql", "https://b.example", false),
    ];
    for (server, path, origin, allowed) in cases {
        let (agent, url) = (server.client("").agent, format!("{}{path}", server.url));
        for request in [agent.options(&url).header("Access-Control-Request-Method", "POST"), agent.get(&url)] {
            let response = request.header("Origin", origin).call().unwrap();
            let header = |name| response.headers().get(name).map(|value| value.to_str().unwrap());
            assert_eq!(header("access-control-allow-origin"), allowed.then_some(origin), "{path} {origin}");
            assert_eq!(header("access-control-allow-credentials"), None);
        }
    }
}

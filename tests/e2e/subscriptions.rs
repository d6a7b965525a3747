//! Subscriptions, and the limits of a WebSocket.

use serde_json::{Value, json};

use crate::harness::{Database, HOUSE, Handle, Process, Server, Socket};

fn events(contract: &Handle) -> Vec<Value> {
    let page = contract.read(&format!("events(first: 1000) {{ nodes {{ {} }} }}", Socket::EVENT));
    page["events"]["nodes"].as_array().unwrap().clone()
}

fn changes_of(contract: &Handle) -> String {
    format!(r#"subscription {{ contractChanged(contract: "{}") {{ version }} }}"#, contract.id)
}

#[test]
fn each_party_gets_what_it_could_query_and_resumes_with_no_gap() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    let parties = ["homes", "painters", "fitters"].map(|org| server.org(org).on(&house.id));
    let sockets = parties.each_ref().map(|party| Socket::events(party, 0));
    house.build_house();
    for (party, mut socket) in parties.iter().zip(sockets) {
        let all = events(party);
        assert_eq!(socket.take(all.len()), all);
        let rest = &all[3..];
        assert_eq!(Socket::events(party, all[2]["version"].as_u64().unwrap()).take(rest.len()), rest);
    }
}

#[test]
fn a_long_journal_and_another_nodes_commits_come_in_order() {
    let server = Server::start();
    let activities: String = (0..60).map(|n| format!("{{id: a{n}}}, ")).collect();
    let file = format!("pacta: 1\ncurrency: EUR\nparties: [a, b]\nby: a\nfor: b\nactivities: [{activities}]");
    let contract = server.operator().create(&file);
    let report = |n| drop(contract.command("reportActivity", &format!("a{n}"), json!({})));
    (0..50).for_each(report);
    let sibling = server.sibling();
    let mut socket = Socket::events(&sibling.operator().on(&contract.id), 0);
    let mut got = socket.take(events(&contract).len());
    assert!(got.len() > 64, "{} events fit one read", got.len());
    (50..60).for_each(report);
    let all = events(&contract);
    got.extend(socket.take(all.len() - got.len()));
    assert_eq!(got, all);
}

#[test]
fn a_contract_comes_at_once_and_after_a_change_until_the_token_is_revoked() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    let homes = server.org("homes");
    let mut socket = Socket::connect(&server.url, Some(&homes.token));
    socket.send(json!({ "type": "connection_init" }));
    assert_eq!(socket.receive()["type"], "connection_ack");
    socket.subscribe("1", &changes_of(&house));
    assert_eq!(socket.take(1), [house.read("version")]);
    house.command("startActivity", "walls", json!({}));
    assert_eq!(socket.take(1), [house.read("version")]);
    server.runtime.block_on(server.service.revoke_token(&homes.token)).unwrap();
    house.command("reportActivity", "walls", json!({}));
    assert_eq!(socket.receive()["closed"], 4403);
}

#[test]
fn a_bad_operation_gets_an_error_and_the_connection_goes_on() {
    let server = Server::start();
    let (house, foreign) = (server.operator().create(HOUSE), server.operator().create(&HOUSE.replace("homes", "huts")));
    let cases = [
        (changes_of(&foreign), "no contract with this id"),
        (format!(r#"subscription {{ contractEvents(contract: "{}") {{ kind }} }}"#, foreign.id), "no contract with"),
        (format!(r#"subscription {{ contractEvents(contract: "{}", after: 999) {{ kind }} }}"#, house.id), "beyond"),
        (format!("subscription {{ contractChanged(contract: {}) }}", "[".repeat(5000)), "nested more than 64"),
        (
            r#"subscription { a: contractChanged(contract: "") { id } b: contractChanged(contract: "") { id } }"#
                .into(),
            "one field",
        ),
        ("subscription { nothing }".to_owned(), "nothing"),
    ];
    let mut socket = Socket::open(&server.org("homes"));
    for (document, complaint) in cases {
        socket.subscribe("same", &document);
        let answer = socket.receive();
        assert!(answer["type"] == "error" && answer.to_string().contains(complaint), "{complaint}: {answer}");
    }
    (0..100).for_each(|id| socket.subscribe(&id.to_string(), &changes_of(&house)));
    socket.take(100);
    socket.subscribe("more", "{ viewer { org } }");
    assert_eq!(socket.receive()["payload"][0]["extensions"]["code"], "LIMIT_EXCEEDED");
    socket.send(json!({ "type": "complete", "id": "0" }));
    socket.subscribe("more", "{ viewer { org } }");
    assert_eq!(socket.take(1), [json!({ "org": "homes" })]);
    assert_eq!(socket.receive(), json!({ "type": "complete", "id": "more" }));
    socket.subscribe("1", &changes_of(&house));
    assert_eq!(socket.receive()["closed"], 4409);
}

#[test]
fn a_breach_of_the_protocol_closes_the_connection() {
    let server = Server::start();
    let init = |token: &str| json!({ "type": "connection_init", "payload": { "Authorization": token } }).to_string();
    let good = init(&format!("Bearer {}", server.org("homes").token));
    let cases: [(Vec<String>, &[u64]); 7] = [
        (vec![init("nonsense")], &[4403]),
        (vec![r#"{"type": "connection_init"}"#.into()], &[4403]),
        (vec![r#"{"type": "subscribe", "id": "1", "payload": {"query": "{ __typename }"}}"#.into()], &[4401]),
        (vec![format!(r#"{{"type": "ping", "payload": {}"#, "[".repeat(5000))], &[4400]),
        (vec![good.clone(), good.clone()], &[4429]),
        // Closing with unread data may reset the connection before the close frame is read.
        (vec![format!("{good}{}", " ".repeat(1 << 20))], &[4400, 1006]),
        (vec![], &[4408]),
    ];
    for (messages, codes) in cases {
        let mut socket = Socket::connect(&server.url, None);
        let mut last = Value::Null;
        for message in &messages {
            socket.send(message);
            last = socket.receive();
        }
        let end = if messages.is_empty() { socket.receive() } else { last };
        assert!(codes.iter().any(|&code| end["closed"] == code), "{codes:?}: {end}");
    }
}

#[test]
fn operations_count_against_the_rate_and_a_stop_is_no_completion() {
    let database = Database::new();
    let server = Process::serve(&database, &["--rate-limit", "2"]);
    let house = server.client(&database.run(&["token", "--operator"])).create(HOUSE);
    let mut socket = Socket::open(&server.client(&database.run(&["token", "homes"])));
    assert!((0..50).any(|id| {
        socket.subscribe(&id.to_string(), &changes_of(&house));
        socket.receive()["payload"][0]["extensions"]["code"] == "RATE_LIMITED"
    }));
    assert!(server.stop("TERM").success());
    assert_eq!(socket.receive()["closed"], 1001);
}

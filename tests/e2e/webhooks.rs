//! Webhooks: what they are sent, retries, and where they may not go.

use std::net::TcpListener;

use chrono::TimeDelta;
use serde_json::{Value, json};

use crate::harness::{Client, Database, HOUSE, Process, Receiver, Server, code, eventually};

/// For each webhook, newest first.
fn deliveries(client: &Client) -> Vec<Value> {
    let document = "{ webhooks { deliveries { nodes { id attemptCount deliveredAt lastFailure } } } }";
    let webhooks = client.query(document, &json!({}))["webhooks"].take();
    webhooks.as_array().unwrap().iter().map(|webhook| webhook["deliveries"]["nodes"].clone()).collect()
}

#[test]
fn each_party_is_sent_what_it_could_query_once_by_two_nodes() {
    let server = Server::start();
    let sibling = server.sibling();
    sibling.service.allow_private_webhooks();
    let [homes, fitters, stranger] = ["homes", "fitters", "stranger"].map(|org| server.org(org));
    let receivers = [&homes, &fitters, &stranger].map(|client| Receiver::of(&server, client));
    let house = server.operator().create(HOUSE);
    house.build_house();
    std::thread::scope(|scope| {
        scope.spawn(|| server.deliver_webhooks());
        sibling.deliver_webhooks();
    });
    for (client, receiver) in [homes, fitters].iter().zip(&receivers) {
        let events_in = |request: &Value| request["body"]["data"]["events"].as_array().unwrap().clone();
        let sent: Vec<_> = receiver.requests().iter().flat_map(events_in).collect();
        let fields = "events(first: 1000) { nodes { version activityId kind data actor { kind org roles } hash } }";
        let timeless = |mut event: Value| event.as_object_mut().unwrap().remove("at").map(|_| event);
        let sent: Vec<_> = sent.into_iter().map(timeless).collect();
        assert_eq!(json!(sent), client.on(&house.id).read(fields)["events"]["nodes"]);
    }
    assert_eq!(receivers[2].requests(), [] as [Value; 0]);
}

#[test]
fn a_failure_is_retried_ever_later_with_the_same_id_and_holds_back_what_follows() {
    let server = Server::start();
    let homes = server.org("homes");
    let receiver = Receiver::of(&server, &homes);
    server.operator().create(HOUSE).command("startActivity", "walls", json!({}));
    let requests_after = |seconds, status| {
        receiver.answer_with(status);
        server.wait_until(server.service.now() + TimeDelta::seconds(seconds));
        server.deliver_webhooks();
        receiver.requests().len()
    };
    let steps = [(0, 500), (1, 200), (1, 307), (3, 200), (1, 200), (7200, 200)];
    assert_eq!(steps.map(|(seconds, status)| requests_after(seconds, status)), [1, 1, 2, 2, 4, 4]);
    let requests = receiver.requests();
    assert!(requests[0] == requests[1] && requests[0] == requests[2] && requests[0]["id"] != requests[3]["id"]);
    let first = &deliveries(&homes)[0][1];
    assert_eq!((&first["id"], &first["attemptCount"]), (&requests[0]["id"], &json!(3)));
    assert_eq!(first["lastFailure"], "the answer was 307 Temporary Redirect");
}

#[test]
fn a_silent_endpoint_holds_up_no_other() {
    let server = Server::start();
    let (homes, silent) = (server.org("homes"), TcpListener::bind("127.0.0.1:0").unwrap());
    let receiver = Receiver::of(&server, &homes);
    homes.create_webhook(&format!("http://{}/", silent.local_addr().unwrap()));
    let service = server.service.clone();
    let jobs = server.runtime.spawn(async move { service.run_jobs(None).await });
    let house = server.operator().create(HOUSE);
    let _unanswered = silent.accept().unwrap();
    house.command("startActivity", "walls", json!({}));
    assert!(eventually(|| receiver.requests().len() == 2));
    assert_eq!(deliveries(&homes)[1][1]["lastFailure"], Value::Null);
    jobs.abort();
}

#[test]
fn by_default_loopback_gets_no_connection() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let url = |host| format!("http://{host}:{}/", listener.local_addr().unwrap().port());
    let database = Database::new();
    let token = database.run(&["token", "homes"]);
    let lenient = Process::serve(&database, &["--allow-private-webhooks"]);
    assert_eq!(code(&lenient.client(&token).create_webhook(&url("127.0.0.1"))), None);
    drop(lenient);

    let server = Process::serve(&database, &[]);
    let homes = server.client(&token);
    for host in ["127.0.0.1", "2130706433", "[::ffff:127.0.0.1]"] {
        assert_eq!(code(&homes.create_webhook(&url(host))), Some("INVALID_INPUT"), "{host}");
    }
    assert_eq!(code(&homes.create_webhook(&url("localhost"))), None);
    server.client(&database.run(&["token", "--operator"])).create(HOUSE);
    let barred = |list: &Value| list[0]["lastFailure"].as_str().is_some_and(|why| why.contains("not public"));
    assert!(eventually(|| deliveries(&homes).iter().filter(|list| barred(list)).count() == 2));
    assert!(listener.accept().is_err());
}

#[test]
fn only_its_owner_sees_and_deletes_a_webhook() {
    let server = Server::start();
    let (homes, painters) = (server.org("homes"), server.org("painters"));
    let receiver = Receiver::of(&server, &homes);
    let id = homes.query("{ webhooks { id } }", &json!({}))["webhooks"][0]["id"].take();
    server.operator().create(HOUSE);
    assert_eq!([&homes, &painters].map(|client| deliveries(client).len()), [1, 0]);
    let delete = |client: &Client| client.mutate_for("deleteWebhook", json!({ "id": id }), "userErrors { code }");
    assert_eq!([code(&delete(&painters)), code(&delete(&homes))], [Some("NOT_FOUND"), None]);
    server.deliver_webhooks();
    assert_eq!((receiver.requests().len(), deliveries(&homes).len()), (0, 0));
    let url = format!("{}/unused", server.url);
    assert_eq!(code(&server.operator().create_webhook(&url)), Some("FORBIDDEN"));
    assert_eq!((0..12).filter(|_| code(&homes.create_webhook(&url)).is_none()).count(), 10);
}

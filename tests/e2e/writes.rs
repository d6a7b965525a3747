//! The write path: keys, versions, refusals, and writers that race.

use std::sync::Arc;

use pacta_engine::{Action, Command, Definition, Time};
use pacta_service::{Clock, Error, Request, Service, Step, Viewer};
use serde_json::{Value, json};
use tokio::task::JoinSet;

use crate::harness::{Database, HOUSE, Handle, Server, code};

fn pay(house: &Handle, amount: &str, key: &str) -> Value {
    house.attempt("recordPayment", "walls", json!({ "amount": amount, "idempotencyKey": key }))
}

fn paid(house: &Handle) -> Value {
    house.activity("walls", "paid { amount }")["paid"]["amount"].take()
}

#[test]
fn a_key_returns_its_first_result_for_ever() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    let first = pay(&house, "10.00", "one");
    assert_ne!(pay(&house, "5.00", "two"), first);
    assert_eq!(pay(&house, "10.00", "one"), first);
    assert_eq!(pay(&server.sibling().operator().on(&house.id), "10", "one"), first);
    assert_eq!(code(&pay(&house, "11.00", "one")), Some("IDEMPOTENCY_CONFLICT"));
    assert_eq!(paid(&house), "15.00");
}

#[test]
fn keys_are_per_organisation_and_a_refusal_uses_none_up() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    assert_eq!(code(&pay(&house, "0.001", "key")), Some("INVALID_AMOUNT"));
    assert_eq!(code(&pay(&house, "1.00", "key")), None);
    assert_eq!(code(&pay(&server.org("homes").on(&house.id), "2.00", "key")), None);
    assert_eq!(paid(&house), "3.00");
}

#[test]
fn a_repeated_creation_makes_one_contract() {
    let server = Server::start();
    let operator = server.operator();
    let create = || operator.mutate("createContract", json!({ "definition": HOUSE, "idempotencyKey": "new" }));
    assert_eq!(create(), create());
    assert_eq!(server.database.execute("UPDATE contracts SET title = title"), 1);
}

#[test]
fn a_stale_version_is_refused_but_its_repeat_is_not() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    let version = house.read("version")["version"].take();
    let pay = |key| {
        house.attempt(
            "recordPayment",
            "walls",
            json!({ "amount": "1", "expectedVersion": version, "idempotencyKey": key }),
        )
    };
    assert_eq!(
        ["a", "b", "a"].map(|key| code(&pay(key)).map(str::to_owned)),
        [None, Some("VERSION_CONFLICT".into()), None]
    );
    assert_eq!(paid(&house), "1.00");
}

#[test]
fn a_stale_cache_decides_nothing() {
    let server = Server::start();
    let sibling = server.sibling();
    let here = server.operator().create(HOUSE);
    let there = sibling.operator().on(&here.id);
    there.command("reportActivity", "walls", json!({}));
    let committed = here.command("weakCommit", "walls", json!({}));
    assert_eq!(there.command("weakCommit", "walls", json!({})), committed);
    assert_eq!(code(&there.attempt("compensateActivity", "walls", json!({}))), Some("WEAKLY_COMMITTED"));
    there.command("recordPayment", "walls", json!({ "amount": "7" }));
    assert_eq!(paid(&here), "7.00");
}

#[test]
fn racing_clients_on_two_nodes_apply_each_key_once() {
    let server = Server::start();
    let sibling = server.sibling();
    let id = server.operator().create(HOUSE).id;
    let handles = [&server, &sibling].map(|node| node.operator().on(&id));
    let run = |house: &Handle| {
        let accepted = |key: u32| {
            assert_eq!(code(&pay(house, "-1", "refused")), Some("INVALID_AMOUNT"));
            pay(house, "1", &key.to_string())
        };
        (0..15).map(accepted).collect::<Vec<_>>()
    };
    let answers: Vec<_> = std::thread::scope(|scope| {
        let clients: Vec<_> = handles.iter().cycle().take(8).map(|house| scope.spawn(|| run(house))).collect();
        clients.into_iter().map(|client| client.join().unwrap()).collect()
    });
    assert!(answers.iter().all(|answer| *answer == answers[0]));
    assert_eq!(paid(&handles[0]), "15.00");
}

#[test]
fn a_request_that_the_database_rejects_does_not_fail_its_batch() {
    let server = Server::start();
    let [sound, spoilt] = [(); 2].map(|()| server.operator().create(HOUSE));
    // A row where its next event would go makes every write to this contract fail.
    server.database.execute(&format!(
        "INSERT INTO events SELECT id, version + 1, '', '', 0, 1, head, head FROM contracts WHERE id = '{}'",
        spoilt.id
    ));
    let start = |house: &Handle| Request::on(&house.id).then(Command::on("walls", Action::Start));
    let submit = |request| server.service.submit(&Viewer::Operator, request);
    let (bad, good) = server.runtime.block_on(async { tokio::join!(submit(start(&spoilt)), submit(start(&sound))) });
    assert!(matches!(bad, Err(Error::Database(_))) && good.is_ok());
    assert_eq!([&spoilt, &sound].map(|house| house.activity("walls", "status")["status"].take()), ["READY", "RUNNING"]);
}

#[test]
fn a_caller_that_goes_away_does_not_cancel_its_command() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    let start = Request::on(&house.id).then(Command::on("walls", Action::Start));
    server.runtime.block_on(async {
        tokio::select! {
            biased;
            _ = server.service.submit(&Viewer::Operator, start) => {}
            () = std::future::ready(()) => {}
        }
    });
    pay(&house, "1", "behind it in the queue");
    assert_eq!(house.activity("walls", "status")["status"], "RUNNING");
}

#[test]
fn a_full_queue_sheds_what_does_not_fit() {
    let database = Database::new();
    // On one thread, every caller gets its turn before the writer does.
    let answers = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
        let service = Service::open(&database.url, Clock::system()).await.unwrap();
        let created =
            service.submit(&Viewer::Operator, Request::create(Arc::new(Definition::parse(HOUSE).unwrap()))).await;
        let sign = Request::on(created.unwrap().id()).then(Command::Sign);
        let caller =
            |(service, sign): (Service, Request)| async move { service.submit(&Viewer::Operator, sign).await.err() };
        std::iter::repeat_n((service, sign), 4100).map(caller).collect::<JoinSet<_>>().join_all().await
    });
    let errors: Vec<_> = answers.into_iter().flatten().collect();
    assert!(errors.len() == 4 && errors.iter().all(|error| matches!(error, Error::Overloaded)), "{errors:?}");
}

#[test]
fn an_import_is_all_or_nothing_and_happens_once() {
    let server = Server::start();
    let then: Time = "2020-02-03T04:05:06Z".parse().unwrap();
    let import = |viewer: &Viewer, activity: &str| {
        let request = Request::create(Arc::new(Definition::parse(HOUSE).unwrap())).signed_by_all();
        let step = Step { command: Command::on(activity, Action::Start), role: None, at: Some(then) };
        server.runtime.block_on(server.service.submit(viewer, request.source("file:1").created_at(then).then(step)))
    };
    let found = || server.runtime.block_on(server.service.contract_by_source(&Viewer::Operator, "file:1")).unwrap();
    assert!(matches!(import(&Viewer::Operator, "handover"), Err(Error::Refused(_))));
    assert!(matches!(import(&Viewer::Org("builders".into()), "walls"), Err(Error::Refused(_))));
    assert!(found().is_none());
    let imported = import(&Viewer::Operator, "walls").unwrap();
    assert_eq!((imported.updated_at(), found().unwrap().id()), (then, imported.id()));
    assert!(
        matches!(import(&Viewer::Operator, "walls"), Err(Error::SourceTaken { contract }) if contract == imported.id())
    );
}

#[test]
fn a_payment_is_reversed_once_by_its_reference() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    for (amount, reference) in [("100", "cheque"), ("30", "transfer")] {
        house.command("recordPayment", "walls", json!({ "amount": amount, "reference": reference }));
    }
    let reverse = || house.attempt("reversePayment", "walls", json!({ "reference": "cheque" }));
    assert_eq!((code(&reverse()), code(&reverse())), (None, Some("NOT_FOUND")));
    assert_eq!(paid(&house), "30.00");
}

#[test]
fn unusable_input_is_refused_with_its_field() {
    let long = "x".repeat(5000);
    let cases = [
        ("recordPayment", json!({ "amount": "1", "reference": "a\0b" }), "INVALID_INPUT", "reference"),
        ("recordPayment", json!({ "amount": "1", "reference": long }), "INVALID_INPUT", "reference"),
        ("startActivity", json!({ "idempotencyKey": "" }), "INVALID_INPUT", "idempotencyKey"),
        ("startActivity", json!({ "idempotencyKey": long }), "INVALID_INPUT", "idempotencyKey"),
        ("startActivity", json!({ "as": "nobody" }), "INVALID_INPUT", "as"),
        ("abortActivity", json!({ "reason": long }), "INVALID_INPUT", "reason"),
        ("reportActivity", json!({ "evidence": [1] }), "INVALID_EVIDENCE", "evidence"),
        ("reportActivity", json!({ "evidence": { "photo": long.repeat(60) } }), "INVALID_EVIDENCE", "evidence"),
    ];
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    let before = house.read("receipt { hash }");
    for (mutation, input, refusal, field) in cases {
        let payload = house.attempt(mutation, "walls", input);
        assert_eq!(
            (code(&payload), &payload["userErrors"][0]["field"]),
            (Some(refusal), &json!([field])),
            "{mutation}"
        );
    }
    assert_eq!(house.read("receipt { hash }"), before);
}

#[test]
fn a_bad_definition_is_located_and_stores_nothing() {
    let cases = [
        ("- {id: a, acept: true}", 7),
        ("- {id: a, next: b}", 7),
        ("- {id: a, next: b}\n- {id: b, next: a}", 8),
        ("- {id: a, accept: evidence.x >}", 7),
        ("- {id: a, price: 1.001}", 7),
    ];
    let server = Server::start();
    for (activities, last_line) in cases {
        let definition =
            format!("pacta: 1\ncurrency: EUR\nparties: [a, b]\nby: a\nfor: b\nactivities:\n{activities}\n");
        let payload =
            server.operator().mutate("createContract", json!({ "definition": definition, "idempotencyKey": "k" }));
        let error = &payload["userErrors"][0];
        assert_eq!(code(&payload), Some("INVALID_DEFINITION"), "{activities}");
        assert!((7..=last_line).contains(&error["line"].as_u64().unwrap()), "{error}");
        assert!(error["column"].as_u64() > Some(3) && error["help"].as_str() > Some(""), "{error}");
    }
    for table in ["contracts", "events", "participants", "idempotency"] {
        assert_eq!(server.database.execute(&format!("DELETE FROM {table}")), 0, "{table}");
    }
}

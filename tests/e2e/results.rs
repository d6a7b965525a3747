//! Partial results: releases, and the delivery of news between contracts.

use chrono::TimeDelta;
use serde_json::{Value, json};

use crate::harness::{Handle, Process, Server, code, eventually};

const SOURCE: &str =
    "{pacta: 1, currency: EUR, parties: [owner, surveyor], by: surveyor, for: owner, activities: [{id: survey}]}";

/// It is charged once for each success of the source.
fn user_of(server: &Server, source: &Handle) -> Handle {
    let point = format!("{{contract: {}, point: survey.success}}", source.id);
    let user = server.operator().create(&format!(
        "{{pacta: 1, currency: EUR, parties: [council, engineer], by: engineer, for: council,
          activities: [{{id: design, requires: {{start: [{point}]}}}}],
          rules: [{{when: {point}, do: [{{charge: {{activity: design, amount: 10}}}}]}}]}}"
    ));
    assert_eq!(code(&release(&server.org("surveyor").on(&source.id), &user.id)), None);
    user
}

fn release(source: &Handle, to: &str) -> Value {
    source.attempt("releaseResult", "survey", json!({ "to": to }))
}

fn charged(user: &Handle) -> Value {
    user.activity("design", "enabled { amount }")["enabled"]["amount"].take()
}

fn succeed_thrice(source: &Handle) {
    for mutation in ["reportActivity", "reexecuteActivity", "reportActivity", "reexecuteActivity", "reportActivity"] {
        source.command(mutation, "survey", json!({}));
    }
}

#[test]
fn a_release_needs_a_target_and_closes_no_cycle() {
    let server = Server::start();
    let [a, b, c] = [(); 3].map(|()| server.operator().create(SOURCE));
    let cases = [
        (&a, "nowhere", Some("NOT_FOUND")),
        (&a, "a\0", Some("INVALID_INPUT")),
        (&a, &*a.id, Some("DEPENDENCY_CYCLE")),
        (&a, &*b.id, None),
        (&b, &*c.id, None),
        (&a, &*c.id, None),
        (&c, &*a.id, Some("DEPENDENCY_CYCLE")),
    ];
    for (source, to, expected) in cases {
        assert_eq!(code(&release(source, to)), expected, "{to}");
    }
    assert_eq!(a.activity("survey", "releasedTo")["releasedTo"], json!([b.id, c.id]));
}

#[test]
fn a_release_by_a_rule_counts_from_the_start() {
    let server = Server::start();
    let operator = server.operator();
    let with_rule = |to: &str| {
        let rule =
            format!("rules: [{{when: survey.success, do: [{{release_result: {{activity: survey, to: {to}}}}}]}}]");
        SOURCE.replace("pacta: 1", &format!("pacta: 1, {rule}"))
    };
    assert_eq!(
        code(&operator.mutate("createContract", json!({ "definition": with_rule("nowhere") }))),
        Some("NOT_FOUND")
    );
    let target = operator.create(SOURCE);
    let source = operator.create(&with_rule(&target.id));
    assert_eq!(code(&release(&target, &source.id)), Some("DEPENDENCY_CYCLE"));
}

#[test]
fn of_two_racing_releases_that_would_close_a_cycle_one_is_refused() {
    let server = Server::start();
    let sibling = server.sibling();
    for node in [&server, &sibling].repeat(4) {
        let [a, b] = [&server, node].map(|node| node.operator().create(SOURCE));
        let payloads = std::thread::scope(|scope| {
            [(&a, &b), (&b, &a)]
                .map(|(from, to)| scope.spawn(|| release(from, &to.id)))
                .map(|race| race.join().unwrap())
        });
        assert_eq!(payloads.iter().filter_map(code).collect::<Vec<_>>(), ["DEPENDENCY_CYCLE"]);
    }
}

#[test]
fn news_counts_once_with_two_nodes_and_after_a_crash() {
    let server = Server::start();
    let source = server.operator().create(SOURCE);
    let user = user_of(&server, &source);
    succeed_thrice(&source);
    server.database.execute("CREATE TABLE sent AS SELECT * FROM outbox");
    let sibling = server.sibling();
    std::thread::scope(|scope| drop([&server, &sibling].map(|node| scope.spawn(|| node.deliver_news()))));
    let version = user.read("version");
    assert_eq!(charged(&user), "30.00");

    // A node that dies after delivering leaves its news in the outbox.
    assert!(server.database.execute("INSERT INTO outbox SELECT * FROM sent") > 0);
    server.deliver_news();
    assert_eq!((user.read("version"), server.database.execute("DELETE FROM outbox")), (version, 0));
}

#[test]
fn a_failing_target_holds_up_no_other_and_catches_up_later() {
    let server = Server::start();
    let source = server.operator().create(SOURCE);
    let [broken, sound] = [(); 2].map(|()| user_of(&server, &source));
    let shift = |by| {
        server.database.execute(&format!("UPDATE contracts SET version = version + {by} WHERE id = '{}'", broken.id))
    };
    shift(1);
    succeed_thrice(&source);
    server.deliver_news();
    shift(-1);
    assert_eq!([charged(&broken), charged(&sound)], ["0.00", "30.00"]);
    server.wait_until(server.service.now() + TimeDelta::minutes(1));
    assert_eq!(charged(&broken), "30.00");
}

#[test]
fn the_binary_delivers_what_was_left_and_what_is_new() {
    let server = Server::start();
    let source = server.operator().create(SOURCE);
    let user = user_of(&server, &source);
    source.command("reportActivity", "survey", json!({}));
    let process = Process::serve(&server.database, &[]);
    assert!(eventually(|| charged(&user) == "10.00"));
    let served = process.client(&source.client.token).on(&source.id);
    served.command("reexecuteActivity", "survey", json!({}));
    served.command("reportActivity", "survey", json!({}));
    assert!(eventually(|| charged(&user) == "20.00"));
}

//! What is stored: restarts, snapshots, the past, timers and damage.

use chrono::TimeDelta;
use pacta_engine::{Action, Command, Transfer};
use pacta_service::{Error, Request, Viewer};
use serde_json::{Value, json};

use crate::harness::{Database, HOUSE, Handle, Process, Server, eventually};

#[test]
fn a_restarted_server_answers_exactly_as_before() {
    let database = Database::new();
    let tokens = ["--operator", "builders", "fitters"].map(|holder| database.run(&["token", holder]));
    let mut server = Process::serve(&database, &[]);
    let house = server.client(&tokens[0]).create(HOUSE);
    house.build_house();
    let answers = |server: &Process| tokens.each_ref().map(|token| server.client(token).on(&house.id).everything());
    let before = answers(&server);
    for (signal, is_clean) in [("KILL", false), ("TERM", true), ("INT", true)] {
        assert_eq!(server.stop(signal).success(), is_clean, "{signal}");
        server = Process::serve(&database, &[]);
        assert_eq!(answers(&server), before, "{signal}");
    }
}

/// Adds one-euro payments, a hundred to a request.
fn pay_hundreds(server: &Server, house: &Handle, hundreds: usize) {
    let pay = Command::on("walls", Action::Pay(Transfer { amount: 1.into(), reference: None, moved_at: None }));
    for _ in 0..hundreds {
        let request = std::iter::repeat_n(pay.clone(), 100).fold(Request::on(&house.id), Request::then);
        server.runtime.block_on(server.service.submit(&Viewer::Operator, request)).unwrap();
    }
}

#[test]
fn snapshots_shorten_a_load_and_change_no_answer() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    house.build_house();
    pay_hundreds(&server, &house, 6);
    let before = house.everything();
    assert_eq!(server.sibling().operator().on(&house.id).everything(), before);

    server.database.execute("UPDATE events SET format = 99 WHERE version = 200");
    assert_eq!(server.sibling().operator().on(&house.id).read("version")["version"], before["version"]);
    server.database.execute("UPDATE events SET format = 1");

    assert_eq!(server.database.execute("UPDATE snapshots SET body = head"), 2);
    assert_eq!(server.sibling().operator().on(&house.id).everything(), before);
}

#[test]
fn a_contract_can_be_read_as_it_was() {
    let server = Server::start();
    let (house, start) = (server.operator().create(HOUSE), server.service.now());
    let mut versions = Vec::new();
    for day in 1..=3 {
        server.wait_until(start + TimeDelta::days(day));
        pay_hundreds(&server, &house, 2);
        versions.push(house.read("version")["version"].take());
    }
    let paid = |moment: String| {
        let document = format!(
            r#"{{ contract(id: "{}", {moment}) {{ activity(id: "walls") {{ paid {{ amount }} }} }} }}"#,
            house.id
        );
        house.client.query(&document, &json!({}))["contract"]["activity"]["paid"]["amount"].take()
    };
    let at_hour = |hours| paid(format!("asOf: {}", json!(start + TimeDelta::hours(hours))));
    assert_eq!(
        [-1, 0, 47, 48, 999].map(at_hour),
        [Value::Null, "0.00".into(), "200.00".into(), "400.00".into(), "600.00".into()]
    );
    assert_eq!(paid(format!("version: {}", versions[1])), "400.00");
    assert_eq!([0, 99_999].map(|version| paid(format!("version: {version}"))), [Value::Null, Value::Null]);
}

#[test]
fn a_timer_fires_once_at_its_due_time_after_downtime() {
    let server = Server::start();
    let (house, start) = (server.operator().create(HOUSE), server.service.now());
    house.build_house();
    server.wait_until(start + TimeDelta::days(6));
    assert_eq!(house.activity("paint", "commitment")["commitment"], "NONE");
    for node in [&server.sibling(), &server] {
        node.wait_until(start + TimeDelta::days(30));
    }
    let commits = house.read(r#"events(activity: "paint", kind: "committed") { nodes { at actor { kind } } }"#);
    assert_eq!(
        commits["events"]["nodes"],
        json!([{ "at": "2027-01-11T09:00:00+00:00", "actor": { "kind": "SYSTEM" } }])
    );
}

#[test]
fn the_binary_fires_timers_by_itself() {
    let past = Server::on(Database::new().into(), "2020-01-01T00:00:00Z".parse().unwrap());
    let house = past.operator().create(HOUSE);
    house.build_house();
    let serving = Process::serve(&past.database, &[]);
    assert!(eventually(|| house.activity("paint", "commitment")["commitment"] == "WEAK"));
    serving.stop("KILL");
    past.sibling().wait_until(chrono::Utc::now());
    let fired = house.read(r#"events(kind: "timer_fired") { nodes { at } }"#);
    assert_eq!(fired["events"]["nodes"], json!([{ "at": "2020-01-08T00:00:00+00:00" }]));
}

#[test]
fn a_damaged_journal_is_refused_at_its_place() {
    let cases = [
        ("UPDATE events SET body = hash WHERE version = 3", "at version 3: the event does not match its hash"),
        ("DELETE FROM events WHERE version = 3", "at version 3: the event is missing"),
        ("DELETE FROM events WHERE version > 3", "at version 4: the event is missing"),
        ("UPDATE events SET format = 2 WHERE version = 3", "at version 3: its format 2 is unknown"),
    ];
    for (damage, complaint) in cases {
        let server = Server::start();
        let house = server.operator().create(HOUSE);
        server.database.execute(damage);
        let fresh = server.sibling();
        let loaded = fresh.runtime.block_on(fresh.service.contract(&Viewer::Operator, &house.id));
        assert!(
            matches!(loaded, Err(error @ Error::Unreadable { .. }) if error.to_string().contains(complaint)),
            "{damage}"
        );
        let answer = fresh.operator().attempt(&format!(r#"{{ contract(id: "{}") {{ id }} }}"#, house.id), &json!({}));
        assert_eq!(answer["errors"][0]["extensions"]["code"], "INTERNAL");
    }
}

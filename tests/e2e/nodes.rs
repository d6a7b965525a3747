//! Several processes on one database, and the move to PostgreSQL. `.ci/checks/faults` runs the ignored ones.

use std::process::Command;

use serde_json::{Value, json};

use crate::harness::{Database, HOUSE, Payers, Process, Server, Socket, eventually};

fn two_nodes(database: &Database, contracts: usize) -> ([Process; 2], Payers) {
    let nodes = std::thread::scope(|scope| {
        [(); 2].map(|()| scope.spawn(|| Process::serve(database, &[]))).map(|starting| starting.join().unwrap())
    });
    let payers = Payers::new(database, &nodes[0], contracts);
    payers.use_nodes(&nodes.each_ref());
    (nodes, payers)
}

#[test]
fn clients_that_race_on_one_contract_through_two_nodes_all_succeed() {
    let database = Database::new();
    let (nodes, payers) = two_nodes(&database, 1);
    let mut subscriber = Socket::events(&nodes[1].client(&payers.token).on(&payers.contracts[0]), 0);
    payers.during(|| payers.wait_for_more(100));
    assert_eq!(payers.failures(), 0);
    payers.assert_all_paid_once(&database, &nodes[1]);
    // This one goes through the other node only, so nothing but polling can bring it.
    let elsewhere = nodes[0].client(&payers.token).on(&payers.contracts[0]);
    let last = elsewhere.command("startActivity", "walls", json!({}))["receipt"]["version"].as_u64().unwrap();
    (1..=last).for_each(|version| assert_eq!(subscriber.take(1)[0]["version"], version));
}

#[test]
fn nodes_that_start_together_fire_each_timer_once() {
    let past = Server::on(Database::new().into(), "2020-01-01T00:00:00Z".parse().unwrap());
    let houses = [(); 4].map(|()| past.operator().create(HOUSE));
    houses.iter().for_each(|house| house.build_house());
    let (nodes, _) = two_nodes(&past.database, 0);
    assert!(eventually(|| houses.iter().all(|house| house.activity("paint", "commitment")["commitment"] == "WEAK")));
    assert!(nodes.into_iter().all(|node| node.stop("TERM").success()));
    assert_eq!(past.database.execute("UPDATE events SET kind = kind WHERE kind = 'timer_fired'"), 4);
    past.database.run(&["audit", "verify"]);
}

#[test]
#[ignore = "restarts PostgreSQL, so it must run alone"]
fn two_nodes_carry_on_after_postgres_restarts() {
    let database = Database::postgres();
    let restart = std::env::var("PACTA_TEST_POSTGRES_RESTART").unwrap();
    let (nodes, payers) = two_nodes(&database, 4);
    let subscriber = Socket::events(&nodes[1].client(&payers.token).on(&payers.contracts[0]), 0);
    payers.during(|| {
        // `immediate` is a crash: PostgreSQL comes back through its log.
        for mode in ["fast", "immediate", "immediate"] {
            payers.wait_for_more(50);
            assert!(Command::new(&restart).arg(mode).status().unwrap().success());
        }
        payers.wait_for_more(50);
    });
    assert!(payers.failures() > 0);
    for (turn, node) in nodes.iter().enumerate() {
        payers.use_nodes(&[node]);
        payers.pay(0, &format!("afterwards-{turn}"));
        payers.assert_all_paid_once(&database, node);
    }
    assert_resumes(subscriber, &nodes[1], &payers);
}

/// An outage may end a subscription, but never leaves it silent or with a gap, and `after` picks it up.
fn assert_resumes(mut subscriber: Socket, node: &Process, payers: &Payers) {
    let contract = node.client(&payers.token).on(&payers.contracts[0]);
    for version in 1..=contract.read("version")["version"].as_u64().unwrap() {
        let mut event = subscriber.receive()["payload"]["data"]["contractEvents"].clone();
        if event.is_null() {
            subscriber = Socket::events(&contract, version - 1);
            event = subscriber.take(1).remove(0);
        }
        assert_eq!(event["version"], version);
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_transfer_carries_everything_over_or_nothing() {
    let (old, new) = (Database::sqlite(), Database::postgres());
    let transfer = ["transfer", "--json", "--to", &new.url];
    let node = Process::serve(&old, &[]);
    let payers = Payers::new(&old, &node, 2);
    // Enough events for more than one insert.
    payers.during(|| payers.wait_for_more(1100));
    let house = node.client(&payers.token).create(HOUSE);
    house.build_house();
    old.run(&["jobs", "run"]);
    let before = house.everything();
    let repeat = |node: &Process| node.client(&payers.token).post(&payers.payment(0, "0-0"));
    let first_answer = repeat(&node);
    assert!(old.refusal(&transfer).contains("stop every server"));
    drop(node);

    old.execute("CREATE TABLE z_notes (note TEXT)");
    assert!(old.refusal(&transfer).contains("table z_notes"));
    assert_eq!(new.execute("DELETE FROM events"), 0);
    old.execute("DROP TABLE z_notes");

    let report: Value = serde_json::from_str(&old.run(&transfer)).unwrap();
    assert_eq!(report["tables"]["contracts"], json!(3));
    assert!(old.refusal(&transfer).contains("an empty database"));
    let node = Process::serve(&new, &[]);
    assert_eq!(node.client(&payers.token).on(&house.id).everything(), before);
    assert_eq!(repeat(&node), first_answer);
    payers.use_nodes(&[&node]);
    payers.pay(0, "on PostgreSQL");
    payers.assert_all_paid_once(&new, &node);
}

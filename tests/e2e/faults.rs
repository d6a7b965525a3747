//! Faults under load, with the real binary. `.ci/checks/faults` runs the ignored ones.

use std::io::Write;
use std::net::TcpStream;
use std::time::Duration;

use serde_json::json;

use crate::harness::{Database, HOUSE, Payers, Process, eventually};

fn start(database: Database, contracts: usize) -> (Database, Process, Payers) {
    let node = Process::serve(&database, &[]);
    let payers = Payers::new(&database, &node, contracts);
    (database, node, payers)
}

fn survives_kills(kills: u64) {
    let (database, mut node, payers) = start(Database::new(), 4);
    let node = payers.during(|| {
        for kill in 0..kills {
            payers.wait_for_more(8);
            // Moves the kill through the phases of a commit.
            std::thread::sleep(Duration::from_micros(kill * 370));
            payers.use_nodes(&[]);
            drop(node);
            node = Process::serve(&database, &[]);
            payers.use_nodes(&[&node]);
        }
        node
    });
    assert!(payers.failures() > 0);
    payers.assert_all_paid_once(&database, &node);
}

#[test]
fn three_kills_lose_and_repeat_nothing() {
    survives_kills(3);
}

#[test]
#[ignore = "slow"]
fn sixty_kills_lose_and_repeat_nothing() {
    survives_kills(60);
}

#[test]
fn a_request_cut_off_at_any_point_is_applied_once_when_repeated() {
    let (database, node, payers) = start(Database::new(), 1);
    let address = node.url.trim_start_matches("http://");
    for turn in 0..40 {
        let key = format!("cut-{turn}");
        let (body, token) = (payers.payment(turn, &key), &payers.token);
        let request = format!(
            "POST /graphql HTTP/1.1\r\nHost: {address}\r\nAuthorization: Bearer {token}\r\n\
             Content-Type: application/json\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        );
        // The first twenty stop short. The rest are whole, and hang up ever later.
        let mut connection = TcpStream::connect(address).unwrap();
        connection.write_all(&request.as_bytes()[..request.len() * turn.min(20) / 20]).unwrap();
        std::thread::sleep(Duration::from_micros(turn.saturating_sub(20) as u64 * 400));
        drop(connection);
        payers.pay(turn, &key);
    }
    assert_eq!(payers.failures(), 0);
    payers.assert_all_paid_once(&database, &node);
}

#[test]
fn commands_that_fail_take_no_other_with_them() {
    let (database, node, payers) = start(Database::new(), 2);
    let operator = node.client(&payers.token);
    let (spoilt, sound) = (operator.create(HOUSE), operator.on(&payers.contracts[0]));
    // A row where its next event would go makes the database reject every batch that writes to this contract.
    database.execute(&format!(
        "INSERT INTO events SELECT id, version + 1, '', '', 0, 1, head, head FROM contracts WHERE id = '{}'",
        spoilt.id
    ));
    let start =
        "mutation($id: ID!) { startActivity(input: {contract: $id, activity: \"walls\"}) { receipt { hash } } }";
    payers.during(|| {
        payers.wait_for_more(8);
        for _ in 0..10 {
            assert_eq!(
                operator.attempt(start, &json!({ "id": spoilt.id }))["errors"][0]["extensions"]["code"],
                "INTERNAL"
            );
            let refused = sound.attempt("recordPayment", "walls", json!({ "amount": "-1" }));
            assert_eq!(refused["userErrors"][0]["code"], "INVALID_AMOUNT");
        }
    });
    assert_eq!(payers.failures(), 0);
    assert_eq!(database.execute("DELETE FROM events WHERE kind = ''"), 1);
    payers.assert_all_paid_once(&database, &node);
}

#[test]
#[ignore = "needs Linux and prlimit"]
fn a_full_disk_fails_commands_until_there_is_room_again() {
    let database = Database::sqlite();
    let node = Process::serve_with_quota(&database);
    let payers = Payers::new(&database, &node, 4);
    payers.during(|| {
        for size in ["400000", "0", "100000"] {
            payers.wait_for_more(20);
            let before = payers.failures();
            node.limit_files(size);
            let has_failed = eventually(|| payers.failures() > before + 20);
            node.limit_files("unlimited");
            assert!(has_failed, "nothing failed at {size} bytes");
        }
        payers.wait_for_more(20);
    });
    payers.assert_all_paid_once(&database, &node);
}

#[test]
fn a_backup_under_load_restores_all_that_was_acknowledged_before_it() {
    let (database, node, payers) = start(Database::sqlite(), 4);
    let restored = Database::sqlite();
    let before = payers.during(|| {
        payers.wait_for_more(30);
        let before = payers.receipts();
        database.run(&["backup", restored.url.trim_start_matches("sqlite://")]);
        payers.wait_for_more(10);
        before
    });
    assert_eq!((payers.failures(), restored.folder.path().read_dir().unwrap().count()), (0, 1));
    payers.assert_all_paid_once(&database, &node);
    restored.assert_bears_out(&before);
    let successor = Process::serve(&restored, &[]);
    successor.client(&payers.token).on(&payers.contracts[0]).command("startActivity", "walls", json!({}));
}

#[test]
fn a_backup_or_transfer_that_is_refused_changes_no_file() {
    let database = Database::sqlite();
    database.run(&["token", "homes"]);
    let folder = database.folder.path();
    for name in ["taken.db", "old.db-wal"] {
        std::fs::write(folder.join(name), "some other file, which must stay as it is").unwrap();
    }
    let files = || {
        let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
        paths.map(|path| (path.clone(), std::fs::read(path).unwrap())).collect::<std::collections::BTreeMap<_, _>>()
    };
    let before = files();
    let cases: [(&[&str], &str); 8] = [
        (&["backup", "taken.db"], "taken.db exists already"),
        (&["backup", "pacta.db"], "pacta.db exists already"),
        (&["backup", "old.db"], "old.db-wal exists already"),
        (&["backup", "nowhere/copy.db"], "its folder does not exist"),
        (&["backup", "copy.db", "--database", "sqlite://typo.db"], "no database at typo.db"),
        (&["backup", "copy.db", "--database", "sqlite://taken.db"], "not a database"),
        (&["backup", "copy.db", "--database", "postgres://%2Fno-such-folder/none"], "pg_dump"),
        (&["transfer", "--to", "sqlite://copy.db"], "--to must be postgres://"),
    ];
    for (args, complaint) in cases {
        let said = database.refusal(args);
        assert!(said.contains(complaint), "{args:?}: {said}");
        assert!(files() == before, "{args:?}");
    }
}

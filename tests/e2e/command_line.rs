//! `pacta token`, `pacta report`, and what all commands share.

use std::process::Stdio;

use serde_json::{Value, json};

use crate::harness::{Client, Database, HOUSE, Server};

#[test]
fn a_token_is_listed_without_its_secret_and_revoked_at_once() {
    let server = Server::start();
    let client = Client::new(&server.operator().url, &server.database.run(&["token", "homes"]));
    let status = || client.post(r#"{"query": "{ __typename }"}"#).0;
    assert_eq!(status(), 200);

    let listed = server.database.run(&["--json", "token", "list"]);
    assert!(!listed.contains(client.token.rsplit('_').next().unwrap()));
    let listed: Value = serde_json::from_str(&listed).unwrap();
    let own = listed["tokens"].as_array().unwrap().iter().find(|token| token["org"] == "homes").unwrap();
    server.database.run(&["token", "revoke", own["id"].as_str().unwrap()]);
    assert_eq!(status(), 401);
}

#[test]
fn an_organisation_may_be_called_like_a_subcommand() {
    let database = Database::new();
    database.run(&["token", "--", "list"]);
    let listed: Value = serde_json::from_str(&database.run(&["token", "--json", "list"])).unwrap();
    assert_eq!(listed["tokens"][0]["org"], "list");
}

#[test]
fn the_report_keeps_currencies_apart() {
    let server = Server::start();
    server.operator().create(HOUSE).build_house();
    let yen = "{pacta: 1, title: \"Two\\nlines\", currency: JPY, parties: [a, b], by: a, for: b, price: 500, activities: [{id: x}]}";
    server.operator().create(yen).command("recordPayment", "contract", json!({ "amount": "120" }));

    let report: Value = serde_json::from_str(&server.database.run(&["report", "--json"])).unwrap();
    let totals = json!({
        "EUR": { "enabled": "40777.77", "retained": "0.00", "paid": "15777.77", "balance": "25000.00" },
        "JPY": { "enabled": "0", "retained": "0", "paid": "120", "balance": "-120" },
    });
    assert_eq!((&report["contracts"], &report["totals"]), (&json!(2), &totals));
    let table = server.database.run(&["report"]);
    assert!(table.contains("Two lines") && table.contains("2 contracts") && table.contains("25000.00"), "{table}");
}

#[test]
fn bad_usage_ends_with_status_2_and_a_reason() {
    let cases: [(&[&str], &str); 7] = [
        (&["token"], "required"),
        (&["token", "homes", "--operator"], "cannot be used with"),
        (&["token", " "], "must not be empty"),
        (&["token", "revoke", "nothing"], "no such token"),
        (&["report", "--database", "pacta.db"], "sqlite://PATH"),
        (&["--database", "sqlite://no/such/folder/pacta.db", "report"], "no/such/folder"),
        (&["serve", "--listen", "127.0.0.1"], "cannot listen on 127.0.0.1"),
    ];
    let database = Database::new();
    for (args, reason) in cases {
        let output = database.command(args).output().unwrap();
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0), "{args:?}");
        assert!(complaint.contains(reason), "{args:?}: {complaint}");
    }
}

#[test]
fn a_sqlite_path_is_taken_as_written() {
    let database = Database::new();
    database.run(&["report", "--database", "sqlite://50%25 of #2.db"]);
    assert!(database.folder.path().join("50%25 of #2.db").exists());
}

#[test]
fn processes_that_start_together_share_a_new_database() {
    let database = Database::new();
    let started = [(); 6].map(|()| database.command(&["token", "homes"]).stdout(Stdio::null()).spawn().unwrap());
    assert_eq!(started.map(|mut child| child.wait().unwrap().success()), [true; 6]);
}

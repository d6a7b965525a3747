//! A database that a release wrote opens, whole, in this one. `tests/fixtures` has one of each format.

use serde_json::{Value, json};

use crate::harness::{Database, Process, code, repository};

#[test]
fn format_1_opens_whole_and_goes_on() {
    let known: Value =
        serde_json::from_slice(&std::fs::read(repository("tests/fixtures/format-1.json")).unwrap()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("pacta.db");
    std::fs::copy(repository("tests/fixtures/format-1.db"), &file).unwrap();
    let database = Database { url: format!("sqlite://{}", file.display()), folder };

    database.run(&["audit", "verify"]);
    let report: Value = serde_json::from_str(&database.run(&["report", "--json"])).unwrap();
    assert_eq!((&report["contracts"], &report["totals"]), (&known["report"]["contracts"], &known["report"]["totals"]));

    let server = Process::serve(&database, &["--settle-every", "never"]);
    let client = server.client(known["token"].as_str().unwrap());
    // One of these repeats a payment under its idempotency key, and must get the first answer.
    for exchange in known["exchanges"].as_array().unwrap() {
        assert_eq!(client.query(exchange["query"].as_str().unwrap(), &json!({})), exchange["data"]);
    }
    let payment = json!({ "contract": known["contract"], "activity": "install", "amount": "1.00" });
    assert_eq!(code(&client.mutate("recordPayment", payment)), None);
    database.run(&["audit", "verify"]);
}

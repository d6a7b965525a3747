//! From a schedule of values to a contract, and from its progress to pay applications.

use serde_json::json;

use crate::harness::{Database, Server};

const SHEET: &str = "Item;Description;Scheduled value;Previous;This period;Stored;Retainage %\n\
    1.10;\"=Roof: \"\"east\"\" #1\";3.000,00;1.000,00;0,01;200,00;10%\n\
    2;Façade;1.000,00;400,00;600,00;;10%\n";

fn import(database: &Database, options: &[&str]) -> String {
    std::fs::write(database.folder.path().join("sheet.csv"), SHEET).unwrap();
    let command = ["import", "schedule", "sheet.csv", "--by", "builder", "--for", "clinic", "--currency", "EUR"];
    database.run(&[&command, options].concat())
}

#[test]
fn the_scenario_bills_what_the_sheet_shows() {
    let database = Database::new();
    let scenario = import(&database, &["--scenario"]);
    assert!(scenario.contains(r#"{enabled: {"1.10": 1200.01}, retained: {"1.10": 120.00}}"#), "{scenario}");
    std::fs::write(database.folder.path().join("scenario.yaml"), scenario).unwrap();
    database.run(&["simulate", "scenario.yaml"]);
}

#[test]
fn an_application_tells_this_period_from_earlier_ones() {
    let database = std::sync::Arc::new(Database::new());
    let server = Server::on(database.clone(), "2021-01-31T23:59:59Z".parse().unwrap());
    let contract = server.operator().create(&import(&database, &[]));
    let report =
        |line, evidence| contract.command("reportActivity", line, json!({"evidence": evidence, "complete": false}));
    report("1.10", json!({"completed": 1000, "stored": 500}));
    server.wait_until("2021-02-01T00:00:00Z".parse().unwrap());
    report("1.10", json!({"completed": 1800, "stored": 200}));
    report("2", json!({"percent": 25}));
    server.wait_until("2021-03-01T00:00:00Z".parse().unwrap());
    report("1.10", json!({"percent": 90}));
    let amendment = json!({"amendment": "activities: {\"2\": {price: 1200}}"});
    server.org("builder").on(&contract.id).send("proposeAmendment", amendment);
    server.org("clinic").on(&contract.id).send("agreeToAmendment", json!({"number": 1}));

    let export = |org, to| database.run(&["export", "application", &contract.id, "--org", org, "--to", to]);
    let february = export("builder", "2021-02-28");
    for row in [
        "1.10,\"'=Roof: \"\"east\"\" #1\",3000.00,1000.00,800.00,200.00,2000.00,66.67%,1000.00,200.00,1800.00\n",
        ",Grand total,4000.00,1000.00,1050.00,200.00,2250.00,56.25%,1750.00,225.00,2025.00",
        "Original contract sum,4000.00,",
        "Less previous applications,1350.00,",
        "Current payment due,675.00,",
    ] {
        assert!(february.contains(row), "{row} is not in {february}");
    }
    assert_eq!(export("clinic", "2021-02-28"), february);
    assert!(export("builder", "2021-01-31").contains("Current payment due,1350.00,"));
    let march = export("builder", "2021-03-31");
    for part in [",3000.00,1800.00,900.00,0.00,2700.00,", "Original contract sum,4000.00,", "change orders,200.00,"] {
        assert!(march.contains(part), "{part} is not in {march}");
    }
    let stranger = database.command(&["export", "application", &contract.id, "--org", "rival"]).output().unwrap();
    assert!(String::from_utf8_lossy(&stranger.stderr).contains("there is no contract"));
}

//! `pacta import ocds`, from files to what GraphQL then answers.

use serde_json::{Value, json};

use crate::harness::{Database, Handle, Server};

/// A release of one process with one contract, which has these fields.
fn release(date: &str, mut contract: Value) -> Value {
    contract["id"] = json!(1);
    contract["awardID"] = json!("a");
    json!({
        "ocid": "ocds-example-1", "id": date, "date": date,
        "buyer": {"id": "XX-1", "name": "Example Town"},
        "awards": [{"id": "a", "suppliers": [{"id": "XX-2", "name": "Example \"Roads\": #1"}]}],
        "contracts": [contract],
    })
}

/// Takes `"100.50 EUR"` or `"100.50"`.
fn money(text: &str) -> Value {
    match text.split_once(' ') {
        Some((amount, currency)) => json!({"amount": amount, "currency": currency}),
        None => json!({"amount": text}),
    }
}

/// A release with this value, these milestones' statuses and these transactions, which are dated by position.
fn stating(date: &str, value: &str, milestones: &[(&str, &str)], paid: &[(&str, &str)]) -> Value {
    let milestones = milestones.iter().map(|(id, status)| json!({"id": id, "status": status}));
    let transactions = paid
        .iter()
        .zip(10..)
        .map(|((id, amount), day)| json!({"id": id, "date": format!("2020-01-{day}"), "value": money(amount)}));
    let implementation =
        json!({"milestones": milestones.collect::<Value>(), "transactions": transactions.collect::<Value>()});
    release(date, json!({"dateSigned": "2020-01-01", "value": money(value), "implementation": implementation}))
}

fn import(database: &Database, release: &Value) -> Value {
    std::fs::write(database.folder.path().join("release.json"), release.to_string()).unwrap();
    serde_json::from_str(&database.run(&["import", "ocds", "release.json", "--json"])).unwrap()
}

/// Such as `EUR 100.00 40.00`: what is enabled and paid in each currency.
fn totals(database: &Database) -> String {
    let report: Value = serde_json::from_str(&database.run(&["report", "--json"])).unwrap();
    let totals = report["totals"].as_object().unwrap().iter();
    let lines = totals.map(|(currency, sums)| format!("{currency} {} {}", sums["enabled"], sums["paid"]));
    lines.collect::<Vec<_>>().join(", ").replace('"', "")
}

/// The only contract, as the buyer reaches it.
fn contract(server: &Server) -> Handle {
    let report: Value = serde_json::from_str(&server.database.run(&["report", "--json"])).unwrap();
    assert_eq!(report["contracts"], 1);
    server.org("XX-1").on(report["items"][0]["id"].as_str().unwrap())
}

/// Imports the releases one by one. The last must give the note, and importing them again must change nothing.
#[track_caller]
fn check(releases: &[Value], expected_totals: &str, note: &str) -> (Server, Handle) {
    let server = Server::start();
    let results: Vec<_> = releases.iter().map(|release| import(&server.database, release)).collect();
    let last = results.last().unwrap().to_string();
    assert!(last.contains(note) && !last.contains("only its payments"), "{last}");
    assert_eq!(totals(&server.database), expected_totals, "{last}");
    let contract = contract(&server);
    let version = contract.read("version");
    for release in releases {
        let again = import(&server.database, release);
        assert_eq!((&again["imported"], &again["unchanged"]), (&json!(0), &json!(1)), "{again}");
    }
    assert_eq!(contract.read("version"), version);
    (server, contract)
}

fn statuses(contract: &Handle, activities: &[&str]) -> Value {
    activities.iter().map(|id| contract.activity(id, "status")["status"].take()).collect()
}

#[test]
fn a_contract_arrives_with_its_milestones_and_payments() {
    let milestones = [("open", "scheduled"), ("half", "partiallyMet"), ("done", "met")];
    let published = stating("2020-02-01", "100 EUR", &milestones, &[("t1", "40")]);
    let (_server, contract) = check(&[published], "EUR 100.00 40.00", "\"imported\":1");
    assert_eq!(
        statuses(&contract, &["contract", "open", "half", "done"]),
        json!(["RUNNING", "READY", "SUCCEEDED", "SUCCEEDED"])
    );
    assert_eq!(contract.activity("half", "complete")["complete"], false);
    let history = contract.everything().to_string();
    assert!(history.contains("2020-01-10T00:00:00") && history.contains(r#"Example \"Roads\": #1"#), "{history}");
}

#[test]
fn irregular_money_is_kept_or_named() {
    for (value, paid, expected, note) in [
        ("100", &[("t", "40 EUR")][..], "EUR 100.00 40.00", "EUR is taken from"),
        ("1000.005 EUR", &[("t", "0.125")], "EUR 1000.01 0.13", "rounded from EUR 0.125 to 0.13"),
        ("0 EUR", &[("t", "0")], "EUR 0.00 0.00", "for zero"),
        ("100 EUR", &[("t", "70"), ("t", "50")], "EUR 100.00 120.00", "overpaid"),
        ("100 EUR", &[("back", "-10"), ("t", "50")], "EUR 100.00 40.00", "counts as a refund"),
        ("100 EUR", &[("t", "5"), ("back", "-10")], "EUR 100.00 5.00", "refund of EUR 10.00 is more"),
        ("100 EUR", &[("t", "5"), ("u", "700 JPY")], "EUR 100.00 5.00, JPY 0 700", "payments-in-JPY"),
        ("100 EUR", &[("t", "5 Taler")], "EUR 100.00 0.00", "5 is not recorded"),
        ("100", &[("t", "5")], "", "5 is in no known currency"),
    ] {
        check(&[stating("2020-02-01", value, &[], paid)], expected, note);
    }
}

#[test]
fn releases_give_the_same_result_in_any_order() {
    let old = stating("2020-02-01", "100 EUR", &[("a", "partiallyMet"), ("b", "met")], &[("t", "40"), ("u", "1")]);
    let new = stating("2020-03-01", "150 EUR", &[("a", "met"), ("c", "met")], &[("t", "30"), ("v", "7 USD")]);
    for (releases, note) in [
        (vec![old.clone(), new.clone()], "`t` is now EUR 30.00"),
        (vec![new.clone(), old.clone()], "`t` stays as recorded"),
        (vec![json!([new, old])], "\"imported\":1"),
    ] {
        let (_server, contract) = check(&releases, "EUR 150.00 31.00, USD 0.00 7.00", note);
        assert_eq!(statuses(&contract, &["contract", "a", "b", "c"]), Value::from(vec!["SUCCEEDED"; 4]));
    }
}

#[test]
fn a_later_release_may_state_only_what_changed() {
    let first = stating("2020-02-01", "100 EUR", &[], &[("t", "40")]);
    let adding = |date, implementation| release(date, json!({"implementation": implementation}));
    let payment = adding("2020-04-01", json!({"transactions": [{"value": money("5")}]}));
    let milestone = adding("2020-05-01", json!({"milestones": [{"id": "m", "status": "met"}]}));
    let revalued = stating("2020-03-01", "90 EUR", &[], &[]);
    let (_server, contract) = check(&[first, payment, milestone, revalued], "EUR 90.00 45.00", "amended");
    assert_eq!(statuses(&contract, &["contract", "m"]), json!(["SUCCEEDED", "SUCCEEDED"]));
}

#[test]
fn later_releases_fill_gaps_and_outdate_those_between() {
    let valued = |date, value| stating(date, value, &[], &[]);
    let unvalued = |status| release("2020-01-15", json!({"milestones": [{"id": "m", "status": status}]}));
    let full = stating("2020-02-01", "100 EUR", &[], &[("t", "5")]);
    check(&[unvalued("scheduled"), full.clone()], "EUR 100.00 5.00", "\"updated\":1");
    check(&[unvalued("met"), full], "EUR 0.00 5.00", "it is EUR 100, but the contract is stored in XXX");
    let releases = [valued("2020-02-01", "100 EUR"), valued("2020-04-01", "100 EUR"), valued("2020-03-01", "7 EUR")];
    check(&releases, "EUR 100.00 0.00", "no newer");
    check(&[valued("2020-02-01", "100 EUR"), valued("2020-03-01", "9 USD")], "EUR 100.00 0.00", "it is USD 9");
}

#[test]
fn a_closed_contract_still_takes_payments() {
    let (server, contract) = check(&[stating("2020-02-01", "100 EUR", &[("a", "met")], &[])], "EUR 100.00 0.00", "");
    contract.command("closeActivity", "contract", json!({}));
    let result = import(&server.database, &stating("2020-03-01", "120 EUR", &[("b", "met")], &[("t", "60")]));
    assert!(result["skipped"].to_string().contains("only its payments"), "{result}");
    assert_eq!(totals(&server.database), "EUR 100.00 60.00");
}

#[test]
fn an_unreadable_file_is_named_and_holds_up_no_other() {
    let database = Database::new();
    let folder = database.folder.path().join("data/2020");
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join("broken.json"), "{\n  \"ocid\": oops").unwrap();
    let run = || database.command(&["import", "ocds", "data"]).output().unwrap();

    let alone = run();
    assert_eq!(alone.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&alone.stderr).contains("broken.json: not valid JSON at line 2, column 11"));

    std::fs::write(folder.join("good.JSONL"), stating("2020-02-01", "1 EUR", &[], &[]).to_string()).unwrap();
    let together = run();
    assert_eq!(together.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&together.stdout).contains("broken.json: not valid JSON"));
    assert_eq!(totals(&database), "EUR 1.00 0.00");
}

//! Auditors, explanations, and the verification of databases and bundles.

use serde_json::{Value, json};

use crate::harness::{Database, HOUSE, Handle, Server, code};

fn built_house(server: &Server) -> Handle {
    let house = server.operator().create(HOUSE);
    house.build_house();
    house
}

fn receipt_of(contract: &Handle) -> String {
    let receipt = &contract.read("receipt { version hash }")["receipt"];
    format!("{}:{}:{}", contract.id, receipt["version"], receipt["hash"].as_str().unwrap())
}

fn verify(database: &Database, args: &[&str]) -> Value {
    let output = database.command(&[&["--json", "audit", "verify"], args].concat()).output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"));
    assert_eq!(output.status.code(), Some(i32::from(report["ok"] != true)));
    report
}

fn verify_bundle(database: &Database, bundle: &Value, receipt: &str) -> Value {
    std::fs::write(database.folder.path().join("bundle.json"), bundle.to_string()).unwrap();
    verify(database, &["bundle.json", "--receipt", receipt])
}

#[track_caller]
fn assert_first_fault(report: &Value, contract: &Handle, version: u64, words: &str) {
    let fault = &report["faults"][0];
    assert_eq!((&fault["contract"], &fault["version"]), (&json!(contract.id), &json!(version)), "{report:#}");
    assert!(fault["problem"].as_str().unwrap().contains(words), "{words}: {report:#}");
}

#[test]
fn damage_to_a_database_is_named_at_its_place() {
    const LAST: Option<u64> = None;
    let cases = [
        ("UPDATE events SET body = hash WHERE version = 9", Some(9), "does not match its hash"),
        ("UPDATE events SET hash = body WHERE version = 9", Some(9), "does not match its hash"),
        ("DELETE FROM events WHERE version = 9", Some(9), "is missing"),
        ("DELETE FROM events WHERE version > 9", Some(10), "are missing"),
        ("UPDATE events SET kind = 'money' WHERE version = 2", Some(2), "events.kind"),
        ("UPDATE events SET activity = 'walls' WHERE version = 2", Some(2), "events.activity"),
        ("UPDATE events SET at = at + 1 WHERE version = 2", Some(2), "events.at"),
        ("UPDATE events SET format = 2 WHERE version = 2", Some(2), "unreadable"),
        ("UPDATE contracts SET version = 9", Some(10), "beyond the head"),
        ("UPDATE contracts SET head = (SELECT hash FROM events WHERE version = 1)", LAST, "the head"),
        ("UPDATE contracts SET status = 'SETTLED'", LAST, "contracts.status"),
        ("UPDATE contracts SET next_timer = NULL", LAST, "contracts.next_timer"),
        ("UPDATE balances SET payee = 'fitters'", LAST, "the balance of walls"),
        ("DELETE FROM participants WHERE org = 'homes'", LAST, "the participant homes"),
        ("DELETE FROM contracts", Some(1), "the contract is missing"),
    ];
    for (damage, version, words) in cases {
        let server = Server::start();
        let house = built_house(&server);
        let last = house.read("version")["version"].as_u64().unwrap();
        assert!(server.database.execute(damage) > 0, "{damage}");
        assert_first_fault(&verify(&server.database, &[]), &house, version.unwrap_or(last), words);
    }
}

#[test]
fn a_tail_that_is_cut_off_cleanly_fails_against_a_receipt() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    let kept = house.read("version")["version"].as_u64().unwrap();
    house.command("startActivity", "walls", json!({}));
    let receipt = receipt_of(&house);
    assert_eq!(verify(&server.database, &["--receipt", &receipt])["covered"], kept + 1);

    server.database.execute(&format!("DELETE FROM events WHERE version > {kept}"));
    let head = format!("(SELECT hash FROM events WHERE version = {kept})");
    server.database.execute(&format!("UPDATE contracts SET version = {kept}, head = {head}"));
    assert_eq!(verify(&server.database, &[])["ok"], true);
    assert_first_fault(&verify(&server.database, &["--receipt", &receipt]), &house, kept + 1, "cut off");

    server.sibling().operator().on(&house.id).command("reportActivity", "walls", json!({}));
    assert_first_fault(&verify(&server.database, &["--receipt", &receipt]), &house, kept + 1, "does not match");
}

#[test]
fn a_database_verifies_while_it_is_written_to_and_its_snapshots_are_compared() {
    let server = Server::start();
    let house = built_house(&server);
    std::thread::scope(|scope| {
        let pay = || drop(house.command("recordPayment", "walls", json!({ "amount": "1" })));
        let writer = scope.spawn(move || (0..260).for_each(|_| pay()));
        while !writer.is_finished() {
            assert_eq!(verify(&server.database, &[])["faults"], json!([]));
        }
    });
    assert_eq!(verify(&server.database, &[])["replayed"], 1);
    assert_eq!(server.database.execute("UPDATE snapshots SET defined_at = 2"), 1);
    assert_first_fault(&verify(&server.database, &[]), &house, 256, "snapshot");
}

#[test]
fn a_bundle_verifies_offline_with_or_without_hidden_events() {
    let server = Server::start();
    let house = built_house(&server);
    let (receipt, elsewhere) = (receipt_of(&house), Database::new());
    for (options, replayed) in [(&[][..], 1), (&["--org", "painters"], 0)] {
        let text = server.database.run(&[&["export", "bundle", &house.id], options].concat());
        let bundle: Value = serde_json::from_str(&text).unwrap();
        let report = verify_bundle(&elsewhere, &bundle, &receipt);
        assert_eq!((&report["ok"], &report["replayed"]), (&json!(true), &json!(replayed)), "{report:#}");
        assert_eq!((&report["covered"], report["hidden"] == 0), (&bundle["version"], replayed == 1));

        let forged: Value = serde_json::from_str(&text.replacen("ochre", "green", 1)).unwrap();
        let mut events = bundle["events"].as_array().unwrap().iter();
        let place = events.position(|event| event.to_string().contains("ochre")).unwrap() as u64 + 1;
        assert_first_fault(&verify_bundle(&elsewhere, &forged, &receipt), &house, place, "does not match its hash");

        let mut cut = bundle.clone();
        cut["events"].as_array_mut().unwrap().truncate(9);
        (cut["version"], cut["head"]) = (json!(9), bundle["events"][8]["hash"].clone());
        assert_first_fault(&verify_bundle(&elsewhere, &cut, &receipt), &house, 10, "cut off");
    }
    assert!(!elsewhere.folder.path().join("pacta.db").exists());
}

#[test]
fn an_auditor_reads_everything_and_changes_nothing() {
    let server = Server::start();
    let house = built_house(&server);
    let (auditor, builder) = (server.org("checkers").on(&house.id), server.org("builders").on(&house.id));
    let checkers = || json!({ "org": "checkers" });
    assert_eq!(code(&builder.send("appointAuditor", checkers())), Some("FORBIDDEN"));
    assert_eq!(code(&house.send("appointAuditor", json!({ "org": "homes" }))), Some("INVALID_INPUT"));
    assert_eq!(auditor.read("id"), Value::Null);
    assert_eq!(code(&house.send("appointAuditor", checkers())), None);

    let (mut seen, mut all) = (auditor.everything(), house.everything());
    assert_eq!((seen["viewerRoles"].take(), all["viewerRoles"].take().is_array()), (json!([]), true));
    assert_eq!(seen, all);
    let told = builder.read(r#"auditors viewerIsAuditor events(kind: "auditor_appointed") { nodes { text } }"#);
    let events = json!({ "nodes": [{ "text": "is now audited by checkers" }] });
    assert_eq!(told, json!({ "auditors": ["checkers"], "viewerIsAuditor": false, "events": events }));

    let own = r#"query($id: ID!) { contracts { nodes { id } } contract(id: $id, version: 1) { viewerIsAuditor }
        margins { nodes { cost { amount } } } balances { nodes { activityId } } ledgerFile(format: CSV)
        accountStatements(counterparty: "homes") { closing { amount } } }"#;
    let books = auditor.client.query(own, &json!({ "id": house.id }));
    assert_eq!(books["contracts"]["nodes"], json!([{ "id": house.id }]));
    assert_eq!(books["contract"]["viewerIsAuditor"], true);
    assert_eq!([&books["margins"]["nodes"], &books["balances"]["nodes"], &books["accountStatements"]], [&json!([]); 3]);
    assert_eq!(books["ledgerFile"].as_str().unwrap().lines().count(), 1);

    for dry_run in [false, true] {
        for (mutation, mut input) in [
            ("weakCommit", json!({ "activity": "paint" })),
            ("signContract", json!({})),
            ("proposeAmendment", json!({ "amendment": "terms: {coats: 3}" })),
            ("agreeToAmendment", json!({ "number": 1 })),
            ("removeAuditor", checkers()),
        ] {
            input["dryRun"] = json!(dry_run);
            assert_eq!(code(&auditor.send(mutation, input)), Some("FORBIDDEN"), "{mutation}");
        }
    }
    assert_eq!(code(&house.send("removeAuditor", checkers())), None);
    let after = auditor.client.query(own, &json!({ "id": house.id }));
    assert_eq!((&after["contracts"]["nodes"], &after["contract"]), (&json!([]), &Value::Null));
    assert_eq!(verify(&server.database, &[])["faults"], json!([]));
}

#[test]
fn the_auditors_of_the_file_are_beyond_amendments_and_the_operator() {
    let server = Server::start();
    let house = server.operator().create(&format!("auditors: [checkers]\n{HOUSE}"));
    assert_eq!(server.org("checkers").on(&house.id).read("viewerIsAuditor")["viewerIsAuditor"], true);
    assert_eq!(code(&house.send("removeAuditor", json!({ "org": "checkers" }))), Some("FORBIDDEN"));
    for amendment in ["activities: {house: {auditors: [friends]}}", "parties: {roofer: {org: checkers}}"] {
        assert_eq!(code(&house.send("proposeAmendment", json!({ "amendment": amendment }))), Some("INVALID_AMENDMENT"));
    }
    let own = json!({ "definition": format!("auditors: [homes]\n{HOUSE}") });
    assert_eq!(code(&house.client.mutate("createContract", own)), Some("INVALID_DEFINITION"));
}

#[test]
fn events_are_filtered_by_party_and_time_in_either_direction() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    server.org("builders").on(&house.id).command("reportActivity", "walls", json!({}));
    server.wait_until("2027-01-05T09:00:00Z".parse().unwrap());
    server.org("painters").on(&house.id).command("reportActivity", "paint", json!({ "evidence": { "coats": 2 } }));
    let read = |filter: &str| {
        house.read(&format!(r#"events(kind: "reported", {filter}) {{ nodes {{ activityId version }} }}"#))
    };
    let behind_last = format!(r#"newestFirst: true, after: "{}""#, read("first: 2")["events"]["nodes"][1]["version"]);
    for (filter, expected) in [
        (r#"party: "painter""#, &["paint"][..]),
        (r#"party: "builders""#, &["walls"]),
        (r#"from: "2027-01-05T09:00:00Z""#, &["paint"]),
        (r#"to: "2027-01-05T08:59:59Z""#, &["walls"]),
        ("newestFirst: true", &["paint", "walls"]),
        (&behind_last, &["walls"]),
    ] {
        let found = read(filter)["events"]["nodes"].take();
        let found: Vec<_> =
            found.as_array().unwrap().iter().map(|event| event["activityId"].as_str().unwrap()).collect();
        assert_eq!(found, expected, "{filter}");
    }
}

const SHED: &str = "
pacta: 1
currency: EUR
parties: [owner, maker]
by: maker
for: owner
start: {sequence: [base, {all: [door, {choose: [felt, tiles]}]}]}
activities:
  - id: base
    accept: evidence.level && evidence.mix == 'C25' && (!has(evidence.poured) || timestamp(evidence.poured) < ended_at)
    price: evidence.area * 50
    payments: [{at: success, share: 40%}, {at: door.success}]
    retention: 10%
  - {id: door, requires: {start: base.paid}}
  - id: felt
  - id: tiles
";

#[test]
fn states_debts_order_and_forms_are_explained() {
    let server = Server::start();
    let shed = server.operator().create(SHED);
    let ask = |activity, question: &str| shed.activity(activity, &format!("answer: {question}"))["answer"].take();
    let waits = |activity| ask(activity, "whyStatus { reasons }")["reasons"].take();
    assert_eq!(
        waits("door"),
        json!(["It waits for base (ready) to be completed.", "It may not start until base is paid."])
    );

    shed.command("reportActivity", "base", json!({ "evidence": { "level": true, "mix": "C25", "area": 20 } }));
    shed.command("recordPayment", "base", json!({ "amount": "100" }));
    let choice = ["It is an option that owner can choose now.", "It waits for a choice between its option and others."];
    assert_eq!(waits("felt"), json!(choice));
    let reasons = [
        "Its price is 1000.00 EUR, by `evidence.area * 50`.",
        "Tranche 1 (40% of the price), for when base has succeeded, was enabled on 2027-01-04, and stands at 400.00 EUR.",
        "Tranche 2 (the rest of the price), for when door has succeeded (not yet), is not enabled.",
        "Payments come to 100.00 EUR.",
        "40.00 EUR is retained until base is closed (not yet).",
        "400.00 EUR enabled, less 40.00 EUR retained and 100.00 EUR paid, leaves 260.00 EUR.",
        "The earliest unpaid part, 260.00 EUR, is due on 2027-01-04.",
    ];
    let owed = json!({ "summary": "owner owes maker 260.00 EUR for base.", "reasons": reasons });
    assert_eq!(ask("base", "whyOwed { summary reasons }"), owed);

    shed.command("recordPayment", "base", json!({ "amount": "260" }));
    let chain = json!([
        { "activityId": "base", "text": "was paid 260.00 EUR by owner", "cause": { "kind": "COMMAND" } },
        { "activityId": "door", "text": "is ready", "cause": { "kind": "CONSEQUENCE" } },
    ]);
    assert_eq!(ask("door", "whyStatus { events { activityId text cause { kind } } }")["events"], chain);

    for (other, expected) in [("base", "AFTER"), ("tiles", "CONFLICT"), ("door", "CONCURRENT"), ("contract", "INSIDE")]
    {
        assert_eq!(ask("felt", &format!(r#"ordering(relativeTo: "{other}")"#)), expected);
    }
    let form =
        [("area", "DECIMAL", true), ("level", "BOOLEAN", true), ("mix", "TEXT", true), ("poured", "DATE", false)];
    let form = form.map(|(name, kind, required)| json!({ "name": name, "kind": kind, "required": required }));
    assert_eq!(ask("base", "evidenceFields { name kind required }"), json!(form));
}

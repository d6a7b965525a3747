//! Settlement runs, instructions, bank details and the jobs.

use std::sync::Arc;

use chrono::TimeDelta;
use pacta_engine::Period;
use serde_json::{Value, json};

use crate::harness::{Client, Database, Handle, Process, Server, code, eventually};

const IBAN: &str = "DE89370400440532013000";
const OTHER_IBAN: &str = "GB82WEST12345698765432";
const FIELDS: &str =
    "reference payer payee status amount { amount currency } staleReason unfinished payeeAccount { iban }
    payeeAccountChanged confirmation { org } lines { nodes { activityId amount { amount } refund problem } }";

/// A contract for one activity, `work`, that is reported. `terms` are its keys.
fn reported(operator: &Client, client: &str, performer: &str, currency: &str, terms: &str) -> Handle {
    let contract = operator.create(&format!(
        "pacta: 1\ncurrency: {currency}\nparties: {{buyer: {{org: {client}}}, seller: {{org: {performer}}}}}
by: seller\nfor: buyer\nactivities:\n  - {{id: work, {terms}}}\n"
    ));
    contract.command("reportActivity", "work", json!({}));
    contract
}

fn owes(operator: &Client, client: &str, performer: &str, euros: u32) -> Handle {
    reported(operator, client, performer, "EUR", &format!("price: {euros}, payments: [{{at: success}}]"))
}

/// A payment that the performer must give back.
fn refund_due(operator: &Client, client: &str, performer: &str, euros: u32) -> Handle {
    let contract = owes(operator, client, performer, euros);
    contract.command("recordPayment", "work", json!({ "amount": (2 * euros).to_string() }));
    contract
}

/// The instructions of a new run.
fn settle(client: &Client) -> Vec<Value> {
    let document =
        format!("mutation {{ startSettlementRun {{ run {{ instructions(first: 9) {{ nodes {{ {FIELDS} }} }} }} }} }}");
    let data = client.query(&document, &json!({}));
    data["startSettlementRun"]["run"]["instructions"]["nodes"].as_array().cloned().unwrap_or_default()
}

fn list(client: &Client, field: &str, fields: &str) -> Vec<Value> {
    let data = client.query(&format!("{{ list: {field} {{ nodes {{ {fields} }} }} }}"), &json!({}));
    data["list"]["nodes"].as_array().unwrap().clone()
}

fn instructions(client: &Client) -> Vec<Value> {
    list(client, "instructions(first: 20)", FIELDS)
}

fn gist(instructions: &[Value]) -> Vec<String> {
    let gist = |one: &Value| {
        let words =
            [&one["payer"], &one["payee"], &one["amount"]["amount"], &one["amount"]["currency"], &one["status"]];
        words.map(|word| word.as_str().unwrap()).join(" ")
    };
    instructions.iter().map(gist).collect()
}

/// `verb` is confirm, cancel or reverse.
fn act(client: &Client, verb: &str, instruction: &Value) -> Value {
    let fields = format!("instruction {{ {FIELDS} }} userErrors {{ code }}");
    client.mutate_for(&format!("{verb}Instruction"), json!({ "reference": instruction["reference"] }), &fields)
}

fn set_iban(client: &Client, iban: &str) -> Value {
    let input = json!({ "holder": "Example & Sons", "iban": iban });
    client.mutate_for("setBankDetails", input, "bankDetails { version } userErrors { code }")
}

fn paid(contract: &Handle) -> String {
    contract.activity("work", "paid { amount }")["paid"]["amount"].as_str().unwrap().to_owned()
}

/// Makes the contract unreadable to any process that has not loaded it yet, or readable again.
fn set_damaged(database: &Database, contract: &Handle, damaged: bool) {
    let (id, format) = (&contract.id, if damaged { 99 } else { 1 });
    database.execute(&format!("DELETE FROM snapshots WHERE contract = '{id}'"));
    assert!(database.execute(&format!("UPDATE events SET format = {format} WHERE contract = '{id}'")) > 0);
}

fn server_in_the_past() -> Server {
    Server::on(Arc::new(Database::new()), "2020-01-06T09:00:00Z".parse().unwrap())
}

#[test]
fn a_run_nets_each_pair_and_currency_and_takes_only_what_is_due() {
    let server = Server::start();
    let operator = server.operator();
    assert!(settle(&operator).is_empty());
    owes(&operator, "a", "b", 100);
    owes(&operator, "b", "a", 130);
    refund_due(&operator, "a", "b", 5);
    owes(&operator, "a", "a", 7);
    let offset = [owes(&operator, "a", "c", 40), owes(&operator, "c", "a", 40)];
    reported(&operator, "a", "b", "JPY", "price: 900, payments: [{at: success}]");
    reported(&operator, "a", "b", "XXX", "price: 9, payments: [{at: success}]");
    reported(&operator, "a", "d", "KWD", "price: 1.001, payments: [{at: success, instalments: 2, every: P30D}]");
    let gated =
        reported(&operator, "a", "e", "EUR", "price: 8, payments: [{at: success}], requires: {pay: work.weak_commit}");

    let expected = ["b a 35.00 EUR OPEN", "a b 900 JPY OPEN", "a c 0.00 EUR CONFIRMED", "a d 0.501 KWD OPEN"];
    assert_eq!(gist(&settle(&operator)), expected);
    assert_eq!(offset.each_ref().map(paid), ["40.00", "40.00"]);
    assert!(settle(&operator).is_empty());
    assert_eq!(list(&operator, "settlementRuns", "id").len(), 1);

    gated.command("weakCommit", "work", json!({}));
    server.wait_until(server.service.now() + TimeDelta::days(30));
    assert_eq!(gist(&settle(&operator)), ["a d 0.500 KWD OPEN", "a e 8.00 EUR OPEN"]);
    assert!(instructions(&operator).iter().all(|one| one["staleReason"].is_null()));
}

#[test]
fn an_instruction_is_cancelled_confirmed_and_reversed_once() {
    let server = Server::start();
    let (operator, a, b) = (server.operator(), server.org("a"), server.org("b"));
    let contracts = [owes(&operator, "a", "b", 100), owes(&operator, "b", "a", 30), refund_due(&operator, "a", "b", 5)];
    let first = &settle(&a)[0];
    let steps = [
        (&a, "reverse", Some("NOT_READY")),
        (&b, "cancel", None),
        (&a, "cancel", None),
        (&a, "confirm", Some("NOT_READY")),
    ];
    for (client, verb, refusal) in steps {
        assert_eq!(code(&act(client, verb, first)), refusal, "{verb}");
    }

    let second = &settle(&a)[0];
    assert_ne!(first["reference"], second["reference"]);
    let (before, after) = (["0.00", "0.00", "10.00"], ["100.00", "30.00", "5.00"]);
    for (client, verb, refusal, amounts) in [
        (&b, "confirm", None, after),
        (&a, "confirm", None, after),
        (&a, "cancel", Some("NOT_READY"), after),
        (&a, "reverse", None, before),
        (&b, "reverse", None, before),
        (&b, "confirm", None, before),
    ] {
        assert_eq!(code(&act(client, verb, second)), refusal, "{verb}");
        assert_eq!(contracts.each_ref().map(paid), amounts, "{verb}");
    }
    assert_eq!(instructions(&a)[1]["confirmation"]["org"], "b");
    assert_eq!(gist(&settle(&b)), ["a b 65.00 EUR OPEN"]);
}

#[test]
fn an_organisation_settles_and_sees_only_its_own_pairs() {
    let server = Server::start();
    let (operator, a, c) = (server.operator(), server.org("a"), server.org("c"));
    owes(&operator, "a", "b", 1);
    owes(&operator, "b", "c", 2);
    let own = settle(&a);
    assert_eq!(gist(&own), ["a b 1.00 EUR OPEN"]);
    assert!(list(&c, "settlementRuns", "id").is_empty());
    assert_eq!(gist(&settle(&operator)), ["b c 2.00 EUR OPEN"]);
    assert_eq!(gist(&instructions(&c)), ["b c 2.00 EUR OPEN"]);
    for verb in ["confirm", "cancel", "reverse"] {
        assert_eq!(code(&act(&c, verb, &own[0])), Some("NOT_FOUND"));
    }
    for document in ["{ jobRuns { nodes { id } } }", "{ pain001(org: \"a\") { xml } }"] {
        assert_eq!(c.attempt(document, &json!({}))["errors"][0]["extensions"]["code"], "FORBIDDEN");
    }
    let rest = list(&server.org("b"), &format!("instructions(after: {})", own[0]["reference"]), "payee");
    assert_eq!(rest, [json!({ "payee": "c" })]);
}

#[test]
fn bank_details_are_an_organisations_own_and_instructions_keep_theirs() {
    let server = Server::start();
    let (operator, a, b) = (server.operator(), server.org("a"), server.org("b"));
    assert_eq!(code(&set_iban(&operator, IBAN)), Some("FORBIDDEN"));
    assert_eq!(code(&set_iban(&b, "DE89370400440532013001")), Some("INVALID_INPUT"));
    for spelling in ["de89 3704 0044 0532 0130 00", IBAN] {
        assert_eq!(set_iban(&b, spelling)["bankDetails"]["version"], 1);
    }
    owes(&operator, "a", "b", 1);
    assert_eq!(settle(&a)[0]["payeeAccountChanged"], false);
    set_iban(&b, OTHER_IBAN);
    let seen = &instructions(&a)[0];
    assert_eq!((&seen["payeeAccount"]["iban"], &seen["payeeAccountChanged"]), (&json!(IBAN), &json!(true)));
    let history = [OTHER_IBAN, IBAN].map(|iban| json!({ "account": { "iban": iban } }));
    for (client, expected) in [(&b, &history[..]), (&operator, &history), (&a, &[])] {
        assert_eq!(list(client, "bankDetails(org: \"b\")", "account { iban }"), expected);
    }
}

#[test]
fn a_payment_order_leaves_out_what_is_stale_or_has_no_account() {
    let server = server_in_the_past();
    let (operator, a) = (server.operator(), server.org("a"));
    let contracts = ["b", "c", "d"].map(|payee| owes(&operator, "a", payee, 100));
    for payee in ["b", "c"] {
        set_iban(&server.org(payee), OTHER_IBAN);
    }
    let run = settle(&a);
    contracts[1].command("recordPayment", "work", json!({ "amount": "60" }));
    assert!(instructions(&a)[1]["staleReason"].as_str().unwrap().ends_with("but 40.00 EUR is due now"));
    let refusal = a.attempt("{ pain001 { xml } }", &json!({}));
    assert!(refusal["errors"][0]["message"].as_str().unwrap().contains("a has no bank details"), "{refusal}");

    set_iban(&a, IBAN);
    let order = a.query("{ pain001(version: V03) { xml references warnings } }", &json!({}))["pain001"].take();
    assert_eq!(order["references"], json!([run[0]["reference"]]));
    assert!(order["xml"].as_str().unwrap().contains("pain.001.001.03"));
    let output = server.database.command(&["export", "pain001", "--org", "a", "--run", "1"]).output().unwrap();
    let (xml, warnings) = (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
    assert_eq!(output.status.code(), Some(1));
    assert!(xml.contains("pain.001.001.09") && xml.contains(OTHER_IBAN) && xml.contains("<NbOfTxs>1<"), "{xml}");
    assert!(warnings.contains("it is stale") && warnings.contains("d has no bank details"), "{warnings}");

    act(&a, "cancel", &run[1]);
    assert_eq!(gist(&settle(&a)), ["a c 40.00 EUR OPEN"]);
}

#[test]
fn a_refund_that_was_already_made_is_reported_on_its_line() {
    let server = Server::start();
    let operator = server.operator();
    let contract = refund_due(&operator, "a", "b", 5);
    let run = settle(&operator);
    contract.command("recordRefund", "work", json!({ "amount": "10" }));
    assert!(settle(&operator).is_empty(), "the opposite debt waits for the stale instruction");
    let confirmed = &act(&operator, "confirm", &run[0])["instruction"];
    assert!(confirmed["lines"]["nodes"][0]["problem"].as_str().unwrap().contains("more than"));
    assert_eq!((&confirmed["unfinished"], paid(&contract)), (&json!(false), "0.00".to_owned()));
}

#[test]
fn rivals_on_two_nodes_never_instruct_or_pay_twice() {
    let server = Server::start();
    let sibling = server.sibling();
    let (one, other) = (server.operator(), sibling.operator());
    for round in 0..6 {
        let payee = format!("payee{round}");
        let contracts = [10, 20, 30].map(|euros| owes(&one, "a", &payee, euros));
        let runs = std::thread::scope(|scope| {
            [&one, &other].map(|node| scope.spawn(|| settle(node))).map(|run| run.join().unwrap())
        });
        let runs = runs.concat();
        assert_eq!(gist(&runs), [format!("a {payee} 60.00 EUR OPEN")]);
        let rival = if round % 2 == 0 { "confirm" } else { "cancel" };
        let (confirmed, contested, mut again) = std::thread::scope(|scope| {
            let confirmed = scope.spawn(|| act(&one, "confirm", &runs[0]));
            let contested = scope.spawn(|| act(&other, rival, &runs[0]));
            let again: Vec<_> = (0..5).flat_map(|_| settle(&other)).collect();
            (code(&confirmed.join().unwrap()).is_none(), code(&contested.join().unwrap()).is_none(), again)
        });
        again.extend(settle(&one));
        assert_eq!(confirmed == contested, rival == "confirm");
        assert_eq!(again.len(), usize::from(!confirmed));
        again.iter().for_each(|instruction| drop(act(&one, "confirm", instruction)));
        assert_eq!(contracts.each_ref().map(paid), ["10.00", "20.00", "30.00"]);
    }
}

#[test]
fn the_jobs_close_settle_and_go_past_a_contract_that_fails() {
    let server = server_in_the_past();
    let operator = server.operator();
    let terms = "price: 100, payments: [{at: success}], retention: {share: 5%, until: close}, auto: {weak_commit: P1D, close: P9D}";
    let [broken, _] = ["b", "c"].map(|payee| reported(&operator, "a", payee, "EUR", terms));
    set_damaged(&server.database, &broken, true);
    let output = server.database.command(&["jobs", "run", "--json"]).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    for run in [&report["runs"][0], &report["runs"][1]] {
        assert_eq!((&run["done"], &run["failures"][0]["contract"]), (&json!(1), &json!(broken.id)), "{run}");
    }
    assert_eq!(list(&operator, "instructions", "amount { amount }"), [json!({ "amount": { "amount": "100.00" } })]);
    assert_eq!(
        list(&operator, "jobRuns(job: CLOSURE)", "failures { contractId }")[0]["failures"][0]["contractId"],
        broken.id
    );

    set_damaged(&server.database, &broken, false);
    assert!(server.database.run(&["jobs", "run"]).contains("1 instruction in settlement run 2"));
    assert_eq!(server.database.run(&["jobs", "list", "--job", "settlement"]).lines().count(), 4);
}

#[test]
fn the_schedule_catches_up_once_among_nodes_and_retries_a_run_that_died() {
    let server = Server::start();
    let nodes = [server.sibling(), server];
    let day = Period::parse("P1D").unwrap();
    let runs_after = |wait: TimeDelta| {
        let poll = |node: &Server| {
            node.wait_until(node.service.now() + wait);
            (0..2).filter_map(|_| node.runtime.block_on(node.service.settle_if_due(day)).unwrap()).count()
        };
        std::thread::scope(|scope| {
            nodes
                .each_ref()
                .map(|node| scope.spawn(move || poll(node)))
                .map(|polls| polls.join().unwrap())
                .iter()
                .sum::<usize>()
        })
    };
    assert_eq!([0, 23, 1, 24 * 9].map(TimeDelta::hours).map(runs_after), [1, 0, 1, 1]);
    nodes[0].database.execute("UPDATE job_runs SET finished_at = NULL");
    assert_eq!([1, 9, 9].map(TimeDelta::minutes).map(runs_after), [0, 1, 0]);
}

#[test]
fn a_confirmation_that_is_killed_halfway_is_finished_once() {
    let server = server_in_the_past();
    let (operator, database) = (server.operator(), &server.database);
    let contracts = [10, 20, 30].map(|euros| owes(&operator, "a", "b", euros));
    let run = settle(&operator);
    // One contract that cannot be read stops the confirmation halfway, so the kill always lands there.
    set_damaged(database, &contracts[1], true);
    let process = Process::serve(database, &["--settle-every", "never"]);
    let payer = process.client(&server.org("a").token);
    assert_eq!(act(&payer, "confirm", &run[0])["instruction"]["unfinished"], true);
    process.stop("KILL");
    // As if it had also died between a payment and ticking off its line.
    assert_eq!(
        database.execute("UPDATE instruction_lines SET state = 'held' WHERE number = 1 AND state = 'recorded'"),
        1
    );
    set_damaged(database, &contracts[1], false);
    assert_eq!(contracts.each_ref().map(paid), ["10.00", "0.00", "30.00"]);
    assert!(settle(&server.org("a")).is_empty());

    let _restarted = Process::serve(database, &[]);
    let scheduled =
        || list(&operator, "jobRuns", "scheduled endedAt").into_iter().filter(|run| run["scheduled"] == true);
    assert!(eventually(|| scheduled().any(|run| !run["endedAt"].is_null())));
    assert_eq!(contracts.each_ref().map(paid), ["10.00", "20.00", "30.00"]);
    assert_eq!(gist(&instructions(&operator)), ["a b 60.00 EUR CONFIRMED"]);
    assert_eq!(instructions(&operator)[0]["unfinished"], false);
    assert_eq!(scheduled().count(), 1, "idle polls of the timers write nothing");
}

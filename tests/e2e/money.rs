//! What is due, retained and earned, across contracts.

use serde_json::{Value, json};

use crate::harness::{Handle, Server};

const ROOF: &str = "
pacta: 1
currency: EUR
parties: [owner, builder, roofer]
by: builder
for: owner
price: 5000.00
payments: [{at: start, due: P60D}]
activities:
  - id: roof
    by: roofer
    price: 3000.00
    payments: [{at: success, instalments: 3, every: P1M}]
    retention: {share: 10%}
  - {id: gutter, by: roofer, price: 200.00}
";

/// On 4 January the roof is done, and 1,000 of it is paid, with 50 ahead on the gutter.
pub fn roofed(server: &Server) -> Handle {
    let contract = server.operator().create(ROOF);
    contract.command("reportActivity", "roof", json!({ "cost": "2100" }));
    contract.command("recordPayment", "roof", json!({ "amount": "1000", "reference": "=R1" }));
    contract.command("recordPayment", "gutter", json!({ "amount": "50" }));
    contract
}

/// Each `{amount}` as its amount alone.
fn amounts(value: &Value) -> Value {
    match value {
        Value::Object(money) if money.len() == 1 && money.contains_key("amount") && money["amount"].is_string() => {
            money["amount"].clone()
        }
        Value::Object(fields) => fields.iter().map(|(key, field)| (key.clone(), amounts(field))).collect(),
        Value::Array(items) => items.iter().map(amounts).collect(),
        other => other.clone(),
    }
}

fn ask(server: &Server, org: &str, query: &str) -> Value {
    amounts(&server.org(org).query(query, &json!({})))
}

#[test]
fn debts_age_by_instalment_and_retention_falls_due_when_it_is_released() {
    let server = Server::start();
    let contract = roofed(&server);
    server.wait_until("2027-02-20T12:00:00Z".parse().unwrap());
    let ageing = "{ ageing { payer notYetDue { amount } dueToday { amount } overdue1To30 { amount } retained { amount } advance { amount } } }";
    let row = |later, today, retained| json!({ "payer": "builder", "notYetDue": later, "dueToday": today, "overdue1To30": "800.00", "retained": retained, "advance": "50.00" });
    assert_eq!(ask(&server, "roofer", ageing)["ageing"], json!([row("900.00", "0.00", "300.00")]));
    contract.command("releaseRetention", "roof", json!({ "amount": "120" }));
    assert_eq!(ask(&server, "roofer", ageing)["ageing"], json!([row("900.00", "120.00", "180.00")]));

    let overdue = "{ balances(state: OVERDUE) { nodes { activityId due { amount } parts { due daysOverdue } } } }";
    let parts = json!([{ "due": "2027-02-04", "daysOverdue": 16 }, { "due": "2027-02-20", "daysOverdue": 0 }, { "due": "2027-03-04", "daysOverdue": 0 }]);
    assert_eq!(
        ask(&server, "builder", overdue)["balances"]["nodes"],
        json!([{ "activityId": "roof", "due": "920.00", "parts": parts }])
    );
    assert_eq!(ask(&server, "owner", overdue)["balances"]["nodes"], json!([]));
}

#[test]
fn an_advance_becomes_a_refund_when_the_work_comes_to_nothing() {
    let server = Server::start();
    roofed(&server).command("abortActivity", "gutter", json!({}));
    let answer = ask(
        &server,
        "roofer",
        "{ ageing { refundDue { amount } advance { amount } } balances(side: PAYEE, state: DUE) { nodes { due { amount } } } }",
    );
    assert_eq!(answer["ageing"], json!([{ "refundDue": "50.00", "advance": "0.00" }]));
    assert_eq!(answer["balances"]["nodes"], json!([{ "due": "-50.00" }]));
}

#[test]
fn both_sides_of_an_account_agree() {
    let server = Server::start();
    let contract = roofed(&server);
    server.wait_until("2027-02-01T12:00:00Z".parse().unwrap());
    contract.command("recordPayment", "roof", json!({ "amount": "400" }));
    for (org, other, sign, opposite) in [("roofer", "builder", "", "-"), ("builder", "roofer", "-", "")] {
        let query = format!(
            r#"{{ accountStatements(counterparty: "{other}", from: "2027-02-01T00:00:00Z") {{ opening {{ amount }} closing {{ amount }} lines {{ nodes {{ change {{ amount }} }} }} }} }}"#
        );
        let lines = json!({ "nodes": [{ "change": format!("{opposite}400.00") }] });
        let expected =
            json!([{ "opening": format!("{sign}1650.00"), "closing": format!("{sign}1250.00"), "lines": lines }]);
        assert_eq!(ask(&server, org, &query)["accountStatements"], expected);
    }
    let prying = server
        .org("owner")
        .attempt(r#"{ accountStatements(counterparty: "roofer", org: "builder") { closing { amount } } }"#, &json!({}));
    assert_eq!(prying["errors"][0]["extensions"]["code"], "FORBIDDEN");
}

#[test]
fn contracts_are_ranked_by_margin() {
    let server = Server::start();
    roofed(&server);
    server.operator().create(ROOF);
    let margins = "{ margins { nodes { revenue { amount } cost { amount } margin { amount } } } }";
    let row = |revenue, cost, margin| json!({ "revenue": revenue, "cost": cost, "margin": margin });
    assert_eq!(
        ask(&server, "builder", margins)["margins"]["nodes"],
        json!([row("5000.00", "0.00", "5000.00"), row("5000.00", "3000.00", "2000.00")])
    );
    assert_eq!(ask(&server, "roofer", margins)["margins"]["nodes"][0], row("3000.00", "2100.00", "900.00"));
    assert_eq!(ask(&server, "owner", margins)["margins"]["nodes"], json!([]));
}

//! What the read side of the schema answers.

use serde_json::{Value, json};

use crate::harness::{HOUSE, Server};

#[test]
fn an_activity_shows_its_predicates_attempts_and_money() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    house.build_house();
    let predicate = "evidence.coats >= terms.coats";
    let attempts =
        house.activity("paint", "attempts { nodes { number outcome evidence cost { amount } stPredicate } }");
    let expected = json!([
        { "number": 1, "outcome": "FAILED", "evidence": { "coats": 1 }, "cost": { "amount": "600.00" }, "stPredicate": predicate },
        { "number": 2, "outcome": "SUCCEEDED", "evidence": { "coats": 2, "shade": "ochre" }, "cost": { "amount": "55.50" }, "stPredicate": predicate },
    ]);
    assert_eq!(attempts["attempts"]["nodes"], expected);
    assert_eq!(house.activity("house", "cePredicate")["cePredicate"], "{sequence: [walls, paint, cooling, handover]}");
    let money =
        house.activity("walls", "enabled { amount currency } balance { amount } schedule { due amount { amount } }");
    let expected = json!({
        "enabled": { "amount": "40000.00", "currency": "EUR" },
        "balance": { "amount": "25000.00" },
        "schedule": [{ "due": "2027-01-04", "amount": { "amount": "40000.00" } }],
    });
    assert_eq!(money, expected);
}

#[test]
fn trees_start_at_any_level_and_stop_at_any_depth() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    house.build_house();
    let node = |id, parent: Option<&str>, member| json!({ "id": id, "parentId": parent, "member": member });
    let shallow = house.read("tree(kind: PAYMENT_MADE, depth: 1) { nodes { id parentId member } }");
    let expected =
        [node("house", None, false), node("walls", Some("house"), true), node("cooling", Some("house"), false)];
    assert_eq!(shallow["tree"]["nodes"], json!(expected));
    let inner = house.activity("cooling", "tree(kind: PAYMENT_MADE) { nodes { id parentId member } }");
    assert_eq!(
        inner["tree"]["nodes"],
        json!([node("cooling", None, false), node("secret-fitting", Some("cooling"), true)])
    );
    assert_eq!(house.read("treeComparison { enabledNotPaid }")["treeComparison"]["enabledNotPaid"], json!(["walls"]));
}

#[test]
fn a_payment_is_posted_in_the_books_of_both_parties() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    house.command("recordPayment", "paint", json!({ "amount": "12.3" }));
    let ledger = house.read("ledger { nodes { kind postings { party account amount { amount } } } }");
    let posting =
        |party, account, amount| json!({ "party": party, "account": account, "amount": { "amount": amount } });
    let postings = [
        posting("builder", "PAYABLE", "12.30"),
        posting("builder", "CASH", "-12.30"),
        posting("painter", "CASH", "12.30"),
        posting("painter", "RECEIVABLE", "-12.30"),
    ];
    assert_eq!(ledger["ledger"]["nodes"], json!([{ "kind": "PAYMENT", "postings": postings }]));
}

#[test]
fn small_pages_add_up_to_the_whole_list() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    house.build_house();
    for _ in 0..2 {
        server.operator().create(HOUSE);
    }
    let contract = format!(r#"contract(id: "{}")"#, house.id);
    let lists = [
        (vec![], "contracts"),
        (vec![&*contract], "activities"),
        (vec![&*contract], "events"),
        (vec![&*contract], "ledger"),
        (vec![&*contract, "root"], "children"),
        (vec![&*contract, r#"activity(id: "paint")"#], "attempts"),
    ];
    for (client, (path, list)) in [server.operator(), server.org("builders")]
        .iter()
        .flat_map(|client| lists.iter().map(move |list| (client, list)))
    {
        let page = |first: u32, after: &Value| {
            let inner = format!(
                "x: {list}(first: {first}, after: {after}) {{ edges {{ cursor }} pageInfo {{ hasNextPage endCursor }} }}"
            );
            let fields = path.iter().rev().fold(inner, |inner, field| format!("x: {field} {{ {inner} }}"));
            (0..=path.len()).fold(client.query(&format!("{{ {fields} }}"), &json!({})), |mut data, _| data["x"].take())
        };
        let mut pages = vec![page(1, &Value::Null)];
        while let Some(info) = pages.last().map(|page| &page["pageInfo"]).filter(|info| info["hasNextPage"] == true) {
            pages.push(page(1, &info["endCursor"]));
        }
        assert!(pages.len() > 1, "{list}");
        assert_eq!(
            pages.iter().map(|page| page["edges"][0].clone()).collect::<Value>(),
            page(1000, &Value::Null)["edges"],
            "{list}"
        );
    }
}

#[test]
fn contracts_are_listed_by_status() {
    let server = Server::start();
    server.operator().create(HOUSE);
    let proposed = server.operator().mutate("createContract", json!({ "definition": HOUSE }));
    let expected =
        json!([{ "id": proposed["contract"]["id"], "title": "Build a house", "root": { "status": "PENDING" } }]);
    for client in [server.operator(), server.org("painters")] {
        let listed = client
            .query("{ contracts(first: 1, status: PROPOSED) { nodes { id title root { status } } } }", &json!({}));
        assert_eq!(listed["contracts"]["nodes"], expected);
    }
}

#[test]
fn paging_variables_may_be_null_or_left_out() {
    let server = Server::start();
    let house = server.operator().create(HOUSE);
    let document = "query($first: Int, $after: String) { contracts(first: $first, after: $after) { nodes { id } } }";
    for variables in [json!({}), json!({ "first": null, "after": null }), json!({ "first": 1 })] {
        assert_eq!(house.client.query(document, &variables)["contracts"]["nodes"], json!([{ "id": house.id }]));
    }
}

//! The portal's sessions, inbox, proposals, amendments and payments, over plain HTTP.

use serde_json::json;

use crate::harness::Server;
use crate::money::roofed;

const FENCE: &str = "
pacta: 1
title: <b>Fence</b>
currency: EUR
parties: [customer, joiner]
terms: {metres: 20}
by: joiner
for: customer
activities:
  - {id: posts, title: Posts, price: terms.metres * 10, next: {choose: [oak, pine]}}
  - {id: oak, title: Oak panels}
  - {id: pine, title: Pine panels}
";

#[test]
fn a_link_signs_in_once_and_forms_need_their_token() {
    let server = Server::start();
    let (stranger, link) = (server.stranger(), server.sign_in_link("joiner"));
    assert_eq!(stranger.get("/").status, 401);
    let first = stranger.get(&link);
    assert!(first.header("set-cookie").contains("HttpOnly") && first.header("set-cookie").contains("SameSite=Lax"));
    assert_eq!((first.status, stranger.get(&link).status), (303, 410));

    let joiner = server.browser("joiner");
    assert!(joiner.get("/").header("content-security-policy").starts_with("default-src 'none'"));
    let others = server.browser("customer").csrf();
    assert_eq!(joiner.post_unguarded("/propose", &[("definition", FENCE), ("csrf", &others)]).status, 403);
    assert_eq!((joiner.post("/sign-out", &[]).status, joiner.get("/").status), (303, 401));

    let late = server.sign_in_link("joiner");
    server.wait_until("2027-01-07T09:00:01Z".parse().unwrap());
    assert_eq!(stranger.get(&late).status, 410);
}

#[test]
fn a_contract_is_proposed_signed_and_amended() {
    let server = Server::start();
    let (joiner, customer) = (server.browser("joiner"), server.browser("customer"));
    let faulty = joiner.post("/propose", &[("definition", &FENCE.replace("price", "pryce"))]);
    assert!(
        faulty.status == 422 && faulty.text.contains("Line 10, column 31") && faulty.text.contains("did you mean"),
        "{}",
        faulty.text
    );

    let proposed = joiner.post("/propose", &[("definition", FENCE), ("step", "propose")]);
    let signing = proposed.header("location");
    let inbox = customer.get("/").text;
    assert!(inbox.contains(signing) && inbox.contains("Fence") && !inbox.contains("<b>"), "{inbox}");
    for party in [&joiner, &customer] {
        assert_eq!(party.post(signing, &[]).status, 303);
    }
    assert!(joiner.get("/?show=do").text.contains("Posts"));

    let amendments = signing.replace("/sign", "/amendments");
    let preview = joiner.post(&amendments, &[("term.metres", "25")]);
    assert!(preview.text.contains("goes up by 50.00"), "{}", preview.text);
    joiner.post(
        &amendments,
        &[("amendment", preview.field("amendment")), ("version", preview.field("version")), ("step", "propose")],
    );
    assert!(customer.get("/?show=approve").text.contains("Answer a proposed change"));
    assert_eq!(customer.post(&format!("{amendments}/1"), &[("step", "agree")]).status, 303);
    assert!(joiner.get(&amendments).text.contains("In effect"));
}

#[test]
fn the_inbox_follows_the_work_with_the_most_urgent_first() {
    let server = Server::start();
    let fence = server.operator().create(FENCE);
    let customer = server.browser("customer");
    fence.command("reportActivity", "posts", json!({}));
    let inbox = customer.get("/").text;
    let places = ["Option: Oak panels", "Accept: Posts"]
        .map(|task| inbox.find(task).unwrap_or_else(|| panic!("no {task} in {inbox}")));
    assert!(places.is_sorted());

    fence.command("chooseActivity", "pine", json!({}));
    fence.command("weakCommit", "posts", json!({}));
    let inbox = customer.get("/").text;
    assert!(inbox.contains("Pay 200.00") && !inbox.contains("Option:") && !inbox.contains("Accept:"), "{inbox}");
    let tasks = server.org("joiner").query("{ inbox { kind activity { id } } }", &json!({}));
    assert_eq!(tasks["inbox"], json!([{ "kind": "PERFORM", "activity": { "id": "pine" } }]));
}

#[test]
fn what_is_due_is_gathered_ordered_and_confirmed() {
    let server = Server::start();
    let contract = roofed(&server);
    server.wait_until("2027-02-20T12:00:00Z".parse().unwrap());
    let (builder, roofer) = (server.browser("builder"), server.browser("roofer"));
    assert!(builder.get("/money").text.contains("Overdue"));
    assert_eq!(
        roofer.post("/bank-details", &[("holder", "Roofer"), ("iban", "DE00 3704 0044 0532 0130 00")]).status,
        422
    );
    for party in [&builder, &roofer] {
        assert_eq!(
            party.post("/bank-details", &[("holder", "Holder"), ("iban", "DE89 3704 0044 0532 0130 00")]).status,
            200
        );
    }
    builder.post("/payments", &[]);
    assert!(builder.get("/runs/1?version=09").text.contains("800.00"));

    let open = server.org("builder").query("{ instructions { nodes { reference } } }", &json!({}));
    let page = format!("/payments/{}", open["instructions"]["nodes"][0]["reference"].as_str().unwrap());
    assert_eq!(server.browser("owner").get(&page).status, 404);
    assert_eq!(roofer.post(&page, &[("step", "confirm")]).status, 303);
    assert_eq!(contract.activity("roof", "paid { amount }")["paid"]["amount"], "1800.00");
}

#[test]
fn the_query_page_answers_as_the_signed_in_party() {
    let answer = Server::start().browser("joiner").post("/query", &[("query", "{ viewer { org } }")]);
    assert!(answer.text.split("id=\"answer\"").nth(1).unwrap().contains("joiner"), "{}", answer.text);
}

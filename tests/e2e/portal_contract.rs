//! A contract's pages in the portal, and the commands that are given there.

use serde_json::json;

use crate::harness::portal::{Answer, Browser};
use crate::harness::{HOUSE, Handle, Server};

const TABS: [&str; 7] = ["", "/activities", "/money", "/trees", "/conversation", "/timeline", "/files"];

const SURVEY: &str = r#"
pacta: 1
id: survey
title: <i>Survey</i>
currency: EUR
timezone: Europe/Berlin
parties: {owner: {name: <i>Owner</i>}, surveyor: {name: Example Surveys}}
by: surveyor
for: owner
activities:
  - id: ..
    title: <i>Measure</i>
    for: owner
    price: 1000
    payments: [{at: success}]
    evidence: {depth: decimal, holes: integer, dry: boolean, day: date, spots: list, remark: text}
    accept: evidence.depth > 2
"#;

struct Site {
    server: Server,
    contract: Handle,
}

impl Site {
    fn of(definition: &str) -> Self {
        let server = Server::start();
        Self { contract: server.operator().create(definition), server }
    }

    fn path(&self, rest: &str) -> String {
        format!("/contracts/{}{rest}", self.contract.id)
    }

    fn read(&self, org: &str, rest: &str) -> String {
        let answer = self.server.browser(org).get(&self.path(rest));
        assert_eq!(answer.status, 200, "{rest}: {}", answer.text);
        answer.text
    }

    fn form<'a>(&self, org: &str, verb: &str, activity: &str, fields: &[(&'a str, &'a str)]) -> Form<'a> {
        let path = self.path(&format!("/commands/{verb}?id={activity}"));
        Form { browser: self.server.browser(org), path, fields: fields.to_vec() }
    }

    /// The commands that the activity's page links to or has a form for, in its order.
    fn offered(&self, org: &str, rest: &str) -> Vec<String> {
        let page = self.read(org, rest);
        page.split("/commands/").skip(1).map(|rest| rest.split('?').next().unwrap().to_owned()).collect()
    }
}

struct Form<'a> {
    browser: Browser,
    path: String,
    fields: Vec<(&'a str, &'a str)>,
}

impl Form<'_> {
    fn send(&self) -> Answer {
        self.browser.post(&self.path, &self.fields)
    }

    fn confirm(&self, preview: &Answer) -> Answer {
        let carried = ["key", "tried_on"].map(|name| (name, preview.field(name)));
        self.browser.post(&self.path, &[&self.fields[..], &carried].concat())
    }

    fn carry_out(&self) {
        let answer = self.confirm(&self.send());
        assert_eq!(answer.status, 303, "{}", answer.text);
    }
}

fn assert_has(page: &str, texts: &[&str]) {
    for text in texts {
        assert!(page.replace('\u{a0}', " ").contains(text), "no {text:?} in {page}");
    }
}

#[test]
fn no_page_shows_what_lies_in_another_partys_sub_contract() {
    let site = Site::of(HOUSE);
    site.contract.build_house();
    let files = ["/files/contract.yaml", "/files/pay-application.csv", "/files/ledger.csv", "/files/ledger.beancount"];
    for rest in TABS.iter().chain(&files).chain(&["/activity?id=cooling", "/activity?id=house", "/timeline?all=true"]) {
        let page = site.read("builders", rest);
        assert!(["secret-", "777.77", "valve-x", "424.24"].iter().all(|secret| !page.contains(secret)), "{page}");
    }
    assert_has(&site.read("cooling", "/activity?id=secret-fitting"), &["777.77 EUR", "valve-x"]);
    for (org, rest) in
        [("builders", "/activity?id=secret-fitting"), ("homes", "/commands/pay?id=paint"), ("nobody", "")]
    {
        assert_eq!(site.server.browser(org).get(&site.path(rest)).status, 404, "{org} {rest}");
    }
}

#[test]
fn commands_are_offered_to_whoever_can_give_them_now() {
    let site = Site::of(HOUSE);
    let paint = "/activity?id=paint";
    assert_eq!(site.offered("painters", paint), ["release_result"]);
    site.contract.command("reportActivity", "walls", json!({}));
    assert_eq!(site.offered("painters", paint), ["start", "report", "abort", "fault", "release_result"]);
    assert_eq!(site.offered("painters", ""), ["start"]);
    assert_has(&site.read("painters", paint), &["Only Example Builders can do this.", "Nothing has been paid."]);
    assert!(site.offered("homes", paint).is_empty());

    site.form("painters", "report", "paint", &[("evidence.coats", "1"), ("complete", "yes")]).carry_out();
    assert_eq!(site.offered("painters", paint)[0], "reexecute");
    site.form("painters", "reexecute", "paint", &[]).carry_out();
    site.form("painters", "report", "paint", &[("evidence.coats", "2"), ("complete", "yes")]).carry_out();
    assert_has(&site.read("builders", paint), &["“walls” precedes"]);
    site.form("homes", "weak_commit", "walls", &[]).carry_out();
    assert_eq!(site.offered("builders", paint)[0], "weak_commit");
    site.form("builders", "weak_commit", "paint", &[]).carry_out();
    let offered = site.offered("builders", paint);
    assert_eq!(offered[0], "pay");
    assert!(!offered.iter().any(|verb| ["weak_commit", "compensate"].contains(&verb.as_str())), "{offered:?}");
    assert_has(
        &site.read("builders", paint),
        &["can be corrected, no longer cancelled", "was accepted: it can", "Attempt 2", "The work failed"],
    );
}

#[test]
fn a_payment_is_previewed_and_made_once_on_the_version_that_was_shown() {
    let site = Site::of(HOUSE);
    let paid = || site.contract.activity("paint", "paid { amount }")["paid"]["amount"].clone();
    let form = site.form("builders", "pay", "paint", &[("amount", "1.200,50"), ("reference", "first")]);
    let stale = form.send();
    assert_has(&stale.text, &["What will happen", "+1,200.50 EUR"]);
    site.contract.command("reportActivity", "walls", json!({}));
    let fresh = form.confirm(&stale);
    assert_has(&fresh.text, &["has changed", "What will happen"]);
    assert_eq!(paid(), "0.00");

    assert_eq!([form.confirm(&fresh).status, form.confirm(&fresh).status], [303, 303]);
    assert_eq!(paid(), "1200.50");
    site.form("painters", "reverse_payment", "paint", &[("reference", "first")]).carry_out();
    assert_eq!(paid(), "0.00");
}

#[test]
fn a_refusal_stands_by_its_input_and_keeps_what_was_typed() {
    let site = Site::of(SURVEY);
    for (name, typed, reason) in [
        ("evidence.depth", "2,500", "could mean 2500 or 2.5"),
        ("evidence.depth", "deep", "is not a number"),
        ("evidence.depth", "", "Fill in “Depth”"),
        ("evidence.holes", "1,5", "must be a whole number"),
        ("evidence.day", "3/4/2027", "is ambiguous"),
        ("cost", "-3", "A cost cannot be negative"),
    ] {
        let fields = [(name, typed), ("evidence.depth", "3"), ("evidence.remark", "kept"), ("complete", "yes")];
        let answer = site.form("surveyor", "report", "..", &fields).send();
        assert_eq!(answer.status, 422, "{name}");
        assert_has(&answer.text, &[reason, &format!("aria-invalid=\"true\" value=\"{typed}\""), "value=\"kept\""]);
    }
}

#[test]
fn evidence_is_typed_and_exact_and_markup_stays_text() {
    let site = Site::of(SURVEY);
    let fields = [
        ("evidence.depth", "2,00000000000000000001"),
        ("evidence.dry", "no"),
        ("evidence.spots", "north\r\n12"),
        ("evidence.remark", "<i>wet</i>"),
        ("complete", "yes"),
    ];
    let form = site.form("surveyor", "report", "..", &fields);
    let preview = form.send();
    assert!(!preview.text.contains("<i>"));
    let arrival = form.browser.get(form.confirm(&preview).header("location"));
    assert_has(&arrival.text, &["Recorded: Report work.", "2.00000000000000000001", "1,000.00 EUR"]);
    let evidence = &site.contract.activity("..", "evidence")["evidence"];
    assert_eq!((&evidence["dry"], &evidence["spots"]), (&json!(false), &json!(["north", 12])));
    for rest in TABS.iter().chain(&["/activity?id=..", "/commands/compensate?id=.."]) {
        assert!(!site.read("owner", rest).contains("<i>"), "{rest}");
    }
}

#[test]
fn an_earlier_moment_is_marked_and_offers_nothing() {
    let site = Site::of(SURVEY);
    site.server.wait_until("2027-01-05T09:00:30Z".parse().unwrap());
    site.contract.command("startActivity", "..", json!({}));
    // The contract's zone is an hour ahead.
    for (moment, state) in
        [("at=2027-01-05T09:59", "Ready to start"), ("at=2027-01-05T10:00", "Under way"), ("version=1", "Waiting")]
    {
        let page = site.read("surveyor", &format!("/activity?id=..&{moment}"));
        assert_has(&page, &["You are looking back", &format!("\">{state}</span>")]);
        assert!(!page.contains("/commands/") && !page.contains("data-live"));
    }
    assert_has(&site.read("owner", "?version=1"), &["/money?version=1"]);
    let too_early = site.server.browser("owner").get(&site.path("?at=2020-01-01"));
    assert_has(&too_early.text, &["did not exist"]);
}

#[test]
fn long_lists_come_in_pages() {
    let rooms: String = (1..=150).map(|number| format!("  - {{id: room-{number}}}\n")).collect();
    let site = Site::of(&format!("{SURVEY}{rooms}"));
    assert!(!site.read("owner", "/activities").contains("room-150"));
    assert_has(&site.read("owner", "/activities?skip=100"), &["room-150", "Previous page"]);
    assert_has(&site.read("owner", "/activities?find=ROOM-150"), &["id=room-150"]);

    (0..60).for_each(|_| drop(site.contract.command("recordPayment", "..", json!({ "amount": "1" }))));
    let entries = |page: &str| page.matches("View as of then").count();
    let newest = site.read("owner", "/timeline?id=..");
    let before = newest.split_once("before=").unwrap().1.split_once('"').unwrap().0;
    let older = site.read("owner", &format!("/timeline?id=..&before={before}"));
    assert_eq!(entries(&newest), 50);
    assert!(entries(&older) >= 10 && !older.contains("Older entries"));
}

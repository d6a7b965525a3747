//! Marked secrets in a sub-contract reach those who are entitled to them, and nobody else by any way.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::harness::{Client, Handle, Receiver, Server, Socket, code};

const CONTRACT: &str = "
pacta: 1
id: house
currency: EUR
parties: [owner, builder, painter, cooler, fitter]
auditors: [checker]
terms: {rate: 735.19, grade: marked-term}
by: builder
for: owner
price: 90000
activities:
  - {id: paint, by: painter, price: 1800}
  - id: cooling
    by: cooler
    private: true
    price: 9000
    accept: evidence.cold
    activities:
      - id: marked-id
        title: marked-title
        by: fitter
        price: terms.rate
        accept: evidence.grade == terms.grade
        reexecution: {fee: 846.23}
        retention: 10%
  - {id: handover, by: painter, requires: {start: cooling.success}}
rules:
  - {when: marked-id.failure, do: [{set: {grade: marked-setting}}]}
";
const AMENDMENT: &str = "activities: {marked-id: {title: marked-amendment, price: 957.31}}";

/// What the cooler and the fitter have between them.
const SHARED: [&str; 12] = [
    "735.19",
    "846.23",
    "957.31",
    "513.47",
    "marked-id",
    "marked-title",
    "marked-term",
    "marked-setting",
    "marked-evidence",
    "marked-reason",
    "marked-reference",
    "marked-amendment",
];
const FITTERS_COST: &str = "624.83";
const READERS: [&str; 7] = ["owner", "builder", "painter", "stranger", "cooler", "fitter", "checker"];

fn secrets_for(org: &str) -> BTreeSet<&'static str> {
    match org {
        "fitter" | "checker" => SHARED.into_iter().chain([FITTERS_COST]).collect(),
        "cooler" => SHARED.into(),
        _ => BTreeSet::new(),
    }
}

fn plant(server: &Server) -> Handle {
    let house = server.operator().create(CONTRACT);
    let [cooler, fitter] = ["cooler", "fitter"].map(|org| server.org(org).on(&house.id));
    house.command("reportActivity", "paint", json!({}));
    fitter.command("reportActivity", "marked-id", json!({ "evidence": { "grade": "low" }, "cost": FITTERS_COST }));
    cooler.command("reexecuteActivity", "marked-id", json!({}));
    fitter.command("faultActivity", "marked-id", json!({ "reason": "marked-reason" }));
    cooler.command("reexecuteActivity", "marked-id", json!({}));
    assert_eq!(code(&cooler.send("proposeAmendment", json!({ "amendment": AMENDMENT }))), None);
    assert_eq!(code(&fitter.send("agreeToAmendment", json!({ "number": 1 }))), None);
    let evidence = json!({ "grade": "marked-setting", "cold": true, "note": "marked-evidence" });
    fitter.command("reportActivity", "marked-id", json!({ "evidence": evidence }));
    cooler.command("weakCommit", "marked-id", json!({}));
    cooler.command("recordPayment", "marked-id", json!({ "amount": "513.47", "reference": "marked-reference" }));
    assert_eq!(house.activity("cooling", "status")["status"], "SUCCEEDED");
    house
}

/// Nobody may find more than their own, and the entitled must find at least these.
#[track_caller]
fn assert_private(must_find: &[&str], gather: impl Fn(&str) -> Vec<String>) {
    for org in READERS {
        let (texts, allowed) = (gather(org), secrets_for(org));
        for secret in SHARED.into_iter().chain([FITTERS_COST]) {
            let place = texts.iter().find_map(|text| Some((text, text.find(secret)?)));
            if let Some((text, at)) = place.filter(|_| !allowed.contains(secret)) {
                panic!(
                    "{org} finds {secret} after {}",
                    String::from_utf8_lossy(&text.as_bytes()[at.saturating_sub(400)..at])
                );
            }
            assert!(
                place.is_some() || !allowed.contains(secret) || !must_find.contains(&secret),
                "{org} lacks {secret}"
            );
        }
    }
}

/// Writes queries from the schema itself, so that a new field is searched too.
struct Schema {
    types: Vec<Value>,
    contract: String,
}

impl Schema {
    fn of(contract: &Handle) -> Self {
        let document = "{ __schema { types { name fields { name args { name defaultValue type { kind } }
            type { name ofType { name ofType { name ofType { name } } } } } } } }";
        let types = contract.client.query(document, &json!({}))["__schema"]["types"].as_array().unwrap().clone();
        Self { types, contract: contract.id.clone() }
    }

    /// A selection for each field of the last type of the path. None leads back to a type on the path.
    fn selections(&self, path: &[&str]) -> Option<Vec<String>> {
        let fields = self.types.iter().find(|known| known["name"] == *path.last().unwrap())?["fields"].as_array()?;
        Some(
            fields
                .iter()
                .filter(|field| field["name"] != "edges")
                .filter_map(|field| self.select(field, path))
                .collect(),
        )
    }

    fn select(&self, field: &Value, path: &[&str]) -> Option<String> {
        let mut wrapped = std::iter::successors(Some(&field["type"]), |outer| outer.get("ofType"));
        let result = wrapped.find_map(|layer| layer["name"].as_str()).filter(|result| !path.contains(result))?;
        let name = field["name"].as_str()?;
        let mut arguments = Vec::new();
        for argument in field["args"].as_array()? {
            let value = match argument["name"].as_str()? {
                "first" if name == "events" => "500".to_owned(),
                "first" => "10".to_owned(),
                _ if argument["type"]["kind"] != "NON_NULL" || !argument["defaultValue"].is_null() => continue,
                "contract" => json!(self.contract).to_string(),
                "relativeTo" => json!("house").to_string(),
                "counterparty" => json!("cooler").to_string(),
                "kind" if name == "tree" => "PAYMENT_MADE".to_owned(),
                "format" if name == "ledgerFile" => "BEANCOUNT".to_owned(),
                _ => return None,
            };
            arguments.push(format!("{}: {value}", argument["name"].as_str()?));
        }
        let arguments = if arguments.is_empty() { String::new() } else { format!("({})", arguments.join(", ")) };
        let inner = self.selections(&[path, &[result]].concat());
        let inner = inner.map(|inner| format!("{{ __typename {} }}", inner.join(" "))).unwrap_or_default();
        Some(format!("{name}{arguments} {inner}"))
    }
}

/// The whole answer. It must have been executed, though it may be a refusal.
fn ask(client: &Client, document: &str) -> String {
    let answer = client.attempt(document, &json!({}));
    assert!(answer.get("errors").is_none_or(|errors| errors[0].get("path").is_some()), "{document}\n{answer}");
    answer.to_string()
}

#[test]
fn no_field_of_any_version_tells_an_outsider() {
    let server = Server::start();
    let house = plant(&server);
    let (schema, last) = (Schema::of(&house), house.read("version")["version"].as_u64().unwrap());
    let at =
        |version, fields: &str| format!(r#"{{ contract(id: "{}", version: {version}) {{ {fields} }} }}"#, house.id);
    let roots = schema.selections(&["Contract", "Query"]).unwrap().into_iter().map(|field| format!("{{ {field} }}"));
    let latest = schema.selections(&["Contract"]).unwrap().into_iter().map(|field| at(last, &field));
    let why = "why: activities { nodes { whyStatus { reasons events { text } } whyOwed { summary reasons } } }";
    let past =
        (1..last).step_by(3).map(|version| at(version, &format!("{} {why}", include_str!("harness/everything.txt"))));
    let documents: Vec<_> = roots.chain(latest).chain(past).collect();
    assert_private(&[&SHARED[..], &[FITTERS_COST]].concat(), |org| {
        let client = server.org(org);
        documents.iter().map(|document| ask(&client, document)).collect()
    });
}

#[test]
fn no_dry_run_or_refusal_tells_an_outsider() {
    let server = Server::start();
    let house = plant(&server);
    let fields = Schema::of(&house).selections(&["Contract", "CommandPayload"]).unwrap().join(" ");
    let fields = format!("{fields} contract {{ {} }}", include_str!("harness/everything.txt"));
    let mut inputs = vec![("agreeToAmendment", json!({ "number": 1 }))];
    for mutation in ["compensateActivity", "reexecuteActivity", "strongCommit", "closeActivity", "rejectActivity"] {
        inputs.extend(["house", "paint", "cooling", "marked-id"].map(|id| (mutation, json!({ "activity": id }))));
    }
    for amendment in
        ["terms: {rate: 1}", "activities: {paint: {price: terms.rate}}", "activities: {cooling: {private: false}}"]
    {
        inputs.push(("proposeAmendment", json!({ "amendment": amendment })));
    }
    assert_private(&[], |org| {
        let client = server.org(org);
        let tried = |(mutation, mut input): (&str, Value)| {
            (input["contract"], input["dryRun"]) = (json!(house.id), json!(true));
            client.mutate_for(mutation, input, &fields).to_string()
        };
        inputs.iter().cloned().map(tried).collect()
    });
}

#[test]
fn no_export_or_drawing_tells_an_outsider() {
    let server = Server::start();
    let id = plant(&server).id;
    let mut commands = vec![vec!["export", "bundle", &id], vec!["export", "ledger"]];
    for picture in ["composition", "conversation", "trees", "money", "pivots"] {
        commands.extend(["svg", "mermaid"].map(|format| vec!["draw", &id, "--picture", picture, "--format", format]));
    }
    assert_private(&["marked-evidence", "marked-reference", "marked-amendment", FITTERS_COST], |org| {
        let output = |args: &Vec<&str>| server.database.command(args).args(["--org", org]).output().unwrap();
        let outputs = commands.iter().map(output).flat_map(|output| [output.stdout, output.stderr]);
        outputs.map(|bytes| String::from_utf8(bytes).unwrap()).collect()
    });
}

#[test]
fn no_subscription_or_webhook_tells_an_outsider() {
    let server = Server::start();
    let receivers = BTreeMap::from(READERS.map(|org| (org, Receiver::of(&server, &server.org(org)))));
    let house = plant(&server);
    server.deliver_webhooks();
    let in_events = ["marked-evidence", "marked-reference", "marked-setting", "957.31", FITTERS_COST];
    assert_private(&in_events, |org| receivers[org].requests().iter().map(Value::to_string).collect());
    assert_private(&in_events, |org| {
        let contract = server.org(org).on(&house.id);
        let visible = contract.read("events(first: 1000) { nodes { version } }")["events"]["nodes"].take();
        let mut socket = Socket::events(&contract, 0);
        // A stranger is sent one message, its refusal.
        (0..visible.as_array().map_or(1, Vec::len)).map(|_| socket.receive().to_string()).collect()
    });
}

#[test]
fn no_page_tells_an_outsider() {
    const MOST_PAGES: usize = 150;
    let server = Server::start();
    let page = format!("/contracts/{}", plant(&server).id);
    assert_private(&["marked-amendment", "957.31"], |org| {
        let (browser, mut pages) = (server.browser(org), Vec::new());
        let mut paths = vec!["/".to_owned(), page.clone(), format!("{page}/amendments"), format!("{page}/sign")];
        while let Some(path) = paths.get(pages.len()).filter(|_| pages.len() < MOST_PAGES) {
            let text = browser.get(path).text;
            let links = text.split("href=\"").skip(1).filter_map(|rest| rest.split('"').next());
            for link in links.filter(|link| link.starts_with('/') && !link.starts_with("/assets/")) {
                let link = link.replace("&amp;", "&").replace("&#38;", "&").split('#').next().unwrap().to_owned();
                if !paths.contains(&link) {
                    paths.push(link);
                }
            }
            pages.push(text);
        }
        pages
    });
}

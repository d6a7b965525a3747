//! Input beyond a limit is refused by the real binary under a memory cap, and the server carries on.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use serde_json::json;

use crate::harness::{Client, Database, HOUSE, Socket};

const MEMORY_CAP_KIB: usize = 1 << 20;
const HEADER: &str = "pacta: 1\ncurrency: EUR\nparties: [client, firm]\nby: firm\nfor: client\n";

/// A server that was started by a command of the test's own making.
pub struct Serving {
    pub url: String,
    child: Child,
}

impl Serving {
    pub fn start(command: &mut Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { url: line.replace("Listening on ", ""), child }
    }
}

impl Drop for Serving {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

/// The binary, with a cap on its memory and its processor time.
fn capped(database: &Database, args: &[&str]) -> Command {
    let mut command = Command::new("sh");
    let script = format!(r#"ulimit -d {MEMORY_CAP_KIB} && ulimit -t 120 && exec "$@""#);
    command.args(["-c", &script, "sh", env!("CARGO_BIN_EXE_pacta")]).args(args).current_dir(database.folder.path());
    // Stacks count towards the cap, so the number of threads must not depend on the machine.
    command.env("PACTA_DATABASE", &database.url).env("TOKIO_WORKER_THREADS", "2");
    command
}

fn capped_server(database: &Database) -> (Serving, Client) {
    let server = Serving::start(&mut capped(database, &["serve", "--listen", "127.0.0.1:0"]));
    let client = Client::new(&server.url, &database.run(&["token", "--operator"]));
    (server, client)
}

fn nested(open: &str, core: &str, close: &str, levels: usize) -> String {
    format!("{}{core}{}", open.repeat(levels), close.repeat(levels))
}

fn with_activity(keys: &str) -> String {
    format!("{HEADER}activities:\n  - {{id: a, {keys}}}\n")
}

#[track_caller]
fn assert_says(said: &str, complaint: &str) {
    assert!(said.contains(complaint), "wanted {complaint:?} in: {}", said.chars().take(600).collect::<String>());
}

/// Contract files, each with a part of its refusal.
fn contracts() -> Vec<(String, &'static str)> {
    let activities: String = (0..=100_000).map(|n| format!("- id: a{n}\n")).collect();
    let composites: String = (0..65).map(|n| format!("[{{id: c{n}, activities: ")).collect();
    let aliases: String = (0..40).map(|n| format!("  t{}: &t{0} [*t{n}, *t{n}]\n", n + 1)).collect();
    let accept = |expression: String| with_activity(&format!("accept: \"{expression}\""));
    vec![
        (format!("{HEADER}activities:\n{activities}"), "more than 100000 activities"),
        (format!("{HEADER}activities: {composites}[{{id: a}}]{}", "}]".repeat(65)), "more than 64 levels"),
        (with_activity("") + "start: " + &nested("{all: [", "a", "]}", 66), "more than 64 levels"),
        (nested("[", "", "]", 100_000), "nested too deeply"),
        (nested(r#"{"a":"#, "1", "}", 100_000), "nested too deeply"),
        ("- ".repeat(100_000), "nested too deeply"),
        (format!("{HEADER}terms:\n  t0: &t0 [x, x]\n{aliases}"), "aliases make this file too large"),
        (accept("true && ".repeat(300) + "true"), "the limit is 2048"),
        (accept("1+".repeat(1000) + "1 >"), "ends too early"),
        (format!("- [{}1]", "1,".repeat(1_100_000)), "this value is too long"),
        (accept(nested("(", "true", ")", 1000)), "too deeply"),
        (with_activity("price: 79228162514264337593543950335"), "is too large"),
        (with_activity("price: 10, payments: [{instalments: 31536000, every: PT1S}]"), "1200"),
        (with_activity("due: P999999999Y"), "not an ISO 8601 period"),
    ]
}

#[test]
fn a_contract_beyond_a_limit_is_refused_as_a_file_and_over_http() {
    let database = Database::new();
    let (_server, client) = capped_server(&database);
    for (file, complaint) in contracts() {
        std::fs::write(database.folder.path().join("input"), &file).unwrap();
        assert_refuses(&database, &["check", "input"], complaint);
        assert_says(&client.mutate("createContract", json!({ "definition": file })).to_string(), complaint);
    }
}

#[track_caller]
fn assert_refuses(database: &Database, args: &[&str], complaint: &str) {
    let output = capped(database, args).output().unwrap();
    assert_says(&String::from_utf8_lossy(&[output.stderr, output.stdout].concat()), complaint);
    assert_eq!(output.status.code(), Some(2), "{complaint}");
}

#[test]
fn other_files_beyond_a_limit_are_refused() {
    let database = Database::new();
    let input = database.folder.path().join("input");
    let entities: String = (0..40).map(|n| format!(r#"<!ENTITY e{} "&e{n};&e{n};">"#, n + 1)).collect();
    let statement = ["import", "statement", "input", "--org", "homes"];
    let cases: [(&[&str], String, &str); 5] = [
        (&statement, format!(r#"<!DOCTYPE d [<!ENTITY e0 "x">{entities}]><d>&e40;</d>"#), "DOCTYPE"),
        (&statement, nested("<Document>", "", "</Document>", 100_000), "nested"),
        (&["import", "ocds", "input"], nested("[", "", "]", 100_000), "input"),
        (&["simulate", "input"], format!("steps: {}", nested("[", "", "]", 100_000)), "nested too deeply"),
        (&["check", "input"], format!("[{}1]", "1,".repeat(3_000_000)), "more than 3000000 keys and values"),
    ];
    for (args, file, complaint) in cases {
        std::fs::write(&input, file).unwrap();
        assert_refuses(&database, args, complaint);
    }
    std::fs::File::create(&input).unwrap().set_len(2 << 30).unwrap();
    assert_refuses(&database, &["check", "input"], "larger than 1 GiB");
}

#[test]
fn a_rehearsal_of_a_timer_that_fires_every_second_for_a_year_is_cut_short() {
    let database = Database::new();
    let rule = "rules: [{when: a.failure, after: PT1S, do: [{reexecute: a}, {report: a}]}]";
    let contract = with_activity("accept: 'false', on_failure: {own: [ask]}") + rule;
    std::fs::write(database.folder.path().join("loop.yaml"), contract).unwrap();
    let steps = "contract: loop.yaml\nsteps: [{report: a}, {wait: P1Y}]";
    std::fs::write(database.folder.path().join("input.yaml"), steps).unwrap();
    let output = capped(&database, &["simulate", "input.yaml"]).output().unwrap();
    assert_says(&String::from_utf8_lossy(&output.stdout), "timers have fired");
    assert_eq!(output.status.code(), Some(1));
}

#[test]
fn a_request_beyond_a_limit_is_refused_over_http_and_websocket() {
    let database = Database::new();
    let (_server, client) = capped_server(&database);
    let house = client.create(HOUSE).id;
    let children = |first, levels| {
        let fields = nested(&format!("children(first: {first}) {{ nodes {{ "), "id", " } }", levels);
        format!(r#"{{ contract(id: "{house}") {{ root {{ {fields} }} }} }}"#)
    };
    let on_walls = |mutation: &str, input: String| {
        let input = format!(r#"{{contract: "{house}", activity: "walls", {input}}}"#);
        format!("mutation {{ {mutation}(input: {input}) {{ userErrors {{ code message }} }} }}")
    };
    let mut socket = Socket::open(&client);
    for (number, (document, complaint)) in [
        (format!("{{ contract(id: {}) {{ id }} }}", nested("{a:", "1", "}", 100_000)), "nested more than 64"),
        (children(1, 12), "too deep"),
        (children(1000, 8), "too complex"),
        (children(1001, 1), "from 0 to 1000"),
        (format!("{{ {} }}", "__typename ".repeat(10_001)), "10000 selections"),
        (on_walls("reportActivity", format!(r#"evidence: {{a: "{}"}}"#, "x".repeat(257 << 10))), "256 KiB"),
        (on_walls("recordPayment", format!(r#"amount: "{}""#, "7".repeat(28))), "INVALID_AMOUNT"),
    ]
    .into_iter()
    .enumerate()
    {
        assert_says(&client.attempt(&document, &json!({})).to_string(), complaint);
        socket.subscribe(&number.to_string(), &document);
        let answer = std::iter::repeat_with(|| socket.receive()).find(|message| message["type"] != "complete");
        assert_says(&answer.unwrap().to_string(), complaint);
    }
    assert_eq!(client.post(&" ".repeat((16 << 20) + 1)).0, 413);
    let mut socket = Socket::open(&client);
    socket.send(" ".repeat((1 << 20) + 1));
    assert!(socket.receive()["closed"].is_number());
    assert_eq!(client.on(&house).read("status")["status"], "ACTIVE");
}

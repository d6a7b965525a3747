//! Metrics, logs and readiness, and what a server does when it is full.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::time::Duration;

use pacta::http::{Capacity, Options};
use serde_json::{Value, json};

use crate::harness::{Client, Database, Process, Server, Socket, eventually};
use crate::limits::Serving;

const QUERY: &str = r#"{"query": "{ __typename }"}"#;
const UPGRADE: &str = "Connection: upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n\
                       Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n";

/// Sends a request by hand, whole or not, and keeps its connection open.
fn send(client: &Client, target: &str, headers: &str, body: &str) -> TcpStream {
    let mut stream = TcpStream::connect(client.url.trim_start_matches("http://")).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    let request =
        format!("{target} HTTP/1.1\r\nHost: pacta\r\nAuthorization: Bearer {}\r\n{headers}\r\n", client.token);
    stream.write_all((request + body).as_bytes()).unwrap();
    stream
}

/// Posts a body of which the last byte never comes.
fn stall(client: &Client, bytes: usize) -> TcpStream {
    let headers = format!("Content-Type: application/json\r\nContent-Length: {}\r\n", bytes + 1);
    send(client, "POST /graphql", &headers, &" ".repeat(bytes))
}

fn head(stream: &TcpStream) -> String {
    BufReader::new(stream)
        .lines()
        .map(Result::unwrap)
        .take_while(|line| !line.is_empty())
        .collect::<Vec<_>>()
        .join("\n")
}

fn get(client: &Client, path: &str, headers: &str) -> String {
    head(&send(client, &format!("GET {path}"), headers, ""))
}

fn metrics(client: &Client) -> String {
    client.agent.get(format!("{}/metrics", client.url)).call().unwrap().body_mut().read_to_string().unwrap()
}

#[track_caller]
fn await_metric(client: &Client, line: &str) {
    assert!(eventually(|| metrics(client).lines().any(|found| found == line)), "{line}\n{}", metrics(client));
}

#[track_caller]
fn assert_shed(head: &str) {
    assert!(head.starts_with("HTTP/1.1 503") && head.contains("retry-after: 1"), "{head}");
}

fn with_capacity(server: &Server, capacity: Capacity) -> Client {
    let listener = server.runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let options = Options { capacity, ..Options::default() };
    server.runtime.spawn(pacta::http::serve(listener, server.service.clone(), options, std::future::pending()));
    Client::new(&url, &server.operator().token)
}

/// The path of a new sign-in link.
fn link(database: &Database) -> String {
    let printed = database.run(&["link", "homes"]);
    printed[printed.find("/sign-in/").unwrap()..].split_whitespace().next().unwrap().to_owned()
}

fn cookie(client: &Client, link: &str) -> String {
    let head = get(client, link, "");
    head.lines().find_map(|line| line.strip_prefix("set-cookie: ")?.split(';').next()).expect(&head).to_owned()
}

#[test]
fn metrics_count_by_route_and_hold_no_user_text() {
    let server = Server::start();
    let client = server.operator();
    let _socket = Socket::open(&client);
    assert_eq!([QUERY, QUERY, "{"].map(|body| client.post(body).0), [200, 200, 400]);
    for path in ["/sign-in/private", "/private", "/contracts/private?private"] {
        get(&client, path, "");
    }
    for line in [
        r#"pacta_http_requests_total{route="/graphql",status="200"} 2"#,
        r#"pacta_http_requests_total{route="/graphql",status="400"} 1"#,
        r#"pacta_http_requests_total{route="other",status="404"} 1"#,
        r#"pacta_http_request_duration_seconds_count{route="/graphql"} 4"#,
        "pacta_http_requests_in_flight 0",
        "pacta_websocket_connections 1",
    ] {
        await_metric(&client, line);
    }
    let page = metrics(&client);
    assert!(!page.contains("private"), "{page}");
    assert_eq!(page.contains("\nprocess_resident_memory_bytes "), cfg!(target_os = "linux"));
}

#[test]
fn a_request_id_is_echoed_if_it_is_sane_and_else_made() {
    let server = Server::start();
    for (given, kept) in [("trace-7.a_b", true), ("two words", false), ("\"", false), (&"x".repeat(65), false)] {
        let head = get(&server.operator(), "/healthz", &format!("X-Request-Id: {given}\r\n"));
        let id = head.lines().find_map(|line| line.strip_prefix("x-request-id: ")).unwrap();
        assert!(if kept { id == given } else { id.len() == 16 }, "{head}");
    }
}

#[test]
fn the_fullest_log_is_json_with_request_ids_and_no_secrets() {
    let database = Database::new();
    let (token, link, file) = (database.run(&["token", "homes"]), link(&database), database.folder.path().join("log"));
    let mut command = database.command(&["serve", "--listen", "127.0.0.1:0"]);
    command.env("PACTA_LOG", "trace").env("PACTA_LOG_FORMAT", "json");
    let server = Serving::start(command.stderr(std::fs::File::create(&file).unwrap()));
    let client = Client::new(&server.url, &token);
    let cookie = cookie(&client, &link);
    get(&client, "/contracts?after=confidential", &format!("Cookie: {cookie}\r\n"));
    Socket::open(&client);
    get(&Client::new(&server.url, "mistyped"), "/graphql?query=confidential", "X-Request-Id: wanted\r\n");
    let log = std::fs::read_to_string(file).unwrap();
    for secret in [&token, &link["/sign-in/".len()..], cookie.split_once('=').unwrap().1, "confidential", "mistyped"] {
        assert!(!log.contains(secret), "{secret}\n{log}");
    }
    let lines: Vec<Value> = log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let line = lines.iter().find(|line| line["span"]["request_id"] == "wanted").expect(&log);
    assert_eq!(json!([line["level"], line["route"], line["status"]]), json!(["INFO", "/graphql", 401]));
}

#[test]
fn a_database_that_cannot_be_opened_is_named_without_its_password() {
    let database = Database::new();
    for url in ["postgres://pacta:confidential@[broken/pacta", "postgress://pacta:confidential@localhost/pacta"] {
        let output = database.command(&["report", "--database", url]).env("PACTA_LOG", "trace").output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(2));
        assert!(!said.contains("confidential"), "{said}");
    }
}

#[test]
fn readiness_follows_the_database() {
    let server = Server::start();
    let client = server.operator();
    server.database.execute("ALTER TABLE contracts RENAME TO elsewhere");
    assert_shed(&get(&client, "/healthz", ""));
    server.database.execute("ALTER TABLE elsewhere RENAME TO contracts");
    assert!(eventually(|| get(&client, "/healthz", "").starts_with("HTTP/1.1 200")));
}

#[test]
fn a_full_server_sheds_requests_stays_watched_and_recovers() {
    let database = Database::new();
    let server = Process::serve(&database, &["--max-requests", "2"]);
    let client = server.client(&database.run(&["token", "homes"]));
    let stalled = [stall(&client, 10), stall(&client, 10)];
    await_metric(&client, "pacta_http_requests_in_flight 2");
    assert_shed(&get(&client, "/graphql", ""));
    assert!(get(&client, "/healthz", "").starts_with("HTTP/1.1 200"));
    await_metric(&client, "pacta_http_requests_shed_total 1");
    drop(stalled);
    await_metric(&client, "pacta_http_requests_in_flight 0");
    assert_eq!(client.post(QUERY).0, 200);
}

#[test]
fn uploads_share_a_budget_that_small_requests_do_not_need() {
    let server = Server::start();
    let client = with_capacity(&server, Capacity { body_bytes: 1_000_000, ..Capacity::default() });
    let large = " ".repeat(500_000) + QUERY;
    let stalled = stall(&client, 900_000);
    await_metric(&client, "pacta_http_buffered_body_bytes 900000");
    let (status, answer) = client.post(&large);
    assert_eq!((status, &answer["errors"][0]["extensions"]["code"]), (503, &json!("OVERLOADED")));
    assert_eq!(client.post(QUERY).0, 200);
    drop(stalled);
    await_metric(&client, "pacta_http_buffered_body_bytes 0");
    assert_eq!([(); 4].map(|()| client.post(&large).0), [200; 4]);
}

#[test]
fn a_body_that_never_ends_is_given_up() {
    let server = Server::start();
    let client = with_capacity(&server, Capacity { body_time: Duration::from_millis(100), ..Capacity::default() });
    assert!(head(&stall(&client, 10)).starts_with("HTTP/1.1 408"));
}

#[test]
fn sockets_and_live_pages_are_capped_and_give_their_places_back() {
    let database = Database::new();
    let server = Process::serve(&database, &["--max-streams", "1"]);
    let client = server.client(&database.run(&["token", "homes"]));
    let session = format!("Cookie: {}\r\n", cookie(&client, &link(&database)));
    for (path, headers, gauge) in [
        (
            "/graphql",
            format!("{UPGRADE}Sec-WebSocket-Protocol: graphql-transport-ws\r\n"),
            "pacta_websocket_connections",
        ),
        ("/live", session, "pacta_live_pages"),
    ] {
        let open = send(&client, &format!("GET {path}"), &headers, "");
        head(&open);
        assert_shed(&get(&client, path, &headers));
        drop(open);
        await_metric(&client, &format!("{gauge} 0"));
    }
}

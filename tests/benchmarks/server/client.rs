//! A GraphQL client that does little, since it shares the processors with the server.

use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;

use crate::process::{Database, Server};

#[derive(Clone)]
pub struct Tokens {
    pub operator: String,
    pub client: String,
    pub firm: String,
}

impl Tokens {
    pub fn issue(database: &Database) -> Result<Self> {
        let token = |holder| database.run(&["token", holder]);
        Ok(Self { operator: token("--operator")?, client: token("client")?, firm: token("firm")? })
    }
}

pub struct Connection {
    stream: BufReader<TcpStream>,
    pub tokens: Tokens,
}

/// A path of priced activities that are judged on evidence, and paid on acceptance less retention.
pub fn contract_file(activities: usize) -> String {
    let activity =
        |index| format!("  - {{id: a{index}, accept: evidence.coats >= terms.coats, price: 100.00, retention: 5%}}\n");
    let header = "pacta: 1\ncurrency: EUR\nparties: [client, firm]\nterms: {coats: 2}\nby: firm\nfor: client\n";
    format!("{header}activities:\n{}", (0..activities).map(activity).collect::<String>())
}

impl Connection {
    pub async fn open(server: &Server, tokens: &Tokens) -> Result<Self> {
        let stream = TcpStream::connect(&server.address).await?;
        stream.set_nodelay(true)?;
        Ok(Self { stream: BufReader::new(stream), tokens: tokens.clone() })
    }

    /// Fails on any error or refusal.
    async fn post(&mut self, token: &str, body: &str) -> Result<String> {
        let headers = format!("Host: pacta\r\nAuthorization: Bearer {token}\r\nContent-Type: application/json");
        let request = format!("POST /graphql HTTP/1.1\r\n{headers}\r\nContent-Length: {}\r\n\r\n{body}", body.len());
        self.stream.write_all(request.as_bytes()).await?;
        let (mut line, mut length) = (String::new(), 0);
        while line != "\r\n" {
            line.clear();
            ensure!(self.stream.read_line(&mut line).await? > 0, "the server hung up");
            length = line.strip_prefix("content-length:").map_or(Ok(length), |value| value.trim().parse())?;
        }
        let mut answer = vec![0; length];
        self.stream.read_exact(&mut answer).await?;
        let answer = String::from_utf8(answer)?;
        ensure!(
            answer.starts_with(r#"{"data":"#) && !answer.contains(r#""errors""#) && !answer.contains(r#""code""#),
            "{answer}"
        );
        Ok(answer)
    }

    pub async fn create(&mut self, definition: &str) -> Result<String> {
        let query = "mutation($input: CreateContractInput!) { createContract(input: $input) { contract { id } userErrors { code message } } }";
        let body = json!({ "query": query, "variables": { "input": { "definition": definition, "signed": true } } });
        let answer: Value = serde_json::from_str(&self.post(&self.tokens.operator.clone(), &body.to_string()).await?)?;
        Ok(answer["data"]["createContract"]["contract"]["id"].as_str().context("no id")?.to_owned())
    }

    /// The `step`th command of a contract: each activity in turn is reported, accepted and paid.
    pub async fn advance(&mut self, contract: &str, step: usize) -> Result<()> {
        let (token, name, rest) = match step % 3 {
            0 => (
                self.tokens.firm.clone(),
                ("reportActivity", "ReportActivity"),
                r#","evidence":{"coats":2},"cost":"60.00""#,
            ),
            1 => (self.tokens.client.clone(), ("weakCommit", "WeakCommit"), ""),
            _ => (self.tokens.client.clone(), ("recordPayment", "RecordPayment"), r#","amount":"95.00""#),
        };
        self.command(
            &token,
            name,
            &format!(
                r#""contract":"{contract}","activity":"a{}","idempotencyKey":"{contract}-{step}"{rest}"#,
                step / 3
            ),
        )
        .await
    }

    /// A payment of one cent on the first activity, which adds one event.
    pub async fn pay_a_cent(&mut self, contract: &str) -> Result<()> {
        let input = format!(r#""contract":"{contract}","activity":"a0","amount":"0.01""#);
        self.command(&self.tokens.client.clone(), ("recordPayment", "RecordPayment"), &input).await
    }

    async fn command(&mut self, token: &str, (field, input_type): (&str, &str), input: &str) -> Result<()> {
        let query = format!(
            "mutation($input: {input_type}Input!) {{ {field}(input: $input) {{ contract {{ version }} userErrors {{ code message }} }} }}"
        );
        self.post(token, &format!(r#"{{"query":"{query}","variables":{{"input":{{{input}}}}}}}"#)).await.map(drop)
    }

    /// How many milliseconds the firm waits for a query.
    pub async fn time(&mut self, query: &str) -> Result<f64> {
        let (body, started) = (json!({ "query": query }).to_string(), Instant::now());
        self.post(&self.tokens.firm.clone(), &body).await?;
        Ok(started.elapsed().as_secs_f64() * 1e3)
    }

    pub async fn median_time(&mut self, query: &str, runs: usize) -> Result<f64> {
        let mut times = Vec::new();
        for _ in 0..runs {
            times.push(self.time(query).await?);
        }
        Ok(crate::median(times))
    }
}

/// Runs `work` on this many connections at once, and gathers what it gives.
pub async fn in_parallel<T: 'static, Work>(
    server: &Server,
    tokens: &Tokens,
    clients: usize,
    work: impl Fn(usize, Connection) -> Work,
) -> Result<Vec<T>>
where
    Work: Future<Output = Result<T>> + 'static,
{
    let (local, mut tasks) = (tokio::task::LocalSet::new(), Vec::new());
    for index in 0..clients {
        tasks.push(local.spawn_local(work(index, Connection::open(server, tokens).await?)));
    }
    local.await;
    let mut results = Vec::new();
    for task in tasks {
        results.push(task.await??);
    }
    Ok(results)
}

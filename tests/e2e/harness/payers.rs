use std::collections::HashSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::{Client, Database, HOUSE, Process, eventually};

const CLIENTS: usize = 8;
const MOST_PAYMENTS_EACH: usize = 25_000;
const LONGEST_RUN: Duration = Duration::from_secs(150);
const LONGEST_OUTAGE: Duration = Duration::from_secs(45);
const RECEIPTS_PER_AUDIT: usize = 5000;

/// Clients that pay one euro at a time, and repeat each payment with its key until it is acknowledged.
pub struct Payers {
    pub token: String,
    pub contracts: Vec<String>,
    nodes: Mutex<Vec<String>>,
    receipts: Mutex<Vec<String>>,
    failures: AtomicUsize,
    stopping: AtomicBool,
}

impl Payers {
    pub fn new(database: &Database, node: &Process, contracts: usize) -> Self {
        let token = database.run(&["token", "--operator"]);
        Self {
            contracts: (0..contracts).map(|_| node.client(&token).create(HOUSE).id).collect(),
            token,
            nodes: Mutex::new(vec![node.url.clone()]),
            receipts: Mutex::default(),
            failures: AtomicUsize::new(0),
            stopping: AtomicBool::new(false),
        }
    }

    /// Where the next attempts go, in turn.
    pub fn use_nodes(&self, nodes: &[&Process]) {
        *self.nodes.lock().unwrap() = nodes.iter().map(|node| node.url.clone()).collect();
    }

    /// Pays while `fault` runs, and then until no payment is in doubt.
    pub fn during<T>(&self, fault: impl FnOnce() -> T) -> T {
        std::thread::scope(|scope| {
            for client in 0..CLIENTS {
                scope.spawn(move || self.keep_paying(client));
            }
            let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(fault));
            self.stopping.store(true, SeqCst);
            outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    fn keep_paying(&self, client: usize) {
        let (agent, start) = (Self::agent(), Instant::now());
        for number in 0..MOST_PAYMENTS_EACH {
            if self.stopping.load(SeqCst) || start.elapsed() > LONGEST_RUN {
                return;
            }
            self.pay_with(&agent, client + number, &format!("{client}-{number}"));
        }
    }

    fn agent() -> ureq::Agent {
        let config = ureq::Agent::config_builder().http_status_as_error(false).proxy(None);
        config.timeout_global(Some(LONGEST_OUTAGE)).build().into()
    }

    /// The body of a request. `turn` picks the contract.
    pub fn payment(&self, turn: usize, key: &str) -> String {
        let query = "mutation($input: RecordPaymentInput!) { recordPayment(input: $input) { \
                     contract { id } receipt { version hash } userErrors { message } } }";
        let contract = &self.contracts[turn % self.contracts.len()];
        let input = json!({ "contract": contract, "activity": "walls", "amount": "1", "idempotencyKey": key });
        json!({ "query": query, "variables": { "input": input } }).to_string()
    }

    pub fn pay(&self, turn: usize, key: &str) {
        self.pay_with(&Self::agent(), turn, key);
    }

    fn pay_with(&self, agent: &ureq::Agent, turn: usize, key: &str) {
        let (body, start) = (self.payment(turn, key), Instant::now());
        for attempt in turn.. {
            match self.attempt(agent, attempt, &body) {
                Ok(receipt) => return self.receipts.lock().unwrap().push(receipt),
                Err(why) => assert!(start.elapsed() < LONGEST_OUTAGE, "payment {key} keeps failing: {why}"),
            }
            self.failures.fetch_add(1, SeqCst);
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    fn attempt(&self, agent: &ureq::Agent, turn: usize, body: &str) -> Result<String, Box<dyn std::error::Error>> {
        let nodes = self.nodes.lock().unwrap().clone();
        let node = nodes.get(turn % nodes.len().max(1)).ok_or("no node is up")?;
        let request = agent.post(format!("{node}/graphql")).content_type("application/json");
        let mut response = request.header("Authorization", format!("Bearer {}", self.token)).send(body)?;
        let answer: Value = response.body_mut().read_json()?;
        let Value::Object(payload) = &answer["data"]["recordPayment"] else { return Err(answer.to_string().into()) };
        match (payload["contract"]["id"].as_str(), payload["receipt"]["hash"].as_str()) {
            (Some(contract), Some(hash)) => Ok(format!("{contract}:{}:{hash}", payload["receipt"]["version"])),
            _ => Err(answer.to_string().into()),
        }
    }

    /// What has been acknowledged so far, each as `CONTRACT:VERSION:HASH`.
    pub fn receipts(&self) -> Vec<String> {
        self.receipts.lock().unwrap().clone()
    }

    /// How many attempts got no receipt.
    pub fn failures(&self) -> usize {
        self.failures.load(SeqCst)
    }

    /// A slow machine may take its time, as long as it makes progress.
    pub fn wait_for_more(&self, payments: usize) {
        let count = || self.receipts.lock().unwrap().len();
        let goal = count() + payments;
        while count() < goal {
            let before = count();
            assert!(eventually(|| count() > before), "payments stopped at {before} of {goal}");
        }
    }

    /// Each acknowledged payment is in the journal once, and no other is.
    pub fn assert_all_paid_once(&self, database: &Database, node: &Process) {
        let receipts = self.receipts();
        assert_eq!(receipts.iter().collect::<HashSet<_>>().len(), receipts.len(), "two payments share a receipt");
        for id in &self.contracts {
            let acknowledged = receipts.iter().filter(|receipt| receipt.starts_with(id)).count();
            let paid = Client::new(&node.url, &self.token).on(id).activity("walls", "paid { amount }");
            assert_eq!(paid["paid"]["amount"], format!("{acknowledged}.00"));
        }
        database.assert_bears_out(&receipts);
    }
}

impl Database {
    /// `pacta audit verify` passes, and finds these receipts.
    pub fn assert_bears_out(&self, receipts: &[String]) {
        assert!(!receipts.is_empty());
        for some in receipts.chunks(RECEIPTS_PER_AUDIT) {
            let options = some.iter().flat_map(|receipt| ["--receipt", receipt]);
            let audit = self.command(&["audit", "verify"]).args(options).output().unwrap();
            assert!(audit.status.success(), "{audit:?}");
        }
    }
}

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};

use pacta::http::Options;
use pacta_engine::Time;
use pacta_service::{Clock, Service, Viewer};
use tokio::net::TcpListener;
use tokio::runtime::Runtime;

use super::{Client, Database};

/// A server in the test's own process, whose clock moves only when the test moves it.
pub struct Server {
    pub service: Service,
    pub runtime: Runtime,
    pub database: Arc<Database>,
    pub url: String,
    now: Arc<Mutex<Time>>,
}

impl Server {
    pub fn start() -> Self {
        Self::on(Arc::new(Database::new()), "2027-01-04T09:00:00Z".parse().unwrap())
    }

    /// Another node on the same database, with a cache of its own.
    pub fn sibling(&self) -> Self {
        Self::on(self.database.clone(), self.service.now())
    }

    pub fn on(database: Arc<Database>, start: Time) -> Self {
        let mut builder = tokio::runtime::Builder::new_multi_thread();
        let runtime = builder.worker_threads(2).thread_stack_size(16 << 20).enable_all().build().unwrap();
        let now = Arc::new(Mutex::new(start));
        let hands = now.clone();
        let service =
            runtime.block_on(Service::open(&database.url, Clock::new(move || *hands.lock().unwrap()))).unwrap();
        let listener = runtime.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        runtime.spawn(pacta::http::serve(listener, service.clone(), Options::default(), std::future::pending()));
        Self { service, runtime, database, url, now }
    }

    pub fn operator(&self) -> Client {
        self.client(&Viewer::Operator)
    }

    pub fn org(&self, org: &str) -> Client {
        self.client(&Viewer::Org(org.into()))
    }

    fn client(&self, viewer: &Viewer) -> Client {
        Client::new(&self.url, &self.runtime.block_on(self.service.issue_token(viewer)).unwrap())
    }

    /// Moves the clock, and fires the timers that are then due.
    pub fn wait_until(&self, time: Time) {
        *self.now.lock().unwrap() = time;
        self.runtime.block_on(self.service.fire_due_timers()).unwrap();
        self.deliver_news();
    }

    /// Makes the attempts that are due.
    pub fn deliver_webhooks(&self) {
        self.runtime.block_on(self.service.deliver_webhooks()).unwrap();
    }

    pub fn deliver_news(&self) {
        self.runtime.block_on(self.service.deliver_news()).unwrap();
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.runtime.block_on(self.service.close()).ok();
    }
}

/// The real binary, serving on a free port until this is dropped.
pub struct Process {
    pub url: String,
    child: Child,
}

impl Process {
    pub fn serve(database: &Database, options: &[&str]) -> Self {
        let mut command = database.command(&["serve", "--listen", "127.0.0.1:0"]);
        Self::spawn(command.args(options))
    }

    /// A server that [`Self::limit_files`] can starve. Past the limit a write fails, as on a full disk, and does
    /// not kill.
    pub fn serve_with_quota(database: &Database) -> Self {
        let mut shell = Command::new("sh");
        shell.args(["-c", r#"trap '' XFSZ; exec "$0" serve --listen 127.0.0.1:0"#, env!("CARGO_BIN_EXE_pacta")]);
        // The log is on the same full disk.
        let log = std::fs::File::create(database.folder.path().join("log")).unwrap();
        Self::spawn(shell.env("PACTA_DATABASE", &database.url).stderr(log))
    }

    /// Sets the size that a file may reach: a number of bytes, or `unlimited`.
    pub fn limit_files(&self, size: &str) {
        let args = [format!("--pid={}", self.child.id()), format!("--fsize={size}:")];
        assert!(Command::new("prlimit").args(args).status().unwrap().success());
    }

    fn spawn(command: &mut Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        Self { url: line.trim_end().trim_start_matches("Listening on ").to_owned(), child }
    }

    pub fn client(&self, token: &str) -> Client {
        Client::new(&self.url, token)
    }

    /// Sends a signal such as `TERM`, and waits for the end.
    pub fn stop(mut self, signal: &str) -> ExitStatus {
        let kill = format!("kill -{signal} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        self.child.wait().unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

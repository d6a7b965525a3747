//! The binary under test, on a database of its own.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

pub struct Database {
    url: String,
    pub folder: TempDir,
}

pub struct Server {
    pub address: String,
    child: Child,
}

impl Database {
    pub fn new(postgres: Option<String>) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        Ok(Self { url: postgres.unwrap_or_else(|| format!("sqlite://{}/pacta.db", folder.path().display())), folder })
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let built = || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../target/release/pacta");
        let mut command = Command::new(std::env::var_os("PACTA").map_or_else(built, PathBuf::from));
        command.args(arguments).env("PACTA_DATABASE", &self.url);
        command
    }

    /// What a command prints.
    pub fn run(&self, arguments: &[&str]) -> Result<String> {
        let output = self.command(arguments).output().context("cannot run pacta: `cargo build --release` first")?;
        ensure!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
        Ok(String::from_utf8(output.stdout)?.trim().to_owned())
    }

    pub fn serve(&self) -> Result<Server> {
        let arguments = ["serve", "--listen", "127.0.0.1:0", "--rate-limit", "0", "--settle-every", "never"];
        let mut child = self.command(&arguments).stdout(Stdio::piped()).spawn()?;
        let mut line = String::new();
        BufReader::new(child.stdout.take().context("no output")?).read_line(&mut line)?;
        Ok(Server { address: line.trim().trim_start_matches("Listening on http://").to_owned(), child })
    }
}

impl Server {
    pub fn peak_memory(&self) -> Result<String> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id()))?;
        Ok(status.lines().find_map(|line| line.strip_prefix("VmHWM:")).context("no VmHWM")?.trim().to_owned())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

use std::process::{Command, Output};

use sea_orm::ConnectionTrait;
use tempfile::TempDir;

pub struct Database {
    pub url: String,
    /// Holds the SQLite file, and is the working directory of the binary.
    pub folder: TempDir,
}

impl Database {
    pub fn new() -> Self {
        if std::env::var_os("PACTA_TEST_POSTGRES").is_some() { Self::postgres() } else { Self::sqlite() }
    }

    pub fn sqlite() -> Self {
        let folder = tempfile::Builder::new().prefix("pacta_").rand_bytes(12).tempdir().unwrap();
        Self { url: format!("sqlite://{}", folder.path().join("pacta.db").display()), folder }
    }

    pub fn postgres() -> Self {
        let server = std::env::var("PACTA_TEST_POSTGRES").expect("run this test through .ci/with-postgres");
        let folder = Self::sqlite().folder;
        let name = folder.path().file_name().unwrap().to_string_lossy().to_lowercase();
        execute(&format!("{server}/postgres"), &format!("CREATE DATABASE {name}"));
        Self { url: format!("{server}/{name}"), folder }
    }

    /// Runs the binary, which must refuse its input, and gives its standard error.
    pub fn refusal(&self, args: &[&str]) -> String {
        let Output { status, stderr, .. } = self.command(args).output().unwrap();
        assert_eq!(status.code(), Some(2), "pacta {args:?}");
        String::from_utf8(stderr).unwrap()
    }

    /// The binary, set to use this database.
    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pacta"));
        command.args(args).env("PACTA_DATABASE", &self.url).current_dir(self.folder.path());
        command
    }

    /// Runs the binary, which must succeed, and gives its standard output.
    pub fn run(&self, args: &[&str]) -> String {
        let Output { status, stdout, stderr } = self.command(args).output().unwrap();
        assert!(status.success(), "pacta {args:?}: {status}\n{}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap().trim_end().to_owned()
    }

    /// Changes the tables behind the service's back, and gives the number of rows touched.
    pub fn execute(&self, sql: &str) -> u64 {
        execute(&self.url, sql)
    }
}

fn execute(url: &str, sql: &str) -> u64 {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
        let connection = sea_orm::Database::connect(url).await.unwrap();
        let rows = connection.execute_unprepared(sql).await.unwrap().rows_affected();
        connection.close().await.unwrap();
        rows
    })
}

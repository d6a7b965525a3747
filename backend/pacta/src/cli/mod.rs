//! The command line. Each command has a file with its `Args` and its `run`.

mod audit;
mod backup;
mod check;
mod demo;
mod draw;
mod editing;
mod export;
mod files;
mod import;
mod jobs;
mod link;
mod logging;
mod output;
mod report;
mod serve;
mod simulate;
mod token;
mod transfer;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use pacta_service::{Clock, Service};

/// Exit status 1 is a finding, which a command returns itself. An error means bad input or usage.
const BAD_INPUT: u8 = 2;
/// GraphQL documents and contract files nest up to 64 levels, and their parsers recurse.
const STACK_BYTES: usize = 16 << 20;

/// Tracks the execution of multi-level contracts, and the payments that follow from it.
#[derive(Parser)]
#[command(name = "pacta", version)]
struct Cli {
    #[command(flatten)]
    global: Global,
    /// How to write the log on standard error
    #[arg(long, global = true, value_name = "FORMAT", default_value = "text", env = "PACTA_LOG_FORMAT")]
    #[arg(help_heading = "Global options")]
    log_format: logging::Format,
    #[command(subcommand)]
    command: Command,
}

/// The options that every command takes, before or after its name.
#[derive(clap::Args)]
#[command(next_help_heading = "Global options")]
struct Global {
    /// sqlite://PATH, which is created on first use, or postgres://USER@HOST/NAME
    #[arg(long, global = true, value_name = "URL", default_value = "sqlite://pacta.db")]
    #[arg(env = "PACTA_DATABASE", hide_env_values = true)]
    database: String,
    /// Print the result as JSON
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Serve example contracts from a throw-away database
    Demo(serve::Args),
    /// Write a starter contract and scenario
    Init(editing::InitArgs),
    /// Find the ways in which a contract can go wrong, before it is signed
    Check(check::Args),
    /// Rehearse scenarios in memory, and tell the story of each
    Simulate(simulate::Args),
    /// Serve the portal and the GraphQL API, and run the jobs
    Serve(serve::Args),
    /// Print a new bearer token, or list or revoke tokens
    Token(token::Args),
    /// Print a single-use sign-in link for the portal
    Link(link::Args),
    /// Import data that was recorded elsewhere
    Import(import::Args),
    /// Export files for banks and accountants
    #[command(subcommand)]
    Export(export::Format),
    /// Run the closure and settlement jobs, or list their runs
    Jobs(jobs::Args),
    /// Draw a contract as SVG or Mermaid
    Draw(draw::Args),
    /// Verify a database or an audit bundle
    Audit(audit::Args),
    /// Copy a live SQLite database to a file
    Backup(backup::Args),
    /// Copy a SQLite database into an empty PostgreSQL database
    Transfer(transfer::Args),
    /// List every contract with what is enabled, paid and owed
    Report,
    /// Print the schema of contract files, of scenario files or of the API
    Schema {
        /// Which one
        of: editing::Schema,
    },
    /// Print a script that completes commands in a shell
    Completions {
        /// The shell that will run it
        shell: clap_complete::Shell,
    },
}

impl Command {
    async fn run(self, global: &Global) -> anyhow::Result<ExitCode> {
        match self {
            Self::Demo(args) => demo::run(global, args).await,
            Self::Check(args) => check::run(global, &args),
            Self::Simulate(args) => simulate::run(global, &args),
            Self::Serve(args) => serve::run(global, args).await,
            Self::Token(args) => token::run(global, args).await,
            Self::Import(args) => import::run(global, args).await,
            Self::Export(format) => export::run(global, format).await,
            Self::Jobs(args) => jobs::run(global, args).await,
            Self::Draw(args) => draw::run(global, args).await,
            Self::Audit(args) => audit::run(global, args).await,
            Self::Link(args) => link::run(global, args).await,
            Self::Backup(args) => backup::run(global, args).await,
            Self::Transfer(args) => transfer::run(global, args).await,
            Self::Report => report::run(global).await,
            Self::Init(args) => editing::init(global, &args),
            Self::Schema { of } => editing::schema(of),
            Self::Completions { shell } => editing::completions(shell),
        }
    }
}

impl Global {
    /// Opens the database for the length of `work`, and closes it whatever comes of that.
    async fn with_service<T>(&self, work: impl AsyncFnOnce(&Service) -> anyhow::Result<T>) -> anyhow::Result<T> {
        let service = Service::open(&self.database, Clock::system()).await?;
        let outcome = work(&service).await;
        let closed = service.close().await;
        let value = outcome?;
        closed?;
        Ok(value)
    }
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    logging::start(cli.log_format);
    let database = cli.global.database.clone();
    run(cli).unwrap_or_else(|error| {
        // The reader of our output has seen enough, as `head` does.
        if error.downcast_ref::<std::io::Error>().is_some_and(|error| error.kind() == ErrorKind::BrokenPipe) {
            return ExitCode::SUCCESS;
        }
        eprintln!("error: {}", without_password(format!("{error:#}"), &database));
        ExitCode::from(BAD_INPUT)
    })
}

/// The driver quotes a URL that it cannot parse, and then nobody can tell which part is the password.
fn without_password(message: String, url: &str) -> String {
    let may_have_one = !url.starts_with("sqlite:") && (url.contains('@') || url.contains("password"));
    if may_have_one { message.replace(url, "(hidden)") } else { message }
}

fn run(cli: Cli) -> anyhow::Result<ExitCode> {
    let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().thread_stack_size(STACK_BYTES).build()?;
    runtime.block_on(cli.command.run(&cli.global))
}

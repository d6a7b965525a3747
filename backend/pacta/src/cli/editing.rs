//! What helps to write contracts and commands: `pacta init`, `pacta schema` and `pacta completions`.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, ensure};
use clap::CommandFactory;
use pacta_engine::definition::{contract_schema, scenario_schema};
use serde_json::json;

use super::{Cli, Global, output};

#[derive(clap::Args)]
pub struct InitArgs {
    /// Where to write the files. It is created if it does not exist
    #[arg(default_value = ".")]
    dir: PathBuf,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Schema {
    /// The JSON Schema of contract files
    Contract,
    /// The JSON Schema of scenario files
    Scenario,
    /// The GraphQL schema
    Graphql,
}

impl Schema {
    fn text(self) -> String {
        let mut schema = match self {
            Self::Contract => contract_schema(),
            Self::Scenario => scenario_schema(),
            Self::Graphql => return crate::graphql::schema().sdl(),
        };
        schema.sort_all_objects();
        format!("{schema:#}\n")
    }
}

pub fn init(global: &Global, InitArgs { dir }: &InitArgs) -> anyhow::Result<ExitCode> {
    let files = [
        ("contract.yaml", include_str!("../../seed/starter/contract.yaml").to_owned()),
        ("scenario.yaml", include_str!("../../seed/starter/scenario.yaml").to_owned()),
        ("contract.schema.json", Schema::Contract.text()),
        ("scenario.schema.json", Schema::Scenario.text()),
    ];
    for (name, _) in &files {
        let path = dir.join(name);
        ensure!(path.symlink_metadata().is_err(), "{} exists already: name another folder", path.display());
    }
    std::fs::create_dir_all(dir).with_context(|| format!("cannot create {}", dir.display()))?;
    // All are written before any appears, so a full disk leaves nothing behind.
    let drafts = tempfile::tempdir_in(dir).with_context(|| format!("cannot write in {}", dir.display()))?;
    for (name, text) in &files {
        std::fs::write(drafts.path().join(name), text).with_context(|| format!("cannot write {name}"))?;
    }
    for (name, _) in &files {
        std::fs::rename(drafts.path().join(name), dir.join(name)).with_context(|| format!("cannot write {name}"))?;
    }
    if global.json {
        output::json(&json!({ "files": files.map(|(name, _)| dir.join(name).display().to_string()) }))?;
    } else {
        output::line("Wrote contract.yaml and scenario.yaml, and a JSON Schema of each for your editor.")?;
        output::line("Next, in that folder: pacta check contract.yaml && pacta simulate scenario.yaml")?;
    }
    Ok(ExitCode::SUCCESS)
}

pub fn schema(schema: Schema) -> anyhow::Result<ExitCode> {
    std::io::stdout().write_all(schema.text().as_bytes())?;
    Ok(ExitCode::SUCCESS)
}

pub fn completions(shell: clap_complete::Shell) -> anyhow::Result<ExitCode> {
    // The generator panics if its output is closed, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "pacta", &mut script);
    std::io::stdout().write_all(&script)?;
    Ok(ExitCode::SUCCESS)
}

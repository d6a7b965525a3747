#[derive(clap::Args)]
pub struct Args {}

pub async fn run(_: &crate::cli::Global, _: Args) -> anyhow::Result<std::process::ExitCode> {
    anyhow::bail!("this command is not available yet")
}

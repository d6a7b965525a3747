//! Measures a release server from outside, over HTTP, with tokens, idempotency keys and fsync on.
//!
//! `cargo build --release && cargo bench -p pacta-benchmarks -- [throughput] [size] [portfolio] [import]`
//!
//! `PACTA` names another binary, and `PACTA_BENCH_POSTGRES` an empty database for `throughput`.

mod client;
mod process;
mod scaling;
mod throughput;

#[tokio::main(flavor = "current_thread")]
async fn main() -> anyhow::Result<()> {
    let asked: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let wanted = |part: &str| asked.is_empty() || asked.iter().any(|one| one == part);
    if wanted("throughput") {
        throughput::measure().await?;
    }
    if wanted("size") {
        scaling::large_contracts().await?;
    }
    if wanted("portfolio") {
        scaling::many_contracts().await?;
    }
    if wanted("import") {
        scaling::imports()?;
    }
    Ok(())
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

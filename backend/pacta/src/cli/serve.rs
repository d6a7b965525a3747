//! `pacta serve`: the HTTP server and the jobs, until a signal asks them to stop.

use std::net::SocketAddr;
use std::process::ExitCode;

use anyhow::Context;
use clap::builder::RangedU64ValueParser;
use pacta_engine::Period;
use pacta_service::Service;
use serde_json::json;
use tokio::net::TcpListener;

use super::{Global, output};
use crate::http::{self, Capacity};

#[derive(clap::Args)]
pub struct Args {
    /// The address to listen on; port 0 takes a free one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8080")]
    listen: String,
    /// Requests per second allowed to each organisation; 0 for no limit
    #[arg(long, value_name = "N", default_value_t = 5000)]
    rate_limit: u32,
    /// Requests to work on at once; more get 503
    #[arg(long, value_name = "N", default_value_t = Capacity::default().requests)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    max_requests: usize,
    /// WebSocket connections to keep open, and as many live pages; more get 503
    #[arg(long, value_name = "N", default_value_t = Capacity::default().streams)]
    max_streams: usize,
    /// How often to gather what is due into a settlement run, such as P7D or PT6H, or `never`
    #[arg(long, value_name = "PERIOD", default_value = "P1D", value_parser = schedule)]
    settle_every: Schedule,
    /// The address that people use, such as https://pacta.example.com, if a TLS proxy stands in front
    #[arg(long, value_name = "URL", env = "PACTA_PUBLIC_URL", value_parser = http::parse_origin)]
    pub public_url: Option<String>,
    /// Let pages from this origin call /graphql, or from any with `*`; may be repeated
    #[arg(long, value_name = "ORIGIN", value_parser = cors_origin)]
    cors_origin: Vec<String>,
    /// Let webhooks go to private and loopback addresses, which opens this network to every party
    #[arg(long)]
    allow_private_webhooks: bool,
}

#[derive(Clone, Copy)]
struct Schedule(Option<Period>);

fn cors_origin(text: &str) -> Result<String, String> {
    if text == "*" { Ok(text.to_owned()) } else { http::parse_origin(text) }
}

fn schedule(text: &str) -> Result<Schedule, String> {
    if text.eq_ignore_ascii_case("never") {
        return Ok(Schedule(None));
    }
    match Period::parse(text)? {
        period if period.is_zero() => Err("give a period above zero, or `never`".to_owned()),
        period => Ok(Schedule(Some(period))),
    }
}

pub async fn run(global: &Global, args: Args) -> anyhow::Result<ExitCode> {
    let announce = |address| {
        let url = format!("http://{address}");
        if global.json { output::line(json!({ "url": url })) } else { output::line(format!("Listening on {url}")) }
    };
    global.with_service(async |service| serve(service, &args, announce).await).await?;
    Ok(ExitCode::SUCCESS)
}

/// Serves until SIGINT or SIGTERM. `announce` gets the address once connections are taken.
pub async fn serve(
    service: &Service,
    args: &Args,
    announce: impl FnOnce(SocketAddr) -> std::io::Result<()>,
) -> anyhow::Result<()> {
    let Args { listen, settle_every, .. } = args;
    if args.allow_private_webhooks {
        service.allow_private_webhooks();
    }
    let options = http::Options {
        rate_limit: args.rate_limit,
        cors_origins: args.cors_origin.clone(),
        public_url: args.public_url.clone(),
        capacity: Capacity { requests: args.max_requests, streams: args.max_streams, ..Capacity::default() },
    };
    let listener = TcpListener::bind(listen).await.with_context(|| format!("cannot listen on {listen}"))?;
    // Signals are caught before the address is out, so that a caller may stop us as soon as it has read it.
    let stop = stop_signal()?;
    announce(listener.local_addr()?)?;
    tokio::select! {
        served = http::serve(listener, service.clone(), options, stop) => served?,
        () = service.run_jobs(settle_every.0) => {}
    }
    Ok(())
}

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(windows)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
    })
}

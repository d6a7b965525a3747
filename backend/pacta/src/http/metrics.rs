//! What `/metrics` tells Prometheus. Labels are route patterns and statuses, never a user's text.

use std::time::Duration;

use axum::http::StatusCode;
use prometheus_client::encoding::{EncodeLabelSet, text};
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::ConstGauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use super::capacity::Pools;

pub(super) const CONTENT_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct Answer {
    route: String,
    status: u16,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct Route {
    route: String,
}

pub(super) struct Metrics {
    requests: Family<Answer, Counter>,
    durations: Family<Route, Histogram>,
    shed: Counter,
}

impl Metrics {
    pub fn new() -> Self {
        let durations: fn() -> Histogram = || Histogram::new(exponential_buckets(0.0005, 2.0, 16));
        Self {
            requests: Family::default(),
            durations: Family::new_with_constructor(durations),
            shed: Counter::default(),
        }
    }

    pub fn record(&self, route: &str, status: StatusCode, took: Duration) {
        if status == StatusCode::SERVICE_UNAVAILABLE && route != "/healthz" {
            self.shed.inc();
        }
        let answer = Answer { route: route.to_owned(), status: status.as_u16() };
        self.requests.get_or_create(&answer).inc();
        self.durations.get_or_create(&Route { route: answer.route }).observe(took.as_secs_f64());
    }

    pub fn render(&self, pools: &Pools) -> Result<String, std::fmt::Error> {
        let mut registry = Registry::default();
        registry.register("pacta_http_requests", "Requests answered", self.requests.clone());
        registry.register("pacta_http_request_duration_seconds", "Time until the answer began", self.durations.clone());
        registry.register("pacta_http_requests_shed", "Requests turned away with 503", self.shed.clone());
        let gauges = [
            ("pacta_http_requests_in_flight", "Requests being read or answered", Some(pools.requests.in_use())),
            ("pacta_http_buffered_body_bytes", "Bytes of large bodies in memory", Some(pools.body_bytes.in_use())),
            ("pacta_websocket_connections", "Open WebSocket connections", Some(pools.sockets.in_use())),
            ("pacta_live_pages", "Portal pages that listen for changes", Some(pools.live_pages.in_use())),
            ("process_resident_memory_bytes", "Resident memory", resident_bytes()),
        ];
        for (name, help, value) in gauges {
            if let Some(value) = value {
                registry.register(name, help, ConstGauge::new(value as i64));
            }
        }
        let mut page = String::new();
        text::encode(&mut page, &registry)?;
        Ok(page)
    }
}

/// Known on Linux only.
fn resident_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    Some(kibibytes.parse::<usize>().ok()? << 10)
}

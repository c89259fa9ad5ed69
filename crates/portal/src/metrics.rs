//! Prometheus metrics, and whether the node is ready.

use std::fmt::Write;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use axum::http::StatusCode;
use axum::response::IntoResponse;

use crate::prelude::*;

const BUCKETS: [f64; 7] = [0.005, 0.025, 0.1, 0.5, 2.0, 10.0, f64::INFINITY];

#[derive(Default)]
pub struct Requests {
    by_class: [AtomicU64; 6],
    by_time: [AtomicU64; BUCKETS.len()],
    microseconds: AtomicU64,
}

impl Requests {
    pub fn count(&self, status: StatusCode, took: Duration) {
        self.by_class[usize::from(status.as_u16() / 100).min(5)].fetch_add(1, Relaxed);
        self.by_time[BUCKETS.partition_point(|limit| *limit < took.as_secs_f64())]
            .fetch_add(1, Relaxed);
        self.microseconds
            .fetch_add(took.as_micros() as u64, Relaxed);
    }

    fn write(&self, out: &mut String) -> std::fmt::Result {
        writeln!(out, "# TYPE allships_requests_total counter")?;
        (2..=5).try_for_each(|class| {
            writeln!(
                out,
                "allships_requests_total{{status=\"{class}xx\"}} {}",
                self.by_class[class].load(Relaxed)
            )
        })?;
        writeln!(out, "# TYPE allships_request_seconds histogram")?;
        let mut total = 0;
        for (limit, count) in BUCKETS.iter().zip(&self.by_time) {
            total += count.load(Relaxed);
            writeln!(
                out,
                "allships_request_seconds_bucket{{le=\"{}\"}} {total}",
                limit.to_string().replace("inf", "+Inf")
            )?;
        }
        writeln!(
            out,
            "allships_request_seconds_sum {}\nallships_request_seconds_count {total}",
            self.microseconds.load(Relaxed) as f64 / 1e6
        )
    }
}

pub fn routes(routes: &mut Routes) {
    routes.get("/healthz", Gate::Open, ready);
    routes.get("/readyz", Gate::Open, ready);
    routes.get("/metrics", Right::Measure, metrics);
}

async fn ready(visit: Visit) -> Reply {
    Ok(match visit.portal.probe.is_writable().await {
        _ if visit.portal.stopping.is_cancelled() => {
            (StatusCode::SERVICE_UNAVAILABLE, "stopping\n")
        }
        Ok(true) => (StatusCode::OK, "ready\n"),
        Ok(false) => (
            StatusCode::SERVICE_UNAVAILABLE,
            "the database is a standby\n",
        ),
        Err(_) => (
            StatusCode::SERVICE_UNAVAILABLE,
            "the database does not answer\n",
        ),
    }
    .into_response())
}

async fn metrics(visit: Visit) -> Reply {
    let (mut out, mut last) = (String::new(), String::new());
    visit
        .portal
        .requests
        .write(&mut out)
        .map_err(Error::internal)?;
    for gauge in monitor::vitals::gauges(&visit.store).await? {
        if std::mem::replace(&mut last, gauge.name.clone()) != gauge.name {
            out += &format!("# TYPE allships_{last} gauge\n");
        }
        let label = gauge
            .label
            .zip(gauge.of)
            .map(|(label, of)| {
                format!(
                    "{{{label}=\"{}\"}}",
                    of.replace('\\', "\\\\").replace('"', "\\\"")
                )
            })
            .unwrap_or_default();
        out += &format!("allships_{last}{label} {}\n", gauge.value);
    }
    Ok(([("content-type", "text/plain; version=0.0.4")], out).into_response())
}

//! Prometheus metrics, and whether the node is ready.

use std::fmt::Write;
use std::sync::Arc;

use axum::extract::State;
use axum::handler::Handler;
use axum::http::StatusCode;
use axum::middleware::from_fn;
use axum::response::IntoResponse;
use monitor::vitals::{self, Gauge};
use store::Error;

use crate::state::Portal;
use crate::web::refused::audit_denials;
use crate::web::{Client, Reply, Routes, right};

pub fn routes() -> Routes {
    Routes::open()
        .get_plain("/healthz", ready)
        .get_plain("/readyz", ready)
        .get_plain("/metrics", metrics.layer(from_fn(audit_denials)))
}

async fn ready(State(portal): State<Arc<Portal>>) -> (StatusCode, &'static str) {
    let why_not = match portal.probe.is_writable().await {
        _ if portal.stopping.is_cancelled() => "stopping\n",
        Ok(true) => return (StatusCode::OK, "ready\n"),
        Ok(false) => "the database is a standby\n",
        Err(_) => "the database does not answer\n",
    };
    (StatusCode::SERVICE_UNAVAILABLE, why_not)
}

async fn metrics(client: Client<right::Measure>, State(portal): State<Arc<Portal>>) -> Reply {
    let mut out = String::new();
    portal.requests.write(&mut out).map_err(Error::caused_by)?;
    let gauges = vitals::gauges(&client.store).await?;
    write_gauges(&mut out, &gauges).map_err(Error::caused_by)?;
    Ok(([("content-type", "text/plain; version=0.0.4")], out).into_response())
}

/// They come in the order of their names, and each name is declared once.
fn write_gauges(out: &mut String, gauges: &[Gauge]) -> std::fmt::Result {
    let mut declared = "";
    for gauge in gauges {
        if gauge.name != declared {
            writeln!(out, "# TYPE allships_{} gauge", gauge.name)?;
            declared = &gauge.name;
        }
        write!(out, "allships_{}", gauge.name)?;
        if let Some(label) = &gauge.label
            && let Some(of) = &gauge.of
        {
            let escaped = of.replace('\\', "\\\\").replace('"', "\\\"");
            write!(out, "{{{label}=\"{escaped}\"}}")?;
        }
        writeln!(out, " {}", gauge.value)?;
    }
    Ok(())
}

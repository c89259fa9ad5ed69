//! Prometheus metrics, and whether the node is ready.

use axum::http::StatusCode;
use axum::response::IntoResponse;

use crate::prelude::*;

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

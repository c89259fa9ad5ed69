//! What is done to every request and every answer.

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use axum::extract::{ConnectInfo, MatchedPath, Request, State};
use axum::http::request::Parts;
use axum::http::{HeaderValue, Method};
use axum::middleware::Next;
use axum::response::Response;
use tracing::Instrument;

use crate::Portal;

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; \
                      form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

pub async fn wrap(State(portal): State<Arc<Portal>>, request: Request, next: Next) -> Response {
    let id = uuid::Uuid::now_v7();
    // The route's pattern, not the path, which can hold a secret link.
    let route = request
        .extensions()
        .get::<MatchedPath>()
        .map_or("", MatchedPath::as_str);
    let span = tracing::info_span!("request", %id, method = %request.method(), route);
    let is_action = request.method() == Method::POST && !route.ends_with("/preview");
    let started = std::time::Instant::now();
    let mut response = next.run(request).instrument(span.clone()).await;
    portal.requests.count(response.status(), started.elapsed());
    let (status, ms) = (
        response.status().as_u16(),
        started.elapsed().as_millis() as u64,
    );
    // Reading, and a flood that is being turned away, would drown the log.
    match is_action && status != 429 {
        true => tracing::info!(parent: &span, status, ms, "answered"),
        false => tracing::debug!(parent: &span, status, ms, "answered"),
    }
    let headers = response.headers_mut();
    let fixed = [
        ("content-security-policy", POLICY),
        ("x-content-type-options", "nosniff"),
        ("referrer-policy", "same-origin"),
        ("cache-control", "no-store"),
    ];
    for (name, value) in fixed.into_iter().chain(
        portal
            .is_https()
            .then_some(("strict-transport-security", "max-age=31536000")),
    ) {
        headers
            .entry(name)
            .or_insert(HeaderValue::from_static(value));
    }
    headers.extend(
        id.to_string()
            .parse()
            .ok()
            .map(|id| (axum::http::HeaderName::from_static("x-request-id"), id)),
    );
    response
}

/// The nearest address that is not one of the named proxies.
pub fn source(portal: &Portal, parts: &Parts) -> String {
    let Some(ConnectInfo(peer)) = parts.extensions.get::<ConnectInfo<SocketAddr>>() else {
        return "unknown".into();
    };
    let forwarded = parts
        .headers
        .get_all("x-forwarded-for")
        .iter()
        .filter_map(|value| value.to_str().ok())
        .flat_map(|list| list.split(','));
    let mut hops = forwarded
        .rev()
        .map_while(|hop| hop.trim().parse::<IpAddr>().ok());
    let mut source = peer.ip().to_canonical();
    while portal.proxies.iter().any(|proxy| proxy.contains(&source))
        && let Some(hop) = hops.next()
    {
        source = hop;
    }
    source.to_string()
}

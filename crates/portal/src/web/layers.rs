//! What is done to every request and every answer, of the pages and the API alike.

use std::sync::Arc;
use std::time::Instant;

use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderName, HeaderValue, Method, StatusCode};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::Response;
use axum::{Extension, Router};
use tower::ServiceBuilder;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::predicate::{NotForContentType, Predicate};
use tower_http::compression::{CompressionLayer, CompressionLevel, DefaultPredicate};
use tower_http::request_id::{MakeRequestUuid, PropagateRequestIdLayer, SetRequestIdLayer};
use tower_http::set_header::SetResponseHeaderLayer;
use tower_http::trace::TraceLayer;
use tracing::Span;

use super::caller::header;
use super::unread::read_to_its_end;
use crate::state::Portal;

const REQUEST_ID: &str = "x-request-id";
pub(super) const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
                      img-src 'self' data:; connect-src 'self'; form-action 'self'; \
                      base-uri 'none'; frame-ancestors 'none'";

pub fn wrap(router: Router<Arc<Portal>>, portal: Arc<Portal>) -> Router {
    let only_https = portal
        .is_https()
        .then(|| unless_set("strict-transport-security", "max-age=31536000"));
    // A page holds the form token beside text that a stranger can choose, so its compressed size
    // would leak it.
    let is_compressed = DefaultPredicate::new()
        .and(NotForContentType::const_new("text/html"))
        .and(NotForContentType::const_new("application/zip"));
    let layers = ServiceBuilder::new()
        .map_request(forget_request_id)
        .map_request(read_to_its_end)
        .layer(SetRequestIdLayer::x_request_id(MakeRequestUuid))
        .layer(PropagateRequestIdLayer::x_request_id())
        .layer(
            TraceLayer::new_for_http()
                .make_span_with(span)
                .on_request(())
                .on_eos(())
                .on_failure(()),
        )
        .layer(unless_set("content-security-policy", POLICY))
        .layer(unless_set("x-content-type-options", "nosniff"))
        .layer(unless_set("referrer-policy", "same-origin"))
        .layer(unless_set("cache-control", "no-store"))
        .layer(
            CompressionLayer::new()
                .quality(CompressionLevel::Fastest)
                .compress_when(is_compressed),
        )
        .layer(Extension(portal.clone()))
        .layer(from_fn_with_state(portal.clone(), measure))
        .layer(CatchPanicLayer::new());
    // In one call, since each boxes every route again, and every request clones the boxes.
    let router = router.layer(layers);
    only_https
        .into_iter()
        .fold(router, Router::layer)
        .with_state(portal)
}

fn unless_set(name: &'static str, value: &'static str) -> SetResponseHeaderLayer<HeaderValue> {
    SetResponseHeaderLayer::if_not_present(
        HeaderName::from_static(name),
        HeaderValue::from_static(value),
    )
}

/// The id goes into the log, so a caller may not choose it.
fn forget_request_id(mut request: Request) -> Request {
    request.headers_mut().remove(REQUEST_ID);
    request
}

/// The route's pattern, not the path, which can hold a secret link.
fn route_of(request: &Request) -> &str {
    request
        .extensions()
        .get::<MatchedPath>()
        .map_or("", MatchedPath::as_str)
}

fn span(request: &Request) -> Span {
    // Anyone can ask for these at any rate. They are answered from memory.
    if route_of(request).starts_with("/public/{id}/warnings.") {
        return Span::none();
    }
    let id = header(request.headers(), REQUEST_ID);
    tracing::info_span!("request", id, method = %request.method(), route = route_of(request))
}

async fn measure(State(portal): State<Arc<Portal>>, request: Request, next: Next) -> Response {
    let is_action = request.method() == Method::POST && !route_of(&request).ends_with("/preview");
    let started = Instant::now();
    let response = next.run(request).await;
    let took = started.elapsed();
    portal.requests.count(response.status(), took);
    // Reading, and a flood that is being turned away, would drown the log.
    if is_action && response.status() != StatusCode::TOO_MANY_REQUESTS {
        tracing::info!(
            status = response.status().as_u16(),
            ms = took.as_millis(),
            "answered"
        );
    }
    response
}

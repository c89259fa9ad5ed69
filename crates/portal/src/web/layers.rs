//! What is done to every request and every answer, of the pages and the API alike.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::{MatchedPath, Request};
use axum::http::{HeaderName, HeaderValue, Method, StatusCode};
use axum::response::Response;
use axum::{Extension, Router};
use tower::ServiceBuilder;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::predicate::{NotForContentType, Predicate};
use tower_http::compression::{CompressionLayer, CompressionLevel, DefaultPredicate};
use tower_http::request_id::{MakeRequestUuid, PropagateRequestIdLayer, SetRequestIdLayer};
use tower_http::set_header::SetResponseHeaderLayer;
use tower_http::trace::{DefaultOnResponse, OnResponse, TraceLayer};
use tracing::Span;
use tracing::field::Empty;

use super::caller::header;
use super::unread::read_to_its_end;
use crate::state::Portal;

const REQUEST_ID: &str = "x-request-id";
/// A field that only an action's span has. It is never filled, so it is never logged.
const IS_ACTION: &str = "is_action";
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
                .on_response(Measure(portal.clone()))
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
    let method = request.method();
    let route = route_of(request);
    if method == Method::POST && !route.ends_with("/preview") {
        tracing::info_span!("request", id, %method, route, { IS_ACTION } = Empty)
    } else {
        tracing::info_span!("request", id, %method, route)
    }
}

/// Counts every answer, and logs those to actions.
#[derive(Clone)]
struct Measure(Arc<Portal>);

impl<Body> OnResponse<Body> for Measure {
    fn on_response(self, response: &Response<Body>, took: Duration, span: &Span) {
        let status = response.status();
        self.0.requests.count(status, took);
        // Reading, and a flood that is being turned away, would drown the log.
        if span.has_field(IS_ACTION) && status != StatusCode::TOO_MANY_REQUESTS {
            tracing::info!(status = status.as_u16(), ms = took.as_millis(), "answered");
        }
        DefaultOnResponse::new().on_response(response, took, span);
    }
}
